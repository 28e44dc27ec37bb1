//! Exact numbers of any size, which Railway and Sinter's `exact` compute with.
//!
//! In Railway, a whole number that fits in an int is always an int, so every number has one form there.

mod arithmetic;
mod fraction;
mod gcd;
mod natural;
mod numeral;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;
use std::ops::Deref;

pub(crate) use arithmetic::{Refusal, binary};
pub(crate) use fraction::Fraction;
pub(crate) use natural::Calculator;
use natural::most_digits;
pub(crate) use numeral::parse;
use sinter_runtime::{Foreign, ForeignData, Gc, Heap, Result, Value, address_space};

use super::limits::reserve_text;

struct Stored(Fraction);

impl ForeignData for Stored {
    fn type_name(&self) -> &str {
        "rational"
    }

    fn owned_bytes(&self) -> usize {
        self.0.bits() / 8
    }

    fn equals(&self, other: Value) -> bool {
        match Rational::of(other) {
            Some(other) => self.0 == *other,
            None => other.as_float().and_then(Fraction::from_float).is_some_and(|it| it == self.0),
        }
    }
}

/// An int or a stored number, seen as a [`Fraction`] without copying it.
pub(crate) enum Rational {
    Int(Fraction),
    Stored(Gc<Foreign>),
}

impl Rational {
    pub(crate) fn of(value: Value) -> Option<Rational> {
        value
            .as_int()
            .map(|int| Rational::Int(Fraction::whole(int)))
            .or_else(|| Rational::stored(value))
    }

    /// `None` for an int too.
    pub(crate) fn stored(value: Value) -> Option<Rational> {
        value.as_foreign().filter(|it| it.get::<Stored>().is_some()).map(Rational::Stored)
    }
}

impl Deref for Rational {
    type Target = Fraction;

    fn deref(&self) -> &Fraction {
        match self {
            Rational::Int(number) => number,
            Rational::Stored(foreign) => &foreign.get::<Stored>().expect("it was checked").0,
        }
    }
}

/// An int, if one holds it.
pub(crate) fn to_value(heap: &mut Heap, number: Fraction) -> Result<Value> {
    number.to_int().map_or_else(|| keep(heap, number), |int| Ok(Value::int(int)))
}

/// A stored number, however small.
pub(crate) fn keep(heap: &mut Heap, number: Fraction) -> Result<Value> {
    heap.check_room(number.bits() / 8)?;
    Ok(Foreign::new(heap, Stored(number)).into())
}

/// Fails unless there is room to work on numbers of this many bits, which takes `copies` times their size.
pub(crate) fn require_room(heap: &Heap, bits: usize, copies: usize) -> Result<()> {
    /// The allocator and `dashu` hold somewhat more than the numbers themselves.
    const WASTE: usize = 2;

    let bytes = (bits / 8).saturating_mul(copies);
    heap.check_room(bytes)?;
    address_space::require(bytes.saturating_mul(WASTE))
}

/// Appends `number` in decimal, however long that takes.
pub(crate) fn write(heap: &mut Heap, out: &mut String, number: &Fraction) -> Result<()> {
    reserve_text(heap, out, most_digits(number.bits()) + "-/0".len())?;
    require_room(heap, number.bits(), 4)?;
    Calculator::new(heap).write_fraction(out, number)
}

/// The text of `number` for a message, which must be ready at once.
pub(crate) fn in_brief(number: &Fraction) -> String {
    const MOST_BITS: usize = 1 << 19;
    match number.bits() {
        ..=MOST_BITS => number.to_string(),
        bits => format!("<a number of about {} digits>", most_digits(bits)),
    }
}

/// An exact number rounded towards zero, and then to the nearest int.
pub(crate) fn truncate(value: Value) -> Option<i64> {
    value.as_int().or_else(|| {
        let number = Rational::stored(value)?;
        Some(number.truncated().unwrap_or(if number.is_negative() { i64::MIN } else { i64::MAX }))
    })
}

/// The exact order of a stored number and any number. The inner `None` is for NaN.
pub(crate) fn order(heap: &Heap, a: Value, b: Value) -> Result<Option<Option<Ordering>>> {
    match (Rational::stored(a), Rational::stored(b)) {
        (Some(a), _) => order_with(heap, &a, b),
        (_, Some(b)) => Ok(order_with(heap, &b, a)?.map(|order| order.map(Ordering::reverse))),
        _ => Ok(None),
    }
}

fn order_with(heap: &Heap, a: &Fraction, b: Value) -> Result<Option<Option<Ordering>>> {
    let order = |b: &Fraction| Calculator::new(heap).order(a, b).map(Some);
    match b.as_float().map(|float| (float, Fraction::from_float(float))) {
        Some((_, Some(b))) => order(&b).map(Some),
        Some((not_finite, None)) => Ok(Some(0.0.partial_cmp(&not_finite))),
        None => Rational::of(b).map(|b| order(&b)).transpose(),
    }
}
