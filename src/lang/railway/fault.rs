//! The names by which Railway knows its errors. Each message starts with one.

use sinter_runtime::{Builtin, Error, Tags};

use crate::builtin::Caught;
use crate::frontend::native::builtin;
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, Debug)]
pub(super) enum Fault {
    CallError,
    CircularDefinition,
    DirectionChange,
    DuplicateDefinition,
    ExhaustedTry,
    ExpectedMono,
    FailedAssertion,
    IllegalMono,
    ImportError,
    IndexError,
    LeakedInformation,
    NameClash,
    NameConflict,
    NoninvertibleModification,
    ReferenceOwnership,
    SelfModification,
    SyntaxError,
    TryReverseError,
    TypeError,
    UndefinedFunction,
    UndefinedVariable,
    ValueError,
    ZeroError,
}

impl Fault {
    pub(super) fn says(self, message: impl AsRef<str>) -> String {
        format!("{self:?}: {}", message.as_ref())
    }

    #[cold]
    pub(super) fn error(self, message: impl AsRef<str>) -> Error {
        Error::new(self.says(message))
    }

    pub(super) fn at(self, span: Span, message: impl AsRef<str>) -> Diagnostic {
        Diagnostic::error(self.says(message)).at(span)
    }
}

/// Raises a caught error again, with the direction after its [`Fault`] if it has one.
pub(super) static SAY_BACKWARDS: Builtin = builtin("backwards", &["error"], Tags::NIL, |_, all| {
    let error = Caught::of(all[0]).expect("it is given a caught error").again();
    let parts = error.message().split_once(": ").filter(|(fault, _)| !fault.contains(' '));
    match parts.map(|(fault, rest)| format!("{fault}: running backwards, {rest}")) {
        Some(message) => Err(error.with_message(message)),
        None => Err(error),
    }
});
