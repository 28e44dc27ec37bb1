//! The front ends, a folder each, and what they share.
//!
//! A front end turns the text of one file into a [`Module`], by way of the language-neutral
//! [`tree`](crate::tree). The [`Loader`] finds the files and picks the front end for each.
//!
//! | Shared by | Where |
//! |---|---|
//! | Whole front ends | [`loader`], [`compilation`], [`imports`], [`module`], [`retention`], and [`linker`] for `extern` |
//! | Lexers and parsers | [`syntax`] |
//! | Checkers | [`checking`] |
//! | Lowering | [`lowering`], [`shallow`] |
//! | A guest's built-ins and hooks | [`native`] |
//! | The host's functions and values | [`provided`] |
//! | Languages in the shell | [`prompt`], [`session`] |

mod checking;
mod compilation;
mod imports;
mod linker;
mod loader;
mod lowering;
mod module;
mod native;
pub(crate) mod prompt;
mod provided;
mod retention;
mod session;
mod shallow;
mod syntax;

mod cone;
mod inkling;
mod railway;
mod sakura;
mod sentinel;
mod sinter;

use std::path::Path;

use compilation::Compilation;
pub(crate) use imports::stays_inside;
pub(crate) use loader::{Loader, Purpose, Script};
pub(crate) use module::{Member, Module};
use prompt::Prompt;
pub(crate) use provided::{Native, Provided};
pub(crate) use sentinel::finished_result;
pub(crate) use session::Session;
pub(crate) use sinter::module_members;
use sinter_runtime::{Value, Vm};

use crate::library::json::Dialect;
use crate::library::print::write_value;
use crate::source::{Diagnostic, SourceFile};

pub(crate) struct Frontend {
    /// What `--lang` calls it.
    pub(crate) name: &'static str,
    extension: &'static str,
    /// Gives nothing if it has reported an error.
    compile: fn(&mut Compilation, &SourceFile, Purpose) -> Option<Module>,
    /// How `sinter call` reads arguments and writes results.
    pub(crate) json: Dialect,
    /// Converts such an argument, in a language that writes some of its values as JSON strings.
    pub(crate) from_json: Option<Convert>,
    /// Whether a call may leave out any argument, and give any number more.
    has_lenient_calls: bool,
    pub(crate) prompt: Prompt,
    /// Finds the tests of a file, in a language whose tests are not its `test_*` functions.
    pub(crate) test_cases: Option<FindTests>,
}

type Convert = fn(&mut Vm, Value) -> sinter_runtime::Result<Value>;
/// May add warnings to the list.
type FindTests = fn(&Path, &mut Vec<Diagnostic>) -> Result<Vec<TestCase>, Diagnostic>;
type RunTest = dyn FnOnce(&mut Loader, &mut Vm) -> Result<(), Vec<Diagnostic>>;

pub(crate) struct TestCase {
    pub(crate) name: String,
    /// Gets an engine to itself, and is called on that engine's stack.
    pub(crate) run: Box<RunTest>,
}

/// The first is for a file with no known extension, and for text that is in no file.
pub(crate) static FRONTENDS: &[Frontend] = &[
    sinter::FRONTEND,
    railway::FRONTEND,
    inkling::FRONTEND,
    cone::FRONTEND,
    sentinel::FRONTEND,
    sakura::FRONTEND,
];

impl Frontend {
    /// A value as the language prints it, where a string is bare.
    pub(crate) fn text_of(&self, vm: &mut Vm, value: Value) -> sinter_runtime::Result<String> {
        if value.as_str().is_none() && self.name != sinter::FRONTEND.name {
            return (self.prompt.show)(vm, value);
        }
        let mut text = String::new();
        write_value(vm, &mut text, value).map(|()| text)
    }

    fn for_path(path: Option<&Path>) -> &'static Frontend {
        path.and_then(Frontend::by_extension).unwrap_or(&FRONTENDS[0])
    }

    pub(crate) fn by_extension(path: &Path) -> Option<&'static Frontend> {
        let extension = path.extension()?;
        FRONTENDS.iter().find(|frontend| extension.eq_ignore_ascii_case(frontend.extension))
    }
}
