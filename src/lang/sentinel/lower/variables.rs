//! Declaring, reading and assigning variables.

use sinter_runtime::Error;

use super::{Lowerer, undefined};
use crate::frontend::lowering::{after, constant, flag};
use crate::lang::sentinel::ast::Word;
use crate::lang::sentinel::check::{Origin, Slot, SlotId};
use crate::lang::sentinel::{builtins, copy};
use crate::source::{Span, did_you_mean};
use crate::tree::{Expr, Node, Var};

/// Where a slot lives.
#[derive(Clone, Copy)]
pub(super) struct Home {
    pub(super) value: Var,
    /// Whether it is filled, if anything asks.
    flag: Option<Var>,
}

impl Slot<'_> {
    /// Its one assignment can be its declaration, which lets the JIT take the value for granted.
    /// A function that reads it earlier gets `undefined` from the hooks.
    fn is_declared_in_place(&self) -> bool {
        self.origin == Origin::Assignment && self.is_set_by_file && self.assignments == 1
    }
}

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn make_homes(&mut self) {
        for slot in &self.facts.slots {
            let value = match slot.is_top_level {
                true => self.compilation.top_level(&mut self.variables, slot.name.text),
                false => self.variables.add(slot.name.text),
            };
            let flag = slot.is_tested.then(|| self.variables.add("_"));
            self.homes.push(Home { value, flag });
        }
    }

    /// What must run first in the scope that has this key.
    pub(super) fn declarations(&mut self, scope: Span) -> Vec<Expr> {
        let mut steps = Vec::new();
        for id in &self.facts.scopes[&scope] {
            let (slot, home) = (&self.facts.slots[id.0], self.homes[id.0]);
            let span = slot.name.span;
            let first = match slot.origin {
                Origin::Assignment if !slot.is_declared_in_place() => Some(undefined(span)),
                Origin::Host(value) => {
                    Some(self.constants.made(copy::exact(self.compilation.vm, value), span))
                }
                _ => None,
            };
            steps.extend(first.map(|value| Node::Declare(home.value, value.into()).at(span)));
            steps.extend(home.flag.map(|it| Node::Declare(it, flag(false, span).into()).at(span)));
        }
        steps
    }

    /// The variable of a parameter, a loop or a named function.
    pub(super) fn bound(&self, name: Word) -> Var {
        self.homes[self.facts.writes[&name.span].slot.expect("a bound name has a slot").0].value
    }

    pub(super) fn get(&self, slot: SlotId, span: Span) -> Expr {
        Node::Get(self.homes[slot.0].value).at(span)
    }

    /// `access` to the first of `tested` that is filled, or else `otherwise`.
    fn first_filled(
        &mut self,
        tested: &[SlotId],
        access: impl Fn(Var) -> Expr,
        otherwise: Expr,
    ) -> Expr {
        let span = otherwise.span;
        let branch = |slot: &SlotId| {
            let Home { value, flag } = self.homes[slot.0];
            (Node::Get(flag.expect("a tested slot has a flag")).at(span), access(value))
        };
        self.variables.first_of(tested.iter().map(branch).collect(), otherwise, span)
    }

    /// Whether nothing that the file assigns can hide a built-in of that name here.
    pub(super) fn is_unassigned(&self, name: Word) -> bool {
        let meaning = &self.facts.reads[&name.span];
        meaning.slot.is_none() && meaning.tested.is_empty()
    }

    pub(super) fn read(&mut self, name: Word) -> Expr {
        let (meaning, span) = (&self.facts.reads[&name.span], name.span);
        let last = match (meaning.slot, builtins::find(name.text)) {
            (Some(slot), _) => self.get(slot, span),
            (None, Some(builtin)) => constant(self.compilation.vm.builtin(builtin), span),
            // A later input of the shell may assign it.
            (None, None) if self.compilation.session().is_some() => {
                let var = self.compilation.top_level(&mut self.variables, name.text);
                return self.force(Node::Get(var).at(span));
            }
            (None, None) => undefined(span),
        };
        let value = self.first_filled(&meaning.tested, |var| Node::Get(var).at(span), last);
        let mut slots = meaning.tested.iter().chain(&meaning.slot);
        match slots.any(|slot| self.facts.slots[slot.0].may_hold_rule) {
            true => self.force(value),
            false => self.force_if_loose(value),
        }
    }

    /// The error for calling a name that nothing assigns.
    pub(super) fn unknown_function(&self, name: Word) -> Error {
        const MOST_SEARCHED: usize = 1000;
        let known = self.facts.slots.iter().take(MOST_SEARCHED).map(|slot| slot.name.text);
        let known = known.chain(builtins::FUNCTIONS.iter().map(|it| it.builtin.name));
        let help = match name.text {
            "len" => Some("write `length`".to_owned()),
            "str" => Some("write `string`".to_owned()),
            _ => did_you_mean(name.text, known),
        };
        let error = Error::new(format!("cannot call `{}`: it is undefined", name.text));
        help.into_iter().fold(error, Error::with_help)
    }

    pub(super) fn assign(&mut self, name: Word, value: Expr, span: Span) -> Expr {
        let meaning = &self.facts.writes[&name.span];
        let id = meaning.slot.expect("an assigned name has a slot");
        let mut steps = Vec::new();
        let value = match meaning.tested.is_empty() {
            true => value,
            false => self.variables.hold(value, true, &mut steps),
        };
        let held = (!meaning.tested.is_empty()).then(|| value.clone());
        let Home { value: var, flag: is_filled } = self.homes[id.0];
        let mut store = match self.facts.slots[id.0].is_declared_in_place() {
            true => Node::Declare(var, value.into()).at(span),
            false => Node::Assign(var, value.into()).at(span),
        };
        if let Some(is_filled) = is_filled {
            let fill = Node::Assign(is_filled, flag(true, span).into()).at(span);
            store = Node::Sequence(vec![store, fill]).at(span);
        }
        let Some(held) = held else { return store };
        let change = |var| Node::Assign(var, held.clone().into()).at(span);
        after(steps, self.first_filled(&meaning.tested, change, store))
    }
}
