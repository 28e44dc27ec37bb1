//! What Cone makes of the cases that the runtime leaves open, which its checker leaves few of.

use sinter_runtime::bytecode::{BinaryOp, Operation};
use sinter_runtime::{CallProblem, Error, Language, Result, Rule, Tags, Value, Vm};

use super::builtins::import_u64;
use super::types::Scalar;
use crate::builtin::messages;
use crate::builtin::print::brief;
use crate::frontend::linker;
use crate::frontend::native::redefined_type;

pub(super) struct Cone;

impl Language for Cone {
    fn fallback(&self, _vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        Err(match (operation, inputs) {
            (Operation::Binary(_), [_, divisor]) if *divisor == Value::int(0) => {
                Error::new("division by zero")
            }
            // The quotient wraps.
            (Operation::Binary(BinaryOp::Quot), &[least, _]) if least == Value::int(i64::MIN) => {
                return Ok(least);
            }
            (Operation::Check(contract), &[value, ..]) => match (&contract.rule, import_u64(value))
            {
                (_, Some(bits)) if contract.written == Scalar::U64.to_string() => return Ok(bits),
                (Rule::Number { tags: Tags::FLOAT, .. }, Some(bits)) => {
                    return Ok(Value::float(bits.as_int().unwrap_or_default() as u64 as f64));
                }
                _ => {
                    messages::broken_contract(contract, &format!("`{}`", brief(value)), value.tag())
                }
            },
            (Operation::Load(variable), _) => {
                Error::new(format!("`{}` has no value yet", variable.name))
                    .with_help("a global can be read only after the top level has given it one")
            }
            (Operation::CallC(function), _) => linker::misfit(function, inputs),
            _ => redefined_type(),
        })
    }

    fn refuse_call(&self, _callee: Value, _problem: CallProblem) -> Error {
        redefined_type()
    }

    fn catch(&self, _vm: &mut Vm, _error: Error) -> Value {
        unreachable!("Cone has no handlers")
    }
}
