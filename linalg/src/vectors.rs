//! The innermost loops of the decompositions, each compiled for several instruction sets and chosen when it runs.
//! They do not poll, so a caller gives them one row at a time. The rows of one call are equally long.

use pulp::Arch;

/// The bound matters: a closure that could be called twice is reached through a shim, and a shim that is not
/// inlined is compiled for the oldest instruction set.
#[inline(always)]
fn vectorised<T>(work: impl FnOnce() -> T) -> T {
    Arch::new().dispatch(work)
}

/// The greatest magnitude. The bits of magnitudes are in their order, with NaN above all.
pub(crate) fn largest(xs: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || f64::from_bits(xs.iter().fold(0, |most, x| most.max(x.abs().to_bits() as i64)) as u64),
    )
}

/// Adds `factor * ys` to `xs`.
pub(crate) fn add_multiple(xs: &mut [f64], factor: f64, ys: &[f64]) {
    vectorised(
        #[inline(always)]
        move || xs.iter_mut().zip(ys).for_each(|(x, y)| *x += factor * y),
    );
}

#[inline(always)]
fn sum_of_products(xs: &[f64], ys: &[f64]) -> f64 {
    let ((xs, x_rest), (ys, y_rest)) = (xs.as_chunks::<8>(), ys.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (xs, ys) in xs.iter().zip(ys) {
        lanes = std::array::from_fn(|lane| lanes[lane] + xs[lane] * ys[lane]);
    }
    let rest: f64 = x_rest.iter().zip(y_rest).map(|(x, y)| x * y).sum();
    lanes.iter().sum::<f64>() + rest
}

pub(crate) fn dot(xs: &[f64], ys: &[f64]) -> f64 {
    vectorised(
        #[inline(always)]
        || sum_of_products(xs, ys),
    )
}

/// Subtracts `factor * dot(xs, v) * v` from `xs`.
pub(crate) fn reflect(xs: &mut [f64], factor: f64, v: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            let weight = factor * sum_of_products(xs, v);
            xs.iter_mut().zip(v).for_each(|(x, v)| *x -= weight * v);
        },
    );
}

/// Subtracts `a * ys + b * zs` from `xs`.
pub(crate) fn subtract_two_multiples(
    xs: &mut [f64],
    (a, ys): (f64, &[f64]),
    (b, zs): (f64, &[f64]),
) {
    vectorised(
        #[inline(always)]
        move || xs.iter_mut().zip(ys).zip(zs).for_each(|((x, y), z)| *x -= a * y + b * z),
    );
}

/// Rotates each pair of items in the plane.
pub(crate) fn rotate(xs: &mut [f64], ys: &mut [f64], cos: f64, sin: f64) {
    vectorised(
        #[inline(always)]
        move || {
            for (x, y) in xs.iter_mut().zip(ys) {
                (*x, *y) = (cos * *x + sin * *y, cos * *y - sin * *x);
            }
        },
    );
}
