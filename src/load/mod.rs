//! Compiles a script and the files that it imports, each file once, before anything runs.

mod retention;

use std::path::PathBuf;

use retention::Retention;
use sinter_runtime::Vm;

use crate::frontend::imports::Location;
use crate::frontend::{Compilation, Earlier, Frontend, Module, Purpose};
use crate::host::Host;
use crate::lang;
use crate::source::Diagnostic;

/// The text that a run starts from.
#[derive(Clone)]
pub(crate) struct Script {
    /// What messages call it.
    pub(crate) name: String,
    /// Its file, if it has one. Otherwise its imports are relative to the working directory.
    pub(crate) path: Option<PathBuf>,
    pub(crate) bytes: Vec<u8>,
    /// Overrides the choice by extension.
    pub(crate) frontend: Option<&'static Frontend>,
    pub(crate) purpose: Purpose,
}

impl Script {
    pub(crate) fn frontend(&self) -> &'static Frontend {
        self.frontend.unwrap_or_else(|| lang::for_path(self.path.as_deref()))
    }
}

#[derive(Default)]
pub(crate) struct Loader {
    pub(crate) earlier: Earlier,
    retention: Retention,
}

impl Loader {
    /// The script's module unless there were errors, and all errors and warnings in source order.
    pub(crate) fn load(
        &mut self,
        vm: &mut Vm,
        script: Script,
    ) -> (Option<Module>, Vec<Diagnostic>) {
        let frontend = script.frontend();
        self.earlier.newly_imported.clear();
        self.retention.tidy(&Host::of(vm).sources);
        let mut compilation = Compilation::new(vm, &mut self.earlier, lang::for_path);
        let location = Location::of_script(script.name, script.path.as_deref());
        let module = compilation.add_source(&location, Ok(script.bytes), None).and_then(|file| {
            let module = compilation.compile(location, &file, frontend, script.purpose);
            self.retention.record(&file, module.as_ref());
            module
        });
        (module, compilation.diagnostics.into_sorted())
    }

    /// The latest script has failed, perhaps before it ran its imports, so another must run them.
    pub(crate) fn abandon(&mut self, vm: &mut Vm) {
        lang::abandon_verdict(vm);
        let Earlier { imported, newly_imported, .. } = &mut self.earlier;
        newly_imported.drain(..).for_each(|path| _ = imported.remove(&path));
    }
}
