//! What the shell needs to know of a language, besides how to compile it.

use std::ops::Range;

use sinter_runtime::{Builtin, Result, Value, Vm};

pub(crate) struct Prompt {
    /// Whether the text typed so far, which lacks its last line end, needs another line.
    pub(crate) is_incomplete: fn(&str) -> bool,
    pub(crate) colour: fn(&str) -> Colours,
    /// A value as the language writes it.
    pub(crate) show: fn(&mut Vm, Value) -> Result<String>,
    pub(crate) builtins: fn() -> Vec<Help>,
}

/// The parts of a text that have a colour, in order.
pub(crate) type Colours = Vec<(Range<usize>, Colour)>;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Colour {
    Keyword,
    /// A number, a bool or nil.
    Literal,
    /// A string.
    Text,
    Comment,
}

/// A built-in, for `:help` and for completion.
pub(crate) struct Help {
    /// As it is written in a call, with any namespace.
    pub(crate) name: String,
    pub(crate) signature: String,
    /// One line.
    pub(crate) text: String,
    /// The function itself, if it is written in Rust, for the test that holds each one to the limits.
    #[cfg(test)]
    pub(crate) native: Option<&'static Builtin>,
}

impl Help {
    pub(crate) fn of(builtin: &'static Builtin, text: &str) -> Help {
        Help {
            name: builtin.name.into(),
            signature: format!("{}({})", builtin.name, builtin.parameters.join(", ")),
            text: text.into(),
            #[cfg(test)]
            native: Some(builtin),
        }
    }
}

/// Colours `text` from all of its `tokens`. What lies between them from `comment` on is a comment.
/// `classify` may call any token a keyword: only one that starts with a letter is taken for one.
pub(crate) fn colours<T>(
    text: &str,
    tokens: impl IntoIterator<Item = (T, Range<usize>)>,
    comment: &str,
    classify: fn(T) -> Option<Colour>,
) -> Colours {
    let (mut found, mut done) = (Vec::new(), 0);
    let tokens = tokens.into_iter().map(|(token, range)| (classify(token), range));
    for (colour, range) in tokens.chain([(None, text.len()..text.len())]) {
        let start = text.get(done..range.start).and_then(|gap| gap.find(comment));
        found.extend(start.map(|start| (done + start..range.start, Colour::Comment)));
        done = done.max(range.end);
        let is_word = text[range.clone()].starts_with(char::is_alphabetic);
        found.extend(colour.filter(|&it| is_word || it != Colour::Keyword).map(|it| (range, it)));
    }
    found
}
