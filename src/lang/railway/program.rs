//! A file and all that it imports, as one table of functions and globals.
//!
//! Railway has no linking: a function looks a name up when it runs, and may find one that only the main
//! file defines. But no name is added once the program has started, so every lookup can be settled
//! beforehand, and one that fails is left to fail if it is ever reached. A name is sought in the
//! function's own file, and then in the main one.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::Name;

use super::ast::{self, Expr, Ident, Item, Script};
use super::fault::Fault;
use super::{check, parse};
use crate::frontend::{Compilation, Purpose};
use crate::source::{Diagnostic, SourceFile, Span};

/// Each import has globals of its own, so a few files that import one another twice make very many.
const MOST_IMPORTS: usize = 250;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct FileId(usize);

impl FileId {
    pub(super) const MAIN: FileId = FileId(0);
}

/// A position in [`Program::functions`].
pub(super) type FunctionId = usize;
/// A position in [`Program::globals`], which is the order in which they get their values.
pub(super) type GlobalId = usize;

#[derive(Clone)]
pub(super) struct Function {
    pub(super) syntax: Rc<ast::Function>,
    pub(super) file: FileId,
}

#[derive(Clone)]
pub(super) struct Global {
    pub(super) name: Ident,
    pub(super) value: Expr,
    pub(super) file: FileId,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Namespace {
    Functions,
    Globals,
}

#[derive(Clone, Default)]
pub(super) struct Program {
    pub(super) functions: Vec<Function>,
    pub(super) globals: Vec<Global>,
    /// How many bytes of source it has.
    pub(super) size: usize,
    /// For each file and namespace, what the names mean and where they were given that meaning.
    names: Vec<[FxHashMap<Name, (usize, Span)>; 2]>,
    imports: usize,
    /// How many functions and globals come from earlier inputs of the shell. Those can be replaced.
    inherited: [usize; 2],
}

impl Program {
    /// A copy to which the shell's next input can be added.
    pub(super) fn continued(&self) -> Program {
        Program {
            inherited: [self.functions.len(), self.globals.len()],
            imports: 0,
            ..self.clone()
        }
    }

    pub(super) fn has_grown(&self) -> bool {
        self.inherited != [self.functions.len(), self.globals.len()]
    }

    pub(super) fn is_inherited(&self, namespace: Namespace, id: usize) -> bool {
        id < self.inherited[namespace as usize]
    }

    pub(super) fn find(&self, namespace: Namespace, file: FileId, name: &str) -> Option<usize> {
        let search = |file: FileId| self.names[file.0][namespace as usize].get(name);
        search(file).or_else(|| search(FileId::MAIN)).map(|&(id, _)| id)
    }

    /// The names that `file` defines or imports, in no order.
    pub(super) fn names(
        &self,
        namespace: Namespace,
        file: FileId,
    ) -> impl Iterator<Item = (&Name, usize)> {
        self.names[file.0][namespace as usize].iter().map(|(name, &(id, _))| (name, id))
    }

    /// The same, in the order of their definitions.
    pub(super) fn sorted_names(&self, namespace: Namespace, file: FileId) -> Vec<(Name, usize)> {
        let mut names: Vec<_> =
            self.names(namespace, file).map(|(name, id)| (name.clone(), id)).collect();
        names.sort_by_key(|&(_, id)| id);
        names
    }

    /// Adds the main file, and gives what it has outside functions, unless there are errors.
    pub(super) fn load(
        &mut self,
        compilation: &mut Compilation,
        file: &SourceFile,
        purpose: Purpose,
    ) -> Option<Script> {
        self.names.resize_with(self.names.len().max(1), Default::default);
        self.add_file(compilation, file, FileId::MAIN, purpose == Purpose::Evaluate)
    }

    fn add_file(
        &mut self,
        compilation: &mut Compilation,
        source: &SourceFile,
        file: FileId,
        is_script: bool,
    ) -> Option<Script> {
        let syntax = parse::parse(source, is_script, &mut compilation.diagnostics)?;
        check::check(&syntax, &mut compilation.diagnostics);
        self.size += source.text.len();
        for item in syntax.items {
            match item {
                Item::Import { path, alias, span } => {
                    self.import(compilation, file, &path, alias, span)?;
                }
                Item::Global(name, value) => {
                    let id = self.globals.len();
                    self.define(compilation, Namespace::Globals, file, &name, id);
                    self.globals.push(Global { name, value, file });
                }
                Item::Function(syntax) => {
                    let id = self.functions.len();
                    self.define(compilation, Namespace::Functions, file, &syntax.name, id);
                    self.functions.push(Function { syntax, file });
                }
            }
        }
        (!compilation.diagnostics.has_errors()).then_some(syntax.script)
    }

    fn define(
        &mut self,
        compilation: &mut Compilation,
        namespace: Namespace,
        file: FileId,
        name: &Ident,
        id: usize,
    ) {
        let old = self.names[file.0][namespace as usize].insert(name.text.clone(), (id, name.span));
        let Some((old, first)) = old.filter(|old| !self.is_inherited(namespace, old.0)) else {
            return;
        };
        let is_own =
            |id: usize| self.functions.get(id).is_none_or(|function| function.file == file);
        let (fault, noun) = match namespace {
            Namespace::Functions if is_own(old) && is_own(id) => {
                (Fault::DuplicateDefinition, "function")
            }
            Namespace::Functions => (Fault::NameClash, "function"),
            Namespace::Globals => (Fault::NameClash, "global"),
        };
        let error = fault.at(name.span, format!("there is already a {noun} called `{name}`"));
        compilation.diagnostics.push(error.related(first, "it comes from here"));
    }

    fn import(
        &mut self,
        compilation: &mut Compilation,
        importer: FileId,
        path: &str,
        alias: Option<Ident>,
        span: Span,
    ) -> Option<()> {
        let stem = path.strip_suffix(".rail").unwrap_or(path);
        let prefix = alias.as_ref().map_or(stem.rsplit('/').next().unwrap_or(stem), |it| &it.text);
        let file = FileId(self.names.len());
        self.names.push(Default::default());
        self.imports += 1;
        if self.imports > MOST_IMPORTS {
            let message = format!("a program is limited to {MOST_IMPORTS} imports");
            compilation.diagnostics.push(Fault::ImportError.at(span, message));
            return None;
        }

        let path = format!("{stem}.rail");
        let mut include = |path: &str| {
            compilation.include(path, |compilation, source| {
                self.add_file(compilation, source, file, false)
            })
        };
        // Railway's own interpreter looks only in the working directory.
        let included = include(&path).or_else(|error| match std::path::absolute(&path) {
            Ok(elsewhere) => include(&elsewhere.to_string_lossy()).or(Err(error)),
            Err(_) => Err(error),
        });
        let report = |error: Diagnostic| {
            Fault::ImportError.at(span, &error.message).maybe_help(error.help.clone())
        };
        included.map_err(|error| compilation.diagnostics.push(report(error))).ok()??;

        for namespace in [Namespace::Functions, Namespace::Globals] {
            for (name, id) in self.sorted_names(namespace, file) {
                let text = match name.strip_prefix('.') {
                    Some(name) => format!(".{prefix}.{name}"),
                    None => format!("{prefix}.{name}"),
                };
                self.define(
                    compilation,
                    namespace,
                    importer,
                    &Ident { text: text.into(), span },
                    id,
                );
            }
        }
        Some(())
    }
}
