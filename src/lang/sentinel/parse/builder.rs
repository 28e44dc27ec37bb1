//! What the grammar's actions call to make nodes.

use sinter_runtime::Value;
use sinter_runtime::bytecode::Comparison;

use super::literal;
use crate::frontend::syntax;
use crate::lang::sentinel::ast::*;
use crate::lang::sentinel::lexer::Token;
use crate::lang::sentinel::values::UNDEFINED;
use crate::source::{Diagnostic, Span};

pub(crate) type Builder<'a> = syntax::Builder<'a, Token>;

impl<'a> Builder<'a> {
    pub(crate) fn operator(&self, span: Span) -> Operator {
        // Anything else has been reported by the lexer, so the tree will not run.
        let known = OPERATORS.iter().find(|entry| entry.0 == self.text(span));
        known.map_or(Operator::And, |entry| entry.1)
    }

    pub(crate) fn link(&self, span: Span, operand: Option<&'a Expr<'a>>) -> Link<'a> {
        Link { operator: self.operator(span), is_negated: false, operand, span }
    }

    pub(crate) fn inequality(&self, span: Span, operand: &'a Expr<'a>) -> Link<'a> {
        Link { operator: Operator::Compare(Comparison::Ne), ..self.link(span, Some(operand)) }
    }

    pub(crate) fn chain(
        &self,
        first: &'a Expr<'a>,
        mut links: Vec<Link<'a>>,
        end: u32,
    ) -> &'a Expr<'a> {
        let span = Span { end, ..first.span };
        // In `not x is empty`, the test belongs to `x`.
        let first = match first.kind {
            ExprKind::Prefix(Prefix::Not, inner)
                if links[0].operand.is_none() && !self.text(first.span).starts_with('(') =>
            {
                links[0].is_negated ^= true;
                inner
            }
            _ => first,
        };
        self.node(Expr { kind: ExprKind::Chain(first, self.list(links)), span })
    }

    /// A sign is made part of the number that it precedes.
    pub(crate) fn prefix(&self, operator: Span, operand: &'a Expr<'a>) -> &'a Expr<'a> {
        let prefix = match self.text(operator) {
            "+" => Prefix::Plus,
            "-" => Prefix::Minus,
            _ => Prefix::Not,
        };
        let signed = match (prefix, operand.kind) {
            (Prefix::Plus, ExprKind::Constant(number)) => number.to_float().map(|_| number),
            (Prefix::Minus, ExprKind::Constant(number)) => literal::negate(number),
            _ => None,
        };
        let kind = signed.map_or(ExprKind::Prefix(prefix, operand), ExprKind::Constant);
        self.node(Expr { kind, span: Span { end: operand.span.end, ..operator } })
    }

    pub(crate) fn quantifier(&self, span: Span) -> Quantifier {
        match self.text(span) {
            "all" => Quantifier::All,
            "any" => Quantifier::Any,
            "filter" => Quantifier::Filter,
            _ => Quantifier::Map,
        }
    }

    pub(crate) fn constant(&self, span: Span) -> Value {
        match self.text(span) {
            "null" => Value::NIL,
            "undefined" => UNDEFINED,
            text => Value::bool(text == "true"),
        }
    }

    pub(crate) fn number(&self, span: Span) -> Value {
        let is_negated = self.text_before(span).ends_with('-');
        literal::number(self.text(span), is_negated).unwrap_or_else(|help| {
            self.report(Diagnostic::error("this is not a valid number").at(span).help(help));
            Value::int(0)
        })
    }

    pub(crate) fn string(&self, span: Span) -> &'a str {
        let inside = Span { start: span.start + 1, end: span.end - 1 };
        let text = self.text(inside);
        if self.text(span).starts_with('`') || !text.contains('\\') {
            return text;
        }
        let value = literal::unescape(text, inside).map_err(|error| self.report(error));
        self.keep(&value.unwrap_or_default())
    }
}
