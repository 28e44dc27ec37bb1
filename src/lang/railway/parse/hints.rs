//! The wording of syntax errors, and advice for the slips that people bring from other languages.

use super::Lexeme;
use crate::frontend::syntax::{SyntaxError, Vocabulary, lookalike};
use crate::lang::railway::fault::Fault;
use crate::lang::railway::lexer::Token;
use crate::source::{Diagnostic, SourceFile, Span, did_you_mean};

const VOCABULARY: Vocabulary = Vocabulary {
    summaries: &[
        ("let", "a statement"),
        ("a number", "an expression"),
        ("+=", "an operator such as `+=`"),
        ("a name", "a name"),
    ],
    continuations: &["**", "*", "+", "-", "==", "<", "<=", ">", "^", "&", "|", "["],
};

const STATEMENT_WORDS: &str = "call catch else fi for func global if import let loop pool pop print \
    println promote push return rof swap try uncall undo unlet yield yrt";

pub(super) fn refuse_threads(line: &[Lexeme]) -> Option<Diagnostic> {
    let has_call = line.iter().any(|it| matches!(it.token, Token::Call | Token::Uncall));
    let is_thread_count = |pair: &&[Lexeme]| {
        has_call && [pair[0].token, pair[1].token] == [Token::Name, Token::OpenBrace]
    };
    let (feature, span) = match line[0].token {
        Token::Barrier => ("`barrier` is", line[0].span),
        Token::Mutex => ("`mutex` is", line[0].span),
        _ => ("parallel calls are", line.windows(2).find(is_thread_count)?[1].span),
    };
    let error = Diagnostic::error(format!("{feature} not supported")).at(span);
    Some(error.help("Sinter runs Railway on one thread"))
}

pub(super) fn unescaped_line_end(last: Span) -> Diagnostic {
    Diagnostic::error("the line ends in the middle of a list")
        .at(last)
        .help("end it with `\\` to continue on the next line")
}

pub(super) fn explain(
    error: &SyntaxError<Token>,
    line: &[Lexeme],
    file: &SourceFile,
) -> Diagnostic {
    let text = file.slice(error.span);
    let found = match error.found.unwrap_or(Token::Newline) {
        Token::Invalid => return invalid(text, error.span),
        Token::Decimal => {
            return Diagnostic::error("a number cannot have a decimal point")
                .at(error.span)
                .help("write it as a fraction, such as `3/2`");
        }
        Token::Newline => "the end of the line".to_owned(),
        Token::Str => "a string".to_owned(),
        Token::Number => "a number".to_owned(),
        token if token.is_keyword() => format!("the keyword `{text}`"),
        _ => format!("`{}`", &text[..text.len().min(40)]),
    };
    let plain = error.diagnostic(&VOCABULARY, &found);
    Fault::SyntaxError.at(error.span, &plain.message).maybe_help(advice(error, line, file))
}

fn invalid(text: &str, span: Span) -> Diagnostic {
    let opening = Span { end: span.start + 1, ..span };
    match text.chars().next().unwrap_or_default() {
        '$' => Diagnostic::error("this comment has no closing `$`").at(opening),
        '"' | '\'' => Diagnostic::error("this string has no closing quote").at(opening),
        '\\' => Diagnostic::error("`\\` must be the last character on its line").at(opening),
        ';' => lookalike::unexpected_character(';', span).help("a statement ends with its line"),
        character => lookalike::unexpected_character(character, span),
    }
}

fn advice(error: &SyntaxError<Token>, line: &[Lexeme], file: &SourceFile) -> Option<String> {
    let (first, found) = (file.slice(line[0].span), error.found?);
    let index = line.iter().position(|lexeme| lexeme.span == error.span)?;
    let previous = index.checked_sub(1).map(|index| line[index].token);
    let wants_bracket = error.expects("(") && !error.expects("a number") && index > 0;
    let help = match (line[0].token, found) {
        (Token::Hash | Token::Product, _) if index == 0 => "a comment is written `$ like this $`",
        (Token::RightArrow | Token::Greater | Token::LeftArrow | Token::Less, _) => {
            "end the line before with `\\` to continue it here"
        }
        (Token::Name | Token::Dot, Token::Assign) => {
            "assignment would lose the old value: use `+=`, `-=`, `*=`, `/=` or `swap`, or `let` for a new variable"
        }
        (Token::Name, _) if index == 1 => {
            let near = did_you_mean(first, STATEMENT_WORDS.split(' '));
            match first {
                "while" => "a loop is `loop (condition)`, and ends with `pool (condition)`",
                "def" | "fn" | "function" => "a function begins with `func name(borrowed)(stolen)`",
                _ if near.is_some() => return near,
                _ if found == Token::OpenParen => return Some(format!("write `call {first}(…)`")),
                _ => return None,
            }
        }
        (_, Token::OpenBrace) => {
            "a block has no braces: it ends with a keyword, such as `fi` or `rof`"
        }
        (Token::Func, _) if wants_bracket => {
            "a function has two lists: `func name(borrowed)(stolen)`"
        }
        (Token::Return, _) if wants_bracket => "write `return (names)`, or `return ()`",
        (Token::Fi, _) if wants_bracket => {
            "write `fi ()` if the condition is the same as that of the `if`"
        }
        (Token::Else, Token::If) => "put the `if` on a line of its own, with its own `fi`",
        (_, Token::Assign) if error.expects("==") => "to compare, write `==`",
        (_, Token::Ampersand | Token::Pipe) if previous == Some(found) => {
            "`&` and `|` are written once"
        }
        (_, Token::Str) if error.expects("a number") => "a string can only be printed",
        (_, Token::OpenParen) if previous == Some(Token::Name) && error.expects("**") => {
            "a call is a statement of its own: `call f(x) => (result)`"
        }
        (_, Token::Newline) if error.expects("a number") => "end a line with `\\` to continue it",
        _ => return None,
    };
    Some(help.to_owned())
}
