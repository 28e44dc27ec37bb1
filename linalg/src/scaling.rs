//! Scaling rows and columns by powers of two, so that their units do not matter.
//!
//! A scale is kept as its exponent, which is called a shift here. An item is scaled once, by the sum of its
//! row's and its column's shifts: scaling `[1e200, 1e-200]` by rows first would lose the second column.

use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense, Rows};
use crate::vectors::largest;

/// The exponent of a number that is not zero.
#[inline]
pub(crate) fn exponent(x: f64) -> Option<i32> {
    match (x.to_bits() >> 52) as i32 & 0x7ff {
        0 => (x != 0.0).then(|| libm::ilogb(x)),
        biased => Some(biased - 1023),
    }
}

/// Two to this power is a normal float, and so is its reciprocal.
const LONGEST_SHIFT: i32 = 1022;

#[inline]
fn power_of_two(shift: i32) -> f64 {
    f64::from_bits(((shift + 1023) as u64) << 52)
}

/// `x * 2 ** shift`.
#[inline]
pub(crate) fn shifted(x: f64, shift: i32) -> f64 {
    if shift.abs() <= LONGEST_SHIFT { x * power_of_two(shift) } else { libm::scalbn(x, shift) }
}

/// The shift that brings `magnitude` from 1 up to 2.
pub(crate) fn unit_shift(magnitude: f64) -> i32 {
    -exponent(magnitude).unwrap_or(0)
}

/// The least and the greatest of some shifts, or zeros if there are none.
pub(crate) fn extremes(heap: &Heap, shifts: &[i32]) -> Result<(i32, i32)> {
    let first = shifts.first().map_or((0, 0), |&it| (it, it));
    let widen = |(low, high): (i32, i32), &shift: &i32| (low.min(shift), high.max(shift));
    let range = heap.until_stopped(shifts).flatten().fold(first, widen);
    heap.check_stop().map(|()| range)
}

/// A copy of `m` with each item shifted for its row and its column.
pub(crate) fn scaled(heap: &Heap, m: Rows, rows: &[i32], cols: &[i32]) -> Result<Dense> {
    let (by_row, by_column) = (extremes(heap, rows)?, extremes(heap, cols)?);
    let pairs = |i: usize, part: std::ops::Range<usize>| {
        let shifts = cols[part.clone()].iter().map(move |shift| shift + rows[i]);
        m.items[i * m.cols..][part].iter().zip(shifts)
    };
    // The usual case has a loop of its own, which is vectorised.
    if by_row.0 + by_column.0 >= -LONGEST_SHIFT && by_row.1 + by_column.1 <= LONGEST_SHIFT {
        let item = |(x, shift): (&f64, i32)| x * power_of_two(shift);
        return Dense::from_runs(heap, m.rows, m.cols, |i, part| pairs(i, part).map(item));
    }
    Dense::from_runs(heap, m.rows, m.cols, |i, part| pairs(i, part).map(|(&x, by)| shifted(x, by)))
}

/// For each row, the shift that brings its largest item near 1, once the columns have been shifted.
pub(crate) fn row_shifts(heap: &Heap, m: Rows, cols: Option<&[i32]>) -> Result<Buffer<i32>> {
    let mut most = Buffer::from_fn(heap, m.rows, |_| None)?;
    m.scan(heap, |i, first, run| {
        let Some(cols) = cols else { return most[i] = most[i].max(exponent(largest(run))) };
        let exponents = run.iter().zip(&cols[first..]).map(|(&x, by)| Some(exponent(x)? + by));
        most[i] = exponents.fold(most[i], Option::max);
    })?;
    Buffer::from_fn(heap, m.rows, |i| -most[i].unwrap_or(0))
}

/// For each column, the shift that brings its largest item near 1, once row `i` has been shifted by `rows(i)`.
pub(crate) fn column_shifts(
    heap: &Heap,
    m: Rows,
    rows: impl Fn(usize) -> i32,
) -> Result<Buffer<i32>> {
    // Floats are quicker to compare than exponents, and give the same unless a product is out of range.
    let (mut most, mut is_exact) = (Buffer::from_fn(heap, m.cols, |_| 0.0)?, true);
    m.scan(heap, |i, first, run| {
        let scale = shifted(1.0, rows(i));
        is_exact &= scale.is_normal();
        for (most, x) in most[first..].iter_mut().zip(run) {
            *most = if x.abs() * scale > *most { x.abs() * scale } else { *most };
        }
    })?;
    if is_exact && heap.until_stopped(&most).flatten().all(|most| most.is_normal()) {
        return Buffer::from_fn(heap, m.cols, |j| unit_shift(most[j]));
    }
    let mut most = Buffer::from_fn(heap, m.cols, |_| None)?;
    m.scan(heap, |i, first, run| {
        for (most, &x) in most[first..].iter_mut().zip(run) {
            *most = exponent(x).map(|exponent| exponent + rows(i)).max(*most);
        }
    })?;
    Buffer::from_fn(heap, m.cols, |j| -most[j].unwrap_or(0))
}

/// For each column of a right-hand side whose rows have been shifted, a shift that leaves the most room
/// above its largest item and below its smallest.
pub(crate) fn centring_shifts(heap: &Heap, b: Rows, rows: &[i32]) -> Result<Buffer<i32>> {
    /// Numbers within this many powers of two of 1 are far from both ends of the range, even after a shift
    /// that is as long.
    const MODERATE: i32 = 256;
    let (low, high) = extremes(heap, rows)?;
    let range = power_of_two(-MODERATE)..power_of_two(MODERATE);
    let is_moderate = |x: &f64| (*x == 0.0) | (x.abs() >= range.start) & (x.abs() < range.end);
    let are_moderate = |run: &[f64]| run.iter().fold(true, |all, x| all & is_moderate(x));
    if low.abs().max(high.abs()) <= MODERATE && heap.until_stopped(b.items).all(are_moderate) {
        return heap.check_stop().and_then(|()| Buffer::from_fn(heap, b.cols, |_| 0));
    }
    let mut ranges = Buffer::from_fn(heap, b.cols, |_| None)?;
    b.scan(heap, |i, first, run| {
        for (range, &x) in ranges[first..].iter_mut().zip(run) {
            if let Some(it) = exponent(x).map(|exponent| exponent + rows[i]) {
                *range = Some(range.map_or((it, it), |(low, high)| (it.min(low), it.max(high))));
            }
        }
    })?;
    // If the items span more than floats do, it is the smallest that are lost.
    let shift = |(low, high): (i32, i32)| (-(low + high) / 2).min(LONGEST_SHIFT - high);
    Buffer::from_fn(heap, b.cols, |j| ranges[j].map_or(0, shift))
}
