//! Argument lists: their form in any call, and their fit where the callee is known.

use rustc_hash::FxHashSet;
use sinter_runtime::{CallProblem, Signature};

use super::{Checker, Meaning};
use crate::builtin::messages;
use crate::frontend::checking::Checks;
use crate::lang::sinter::ast::{Argument, Name};
use crate::source::Diagnostic;

impl<'a> Checker<'a, '_> {
    /// `callee` is the name that is called, if it is called directly.
    pub(super) fn call(&mut self, callee: Option<&Name>, arguments: &'a [Argument<'a>]) {
        arguments.iter().for_each(|argument| self.value(argument.value()));
        let is_well_formed = self.argument_order(arguments);
        let Some(callee) = callee.filter(|_| is_well_formed) else { return };
        match self.facts.meaning(callee).cloned() {
            // By the time this function runs, the shell may have been given a new one to call.
            _ if self.is_earlier(callee) && self.function.first_binding.is_some() => {}
            Some(Meaning::Function(callable) | Meaning::Struct(callable, _)) => {
                let given = self.bind(callee, &callable.signature, arguments);
                for (contract, argument) in callable.contracts.iter().zip(given) {
                    self.require_fit(argument.map(Argument::value), contract.as_deref());
                }
            }
            // A statement that did not parse may have declared the name anew.
            Some(Meaning::Library(entry)) if !self.syntax.doubtful_names.contains(callee.text) => {
                if let Some(signature) = entry.signature() {
                    self.bind(callee, &signature, arguments);
                }
                self.warn_of_changed_slice(entry.name(), arguments);
                if matches!(entry.name(), "error" | "exit") {
                    self.assigned.diverge();
                }
            }
            _ => {}
        }
    }

    fn argument_order(&mut self, arguments: &[Argument]) -> bool {
        let mut names = FxHashSet::default();
        for argument in arguments {
            let (span, message) = match argument {
                Argument::Named(name, _) if !names.insert(name.text) => {
                    (name.span, format!("the argument `{}` is given twice", name.text))
                }
                Argument::Positional(value) | Argument::Spread(value) if !names.is_empty() => {
                    (value.span, "an argument without a name cannot follow a named one".to_owned())
                }
                _ => continue,
            };
            self.error(span, message);
            return false;
        }
        true
    }

    /// The argument that each parameter gets, as far as that can be known before the call.
    fn bind(
        &mut self,
        callee: &Name,
        signature: &Signature,
        arguments: &'a [Argument<'a>],
    ) -> Vec<Option<&'a Argument<'a>>> {
        let named = || arguments.iter().filter_map(Argument::name);
        let names: Vec<_> = named().map(|name| name.text.into()).collect();
        let spreads =
            arguments.iter().filter(|argument| matches!(argument, Argument::Spread(_))).count();
        let problem = match signature.bind(arguments.len() - names.len() - spreads, &names) {
            // What is spread may supply what is missing, and it moves the arguments after it.
            Ok(_) | Err(CallProblem::Missing(_)) if spreads > 0 => return Vec::new(),
            Ok(bound) => {
                let argument = |source| match source {
                    sinter_runtime::Argument::Given(index) => arguments.get(index),
                    _ => None,
                };
                return bound.into_iter().map(argument).collect();
            }
            Err(problem) => problem,
        };
        let span = match &problem {
            CallProblem::Unknown(wrong) | CallProblem::Repeated(wrong) => {
                named().find(|name| name.text == &**wrong)
            }
            _ => None,
        };
        let error = messages::wrong_arguments(signature, &problem);
        self.report(Diagnostic::from(&error).at(span.unwrap_or(callee).span));
        Vec::new()
    }
}
