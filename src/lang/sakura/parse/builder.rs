//! What the grammar's actions call to make nodes.

use sinter_runtime::Value;

use crate::frontend::syntax;
use crate::lang::sakura::ast::*;
use crate::lang::sakura::lexer::Token;
use crate::source::{Diagnostic, Span};

pub(crate) type Builder<'a> = syntax::Builder<'a, Token>;

impl<'a> Builder<'a> {
    pub(crate) fn operator(&self, span: Span) -> Operator {
        // Anything else has been reported by the lexer, so the tree will not run.
        let known = OPERATORS.iter().find(|entry| entry.0 == self.text(span));
        known.map_or(Operator::And, |entry| entry.1)
    }

    pub(crate) fn sign(&self, sign: Span, operand: &'a Expr<'a>) -> ExprKind<'a> {
        match (self.text(sign), operand.kind) {
            ("+", _) => ExprKind::Prefix(Prefix::Plus, operand),
            (_, ExprKind::Constant(value)) if let Some(number) = value.as_float() => {
                ExprKind::Constant(Value::float(-number))
            }
            _ => ExprKind::Prefix(Prefix::Minus, operand),
        }
    }

    pub(crate) fn constant(&self, span: Span) -> Value {
        match self.text(span) {
            "NULL" => Value::NIL,
            text => Value::bool(text == "TRUE"),
        }
    }

    pub(crate) fn number(&self, span: Span) -> Value {
        Value::float(self.text(span).parse().unwrap_or_else(|_| {
            let help = "a number looks like `42`, `2.5` or `9e9`";
            self.report(Diagnostic::error("this is not a valid number").at(span).help(help));
            0.0
        }))
    }

    /// The escapes are Java's, so a character beyond `\uffff` is written as two.
    pub(crate) fn string(&self, span: Span) -> &'a str {
        let text = self.text(Span { start: span.start + 1, end: span.end - 1 });
        if !text.contains('\\') {
            return text;
        }
        let (mut units, mut rest) = (Vec::new(), text);
        while let Some((plain, escape)) = rest.split_once('\\') {
            units.extend(plain.encode_utf16());
            let Some((unit, length)) = escaped(escape) else {
                let start = span.end - 2 - escape.len() as u32;
                let end = start + 1 + escape.ceil_char_boundary(1) as u32;
                let help =
                    r#"the escapes are \n \t \r \b \f \" \' \\, \u with four digits, and octal"#;
                self.report(
                    Diagnostic::error("this escape is not valid")
                        .at(Span { start, end })
                        .help(help),
                );
                return "";
            };
            units.push(unit);
            rest = &escape[length..];
        }
        units.extend(rest.encode_utf16());
        self.keep(&String::from_utf16(&units).unwrap_or_else(|_| {
            self.report(Diagnostic::error("this string has half of a surrogate pair").at(span));
            String::new()
        }))
    }
}

/// The UTF-16 unit that the start of `text` stands for after a backslash, and the length of that start.
fn escaped(text: &str) -> Option<(u16, usize)> {
    let letter = text.chars().next()?;
    if let Some(index) = "ntrbf\"'\\".find(letter) {
        return Some((b"\n\t\r\x08\x0c\"'\\"[index].into(), 1));
    } else if letter == 'u' {
        let digits = text.get(1..5).filter(|digits| !digits.starts_with('+'))?;
        return Some((u16::from_str_radix(digits, 16).ok()?, 5));
    }
    let most = if letter <= '3' { 3 } else { 2 };
    let length = text.chars().take(most).take_while(|digit| digit.is_digit(8)).count();
    Some((u16::from_str_radix(&text[..length], 8).ok()?, length))
}
