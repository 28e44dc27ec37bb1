//! Picking among the items of a collection, and putting them in a random order.

use rustc_hash::FxHashMap;
use sinter_runtime::{
    Array, Error, Gc, Item, ItemsMut, Random, Range, Result, Tags, Tensor, Value, View, Vm,
};

use super::drawing::{draws, shape_of};
use super::weights::Weights;
use crate::builtin::arguments::{FromValue, IntoValue, refuse};
use crate::builtin::collection::Collection;
use crate::builtin::limits::{STRIDE, extend, make_room, with_capacity};
use crate::builtin::messages::count;
use crate::builtin::print::brief;
use crate::library::dense::{Layout, MANY, Numbers, Shape, Unboxed, gather, size, with_item_type};

/// From 0 to `count - 1` with no bias, by Lemire's method. `count` is from 1 to 2^64.
#[inline]
fn below(random: &mut Random, count: u128) -> u64 {
    loop {
        let product = u128::from(random.next_bits()) * count;
        let low = u128::from(product as u64);
        if low >= count || low >= (1 << 64) % count {
            return (product >> 64) as u64;
        }
    }
}

/// What is chosen from. An index may take all 64 bits.
#[derive(Clone, Copy)]
enum Pool {
    Ints {
        start: i64,
        step: i64,
        len: u128,
    },
    /// An array or a tuple, or a tensor for its rows.
    Items(Collection),
}

impl Pool {
    fn of(vm: &mut Vm, user: &str, a: Value) -> Result<Pool> {
        Ok(match (a.view(), Collection::from_value(a)) {
            (View::Int(n), _) => Pool::Ints { start: 0, step: 1, len: size(user, n)? as u128 },
            (View::Range(it), _) => {
                Pool::Ints { start: it.start(), step: it.step(), len: it.exact_len() }
            }
            (_, Some(items)) if a.is(MANY | Tags::TUPLE) => Pool::Items(items),
            (_, Some(items)) => Pool::Items(Collection(items.to_array(vm)?.into())),
            _ => return Err(refuse(user, "a", "a collection or an int", a)),
        })
    }

    fn len(self) -> u128 {
        match self {
            Pool::Ints { len, .. } => len,
            Pool::Items(items) => items.len() as u128,
        }
    }

    fn item(self, vm: &mut Vm, index: u64) -> Result<Value> {
        match self {
            Pool::Ints { start, step, .. } => Ok(Value::int(nth(start, step, index))),
            Pool::Items(rows) if let Some(tensor) = rows.0.as_tensor() => {
                tensor.row(&mut vm.heap, index as usize)
            }
            Pool::Items(it) => Ok(it.sequence(vm)?.get(index as usize).expect("it is in range")),
        }
    }

    /// The items at `indices`, arranged in `shape`.
    fn items(self, vm: &mut Vm, mut indices: Vec<i64>, shape: Shape) -> Result<Value> {
        let holder = match self {
            Pool::Ints { start, step, .. } => {
                let ints = indices.iter().map(|&index| nth(start, step, index as u64));
                return Unboxed::new(&mut vm.heap, shape, |_, out| out.extend(ints))?
                    .into_value(vm);
            }
            Pool::Items(items) if items.0.is(MANY) => items.0,
            Pool::Items(items) => items.to_array(vm)?.into(),
        };
        let whole = Shape::of(holder);
        let (shape, stride) = (whole.splice(0..1, &shape)?, whole.stride(0));
        vm.heap.in_strides(indices.len(), |part| {
            indices[part].iter_mut().for_each(|index| *index *= stride as i64)
        })?;
        gather(vm, holder, Layout::at(0).then_listed(indices).then(stride, 1), shape)
    }
}

fn nth(start: i64, step: i64, index: u64) -> i64 {
    start.wrapping_add((index as i64).wrapping_mul(step))
}

fn empty(range: Gc<Range>) -> Error {
    Error::new(format!("cannot choose from the empty range {}", brief(range.into())))
}

pub(super) fn int(vm: &mut Vm, range: Gc<Range>, size: Value) -> Result<Value> {
    let (start, step, len) = (range.start(), range.step(), range.exact_len());
    let draw = |random: &mut Random| nth(start, step, below(random, len));
    match shape_of(vm, "random.int", size)? {
        shape if len == 0 && shape.is_none_or(|it| it.count() > 0) => Err(empty(range)),
        Some(shape) => draws(vm, shape, draw),
        None => Ok(Value::int(draw(vm.random()))),
    }
}

pub(super) fn choice(
    vm: &mut Vm,
    a: Value,
    size: Value,
    replace: Option<bool>,
    p: Option<Numbers>,
) -> Result<Value> {
    let (pool, shape) = (Pool::of(vm, "random.choice", a)?, shape_of(vm, "random.choice", size)?);
    let (len, wanted) = (pool.len(), shape.map_or(1, |shape| shape.count()));
    let replaces = replace.unwrap_or(true);
    if len == 0 && wanted > 0 {
        let no_items = || Error::new("`random.choice` needs at least one item");
        return Err(a.as_range().map_or_else(no_items, empty));
    } else if !replaces && wanted as u128 > len {
        return Err(Error::new(format!(
            "`random.choice` cannot take {} from {len} with `replace: false`",
            count(wanted, "item")
        )));
    }
    let weights = p.map(|p| Weights::new(vm, p, len)).transpose()?;
    let Some(shape) = shape else {
        let index = match weights {
            Some(weights) => weights.draw(vm.random())? as u64,
            None => below(vm.random(), len),
        };
        return pool.item(vm, index);
    };
    let indices = match weights {
        Some(mut weights) => indices(vm, wanted, |random, _| {
            let index = weights.draw(random)?;
            if !replaces {
                weights.remove(index);
            }
            Ok(index as u64)
        }),
        None if replaces => indices(vm, wanted, |random, _| Ok(below(random, len))),
        None => distinct_indices(vm, wanted, len),
    }?;
    pool.items(vm, indices, shape)
}

/// `draw` is told how many it has given.
fn indices(
    vm: &mut Vm,
    wanted: usize,
    mut draw: impl FnMut(&mut Random, usize) -> Result<u64>,
) -> Result<Vec<i64>> {
    let mut indices = with_capacity(&mut vm.heap, wanted)?;
    for start in (0..wanted).step_by(STRIDE) {
        vm.poll()?;
        for done in start..wanted.min(start + STRIDE) {
            indices.push(draw(vm.random(), done)? as i64);
        }
    }
    Ok(indices)
}

/// The first steps of a Fisher–Yates shuffle of the indices below `len`. If few are wanted, it records only
/// those that have moved.
fn distinct_indices(vm: &mut Vm, wanted: usize, len: u128) -> Result<Vec<i64>> {
    let pick = |random: &mut Random, done: usize| done as u64 + below(random, len - done as u128);
    if len / 8 <= wanted as u128 {
        let mut all = with_capacity(&mut vm.heap, len as usize)?;
        extend(&vm.heap, &mut all, 0..len as u64)?;
        return indices(vm, wanted, |random, done| {
            all.swap(done, pick(random, done) as usize);
            Ok(all[done])
        });
    }
    // A hash table may be less than half full.
    make_room(&mut vm.heap, wanted.saturating_mul(3 * size_of::<(u64, u64)>()))?;
    let mut moved = FxHashMap::with_capacity_and_hasher(wanted, Default::default());
    indices(vm, wanted, |random, done| {
        let (picked, first) = (pick(random, done), done as u64);
        let displaced = moved.get(&first).copied().unwrap_or(first);
        Ok(moved.insert(picked, displaced).unwrap_or(picked))
    })
}

pub(super) fn permutation(vm: &mut Vm, a: Value) -> Result<Value> {
    let copy = match Pool::of(vm, "random.permutation", a)? {
        Pool::Ints { start, step, len } => {
            let shape = Shape::new([usize::try_from(len).unwrap_or(usize::MAX)])?;
            let ints = (0..len as u64).map(|index| nth(start, step, index));
            Unboxed::new(&mut vm.heap, shape, |_, out| out.extend(ints))?.value
        }
        Pool::Items(_) if a.is(Tags::TENSOR) => {
            let shape = Shape::of(a);
            gather(vm, a, Layout::run(0, shape.count()), shape)?
        }
        Pool::Items(items) => items.to_array(vm)?.into(),
    };
    shuffle(vm, copy).map(|()| copy)
}

pub(super) fn shuffle(vm: &mut Vm, a: Value) -> Result<()> {
    match a.view() {
        View::Array(array) => shuffle_items(vm, array),
        View::Tensor(tensor) => with_item_type!(tensor.kind(), T => shuffle_rows::<T>(vm, tensor)),
        _ => Err(refuse("random.shuffle", "a", "an array or a tensor", a)),
    }
}

/// The Fisher–Yates shuffle, from the last item down.
fn shuffle_items(vm: &mut Vm, a: Gc<Array>) -> Result<()> {
    for i in (1..a.len()).rev() {
        if i % STRIDE == 0 {
            vm.poll()?;
        }
        let j = below(vm.random(), i as u128 + 1) as usize;
        match a.items_mut(&mut vm.heap) {
            ItemsMut::Ints(items) => items.swap(i, j),
            ItemsMut::Floats(items) => items.swap(i, j),
            ItemsMut::Bools(items) => items.swap(i, j),
            ItemsMut::Complexes(items) => items.swap(i, j),
            ItemsMut::Values(items) => items.swap(i, j),
            ItemsMut::Mixed { floats, is_int } => {
                floats.swap(i, j);
                is_int.swap(i, j);
            }
        }
    }
    Ok(())
}

/// A stop comes between two swaps, so it leaves every row whole.
fn shuffle_rows<T: Item>(vm: &mut Vm, tensor: Gc<Tensor>) -> Result<()> {
    let len = Shape::of(tensor.into()).stride(0);
    for i in (1..tensor.rows()).rev() {
        vm.poll()?;
        let j = below(vm.random(), i as u128 + 1) as usize;
        let items = vm.heap.unboxed_mut::<T>(tensor.into()).expect("it is of that kind");
        let (before, row) = items.split_at_mut(i * len);
        if j < i {
            before[j * len..][..len].swap_with_slice(&mut row[..len]);
        }
    }
    Ok(())
}
