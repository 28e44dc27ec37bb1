//! Masks: the comparisons that make them, the operators that combine them, and choosing by one.

use std::cmp::Ordering;

use sinter_runtime::bytecode::{BinaryOp, Comparison};
use sinter_runtime::ops::{self, Intrinsic};
use sinter_runtime::{Complex64, Error, Item, ItemKind, Result, Tags, Value, Vm, vectorised};

use super::elementwise::{Operand, Operands};
use super::{exact, kernels};
use crate::builtin::Entry;
use crate::builtin::arguments::IntoValue;
use crate::builtin::messages::kind;
use crate::builtin::order::{order, order_for_sorting};
use crate::library::dense::{Dense, Unboxed, blocks, with_item_type};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// A mask of where the items are equal. They may be of any type.
    "equal"("a", "b") => |vm, a, b| compare(vm, "equal", Comparison::Eq, [a, b]);
    /// A mask of where the items differ.
    "not_equal"("a", "b") => |vm, a, b| compare(vm, "not_equal", Comparison::Ne, [a, b]);
    /// The item of `a` where the mask is true, and that of `b` elsewhere. Numbers are promoted to one kind.
    "where"("mask", "a", "b") => choose;
    /// The greater of each two items, as `max` finds it.
    "maximum"("a", "b") => |vm, a, b| extreme(vm, "maximum", Ordering::Greater, a, b), intrinsic Intrinsic::Max;
    /// The lesser of each two items, as `min` finds it.
    "minimum"("a", "b") => |vm, a, b| extreme(vm, "minimum", Ordering::Less, a, b), intrinsic Intrinsic::Min;
};

/// Compares item by item.
pub(crate) fn compare(
    vm: &mut Vm,
    user: &str,
    comparison: Comparison,
    values: [Value; 2],
) -> Result<Value> {
    let operands = Operands::new(vm, user, values)?;
    match operands.kind() {
        _ if operands.shape.count() == 0 => {
            Unboxed::<bool>::new(&mut vm.heap, operands.shape, |_, _| {})?.into_value(vm)
        }
        Some(ItemKind::Bool | ItemKind::Int) => compare_as::<i64>(vm, comparison, operands),
        Some(ItemKind::Float) if operands.are_exact_in_floats(&vm.heap) => {
            compare_as::<f64>(vm, comparison, operands)
        }
        Some(ItemKind::Complex) if comparison.is_equality() => {
            equal_as::<Complex64>(vm, comparison, &operands)
        }
        _ => operands.each(vm, &|vm, [a, b]| compare_whole(vm, comparison, a, b).map(Value::bool)),
    }
}

/// What the operator gives for two values that it does not look into item by item.
pub(crate) fn compare_whole(vm: &Vm, comparison: Comparison, a: Value, b: Value) -> Result<bool> {
    if comparison.is_equality() {
        return Ok(ops::equal(vm, a, b)? == (comparison == Comparison::Eq));
    }
    Ok(order(vm, a, b)?.is_some_and(|order| comparison.holds(&order, &Ordering::Equal)))
}

fn compare_as<T: Item + PartialOrd>(
    vm: &mut Vm,
    comparison: Comparison,
    mut operands: Operands<2>,
) -> Result<Value> {
    if matches!(comparison, Comparison::Gt | Comparison::Ge) {
        operands.all.swap(0, 1);
    }
    match comparison {
        Comparison::Lt | Comparison::Gt => operands.map(vm, |[x, y]: [T; 2]| x < y),
        Comparison::Le | Comparison::Ge => operands.map(vm, |[x, y]: [T; 2]| x <= y),
        Comparison::Eq | Comparison::Ne => equal_as::<T>(vm, comparison, &operands),
    }
}

fn equal_as<T: Item>(vm: &mut Vm, comparison: Comparison, operands: &Operands<2>) -> Result<Value> {
    let is_negated = comparison == Comparison::Ne;
    operands.map(vm, move |[x, y]: [T; 2]| (x == y) != is_negated)
}

/// `&`, `|` or `^`, unless an operand is no mask.
pub(super) fn combine(vm: &mut Vm, op: BinaryOp, operands: &Operands<2>) -> Result<Option<Value>> {
    let are_masks = operands.all.each_ref().map(|it| it.is_mask(&vm.heap));
    vm.poll()?;
    let is_bools = |it: &Dense| it.kind == Some(ItemKind::Bool) && it.shape.count() > 0;
    if are_masks != [true; 2] {
        let Some(mask) = operands.all.iter().position(is_bools) else { return Ok(None) };
        let other = describe(&operands.all[1 - mask]);
        return Err(Error::new(format!("cannot apply `{}` to a mask and {other}", operands.user))
            .with_help("put each comparison in parentheses: `(a > 0) & (b > 0)`"));
    }
    Ok(Some(match op {
        BinaryOp::BitAnd => operands.map(vm, |[x, y]: [bool; 2]| x & y)?,
        BinaryOp::BitOr => operands.map(vm, |[x, y]: [bool; 2]| x | y)?,
        _ => operands.map(vm, |[x, y]: [bool; 2]| x ^ y)?,
    }))
}

/// "an array of floats", or the type of a single value.
pub(crate) fn describe(dense: &Dense) -> String {
    let items = match dense.kind.filter(|_| dense.shape.axes() > 0) {
        Some(ItemKind::Bool) => " of bools",
        Some(ItemKind::Int) => " of ints",
        Some(ItemKind::Float) => " of floats",
        Some(ItemKind::Complex) => " of complex numbers",
        None => "",
    };
    format!("{}{items}", kind(dense.value))
}

fn choose(vm: &mut Vm, mask: Value, a: Value, b: Value) -> Result<Value> {
    let operands = Operands::new(vm, "where", [mask, a, b])?;
    let [mask, a, b] = &operands.all;
    if !mask.is_mask(&vm.heap) {
        vm.poll()?;
        let error = Error::new(format!("`where` needs a mask of bools, not {}", describe(mask)));
        return Err(error.with_help("compare it: `not_equal(xs, 0)`"));
    }
    let Some((first, second)) = a.kind.zip(b.kind) else {
        let is_true = |flag: Value| flag == Value::bool(true) || flag == Value::float(1.0);
        return operands.each(vm, &|_, [flag, a, b]| Ok(if is_true(flag) { a } else { b }));
    };
    with_item_type!(first.max(second), T => choose_as::<T>(vm, &operands))
}

fn choose_as<T: Item>(vm: &mut Vm, operands: &Operands<3>) -> Result<Value> {
    let chosen = Unboxed::<T>::new(&mut vm.heap, operands.shape, |heap, out| {
        let mut mask = operands.all[0].stream::<bool>(heap, operands.layout_of(0));
        let mut sides = [1, 2].map(|i| operands.all[i].stream::<T>(heap, operands.layout_of(i)));
        for count in blocks(heap, operands.shape.count()) {
            let (flags, [xs, ys]) =
                (mask.read(count), sides.each_mut().map(|side| side.read(count)));
            let items = flags.iter().zip(xs).zip(ys);
            let items = items.map(|((&flag, &x), &y)| std::hint::select_unpredictable(flag, x, y));
            vectorised(
                #[inline(always)]
                || out.extend_briefly(items),
            );
        }
    });
    chosen?.into_value(vm)
}

fn extreme(vm: &mut Vm, user: &str, wanted: Ordering, a: Operand, b: Operand) -> Result<Value> {
    let operands = Operands::new(vm, user, [a.0, b.0])?;
    if operands.arithmetic_kind(&vm.heap)?.is_none() {
        return operands.each_number(vm, &|vm, [a, b]| better(vm, wanted, a, b));
    }
    match (operands.real_kind(&vm.heap)?, wanted) {
        (ItemKind::Bool, Ordering::Less) => operands.map(vm, |[x, y]: [bool; 2]| x & y),
        (ItemKind::Bool, _) => operands.map(vm, |[x, y]: [bool; 2]| x | y),
        (ItemKind::Int, Ordering::Less) => operands.map(vm, |[x, y]: [i64; 2]| x.min(y)),
        (ItemKind::Int, _) => operands.map(vm, |[x, y]: [i64; 2]| x.max(y)),
        (_, Ordering::Less) => operands.map(vm, |[x, y]| kernels::min(x, y)),
        _ => operands.map(vm, |[x, y]| kernels::max(x, y)),
    }
}

/// `min` or `max` of any two values that have an order. Of equal ones it gives the first.
pub(crate) fn better(vm: &Vm, wanted: Ordering, best: Value, item: Value) -> Result<Value> {
    let is_nan = |value: Value| value.as_float().is_some_and(f64::is_nan);
    match if wanted.is_lt() { ops::min(best, item) } else { ops::max(best, item) } {
        Some(number) => vm.poll().map(|()| number),
        None if best.is(Tags::FLOAT) && is_nan(best) && exact::is_exact(item) => Ok(best),
        None if is_nan(item) && exact::is_exact(best) => Ok(item),
        None => Ok(if order_for_sorting(vm, item, best)? == wanted { item } else { best }),
    }
}
