//! The hidden built-ins behind Sinter's own syntax: `in`, slices, loops, `[x; n]` and `...xs`.

use sinter_runtime::bytecode::Comparison;
use sinter_runtime::ops::{self, Intrinsic};
use sinter_runtime::{Array, Error, Gc, Items, Range, Result, Tags, Tuple, Value, View, Vm};

use super::strings::substring;
use crate::builtin::Entry;
use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::collection::{Collection, build};
use crate::builtin::messages::{self, kind};
use crate::builtin::text::search;
use crate::library::collections::maps;
use crate::library::dense::{Dense, Shape};
use crate::library::indexing::{self, OPEN_END};

pub(super) const HIDDEN: &[Entry] = builtins! {
    /// `x in xs`.
    "_contains"("x", "xs") => contains, intrinsic Intrinsic::Contains;
    /// For built-ins that are written in Sinter, as are the next two.
    "_is_array"("x") => |_, x: Value| Ok(x.is(Tags::ARRAY)), intrinsic Intrinsic::Is(Tags::ARRAY);
    /// Of two axes or more.
    "_is_tensor"("x") => |_, x: Value| Ok(x.is(Tags::TENSOR)), intrinsic Intrinsic::Is(Tags::TENSOR);
    /// An int or a float.
    "_is_number"("x") => |_, x: Value| Ok(x.is(Tags::NUMBER)), intrinsic Intrinsic::Is(Tags::NUMBER);
    /// `xs[start..end]`.
    "_slice"("xs", "start", "end") => |vm, xs, start, end| slice(vm, xs, start, Some(end), false);
    /// `xs[start..=end]`.
    "_slice_through"("xs", "start", "end") =>
        |vm, xs, start, end| slice(vm, xs, start, Some(end), true);
    /// `xs[start..]`.
    "_slice_from"("xs", "start") => |vm, xs, start| slice(vm, xs, start, None, false);
    /// `t[outer][inner] = x`, where both are tuples of indices.
    "_assign_within"("t", "outer", "inner", "x") => |vm, t, outer: Gc<Tuple>, inner: Gc<Tuple>, x| {
        indexing::assign_within(vm, t, outer.items(), inner.items(), x)
    }, writes Arrays;
    /// `[x; count]`, where evaluating `x` again would change nothing.
    "_repeat"("count", "x") =>
        |vm: &mut Vm, count, x| Array::repeat(&mut vm.heap, x, length(count)?), intrinsic Intrinsic::Repeat;
    /// An empty array with room for the items of any other `[x; count]`.
    "_reserve"("count") =>
        |vm: &mut Vm, count| Array::with_capacity(&mut vm.heap, Value::int(0), length(count)?);
    /// An empty array with room for an item for each of those of `xs`, within reason.
    "_room_for"("xs") => room_for, intrinsic Intrinsic::Room;
    /// How many items `enumerate` of one collection, or `zip` of several, would give.
    "_rows"("...collections") => rows, intrinsic Intrinsic::Shortest;
    /// An array of the first `count` items of a collection that has that many.
    "_column"("xs", "count") => column, intrinsic Intrinsic::Prefix;
    /// Adds `...xs` to an array of arguments.
    "_spread"("arguments", "xs") => spread, writes Arrays;
    /// An array of the arguments that `...xs` stands for.
    "_spreadable"("xs") => |vm: &mut Vm, xs| {
        let arguments = Array::empty(&mut vm.heap)?;
        spread(vm, arguments, xs).map(|()| arguments)
    };
};

fn contains(vm: &mut Vm, x: Value, xs: Value) -> Result<bool> {
    match (x.view(), xs.view()) {
        (_, View::Map(map)) => Ok(map.get(maps::key(x)?).is_some()),
        (View::Str(part), View::Str(text)) => {
            Ok(search(&vm.heap, text.as_str(), part.as_str())?.is_some())
        }
        (_, View::Str(_)) => Err(Error::new(format!("cannot look for {} in a string", kind(x)))),
        (View::Int(int), View::Range(range)) => Ok(range.contains(int)),
        (_, View::Range(_)) => Err(messages::not_for_a_range(x)),
        (View::Int(int), View::Array(array)) if let Items::Ints(ints) = array.items(&vm.heap) => {
            let is_found = vm.heap.until_stopped(ints).any(|ints| ints.contains(&int));
            vm.poll().map(|()| is_found)
        }
        (View::Float(float), View::Array(array))
            if let Items::Floats(floats) | Items::Mixed { floats, .. } = array.items(&vm.heap) =>
        {
            let is_found = vm.heap.until_stopped(floats).any(|floats| floats.contains(&float));
            vm.poll().map(|()| is_found)
        }
        (_, View::Array(array)) if let Items::Complexes(items) = array.items(&vm.heap) => {
            // An int that a float would round equals none of them.
            let wanted = x
                .to_complex()
                .filter(|z| x.as_int().is_none_or(|int| ops::exact_int(z.re) == Some(int)));
            let is_found = wanted
                .is_some_and(|z| vm.heap.until_stopped(items).any(|items| items.contains(&z)));
            vm.poll().map(|()| is_found)
        }
        (_, View::Array(_) | View::Tuple(_)) => {
            for item in Collection(xs).sequence(vm)?.iter() {
                vm.poll()?;
                if ops::compare(Comparison::Eq, x, item)
                    .map_or_else(|| ops::equal(vm, x, item), Ok)?
                {
                    return Ok(true);
                }
            }
            Ok(false)
        }
        (_, View::Tensor(_)) if x.is(Tags::NUMBER | Tags::COMPLEX | Tags::BOOL) => {
            let items = Dense::of(vm, xs)?.copy_to(vm, Shape::array(Shape::of(xs).count()))?;
            contains(vm, x, items)
        }
        (_, View::Tensor(_)) => {
            Err(Error::new(format!("cannot look for {} in {}", kind(x), kind(xs))).with_help(
                "`in` looks among its items; to look for a row, write `row in array(m)`",
            ))
        }
        _ => Err(Error::new(format!("cannot look in {}", kind(xs)))
            .with_help("`in` looks in an array, tensor, tuple, string, map or range")),
    }
}

/// A copy of part of an array, a tuple or a string, or of some rows of a tensor. With no `end`, the part runs to the end.
#[inline]
pub(crate) fn slice(
    vm: &mut Vm,
    xs: Value,
    start: Value,
    end: Option<Value>,
    inclusive: bool,
) -> Result<Value> {
    if !xs.is(Tags::ARRAY | Tags::STR | Tags::TUPLE | Tags::TENSOR) {
        let error = Error::new(format!("cannot slice {}", kind(xs)));
        return Err(error.with_help("arrays, tensors, tuples and strings have slices"));
    }
    let bound = |bound: Value| bound.as_int().ok_or_else(|| messages::not_an_index(bound));
    let (length, start, end) = (Collection(xs).len(), bound(start)?, end.map(bound).transpose()?);
    if xs.is(Tags::TENSOR) {
        let rows = Range::new(&mut vm.heap, start, end.unwrap_or(OPEN_END), 1, inclusive);
        return indexing::read(vm, xs, &[rows.into()]);
    }
    let stop = end.map_or(length as i64, |end| end.saturating_add(inclusive.into()));
    if !(0 <= start && start <= stop && stop <= length as i64) {
        let written = format!(
            "{start}{}{}",
            if inclusive { "..=" } else { ".." },
            end.map(|end| end.to_string()).unwrap_or_default()
        );
        let error = Error::new(format!(
            "the slice {written} is out of range for {} of length {length}",
            kind(xs)
        ));
        return Err(error.with_help(messages::slice_help(start, end.unwrap_or(0), 1)));
    }
    let range = start as usize..stop as usize;
    match xs.view() {
        View::Array(array) => Ok(array.slice(&mut vm.heap, range)?.into()),
        View::Str(text) => Ok(substring(&mut vm.heap, text, range)?.into()),
        View::Tuple(tuple) => Ok(Tuple::new(&mut vm.heap, &tuple.items()[range])?.into()),
        _ => unreachable!("nothing else has a length here"),
    }
}

fn length(count: Value) -> Result<usize> {
    let int = count.as_int().ok_or_else(|| {
        let error =
            Error::new(format!("the length of an array must be an int, not {}", kind(count)));
        messages::with_int_spelling(error, count)
    })?;
    usize::try_from(int).map_err(|_| Error::new(format!("an array cannot have a length of {int}")))
}

fn room_for(vm: &mut Vm, xs: Value) -> Result<Gc<Array>> {
    let length = Collection::from_value(xs).map_or(0, Collection::len);
    Array::with_room(&mut vm.heap, length)
}

fn rows(_: &mut Vm, collections: &[Value]) -> Result<i64> {
    let function = if collections.len() == 1 { "enumerate" } else { "zip" };
    let parameters = ["xs", "ys"].into_iter().chain(std::iter::repeat("more"));
    collections.iter().zip(parameters).try_fold(i64::MAX, |least, (&value, parameter)| {
        let collection = Collection::from_value(value);
        let collection =
            collection.ok_or_else(|| refuse(function, parameter, Collection::WANTED, value))?;
        Ok(least.min(collection.len() as i64))
    })
}

fn column(vm: &mut Vm, xs: Collection, count: i64) -> Result<Gc<Array>> {
    let items = xs.sequence(vm)?.iter().take(count as usize);
    build(vm, count as usize, items, |_, item| Ok(item))
}

fn spread(vm: &mut Vm, arguments: Gc<Array>, xs: Value) -> Result<()> {
    if !xs.is(Tags::ARRAY | Tags::TUPLE) {
        return Err(Error::new(format!("cannot spread {}", kind(xs)))
            .with_help("`...` takes an array or a tuple"));
    }
    crate::library::collections::arrays::extend(vm, arguments, Collection(xs))
}
