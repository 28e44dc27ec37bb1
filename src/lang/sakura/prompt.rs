//! Sakura in the shell.

use logos::Logos;
use sinter_runtime::{Result, Tags, Value, Vm};

use super::lexer::Token;
use super::parse::is_infix;
use super::{builtins, values};
use crate::builtin::print::{Notation, write_in};
use crate::frontend::native::{Documented, joined};
use crate::frontend::prompt::{self, Colour, Colours, Prompt};
use crate::frontend::syntax::brackets;

pub(super) const PROMPT: Prompt = Prompt {
    is_incomplete,
    colour,
    show,
    builtins: || builtins::FUNCTIONS.iter().map(Documented::for_shell).collect(),
};

fn is_incomplete(text: &str) -> bool {
    let tokens: Vec<_> = Token::lexer(text).flatten().collect();
    // A path may end in a slash.
    let has_path = tokens.contains(&Token::Command);
    let wants_more = |&last: &Token| last == Token::Unterminated || (is_infix(last) && !has_path);
    tokens.last().is_some_and(wants_more) || brackets::are_open(tokens)
}

fn colour(text: &str) -> Colours {
    prompt::colours(text, Token::lexer(text).spanned(), "#", |token| match token.ok()? {
        Token::Name => None,
        Token::Number | Token::Constant => Some(Colour::Literal),
        Token::Str | Token::Unterminated => Some(Colour::Text),
        _ => Some(Colour::Keyword),
    })
}

fn show(vm: &mut Vm, value: Value) -> Result<String> {
    let mut quoted = String::new();
    match value.is(Tags::STR) {
        true => write_in(vm, &mut quoted, value, &Notation::SINTER).map(|()| quoted),
        false => joined(vm, &[value], values::write),
    }
}
