//! From a source file to its syntax tree, with every syntax error in it reported.

mod builder;
mod hints;
mod layout;
mod literal;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

pub(super) use self::builder::Builder;
use self::builder::Notes;
use super::ast::Statement;
use super::grammar::FileParser;
use super::lexer::{self, Lexeme};
use crate::frontend::syntax::recovery::{self, Parsed};
use crate::frontend::syntax::{brackets, for_parser};
use crate::source::{Diagnostics, SourceFile, Span};

pub(super) struct Syntax<'a> {
    pub(super) file: &'a SourceFile,
    pub(super) statements: &'a [Statement<'a>],
    /// The names in erased statements, any of which may have been declared there.
    pub(super) doubtful_names: FxHashSet<&'a str>,
    /// Each name in an expression, and each value after a `return`, in source order.
    mentions: Vec<Span>,
    returns: Vec<Span>,
}

fn inside(spans: &[Span], outer: Span) -> &[Span] {
    let before = |offset| spans.partition_point(|span| span.start < offset);
    &spans[before(outer.start)..before(outer.end)]
}

impl<'a> Syntax<'a> {
    pub(super) fn names_in(&self, outer: Span) -> impl Iterator<Item = (&'a str, Span)> {
        inside(&self.mentions, outer)
            .iter()
            .map(|&span| (self.file.slice(span).trim_matches('`'), span))
    }

    pub(super) fn returns_a_value_in(&self, outer: Span) -> bool {
        !inside(&self.returns, outer).is_empty()
    }
}

/// Gives a tree even after errors, unless they leave too little of one to be worth checking.
pub(super) fn parse<'a>(
    file: &'a SourceFile,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
) -> Option<Syntax<'a>> {
    let mut lexemes = lexer::scan(file, diagnostics);
    if diagnostics.is_full() || !brackets::balance(&mut lexemes, file, diagnostics) {
        return None;
    }
    let lexemes = layout::mark_blocks(&lexemes, file, diagnostics);
    let grammar = |builder: &Builder<'a>, lexemes: &[Lexeme]| {
        FileParser::new().parse(builder, for_parser(lexemes))
    };
    let Parsed { statements, doubtful_names, notes: Notes { mentions, mut returns } } =
        recovery::parse(lexemes, file, arena, diagnostics, grammar, hints::explain)?;
    returns.sort_unstable_by_key(|span| span.start);
    Some(Syntax { file, statements, doubtful_names, mentions, returns })
}
