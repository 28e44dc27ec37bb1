//! What the shell asks about Sinter that is still being typed. The lexer has all the answers.

use std::ops::Range;

use super::lexer::{self, Token};
use super::parse::wants_more;
use crate::frontend::prompt::{self, Colour, Colours, Help, Prompt};
use crate::library;
use crate::source::{Diagnostics, SourceMap};

pub(super) const PROMPT: Prompt =
    Prompt { is_incomplete, colour, show: |_, value| Ok(crate::builtin::outline(value)), builtins };

fn tokens(text: &str) -> Vec<(Token, Range<usize>)> {
    let Ok(file) = SourceMap::default().add(String::new(), text.to_owned()) else {
        return Vec::new();
    };
    let lexemes = lexer::scan(&file, &mut Diagnostics::default());
    lexemes.into_iter().map(|lexeme| (lexeme.token, file.range(lexeme.span))).collect()
}

/// Text that no further line could mend counts as complete, so that its error is shown.
fn is_incomplete(text: &str) -> bool {
    let (mut awaited, mut last) = (Vec::new(), Token::Newline);
    for (token, _) in tokens(text) {
        match token {
            Token::OpenParen => awaited.push(Token::CloseParen),
            Token::OpenBracket => awaited.push(Token::CloseBracket),
            Token::OpenBrace if awaited.is_empty() && last == Token::Try => {
                awaited.extend([Token::Catch, Token::CloseBrace])
            }
            Token::OpenBrace => awaited.push(Token::CloseBrace),
            Token::CloseParen | Token::CloseBracket | Token::CloseBrace => {
                let Some(_) = awaited.pop_if(|closer| *closer == token) else { return false };
            }
            Token::Unterminated => return false,
            Token::Newline => continue,
            _ if awaited == [Token::Catch] => awaited.clear(),
            _ => {}
        }
        last = token;
    }
    !awaited.is_empty() || wants_more(last)
}

fn colour(text: &str) -> Colours {
    prompt::colours(text, tokens(text), "#", |token| match token {
        Token::Name | Token::Invalid => None,
        Token::Number | Token::True | Token::False | Token::Nil => Some(Colour::Literal),
        Token::Str
        | Token::Unterminated
        | Token::FormatStart
        | Token::FormatText
        | Token::FormatSpec
        | Token::FormatEnd => Some(Colour::Text),
        _ => Some(Colour::Keyword),
    })
}

fn builtins() -> Vec<Help> {
    let help = |entry: &'static crate::builtin::Entry| Help {
        name: entry.name().to_owned(),
        signature: entry.synopsis(),
        text: entry.help.to_owned(),
        #[cfg(test)]
        native: match &entry.definition {
            crate::builtin::Definition::Native(builtin) => Some(builtin),
            _ => None,
        },
    };
    library::entries().map(help).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn input_goes_on_while_another_line_could_complete_it() {
        for text in
            ["fn f() {", "[1,\n2", "1 +", "let x =", "1 + # more\n", "try { f() }", "f(\")\""]
        {
            assert!(is_incomplete(text), "{text}");
        }
        let hopeless = ["(]", "}", "f(\"open", "f(f\"{", "try { 1 }\n2"];
        for text in
            ["", "1 # {", "\"{\"", "f\"{{\"", "try { 1 }\ncatch e { 2 }"].iter().chain(&hopeless)
        {
            assert!(!is_incomplete(text), "{text}");
        }
    }

    #[test]
    fn colours_follow_the_tokens() {
        let text = "let π = f\"#{nil}\" # letter";
        let parts: Vec<_> =
            colour(text).into_iter().map(|(at, colour)| (&text[at], colour)).collect();
        let expected = [
            ("let", Colour::Keyword),
            ("f\"", Colour::Text),
            ("#", Colour::Text),
            ("nil", Colour::Literal),
            ("\"", Colour::Text),
            ("# letter", Colour::Comment),
        ];
        assert_eq!(parts, expected);
    }
}
