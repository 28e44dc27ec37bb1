//! Built-ins that turn one type of value into another.

use std::num::IntErrorKind;

use sinter_runtime::ops::{Intrinsic, Rounding};
use sinter_runtime::{Error, Gc, Range, Result, Str, Value, View, Vm};

use super::to_int;
use crate::builtin::arguments::{Number, refuse};
use crate::builtin::collection::Collection;
use crate::builtin::rational::Rational;
use crate::builtin::text::LONGEST_NUMERAL;
use crate::builtin::{Entry, messages, print};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// An int from a float (dropping the fraction), from a bool (0 or 1), or from a string of decimal digits.
    "int"("x") => int, intrinsic Intrinsic::ToInt(Rounding::Trunc);
    /// A float from a number, a bool or a string.
    "float"("x") => float, intrinsic Intrinsic::ToFloat;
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

fn int(_: &mut Vm, x: Value) -> Result<i64> {
    match x.view() {
        View::Int(int) => Ok(int),
        View::Bool(bool) => Ok(bool.into()),
        View::Float(float) => to_int(Number::Float(float), Rounding::Trunc),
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
        _ => Err(refuse("int", "x", "a number, a bool or a string", x)),
    }
}

fn float(_: &mut Vm, x: Value) -> Result<f64> {
    match x.view() {
        View::Bool(bool) => Ok(bool.into()),
        View::Str(text) if text.len() > LONGEST_NUMERAL => Err(too_long(x)),
        View::Str(text) => numeral(text.as_str())
            .parse()
            .map_err(|_| Error::new(format!("cannot read {} as a float", print::brief(x)))),
        _ if let Some(exact) = Rational::stored(x) => Ok(exact.to_float()),
        _ => x.to_float().ok_or_else(|| refuse("float", "x", "a number, a bool or a string", x)),
    }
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
