//! Railway in the shell.

use super::lexer::{self, Token};
use crate::builtin::print::write_value;
use crate::frontend::prompt::{Colour, Colours, Prompt};

pub(super) const PROMPT: Prompt = Prompt {
    is_incomplete,
    colour,
    show: |vm, value| {
        let mut text = String::new();
        write_value(vm, &mut text, value).map(|()| text)
    },
    builtins: Vec::new,
};

/// A block or comment is open, or the last line ends in `\`.
fn is_incomplete(text: &str) -> bool {
    let mut open = Vec::new();
    for (token, range) in lexer::scan(text) {
        let rest = &text[range.start..];
        if token == Token::Invalid
            && (rest.starts_with('$') || rest.trim_end_matches([' ', '\t']) == "\\")
        {
            return true;
        } else if let Some((closer, _)) = token.closer() {
            open.push(closer);
        } else if token.opener().is_some() && !matches!(token, Token::Else | Token::Yield) {
            // After the wrong keyword, no further line could make it right.
            if open.pop() != Some(token) {
                return false;
            }
        }
    }
    !open.is_empty()
}

fn colour(text: &str) -> Colours {
    let colour = |token: Token| match token {
        Token::Number => Some(Colour::Literal),
        Token::Str => Some(Colour::Text),
        Token::Comment => Some(Colour::Comment),
        _ => token.is_keyword().then_some(Colour::Keyword),
    };
    lexer::scan(text).filter_map(|(token, range)| Some((range, colour(token)?))).collect()
}

#[cfg(test)]
mod tests {
    use super::is_incomplete;

    #[test]
    fn an_input_goes_on_while_something_is_open() {
        for text in ["func f(x)()", "if (1)\nelse", "do\nfor (i in a)\nrof", "$ a", "let a = \\"] {
            assert!(is_incomplete(text), "{text}");
        }
        for text in ["let a = 1", "if (1)\nfi ()", "do\nrof", "$ if $", "print('if')", "fi ()"] {
            assert!(!is_incomplete(text), "{text}");
        }
    }
}
