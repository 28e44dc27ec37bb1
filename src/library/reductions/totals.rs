//! Sums, products, norms, and whether any or all are true.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::ops::complex::modulus;
use sinter_runtime::{
    Array, Complex64, Error, Gc, Heap, ItemKind, Result, Tags, Value, Vm, vectorised,
};

use super::lanes::Order;
use super::{Lanes, Reduction};
use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::collection::{Collection, Sequence};
use crate::builtin::{Entry, messages};
use crate::library::arithmetic::careful::{largest, unit_scale};
use crate::library::arithmetic::elementwise::Operands;
use crate::library::arithmetic::exact::{self, is_exact};
use crate::library::arithmetic::{kernels, operators};
use crate::library::dense::{Dense, Evenness, MANY, Matrix, Numbers};
use crate::library::tensors::shaping::diagonal_of;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// Adds up numbers from left to right, starting from `0`. A bool counts as 0 or 1.
    "sum"("xs", "axis?", "keepdims?", "skip_nan?") =>
        |vm, xs, axis, keepdims, skip_nan| sum(vm, xs, Reduction::new("sum", axis, keepdims, skip_nan));
    /// Multiplies numbers from left to right, starting from `1`.
    "prod"("xs", "axis?", "keepdims?") =>
        |vm, xs, axis, keepdims| total(vm, BinaryOp::Mul, xs, Reduction::new("prod", axis, keepdims, None));
    /// The square root of the sum of the squares, without overflow or underflow on the way. `ord` may be 1 or `inf` too.
    "norm"("xs", "ord?", "axis?", "keepdims?") =>
        |vm, xs, ord, axis, keepdims| norm(vm, xs, ord, Reduction::new("norm", axis, keepdims, None));
    /// The sum of the diagonal of a matrix.
    "trace"("m") => |vm: &mut Vm, m: Matrix| {
        let m = m.dense(vm, "trace")?;
        let diagonal = diagonal_of(vm, &m, 0)?;
        sum(vm, diagonal, Reduction::new("trace", Value::NIL, None, None))
    };
};

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// `any` with no function.
    "_any"("xs", "axis", "keepdims") => |vm, xs, axis, keepdims| search(vm, true, xs, Reduction::new("any", axis, keepdims, None));
    /// `all` with no function.
    "_all"("xs", "axis", "keepdims") => |vm, xs, axis, keepdims| search(vm, false, xs, Reduction::new("all", axis, keepdims, None));
};

#[inline]
fn sum(vm: &mut Vm, xs: Value, how: Reduction) -> Result<Value> {
    if let Some(floats) = how.short::<f64>(&vm.heap, xs) {
        return Ok(Value::float(floats.iter().fold(0.0, |total, float| total + float)));
    }
    let add_up = |ints: &[i64]| ints.iter().try_fold(0i64, |total, &int| total.checked_add(int));
    match how.short(&vm.heap, xs).filter(|ints| ints.len() <= 256).and_then(add_up) {
        Some(total) => Ok(Value::int(total)),
        None => total(vm, BinaryOp::Add, xs, how),
    }
}

/// The lanes of any collection. With no axis to reduce along, one that is no array or tensor is left as it is.
pub(super) fn lanes_of_collection<'u>(
    vm: &mut Vm,
    xs: Value,
    how: Reduction<'u>,
) -> Result<Result<Lanes<'u>, Sequence>> {
    let items =
        Collection::from_value(xs).ok_or_else(|| refuse(how.user, "xs", Collection::WANTED, xs))?;
    match xs.is(MANY) {
        false if how.is_whole() => items.sequence(vm).map(Err),
        false => items.to_array(vm).and_then(|array| how.lanes(vm, Numbers(array.into()))).map(Ok),
        true => how.lanes(vm, Numbers(xs)).map(Ok),
    }
}

/// `op` is `Add` or `Mul`.
#[inline(never)]
fn total(vm: &mut Vm, op: BinaryOp, xs: Value, how: Reduction) -> Result<Value> {
    let lanes = match lanes_of_collection(vm, xs, how)? {
        Ok(lanes) => lanes,
        Err(items) => return total_of_items(vm, op, items, how),
    };
    let is_sum = op == BinaryOp::Add;
    let fitted = |total: Option<i64>| total.ok_or_else(|| overflow(op));
    match lanes.data.kind.filter(|_| is_even_enough(op, &lanes.data)) {
        // A matrix with no items adds up as an empty array does.
        Some(ItemKind::Float)
            if is_sum && how.is_whole() && matches!(lanes.data.shape[..], [0, _] | [_, 0]) =>
        {
            Ok(Value::int(0))
        }
        Some(ItemKind::Bool) if is_sum => {
            lanes.fold(vm, Order::Any, 0, |count: i64, flag: bool| count + i64::from(flag), Ok)
        }
        Some(ItemKind::Int) if is_sum && let Some(sums) = sum_of_small_ints(vm, &lanes)? => {
            Ok(sums)
        }
        Some(ItemKind::Bool | ItemKind::Int) => {
            let step = move |total: Option<i64>, int| {
                if is_sum { total?.checked_add(int) } else { total?.checked_mul(int) }
            };
            lanes.fold(vm, Order::Fixed, Some(i64::from(!is_sum)), step, fitted)
        }
        Some(ItemKind::Float) if how.skips_nan => lanes.fold(
            vm,
            Order::Fixed,
            0.0,
            |total, x: f64| total + if x.is_nan() { 0.0 } else { x },
            Ok,
        ),
        Some(ItemKind::Float) if is_sum => {
            lanes.fold(vm, Order::Fixed, 0.0, |total, x: f64| total + x, Ok)
        }
        Some(ItemKind::Float) => lanes.fold(vm, Order::Fixed, 1.0, |total, x: f64| total * x, Ok),
        Some(ItemKind::Complex) if is_sum => {
            let add = move |total, z: Complex64| {
                if how.skips_nan && (z.re.is_nan() || z.im.is_nan()) { total } else { total + z }
            };
            lanes.fold(vm, Order::Fixed, Complex64::from(0.0), add, Ok)
        }
        Some(ItemKind::Complex) => {
            lanes.fold(vm, Order::Fixed, Complex64::from(1.0), |total, z: Complex64| total * z, Ok)
        }
        None => {
            let array = lanes
                .plain()
                .map_or_else(|| Err(lanes.data.not_numeric(&vm.heap, how.user, |_| false)?), Ok)?;
            let total = total_of_items(vm, op, Sequence::Array(array), how)?;
            lanes.only(vm, total)
        }
    }
}

/// `None` unless the ints are too small for any running total to overflow, so that the order does not matter.
fn sum_of_small_ints(vm: &mut Vm, lanes: &Lanes) -> Result<Option<Value>> {
    let largest = std::cell::Cell::new(0);
    let add =
        |(total, bits): (i64, u64), int: i64| (total.wrapping_add(int), bits | int.unsigned_abs());
    let sums = lanes.fold(vm, Order::Any, (0, 0), add, |(total, bits)| {
        largest.update(|all| all | bits);
        Ok(total)
    })?;
    Ok((largest.get().saturating_mul(lanes.len as u64) <= i64::MAX as u64).then_some(sums))
}

/// Whether its ints may be taken as floats. A few small ones add up to the same, and after the first float all do.
fn is_even_enough(op: BinaryOp, data: &Dense) -> bool {
    const EXACT_TERMS: usize = 64;
    let has_early_float = || {
        data.value
            .as_array()
            .is_some_and(|it| it.iter().take(EXACT_TERMS).any(|item| item.is(Tags::FLOAT)))
    };
    data.evenness == Evenness::Even
        || (op == BinaryOp::Add && data.evenness == Evenness::SmallInts && has_early_float())
}

pub(super) fn overflow(op: BinaryOp) -> Error {
    messages::overflow(if op == BinaryOp::Add { "the sum" } else { "the product" })
}

/// `total` with one more item.
pub(super) fn accumulate(
    vm: &mut Vm,
    user: &str,
    op: BinaryOp,
    total: Value,
    item: Value,
) -> Result<Value> {
    let number = item.as_bool().map_or(item, |flag| Value::int(flag.into()));
    if !number.is(Tags::NUMBER | Tags::COMPLEX) && !is_exact(number) {
        let error = messages::wrong_item(user, "numbers", item);
        return Err(if item.is(MANY) {
            error.with_help("for nested arrays, give an `axis:` or use `tensor(rows)`")
        } else {
            error
        });
    }
    sinter_runtime::ops::binary(op, total, number)
        .map_or_else(|| operators::single(vm, op, total, number)?.ok_or_else(|| overflow(op)), Ok)
}

fn total_of_items(vm: &mut Vm, op: BinaryOp, items: Sequence, how: Reduction) -> Result<Value> {
    let (mut total, mut items) =
        (Value::int((op == BinaryOp::Mul).into()), items.iter().peekable());
    while let Some(item) = items.next() {
        vm.poll()?;
        let is_skipped = how.skips_nan && item.as_float().is_some_and(f64::is_nan);
        total =
            accumulate(vm, how.user, op, total, if is_skipped { Value::float(0.0) } else { item })?;
        if is_exact(total) {
            total = exact::fold(vm, op, total, &mut items)?;
        }
    }
    Ok(total)
}

/// `any` if `wanted` is true, and `all` if it is false: whether that is among the items.
fn search(vm: &mut Vm, wanted: bool, xs: Value, how: Reduction) -> Result<Value> {
    if let Some(flags) = how.short::<bool>(&vm.heap, xs).filter(|flags| flags.len() <= 256) {
        return Ok(Value::bool(flags.contains(&wanted) == wanted));
    }
    let is_of_bools = |array: Gc<Array>| vm.heap.unboxed::<bool>(array.into()).is_some();
    if how.is_whole() && !xs.is(Tags::TENSOR) && !xs.as_array().is_some_and(is_of_bools) {
        let items = Collection::from_value(xs)
            .ok_or_else(|| refuse(how.user, "xs", Collection::WANTED, xs))?;
        return items.sequence(vm).and_then(|items| search_items(vm, wanted, items));
    }
    let Ok(lanes) = lanes_of_collection(vm, xs, how)? else {
        unreachable!("it has an axis, or is an array or a tensor")
    };
    if let Some(array) = lanes.plain().filter(|_| lanes.data.kind != Some(ItemKind::Bool)) {
        let found = search_items(vm, wanted, Sequence::Array(array))?;
        return lanes.only(vm, found);
    }
    lanes.data.numeric_kind(&vm.heap, how.user)?;
    if !lanes.are_contiguous() {
        return lanes.fold(
            vm,
            Order::Any,
            false,
            move |found, flag: bool| found | (flag == wanted),
            |found| Ok(found == wanted),
        );
    }
    lanes.map(vm, |heap, lane: &[bool]| {
        let has = |flags: &[bool]| {
            vectorised(
                #[inline(always)]
                || flags.iter().fold(0, |found, &flag| found | u8::from(flag == wanted)) != 0,
            )
        };
        Ok(heap.until_stopped(lane).flat_map(|part| part.chunks(4096)).any(has) == wanted)
    })
}

fn search_items(vm: &mut Vm, wanted: bool, items: Sequence) -> Result<Value> {
    for item in items.iter() {
        vm.poll()?;
        if item.as_bool().ok_or_else(|| messages::not_a_condition(item))? == wanted {
            return Ok(Value::bool(wanted));
        }
    }
    Ok(Value::bool(!wanted))
}

fn norm(vm: &mut Vm, xs: Numbers, ord: Option<f64>, how: Reduction) -> Result<Value> {
    if let (Some(floats), None) = (how.short(&vm.heap, xs.0), ord) {
        return euclidean(&vm.heap, floats).map(Value::float);
    }
    let mut lanes = how.lanes(vm, xs)?;
    if lanes.data.numeric_kind(&vm.heap, "norm")? == ItemKind::Complex {
        let moduli = Operands::of("norm", [lanes.data])?.call(vm, |[z]| modulus(z))?;
        lanes = lanes.with_data(vm, moduli)?;
    }
    match ord {
        Some(_) if lanes.reduced > 1 => {
            Err(Error::new("`norm` takes an `ord` only for vectors, or along one axis")
                .with_help("the axis is given by name, as in `norm(m, axis: 1)`"))
        }
        None | Some(2.0) => lanes.map(vm, euclidean),
        Some(1.0) => lanes.fold(vm, Order::Fixed, 0.0, |total, x: f64| total + x.abs(), Ok),
        Some(f64::INFINITY) => lanes.map(vm, largest),
        Some(_) => Err(Error::new("the `ord` of `norm` must be 1, 2 or `inf`")),
    }
}

fn euclidean(heap: &Heap, xs: &[f64]) -> Result<f64> {
    let squares = kernels::dot(heap, xs, xs);
    // Below this, squares that underflowed might have mattered.
    if (1e-280..f64::INFINITY).contains(&squares) {
        return Ok(squares.sqrt());
    }
    let scale = unit_scale(largest(heap, xs)?);
    let scaled = heap.until_stopped(xs).flatten().map(|x| x * scale);
    Ok(scaled.fold(0.0, |total, x| total + x * x).sqrt() / scale)
}
