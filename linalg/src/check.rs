//! Tests of a decomposition that take a few passes over its factors, and no product of matrices.
//!
//! If `e` is a matrix that should be zero and `x` has random items of variance 1, the norm of `e @ x`
//! estimates the Frobenius norm of `e` (as in Freivalds' test). The probes `x` are a fixed sequence, so a
//! verdict is the same in every run and the script's random numbers are not touched. A NaN fails each test.

use sinter_runtime::{Heap, Result};

use crate::dense::{Buffer, Dense};
use crate::vectors::{add_multiple, dot};

/// How strictly to judge.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    tolerance: f64,
    probes: u64,
}

impl Check {
    /// For a method that may be slightly wrong, where failing costs only the time of a safer one. It asks
    /// for the accuracy that a stable method has with vectors of length `len`.
    pub(crate) fn strict(len: usize) -> Check {
        Check { tolerance: 3.0 * len as f64 * f64::EPSILON, probes: 3 }
    }

    /// For a method that is stable by construction, where failing is an error.
    pub(crate) const LENIENT: Check = Check { tolerance: 1e-10, probes: 1 };

    /// Whether the rows of `vectors` are orthonormal.
    pub(crate) fn is_orthonormal(self, heap: &Heap, vectors: &Dense) -> Result<bool> {
        self.is_small(heap, vectors.rows, 1.0, |x| {
            let back = apply(heap, vectors, &combine(heap, x, vectors)?)?;
            Ok(squared_distance(&back, x))
        })
    }

    /// Whether `m` is `transpose(left) @ diagonal(values) @ right`, for orthonormal `left` and `right`.
    pub(crate) fn is_product(
        self,
        heap: &Heap,
        m: &Dense,
        (left, values, right): (&Dense, &[f64], &Dense),
    ) -> Result<bool> {
        self.is_small(heap, m.cols, dot(values, values).sqrt(), |x| {
            let mut weights = apply(heap, right, x)?;
            weights.iter_mut().zip(values).for_each(|(weight, value)| *weight *= value);
            Ok(squared_distance(&combine(heap, &weights, left)?, &apply(heap, m, x)?))
        })
    }

    /// Whether an error is small beside `norm`, given the square of what it makes of a probe.
    fn is_small(
        self,
        heap: &Heap,
        len: usize,
        norm: f64,
        squared_error: impl Fn(&[f64]) -> Result<f64>,
    ) -> Result<bool> {
        let mut total = 0.0;
        for probe in 0..self.probes {
            total +=
                squared_error(&Buffer::from_fn(heap, len, |i| noise(probe << 32 | i as u64))?)?;
        }
        Ok(norm.is_finite() && (total / self.probes as f64).sqrt() <= self.tolerance * norm)
    }
}

/// A number of either sign whose size is from 0.5 to 1.5, so that no item of an error is overlooked.
fn noise(index: u64) -> f64 {
    let mix = |bits: u64| (bits ^ bits >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let unit = mix(mix(mix(index + 1))) as i64 as f64 / i64::MAX as f64;
    unit + 0.5f64.copysign(unit)
}

/// `m @ x`.
fn apply(heap: &Heap, m: &Dense, x: &[f64]) -> Result<Buffer<f64>> {
    let mut out = Buffer::from_fn(heap, m.rows, |_| 0.0)?;
    m.as_rows().scan(heap, |i, first, run| out[i] += dot(run, &x[first..][..run.len()]))?;
    Ok(out)
}

/// `weights @ m`.
fn combine(heap: &Heap, weights: &[f64], m: &Dense) -> Result<Buffer<f64>> {
    let mut out = Buffer::from_fn(heap, m.cols, |_| 0.0)?;
    m.as_rows().scan(heap, |i, first, run| add_multiple(&mut out[first..], weights[i], run))?;
    Ok(out)
}

fn squared_distance(xs: &[f64], ys: &[f64]) -> f64 {
    xs.iter().zip(ys).map(|(x, y)| (x - y) * (x - y)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_wrong_item_anywhere_fails_the_strict_check() {
        const N: usize = 16;
        let vm = sinter_runtime::Vm::new(Default::default(), Box::new(())).unwrap();
        let (heap, check) = (&vm.heap, Check::strict(N));
        // Hadamard's matrix, which is orthogonal and symmetric without rounding.
        let item = |i: usize, j: usize| if (i & j).count_ones() & 1 == 0 { 0.25 } else { -0.25 };
        let hadamard = || Dense::from_fn(heap, N, N, item).unwrap();
        let (right, identity) = (hadamard(), Dense::identity(heap, N, N).unwrap());
        let verdicts = |left: &Dense| {
            let is_product = check.is_product(heap, &identity, (left, &[1.0; N], &right));
            [check.is_orthonormal(heap, left).unwrap(), is_product.unwrap()]
        };
        assert_eq!(verdicts(&hadamard()), [true; 2]);
        for (place, error) in (0..N * N).flat_map(|it| [(it, 1e-12), (it, f64::NAN), (it, 1e300)]) {
            let mut damaged = hadamard();
            damaged.items[place] += error;
            assert_eq!(verdicts(&damaged), [false; 2], "{error} at {place}");
        }
    }
}
