//! The functions of floats. All take ints too, apply item by item to arrays and tensors, and follow
//! IEEE 754 rather than raise errors. Most take complex numbers, and only those give any.
//!
//! Each is an intrinsic, so both tiers call the very same machine code for it.

use std::f64::consts::{LN_2, LN_10};

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::ops::complex::{self, c99};
use sinter_runtime::{Complex64, Error, ItemKind, Result, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::print::brief;
use crate::builtin::rational::Rational;
use crate::library::arithmetic::elementwise::{Operand, Operands};
use crate::library::arithmetic::kernels::kernel;
use crate::library::dense::{Dense, on_short, shaped_like, short};

/// `$function` with the calling convention that machine code uses.
macro_rules! unboxed {
    ($function:expr, $($x:ident),+) => {{
        extern "C" fn unboxed($($x: f64),+) -> f64 {
            $function($($x),+)
        }
        unboxed
    }};
}

/// A table of functions of one float, `"name" = function, of a complex number;`, and after `---` any other rows.
macro_rules! float_functions {
    ($($(#[doc = $help:literal])+ $name:literal = $function:expr $(, $complex:expr)?;)* --- $($others:tt)*) => {
        builtins! {
            $($(#[doc = $help])+
            $name("x") => |vm, x| of_one(vm, $name, x, $function, [$(Some::<OfComplex>($complex),)? None][0]),
                intrinsic Intrinsic::Math1(unboxed!($function, x));)*
            $($others)*
        }
    };
}

pub(crate) const ENTRIES: &[Entry] = float_functions! {
    /// The cube root.
    "cbrt" = f64::cbrt;
    /// `exp(x) - 1`, accurate near 0.
    "expm1" = f64::exp_m1, complex_expm1;
    /// The natural logarithm.
    "log" = f64::ln, |z| c99::clog(z);
    /// `log(1 + x)`, accurate near 0.
    "log1p" = f64::ln_1p, complex_log1p;
    /// The logarithm to base 2.
    "log2" = f64::log2, |z| c99::clog(z) / LN_2;
    /// The logarithm to base 10.
    "log10" = f64::log10, |z| c99::clog(z) / LN_10;
    /// The sine of an angle in radians.
    "sin" = f64::sin, |z| c99::csin(z);
    /// The cosine of an angle in radians.
    "cos" = f64::cos, |z| c99::ccos(z);
    /// The tangent of an angle in radians.
    "tan" = f64::tan, |z| c99::ctan(z);
    /// The angle from `-pi / 2` to `pi / 2` whose sine is `x`.
    "asin" = f64::asin, |z| c99::casin(z);
    /// The angle from 0 to `pi` whose cosine is `x`.
    "acos" = f64::acos, |z| c99::cacos(z);
    /// The angle from `-pi / 2` to `pi / 2` whose tangent is `x`.
    "atan" = f64::atan, |z| c99::catan(z);
    /// The hyperbolic sine.
    "sinh" = f64::sinh, |z| c99::csinh(z);
    /// The hyperbolic cosine.
    "cosh" = f64::cosh, |z| c99::ccosh(z);
    /// The hyperbolic tangent.
    "tanh" = f64::tanh, |z| c99::ctanh(z);
    /// The error function.
    "erf" = libm::erf;
    /// The gamma function: `gamma(n + 1)` is the factorial of `n`.
    "gamma" = libm::tgamma;
    ---
    /// e to the power `x`.
    "exp"("x") => |vm, x| of_one(vm, "exp", x, f64::exp, Some(complex::exp)), intrinsic Intrinsic::Exp;
    /// The angle of the point `(x, y)`, from `-pi` to `pi`.
    "atan2"("y", "x") => |vm: &mut Vm, y, x| reals(vm, "atan2", [y, x])?.call(vm, |[y, x]| f64::atan2(y, x)),
        intrinsic Intrinsic::Math2(unboxed!(f64::atan2, y, x));
    /// The distance of the point `(x, y)` from the origin, without overflow on the way.
    "hypot"("x", "y") => |vm: &mut Vm, x, y| reals(vm, "hypot", [x, y])?.call(vm, |[x, y]| f64::hypot(x, y)),
        intrinsic Intrinsic::Math2(unboxed!(f64::hypot, x, y));
    /// The square root. That of a negative float is `nan`; that of a complex number is complex.
    "sqrt"("x") => sqrt, intrinsic Intrinsic::Sqrt;
    /// `x * y + z`, rounded once.
    "fma"("x", "y", "z") => |vm: &mut Vm, x, y, z| reals(vm, "fma", [x, y, z])?.map(vm, |[x, y, z]| f64::mul_add(x, y, z)),
        intrinsic Intrinsic::Fma;
    /// Whether the number is NaN.
    "is_nan"("x") => |vm, x| test(vm, "is_nan", x, |re, im| re.is_nan() | im.is_nan()), intrinsic Intrinsic::IsNan;
    /// Whether the number is neither infinite nor NaN.
    "is_finite"("x") => |vm, x| test(vm, "is_finite", x, |re, im| re.is_finite() & im.is_finite());
};

type OfComplex = fn(Complex64) -> Complex64;

/// Operands that all have a kind: exact numbers become floats.
pub(super) fn approximated<'u, const N: usize>(
    vm: &mut Vm,
    user: &'u str,
    given: [Operand; N],
) -> Result<Operands<'u, N>> {
    let approximate = |_: &mut Vm, [x]: [Value; 1]| match Rational::stored(x)
        .map(|it| (it.to_float(), it.is_zero()))
    {
        Some((float, is_zero)) if float.is_infinite() || (float == 0.0 && !is_zero) => Err(
            Error::new(format!("`{user}` works in floats, and {} is beyond their range", brief(x))),
        ),
        exact => Ok(exact.map_or(x, |(float, _)| Value::float(float))),
    };
    let mut operands = Operands::new(vm, user, given.map(|it| it.0))?;
    for dense in operands.all.iter_mut().filter(|it| it.kind.is_none()) {
        let own = Operands::of(user, [*dense])?;
        own.arithmetic_kind(&vm.heap)?;
        let floats = own.each(vm, &approximate)?;
        *dense = Dense::of(vm, floats)?;
    }
    Ok(operands)
}

fn reals<'u, const N: usize>(
    vm: &mut Vm,
    user: &'u str,
    given: [Operand; N],
) -> Result<Operands<'u, N>> {
    let operands = approximated(vm, user, given)?;
    operands.real_kind(&vm.heap).map(|_| operands)
}

fn of_one(
    vm: &mut Vm,
    user: &str,
    x: Operand,
    real: fn(f64) -> f64,
    complex: Option<OfComplex>,
) -> Result<Value> {
    if short::<f64>(&vm.heap, x.0).is_some() {
        return shaped_like(&mut vm.heap, x.0, &mut |heap, out| {
            out.extend_briefly(short(heap, x.0).unwrap_or_default().iter().copied().map(real));
        });
    }
    let x = approximated(vm, user, [x])?;
    match complex.filter(|_| x.kind() == Some(ItemKind::Complex)) {
        Some(complex) => x.call(vm, |[z]| complex(z)),
        None => x.real_kind(&vm.heap).and_then(|_| x.call(vm, |[x]| real(x))),
    }
}

fn sqrt(vm: &mut Vm, x: Operand) -> Result<Value> {
    if let Some(roots) = on_short(vm, [x.0], kernel!(|[x]| (f64::sqrt(x), true)))? {
        return Ok(roots);
    }
    let x = approximated(vm, "sqrt", [x])?;
    match x.kind() {
        Some(ItemKind::Complex) => x.call(vm, |[z]| c99::csqrt(z)),
        _ => x.map(vm, |[x]| f64::sqrt(x)),
    }
}

/// `holds` gets both parts of each number. A matrix of floats gives floats, and anything else bools.
fn test(
    vm: &mut Vm,
    user: &str,
    x: Operand,
    holds: impl Fn(f64, f64) -> bool + Copy,
) -> Result<Value> {
    if let Some(number) = x.0.to_float() {
        return Ok(Value::bool(holds(number, 0.0)));
    }
    let x = Operands::new(vm, user, [x.0])?;
    x.arithmetic_kind(&vm.heap)?;
    match x.kind() {
        Some(ItemKind::Complex) => x.map(vm, move |[z]: [Complex64; 1]| holds(z.re, z.im)),
        Some(ItemKind::Float) if x.shape.axes() == 2 => x.map(vm, |[x]| f64::from(holds(x, 0.0))),
        Some(_) => x.map(vm, |[x]| holds(x, 0.0)),
        // An exact number is as finite as zero.
        None => x.each(vm, &|_, [x]| {
            let z = x.to_complex().unwrap_or_default();
            Ok(Value::bool(holds(z.re, z.im)))
        }),
    }
}

fn complex_expm1(z: Complex64) -> Complex64 {
    if z.re.abs() < 1.0 {
        let half_sine = (z.im / 2.0).sin();
        Complex64::new(
            z.re.exp_m1() * z.im.cos() - 2.0 * half_sine * half_sine,
            z.re.exp() * z.im.sin(),
        )
    } else {
        complex::exp(z) - 1.0
    }
}

fn complex_log1p(z: Complex64) -> Complex64 {
    if z.re.abs() < 0.5 && z.im.abs() < 0.5 {
        Complex64::new(0.5 * (z.re * (2.0 + z.re) + z.im * z.im).ln_1p(), z.im.atan2(1.0 + z.re))
    } else {
        c99::clog(z + 1.0)
    }
}
