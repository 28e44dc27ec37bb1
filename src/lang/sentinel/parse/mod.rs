//! From a source file to its syntax tree, with every syntax error in it reported.

mod builder;
mod hints;
mod layout;
pub(super) mod literal;

use bumpalo::Bump;

pub(super) use self::builder::Builder;
pub(super) use self::layout::ends_operand;
use super::ast::Statements;
use super::grammar::FileParser;
use super::lexer::{self, Lexeme};
use crate::frontend::syntax::{brackets, for_parser, recovery};
use crate::source::{Diagnostics, SourceFile};

/// Gives a tree even after errors, unless they leave too little of one to be worth checking.
pub(super) fn parse<'a>(
    file: &'a SourceFile,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
) -> Option<Statements<'a>> {
    let mut lexemes = lexer::scan(file, diagnostics);
    if diagnostics.is_full() || !brackets::balance(&mut lexemes, file, diagnostics) {
        return None;
    }
    let lexemes = layout::arrange(&lexemes, file);
    let grammar = |builder: &Builder<'a>, lexemes: &[Lexeme]| {
        FileParser::new().parse(builder, for_parser(lexemes))
    };
    let parsed = recovery::parse(lexemes, file, arena, diagnostics, grammar, hints::explain);
    Some(parsed?.statements)
}
