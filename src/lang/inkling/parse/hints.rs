//! Words for a syntax error, with advice where it looks like a habit from another language.

use super::TRAINING_WORDS;
use crate::frontend::syntax::{SyntaxError, Vocabulary, lookalike};
use crate::lang::inkling::lexer::{Lexeme, Token};
use crate::source::{Diagnostic, SourceFile, did_you_mean};

const VOCABULARY: Vocabulary = Vocabulary {
    summaries: &[
        ("const", "a declaration"),
        ("var", "a statement"),
        ("not", "an expression"),
        ("number", "a type"),
        ("{", "`{`"),
    ],
    continuations: &["[", "(", ".", "**", "*", "+", "-", "<", "<=", ">=", "==", "and", "or"],
};

/// `item` is the declaration that failed, and `rest` is what follows it in the file.
pub(super) fn explain(
    error: &SyntaxError<Token>,
    item: &[Lexeme],
    rest: &[Lexeme],
    file: &SourceFile,
) -> Diagnostic {
    let text = file.slice(error.span);
    let found = match (error.found, rest.first()) {
        (Some(Token::Invalid), _) => return invalid(text, error),
        (Some(Token::Text), _) => "a string".to_owned(),
        (Some(_), _) => format!("`{}`", &text[..text.floor_char_boundary(40)]),
        (None, Some(_)) => "the end of the declaration".to_owned(),
        (None, None) => "the end of the file".to_owned(),
    };
    let earlier = item.iter().rfind(|lexeme| lexeme.span.end <= error.span.start);
    let before = earlier.map_or("", |lexeme| file.slice(lexeme.span));
    let (what, help) = match (before, text) {
        ("for" | "while" | "loop", _) => ("loops", "a function is applied to one state at a time"),
        ("try" | "throw" | "raise", _) => ("exceptions", "test for the case with `if`"),
        (_, "import") => ("`import`", "imported models belong to training, which is left out"),
        _ => {
            let help = advice(before, text, error);
            return error.diagnostic(&VOCABULARY, &found).maybe_help(help);
        }
    };
    let span = earlier.filter(|_| text != "import").map_or(error.span, |word| word.span);
    let message = match what {
        "`import`" => format!("{what} is not supported"),
        _ => format!("Inkling has no {what}"),
    };
    Diagnostic::error(message).at(span).help(help)
}

fn advice(before: &str, text: &str, error: &SyntaxError<Token>) -> Option<String> {
    let keywords = ["const", "function", "type", "using"].into_iter().chain(TRAINING_WORDS);
    let is_keyword = error.found != Some(Token::Name) && text.starts_with(char::is_lowercase);
    let help = match (before, text) {
        ("elif" | "elsif" | "elseif", _) => "write `else if`",
        ("let", _) => "a variable is declared with `var`",
        (_, "fn" | "def" | "func") => "write `function Name(X: number) { ... }`",
        ("[", "]") => "an array must have at least one item",
        ("{", "}") => "a structure must have at least one field",
        ("return", "}") => "every function must return a value",
        ("function", "(") => "a function outside a training block needs a name",
        (_, "const" | "type" | "function") if error.expects("var") => {
            "it can be declared only outside any function"
        }
        (_, "var") if !error.expects("a name") => {
            "outside a function there is no state: declare a `const`"
        }
        (_, "=") if error.expects("==") && error.expects("{") => "to compare, write `==`",
        (_, "=") if error.expects("number") => "a type is declared with no `=`: `type Name number`",
        (_, "," | ")") if error.expects(":") => "a parameter needs a type, as in `X: number`",
        (_, "(") if error.expects("=") => "a call is not a statement: assign or return its result",
        (_, "." | "[") if error.expects("=") => {
            "only a whole variable can be assigned, not a field or an item"
        }
        (_, "return" | "var") if error.expects("{") => "a branch needs its braces, however short",
        _ if is_keyword && error.expects("a name") && !error.expects("not") => {
            return Some(format!(
                "`{text}` is a keyword: to use it as a name, put it in backquotes"
            ));
        }
        _ if error.expects("=") => return did_you_mean(before, ["return", "var", "else"]),
        _ => return did_you_mean(text, keywords),
    };
    Some(help.to_owned())
}

/// The error for text that is no token.
fn invalid(text: &str, error: &SyntaxError<Token>) -> Diagnostic {
    let first = text.chars().next().unwrap_or_default();
    let unexpected = |help| (format!("unexpected `{text}`"), help);
    let (message, help) = match text {
        "&&" => unexpected("write `and`"),
        "||" => unexpected("write `or`"),
        "!" => unexpected("write `not`"),
        "^" => unexpected("for a power, write `**`"),
        ";" => unexpected("nothing goes between statements"),
        "+=" | "-=" | "*=" | "/=" => unexpected("write it out, as in `x = x + 1`"),
        _ if first == '/' => ("unexpected `//`".into(), "a comment starts with `#`"),
        _ if first == '\'' => ("single quotes do not make a string".into(), "use double quotes"),
        _ if first == '`' => ("this name is never closed".into(), "end it with a backquote"),
        _ if first.is_alphabetic() => {
            (format!("unexpected `{first}`"), "a name that is not ASCII goes in backquotes")
        }
        _ => return lookalike::unexpected_character(first, error.span),
    };
    Diagnostic::error(message).at(error.span).help(help)
}
