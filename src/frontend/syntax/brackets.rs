//! Pairs up brackets.
//!
//! Afterwards they are balanced, whatever the source was, so that later stages can find the edges of
//! a statement by counting them. One without a partner has been reported and made invalid.

use super::{Lexeme, Terminal};
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

/// Balances the brackets. The result is false if a brace lacked its partner, in which case there
/// is no telling which block a name was meant to be in.
pub(crate) fn balance<T: Terminal>(
    lexemes: &mut Vec<Lexeme<T>>,
    file: &SourceFile,
    diagnostics: &mut Diagnostics,
) -> bool {
    let mut open: Vec<usize> = Vec::new();
    let mut unmatched: Vec<usize> = Vec::new();
    for index in 0..lexemes.len() {
        let token = lexemes[index].token;
        if token.closer().is_some() {
            open.push(index);
        } else if T::STATEMENT_KEYWORDS.contains(&token)
            && index > 0
            && lexemes[index - 1].token == T::NEWLINE
        {
            // A new statement has begun, so a bracket that is still open in this block was forgotten.
            let is_bracket = |opener: &mut usize| {
                lexemes[*opener].token.closer().is_some_and(|it| !T::STRONG_CLOSERS.contains(&it))
            };
            unmatched.extend(std::iter::from_fn(|| open.pop_if(is_bracket)));
        } else if token.is_closer() {
            // A brace closes whatever was left open inside it. Round and square brackets look no
            // further than the enclosing brace.
            let is_brace = |token| T::STRONG_CLOSERS.contains(&token);
            let wanted = |&opener: &usize| {
                lexemes[opener].token.closer().filter(|&it| it == token || is_brace(it))
            };
            let reach = open.iter().rev().take(64).position(|opener| wanted(opener).is_some());
            match reach
                .map(|reach| open.len() - 1 - reach)
                .filter(|&depth| wanted(&open[depth]) == Some(token))
            {
                Some(depth) => unmatched.extend(open.drain(depth..).skip(1)),
                None => unmatched.push(index),
            }
        }
    }
    unmatched.append(&mut open);
    unmatched.sort_unstable();

    let is_explained = lexemes.iter().any(|lexeme| lexeme.token == T::UNTERMINATED);
    let is_brace = |&index: &usize| [T::OPEN_BRACE, T::CLOSE_BRACE].contains(&lexemes[index].token);
    let blocks_are_sound = !unmatched.iter().any(is_brace);
    if !is_explained {
        report_unmatched(&unmatched, lexemes, file, diagnostics);
    }
    for index in unmatched {
        if lexemes[index].token == T::OPEN_BRACE {
            let end = file.span(file.text.len()..file.text.len());
            lexemes.extend([T::NEWLINE, T::CLOSE_BRACE].map(|token| Lexeme { token, span: end }));
        } else {
            lexemes[index].token = T::INVALID;
        }
    }
    blocks_are_sound
}

fn report_unmatched<T: Terminal>(
    unmatched: &[usize],
    lexemes: &[Lexeme<T>],
    file: &SourceFile,
    diagnostics: &mut Diagnostics,
) {
    let mut rest = unmatched.iter().map(|&index| lexemes[index]).peekable();
    while !diagnostics.is_full()
        && let Some(Lexeme { token, span }) = rest.next()
    {
        let text = file.slice(span);
        if token.closer().is_none() {
            diagnostics.push(Diagnostic::error(format!("this `{text}` closes nothing")).at(span));
        } else if let Some(wrong) =
            rest.next_if(|next| next.token.is_closer() && file.line(next.span) == file.line(span))
        {
            let message = format!("`{}` does not close `{text}`", file.slice(wrong.span));
            diagnostics.push(
                Diagnostic::error(message).at(wrong.span).related(span, "it was opened here"),
            );
        } else {
            let culprit =
                (token == T::OPEN_BRACE).then(|| brace_closed_too_far_out(lexemes, file)).flatten();
            diagnostics.push(
                Diagnostic::error(format!("this `{text}` is never closed"))
                    .at(culprit.unwrap_or(span)),
            );
            while rest
                .next_if(|next| {
                    next.token == token
                        && (culprit.is_some() || file.line(next.span) == file.line(span))
                })
                .is_some()
            {}
        }
    }
}

/// When a `}` is missing, counting blames the outermost `{`. Indentation knows better: it is the
/// first one whose supposed partner stands further left than the line that opened it.
fn brace_closed_too_far_out<T: Terminal>(lexemes: &[Lexeme<T>], file: &SourceFile) -> Option<Span> {
    let mut open = Vec::new();
    let (mut indentation, mut starts_line) = (0, true);
    for lexeme in lexemes {
        if starts_line {
            indentation = file.indentation(lexeme.span).map_or(0, str::len);
        }
        match lexeme.token {
            token if token == T::OPEN_BRACE => open.push((lexeme.span, indentation)),
            token if token == T::CLOSE_BRACE => match open.pop() {
                Some((span, opened_at)) if starts_line && indentation < opened_at => {
                    return Some(span);
                }
                _ => {}
            },
            _ => {}
        }
        starts_line = lexeme.token == T::NEWLINE;
    }
    None
}

/// Whether `tokens` open more brackets than they close.
pub(crate) fn are_open<T: Terminal>(tokens: impl IntoIterator<Item = T>) -> bool {
    let change = |token: T| isize::from(token.closer().is_some()) - isize::from(token.is_closer());
    tokens.into_iter().map(change).sum::<isize>() > 0
}
