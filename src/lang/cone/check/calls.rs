//! Calls of functions, and of the methods that numbers have.

use sinter_runtime::{CallProblem, Parameter};

use super::{Checker, Meaning, Want};
use crate::builtin::messages::{self, count};
use crate::frontend::checking::Checks;
use crate::lang::cone::ast::{Expr, Name};
use crate::lang::cone::types::{Scalar, Signature, Type};
use crate::source::{Diagnostic, did_you_mean};

/// Each method's name, how many arguments it has besides its receiver, and whether it is for floats only.
const METHODS: [(&str, usize, bool); 6] = [
    ("abs", 0, false),
    ("min", 1, false),
    ("max", 1, false),
    ("sqrt", 0, true),
    ("sin", 0, true),
    ("cos", 0, true),
];

impl<'a> Checker<'a, '_> {
    pub(super) fn call(&mut self, name: &Name<'a>, arguments: &[&Expr<'a>]) -> Type {
        let signature = match self.resolve(name) {
            Some((_, Meaning::Function(signature, _))) => Some(signature),
            Some((_, Meaning::Variable { ty: Type::Unknown, .. }))
                if self.diagnostics.has_errors() =>
            {
                None
            }
            None => None,
            Some(_) => {
                self.error(name.span, format!("`{}` is a variable, not a function", name.text));
                None
            }
        };
        let parameters = signature.as_ref().map_or(&[][..], |signature| &signature.parameters);
        for (index, argument) in arguments.iter().enumerate() {
            match parameters.get(index) {
                Some((parameter, ty)) => {
                    let place = || format!("parameter `{parameter}` of `{}`", name.text);
                    self.expr(argument, Want::Exactly(ty, &place))
                }
                None => self.expr(argument, Want::Like(Scalar::F64)),
            };
        }
        let Some(signature) = signature else { return Type::Unknown };
        if !(signature.required..=signature.parameters.len()).contains(&arguments.len()) {
            self.report(wrong_count(&signature, arguments.len()).at(name.span));
        }
        signature.result.clone()
    }

    /// The first of `operands` is the receiver.
    pub(super) fn method(&mut self, name: &Name, operands: &[&Expr<'a>]) -> Option<Scalar> {
        let types: Vec<_> = self.operands(operands, None).into_iter().collect::<Option<_>>()?;
        let (receiver, text) = (types[0], name.text);
        let has = |&&(_, _, needs_float): &&(_, _, bool)| {
            receiver.is_number() && (!needs_float || receiver.bits().is_none())
        };
        let error = match (
            METHODS.iter().filter(has).find(|method| method.0 == text),
            types[types.len() - 1],
        ) {
            (None, _) => {
                let help = did_you_mean(text, METHODS.iter().filter(has).map(|method| method.0));
                Diagnostic::error(format!("{} has no method `{text}`", Type::Scalar(receiver)))
                    .maybe_help(help)
            }
            (Some(&(_, wanted, _)), _) if wanted + 1 != types.len() => Diagnostic::error(format!(
                "`{text}` takes {}, but is given {}",
                count(wanted, "argument"),
                types.len() - 1
            )),
            (_, other) if let Some(wider) = receiver.wider(other) => return Some(wider),
            (_, other) => Diagnostic::error(format!(
                "type mismatch: cannot apply `{text}` to `{receiver}` and `{other}`"
            )),
        };
        self.report(error.at(name.span)).scalar()
    }
}

fn wrong_count(signature: &Signature, given: usize) -> Diagnostic {
    let parameter = |(index, (name, _)): (usize, &(sinter_runtime::Name, Type))| Parameter {
        name: name.clone(),
        optional: index >= signature.required,
    };
    let parameters: Vec<_> = signature.parameters.iter().enumerate().map(parameter).collect();
    let problem = match parameters.get(given) {
        Some(missing) => CallProblem::Missing(missing.name.clone()),
        None => CallProblem::TooMany { given, most: parameters.len() },
    };
    let signature = sinter_runtime::Signature {
        name: signature.name.clone(),
        parameters,
        rest: false,
        by_name: 0,
    };
    Diagnostic::from(&messages::wrong_arguments(&signature, &problem))
}
