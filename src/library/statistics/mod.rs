//! Summaries of a sample, computed so that neither cancellation nor overflow spoils them.
//!
//! A NaN in the sample makes every summary NaN: dropping missing values is the script's decision.

mod moments;
mod quantiles;

use moments::{correlation, covariance, mean, spread};
use quantiles::quantiles;
use sinter_runtime::Value;

use crate::builtin::Entry;
use crate::library::arithmetic::elementwise::Operand;
use crate::library::reductions::Reduction;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The arithmetic mean.
    "mean"("xs", "axis?", "keepdims?", "skip_nan?") =>
        |vm, xs, axis, keepdims, skip_nan| mean(vm, xs, Reduction::new("mean", axis, keepdims, skip_nan));
    /// The middle number, or the mean of the middle two.
    "median"("xs", "axis?", "keepdims?", "skip_nan?") => |vm, xs, axis, keepdims, skip_nan| {
        quantiles(vm, xs, Value::float(0.5), Reduction::new("median", axis, keepdims, skip_nan))
    };
    /// The sample variance, which divides by n − 1. With `ddof: 0` it divides by n, as NumPy's does.
    "variance"("xs", "axis?", "keepdims?", "skip_nan?", "ddof?") => |vm, xs, axis, keepdims, skip_nan, ddof| {
        spread(vm, xs, ddof, Reduction::new("variance", axis, keepdims, skip_nan), |it, scale| it / scale / scale)
    };
    /// The sample standard deviation: the square root of `variance`.
    "std"("xs", "axis?", "keepdims?", "skip_nan?", "ddof?") => |vm, xs, axis, keepdims, skip_nan, ddof| {
        spread(vm, xs, ddof, Reduction::new("std", axis, keepdims, skip_nan), |it, scale| it.sqrt() / scale)
    };
    /// The value a fraction `q` of the way through the sorted numbers, interpolating linearly. `q` may be an array.
    "quantile"("xs", "q", "axis?", "keepdims?", "skip_nan?") => |vm, xs, q: Operand, axis, keepdims, skip_nan| {
        quantiles(vm, xs, q.0, Reduction::new("quantile", axis, keepdims, skip_nan))
    };
    /// The sample covariance of two equally long arrays, which divides by n − 1.
    "cov"("xs", "ys") => covariance;
    /// Pearson's correlation coefficient of two equally long arrays.
    "corr"("xs", "ys") => correlation;
};
