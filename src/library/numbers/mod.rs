//! Constants, rounding, and the functions that treat ints as ints.

pub(super) mod convert;
pub(super) mod maths;

use std::cmp::Ordering;
use std::f64::consts::{PI, TAU};

use sinter_runtime::ops::{self, Intrinsic, Rounding};
use sinter_runtime::{Error, Items, Result, Tags, Value, Vm};

use crate::builtin::arguments::{FromValue, Number, refuse};
use crate::builtin::collection::{Collection, Sequence};
use crate::builtin::order::order_for_sorting;
use crate::builtin::print::brief;
use crate::builtin::{Definition, Entry, messages};
use crate::library::arithmetic::elementwise::{Mapped, Operand, each, map_inline};
use crate::library::matrices::flattened;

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
    /// The largest int that is not above `x`.
    "floor"("x") => |vm, x| each(vm, "floor", [x], |_, [x]| to_int(x, Rounding::Floor)),
        intrinsic Intrinsic::ToInt(Rounding::Floor);
    /// The smallest int that is not below `x`.
    "ceil"("x") => |vm, x| each(vm, "ceil", [x], |_, [x]| to_int(x, Rounding::Ceil)),
        intrinsic Intrinsic::ToInt(Rounding::Ceil);
    /// The int that is `x` without its fraction.
    "trunc"("x") => |vm, x| each(vm, "trunc", [x], |_, [x]| to_int(x, Rounding::Trunc)),
        intrinsic Intrinsic::ToInt(Rounding::Trunc);
    /// The nearest int or, with `digits`, the nearest float of that many decimal places. Ties go to even.
    "round"("x", "digits?") => |vm, x, digits| each(vm, "round", [x], |_, [x]| round(x, digits)),
        intrinsic Intrinsic::ToInt(Rounding::Nearest);
    /// The number without its sign.
    "abs"("x") => abs, intrinsic Intrinsic::Abs;
    /// -1, 0 or 1, of the same type as `x`.
    "sign"("x") => |vm, x| each(vm, "sign", [x], sign), intrinsic Intrinsic::Sign;
    /// `min(max(x, lo), hi)`. It is an error unless `lo <= hi`.
    "clamp"("x", "lo", "hi") => |vm, x, lo, hi| each(vm, "clamp", [x, lo, hi], clamp),
        intrinsic Intrinsic::Clamp;
    /// The least of the arguments, or of the items of one collection. A float if any is, and NaN if any is.
    "min"("x", "...more") => |vm, x, more| extreme(vm, "min", x, more, Ordering::Less),
        intrinsic Intrinsic::Min;
    /// The greatest, as `min` finds the least. Both also take strings, or tuples.
    "max"("x", "...more") => |vm, x, more| extreme(vm, "max", x, more, Ordering::Greater),
        intrinsic Intrinsic::Max;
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

/// Leaves the meaning to the runtime, which defines it for both tiers. `failure` covers what it does not.
fn intrinsic<const N: usize>(
    vm: &mut Vm,
    which: Intrinsic,
    numbers: &[Number; N],
    failure: impl FnOnce() -> Error,
) -> Result<Number> {
    which.apply(vm, &numbers.map(Value::from))?.and_then(Number::from_value).ok_or_else(failure)
}

pub(super) fn to_int(x: Number, rounding: Rounding) -> Result<i64> {
    match x {
        Number::Int(int) => Ok(int),
        Number::Float(float) => ops::exact_int(rounding.apply(float))
            .ok_or_else(|| Error::new(format!("{} does not fit in an int", brief(x.into())))),
    }
}

fn round(x: Number, digits: Option<i64>) -> Result<Number> {
    match digits {
        None => to_int(x, Rounding::Nearest).map(Number::Int),
        Some(digits) => Ok(Number::Float(round_to_digits(x.to_float(), digits.clamp(-400, 400)))),
    }
}

/// Goes through decimal text, which is exact. Scaling by a power of ten would round twice.
fn round_to_digits(x: f64, digits: i64) -> f64 {
    let text = match usize::try_from(digits) {
        _ if !x.is_finite() => return x,
        Ok(places) => format!("{x:.places$}"),
        Err(_) => {
            let (whole, dropped) =
                (format!("{:.0}", x.abs().trunc()), digits.unsigned_abs() as usize);
            match whole.len().cmp(&dropped) {
                Ordering::Greater => format!("{x:.*e}", whole.len() - dropped - 1),
                // No digit is kept, so the choice is between 0 and the next power of ten.
                Ordering::Equal
                    if whole.trim_end_matches('0') > "5"
                        || whole.starts_with('5') && x.fract() != 0.0 =>
                {
                    format!("1e{dropped}")
                }
                _ => "0".to_owned(),
            }
        }
    };
    text.parse().unwrap_or(x).copysign(x)
}

fn abs(vm: &mut Vm, x: Operand) -> Result<Mapped<Number>> {
    if x.is_float(&vm.heap)
        && let Mapped::Many(floats) = map_inline(vm, "abs", x, f64::abs)?
    {
        return Ok(Mapped::Many(floats));
    }
    each(vm, "abs", [x], |vm, x| {
        intrinsic(vm, Intrinsic::Abs, &x, || messages::overflow("abs(int_min)"))
    })
}

fn sign(vm: &mut Vm, [x]: [Number; 1]) -> Result<Number> {
    intrinsic(vm, Intrinsic::Sign, &[x], || unreachable!("every number has a sign"))
}

fn clamp(vm: &mut Vm, [x, lo, hi]: [Number; 3]) -> Result<Number> {
    let failure = || {
        Error::new(format!(
            "`clamp` needs `lo <= hi`, but they are {} and {}",
            brief(lo.into()),
            brief(hi.into())
        ))
    };
    intrinsic(vm, Intrinsic::Clamp, &[x, lo, hi], failure)
}

fn extreme(vm: &mut Vm, name: &str, x: Value, more: &[Value], wanted: Ordering) -> Result<Value> {
    let numbers = if wanted.is_lt() { ops::min } else { ops::max };
    let better = |vm: &Vm, best, item| match numbers(best, item) {
        Some(number) => vm.poll().map(|()| number),
        None => Ok(if order_for_sorting(vm, item, best)? == wanted { item } else { best }),
    };
    if !more.is_empty() {
        return more.iter().try_fold(x, |best, &item| better(vm, best, item));
    }
    let items = Collection::from_value(flattened(vm, x)?)
        .ok_or_else(|| refuse(name, "x", "a collection if it is alone", x))?
        .sequence(vm)?;
    if let Sequence::Array(array) = items {
        let of_ints = |ints: &[i64]| {
            if wanted.is_lt() { ints.iter().min() } else { ints.iter().max() }
                .copied()
                .map(Value::int)
        };
        let of_floats = |floats: &[f64]| extreme_float(floats.iter().copied(), wanted);
        let choose = |a, b| numbers(a, b).unwrap_or(a);
        let best = match array.items(&vm.heap) {
            Items::Ints(ints) => vm.heap.until_stopped(ints).filter_map(of_ints).reduce(choose),
            Items::Floats(floats) | Items::Mixed { floats, .. } if !array.all_are(Tags::INT) => {
                vm.heap.until_stopped(floats).filter_map(of_floats).reduce(choose)
            }
            _ => None,
        };
        if let Some(best) = best {
            return vm.poll().map(|()| best);
        }
    }
    let first =
        items.get(0).ok_or_else(|| Error::new(format!("`{name}` needs at least one item")))?;
    if !first.is(Tags::NUMBER | Tags::STR | Tags::TUPLE) {
        return Err(messages::wrong_item(name, "numbers, strings or tuples", first));
    }
    items.iter().try_fold(first, |best, item| better(vm, best, item))
}

/// Most items plainly lose to the best so far, which takes one comparison to see.
fn extreme_float(floats: impl Iterator<Item = f64>, wanted: Ordering) -> Option<Value> {
    let settle = |choose: fn(Value, Value) -> Option<Value>, best: f64, item: f64| {
        choose(Value::float(best), Value::float(item)).and_then(Value::as_float).unwrap_or(best)
    };
    let best = match wanted {
        Ordering::Less => floats.reduce(|a, b| if a < b { a } else { settle(ops::min, a, b) }),
        _ => floats.reduce(|a, b| if a > b { a } else { settle(ops::max, a, b) }),
    };
    best.map(Value::float)
}

fn gcd(_: &mut Vm, a: i64, b: i64) -> Result<i64> {
    let (mut a, mut b) = (a.unsigned_abs(), b.unsigned_abs());
    while b != 0 {
        (a, b) = (b, a % b);
    }
    i64::try_from(a).map_err(|_| messages::overflow("the greatest common divisor"))
}
