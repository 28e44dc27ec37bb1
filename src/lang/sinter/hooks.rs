//! What Sinter makes of the cases that the runtime leaves open. Nearly all of them are errors, so
//! this is where most run-time messages are worded.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation, UnaryOp};
use sinter_runtime::{
    CallProblem, Error, Key, Language, Name, Result, Str, Tags, Value, View, Vm, ops,
};

use super::{advice, ast};
use crate::builtin::messages::{self, count, kind};
use crate::builtin::print::brief;
use crate::builtin::rational::Rational;
use crate::builtin::{Caught, order};
use crate::frontend::linker;
use crate::host::Host;
use crate::library::arithmetic::elementwise::{self, MANY};
use crate::library::arithmetic::in_place;
use crate::library::matrices::{self, product};
use crate::library::{self};
use crate::source::did_you_mean;

pub(super) struct Sinter;

impl Language for Sinter {
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        Err(match (operation, inputs) {
            (&Operation::Binary(op), &[a, b]) if elementwise::covers(op, a, b) => {
                let refuse = |a, b| bad_binary(op, a, b);
                return elementwise::binary(vm, (op, ast::symbol(op)), [a, b], refuse);
            }
            (Operation::Binary(BinaryOp::MatMul), &[a, b]) if a.is(MANY) && b.is(MANY) => {
                return product::multiply(vm, a, b);
            }
            (Operation::Unary(UnaryOp::Neg), &[x]) if x.is(MANY) => {
                return elementwise::negate(vm, x, |x| bad_unary(UnaryOp::Neg, x));
            }
            (_, &[object, ..])
                if is_indexing(operation)
                    && let Some(matrix) = object.as_matrix() =>
            {
                return matrices::index_slowly(vm, matrix, operation, &inputs[1..]);
            }
            (&Operation::Compare(comparison), &[a, b]) => {
                return compare(vm, comparison, a, b).map(Value::bool);
            }
            (Operation::Index, &[container, key]) => {
                match key.as_range().filter(|range| range.step() == 1) {
                    Some(range) if !container.is(Tags::MAP) => {
                        let end = Some(Value::int(range.stop()));
                        return library::slice(
                            vm,
                            container,
                            Value::int(range.start()),
                            end,
                            range.is_inclusive(),
                        );
                    }
                    _ => bad_index(container, key),
                }
            }
            (Operation::Field(name), &[object]) => return field(vm, object, name),
            (&Operation::Unary(op), &[x]) => bad_unary(op, x),
            (&Operation::Binary(op), &[a, b]) => bad_binary(op, a, b),
            (Operation::Truth, &[x]) => bad_condition(x),
            (Operation::Check(contract), &[x, ..]) => {
                messages::broken_contract(contract, &format!("`{}`", brief(x)), x.tag())
            }
            (Operation::SetIndex, &[container, ..]) if container.is(Tags::STR | Tags::TUPLE) => {
                Error::new(format!("cannot change {}", kind(container)))
                    .with_help("make a new one, or use an array")
            }
            (Operation::SetIndex, &[container, key, _]) => bad_index(container, key),
            (Operation::SetField(name), &[object, value]) => {
                bad_field_assignment(object, name, value)
            }
            (&Operation::Unpack(wanted), &[x]) => bad_unpacking(x, wanted as usize),
            (Operation::NewRange { .. }, &[start, end]) => {
                messages::not_for_a_range(if start.is(Tags::INT) { end } else { start })
            }
            (Operation::RangeBound, &[x]) => messages::not_for_a_range(x),
            (Operation::Iterate, &[x]) => {
                let help = if x.is(Tags::INT) {
                    "to count, use a range: `0..n`"
                } else if x.is(Tags::MATRIX) {
                    "loop over `0..m.rows`, and take `row(m, i)`"
                } else {
                    "`for` takes a range, array, tuple, string or map"
                };
                Error::new(format!("cannot loop over {}", kind(x))).with_help(help)
            }
            (Operation::HasItem, _) => {
                Error::new("a key was added to or removed from the map during this loop")
                    .with_help("loop over `keys(m)`, which is a copy")
            }
            (Operation::CallC(function), _) => linker::misfit(function, inputs),
            (Operation::Load(variable), _) => {
                Error::new(format!("`{}` has no value yet", variable.name))
                    .with_help("its declaration has not run, or nothing has assigned it")
            }
            _ => unreachable!("the runtime covers every case of the other operations"),
        })
    }

    fn has_vector_arithmetic(&self) -> bool {
        true
    }

    fn overwrite(
        &self,
        vm: &mut Vm,
        op: BinaryOp,
        inputs: [Value; 2],
        spent: usize,
    ) -> Result<bool> {
        in_place::binary(vm, op, inputs, spent)
    }

    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error {
        match (callee.as_closure(), problem) {
            (_, CallProblem::NoMember(name)) => no_method(callee, &name),
            (Some(closure), problem) => {
                messages::wrong_arguments(closure.function().signature(), &problem)
            }
            (None, _) if callee.is(Tags::ARRAY | Tags::MAP) => {
                Error::new(format!("cannot call {}", kind(callee)))
                    .with_help("index it with square brackets")
            }
            (None, _) => Error::new(format!("cannot call {}", kind(callee))),
        }
    }

    fn catch(&self, vm: &mut Vm, error: Error) -> Value {
        // The error may have ended a loop.
        Host::of(vm).output.bar.clear();
        Caught::wrap(&mut vm.heap, error)
    }
}

fn is_indexing(operation: &Operation) -> bool {
    use Operation::*;
    matches!(operation, Index | SetIndex | Index2 | SetIndex2)
}

fn with_help(error: Error, help: Option<impl Into<String>>) -> Error {
    help.into_iter().fold(error, Error::with_help)
}

fn compare(vm: &Vm, comparison: Comparison, a: Value, b: Value) -> Result<bool> {
    if comparison.is_equality() {
        return Ok(ops::equal(vm, a, b)? == (comparison == Comparison::Eq));
    }
    Ok(order::order(vm, a, b)?
        .is_some_and(|order| comparison.holds(&order, &std::cmp::Ordering::Equal)))
}

fn bad_unary(op: UnaryOp, x: Value) -> Error {
    match op {
        UnaryOp::Neg if x.is(Tags::INT) => messages::overflow(&format!("-({})", brief(x))),
        UnaryOp::BitNot => with_help(
            Error::new(format!("cannot apply `~` to {}", kind(x))),
            x.as_bool().map(|_| "negate a bool with `not`"),
        ),
        _ => Error::new(format!("cannot apply `-` to {}", kind(x))),
    }
}

fn bad_binary(op: BinaryOp, a: Value, b: Value) -> Error {
    use BinaryOp::*;
    let symbol = ast::symbol(op);
    let (both, either) = (|tags| a.is(tags) && b.is(tags), |tags| a.is(tags) || b.is(tags));
    let help = match (op, a.as_int().and(b.as_int())) {
        (FloorDiv | Mod, Some(0)) => return Error::new("division by zero"),
        (Shl | Shr | UShr, Some(count)) => {
            return Error::new(format!("cannot shift by {count}: the count must be from 0 to 63"));
        }
        (Add | Sub | Mul | FloorDiv | Pow, Some(_)) => {
            return messages::overflow(&format!("{} {symbol} {}", brief(a), brief(b)));
        }
        (BitXor, _) if both(Tags::NUMBER) => Some("`^` is exclusive or; for a power, write `**`"),
        (BitAnd, _) if both(Tags::BOOL) => Some("for bools, write `and`"),
        (BitOr, _) if both(Tags::BOOL) => Some("for bools, write `or`"),
        (BitXor, _) if both(Tags::BOOL) => Some("for bools, write `!=`"),
        (BitAnd | BitOr | BitXor | Shl | Shr | UShr, _) => Some("bit operators take ints only"),
        (Add, _) if either(Tags::STR) => Some("convert with `str(x)`, or write `f\"text {x}\"`"),
        (MatMul, _) if either(MANY) => Some("to scale by a number, write `*`"),
        _ if either(Tags::RANGE) => Some("make an array of the range first: `array(r)`"),
        (Mul, _) if either(Tags::STR) => Some("to repeat a string, write `repeat(s, n)`"),
        (Mod, _) if a.is(Tags::STR) => Some("to format values, write `f\"text {x}\"`"),
        _ if [a, b].into_iter().any(|it| Rational::stored(it).is_some()) => {
            Some("convert a rational with `float(x)` to compute with it")
        }
        _ if either(Tags::BOOL) => Some("a bool is not a number; `int(b)` gives 0 or 1"),
        _ => None,
    };
    with_help(Error::new(format!("cannot apply `{symbol}` to {} and {}", kind(a), kind(b))), help)
}

fn bad_condition(x: Value) -> Error {
    let help = match x.view() {
        View::Int(_) | View::Float(_) => "compare it: `x != 0`",
        View::Str(_) | View::Array(_) | View::Map(_) => "test its length: `len(x) > 0`",
        View::Fn(_) => "to call it, add `()`",
        _ => "compare it: `x != nil`",
    };
    Error::new(format!("a condition must be a bool, not {}", kind(x))).with_help(help)
}

fn bad_index(container: Value, key: Value) -> Error {
    let length = match container.view() {
        View::Map(map) if Key::new(key).is_some() => return messages::missing_key(map, key),
        View::Map(_) => return messages::bad_key(key),
        View::Array(array) => array.len(),
        View::Tuple(tuple) => tuple.len(),
        View::Str(text) => text.len(),
        _ => {
            let help = match container.view() {
                View::Range(_) => Some("make an array of it first: `array(r)`"),
                View::Nil => Some("`sort` and `push` change an array in place, and give nil"),
                _ => None,
            };
            return with_help(Error::new(format!("cannot index {}", kind(container))), help);
        }
    };
    match key.as_int() {
        Some(index) => messages::out_of_range(index, container, length),
        None if key.is(Tags::TUPLE) => {
            messages::not_an_index(key).with_help("index an array of arrays with `a[i][j]`")
        }
        None => messages::not_an_index(key),
    }
}

fn field(vm: &mut Vm, object: Value, name: &str) -> Result<Value> {
    match (Caught::of(object), name) {
        (Some(error), "message") => Ok(Str::new(&mut vm.heap, error.message())?.into()),
        (Some(error), "line") => {
            let line =
                error.span().and_then(|span| Some(Host::of(vm).sources.file(span)?.line(span)));
            Ok(line.map_or(Value::NIL, |line| Value::int(line as i64)))
        }
        _ => Err(no_field(object, name)),
    }
}

fn no_field(object: Value, name: &str) -> Error {
    let call_it = || format!("to call the function, write `.{name}()`");
    let help = match object.view() {
        View::Struct(instance) if instance.shape().member(name).is_some() => Some(call_it()),
        View::Struct(instance) => {
            let fields: Vec<_> = instance.shape().fields().iter().map(Name::clone).collect();
            let all = || {
                (1..=12).contains(&fields.len()).then(|| format!("it has: {}", fields.join(", ")))
            };
            did_you_mean(name, fields.iter().map(|field| &**field)).or_else(all)
        }
        View::Matrix(_) if library::find(name, false).is_none() => {
            Some("it has: rows, cols".to_owned())
        }
        View::Map(_) => Some(format!("a map is indexed with brackets: `m[\"{name}\"]`")),
        View::Foreign(_) if Caught::of(object).is_some() => {
            Some("it has: message, line".to_owned())
        }
        _ => library::find(name, false).map(|_| call_it()).or_else(|| advice::for_name(name)),
    };
    with_help(Error::new(format!("{} has no field `{name}`", kind(object))), help)
}

fn bad_field_assignment(object: Value, name: &str, value: Value) -> Error {
    match object
        .as_struct()
        .and_then(|instance| instance.shape().contract(instance.shape().field(name)?))
    {
        Some(contract) => {
            messages::broken_contract(&contract, &format!("`{}`", brief(value)), value.tag())
        }
        None if object.is(Tags::MATRIX) && matches!(name, "rows" | "cols") => {
            Error::new("cannot change the shape of a matrix")
        }
        None if Caught::of(object).is_some() => Error::new("cannot change a caught error"),
        None => no_field(object, name),
    }
}

fn no_method(receiver: Value, name: &str) -> Error {
    let shape = receiver.as_struct().map(|instance| instance.shape());
    let methods = shape.map(|shape| shape.method_names()).unwrap_or_default();
    let known = methods.iter().map(|method| &**method).chain(library::names());
    let help = advice::for_name(name).or_else(|| did_you_mean(name, known));
    with_help(
        Error::new(format!(
            "{} has no method `{name}`, and no top-level function has that name",
            kind(receiver)
        )),
        help,
    )
}

fn bad_unpacking(x: Value, wanted: usize) -> Error {
    match x.as_array().map(|array| array.len()).or_else(|| Some(x.as_tuple()?.len())) {
        Some(length) => Error::new(format!(
            "cannot unpack {} of {} into {wanted}",
            kind(x),
            count(length, "item")
        )),
        None => Error::new(format!("cannot unpack {}", kind(x)))
            .with_help("only a tuple or an array can be unpacked"),
    }
}
