//! What rests on the order of `sort`: the indices of a sort, distinct items, and bisection.

use sinter_runtime::{Array, Error, Gc, Heap, Item, ItemKind, Result, Str, Tags, Tuple, Value, Vm};

use crate::builtin::arguments::{FromValue, IntoValue, refuse};
use crate::builtin::collection::{Collection, build};
use crate::builtin::limits::{extend, with_capacity};
use crate::builtin::order::order_for_sorting;
use crate::builtin::sorting::sort_in_runs;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::collections::sort::{RUN, float_key, int_key, packed, ranks, sort};
use crate::library::dense::{
    Dense, Layout, MANY, Numbers, Shape, Unboxed, blocks, gather, with_item_type,
};
use crate::library::tensors::shaping::permute;

pub(super) fn argsort(vm: &mut Vm, xs: Numbers, axis: Option<i64>) -> Result<Value> {
    // Tuples are keys here, and not rows.
    let xs = if axis.is_some() { xs.nested(vm, "argsort")? } else { xs.dense(vm)? };
    let axis = xs.shape.axis("argsort", axis.unwrap_or(-1))?;
    let Some(keys) = xs.value.as_array() else { return along(vm, "argsort", &xs, axis, true) };
    let ranks = ranks(vm, keys)?;
    let indices = ranks.iter().map(|rank| i64::from(rank.1));
    Ok(Array::from_fn(&mut vm.heap, ranks.len(), |_, out| out.extend(indices))?.into())
}

pub(super) fn sorted_along(vm: &mut Vm, xs: Numbers, key: Value, axis: Value) -> Result<Value> {
    if !key.is_nil() {
        return Err(Error::new("`sorted` takes either a `key` or an `axis`"));
    }
    let xs = xs.nested(vm, "sorted")?;
    let axis = xs.shape.axis("sorted", axis.as_int().unwrap_or(-1))?;
    if xs.shape.axes() > 1 {
        return along(vm, "sorted", &xs, axis, false);
    }
    let copy = Collection(xs.value).to_array(vm)?;
    sort(vm, copy).map(|()| copy.into())
}

/// Sorts each lane of a tensor, and gives the items or the indices that they had.
fn along(vm: &mut Vm, user: &str, xs: &Dense, axis: usize, gives_indices: bool) -> Result<Value> {
    let (kind, last, len) = (xs.real_kind(&vm.heap, user)?, xs.shape.axes() - 1, xs.shape[axis]);
    let mut order = Vec::from_iter(0..=last);
    order.swap(axis, last);
    let lanes = if axis == last { xs.value } else { permute(vm, xs, &order)? };
    let lanes = Dense::of(vm, lanes)?;
    if len.min(lanes.shape.count()) > u32::MAX as usize {
        return Err(Error::out_of_memory());
    }

    let (mut ranks, indices) =
        (with_capacity(&mut vm.heap, lanes.shape.count())?, (0..len as u32).cycle());
    if kind == ItemKind::Float {
        let floats = lanes.to::<f64>(&mut vm.heap)?.items(&vm.heap);
        extend(&vm.heap, &mut ranks, floats.iter().copied().map(float_key).zip(indices))?;
    } else {
        let ints = lanes.to::<i64>(&mut vm.heap)?.items(&vm.heap);
        extend(&vm.heap, &mut ranks, ints.iter().copied().map(int_key).zip(indices))?;
    }
    for lane in ranks.chunks_mut(len.max(1)) {
        sort_in_runs(vm, lane, RUN / 2, |x, y| packed(x).cmp(&packed(y)))?;
    }

    let sorted = if gives_indices {
        let indices = ranks.iter().map(|rank| i64::from(rank.1));
        Unboxed::new(&mut vm.heap, lanes.shape, |_, out| out.extend(indices))?.value
    } else {
        with_item_type!(kind, T => pick::<T>(&mut vm.heap, &lanes, &ranks)?)
    };
    let sorted = Dense::of(vm, sorted)?;
    if axis == last { Ok(sorted.value) } else { permute(vm, &sorted, &order) }
}

/// The items of each row, in the order of its ranks.
fn pick<T: Item>(heap: &mut Heap, lanes: &Dense, ranks: &[(u64, u32)]) -> Result<Value> {
    let (items, len) = (lanes.to::<T>(heap)?, lanes.shape[lanes.shape.axes() - 1].max(1));
    let picked = Unboxed::new(heap, lanes.shape, |heap, out| {
        let lanes = items.items(heap).chunks(len).zip(ranks.chunks(len));
        out.extend(
            lanes.flat_map(|(items, ranks)| ranks.iter().map(|rank| items[rank.1 as usize])),
        );
    });
    Ok(picked?.value)
}

/// `extras` say whether to give the first indices, the inverse and the counts.
pub(super) fn unique(vm: &mut Vm, xs: Value, extras: [Option<bool>; 3]) -> Result<Value> {
    let collection =
        Collection::from_value(xs).ok_or_else(|| refuse("unique", "xs", Collection::WANTED, xs))?;
    let items = if xs.is(MANY) { xs } else { collection.to_array(vm)?.into() };
    let (mut items, shape) = (Dense::of(vm, items)?, Shape::of(items));
    if items.shape.axes() > 1 {
        let flat = items.copy_to(vm, Shape::array(shape.count()))?;
        items = Dense::of(vm, flat)?;
    }
    let keys = match items.kind {
        Some(ItemKind::Bool) => items.to::<i64>(&mut vm.heap)?.value,
        _ => items.value,
    };
    let keys = keys.as_array().expect("it has one axis");
    let mut ranks = ranks(vm, keys)?;

    // Each rank's bits become the number of its group.
    let are_bits_enough = items.kind.is_some() && items.is_exact_in_floats(&vm.heap);
    let key = |rank: (u64, u32)| keys.get(rank.1 as usize).unwrap_or(Value::NIL);
    let (mut groups, mut previous) = (0, None::<(u64, u32)>);
    for rank in &mut ranks {
        vm.poll()?;
        let is_same = match previous.replace(*rank).filter(|before| before.0 == rank.0) {
            Some(before) => {
                are_bits_enough || order_for_sorting(vm, key(before), key(*rank))?.is_eq()
            }
            None => false,
        };
        groups += usize::from(!is_same);
        rank.0 = groups as u64 - 1;
    }
    let runs = || ranks.chunk_by(|x, y| x.0 == y.0);
    let mut firsts = with_capacity(&mut vm.heap, groups)?;
    extend(&vm.heap, &mut firsts, runs().map(|run| i64::from(run[0].1)))?;

    let mut results = Vec::new();
    if extras[0] == Some(true) {
        results.push(Array::from_ints(&mut vm.heap, &firsts)?.into());
    }
    if extras[1] == Some(true) {
        let inverse = Unboxed::<i64>::new(&mut vm.heap, shape, |_, _| {})?.value;
        let places = vm.heap.unboxed_mut(inverse).expect("it holds ints");
        ranks.iter().for_each(|rank| places[rank.1 as usize] = rank.0 as i64);
        results.push(inverse);
    }
    if extras[2] == Some(true) {
        results.push(build(vm, groups, runs(), |_, run| Ok(Value::int(run.len() as i64)))?.into());
    }
    let distinct =
        gather(vm, items.value, Layout::at(0).then_listed(firsts), Shape::array(groups))?;
    results.insert(0, distinct);
    if results.len() == 1 { Ok(distinct) } else { Ok(Tuple::new(&mut vm.heap, &results)?.into()) }
}

pub(super) fn searchsorted(
    vm: &mut Vm,
    xs: Numbers,
    values: Value,
    side: Option<Gc<Str>>,
) -> Result<Value> {
    let is_right = match side.as_ref().map(|it| it.as_str()) {
        None | Some("left") => false,
        Some("right") => true,
        Some(_) => {
            return Err(Error::new("the `side` of `searchsorted` must be \"left\" or \"right\""));
        }
    };
    if xs.0.is(Tags::TENSOR) {
        return Err(Shape::of(xs.0).refusal("searchsorted", "a plain array"));
    }
    // Only the items that are compared are looked at, so one search takes no time to speak of.
    let (items, values) =
        (Collection(xs.0).sequence(vm)?, Operands::new(vm, "searchsorted", [values])?);
    let is_exact = values.are_exact_in_floats(&vm.heap);
    match values.kind() {
        _ if values.shape.count() == 0 => return values.map(vm, |[int]: [i64; 1]| int),
        Some(ItemKind::Int) if vm.heap.unboxed::<i64>(xs.0).is_some() => {
            return bisect(vm, xs.0, &values, is_right, int_key);
        }
        Some(ItemKind::Int | ItemKind::Float)
            if is_exact && vm.heap.unboxed::<f64>(xs.0).is_some() =>
        {
            return bisect(vm, xs.0, &values, is_right, float_key);
        }
        _ => {}
    }
    values.each(vm, &|vm, [value]| {
        let (mut low, mut high) = (0, items.len());
        while low < high {
            let middle = low + (high - low) / 2;
            let order = order_for_sorting(vm, items.get(middle).unwrap_or(Value::NIL), value)?;
            (low, high) = if order.is_lt() || (is_right && order.is_eq()) {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        Ok(Value::int(low as i64))
    })
}

/// As the general loop, step for step, so that even an unsorted array gives the same answer however it is stored.
fn bisect<T: Item>(
    vm: &mut Vm,
    xs: Value,
    values: &Operands<1>,
    is_right: bool,
    key: impl Fn(T) -> u64,
) -> Result<Value> {
    let places = Unboxed::new(&mut vm.heap, values.shape, |heap, out| {
        let xs = heap.unboxed::<T>(xs).expect("it is stored as that");
        let place = |&value: &T| {
            let (mut low, mut high, bound) =
                (0, xs.len(), u128::from(key(value)) + u128::from(is_right));
            while low < high {
                let middle = low + (high - low) / 2;
                let is_after = u128::from(key(xs[middle])) < bound;
                (low, high) =
                    std::hint::select_unpredictable(is_after, (middle + 1, high), (low, middle));
            }
            low as i64
        };
        let mut stream = values.all[0].stream::<T>(heap, values.layout_of(0));
        for count in blocks(heap, values.shape.count()) {
            out.extend_briefly(stream.read(count).iter().map(place));
        }
    });
    places?.into_value(vm)
}
