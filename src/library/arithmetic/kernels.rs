//! The innermost loops, each compiled for several instruction sets and chosen when it runs.
//!
//! They are plain loops that the Rust compiler vectorises. It never fuses or reorders float operations,
//! so every version gives the same bits.

use pulp::Arch;
use sinter_runtime::{FreshFloats, Heap, STRIDE};

/// One side of an operation.
#[derive(Clone, Copy)]
pub(crate) enum Side<'a, T> {
    Each(&'a [T]),
    /// A number that is broadcast.
    Same(T),
}

impl<T: Copy> Side<'_, T> {
    pub(crate) fn part(self, range: std::ops::Range<usize>) -> Self {
        if let Side::Each(items) = self { Side::Each(&items[range]) } else { self }
    }

    #[inline(always)]
    fn get(self, index: usize) -> T {
        match self {
            Side::Each(items) => items[index],
            Side::Same(item) => item,
        }
    }
}

/// The bound matters: a closure that could be called twice is reached through a shim, and a shim that is not
/// inlined is compiled for the oldest instruction set.
#[inline(always)]
fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

pub(crate) fn map(out: &mut FreshFloats, xs: &[f64], f: impl Fn(f64) -> f64) {
    vectorised(
        #[inline(always)]
        || _ = out.extend_briefly(xs.iter().map(|&x| f(x))),
    );
}

/// At least one side must be [`Side::Each`].
pub(crate) fn zip(out: &mut FreshFloats, a: Side<f64>, b: Side<f64>, f: impl Fn(f64, f64) -> f64) {
    match (a, b) {
        (Side::Each(xs), Side::Each(ys)) => vectorised(
            #[inline(always)]
            || _ = out.extend_briefly(xs.iter().zip(ys).map(|(&x, &y)| f(x, y))),
        ),
        (Side::Each(xs), Side::Same(y)) => map(out, xs, move |x| f(x, y)),
        (Side::Same(x), Side::Each(ys)) => map(out, ys, move |y| f(x, y)),
        (Side::Same(_), Side::Same(_)) => unreachable!("two numbers need no kernel"),
    }
}

/// As [`zip`], and says whether every result passes `test`.
pub(super) fn zip_noting(
    out: &mut FreshFloats,
    a: Side<f64>,
    b: Side<f64>,
    f: impl Fn(f64, f64) -> f64,
    test: impl Fn(f64) -> bool,
) -> bool {
    vectorised(
        #[inline(always)]
        || {
            let mut failures = 0u64;
            let mut noted = |x, y| {
                let result = f(x, y);
                failures |= u64::from(!test(result));
                result
            };
            match (a, b) {
                (Side::Each(xs), Side::Each(ys)) => {
                    out.extend_briefly(xs.iter().zip(ys).map(|(&x, &y)| noted(x, y)))
                }
                (Side::Each(xs), Side::Same(y)) => {
                    out.extend_briefly(xs.iter().map(|&x| noted(x, y)))
                }
                (Side::Same(x), Side::Each(ys)) => {
                    out.extend_briefly(ys.iter().map(|&y| noted(x, y)))
                }
                (Side::Same(_), Side::Same(_)) => unreachable!("two numbers need no kernel"),
            };
            failures == 0
        },
    )
}

pub(crate) fn update(xs: &mut [f64], other: Side<f64>, f: impl Fn(f64, f64) -> f64) {
    vectorised(
        #[inline(always)]
        || match other {
            Side::Each(ys) => xs.iter_mut().zip(ys).for_each(|(x, &y)| *x = f(*x, y)),
            Side::Same(y) => xs.iter_mut().for_each(|x| *x = f(*x, y)),
        },
    );
}

pub(crate) fn fused_multiply_add(out: &mut FreshFloats, len: usize, [x, y, z]: [Side<f64>; 3]) {
    vectorised(
        #[inline(always)]
        || _ = out.extend_briefly((0..len).map(|i| x.get(i).mul_add(y.get(i), z.get(i)))),
    );
}

/// Whether `f` had a result for every pair.
pub(crate) fn zip_ints(
    out: &mut [i64],
    a: Side<i64>,
    b: Side<i64>,
    f: impl Fn(i64, i64) -> Option<i64>,
) -> bool {
    out.iter_mut().enumerate().all(|(i, out)| f(a.get(i), b.get(i)).map(|int| *out = int).is_some())
}

/// How many running sums a dot product keeps: a number of ours, not the width of the processor's vectors.
const LANES: usize = 16;

/// If the script must stop, the result means nothing.
pub(crate) fn dot(heap: &Heap, xs: &[f64], ys: &[f64]) -> f64 {
    let ((xs, x_rest), (ys, y_rest)) = (xs.as_chunks::<LANES>(), ys.as_chunks::<LANES>());
    let sum_of_lanes = || {
        let lanes = vectorised(
            #[inline(always)]
            || {
                let mut lanes = [0.0; LANES];
                for (xs, ys) in heap.until_stopped(xs).zip(ys.chunks(STRIDE)) {
                    for (xs, ys) in xs.iter().zip(ys) {
                        lanes = std::array::from_fn(|lane| lanes[lane] + xs[lane] * ys[lane]);
                    }
                }
                lanes
            },
        );
        lanes.iter().sum()
    };
    let whole = if xs.is_empty() { 0.0 } else { sum_of_lanes() };
    x_rest.iter().zip(y_rest).fold(whole, |total, (x, y)| total + x * y)
}

/// Adds `factor * xs` to `totals`.
pub(crate) fn add_multiple(totals: &mut [f64], factor: f64, xs: &[f64]) {
    vectorised(
        #[inline(always)]
        || totals.iter_mut().zip(xs).for_each(|(total, x)| *total += factor * x),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dot_product_adds_in_the_documented_order() {
        let xs: Vec<f64> = (1..=1003).map(|i| 1.0 / f64::from(i) - 0.01).collect();
        let ys: Vec<f64> = (1..=1003).map(|i| f64::from(i).sqrt()).collect();
        let vm = sinter_runtime::Vm::new(Default::default(), Box::new(())).unwrap();
        let product = |i: usize| std::hint::black_box(xs[i] * ys[i]);
        let lanes = (0..16).map(|lane| (lane..992).step_by(16).map(product).sum::<f64>());
        assert_eq!(dot(&vm.heap, &xs, &ys), lanes.chain((992..1003).map(product)).sum::<f64>());
        assert_ne!(dot(&vm.heap, &xs, &ys), (0..1003).map(product).sum::<f64>());
    }
}
