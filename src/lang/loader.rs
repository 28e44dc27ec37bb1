//! Compiles a script and the files that it imports, each file once, before anything runs.

use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::Vm;

use super::imports::Location;
use super::retention::Retention;
use super::sinter::Prelude;
use super::{Compilation, Frontend, Module, Session};
use crate::host::Host;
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
        self.frontend.unwrap_or_else(|| Frontend::for_path(self.path.as_deref()))
    }
}

/// Why a file is being compiled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Run,
    /// To be run for the value of its last statement.
    Evaluate,
    /// For its members, by a script or by `sinter call`. Its top level runs, but no `main`.
    Import,
}

/// What an engine remembers between compilations.
#[derive(Default)]
pub(crate) struct Loader {
    /// By real path.
    pub(super) imported: FxHashMap<PathBuf, Rc<Module>>,
    /// Those that the latest script was the first to import.
    pub(super) newly_imported: Vec<PathBuf>,
    pub(super) prelude: Prelude,
    pub(super) retention: Retention,
    /// With one, every script that is loaded is an input of the shell.
    pub(crate) session: Option<Session>,
}

impl Loader {
    /// The script's module unless there were errors, and all errors and warnings in source order.
    pub(crate) fn load(
        &mut self,
        vm: &mut Vm,
        script: Script,
    ) -> (Option<Module>, Vec<Diagnostic>) {
        let frontend = script.frontend();
        self.newly_imported.clear();
        self.retention.tidy(&Host::of(vm).sources);
        let mut compilation = Compilation::new(vm, self);
        let location = Location::of_script(script.name, script.path.as_deref());
        let module =
            compilation.compile(location, Ok(script.bytes), frontend, script.purpose, None);
        (module, compilation.diagnostics.into_sorted())
    }

    /// The latest script has failed, perhaps before it ran its imports, so another must run them.
    pub(crate) fn abandon(&mut self, vm: &mut Vm) {
        super::sentinel::abandon_verdict(vm);
        self.newly_imported.drain(..).for_each(|path| _ = self.imported.remove(&path));
    }
}
