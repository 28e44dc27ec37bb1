//! Words for a syntax error: the name of a feature that is left out, or advice on a habit from elsewhere.

use crate::frontend::syntax::{Site, SyntaxError, Vocabulary};
use crate::lang::cone::lexer::Token;
use crate::source::{Diagnostic, did_you_mean};

const VOCABULARY: Vocabulary = Vocabulary {
    summaries: &[
        ("while", "a statement"),
        ("true", "an expression"),
        ("{", "a block"),
        ("a new line", "the end of the statement"),
        ("&[]u8", "a type"),
    ],
    continuations: &[
        "++", "(", "[", ".", "into", "*", "/", "+", "-", "<<", "&", "^", "|", "==", "and", "or",
        "=", "+=", "elif", "else",
    ],
};

const ONLY_NUMBERS: &str = "a value can be a number, a `Bool` or a string literal";
const ONLY_STDIO: &str = "a program is one file, and can import only `stdio::*`";

pub(super) const REFERENCES: (&str, &str) = ("references are not supported", ONLY_NUMBERS);

pub(super) fn explain(site: &Site<Token>) -> Diagnostic {
    let Site { error, index, file, .. } = *site;
    let (first, before, text) = (site.first(), site.text(-1), file.slice(error.span));
    if let Some((message, help)) = left_out(error, first, before, text) {
        return Diagnostic::error(message).at(error.span).help(help);
    }
    let found = match error.found {
        None => "the end of the file".to_owned(),
        Some(Token::OpenBrace | Token::Bare) => "a block".to_owned(),
        Some(_) if text.trim().is_empty() => "the end of the line".to_owned(),
        Some(token) => error.describe_found(file, token == Token::Text),
    };
    let help = match (first, before, text) {
        ("let" | "var", ..) => Some("a variable is declared with `imm` or `mut`"),
        ("def" | "func" | "function", ..) => Some("a function is declared with `fn`"),
        ("for" | "loop", ..) => Some("the only loop is `while`"),
        ("fn", ")", "-") => Some("the result's type follows the `)` directly: `fn f() i32`"),
        ("fn" | "imm" | "mut", _, ":") => Some("a type follows its name directly: `x i32`"),
        (_, "*", "*") => {
            Some("there is no power operator: declare `extern fn pow(x f64, y f64) f64`")
        }
        (_, _, "=") if error.expects("{") => Some("to compare, write `==`"),
        (_, _, "else" | "elif") => {
            Some("it must follow the block of an `if`, at the same indentation")
        }
        _ if error.expects("{") => {
            Some("indent it on the next line, or put it after `:` or in braces")
        }
        _ => None,
    };
    let keywords = ["return", "while", "extern", "import", "elif", "else", "mut", "imm"];
    let help =
        help.map(str::to_owned).or_else(|| did_you_mean(first, keywords).filter(|_| index == 1));
    error.diagnostic(&VOCABULARY, &found).maybe_help(help)
}

fn left_out(
    error: &SyntaxError<Token>,
    first: &str,
    before: &str,
    text: &str,
) -> Option<(&'static str, &'static str)> {
    let wants_operand = error.expects("true");
    Some(match text {
        _ if first == "import" => ("modules are not supported", ONLY_STDIO),
        "mod" | "include" | "::" => ("modules are not supported", ONLY_STDIO),
        "struct" => ("structs are not supported", ONLY_NUMBERS),
        "trait" => ("traits are not supported", ONLY_NUMBERS),
        "union" | "enum" => ("unions and enums are not supported", ONLY_NUMBERS),
        "typedef" => ("type aliases are not supported", ONLY_NUMBERS),
        "macro" => ("macros are not supported", "write a function"),
        "each" => ("`each` is not supported", "count with `while`"),
        "match" => ("`match` is not supported", "use `if` and `elif`"),
        "with" => ("`with` is not supported", "give the value a name with `imm`"),
        "as" => ("`as` is not supported", "to convert a number, write `f64[n]`"),
        "<-" => ("`<-` is not supported", "print with `printInt` and its like; compare with `< -`"),
        _ if error.found == Some(Token::Unsupported) => (
            "labels and lifetimes are not supported",
            "`break` and `continue` apply to the innermost loop",
        ),
        "while" if wants_operand => {
            ("loops that give a value are not supported", "assign to a `mut` variable")
        }
        _ if before == "break" => {
            ("loops that give a value are not supported", "assign to a `mut` variable")
        }
        "[" if first == "fn" && error.expects("(") => ("generics are not supported", ONLY_NUMBERS),
        "[" => ("arrays are not supported", ONLY_NUMBERS),
        "+" if wants_operand || error.expects("&[]u8") => {
            ("regions are not supported", ONLY_NUMBERS)
        }
        "*" if before == "*" => return None,
        "&" | "*" if wants_operand => REFERENCES,
        _ if matches!(before, "&" | "*") && !wants_operand => REFERENCES,
        _ => return None,
    })
}
