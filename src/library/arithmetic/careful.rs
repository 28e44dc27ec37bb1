//! Sums and scales that lose nothing to rounding or to overflow.

use sinter_runtime::{Heap, Result};

/// The greatest magnitude among `floats`, ignoring NaN.
pub(crate) fn largest(floats: &[f64]) -> f64 {
    let larger = |largest: f64, x: &f64| if x.abs() > largest { x.abs() } else { largest };
    // Several running maxima, so that none waits for the one before.
    let (runs, rest) = floats.as_chunks::<8>();
    let lanes =
        runs.iter().fold([0.0; 8], |lanes, run| std::array::from_fn(|i| larger(lanes[i], &run[i])));
    lanes.iter().chain(rest).fold(0.0, larger)
}

/// As [`largest`], for more floats than a stop can wait for.
pub(crate) fn largest_of_many(heap: &Heap, floats: &[f64]) -> Result<f64> {
    let most = heap.until_stopped(floats).map(largest).fold(0.0, f64::max);
    heap.check_stop().map(|()| most)
}

/// A power of two that brings `magnitude` near 1. Multiplying by it rounds nothing.
pub(crate) fn unit_scale(magnitude: f64) -> f64 {
    if magnitude == 0.0 || !magnitude.is_finite() {
        return 1.0;
    }
    libm::scalbn(1.0, (-libm::ilogb(magnitude)).clamp(-1022, 1022))
}

/// Neumaier's compensated sum: the plain total, and what rounding has left out of it. Together they are about
/// as accurate as adding in twice the precision.
pub(crate) fn compensated_sum(xs: impl Iterator<Item = f64>) -> (f64, f64) {
    let (total, lost) = xs.fold((0.0, 0.0), |(total, lost): (f64, f64), x| {
        let next = total + x;
        let (large, small) = if total.abs() >= x.abs() { (total, x) } else { (x, total) };
        (next, lost + ((large - next) + small))
    });
    (total, if total.is_finite() { lost } else { 0.0 })
}

/// The [`compensated_sum`] as one float.
pub(crate) fn careful_sum(xs: impl Iterator<Item = f64>) -> f64 {
    let (total, lost) = compensated_sum(xs);
    total + lost
}
