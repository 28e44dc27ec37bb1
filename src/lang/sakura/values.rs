//! The runtime's values as Sakura sees them: their types and their text.
//!
//! A number is a float, an iterable is an array or a range, and a path is a foreign object.

use std::borrow::Cow;

use sinter_runtime::{Gc, Result, Str, Tag, Tags, Value, View, Vm};

use super::paths;
use crate::builtin::json::Dialect;
use crate::builtin::limits::append;
use crate::builtin::messages;

const ITERABLES: Tags = Tags::ARRAY.or(Tags::RANGE).or(Tags::TUPLE);

/// What another language may hand to a Sakura function.
pub(super) const SAKURA_VALUES: Tags = ITERABLES
    .or(Tags::NIL)
    .or(Tags::BOOL)
    .or(Tags::NUMBER)
    .or(Tags::STR)
    .or(Tags::FN)
    .or(Tags::FOREIGN);

/// A whole number is written with no point, and a path as a string.
pub(super) const DIALECT: Dialect = Dialect {
    special: |value| match value.as_float() {
        Some(number) => (number.fract() == 0.0 && number.abs() < 1e21).then(|| number_text(number)),
        None => {
            paths::of(value).map(|it| serde_json::Value::from(it.to_string_lossy()).to_string())
        }
    },
    ..Dialect::PLAIN
};

/// What `type` gives.
pub(super) fn type_name(value: Value) -> Cow<'static, str> {
    Cow::Borrowed(match value.tag() {
        Tag::Nil => "null",
        Tag::Bool => "boolean",
        Tag::Int | Tag::Float => "number",
        Tag::Str => "string",
        Tag::Fn => "function",
        _ if value.is(ITERABLES) => "iterable",
        _ => return messages::type_name(value),
    })
}

/// The type of `value` as it reads in a sentence.
pub(super) fn kind(value: Value) -> String {
    match value.tag() {
        Tag::Nil => "NULL".into(),
        _ if value.is(ITERABLES) => "an iterable".into(),
        _ if value.is(Tags::BOOL | Tags::NUMBER) => format!("a {}", type_name(value)),
        _ => messages::kind(value),
    }
}

/// A whole number has no point. A fraction is written as Java writes it.
fn number_text(number: f64) -> String {
    if number.is_infinite() {
        format!("{}Infinity", if number < 0.0 { "-" } else { "" })
    } else if number.is_nan() || number.fract() == 0.0 || (1e-3..1e7).contains(&number.abs()) {
        // Adding zero takes the sign from `-0.0`.
        (number + 0.0).to_string()
    } else {
        let text = format!("{number:E}");
        if text.contains('.') { text } else { text.replace('E', ".0E") }
    }
}

/// Appends what `str` gives.
pub(super) fn write(vm: &mut Vm, out: &mut String, value: Value) -> Result<()> {
    let text = match (value.view(), paths::of(value)) {
        (View::Str(text), _) => return append(&mut vm.heap, out, text.as_str()),
        (_, Some(path)) => path.display().to_string(),
        (View::Nil, _) => "NULL".to_owned(),
        (View::Bool(bool), _) => bool.to_string(),
        _ => value.to_float().map_or_else(|| format!("<{}>", type_name(value)), number_text),
    };
    append(&mut vm.heap, out, &text)
}

pub(super) fn to_string(vm: &mut Vm, value: Value) -> Result<Gc<Str>> {
    if let Some(text) = value.as_str() {
        return Ok(text);
    }
    let mut text = String::new();
    write(vm, &mut text, value)?;
    Str::new(&mut vm.heap, &text)
}
