//! From a source file to its syntax tree, with every syntax error in it reported.

mod builder;
mod hints;
mod layout;
mod literal;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

pub(super) use self::builder::Builder;
pub(super) use self::layout::wants_more;
use super::ast::Statement;
use super::grammar::FileParser;
use super::lexer::{self, Lexeme};
use crate::frontend::syntax::recovery::{self, Parsed};
use crate::frontend::syntax::{brackets, for_parser};
use crate::source::{Diagnostics, SourceFile, Span};

/// A parsed file.
pub(crate) struct Syntax<'a> {
    pub(crate) file: &'a SourceFile,
    pub(crate) statements: &'a [Statement<'a>],
    /// The names in erased statements, any of which may have been declared there.
    pub(crate) doubtful_names: FxHashSet<&'a str>,
    /// In the shell, the other files that some of the statements are from.
    pub(crate) earlier_files: Vec<&'a SourceFile>,
}

impl<'a> Syntax<'a> {
    pub(crate) fn file_of(&self, span: Span) -> &'a SourceFile {
        self.earlier_files.iter().find(|file| file.holds(span)).unwrap_or(&self.file)
    }

    pub(crate) fn text(&self, span: Span) -> &'a str {
        self.file_of(span).slice(span)
    }
}

/// Gives a tree even after errors, unless they leave too little of one to be worth checking.
pub(crate) fn parse<'a>(
    file: &'a SourceFile,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
) -> Option<Syntax<'a>> {
    let mut lexemes = lexer::scan(file, diagnostics);
    if diagnostics.is_full() {
        return None;
    }
    let blocks_are_sound = brackets::balance(&mut lexemes, file, diagnostics);
    layout::end_statements(&mut lexemes, file);

    let grammar = |builder: &Builder<'a>, lexemes: &[Lexeme]| {
        FileParser::new().parse(builder, for_parser(lexemes))
    };
    let Parsed { statements, doubtful_names, notes: () } =
        recovery::parse(lexemes, file, arena, diagnostics, grammar, hints::explain)?;
    blocks_are_sound.then_some(Syntax {
        file,
        statements,
        doubtful_names,
        earlier_files: Vec::new(),
    })
}
