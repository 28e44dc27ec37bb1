//! The words for operations and calls that have no meaning in Sinter.

use sinter_runtime::bytecode::{BinaryOp, Operation, UnaryOp};
use sinter_runtime::{CallProblem, Error, Key, Name, Tags, Value, View};

use super::{advice, ast};
use crate::builtin::Caught;
use crate::builtin::messages::{self, count, kind};
use crate::builtin::print::brief;
use crate::frontend::linker;
use crate::library;
use crate::library::dense::MANY;
use crate::source::did_you_mean;

pub(super) fn operation(operation: &Operation, inputs: &[Value]) -> Error {
    match (operation, inputs) {
        (&Operation::Unary(op), &[x]) => unary(op, x),
        (&Operation::Binary(op), &[a, b]) => binary(op, a, b),
        (Operation::Truth, &[x]) => messages::not_a_condition(x),
        (Operation::Check(contract), &[x, ..]) => {
            messages::broken_contract(contract, &format!("`{}`", brief(x)), x.tag())
        }
        (Operation::SetIndex, &[container, ..]) if container.is(Tags::STR | Tags::TUPLE) => {
            Error::new(format!("cannot change {}", kind(container)))
                .with_help("make a new one, or use an array")
        }
        (Operation::Index | Operation::SetIndex, &[container, key, ..]) => index(container, key),
        (Operation::SetField(name), &[object, value]) => field_assignment(object, name, value),
        (&Operation::Unpack(wanted), &[x]) => unpacking(x, wanted as usize),
        (Operation::NewRange { .. }, &[start, end]) => {
            messages::not_for_a_range(if start.is(Tags::INT) { end } else { start })
        }
        (Operation::RangeBound, &[x]) => messages::not_for_a_range(x),
        (Operation::Iterate, &[x]) => {
            let help = match x.is(Tags::INT) {
                true => "to count, use a range: `0..n`",
                false => "`for` takes a range, array, tuple, string or map",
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
    }
}

pub(super) fn call(callee: Value, problem: CallProblem) -> Error {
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

fn with_help(error: Error, help: Option<impl Into<String>>) -> Error {
    help.into_iter().fold(error, Error::with_help)
}

pub(super) fn unary_symbol(op: UnaryOp) -> &'static str {
    if op == UnaryOp::BitNot { "~" } else { "-" }
}

pub(super) fn unary(op: UnaryOp, x: Value) -> Error {
    match op {
        UnaryOp::Neg if x.is(Tags::INT) => messages::overflow(&format!("-({})", brief(x))),
        _ => {
            let help = x
                .as_struct()
                .filter(|_| op == UnaryOp::Neg)
                .map(|it| format!("define it: `fn {}.-(a) {{ ... }}`", it.shape().name()));
            with_help(
                Error::new(format!("cannot apply `{}` to {}", unary_symbol(op), kind(x))),
                help,
            )
        }
    }
}

pub(super) fn binary(op: BinaryOp, a: Value, b: Value) -> Error {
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
        (BitAnd | BitOr, _) if either(Tags::FLOAT | Tags::BOOL) => Some(
            "it takes ints, bools or masks; put each comparison in parentheses: `(a > 0) & (b > 0)`",
        ),
        (BitAnd | BitOr | BitXor | Shl | Shr | UShr, _) => Some("bit operators take ints only"),
        (Add, _) if either(Tags::STR) => Some("convert with `str(x)`, or write `f\"text {x}\"`"),
        (MatMul, _) if either(MANY) => Some("to scale by a number, write `*`"),
        _ if either(Tags::RANGE) => Some("make an array of the range first: `array(r)`"),
        (Mul, _) if either(Tags::STR) => Some("to repeat a string, write `repeat(s, n)`"),
        (Mod, _) if a.is(Tags::STR) => Some("to format values, write `f\"text {x}\"`"),
        _ if either(Tags::TUPLE) && either(MANY | Tags::NUMBER) => {
            Some("make an array of the tuple first: `array(t)`")
        }
        _ if either(Tags::BOOL) => Some("a bool is not a number; `int(b)` gives 0 or 1"),
        _ => None,
    };
    let definition =
        a.as_struct().or(b.as_struct()).filter(|_| Operation::Binary(op).method().is_some());
    let definition = definition
        .map(|it| format!("define it: `fn {}.{symbol}(a, b) {{ ... }}`", it.shape().name()));
    let error = Error::new(format!("cannot apply `{symbol}` to {} and {}", kind(a), kind(b)));
    with_help(error, help.map(str::to_owned).or(definition))
}

fn index(container: Value, key: Value) -> Error {
    let length = match container.view() {
        View::Map(map) if Key::new(key).is_some() => return messages::missing_key(map, key),
        View::Map(_) => return messages::bad_key(key),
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
    key.as_int().map_or_else(
        || messages::not_an_index(key),
        |index| messages::out_of_range(index, container, length),
    )
}

pub(super) fn no_field(object: Value, name: &str) -> Error {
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
        View::Tensor(_) if library::find(name, false).is_none() => advice::for_name(name)
            .or(Some("it has: shape, rows, cols, size, ndim, T, real, imag".to_owned())),
        View::Int(_)
            if name
                .strip_prefix(['e', 'E'])
                .is_some_and(|it| it.bytes().all(|it| it.is_ascii_digit())) =>
        {
            Some("a float needs a digit after its point: `1.0e3`".to_owned())
        }
        View::Map(_) => Some(format!("a map is indexed with brackets: `m[\"{name}\"]`")),
        View::Foreign(_) if Caught::of(object).is_some() => {
            Some("it has: message, line".to_owned())
        }
        _ => library::find(name, false).map(|_| call_it()).or_else(|| advice::for_name(name)),
    };
    with_help(Error::new(format!("{} has no field `{name}`", kind(object))), help)
}

fn field_assignment(object: Value, name: &str, value: Value) -> Error {
    match object
        .as_struct()
        .and_then(|instance| instance.shape().contract(instance.shape().field(name)?))
    {
        Some(contract) => {
            messages::broken_contract(&contract, &format!("`{}`", brief(value)), value.tag())
        }
        None if object.is(Tags::TENSOR) && matches!(name, "rows" | "cols" | "shape") => {
            Error::new(format!("cannot change the shape of {}", kind(object)))
        }
        None if object.is(MANY | Tags::COMPLEX) && matches!(name, "real" | "imag") => {
            Error::new(format!("cannot assign to the `{name}` of {}", kind(object)))
                .with_help("make a new one with `complex(re, im)`")
        }
        None if Caught::of(object).is_some() => Error::new("cannot change a caught error"),
        None => no_field(object, name),
    }
}

fn no_method(receiver: Value, name: &str) -> Error {
    let shape = receiver.as_struct().map(|instance| instance.shape());
    let methods = shape.map(|shape| shape.method_names()).unwrap_or_default();
    let help = advice::for_unknown(name, methods.iter().map(|method| &**method));
    with_help(
        Error::new(format!(
            "{} has no method `{name}`, and no top-level function has that name",
            kind(receiver)
        )),
        help,
    )
}

fn unpacking(x: Value, wanted: usize) -> Error {
    match x.as_array().map(|array| array.len()).or_else(|| Some(x.as_tuple()?.len())) {
        Some(length) => Error::new(format!(
            "cannot unpack {} of {} into {wanted}",
            kind(x),
            count(length, "item")
        )),
        None if let Some(tensor) = x.as_tensor() => Error::new(format!(
            "cannot unpack {} of {} into {wanted}",
            kind(x),
            count(tensor.rows(), "row")
        ))
        .with_help("for its columns, unpack `m.T`"),
        None => Error::new(format!("cannot unpack {}", kind(x)))
            .with_help("only a tuple or an array can be unpacked"),
    }
}
