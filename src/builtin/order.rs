//! The order of `<` and of sorting: numbers by exact value, strings by code point, tuples item by item.

use std::cmp::Ordering;

use sinter_runtime::{Error, Result, Tags, Value, View, Vm, ops};

use super::{messages, rational};

/// `None` if NaN decides the matter.
pub(crate) fn order(vm: &Vm, a: Value, b: Value) -> Result<Option<Ordering>> {
    compare(vm, a, b, |_, _| None)
}

/// As [`order`], but with NaN after every other number.
pub(crate) fn order_for_sorting(vm: &Vm, a: Value, b: Value) -> Result<Ordering> {
    let is_nan = |number: Value| number.as_float().is_some_and(f64::is_nan);
    Ok(compare(vm, a, b, |a, b| Some(is_nan(a).cmp(&is_nan(b))))?.unwrap_or(Ordering::Equal))
}

#[inline]
fn compare(
    vm: &Vm,
    a: Value,
    b: Value,
    with_nan: impl Fn(Value, Value) -> Option<Ordering>,
) -> Result<Option<Ordering>> {
    // The outer `None` is for values that have no order.
    let scalars = |a: Value, b: Value| -> Result<Option<Option<Ordering>>> {
        Ok(match (a.view(), b.view()) {
            (View::Str(a), View::Str(b)) => {
                vm.heap.check_stop()?;
                Some(Some(a.as_str().cmp(b.as_str())))
            }
            _ if a.is(Tags::NUMBER) && b.is(Tags::NUMBER) => {
                Some(ops::order_numbers(a, b).or_else(|| with_nan(a, b)))
            }
            _ => rational::order(&vm.heap, a, b)?.map(|order| order.or_else(|| with_nan(a, b))),
        })
    };
    let Some((mut left, mut right)) = a.as_tuple().zip(b.as_tuple()) else {
        return scalars(a, b)?.ok_or_else(|| unordered(a, b));
    };
    // Tuples nest to any depth, so the outer ones wait here and not on the native stack.
    let mut outer = Vec::new();
    let mut index = 0;
    loop {
        let order = match (left.items().get(index).copied(), right.items().get(index).copied()) {
            (Some(a), Some(b)) => {
                index += 1;
                if let Some(inner) = a.as_tuple().zip(b.as_tuple()) {
                    vm.poll()?;
                    outer.push((left, right, index));
                    ((left, right), index) = (inner, 0);
                    continue;
                }
                match scalars(a, b)? {
                    Some(order) => order,
                    // Items that have no order may still be equal, and then the next ones decide.
                    None if ops::equal(vm, a, b)? => Some(Ordering::Equal),
                    None => return Err(unordered(a, b)),
                }
            }
            (None, None) if let Some(resumed) = outer.pop() => {
                (left, right, index) = resumed;
                continue;
            }
            _ => return Ok(Some(left.len().cmp(&right.len()))),
        };
        if order != Some(Ordering::Equal) {
            return Ok(order);
        }
    }
}

#[cold]
fn unordered(a: Value, b: Value) -> Error {
    let error = Error::new(format!("cannot order {} and {}", messages::kind(a), messages::kind(b)));
    error.with_help("only two numbers, two strings or two tuples have an order")
}
