//! What the actions of a grammar need in order to make a syntax tree in an arena.
//!
//! Each language adds actions of its own, in an `impl` of the builder for its kind of token.

use std::cell::RefCell;
use std::marker::PhantomData;

use bumpalo::Bump;

use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

/// An expression, a statement or a type, and where it is written.
#[derive(Clone, Copy)]
pub(crate) struct Placed<Kind> {
    pub(crate) kind: Kind,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Prefix {
    Plus,
    Minus,
    Not,
}

/// A name as it is written.
#[derive(Clone, Copy)]
pub(crate) struct Word<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
}

pub(crate) struct Builder<'a, Token, Notes = ()> {
    file: &'a SourceFile,
    arena: &'a Bump,
    /// Mistakes such as a bad literal. Each gets a harmless value and the parse goes on.
    errors: RefCell<Vec<Diagnostic>>,
    /// What the language's actions collect besides the tree.
    pub(crate) notes: RefCell<Notes>,
    language: PhantomData<Token>,
}

impl<'a, Token, Notes: Default> Builder<'a, Token, Notes> {
    pub(crate) fn new(file: &'a SourceFile, arena: &'a Bump) -> Self {
        let (errors, notes, language) = Default::default();
        Builder { file, arena, errors, notes, language }
    }

    /// The parse has succeeded, so its mistakes are reported.
    pub(crate) fn finish(self, diagnostics: &mut Diagnostics) -> Notes {
        diagnostics.extend(self.errors.into_inner());
        self.notes.into_inner()
    }

    pub(crate) fn report(&self, error: Diagnostic) {
        self.errors.borrow_mut().push(error);
    }

    /// Takes back the last report, if its place ends at `end`.
    pub(crate) fn retract(&self, end: u32) -> bool {
        let is_there = |error: &mut Diagnostic| error.span.is_some_and(|span| span.end == end);
        self.errors.borrow_mut().pop_if(is_there).is_some()
    }

    pub(crate) fn span(&self, start: u32, end: u32) -> Span {
        Span { start, end }
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        self.file.slice(span)
    }

    pub(crate) fn text_before(&self, span: Span) -> &'a str {
        &self.file.text[..self.file.range(span).start]
    }

    pub(crate) fn word(&self, span: Span) -> Word<'a> {
        Word { text: self.text(span), span }
    }

    pub(crate) fn node<T>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    pub(crate) fn placed<Kind>(&self, start: u32, kind: Kind, end: u32) -> &'a Placed<Kind> {
        self.node(Placed { kind, span: Span { start, end } })
    }

    pub(crate) fn list<T>(&self, items: Vec<T>) -> &'a [T] {
        self.arena.alloc_slice_fill_iter(items)
    }

    pub(crate) fn keep(&self, text: &str) -> &'a str {
        self.arena.alloc_str(text)
    }
}
