//! Cuts source text into tokens. A token carries no value, only a span.
//!
//! What follows a command is a path, whose parts are plain text up to the next `/` or blank. A
//! `$(...)` in it holds ordinary tokens, and the path goes on after the `)`.

use logos::{Lexer, Logos};

use crate::frontend::syntax::{self, Terminal, lookalike};
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\r\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")] Name,
    #[regex(r"\.?[0-9]", finish_number)] Number,
    #[regex(r#""([^"\\]|\\(?s:.))*""#)] Str,
    #[regex("TRUE|FALSE|NULL", priority = 10)] Constant,
    /// A command that gives a value.
    #[regex("PATH|READ|EXISTS|ISDIR|ISFILE", priority = 20)] Command,
    #[regex("WRITE|APPEND|DELETE|MKDIRS?|COPY|MOVE|RENAME", priority = 20)] Change,

    #[token("break")] Break,
    #[token("continue")] Continue,
    #[token("else")] Else,
    #[token("for")] For,
    #[token("func")] Func,
    #[token("if")] If,
    #[token("in")] In,
    #[token("return")] Return,
    #[token("while")] While,

    #[token("$")] Dollar,
    #[token("%")] Percent,
    #[token("@")] At,
    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(";")] Semicolon,
    #[token("...")] Ellipsis,
    #[token("\n")] Newline,

    #[token("=")] Assign,
    #[token("|")] Or,
    #[token("&")] And,
    #[regex("[=!]=")] Equality,
    #[regex("[<>]=?")] Order,
    #[regex("[-+]")] Sign,
    #[regex("[*/]")] Product,
    #[token("!")] Bang,

    /// The `$(` that starts a path.
    OpenBase,
    /// A `/` in a path, and the plain text after it, if any.
    PathText,
    /// A string in a path, after its `/`.
    PathStr,
    /// A `$(` in a path, after its `/`.
    OpenPart,
    /// A newline or `;` that ends a statement. Made by `layout`.
    End,
    #[regex(r"&&|\|\||[-+*/]=|\+\+|//|\[|\]|'[^'\n]*'?")] Invalid,
    #[regex(r#""([^"\\]|\\(?s:.))*\\?"#)] Unterminated,
    Erased,
}

pub(crate) type Lexeme = syntax::Lexeme<Token>;

impl Terminal for Token {
    const NAME: Self = Token::Name;
    const OPEN_BRACE: Self = Token::OpenBrace;
    const CLOSE_BRACE: Self = Token::CloseBrace;
    const NEWLINE: Self = Token::Newline;
    const END: Self = Token::End;
    const INVALID: Self = Token::Invalid;
    const UNTERMINATED: Self = Token::Unterminated;
    const ERASED: Self = Token::Erased;
    const PAIRS: &[(Self, Self)] = &[
        (Token::OpenParen, Token::CloseParen),
        (Token::OpenBase, Token::CloseParen),
        (Token::OpenPart, Token::CloseParen),
        (Token::OpenBrace, Token::CloseBrace),
    ];
    const STRONG_CLOSERS: &[Self] = &[Token::CloseBrace];
    const STATEMENT_KEYWORDS: &[Self] =
        &[Token::If, Token::For, Token::While, Token::Func, Token::Return];
}

fn finish_number(lexer: &mut Lexer<Token>) {
    lexer.bump(syntax::rest_of_number(lexer.remainder()));
}

/// All the tokens of `file`, with every newline. It stops early if there are too many errors.
pub(super) fn scan(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Lexeme> {
    let lexer = Token::lexer(&file.text);
    let mut scanner = Scanner { file, lexer, lexemes: Vec::new(), open: Vec::new(), diagnostics };
    while !scanner.diagnostics.is_full() && scanner.token() {}
    scanner.lexemes
}

struct Scanner<'a> {
    file: &'a SourceFile,
    lexer: Lexer<'a, Token>,
    lexemes: Vec<Lexeme>,
    /// The round brackets that are open.
    open: Vec<Token>,
    diagnostics: &'a mut Diagnostics,
}

impl Scanner<'_> {
    /// Takes the next token, and any path that it starts or resumes. False at the end.
    fn token(&mut self) -> bool {
        let Some(token) = self.lexer.next() else { return false };
        let (text, span) = (self.lexer.slice(), self.file.span(self.lexer.span()));
        let has_sigil = |last: &Lexeme| {
            matches!(last.token, Token::Dollar | Token::Percent | Token::At)
                && last.span.end == span.start
        };
        let token = match token {
            Ok(Token::Change) if self.lexemes.last().is_some_and(has_sigil) => Token::Command,
            Ok(Token::Change) => {
                let error =
                    Diagnostic::error(format!("`{text}` changes files, which is not supported"));
                let help =
                    "the commands that run are `PATH`, `READ`, `EXISTS`, `ISDIR` and `ISFILE`";
                self.diagnostics.push(error.at(span).help(help));
                let rest = self.lexer.remainder();
                self.lexer.bump(rest.find('\n').unwrap_or(rest.len()));
                Token::Invalid
            }
            Ok(Token::Unterminated) => {
                self.diagnostics.push(syntax::unclosed_string(self.file, span));
                Token::Unterminated
            }
            Ok(Token::Invalid) => self.foreign_syntax(text, span),
            Ok(token) => token,
            Err(()) => {
                self.diagnostics.push(lookalike::reject(&mut self.lexer, span));
                Token::Invalid
            }
        };
        self.lexemes.push(Lexeme { token, span });
        match token {
            Token::Command => self.path(),
            Token::OpenParen => self.open.push(token),
            Token::CloseParen if self.open.pop().is_some_and(|it| it != Token::OpenParen) => {
                self.parts()
            }
            _ => {}
        }
        true
    }

    /// Makes a token of the next `length` bytes.
    fn take(&mut self, token: Token, length: usize) {
        let start = self.lexer.span().end;
        self.lexer.bump(length);
        self.lexemes.push(Lexeme { token, span: self.file.span(start..start + length) });
        self.open.extend(token.closer().map(|_| token));
    }

    fn path(&mut self) {
        let rest = self.lexer.remainder();
        let path = rest.trim_start_matches(|c: char| c != '\n' && c.is_whitespace());
        self.lexer.bump(rest.len() - path.len());
        if path.starts_with("$(") {
            return self.take(Token::OpenBase, 2);
        } else if let Some(name) = path.strip_prefix('@') {
            self.take(Token::At, 1);
            let length =
                name.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(name.len());
            if length > 0 {
                self.take(Token::Name, length);
            }
        }
        self.parts();
    }

    fn parts(&mut self) {
        while let Some(part) = self.lexer.remainder().strip_prefix('/') {
            if part.starts_with("$(") {
                self.lexer.bump(1);
                return self.take(Token::OpenPart, 2);
            }
            let mut quoted = Token::lexer(part);
            if part.starts_with('"') && quoted.next() == Some(Ok(Token::Str)) {
                self.lexer.bump(1);
                self.take(Token::PathStr, quoted.span().end);
                continue;
            }
            let is_inline = !self.open.is_empty();
            let ends = |c: char| {
                c.is_whitespace() || "/;\"".contains(c) || (is_inline && ",)".contains(c))
            };
            self.take(Token::PathText, 1 + part.find(ends).unwrap_or(part.len()));
        }
    }

    /// Reports a token from another language, and gives the one that has the same meaning here.
    fn foreign_syntax(&mut self, text: &str, span: Span) -> Token {
        let (help, meant) = match text {
            "&&" => ("write `&`", Token::And),
            "||" => ("write `|`", Token::Or),
            "//" => ("a comment starts with `#`", Token::Invalid),
            "[" | "]" => {
                ("make an iterable with `list(...)`, and go through it with `for`", Token::Invalid)
            }
            _ if text.starts_with('\'') => ("write a string in double quotes", Token::Invalid),
            _ => ("write the assignment out: `x = x + 1`", Token::Invalid),
        };
        let shown = &text[..text.floor_char_boundary(40)];
        self.diagnostics
            .push(Diagnostic::error(format!("unexpected `{shown}`")).at(span).help(help));
        meant
    }
}
