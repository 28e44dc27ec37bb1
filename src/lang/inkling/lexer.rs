//! The tokens of Inkling. Line ends mean nothing to it, except that they end comments.
//!
//! Text that is no token is reported only if the parser comes to it, so a training block may hold
//! anything whose brackets pair up.

use logos::Logos;

use crate::frontend::syntax::{self, Terminal, finish_quoted};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex("[A-Za-z_][A-Za-z0-9_]*")]
    #[token("`", finish_quoted)]
    Name,
    #[regex(r"([0-9]+(\.[0-9]+)?|\.[0-9]+)([eEf][-+]?[0-9]+)?")] Numeral,
    #[token("\"", |lexer| if finish_quoted(lexer) { Token::Text } else { Token::Unterminated })] Text,

    #[token("and")] And,
    #[token("const")] Const,
    #[token("else")] Else,
    #[token("false")] False,
    #[token("function")] Function,
    #[token("if")] If,
    #[token("inkling")] Inkling,
    #[token("not")] Not,
    #[token("number")] Number,
    #[token("or")] Or,
    #[token("return")] Return,
    #[token("string")] String,
    #[token("true")] True,
    #[token("type")] Type,
    #[token("using")] Using,
    #[token("var")] Var,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(".")] Dot,
    #[token("..")] Through,
    #[token("=")] Assign,
    #[token("\n")] Newline,

    #[regex("==|!=")] Equality,
    #[token("<")] Less,
    #[token("<=")] LessEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterEqual,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[regex("[*/%]")] Product,
    #[token("**")] Power,

    /// Says that an expression follows, in place of a declaration. Made by `parse`.
    Prompt,
    /// A bracket with no partner, already reported.
    Unpaired,
    /// A string with no closing quote.
    Unterminated,
    #[regex(r"&&|\|\||[-+*/]=|//[^\n]*|'[^'\n]*'?", allow_greedy = true)]
    Invalid,
}

pub(crate) type Lexeme = syntax::Lexeme<Token>;

impl Terminal for Token {
    const NAME: Self = Token::Name;
    const OPEN_BRACE: Self = Token::OpenBrace;
    const CLOSE_BRACE: Self = Token::CloseBrace;
    const NEWLINE: Self = Token::Newline;
    const END: Self = Token::Newline;
    const INVALID: Self = Token::Unpaired;
    const UNTERMINATED: Self = Token::Unterminated;
    const ERASED: Self = Token::Unpaired;
    const PAIRS: &'static [(Self, Self)] = &[
        (Token::OpenParen, Token::CloseParen),
        (Token::OpenBracket, Token::CloseBracket),
        (Token::OpenBrace, Token::CloseBrace),
    ];
    const STRONG_CLOSERS: &'static [Self] = &[Token::CloseBrace];
    const STATEMENT_KEYWORDS: &'static [Self] =
        &[Token::Const, Token::Function, Token::If, Token::Return, Token::Type, Token::Var];
}
