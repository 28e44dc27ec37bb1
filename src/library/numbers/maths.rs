//! The functions of floats. All take ints too, apply item by item to arrays and matrices, and follow
//! IEEE 754 rather than raise errors.
//!
//! Each is an intrinsic, so both tiers call the very same machine code for it.

use sinter_runtime::ops::Intrinsic;

use crate::builtin::Entry;
use crate::library::arithmetic::elementwise::{each, fma, map, map_inline, zip};

/// `$function` with the calling convention that machine code uses.
macro_rules! unboxed {
    ($function:expr, $($x:ident),+) => {{
        extern "C" fn unboxed($($x: f64),+) -> f64 {
            $function($($x),+)
        }
        unboxed
    }};
}

/// A table of functions of one float, `"name" = function;`, and after `---` any other rows.
macro_rules! float_functions {
    ($($(#[doc = $help:literal])+ $name:literal = $function:expr;)* --- $($others:tt)*) => {
        builtins! {
            $($(#[doc = $help])+
            $name("x") => |vm, x| map(vm, $name, x, $function),
                intrinsic Intrinsic::Math1(unboxed!($function, x));)*
            $($others)*
        }
    };
}

pub(crate) const ENTRIES: &[Entry] = float_functions! {
    /// The cube root.
    "cbrt" = f64::cbrt;
    /// e to the power `x`.
    "exp" = f64::exp;
    /// `exp(x) - 1`, accurate near 0.
    "expm1" = f64::exp_m1;
    /// The natural logarithm.
    "log" = f64::ln;
    /// `log(1 + x)`, accurate near 0.
    "log1p" = f64::ln_1p;
    /// The logarithm to base 2.
    "log2" = f64::log2;
    /// The logarithm to base 10.
    "log10" = f64::log10;
    /// The sine of an angle in radians.
    "sin" = f64::sin;
    /// The cosine of an angle in radians.
    "cos" = f64::cos;
    /// The tangent of an angle in radians.
    "tan" = f64::tan;
    /// The angle from `-pi / 2` to `pi / 2` whose sine is `x`.
    "asin" = f64::asin;
    /// The angle from 0 to `pi` whose cosine is `x`.
    "acos" = f64::acos;
    /// The angle from `-pi / 2` to `pi / 2` whose tangent is `x`.
    "atan" = f64::atan;
    /// The hyperbolic sine.
    "sinh" = f64::sinh;
    /// The hyperbolic cosine.
    "cosh" = f64::cosh;
    /// The hyperbolic tangent.
    "tanh" = f64::tanh;
    /// The error function.
    "erf" = libm::erf;
    /// The gamma function: `gamma(n + 1)` is the factorial of `n`.
    "gamma" = libm::tgamma;
    ---
    /// The angle of the point `(x, y)`, from `-pi` to `pi`.
    "atan2"("y", "x") => |vm, y, x| zip(vm, "atan2", [y, x], f64::atan2),
        intrinsic Intrinsic::Math2(unboxed!(f64::atan2, y, x));
    /// The distance of the point `(x, y)` from the origin, without overflow on the way.
    "hypot"("x", "y") => |vm, x, y| zip(vm, "hypot", [x, y], f64::hypot),
        intrinsic Intrinsic::Math2(unboxed!(f64::hypot, x, y));
    /// The square root.
    "sqrt"("x") => |vm, x| map_inline(vm, "sqrt", x, f64::sqrt), intrinsic Intrinsic::Sqrt;
    /// `x * y + z`, rounded once.
    "fma"("x", "y", "z") => fma, intrinsic Intrinsic::Fma;
    /// Whether the number is NaN.
    "is_nan"("x") => |vm, x| each(vm, "is_nan", [x], |_, [x]| Ok(x.to_float().is_nan())),
        intrinsic Intrinsic::IsNan;
    /// Whether the number is neither infinite nor NaN.
    "is_finite"("x") => |vm, x| each(vm, "is_finite", [x], |_, [x]| Ok(x.to_float().is_finite()));
};
