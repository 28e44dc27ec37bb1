//! Between the lexer and the grammar: turns indentation into braces, and line ends into `;`.
//!
//! ```text
//! fn f(x i32) i32           fn f(x i32) i32 {
//!     return 0 if x < 0         return 0 GUARD x < 0;
//!     if x > 9: 9       =>      if x > 9 { 9 }
//!     else: x                   else { x } }
//! ```
//!
//! Brackets have been paired already. A token that is made here has an empty span, or that of the
//! `:` or line end that it stands for, so the tokens stay in source order.

use std::cmp::Ordering;

use crate::frontend::syntax::Terminal;
use crate::lang::cone::lexer::{Lexeme, Token};
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

#[derive(Clone, Copy, PartialEq)]
enum Enclosure<'a> {
    /// The file, or real braces.
    Braces,
    /// Round or square brackets, in which a line end is only a space.
    Brackets,
    /// The lines with at least this indentation.
    Indented(&'a str),
    /// The rest of the line after a `:`.
    Line,
}

struct Level<'a> {
    enclosure: Enclosure<'a>,
    /// The indentation of the line on which the current statement began.
    statement: &'a str,
    /// The headings whose blocks are still to come.
    headings: Vec<Heading<'a>>,
}

#[derive(Clone, Copy)]
struct Heading<'a> {
    indentation: &'a str,
    /// Its `:`, if that ended the line.
    colon: Option<Span>,
    /// Where it is in the output, if it is the `if` of `return if`: a guard, unless a block comes.
    doubtful_guard: Option<usize>,
}

struct Layout<'a, 'd> {
    output: Vec<Lexeme>,
    current: Level<'a>,
    outer: Vec<Level<'a>>,
    /// That of the current line.
    indentation: &'a str,
    diagnostics: &'d mut Diagnostics,
}

pub(super) fn mark_blocks(
    lexemes: &[Lexeme],
    file: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> Vec<Lexeme> {
    let indentation_at = |offset: usize| {
        let line = &file.text[offset..];
        &line
            [..line.len() - line.trim_start_matches(|c: char| c != '\n' && c.is_whitespace()).len()]
    };
    let indentation = indentation_at(0);
    let current =
        Level { enclosure: Enclosure::Braces, statement: indentation, headings: Vec::new() };
    let mut layout =
        Layout { output: Vec::new(), current, outer: Vec::new(), indentation, diagnostics };
    let mut line_end = None;
    for (index, &lexeme) in lexemes.iter().enumerate() {
        if lexeme.token == Token::Newline {
            line_end.get_or_insert(lexeme.span);
            layout.indentation = indentation_at(file.range(lexeme.span).end);
            continue;
        } else if let Some(line_end) = line_end.take() {
            layout.start_line(lexeme, line_end);
        }
        layout.accept(lexeme, lexemes.get(index + 1).map_or(Token::Newline, |next| next.token));
    }
    layout.close_while(|_| true);
    layout.drop_headings();
    layout.output
}

impl<'a> Layout<'a, '_> {
    fn last(&self) -> Token {
        self.output.last().map_or(Token::End, |lexeme| lexeme.token)
    }

    fn push(&mut self, token: Token, span: Span) {
        self.output.push(Lexeme { token, span });
    }

    fn is_between_statements(&self) -> bool {
        matches!(self.last(), Token::End | Token::OpenBrace)
    }

    fn open(&mut self, enclosure: Enclosure<'a>) {
        let level = Level { enclosure, statement: self.indentation, headings: Vec::new() };
        self.outer.push(std::mem::replace(&mut self.current, level));
    }

    fn open_block(&mut self, enclosure: Enclosure<'a>, span: Span) {
        self.current.headings.pop();
        self.push(Token::OpenBrace, span);
        self.open(enclosure);
    }

    fn close(&mut self) {
        self.drop_headings();
        if let Some(outer) = self.outer.pop() {
            self.current = outer;
        }
    }

    /// Closes blocks that have no braces of their own, for as long as `is_over` says.
    fn close_while(&mut self, is_over: impl Fn(Enclosure) -> bool) -> bool {
        let before = self.outer.len();
        while matches!(self.current.enclosure, Enclosure::Indented(_) | Enclosure::Line)
            && is_over(self.current.enclosure)
        {
            self.close();
            self.push(Token::CloseBrace, self.after_last());
        }
        self.outer.len() < before
    }

    fn after_last(&self) -> Span {
        self.output
            .last()
            .map_or(Span::default(), |last| Span { start: last.span.end, ..last.span })
    }

    /// No block is coming for the headings that still wait.
    fn drop_headings(&mut self) {
        for heading in std::mem::take(&mut self.current.headings) {
            if let Some(colon) = heading.colon {
                let error = Diagnostic::error("expected a block after this `:`").at(colon);
                self.diagnostics.push(error.help("indent its lines further than this one"));
                self.push(Token::Invalid, self.after_last());
            } else if let Some(index) = heading.doubtful_guard {
                self.output[index].token = Token::Guard;
            }
        }
    }

    fn end_statement(&mut self, span: Span) {
        self.drop_headings();
        if !self.is_between_statements() {
            self.push(Token::End, span);
        }
    }

    /// How the current line's indentation compares with `other`.
    fn compare(&self, other: &str) -> Ordering {
        self.indentation.len().cmp(&other.len())
    }

    /// Deals with the line end before `first`, which starts a line.
    fn start_line(&mut self, first: Lexeme, line_end: Span) {
        if self.last().wants_more() {
            return;
        }
        self.require_comparable(first.span);
        let width = self.indentation.len();
        let has_closed = self.close_while(|enclosure| match enclosure {
            Enclosure::Indented(level) => width < level.len(),
            _ => true,
        });
        let is_deeper = self.compare(self.current.statement).is_gt();
        let in_brackets = self.current.enclosure == Enclosure::Brackets;
        match (self.current.headings.last().copied(), first.token) {
            (Some(_), Token::OpenBrace) | (None, Token::Else | Token::Elif) => {}
            (Some(Heading { colon: None, .. }), token)
                if token.is_infix() || token == Token::Colon => {}
            (Some(heading), token)
                if self.compare(heading.indentation).is_gt() && !token.is_closer() =>
            {
                let start = Span { end: first.span.start, ..first.span };
                self.open_block(Enclosure::Indented(self.indentation), start);
            }
            (_, token) if in_brackets || token.is_closer() => {}
            _ if is_deeper && has_closed && self.last() == Token::CloseBrace => {
                let error = Diagnostic::error("the indentation of this line matches no block");
                self.diagnostics
                    .push(error.at(first.span).help("line it up with an earlier statement"));
                self.end_statement(line_end);
            }
            (_, Token::Minus | Token::OpenParen | Token::OpenBracket) if is_deeper => {}
            (_, token) if token.is_infix() && (is_deeper || token != Token::Star) => {}
            _ => self.end_statement(line_end),
        }
    }

    /// Where indentation matters, that of one line must start with that of the other.
    fn require_comparable(&mut self, span: Span) {
        let other = match (self.current.headings.last(), self.current.enclosure) {
            (Some(heading), _) => heading.indentation,
            (None, Enclosure::Indented(level)) => level,
            _ => return,
        };
        if !self.indentation.starts_with(other) && !other.starts_with(self.indentation) {
            let error = Diagnostic::error("the indentation of this line mixes tabs and spaces");
            self.diagnostics.push(
                error.at(span).help("indent it with the same characters as the lines before"),
            );
        }
    }

    fn expect_block(&mut self, doubtful_guard: Option<usize>) {
        self.current.headings.push(Heading {
            indentation: self.indentation,
            colon: None,
            doubtful_guard,
        });
    }

    fn accept(&mut self, Lexeme { mut token, span }: Lexeme, next: Token) {
        use Token::*;
        let start = Span { end: span.start, ..span };
        let starts_statement = matches!(
            token,
            Name | If | While | Fn | Imm | Mut | Return | Break | Continue | Extern
        );
        let is_free =
            self.current.enclosure != Enclosure::Brackets && self.current.headings.is_empty();
        if self.last() == CloseBrace && starts_statement && is_free {
            self.end_statement(start);
        }
        if self.is_between_statements() {
            self.current.statement = self.indentation;
        }
        match token {
            Inline => return,
            End => return self.end_statement(span),
            Colon => return self.colon(span, next),
            OpenParen | OpenBracket => self.open(Enclosure::Brackets),
            OpenBrace => {
                if self.current.headings.is_empty() {
                    self.push(Bare, start);
                }
                return self.open_block(Enclosure::Braces, span);
            }
            CloseParen | CloseBracket | CloseBrace => {
                self.close_while(|_| true);
                self.close();
            }
            // It ends the `else: 2` of `f(if c: 1 else: 2, 3)`.
            Comma if self.outer.last().is_some_and(|it| it.enclosure == Enclosure::Brackets) => {
                self.close_while(|enclosure| enclosure == Enclosure::Line);
            }
            Else | Elif => {
                if self.last() != CloseBrace && self.current.enclosure == Enclosure::Line {
                    self.close();
                    self.push(CloseBrace, self.after_last());
                }
                self.expect_block(None);
            }
            If => match self.last() {
                Else => {
                    self.output.pop();
                    token = Elif;
                }
                Name | Number | Character | Text | True | False | CloseParen | CloseBracket
                | Step | Break | Continue => token = Guard,
                last => self.expect_block((last == Return).then_some(self.output.len())),
            },
            Extern if matches!(next, Fn | Imm | Mut) => {}
            Unsupported if !self.is_between_statements() => {}
            Fn | While | Extern | Unsupported => self.expect_block(None),
            _ => {}
        }
        self.push(token, span);
    }

    fn colon(&mut self, span: Span, next: Token) {
        match (self.current.headings.last_mut(), next) {
            (None, _) => self.push(Token::Colon, span),
            (Some(_), Token::OpenBrace) => {}
            (Some(heading), Token::Newline) => heading.colon = Some(span),
            (Some(_), _) => self.open_block(Enclosure::Line, span),
        }
    }
}
