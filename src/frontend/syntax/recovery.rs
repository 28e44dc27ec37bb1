//! Finds every syntax error in a file, with a grammar that has no recovery rules.
//!
//! When the parser fails, the innermost statement around the failure is erased and its top-level
//! statement is parsed again, so that one mistake gets one message. The number of rounds is bounded
//! by the number of errors worth showing.

use std::convert::Infallible;
use std::ops::Range;

use bumpalo::Bump;
use lalrpop_util::ParseError;
use rustc_hash::FxHashSet;

use super::{Builder, Lexeme, Site, SyntaxError, Terminal};
use crate::source::{Diagnostic, Diagnostics, SourceFile};

/// What is left of a file once its faulty statements are erased.
pub(crate) struct Parsed<'a, Tree, Notes = ()> {
    pub(crate) statements: Tree,
    /// The names in erased statements, any of which may have been declared there.
    pub(crate) doubtful_names: FxHashSet<&'a str>,
    pub(crate) notes: Notes,
}

type Outcome<Tree, T> = Result<Tree, ParseError<u32, T, Infallible>>;

/// Runs `grammar`, and has `explain` word each of its failures.
pub(crate) fn parse<'a, T: Terminal, Tree, Notes: Default>(
    mut lexemes: Vec<Lexeme<T>>,
    file: &'a SourceFile,
    arena: &'a Bump,
    diagnostics: &mut Diagnostics,
    grammar: impl Fn(&Builder<'a, T, Notes>, &[Lexeme<T>]) -> Outcome<Tree, T>,
    explain: fn(&Site<T>) -> Diagnostic,
) -> Option<Parsed<'a, Tree, Notes>> {
    const MOST_ROUNDS: usize = 64;
    let mut doubtful_names = FxHashSet::default();
    // The top-level statements before this lexeme are known to parse.
    let mut resume = 0;
    for _ in 0..MOST_ROUNDS {
        let builder = Builder::new(file, arena);
        let error = match grammar(&builder, &lexemes[resume..]) {
            Ok(_) if resume > 0 => {
                resume = 0;
                continue;
            }
            Ok(statements) => {
                let notes = builder.finish(diagnostics);
                return Some(Parsed { statements, doubtful_names, notes });
            }
            Err(error) => SyntaxError::new(error),
        };
        let index = match error.found {
            Some(_) => lexemes.partition_point(|lexeme| {
                (lexeme.span.start, lexeme.span.end) < (error.span.start, error.span.end)
            }),
            None => lexemes.len(),
        };
        let mut statement = statement_around(&lexemes, index);
        // A block on the line after its header goes with it.
        if error.expects("{")
            && error.found == Some(T::END)
            && lexemes.get(index + 1).is_some_and(|next| next.token == T::OPEN_BRACE)
        {
            statement.end = statement_around(&lexemes, index + 1).end;
        }
        if ![Some(T::INVALID), Some(T::UNTERMINATED)].contains(&error.found) {
            let (lexemes, index) = (&lexemes[statement.start..], index - statement.start);
            diagnostics.push(explain(&Site { error: &error, lexemes, index, file }));
        }
        if diagnostics.is_full() || statement.is_empty() {
            break;
        }
        let before =
            outside_blocks(lexemes[resume..statement.start].iter(), T::OPEN_BRACE, T::CLOSE_BRACE);
        resume += before
            .filter(|&(_, token)| token == T::END)
            .last()
            .map_or(0, |(distance, _)| distance + 1);
        let erased = Lexeme { token: T::ERASED, ..lexemes[statement.start] };
        let names = lexemes.splice(statement, [erased]).filter(|lexeme| lexeme.token == T::NAME);
        doubtful_names.extend(names.map(|lexeme| file.slice(lexeme.span)));
    }
    None
}

/// The innermost statement that the parser was in when it came to the lexeme at `index`.
fn statement_around<T: Terminal>(lexemes: &[Lexeme<T>], mut index: usize) -> Range<usize> {
    let backwards =
        |index: usize| outside_blocks(lexemes[..index].iter().rev(), T::CLOSE_BRACE, T::OPEN_BRACE);
    let block_start = index - backwards(index).last().map_or(0, |(distance, _)| distance + 1);
    if !T::opens_block(&lexemes[..block_start]) {
        index = block_start - 1;
    }
    let forwards = outside_blocks(lexemes[index..].iter(), T::OPEN_BRACE, T::CLOSE_BRACE);
    index - length_to_end(backwards(index))..index + length_to_end(forwards)
}

/// Walks to the edge of the current block and gives each token with its distance. A nested block is
/// given as just the brace that leaves it.
fn outside_blocks<'a, T: Terminal>(
    lexemes: impl Iterator<Item = &'a Lexeme<T>>,
    enters: T,
    leaves: T,
) -> impl Iterator<Item = (usize, T)> {
    let with_depth = lexemes.enumerate().scan(0usize, move |depth, (distance, lexeme)| {
        *depth = (*depth + usize::from(lexeme.token == enters))
            .checked_sub(usize::from(lexeme.token == leaves))?;
        Some((*depth, distance, lexeme.token))
    });
    with_depth.filter(|&(depth, ..)| depth == 0).map(|(_, distance, token)| (distance, token))
}

fn length_to_end<T: Terminal>(tokens: impl Iterator<Item = (usize, T)>) -> usize {
    tokens.take_while(|&(_, token)| token != T::END).last().map_or(0, |(distance, _)| distance + 1)
}
