//! Inkling: typed functions with no state, no loops and no recursion.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`lexer`], [`parse`] and `grammar.lalrpop` | text | an [`ast`], without the training blocks |
//! | [`check`] | that | static errors, or what [`types`] and [`ranges`] say of every value |
//! | [`lower`] | both | the language-neutral tree |
//! | [`builtins`], [`hooks`] | at run time, what the runtime leaves open | a value or an error |
//!
//! At run time every number is a float, an array is an array that nothing changes, and a structure
//! is a struct. Other languages see a structure as a map.

mod ast;
mod builtins;
mod check;
mod hooks;
mod lexer;
mod lower;
mod parse;
mod prompt;
mod ranges;
mod types;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/lang/inkling/grammar.rs"
);

use bumpalo::Bump;

use crate::builtin::json::Dialect;
use crate::frontend::{Compilation, Frontend, Module, Purpose};
use crate::source::SourceFile;

pub(super) const FRONTEND: Frontend = Frontend {
    name: "inkling",
    extension: "ink",
    compile,
    json: Dialect { special: |value| value.as_float().and_then(types::whole), ..Dialect::PLAIN },
    from_json: None,
    has_lenient_calls: false,
    prompt: prompt::PROMPT,
    test_cases: None,
};

fn compile(compilation: &mut Compilation, file: &SourceFile, purpose: Purpose) -> Option<Module> {
    let arena = Bump::new();
    let syntax = parse::parse(file, &arena, purpose, &mut compilation.diagnostics)?;
    let earlier = compilation.earlier_notes();
    let facts = check::check(&syntax, earlier, purpose, &mut compilation.diagnostics);
    compilation.proceed(|compilation| lower::lower(&syntax, &facts, purpose, compilation))
}
