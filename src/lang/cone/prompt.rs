//! Cone in the shell: when an input is finished, its colours, and how values are shown.

use logos::Logos;

use super::builtins::STDIO;
use super::lexer::Token;
use crate::builtin::print::brief;
use crate::frontend::prompt::{self, Colour, Colours, Help, Prompt};
use crate::frontend::syntax::brackets;

pub(super) const PROMPT: Prompt =
    Prompt { is_incomplete, colour, show: |_, value| Ok(brief(value)), builtins };

/// A block by indentation goes on until a blank line, or a statement at the margin.
fn is_incomplete(text: &str) -> bool {
    use Token::*;
    let tokens: Vec<_> = Token::lexer(text).flatten().collect();

    let awaits_block = |line: &[Token]| match line {
        [.., Colon] | [Extern] => true,
        [Fn | If | Elif | Else | While, rest @ ..] => {
            !rest.contains(&Colon) && !rest.contains(&OpenBrace)
        }
        _ => false,
    };
    let line_starts = text.rmatch_indices('\n').map(|(end, _)| &text[end + 1..]);
    let statement = line_starts.chain([text]).find(|it| it.starts_with(char::is_alphanumeric));
    let latest: Vec<_> = Token::lexer(statement.unwrap_or(text)).flatten().collect();
    let is_indented =
        !tokens.contains(&OpenBrace) || matches!(tokens.last(), Some(it) if *it != CloseBrace);
    brackets::are_open(tokens.iter().copied())
        || tokens.last().is_some_and(|last| last.wants_more() || *last == Invalid)
        || is_indented
            && !text.ends_with('\n')
            && latest.split(|&it| it == Newline).any(awaits_block)
}

fn colour(text: &str) -> Colours {
    prompt::colours(text, Token::lexer(text).spanned(), "/", |token| match token.ok()? {
        Token::Name => None,
        Token::Number | Token::True | Token::False => Some(Colour::Literal),
        Token::Text | Token::Character | Token::Unterminated => Some(Colour::Text),
        _ => Some(Colour::Keyword),
    })
}

fn builtins() -> Vec<Help> {
    let help = STDIO.iter().map(|function| Help {
        signature: format!("{}(value {})", function.builtin.name, function.parameter),
        ..Help::of(&function.builtin, function.help)
    });
    help.collect()
}
