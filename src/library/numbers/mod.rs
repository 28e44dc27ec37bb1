//! Constants, and the functions that treat ints as ints.

pub(crate) mod complex;
pub(super) mod convert;
pub(super) mod maths;
pub(super) mod rounding;

use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};

use sinter_runtime::bytecode::{BinaryOp, Comparison};
use sinter_runtime::ops::Intrinsic;
use sinter_runtime::ops::complex::{modulus, plain_modulus};
use sinter_runtime::{Complex64, Error, ItemKind, Result, Value, Vm};

use crate::builtin::print::brief;
use crate::builtin::rational::Rational;
use crate::builtin::{Definition, Entry, messages};
use crate::library::arithmetic::elementwise::{Operand, Operands};
use crate::library::arithmetic::masks::{better, compare_whole};
use crate::library::arithmetic::{kernels, operators};
use crate::library::dense::on_short;

const fn constant(name: &'static str, value: Value, help: &'static str) -> Entry {
    Entry { help, definition: Definition::Constant(name, value) }
}

pub(super) const CONSTANTS: &[Entry] = &[
    constant("pi", Value::float(PI), "Half a turn in radians, 3.14159…"),
    constant("tau", Value::float(TAU), "A whole turn in radians, `2 * pi`."),
    constant("inf", Value::float(f64::INFINITY), "The float greater than all others."),
    constant("nan", Value::float(f64::NAN), "The float that is not a number, and equals nothing."),
    constant("int_max", Value::int(i64::MAX), "The largest int, 2⁶³ − 1."),
    constant("int_min", Value::int(i64::MIN), "The smallest int, −2⁶³."),
    Entry {
        help: "An array of the strings that follow the script's name on the command line.",
        definition: Definition::Arguments,
    },
];

pub(super) const ENTRIES: &[Entry] = builtins! {
    /// The number without its sign, or the modulus of a complex one.
    "abs"("x") => abs, intrinsic Intrinsic::Abs;
    /// -1, 0 or 1, of the same type as `x`. Of a complex number, `x / abs(x)`.
    "sign"("x") => sign, intrinsic Intrinsic::Sign;
    /// `min(max(x, lo), hi)`. It is an error unless `lo <= hi`.
    "clamp"("x", "lo", "hi") => clamp, intrinsic Intrinsic::Clamp;
    /// The greatest common divisor of two ints, never negative.
    "gcd"("a", "b") => gcd;
    /// How many of the int's 64 bits are ones.
    "popcount"("x") => |_, x: i64| Ok(i64::from(x.count_ones())), intrinsic Intrinsic::Popcount;
    /// `a + b` on ints, wrapping around instead of overflowing.
    "wrapping_add"("a", "b") => |_, a: i64, b| Ok(a.wrapping_add(b)),
        intrinsic Intrinsic::WrappingAdd;
    /// `a - b` on ints, wrapping around.
    "wrapping_sub"("a", "b") => |_, a: i64, b| Ok(a.wrapping_sub(b)),
        intrinsic Intrinsic::WrappingSub;
    /// `a * b` on ints, wrapping around.
    "wrapping_mul"("a", "b") => |_, a: i64, b| Ok(a.wrapping_mul(b)),
        intrinsic Intrinsic::WrappingMul;
};

fn abs(vm: &mut Vm, x: Operand) -> Result<Value> {
    if let Some(sizes) = on_short(vm, [x.0], kernels::kernel!(|[x]| (f64::abs(x), true)))? {
        return Ok(sizes);
    }
    let x = Operands::new(vm, "abs", [x.0])?;
    let quickly = match x.arithmetic_kind(&vm.heap)? {
        Some(ItemKind::Float) => Some(x.map(vm, |[x]: [f64; 1]| x.abs())?),
        Some(ItemKind::Complex) => {
            let plain = x.try_map(vm, |[z]: [Complex64; 1]| {
                let (modulus, is_right) = plain_modulus(z);
                (modulus, is_right | ((z.re == 0.0) & (z.im == 0.0)))
            });
            Some(plain?.map_or_else(|| x.call(vm, |[z]| modulus(z)), Ok)?)
        }
        Some(_) => x.try_map(vm, |[x]: [i64; 1]| (x.wrapping_abs(), x != i64::MIN))?,
        None => None,
    };
    let item = |vm: &mut Vm, [x]: [Value; 1]| {
        let result = match Rational::stored(x) {
            Some(exact) if exact.is_negative() => {
                operators::single(vm, BinaryOp::Sub, Value::int(0), x)?
            }
            Some(_) => Some(x),
            None => Intrinsic::Abs.apply(vm, &[x])?,
        };
        result.ok_or_else(|| messages::overflow("abs(int_min)"))
    };
    quickly.map_or_else(|| x.each_number(vm, &item), Ok)
}

/// `z` over its modulus. With one infinite part, it points along that axis.
fn direction(z: Complex64) -> Complex64 {
    match (z.re.is_infinite(), z.im.is_infinite(), modulus(z)) {
        (true, false, _) => Complex64::new(z.re.signum(), 0.0),
        (false, true, _) => Complex64::new(0.0, z.im.signum()),
        (false, false, f64::INFINITY) => direction(z * 0.5),
        (_, _, 0.0) => z,
        (_, _, modulus) if modulus < f64::MIN_POSITIVE => direction(z / f64::EPSILON),
        (_, _, modulus) => z / modulus,
    }
}

fn sign(vm: &mut Vm, x: Operand) -> Result<Value> {
    let x = Operands::new(vm, "sign", [x.0])?;
    match x.arithmetic_kind(&vm.heap)? {
        Some(ItemKind::Float) => {
            x.map(vm, |[x]: [f64; 1]| if x.abs() > 0.0 { 1f64.copysign(x) } else { x })
        }
        Some(ItemKind::Complex) => x.call(vm, |[z]: [Complex64; 1]| direction(z)),
        Some(_) => x.map(vm, |[x]: [i64; 1]| (x >> 63) | i64::from(x != 0)),
        None => x.each_number(vm, &|vm, [x]| match Rational::stored(x) {
            Some(exact) => {
                Ok(Value::int(if exact.is_negative() { -1 } else { (!exact.is_zero()).into() }))
            }
            None => Intrinsic::Sign.apply(vm, &[x])?.map_or_else(|| sign(vm, Operand(x)), Ok),
        }),
    }
}

fn clamp(vm: &mut Vm, x: Operand, lo: Operand, hi: Operand) -> Result<Value> {
    let all = Operands::new(vm, "clamp", [x.0, lo.0, hi.0])?;
    let are_bounds_exact = |vm: &Vm| all.all[1..].iter().all(|it| it.is_exact_in_floats(&vm.heap));
    let quickly = match all.arithmetic_kind(&vm.heap)? {
        Some(ItemKind::Complex) => all.real_kind(&vm.heap).map(|_| None)?,
        Some(ItemKind::Int) => {
            all.try_map(vm, |[x, lo, hi]: [i64; 3]| (x.max(lo).min(hi), lo <= hi))?
        }
        Some(_) if are_bounds_exact(vm) => {
            all.try_map(vm, |[x, lo, hi]| (kernels::min(kernels::max(x, lo), hi), lo <= hi))?
        }
        _ => None,
    };
    let item = |vm: &mut Vm, [x, lo, hi]: [Value; 3]| {
        if !compare_whole(vm, Comparison::Le, lo, hi)? {
            let (lo, hi) = (brief(lo), brief(hi));
            return Err(Error::new(format!(
                "`clamp` needs `lo <= hi`, but they are {lo} and {hi}"
            )));
        }
        better(vm, Ordering::Less, better(vm, Ordering::Greater, x, lo)?, hi)
    };
    quickly.map_or_else(|| all.each_number(vm, &item), Ok)
}

fn gcd(_: &mut Vm, a: i64, b: i64) -> Result<i64> {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    i64::try_from(a).map_err(|_| messages::overflow("the greatest common divisor"))
}
