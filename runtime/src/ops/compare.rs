//! Comparisons that take one step. Structural equality is in [`equality`](super::equality).

use std::cmp::Ordering;

use crate::bytecode::Comparison;
use crate::{Tags, Value};

/// The types whose values are equal only when identical.
pub(crate) const BY_IDENTITY: Tags = Tags::BOOL.or(Tags::STRUCT).or(Tags::FN);

/// The types that the runtime compares with nothing.
pub(crate) const LANGUAGES_OWN: Tags = Tags::ATOM.or(Tags::FOREIGN);

/// The common cases of [`Operation::Compare`](crate::bytecode::Operation::Compare).
#[inline]
pub fn compare(comparison: Comparison, a: Value, b: Value) -> Option<bool> {
    match (a.as_tuple(), b.as_tuple()) {
        (Some(a), Some(b)) => compare_items(comparison, a.items(), b.items()),
        _ => compare_simple(comparison, a, b),
    }
}

/// The first items that differ decide, or else the lengths. Nothing here can be stopped, so tuples that
/// hold very much text are not a common case.
fn compare_items(comparison: Comparison, a: &[Value], b: &[Value]) -> Option<bool> {
    const MOST_CHARACTERS: usize = 1 << 25;

    let mut characters = 0;
    for (&a, &b) in a.iter().zip(b) {
        let are_simple = a.is(Tags::NUMBER | Tags::STR) && b.is(Tags::NUMBER | Tags::STR);
        if !are_simple || characters > MOST_CHARACTERS {
            return None;
        } else if (a != b || a.is(Tags::FLOAT)) && !compare_simple(Comparison::Eq, a, b)? {
            return compare_simple(comparison, a, b);
        }
        characters += a.as_str().map_or(0, |text| text.len());
    }
    Some(comparison.holds(&a.len(), &b.len()))
}

#[inline]
fn compare_simple(comparison: Comparison, a: Value, b: Value) -> Option<bool> {
    if a.is(Tags::NUMBER) && b.is(Tags::NUMBER) {
        return Some(match order_numbers(a, b) {
            Some(order) => comparison.holds(&order, &Ordering::Equal),
            None => comparison == Comparison::Ne,
        });
    }
    if let (Some(a), Some(b)) = (a.as_str(), b.as_str()) {
        return Some(match comparison {
            Comparison::Eq | Comparison::Ne => {
                a.has_same_text(&b) == (comparison == Comparison::Eq)
            }
            _ => comparison.holds(a.as_str(), b.as_str()),
        });
    }
    if (a.is(Tags::COMPLEX) || b.is(Tags::COMPLEX))
        && let (Some(a), Some(b), true) = (a.to_complex(), b.to_complex(), comparison.is_equality())
    {
        return Some((a == b) == (comparison == Comparison::Eq));
    }
    let with_nil = (a.is_nil() || b.is_nil()) && !a.is(LANGUAGES_OWN) && !b.is(LANGUAGES_OWN);
    let by_identity = with_nil || (a.tag() == b.tag() && a.is(BY_IDENTITY));
    (comparison.is_equality() && by_identity).then(|| (a == b) == (comparison == Comparison::Eq))
}

/// The exact order of two numbers. `None` if either is NaN, or not a number.
#[inline]
pub fn order_numbers(a: Value, b: Value) -> Option<Ordering> {
    match (a.as_int(), b.as_int()) {
        (Some(a), Some(b)) => Some(a.cmp(&b)),
        (Some(a), None) => order_int_float(a, b.as_float()?),
        (None, Some(b)) => order_int_float(b, a.as_float()?).map(Ordering::reverse),
        (None, None) => a.as_float()?.partial_cmp(&b.as_float()?),
    }
}

/// Converting the int may round it, but never past the float. So only a tie needs a second look.
fn order_int_float(int: i64, float: f64) -> Option<Ordering> {
    Some((int as f64).partial_cmp(&float)?.then_with(|| i128::from(int).cmp(&(float as i128))))
}
