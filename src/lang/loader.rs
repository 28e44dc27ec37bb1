//! Finds, reads and compiles a script and the files that it imports, each file once.
//!
//! Everything is compiled before anything runs. An import is compiled when its importer asks for
//! it, so the files in progress form a stack, and a cycle is a file that is on that stack already.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Language, Name, Vm};

use super::linker::Linker;
use super::sinter::Prelude;
use super::{Frontend, Module, Session};
use crate::host::Host;
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span, text};
use crate::tree::{self, Expr, Var, Variables};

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
    imported: FxHashMap<PathBuf, Rc<Module>>,
    /// Those that the latest script was the first to import.
    newly_imported: Vec<PathBuf>,
    pub(super) prelude: Prelude,
    /// With one, every script that is loaded is an input of the shell.
    pub(crate) session: Option<Session>,
}

/// The loading of one script.
pub(crate) struct Compilation<'c> {
    pub(super) vm: &'c mut Vm,
    pub(super) loader: &'c mut Loader,
    pub(super) diagnostics: Diagnostics,
    in_progress: Vec<Location>,
    /// The imports that had errors, which are reported once.
    failed: Vec<PathBuf>,
}

struct Location {
    name: String,
    /// With no symbolic links or `..` in it.
    real_path: PathBuf,
    is_file: bool,
}

impl Location {
    fn folder(&self) -> &Path {
        self.real_path.parent().filter(|_| self.is_file).unwrap_or(&self.real_path)
    }
}

/// An import that succeeded.
pub(super) struct Import {
    pub(super) module: Rc<Module>,
    /// Imports run in the order in which they are compiled, so the first to ask is the one to run it.
    pub(super) is_first: bool,
}

impl Loader {
    /// The script's module unless there were errors, and all errors and warnings in source order.
    pub(crate) fn load(
        &mut self,
        vm: &mut Vm,
        script: Script,
    ) -> (Option<Module>, Vec<Diagnostic>) {
        let file = script
            .path
            .as_ref()
            .and_then(|path| path.canonicalize().ok())
            .filter(|path| path.is_file());
        let is_file = file.is_some();
        let real_path =
            file.or_else(|| Path::new(".").canonicalize().ok()).unwrap_or_else(|| ".".into());
        let frontend = script.frontend();
        self.newly_imported.clear();
        let mut compilation = Compilation {
            vm,
            loader: self,
            diagnostics: Diagnostics::default(),
            in_progress: Vec::new(),
            failed: Vec::new(),
        };
        let location = Location { name: script.name, real_path, is_file };
        let module =
            compilation.compile(location, Ok(script.bytes), frontend, script.purpose, None);
        (module, compilation.diagnostics.into_sorted())
    }

    /// The latest script has failed, perhaps before it ran its imports, so another must run them.
    pub(crate) fn forget_new_imports(&mut self) {
        self.newly_imported.drain(..).for_each(|path| _ = self.imported.remove(&path));
    }
}

impl Compilation<'_> {
    /// The names of earlier inputs, if the current file is an input of the shell.
    pub(super) fn session(&mut self) -> Option<&mut Session> {
        self.loader.session.as_mut().filter(|_| self.in_progress.len() == 1)
    }

    /// The variable for a top-level name of the current file.
    pub(super) fn top_level(&mut self, variables: &mut Variables, name: &str) -> Var {
        match self.session() {
            Some(session) => variables.share(name, session.variable(name)),
            None => variables.add(name),
        }
    }

    /// What the shell's earlier inputs have noted of their names. Empty for any other file.
    pub(super) fn earlier_notes<T: Clone + 'static>(&mut self) -> FxHashMap<Name, T> {
        let notes = self.session().into_iter().flat_map(|session| session.notes::<T>());
        notes.map(|(name, note)| (name.clone(), T::clone(&note))).collect()
    }

    /// What `stage` makes, unless there have been errors or it runs out of memory.
    pub(super) fn proceed<T>(
        &mut self,
        stage: impl FnOnce(&mut Self) -> sinter_runtime::Result<T>,
    ) -> Option<T> {
        if self.diagnostics.has_errors() {
            return None;
        }
        stage(self).map_err(|error| self.diagnostics.push((&error).into())).ok()
    }

    /// The tree of the current file, which `body` is the top level of.
    pub(super) fn tree(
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

    /// For the `extern` declarations of the current file.
    pub(super) fn linker(&mut self) -> Linker {
        let folder = self.in_progress[self.in_progress.len() - 1].folder().to_owned();
        let Host { is_sandboxed, only_checks, .. } = *Host::of(self.vm);
        Linker { is_sandboxed, only_checks, folder }
    }

    /// `cause` is the import that asked for the file.
    fn compile(
        &mut self,
        location: Location,
        bytes: io::Result<Vec<u8>>,
        frontend: &Frontend,
        purpose: Purpose,
        cause: Option<Span>,
    ) -> Option<Module> {
        let file = self
            .add_file(&location.name, bytes)
            .map_err(|error| self.diagnostics.push(error.at(cause)))
            .ok()?;
        self.in_progress.push(location);
        let module = (frontend.compile)(self, &file, purpose);
        if let Some(session) = self.session() {
            session.record(&file, module.as_ref());
        }
        self.in_progress.pop();
        module
    }

    fn add_file(
        &mut self,
        name: &str,
        bytes: io::Result<Vec<u8>>,
    ) -> Result<Rc<SourceFile>, Diagnostic> {
        let text = bytes
            .and_then(text::decode)
            .map_err(|error| Diagnostic::error(text::unreadable(name, &error)))?;
        self.diagnostics.extend(text.warning(name));
        Host::of(self.vm).sources.add(name.to_owned(), text.content)
    }

    /// Compiles the file that `path`, written at `span` in the current file, refers to.
    pub(super) fn import(&mut self, path: &str, span: Span) -> Option<Import> {
        let location = self.locate(path);
        self.import_from(location, Path::new(path), span)
    }

    /// The same for a file that the host has named, relative to the working directory.
    pub(super) fn import_file(&mut self, path: &Path, span: Span) -> Option<Import> {
        let wanted = std::path::absolute(path).unwrap_or_default();
        let location = self.admit(simplify(path).display().to_string(), &wanted);
        self.import_from(location.map_err(|error| error.maybe_help(None::<String>)), path, span)
    }

    /// The real path of the folder that the current file is in.
    pub(super) fn folder(&self) -> &Path {
        self.in_progress[self.in_progress.len() - 1].folder()
    }

    fn import_from(
        &mut self,
        location: Result<Location, Diagnostic>,
        path: &Path,
        span: Span,
    ) -> Option<Import> {
        let location = location.map_err(|error| self.diagnostics.push(error.at(span))).ok()?;
        let real_path = location.real_path.clone();
        if let Some(module) = self.loader.imported.get(&real_path) {
            return Some(Import { module: module.clone(), is_first: false });
        } else if self.failed.contains(&real_path) {
            return None;
        }
        let (bytes, frontend) = (std::fs::read(&real_path), Frontend::for_path(Some(path)));
        let Some(module) =
            self.compile(location, bytes, frontend, Purpose::Import, Some(span)).map(Rc::new)
        else {
            self.failed.push(real_path);
            return None;
        };
        self.loader.newly_imported.push(real_path.clone());
        self.loader.imported.insert(real_path, module.clone());
        Some(Import { module, is_first: true })
    }

    /// Shows `read` the file that `path` refers to, for a language that compiles all its files as one.
    pub(super) fn include<T>(
        &mut self,
        path: &str,
        read: impl FnOnce(&mut Self, &SourceFile) -> T,
    ) -> Result<T, Diagnostic> {
        let location = self.locate(path)?;
        let file = self.add_file(&location.name, std::fs::read(&location.real_path))?;
        self.in_progress.push(location);
        let result = read(self, &file);
        self.in_progress.pop();
        Ok(result)
    }

    fn locate(&mut self, path: &str) -> Result<Location, Diagnostic> {
        let importer = &self.in_progress[self.in_progress.len() - 1];
        let shown_folder = Path::new(&importer.name)
            .parent()
            .filter(|_| importer.is_file)
            .unwrap_or(Path::new(""));
        let name = simplify(&shown_folder.join(path)).display().to_string();
        self.admit(name, &importer.folder().join(path))
    }

    /// Where the file at `wanted` really is, if it may be imported.
    fn admit(&mut self, name: String, wanted: &Path) -> Result<Location, Diagnostic> {
        let (script, found) = (&self.in_progress[0], wanted.canonicalize());

        // A path that leads nowhere is judged by its spelling, so as not to tell what exists outside.
        let is_inside = found.as_ref().unwrap_or(&simplify(wanted)).starts_with(script.folder());
        if Host::of(self.vm).is_sandboxed && !is_inside {
            return Err(Diagnostic::error(format!(
                "cannot import `{name}`: the sandbox allows only files in the script's folder"
            )));
        }
        let found = found.and_then(|path| {
            if path.is_file() { Ok(path) } else { Err(io::Error::other("it is not a file")) }
        });
        let real_path = found.map_err(|error| {
            Diagnostic::error(text::unreadable(&name, &error))
                .help("the path is relative to the importing file, and includes its extension")
        })?;
        if let Some(start) = self.in_progress.iter().position(|open| open.real_path == real_path) {
            let cycle: Vec<_> =
                self.in_progress[start..].iter().map(|open| open.name.as_str()).collect();
            let error =
                Diagnostic::error(format!("import cycle: {} -> {}", cycle.join(" -> "), cycle[0]));
            return Err(
                error.help("move what these files share into one that imports none of them")
            );
        }
        Ok(Location { name, real_path, is_file: true })
    }
}

/// Takes `.` and `..` out of a path without asking the file system.
fn simplify(path: &Path) -> PathBuf {
    let mut simple = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if simple.file_name().is_some() => _ = simple.pop(),
            other => simple.push(other),
        }
    }
    simple
}
