//! The `decimal` import: numbers of up to 100 significant digits, in base ten.

use std::cmp::Ordering;
use std::fmt;

use dashu_float::round::mode::HalfAway;
use dashu_float::{Context, DBig, FpError, FpResult, Repr};
use dashu_int::IBig;
use sinter_runtime::{Builtin, Error, Foreign, ForeignData, Result, Tags, Value, View, Vm};

use super::{or_undefined, refuse};
use crate::builtin::messages::count;
use crate::builtin::text::LONGEST_NUMERAL;
use crate::frontend::native::{Documented, builtin, documented, new_string};
use crate::lang::sentinel::values::{UNDEFINED, brief, kind};

const CONTEXT: Context<HalfAway> = Context::new(100);
/// The largest power of ten, either way. It keeps every operation quick.
const LARGEST_EXPONENT: usize = 10_000;

#[derive(Clone)]
pub(crate) enum Decimal {
    Finite(DBig),
    /// An infinity, or NaN.
    Special(f64),
}

impl ForeignData for Decimal {
    fn type_name(&self) -> &str {
        "decimal"
    }

    fn owned_bytes(&self) -> usize {
        match self {
            Decimal::Finite(x) => size_of_val(x.repr().significand().as_sign_words().1),
            Decimal::Special(_) => 0,
        }
    }

    fn equals(&self, other: Value) -> bool {
        Decimal::of(other).is_some_and(|other| self.order(&other) == Some(Ordering::Equal))
    }
}

pub(super) static FUNCTIONS: [Documented; 4] = [
    documented(
        "The decimal for a number, or for a string that holds one.",
        builtin("decimal.new", &["value"], or_undefined(Tags::FOREIGN), |vm, it| {
            with(it[0], "decimal.new", |decimal| decimal.into_value(vm))
        }),
    ),
    documented(
        "The infinity with the sign of `sign`.",
        builtin("decimal.infinity", &["sign"], or_undefined(Tags::FOREIGN), |vm, it| {
            let infinity =
                |sign: Decimal| Decimal::Special(f64::INFINITY.copysign(sign.stand_in()));
            with(it[0], "decimal.infinity", |sign| infinity(sign).into_value(vm))
        }),
    ),
    documented(
        "Whether a decimal is infinite.",
        builtin("decimal.is_infinite", &["value"], or_undefined(Tags::BOOL), |_, it| {
            with(it[0], "decimal.is_infinite", |it| Ok(Value::bool(it.stand_in().is_infinite())))
        }),
    ),
    documented(
        "Whether a decimal is not a number.",
        builtin("decimal.is_nan", &["value"], or_undefined(Tags::BOOL), |_, it| {
            with(it[0], "decimal.is_nan", |it| Ok(Value::bool(it.stand_in().is_nan())))
        }),
    ),
];

pub(super) const ALIASES: &[(&str, &str)] = &[
    ("inf", "infinity"),
    ("is_inf", "is_infinite"),
    ("isinf", "is_infinite"),
    ("isinfinite", "is_infinite"),
    ("isnan", "is_nan"),
];

type Exact = FpResult<DBig>;

/// An operation is given twice: for finite decimals, and on floats for when an operand is not finite.
#[derive(Clone, Copy)]
enum Method {
    Test(fn(Option<Ordering>) -> bool),
    Unary(fn(&DBig) -> Exact, fn(f64) -> f64),
    Binary(fn(&Repr<10>, &Repr<10>) -> Exact, fn(f64, f64) -> f64),
}

fn method(name: &str) -> Option<Method> {
    use Method::*;
    Some(match name {
        "is" => Test(|order| order == Some(Ordering::Equal)),
        "is_not" => Test(|order| order != Some(Ordering::Equal)),
        "less_than" | "lt" => Test(|order| order.is_some_and(Ordering::is_lt)),
        "less_than_or_equals" | "lte" => Test(|order| order.is_some_and(Ordering::is_le)),
        "greater_than" | "gt" => Test(|order| order.is_some_and(Ordering::is_gt)),
        "greater_than_or_equals" | "gte" => Test(|order| order.is_some_and(Ordering::is_ge)),
        "add" => Binary(|a, b| CONTEXT.add(a, b), |a, b| a + b),
        "subtract" | "sub" => Binary(|a, b| CONTEXT.sub(a, b), |a, b| a - b),
        "multiply" | "mul" => Binary(|a, b| CONTEXT.mul(a, b), |a, b| a * b),
        "divide" | "div" => Binary(|a, b| CONTEXT.div(a, b), |a, b| a / b),
        "modulo" | "mod" | "remainder" | "rem" => Binary(remainder, |a, b| a % b),
        "power" | "pow" => Binary(power, f64::powf),
        "exponential" | "exp" => Unary(exponential, f64::exp),
        "loge" | "ln" => Unary(|x| CONTEXT.ln(x.repr(), None), f64::ln),
        "log" | "log10" => Unary(|x| CONTEXT.log10(x.repr(), None), f64::log10),
        "square_root" | "sqrt" => Unary(|x| CONTEXT.sqrt(x.repr()), f64::sqrt),
        "ceiling" | "ceil" => Unary(|x| rounded(x.ceil()), f64::ceil),
        "floor" => Unary(|x| rounded(x.floor()), f64::floor),
        "absolute" | "abs" => Unary(|x| rounded(x.clone().max(-x)), f64::abs),
        "negate" | "neg" => Unary(|x| rounded(-x), |x| -x),
        _ => return None,
    })
}

pub(crate) fn is_method(name: &str) -> bool {
    method(name).is_some()
}

pub(crate) static METHOD: Builtin =
    builtin("method", &["decimal", "name", "...arguments"], Tags::VISIBLE, call_method);

fn call_method(vm: &mut Vm, inputs: &[Value]) -> Result<Value> {
    // A logarithm or a power takes milliseconds, and a long expression has no other place to stop.
    vm.heap.check_stop()?;
    let name = inputs[1].as_str().expect("a method has a name");
    let (name, arguments) = (name.as_str(), &inputs[2..]);
    let (Some(x), Some(method)) = (Decimal::of(inputs[0]), method(name)) else {
        return Err(Error::new(format!("{} has no method `{name}`", kind(inputs[0]))));
    };
    match (method, arguments) {
        (Method::Test(holds), &[y]) => with(y, name, |y| Ok(Value::bool(holds(x.order(&y))))),
        (Method::Unary(exact, rough), []) => match &x {
            Decimal::Finite(x) => Decimal::from_outcome(exact(x))?,
            Decimal::Special(x) => Decimal::from_float(rough(*x))?,
        }
        .into_value(vm),
        (Method::Binary(exact, rough), &[y]) => with(y, name, |y| {
            match (&x, &y) {
                (_, Decimal::Finite(y))
                    if is_zero(y.repr()) && matches!(name, "divide" | "div") =>
                {
                    return Err(Error::new("division by zero"));
                }
                (Decimal::Finite(x), Decimal::Finite(y)) => {
                    Decimal::from_outcome(exact(x.repr(), y.repr()))?
                }
                _ => Decimal::from_float(rough(x.stand_in(), y.stand_in()))?,
            }
            .into_value(vm)
        }),
        _ => {
            let wanted = count(usize::from(!matches!(method, Method::Unary(..))), "argument");
            Err(Error::new(format!("`{name}` takes {wanted}, but is given {}", arguments.len())))
        }
    }
}

/// `then` of the decimal that an argument of `function` stands for, unless that is undefined.
fn with(
    value: Value,
    function: &str,
    then: impl FnOnce(Decimal) -> Result<Value>,
) -> Result<Value> {
    then(match (value.view(), Decimal::of(value)) {
        (_, Some(decimal)) => decimal,
        (View::Atom(_), _) => return Ok(UNDEFINED),
        (View::Int(int), _) => Decimal::from_outcome(rounded(int.into()))?,
        (View::Float(float), _) => Decimal::from_float(float)?,
        (View::Str(text), _) => Decimal::parse(text.as_str()).unwrap_or_else(|| {
            Err(Error::new(format!("{} is not a decimal number", brief(value))))
        })?,
        _ => return Err(refuse(function, "a number, a string or a decimal", value)),
    })
}

fn rounded(x: DBig) -> Exact {
    // A number of unlimited precision would not be rounded.
    let digits = x.repr().digits().max(1);
    Ok(DBig::from_repr(x.into_repr(), Context::new(digits)).with_precision(CONTEXT.precision()))
}

fn is_zero(x: &Repr<10>) -> bool {
    *x.significand() == IBig::ZERO
}

/// With the sign of `a`.
fn remainder(a: &Repr<10>, b: &Repr<10>) -> Exact {
    if is_zero(b) {
        return Err(FpError::Indeterminate);
    }
    let exponent = |x: &Repr<10>| if is_zero(x) { 0 } else { x.exponent() };
    let lowest = exponent(a).min(exponent(b));
    let whole = |x: &Repr<10>| x.significand() * IBig::from(10).pow(exponent(x).abs_diff(lowest));
    rounded(DBig::from_parts(whole(a) % whole(b), lowest))
}

/// Refuses to work out a result whose logarithm is about `magnitude`, if that is out of range.
fn check_magnitude(magnitude: f64, x: &Repr<10>) -> Result<(), FpError> {
    let is_too_far = magnitude.abs() > 2.0 * LARGEST_EXPONENT as f64;
    if is_too_far { Err(FpError::Overflow(x.sign())) } else { Ok(()) }
}

fn exponential(x: &DBig) -> Exact {
    check_magnitude(to_float(x.repr()) * std::f64::consts::LOG10_E, x.repr())?;
    CONTEXT.exp(x.repr(), None)
}

fn power(base: &Repr<10>, exponent: &Repr<10>) -> Exact {
    const LARGEST: f64 = 1e18;
    let rough = to_float(exponent);
    check_magnitude(if rough.abs() > LARGEST { rough } else { 0.0 }, base)?;
    if !is_zero(base) {
        let size =
            Repr::<10>::new(base.significand().clone().max(-base.significand()), base.exponent());
        let logarithm = Context::<HalfAway>::new(20).log10(&size, None)?.value();
        check_magnitude(to_float(logarithm.repr()) * rough, base)?;
    }
    match exponent.is_int() {
        true => CONTEXT.powi(base, exponent.to_int().value()),
        false => CONTEXT.powf(base, exponent, None),
    }
}

fn to_float(x: &Repr<10>) -> f64 {
    let exponent = if is_zero(x) { 0 } else { x.exponent() };
    format!("{}e{exponent}", x.significand()).parse().expect("that is how a float is written")
}

impl Decimal {
    pub(super) const NAN: Decimal = Decimal::Special(f64::NAN);

    pub(crate) fn of(value: Value) -> Option<Decimal> {
        value.as_foreign()?.get::<Decimal>().cloned()
    }

    pub(super) fn into_value(self, vm: &mut Vm) -> Result<Value> {
        Ok(Foreign::new(&mut vm.heap, self).into())
    }

    fn from_outcome(outcome: Exact) -> Result<Decimal> {
        let out_of_range = || {
            Error::new(format!(
                "a decimal must be within 1e-{LARGEST_EXPONENT} and 1e{LARGEST_EXPONENT}, or zero"
            ))
        };
        let x = match outcome {
            Ok(x) => x.value(),
            Err(FpError::OutOfDomain | FpError::Indeterminate) => return Ok(Decimal::NAN),
            Err(_) => return Err(out_of_range()),
        };
        match x.repr() {
            it if it.is_infinite() => {
                Ok(Decimal::Special(f64::INFINITY * f64::from(it.sign() * 1i32)))
            }
            it if is_zero(it) => Ok(Decimal::Finite(DBig::ZERO)),
            it if (it.exponent() + it.digits() as isize - 1).unsigned_abs() > LARGEST_EXPONENT => {
                Err(out_of_range())
            }
            _ => Ok(Decimal::Finite(x)),
        }
    }

    /// A float stands for the shortest digits that give it.
    fn from_float(float: f64) -> Result<Decimal> {
        Decimal::parse(&format!("{float:e}")).expect("a float is written as a decimal")
    }

    fn parse(text: &str) -> Option<Result<Decimal>> {
        // Rust's floats have the same syntax, names included.
        let rough: f64 = Some(text).filter(|it| it.len() <= LONGEST_NUMERAL)?.parse().ok()?;
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        if !mantissa.ends_with(|c: char| c.is_ascii_digit() || c == '.') {
            return Some(Ok(Decimal::Special(rough)));
        }
        let unsigned = mantissa.trim_start_matches(['+', '-']);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let digits = [whole, fraction].concat();
        let digits = digits.trim_start_matches('0');
        // Halves round away from zero, so only the first digit that is dropped matters.
        let kept = &digits[..digits.len().min(CONTEXT.precision() + 1)];
        let exponent = exponent.parse().unwrap_or(i32::MAX) as isize;
        let exponent = exponent + (digits.len() - kept.len()) as isize - fraction.len() as isize;
        let size: IBig = kept.parse().unwrap_or_default();
        let significand = if text.starts_with('-') { -size } else { size };
        Some(Decimal::from_outcome(rounded(DBig::from_parts(significand, exponent))))
    }

    /// A float that acts as this does beside an infinity or NaN.
    fn stand_in(&self) -> f64 {
        match self {
            Decimal::Finite(x) if is_zero(x.repr()) => 0.0,
            Decimal::Finite(x) => {
                let float = to_float(x.repr());
                float.abs().clamp(f64::MIN_POSITIVE, f64::MAX).copysign(float)
            }
            Decimal::Special(float) => *float,
        }
    }

    fn order(&self, other: &Decimal) -> Option<Ordering> {
        match (self, other) {
            (Decimal::Finite(a), Decimal::Finite(b)) => Some(a.cmp(b)),
            _ => self.stand_in().partial_cmp(&other.stand_in()),
        }
    }

    pub(crate) fn property(&self, vm: &mut Vm, name: &str) -> Result<Value> {
        let int = |int: IBig| i64::try_from(int).map_or(UNDEFINED, Value::int);
        Ok(match (name, self) {
            ("string", _) => new_string(vm, &self.to_string())?,
            ("sign", _) => int(self.stand_in().partial_cmp(&0.0).map_or(0, |it| it as i8).into()),
            ("float", Decimal::Special(float)) => Value::float(*float),
            ("float", Decimal::Finite(x)) => Value::float(to_float(x.repr())),
            ("int", Decimal::Finite(x)) => int(x.repr().to_int().value()),
            ("coefficient", Decimal::Finite(x)) => {
                int(x.clone().max(-x).repr().significand().clone())
            }
            ("exponent", Decimal::Finite(x)) => int(x.repr().exponent().into()),
            _ => UNDEFINED,
        })
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Decimal::Finite(x) if x.repr().exponent().unsigned_abs() > 2 * CONTEXT.precision() => {
                write!(out, "{}e{}", x.repr().significand(), x.repr().exponent())
            }
            Decimal::Finite(x) => write!(out, "{x}"),
            Decimal::Special(float) if float.is_nan() => out.write_str("NaN"),
            Decimal::Special(float) => {
                out.write_str(if *float > 0.0 { "Infinity" } else { "-Infinity" })
            }
        }
    }
}
