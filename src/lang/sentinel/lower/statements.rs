//! Statements and functions.

use sinter_runtime::Error;
use sinter_runtime::bytecode::{Comparison, Operation};

use super::Lowerer;
use crate::frontend::lowering::{after, apply, nil};
use crate::frontend::shallow::balanced;
use crate::lang::sentinel::ast::{self, Clause, ExprKind, Operator, StatementKind};
use crate::source::Span;
use crate::tree::{self, Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn statements(&mut self, statements: ast::Statements<'a>, span: Span) -> Expr {
        Node::Sequence(statements.iter().map(|it| self.statement(it)).collect()).at(span)
    }

    pub(super) fn statement(&mut self, statement: &'a ast::Statement<'a>) -> Expr {
        let span = statement.span;
        let step = match statement.kind {
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Assign { target, update, value } => {
                return self.assignment(target, update, value, span);
            }
            StatementKind::If { branches, otherwise } => {
                let lower = |&(test, body)| (self.condition(test), self.statements(body, span));
                let branches = branches.iter().map(lower).collect();
                let otherwise = otherwise.map_or(nil(span), |body| self.statements(body, span));
                return self.variables.first_of(branches, otherwise, span);
            }
            StatementKind::Case { subject, clauses } => return self.case(subject, clauses, span),
            StatementKind::For { each, body } => return self.for_loop(each, body, span),
            StatementKind::Break => return Node::Break.at(span),
            StatementKind::Continue => return Node::Continue.at(span),
            StatementKind::Return(value) => {
                return Node::Return(self.lazy(value, None).into()).at(span);
            }
            // These are at the top level, or did not pass the checker.
            _ => return nil(span),
        };
        Node::Sequence(vec![step, nil(span)]).at(span)
    }

    fn case(
        &mut self,
        subject: Option<&'a ast::Expr<'a>>,
        clauses: &'a [Clause<'a>],
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let subject = subject.map(|subject| self.settled(subject));
        let subject = subject.map(|subject| self.variables.hold(subject, false, &mut steps));
        let (mut branches, mut otherwise) = (Vec::new(), nil(span));
        for clause in clauses {
            let matches = |&value: &&'a ast::Expr<'a>| match subject.clone() {
                Some(subject) => {
                    let operands = [subject, self.settled(value)];
                    apply(Operation::Compare(Comparison::Eq), operands, value.span)
                }
                None => self.condition(value),
            };
            let tests: Vec<_> = clause.values.iter().map(matches).collect();
            let body = self.statements(clause.body, span);
            match tests.is_empty() {
                true => otherwise = body,
                false => branches.push((balanced(tests, Node::Or, span), body)),
            }
        }
        after(steps, self.variables.first_of(branches, otherwise, span))
    }

    fn assignment(
        &mut self,
        target: &'a ast::Expr<'a>,
        update: Option<(Operator, Span)>,
        value: &'a ast::Expr<'a>,
        span: Span,
    ) -> Expr {
        let update = update.and_then(|(operator, span)| match operator {
            Operator::Arithmetic(op) => Some((Operation::Binary(op), span)),
            _ => None,
        });
        match (target.kind, update) {
            (ExprKind::Name(name), None) => {
                let value = self.lazy(value, Some(name));
                self.assign(name, value, span)
            }
            (ExprKind::Name(name), Some((operation, at))) => {
                let value = apply(operation, [self.read(name), self.expr(value)], at);
                self.assign(name, value, span)
            }
            (ExprKind::Index { object, key, .. }, update) => {
                let value =
                    if update.is_some() { self.expr(value) } else { self.lazy(value, None) };
                let mut steps = Vec::new();
                let [mut value, object, key] = [value, self.expr(object), self.expr(key)]
                    .map(|part| self.variables.hold(part, false, &mut steps));
                if let Some((operation, at)) = update {
                    let old = apply(Operation::Index, [object.clone(), key.clone()], target.span);
                    value = apply(operation, [self.force_if_loose(old), value], at);
                }
                after(steps, apply(Operation::SetIndex, [object, key, value], target.span))
            }
            _ => unreachable!("the checker allows no other target"),
        }
    }

    pub(super) fn function(
        &mut self,
        name: &str,
        function: &'a ast::Function<'a>,
        span: Span,
    ) -> tree::Function {
        let parameters: Vec<_> = function.parameters.iter().map(|&name| self.bound(name)).collect();
        let mut body = self.declarations(function.end);
        body.push(self.statements(function.body, span));
        if !matches!(function.body.last().map(|last| last.kind), Some(StatementKind::Return(_))) {
            let error = Error::new(format!("`{name}` has ended without `return`"))
                .with_help("a function must give a value; write `return undefined` if it has none");
            body.push(self.fail(&error, function.end));
        }
        tree::Function::plain(name, &parameters, Node::Sequence(body).at(span), span)
    }
}
