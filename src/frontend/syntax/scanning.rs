//! What the lexers have in common.

use logos::{Lexer, Logos};

use super::{Lexeme, lookalike};
use crate::source::{Diagnostic, SourceFile, Span};

/// All the tokens of `file`, with `invalid` for any text that is none.
pub(crate) fn scan<'s, T>(file: &'s SourceFile, invalid: T) -> Vec<Lexeme<T>>
where
    T: Logos<'s, Source = str, Extras: Default> + Copy,
{
    let mut lexer = T::lexer(&file.text);
    lexer.bump(file.code_start());
    let lexeme = |(token, range): (Result<T, _>, _)| Lexeme {
        token: token.unwrap_or(invalid),
        span: file.span(range),
    };
    lexer.spanned().map(lexeme).collect()
}

/// Reads on from an opening quote to the same quote again. Fails, at the end of the line, if there is none.
pub(crate) fn finish_quoted<'s, T: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, T>) -> bool {
    let (quote, rest) = (lexer.slice().as_bytes()[0], lexer.remainder().as_bytes());
    let mut length = 0;
    while let Some(&byte) = rest.get(length).filter(|&&byte| byte != quote && byte != b'\n') {
        let escapes = rest.get(length + 1).is_some_and(|&next| next == quote || next == b'\\');
        length += if byte == b'\\' && escapes { 2 } else { 1 };
    }
    let is_closed = rest.get(length) == Some(&quote);
    lexer.bump(length + usize::from(is_closed));
    is_closed
}

/// The error for the string at `span`, which [`finish_quoted`] could not finish.
pub(crate) fn unclosed_string(file: &SourceFile, span: Span) -> Diagnostic {
    let help = match file.slice(span).chars().find(|&c| lookalike::replacement(c) == Some("\"")) {
        Some(quote) => {
            format!("`{quote}` is a curly quote and does not end a string: replace it with `\"`")
        }
        None => "end it with `\"` on the same line; write `\\n` for a line break".to_owned(),
    };
    Diagnostic::error("this string is never closed").at(span).help(help)
}

/// How much of `rest`, which follows a first digit, looks like part of the number. So `12ab` is one
/// bad token and not two good ones.
pub(crate) fn rest_of_number(rest: &str) -> usize {
    let is_decimal = !rest.starts_with(['x', 'X']);
    let belongs = |&(index, byte): &(usize, u8)| match byte {
        b'+' | b'-' => is_decimal && rest[..index].ends_with(['e', 'E']),
        _ => byte == b'.' || byte == b'_' || byte.is_ascii_alphanumeric(),
    };
    rest.bytes().enumerate().take_while(belongs).count()
}
