//! Calls, of the file's functions and of those in `Math`.

use sinter_runtime::Signature;

use super::names::Meaning;
use super::{Checker, Global};
use crate::builtin::messages;
use crate::frontend::checking::Checks;
use crate::lang::inkling::ast::Expr;
use crate::lang::inkling::builtins::MathFunction;
use crate::lang::inkling::ranges::Numbers;
use crate::lang::inkling::types::Type;
use crate::source::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    pub(super) fn call(&mut self, callee: &Expr<'a>, arguments: &[&Expr<'a>]) -> Type {
        let (name, span) = (self.syntax.file.slice(callee.span).trim_matches('`'), callee.span);
        let given: Vec<_> = arguments.iter().map(|it| (self.expr(it), it.span)).collect();
        let is_variable = self.body.is_declared(name) && !self.declared.contains_key(name);
        match if is_variable { None } else { self.meaning(callee) } {
            Some(Meaning::Math(function)) => {
                self.facts.math.insert(span, function);
                self.math_call(function, given, span).map_or(Type::Unknown, Type::Number)
            }
            Some(Meaning::Global(Global::Function(_))) if self.is_constant => self.error(
                span,
                format!("the function `{name}` cannot be used in a constant or a type"),
            ),
            Some(Meaning::Global(Global::Function(signature))) => {
                let names: Vec<_> = signature.parameters.iter().map(|(name, _)| &**name).collect();
                if self.takes(&Signature::from_notation(name, &names), given.len(), span) {
                    for ((found, span), (parameter, wanted)) in
                        given.iter().zip(&signature.parameters)
                    {
                        self.fit(*span, found, wanted, || {
                            format!("parameter `{parameter}` of `{name}`")
                        });
                    }
                }
                signature.result.clone()
            }
            Some(Meaning::Nothing) => Type::Unknown,
            None if matches!(self.expr(callee), Type::Unknown) => Type::Unknown,
            _ => self.error(span, "this is not a function, so it cannot be called"),
        }
    }

    fn takes(&mut self, signature: &Signature, count: usize, span: Span) -> bool {
        let problem = match signature.bind(count, &[]) {
            Ok(_) => return true,
            Err(problem) => problem,
        };
        self.report(Diagnostic::from(&messages::wrong_arguments(signature, &problem)).at(span));
        false
    }

    fn math_call(
        &mut self,
        function: &MathFunction,
        given: Vec<(Type, Span)>,
        span: Span,
    ) -> Option<Numbers> {
        let name = function.builtin.name;
        if !self.takes(&function.builtin.signature(), given.len(), span) {
            return None;
        }
        let operands: Vec<_> = (given.into_iter())
            .map(|(ty, span)| self.numbers(ty, span, || format!("an argument of `{name}`")))
            .collect();
        let x = operands[0].clone()?;
        let y = operands.get(1).cloned().unwrap_or(Some(Numbers::exactly(0.0)))?;
        let (low, high, domain) = function.domain.unwrap_or((f64::MIN, f64::MAX, "smaller"));
        self.facts.safe.extend(x.is_within(&Numbers::between(low, high)).then_some(span));
        let exact =
            |x, y| Some((function.exact)(x, y)).filter(|it| it.is_finite()).unwrap_or(f64::NAN);
        x.combine(&y, exact, || (function.roughly)(&x, &y)).or_else(|| {
            self.always_fails(span, &format!("the argument of `{name}` must be {domain}"))
        })
    }
}
