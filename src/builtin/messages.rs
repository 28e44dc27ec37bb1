//! The wording of errors that several built-ins, operators or stages have in common.

use std::borrow::Cow;

use sinter_runtime::{
    CallProblem, Contract, Error, Gc, Map, Rule, Signature, Tag, Tags, Value, View, ops,
};

use super::print::brief;
use crate::source::did_you_mean;

pub(super) const FROM_EQUALITY: &str = "`==` gives one bool; for a mask, write `equal(a, b)`";
pub(super) const FROM_FLOAT: &str = "convert a float with `int` or `round`, or divide with `//`";
const FROM_MASK: &str = "for one bool, write `any(mask)` or `all(mask)`; item by item, masks combine as \
    `(a < x) & (x < b)`, `|` and `~`, and `where(mask, a, b)` chooses";

/// What `type` gives.
pub(crate) fn type_name(value: Value) -> Cow<'static, str> {
    Cow::Borrowed(match value.view() {
        View::Nil | View::Hidden => "nil",
        View::Bool(_) => "bool",
        View::Int(_) => "int",
        View::Float(_) => "float",
        View::Str(_) => "str",
        View::Array(_) => "array",
        View::Map(_) => "map",
        View::Tuple(_) => "tuple",
        View::Range(_) => "range",
        View::Fn(_) => "fn",
        View::Complex(_) => "complex",
        View::Tensor(tensor) if tensor.shape().len() == 2 => "matrix",
        View::Tensor(_) => "tensor",
        View::Atom(_) => "undefined",
        View::Struct(instance) => return instance.shape().name().to_string().into(),
        View::Foreign(foreign) => return foreign.type_name().to_owned().into(),
    })
}

/// The type of `value` as it reads in a sentence: "an int", "nil", "a `Body`".
pub(crate) fn kind(value: Value) -> String {
    let name = type_name(value);
    let article =
        if name.starts_with(['a', 'e', 'i', 'o', 'u', 'A', 'E', 'I', 'O']) { "an" } else { "a" };
    match value.tag() {
        Tag::Nil => name.into_owned(),
        Tag::Str => "a string".to_owned(),
        Tag::Fn => "a function".to_owned(),
        Tag::Complex => "a complex number".to_owned(),
        Tag::Struct => format!("{article} `{name}`"),
        _ => format!("{article} {name}"),
    }
}

/// "1 item", "2 items".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn overflow(what: &str) -> Error {
    Error::new(format!("integer overflow: {what} does not fit in an int"))
        .with_help("an int has 64 bits; a float goes further, less exactly")
}

pub(crate) fn out_of_range(index: i64, container: Value, length: usize) -> Error {
    let error = Error::new(format!(
        "index {index} is out of range for {} of length {length}",
        kind(container)
    ));
    match usize::try_from(index) {
        Err(_) => error.with_help(format!(
            "indices do not count from the end; write `a[len(a) - {}]`",
            index.unsigned_abs()
        )),
        Ok(index) if index == length && length > 0 => {
            error.with_help(format!("indices start at 0, so the last is {}", length - 1))
        }
        Ok(_) => error,
    }
}

pub(crate) fn missing_key(map: Gc<Map>, key: Value) -> Error {
    const MOST_SEARCHED: usize = 100;
    let texts: Vec<_> =
        map.iter().take(MOST_SEARCHED).filter_map(|(key, _)| key.as_str()).collect();
    let near = key
        .as_str()
        .and_then(|key| did_you_mean(key.as_str(), texts.iter().map(|text| text.as_str())));
    let help = near
        .unwrap_or_else(|| "test for it with `key in m`, or use `get(m, key, default)`".to_owned());
    Error::new(format!("the map has no key {}", brief(key))).with_help(help)
}

pub(crate) fn bad_key(key: Value) -> Error {
    let shown = if key.is(Tags::FLOAT | Tags::TUPLE) { brief(key) } else { kind(key) };
    Error::new(format!("{shown} cannot be the key of a map")).with_help(
        "a key is a bool, a number other than nan, a string, a struct, or a tuple of these",
    )
}

pub(crate) fn wrong_item(function: &str, wanted: &str, item: Value) -> Error {
    Error::new(format!("`{function}` needs {wanted}, but one item is {}", kind(item)))
}

/// The error for arguments that do not match `signature`.
pub(crate) fn wrong_arguments(signature: &Signature, problem: &CallProblem) -> Error {
    let function = &signature.name;
    let names = || signature.parameters.iter().map(|parameter| &*parameter.name);
    let message = match problem {
        CallProblem::Missing(name) => format!("`{function}` is missing the argument `{name}`"),
        CallProblem::Repeated(name) => format!("`{function}` is given the argument `{name}` twice"),
        CallProblem::Unknown(name) => format!("`{function}` has no parameter called `{name}`"),
        CallProblem::TooMany { given, most } => {
            let limit = if signature.required() < *most { "at most " } else { "" };
            format!("`{function}` takes {limit}{}, but is given {given}", count(*most, "argument"))
        }
        CallProblem::NotCallable | CallProblem::NoMember(_) => {
            format!("`{function}` cannot be called")
        }
    };
    let near = match (problem, &**function) {
        (CallProblem::Unknown(name), _) if &**name == "dtype" => Some(
            "`full(shape, 0)` makes ints, and `full(shape, 0j)` complex numbers; `int(t)` converts"
                .to_owned(),
        ),
        (CallProblem::Unknown(name), _) => did_you_mean(name, names()),
        (CallProblem::Missing(name), "where") if &**name == "a" => {
            Some("for the indices, write `nonzero(mask)`".to_owned())
        }
        _ => None,
    };
    let mut parameters = Vec::from_iter(names());
    let rest = signature.by_position();
    parameters.splice(rest..rest, signature.rest.then_some("..."));
    Error::new(message)
        .with_help(near.unwrap_or_else(|| format!("it is `{function}({})`", parameters.join(", "))))
}

/// The error for a value, shown as `shown`, that an annotation refuses.
pub(crate) fn broken_contract(contract: &Contract, shown: &str, tag: Tag) -> Error {
    let error =
        Error::new(format!("{} must be `{}`, not {shown}", contract.place, contract.written));
    match (&contract.rule, tag) {
        (Rule::Items(Tags::FLOAT), Tag::Array) => error.with_help(
            "items are never converted: write `1.0` for `1`, or annotate with `[number]`",
        ),
        (Rule::Number { tags: Tags::INT, .. }, Tag::Float) => error.with_help(FROM_FLOAT),
        _ => error,
    }
}

pub(crate) fn not_an_index(value: Value) -> Error {
    let error = Error::new(format!("an index must be an int, not {}", kind(value)));
    match value.tag() {
        Tag::Float => error.with_help(FROM_FLOAT),
        Tag::Bool => error.with_help(FROM_EQUALITY),
        _ => error,
    }
}

/// For a bound of a range, or something that is looked for in one.
pub(crate) fn not_for_a_range(value: Value) -> Error {
    let error = Error::new(format!("a range holds only ints, not {}", kind(value)));
    if value.is(Tags::FLOAT) {
        let help = format!("{FROM_FLOAT}; to test a float, write `low <= x < high`");
        with_int_spelling(error.with_help(help), value)
    } else {
        error
    }
}

/// If `given` is a large round float, such as `1e6` for a count, says how to write that int.
pub(crate) fn with_int_spelling(error: Error, given: Value) -> Error {
    let int =
        given.as_float().and_then(ops::exact_int).filter(|&int| int >= 1000 && int % 100 == 0);
    let Some(digits) = int.map(|int| int.to_string()) else { return error };
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    let spelling = Vec::from_iter(groups).join("_");
    error.with_help(format!(
        "a number with `e` or a point is a float; write `{spelling}`, or convert it with `int`"
    ))
}

/// For a range that is no slice of what it indexes.
pub(crate) fn slice_help(start: i64, stop: i64, step: i64) -> &'static str {
    match step {
        1 if start < 0 => {
            "indices do not count from the end; the last `k` items are `a[len(a) - k..]`"
        }
        1 if stop < 0 => {
            "indices do not count from the end; all but the last `k` items are `a[..len(a) - k]`"
        }
        1 => "`a[i..j]` needs `0 <= i <= j <= len(a)`",
        _ => "every int of the range must be an index; to reverse, use `flip`",
    }
}

pub(crate) fn not_a_condition(x: Value) -> Error {
    let help = match x.view() {
        View::Int(_) | View::Float(_) | View::Complex(_) => "compare it: `x != 0`",
        View::Array(items) if items.get(0).is_some_and(|item| item.is(Tags::BOOL)) => FROM_MASK,
        View::Tensor(_) => FROM_MASK,
        View::Str(_) | View::Array(_) | View::Map(_) => "test its length: `len(x) > 0`",
        View::Fn(_) => "to call it, add `()`",
        _ => "compare it: `x != nil`",
    };
    Error::new(format!("a condition must be a bool, not {}", kind(x))).with_help(help)
}
