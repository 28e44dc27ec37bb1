//! Errors as the host gets them: plain text and numbers, which need no engine to be read.

use std::fmt;

use sinter_runtime::{Span, Vm};

use crate::host::Host;
use crate::source::{Diagnostic, Severity, SourceMap, render};

/// The result of anything that an engine does.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why a script could not be loaded or did not finish. The engine is still fit for use.
///
/// It displays as its place and message, on one line. [`report`](Self::report) says more.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    kind: ErrorKind,
    message: String,
    location: Option<Location>,
    call_stack: Vec<Frame>,
    report: String,
}

/// What sort of [`Error`] it is.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The source could not be read or has static errors, so none of it has run.
    Compile,
    /// An error at run time that the script did not catch.
    Runtime,
    /// The host asked for a name that is not there or for a type that a value does not have, or used a
    /// handle with another engine than its own.
    Mismatch,
    /// An [`Interrupter`](super::Interrupter) stopped the script.
    Interrupted,
    /// The script passed the limit on time.
    Timeout,
    /// The script passed the limit on memory, or the system refused what a new engine needs.
    Memory,
    /// The script asked to end with this status, which may be 0.
    Exit(i32),
    /// A host function panicked.
    Panic,
}

impl ErrorKind {
    fn of(kind: sinter_runtime::ErrorKind) -> ErrorKind {
        use sinter_runtime::ErrorKind as Raised;

        match kind {
            Raised::Script => ErrorKind::Runtime,
            Raised::Interrupted => ErrorKind::Interrupted,
            Raised::Timeout => ErrorKind::Timeout,
            Raised::Memory => ErrorKind::Memory,
            Raised::Exit(status) => ErrorKind::Exit(status),
            Raised::Panic => ErrorKind::Panic,
        }
    }
}

/// A place in a script. It displays as `file:line:column`.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Location {
    /// The name that the script was loaded under.
    pub file: String,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

/// A call that was in progress.
#[derive(Clone, PartialEq, Eq, Debug)]
#[non_exhaustive]
pub struct Frame {
    /// The function's name.
    pub function: String,
    /// Where it had got to.
    pub location: Option<Location>,
}

impl Error {
    /// What sort of error it is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, for a person to read. Of several static errors, the first.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Where it happened, if that was in a script.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// The script's calls in progress, innermost first. Of a very deep stack, only the two ends.
    pub fn call_stack(&self) -> &[Frame] {
        &self.0.call_stack
    }

    /// All that the `sinter` command would show: every error, with its marked line, help and call stack.
    pub fn report(&self) -> &str {
        &self.0.report
    }

    pub(super) fn plain(kind: ErrorKind, message: String) -> Error {
        Error::of(kind, &Diagnostic::error(message), &SourceMap::default())
    }

    /// At least one of `diagnostics` is an error.
    pub(super) fn of_source(diagnostics: &[Diagnostic], sources: &SourceMap) -> Error {
        let first = diagnostics.iter().find(|it| it.severity == Severity::Error);
        let first = first.expect("there is an error");
        let kind = first.cause.map(ErrorKind::of).filter(|&kind| kind != ErrorKind::Runtime);
        let mut error = Error::of(kind.unwrap_or(ErrorKind::Compile), first, sources);
        error.0.report =
            Vec::from_iter(diagnostics.iter().map(|it| render(it, sources, false))).join("\n");
        error
    }

    fn of(kind: ErrorKind, diagnostic: &Diagnostic, sources: &SourceMap) -> Error {
        let locate = |span: Span| {
            let file = sources.file(span)?;
            let position = file.position(span);
            Some(Location { file: file.name.clone(), line: position.line, column: position.column })
        };
        let frames = diagnostic.trace.inner.iter().chain(&diagnostic.trace.outer);
        Error(Box::new(Details {
            kind,
            message: diagnostic.message.clone(),
            location: diagnostic.span.and_then(locate),
            call_stack: frames
                .map(|it| Frame { function: it.function.to_string(), location: locate(it.span) })
                .collect(),
            report: render(diagnostic, sources, false),
        }))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.location().into_iter().try_for_each(|location| write!(f, "{location}: "))?;
        f.write_str(self.message())
    }
}

impl std::error::Error for Error {}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

/// An error that is still inside the engine.
pub(super) enum Fault {
    Raised(sinter_runtime::Error),
    /// For an [`ErrorKind::Mismatch`]. Inside a host function it is an ordinary error of the script.
    Mismatch(sinter_runtime::Error),
}

impl From<sinter_runtime::Error> for Fault {
    fn from(error: sinter_runtime::Error) -> Fault {
        Fault::Raised(error)
    }
}

impl From<Fault> for sinter_runtime::Error {
    fn from((Fault::Raised(error) | Fault::Mismatch(error)): Fault) -> Self {
        error
    }
}

impl Fault {
    #[cold]
    pub(super) fn mismatch(message: String) -> Fault {
        Fault::Mismatch(sinter_runtime::Error::new(message))
    }

    #[cold]
    pub(super) fn into_error(self, vm: &mut Vm) -> Error {
        let (kind, error) = match self {
            Fault::Mismatch(error) => (ErrorKind::Mismatch, error),
            Fault::Raised(error) => (ErrorKind::of(error.kind()), error),
        };
        Error::of(kind, &Diagnostic::from(&error), &Host::of(vm).sources)
    }
}
