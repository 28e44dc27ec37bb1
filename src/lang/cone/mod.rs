//! Cone: a statically typed language with the number types of a machine.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`lexer`], [`parse`] and `grammar.lalrpop` | text | an [`ast`], whichever way blocks are written |
//! | [`check`] | that | static errors, or the [`types`] and names noted in the tree |
//! | [`lower`] | both | the language-neutral tree |
//! | [`builtins`], [`hooks`] | at run time, what the runtime leaves open | a value or an error |
//!
//! At run time a narrow integer is an int within its type's range, and an `f32` is a float that has
//! been rounded, so widening costs nothing. A `u64` is an int with the same bits.

mod ast;
mod builtins;
mod check;
mod hooks;
mod lexer;
mod lower;
mod parse;
mod prompt;
mod types;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/lang/cone/grammar.rs"
);

use bumpalo::Bump;

use crate::builtin::json::Dialect;
use crate::frontend::linker::Linker;
use crate::frontend::{Compilation, Frontend, Module, Provided, Purpose};
use crate::source::SourceFile;

pub(super) const FRONTEND: Frontend = Frontend {
    name: "cone",
    extension: "cone",
    compile,
    json: Dialect { huge_int: builtins::huge_int, ..Dialect::PLAIN },
    from_json: None,
    has_lenient_calls: false,
    prompt: prompt::PROMPT,
    test_cases: None,
};

fn compile(compilation: &mut Compilation, file: &SourceFile, purpose: Purpose) -> Option<Module> {
    let arena = Bump::new();
    let syntax = parse::parse(file, &arena, &mut compilation.diagnostics)?;
    let provided = Provided::members(compilation.vm, &FRONTEND);
    let (earlier, linker) =
        (compilation.earlier_notes(), Linker { provided, ..compilation.linker() });
    let is_in_shell = compilation.session().is_some();
    let facts =
        check::check(&syntax, earlier, &linker, purpose, is_in_shell, &mut compilation.diagnostics);
    compilation.proceed(|compilation| lower::lower(&syntax, &facts, purpose, compilation))
}
