//! `extern` declarations: from their annotations to a C signature, and from that to the function.

use rustc_hash::FxHashMap;
use sinter_runtime::ffi::{CSignature, CType};

use super::ast::{Extern, Parameter, StatementKind, Type};
use super::parse::Syntax;
use crate::frontend::Compilation;
use crate::frontend::linker::{ExternFunction, TYPES};
use crate::source::{Diagnostic, SourceFile, Span};

/// The function of each top-level `extern`, by the span of its name. One that has an error has no entry.
pub(super) fn link(
    syntax: &Syntax,
    compilation: &mut Compilation,
) -> FxHashMap<Span, ExternFunction> {
    let (linker, mut functions) = (compilation.linker(), FxHashMap::default());
    for statement in syntax.statements {
        let StatementKind::Extern(declaration @ &Extern { library, name, .. }) = statement.kind
        else {
            continue;
        };
        let function = signature(declaration, syntax.file).and_then(|signature| {
            linker.function(library, name.text, signature).map_err(|error| error.at(statement.span))
        });
        match function {
            Ok(function) => _ = functions.insert(name.span, function),
            Err(error) => compilation.diagnostics.push(error),
        }
    }
    functions
}

fn signature(declaration: &Extern, file: &SourceFile) -> Result<CSignature, Diagnostic> {
    let parameter = |Parameter { variable, mutable, is_rest, default }: &Parameter| {
        let (name, span) = (variable.name.text, variable.name.span);
        if *mutable || *is_rest || default.is_some() {
            let message =
                "a parameter of an `extern` function cannot have `var`, `...` or a default";
            return Err(Diagnostic::error(message).at(span));
        }
        let missing = || {
            let error = Diagnostic::error(format!("the parameter `{name}` needs its C type"));
            error.at(span).help(format!("write it as in `{name}: f64`"))
        };
        c_type(variable.annotation.ok_or_else(missing)?, file)
    };
    Ok(CSignature {
        parameters: declaration.parameters.iter().map(parameter).collect::<Result<_, _>>()?,
        result: declaration.result.map(|result| c_type(result, file)).transpose()?,
    })
}

fn c_type(annotation: &Type, file: &SourceFile) -> Result<CType, Diagnostic> {
    let written: String = file.slice(annotation.span).split_whitespace().collect();
    TYPES.iter().find(|entry| entry.0 == written).map(|entry| entry.1).ok_or_else(|| {
        let help = match written.as_str() {
            "int" => "C's `int` is `i32`, and its `long` is `i64`".to_owned(),
            "float" | "double" => "C's `double` is `f64`, and its `float` is `f32`".to_owned(),
            "nil" | "void" => "for a function with no result, leave out the `->`".to_owned(),
            _ => format!("the C types are: {}", TYPES.map(|entry| entry.0).join(", ")),
        };
        Diagnostic::error("this is not a type that C has").at(annotation.span).help(help)
    })
}
