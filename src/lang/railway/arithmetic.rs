//! Exact arithmetic, for whatever the runtime's ints cannot do.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Result, Value, Vm};

use super::ast::Op;
use super::fault::Fault;
use crate::builtin::messages::kind;
use crate::builtin::print::brief;
use crate::builtin::rational::{self, Fraction, Rational, Refusal};

pub(super) fn operands(op: Op, a: Value, b: Value) -> Result<[Rational; 2]> {
    let number = |value| {
        Rational::of(value).ok_or_else(|| {
            Fault::TypeError.error(format!("`{}` takes numbers, not {}", op.symbol(), kind(value)))
        })
    };
    Ok([number(a)?, number(b)?])
}

pub(super) fn binary(vm: &mut Vm, op: BinaryOp, left: Value, right: Value) -> Result<Value> {
    let [a, b] = operands(Op::Arithmetic(op), left, right)?;
    let written = || format!("{} {} {}", brief(left), Op::Arithmetic(op).symbol(), brief(right));
    let result = match op {
        BinaryOp::Pow if !b.is_int() && a.is_zero() && b.is_negative() => Err(Refusal::ByZero),
        // Roots are seldom rational, so Railway takes them in floating point.
        BinaryOp::Pow if !b.is_int() => Ok(Fraction::from_float(a.to_float().powf(b.to_float()))
            .ok_or_else(|| {
            Fault::ValueError.error(format!("{} has no finite, real value", written()))
        })?),
        _ => rational::binary(vm, op, &a, &b)?,
    };
    match result {
        Ok(number) => rational::to_value(&mut vm.heap, number),
        Err(Refusal::ByZero) => {
            Err(Fault::ZeroError.error(format!("{} divides by zero", written())))
        }
        Err(too_large) => Err(Fault::ValueError.error(too_large.to_string())),
    }
}
