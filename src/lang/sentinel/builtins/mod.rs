//! The built-in functions, and the standard imports in a file each.

pub(super) mod decimal;
pub(super) mod json;
pub(super) mod operators;
pub(super) mod pattern;
mod strings;

use sinter_runtime::ops::{Intrinsic, exact_int};
use sinter_runtime::{
    Array, Builtin, Error, Gc, Key, Map, Range, Result, Str, Tags, Value, View, Vm, Writes,
};

use super::parse::literal;
use super::state::State;
use super::values::{self, UNDEFINED, kind};
use crate::builtin::limits::{STRIDE, with_capacity};
use crate::builtin::text::LONGEST_NUMERAL;
use crate::frontend::native::{Documented, builtin, documented, joined, new_string, print_line};
use crate::host::Host;

/// A standard import.
pub(crate) struct Namespace {
    pub(super) name: &'static str,
    /// Their names start with that of the import.
    pub(super) functions: &'static [Documented],
    /// Other names for those functions.
    aliases: &'static [(&'static str, &'static str)],
    constants: &'static [(&'static str, MakeValue)],
}

type MakeValue = fn(&mut Vm) -> Result<Value>;

pub(super) static NAMESPACES: [Namespace; 4] = [
    Namespace::of("strings", &strings::FUNCTIONS),
    Namespace::of("types", &TYPES),
    Namespace::of("json", &json::FUNCTIONS),
    Namespace {
        aliases: decimal::ALIASES,
        constants: &[("nan", |vm| decimal::Decimal::NAN.into_value(vm))],
        ..Namespace::of("decimal", &decimal::FUNCTIONS)
    },
];

impl Namespace {
    const fn of(name: &'static str, functions: &'static [Documented]) -> Self {
        Namespace { name, functions, aliases: &[], constants: &[] }
    }

    fn function(&self, name: &str) -> Option<&'static Builtin> {
        let name = self.aliases.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
        self.functions.iter().find(|it| it.short_name() == name).map(|it| &it.builtin)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.function(name).is_some() || self.constants.iter().any(|it| it.0 == name)
    }

    pub(super) fn value(&self, vm: &mut Vm, name: &str) -> Result<Value> {
        match self.constants.iter().find(|it| it.0 == name) {
            Some((_, make)) => make(vm),
            None => Ok(self.function(name).map_or(UNDEFINED, |function| vm.builtin(function))),
        }
    }
}

pub(super) fn find(name: &str) -> Option<&'static Builtin> {
    FUNCTIONS.iter().map(|function| &function.builtin).find(|builtin| builtin.name == name)
}

pub(super) fn named(name: &str) -> &'static Builtin {
    find(name).expect("there is such a built-in")
}

/// The types of a result that may also be undefined.
const fn or_undefined(tags: Tags) -> Tags {
    tags.or(Tags::ATOM)
}

pub(super) static FUNCTIONS: [Documented; 12] = [
    documented(
        "Adds `value` at the end of the list, and gives undefined.",
        Builtin {
            writes: Writes::Arrays,
            ..builtin("append", &["list", "value"], Tags::ATOM, append)
        },
    ),
    documented(
        "The bool for a number, or for a string such as \"true\", \"F\" or \"0\".",
        builtin("bool", &["value"], or_undefined(Tags::BOOL), |_, it| Ok(to_bool(it[0]))),
    ),
    documented(
        "Takes the key out of the map, if it is there, and gives undefined.",
        Builtin { writes: Writes::Maps, ..builtin("delete", &["map", "key"], Tags::ATOM, delete) },
    ),
    documented(
        "Ends the policy as a failure, with the values as its message.",
        builtin("error", &["...values"], Tags::NIL, error),
    ),
    documented(
        "The float for a number, a bool, or a string that holds a number.",
        builtin("float", &["value"], or_undefined(Tags::FLOAT), |_, it| {
            Ok(to_number(it[0]).and_then(Value::to_float).map_or(UNDEFINED, Value::float))
        }),
    ),
    documented(
        "The int for a number (rounded down), a bool, or a string that holds an int.",
        builtin("int", &["value"], or_undefined(Tags::INT), |_, it| Ok(to_int(it[0]))),
    ),
    documented(
        "A list of the keys of a map.",
        builtin("keys", &["map"], or_undefined(Tags::ARRAY), |vm, it| side(vm, "keys", it[0], 0)),
    ),
    documented(
        "The number of items in a list or map, or of bytes in a string.",
        builtin("length", &["value"], or_undefined(Tags::INT), |_, it| {
            Ok(length("length", it[0])?.map_or(UNDEFINED, |length| Value::int(length as i64)))
        }),
    ),
    documented(
        "Writes the values with spaces between them, ends the line, and gives true.",
        builtin("print", &["...values"], Tags::BOOL, |vm, values| {
            print_line(vm, values, values::write).map(|()| Value::bool(true))
        }),
    ),
    documented(
        "A list of the ints from `start` (or 0) up to `end`, which is left out.",
        builtin("range", &["start", "end?", "step?"], Tags::ARRAY, range),
    ),
    documented(
        "The string for a number or a bool. A float gets six decimal places.",
        builtin("string", &["value"], or_undefined(Tags::STR), to_string),
    ),
    documented(
        "A list of the values of a map.",
        builtin("values", &["map"], or_undefined(Tags::ARRAY), |vm, it| {
            side(vm, "values", it[0], 1)
        }),
    ),
];

static TYPES: [Documented; 1] = [documented(
    "The name of the value's type, such as \"int\", \"list\" or \"undefined\".",
    builtin("types.type_of", &["value"], Tags::STR, |vm, it| {
        new_string(vm, &values::type_name(it[0]))
    }),
)];

/// `append` for a direct call, which the JIT compiles inline. It gives nil.
pub(super) static PUSH: Builtin = Builtin {
    writes: Writes::Arrays,
    intrinsic: Some(Intrinsic::Push),
    ..builtin("append", &["list", "value"], Tags::NIL, |vm, it| append(vm, it).map(|_| Value::NIL))
};

fn refuse(function: &str, wanted: &str, given: Value) -> Error {
    Error::new(format!("`{function}` needs {wanted}, not {}", kind(given)))
}

fn text(function: &str, value: Value) -> Result<Gc<Str>> {
    value.as_str().ok_or_else(|| refuse(function, "a string", value))
}

fn append(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let list = arguments[0].as_array().ok_or_else(|| refuse("append", "a list", arguments[0]))?;
    list.push(&mut vm.heap, arguments[1]).map(|()| UNDEFINED)
}

fn delete(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let map = arguments[0].as_map().ok_or_else(|| refuse("delete", "a map", arguments[0]))?;
    Key::new(arguments[1]).and_then(|key| map.remove(&mut vm.heap, key));
    Ok(UNDEFINED)
}

fn error(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let message = joined(vm, arguments, values::write)?;
    State::of(vm).has_halted = true;
    if std::mem::take(&mut State::of(vm).owes_verdict) {
        _ = Host::of(vm).output.write("Fail\n");
    }
    Err(Error::new(message))
}

/// `None` for undefined.
fn length(function: &str, value: Value) -> Result<Option<usize>> {
    Ok(Some(match value.view() {
        View::Atom(_) => return Ok(None),
        View::Str(text) => text.as_str().len(),
        View::Array(list) => list.len(),
        View::Map(map) => map.len(),
        _ => return Err(refuse(function, "a list, a map or a string", value)),
    }))
}

/// The keys of a map if `which` is 0, and its values if it is 1.
fn side(vm: &mut Vm, function: &str, map: Value, which: usize) -> Result<Value> {
    match map.view() {
        View::Atom(_) => Ok(UNDEFINED),
        View::Map(map) => collect(vm, map, which),
        _ => Err(refuse(function, "a map", map)),
    }
}

fn collect(vm: &mut Vm, map: Gc<Map>, which: usize) -> Result<Value> {
    let list = Array::empty(&mut vm.heap)?;
    for (key, value) in map.iter() {
        vm.heap.check_stop()?;
        list.push(&mut vm.heap, [key, value][which])?;
    }
    Ok(list.into())
}

fn lazy_range(vm: &mut Vm, arguments: &[Value]) -> Result<Gc<Range>> {
    let int = |index: usize| {
        let bound = |it: Value| {
            it.as_int().ok_or_else(|| Error::new(format!("`range` takes ints, not {}", kind(it))))
        };
        arguments[index].given().map(bound).transpose()
    };
    let (first, second, step) = (int(0)?.unwrap_or(0), int(1)?, int(2)?.unwrap_or(1));
    if step == 0 {
        return Err(Error::new("the step of `range` cannot be 0"));
    }
    let (start, end) = second.map_or((0, first), |end| (first, end));
    Ok(Range::new(&mut vm.heap, start, end, step, false))
}

fn range(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let range = lazy_range(vm, arguments)?;
    let mut ints = with_capacity(&mut vm.heap, range.saturated_len() as usize)?;
    for index in 0..range.saturated_len() {
        if index % STRIDE as i64 == 0 {
            vm.poll()?;
        }
        ints.push(range.item(index));
    }
    Ok(Array::from_ints(&mut vm.heap, &ints)?.into())
}

/// A string is read as a literal with an optional sign, and a float literal may be all digits.
fn to_number(value: Value) -> Option<Value> {
    match value.view() {
        View::Int(_) | View::Float(_) => Some(value),
        View::Bool(bool) => Some(Value::int(bool.into())),
        View::Str(text) if text.len() <= LONGEST_NUMERAL => {
            let float = text.as_str().parse().ok().filter(|float: &f64| float.is_finite());
            float.map(Value::float).or_else(|| parse_literal(text.as_str()))
        }
        _ => None,
    }
}

fn parse_literal(text: &str) -> Option<Value> {
    match text.strip_prefix('-') {
        Some(digits) => literal::negate(literal::number(digits, true).ok()?),
        None => literal::number(text.strip_prefix('+').unwrap_or(text), false).ok(),
    }
}

fn to_int(value: Value) -> Value {
    let int = match value.view() {
        View::Float(float) => exact_int(float.floor()).map(Value::int),
        View::Str(text) if text.len() <= LONGEST_NUMERAL => {
            parse_literal(text.as_str()).filter(|number| number.is(Tags::INT))
        }
        _ => to_number(value),
    };
    int.unwrap_or(UNDEFINED)
}

fn to_bool(value: Value) -> Value {
    match value.as_str().as_ref().map(|text| text.as_str()) {
        Some("1" | "t" | "T" | "TRUE" | "true" | "True") => Value::bool(true),
        Some("0" | "f" | "F" | "FALSE" | "false" | "False") => Value::bool(false),
        _ if value.is(Tags::BOOL) => value,
        _ => value.to_float().map_or(UNDEFINED, |number| Value::bool(number != 0.0)),
    }
}

fn to_string(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    match arguments[0].view() {
        View::Str(_) => Ok(arguments[0]),
        View::Float(float) if float.is_finite() => new_string(vm, &format!("{float:.6}")),
        View::Float(_) | View::Int(_) | View::Bool(_) => {
            new_string(vm, &values::brief(arguments[0]))
        }
        _ => Ok(UNDEFINED),
    }
}
