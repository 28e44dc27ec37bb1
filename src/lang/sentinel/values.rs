//! The runtime's values as Sentinel sees them: their types, their equality and their text.
//!
//! `null` is nil, a list is an array, and `undefined` is an atom.

use std::borrow::Cow;

use sinter_runtime::{Result, Tag, Tags, Value, Vm, ops};

use super::builtins::decimal::Decimal;
use crate::builtin::limits::append;
use crate::builtin::messages;
use crate::builtin::print::{Notation, write_in};

pub(super) const UNDEFINED: Value = Value::atom(0);

const NOTATION: Notation = Notation {
    map: ["{", "}", "}"],
    special: |value| match value.tag() {
        Tag::Nil => Some("null".into()),
        Tag::Fn => Some("func".into()),
        _ => Decimal::of(value).map(|decimal| decimal.to_string()),
    },
};

pub(super) fn type_name(value: Value) -> Cow<'static, str> {
    Cow::Borrowed(match value.tag() {
        Tag::Nil => "null",
        Tag::Str => "string",
        Tag::Array => "list",
        Tag::Fn => "func",
        _ => return messages::type_name(value),
    })
}

/// The type of `value` as it reads in a sentence.
pub(super) fn kind(value: Value) -> String {
    match value.tag() {
        Tag::Nil | Tag::Atom => type_name(value).into(),
        Tag::Array => "a list".into(),
        _ => messages::kind(value),
    }
}

/// `None` if the two cannot be compared, which makes the comparison undefined.
pub(super) fn equal(vm: &Vm, a: Value, b: Value) -> Result<Option<bool>> {
    let either = |tags| a.is(tags) || b.is(tags);
    let are_alike = a.tag() == b.tag() || (a.is(Tags::NUMBER) && b.is(Tags::NUMBER));
    (!either(Tags::ATOM) && (are_alike || either(Tags::NIL)))
        .then(|| ops::equal(vm, a, b))
        .transpose()
}

/// The text of `value` inside a collection, where a string has quotes.
pub(super) fn quoted(vm: &mut Vm, value: Value) -> Result<String> {
    let mut text = String::new();
    write_in(vm, &mut text, value, &NOTATION).map(|()| text)
}

/// As [`quoted`], but short enough for a message.
pub(super) fn brief(value: Value) -> String {
    crate::builtin::print::brief_in(value, &NOTATION)
}

/// Appends `value` as `print` shows it.
pub(super) fn write(vm: &mut Vm, out: &mut String, value: Value) -> Result<()> {
    match value.as_str() {
        Some(text) => append(&mut vm.heap, out, text.as_str()),
        None => write_in(vm, out, value, &NOTATION),
    }
}
