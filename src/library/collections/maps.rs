//! Built-ins for maps. `len`, `remove` and `copy` are with the arrays.

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Gc, Key, Map, Result, Value, Vm};

use crate::builtin::collection::build;
use crate::builtin::{Entry, messages};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// An array of the keys, in the order in which they were added.
    "keys"("m") => |vm, m: Gc<Map>| build(vm, m.len(), m.iter(), |_, (key, _)| Ok(key));
    /// An array of the values, in the same order.
    "values"("m") => |vm, m: Gc<Map>| build(vm, m.len(), m.iter(), |_, (_, value)| Ok(value));
    /// The value for the key `k`, or `default` (`nil` if omitted) when there is none.
    "get"("m", "k", "default?") => get, intrinsic Intrinsic::Get;
};

#[inline]
pub(crate) fn key(value: Value) -> Result<Key> {
    Key::new(value).ok_or_else(|| messages::bad_key(value))
}

fn get(_: &mut Vm, m: Gc<Map>, k: Value, default: Option<Value>) -> Result<Value> {
    Ok(m.get(key(k)?).or(default).unwrap_or(Value::NIL))
}
