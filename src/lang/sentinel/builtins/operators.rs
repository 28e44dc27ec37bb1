//! What lowered code calls for the operators that the runtime does not have.

use std::ops::Range;

use sinter_runtime::{Builtin, Error, Key, Result, Tags, Value, View, Vm, ops};

use super::{collect, lazy_range, length, or_undefined, pattern, refuse, text};
use crate::builtin::limits::append;
use crate::builtin::text::search;
use crate::frontend::native::{builtin, new_string};
use crate::lang::sentinel::hooks::position;
use crate::lang::sentinel::values::{UNDEFINED, kind};

const TRUTH: Tags = or_undefined(Tags::BOOL);

pub(crate) static PLUS: Builtin =
    builtin("+", &["x"], or_undefined(Tags::NUMBER), |_, it| {
        match it[0].is(or_undefined(Tags::NUMBER)) {
            true => Ok(it[0]),
            false => Err(Error::new(format!("cannot apply `+` to {}", kind(it[0])))),
        }
    });

pub(crate) static IS_EMPTY: Builtin = builtin("is empty", &["x"], TRUTH, |_, it| {
    Ok(length("is empty", it[0])?.map_or(UNDEFINED, |length| Value::bool(length == 0)))
});

pub(crate) static CONTAINS: Builtin = builtin("contains", &["collection", "x"], TRUTH, |vm, it| {
    contains(vm, "contains", it[0], it[1])
});

pub(crate) static IN: Builtin =
    builtin("in", &["x", "collection"], TRUTH, |vm, it| contains(vm, "in", it[1], it[0]));

pub(crate) static MATCHES: Builtin = builtin("matches", &["text", "pattern"], TRUTH, |vm, it| {
    if it.contains(&UNDEFINED) {
        return Ok(UNDEFINED);
    }
    let (subject, pattern) = (text("matches", it[0])?, text("matches", it[1])?);
    pattern::matches(vm, subject.as_str(), pattern.as_str()).map(Value::bool)
});

pub(crate) static SLICE: Builtin =
    builtin("slice", &["x", "low", "high?"], or_undefined(Tags::STR.or(Tags::ARRAY)), slice);

/// `text[index]`.
pub(crate) static BYTE: Builtin =
    builtin("index", &["text", "index"], or_undefined(Tags::STR), |vm, it| {
        let subject = text("index", it[0])?;
        let bytes = subject.as_str().as_bytes();
        match (it[1] != UNDEFINED).then(|| position(it[1], bytes.len())).transpose()?.flatten() {
            Some(index) => new_string(vm, &String::from_utf8_lossy(&bytes[index..=index])),
            None => Ok(UNDEFINED),
        }
    });

/// What a loop counts through, if its source is not a list.
pub(crate) static KEYS_TO_VISIT: Builtin =
    builtin("for", &["source"], Tags::ARRAY, |vm, it| match it[0].view() {
        View::Map(map) => collect(vm, map, 0),
        view => {
            Err(Error::new(format!("cannot loop over {}", kind(it[0]))).with_help(match view {
                View::Int(_) => "to count, write `range(n)`",
                View::Atom(_) => "`x else []` gives a default",
                _ => "only a list or a map has items",
            }))
        }
    });

/// `range`, as the source of a loop.
pub(crate) static LAZY_RANGE: Builtin =
    builtin("range", &["start", "end?", "step?"], Tags::RANGE, |vm, it| {
        Ok(lazy_range(vm, it)?.into())
    });

fn contains(vm: &mut Vm, operator: &str, collection: Value, item: Value) -> Result<Value> {
    if collection == UNDEFINED || item == UNDEFINED {
        return Ok(UNDEFINED);
    }
    Ok(Value::bool(match collection.view() {
        View::Array(list) => {
            let is_found = |it| vm.poll().and_then(|()| ops::equal(vm, it, item));
            list.iter().map(is_found).find(|it| !matches!(it, Ok(false))).unwrap_or(Ok(false))?
        }
        View::Map(map) => Key::new(item).and_then(|key| map.get(key)).is_some(),
        View::Str(whole) => {
            search(&vm.heap, whole.as_str(), text(operator, item)?.as_str())?.is_some()
        }
        _ => return Err(refuse(operator, "a list, a map or a string to look in", collection)),
    }))
}

fn slice(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let whole = arguments[0];
    let length = match whole.view() {
        _ if whole.is_nil() || arguments.contains(&UNDEFINED) => return Ok(UNDEFINED),
        View::Str(text) => text.as_str().len(),
        View::Array(list) => list.len(),
        _ => return Err(Error::new(format!("cannot slice {}", kind(whole)))),
    };
    let bound = |bound: Value| {
        let not_an_int =
            || Error::new(format!("a slice's bound must be an int, not {}", kind(bound)));
        bound.given().map_or(Ok(length as i64), |bound| bound.as_int().ok_or_else(not_an_int))
    };
    let (low, high) = (bound(arguments[1])?, bound(arguments[2])?);
    let range = low as usize..high as usize;
    match whole.view() {
        _ if !(0..=high).contains(&low) || range.end > length => Ok(UNDEFINED),
        View::Array(list) => Ok(list.slice(&mut vm.heap, range)?.into()),
        _ => slice_bytes(vm, text("slice", whole)?.as_str(), range),
    }
}

/// What is left of a character that is cut in two becomes U+FFFD.
fn slice_bytes(vm: &mut Vm, text: &str, range: Range<usize>) -> Result<Value> {
    if let Some(part) = text.get(range.clone()) {
        return new_string(vm, part);
    }
    let start = text.ceil_char_boundary(range.start).min(range.end);
    let end = text.floor_char_boundary(range.end).max(start);
    let stub = |range: Range<usize>| String::from_utf8_lossy(&text.as_bytes()[range]);
    let mut part = String::new();
    for piece in
        [&stub(range.start..start), text.get(start..end).unwrap_or(""), &stub(end..range.end)]
    {
        append(&mut vm.heap, &mut part, piece)?;
    }
    new_string(vm, &part)
}
