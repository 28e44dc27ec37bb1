//! Turns what a LALRPOP parser reports into a sentence, for any of the grammars.

use lalrpop_util::ParseError;

use super::Lexeme;
use crate::source::{Diagnostic, SourceFile, Span};

/// A parser met a token, or the end of the file, where it cannot stand.
pub(crate) struct SyntaxError<T> {
    pub(crate) found: Option<T>,
    pub(crate) span: Span,
    /// The terminals that could have stood there, spelt as in the grammar but without quotes.
    expected: Vec<String>,
}

/// A syntax error among its neighbours, from which a language guesses what was meant.
pub(crate) struct Site<'a, T> {
    pub(crate) error: &'a SyntaxError<T>,
    /// From the start of the statement that failed.
    pub(crate) lexemes: &'a [Lexeme<T>],
    /// That of the lexeme at which the parser stopped.
    pub(crate) index: usize,
    pub(crate) file: &'a SourceFile,
}

impl<'a, T: Copy> Site<'a, T> {
    /// The lexeme that many places after the offending one.
    fn near(&self, offset: isize) -> Option<&Lexeme<T>> {
        self.lexemes.get(self.index.checked_add_signed(offset)?)
    }

    pub(crate) fn token(&self, offset: isize) -> Option<T> {
        self.near(offset).map(|lexeme| lexeme.token)
    }

    pub(crate) fn text(&self, offset: isize) -> &'a str {
        self.near(offset).map_or("", |lexeme| self.file.slice(lexeme.span))
    }

    /// The text that the statement starts with.
    pub(crate) fn first(&self) -> &'a str {
        self.text(-(self.index as isize))
    }
}

/// How a language speaks of its terminals.
pub(crate) struct Vocabulary {
    /// Pairs such as `("nil", "an expression")`: if that terminal is expected then so are dozens,
    /// and the phrase stands for them all. The first pair that applies is used.
    pub(crate) summaries: &'static [(&'static str, &'static str)],
    /// If the first of these is expected, then all of them could merely continue what came before
    /// (operators, mostly), which is never what is missing.
    pub(crate) continuations: &'static [&'static str],
}

impl<T> SyntaxError<T> {
    /// Grammars report their other errors on the side, so none has a `User` error.
    pub(crate) fn new(error: ParseError<u32, T, std::convert::Infallible>) -> Self {
        let (found, start, end, expected) = match error {
            ParseError::UnrecognizedToken { token: (start, token, end), expected } => {
                (Some(token), start, end, expected)
            }
            ParseError::ExtraToken { token: (start, token, end) } => {
                (Some(token), start, end, Vec::new())
            }
            ParseError::UnrecognizedEof { location, expected } => {
                (None, location, location, expected)
            }
            ParseError::InvalidToken { location } => (None, location, location, Vec::new()),
        };
        let expected =
            expected.iter().map(|terminal| terminal.trim_matches('"').to_owned()).collect();
        Self { found, span: Span { start, end }, expected }
    }

    pub(crate) fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|expected| expected == terminal)
    }

    /// What the parser met, as it reads in a sentence.
    pub(crate) fn describe_found(&self, file: &SourceFile, is_string: bool) -> String {
        match file.slice(self.span) {
            "" => "the end of the file".to_owned(),
            _ if is_string => "a string".to_owned(),
            text if text.contains('\n') => "the end of the line".to_owned(),
            text => format!("`{}`", &text[..text.floor_char_boundary(40)]),
        }
    }

    /// "expected this, found that". A terminal with a space in its name, like `"a string"`, is
    /// taken as a description; any other is quoted.
    pub(crate) fn diagnostic(&self, vocabulary: &Vocabulary, found: &str) -> Diagnostic {
        let message = match self.expectation(vocabulary) {
            Some(expected) => format!("expected {expected}, found {found}"),
            None => format!("did not expect {found} here"),
        };
        Diagnostic::error(message).at(self.span)
    }

    fn expectation(&self, vocabulary: &Vocabulary) -> Option<String> {
        const MOST: usize = 5;
        if let Some((_, phrase)) =
            vocabulary.summaries.iter().find(|(terminal, _)| self.expects(terminal))
        {
            return Some((*phrase).to_owned());
        }
        let may_continue =
            vocabulary.continuations.first().is_some_and(|terminal| self.expects(terminal));
        let choices: Vec<String> =
            self.expected
                .iter()
                .filter(|terminal| {
                    !(may_continue && vocabulary.continuations.contains(&terminal.as_str()))
                })
                .map(|terminal| {
                    if terminal.contains(' ') { terminal.clone() } else { format!("`{terminal}`") }
                })
                .collect();
        match choices.as_slice() {
            [only] => Some(only.clone()),
            [most @ .., last] if most.len() < MOST => {
                Some(format!("{} or {last}", most.join(", ")))
            }
            _ => None,
        }
    }
}
