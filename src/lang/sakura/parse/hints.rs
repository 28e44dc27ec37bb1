//! Words for a syntax error, with advice where it looks like a habit from another language.

use crate::frontend::syntax::{Site, Vocabulary};
use crate::lang::sakura::lexer::Token;
use crate::source::Diagnostic;

const VOCABULARY: Vocabulary = Vocabulary {
    summaries: &[
        ("while", "a statement"),
        ("TRUE", "an expression"),
        ("$(", "a path"),
        ("a new line", "the end of the statement"),
    ],
    continuations: &["*", "+", "<", "==", "&", "|", "=", "(", "a path", "a quoted part", "/$("],
};

pub(super) fn explain(site: &Site<Token>) -> Diagnostic {
    let Site { error, file, .. } = *site;
    let previous = site.token(-1);
    let help = match (site.first(), site.token(0)) {
        ("def" | "fn" | "function", _) => Some("a function is written `func name(%x) { ... }`"),
        ("var" | "let" | "const", _) => {
            Some("declare a variable with `$x = 1`, or a constant with `%x = 1`")
        }
        _ if site.first() == "elif" || site.text(0) == "elif" => Some("write `else if`"),
        _ if matches!(site.text(0), "and" | "or") => Some("write `&` for and, and `|` for or"),
        _ if error.expects("$(") => Some("a path starts with `/`, `@name` or `$(expression)`"),
        _ if matches!(previous, Some(Token::PathText | Token::PathStr)) => {
            Some("a part of a path with a space in it goes in quotes: `/\"my file\"`")
        }
        (_, Some(Token::Name)) if error.expects("$") && !error.expects("TRUE") => {
            Some("start the name with `$` for a variable, or with `%` for a constant")
        }
        (_, Some(Token::Percent)) if error.expects("*") => {
            Some("`%` declares a constant; there is no remainder operator")
        }
        (_, Some(Token::Product)) if site.text(0) == "/" => {
            Some("to write a path, start with `PATH`")
        }
        (_, Some(Token::Func)) => Some("a function cannot be part of an expression; use its name"),
        _ if matches!(previous, Some(Token::Dollar | Token::Percent))
            && site.text(0).starts_with(char::is_alphabetic) =>
        {
            Some("this word is reserved, so it cannot be a name")
        }
        _ => None,
    };
    let found = error.describe_found(file, error.found == Some(Token::Str));
    error.diagnostic(&VOCABULARY, &found).maybe_help(help)
}
