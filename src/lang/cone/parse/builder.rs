//! What the grammar's actions call to make nodes. Positions are the offsets that the parser gives.

use std::cell::Cell;

use super::literal;
use crate::frontend::syntax;
use crate::lang::cone::ast::*;
use crate::lang::cone::lexer::Token;
use crate::lang::cone::types::Scalar;
use crate::source::{Diagnostic, Span};

/// The places of the names in expressions, and of the values after a `return`.
#[derive(Default)]
pub(crate) struct Notes {
    pub(super) mentions: Vec<Span>,
    pub(super) returns: Vec<Span>,
}

pub(crate) type Builder<'a> = syntax::Builder<'a, Token, Notes>;

impl<'a> Builder<'a> {
    fn refuse(&self, span: Span, (message, help): (&str, &str)) -> ExprKind<'a> {
        self.report(Diagnostic::error(message).at(span).help(help));
        ExprKind::Faulty
    }

    pub(crate) fn expr(&self, start: u32, kind: ExprKind<'a>, end: u32) -> &'a Expr<'a> {
        self.node(Expr {
            kind,
            span: Span { start, end },
            ty: Cell::new(None),
            is_dropped: Cell::new(false),
        })
    }

    pub(crate) fn name(&self, start: u32, end: u32) -> &'a Name<'a> {
        let span = Span { start, end };
        self.node(Name { text: self.text(span).trim_matches('`'), span, binding: Cell::new(None) })
    }

    pub(crate) fn mention(&self, name: &'a Name<'a>) -> ExprKind<'a> {
        self.notes.borrow_mut().mentions.push(name.span);
        ExprKind::Name(name)
    }

    /// One item as it is, or several under a node of the given kind.
    pub(crate) fn join(
        &self,
        (start, items, end): (u32, Vec<&'a Expr<'a>>, u32),
        kind: fn(&'a [&'a Expr<'a>]) -> ExprKind<'a>,
    ) -> &'a Expr<'a> {
        if let [only] = items[..] { only } else { self.expr(start, kind(self.list(items)), end) }
    }

    pub(crate) fn returning(&self, value: Option<&'a Expr<'a>>) -> StatementKind<'a> {
        self.notes.borrow_mut().returns.extend(value.map(|value| value.span));
        StatementKind::Return(value)
    }

    /// `statement if condition`
    pub(crate) fn guarded(
        &self,
        statement: Statement<'a>,
        condition: &'a Expr<'a>,
    ) -> StatementKind<'a> {
        let span = statement.span;
        let body = self.node(Block { statements: self.list(vec![statement]), span });
        let kind = ExprKind::If { branches: self.list(vec![(condition, body)]), otherwise: None };
        StatementKind::Expr(self.expr(span.start, kind, condition.span.end))
    }

    /// `*u8` and `&u8` are how C's strings are declared.
    pub(crate) fn pointer_type(&self, start: u32, name: &Name) -> Annotation<'a> {
        if name.text != "u8" {
            self.refuse(Span { start, ..name.span }, super::hints::REFERENCES);
        }
        Annotation::Text
    }

    pub(crate) fn literal(&self, start: u32, end: u32) -> ExprKind<'a> {
        let span = Span { start, end };
        let literal = match self.text(span) {
            text @ ("true" | "false") => Ok(Literal::Bool(text == "true")),
            text if text.starts_with('\'') => literal::character(text),
            text if text.starts_with('"') => {
                literal::unescape(&text[1..text.len() - 1]).map(|it| Literal::Text(self.keep(&it)))
            }
            text => literal::number(text),
        };
        literal.map_or_else(|flaw| self.refuse(span, flaw), ExprKind::Literal)
    }

    /// A minus sign is made part of the number that it precedes.
    pub(crate) fn negate(&self, operand: &'a Expr<'a>) -> ExprKind<'a> {
        match operand.kind {
            ExprKind::Literal(Literal::Int {
                value,
                suffix: suffix @ (None | Some(Scalar::Signed(_))),
                ..
            }) => ExprKind::Literal(Literal::Int { value: -value, suffix, is_hexadecimal: false }),
            ExprKind::Literal(Literal::Float(value, ty)) => {
                ExprKind::Literal(Literal::Float(-value, ty))
            }
            _ => ExprKind::Unary(UnaryOp::Minus, operand),
        }
    }

    pub(crate) fn operator(&self, start: u32, end: u32) -> Operator {
        let span = Span { start, end };
        let op = match self.text(span) {
            "==" => Op::Compare(Comparison::Eq),
            "!=" => Op::Compare(Comparison::Ne),
            "<" => Op::Compare(Comparison::Lt),
            "<=" => Op::Compare(Comparison::Le),
            ">" => Op::Compare(Comparison::Gt),
            ">=" => Op::Compare(Comparison::Ge),
            // The first character tells these apart, alone, doubled or before an `=`.
            text => Op::Arithmetic(match text.as_bytes()[0] {
                b'+' => BinaryOp::WrappingAdd,
                b'-' => BinaryOp::WrappingSub,
                b'*' => BinaryOp::WrappingMul,
                b'/' => BinaryOp::Quot,
                b'%' => BinaryOp::Rem,
                b'&' => BinaryOp::BitAnd,
                b'|' => BinaryOp::BitOr,
                b'^' => BinaryOp::BitXor,
                b'<' => BinaryOp::Shl,
                _ => BinaryOp::Shr,
            }),
        };
        Operator { op, span, ty: Cell::new(None) }
    }

    fn target(&self, expr: &Expr<'a>) -> Option<&'a Name<'a>> {
        match expr.kind {
            ExprKind::Name(name) => return Some(name),
            ExprKind::Faulty => {}
            _ => {
                _ = self.refuse(
                    expr.span,
                    ("only a variable can be assigned", "to compare, write `==`"),
                )
            }
        }
        None
    }

    pub(crate) fn assign(&self, left: &'a Expr<'a>, value: &'a Expr<'a>) -> ExprKind<'a> {
        let targets = if let ExprKind::Tuple(items) = left.kind { items } else { &[left] };
        let names: Option<_> = targets.iter().map(|target| self.target(target)).collect();
        names.map_or(ExprKind::Faulty, |names| ExprKind::Assign(self.list(names), value))
    }

    /// With no `value`, it is `++` or `--`.
    pub(crate) fn update(
        &self,
        target: &Expr<'a>,
        operator: Operator,
        value: Option<&'a Expr<'a>>,
        gives_old: bool,
    ) -> ExprKind<'a> {
        let one = ExprKind::Literal(Literal::Int { value: 1, suffix: None, is_hexadecimal: false });
        let value = value.unwrap_or_else(|| self.expr(operator.span.start, one, operator.span.end));
        let Some(target) = self.target(target) else { return ExprKind::Faulty };
        ExprKind::Update { target, operator: self.node(operator), value, gives_old }
    }

    pub(crate) fn call(&self, callee: &'a Expr<'a>, arguments: &'a [&'a Expr<'a>]) -> ExprKind<'a> {
        match callee.kind {
            ExprKind::Name(name) => ExprKind::Call(name, arguments),
            ExprKind::Method(name, receiver @ [_]) => {
                ExprKind::Method(name, self.list([receiver, arguments].concat()))
            }
            ExprKind::Faulty => ExprKind::Faulty,
            _ => self.refuse(
                callee.span,
                ("only a function can be called", "is an operator missing before the `(`?"),
            ),
        }
    }

    pub(crate) fn index(&self, object: &'a Expr<'a>, value: &'a Expr<'a>) -> ExprKind<'a> {
        match object.kind {
            ExprKind::Name(name) if Scalar::named(name.text).is_some() => {
                ExprKind::Convert(value, Annotation::Named(name))
            }
            _ => self.refuse(
                object.span,
                (
                    "arrays, structs and generics are not supported",
                    "square brackets can only convert a number, as in `f64[n]`",
                ),
            ),
        }
    }

    pub(crate) fn member(&self, object: &'a Expr<'a>, name: &'a Name<'a>) -> ExprKind<'a> {
        match (&object.kind, name.text) {
            (ExprKind::Name(Name { text: "Float", .. }), "pi" | "Pi") => {
                ExprKind::Literal(Literal::Pi)
            }
            (ExprKind::Name(Name { text: "Float", .. }), _) => {
                self.refuse(name.span, ("`Float` has no such member", "it has only `pi`"))
            }
            _ => ExprKind::Method(name, self.list(vec![object])),
        }
    }

    pub(crate) fn item(&self, tuple: &'a Expr<'a>, position: &Name) -> ExprKind<'a> {
        match position.text.parse() {
            Ok(position) => ExprKind::Item(tuple, position),
            Err(_) => {
                self.refuse(position.span, ("this is not a position", "write `pair.0` or `pair.1`"))
            }
        }
    }
}
