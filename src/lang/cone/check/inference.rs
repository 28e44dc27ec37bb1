//! The types that top-level declarations leave out: a global's, and the result of a function that
//! has `return value` but declares none.
//!
//! Each such declaration gets a trial: a check that reports nothing, after those that it mentions.
//! A call whose result is still unknown has no say there, so a recursive function gets the type of
//! its other results. The real check then holds the code to what was found.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::statements::Flow;
use super::{Checker, Meaning, Want};
use crate::frontend::checking::Checks;
use crate::frontend::checking::dependencies::{self, Mention};
use crate::lang::cone::ast::{Expr, ExprKind, Name, Statement, StatementKind};
use crate::lang::cone::types::Type;

/// Each round settles at least one more link of a cycle, and usually all of them.
const MOST_ROUNDS: usize = 8;

/// The results that have been seen.
#[derive(Default)]
pub(super) struct Trial {
    typed: Type,
    /// That of the literals, which counts only if there is nothing else.
    flexible: Type,
}

impl Trial {
    pub(super) fn sample(&mut self, ty: &Type, is_flexible: bool) {
        let so_far = if is_flexible { &mut self.flexible } else { &mut self.typed };
        if let Some(wider) = so_far.wider(ty).filter(|_| !ty.is_excused()) {
            *so_far = wider;
        }
    }
}

impl<'a> Checker<'a, '_> {
    /// The names that `statement` declares, and whose types are not yet known.
    fn unsettled(&self, statement: &Statement<'a>) -> Vec<&'a Name<'a>> {
        let mut names = match statement.kind {
            StatementKind::Function(function) if function.results.is_empty() => vec![function.name],
            StatementKind::Declare { variables, value: Some(_), .. } => {
                variables.iter().filter(|it| it.annotation.is_none()).map(|it| it.name).collect()
            }
            StatementKind::Expr(Expr { kind: ExprKind::Assign(targets, _), .. })
                if self.facts.implicit.contains(&targets[0].span) =>
            {
                targets.to_vec()
            }
            _ => Vec::new(),
        };
        names.retain(|name| match name.binding.get().map(|id| &self.facts.binding(id).meaning) {
            Some(Meaning::Variable { ty, .. }) => *ty == Type::Unknown,
            Some(Meaning::Function(signature, _)) => signature.result == Type::Unknown,
            _ => false,
        });
        names
    }

    pub(super) fn infer_items(&mut self) {
        let statements: Vec<_> =
            self.syntax.statements.iter().filter(|it| !self.unsettled(it).is_empty()).collect();
        let mut numbers = FxHashMap::default();
        for (number, statement) in statements.iter().enumerate() {
            numbers.extend(self.unsettled(statement).iter().map(|name| (name.text, number)));
        }
        let mention = |(name, span)| Some(Mention { target: *numbers.get(name)?, span });
        let mentions: Vec<Vec<_>> = statements
            .iter()
            .map(|it| self.syntax.names_in(it.span).filter_map(mention).collect())
            .collect();
        let mut pending: Vec<_> =
            dependencies::order(&mentions, |_| {}).into_iter().map(|it| statements[it]).collect();

        let awaited = self.names.awaited.clone();
        let is_inferred = |id: &_| numbers.contains_key(&*self.facts.binding(*id).name);
        self.names.awaited = awaited.iter().copied().filter(is_inferred).collect();
        for _ in 0..MOST_ROUNDS {
            let before = pending.len();
            pending.retain(|statement| !self.try_out(statement));
            if pending.len() == before {
                break;
            }
        }
        (self.names.awaited, self.flow) = (awaited, Flow::default());
        self.names.unsettled = pending.iter().flat_map(|it| self.unsettled(it)).collect();
    }

    /// Gives whether the statement's types are now known.
    fn try_out(&mut self, statement: &'a Statement<'a>) -> bool {
        self.trial = Some(Trial::default());
        self.statements(std::slice::from_ref(statement), Want::Nothing, statement.span);
        let Trial { typed, flexible } = self.trial.take().unwrap_or_default();
        if let StatementKind::Function(function) = statement.kind
            && let Some(id) = function.name.binding.get()
            && let Meaning::Function(signature, _) = &mut self.facts.bindings[id.0].meaning
        {
            let result = if typed == Type::Unknown { flexible } else { typed };
            Rc::make_mut(signature).result = result;
        }
        self.unsettled(statement).is_empty()
    }

    /// A type that stayed unknown is an error of its own only if no other explains it.
    pub(super) fn require_settled(&mut self) {
        if let Some(name) = self.names.unsettled.first().filter(|_| !self.diagnostics.has_errors())
        {
            let message =
                format!("cannot infer the type of `{}`: it depends only on itself", name.text);
            self.error_with_help(name.span, message, "declare the type");
        }
    }
}
