//! Makes functions of the built-ins that are written in Sinter. Each is parsed once, on first need.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Error, Result, Root, Value};

use super::lower::Lowered;
use crate::frontend::{Compilation, Purpose};
use crate::host::Host;

#[derive(Default)]
struct Prelude {
    /// These trees hold no heap value but native built-ins, which live as long as the engine.
    trees: FxHashMap<&'static str, Rc<Lowered>>,
    /// The one copy of each that is used as a value, so that `map == map`.
    shared: FxHashMap<&'static str, Root>,
}

fn of<'a>(compilation: &'a mut Compilation) -> &'a mut Prelude {
    Host::of(compilation.vm).state()
}

/// A copy of the function for one call site.
pub(super) fn private_copy(
    compilation: &mut Compilation,
    name: &'static str,
    source: &str,
) -> Result<Value> {
    if !of(compilation).trees.contains_key(name) {
        let file = Host::of(compilation.vm).sources.add("<prelude>".into(), source.into());
        let tree =
            file.ok().and_then(|file| super::translate(compilation, &file, Purpose::Import, true));
        of(compilation).trees.insert(name, tree.ok_or_else(Error::out_of_memory)?.into());
    }
    of(compilation).trees[name].clone().emit_only_function(compilation.vm)
}

pub(super) fn shared_copy(
    compilation: &mut Compilation,
    name: &'static str,
    source: &str,
) -> Result<Value> {
    if let Some(known) = of(compilation).shared.get(name) {
        return Ok(known.get());
    }
    let function = private_copy(compilation, name, source)?;
    let root = compilation.vm.heap.root(function);
    of(compilation).shared.insert(name, root);
    Ok(function)
}
