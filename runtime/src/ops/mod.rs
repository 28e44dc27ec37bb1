//! What each operation means in its common cases.
//!
//! This is the one definition. The interpreter, the JIT's constant folder and the slow paths of
//! machine code all call it, and the inline code that the JIT emits is tested against it.

pub(crate) mod arithmetic;
mod compare;
pub mod complex;
mod equality;
mod intrinsic;
pub(crate) mod vectors;

pub use arithmetic::{binary, bool_binary, exact_int, float_binary, int_binary, max, min, unary};
pub(crate) use compare::{BY_IDENTITY, LANGUAGES_OWN};
pub use compare::{compare, order_numbers};
pub use equality::equal;
pub(crate) use equality::equal_keys;
pub use intrinsic::{Intrinsic, Rounding};

use crate::bytecode::{BinaryOp, Operation, UnaryOp};
use crate::object::MapCursor;
use crate::{
    Array, Closure, Complex, Env, Heap, Key, Map, Range, Result, Str, Struct, Tags, Tensor, Tuple,
    Value, View,
};

/// Performs `operation`, or gives `None` if the case is not a common one.
pub fn apply(heap: &mut Heap, operation: &Operation, inputs: &[Value]) -> Result<Option<Value>> {
    Ok(match (operation, inputs) {
        (Operation::Unary(op), &[x]) => match (op, x.as_complex()) {
            (UnaryOp::Neg, Some(z)) => Some(Complex::new(heap, -z.get()).into()),
            _ => unary(*op, x),
        },
        (Operation::Binary(op), &[a, b]) => match (op, a.as_str(), b.as_str()) {
            (BinaryOp::Add, Some(a), Some(b)) => Some(Str::join(heap, a, b)?.into()),
            _ => binary(*op, a, b).or_else(|| other_binary(heap, *op, a, b)),
        },
        (Operation::Compare(comparison), &[a, b]) => compare(*comparison, a, b).map(Value::bool),
        (Operation::Truth, &[x]) => x.as_bool().map(Value::bool),
        (Operation::Is(tags), &[x]) => Some(Value::bool(x.is(*tags))),
        (Operation::Check(contract), &[x, ..]) => contract.rule.admit(heap, x)?,

        (Operation::Index, &[container, key]) => index(heap, container, key)?,
        (Operation::SetIndex, &[container, key, value]) => {
            done(set_index(heap, container, key, value)?)
        }
        (Operation::At, [tensor, indices @ ..]) => {
            tensor.as_tensor().and_then(|it| Some(it.item(it.position(indices)?).to_value(heap)))
        }
        (Operation::SetAt, [tensor, indices @ .., value]) => {
            let stored =
                tensor.as_tensor().and_then(|it| it.try_set(heap, it.position(indices)?, *value));
            done(stored.is_some())
        }
        (Operation::Field(name), &[object]) => field(heap, object, name)?,
        (Operation::CallC(function), arguments) => function.call(heap, arguments)?,
        (Operation::SetField(name), &[object, value]) => {
            done(set_field(heap, object, name, value)?)
        }
        (Operation::Unpack(count), &[sequence]) => {
            let len =
                sequence.as_tuple().map(|it| it.len()).or_else(|| Some(sequence.as_array()?.len()));
            (len == Some(*count as usize)).then_some(sequence)
        }

        (Operation::NewArray, items) => Some(Array::new(heap, items)?.into()),
        (Operation::NewTuple, items) => Some(Tuple::new(heap, items)?.into()),
        (Operation::NewStruct(shape), fields) => Some(Struct::new(heap, *shape, fields)?.into()),
        (Operation::NewMap, []) => Some(Map::new(heap).into()),
        (Operation::NewRange { inclusive }, &[start, stop]) => (start.as_int().zip(stop.as_int()))
            .map(|(start, stop)| Range::new(heap, start, stop, 1, *inclusive).into()),
        (Operation::RangeBound, &[x]) => x.as_int().map(Value::int),

        (Operation::Iterate, &[iterable]) => iterate(heap, iterable)?,
        (Operation::HasItem, &[index, source]) => {
            index.as_int().zip(item_count(source)).map(|(index, count)| Value::bool(index < count))
        }
        (Operation::Item, &[source, position]) => {
            match (source.as_range(), as_cursor(source), position.as_int()) {
                (Some(range), _, Some(position)) => Some(Value::int(range.item(position))),
                (_, Some(cursor), Some(position)) => {
                    cursor.item(heap, position as usize).map(Value::from)
                }
                _ => index(heap, source, position)?,
            }
        }

        (Operation::NewEnv { size, hops }, &[from]) => {
            Some(Env::new(heap, Env::reach(from, *hops), *size as usize)?.into())
        }
        (Operation::NewClosure { function, hops }, &[from]) => {
            Some(Closure::new(heap, *function, Env::reach(from, *hops)).into())
        }
        (Operation::Load(it), &[from]) => {
            Env::reach(from, it.hops).and_then(|env| env.get(it.slot).given())
        }
        (Operation::Store(it), &[from, value]) => {
            done(Env::reach(from, it.hops).map(|env| env.set(heap, it.slot, value)).is_some())
        }
        _ => None,
    })
}

/// Of two bools, or of two numbers of which one is complex.
fn other_binary(heap: &mut Heap, op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    if !(a.is(Tags::COMPLEX) || b.is(Tags::COMPLEX)) {
        return bool_binary(op, a.as_bool()?, b.as_bool()?).map(Value::bool);
    }
    Some(Complex::new(heap, complex::binary(op, a.to_complex()?, b.to_complex()?)?).into())
}

/// The outcome of an operation that has no result.
fn done(common: bool) -> Option<Value> {
    common.then_some(Value::NIL)
}

fn position(key: Value) -> Option<usize> {
    usize::try_from(key.as_int()?).ok()
}

fn index(heap: &mut Heap, container: Value, key: Value) -> Result<Option<Value>> {
    Ok(match container.view() {
        View::Array(array) => position(key).and_then(|i| array.get(i)),
        View::Tuple(tuple) => position(key).and_then(|i| tuple.items().get(i).copied()),
        View::Map(map) => Key::new(key).and_then(|key| map.get(key)),
        View::Tensor(tensor) => {
            position(key).filter(|&i| i < tensor.rows()).map(|i| tensor.row(heap, i)).transpose()?
        }
        View::Str(text) => match position(key).and_then(|i| text.char_at(i)) {
            Some(character) => Some(Str::from_char(heap, character)?.into()),
            None => None,
        },
        _ => None,
    })
}

fn set_index(heap: &mut Heap, container: Value, key: Value, value: Value) -> Result<bool> {
    let stored = match container.view() {
        View::Array(array) => {
            position(key).filter(|&i| i < array.len()).map(|i| array.set(heap, i, value))
        }
        View::Map(map) => Key::new(key).map(|key| map.insert(heap, key, value)),
        _ => None,
    };
    Ok(stored.transpose()?.is_some())
}

fn field(heap: &mut Heap, object: Value, name: &str) -> Result<Option<Value>> {
    let place_among = |fields: [&str; 2]| fields.iter().position(|&field| field == name);
    let int = |&len: &usize| Value::int(len as i64);
    Ok(match object.view() {
        View::Struct(object) => object.shape().field(name).map(|field| object.get(field)),
        View::Tensor(tensor) if name == "shape" => {
            let lengths = smallvec::SmallVec::<[_; 4]>::from_iter(tensor.shape().iter().map(int));
            Some(Tuple::new(heap, &lengths)?.into())
        }
        View::Tensor(tensor) => place_among(Tensor::FIELDS).map(|axis| int(&tensor.shape()[axis])),
        View::Complex(z) => {
            place_among(Complex::FIELDS).map(|part| Value::float([z.get().re, z.get().im][part]))
        }
        _ => None,
    })
}

fn set_field(heap: &mut Heap, object: Value, name: &str, value: Value) -> Result<bool> {
    let Some((object, field)) =
        object.as_struct().and_then(|it| Some((it, it.shape().field(name)?)))
    else {
        return Ok(false);
    };
    let admitted = match object.shape().contract(field) {
        Some(contract) => contract.rule.admit(heap, value)?,
        None => Some(value),
    };
    Ok(admitted.map(|value| object.set(heap, field, value)).is_some())
}

/// Every loop counts through a source. Only maps, and strings with no constant-time index, need one
/// that is not the iterable itself.
fn iterate(heap: &mut Heap, iterable: Value) -> Result<Option<Value>> {
    Ok(match iterable.view() {
        View::Map(map) => Some(MapCursor::new(heap, map)?.into()),
        View::Str(text) if !text.is_ascii() => {
            let characters = Array::empty(heap)?;
            for character in text.as_str().chars() {
                heap.check_stop()?;
                let character = Str::from_char(heap, character)?;
                characters.push(heap, character.into())?;
            }
            Some(characters.into())
        }
        _ => iterable.is(Tags::ARRAY | Tags::TUPLE | Tags::RANGE | Tags::STR).then_some(iterable),
    })
}

fn as_cursor(source: Value) -> Option<crate::Gc<MapCursor>> {
    source.as_object()?.downcast()
}

#[inline]
pub(crate) fn item_count(source: Value) -> Option<i64> {
    Some(match source.view() {
        View::Array(array) => array.len() as i64,
        View::Range(range) => range.saturated_len(),
        View::Tuple(tuple) => tuple.len() as i64,
        View::Str(text) => text.len() as i64,
        View::Tensor(tensor) => tensor.rows() as i64,
        _ => as_cursor(source)?.unchanged_map()?.len() as i64,
    })
}
