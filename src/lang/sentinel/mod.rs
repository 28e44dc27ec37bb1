//! Sentinel, HashiCorp's policy language.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`lexer`], [`parse`] and `grammar.lalrpop` | text | an [`ast`] |
//! | [`check`] | that | static errors, or the variables that each name may stand for |
//! | [`lower`] | both | the language-neutral tree |
//! | [`hooks`], [`builtins`], [`rules`] | at run time, what the runtime leaves open | a value or an error |
//! | [`cases`] | the HCL files beside a policy | its tests |

mod ast;
mod builtins;
#[cfg(feature = "cli")]
mod cases;
mod check;
mod copy;
mod hooks;
mod lexer;
mod lower;
mod parameters;
mod parse;
mod prompt;
mod rules;
mod state;
mod values;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/lang/sentinel/grammar.rs"
);

use bumpalo::Bump;
pub(crate) use rules::abandon_verdict;
pub(crate) use rules::finished_result;

use crate::frontend::{Compilation, Frontend, Module, Purpose};
use crate::host::Host;
use crate::source::SourceFile;

pub(super) const FRONTEND: Frontend = Frontend {
    name: "sentinel",
    extension: "sentinel",
    compile,
    json: builtins::json::DIALECT,
    from_json: None,
    has_lenient_calls: false,
    prompt: prompt::PROMPT,
    test_cases: cfg_select! { feature = "cli" => Some(cases::find), _ => None },
};

fn compile(compilation: &mut Compilation, file: &SourceFile, purpose: Purpose) -> Option<Module> {
    Host::of(compilation.vm).has_policy = true;
    let arena = Bump::new();
    let statements = parse::parse(file, &arena, &mut compilation.diagnostics)?;
    let facts = check::check(statements, compilation);
    if purpose == Purpose::Run || purpose == Purpose::Evaluate && compilation.session().is_none() {
        parameters::check(statements, compilation);
    }
    compilation.proceed(|compilation| lower::lower(file, statements, &facts, purpose, compilation))
}
