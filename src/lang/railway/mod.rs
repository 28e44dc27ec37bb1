//! The Railway language, in which every function also runs backwards.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`lexer`], [`parse`] and `grammar.lalrpop` | text | an [`ast`] |
//! | [`check`] | that | static errors |
//! | [`program`] | a file and all that it imports | one table of functions and globals |
//! | [`passing`] | that | how each borrowed parameter is passed |
//! | [`invert`] | statements | the statements that undo them |
//! | [`lower`] | all of these | the language-neutral tree, with two functions for each of Railway's |
//! | [`hooks`], [`arithmetic`], [`builtins`], [`argv`] | at run time, what the runtime leaves open | a value or a [`fault`] |

mod argv;
mod arithmetic;
mod ast;
mod builtins;
mod check;
mod fault;
mod hooks;
mod invert;
mod lexer;
mod lower;
mod parse;
mod passing;
mod program;
mod prompt;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/lang/railway/grammar.rs"
);

use self::program::Program;
use crate::builtin::json::Dialect;
use crate::frontend::{Compilation, Frontend, Module, Purpose};
use crate::source::SourceFile;

pub(super) const FRONTEND: Frontend = Frontend {
    name: "railway",
    extension: "rail",
    compile,
    json: Dialect { huge_int: argv::number, ..Dialect::PLAIN },
    from_json: Some(builtins::with_fractions_read),
    has_lenient_calls: false,
    prompt: prompt::PROMPT,
    test_cases: None,
};

fn compile(compilation: &mut Compilation, file: &SourceFile, purpose: Purpose) -> Option<Module> {
    let earlier = lower::Memory::of(compilation);
    let mut program = earlier.map_or_else(Program::default, |memory| memory.program.continued());
    let script = program.load(compilation, file, purpose)?;
    let module = lower::lower(&program, &script, purpose, compilation, file);
    module.map_err(|error| compilation.diagnostics.push(error)).ok()
}
