//! What a front end is, and the toolkit that each is built from.
//!
//! A front end turns the text of one file into a [`Module`], by way of the language-neutral
//! [`tree`](crate::tree).
//!
//! | For | Where |
//! |---|---|
//! | Whole front ends | [`compilation`], [`imports`], [`module`], and [`linker`] for `extern` |
//! | Lexers and parsers | [`syntax`] |
//! | Checkers | [`checking`] |
//! | Lowering | [`lowering`], [`shallow`] |
//! | A guest's built-ins and hooks | [`native`] |
//! | The host's functions and values | [`provided`] |
//! | Languages in the shell | [`prompt`], [`session`] |

pub(crate) mod checking;
mod compilation;
pub(crate) mod imports;
pub(crate) mod linker;
pub(crate) mod lowering;
pub(crate) mod module;
pub(crate) mod native;
pub(crate) mod prompt;
mod provided;
mod session;
pub(crate) mod shallow;
pub(crate) mod syntax;

use std::path::{Path, PathBuf};

pub(crate) use compilation::{Compilation, Earlier};
pub(crate) use imports::stays_inside;
pub(crate) use module::{Member, Module};
use prompt::Prompt;
pub(crate) use provided::{Native, Provided};
pub(crate) use session::Session;
use sinter_runtime::{Value, Vm};

use crate::builtin::json::Dialect;
use crate::source::{Diagnostic, SourceFile};

pub(crate) struct Frontend {
    /// What `--lang` calls it.
    pub(crate) name: &'static str,
    pub(crate) extension: &'static str,
    /// Gives nothing if it has reported an error.
    pub(crate) compile: fn(&mut Compilation, &SourceFile, Purpose) -> Option<Module>,
    /// How `sinter call` reads arguments and writes results.
    pub(crate) json: Dialect,
    /// Converts such an argument, in a language that writes some of its values as JSON strings.
    pub(crate) from_json: Option<Convert>,
    /// Whether a call may leave out any argument, and give any number more.
    pub(crate) has_lenient_calls: bool,
    pub(crate) prompt: Prompt,
    /// Finds the tests of a file, in a language whose tests are not its `test_*` functions.
    pub(crate) test_cases: Option<FindTests>,
}

type Convert = fn(&mut Vm, Value) -> sinter_runtime::Result<Value>;
/// May add warnings to the list.
type FindTests = fn(&Path, &mut Vec<Diagnostic>) -> Result<Vec<TestCase>, Diagnostic>;
/// Compiles the file at a path, with these bytes, for its members.
pub(crate) type LoadFile<'a> =
    &'a mut dyn FnMut(&mut Vm, PathBuf, Vec<u8>) -> (Option<Module>, Vec<Diagnostic>);
type RunTest = dyn FnOnce(LoadFile, &mut Vm) -> Result<(), Vec<Diagnostic>>;

pub(crate) struct TestCase {
    pub(crate) name: String,
    /// Gets an engine to itself, and is called on that engine's stack.
    pub(crate) run: Box<RunTest>,
}

/// Why a file is being compiled.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Run,
    /// To be run for the value of its last statement.
    Evaluate,
    /// For its members, by a script or by `sinter call`. Its top level runs, but no `main`.
    Import,
}
