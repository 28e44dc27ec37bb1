//! From a source file to its syntax tree, a line at a time, with every faulty line reported.

mod blocks;
mod builder;
mod hints;

use self::blocks::Blocks;
pub(super) use self::builder::{Arrow, Builder, Stage};
use super::ast::{Expr, File, Ident, Item, Kind};
use super::grammar::WholeLineParser;
use super::lexer::{self, Token};
use crate::frontend::syntax::{self, SyntaxError};
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

pub(crate) enum Line {
    Item(Item),
    Statement(Kind),
    Opens(Header),
    /// It ends a block or a part of one, perhaps with a condition.
    Closes(Option<Expr>),
    Returns(Vec<Ident>),
    Value(Expr),
}

/// The first line of a block.
pub(crate) enum Header {
    Func(Ident, Vec<Ident>, Vec<Ident>),
    If(Expr),
    Loop(Expr),
    For(Ident, Expr),
    Try(Ident, Expr),
    Do,
}

type Lexeme = syntax::Lexeme<Token>;

/// Gives nothing after an error. `is_script` allows statements outside functions, and a last expression.
pub(super) fn parse(
    file: &SourceFile,
    is_script: bool,
    diagnostics: &mut Diagnostics,
) -> Option<File> {
    let lexemes = lexemes(file, diagnostics);
    // One misplaced keyword puts all later ones out of step, so nesting is given up at its first error.
    let mut blocks = Some(Blocks::new(file, is_script));
    let mut lines = lexemes.split_inclusive(|lexeme| lexeme.token == Token::Newline).peekable();
    while let Some(line) = lines.next().filter(|_| !diagnostics.is_full()) {
        // Its `mutex` has been refused.
        if line[0].token == Token::Xetum && diagnostics.has_errors() {
            continue;
        }
        let may_be_value = is_script && lines.peek().is_none();
        let parsed = parse_line(line, may_be_value, file).map_err(|it| diagnostics.push(it)).ok();
        let span = Span { start: line[0].span.start, end: line[line.len() - 2].span.end };
        if let Some(Err(error)) = blocks.as_mut().map(|it| it.add(line[0], span, parsed)) {
            diagnostics.push(error);
            blocks = None;
        }
    }
    let syntax = blocks.filter(|_| !diagnostics.is_full())?.finish();
    syntax.map_err(|error| diagnostics.push(error)).ok().filter(|_| !diagnostics.has_errors())
}

/// The file's tokens, without comments or empty lines, and with an end to every line.
fn lexemes(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Lexeme> {
    let start = file.code_start();
    let end = file.text.len() - start;
    let mut lexemes: Vec<Lexeme> = Vec::new();
    let mut is_wrapped = false;
    for (token, range) in lexer::scan(&file.text[start..]).chain([(Token::Newline, end..end)]) {
        let is_last = range.start == end;
        let span = file.span(start + range.start..start + range.end);
        match (lexemes.last().map(|last| last.token), token) {
            (_, Token::Comment) | (None | Some(Token::Newline), Token::Newline) => {}
            // The next line is taken as meant, or each line of a table would be an error of its own.
            (Some(Token::Comma | Token::OpenBracket), Token::Newline) if !is_last => {
                if !std::mem::replace(&mut is_wrapped, true) {
                    diagnostics.push(hints::unescaped_line_end(lexemes[lexemes.len() - 1].span));
                }
            }
            (_, Token::Newline) => {
                is_wrapped = false;
                let end = lexemes[lexemes.len() - 1].span.end;
                lexemes.push(Lexeme { token, span: Span { start: end, end } });
            }
            _ => lexemes.push(Lexeme { token, span }),
        }
    }
    lexemes
}

fn parse_line(line: &[Lexeme], may_be_value: bool, file: &SourceFile) -> Result<Line, Diagnostic> {
    if let Some(refusal) = hints::refuse_threads(line) {
        return Err(refusal);
    }
    let attempt = |prefix: Option<Lexeme>| {
        let builder = Builder::new(file);
        let tokens = syntax::for_parser(prefix.iter().chain(line));
        let parsed = WholeLineParser::new().parse(&builder, tokens).map_err(SyntaxError::new)?;
        Ok(builder.into_error().map_or(Ok(parsed), Err))
    };
    let as_value = || attempt(Some(Lexeme { token: Token::Evaluate, ..line[0] }));
    let reach = |error: &SyntaxError<Token>| error.span.start;
    let outcome = match (may_be_value.then(as_value), attempt(None)) {
        (Some(Ok(value)), _) => Ok(value),
        (Some(Err(further)), Err(error)) if reach(&further) > reach(&error) => Err(further),
        (_, outcome) => outcome,
    };
    outcome.unwrap_or_else(|error| Err(hints::explain(&error, line, file)))
}
