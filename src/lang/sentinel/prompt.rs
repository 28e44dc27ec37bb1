//! Sentinel in the shell.

use logos::Logos;

use super::lexer::{Token, is_open_comment};
use super::parse::ends_operand;
use super::{builtins, values};
use crate::frontend::native::Documented;
use crate::frontend::prompt::{self, Colour, Colours, Prompt};
use crate::frontend::syntax::brackets;

pub(super) const PROMPT: Prompt = Prompt {
    is_incomplete,
    colour,
    show: values::quoted,
    builtins: || {
        let imported = builtins::NAMESPACES.iter().flat_map(|namespace| namespace.functions);
        builtins::FUNCTIONS.iter().chain(imported).map(Documented::for_shell).collect()
    },
};

fn is_incomplete(text: &str) -> bool {
    let (mut tokens, mut is_in_text) = (Vec::new(), false);
    for (token, range) in Token::lexer(text).spanned() {
        let piece = &text[range];
        is_in_text =
            is_open_comment(piece) || (token == Ok(Token::Unterminated) && piece.starts_with('`'));
        tokens.extend(token.ok().filter(|token| !matches!(token, Token::Comment | Token::Newline)));
    }
    let wants_more = match tokens[..] {
        [.., Token::Dot, _] | [.., Token::Semicolon | Token::Break | Token::Continue] | [] => false,
        [.., last] => !ends_operand(last) && !text.ends_with('\n'),
    };
    is_in_text || wants_more || brackets::are_open(tokens)
}

fn colour(text: &str) -> Colours {
    prompt::colours(text, Token::lexer(text).spanned(), "#", |token| match token.ok()? {
        Token::Name => None,
        Token::Number | Token::Constant => Some(Colour::Literal),
        Token::Str | Token::Unterminated => Some(Colour::Text),
        Token::Comment => Some(Colour::Comment),
        _ => Some(Colour::Keyword),
    })
}
