//! What the lexers and parsers have in common.
//!
//! | File | Job |
//! |---|---|
//! | [`scanning`], [`lookalike`] | Quotes, numbers, and characters that start no token |
//! | [`brackets`] | Pairs up brackets |
//! | [`builder`] | Makes a syntax tree in an arena |
//! | [`recovery`] | Runs a grammar until it has found every syntax error |
//! | [`error`] | Words one |

pub(crate) mod brackets;
mod builder;
mod error;
pub(crate) mod lookalike;
pub(crate) mod recovery;
mod scanning;

pub(crate) use self::builder::{Builder, Placed, Prefix, Word};
pub(crate) use self::error::{Site, SyntaxError, Vocabulary};
pub(crate) use self::scanning::{finish_quoted, rest_of_number, scan, unclosed_string};
use crate::source::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Lexeme<T> {
    pub(crate) token: T,
    pub(crate) span: Span,
}

/// `lexemes` as a generated parser takes them.
pub(crate) fn for_parser<'l, T: Copy + 'l>(
    lexemes: impl IntoIterator<Item = &'l Lexeme<T>>,
) -> impl Iterator<Item = (u32, T, u32)> {
    lexemes.into_iter().map(|lexeme| (lexeme.span.start, lexeme.token, lexeme.span.end))
}

/// A language's kind of token, as far as its layout goes.
pub(crate) trait Terminal: Copy + PartialEq + 'static {
    const NAME: Self;
    const OPEN_BRACE: Self;
    const CLOSE_BRACE: Self;
    const NEWLINE: Self;
    /// A newline or `;` that ends a statement.
    const END: Self;
    /// Something already reported, which the grammar accepts nowhere.
    const INVALID: Self;
    /// A string with no closing quote, already reported. It may have swallowed brackets.
    const UNTERMINATED: Self;
    /// Stands for a whole statement that had a syntax error.
    const ERASED: Self;
    /// Each opening bracket, and its partner.
    const PAIRS: &'static [(Self, Self)];
    /// The closing brackets that also end whatever was left open inside them.
    const STRONG_CLOSERS: &'static [Self];
    /// Keywords that no expression holds, unless it holds a block.
    const STATEMENT_KEYWORDS: &'static [Self];

    /// Whether the braces that are opened by the last of `lexemes` have statements in them.
    fn opens_block(_lexemes: &[Lexeme<Self>]) -> bool {
        true
    }

    fn closer(self) -> Option<Self> {
        Self::PAIRS.iter().find(|pair| pair.0 == self).map(|pair| pair.1)
    }

    fn is_closer(self) -> bool {
        Self::PAIRS.iter().any(|pair| pair.1 == self)
    }
}
