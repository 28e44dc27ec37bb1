//! Between the lexer and the grammar: decides which newlines end a statement.

use crate::frontend::syntax::Terminal;
use crate::lang::sinter::lexer::{Lexeme, Token};
use crate::source::SourceFile;

/// Whether a statement cannot end with `token`, and so goes on past a newline.
pub(crate) fn wants_more(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Or | And
            | In
            | Equal
            | NotEqual
            | Less
            | LessEqual
            | Greater
            | GreaterEqual
            | Until
            | Through
            | Pipe
            | Caret
            | Ampersand
            | Shift
            | Plus
            | Minus
            | Product
            | Power
            | Comma
            | Assign
            | Update
    )
}

/// Replaces each newline or `;` that ends a statement by one `End`, drops the other newlines, and
/// marks `type` where it is a keyword.
pub(super) fn end_statements(lexemes: &mut Vec<Lexeme>, file: &SourceFile) {
    let mut open = Vec::new();
    let mut kept = 0;
    let mut previous = Token::End;
    let mut index = 0;
    while let Some(&Lexeme { mut token, span }) = lexemes.get(index) {
        index += 1;
        let in_block = matches!(open.last(), None | Some(Token::OpenBrace));
        let starts_statement = matches!(previous, Token::End | Token::OpenBrace);
        let ahead = |index: usize| lexemes.get(index).map(|lexeme| lexeme.token);
        match token {
            Token::Newline => {
                while ahead(index) == Some(Token::Newline) {
                    index += 1;
                }
                let is_continued = matches!(
                    (ahead(index), ahead(index + 1)),
                    (Some(Token::Else | Token::Catch), _) | (Some(Token::Dot), Some(Token::Name))
                );
                if !in_block || starts_statement || is_continued || wants_more(previous) {
                    continue;
                }
                token = Token::End;
            }
            Token::Semicolon if in_block && starts_statement => continue,
            Token::Semicolon if in_block => token = Token::End,
            Token::Name
                if starts_statement
                    && ahead(index) == Some(Token::Name)
                    && file.slice(span) == "type" =>
            {
                token = Token::Type;
            }
            _ if token.closer().is_some() => open.push(token),
            _ if token.is_closer() => _ = open.pop(),
            _ => {}
        }
        lexemes[kept] = Lexeme { token, span };
        kept += 1;
        previous = token;
    }
    lexemes.truncate(kept);
}
