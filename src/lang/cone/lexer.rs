//! Cuts source text into tokens, with every line end: `parse/layout.rs` decides what those mean.

use logos::{FilterResult, Lexer, Logos};

use crate::frontend::syntax::{self, Terminal, finish_quoted, lookalike};
use crate::source::{Diagnostic, Diagnostics, SourceFile};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"//[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex(r"[\p{XID_Start}_$][\p{XID_Continue}$]*")]
    #[regex(r"`[^`\n]+`")]
    Name,
    #[regex("[0-9]", finish_number)] Number,
    #[regex(r"'([^'\\\n]|\\[^\n][0-9a-fA-F]*)'u?")] Character,
    #[token("\"", |lexer| if finish_quoted(lexer) { Token::Text } else { Token::Unterminated })] Text,
    #[regex(r"&\[\] *u8")] TextType,

    #[token("and")] #[token("&&")] And,
    #[token("break")] Break,
    #[token("continue")] Continue,
    #[token("elif")] Elif,
    #[token("else")] Else,
    #[token("extern")] Extern,
    #[token("false")] False,
    #[token("fn")] Fn,
    #[token("if")] If,
    #[regex("imm|const")] Imm,
    #[token("import")] Import,
    /// A request that the JIT does not need.
    #[token("inline")] Inline,
    #[token("into")] Into,
    #[token("mut")] Mut,
    #[token("not")] #[token("!")] Not,
    #[token("or")] #[token("||")] Or,
    #[token("return")] Return,
    #[token("true")] True,
    #[token("while")] While,
    /// The start of a part of Cone that is left out.
    #[regex("as|each|enum|include|macro|match|mod|struct|trait|typedef|union|with|::|<-|'[a-zA-Z]+")] Unsupported,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("::*")] Everything,
    #[token(";")] End,
    #[token("\n")] Newline,

    #[regex("[=!<>]=|<|>")] Comparison,
    #[token("|")] Pipe,
    #[token("^")] Caret,
    #[token("&")] Ampersand,
    #[regex("<<|>>")] Shift,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[token("*")] Star,
    #[regex("[/%]")] Division,
    #[token("~")] Tilde,
    #[regex(r"\+\+|--")] Step,
    #[token("=")] Assign,
    #[regex(r"([-+*/%|^&]|<<|>>)=")] Update,

    /// An `if` after its statement. Made by `layout`.
    Guard,
    /// Goes before a `{` that follows no heading. Made by `layout`.
    Bare,
    /// Something already reported. The grammar accepts it nowhere.
    #[token("/*", finish_comment)]
    Invalid,
    Unterminated,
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
        (Token::OpenBracket, Token::CloseBracket),
        (Token::OpenBrace, Token::CloseBrace),
    ];
    const STRONG_CLOSERS: &[Self] = &[Token::CloseBrace];
    const STATEMENT_KEYWORDS: &[Self] = &[Token::Fn, Token::While, Token::Return];
}

impl Token {
    /// Whether it can only stand between two operands.
    pub(super) fn is_infix(self) -> bool {
        use Token::*;
        matches!(
            self,
            And | Or | Comparison | Pipe | Caret | Ampersand | Shift | Plus | Star | Division
        ) || matches!(self, Into | Assign | Update | Comma | Dot)
    }

    /// Whether a statement cannot end with it, and so goes on past a line end.
    pub(super) fn wants_more(self) -> bool {
        self.is_infix() || matches!(self, Token::Minus | Token::Not | Token::Tilde)
    }
}

/// Takes in all that looks like part of a number, so that `12ab` is one bad token and not two good ones.
/// The point in `4.max(5)` is no part of it, but that in `4.` is.
fn finish_number(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder().as_bytes();
    let is_decimal = !matches!(rest.first(), Some(b'x' | b'X'));
    let belongs = |&index: &usize| match (rest[index], rest.get(index + 1).copied().unwrap_or(b' '))
    {
        (b'.', next) => is_decimal && !next.is_ascii_alphabetic() && next != b'.',
        (b'+' | b'-', next) => {
            is_decimal && next.is_ascii_digit() && matches!(rest[..index], [.., b'e' | b'E'])
        }
        (byte, _) => byte == b'_' || byte.is_ascii_alphanumeric(),
    };
    lexer.bump((0..rest.len()).take_while(belongs).count());
}

/// Skips a block comment, and those in it. One that is never closed is invalid.
fn finish_comment(lexer: &mut Lexer<Token>) -> FilterResult<(), ()> {
    let (rest, mut depth, mut length) = (lexer.remainder().as_bytes(), 1usize, 0);
    while depth > 0 && length < rest.len() {
        (depth, length) = match rest[length..] {
            [b'/', b'*', ..] => (depth + 1, length + 2),
            [b'*', b'/', ..] => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    lexer.bump(length);
    if depth == 0 { FilterResult::Skip } else { FilterResult::Emit(()) }
}

/// All the tokens of `file`. Text that is none is reported.
pub(super) fn scan(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Lexeme> {
    let lexemes = syntax::scan(file, Token::Invalid);
    let mut reported_line = None;
    for &Lexeme { token, span } in &lexemes {
        let is_faulty =
            matches!(token, Token::Invalid | Token::Unterminated) && !diagnostics.is_full();
        if !is_faulty || reported_line.replace(file.line(span)) == Some(file.line(span)) {
            continue;
        }
        let error = |message| Diagnostic::error(message).at(span);
        diagnostics.push(match file.slice(span).chars().next().unwrap_or_default() {
            '"' => syntax::unclosed_string(file, span),
            '/' => error("this comment is never closed").help("end it with `*/`"),
            '#' => error("unexpected `#`").help("a comment starts with `//`"),
            '\'' => error("this character is never closed").help("a string has double quotes"),
            '?' => error("option types are not supported"),
            other => lookalike::unexpected_character(other, span),
        });
    }
    lexemes
}
