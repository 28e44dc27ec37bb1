//! A message for the author of a script: what is wrong, where, and what would probably fix it.

use sinter_runtime::{Error, ErrorKind, Trace};

use super::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Severity {
    Error,
    Warning,
    /// Something that explains an outcome, and is no fault of the source.
    Note,
}

/// An error or a warning. Boxed, so that a `Result` with one is as cheap as without.
#[derive(Clone, Debug)]
pub(crate) struct Diagnostic(Box<Details>);

#[derive(Clone, Debug)]
pub(crate) struct Details {
    pub(crate) severity: Severity,
    pub(crate) message: String,
    pub(crate) span: Option<Span>,
    /// Other places that explain the message, each with a few words.
    pub(crate) related: Vec<(Span, String)>,
    pub(crate) help: Option<String>,
    /// The calls in progress, for an error at run time.
    pub(crate) trace: Trace,
    /// The kind of the runtime's error that it was made from, if it was.
    pub(crate) cause: Option<ErrorKind>,
}

impl std::ops::Deref for Diagnostic {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.0
    }
}

impl Diagnostic {
    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Details {
            severity,
            message,
            span: None,
            related: Vec::new(),
            help: None,
            trace: Trace::default(),
            cause: None,
        }))
    }

    pub(crate) fn at(mut self, span: impl Into<Option<Span>>) -> Self {
        self.0.span = span.into();
        self
    }

    /// Says first what was being worked on, where that is not in a source file.
    pub(crate) fn within(mut self, context: &str) -> Self {
        self.0.message = format!("{context}: {}", self.message);
        self
    }

    pub(crate) fn related(mut self, span: Span, label: impl Into<String>) -> Self {
        self.0.related.push((span, label.into()));
        self
    }

    pub(crate) fn help(self, help: impl Into<String>) -> Self {
        self.maybe_help(Some(help))
    }

    pub(crate) fn maybe_help(mut self, help: Option<impl Into<String>>) -> Self {
        self.0.help = help.map(Into::into);
        self
    }
}

impl From<&Error> for Diagnostic {
    fn from(error: &Error) -> Self {
        let mut diagnostic = Self::error(error.message()).at(error.span()).maybe_help(error.help());
        diagnostic.0.trace = error.trace().clone();
        diagnostic.0.cause = Some(error.kind());
        diagnostic
    }
}

/// What the static passes found. It keeps the first few of each severity, since nobody reads more.
#[derive(Default)]
pub(crate) struct Diagnostics {
    kept: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
}

impl Diagnostics {
    const LIMIT: usize = 20;

    pub(crate) fn push(&mut self, diagnostic: Diagnostic) {
        let count = match diagnostic.severity {
            Severity::Error => &mut self.errors,
            Severity::Warning | Severity::Note => &mut self.warnings,
        };
        *count += 1;
        if *count <= Self::LIMIT {
            self.kept.push(diagnostic);
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// Whether further errors would go unshown. A pass may then stop, or skip a costly hint.
    pub(crate) fn is_full(&self) -> bool {
        self.errors > Self::LIMIT
    }

    /// The messages in source order, then a word on any that were left out.
    pub(crate) fn into_sorted(mut self) -> Vec<Diagnostic> {
        self.kept.sort_by_key(|diagnostic| diagnostic.span.map(|span| span.start));
        if self.warnings > Self::LIMIT {
            self.kept.push(Diagnostic::warning(format!(
                "only {} of the warnings are shown",
                Self::LIMIT
            )));
        }
        if self.is_full() {
            self.kept
                .push(Diagnostic::error(format!("only {} of the errors are shown", Self::LIMIT)));
        }
        self.kept
    }
}

impl Extend<Diagnostic> for Diagnostics {
    fn extend<I: IntoIterator<Item = Diagnostic>>(&mut self, diagnostics: I) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }
}
