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
pub(crate) const RUN: usize = 1 << 20;
const SIGN: u64 = 1 << 63;

pub(crate) fn int_key(int: i64) -> u64 {
    int as u64 ^ SIGN
}

/// Zeros are equal, and so are NaNs, which come last.
pub(crate) fn float_key(float: f64) -> u64 {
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

pub(crate) fn sort(vm: &mut Vm, a: Gc<Array>) -> Result<()> {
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
    let is_mixed = matches!(a.items(&vm.heap), Items::Mixed { .. });
    let marks = if is_mixed { sorted_marks(vm, a, &keys)? } else { Vec::new() };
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

/// Which items of a mixed array are ints, once it is sorted to `keys`: the whole numbers, unless some float is
/// whole too. Then 2 and 2.0 must keep their order, so each item with such a value takes the next place for it.
fn sorted_marks(vm: &mut Vm, a: Gc<Array>, keys: &[u64]) -> Result<Vec<bool>> {
    /// Adding this rounds to a whole number. It need be right only where there can be ints.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    let is_whole = |float: f64| float + ROUNDER - ROUNDER == float;

    let mut marks = with_capacity(&mut vm.heap, keys.len())?;
    let whole = |keys: &[u64]| marks.extend(keys.iter().map(|&key| is_whole(key_to_float(key))));
    vm.heap.until_stopped(keys).for_each(whole);
    vm.poll()?;
    let Items::Mixed { is_int, .. } = a.items(&vm.heap) else { return Ok(marks) };
    let count = |marks: &[bool]| marks.iter().map(|&mark| u32::from(mark)).sum::<u32>() as usize;
    let whole_floats = count(&marks) - count(is_int);
    if whole_floats == 0 {
        return Ok(marks);
    }
    let mut shared = with_capacity(&mut vm.heap, whole_floats)?;
    let whole_floats = few_of(a.items(&vm.heap), |float, is_int| is_whole(float) & !is_int);
    extend(&vm.heap, &mut shared, whole_floats.map(|(float, _)| float_key(float)))?;
    sort_in_runs(vm, &mut shared, RUN, u64::cmp)?;
    shared.dedup();
    let mut places = with_capacity(&mut vm.heap, shared.len())?;
    extend(&vm.heap, &mut places, shared.iter().map(|key| keys.partition_point(|it| it < key)))?;
    let [least, most] = [0, shared.len() - 1].map(|i| key_to_float(shared[i]));
    let may_be_shared = |float, _| is_whole(float) & (least <= float) & (float <= most);
    for (float, is_int) in few_of(a.items(&vm.heap), may_be_shared) {
        vm.poll()?;
        if let Ok(found) = shared.binary_search(&float_key(float)) {
            marks[places[found]] = is_int;
            places[found] += 1;
        }
    }
    Ok(marks)
}

/// The items of a mixed array that pass `test`. Groups are tested first, with vector instructions.
fn few_of(
    items: Items,
    test: impl Fn(f64, bool) -> bool + Copy,
) -> impl Iterator<Item = (f64, bool)> {
    const GROUP: usize = 32;
    let (floats, is_int) = if let Items::Mixed { floats, is_int } = items {
        (floats, is_int)
    } else {
        Default::default()
    };
    let groups = floats.chunks(GROUP).zip(is_int.chunks(GROUP));
    groups
        .map(|(floats, is_int)| floats.iter().copied().zip(is_int.iter().copied()))
        .filter(move |group| {
            group.clone().fold(false, |any, (float, is_int)| any | test(float, is_int))
        })
        .flat_map(move |group| group.filter(move |&(float, is_int)| test(float, is_int)))
}

fn sort_by(vm: &mut Vm, a: Gc<Array>, keys: Gc<Array>) -> Result<()> {
    if a.len() != keys.len() {
        return Err(Error::new("the array changed its length while it was being sorted"));
    }
    let ranks = ranks(vm, keys)?;
    a.permute(&mut vm.heap, |place| ranks[place].1 as usize)
}

/// For each key in rising order, 64 bits of it and its index, which breaks ties and so makes the sort stable.
pub(crate) fn ranks(vm: &mut Vm, keys: Gc<Array>) -> Result<Vec<(u64, u32)>> {
    let mut ranks = with_capacity(&mut vm.heap, keys.len())?;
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
    Ok(ranks)
}

/// One number, which compares without a branch.
pub(crate) fn packed(rank: &(u64, u32)) -> u128 {
    u128::from(rank.0) << 32 | u128::from(rank.1)
}
