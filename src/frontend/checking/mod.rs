//! What the checkers have in common: how they report, and the analyses that several of them need.

pub(crate) mod assigned;
pub(crate) mod dependencies;
pub(crate) mod locals;
pub(crate) mod nesting;

use self::nesting::Nesting;
use crate::source::{Diagnostic, Diagnostics, Span};

/// A walk over a syntax tree that reports what is wrong and goes on.
pub(crate) trait Checks: Sized {
    /// What the walk makes of something with an error, such as a type that fits everywhere.
    type Faulty: Default;

    fn bookkeeping(&mut self) -> (&mut Diagnostics, &mut Nesting);

    fn report(&mut self, diagnostic: Diagnostic) -> Self::Faulty {
        self.bookkeeping().0.push(diagnostic);
        Self::Faulty::default()
    }

    fn error(&mut self, span: Span, message: impl Into<String>) -> Self::Faulty {
        self.report(Diagnostic::error(message).at(span))
    }

    fn error_with_help(
        &mut self,
        span: Span,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Self::Faulty {
        self.report(Diagnostic::error(message).at(span).help(help))
    }

    /// Runs `inner` one level deeper, unless that would pass the limit.
    fn nested<T: Default>(&mut self, span: Span, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (diagnostics, nesting) = self.bookkeeping();
        if !nesting.enter(span, diagnostics) {
            return T::default();
        }
        let result = inner(self);
        self.bookkeeping().1.leave();
        result
    }
}

pub(crate) fn declared_twice(name: &str, span: Span, first: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("`{name}` is declared twice"));
    error.at(span).related(first, "it was first declared here")
}

pub(crate) fn used_too_early(name: &str, declaration: Span) -> Diagnostic {
    let error = Diagnostic::error(format!("`{name}` is used before its declaration"));
    error.related(declaration, "it is declared here")
}
