//! Sorting: stable, interruptible, and safe from comparisons that fail.
//!
//! Each key is first boiled down to 64 bits that order it as far as they can: all of a number, the
//! start of a string, the first item of a tuple. The standard library sorts those, in runs short
//! enough that Ctrl-C need not wait, which are then merged. Only ties need the keys themselves,
//! and those are merged from runs of one, since comparing them may be an error. All the work is on a
//! copy, so an array whose sort fails is left as it was.

use sinter_runtime::{Array, Error, Gc, Items, ItemsMut, Result, Tags, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::limits::{all, extend, with_capacity};
use crate::builtin::order::order_for_sorting;
use crate::builtin::sorting::{merge_runs, sort_in_runs};

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// Sorts by the items themselves.
    "_sort"("a") => sort, writes Arrays;
    /// Sorts by an array that has a key for each item.
    "_sort_by"("a", "keys") => sort_by, writes Arrays;
};

/// The standard sort takes a few tens of milliseconds over this many plain keys.
const RUN: usize = 1 << 20;
const SIGN: u64 = 1 << 63;

fn int_key(int: i64) -> u64 {
    int as u64 ^ SIGN
}

/// Zeros are equal, and so are NaNs, which come last.
fn float_key(float: f64) -> u64 {
    let bits = (float + 0.0).to_bits();
    match bits & SIGN {
        _ if float.is_nan() => u64::MAX,
        0 => bits | SIGN,
        _ => !bits,
    }
}

fn key_to_float(key: u64) -> f64 {
    f64::from_bits(if key & SIGN == 0 { !key } else { key ^ SIGN })
}

/// The first eight bytes, which settle most comparisons of strings without a visit to the heap.
fn text_key(text: &str) -> u64 {
    let mut bytes = [0; 8];
    let length = text.len().min(8);
    bytes[..length].copy_from_slice(&text.as_bytes()[..length]);
    u64::from_be_bytes(bytes)
}

fn sort(vm: &mut Vm, a: Gc<Array>) -> Result<()> {
    // Equal ints are identical, and so are equal floats other than zeros and NaNs. Their order cannot show.
    let is_plain = |float: &f64| key_to_float(float_key(*float)).to_bits() == float.to_bits();
    if !a.all_are(Tags::NUMBER) {
        return sort_by(vm, a, a);
    }
    let mut keys = with_capacity(&mut vm.heap, a.len())?;
    match a.items(&vm.heap) {
        Items::Ints(ints) => extend(&vm.heap, &mut keys, ints.iter().copied().map(int_key))?,
        Items::Floats(floats) | Items::Mixed { floats, .. } if all(&vm.heap, floats, is_plain)? => {
            extend(&vm.heap, &mut keys, floats.iter().copied().map(float_key))?
        }
        _ => return sort_by(vm, a, a),
    }
    sort_in_runs(vm, &mut keys, RUN, u64::cmp)?;
    let marks = sorted_marks(vm, a, &keys)?;
    match a.items_mut(&mut vm.heap) {
        ItemsMut::Ints(ints) => {
            ints.iter_mut().zip(keys).for_each(|(int, key)| *int = (key ^ SIGN) as i64)
        }
        ItemsMut::Floats(floats) => {
            floats.iter_mut().zip(keys).for_each(|(float, key)| *float = key_to_float(key))
        }
        ItemsMut::Mixed { floats, is_int } => {
            floats.iter_mut().zip(keys).for_each(|(float, key)| *float = key_to_float(key));
            is_int.copy_from_slice(&marks);
        }
        _ => unreachable!("the array has not changed"),
    }
    Ok(())
}

/// Which items of a mixed array are ints, once it is sorted to `keys`. Only whole numbers can be. If some
/// floats are whole too, the whole items are sorted again, stably, since 2 and 2.0 must keep their order.
fn sorted_marks(vm: &mut Vm, a: Gc<Array>, keys: &[u64]) -> Result<Vec<bool>> {
    let count = |marks: &[bool]| marks.iter().filter(|&&mark| mark).count();
    let Items::Mixed { is_int, .. } = a.items(&vm.heap) else { return Ok(Vec::new()) };
    let (ints, is_whole) = (count(is_int), |float: f64| float == float as i64 as f64);
    let mut marks = with_capacity(&mut vm.heap, a.len())?;
    extend(&vm.heap, &mut marks, keys.iter().map(|&key| is_whole(key_to_float(key))))?;
    if count(&marks) > ints {
        let mut ranks: Vec<(u64, u32)> = with_capacity(&mut vm.heap, count(&marks))?;
        let floats = a.iter().filter_map(Value::to_float).zip(0..);
        let wholes = floats.filter(|&(float, _)| is_whole(float));
        extend(&vm.heap, &mut ranks, wholes.map(|(float, index)| (float_key(float), index)))?;
        sort_in_runs(vm, &mut ranks, RUN / 2, |x, y| packed(x).cmp(&packed(y)))?;
        for (mark, rank) in marks.iter_mut().filter(|mark| **mark).zip(ranks) {
            *mark = a.get(rank.1 as usize).is_some_and(|item| item.is(Tags::INT));
        }
    }
    Ok(marks)
}

fn sort_by(vm: &mut Vm, a: Gc<Array>, keys: Gc<Array>) -> Result<()> {
    if a.len() != keys.len() {
        return Err(Error::new("the array changed its length while it was being sorted"));
    }
    // Each rank is 64 bits of a key and the item's index, which breaks ties and so makes the sort stable.
    let mut ranks: Vec<(u64, u32)> = with_capacity(&mut vm.heap, a.len())?;
    let are_tuples = all(&vm.heap, keys.iter(), |key| key.is(Tags::TUPLE))?;
    let leading = keys.iter().map(|key| match key.as_tuple() {
        Some(tuple) if are_tuples => tuple.items().first().copied().unwrap_or(key),
        _ => key,
    });
    let is_exact = |key: Value| {
        key.is(Tags::FLOAT) || key.as_int().is_some_and(|int| int.unsigned_abs() <= 1 << 53)
    };
    let mut has_false_ties = are_tuples;
    if all(&vm.heap, leading.clone(), |key| key.is(Tags::INT))? {
        extend(&vm.heap, &mut ranks, leading.filter_map(Value::as_int).map(int_key).zip(0..))?;
    } else if all(&vm.heap, leading.clone(), is_exact)? {
        extend(&vm.heap, &mut ranks, leading.filter_map(Value::to_float).map(float_key).zip(0..))?;
    } else {
        has_false_ties = true;
        let are_texts = all(&vm.heap, leading.clone(), |key| key.is(Tags::STR))?;
        let bits = |key: Value| {
            key.as_str().filter(|_| are_texts).map_or(0, |text| text_key(text.as_str()))
        };
        extend(&vm.heap, &mut ranks, leading.map(bits).zip(0..))?;
    }
    sort_in_runs(vm, &mut ranks, RUN / 2, |x, y| packed(x).cmp(&packed(y)))?;
    if has_false_ties {
        let key = |rank: &(u64, u32)| keys.get(rank.1 as usize).unwrap_or(Value::NIL);
        for tied in ranks.chunk_by_mut(|x, y| x.0 == y.0) {
            vm.heap.check_stop()?;
            merge_runs(vm, tied, 1, |vm, x, y| Ok(order_for_sorting(vm, key(x), key(y))?.is_lt()))?;
        }
    }
    a.permute(&mut vm.heap, |place| ranks[place].1 as usize)
}

/// One number, which compares without a branch.
fn packed(rank: &(u64, u32)) -> u128 {
    u128::from(rank.0) << 32 | u128::from(rank.1)
}
