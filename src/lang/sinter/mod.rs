//! The Sinter language.
//!
//! | Stage | From | To |
//! |---|---|---|
//! | [`lexer`], [`parse`] and `grammar.lalrpop` | text | an [`ast`] |
//! | [`check`] | that | static errors, or the meaning of every name |
//! | [`lower`] | both | the language-neutral tree |
//! | [`shell`] | an input, and those before it | the same tree |
//! | [`hooks`] | at run time, what the runtime leaves open | a value or an error |

mod advice;
mod ast;
mod cautions;
mod check;
mod externs;
mod hooks;
mod lexer;
mod lower;
mod parse;
mod prelude;
mod prompt;
mod refusals;
mod shell;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all, unused_imports)]
    grammar,
    "/lang/sinter/grammar.rs"
);

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use self::ast::StatementKind;
use self::check::Setting;
use self::lower::Lowered;
use self::parse::Syntax;

pub(crate) use self::shell::module_members;
use crate::builtin::json::Dialect;
use crate::frontend::imports::Import;
use crate::frontend::{Compilation, Frontend, Module, Provided, Purpose};
use crate::source::{SourceFile, Span};

pub(super) const FRONTEND: Frontend = Frontend {
    name: "sinter",
    extension: "sin",
    compile,
    json: Dialect::PLAIN,
    from_json: None,
    has_lenient_calls: false,
    prompt: prompt::PROMPT,
    test_cases: None,
};

fn compile(compilation: &mut Compilation, file: &SourceFile, purpose: Purpose) -> Option<Module> {
    let lowered = match compilation.session() {
        Some(_) => shell::translate(compilation, file, purpose),
        None => translate(compilation, file, purpose, false),
    }?;
    compilation.proceed(|compilation| lowered.emit(compilation.vm, file))
}

/// Takes a file as far as the tree, unless it or anything compiled before it has errors.
fn translate(
    compilation: &mut Compilation,
    file: &SourceFile,
    purpose: Purpose,
    is_prelude: bool,
) -> Option<Lowered> {
    let arena = Bump::new();
    let syntax = parse::parse(file, &arena, &mut compilation.diagnostics)?;
    let (imports, externs) = (imports(compilation, &syntax), externs::link(&syntax, compilation));
    let provided = if is_prelude {
        FxHashMap::default()
    } else {
        Provided::members(compilation.vm, &FRONTEND)
    };
    let setting = Setting { imports, externs, provided, purpose, is_prelude, earlier: None };
    let facts =
        check::check(&syntax, &setting, &mut compilation.vm.heap, &mut compilation.diagnostics);
    compilation.proceed(|compilation| lower::lower(&syntax, &facts, &setting, compilation))
}

/// Compiles the files that `syntax` imports. Each is known by the span of its path.
fn imports(compilation: &mut Compilation, syntax: &Syntax) -> FxHashMap<Span, Import> {
    let import = |statement: &ast::Statement| match statement.kind {
        StatementKind::Import { path, path_span, .. } => {
            Some((path_span, compilation.import(path, path_span)?))
        }
        _ => None,
    };
    syntax.statements.iter().filter_map(import).collect()
}
