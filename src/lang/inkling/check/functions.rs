//! Functions and their statements. A variable belongs to its whole function, wherever it is declared.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Global, Signature};
use crate::frontend::checking::assigned::Assigned;
use crate::frontend::checking::{Checks, declared_twice};
use crate::lang::inkling::ast::{self, Block, Expr, Name, Statement};
use crate::lang::inkling::types::Type;
use crate::source::{Diagnostic, Span, did_you_mean};

/// What is known of the function being checked.
#[derive(Default)]
pub(super) struct Body<'a> {
    name: &'a str,
    /// The parameters, and the variables whose declarations have been passed.
    variables: FxHashMap<&'a str, (Type, Span)>,
    /// Where each `var` is, and the names that are ever assigned.
    declarations: FxHashMap<&'a str, Span>,
    targets: FxHashSet<&'a str>,
    pub(super) callees: FxHashSet<Span>,
    assigned: Assigned<&'a str>,
    declared_result: Option<Type>,
    /// Otherwise, what has been returned so far, and where first.
    inferred_result: Option<(Type, Span)>,
}

impl<'a> Body<'a> {
    fn survey(&mut self, body: Block<'a>) {
        let mut blocks = vec![body];
        while let Some(block) = blocks.pop() {
            for statement in block {
                match *statement {
                    Statement::Declare { name, .. } => {
                        _ = self.declarations.insert(name.text, name.span)
                    }
                    Statement::Assign { name, .. } => _ = self.targets.insert(name.text),
                    Statement::If { branches, otherwise } => {
                        blocks.extend(branches.iter().map(|branch| branch.1).chain([otherwise]));
                    }
                    Statement::Return(_) => {}
                }
            }
        }
        self.declarations.keys().for_each(|name| self.assigned.declare(name));
    }

    pub(super) fn is_declared(&self, name: &str) -> bool {
        self.variables.contains_key(name)
    }

    pub(super) fn later_declaration(&self, name: &str) -> Option<Span> {
        self.declarations.get(name).copied()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.variables.keys().copied()
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn function(&mut self, name: Name<'a>, function: &ast::Function<'a>) -> Global {
        let callees = self.declared[name.text].mentions.called.iter().map(|it| it.span).collect();
        let declared_result = function.result.map(|result| self.annotation(result));
        let types: Vec<_> = function.parameters.iter().map(|(_, ty)| self.annotation(ty)).collect();
        self.body = Body { name: name.text, callees, declared_result, ..Body::default() };
        self.body.survey(function.body);
        let mut parameters = Vec::new();
        for (&(parameter, _), ty) in function.parameters.iter().zip(types) {
            self.declare(parameter, ty.clone());
            self.body.assigned.assign(parameter.text);
            parameters.push((parameter.text.into(), ty));
        }
        self.block(function.body);
        let body = std::mem::take(&mut self.body);
        if body.assigned.is_reachable() {
            let message = format!("`{}` can reach its end without a `return`", name.text);
            self.error_with_help(
                function.end,
                message,
                "every path through a function must return a value",
            );
        }
        let result = body.declared_result.or(body.inferred_result.map(|(ty, _)| ty));
        Global::Function(Rc::new(Signature { parameters, result: result.unwrap_or_default() }))
    }

    fn declare(&mut self, name: Name<'a>, ty: Type) {
        if let Some((_, first)) = self.body.variables.insert(name.text, (ty, name.span)) {
            let help = "a variable belongs to its whole function, so each needs a name of its own";
            self.report(declared_twice(name.text, name.span, first).help(help));
        }
    }

    /// The type of the variable that `name` reads, if there is one.
    pub(super) fn variable(&mut self, name: Name<'a>) -> Option<Type> {
        let (ty, _) = self.body.variables.get(name.text).filter(|_| !self.is_constant).cloned()?;
        if !self.body.assigned.contains(name.text) {
            let message = format!("`{}` may not have been assigned a value here", name.text);
            let help = "assign it on every path before this, or give it a value in its `var`";
            self.error_with_help(name.span, message, help);
            self.body.assigned.assign(name.text);
        }
        Some(ty)
    }

    fn block(&mut self, block: Block<'a>) {
        for statement in block {
            match *statement {
                Statement::Declare { name, annotation, value } => {
                    self.declaration(name, annotation, value)
                }
                Statement::Assign { name, value } => self.assignment(name, value),
                Statement::If { branches, otherwise } => self.conditional(branches, otherwise),
                Statement::Return(value) => self.result(value),
            }
        }
    }

    fn declaration(
        &mut self,
        name: Name<'a>,
        annotation: Option<&ast::Type<'a>>,
        value: Option<&Expr<'a>>,
    ) {
        let declared = annotation.map(|annotation| self.annotation(annotation));
        let ty = match (declared, value.map(|value| (self.expr(value), value.span))) {
            (Some(declared), Some((found, span))) => {
                self.fit(span, &found, &declared, || format!("`{}`", name.text));
                declared
            }
            (Some(declared), None) => declared,
            // `var total = 0` is a number, and not just the number 0, if anything else is put in it.
            (None, Some((found, _))) if self.body.targets.contains(name.text) => found.widened(),
            (None, Some((found, _))) => found,
            (None, None) => {
                let help = format!("write `var {}: number`", name.text);
                self.error_with_help(
                    name.span,
                    format!("`{}` needs a type or a value", name.text),
                    help,
                )
            }
        };
        self.declare(name, ty);
        if value.is_some() {
            self.body.assigned.assign(name.text);
        }
    }

    fn assignment(&mut self, name: Name<'a>, value: &Expr<'a>) {
        let (found, text) = (self.expr(value), name.text);
        let is_global = self.declared.contains_key(text) || self.facts.globals.contains_key(text);
        match self.body.variables.get(text).cloned() {
            Some((wanted, _)) => self.fit(value.span, &found, &wanted, || format!("`{text}`")),
            None if self.body.declarations.contains_key(text) => self.unknown(name),
            None if is_global => {
                self.error(name.span, format!("cannot assign to `{text}`: it is not a variable"));
            }
            None => {
                let help = did_you_mean(text, self.body.names())
                    .unwrap_or_else(|| format!("declare it first: `var {text} = ...`"));
                self.error_with_help(name.span, format!("unknown name `{text}`"), help);
                self.declare(name, Type::Unknown);
            }
        }
        self.body.assigned.assign(text);
    }

    fn conditional(&mut self, branches: &[(&Expr<'a>, Block<'a>)], otherwise: Block<'a>) {
        let (fork, mut paths) = (self.body.assigned.fork(), Vec::new());
        let conditions = branches.iter().map(|&(condition, body)| (Some(condition), body));
        for (condition, body) in conditions.chain([(None, otherwise)]) {
            if let Some(condition) = condition {
                let ty = self.expr(condition);
                self.numbers(ty, condition.span, || "a condition".into());
            }
            self.nested(branches[0].0.span, |checker| checker.block(body));
            paths.push(self.body.assigned.rewind(fork));
        }
        self.body.assigned.join(paths);
    }

    fn result(&mut self, value: &Expr<'a>) {
        let (found, name) = (self.expr(value), self.body.name);
        self.body.assigned.diverge();
        if let Some(wanted) = self.body.declared_result.clone() {
            return self.fit(value.span, &found, &wanted, || format!("the result of `{name}`"));
        }
        let (earlier, first) =
            self.body.inferred_result.take().unwrap_or((found.clone(), value.span));
        let both = earlier.union(&found).unwrap_or_else(|| {
            let (here, there) = (found.widened(), earlier.widened());
            let error =
                Diagnostic::error(format!("type mismatch: `{name}` returns a `{here}` here"));
            self.report(error.at(value.span).related(first, format!("but a `{there}` here")))
        });
        self.body.inferred_result = Some((both, first));
    }
}
