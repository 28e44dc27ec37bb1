//! Expressions: the choice among all kinds, and those that branch.

use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Complex, Complex64, Value, Writes};

use super::{Lowerer, form_for};
use crate::builtin::{Definition, Entry};
use crate::frontend::lowering::{apply, constant, int, nil};
use crate::frontend::shallow::balanced;
use crate::lang::sinter::ast::{self, ExprKind, FormatPart, UnaryOp};
use crate::lang::sinter::check::Meaning;
use crate::library::indexing::OPEN_END;
use crate::source::Span;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn exprs(&mut self, exprs: &[&'a ast::Expr<'a>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn expr(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let span = expr.blamed();
        match expr.kind {
            ExprKind::Nil => nil(span),
            ExprKind::Bool(bool) => constant(Value::bool(bool), span),
            ExprKind::Number(number) => constant(number.value(), span),
            ExprKind::Imaginary(im) => {
                constant(Complex::new(&mut self.vm().heap, Complex64::new(0.0, im)).into(), span)
            }
            ExprKind::Str(text) => self.string(text, span),
            ExprKind::Format(parts) => self.format(parts, span),
            ExprKind::Name(name) => self.read(name),
            ExprKind::Parenthesised(inner) => self.expr(inner),
            ExprKind::Tuple(items) => apply(Operation::NewTuple, self.exprs(items), span),
            ExprKind::Array(items) => self.array(items, span),
            ExprKind::Repeat { item, count } => self.repeat(item, count, span),
            ExprKind::Comprehension { key, item, clauses } => {
                self.comprehension(key, item, clauses, span)
            }
            ExprKind::Map(entries) => self.map(entries, span),
            ExprKind::Range { start, end, inclusive } => {
                apply(Operation::NewRange { inclusive }, self.exprs(&[start, end]), span)
            }
            ExprKind::Unary(UnaryOp::Not, operand) => Node::Not(self.expr(operand).into()).at(span),
            ExprKind::Unary(UnaryOp::Arithmetic(op), operand) => {
                apply(Operation::Unary(op), [self.expr(operand)], span)
            }
            ExprKind::Binary(first, rest) => self.binary(first, rest),
            ExprKind::Compare(first, rest) => self.comparisons(first, rest),
            ExprKind::And(operands) => balanced(self.exprs(operands), Node::And, span),
            ExprKind::Or(operands) => balanced(self.exprs(operands), Node::Or, span),
            ExprKind::Call { callee, arguments } => match callee.kind {
                ExprKind::Name(name) => self.direct_call(name, arguments, span),
                _ => {
                    let callee = self.expr(callee);
                    self.call(callee, None, arguments, span)
                }
            },
            ExprKind::MethodCall { receiver, name, arguments } if self.is_module(receiver) => {
                self.direct_call(name, arguments, span)
            }
            ExprKind::MethodCall { receiver, name, arguments } => {
                let fallback = if name.binding.get().is_some() {
                    self.callee(name, arguments)
                } else {
                    constant(Value::ABSENT, span)
                };
                self.call(fallback, Some((receiver, name)), arguments, span)
            }
            ExprKind::Field { object, name } if self.is_module(object) => self.read(name),
            ExprKind::Field { object, name } => {
                apply(Operation::Field(name.text.into()), [self.expr(object)], span)
            }
            ExprKind::Index { .. } => self.item_of(expr),
            ExprKind::OpenRange { start, end, inclusive } => {
                let bounds = [(start, 0), (end, OPEN_END)]
                    .map(|(bound, or)| bound.map_or(int(or, span), |it| self.expr(it)));
                apply(Operation::NewRange { inclusive }, bounds, span)
            }
            ExprKind::Function(function) => self.closure("anonymous", function, span),
            ExprKind::If { branches, otherwise } => self.branches(branches, otherwise, span),
            ExprKind::Try { body, error, handler } => Node::Try {
                body: self.block(body).into(),
                error: self.var(error),
                handler: self.body(handler).into(),
            }
            .at(span),
        }
    }

    fn is_module(&self, expr: &ast::Expr) -> bool {
        expr.name().and_then(|name| self.facts.meaning(name)).is_some_and(Meaning::is_module)
    }

    pub(super) fn library_entry(&self, expr: &ast::Expr) -> Option<&'static Entry> {
        if let Meaning::Library(entry) = self.facts.meaning(expr.name()?)? {
            Some(entry)
        } else {
            None
        }
    }

    /// Whether evaluating `expr` is sure to change no variable and no object. A struct's operator is taken
    /// on trust: if one does, only the order in which that shows is open.
    pub(super) fn is_inert(&self, expr: &ast::Expr) -> bool {
        match expr.kind {
            ExprKind::Nil
            | ExprKind::Bool(_)
            | ExprKind::Number(_)
            | ExprKind::Imaginary(_)
            | ExprKind::Str(_)
            | ExprKind::Name(_) => true,
            ExprKind::Field { name, .. }
                if matches!(self.facts.meaning(name), Some(Meaning::Lazy(_))) =>
            {
                false
            }
            ExprKind::Parenthesised(inner)
            | ExprKind::Unary(_, inner)
            | ExprKind::Field { object: inner, .. } => self.is_inert(inner),
            ExprKind::Index { object, indices } => {
                self.is_inert(object) && indices.iter().all(|it| self.is_inert(it))
            }
            _ if let Some((bounds, _)) = expr.bounds() => {
                bounds.into_iter().flatten().all(|it| self.is_inert(it))
            }
            ExprKind::Tuple(items) => items.iter().all(|item| self.is_inert(item)),
            ExprKind::Binary(first, rest) => {
                self.is_inert(first) && rest.iter().all(|(_, operand)| self.is_inert(operand))
            }
            ExprKind::Call { callee, arguments } => {
                let definition =
                    self.library_entry(callee).map(|entry| &form_for(entry, arguments).definition);
                matches!(definition, Some(Definition::Native(builtin)) if builtin.writes == Writes::Nothing)
                    && arguments.iter().all(|argument| self.is_inert(argument.value()))
            }
            _ => false,
        }
    }

    /// One call formats all the parts. Only a value that a later part might change is formatted sooner.
    fn format(&mut self, parts: &'a [FormatPart<'a>], span: Span) -> Expr {
        let last_active = parts
            .iter()
            .rposition(|part| part.value().is_some_and(|value| !self.is_inert(value)))
            .unwrap_or(0);
        let plain = || int(0, span);
        let mut arguments = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            arguments.extend(match *part {
                FormatPart::Text(text) => [self.string(text, span), plain()],
                FormatPart::Value(value, spec) => {
                    let pair = [self.expr(value), constant(Value::int(spec.pack()), span)];
                    if index < last_active {
                        [self.call_library("_interpolate", pair, span), plain()]
                    } else {
                        pair
                    }
                }
            });
        }
        self.call_library("_interpolate", arguments, span)
    }

    fn branches(
        &mut self,
        branches: &'a [(&'a ast::Expr<'a>, &'a ast::Block<'a>)],
        otherwise: Option<&'a ast::Block<'a>>,
        span: Span,
    ) -> Expr {
        let branches = branches
            .iter()
            .map(|(condition, body)| (self.expr(condition), self.block(body)))
            .collect();
        let otherwise = otherwise.map_or(nil(span), |body| self.block(body));
        self.variables.first_of(branches, otherwise, span)
    }
}
