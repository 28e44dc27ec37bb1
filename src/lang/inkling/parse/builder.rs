//! What the grammar's actions call to make nodes. Positions are the offsets that the parser gives.

use crate::frontend::syntax;
use crate::lang::inkling::ast::*;
use crate::lang::inkling::lexer::Token;
use crate::source::{Diagnostic, Span};

/// The names that a declaration uses, which decide when it can be checked.
#[derive(Default)]
pub(crate) struct Mentions<'a> {
    pub(crate) all: Vec<Name<'a>>,
    pub(crate) called: Vec<Name<'a>>,
}

pub(crate) type Builder<'a> = syntax::Builder<'a, Token, Mentions<'a>>;

impl<'a> Builder<'a> {
    pub(crate) fn mention(&self, name: Name<'a>) -> ExprKind<'a> {
        self.notes.borrow_mut().all.push(name);
        ExprKind::Name(name)
    }

    pub(crate) fn call(&self, callee: &'a Expr<'a>, arguments: &'a [&'a Expr<'a>]) -> ExprKind<'a> {
        if let ExprKind::Name(name) = callee.kind {
            self.notes.borrow_mut().called.push(name);
        }
        ExprKind::Call(callee, arguments)
    }

    /// A name or a string, with its quotes and escapes undone.
    pub(crate) fn unquoted(&self, start: u32, end: u32) -> Name<'a> {
        let span = Span { start, end };
        let text = self.text(span);
        if !text.starts_with(['"', '`']) {
            return Name { text, span };
        }
        let mut characters = text[1..text.len() - 1].chars();
        let unescaped = std::iter::from_fn(|| match characters.next()? {
            '\\' => characters.next().map(|escaped| match escaped {
                'n' => '\n',
                'r' => '\r',
                't' => '\t',
                itself => itself,
            }),
            plain => Some(plain),
        });
        Name { text: self.keep(&String::from_iter(unescaped)), span }
    }

    pub(crate) fn number(&self, start: u32, end: u32) -> f64 {
        let span = Span { start, end };
        let number = self.text(span).replace('f', "e").parse().ok();
        number.filter(|number: &f64| number.is_finite()).unwrap_or_else(|| {
            let error = Diagnostic::error("this number is too large").at(span);
            self.report(error.help("the largest is about 1.8e308"));
            1.0
        })
    }

    pub(crate) fn expect_step(&self, word: Name) {
        if word.text != "step" {
            let message = format!("expected `step` or `>`, found `{}`", word.text);
            self.report(Diagnostic::error(message).at(word.span));
        }
    }

    pub(crate) fn operator(&self, start: u32, end: u32) -> Operator {
        let span = Span { start, end };
        let op = match self.text(span) {
            "and" => Op::And,
            "or" => Op::Or,
            "==" => Op::Compare(Comparison::Eq),
            "!=" => Op::Compare(Comparison::Ne),
            "<" => Op::Compare(Comparison::Lt),
            "<=" => Op::Compare(Comparison::Le),
            ">" => Op::Compare(Comparison::Gt),
            ">=" => Op::Compare(Comparison::Ge),
            "+" => Op::Arithmetic(BinaryOp::Add),
            "-" => Op::Arithmetic(BinaryOp::Sub),
            "*" => Op::Arithmetic(BinaryOp::Mul),
            "/" => Op::Arithmetic(BinaryOp::Div),
            "%" => Op::Arithmetic(BinaryOp::Mod),
            _ => Op::Arithmetic(BinaryOp::Pow),
        };
        Operator { op, span }
    }
}
