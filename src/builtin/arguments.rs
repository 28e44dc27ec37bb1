//! Between script values and the Rust types in which built-ins are written.

use sinter_runtime::{
    Array, Error, Gc, Map, Range, Result, Str, Tag, Tags, Tensor, Tuple, Value, Vm,
};

use super::messages;

/// The arguments of one call, handed out in order.
pub(crate) struct Arguments<'v> {
    function: &'static str,
    rest: &'v [Value],
}

impl<'v> Arguments<'v> {
    pub(crate) fn new(function: &'static str, values: &'v [Value]) -> Self {
        Self { function, rest: values }
    }

    #[inline]
    pub(crate) fn take<T: FromArguments<'v>>(&mut self, parameter: &'static str) -> Result<T> {
        T::take(&mut self.rest)
            .map_err(|(wanted, given)| refuse(self.function, parameter, wanted, given))
    }
}

/// The error for an argument of the wrong type.
#[cold]
pub(crate) fn refuse(function: &str, parameter: &str, wanted: &str, given: Value) -> Error {
    let parameter = parameter.trim_matches(['?', '.']);
    let error = Error::new(format!(
        "parameter `{parameter}` of `{function}` must be {wanted}, not {}",
        messages::kind(given)
    ));
    match (given.tag(), function) {
        (Tag::Float, "range") if wanted == i64::WANTED => messages::with_int_spelling(
            error.with_help("for an array of floats, write `arange(start, stop, step)`"),
            given,
        ),
        (Tag::Float, _) if wanted == i64::WANTED => {
            messages::with_int_spelling(error.with_help(messages::FROM_FLOAT), given)
        }
        (Tag::Bool, _) if wanted.starts_with("an array of") || wanted == "a collection" => {
            error.with_help(messages::FROM_EQUALITY)
        }
        _ => error,
    }
}

pub(crate) trait FromArguments<'v>: Sized {
    /// Takes what it needs from the front of `values`. The error is what was wanted and what came.
    fn take(values: &mut &'v [Value]) -> Result<Self, (&'static str, Value)>;
}

/// A type that one argument converts to.
pub(crate) trait FromValue: Sized {
    const WANTED: &str;

    fn from_value(value: Value) -> Option<Self>;
}

impl<T: FromValue> FromArguments<'_> for T {
    #[inline]
    fn take(values: &mut &[Value]) -> Result<T, (&'static str, Value)> {
        let value = values.split_off_first().copied().unwrap_or(Value::ABSENT);
        T::from_value(value).ok_or((T::WANTED, value))
    }
}

/// All the remaining arguments.
impl<'v> FromArguments<'v> for &'v [Value] {
    fn take(values: &mut &'v [Value]) -> Result<Self, (&'static str, Value)> {
        Ok(values)
    }
}

/// An optional argument.
impl<T: FromValue> FromValue for Option<T> {
    const WANTED: &str = T::WANTED;

    #[inline]
    fn from_value(value: Value) -> Option<Self> {
        value.given().map_or(Some(None), |value| T::from_value(value).map(Some))
    }
}

/// An int or a float, left as it is.
#[derive(Clone, Copy)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    pub(crate) fn to_float(self) -> f64 {
        match self {
            Number::Int(int) => int as f64,
            Number::Float(float) => float,
        }
    }
}

impl From<Number> for Value {
    fn from(number: Number) -> Value {
        match number {
            Number::Int(int) => Value::int(int),
            Number::Float(float) => Value::float(float),
        }
    }
}

macro_rules! from_value {
    ($($type:ty: $wanted:literal, $convert:expr;)*) => {
        $(impl FromValue for $type {
            const WANTED: &str = $wanted;

            #[inline]
            fn from_value(value: Value) -> Option<Self> {
                $convert(value)
            }
        })*
    };
}

from_value! {
    Value: "a value", Some;
    bool: "a bool", Value::as_bool;
    i64: "an int", Value::as_int;
    f64: "a number", Value::to_float;
    Number: "a number", |value: Value| {
        value.as_int().map(Number::Int).or(value.as_float().map(Number::Float))
    };
    Gc<Str>: "a string", Value::as_str;
    Gc<Array>: "an array", Value::as_array;
    Gc<Map>: "a map", Value::as_map;
    Gc<Range>: "a range", Value::as_range;
    Gc<Tuple>: "a tuple", Value::as_tuple;
}

/// A type that a built-in may give back.
pub(crate) trait IntoValue {
    const TAGS: Tags;

    fn into_value(self, vm: &mut Vm) -> Result<Value>;
}

macro_rules! into_value {
    ($($type:ty: $tags:expr, $convert:expr;)*) => {
        $(impl IntoValue for $type {
            const TAGS: Tags = $tags;

            #[inline]
            fn into_value(self, _: &mut Vm) -> Result<Value> {
                Ok($convert(self))
            }
        })*
    };
}

into_value! {
    Value: Tags::VISIBLE, std::convert::identity;
    (): Tags::NIL, |()| Value::NIL;
    bool: Tags::BOOL, Value::bool;
    i64: Tags::INT, Value::int;
    usize: Tags::INT, |count| Value::int(count as i64);
    f64: Tags::FLOAT, Value::float;
    Number: Tags::NUMBER, Value::from;
    Gc<Str>: Tags::STR, Value::from;
    Gc<Array>: Tags::ARRAY, Value::from;
    Gc<Map>: Tags::MAP, Value::from;
    Gc<Tensor>: Tags::TENSOR, Value::from;
    Gc<Range>: Tags::RANGE, Value::from;
    Gc<Tuple>: Tags::TUPLE, Value::from;
}

impl IntoValue for String {
    const TAGS: Tags = Tags::STR;

    fn into_value(self, vm: &mut Vm) -> Result<Value> {
        Ok(Str::new(&mut vm.heap, &self)?.into())
    }
}

/// `None` is nil.
impl<T: IntoValue> IntoValue for Option<T> {
    const TAGS: Tags = T::TAGS.or(Tags::NIL);

    fn into_value(self, vm: &mut Vm) -> Result<Value> {
        self.map_or(Ok(Value::NIL), |value| value.into_value(vm))
    }
}

/// The tags that the results of `function` can have.
pub(crate) const fn tags_of<T: IntoValue>(_function: fn(&mut Vm, &[Value]) -> Result<T>) -> Tags {
    T::TAGS
}

/// Calls `function`. Going through here is what gives a closure in a macro its parameter types.
#[inline(always)]
pub(crate) fn apply<T>(
    vm: &mut Vm,
    values: &[Value],
    function: impl Fn(&mut Vm, &[Value]) -> Result<T>,
) -> Result<T> {
    function(vm, values)
}
