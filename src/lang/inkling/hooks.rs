//! What Inkling makes of the cases that the runtime leaves open: an index that misses, and a value
//! from another language that is not what a parameter wants.

use sinter_runtime::bytecode::Operation;
use sinter_runtime::{
    Array, CallProblem, Contract, Error, Language, Result, Rule, Tags, Value, View, Vm,
};

use super::types::{listing, numeral};
use crate::builtin::limits::with_capacity;
use crate::builtin::messages::{self, count};
use crate::builtin::print::brief;
use crate::frontend::native::redefined_type;
use crate::source::did_you_mean;

pub(super) struct Inkling;

impl Language for Inkling {
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        Err(match (operation, inputs) {
            (Operation::Check(contract), &[value, ..]) => return convert(vm, contract, value),
            (Operation::Field(name), &[object]) => missing_field(object, name),
            (Operation::Index, &[container, key]) => match (container.as_array(), key.view()) {
                (_, View::Str(name)) => missing_field(container, name.as_str()),
                (Some(array), _) => bad_index(key.to_float().unwrap_or(f64::NAN), array.len()),
                _ => redefined_type(),
            },
            _ => redefined_type(),
        })
    }

    fn refuse_call(&self, _callee: Value, _problem: CallProblem) -> Error {
        redefined_type()
    }

    fn catch(&self, _vm: &mut Vm, _error: Error) -> Value {
        unreachable!("Inkling has no handlers")
    }
}

/// Inkling's `true` and `false` are 1 and 0, and its arrays of numbers hold only floats.
fn convert(vm: &mut Vm, contract: &Contract, value: Value) -> Result<Value> {
    let number = |value: Value| value.to_float().or(value.as_bool().map(f64::from));
    let refuse = |place: &str, wanted: &str, value| {
        Error::new(format!("{place} must be {wanted}, not {}", shown(value)))
    };
    let converted = match (&contract.rule, number(value), value.as_array()) {
        (Rule::Number { .. }, Some(number), _) => {
            contract.rule.admit(&mut vm.heap, Value::float(number))?
        }
        (Rule::Items(Tags::FLOAT), _, Some(array)) => {
            let float = |(index, item)| {
                let place = || format!("item {index} of {}", contract.place);
                number(item).ok_or_else(|| refuse(&place(), "a number", item))
            };
            let mut floats = with_capacity(&mut vm.heap, array.len())?;
            for item in array.iter().enumerate() {
                vm.heap.check_stop()?;
                floats.push(float(item)?);
            }
            Some(Array::from_floats(&mut vm.heap, &floats)?.into())
        }
        _ => None,
    };
    converted.ok_or_else(|| refuse(&contract.place, &contract.written, value))
}

fn shown(value: Value) -> String {
    match value.view() {
        View::Nil => "null".into(),
        View::Float(number) => numeral(number),
        View::Bool(_) | View::Int(_) | View::Str(_) => brief(value),
        View::Array(array) => format!("an array of {}", count(array.len(), "item")),
        View::Map(_) | View::Struct(_) => "a structure".into(),
        _ => messages::kind(value),
    }
}

fn missing_field(object: Value, name: &str) -> Error {
    const MOST_SEARCHED: usize = 100;
    const LONGEST: usize = 200;
    let names: Vec<String> = match object.view() {
        View::Map(map) => (map.iter().take(MOST_SEARCHED))
            .filter_map(|(key, _)| Some(key.as_str()?.as_str().chars().take(LONGEST).collect()))
            .collect(),
        View::Struct(it) => it.shape().fields().iter().map(ToString::to_string).collect(),
        _ => return redefined_type(),
    };
    let all =
        || (!names.is_empty()).then(|| format!("there are: {}", listing(names.iter().cloned())));
    let near = names.iter().find(|given| did_you_mean(given, [name]).is_some());
    let help = near.map(|given| format!("is `{given}` meant to be `{name}`?")).or_else(all);
    help.into_iter().fold(Error::new(format!("the field `{name}` is missing")), Error::with_help)
}

pub(super) fn bad_index(index: f64, length: usize) -> Error {
    let shown = numeral(index);
    if index.fract() != 0.0 {
        return Error::new(format!("index {shown} is not a whole number"))
            .with_help("round it with `Math.Floor`");
    }
    Error::new(format!("index {shown} is out of range for an array of length {length}"))
        .with_help(format!("the indices are from 0 to {}", length.saturating_sub(1)))
}
