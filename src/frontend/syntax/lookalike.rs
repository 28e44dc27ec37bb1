//! Characters that word processors and web pages put in place of the ones a lexer wants.

use logos::{Lexer, Logos};

use crate::source::{Diagnostic, Span};

/// Each stand-in, its name, and what to write instead.
const LOOKALIKES: &[(char, &str, &str)] = &[
    ('“', "a curly quote", "\""),
    ('”', "a curly quote", "\""),
    ('„', "a low curly quote", "\""),
    ('‘', "a curly single quote", "\""),
    ('’', "a curly single quote", "\""),
    ('«', "an angle quote", "\""),
    ('»', "an angle quote", "\""),
    ('−', "a Unicode minus sign", "-"),
    ('‐', "a Unicode hyphen", "-"),
    ('‑', "a no-break hyphen", "-"),
    ('–', "an en dash", "-"),
    ('—', "an em dash", "-"),
    ('×', "a multiplication sign", "*"),
    ('·', "a middle dot", "*"),
    ('⋅', "a dot operator", "*"),
    ('∗', "an asterisk operator", "*"),
    ('÷', "a division sign", "/"),
    ('∕', "a division slash", "/"),
    ('≤', "a less-or-equal sign", "<="),
    ('≥', "a greater-or-equal sign", ">="),
    ('≠', "a not-equal sign", "!="),
    ('…', "an ellipsis", "..."),
    ('→', "an arrow", "->"),
    ('²', "a superscript two", "** 2"),
    ('³', "a superscript three", "** 3"),
    ('，', "a full-width comma", ","),
    ('；', "a full-width semicolon", ";"),
    ('：', "a full-width colon", ":"),
    ('（', "a full-width bracket", "("),
    ('）', "a full-width bracket", ")"),
    ('＝', "a full-width equals sign", "="),
];

/// What was probably meant by `character`.
pub(crate) fn replacement(character: char) -> Option<&'static str> {
    LOOKALIKES.iter().find(|entry| entry.0 == character).map(|entry| entry.2)
}

/// The error for a character that starts no token.
pub(crate) fn unexpected_character(character: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(character));
    let diagnostic = match LOOKALIKES.iter().find(|entry| entry.0 == character) {
        Some((_, name, replacement)) => {
            Diagnostic::error(format!("unexpected `{character}`, {name} ({code})"))
                .help(format!("replace it with `{replacement}`"))
        }
        None if character.is_ascii_graphic() => {
            Diagnostic::error(format!("unexpected character `{character}`"))
        }
        // Rust escapes exactly the characters that cannot be seen.
        None if character.escape_debug().len() > 1 => {
            Diagnostic::error(format!("unexpected invisible character {code}")).help("delete it")
        }
        None => Diagnostic::error(format!("unexpected character `{character}` ({code})")),
    };
    diagnostic.at(span)
}

/// The error for the text that `lexer` has failed on, at `span`. If that is a curly quote, the
/// string that it starts is passed over, since it would only give more errors.
pub(crate) fn reject<'s, T: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, T>,
    span: Span,
) -> Diagnostic {
    let first = lexer.slice().chars().next().unwrap_or_default();
    if replacement(first) == Some("\"") {
        let line = lexer.remainder().lines().next().unwrap_or_default();
        let quote = line.find(|c| c == '"' || replacement(c) == Some("\""));
        lexer.bump(quote.map_or(0, |quote| line.ceil_char_boundary(quote + 1)));
    }
    unexpected_character(first, span)
}
