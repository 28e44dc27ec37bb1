//! Anything that `for` takes, as built-ins see it: a length and items by index.

use sinter_runtime::{Array, Gc, Range, Result, Str, Tags, Tuple, Value, View, Vm};

use super::arguments::FromValue;

/// An argument that is an array, tuple, range, string or map, or a tensor, whose items are its rows.
#[derive(Clone, Copy)]
pub(crate) struct Collection(pub(crate) Value);

impl FromValue for Collection {
    const WANTED: &str = "a collection";

    fn from_value(value: Value) -> Option<Self> {
        value
            .is(Tags::ARRAY | Tags::TUPLE | Tags::RANGE | Tags::STR | Tags::MAP | Tags::TENSOR)
            .then_some(Self(value))
    }
}

/// The items of a collection. A range stays lazy.
#[derive(Clone, Copy)]
pub(crate) enum Sequence {
    Array(Gc<Array>),
    Tuple(Gc<Tuple>),
    Range(Gc<Range>),
}

impl Collection {
    pub(crate) fn len(self) -> usize {
        match self.0.view() {
            View::Array(array) => array.len(),
            View::Tuple(tuple) => tuple.len(),
            View::Range(range) => range.saturated_len() as usize,
            View::Str(text) => text.len(),
            View::Map(map) => map.len(),
            View::Tensor(tensor) => tensor.rows(),
            _ => unreachable!("a collection has one of those types"),
        }
    }

    pub(crate) fn sequence(self, vm: &mut Vm) -> Result<Sequence> {
        Ok(match self.0.view() {
            View::Array(array) => Sequence::Array(array),
            View::Tuple(tuple) => Sequence::Tuple(tuple),
            View::Range(range) => Sequence::Range(range),
            _ => Sequence::Array(self.to_array(vm)?),
        })
    }

    /// A new array of the items.
    pub(crate) fn to_array(self, vm: &mut Vm) -> Result<Gc<Array>> {
        match self.0.view() {
            View::Array(array) => array.slice(&mut vm.heap, 0..array.len()),
            View::Tuple(tuple) => Array::new(&mut vm.heap, tuple.items()),
            View::Range(range) => {
                let items = Sequence::Range(range);
                build(vm, items.len(), items.iter(), |_, item| Ok(item))
            }
            View::Str(text) => build(vm, text.len(), text.as_str().chars(), |vm, it| {
                Ok(Str::from_char(&mut vm.heap, it)?.into())
            }),
            View::Map(map) => build(vm, map.len(), map.iter(), |vm, (key, value)| {
                Ok(Tuple::pair(&mut vm.heap, key, value).into())
            }),
            View::Tensor(tensor) => build(vm, tensor.rows(), 0..tensor.rows(), |vm, index| {
                tensor.row(&mut vm.heap, index)
            }),
            _ => unreachable!("a collection has one of those types"),
        }
    }
}

impl Sequence {
    pub(crate) fn len(self) -> usize {
        match self {
            Sequence::Array(array) => array.len(),
            Sequence::Tuple(tuple) => tuple.len(),
            Sequence::Range(range) => range.saturated_len() as usize,
        }
    }

    #[inline]
    pub(crate) fn get(self, index: usize) -> Option<Value> {
        match self {
            Sequence::Array(array) => array.get(index),
            Sequence::Tuple(tuple) => tuple.items().get(index).copied(),
            Sequence::Range(range) => {
                (index < self.len()).then(|| Value::int(range.item(index as i64)))
            }
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = Value> {
        (0..).map_while(move |index| self.get(index))
    }
}

/// An array with an item made of each of `sources`. Room for `expected` items is taken at once, so
/// that an impossible size fails before any work is done.
pub(crate) fn build<T>(
    vm: &mut Vm,
    expected: usize,
    sources: impl Iterator<Item = T>,
    mut make: impl FnMut(&mut Vm, T) -> Result<Value>,
) -> Result<Gc<Array>> {
    let mut array = None;
    for source in sources {
        vm.poll()?;
        let item = make(vm, source)?;
        let array = match array {
            Some(array) => array,
            None => *array.insert(Array::with_capacity(&mut vm.heap, item, expected)?),
        };
        array.push(&mut vm.heap, item)?;
    }
    array.map_or_else(|| Array::empty(&mut vm.heap), Ok)
}
