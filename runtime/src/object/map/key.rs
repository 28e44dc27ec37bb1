//! Which values can be keys, and their hashes. Equal keys, such as `1` and `1.0`, hash alike.

use rustc_hash::FxHashSet;

use crate::ops::{self, exact_int};
use crate::{Gc, Tag, Tags, Tuple, Value, View};

/// A value that can be a key: a bool, a number other than NaN, a string, a struct, or a tuple of these.
#[derive(Clone, Copy)]
pub struct Key {
    pub(super) value: Value,
    pub(super) hash: u32,
}

impl Key {
    /// [`Key::hash_word`] keeps this many low bits in order.
    pub(crate) const RUN_BITS: u32 = 4;
    pub(crate) const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;

    #[inline(always)]
    pub fn new(value: Value) -> Option<Key> {
        let hash = match value.tag() {
            Tag::Int => Key::hash_word(value.bits()),
            Tag::Tuple => hash_tuple(value)?,
            _ => hash_scalar(value)?,
        };
        Some(Key { value, hash })
    }

    /// Scatters runs of 16 consecutive ints, whose buckets share a cache line, over the table.
    /// The high half is folded in first, because a product's middle bits ignore a factor's top ones.
    #[inline]
    pub(super) fn hash_word(word: u64) -> u32 {
        let run = word >> Key::RUN_BITS ^ word >> 32;
        word.wrapping_add(run.wrapping_mul(Key::MULTIPLIER) >> 32) as u32
    }
}

#[inline]
fn hash_scalar(value: Value) -> Option<u32> {
    match value.view() {
        View::Str(text) => Some(text.hash()),
        View::Float(float) if float.is_nan() => None,
        View::Float(float) => {
            Some(Key::hash_word(exact_int(float).map_or(value.bits(), |i| i as u64)))
        }
        View::Int(_) | View::Bool(_) => Some(Key::hash_word(value.bits())),
        View::Struct(_) => Some(Key::hash_word(value.bits() >> Key::RUN_BITS)),
        _ => None,
    }
}

/// Most tuples that are keys hold only ints, whose bits settle it.
#[inline]
pub(super) fn are_equal(a: Gc<Tuple>, b: Gc<Tuple>) -> bool {
    let differ = a.items().iter().zip(b.items()).find(|(a, b)| a != b);
    a.len() == b.len()
        && differ.is_none_or(|(x, y)| {
            !(x.is(Tags::INT) && y.is(Tags::INT)) && ops::equal_keys(a.into(), b.into())
        })
}

#[inline]
fn hash_tuple(tuple: Value) -> Option<u32> {
    let items = tuple.as_tuple()?;
    let flat =
        items.items().iter().try_fold(0, |hash, &item| Some(combine(hash, hash_scalar(item)?)));
    flat.map(|hash| (hash >> 32) as u32).or_else(|| hash_nested(tuple))
}

#[inline]
fn combine(hash: u64, leaf: u32) -> u64 {
    (hash.rotate_left(23) ^ u64::from(leaf)).wrapping_mul(Key::MULTIPLIER)
}

/// Tuples nest to any depth, so this keeps its own stack. They may also share their parts, so past the first
/// few the rest are only checked, and each only once.
#[inline(never)]
fn hash_nested(tuple: Value) -> Option<u32> {
    const MOST_HASHED: usize = 256;

    let (mut nested, mut checked) = (smallvec::SmallVec::<[Value; 4]>::new(), FxHashSet::default());
    let (mut next, mut hash, mut opened) = (Some(tuple), 0u64, 0);
    while let Some(tuple) = next {
        opened += 1;
        let is_hashed = opened <= MOST_HASHED;
        if is_hashed || checked.insert(tuple) {
            for &item in tuple.as_tuple()?.items() {
                if item.tag() == Tag::Tuple {
                    nested.push(item);
                } else if is_hashed {
                    hash = combine(hash, hash_scalar(item)?);
                } else if !item.is(Tags::STR) {
                    hash_scalar(item)?;
                }
            }
        }
        next = nested.pop();
    }
    Some((hash >> 32) as u32)
}
