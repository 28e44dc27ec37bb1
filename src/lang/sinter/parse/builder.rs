//! What the grammar's actions call to make nodes. Positions are the offsets that the parser gives.

use std::cell::Cell;

use sinter_runtime::bytecode::Operation;
use sinter_runtime::bytecode::UnaryOp::Neg;

use super::literal::{self, Flaw};
use crate::builtin::format::Spec;
use crate::frontend::syntax;
use crate::lang::sinter::ast::*;
use crate::lang::sinter::lexer::Token;
use crate::source::{Diagnostic, Span};

pub(crate) type Builder<'a> = syntax::Builder<'a, Token>;

impl<'a> Builder<'a> {
    pub(crate) fn name(&self, start: u32, end: u32) -> &'a Name<'a> {
        self.node(Name {
            text: self.text(Span { start, end }),
            span: Span { start, end },
            binding: Cell::new(None),
        })
    }

    /// One item as it is, or several under a node of the given kind.
    pub(crate) fn join(
        &self,
        items: Vec<&'a Expr<'a>>,
        kind: fn(&'a [&'a Expr<'a>]) -> ExprKind<'a>,
    ) -> &'a Expr<'a> {
        match items[..] {
            [first, .., last] => {
                self.placed(first.span.start, kind(self.list(items)), last.span.end)
            }
            _ => items[0],
        }
    }

    pub(crate) fn tuple_or_single(&self, items: Vec<&'a Expr<'a>>) -> &'a Expr<'a> {
        self.join(items, ExprKind::Tuple)
    }

    pub(crate) fn chain<Op>(
        &self,
        first: &'a Expr<'a>,
        rest: Vec<(Op, &'a Expr<'a>)>,
        kind: fn(&'a Expr<'a>, &'a [(Op, &'a Expr<'a>)]) -> ExprKind<'a>,
    ) -> &'a Expr<'a> {
        let end = rest.last().map_or(first, |(_, last)| last).span.end;
        self.placed(first.span.start, kind(first, self.list(rest)), end)
    }

    /// A minus sign is made part of the number that it precedes.
    pub(crate) fn unary(&self, start: u32, op: UnaryOp, operand: &'a Expr<'a>) -> &'a Expr<'a> {
        let is_unsigned = || self.text(operand.span).starts_with(|c: char| c.is_ascii_digit());
        let kind = match operand.kind {
            ExprKind::Number(number) if op == UnaryOp::Arithmetic(Neg) && is_unsigned() => {
                self.try_negate(number, operand.span.end).map(ExprKind::Number)
            }
            _ => None,
        };
        self.placed(start, kind.unwrap_or(ExprKind::Unary(op, operand)), operand.span.end)
    }

    /// The negative of the literal that ends at `end`, as the bound of a type.
    pub(crate) fn negate(&self, number: Number, end: u32) -> Number {
        self.try_negate(number, end).unwrap_or(Number::Float(-(i64::MIN as f64)))
    }

    /// The digits of the smallest int are too large by one until its sign arrives, so that
    /// complaint, if it was the last one made, is taken back.
    fn try_negate(&self, number: Number, end: u32) -> Option<Number> {
        match number {
            Number::Int(i64::MIN) => self.retract(end).then_some(number),
            Number::Int(int) => Some(Number::Int(-int)),
            Number::Float(float) => Some(Number::Float(-float)),
        }
    }

    /// The arithmetic or bit operator written there, alone or before an `=`.
    pub(crate) fn operator(&self, start: u32, end: u32) -> Operator<BinaryOp> {
        let written = self.text(Span { start, end }).trim_end_matches('=');
        // Anything else is one of the dashes that the lexer has reported and taken for a minus.
        let op = BINARY_SYMBOLS
            .iter()
            .find(|entry| entry.0 == written)
            .map_or(BinaryOp::Sub, |entry| entry.1);
        Operator { op, span: Span { start, end } }
    }

    pub(crate) fn call(&self, callee: &'a Expr<'a>, arguments: &'a [Argument<'a>]) -> ExprKind<'a> {
        match callee.kind {
            ExprKind::Field { object, name } => {
                ExprKind::MethodCall { receiver: object, name, arguments }
            }
            _ => ExprKind::Call { callee, arguments },
        }
    }

    /// `m[(i, j)]` is `m[i, j]`.
    pub(crate) fn index(&self, object: &'a Expr<'a>, indices: Vec<&'a Expr<'a>>) -> ExprKind<'a> {
        match indices[0].bare().kind {
            ExprKind::Tuple(items @ [_, _, ..]) if indices.len() == 1 => {
                ExprKind::Index { object, indices: items }
            }
            _ => ExprKind::Index { object, indices: self.list(indices) },
        }
    }

    /// The method has the name under which the runtime looks for it.
    pub(crate) fn operator_method(
        &self,
        owner: &'a Name<'a>,
        symbol: &'a Name<'a>,
        function: &'a Function<'a>,
    ) -> StatementKind<'a> {
        let operation =
            match (self.operator(symbol.span.start, symbol.span.end).op, function.parameters) {
                (BinaryOp::Sub, [_]) => Operation::Unary(Neg),
                (op, _) => Operation::Binary(op),
            };
        let text =
            operation.method().expect("the grammar takes only operators that a struct can define");
        let name = self.node(Name { text, span: symbol.span, binding: Cell::new(None) });
        StatementKind::Method { owner, name, function }
    }

    pub(crate) fn literal(&self, start: u32, end: u32) -> ExprKind<'a> {
        let imaginary = literal::imaginary(self.text(Span { start, end }));
        imaginary.map_or_else(|| ExprKind::Number(self.number(start, end)), ExprKind::Imaginary)
    }

    pub(crate) fn number(&self, start: u32, end: u32) -> Number {
        let text = self.text(Span { start, end });
        literal::number(text).unwrap_or_else(|flaw| {
            self.report_flaw(start, flaw);
            Number::Int(if text.replace('_', "").parse() == Ok(i64::MIN.unsigned_abs()) {
                i64::MIN
            } else {
                0
            })
        })
    }

    /// A name as the bound of a type, where only `inf` may stand.
    pub(crate) fn infinity(&self, name: &Name) -> Number {
        if name.text != "inf" {
            let error = Diagnostic::error(format!(
                "the bound of a type must be a number or `inf`, not `{}`",
                name.text
            ));
            self.report(error.at(name.span));
            return Number::Float(f64::NAN);
        }
        Number::Float(f64::INFINITY)
    }

    pub(crate) fn string(&self, start: u32, end: u32) -> &'a str {
        self.unescape(start + 1, end - 1, false)
    }

    pub(crate) fn format_text(&self, start: u32, end: u32) -> &'a str {
        self.unescape(start, end, true)
    }

    fn unescape(&self, start: u32, end: u32, is_format: bool) -> &'a str {
        let text = self.text(Span { start, end });
        if !text.contains(['\\', '{', '}']) {
            return text;
        }
        let value =
            literal::unescape(text, is_format).map_err(|flaw| self.report_flaw(start, flaw));
        self.keep(&value.unwrap_or_default())
    }

    pub(crate) fn spec(&self, start: u32, end: u32) -> Spec {
        Spec::parse(self.text(Span { start, end })).unwrap_or_else(|message| {
            let help = "a format is `[[fill]align][+][0][width][,][.precision][f e g d x b %]`";
            self.report(Diagnostic::error(message).at(Span { start, end }).help(help));
            Spec::default()
        })
    }

    fn report_flaw(&self, literal_start: u32, flaw: Flaw) {
        let span = Span {
            start: literal_start + flaw.range.start as u32,
            end: literal_start + flaw.range.end as u32,
        };
        self.report(Diagnostic::error(flaw.message).at(span).help(flaw.help));
    }
}
