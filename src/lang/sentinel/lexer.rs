//! Cuts source text into tokens. A token carries no value, only a span.

use logos::{Lexer, Logos};

use crate::frontend::syntax::{self, Terminal, lookalike};
use crate::source::{Diagnostic, Diagnostics, SourceFile};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\r\x0b\x0c\p{Zs}]+")]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")] Name,
    #[regex(r"\.?[0-9]", finish_number)] Number,
    #[regex(r#""([^"\\\n]|\\[^\n])*""#)] #[regex("`[^`]*`")] Str,
    #[regex("true|false|null|undefined", priority = 10)] Constant,

    #[regex("all|any|filter|map", priority = 10)] Quantifier,
    #[token("and")] And,
    #[token("as")] As,
    #[token("break")] Break,
    #[token("case")] Case,
    #[token("continue")] Continue,
    #[token("default")] Default,
    #[token("else")] Else,
    #[token("empty")] Empty,
    #[token("for")] For,
    #[token("func")] Func,
    #[token("if")] If,
    #[token("import")] Import,
    #[token("is")] Is,
    #[regex("contains|in|matches", priority = 10)] Relation,
    #[token("not")] Not,
    #[regex("or|xor", priority = 10)] Or,
    #[token("param")] Param,
    #[token("return")] Return,
    #[token("rule")] Rule,
    #[token("when")] When,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token(".")] Dot,
    #[token("\n")] Newline,

    #[regex("[=!<>]=|<|>")] Comparison,
    #[regex("[-+]")] Sign,
    #[regex("[*/%]")] Product,
    #[token("!")] Bang,
    #[token("=")] Assign,
    #[regex("[-+*/%]=")] Update,

    #[regex(r"(#|//)[^\n]*", allow_greedy = true)] #[token("/*", finish_comment)] Comment,

    /// `layout` makes this and the next five. This one is a newline or `;` that ends a statement.
    End,
    /// The braces of a map, a rule or a quantifier, which hold no statements.
    OpenCurly,
    CloseCurly,
    IsNot,
    /// The name `defined`, after `is`.
    Defined,
    /// The `else` of a `case`.
    Otherwise,

    #[regex(r"&&|\|\||===|!==|<>|:=|\+\+|\*\*|'[^'\n]*'?")] Invalid,
    #[regex(r#""([^"\\\n]|\\[^\n])*\\?"#)] #[regex("`[^`]*")] Unterminated,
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
    const STATEMENT_KEYWORDS: &[Self] = &[Token::If, Token::For, Token::Return];
}

fn finish_number(lexer: &mut Lexer<Token>) {
    lexer.bump(syntax::rest_of_number(lexer.remainder()));
}

/// One that is never closed takes the rest of the text.
fn finish_comment(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder();
    lexer.bump(rest.find("*/").map_or(rest.len(), |end| end + 2));
}

pub(super) fn is_open_comment(text: &str) -> bool {
    text.strip_prefix("/*").is_some_and(|rest| !rest.ends_with("*/"))
}

/// All the tokens of `file` but its comments. It stops early if there are too many errors.
pub(super) fn scan(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Lexeme> {
    let mut lexer = Token::lexer(&file.text);
    let mut lexemes: Vec<Lexeme> = Vec::new();
    while !diagnostics.is_full()
        && let Some(token) = lexer.next()
    {
        let (text, span) = (lexer.slice(), file.span(lexer.span()));
        let is_selector = lexemes.last().is_some_and(|last| last.token == Token::Dot)
            && text.starts_with(|c: char| c.is_ascii_alphabetic());
        let token = match token {
            _ if is_selector => Token::Name,
            Ok(Token::Comment) if is_open_comment(text) => {
                let error = Diagnostic::error("this comment is never closed");
                let opener = file.span(lexer.span().start..lexer.span().start + 2);
                diagnostics.push(error.at(opener).help("end it with `*/`"));
                Token::Unterminated
            }
            Ok(Token::Comment) if text.contains('\n') => Token::Newline,
            Ok(Token::Comment) => continue,
            Ok(Token::Unterminated) => {
                let error = syntax::unclosed_string(file, span);
                diagnostics.push(if text.starts_with('`') {
                    error.help("end it with a backquote")
                } else {
                    error
                });
                Token::Unterminated
            }
            Ok(Token::Invalid) => {
                let (error, meant) = foreign_syntax(text);
                diagnostics.push(error.at(span));
                meant
            }
            Ok(token) => token,
            Err(()) => {
                diagnostics.push(lookalike::reject(&mut lexer, span));
                Token::Invalid
            }
        };
        lexemes.push(Lexeme { token, span });
    }
    lexemes
}

/// The error for a token from another language, and the token that has the same meaning here.
fn foreign_syntax(text: &str) -> (Diagnostic, Token) {
    let (help, meant) = match text {
        "&&" => ("write `and`", Token::And),
        "||" => ("write `or`", Token::Or),
        "===" => ("write `==` or `is`", Token::Comparison),
        "!==" | "<>" => ("write `!=` or `is not`", Token::Comparison),
        ":=" => ("write `=`, which declares the name if it is new", Token::Assign),
        "++" => ("write `+= 1` to add one", Token::Invalid),
        "**" => ("there is no power operator: multiply, or use `decimal`", Token::Product),
        _ => {
            let error = Diagnostic::error("single quotes do not make a string");
            return (error.help("write it in double quotes"), Token::Invalid);
        }
    };
    (Diagnostic::error(format!("unexpected `{text}`")).help(help), meant)
}
