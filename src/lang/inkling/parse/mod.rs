//! From a source file to its declarations.
//!
//! Each is parsed on its own, which is how training blocks are passed over, and how a syntax error
//! in one declaration hides none in another.

mod builder;
mod hints;

use bumpalo::Bump;
use rustc_hash::FxHashSet;

pub(super) use self::builder::{Builder, Mentions};
use super::ast::Item;
use super::grammar::ItemParser;
use super::lexer::{Lexeme, Token};
use crate::frontend::Purpose;
use crate::frontend::syntax::{self, SyntaxError, Terminal, brackets};
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

/// What starts a block about training, which has no bearing on functions.
const TRAINING_WORDS: [&str; 3] = ["experiment", "graph", "simulator"];

pub(super) struct Syntax<'a> {
    pub(super) file: &'a SourceFile,
    pub(super) items: Vec<(Item<'a>, Mentions<'a>)>,
    /// The names in declarations that did not parse, any of which may have been declared there.
    pub(super) doubtful_names: FxHashSet<&'a str>,
}

/// Gives nothing if the file is too damaged to tell its declarations apart.
pub(super) fn parse<'a>(
    file: &'a SourceFile,
    arena: &'a Bump,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Option<Syntax<'a>> {
    let lexemes = paired_lexemes(file, diagnostics)?;
    let mut syntax = Syntax { file, items: Vec::new(), doubtful_names: FxHashSet::default() };
    let is_prompt = purpose == Purpose::Evaluate;
    if !is_prompt && lexemes.first().is_none_or(|first| first.token != Token::Inkling) {
        let span = lexemes.first().map_or(file.span(0..0), |first| first.span);
        let error = Diagnostic::error("an Inkling file must start with its version").at(span);
        diagnostics.push(error.help("put `inkling \"2.0\"` before this"));
    }
    let (parser, mut rest) = (ItemParser::new(), &lexemes[..]);
    while let [first, ..] = *rest
        && !diagnostics.is_full()
    {
        let item;
        (item, rest) = rest.split_at(item_length(rest, file, is_prompt));
        if is_training(first, file) && item[item.len() - 1].token == Token::CloseBrace {
            continue;
        }
        let mut item = with_constraints_closed(item);
        if is_prompt && !starts_declaration(first.token) {
            let span = Span { end: first.span.start, ..first.span };
            item.insert(0, Lexeme { token: Token::Prompt, span });
        }
        let builder = Builder::new(file, arena);
        match parser.parse(&builder, syntax::for_parser(&item)) {
            Ok(parsed) => syntax.items.push((parsed, builder.finish(diagnostics))),
            Err(error) => {
                diagnostics.push(hints::explain(&SyntaxError::new(error), &item, rest, file));
                let names = item.iter().filter(|lexeme| lexeme.token == Token::Name);
                syntax.doubtful_names.extend(names.map(|it| file.slice(it.span).trim_matches('`')));
            }
        }
    }
    Some(syntax)
}

/// The tokens of a file without its line ends, if all its quotes and brackets are closed.
fn paired_lexemes(file: &SourceFile, diagnostics: &mut Diagnostics) -> Option<Vec<Lexeme>> {
    let mut lexemes = syntax::scan(file, Token::Invalid);
    if let Some(string) = lexemes.iter().find(|lexeme| lexeme.token == Token::Unterminated) {
        diagnostics.push(syntax::unclosed_string(file, string.span));
        return None;
    }
    let has_blocks = brackets::balance(&mut lexemes, file, diagnostics);
    lexemes.retain(|lexeme| lexeme.token != Token::Newline);
    (has_blocks && lexemes.iter().all(|lexeme| lexeme.token != Token::Unpaired)).then_some(lexemes)
}

fn starts_declaration(token: Token) -> bool {
    matches!(token, Token::Const | Token::Function | Token::Inkling | Token::Type | Token::Using)
}

fn is_training(lexeme: Lexeme, file: &SourceFile) -> bool {
    TRAINING_WORDS.contains(&file.slice(lexeme.span))
}

/// Whether a declaration could end with `token`.
fn may_end(token: Token) -> bool {
    use Token::*;
    token.is_closer()
        || matches!(token, Name | Numeral | Text | True | False | Number | String | Greater)
}

/// How many of `lexemes` belong to the declaration that they start with.
fn item_length(lexemes: &[Lexeme], file: &SourceFile, is_prompt: bool) -> usize {
    let has_block = lexemes[0].token == Token::Function || is_training(lexemes[0], file);
    let mut depth = 0usize;
    let ends_between = |pair: &[Lexeme]| {
        let (before, next) = (pair[0].token, pair[1]);
        depth = depth + usize::from(before.closer().is_some()) - usize::from(before.is_closer());
        let starts_line = || file.indentation(next.span).is_some();
        let is_value = matches!(next.token, Token::Name | Token::Numeral | Token::Text);
        depth == 0
            && match next.token {
                token if starts_declaration(token) => may_end(before) || starts_line(),
                // The braces were those of a result's type.
                Token::OpenBrace | Token::OpenBracket => false,
                _ if has_block => before == Token::CloseBrace,
                _ => {
                    may_end(before)
                        && (is_training(next, file) || is_prompt && is_value && starts_line())
                }
            }
    };
    1 + lexemes.windows(2).position(ends_between).unwrap_or(lexemes.len() - 1)
}

/// Cuts the `>=` of `var x: number<0..1>= 1` in two.
fn with_constraints_closed(lexemes: &[Lexeme]) -> Vec<Lexeme> {
    let (mut result, mut in_declaration, mut in_constraint) = (Vec::new(), false, false);
    for &Lexeme { token, span } in lexemes {
        match token {
            Token::GreaterEqual if in_constraint => {
                (in_declaration, in_constraint) = (false, false);
                let middle = span.start + 1;
                result.push(Lexeme { token: Token::Greater, span: Span { end: middle, ..span } });
                result.push(Lexeme { token: Token::Assign, span: Span { start: middle, ..span } });
                continue;
            }
            Token::Var | Token::Const => in_declaration = true,
            Token::Less | Token::Greater => in_constraint = in_declaration && token == Token::Less,
            Token::Assign | Token::If | Token::Return if !in_constraint => in_declaration = false,
            _ => {}
        }
        result.push(Lexeme { token, span });
    }
    result
}
