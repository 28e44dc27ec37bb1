//! What Sakura makes of the cases that the runtime leaves open.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};
use sinter_runtime::{CallProblem, Error, Language, Result, Str, Tags, Value, Vm, ops};

use super::ast::Operator;
use super::paths;
use super::values::{self, kind};
use crate::builtin::{Caught, messages, text};
use crate::frontend::native::new_string;

pub(super) struct Sakura;

impl Language for Sakura {
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        Err(match (operation, inputs) {
            (Operation::Load(_), _) => return Ok(Value::NIL),
            (&Operation::Binary(op), &[a, b]) => return arithmetic(vm, op, a, b),
            (Operation::Compare(Comparison::Eq), &[a, b]) => {
                return Ok(Value::bool(a == b || (a.is(Tags::FOREIGN) && ops::equal(vm, a, b)?)));
            }
            (&Operation::Compare(comparison), &[a, b]) => {
                mismatch(Operator::Compare(comparison), a, b)
            }
            (Operation::Unary(_), &[x]) => match x.to_float() {
                Some(number) => return Ok(Value::float(-number)),
                None => Error::new(format!("cannot apply `-` to {}", kind(x))),
            },
            (Operation::Truth, &[x]) => {
                Error::new(format!("a condition must be a boolean, not {}", kind(x)))
                    .with_help("compare it with something: `x != NULL`")
            }
            (Operation::Check(contract), &[x, ..]) => Error::new(format!(
                "{} must be {}, not {}",
                contract.place,
                contract.written,
                kind(x)
            )),
            (Operation::Iterate, &[x]) => match paths::of(x) {
                Some(folder) => return paths::children(vm, &folder),
                None => Error::new(format!("cannot loop over {}", kind(x))).with_help(
                    match x.is(Tags::NUMBER) {
                        true => "to count, write `range(n)`",
                        false => "`for` takes an iterable, a string or the path of a folder",
                    },
                ),
            },
            // A map can come from another language, inside an iterable.
            (Operation::HasItem, _) => {
                Error::new("a key was added to or removed from the map during this loop")
            }
            _ => unreachable!("the runtime covers every case of the other operations"),
        })
    }

    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error {
        match callee.as_closure() {
            Some(closure) => messages::wrong_arguments(closure.function().signature(), &problem),
            None => Error::new(format!("cannot call {}", kind(callee))),
        }
    }

    fn catch(&self, vm: &mut Vm, error: Error) -> Value {
        Caught::wrap(&mut vm.heap, error)
    }
}

fn mismatch(operator: Operator, a: Value, b: Value) -> Error {
    let error =
        Error::new(format!("cannot apply `{}` to {} and {}", operator.symbol(), kind(a), kind(b)));
    match operator {
        _ if a.is_nil() || b.is_nil() => {
            error.with_help("a name that is not declared, or an omitted argument, is NULL")
        }
        Operator::Arithmetic(BinaryOp::Mul) if b.is(Tags::STR) => {
            error.with_help("to repeat a string, put it on the left")
        }
        Operator::Arithmetic(BinaryOp::Div) if a.is(Tags::FOREIGN) => {
            error.with_help("to extend a path, write `PATH $(base)/name`")
        }
        _ => error,
    }
}

fn arithmetic(vm: &mut Vm, op: BinaryOp, a: Value, b: Value) -> Result<Value> {
    match (op, a.as_str(), a.to_float(), b.to_float()) {
        (_, _, Some(a), Some(b)) => {
            Ok(ops::float_binary(op, a, b).map_or(Value::NIL, Value::float))
        }
        (BinaryOp::Add, ..) if a.is(Tags::STR) || b.is(Tags::STR) => {
            let (a, b) = (values::to_string(vm, a)?, values::to_string(vm, b)?);
            Ok(Str::join(&mut vm.heap, a, b)?.into())
        }
        (BinaryOp::Mul, Some(_), _, Some(count)) if count < 0.0 => {
            Err(Error::new("cannot repeat a string a negative number of times"))
        }
        (BinaryOp::Mul, Some(text), _, Some(count)) => {
            let repeated = text::repeat(vm, text.as_str(), count as usize)?;
            new_string(vm, &repeated)
        }
        _ => Err(mismatch(Operator::Arithmetic(op), a, b)),
    }
}
