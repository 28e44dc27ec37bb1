//! What a front end works with while it compiles a file: the engine, the diagnostics, and the shell's
//! session if the file is an input.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Language, Name, Vm};

use super::imports::Location;
use super::linker::Linker;
use super::{Frontend, Module, Purpose, Session};
use crate::host::Host;
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span, text};
use crate::tree::{self, Expr, Var, Variables};

/// What an engine's earlier compilations have left for the next.
#[derive(Default)]
pub(crate) struct Earlier {
    /// By real path.
    pub(crate) imported: FxHashMap<PathBuf, Rc<Module>>,
    /// Those that the latest script was the first to import.
    pub(crate) newly_imported: Vec<PathBuf>,
    /// With one, every script that is loaded is an input of the shell.
    pub(crate) session: Option<Session>,
}

type ChooseFrontend = fn(Option<&Path>) -> &'static Frontend;

/// The loading of one script.
pub(crate) struct Compilation<'c> {
    pub(crate) vm: &'c mut Vm,
    pub(super) earlier: &'c mut Earlier,
    pub(super) frontend_for: ChooseFrontend,
    pub(crate) diagnostics: Diagnostics,
    /// The script, and then each file that the one before is importing.
    pub(crate) in_progress: Vec<Location>,
    /// The imports that had errors, which are reported once.
    pub(crate) failed: Vec<PathBuf>,
}

impl<'c> Compilation<'c> {
    pub(crate) fn new(
        vm: &'c mut Vm,
        earlier: &'c mut Earlier,
        frontend_for: ChooseFrontend,
    ) -> Self {
        let (diagnostics, in_progress, failed) = Default::default();
        Compilation { vm, earlier, frontend_for, diagnostics, in_progress, failed }
    }

    /// The names of earlier inputs, if the current file is an input of the shell.
    pub(crate) fn session(&mut self) -> Option<&mut Session> {
        self.earlier.session.as_mut().filter(|_| self.in_progress.len() == 1)
    }

    /// The variable for a top-level name of the current file.
    pub(crate) fn top_level(&mut self, variables: &mut Variables, name: &str) -> Var {
        match self.session() {
            Some(session) => variables.share(name, session.variable(name)),
            None => variables.add(name),
        }
    }

    /// What the shell's earlier inputs have noted of their names. Empty for any other file.
    pub(crate) fn earlier_notes<T: Clone + 'static>(&mut self) -> FxHashMap<Name, T> {
        let notes = self.session().into_iter().flat_map(|session| session.notes::<T>());
        notes.map(|(name, note)| (name.clone(), T::clone(&note))).collect()
    }

    /// What `stage` makes, unless there have been errors or it runs out of memory.
    pub(crate) fn proceed<T>(
        &mut self,
        stage: impl FnOnce(&mut Self) -> sinter_runtime::Result<T>,
    ) -> Option<T> {
        if self.diagnostics.has_errors() {
            return None;
        }
        stage(self).map_err(|error| self.diagnostics.push((&error).into())).ok()
    }

    /// The tree of the current file, which `body` is the top level of.
    pub(crate) fn tree(
        &mut self,
        language: Rc<dyn Language>,
        variables: Variables,
        functions: Vec<(Var, tree::Function)>,
        body: Expr,
        purpose: Purpose,
    ) -> tree::Module {
        tree::Module {
            name: "<top level>".into(),
            language,
            variables,
            functions,
            body,
            exports: purpose == Purpose::Import,
            runs_once: !self.session().is_some_and(|session| session.repeats_input),
        }
    }

    /// The real path of the folder that the current file is in.
    pub(crate) fn folder(&self) -> &Path {
        self.in_progress[self.in_progress.len() - 1].folder()
    }

    /// For the `extern` declarations of the current file.
    pub(crate) fn linker(&mut self) -> Linker {
        let folder = self.folder().to_owned();
        let Host { access, only_checks, .. } = *Host::of(self.vm);
        Linker {
            is_sandboxed: !access.externs,
            only_checks,
            folder,
            provided: FxHashMap::default(),
        }
    }

    /// `cause` is the import that asked for the file.
    pub(crate) fn add_source(
        &mut self,
        location: &Location,
        bytes: io::Result<Vec<u8>>,
        cause: Option<Span>,
    ) -> Option<Rc<SourceFile>> {
        self.add_file(&location.name, bytes)
            .map_err(|error| self.diagnostics.push(error.at(cause)))
            .ok()
    }

    pub(crate) fn compile(
        &mut self,
        location: Location,
        file: &SourceFile,
        frontend: &Frontend,
        purpose: Purpose,
    ) -> Option<Module> {
        self.in_progress.push(location);
        let module = (frontend.compile)(self, file, purpose);
        self.in_progress.pop();
        module
    }

    pub(crate) fn add_file(
        &mut self,
        name: &str,
        bytes: io::Result<Vec<u8>>,
    ) -> Result<Rc<SourceFile>, Diagnostic> {
        let text = bytes
            .and_then(text::decode)
            .map_err(|error| Diagnostic::error(text::unreadable(name, &error)))?;
        self.diagnostics.extend(text.warning(name));
        // The text is freed after its code, so it counts towards a collection. It cannot be refused.
        _ = self.vm.heap.charge(text.content.len());
        Host::of(self.vm).sources.add(name.to_owned(), text.content)
    }
}
