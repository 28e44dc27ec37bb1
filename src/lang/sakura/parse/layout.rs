//! Between the lexer and the grammar: decides which newlines end a statement.
//!
//! One does only where what follows could not go on with the statement. That is why a `return` takes
//! the next line as its value.

use crate::frontend::syntax::Terminal;
use crate::lang::sakura::lexer::{Lexeme, Token};

pub(crate) fn is_infix(token: Token) -> bool {
    use Token::*;
    matches!(token, Assign | Or | And | Equality | Order | Sign | Product)
}

fn starts_expression(token: Token) -> bool {
    use Token::*;
    matches!(
        token,
        Name | Number | Str | Constant | Command | Dollar | Percent | At | OpenParen | Sign | Bang
    )
}

/// Replaces each newline or `;` that ends a statement by one `End`, and drops the other newlines.
/// The brackets in `lexemes` must be balanced.
pub(super) fn end_statements(lexemes: &[Lexeme]) -> Vec<Lexeme> {
    let (mut kept, mut open) = (Vec::<Lexeme>::with_capacity(lexemes.len()), Vec::new());
    let mut awaits_block = false;
    for (index, &Lexeme { mut token, span }) in lexemes.iter().enumerate() {
        let previous = kept.last().map_or(Token::End, |last| last.token);
        let in_block = matches!(open.last(), None | Some(Token::OpenBrace));
        let starts_statement = matches!(previous, Token::End | Token::OpenBrace);
        match token {
            Token::Newline | Token::Semicolon if starts_statement => continue,
            Token::Newline if !in_block || lexemes[index - 1].token == Token::Newline => continue,
            Token::Newline => {
                let mut later = lexemes[index..].iter().map(|lexeme| lexeme.token);
                let goes_on = match (previous, later.find(|&next| next != Token::Newline)) {
                    (_, None) => false,
                    (_, Some(Token::Else | Token::In)) | (Token::Name, Some(Token::OpenParen)) => {
                        true
                    }
                    (_, Some(Token::OpenBrace)) => awaits_block,
                    (Token::Return, Some(next)) => starts_expression(next),
                    (Token::CloseBrace | Token::Break | Token::Continue, _) => false,
                    (
                        Token::If
                        | Token::Else
                        | Token::While
                        | Token::For
                        | Token::In
                        | Token::Func
                        | Token::Bang,
                        _,
                    ) => true,
                    (_, Some(next)) => is_infix(previous) || is_infix(next),
                };
                if goes_on {
                    continue;
                }
                token = Token::End;
            }
            Token::Semicolon if in_block => token = Token::End,
            _ if token.closer().is_some() => open.push(token),
            _ if token.is_closer() => _ = open.pop(),
            _ => {}
        }
        match token {
            Token::If | Token::Else | Token::While | Token::For | Token::Func => {
                awaits_block = true
            }
            Token::OpenBrace | Token::End => awaits_block = false,
            _ => {}
        }
        kept.push(Lexeme { token, span });
    }
    kept
}
