//! Built-ins for arrays, some of which take other collections too.

use sinter_runtime::bytecode::Operation;
use sinter_runtime::ops::{self, Intrinsic};
use sinter_runtime::{Array, Error, Gc, Result, Tags, Tuple, Value, View, Vm};

use super::maps;
use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::collection::{Collection, build};
use crate::builtin::{Entry, messages};
use crate::library::dense::{shaped_like, with_item_type};
use crate::library::indexing;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The number of items in an array, tuple or range, of keys in a map, of code points in a string, or of rows in a tensor.
    "len"("xs") => len, intrinsic Intrinsic::Len;
    /// Adds `x` at the end of the array.
    "push"("a", "x") => |vm: &mut Vm, a: Gc<Array>, x| a.push(&mut vm.heap, x),
        writes Arrays, intrinsic Intrinsic::Push;
    /// Removes the last item and gives it.
    "pop"("a") => pop, writes Arrays, intrinsic Intrinsic::Pop;
    /// Puts `x` at index `i`, from 0 to `len(a)`, and moves the later items up.
    "insert"("a", "i", "x") => insert, writes Arrays;
    /// Removes the item at index `i` of an array, or with key `i` of a map, and gives it.
    "remove"("a", "i") => remove, writes Containers;
    /// The last item of an array or a tuple, or the last row of a tensor.
    "last"("a") => last, intrinsic Intrinsic::Last;
    /// A new array, map or tensor with the same items. The items themselves are not copied.
    "copy"("a") => copy;
    /// Adds every item of the collection `xs` at the end of the array.
    "extend"("a", "xs") => extend, writes Arrays;
    /// Makes every item of the array or tensor `x`.
    "fill"("a", "x") => fill, writes Arrays;
    /// Reverses the array in place.
    "reverse"("a") => |vm: &mut Vm, a: Gc<Array>| a.reverse(&mut vm.heap), writes Arrays;
    /// An array of `(index, item)` tuples.
    "enumerate"("xs") => enumerate;
    /// An array of tuples with an item from each collection, as long as the shortest.
    "zip"("xs", "ys", "...more") => zip;
};

pub(crate) fn len(_: &mut Vm, xs: Collection) -> Result<usize> {
    Ok(match xs.0.view() {
        View::Array(array) => array.len(),
        View::Tuple(tuple) => tuple.len(),
        View::Str(text) => text.len(),
        View::Map(map) => map.len(),
        View::Tensor(tensor) => tensor.rows(),
        View::Range(range) => i64::try_from(range.exact_len())
            .map_err(|_| messages::overflow("the length of this range"))?
            as usize,
        _ => unreachable!("a collection has one of those types"),
    })
}

fn pop(vm: &mut Vm, a: Gc<Array>) -> Result<Value> {
    a.pop(&mut vm.heap).ok_or_else(|| Error::new("cannot pop from an empty array"))
}

fn insert(vm: &mut Vm, a: Gc<Array>, i: i64, x: Value) -> Result<()> {
    let index = usize::try_from(i).ok().filter(|&index| index <= a.len());
    a.insert(&mut vm.heap, index.ok_or_else(|| messages::out_of_range(i, a.into(), a.len()))?, x)
}

fn remove(vm: &mut Vm, a: Value, i: Value) -> Result<Value> {
    match a.view() {
        View::Map(map) => {
            map.remove(&mut vm.heap, maps::key(i)?).ok_or_else(|| messages::missing_key(map, i))
        }
        View::Array(array) => {
            let i = i.as_int().ok_or_else(|| refuse("remove", "i", "an int", i))?;
            let removed =
                usize::try_from(i).ok().and_then(|index| array.remove(&mut vm.heap, index));
            removed.ok_or_else(|| messages::out_of_range(i, a, array.len()))
        }
        _ => Err(refuse("remove", "a", "an array or a map", a)),
    }
}

fn last(vm: &mut Vm, a: Value) -> Result<Value> {
    if !a.is(Tags::ARRAY | Tags::TUPLE | Tags::TENSOR) {
        return Err(refuse("last", "a", "an array", a));
    }
    let index = Collection(a).len().checked_sub(1);
    let index = index.ok_or_else(|| {
        Error::new(format!("an empty {} has no last item", messages::type_name(a)))
    })?;
    Ok(ops::apply(&mut vm.heap, &Operation::Index, &[a, Value::int(index as i64)])?
        .expect("it is in range"))
}

fn copy(vm: &mut Vm, a: Value) -> Result<Value> {
    match a.view() {
        View::Array(array) => Ok(array.slice(&mut vm.heap, 0..array.len())?.into()),
        View::Map(map) => Ok(map.copy(&mut vm.heap)?.into()),
        View::Tensor(tensor) => {
            with_item_type!(tensor.kind(), T => shaped_like(&mut vm.heap, a, &mut |heap, out| {
                out.extend_from_slice(heap.unboxed::<T>(a).expect("it has that kind"));
            }))
        }
        _ => Err(refuse("copy", "a", "an array, a map or a matrix", a)),
    }
}

pub(crate) fn extend(vm: &mut Vm, a: Gc<Array>, xs: Collection) -> Result<()> {
    let more = xs.0.as_array().map_or_else(|| xs.to_array(vm), Ok)?;
    a.extend(&mut vm.heap, &more)
}

fn fill(vm: &mut Vm, a: Value, x: Value) -> Result<()> {
    match a.view() {
        View::Array(array) => array.fill(&mut vm.heap, x),
        View::Tensor(_) => indexing::assign(vm, a, &[], x),
        _ => Err(refuse("fill", "a", "an array or a tensor", a)),
    }
}

fn enumerate(vm: &mut Vm, xs: Collection) -> Result<Gc<Array>> {
    let items = xs.sequence(vm)?;
    build(vm, items.len(), (0..).zip(items.iter()), |vm, (index, item)| {
        Ok(Tuple::pair(&mut vm.heap, Value::int(index), item).into())
    })
}

fn zip(vm: &mut Vm, xs: Collection, ys: Collection, more: &[Value]) -> Result<Gc<Array>> {
    let mut columns = vec![xs.sequence(vm)?, ys.sequence(vm)?];
    for &value in more {
        columns.push(
            Collection::from_value(value)
                .ok_or_else(|| refuse("zip", "more", Collection::WANTED, value))?
                .sequence(vm)?,
        );
    }
    let rows = columns.iter().map(|column| column.len()).min().unwrap_or(0);
    let mut row = Vec::new();
    build(vm, rows, 0..rows, |vm, index| {
        row.clear();
        row.extend(columns.iter().filter_map(|column| column.get(index)));
        Ok(Tuple::new(&mut vm.heap, &row)?.into())
    })
}
