//! The values that the host gives for a policy's `param` declarations.

use sinter_runtime::{Error, Result, Value, Vm};

use super::ast::{StatementKind, Statements};
use super::builtins::json::DIALECT;
use super::copy;
use crate::builtin::json;
use crate::frontend::{Compilation, Member, Provided};
use crate::host::{Host, parse_parameter};
use crate::source::{Diagnostic, did_you_mean};

/// Takes in the parameters that follow the policy's name on the command line, since a policy has no
/// other use for arguments, and warns of any that it does not declare.
pub(super) fn check(statements: Statements, compilation: &mut Compilation) {
    let host = Host::of(compilation.vm);
    let mut arguments = std::mem::take(&mut host.arguments).into_iter();
    while let Some(argument) = arguments.next() {
        let text = match argument.as_str() {
            "--param" => arguments.next(),
            _ => argument.strip_prefix("--param=").map(str::to_owned),
        };
        let stray = || format!("a policy takes no arguments, but is given `{argument}`");
        let parsed = text.ok_or_else(stray).and_then(|text| {
            parse_parameter(&text).map_err(|why| format!("invalid `--param {text}`: {why}"))
        });
        match parsed {
            Ok(parameter) => host.parameters.push(parameter),
            Err(message) => {
                let help = "write `sinter run [OPTIONS] --param NAME=JSON FILE`";
                return compilation.diagnostics.push(Diagnostic::error(message).help(help));
            }
        }
    }
    let declared = || {
        statements.iter().filter_map(|statement| match statement.kind {
            StatementKind::Param { name, .. } => Some(name.text),
            _ => None,
        })
    };
    let undeclared = host.parameters.iter().filter(|it| declared().all(|name| name != it.0));
    compilation.diagnostics.extend(undeclared.map(|it| unknown(&it.0, declared())));
}

pub(super) fn unknown<'n>(name: &str, known: impl Iterator<Item = &'n str>) -> Diagnostic {
    Diagnostic::warning(format!("the policy has no parameter `{name}`"))
        .maybe_help(did_you_mean(name, known))
}

pub(super) fn value(vm: &mut Vm, name: &str) -> Option<Result<Value>> {
    match Host::of(vm).parameters.iter().rfind(|it| it.0 == name).map(|it| it.1.clone()) {
        Some(text) => Some(json::read(vm, &text, &DIALECT)),
        None => {
            Member::Variable(Provided::variable(vm, name)?).value().map(|it| copy::exact(vm, it))
        }
    }
}

pub(super) fn missing(name: &str) -> Error {
    Error::new(format!("the parameter `{name}` has no value")).with_help(format!(
        "give one with `--param {name}=JSON` or a test case's `param` block, or declare a `default`"
    ))
}
