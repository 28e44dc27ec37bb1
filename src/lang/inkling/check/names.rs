//! What a name, or a name after a dot, stands for.

use super::{Checker, Global, NAMESPACES};
use crate::frontend::checking::{Checks, used_too_early};
use crate::lang::inkling::ast::{Definition, Expr, ExprKind, Name};
use crate::lang::inkling::builtins::{self, MathFunction};
use crate::lang::inkling::types::{Type, listing};
use crate::source::{Diagnostic, Span, did_you_mean};

/// The meaning of a name that is not a variable's.
#[derive(Clone)]
pub(super) enum Meaning {
    Global(Global),
    Math(&'static MathFunction),
    /// An error has been reported.
    Nothing,
}

impl Meaning {
    fn constant(value: Type) -> Meaning {
        Meaning::Global(Global::Constant { declared: value.clone(), value })
    }
}

impl<'a> Checker<'a, '_> {
    /// The meaning of `expr`, if it is a name, a member of a namespace or a label of an enumeration.
    pub(super) fn meaning(&mut self, expr: &Expr<'a>) -> Option<Meaning> {
        match expr.kind {
            ExprKind::Name(name) => Some(self.global(name)),
            ExprKind::Field(&Expr { kind: ExprKind::Name(owner), .. }, member) => {
                match self.facts.globals.get(owner.text).cloned() {
                    Some(Global::Type(ty, labels)) => Some(self.label(owner, &ty, &labels, member)),
                    None if NAMESPACES.contains(&owner.text) => {
                        Some(self.member(owner, member, expr.span))
                    }
                    _ => None,
                }
            }
            _ => None,
        }
    }

    /// The type of a value that is written as a name or as a member, with that `meaning`.
    pub(super) fn value_of(&mut self, meaning: Meaning, span: Span) -> Type {
        let text = self.syntax.file.slice(span);
        match meaning {
            Meaning::Global(Global::Constant { declared, value }) => {
                self.facts.constants.insert(span, value.clone());
                if self.is_constant { value } else { declared }
            }
            Meaning::Global(Global::Type(..)) => {
                self.error(span, format!("`{text}` is a type, not a value"))
            }
            Meaning::Global(Global::Function(_)) | Meaning::Math(_) => {
                let help = format!("call it: `{text}(...)`");
                self.error_with_help(span, format!("`{text}` is a function, not a value"), help)
            }
            Meaning::Nothing => Type::Unknown,
        }
    }

    fn global(&mut self, name: Name) -> Meaning {
        if let Some(global) = self.facts.globals.get(name.text) {
            return Meaning::Global(global.clone());
        }
        let text = name.text;
        match self.declared.get(text).map(|declaration| declaration.definition) {
            Some(Definition::Function(_)) if self.is_constant => {
                let message =
                    format!("the function `{text}` cannot be used in a constant or a type");
                self.error_with_help(name.span, message, "only the functions in `Math` can");
            }
            Some(Definition::Function(_)) if !self.body.callees.contains(&name.span) => {
                self.error(name.span, format!("`{text}` is a function, not a value"));
            }
            // It is part of a cycle, which has been reported.
            Some(_) => {}
            None => self.unknown(name),
        }
        Meaning::Nothing
    }

    pub(super) fn unknown(&mut self, name: Name) {
        let text = name.text;
        let error = if self.body.is_declared(text) {
            Diagnostic::error(format!(
                "`{text}` is a variable, but only a constant can be used here"
            ))
        } else if let Some(later) = self.body.later_declaration(text) {
            used_too_early(text, later)
        } else if self.syntax.doubtful_names.contains(text) || self.diagnostics.is_full() {
            return;
        } else if NAMESPACES.contains(&text) {
            Diagnostic::error(format!("`{text}` is a namespace, not a value"))
        } else {
            let globals = self.facts.globals.keys().map(|name| &**name);
            let known = self.body.names().chain(self.declared.keys().copied()).chain(globals);
            let is_meant =
                |full: &&str| full.split('.').any(|part| part.eq_ignore_ascii_case(text));
            let help = did_you_mean(text, known.chain(NAMESPACES).chain(["number", "string"]))
                .or_else(|| {
                    builtins::names().find(is_meant).map(|it| format!("did you mean `{it}`?"))
                });
            Diagnostic::error(format!("unknown name `{text}`")).maybe_help(help)
        };
        self.report(error.at(name.span));
    }

    fn label(
        &mut self,
        owner: Name,
        ty: &Type,
        labels: &[(sinter_runtime::Name, Type)],
        label: Name,
    ) -> Meaning {
        if let Some((_, value)) = labels.iter().find(|(name, _)| **name == *label.text) {
            return Meaning::constant(value.clone());
        } else if !matches!(ty, Type::Unknown) {
            let names = || labels.iter().map(|(name, _)| &**name);
            let all = || {
                (!labels.is_empty())
                    .then(|| format!("it has: {}", listing(names().map(str::to_owned))))
            };
            let message = format!("the type `{}` has no value called `{}`", owner.text, label.text);
            let help = did_you_mean(label.text, names()).or_else(all);
            self.report(Diagnostic::error(message).at(label.span).maybe_help(help));
        }
        Meaning::Nothing
    }

    fn member(&mut self, namespace: Name<'a>, member: Name, span: Span) -> Meaning {
        let (owner, name) = (namespace.text, format!("{}.{}", namespace.text, member.text));
        if matches!(owner, "Goal" | "Image") {
            let help = format!("`{owner}` is for training, which is left out");
            self.error_with_help(span, format!("`{name}` is not supported"), help);
            return Meaning::Nothing;
        } else if !self.namespaces.contains(&owner) {
            self.namespaces.push(owner);
            let help = format!("add `using {owner}` at the top of the file");
            self.error_with_help(
                namespace.span,
                format!("the namespace `{owner}` is not in use"),
                help,
            );
        }
        if let Some(function) = builtins::function(&name) {
            Meaning::Math(function)
        } else if let Some(constant) = builtins::CONSTANTS.iter().find(|it| it.0 == name) {
            Meaning::constant(Type::exactly(constant.1))
        } else if let Some(numbers) = builtins::number_type(&name) {
            Meaning::Global(Global::Type(Type::Number(numbers), [].into()))
        } else {
            let members =
                builtins::names().filter_map(|it| it.strip_prefix(owner)?.strip_prefix('.'));
            let error = Diagnostic::error(format!("`{owner}` has no member `{}`", member.text));
            self.report(error.at(member.span).maybe_help(did_you_mean(member.text, members)));
            Meaning::Nothing
        }
    }
}
