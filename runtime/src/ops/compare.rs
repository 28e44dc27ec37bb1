//! Comparison and equality.

use std::cmp::Ordering;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use crate::bytecode::Comparison;
use crate::{Key, Result, Tags, Value, View, Vm};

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

/// The first items that differ decide, or else the lengths.
fn compare_items(comparison: Comparison, a: &[Value], b: &[Value]) -> Option<bool> {
    for (&a, &b) in a.iter().zip(b) {
        if !(a.is(Tags::NUMBER | Tags::STR) && b.is(Tags::NUMBER | Tags::STR)) {
            return None;
        } else if (a != b || a.is(Tags::FLOAT)) && !compare_simple(Comparison::Eq, a, b)? {
            return compare_simple(comparison, a, b);
        }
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

/// Structural equality: numbers by exact value; strings, tuples, ranges, arrays, maps and matrices by content;
/// everything else by identity. It copes with cycles and with any depth.
pub fn equal(a: Value, b: Value) -> bool {
    equal_unless(a, b, || false)
}

/// [`equal`], which fails if the script must stop meanwhile.
pub fn equal_polling(vm: &Vm, a: Value, b: Value) -> Result<bool> {
    loop {
        let is_equal = equal_unless(a, b, || vm.stopper.is_stopping());
        if !vm.stopper.is_stopping() {
            return Ok(is_equal);
        }
        vm.poll()?;
    }
}

/// The answer means nothing once `gives_up` has been true.
fn equal_unless(a: Value, b: Value, gives_up: impl Fn() -> bool) -> bool {
    /// Only after this many containers are pairs remembered, to notice cycles and shared parts.
    const UNWATCHED: usize = 64;

    let mut pending = SmallVec::<[(Value, Value); 4]>::new();
    let (mut seen, mut opened) = (FxHashSet::default(), 0);
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        opened += 1;
        let mut same = |a: Value, b: Value| {
            let nested = a.tag() == b.tag() && a.is(Tags::TUPLE | Tags::ARRAY | Tags::MAP);
            if nested && (opened < UNWATCHED || seen.insert((a, b))) {
                pending.push((a, b));
            }
            (nested || equal_leaves(a, b)) && !gives_up()
        };
        let equal = match (a.view(), b.view()) {
            (View::Tuple(a), View::Tuple(b)) => {
                a.len() == b.len() && a.items().iter().zip(b.items()).all(|(&a, &b)| same(a, b))
            }
            (View::Array(a), View::Array(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same(a, b))
            }
            (View::Map(a), View::Map(b)) => {
                let other = |key| Key::new(key).and_then(|key| b.get(key));
                a.len() == b.len()
                    && a.iter().all(|(key, a)| other(key).is_some_and(|b| same(a, b)))
            }
            _ => equal_leaves(a, b),
        };
        if !equal {
            return false;
        }
        next = pending.pop();
    }
    true
}

#[inline]
fn equal_leaves(a: Value, b: Value) -> bool {
    if let (Some(a), Some(b)) = (a.as_range(), b.as_range()) {
        let len = a.exact_len();
        return len == b.exact_len()
            && (len == 0 || (a.start() == b.start() && (len == 1 || a.step() == b.step())));
    }
    if let (Some(a), Some(b)) = (a.as_matrix(), b.as_matrix()) {
        let rows_agree = |row| (0..a.cols() as i64).all(|col| a.get(row, col) == b.get(row, col));
        return (a.rows(), a.cols()) == (b.rows(), b.cols())
            && (a.cols() == 0 || (0..a.rows() as i64).all(rows_agree));
    }
    if let Some((foreign, other)) = a.as_foreign().zip(Some(b)).or(b.as_foreign().zip(Some(a))) {
        return a == b || foreign.equals(other);
    }
    compare(Comparison::Eq, a, b).unwrap_or(a == b)
}
