//! The `Math` and `Number` namespaces, and the few functions that lowered code calls.

use std::f64::consts::{E, FRAC_PI_2, PI};

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::ops::{self, Intrinsic, Rounding};
use sinter_runtime::{Builtin, Error, Result, Tags, Value, Writes};

use crate::frontend::native::{builtin, redefined_type};
use crate::lang::inkling::ranges::Numbers;

pub(super) const CONSTANTS: [(&str, f64, &str); 2] =
    [("Math.E", E, "The base of natural logarithms."), ("Math.Pi", PI, "Half a turn, in radians.")];

pub(super) struct MathFunction {
    pub(super) builtin: Builtin,
    pub(super) help: &'static str,
    /// What it gives. A function of one number ignores the second.
    pub(super) exact: fn(f64, f64) -> f64,
    /// A range for what it gives.
    pub(super) roughly: fn(&Numbers, &Numbers) -> Numbers,
    /// The bounds of the argument, and those in words, unless every number will do.
    pub(super) domain: Option<(f64, f64, &'static str)>,
}

/// The first and the last argument.
fn floats(arguments: &[Value]) -> Result<(f64, f64)> {
    let float = |argument: Option<&Value>| argument.and_then(|it| it.to_float());
    float(arguments.first()).zip(float(arguments.last())).ok_or_else(redefined_type)
}

/// A row of the table. Unless an intrinsic is named, both tiers call the function itself.
macro_rules! function {
    ($help:literal $name:literal($($parameter:ident),*) = $exact:expr, $intrinsic:expr, $roughly:expr $(, within $domain:expr)?) => {
        MathFunction {
            builtin: Builtin {
                name: $name,
                parameters: &[$(stringify!($parameter)),*],
                result: Tags::NUMBER,
                writes: Writes::Nothing,
                intrinsic: Some($intrinsic),
                run: |_, arguments| {
                    let exact: fn(f64, f64) -> f64 = $exact;
                    floats(arguments).map(|(x, y)| Value::float(exact(x, y)))
                },
            },
            help: $help,
            exact: $exact,
            roughly: $roughly,
            domain: [$(Some($domain),)? None][0],
        }
    };
    ($help:literal $name:literal(X) calls $method:ident, $($rest:tt)*) => {{
        extern "C" fn unboxed(x: f64) -> f64 {
            x.$method()
        }
        function!($help $name(X) = |x, _| x.$method(), Intrinsic::Math1(unboxed), $($rest)*)
    }};
    ($help:literal $name:literal(X, Y) calls $method:ident, $($rest:tt)*) => {{
        extern "C" fn unboxed(x: f64, y: f64) -> f64 {
            x.$method(y)
        }
        function!($help $name(X, Y) = f64::$method, Intrinsic::Math2(unboxed), $($rest)*)
    }};
}

const UNIT: (f64, f64, &str) = (-1.0, 1.0, "from -1 to 1");

#[rustfmt::skip]
pub(super) static FUNCTIONS: [MathFunction; 15] = [
    function!("The absolute value." "Math.Abs"(X) = |x, _| x.abs(), Intrinsic::Abs, |x, _| x.magnitude()),
    function!("The angle in radians whose cosine is X." "Math.ArcCos"(X) calls acos,
        |_, _| Numbers::between(0.0, PI), within UNIT),
    function!("The angle in radians whose sine is X." "Math.ArcSin"(X) calls asin,
        |_, _| Numbers::between(-FRAC_PI_2, FRAC_PI_2), within UNIT),
    function!("The angle in radians whose tangent is X." "Math.ArcTan"(X) calls atan,
        |_, _| Numbers::between(-FRAC_PI_2, FRAC_PI_2)),
    function!("The angle of the ratio X / Y, from -Pi to Pi." "Math.ArcTan2"(X, Y) calls atan2,
        |_, _| Numbers::between(-PI, PI)),
    function!("The least whole number that is not below X." "Math.Ceil"(X) = |x, _| x.ceil(),
        Intrinsic::ToInt(Rounding::Ceil), |x, _| mapped(x, f64::ceil, true)),
    function!("The cosine of an angle in radians." "Math.Cos"(X) calls cos, |_, _| Numbers::between(-1.0, 1.0)),
    function!("The greatest whole number that is not above X." "Math.Floor"(X) = |x, _| x.floor(),
        Intrinsic::ToInt(Rounding::Floor), |x, _| mapped(x, f64::floor, true)),
    function!("The hypotenuse of a right triangle with these legs." "Math.Hypot"(X, Y) calls hypot,
        |x, y| mapped(&x.magnitude().rising(&y.magnitude(), f64::hypot), |x| x, false)),
    function!("The natural logarithm." "Math.Log"(X) calls ln,
        |x, _| mapped(x, |x| x.max(0.0).ln(), false), within (0f64.next_up(), f64::INFINITY, "positive")),
    function!("The greater of the two." "Math.Max"(X, Y) = f64::max, Intrinsic::Max, |x, y| x.rising(y, f64::max)),
    function!("The lesser of the two." "Math.Min"(X, Y) = f64::min, Intrinsic::Min, |x, y| x.rising(y, f64::min)),
    function!("The sine of an angle in radians." "Math.Sin"(X) calls sin, |_, _| Numbers::between(-1.0, 1.0)),
    function!("The square root." "Math.Sqrt"(X) = |x, _| x.sqrt(), Intrinsic::Sqrt,
        |x, _| mapped(x, |x| x.max(0.0).sqrt(), false), within (0.0, f64::INFINITY, "0 or more")),
    function!("The tangent of an angle in radians." "Math.Tan"(X) calls tan, |_, _| Numbers::ALL),
];

/// A range for the outcomes of a function that never falls.
fn mapped(numbers: &Numbers, function: fn(f64) -> f64, is_whole: bool) -> Numbers {
    let (low, high) = numbers.bounds();
    Numbers::spanning(function(low), function(high), is_whole)
}

pub(super) fn function(name: &str) -> Option<&'static MathFunction> {
    FUNCTIONS.iter().find(|function| function.builtin.name == name)
}

pub(super) const NUMBER_TYPES: [&str; 11] = [
    "Number.Bool",
    "Number.Float32",
    "Number.Float64",
    "Number.Int8",
    "Number.Int16",
    "Number.Int32",
    "Number.Int64",
    "Number.UInt8",
    "Number.UInt16",
    "Number.UInt32",
    "Number.UInt64",
];

/// What a member of `Number` stands for.
pub(super) fn number_type(name: &str) -> Option<Numbers> {
    let member = NUMBER_TYPES.contains(&name).then(|| name.trim_start_matches("Number."))?;
    let bits: i32 = member.trim_start_matches(char::is_alphabetic).parse().unwrap_or(1);
    let (all, half) = (2f64.powi(bits), 2f64.powi(bits - 1));
    Some(match member.trim_end_matches(char::is_numeric) {
        "Bool" => Numbers::listed([0.0, 1.0])?,
        "Int" => Numbers::spanning(-half, half - 1.0, true),
        "UInt" => Numbers::spanning(0.0, all - 1.0, true),
        _ => Numbers::ALL,
    })
}

/// Every member of the two namespaces.
pub(super) fn names<'n>() -> impl Iterator<Item = &'n str> {
    let functions = FUNCTIONS.iter().map(|function| function.builtin.name);
    functions.chain(CONSTANTS.map(|constant| constant.0)).chain(NUMBER_TYPES)
}

/// The nearest whole number: an int, if it fits.
pub(super) static ROUND: Builtin = Builtin {
    intrinsic: Some(Intrinsic::ToInt(Rounding::Nearest)),
    ..builtin("round", &["x"], Tags::NUMBER, |_, arguments| Ok(arguments[0]))
};

/// `**`, where it may be undefined.
pub(super) static CHECKED_POWER: Builtin =
    builtin("power", &["base", "exponent"], Tags::FLOAT, |_, arguments| {
        let (base, exponent) = floats(arguments)?;
        if base == 0.0 && exponent < 0.0 {
            return Err(Error::new("division by zero: 0 is raised to a negative power"));
        } else if base < 0.0 && exponent.fract() != 0.0 {
            return Err(Error::new("a negative number cannot be raised to a fractional power"));
        }
        let power = ops::float_binary(BinaryOp::Pow, base, exponent);
        Ok(Value::float(power.unwrap_or(f64::NAN)))
    });

pub(super) static DIVISION_BY_ZERO: Builtin =
    builtin("divide", &[], Tags::FLOAT, |_, _| Err(Error::new("division by zero")));
