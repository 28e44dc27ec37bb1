//! What Railway makes of the cases that the runtime leaves open: numbers that are not ints, indices
//! that count from the end, and mistakes.

use sinter_runtime::bytecode::{BinaryOp, Operation};
use sinter_runtime::{Array, CallProblem, Error, Gc, Language, Result, Value, Vm};

use super::arithmetic::{self, operands};
use super::ast::Op;
use super::fault::Fault;
use crate::builtin::Caught;
use crate::builtin::messages::{self, kind};
use crate::builtin::print::brief;
use crate::builtin::rational::{self, Calculator, Rational};

pub(super) struct Railway;

impl Language for Railway {
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        match (operation, inputs) {
            (&Operation::Binary(op), &[a, b]) => arithmetic::binary(vm, op, a, b),
            (Operation::Unary(_), &[x]) => arithmetic::binary(vm, BinaryOp::Sub, Value::int(0), x),
            (&Operation::Compare(comparison), &[a, b]) => {
                let [a, b] = operands(Op::Compare(comparison), a, b)?;
                let order = Calculator::new(&vm.heap).order(&a, &b)?;
                Ok(Value::bool(comparison.holds(&order, &std::cmp::Ordering::Equal)))
            }
            // Zero is always an int.
            (Operation::Truth, &[x]) => {
                Ok(Value::bool(x.as_array().is_none_or(|it| !it.is_empty())))
            }
            (Operation::Index, &[array, index]) => item(array, index),
            (Operation::SetIndex, &[array, index, value]) => {
                let (array, position) = locate(array, index)?;
                array.set(&mut vm.heap, position, value).map(|()| Value::NIL)
            }
            (Operation::Check(contract), &[x, ..]) => Err(Error::new(format!(
                "{} must be {}, not {}",
                contract.place,
                contract.written,
                describe(x)
            ))),
            (Operation::Load(variable), _) => {
                Err(Fault::UndefinedVariable.error(format!("`{}` has no value yet", variable.name)))
            }
            _ => unreachable!("the runtime covers every case of the other operations"),
        }
    }

    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error {
        match callee.as_closure() {
            Some(closure) => messages::wrong_arguments(closure.function().signature(), &problem),
            None => Fault::TypeError.error(format!("cannot call {}", describe(callee))),
        }
    }

    fn catch(&self, vm: &mut Vm, error: Error) -> Value {
        Caught::wrap(&mut vm.heap, error)
    }
}

/// A value as it reads in a sentence. Only another language can have put anything else in an array.
pub(super) fn describe(value: Value) -> String {
    match Rational::of(value) {
        Some(_) => format!("the number {}", brief(value)),
        None => kind(value),
    }
}

pub(super) fn item(array: Value, index: Value) -> Result<Value> {
    locate(array, index).map(|(array, position)| array.get(position).unwrap_or(Value::NIL))
}

/// An index is rounded towards zero, and counts from the end if it is negative.
fn locate(array: Value, index: Value) -> Result<(Gc<Array>, usize)> {
    let Some(array) = array.as_array() else {
        return Err(Fault::IndexError.error(format!("cannot index {}", describe(array))));
    };
    let Some(whole) = rational::truncate(index) else {
        return Err(
            Fault::TypeError.error(format!("an index must be a number, not {}", kind(index)))
        );
    };
    let length = array.len();
    let position = if whole < 0 { whole + length as i64 } else { whole };
    match usize::try_from(position) {
        Ok(position) if position < length => Ok((array, position)),
        _ => Err(Fault::IndexError.error(format!(
            "index {} is out of range for an array of length {length}",
            brief(index)
        ))),
    }
}
