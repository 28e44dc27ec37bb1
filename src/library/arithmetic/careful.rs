//! Sums and scales that lose nothing to rounding or to overflow.

use sinter_runtime::{Heap, Result, vectorised};

/// Below this many items, vector instructions do not pay for their start and their end.
const FEW: usize = 64;

/// The greatest magnitude among `floats`, or NaN if there is one.
pub(crate) fn largest(heap: &Heap, floats: &[f64]) -> Result<f64> {
    // The bits of magnitudes are in their order, and ints may be compared in any order.
    #[inline(always)]
    fn of_part(part: &[f64]) -> u64 {
        part.iter().fold(0, |most, x| x.abs().to_bits().max(most))
    }

    let most = match floats.len() {
        ..FEW => of_part(floats),
        _ => heap
            .until_stopped(floats)
            .map(|part| {
                vectorised(
                    #[inline(always)]
                    || of_part(part),
                )
            })
            .fold(0, u64::max),
    };
    heap.check_stop().map(|()| f64::from_bits(most))
}

/// A power of two that brings `magnitude` near 1. Multiplying by it rounds nothing.
pub(crate) fn unit_scale(magnitude: f64) -> f64 {
    if magnitude == 0.0 || !magnitude.is_finite() {
        return 1.0;
    }
    let exponent = (magnitude.to_bits() >> 52) as i64 - 1023;
    f64::from_bits(((1023 + (-exponent).clamp(-1022, 1022)) as u64) << 52)
}

/// A plain total, and what rounding has left out of it. Together they are about as accurate as adding in twice
/// the precision.
#[derive(Clone, Copy, Default)]
pub(crate) struct CompensatedSum {
    total: f64,
    lost: f64,
}

impl CompensatedSum {
    /// Knuth's two-sum finds the rounding error exactly, with no branch.
    #[inline(always)]
    pub(crate) fn add(self, x: f64) -> CompensatedSum {
        let total = self.total + x;
        let share = total - self.total;
        CompensatedSum { total, lost: self.lost + ((self.total - (total - share)) + (x - share)) }
    }

    /// Of `term` at each index of the equally long `samples`. Many terms are added in a fixed number of lanes.
    #[inline]
    pub(crate) fn of<const N: usize>(
        heap: &Heap,
        samples: [&[f64]; N],
        term: impl Fn([f64; N]) -> f64 + Copy,
    ) -> Result<CompensatedSum> {
        let len = samples[0].len();
        let grouped = if len < FEW { 0 } else { len - len % LANES };
        let mut sum = CompensatedSum::default();
        heap.in_strides(grouped, |part| {
            let more = Lanes::add_up(samples.map(|it| &it[part.clone()]), term);
            sum = CompensatedSum { lost: sum.lost + more.lost, ..sum }.add(more.total);
        })?;
        Ok((grouped..len)
            .fold(sum, |sum, index| sum.add(term(samples.map(|sample| sample[index])))))
    }

    pub(crate) fn get(self) -> f64 {
        if self.total.is_finite() { self.total + self.lost } else { self.total }
    }

    /// Rounding the sum and then the quotient would make the mean of three 0.1s differ from 0.1, so the
    /// remainder of the division corrects it.
    #[inline]
    pub(crate) fn divided_by(self, count: f64) -> f64 {
        let rough = self.get() / count;
        rough + if rough.is_finite() { self.less(rough, count) } else { 0.0 } / count
    }

    /// What is left after taking `share` away `count` times.
    #[inline]
    pub(crate) fn less(self, share: f64, count: f64) -> f64 {
        share.mul_add(-count, self.total) + self.lost
    }
}

const LANES: usize = 16;

/// Compensated sums side by side, as vector instructions want them.
#[derive(Clone, Copy, Default)]
struct Lanes {
    totals: [f64; LANES],
    losses: [f64; LANES],
}

impl Lanes {
    #[inline(always)]
    fn add_to(&mut self, lane: usize, x: f64) {
        let sum = CompensatedSum { total: self.totals[lane], lost: self.losses[lane] }.add(x);
        (self.totals[lane], self.losses[lane]) = (sum.total, sum.lost);
    }

    /// The samples have a whole number of groups.
    #[inline(never)]
    fn add_up<const N: usize>(
        samples: [&[f64]; N],
        term: impl Fn([f64; N]) -> f64 + Copy,
    ) -> CompensatedSum {
        vectorised(
            #[inline(always)]
            move || {
                let (mut lanes, count) = (Lanes::default(), samples[0].len() / LANES);
                let groups: [_; N] =
                    std::array::from_fn(|i| &samples[i].as_chunks::<LANES>().0[..count]);
                #[expect(clippy::needless_range_loop, reason = "it indexes each sample")]
                for index in 0..count {
                    let group: [[f64; LANES]; N] = std::array::from_fn(|i| groups[i][index]);
                    for lane in 0..LANES {
                        lanes.add_to(lane, term(std::array::from_fn(|i| group[i][lane])));
                    }
                }
                // Left to see the additions that follow, the compiler would not put the lanes in vectors.
                std::hint::black_box(lanes).total()
            },
        )
    }

    /// Adds the upper half of the lanes to the lower, until one is left.
    #[inline(always)]
    fn total(mut self) -> CompensatedSum {
        for half in [8, 4, 2, 1] {
            for lane in 0..half {
                self.losses[lane] += self.losses[lane + half];
                self.add_to(lane, self.totals[lane + half]);
            }
        }
        CompensatedSum { total: self.totals[0], lost: self.losses[0] }
    }
}
