//! What a name typed at the prompt stands for, found without running anything.

use sinter_runtime::{Name, Value};

use crate::frontend::Session;
use crate::lang::module_members;

/// What can follow `path` and a dot, each with its value if it has one. `value` is the path's own.
pub(super) fn members(
    session: &Session,
    path: &str,
    value: Option<Value>,
) -> Vec<(Name, Option<Value>)> {
    let Some(instance) = value.and_then(Value::as_struct) else {
        return module_members(session, path);
    };
    let shape = instance.shape();
    let fields =
        shape.fields().iter().enumerate().map(|(at, it)| (it.clone(), Some(instance.get(at))));
    let methods = shape.method_names().into_iter().enumerate();
    fields.chain(methods.map(|(at, name)| (name, Some(shape.method(at))))).collect()
}

/// The value of a name, or of a path such as `body.position.x`.
pub(super) fn resolve(session: &Session, path: &str) -> Option<Value> {
    let mut ends = path.match_indices('.').map(|(end, _)| end).chain([path.len()]);
    let mut done = ends.next()?;
    let mut value = session.value(&path[..done]);
    for end in ends {
        let found = members(session, &path[..done], value);
        let member = found.into_iter().find(|(name, _)| **name == path[done + 1..end]);
        (value, done) = (member.and_then(|it| it.1).or_else(|| session.value(&path[..end])), end);
    }
    value
}
