//! Scopes: declaring names, and finding what a name means where it is read or assigned.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Binding, Checker, Meaning, Role};
use crate::frontend::checking::locals::Locals;
use crate::frontend::checking::{Checks, declared_twice, used_too_early};
use crate::frontend::module::Member;
use crate::lang::sinter::advice;
use crate::lang::sinter::ast::{BindingId, Expr, ExprKind, Name};
use crate::lang::sinter::shell::Reliance;
use crate::library;
use crate::source::{Diagnostic, Span, did_you_mean};

#[derive(Default)]
pub(super) struct Scopes<'a> {
    locals: Locals<'a, BindingId>,
    /// The top-level variables and modules whose statements have not been reached.
    pub(super) awaited: FxHashSet<BindingId>,
    /// The top-level variables whose values are being checked.
    pub(super) in_the_making: FxHashSet<BindingId>,
    library: FxHashMap<&'a str, BindingId>,
}

impl Scopes<'_> {
    pub(super) fn is_top_level(&self) -> bool {
        self.locals.is_top_level()
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn in_scope(&mut self, inner: impl FnOnce(&mut Self)) {
        self.scopes.locals.open();
        inner(self);
        self.scopes.locals.close();
    }

    pub(super) fn next_binding(&self) -> BindingId {
        BindingId(self.facts.bindings.len() as u32)
    }

    pub(super) fn add_binding(&mut self, binding: Binding) -> BindingId {
        let id = self.next_binding();
        self.facts.bindings.push(binding);
        id
    }

    /// Declares `name` in the current block. `_` gets a binding, but nothing can refer to it.
    pub(super) fn declare(&mut self, name: &'a Name<'a>, meaning: Meaning) -> BindingId {
        let id = self.add_binding(Binding { meaning, span: name.span, export: None });
        name.binding.set(Some(id));
        if name.text == "_" {
            return id;
        }
        let earlier = match self.scopes.is_top_level() {
            false => self.scopes.locals.declare(name.text, id),
            true => Some(*self.facts.top_level.entry(name.text).or_insert(id))
                .filter(|&first| first != id),
        };
        if let Some(earlier) = earlier {
            let are_variables = [id, earlier].iter().all(|&id| {
                matches!(
                    self.facts.binding(id).meaning,
                    Meaning::Variable(Role::Let | Role::Var, _)
                )
            });
            let help = are_variables
                .then_some("choose another name, or declare it once with `var` and assign to it");
            self.report(
                declared_twice(name.text, name.span, self.facts.binding(earlier).span)
                    .maybe_help(help),
            );
        }
        id
    }

    fn find(&mut self, name: &'a Name<'a>) -> Option<BindingId> {
        let text = name.text;
        if let Some(local) = self.scopes.locals.get(text) {
            return Some(local);
        }
        self.rely_on(name, Reliance::Value);
        let top_level = self.facts.top_level.get(text).copied();
        let in_function = self.function.first_binding.is_some();
        match top_level {
            Some(id) if !self.scopes.awaited.contains(&id) => Some(id),
            // `let max = fn(x) { max(x, 0) }` means the built-in, but `let f = fn() { f() }` itself.
            Some(id) if in_function && self.scopes.in_the_making.contains(&id) => {
                self.library(text).or(top_level)
            }
            Some(_) if in_function => top_level,
            _ => self.earlier(text).or_else(|| self.library(text)).or_else(|| self.later(name)),
        }
    }

    fn library(&mut self, text: &'a str) -> Option<BindingId> {
        if let Some(&id) = self.scopes.library.get(text) {
            return Some(id);
        }
        let binding = self.setting.provided.get(text).map(Binding::from).or_else(|| {
            let meaning = Meaning::Library(library::find(text, self.setting.is_prelude)?);
            Some(Binding { meaning, span: Span::default(), export: None })
        })?;
        let id = self.add_binding(binding);
        self.scopes.library.insert(text, id);
        Some(id)
    }

    /// Binds the `f` of `x.f(...)` to the function that is called if `x` has no such member.
    pub(super) fn bind_fallback(&mut self, name: &'a Name<'a>) {
        let is_function = |checker: &Self, id| match checker.facts.binding(id).meaning {
            Meaning::Library(entry) => entry.signature().is_some(),
            ref other => matches!(other, Meaning::Function(_) | Meaning::Struct(..)),
        };
        let top_level = self.latest(name, Reliance::Value).filter(|&id| is_function(self, id));
        name.binding
            .set(top_level.or_else(|| self.library(name.text).filter(|&id| is_function(self, id))));
    }

    /// Checks a use of `name` as a value. `help` is what to say, if it is unknown and nothing is near.
    pub(super) fn read(&mut self, name: &'a Name<'a>, help: Option<&str>) {
        match self.find(name) {
            Some(id) => {
                name.binding.set(Some(id));
                self.require_value(name);
                self.require_assigned(name, id);
            }
            None if name.text == "_" => {
                self.error(name.span, "`_` discards a value, so it cannot be read")
            }
            None => self.unknown(name, help),
        }
    }

    pub(super) fn require_value(&mut self, name: &Name) {
        let text = name.text;
        match self.facts.meaning(name) {
            Some(Meaning::Type(_)) => {
                self.error(name.span, format!("`{text}` is a type, not a value"))
            }
            Some(meaning) if meaning.is_module() => {
                let first = library::members(text)
                    .next()
                    .filter(|_| matches!(meaning, Meaning::Library(_)));
                let example = first.map_or("name", |(member, _)| member);
                let help = format!("use one of its members, as in `{text}.{example}`");
                self.error_with_help(name.span, format!("`{text}` is a module, not a value"), help);
            }
            _ => {}
        }
    }

    fn is_captured(&self, id: BindingId) -> bool {
        self.function.first_binding.is_some_and(|first| id.0 < first.0)
    }

    fn require_assigned(&mut self, name: &Name, id: BindingId) {
        // When a top-level function runs is not known, so that case is left to run time.
        let is_unknowable =
            self.function.is_hoisted && self.facts.top_level.get(name.text) == Some(&id);
        if self.assigned.contains(id) || is_unknowable {
            return;
        }
        let how = if self.is_captured(id) { "captured" } else { "read" };
        let message = format!("`{}` may have no value yet when it is {how} here", name.text);
        self.error_with_help(
            name.span,
            message,
            "assign it on every path before this, or give it a value in its `var`",
        );
        self.assigned.assign(id);
    }

    /// Checks `name` as the target of an assignment.
    pub(super) fn write(&mut self, name: &'a Name<'a>, is_update: bool) {
        let text = name.text;
        let Some(id) = self.find(name) else {
            return self.unknown(name, Some(&format!("declare it first: `var {text} = ...`")));
        };
        name.binding.set(Some(id));
        let (reason, help) = match self.facts.binding(id).meaning {
            Meaning::Variable(Role::Var, _) if self.is_captured(id) => {
                return self.require_assigned(name, id);
            }
            Meaning::Variable(Role::Var, _) => return self.assigned.assign(id),
            Meaning::Variable(..) if self.scopes.library.get(text) == Some(&id) => (
                "it belongs to the host",
                Some(format!("declare a variable of that name: `var {text} = ...`")),
            ),
            Meaning::Variable(Role::Let, _) | Meaning::Lazy(_) => {
                ("it was declared with `let`", Some("declare it with `var`".to_owned()))
            }
            Meaning::Variable(Role::Parameter, _) if is_update => {
                let help = format!(
                    "declare the parameter as `var {text}`; to change the caller's array, assign to `{text}[..]`"
                );
                ("it is a parameter", Some(help))
            }
            Meaning::Variable(Role::Parameter, _) => {
                ("it is a parameter", Some(format!("declare the parameter as `var {text}`")))
            }
            Meaning::Variable(Role::LoopVariable, _) => {
                ("it is a loop variable", Some("copy it into a `var`, or use `while`".into()))
            }
            Meaning::Variable(Role::CaughtError, _) => ("it is a caught error", None),
            Meaning::Variable(Role::NestedFunction, _) | Meaning::Function(_) => {
                ("it is a function", None)
            }
            Meaning::Struct(..) => ("it is a struct", None),
            Meaning::Type(_) => ("it is a type", None),
            Meaning::Module(_) => ("it is a module", None),
            Meaning::Library(_) if self.syntax.doubtful_names.contains(text) => return,
            Meaning::Library(_) => (
                "it is built in",
                Some(format!("declare a variable of that name: `var {text} = ...`")),
            ),
        };
        self.report(
            Diagnostic::error(format!("cannot assign to `{text}`: {reason}"))
                .at(name.span)
                .maybe_help(help),
        );
    }

    fn unknown(&mut self, name: &Name, help: Option<&str>) {
        let text = name.text;
        let error = if let Some(&later) = self.facts.top_level.get(text) {
            used_too_early(text, self.facts.binding(later).span)
        } else if self.syntax.doubtful_names.contains(text) || self.diagnostics.is_full() {
            return;
        } else {
            let known = (self.scopes.locals.names())
                .chain(self.facts.top_level.keys().copied())
                .chain(self.earlier_names())
                .chain(self.setting.provided.keys().map(|name| &**name));
            let file = self.syntax.file_of(name.span);
            let after = file.slice(Span { start: name.span.end, ..file.span(0..file.text.len()) });
            let advice = advice::for_path(text, after).or_else(|| advice::for_unknown(text, known));
            Diagnostic::error(format!("unknown name `{text}`"))
                .maybe_help(advice.as_deref().or(help))
        };
        self.report(error.at(name.span));
    }

    /// Whether `expr` names a module. If so, it has been checked and its last name is bound.
    pub(super) fn module(&mut self, expr: &'a Expr<'a>) -> Option<BindingId> {
        let (name, id) = match expr.kind {
            ExprKind::Name(name) => (name, self.find(name)?),
            ExprKind::Field { object, name } => {
                let outer = self.nested(expr.span, |checker| checker.module(object))?;
                let interface = match &self.facts.binding(outer).meaning {
                    Meaning::Module(Some(interface)) => interface,
                    Meaning::Module(None) => return Some(outer),
                    _ => return None,
                };
                let member = interface
                    .members
                    .get(name.text)
                    .filter(|it| matches!(it, Member::Module(_)))?;
                (name, self.add_binding(member.into()))
            }
            _ => return None,
        };
        name.binding.set(Some(id));
        self.facts.binding(id).meaning.is_module().then_some(id)
    }

    fn bind_library_member(&mut self, namespace: &str, name: &Name) {
        let text = name.text;
        if let Some((_, entry)) = library::members(namespace).find(|&(member, _)| member == text) {
            let binding =
                Binding { meaning: Meaning::Library(entry), span: Span::default(), export: None };
            return name.binding.set(Some(self.add_binding(binding)));
        }
        let members: Vec<_> = library::members(namespace).map(|(member, _)| member).collect();
        let help = advice::for_member(text)
            .filter(|_| namespace == "random")
            .or_else(|| did_you_mean(text, members.iter().copied()))
            .unwrap_or_else(|| format!("it has: {}", members.join(", ")));
        self.error_with_help(name.span, format!("`{namespace}` has no member `{text}`"), help);
    }

    /// Binds `name` to a member of a module.
    pub(super) fn bind_member(&mut self, module: BindingId, name: &Name) {
        if let Meaning::Library(namespace) = self.facts.binding(module).meaning {
            return self.bind_library_member(namespace.name(), name);
        }
        let Meaning::Module(Some(interface)) = self.facts.binding(module).meaning.clone() else {
            return;
        };
        let (file, text) = (&interface.file, name.text);
        match interface.members.get(text) {
            Some(member) => name.binding.set(Some(self.add_binding(member.into()))),
            None if text.starts_with('_') => {
                let help = "a name that starts with `_` can be used only in its own file";
                self.error_with_help(name.span, format!("`{text}` is private to `{file}`"), help);
            }
            None => {
                let error = Diagnostic::error(format!("`{file}` has no top-level name `{text}`"))
                    .at(name.span);
                self.report(
                    error.maybe_help(did_you_mean(
                        text,
                        interface.members.keys().map(|name| &**name),
                    )),
                );
            }
        }
    }
}
