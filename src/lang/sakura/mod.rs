//! Sakura, a language for installer scripts, without the commands that change files.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`lexer`], [`parse`] and `grammar.lalrpop` | text | an [`ast`] |
//! | [`check`] | that | static errors, or the meaning of every name |
//! | [`lower`] | both | the language-neutral tree |
//! | [`hooks`], [`builtins`], [`paths`] | at run time, what the runtime leaves open | a value or an error |

mod ast;
mod builtins;
mod check;
mod hooks;
mod lexer;
mod lower;
mod parse;
mod paths;
mod prompt;
mod values;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/lang/sakura/grammar.rs"
);

use bumpalo::Bump;

use crate::frontend::{Compilation, Frontend, Module, Purpose};
use crate::source::SourceFile;

pub(super) const FRONTEND: Frontend = Frontend {
    name: "sakura",
    extension: "ska",
    compile,
    json: values::DIALECT,
    from_json: None,
    has_lenient_calls: true,
    prompt: prompt::PROMPT,
    test_cases: None,
};

fn compile(compilation: &mut Compilation, file: &SourceFile, purpose: Purpose) -> Option<Module> {
    let arena = Bump::new();
    let syntax = parse::parse(file, &arena, &mut compilation.diagnostics)?;
    let facts = check::check(&syntax, purpose, compilation);
    compilation
        .proceed(|compilation| lower::lower(file, syntax.statements, &facts, purpose, compilation))
}
