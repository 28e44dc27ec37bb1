//! Expressions.

use super::items::Owner;
use super::{Checker, Meaning, Role, Usage};
use crate::frontend::checking::Checks;
use crate::lang::sinter::ast::*;

impl<'a> Checker<'a, '_> {
    pub(super) fn value(&mut self, expr: &'a Expr<'a>) {
        self.expression(expr, Usage::Value);
    }

    pub(super) fn expression(&mut self, expr: &'a Expr<'a>, usage: Usage) {
        match usage {
            Usage::Value => {}
            Usage::Dropped => self.warn_if_operator(expr),
            Usage::Result if matches!(expr.kind, ExprKind::Parenthesised(_)) => {}
            Usage::Result => self.require_fit(Some(expr), self.function.result.clone().as_deref()),
        }
        self.nested(expr.span, |checker| checker.parts(expr, usage));
    }

    fn values(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.value(expr));
    }

    fn parts(&mut self, expr: &'a Expr<'a>, usage: Usage) {
        match expr.kind {
            ExprKind::Nil
            | ExprKind::Bool(_)
            | ExprKind::Number(_)
            | ExprKind::Imaginary(_)
            | ExprKind::Str(_) => {}
            ExprKind::Format(parts) => self.values(parts.iter().filter_map(FormatPart::value)),
            ExprKind::Name(name) => self.read(name, None),
            ExprKind::Parenthesised(inner) => self.expression(inner, usage),
            ExprKind::Tuple(items) | ExprKind::Array(items) => self.values(items.iter().copied()),
            ExprKind::Repeat { item, count } => {
                self.value(count);
                self.repeatedly(|checker| checker.value(item));
            }
            ExprKind::Comprehension { key, item, clauses } => {
                self.repeatedly(|checker| checker.comprehension([key, Some(item)], clauses))
            }
            ExprKind::Map(entries) => {
                self.values(entries.iter().flat_map(|&(key, value)| [key, value]))
            }
            ExprKind::Range { start, end, .. } => self.values([start, end]),
            ExprKind::Unary(_, operand) => self.value(operand),
            ExprKind::Binary(first, rest) => self.binary(first, rest),
            ExprKind::Compare(first, rest) => {
                self.warn_of_bare_comparisons(rest);
                self.values([first, rest[0].1]);
                self.perhaps(|checker| {
                    checker.values(rest[1..].iter().map(|&(_, operand)| operand))
                });
            }
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                self.value(operands[0]);
                self.perhaps(|checker| checker.values(operands[1..].iter().copied()));
            }
            ExprKind::Call { callee, arguments } => {
                self.value(callee);
                self.call(callee.bare().name(), arguments);
            }
            ExprKind::MethodCall { receiver, name, arguments } => {
                let is_direct = self.member(receiver, name);
                if !is_direct {
                    self.bind_fallback(name);
                }
                self.call(is_direct.then_some(name), arguments);
            }
            ExprKind::Field { object, name } => _ = self.member(object, name),
            ExprKind::Index { object, indices } => {
                self.values([object].into_iter().chain(indices.iter().copied()))
            }
            ExprKind::OpenRange { start, end, .. } => {
                self.values([start, end].into_iter().flatten())
            }
            ExprKind::Function(function) => self.function(function, Owner::Anonymous, false),
            ExprKind::If { branches, otherwise } => self.branches(branches, otherwise, usage),
            ExprKind::Try { body, error, handler } => {
                let fork = self.assigned.fork();
                self.block(body, usage);
                let succeeded = self.assigned.rewind(fork);
                self.in_scope(|checker| {
                    checker.declare(error, Meaning::Variable(Role::CaughtError, None));
                    checker.statements(handler.statements, usage);
                });
                let handled = self.assigned.rewind(fork);
                self.assigned.join([succeeded, handled]);
            }
        }
    }

    /// Checks `object.name`, and says whether the object is a module.
    fn member(&mut self, object: &'a Expr<'a>, name: &'a Name<'a>) -> bool {
        let module = self.module(object);
        match module {
            Some(module) => {
                self.bind_member(module, name);
                self.require_value(name);
            }
            None => self.value(object),
        }
        module.is_some()
    }

    fn binary(&mut self, first: &'a Expr<'a>, rest: &'a [(Operator<BinaryOp>, &'a Expr<'a>)]) {
        self.warn_of_array_times(first, rest[0].0, rest[0].1);
        self.warn_of_caret(first, rest);
        self.value(first);
        for &(operator, operand) in rest {
            match operand.kind {
                ExprKind::Name(name) if operator.op == BinaryOp::FloorDiv => {
                    self.read(name, Some("`//` is floor division; a comment starts with `#`"));
                }
                _ => self.value(operand),
            }
        }
    }

    /// Checks the part of an array literal that runs once per item, and so perhaps never.
    fn repeatedly(&mut self, inner: impl FnOnce(&mut Self)) {
        self.perhaps(|checker| checker.outside_loops(inner));
    }

    /// Each clause is a level of nesting, like the statement that it stands for.
    fn comprehension(&mut self, entry: [Option<&'a Expr<'a>>; 2], clauses: &'a [Clause<'a>]) {
        let Some((clause, later)) = clauses.split_first() else {
            return self.values(entry.into_iter().flatten());
        };
        let (head, variables) = match *clause {
            Clause::For(each) => (each.source, each.variables),
            Clause::If(condition) => (condition, &[][..]),
        };
        self.value(head);
        self.in_scope(|checker| {
            checker.loop_variables(variables);
            checker.nested(head.span, |checker| checker.comprehension(entry, later));
        });
    }

    fn branches(
        &mut self,
        branches: &'a [(&'a Expr<'a>, &'a Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
        usage: Usage,
    ) {
        let start = self.assigned.fork();
        let mut paths = Vec::new();
        for &(condition, body) in branches {
            self.value(condition);
            self.perhaps(|checker| {
                checker.block(body, usage);
                paths.push(checker.assigned.path(start));
            });
        }
        otherwise.into_iter().for_each(|body| self.block(body, usage));
        paths.push(self.assigned.rewind(start));
        self.assigned.join(paths);
    }
}
