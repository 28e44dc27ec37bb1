//! The arithmetic and bit operators on arrays and tensors, and on exact numbers.

use sinter_runtime::bytecode::{BinaryOp, Operation, UnaryOp};
use sinter_runtime::ops::{self, complex};
use sinter_runtime::{Complex64, Error, ItemKind, Result, Tags, Value, Vm};

use super::elementwise::{Operand, Operands};
use super::kernels::{self, SMALL, kernel, small_int};
use super::{exact, masks, mixed};
use crate::builtin::arguments::FromValue;
use crate::builtin::messages;
use crate::library::dense::{Evenness, MANY, on_short};

/// Whether [`binary`] has a meaning for this operation.
pub(crate) fn covers(op: BinaryOp, a: Value, b: Value) -> bool {
    let fits =
        |it: Value| Operand::from_value(it).is_some() || (is_logical(op) && it.is(Tags::BOOL));
    op != BinaryOp::MatMul
        && fits(a)
        && fits(b)
        && [a, b].iter().any(|&it| it.is(MANY) || exact::is_exact(it))
}

fn is_logical(op: BinaryOp) -> bool {
    matches!(op, BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor)
}

/// The operation on two single numbers of any kinds, if it has a result.
pub(crate) fn single(vm: &mut Vm, op: BinaryOp, a: Value, b: Value) -> Result<Option<Value>> {
    if exact::is_exact(a) || exact::is_exact(b) {
        return exact::binary(vm, op, a, b);
    }
    let are_numbers = [a, b].iter().all(|it| it.is(Tags::NUMBER | Tags::COMPLEX));
    if are_numbers { ops::apply(&mut vm.heap, &Operation::Binary(op), &[a, b]) } else { Ok(None) }
}

/// [`binary`] for the commonest operators on [`short`](crate::library::dense::short) operands.
pub(crate) fn of_short(vm: &mut Vm, op: BinaryOp, [a, b]: [Value; 2]) -> Result<Option<Value>> {
    let of_floats = match op {
        BinaryOp::Add => on_short(vm, [a, b], kernel!(|[x, y]: [f64; 2]| (x + y, true))),
        BinaryOp::Sub => on_short(vm, [a, b], kernel!(|[x, y]: [f64; 2]| (x - y, true))),
        BinaryOp::Mul => on_short(vm, [a, b], kernel!(|[x, y]: [f64; 2]| (x * y, true))),
        BinaryOp::Div => on_short(vm, [a, b], kernel!(|[x, y]: [f64; 2]| (x / y, true))),
        BinaryOp::Pow if b == Value::int(2) => {
            on_short(vm, [a], kernel!(|[x]: [f64; 1]| (x * x, true)))
        }
        _ => return Ok(None),
    };
    match (of_floats?, op) {
        (None, BinaryOp::Add) => on_short(vm, [a, b], kernel!(sum)),
        (None, BinaryOp::Sub) => on_short(vm, [a, b], kernel!(difference)),
        (None, BinaryOp::Mul) => on_short(vm, [a, b], kernel!(|[x, y]| product(x, y))),
        (result, _) => Ok(result),
    }
}

/// `refuse` words the error for two items that have no result.
pub(crate) fn binary(
    vm: &mut Vm,
    op: BinaryOp,
    operands: &Operands<2>,
    refuse: &dyn Fn(Value, Value) -> Error,
) -> Result<Value> {
    if is_logical(op)
        && let Some(result) = masks::combine(vm, op, operands)?
    {
        return Ok(result);
    }
    let quickly = match operands.arithmetic_kind(&vm.heap)? {
        Some(ItemKind::Complex) => on_complexes(vm, op, operands)?,
        Some(ItemKind::Float) => on_floats(vm, op, operands)?,
        Some(_) if op != BinaryOp::Div => on_ints(vm, op, operands)?,
        _ if op == BinaryOp::Div && operands.kind().is_some() => on_floats(vm, op, operands)?,
        _ => mixed::binary(vm, op, operands)?,
    };
    let item = |vm: &mut Vm, [a, b]: [Value; 2]| single(vm, op, a, b)?.ok_or_else(|| refuse(a, b));
    quickly.map_or_else(|| operands.each_number(vm, &item), Ok)
}

/// As [`binary`], for a built-in that computes with `+`, `-` or `*`.
pub(crate) fn within(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Value> {
    binary(vm, op, operands, &|_, _| messages::overflow(&format!("an item of `{}`", operands.user)))
}

fn on_floats(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Option<Value>> {
    Ok(Some(match op {
        BinaryOp::Add => operands.map(vm, |[x, y]: [f64; 2]| x + y)?,
        BinaryOp::Sub => operands.map(vm, |[x, y]: [f64; 2]| x - y)?,
        BinaryOp::Mul => operands.map(vm, |[x, y]: [f64; 2]| x * y)?,
        BinaryOp::Div => operands.map(vm, |[x, y]: [f64; 2]| x / y)?,
        BinaryOp::Pow => return float_powers(vm, operands),
        BinaryOp::FloorDiv | BinaryOp::Mod
            if let Some(result) = floor_divide(vm, op, operands)? =>
        {
            result
        }
        _ => return operands.try_call(vm, &|[x, y]| ops::float_binary(op, x, y)),
    }))
}

fn floor_divide(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Option<Value>> {
    operands.try_map(vm, move |[x, y]| {
        let (quotient, remainder, is_right) = kernels::floor_divide(x, y);
        (if op == BinaryOp::Mod { remainder } else { quotient }, is_right)
    })
}

/// A float to an int power has a rule of its own.
fn float_powers(vm: &mut Vm, operands: &Operands<2>) -> Result<Option<Value>> {
    let [base, exponent] = operands.all;
    let of_base = Operands::of(operands.user, [base])?;
    Ok(Some(match (exponent.value.as_int(), exponent.kind, exponent.evenness) {
        (Some(2), ..) => of_base.map(vm, |[x]: [f64; 1]| x * x)?,
        (Some(3), ..) => of_base.map(vm, |[x]: [f64; 1]| x * x * x)?,
        (Some(4), ..) => of_base.map(vm, |[x]: [f64; 1]| (x * x) * (x * x))?,
        (_, Some(ItemKind::Float), Evenness::Even) => {
            return operands.try_call(vm, &|[x, y]| ops::float_binary(BinaryOp::Pow, x, y));
        }
        (.., Evenness::Even) => {
            let power =
                |x, y: f64| ops::binary(BinaryOp::Pow, Value::float(x), Value::int(y as i64));
            return operands.try_call(vm, &|[x, y]| power(x, y)?.as_float());
        }
        _ => return Ok(None),
    }))
}

fn on_complexes(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Option<Value>> {
    Ok(Some(match op {
        BinaryOp::Add => operands.map(vm, |[x, y]: [Complex64; 2]| x + y)?,
        BinaryOp::Sub => operands.map(vm, |[x, y]: [Complex64; 2]| x - y)?,
        BinaryOp::Mul => operands.map(vm, |[x, y]: [Complex64; 2]| x * y)?,
        BinaryOp::Div => operands.map(vm, |[x, y]| complex::divide(x, y))?,
        BinaryOp::Pow if operands.all[1].value == Value::int(2) => {
            operands.map(vm, |[x, _]: [Complex64; 2]| x * x)?
        }
        _ => return operands.try_call(vm, &|[x, y]| complex::binary(op, x, y)),
    }))
}

/// `None` if some pair of items does not give an int.
fn on_ints(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Option<Value>> {
    let is_count = |y: i64| (0..64).contains(&y);
    let vectorised = match op {
        BinaryOp::Add => operands.try_map(vm, sum),
        BinaryOp::Sub => operands.try_map(vm, difference),
        BinaryOp::Mul => operands.try_map(vm, |[x, y]| product(x, y)),
        BinaryOp::Pow if operands.all[1].value == Value::int(2) => {
            operands.try_map(vm, |[x, _]| product(x, x))
        }
        BinaryOp::FloorDiv => operands.try_map(vm, |[x, y]| floor_quotient(x, y)),
        BinaryOp::Mod => operands.try_map(vm, |[x, y]: [i64; 2]| {
            let (quotient, is_right) = floor_quotient(x, y);
            (x.wrapping_sub(quotient.wrapping_mul(y)), is_right)
        }),
        BinaryOp::BitAnd => operands.try_map(vm, |[x, y]: [i64; 2]| (x & y, true)),
        BinaryOp::BitOr => operands.try_map(vm, |[x, y]: [i64; 2]| (x | y, true)),
        BinaryOp::BitXor => operands.try_map(vm, |[x, y]: [i64; 2]| (x ^ y, true)),
        BinaryOp::Shl => operands.try_map(vm, |[x, y]: [i64; 2]| (x << (y & 63), is_count(y))),
        BinaryOp::Shr => operands.try_map(vm, |[x, y]: [i64; 2]| (x >> (y & 63), is_count(y))),
        _ => Ok(None),
    };
    vectorised?.map_or_else(
        || operands.try_call(vm, &|[x, y]| ops::int_binary(op, x, y)),
        |all| Ok(Some(all)),
    )
}

#[inline(always)]
fn sum([x, y]: [i64; 2]) -> (i64, bool) {
    let sum = x.wrapping_add(y);
    (sum, (x ^ sum) & (y ^ sum) >= 0)
}

#[inline(always)]
fn difference([x, y]: [i64; 2]) -> (i64, bool) {
    let difference = x.wrapping_sub(y);
    (difference, (x ^ y) & (x ^ difference) >= 0)
}

/// Floats tell whether it is sure to fit, and unlike the processor's flag they do so in vectors.
#[inline(always)]
fn product(x: i64, y: i64) -> (i64, bool) {
    (x.wrapping_mul(y), (x as f64 * y as f64).abs() < 9e18)
}

/// A quotient that is not whole is at least `1 / x` of itself from the next whole number, so for a small `x`
/// rounding does not take it there.
#[inline(always)]
fn floor_quotient(x: i64, y: i64) -> (i64, bool) {
    let (x, y) = (x as f64, y as f64);
    (small_int((x / y).floor()).0, (x.abs() < SMALL) & (y.abs() < SMALL) & (y != 0.0))
}

/// `-x`, if it is of [`short`](crate::library::dense::short) floats.
pub(crate) fn negate_short(vm: &mut Vm, x: Value) -> Result<Option<Value>> {
    on_short(vm, [x], kernel!(|[x]: [f64; 1]| (-x, true)))
}

/// `-x` or `~x` for an array, a tensor or an exact number. `refuse` words the error for an item that has none.
pub(crate) fn unary(
    vm: &mut Vm,
    op: UnaryOp,
    operand: &Operands<1>,
    refuse: &dyn Fn(Value) -> Error,
) -> Result<Value> {
    let quickly = match (op, operand.arithmetic_kind(&vm.heap)?) {
        (UnaryOp::BitNot, _) if operand.all[0].is_mask(&vm.heap) => {
            Some(operand.map(vm, |[x]: [bool; 1]| !x)?)
        }
        (UnaryOp::BitNot, Some(ItemKind::Int)) => Some(operand.map(vm, |[x]: [i64; 1]| !x)?),
        (UnaryOp::Neg, Some(ItemKind::Int)) => {
            operand.try_map(vm, |[x]: [i64; 1]| (x.wrapping_neg(), x != i64::MIN))?
        }
        (UnaryOp::Neg, Some(ItemKind::Float)) => Some(operand.map(vm, |[x]: [f64; 1]| -x)?),
        (UnaryOp::Neg, Some(ItemKind::Complex)) => Some(operand.map(vm, |[x]: [Complex64; 1]| -x)?),
        _ => None,
    };
    let item = |vm: &mut Vm, [x]: [Value; 1]| {
        let result = match op {
            UnaryOp::Neg if exact::is_exact(x) => single(vm, BinaryOp::Sub, Value::int(0), x)?,
            _ => ops::apply(&mut vm.heap, &Operation::Unary(op), &[x])?,
        };
        result.ok_or_else(|| refuse(x))
    };
    quickly.map_or_else(|| operand.each_number(vm, &item), Ok)
}
