//! The top level of a file, whose names are declared before any code is checked.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::{Operation, UnaryOp};
use sinter_runtime::{Contract, Shape, Signature};

use super::{Checker, Meaning, Role};
use crate::frontend::checking::{Checks, declared_twice};
use crate::frontend::module::Callable;
use crate::lang::sinter::ast::{BINARY_SYMBOLS, Extern, Function, Name, Parameter, StatementKind};
use crate::lang::sinter::shell::Reliance;
use crate::source::Span;

/// The signature of a function, or of a struct's constructor.
fn signature(name: &str, parameters: &[Parameter]) -> Signature {
    let parameter = |parameter: &Parameter| sinter_runtime::Parameter {
        name: parameter.variable.name.text.into(),
        optional: parameter.default.is_some(),
    };
    Signature {
        name: name.into(),
        parameters: parameters.iter().filter(|it| !it.is_rest).map(parameter).collect(),
        rest: parameters.iter().any(|it| it.is_rest),
        by_name: parameters.iter().rev().position(|it| it.is_rest).unwrap_or(0),
    }
}

/// How many a method takes, if it defines an operator.
fn operands_of(method: &str) -> Option<usize> {
    let is_binary = BINARY_SYMBOLS.iter().any(|entry| entry.0 == method);
    if Operation::Unary(UnaryOp::Neg).method() == Some(method) {
        Some(1)
    } else {
        is_binary.then_some(2)
    }
}

/// Whose parameters are being checked.
#[derive(Clone, Copy)]
pub(super) enum Owner<'n> {
    Function(&'n str),
    Anonymous,
    Struct(&'n str),
}

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_items(&mut self) {
        let statements = self.syntax.statements;
        statements.iter().for_each(|statement| self.declare_item(&statement.kind));
        // Annotations come second, because they may name a type that is declared further down.
        let mut members = FxHashMap::default();
        statements.iter().for_each(|statement| self.annotate_item(&statement.kind));
        for statement in statements {
            if let StatementKind::Struct { name, fields } = statement.kind {
                members.extend(
                    fields
                        .iter()
                        .map(|it| ((name.text, it.variable.name.text), it.variable.name.span)),
                );
            }
        }
        for statement in statements {
            if let StatementKind::Method { owner, name, function } = statement.kind {
                let earlier = *members.entry((owner.text, name.text)).or_insert(name.span);
                self.declare_method(owner, name, function, earlier);
            }
        }
    }

    fn declare_item(&mut self, statement: &StatementKind<'a>) {
        let callable = |name: &Name, parameters| {
            Rc::new(Callable { signature: signature(name.text, parameters), contracts: Vec::new() })
        };
        match *statement {
            StatementKind::Function { name, function } => {
                self.declare(name, Meaning::Function(callable(name, function.parameters)));
            }
            StatementKind::Extern(&Extern { name, parameters, .. }) => {
                self.declare(name, Meaning::Function(callable(name, parameters)));
            }
            StatementKind::Struct { name, fields } => {
                let names = fields.iter().map(|field| field.variable.name.text.into()).collect();
                let kept =
                    self.setting.earlier.as_ref().and_then(|it| it.kept_shapes.get(name.text));
                let shape =
                    kept.copied().unwrap_or_else(|| Shape::new(self.heap, name.text.into(), names));
                self.declare(name, Meaning::Struct(callable(name, fields), shape));
            }
            StatementKind::Type { name, definition } => {
                let id = self.declare(name, Meaning::Type(None));
                self.pending_types.insert(id, Some(definition));
            }
            StatementKind::Import { name, path_span, .. } => {
                let id = self.declare(
                    name,
                    Meaning::Module(
                        self.setting.imports.get(&path_span).map(|import| import.module.clone()),
                    ),
                );
                self.scopes.awaited.insert(id);
            }
            StatementKind::Declare { mutable, variables, .. } => {
                for variable in variables {
                    let role = if mutable { Role::Var } else { Role::Let };
                    let id = self.declare(variable.name, Meaning::Variable(role, None));
                    self.scopes.awaited.insert(id);
                }
            }
            _ => {}
        }
    }

    fn annotate_item(&mut self, statement: &StatementKind<'a>) {
        let (name, owner, parameters) = match *statement {
            StatementKind::Function { name, function } => {
                (name, Owner::Function(name.text), function.parameters)
            }
            StatementKind::Struct { name, fields } => (name, Owner::Struct(name.text), fields),
            StatementKind::Type { name, .. } => {
                return drop(name.binding.get().map(|id| self.named_type(id, name)));
            }
            StatementKind::Declare { variables, .. } => {
                for variable in variables {
                    let annotation = self.variable_contract(variable);
                    if let Some(Meaning::Variable(_, contract)) = self.meaning_mut(variable.name) {
                        *contract = annotation;
                    }
                }
                return;
            }
            _ => return,
        };
        let contracts = parameters
            .iter()
            .filter(|it| !it.is_rest)
            .map(|it| self.parameter_contract(it, owner))
            .collect();
        if let Some(Meaning::Function(callable) | Meaning::Struct(callable, _)) =
            self.meaning_mut(name)
        {
            *callable = Rc::new(Callable { signature: callable.signature.clone(), contracts });
        }
    }

    pub(super) fn meaning_mut(&mut self, name: &Name) -> Option<&mut Meaning> {
        Some(&mut self.facts.bindings[name.binding.get()?.0 as usize].meaning)
    }

    pub(super) fn parameter_contract(
        &mut self,
        parameter: &Parameter<'a>,
        owner: Owner,
    ) -> Option<Rc<Contract>> {
        let name = parameter.variable.name.text;
        self.contract(parameter.variable.annotation, || match owner {
            Owner::Function(function) => format!("parameter `{name}` of `{function}`"),
            Owner::Anonymous => format!("parameter `{name}`"),
            Owner::Struct(owner) => format!("field `{name}` of `{owner}`"),
        })
    }

    /// `first` is where the struct first got a field or method of this name.
    fn declare_method(&mut self, owner: &Name, name: &Name, function: &Function, first: Span) {
        owner.binding.set(self.latest(owner, Reliance::Type));
        if !matches!(self.facts.meaning(owner), Some(Meaning::Struct(..)))
            && !self.syntax.doubtful_names.contains(owner.text)
        {
            let help = format!(
                "a top-level function can be called like a method too: `x.{}()`",
                name.text
            );
            self.error_with_help(
                owner.span,
                format!("`{}` is not a struct of this file, so it cannot get a method", owner.text),
                help,
            );
        } else if first != name.span {
            self.report(declared_twice(name.text, name.span, first));
        } else if let Some(Meaning::Struct(_, shape)) = self.facts.meaning(owner)
            && shape.field(name.text).is_some()
        {
            self.error(name.span, format!("`{}` has a field `{}` already", owner.text, name.text));
        } else if let Some(operands) = operands_of(name.text)
            && (function.parameters.len() != operands
                || function.parameters.iter().any(|it| it.is_rest))
        {
            let help = format!(
                "write `fn {}.{}(a, b)`; `-` alone may take one",
                owner.text,
                self.syntax.text(name.span)
            );
            self.error_with_help(name.span, "an operator takes exactly its two operands", help);
        } else if function.parameters.is_empty() {
            let help = format!("write `fn {}.{}(self)`", owner.text, name.text);
            self.error_with_help(
                name.span,
                "a method needs a first parameter, for the struct that it is called on",
                help,
            );
        }
    }
}
