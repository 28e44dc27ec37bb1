//! Which variables a name may stand for.
//!
//! An assignment changes the innermost variable of that name that exists when it runs, and makes one
//! in its own scope if none does. So each scope has a [`Slot`] for every name that it assigns, and
//! each use of a name has a list of the slots that may be filled by then. Nearly always there is one,
//! and then nothing is left to decide at run time.

use rustc_hash::FxHashMap;
use sinter_runtime::Value;

use super::Checker;
use crate::frontend::Provided;
use crate::frontend::checking::{Checks, declared_twice};
use crate::lang::sentinel::ast::{ExprKind, StatementKind, Statements, Word};
use crate::lang::sentinel::{FRONTEND, builtins};
use crate::source::{Diagnostic, Span};

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct SlotId(pub(crate) usize);

pub(crate) struct Slot<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) origin: Origin,
    pub(crate) is_top_level: bool,
    /// Some use of the name asks whether this slot is filled, so a flag must say.
    pub(crate) is_tested: bool,
    pub(crate) may_hold_rule: bool,
    /// How many assignments may go to it.
    pub(crate) assignments: usize,
    /// The first of those is a statement of the file itself, which always runs and runs once.
    pub(crate) is_set_by_file: bool,
    pub(super) presence: Presence,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Origin {
    Assignment,
    /// A parameter of a function or of the policy, or the variable of a loop.
    Binding,
    NamedFunction,
    /// The host has given it this value.
    Host(Value),
    /// An earlier input of the shell made it, or a later one may.
    Session,
    /// An import, by its number in the file.
    Import(usize),
}

/// Whether a slot is filled when its scope comes to the present point.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Absent,
    Possible,
    Certain,
}

#[derive(Default)]
pub(crate) struct Meaning {
    /// The first of these that is filled is the one that is meant.
    pub(crate) tested: Vec<SlotId>,
    /// Otherwise this one is. Without it the name is a built-in, an import or undefined.
    pub(crate) slot: Option<SlotId>,
    pub(super) import: Option<usize>,
}

impl Meaning {
    pub(super) fn is_nothing(&self) -> bool {
        self.tested.is_empty() && self.slot.is_none() && self.import.is_none()
    }
}

pub(super) struct Scope<'a> {
    pub(super) slots: FxHashMap<&'a str, SlotId>,
    /// It runs later than the code around it: it is a function or a rule.
    is_deferred: bool,
}

impl<'a> Checker<'a, '_, '_> {
    pub(super) fn is_in_function(&self) -> bool {
        self.scopes.iter().any(|scope| scope.is_deferred)
    }

    pub(super) fn open(&mut self, is_deferred: bool, bound: &[Word<'a>], body: Statements<'a>) {
        self.scopes.push(Scope { slots: FxHashMap::default(), is_deferred });
        for &name in bound {
            let slot = self.bind(name, Origin::Binding);
            self.facts.writes.insert(name.span, Meaning { slot: Some(slot), ..Meaning::default() });
        }
        self.foresee(body);
    }

    pub(super) fn close(&mut self, key: Span) {
        let scope = self.scopes.pop().expect("a scope is open");
        let mut slots: Vec<_> = scope.slots.into_values().collect();
        slots.sort_unstable_by_key(|slot| slot.0);
        self.facts.scopes.insert(key, slots);
    }

    /// Gives a name a value from the start of the innermost scope.
    pub(super) fn bind(&mut self, name: Word<'a>, origin: Origin) -> SlotId {
        let innermost = self.scopes.len() - 1;
        if let Some(&first) =
            self.scopes[innermost].slots.get(name.text).filter(|_| name.text != "_")
        {
            self.report(declared_twice(name.text, name.span, self.facts.slots[first.0].name.span));
        }
        self.add_slot(innermost, name, origin)
    }

    fn add_slot(&mut self, scope: usize, name: Word<'a>, origin: Origin) -> SlotId {
        let slot = SlotId(self.facts.slots.len());
        self.facts.slots.push(Slot {
            name,
            origin,
            is_top_level: scope == 0,
            is_tested: false,
            may_hold_rule: origin == Origin::Session,
            assignments: 0,
            is_set_by_file: false,
            presence: if origin == Origin::Assignment {
                Presence::Absent
            } else {
                Presence::Certain
            },
        });
        self.scopes[scope].slots.insert(name.text, slot);
        slot
    }

    /// Makes a slot for each name that `body` assigns outside its inner scopes, unless a variable of
    /// that name is certain to exist.
    pub(super) fn foresee(&mut self, body: Statements<'a>) {
        let mut pending = vec![body];
        while let Some(statements) = pending.pop() {
            for statement in statements {
                match statement.kind {
                    StatementKind::Assign { target, .. } => {
                        if let ExprKind::Name(name) = target.kind {
                            self.foresee_name(name);
                        }
                    }
                    StatementKind::If { branches, otherwise } => {
                        pending.extend(branches.iter().map(|it| it.1).chain(otherwise));
                    }
                    StatementKind::Case { clauses, .. } => {
                        pending.extend(clauses.iter().map(|clause| clause.body));
                    }
                    _ => {}
                }
            }
        }
    }

    fn foresee_name(&mut self, name: Word<'a>) {
        let innermost = self.scopes.len() - 1;
        let (_, certain) = self.candidates(name);
        if certain.is_none() && !self.scopes[innermost].slots.contains_key(name.text) {
            self.add_slot(innermost, name, Origin::Assignment);
        }
    }

    /// The slots of that name that may be filled here, innermost first, and then any that must be.
    fn candidates(&mut self, name: Word<'a>) -> (Vec<SlotId>, Option<SlotId>) {
        self.adopt(name);
        let (mut possible, mut is_later) = (Vec::new(), false);
        for scope in self.scopes.iter().rev() {
            if let Some(&slot) = scope.slots.get(name.text) {
                match self.facts.slots[slot.0].presence {
                    Presence::Certain => return (possible, Some(slot)),
                    Presence::Absent if !is_later => {}
                    _ => possible.push(slot),
                }
            }
            is_later |= scope.is_deferred;
        }
        (possible, None)
    }

    /// Takes a name from the shell or the host into the file's scope, if either has it.
    fn adopt(&mut self, name: Word<'a>) {
        if self.scopes[0].slots.contains_key(name.text) {
            return;
        }
        let earlier = self.compilation.session().and_then(|session| session.value(name.text));
        let provided =
            Provided::member(self.compilation.vm, &FRONTEND, name.text).and_then(|it| it.value());
        if let Some(import) = self.earlier_import(name) {
            self.add_slot(0, name, Origin::Import(import));
        } else if let Some(origin) = earlier.map(|_| Origin::Session).or(provided.map(Origin::Host))
        {
            self.add_slot(0, name, origin);
        }
    }

    fn meaning(&mut self, tested: Vec<SlotId>, slot: Option<SlotId>) -> Meaning {
        tested.iter().for_each(|slot| self.facts.slots[slot.0].is_tested = true);
        match slot.map(|slot| self.facts.slots[slot.0].origin) {
            Some(Origin::Import(import)) => Meaning { import: Some(import), ..Meaning::default() },
            _ => Meaning { tested, slot, import: None },
        }
    }

    pub(super) fn read(&mut self, name: Word<'a>) {
        let (mut possible, certain) = self.candidates(name);
        // An empty slot holds `undefined`, so the last needs no test unless it may hide a built-in.
        let last = certain.or_else(|| possible.pop_if(|_| builtins::find(name.text).is_none()));
        let meaning = self.meaning(possible, last);
        self.facts.reads.insert(name.span, meaning);
    }

    pub(super) fn assign(&mut self, name: Word<'a>, is_rule: bool) {
        let (mut possible, certain) = self.candidates(name);
        let own = self.scopes.last().and_then(|scope| scope.slots.get(name.text)).copied();
        let Some(last) = certain.or(own) else { return };
        let refusal = match self.facts.slots[last.0].origin {
            Origin::NamedFunction => Some("a named function"),
            Origin::Import(_) => Some("an import"),
            _ => None,
        };
        if let Some(what) = refusal {
            let error =
                Diagnostic::error(format!("cannot assign to `{}`: it is {what}", name.text));
            return self.report(error.at(name.span).help("choose another name"));
        }
        if possible == [last] {
            possible.clear();
        }
        for slot in possible.iter().chain([&last]) {
            let slot = &mut self.facts.slots[slot.0];
            slot.assignments += 1;
            slot.may_hold_rule |= is_rule;
        }
        let slot = &mut self.facts.slots[last.0];
        slot.is_set_by_file |=
            slot.assignments == 1 && self.scopes.len() == 1 && self.branches == 0;
        if certain.is_none() && possible.is_empty() {
            slot.presence = Presence::Certain;
            self.established.push(last);
        } else if certain.is_none() {
            slot.presence = Presence::Possible;
        }
        let meaning = self.meaning(possible, Some(last));
        self.facts.writes.insert(name.span, meaning);
    }
}
