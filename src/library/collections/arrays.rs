//! Built-ins for arrays, some of which take other collections too.

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Array, Error, Gc, Items, Result, Tags, Tuple, Value, View, Vm};

use super::maps;
use crate::builtin::arguments::{FromValue, Number, refuse};
use crate::builtin::collection::{Collection, Sequence, build};
use crate::builtin::limits::STRIDE;
use crate::builtin::{Entry, messages};
use crate::library::matrices;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The number of items in an array, tuple or range, of keys in a map, or of code points in a string.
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
    /// The last item of an array.
    "last"("a") => last, intrinsic Intrinsic::Last;
    /// A new array, map or matrix with the same items. The items themselves are not copied.
    "copy"("a") => copy;
    /// Adds every item of the collection `xs` at the end of the array.
    "extend"("a", "xs") => extend, writes Arrays;
    /// Makes every item of the array `x`.
    "fill"("a", "x") => |vm: &mut Vm, a: Gc<Array>, x| a.fill(&mut vm.heap, x), writes Arrays;
    /// Reverses the array in place.
    "reverse"("a") => |vm: &mut Vm, a: Gc<Array>| a.reverse(&mut vm.heap), writes Arrays;
    /// Adds up numbers from left to right, starting from `0`.
    "sum"("xs") => sum;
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

fn last(_: &mut Vm, a: Gc<Array>) -> Result<Value> {
    a.get(a.len().wrapping_sub(1)).ok_or_else(|| Error::new("an empty array has no last item"))
}

fn copy(vm: &mut Vm, a: Value) -> Result<Value> {
    match a.view() {
        View::Array(array) => Ok(array.slice(&mut vm.heap, 0..array.len())?.into()),
        View::Map(map) => Ok(map.copy(&mut vm.heap)?.into()),
        View::Matrix(matrix) => Ok(matrices::copy(vm, matrix)?.into()),
        _ => Err(refuse("copy", "a", "an array, a map or a matrix", a)),
    }
}

pub(crate) fn extend(vm: &mut Vm, a: Gc<Array>, xs: Collection) -> Result<()> {
    let more = xs.0.as_array().map_or_else(|| xs.to_array(vm), Ok)?;
    a.extend(&mut vm.heap, &more)
}

#[inline]
fn sum(vm: &mut Vm, xs: Value) -> Result<Number> {
    match xs.as_array().as_ref().map(|array| array.items(&vm.heap)) {
        Some(Items::Floats(floats @ [_, ..])) if floats.len() <= STRIDE => {
            Ok(Number::Float(floats.iter().fold(0.0, |total, float| total + float)))
        }
        _ => sum_of_any(vm, xs),
    }
}

#[inline(never)]
fn sum_of_any(vm: &mut Vm, xs: Value) -> Result<Number> {
    const EXACT_TERMS: usize = 64;

    let xs = Collection::from_value(matrices::flattened(vm, xs)?)
        .ok_or_else(|| refuse("sum", "xs", Collection::WANTED, xs))?;
    let overflow = || messages::overflow("the sum");
    let items = xs.sequence(vm)?;
    if let Sequence::Array(array) = items {
        match array.items(&vm.heap) {
            Items::Ints(ints) => {
                let add = |total: i64, run: &[i64]| {
                    run.iter().try_fold(total, |total, &int| total.checked_add(int))
                };
                return ints
                    .chunks(STRIDE)
                    .try_fold(0, |total, run| vm.poll().and(add(total, run).ok_or_else(overflow)))
                    .map(Number::Int);
            }
            // A few small ints add up to the same as floats, and after the first float all do.
            Items::Floats(floats) | Items::Mixed { floats, .. }
                if array.iter().take(EXACT_TERMS).any(|item| item.is(Tags::FLOAT)) =>
            {
                let add =
                    |total: f64, run: &[f64]| run.iter().fold(total, |total, float| total + float);
                return floats
                    .chunks(STRIDE)
                    .try_fold(0.0, |total, run| vm.poll().and(Ok(add(total, run))))
                    .map(Number::Float);
            }
            _ => {}
        }
    }
    items.iter().try_fold(Number::Int(0), |total, item| {
        vm.poll()?;
        match (
            total,
            Number::from_value(item).ok_or_else(|| messages::wrong_item("sum", "numbers", item))?,
        ) {
            (Number::Int(total), Number::Int(int)) => {
                total.checked_add(int).map(Number::Int).ok_or_else(overflow)
            }
            (total, number) => Ok(Number::Float(total.to_float() + number.to_float())),
        }
    })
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
