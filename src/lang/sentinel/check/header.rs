//! What a file has from its start: imports, parameters and named functions.

use std::rc::Rc;

use sinter_runtime::Root;

use super::{Checker, Meaning, Origin};
use crate::frontend::Module;
use crate::frontend::checking::Checks;
use crate::lang::sentinel::ast::*;
use crate::lang::sentinel::builtins::{self, Namespace};
use crate::lang::sentinel::state::{Provider, State};
use crate::lang::sentinel::values::UNDEFINED;
use crate::source::{Diagnostic, did_you_mean};

/// The standard imports of HashiCorp's runtime that are left out.
const LEFT_OUT: [&str; 10] = [
    "base64",
    "collection",
    "collection/lists",
    "collection/maps",
    "http",
    "runtime",
    "sockaddr",
    "time",
    "units",
    "version",
];

#[derive(Clone)]
pub(crate) enum Import {
    Standard(&'static Namespace),
    /// A map that a test case gives.
    Data(Root),
    /// The flag says that this file is the one to run it.
    Module(Rc<Module>, bool),
    /// It has been reported.
    Failed,
}

impl<'a> Checker<'a, '_, '_> {
    /// Opens the scope of the file, and gives the statements after its imports and parameters.
    pub(super) fn header(&mut self, file: Statements<'a>) -> Statements<'a> {
        self.open(false, &[], &[]);
        let (mut body, mut imported, mut has_parameters) = (file, Vec::new(), false);
        while let [first, rest @ ..] = body {
            match first.kind {
                StatementKind::Import { name, alias } if !has_parameters => {
                    self.import(name, alias, &imported);
                    imported.push(name);
                }
                StatementKind::Param { name, default } => {
                    self.parameter(name, default);
                    has_parameters = true;
                }
                StatementKind::Erased => {}
                _ => break,
            }
            body = rest;
        }
        for statement in body {
            if let StatementKind::Function { name, .. } = statement.kind {
                self.declare(name, Origin::NamedFunction);
            }
        }
        self.foresee(body);
        body
    }

    fn declare(&mut self, name: Word<'a>, origin: Origin) {
        let slot = Some(self.bind(name, origin));
        self.facts.writes.insert(name.span, Meaning { slot, ..Meaning::default() });
    }

    fn import(&mut self, name: Word<'a>, alias: Option<Word<'a>>, earlier: &[Word]) {
        if let Some(first) = earlier.iter().find(|first| first.text == name.text) {
            let error = Diagnostic::error(format!("\"{}\" is imported twice", name.text));
            return self.report(error.at(name.span).related(first.span, "it was imported here"));
        }
        let import = self.resolve(name);
        let is_name = name.text.chars().all(|c| c.is_alphanumeric() || c == '_');
        if alias.is_none() && !is_name && !matches!(import, Import::Failed) {
            let message = format!("\"{}\" cannot be the name of a variable", name.text);
            self.error_with_help(name.span, message, "give it one with `as name`");
        }
        let alias = alias.unwrap_or(name);
        self.bind(alias, Origin::Import(self.facts.imports.len()));
        self.facts.imports.push((alias, import));
    }

    /// The number that this file gives to an import made by an earlier input of the shell.
    pub(super) fn earlier_import(&mut self, name: Word<'a>) -> Option<usize> {
        let import = self.compilation.session()?.note::<Import>(name.text)?;
        self.facts.imports.push((name, Import::clone(&import)));
        Some(self.facts.imports.len() - 1)
    }

    fn resolve(&mut self, name: Word) -> Import {
        let provider = State::of(self.compilation.vm).providers.get(name.text).cloned();
        let standard = builtins::NAMESPACES.iter().find(|it| it.name == name.text);
        match (provider, standard) {
            (Some(Provider::Data(data)), _) => Import::Data(data),
            (Some(Provider::Source(path)), _) => {
                let import = self.compilation.import_file(&path, name.span);
                import.map_or(Import::Failed, |it| Import::Module(it.module, it.is_first))
            }
            (None, Some(namespace)) => Import::Standard(namespace),
            (None, None) => {
                let standard = || builtins::NAMESPACES.iter().map(|it| it.name);
                let why = if LEFT_OUT.contains(&name.text) { "supported" } else { "available" };
                let help = did_you_mean(name.text, standard()).unwrap_or_else(|| {
                    format!(
                        "the imports are {}, and those that a test case gives with `mock` or `module`",
                        standard().collect::<Vec<_>>().join(", ")
                    )
                });
                self.error_with_help(
                    name.span,
                    format!("the import \"{}\" is not {why}", name.text),
                    help,
                );
                Import::Failed
            }
        }
    }

    /// Checks `object.member`, if `object` is a standard import or is named like one.
    pub(super) fn member(&mut self, object: &Expr, member: Word) {
        if let ExprKind::Name(name) = object.kind
            && self.facts.reads[&name.span].is_nothing()
            && builtins::NAMESPACES.iter().any(|it| it.name == name.text && it.has(member.text))
        {
            let warning =
                Diagnostic::warning(format!("`{}` is undefined", name.text)).at(name.span);
            self.report(
                warning.help(format!("add `import \"{}\"` at the top of the file", name.text)),
            );
        }
        if let Some(&Import::Standard(namespace)) = self.facts.import(object)
            && !namespace.has(member.text)
        {
            let names = || namespace.functions.iter().map(|function| function.short_name());
            let help = did_you_mean(member.text, names())
                .unwrap_or_else(|| format!("it has: {}", names().collect::<Vec<_>>().join(", ")));
            let message = format!("the import \"{}\" has no `{}`", namespace.name, member.text);
            self.error_with_help(member.span, message, help);
        }
    }

    fn parameter(&mut self, name: Word<'a>, default: Option<&'a Expr<'a>>) {
        if builtins::find(name.text).is_some() {
            let message = format!("a parameter cannot be called `{}`", name.text);
            self.error_with_help(name.span, message, "that is the name of a built-in");
        }
        self.declare(name, Origin::Binding);
        self.exprs(default);
        let mut pending = Vec::from_iter(default);
        while let Some(expr) = pending.pop() {
            match expr.kind {
                ExprKind::Constant(value) if value != UNDEFINED => {}
                ExprKind::Str(_) => {}
                ExprKind::List(items) => pending.extend(items),
                ExprKind::Map(entries) => {
                    pending.extend(entries.iter().flat_map(|it| [it.0, it.1]))
                }
                _ => {
                    let help = "write a number, a string, a bool, or a list or map of these";
                    self.error_with_help(
                        expr.span,
                        "the default of a parameter must be a literal",
                        help,
                    );
                }
            }
        }
    }
}
