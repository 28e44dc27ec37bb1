//! Rounding to whole numbers and to decimal places.
//!
//! A number or an array gives ints. A tensor keeps its kind, so one of floats may hold NaN.

use std::cmp::Ordering;

use sinter_runtime::ops::{self, Intrinsic, Rounding};
use sinter_runtime::{Complex64, Error, ItemKind, Result, Value, Vm};

use super::maths::approximated;
use crate::builtin::Entry;
use crate::builtin::print::brief;
use crate::builtin::rational::Rational;
use crate::library::arithmetic::elementwise::{Operand, Operands};
use crate::library::arithmetic::exact;
use crate::library::arithmetic::kernels::{SMALL, small_int};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The largest int that is not above `x`.
    "floor"("x") => |vm, x| whole(vm, "floor", x, Rounding::Floor), intrinsic Intrinsic::ToInt(Rounding::Floor);
    /// The smallest int that is not below `x`.
    "ceil"("x") => |vm, x| whole(vm, "ceil", x, Rounding::Ceil), intrinsic Intrinsic::ToInt(Rounding::Ceil);
    /// The int that is `x` without its fraction.
    "trunc"("x") => |vm, x| whole(vm, "trunc", x, Rounding::Trunc), intrinsic Intrinsic::ToInt(Rounding::Trunc);
    /// The nearest int or, with `digits`, the nearest float of that many decimal places. Ties go to even.
    "round"("x", "digits?") => round, intrinsic Intrinsic::ToInt(Rounding::Nearest);
};

/// Evaluates `$body` with `$round` as a function that does just that rounding, so that a loop of it has no branch.
macro_rules! with_rounding {
    ($rounding:expr, $round:ident => $body:expr) => {
        with_rounding!($rounding, $round => $body, Floor, Ceil, Trunc, Nearest)
    };
    ($rounding:expr, $round:ident => $body:expr, $($each:ident),+) => {
        match $rounding {
            $(Rounding::$each => {
                let $round = |x: f64| Rounding::$each.apply(x);
                $body
            })+
        }
    };
}

fn whole(vm: &mut Vm, user: &str, x: Operand, rounding: Rounding) -> Result<Value> {
    let x = Operands::new(vm, user, [x.0])?;
    match x.arithmetic_kind(&vm.heap)? {
        Some(ItemKind::Complex) if rounding == Rounding::Nearest => round_to(vm, &x, 0),
        // Adding zero gives the 0.0 that the int would.
        Some(ItemKind::Float) if x.shape.axes() > 1 => {
            with_rounding!(rounding, round => x.map(vm, |[x]| round(x) + 0.0))
        }
        _ => to_ints(vm, &x, rounding, &|vm, x| match Rational::stored(x) {
            Some(number) => exact::round(vm, &number, rounding),
            None => Err(Error::new(format!("`{user}` needs real numbers, not complex ones"))),
        }),
    }
}

/// `other` gets the items that are no ints, floats or bools.
pub(super) fn to_ints(
    vm: &mut Vm,
    x: &Operands<1>,
    rounding: Rounding,
    other: &dyn Fn(&mut Vm, Value) -> Result<Value>,
) -> Result<Value> {
    let quickly = match x.kind() {
        Some(ItemKind::Bool | ItemKind::Int) => Some(x.map(vm, |[x]: [i64; 1]| x)?),
        Some(ItemKind::Float) => {
            with_rounding!(rounding, round => x.try_map(vm, |[x]| small_int(round(x))))?
        }
        _ => None,
    };
    let item = |vm: &mut Vm, [x]: [Value; 1]| match x.as_float() {
        Some(float) => (ops::exact_int(rounding.apply(float)).map(Value::int))
            .ok_or_else(|| Error::new(format!("{} does not fit in an int", brief(x)))),
        None => x.as_int().map_or_else(|| other(vm, x), |_| Ok(x)),
    };
    quickly.map_or_else(|| x.each_number(vm, &item), Ok)
}

fn round(vm: &mut Vm, x: Operand, digits: Option<i64>) -> Result<Value> {
    let Some(digits) = digits else { return whole(vm, "round", x, Rounding::Nearest) };
    let x = approximated(vm, "round", [x])?;
    round_to(vm, &x, digits.clamp(-400, 400))
}

fn round_to(vm: &mut Vm, x: &Operands<1>, digits: i64) -> Result<Value> {
    // Only these powers of ten are floats exactly.
    let scale =
        if (0..=22).contains(&digits) { 10u128.pow(digits as u32) as f64 } else { f64::NAN };
    let round = move |x: f64| match by_scaling(x, scale) {
        (rounded, true) => rounded,
        _ => by_text(x, digits),
    };
    if x.kind() == Some(ItemKind::Complex) {
        return x.call(vm, |[z]: [Complex64; 1]| Complex64::new(round(z.re), round(z.im)));
    }
    let quickly = x.try_map(vm, move |[x]| by_scaling(x, scale))?;
    quickly.map_or_else(|| x.call(vm, |[x]| round(x)), Ok)
}

/// Also says whether it is right. Rounding the product misleads only if that makes it a tie, and then what was
/// rounded away decides.
#[inline(always)]
fn by_scaling(x: f64, scale: f64) -> (f64, bool) {
    let scaled = x * scale;
    let (lost, nearest) = (x.mul_add(scale, -scaled), scaled.round_ties_even());
    let is_false_tie = ((scaled - nearest).abs() == 0.5) & (lost != 0.0);
    let whole = if is_false_tie { scaled + 0.5f64.copysign(lost) } else { nearest };
    ((whole / scale).copysign(x), (scaled.abs() < SMALL) | x.is_nan())
}

/// Goes through decimal text, which is exact.
fn by_text(x: f64, digits: i64) -> f64 {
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

#[cfg(test)]
mod tests {
    use super::{by_scaling, by_text};

    #[test]
    fn scaling_rounds_as_decimal_text_does() {
        for (digits, n) in (0..8).flat_map(|digits| (-3000..3000).map(move |n| (digits, n))) {
            let scale = 10f64.powi(digits);
            let tie = (f64::from(n) + 0.5) / scale;
            for x in [tie, tie.next_up(), tie.next_down(), tie * 1e5, tie / 3.0] {
                let (rounded, is_right) = by_scaling(x, scale);
                assert!(
                    is_right && rounded.to_bits() == by_text(x, digits.into()).to_bits(),
                    "{x} to {digits}"
                );
            }
        }
    }
}
