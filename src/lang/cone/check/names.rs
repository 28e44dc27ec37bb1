//! Scopes: declaring names, and finding what a name means where it is read or assigned.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Checker, Meaning};
use crate::frontend::checking::locals::Locals;
use crate::frontend::checking::{Checks, declared_twice, used_too_early};
use crate::lang::cone::ast::{Annotation, BindingId, Name};
use crate::lang::cone::builtins::find_printer;
use crate::lang::cone::types::{NAMES, Scalar, Type};
use crate::source::{Diagnostic, Span, did_you_mean};

#[derive(Default)]
pub(super) struct Names<'a> {
    pub(super) globals: FxHashMap<&'a str, BindingId>,
    /// The names of `stdio` and of the shell's earlier inputs, which the file may declare anew.
    pub(super) outer: FxHashMap<sinter_runtime::Name, BindingId>,
    /// The top-level variables whose declarations have not been reached.
    pub(super) awaited: FxHashSet<BindingId>,
    /// The top-level names whose types could not be inferred.
    pub(super) unsettled: Vec<&'a Name<'a>>,
    locals: Locals<'a, BindingId>,
}

impl Names<'_> {
    pub(super) fn is_top_level(&self) -> bool {
        self.locals.is_top_level()
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn in_scope(&mut self, inner: impl FnOnce(&mut Self) -> Type) -> Type {
        self.names.locals.open();
        let ty = inner(self);
        self.names.locals.close();
        ty
    }

    pub(super) fn add_binding(&mut self, name: &str, span: Span, meaning: Meaning) -> BindingId {
        let is_global = self.names.is_top_level();
        self.facts.bindings.push(Binding { name: name.into(), meaning, span, is_global });
        BindingId(self.facts.bindings.len() - 1)
    }

    /// Declares `name` in the current block, or at the top level.
    pub(super) fn declare(&mut self, name: &Name<'a>, meaning: Meaning) -> BindingId {
        let id = self.add_binding(name.text, name.span, meaning);
        name.binding.set(Some(id));
        let earlier = match name.text {
            "_" => None,
            text if !self.names.is_top_level() => self.names.locals.declare(text, id),
            _ => {
                self.facts.globals.push(id);
                self.names.globals.insert(name.text, id)
            }
        };
        if let Some(earlier) = earlier {
            self.report(declared_twice(name.text, name.span, self.facts.binding(earlier).span));
        }
        id
    }

    /// Binds `name`, and gives its meaning. If it has none, that has been reported.
    pub(super) fn resolve(&mut self, name: &Name<'a>) -> Option<(BindingId, Meaning)> {
        let local = self.names.locals.get(name.text);
        let is_ready =
            |id: &BindingId| self.flow.function.is_some() || !self.names.awaited.contains(id);
        let global = self.names.globals.get(name.text).copied().filter(is_ready);
        name.binding.set(local.or(global).or_else(|| self.names.outer.get(name.text).copied()));
        match name.binding.get().map(|id| (id, self.facts.binding(id).meaning.clone())) {
            Some((_, Meaning::Missing(error))) => _ = self.report(error.at(name.span)),
            None => self.unknown(name),
            found => return found,
        }
        None
    }

    fn unknown(&mut self, name: &Name) {
        let text = name.text;
        let error = if let Some(&later) = self.names.globals.get(text) {
            used_too_early(text, self.facts.binding(later).span)
        } else if self.trial.is_some()
            || self.syntax.doubtful_names.contains(text)
            || self.diagnostics.is_full()
        {
            return;
        } else if Scalar::named(text).is_some() {
            let help = format!("to convert a number, write `{text}[n]`");
            Diagnostic::error(format!("`{text}` is a type, not a value")).help(help)
        } else {
            let outer = self.names.outer.keys().map(|name| &**name);
            let known = self.names.locals.names().chain(self.names.globals.keys().copied());
            let help = match text {
                _ if find_printer(text).is_some() => {
                    Some("add `import stdio::*` at the top of the file".into())
                }
                "print" | "println" | "printf" => {
                    Some("`stdio` has `printInt`, `printUInt`, `printFloat` and `printStr`".into())
                }
                _ => did_you_mean(text, known.chain(outer)),
            };
            Diagnostic::error(format!("unknown name `{text}`")).maybe_help(help)
        };
        self.report(error.at(name.span));
    }

    pub(super) fn read(&mut self, name: &Name<'a>) -> Type {
        let text = name.text;
        match self.resolve(name) {
            Some((id, Meaning::Variable { ty, .. })) => {
                if !self.flow.assigned.contains(id) {
                    let message = format!("`{text}` may have no value yet when it is read here");
                    self.error_with_help(name.span, message, "assign it on every path before this");
                    self.flow.assigned.assign(id);
                }
                ty
            }
            Some((_, Meaning::ExternVariable { ty, .. } | Meaning::Provided(ty, _))) => {
                Type::Scalar(ty)
            }
            Some(_) => {
                let help = format!("call it: `{text}(...)`");
                self.error_with_help(
                    name.span,
                    format!("`{text}` is a function, not a value"),
                    help,
                )
            }
            None => Type::Unknown,
        }
    }

    /// The type of a variable that is to be assigned.
    pub(super) fn target(&mut self, name: &Name<'a>) -> Type {
        match self.resolve(name) {
            Some((_, Meaning::Variable { ty, .. })) => ty,
            Some((_, Meaning::ExternVariable { ty, .. })) => Type::Scalar(ty),
            Some((_, Meaning::Provided(..))) => self.error(
                name.span,
                format!("cannot assign to `{}`: it belongs to the host", name.text),
            ),
            Some(_) => {
                self.error(name.span, format!("cannot assign to `{}`: it is a function", name.text))
            }
            None => Type::Unknown,
        }
    }

    /// `name`, which [`Checker::target`] has bound, now gets its value.
    pub(super) fn write(&mut self, name: &Name) {
        let Some(id) = name.binding.get() else { return };
        self.flow.assigned.assign(id);
        let Binding { meaning, span, .. } = self.facts.binding(id);
        let (Meaning::Variable { is_mutable, .. } | Meaning::ExternVariable { is_mutable, .. }) =
            meaning
        else {
            return;
        };
        if !is_mutable && !self.flow.initialise(id) {
            let error =
                Diagnostic::error(format!("cannot assign to `{}`: it is immutable", name.text));
            let error = error.at(name.span).help("declare it with `mut`");
            self.report(if *span == Span::default() {
                error
            } else {
                error.related(*span, "it is declared here")
            });
        }
    }

    pub(super) fn annotation(&mut self, annotation: Annotation) -> Type {
        let Annotation::Named(name) = annotation else { return Type::Scalar(Scalar::Text) };
        match (Scalar::named(name.text), name.text) {
            (Some(scalar), _) => Type::Scalar(scalar),
            (_, text) if self.syntax.doubtful_names.contains(text) => Type::Unknown,
            (_, text) => {
                let help = did_you_mean(text, NAMES.map(|entry| entry.0)).unwrap_or_else(|| {
                    "the types are `i8` to `i64`, `u8` to `u64`, `f32`, `f64` and `Bool`".into()
                });
                self.error_with_help(name.span, format!("unknown type `{text}`"), help)
            }
        }
    }
}
