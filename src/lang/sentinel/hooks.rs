//! What Sentinel makes of the cases that the runtime leaves open: mostly `undefined`, or an error.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};
use sinter_runtime::{CallProblem, Error, Key, Language, Result, Str, Tags, Value, View, Vm};

use super::ast::Operator;
use super::builtins::decimal::Decimal;
use super::values::{self, UNDEFINED, brief, kind};
use crate::builtin::{Caught, messages};

pub(super) struct Sentinel;

impl Language for Sentinel {
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        match (operation, inputs) {
            (Operation::Truth, _) => Ok(Value::bool(false)),
            (Operation::Load(_), _) => Ok(UNDEFINED),
            (Operation::SetIndex, &[container, key, value]) => set_index(vm, container, key, value),
            (Operation::RangeBound, &[bound]) => {
                Err(Error::new(format!("`range` takes ints, not {}", kind(bound))))
            }
            _ if inputs.contains(&UNDEFINED) => Ok(UNDEFINED),
            (Operation::Unary(_), &[x]) => match x.as_int() {
                Some(int) => Ok(Value::int(int.wrapping_neg())),
                None => Err(Error::new(format!("cannot apply `-` to {}", kind(x)))),
            },
            (&Operation::Binary(op), &[a, b]) => arithmetic(vm, op, a, b),
            (&Operation::Compare(comparison), &[a, b]) => compare(vm, comparison, a, b),
            (Operation::Index, &[container, key]) => index(vm, container, key),
            _ => unreachable!("the runtime covers every case of the other operations"),
        }
    }

    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error {
        match callee.as_closure() {
            Some(closure) => messages::wrong_arguments(closure.function().signature(), &problem),
            None if callee == UNDEFINED => Error::new("cannot call undefined")
                .with_help("a function can be called only after its assignment has run"),
            None => Error::new(format!("cannot call {}", kind(callee))),
        }
    }

    fn catch(&self, vm: &mut Vm, error: Error) -> Value {
        Caught::wrap(&mut vm.heap, error)
    }
}

fn arithmetic(vm: &mut Vm, op: BinaryOp, a: Value, b: Value) -> Result<Value> {
    let is_sum = op == BinaryOp::WrappingAdd;
    let help = match (a.view(), b.view()) {
        (View::Str(a), View::Str(b)) if is_sum => {
            return Ok(Str::join(&mut vm.heap, a, b)?.into());
        }
        (View::Array(a), View::Array(b)) if is_sum => {
            let joined = a.slice(&mut vm.heap, 0..a.len())?;
            return joined.extend(&mut vm.heap, &b).map(|()| joined.into());
        }
        (View::Int(_), View::Int(0)) => return Err(Error::new("division by zero")),
        (View::Int(a), View::Int(b)) if op == BinaryOp::Quot => {
            return Ok(Value::int(a.wrapping_div(b)));
        }
        (View::Int(a), View::Int(b)) => return Ok(Value::int(a.wrapping_rem(b))),
        (View::Array(_), _) if is_sum => Some("to add one item, write `append(list, item)`"),
        (View::Str(_), _) | (_, View::Str(_)) if is_sum => Some("convert with `string(x)`"),
        _ if Decimal::of(a).or(Decimal::of(b)).is_some() => {
            Some("a decimal has methods instead: `a.add(b)`")
        }
        _ => None,
    };
    let symbol = Operator::Arithmetic(op).symbol();
    let error = Error::new(format!("cannot apply `{symbol}` to {} and {}", kind(a), kind(b)));
    Err(help.into_iter().fold(error, Error::with_help))
}

fn compare(vm: &Vm, comparison: Comparison, a: Value, b: Value) -> Result<Value> {
    if comparison.is_equality() {
        let holds = |equal| Value::bool(equal == (comparison == Comparison::Eq));
        Ok(values::equal(vm, a, b)?.map_or(UNDEFINED, holds))
    } else if a.tag() == b.tag() {
        let symbol = Operator::Compare(comparison).symbol();
        Err(Error::new(format!("cannot apply `{symbol}` to {} and {}", kind(a), kind(b)))
            .with_help("only numbers and strings have an order"))
    } else {
        Ok(UNDEFINED)
    }
}

/// Where `key` points in a list or string of that length, counting back from the end if negative.
pub(super) fn position(key: Value, length: usize) -> Result<Option<usize>> {
    let index = key
        .as_int()
        .ok_or_else(|| Error::new(format!("an index must be an int, not {}", kind(key))))?;
    let index = if index < 0 { index + length as i64 } else { index };
    Ok(usize::try_from(index).ok().filter(|&index| index < length))
}

fn index(vm: &mut Vm, container: Value, key: Value) -> Result<Value> {
    match (container.view(), Decimal::of(container), key.as_str()) {
        (View::Nil | View::Map(_), ..) => Ok(UNDEFINED),
        (View::Array(list), _, None) => {
            Ok(position(key, list.len())?.and_then(|index| list.get(index)).unwrap_or(UNDEFINED))
        }
        (_, Some(decimal), Some(name)) => decimal.property(vm, name.as_str()),
        (.., Some(_)) => {
            Err(Error::new(format!("cannot select {} from {}", brief(key), kind(container))))
        }
        _ => Err(Error::new(format!("cannot index {}", kind(container)))),
    }
}

fn set_index(vm: &mut Vm, container: Value, key: Value, value: Value) -> Result<Value> {
    match container.view() {
        View::Array(list) => match position(key, list.len())? {
            Some(index) => list.set(&mut vm.heap, index, value).map(|()| Value::NIL),
            None => {
                let (index, length) = (brief(key), list.len());
                let message =
                    format!("index {index} is out of range for a list of length {length}");
                Err(Error::new(message).with_help("to add an item, write `append(list, item)`"))
            }
        },
        View::Map(_) if Key::new(key).is_none() => {
            let shown = if key.is(Tags::FLOAT) { brief(key) } else { kind(key) };
            Err(Error::new(format!("{shown} cannot be the key of a map"))
                .with_help("a key is a bool, a number or a string"))
        }
        _ => Err(Error::new(format!("cannot assign to an index of {}", kind(container)))
            .with_help("only a list or a map can be changed")),
    }
}
