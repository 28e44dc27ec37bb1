//! Exact numbers in Sinter: fractions of any size, with which ints mix.
//!
//! Unlike Railway's, one stays exact even when an int could hold it, so that `exact(2) ** 1000` does not overflow.

use std::iter::Peekable;

use sinter_runtime::bytecode::{BinaryOp, Operation};
use sinter_runtime::ops::{self, Rounding};
use sinter_runtime::{Error, Result, Value, Vm};

use crate::builtin::rational::{self, Calculator, Fraction, Rational};

pub(crate) fn is_exact(value: Value) -> bool {
    Rational::stored(value).is_some()
}

/// An exact number as the nearest float. Anything else stays as it is.
pub(crate) fn approximate(value: Value) -> Value {
    Rational::stored(value).map_or(value, |exact| Value::float(exact.to_float()))
}

/// `None` if there is no such operation. Beside a float or a complex number, an exact one becomes a float.
pub(super) fn binary(vm: &mut Vm, op: BinaryOp, a: Value, b: Value) -> Result<Option<Value>> {
    use BinaryOp::*;
    if !matches!(op, Add | Sub | Mul | Div | FloorDiv | Mod | Pow) {
        return Ok(None);
    }
    let both = Rational::of(a).zip(Rational::of(b));
    let Some((a, b)) = both.filter(|(_, exponent)| op != Pow || exponent.is_int()) else {
        return ops::apply(&mut vm.heap, &Operation::Binary(op), &[approximate(a), approximate(b)]);
    };
    match rational::binary(vm, op, &a, &b)? {
        Ok(result) => rational::keep(&mut vm.heap, result).map(Some),
        Err(refusal) => Err(Error::new(refusal.to_string())),
    }
}

/// Applies `op` to the exact `total` and each of the next items that are exact or ints. The totals on the way stay
/// out of the heap, which would keep them all until the built-in is done.
pub(crate) fn fold(
    vm: &mut Vm,
    op: BinaryOp,
    total: Value,
    items: &mut Peekable<impl Iterator<Item = Value>>,
) -> Result<Value> {
    let (first, mut latest) = (Rational::stored(total).expect("it is exact"), None::<Fraction>);
    while let Some(item) =
        items.next_if(|&item| Rational::of(item).is_some()).and_then(Rational::of)
    {
        vm.poll()?;
        let next = rational::binary(vm, op, latest.as_ref().unwrap_or(&first), &item)?;
        latest = Some(next.map_err(|refusal| Error::new(refusal.to_string()))?);
    }
    latest.map_or(Ok(total), |number| rational::keep(&mut vm.heap, number))
}

/// The whole number, which is exact too.
pub(crate) fn round(vm: &mut Vm, number: &Fraction, rounding: Rounding) -> Result<Value> {
    rational::require_room(&vm.heap, number.bits(), 4)?;
    let (calculator, one) = (Calculator::new(&vm.heap), Fraction::whole(1));
    let floor = calculator.floor_ratio(number, &one)?;
    let goes_up = match rounding {
        _ if number.is_int() => false,
        Rounding::Floor => false,
        Rounding::Ceil => true,
        Rounding::Trunc => number.is_negative(),
        Rounding::Nearest => {
            let rest = calculator.subtract(number, &floor)?;
            let order = calculator.order(&calculator.add(&rest, &rest)?, &one)?;
            order.is_gt() || (order.is_eq() && floor.is_odd())
        }
    };
    let whole = if goes_up { calculator.add(&floor, &one)? } else { floor };
    rational::keep(&mut vm.heap, whole)
}
