//! Words for a syntax error, with advice where it looks like a habit from another language.

use crate::frontend::syntax::{Site, Vocabulary};
use crate::lang::sentinel::lexer::Token;
use crate::source::Diagnostic;

const VOCABULARY: Vocabulary = Vocabulary {
    summaries: &[
        ("for", "a statement"),
        ("true", "an expression"),
        ("a new line", "the end of the statement"),
    ],
    continuations: &[
        "*", "(", "[", ".", "+", "else", "==", "is", "is not", "in", "not", "and", "or", "=", "+=",
    ],
};

pub(super) fn explain(site: &Site<Token>) -> Diagnostic {
    let Site { error, index, file, .. } = *site;
    let is_word = |text: &str| text.starts_with(|c: char| c.is_ascii_lowercase());
    let help = match (site.first(), site.text(-1), site.text(0)) {
        ("def" | "fn" | "function", ..) => "a function is written `name = func(x) { return x }`",
        ("var" | "let" | "const", ..) => "a name is declared by its first assignment: `x = 1`",
        ("while", ..) => "the only loop is `for collection as item { ... }`",
        ("switch" | "match", ..) => "write `case x { when 1: ... else: ... }`",
        ("elif" | "elsif", ..) | (_, _, "elif" | "elsif") => "write `else if`",
        ("for" | "all" | "any", ..) if error.expects("as") => {
            "the collection comes first: `for items as item { ... }`"
        }
        (_, "return", _) => "`return` needs a value on its line; write `return undefined` for none",
        ("import", _, _) if index == 1 => "the name goes in quotes: `import \"strings\"`",
        _ if site.token(0) == Some(Token::End) && site.text(1) == "{" => {
            "put the `{` at the end of this line"
        }
        _ if site.token(0) == Some(Token::Assign) && index == 1 && is_word(site.first()) => {
            "this word is reserved, so it cannot be a name"
        }
        _ if site.token(0) == Some(Token::Assign) => "to compare, write `==` or `is`",
        _ if error.expects("a closing brace")
            && matches!(site.token(0), Some(Token::If | Token::For | Token::Return))
            || site.token(-1) == Some(Token::OpenCurly) && site.text(0) == "return" =>
        {
            "a rule or a quantifier holds one expression; statements go in a function"
        }
        _ if index == 0 && error.expects("for") && !matches!(site.first(), "when" | "else") => {
            "to go on from the line before, put the operator at the end of that line"
        }
        _ if error.expects("a name") && !error.expects("true") && is_word(site.text(0)) => {
            "this word is reserved, so it cannot be a name"
        }
        _ => "",
    };
    let found = error.describe_found(file, error.found == Some(Token::Str));
    error.diagnostic(&VOCABULARY, &found).maybe_help(Some(help).filter(|help| !help.is_empty()))
}
