//! The innermost loops: plain ones over slices, which the Rust compiler [vectorises](vectorised).

use std::slice::ChunksExact;

use sinter_runtime::{Complex64, Fresh, Heap, Item, STRIDE, vectorised};

/// Appends the result of `f` for each index of the equally long `operands`, and says whether all were right.
pub(crate) fn apply<T: Item, U: Item, const N: usize>(
    out: &mut Fresh<U>,
    operands: [&[T]; N],
    f: impl Fn([T; N]) -> (U, bool),
) -> bool {
    vectorised(
        #[inline(always)]
        move || {
            // With one length for all, the loop needs no bounds checks.
            let len = operands[0].len();
            let operands: [&[T]; N] = std::array::from_fn(|i| &operands[i][..len]);
            let mut failures = 0u64;
            out.extend_by_index(
                len,
                #[inline(always)]
                |index| {
                    let (result, is_right) = f(std::array::from_fn(|i| operands[i][index]));
                    failures |= u64::from(!is_right);
                    result
                },
            );
            failures == 0
        },
    )
}

/// [`apply`] of one function, which captures nothing.
macro_rules! kernel {
    ($f:expr) => {
        |out, items| $crate::library::arithmetic::kernels::apply(out, items, $f)
    };
}
pub(crate) use kernel;

/// The compiler may take the items in any order where that gives the same, as it does for ints.
#[inline]
pub(crate) fn fold<T: Item, A: Copy>(items: &[T], start: A, add: impl Fn(A, T) -> A + Copy) -> A {
    vectorised(
        #[inline(always)]
        move || {
            let mut total = start;
            for &item in items {
                total = add(total, item);
            }
            total
        },
    )
}

/// Folds into each total its item of each row, counting from the `first`.
#[inline]
pub(crate) fn fold_rows<T: Item, A: Copy>(
    totals: &mut [A],
    rows: ChunksExact<T>,
    first: usize,
    add: impl Fn(A, T) -> A + Copy,
) {
    vectorised(
        #[inline(always)]
        move || {
            // In a local, what it has captured cannot be among the totals, and stays in registers.
            let add = { add };
            for row in rows {
                for (total, &item) in totals.iter_mut().zip(&row[first..]) {
                    *total = add(*total, item);
                }
            }
        },
    );
}

/// `x // y` and `x % y` with no branch, and whether they are right.
#[inline(always)]
pub(super) fn floor_divide(x: f64, y: f64) -> (f64, f64, bool) {
    // It is one too large if the division has rounded up to it.
    let rough = (x / y).floor();
    let rest = (-rough).mul_add(y, x);
    let quotient = if (rest != 0.0) & ((rest < 0.0) != (y < 0.0)) { rough - 1.0 } else { rough };
    let is_right = (rough.abs() < 1e12) & (1e-100 < y.abs()) & (y.abs() < 1e100);
    (quotient, (-quotient).mul_add(y, x).copysign(y), is_right)
}

pub(crate) fn update(xs: &mut [f64], ys: &[f64], f: impl Fn(f64, f64) -> f64) {
    vectorised(
        #[inline(always)]
        || xs.iter_mut().zip(ys).for_each(|(x, &y)| *x = f(*x, y)),
    );
}

/// Below this in magnitude, a whole float becomes an int with one addition.
pub(crate) const SMALL: f64 = (1u64 << 51) as f64;

/// The int that a whole float equals, and whether it is [`SMALL`] enough for that to be right. Unlike `as`,
/// this has vector instructions on every processor.
#[inline(always)]
pub(crate) fn small_int(whole: f64) -> (i64, bool) {
    const OFFSET: f64 = 3.0 * SMALL;
    ((whole + OFFSET).to_bits().wrapping_sub(OFFSET.to_bits()) as i64, whole.abs() < SMALL)
}

/// [`sinter_runtime::ops::min`] with no branch. The two choices differ only for zeros and NaN, and there the
/// union of their bits is -0.0 or a NaN.
#[inline(always)]
pub(crate) fn min(x: f64, y: f64) -> f64 {
    let (first, second) = (if x < y { x } else { y }, if y < x { y } else { x });
    f64::from_bits(first.to_bits() | second.to_bits())
}

#[inline(always)]
pub(crate) fn max(x: f64, y: f64) -> f64 {
    -min(-x, -y)
}

/// Turns the bits of a float into an int that is in the same order, with -0.0 below 0.0, or that int back.
#[inline(always)]
pub(crate) fn flip_negative(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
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

/// As [`dot`], with no conjugate. Each lane is one part of a product, so that the parts need not be told apart
/// until the end.
pub(crate) fn complex_dot(heap: &Heap, xs: &[Complex64], ys: &[Complex64]) -> Complex64 {
    const GROUP: usize = LANES / 2;
    let ((xs, x_rest), (ys, y_rest)) = (xs.as_chunks::<GROUP>(), ys.as_chunks::<GROUP>());
    let [straight, crossed] = vectorised(
        #[inline(always)]
        || {
            let mut sums = [[Complex64::default(); GROUP]; 2];
            for (xs, ys) in heap.until_stopped(xs).zip(ys.chunks(STRIDE)) {
                for (xs, ys) in xs.iter().zip(ys) {
                    for (lane, (x, y)) in xs.iter().zip(ys).enumerate() {
                        sums[0][lane] += Complex64::new(x.re * y.re, x.im * y.im);
                        sums[1][lane] += Complex64::new(x.re * y.im, x.im * y.re);
                    }
                }
            }
            std::hint::black_box(sums).map(|lanes| lanes.into_iter().sum::<Complex64>())
        },
    );
    let whole = Complex64::new(straight.re - straight.im, crossed.re + crossed.im);
    x_rest.iter().zip(y_rest).fold(whole, |total, (x, y)| total + x * y)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floor_division_is_the_runtime_s() {
        use sinter_runtime::bytecode::BinaryOp::{FloorDiv, Mod};
        let sizes =
            [0.0, 5e-324, 1e-30, 0.1, 0.3, 1.0, 1.0f64.next_down(), 3.0, 7.7, 1e9 + 0.1, 1e20];
        let floats =
            || sizes.into_iter().flat_map(|it| [it, -it]).flat_map(|it| [it, it * 3.0, it * 10.0]);
        for (x, y) in floats().flat_map(|x| floats().map(move |y| (x, y))) {
            if let (quotient, remainder, true) = floor_divide(x, y) {
                let expected = [FloorDiv, Mod]
                    .map(|op| sinter_runtime::ops::float_binary(op, x, y).map(f64::to_bits));
                assert_eq!(
                    [quotient, remainder].map(|it| Some(it.to_bits())),
                    expected,
                    "{x} // {y}"
                );
            }
        }
        assert_eq!(floor_divide(1.0, 0.1), (9.0, 0.09999999999999995, true));
    }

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
