//! The least and the greatest items, and where they are.
//!
//! Floats are compared as int *keys* that have their order, because the compiler may compare ints in any order,
//! and so in vectors. The greatest item is the one with the least complement of its key.

use std::cmp::Ordering;

use sinter_runtime::{Error, Heap, Item, ItemKind, Result, Tags, Value, Vm};

use super::lanes::Order;
use super::totals::lanes_of_collection;
use super::{Lanes, Reduction};
use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::collection::{Collection, Sequence};
use crate::builtin::order::order_for_sorting;
use crate::builtin::{Entry, messages};
use crate::library::arithmetic::exact::is_exact;
use crate::library::arithmetic::kernels::{self, flip_negative};
use crate::library::arithmetic::masks::better;
use crate::library::dense::{Evenness, MANY, Numbers};
use sinter_runtime::ops::Intrinsic;

pub(crate) const SCRIPTED: &[Entry] = scripted!("library/reductions/extremes");

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The index of the first least item, or of the first NaN if there is one. With no `axis`, it is in row order.
    "argmin"("xs", "axis?", "keepdims?") =>
        |vm, xs, axis, keepdims| place(vm, Ordering::Less, xs, Reduction::new("argmin", axis, keepdims, None));
    /// The index of the first greatest item, as `argmin` finds the least.
    "argmax"("xs", "axis?", "keepdims?") =>
        |vm, xs, axis, keepdims| place(vm, Ordering::Greater, xs, Reduction::new("argmax", axis, keepdims, None));
};

/// The [plain forms](crate::library::plain_form) of those in `extremes.sin`.
pub(crate) const PLAIN: &[Entry] = builtins! {
    /// With no named argument.
    "min"("x", "...more") => |vm, x, more| among(vm, "min", Ordering::Less, x, more), intrinsic Intrinsic::Min;
    /// Likewise.
    "max"("x", "...more") => |vm, x, more| among(vm, "max", Ordering::Greater, x, more), intrinsic Intrinsic::Max;
};

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// `min` of one collection.
    "_least"("xs", "axis", "keepdims", "skip_nan") =>
        |vm, xs, axis, keepdims, skip_nan| extreme(vm, Ordering::Less, xs, Reduction::new("min", axis, keepdims, skip_nan));
    /// `max` of one collection.
    "_greatest"("xs", "axis", "keepdims", "skip_nan") =>
        |vm, xs, axis, keepdims, skip_nan| extreme(vm, Ordering::Greater, xs, Reduction::new("max", axis, keepdims, skip_nan));
};

fn among(vm: &mut Vm, user: &str, wanted: Ordering, x: Value, more: &[Value]) -> Result<Value> {
    if more.is_empty() {
        return extreme(vm, wanted, x, Reduction::new(user, Value::NIL, None, None));
    }
    more.iter().try_fold(x, |best, &item| {
        better(vm, wanted, best, item).map_err(|error| match best.is(MANY) || item.is(MANY) {
            true => error.with_help(format!(
                "item by item, write `{user}imum(a, b)`; along an axis, `{user}(m, axis: 0)`"
            )),
            false => error,
        })
    })
}

/// All bits for the greatest, and none for the least: what turns a key into one of which the least is wanted.
fn complement(wanted: Ordering) -> i64 {
    -i64::from(wanted.is_gt())
}

fn no_items(user: &str) -> Error {
    Error::new(format!("`{user}` needs at least one item"))
}

fn extreme(vm: &mut Vm, wanted: Ordering, xs: Value, how: Reduction) -> Result<Value> {
    let flip = complement(wanted);
    // Either extreme key is that of a NaN.
    let nan = if how.skips_nan { i64::MAX } else { std::hint::black_box(i64::MIN) };
    let of_float = move |best: i64, x: f64| {
        best.min(if x.is_nan() { nan } else { flip_negative(x.to_bits() as i64) ^ flip })
    };
    let float = |key: i64| f64::from_bits(flip_negative(key ^ flip) as u64);
    let of_int = move |best: i64, x: i64| best.min(x ^ flip);
    if let Some(floats) = how.short(&vm.heap, xs) {
        return Ok(Value::float(float(kernels::fold(floats, i64::MAX, of_float))));
    } else if let Some(ints) = how.short(&vm.heap, xs) {
        return Ok(Value::int(kernels::fold(ints, i64::MAX, of_int) ^ flip));
    } else if Collection::from_value(xs).is_none() {
        return Err(refuse(how.user, "x", "a collection if it is alone", xs));
    }
    let lanes = match lanes_of_collection(vm, xs, how)? {
        Ok(lanes) if lanes.len == 0 => return Err(no_items(how.user)),
        Ok(lanes) => lanes,
        Err(items) => return extreme_item(vm, wanted, items, how),
    };
    if let Some(array) = lanes.plain().filter(|_| lanes.data.kind.is_none()) {
        let best = extreme_item(vm, wanted, Sequence::Array(array), how)?;
        return lanes.only(vm, best);
    }
    match lanes.real_kind(&vm.heap)? {
        ItemKind::Bool => lanes.fold(
            vm,
            Order::Any,
            i64::MAX,
            move |best, x: bool| best.min(i64::from(x) ^ flip),
            |best| Ok(best != flip),
        ),
        ItemKind::Int => lanes.fold(vm, Order::Any, i64::MAX, of_int, |best| Ok(best ^ flip)),
        _ => lanes.fold(vm, Order::Any, i64::MAX, of_float, |best| Ok(float(best))),
    }
}

fn extreme_item(vm: &mut Vm, wanted: Ordering, items: Sequence, how: Reduction) -> Result<Value> {
    let first = items.get(0).ok_or_else(|| no_items(how.user))?;
    if !first.is(Tags::NUMBER | Tags::STR | Tags::TUPLE) && !is_exact(first) {
        return Err(messages::wrong_item(how.user, "numbers, strings or tuples", first));
    }
    let is_skipped = |item: Value| how.skips_nan && item.as_float().is_some_and(f64::is_nan);
    items.iter().try_fold(first, |best, item| match (is_skipped(best), is_skipped(item)) {
        (true, _) => vm.poll().map(|()| item),
        (_, true) => vm.poll().map(|()| best),
        _ => better(vm, wanted, best, item),
    })
}

fn place(vm: &mut Vm, wanted: Ordering, xs: Numbers, how: Reduction) -> Result<Value> {
    if let Some(floats) = how.short::<f64>(&vm.heap, xs.0).filter(|floats| floats.len() <= 64) {
        let beats = |x: f64, best: f64| {
            x.partial_cmp(&best).map_or(!best.is_nan(), |order| order == wanted)
        };
        let best = (1..floats.len())
            .fold(0, |best, index| if beats(floats[index], floats[best]) { index } else { best });
        return Ok(Value::int(best as i64));
    }
    let lanes = how.lanes(vm, xs)?;
    if lanes.len == 0 {
        return Err(no_items(how.user));
    }
    let has_keys = lanes.data.kind.is_some() && lanes.data.evenness != Evenness::LargeInts;
    if let Some(array) = lanes.plain().filter(|_| !has_keys) {
        let index = place_of_item(vm, how.user, wanted, Sequence::Array(array))?;
        return lanes.only(vm, Value::int(index as i64));
    }
    // A compiler that knew this to be the least key would test for it apart, and not in vectors.
    let (flip, nan) = (complement(wanted), std::hint::black_box(i64::MIN));
    match lanes.real_kind(&vm.heap)? {
        ItemKind::Bool | ItemKind::Int => place_of_least_key(vm, &lanes, move |x: i64| x ^ flip),
        _ => place_of_least_key(vm, &lanes, move |x: f64| {
            // Unlike the bits, this has one key for the two zeros.
            let (bits, size) = (x.to_bits() as i64, x.abs().to_bits() as i64);
            let key = if bits < 0 { -size } else { size };
            if size > f64::INFINITY.to_bits() as i64 { nan } else { key ^ flip }
        }),
    }
}

fn place_of_least_key<T: Item>(
    vm: &mut Vm,
    lanes: &Lanes,
    key: impl Fn(T) -> i64 + Copy,
) -> Result<Value> {
    /// The least key of so many items is found in vectors, and only the best such group is searched.
    const GROUP: usize = 1024;
    const SHORT: usize = 32;

    if !lanes.are_contiguous() || lanes.len < SHORT {
        let step = move |(best, at, index): (i64, i64, i64), item| {
            (best.min(key(item)), if key(item) < best { index } else { at }, index + 1)
        };
        return lanes.fold(vm, Order::Fixed, (i64::MAX, 0, 0), step, |(_, at, _)| Ok(at));
    }
    lanes.map(vm, |heap: &Heap, lane: &[T]| {
        let least =
            |items: &[T]| kernels::fold(items, i64::MAX, move |best, item| best.min(key(item)));
        let groups = heap.until_stopped(lane).flat_map(|part| part.chunks(GROUP));
        let (best, group) = groups.map(least).zip(0..).min().unwrap_or_default();
        let rest = &lane[group * GROUP..];
        let start = rest
            .chunks(SHORT)
            .take(GROUP / SHORT)
            .position(|items| least(items) == best)
            .unwrap_or(0)
            * SHORT;
        let within =
            rest[start..].iter().take(SHORT).position(|&item| key(item) == best).unwrap_or(0);
        Ok((group * GROUP + start + within) as i64)
    })
}

/// For items of any types that have an order.
fn place_of_item(vm: &mut Vm, user: &str, wanted: Ordering, items: Sequence) -> Result<usize> {
    let mut best = (0, items.get(0).ok_or_else(|| no_items(user))?);
    for (index, item) in items.iter().enumerate() {
        vm.poll()?;
        if !item.is(Tags::NUMBER | Tags::STR | Tags::TUPLE) && !is_exact(item) {
            return Err(Error::new(format!(
                "`{user}` needs numbers, but item {index} is {}",
                messages::kind(item)
            )));
        } else if item.as_float().is_some_and(f64::is_nan) {
            return Ok(index);
        } else if order_for_sorting(vm, item, best.1)? == wanted {
            best = (index, item);
        }
    }
    Ok(best.0)
}
