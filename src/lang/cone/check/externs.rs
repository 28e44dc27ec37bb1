//! `extern` declarations: each name is the host's if the host has it, and otherwise C's.

use std::rc::Rc;

use sinter_runtime::ffi::CSignature;

use super::{Callee, Checker, Meaning};
use crate::builtin::messages;
use crate::frontend::Member;
use crate::frontend::checking::Checks;
use crate::lang::cone::ast::{Function, Statement, StatementKind, Variable};
use crate::lang::cone::builtins::{Printer, find_printer};
use crate::lang::cone::types::{Scalar, Signature, Type};
use crate::source::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_extern(&mut self, statement: &Statement<'a>) {
        let problem = match statement.kind {
            StatementKind::Function(function) => {
                let meaning = self.extern_function(function);
                self.declare(function.name, meaning);
                function.body.map(|_| "an `extern` function cannot have a body")
            }
            StatementKind::Declare { is_mutable, variables, value } => {
                for variable in variables {
                    let meaning = self.extern_variable(variable, is_mutable);
                    self.declare(variable.name, meaning);
                }
                value.map(|_| "an `extern` variable cannot be given a value here")
            }
            StatementKind::Erased => None,
            _ => Some("an `extern` block can only declare functions and variables"),
        };
        if let Some(problem) = problem {
            self.error(statement.span, problem);
        }
    }

    /// Reports at once that C is out of reach, whether or not the name is used.
    fn missing(&mut self, error: Diagnostic, declaration: Span) -> Meaning {
        if self.linker.is_sandboxed {
            self.report(error.clone().at(declaration));
        }
        Meaning::Missing(error.related(declaration, "it is declared here"))
    }

    /// The host's function of that name, which must take as many arguments as `signature` has.
    pub(super) fn provided_function(
        &mut self,
        name: &str,
        signature: &Signature,
        span: Span,
    ) -> Option<Callee> {
        let member @ Member::Function(_, callable) = self.linker.provided.get(name)? else {
            return None;
        };
        let function = member.value()?;
        if let Err(problem) = callable.signature.bind(signature.parameters.len(), &[]) {
            let refusal = messages::wrong_arguments(&callable.signature, &problem);
            let message = format!("this is not how the host declares `{name}`");
            self.error_with_help(span, message, refusal.message());
        }
        Some(Callee::Provided(function))
    }

    fn extern_function(&mut self, function: &Function<'a>) -> Meaning {
        let (name, signature) = (function.name, Rc::new(self.signature(function)));
        if let Some(default) = function.parameters.iter().find_map(|parameter| parameter.default) {
            self.error(default.span, "a parameter of an `extern` function cannot have a default");
        }
        if let Some(callee) = self.provided_function(name.text, &signature, name.span) {
            return Meaning::Function(signature, callee);
        }
        if let Some(host) = find_printer(name.text) {
            if !suits(host, &signature) {
                let message = format!("this is not how the host declares `{}`", name.text);
                let help =
                    format!("it takes one {}, and has no result", Type::Scalar(host.parameter));
                self.error_with_help(name.span, message, help);
            }
            return Meaning::Function(signature, Callee::Stdio(host));
        }
        if let Type::Tuple(_) = signature.result {
            self.error(name.span, "a C function cannot have several results");
        }
        let in_c = |ty: &Type| ty.scalar().map(Scalar::in_c);
        let parameters = signature.parameters.iter().filter_map(|(_, ty)| in_c(ty)).collect();
        match self.linker.function(
            None,
            name.text,
            CSignature { parameters, result: in_c(&signature.result) },
        ) {
            Ok(function) => Meaning::Function(signature, Callee::C(function)),
            Err(error) => self.missing(error, name.span),
        }
    }

    /// With no type it is an `i32`, as in old C.
    fn extern_variable(&mut self, variable: &Variable, is_mutable: bool) -> Meaning {
        let ty =
            variable.annotation.and_then(|it| self.annotation(it).scalar()).unwrap_or(Scalar::I32);
        if let Some(&Member::Variable(export)) = self.linker.provided.get(variable.name.text) {
            return Meaning::Provided(ty, export);
        }
        match self.linker.variable(variable.name.text, ty.in_c()) {
            Ok(variable) => Meaning::ExternVariable { ty, is_mutable, variable },
            Err(error) => self.missing(error, variable.name.span),
        }
    }
}

/// Any integer will do for an integer, so that `printInt(nbr i32)` is a fair declaration.
fn suits(host: &Printer, signature: &Signature) -> bool {
    let is_like =
        |ty: Scalar| ty.widens_to(host.parameter) || ty.bits().and(host.parameter.bits()).is_some();
    signature.result == Type::Void
        && matches!(&signature.parameters[..], [(_, ty)] if ty.scalar().is_none_or(is_like))
}
