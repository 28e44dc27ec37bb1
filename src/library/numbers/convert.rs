//! Built-ins that turn one type of value into another.

use std::num::IntErrorKind;

use sinter_runtime::ops::{Intrinsic, Rounding};
use sinter_runtime::{Error, Gc, ItemKind, Range, Result, Str, Tags, Value, View, Vm};

use super::rounding::to_ints;
use crate::builtin::arguments::refuse;
use crate::builtin::collection::Collection;
use crate::builtin::rational::{self, Fraction, Rational};
use crate::builtin::text::LONGEST_NUMERAL;
use crate::builtin::{Entry, messages, print};
use crate::library::arithmetic::elementwise::Operands;
use crate::library::dense::MANY;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// An int from a float (dropping the fraction), from a bool (0 or 1), or from a string of decimal digits. Like
    /// `float` and `exact`, it converts each item of an array.
    "int"("x") => int, intrinsic Intrinsic::ToInt(Rounding::Trunc);
    /// A float from a number, a bool or a string.
    "float"("x") => float, intrinsic Intrinsic::ToFloat;
    /// An exact number of any size, from an int, from the very value of a float, or from a string such as `"1/3"`.
    "exact"("x") => exact;
    /// The text that `print` would show.
    "str"("x") => text;
    /// The name of the value's type, such as `"int"`, or the name of its struct.
    "type"("x") => |vm: &mut Vm, x| Str::new(&mut vm.heap, &messages::type_name(x));
    /// A new array of the items of anything that `for` takes.
    "array"("xs") => |vm, xs: Collection| xs.to_array(vm);
    /// The ints from `start` up to but not including `stop`, `step` apart. `range(n)` is `0..n`.
    "range"("start?", "stop?", "step?") => range, intrinsic Intrinsic::Range;
};

/// Text as people write a number: perhaps with spaces around it, or with `_` between its digits.
fn numeral(text: &str) -> std::borrow::Cow<'_, str> {
    let text = text.trim();
    let is_digit = |neighbour: Option<char>| neighbour.is_some_and(|it| it.is_ascii_digit());
    let is_between_digits = |(at, _): (usize, _)| {
        is_digit(text[..at].chars().next_back()) && is_digit(text[at + 1..].chars().next())
    };
    if text.contains('_') && text.match_indices('_').all(is_between_digits) {
        text.replace('_', "").into()
    } else {
        text.into()
    }
}

fn too_long(text: Value) -> Error {
    let shown = print::brief(text);
    Error::new(format!("cannot read {shown} as a number: it has over {LONGEST_NUMERAL} characters"))
}

/// For what `user` cannot convert.
fn unconvertible(user: &str, x: Value) -> Error {
    let error = refuse(user, "x", "a number, a bool or a string", x);
    match x.is(Tags::COMPLEX) {
        true => Error::new(format!("`{user}` cannot convert a complex number"))
            .with_help("take its `abs`, `real` or `imag`"),
        false => error,
    }
}

fn int(vm: &mut Vm, x: Value) -> Result<Value> {
    if let Some(bool) = x.as_bool() {
        return Ok(Value::int(bool.into()));
    } else if x.is(Tags::STR) {
        return other_to_int(x).map(Value::int);
    }
    let x = Operands::new(vm, "int", [x])?;
    to_ints(vm, &x, Rounding::Trunc, &|_, x| other_to_int(x).map(Value::int))
}

fn other_to_int(x: Value) -> Result<i64> {
    match x.view() {
        View::Str(text) if text.len() > LONGEST_NUMERAL => Err(too_long(x)),
        View::Str(text) => {
            numeral(text.as_str()).parse().map_err(|error: std::num::ParseIntError| {
                let unreadable = Error::new(format!("cannot read {} as an int", print::brief(x)));
                match error.kind() {
                    IntErrorKind::PosOverflow | IntErrorKind::NegOverflow => {
                        messages::overflow(&print::brief(x))
                    }
                    _ if text.as_str().trim().parse().is_ok_and(f64::is_finite) => {
                        unreadable.with_help("read it with `float` first")
                    }
                    _ => unreadable,
                }
            })
        }
        _ if let Some(exact) = Rational::stored(x) => {
            exact.truncated().ok_or_else(|| messages::overflow(&print::brief(x)))
        }
        _ => Err(unconvertible("int", x)),
    }
}

fn float(vm: &mut Vm, x: Value) -> Result<Value> {
    if !x.is(MANY) {
        return single_float(x).map(Value::float);
    }
    let x = Operands::new(vm, "float", [x])?;
    match x.kind() {
        Some(ItemKind::Complex) | None => x.each(vm, &|_, [x]| single_float(x).map(Value::float)),
        Some(_) => x.map(vm, |[x]: [f64; 1]| x),
    }
}

fn single_float(x: Value) -> Result<f64> {
    match x.view() {
        View::Bool(bool) => Ok(bool.into()),
        View::Str(text) if text.len() > LONGEST_NUMERAL => Err(too_long(x)),
        View::Str(text) => numeral(text.as_str())
            .parse()
            .map_err(|_| Error::new(format!("cannot read {} as a float", print::brief(x)))),
        _ if let Some(exact) = Rational::stored(x) => Ok(exact.to_float()),
        _ => x.to_float().ok_or_else(|| unconvertible("float", x)),
    }
}

fn exact(vm: &mut Vm, x: Value) -> Result<Value> {
    Operands::new(vm, "exact", [x])?.each_number(vm, &|vm, [x]| {
        let number = match x.view() {
            View::Int(int) => Fraction::whole(int),
            View::Float(float) => Fraction::from_float(float)
                .ok_or_else(|| Error::new(format!("{} has no exact value", print::brief(x))))?,
            View::Str(text) => rational::parse(&vm.heap, text.as_str())?,
            _ if Rational::stored(x).is_some() => return Ok(x),
            _ => return Err(unconvertible("exact", x)),
        };
        rational::keep(&mut vm.heap, number)
    })
}

fn text(vm: &mut Vm, x: Value) -> Result<Gc<Str>> {
    match x.view() {
        View::Str(text) => Ok(text),
        View::Int(int) => Str::new(&mut vm.heap, itoa::Buffer::new().format(int)),
        _ => print::new_string(vm, |vm, text| print::write_value(vm, text, x)),
    }
}

fn range(
    vm: &mut Vm,
    start: Option<i64>,
    stop: Option<i64>,
    step: Option<i64>,
) -> Result<Gc<Range>> {
    let (start, stop) = match (start, stop) {
        (start, Some(stop)) => (start.unwrap_or(0), stop),
        (Some(stop), None) => (0, stop),
        (None, None) => return Err(Error::new("`range` is missing the argument `stop`")),
    };
    if step == Some(0) {
        return Err(Error::new("the step of a range cannot be 0"));
    }
    Ok(Range::new(&mut vm.heap, start, stop, step.unwrap_or(1), false))
}
