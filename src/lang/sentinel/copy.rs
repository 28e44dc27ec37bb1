//! Deep copies of lists and maps. What is shared or cyclic stays so.

use rustc_hash::FxHashMap;
use sinter_runtime::{Array, Key, Map, Result, Value, View, Vm};

use super::values::UNDEFINED;
use crate::builtin::limits::{extend, granted, with_capacity};
use crate::builtin::sorting::sort_stably;

/// For a value of the host, which one policy must not be able to change for the next.
pub(super) fn exact(vm: &mut Vm, root: Value) -> Result<Value> {
    copy(vm, root, false)
}

/// With sorted keys and no undefined items.
pub(super) fn tidy(vm: &mut Vm, root: Value) -> Result<Value> {
    copy(vm, root, true)
}

fn copy(vm: &mut Vm, root: Value, tidies: bool) -> Result<Value> {
    let is_kept = |item: Value| !tidies || item != UNDEFINED;
    let (mut copies, mut pending) = (FxHashMap::default(), Vec::new());
    let mut copy_of = |vm: &mut Vm, value: Value, pending: &mut Vec<_>| -> Result<Value> {
        vm.poll()?;
        let copy = match (copies.get(&value), value.view()) {
            (Some(&copy), _) => return Ok(copy),
            (_, View::Array(_)) => Array::empty(&mut vm.heap)?.into(),
            (_, View::Map(_)) => Map::new(&mut vm.heap).into(),
            _ => return Ok(value),
        };
        granted([copies.try_reserve(1), pending.try_reserve(1)])?;
        copies.insert(value, copy);
        pending.push((value, copy));
        Ok(copy)
    };
    let result = copy_of(vm, root, &mut pending)?;
    while let Some((original, copy)) = pending.pop() {
        match (original.view(), copy.view()) {
            (View::Array(list), View::Array(copy)) => {
                for item in list.iter().filter(|&item| is_kept(item)) {
                    let item = copy_of(vm, item, &mut pending)?;
                    copy.push(&mut vm.heap, item)?;
                }
            }
            (View::Map(map), View::Map(copy)) => {
                let mut entries = with_capacity(&mut vm.heap, map.len())?;
                extend(&vm.heap, &mut entries, map.iter().filter(|entry| is_kept(entry.1)))?;
                if tidies {
                    sort_stably(vm, &mut entries, |a, b| {
                        let [a, b] = [a.0.as_str(), b.0.as_str()];
                        a.as_ref().map(|it| it.as_str()) < b.as_ref().map(|it| it.as_str())
                    })?;
                }
                for (key, item) in entries {
                    let item = copy_of(vm, item, &mut pending)?;
                    copy.insert(&mut vm.heap, Key::new(key).expect("it is a key already"), item)?;
                }
            }
            _ => unreachable!("only collections are copied"),
        }
    }
    Ok(result)
}
