//! What other languages see of a file: each function behind one that checks its arguments, and the globals.

use std::rc::Rc;

use sinter_runtime::bytecode::{Comparison, Operation};
use sinter_runtime::{Constraint, Contract, Rule, Tags, Value};

use super::{Lowerer, bound, item, numbers};
use crate::frontend::lowering::{after, apply, call_builtin, check, compare, either, nil};
use crate::lang::cone::ast::{self, StatementKind};
use crate::lang::cone::builtins::EXPORT_U64;
use crate::lang::cone::check::Meaning;
use crate::lang::cone::parse::Syntax;
use crate::lang::cone::types::{Scalar, Signature, Type};
use crate::tree::{self, Expr, Node, Var};

/// What a value from another language must be, to become a `ty`.
fn rule(ty: Scalar) -> Rule {
    match (ty, ty.range()) {
        (Scalar::I64, _) => Rule::Number { tags: Tags::INT, constraint: None },
        (_, Some(range)) => {
            let [low, high] = [range.start(), range.end()]
                .map(|&it| Value::int(it.try_into().unwrap_or(i64::MAX)));
            Rule::Number {
                tags: Tags::INT,
                constraint: Some(Constraint::Between { low, high, inclusive: true }),
            }
        }
        (Scalar::Bool, _) => Rule::Tags(Tags::BOOL),
        (Scalar::Text, _) => Rule::Tags(Tags::STR),
        _ => Rule::Number { tags: Tags::FLOAT, constraint: None },
    }
}

impl<'a> Lowerer<'a, '_, '_> {
    /// A name that starts with `_` is private. So is a `u64` variable, which would be read as its bits.
    pub(super) fn exports(&mut self, syntax: &Syntax<'a>) -> Vec<(&'a str, Var)> {
        let mut public = Vec::new();
        for &id in &self.facts.globals {
            let binding = self.facts.binding(id);
            if matches!(&binding.meaning, Meaning::Variable { ty, .. } if !has_u64(ty)) {
                public.push((&*binding.name, self.var(id)));
            }
        }
        for statement in syntax.statements {
            if let StatementKind::Function(function) = statement.kind
                && let Meaning::Function(signature, _) = self.meaning(function.name)
            {
                let (var, entrance) =
                    (self.variables.add(function.name.text), self.entrance(function, signature));
                self.functions.push((var, entrance));
                public.push((function.name.text, var));
            }
        }
        public.retain(|(name, _)| !name.starts_with('_'));
        public
    }

    fn entrance(&mut self, function: &ast::Function<'a>, signature: &Signature) -> tree::Function {
        let (name, span) = (function.name.text, function.name.span);
        let mut parameters =
            self.parameters(function, |it, id| it.variables.add(it.facts.binding(id).name.clone()));
        let mut arguments = Vec::new();
        for (parameter, (label, ty)) in parameters.iter_mut().zip(&signature.parameters) {
            let ty = ty.scalar().expect("a parameter is one value");
            let place = format!("parameter `{label}` of `{name}`");
            parameter.contract =
                Some(Rc::new(Contract { rule: rule(ty), place, written: ty.to_string() }));
            parameter.default =
                parameter.default.take().map(|it| self.leaving(it, &Type::Scalar(ty)));
            let argument = Node::Get(parameter.var).at(span);
            arguments.push(if ty == Scalar::F32 {
                numbers::narrowed(argument, ty)
            } else {
                argument
            });
        }
        let call =
            Node::call(Node::Get(self.var(bound(function.name))).at(span), arguments).at(span);
        let body = self.leaving(call, &signature.result);
        tree::Function { parameters, hidden: true, ..tree::Function::plain(name, &[], body, span) }
    }

    /// A value from the host as a `ty`, which it is checked to be.
    pub(super) fn entering(&mut self, value: Expr, ty: &Type, place: &str) -> Expr {
        let (span, mut steps) = (value.span, Vec::new());
        match ty {
            &Type::Scalar(scalar) => {
                let value = check(value, rule(scalar), place, scalar.to_string());
                if scalar == Scalar::F32 { numbers::narrowed(value, scalar) } else { value }
            }
            Type::Tuple(types) => {
                let any = Rule::Tuple(vec![Rule::Tags(Tags::VISIBLE); types.len()]);
                let wanted = format!("a tuple of {}", types.len());
                let value =
                    self.variables.hold(check(value, any, place, wanted), false, &mut steps);
                let part = |(position, &ty)| {
                    self.entering(item(value.clone(), position), &Type::Scalar(ty), place)
                };
                let parts = Vec::from_iter(types.iter().enumerate().map(part));
                after(steps, apply(Operation::NewTuple, parts, span))
            }
            _ => after(vec![value], nil(span)),
        }
    }

    /// A value as other languages, and the shell, should see it.
    pub(super) fn leaving(&mut self, value: Expr, ty: &Type) -> Expr {
        if !has_u64(ty) {
            return value;
        }
        let (span, mut steps) = (value.span, Vec::new());
        let value = self.variables.hold(value, true, &mut steps);
        let result = if let Type::Tuple(types) = ty {
            let part =
                |(position, &ty)| self.leaving(item(value.clone(), position), &Type::Scalar(ty));
            apply(Operation::NewTuple, Vec::from_iter(types.iter().enumerate().map(part)), span)
        } else {
            let is_huge =
                compare(Comparison::Lt, value.clone(), numbers::whole(0, Scalar::I64, span), span);
            either(
                is_huge,
                call_builtin(self.compilation.vm, &EXPORT_U64, [value.clone()], span),
                value,
                span,
            )
        };
        after(steps, result)
    }
}

fn has_u64(ty: &Type) -> bool {
    matches!(ty, Type::Scalar(Scalar::U64))
        || matches!(ty, Type::Tuple(items) if items.contains(&Scalar::U64))
}
