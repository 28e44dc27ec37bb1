//! Inkling in the shell: when an input is finished, its colours, and how values are shown.

use logos::Logos;
use sinter_runtime::{Value, View};

use super::builtins::{CONSTANTS, FUNCTIONS};
use super::lexer::Token;
use super::types::numeral;
use crate::frontend::prompt::{self, Colour, Colours, Help, Prompt};
use crate::frontend::syntax::brackets;

pub(super) const PROMPT: Prompt =
    Prompt { is_incomplete, colour, show: |_, value| Ok(show(value)), builtins };

fn is_incomplete(text: &str) -> bool {
    use Token::*;
    let tokens: Vec<_> = Token::lexer(text).flatten().collect();

    brackets::are_open(tokens.iter().copied())
        || matches!(tokens.last(), Some(And | Or | Assign | Plus | Minus | Product | Power))
}

fn colour(text: &str) -> Colours {
    prompt::colours(text, Token::lexer(text).spanned(), "#", |token| match token.ok()? {
        Token::Name => None,
        Token::Numeral | Token::True | Token::False => Some(Colour::Literal),
        Token::Text | Token::Unterminated => Some(Colour::Text),
        _ => Some(Colour::Keyword),
    })
}

/// Types are of limited depth and size, and so are their values.
fn show(value: Value) -> String {
    match value.view() {
        View::Float(number) => numeral(number),
        View::Array(array) => format!("[{}]", Vec::from_iter(array.iter().map(show)).join(", ")),
        View::Struct(structure) => {
            let shape = structure.shape();
            let field = |(index, name)| format!("{name}: {}", show(structure.get(index)));
            format!(
                "{{{}}}",
                Vec::from_iter(shape.fields().iter().enumerate().map(field)).join(", ")
            )
        }
        _ => format!("{value:?}"),
    }
}

fn builtins() -> Vec<Help> {
    let functions = FUNCTIONS.iter().map(|it| Help::of(&it.builtin, it.help));
    let constants = CONSTANTS.map(|(name, _, text)| Help {
        name: name.into(),
        signature: name.into(),
        text: text.into(),
        #[cfg(test)]
        native: None,
    });
    functions.chain(constants).collect()
}
