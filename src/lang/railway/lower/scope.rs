//! Which variables exist, and who owns them.
//!
//! A function has one flat scope, which variables enter and leave as it runs. Each name that it ever
//! owns gets one variable of the tree, which is nil while the name is out of scope. Mostly that is
//! known beforehand, so it is followed here, and tested at run time only where paths may disagree.
//!
//! What is borrowed needs no such test: a parameter is so for the whole function, and the variable
//! of a `for` for its body. A name means the owned variable if that exists, else the borrowed one,
//! else the global.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Name, Tags};

use super::Lowerer;
use crate::frontend::lowering::{apply, assign, choose, flag, get, int, is, nil, not, when};
use crate::lang::railway::ast::{self, Ident, Statement};
use crate::lang::railway::fault::Fault;
use crate::lang::railway::program::{FileId, Namespace};
use crate::source::{Span, did_you_mean};
use crate::tree::{Expr, Node, Var};

/// Where a value is kept.
#[derive(Clone)]
pub(super) enum Place {
    Variable(Var),
    /// The one item of this array.
    Cell(Expr),
}

impl Place {
    pub(super) fn read(&self, span: Span) -> Expr {
        match self {
            Place::Variable(var) => get(*var, span),
            Place::Cell(cell) => apply(Operation::Index, [cell.clone(), int(0, span)], span),
        }
    }

    pub(super) fn write(&self, value: Expr, span: Span) -> Expr {
        match self {
            Place::Variable(var) => assign(*var, value, span),
            Place::Cell(cell) => {
                apply(Operation::SetIndex, [cell.clone(), int(0, span), value], span)
            }
        }
    }
}

pub(super) struct Loan {
    pub(super) place: Place,
    /// Something has been lowered that assigns it.
    pub(super) is_written: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Presence {
    Absent,
    Present,
    Unknown,
}

/// The names of one function, at the point that lowering has reached.
pub(super) struct Scope {
    pub(super) file: FileId,
    /// Sorted, so that which of two leaks is reported does not depend on a hash. Mono names come first.
    pub(super) owned: BTreeMap<Name, (Var, Presence)>,
    pub(super) borrowed: BTreeMap<Name, Loan>,
    /// The variable that is true once a `catch` has turned time round.
    pub(super) turned: Option<Var>,
    /// Its owned variables outlive it, as those of the shell do.
    pub(super) is_top_level: bool,
    /// Each change of presence and what it replaced, so that a branch can be taken back.
    trail: Vec<(Name, Presence)>,
}

impl Scope {
    pub(super) fn new(file: FileId) -> Scope {
        let (owned, borrowed) = Default::default();
        Scope { file, owned, borrowed, turned: None, is_top_level: false, trail: Vec::new() }
    }

    fn presence(&self, name: &str) -> Presence {
        self.owned.get(name).map_or(Presence::Absent, |it| it.1)
    }

    /// Takes back the changes since `fork`, and gives what they had come to.
    fn rewind(&mut self, fork: usize) -> FxHashMap<Name, Presence> {
        let mut reached = FxHashMap::default();
        for (name, before) in self.trail.drain(fork..).rev() {
            if let Some((_, presence)) = self.owned.get_mut(&name) {
                reached.entry(name).or_insert(std::mem::replace(presence, before));
            }
        }
        reached
    }

    /// The steps that put owned variables out of scope, to go before all others.
    pub(super) fn declarations(&self, wanted: impl Fn(&Name) -> bool, span: Span) -> Vec<Expr> {
        let owned = self.owned.iter().filter(|(name, _)| wanted(name));
        owned.map(|(_, &(var, _))| Node::Declare(var, nil(span).into()).at(span)).collect()
    }
}

impl Lowerer<'_, '_> {
    /// Notes whether `name` is in scope from here on, and gives its variable.
    pub(super) fn mark(&mut self, name: &Name, presence: Presence) -> Var {
        let entry = self.scope.owned.entry(name.clone()).or_insert_with(|| {
            let var = match self.scope.is_top_level {
                true => self.compilation.top_level(&mut self.variables, name),
                false => self.variables.add(name.clone()),
            };
            (var, Presence::Absent)
        });
        self.scope.trail.push((name.clone(), std::mem::replace(&mut entry.1, presence)));
        entry.0
    }

    /// An `if`, of which either arm may bring names into scope or take them out.
    pub(super) fn branch(
        &mut self,
        condition: Expr,
        mut arm: impl FnMut(&mut Self, bool, &mut Vec<Expr>),
    ) -> Expr {
        let fork = self.scope.trail.len();
        let [(then, first), (otherwise, second)] = [true, false].map(|holds| {
            let code = self.steps(condition.span, |it, steps| arm(it, holds, steps));
            (code, self.scope.rewind(fork))
        });
        for name in first.keys().chain(second.keys().filter(|name| !first.contains_key(*name))) {
            let before = self.scope.presence(name);
            let [a, b] = [&first, &second].map(|arm| arm.get(name).copied().unwrap_or(before));
            self.mark(name, if a == b { a } else { Presence::Unknown });
        }
        let is_empty = matches!(&otherwise.node, Node::Block(steps) if steps.is_empty());
        if is_empty { when(condition, then) } else { choose(condition, then, otherwise) }
    }

    /// A `while` that runs `statements` or their inverse, and may also bind `name`.
    pub(super) fn repeat(
        &mut self,
        statements: &[Statement],
        name: Option<&Ident>,
        condition: impl FnOnce(&mut Self) -> Expr,
        body: impl FnOnce(&mut Self, &mut Vec<Expr>),
    ) -> Expr {
        let mut names = Vec::from_iter(name);
        ast::walk(statements, &mut |statement| names.extend(statement.kind.bound_names()));
        for name in names {
            if self.scope.presence(&name.text) != Presence::Unknown {
                self.mark(&name.text, Presence::Unknown);
            }
        }
        let head = self.scope.trail.len();
        let condition = condition(self);
        let (span, body) = (condition.span, self.steps(condition.span, body));
        self.scope.rewind(head);
        Node::While { condition: condition.into(), body: body.into() }.at(span)
    }

    /// What `name` means when the function does not own it.
    fn outer_place(&self, name: &str) -> Option<Place> {
        let global =
            || self.globals.get(self.program.find(Namespace::Globals, self.scope.file, name)?);
        self.scope.borrowed.get(name).map(|loan| &loan.place).or_else(global).cloned()
    }

    /// What `act` makes of the place that `name` means at run time.
    pub(super) fn access(&mut self, name: &Ident, act: impl Fn(&Place) -> Expr) -> Expr {
        let owned = self.scope.owned.get(&name.text).copied();
        if let Some((var, Presence::Present)) = owned {
            return act(&Place::Variable(var));
        }
        let outer = match self.outer_place(&name.text) {
            Some(place) => act(&place),
            None => self.undefined(name),
        };
        match owned {
            Some((var, Presence::Unknown)) => {
                choose(is(Tags::NIL, &get(var, name.span)), outer, act(&Place::Variable(var)))
            }
            _ => outer,
        }
    }

    pub(super) fn read(&mut self, name: &Ident) -> Expr {
        self.access(name, |place| place.read(name.span))
    }

    /// Replaces the value of a variable that has been read, and so exists.
    pub(super) fn write(&mut self, name: &Ident, value: Expr) -> Expr {
        self.scope.borrowed.get_mut(&name.text).into_iter().for_each(|loan| loan.is_written = true);
        match self.scope.owned.get(&name.text) {
            Some(&(var, _)) if self.outer_place(&name.text).is_none() => {
                assign(var, value, name.span)
            }
            _ => self.access(name, |place| place.write(value.clone(), name.span)),
        }
    }

    fn undefined(&mut self, name: &Ident) -> Expr {
        const MOST_SEARCHED: usize = 50;
        let help = if self.scope.owned.contains_key(&name.text) {
            Some("a variable leaves scope when it is unlet, pushed, or stolen by a call".to_owned())
        } else {
            let globals = self.program.names(Namespace::Globals, self.scope.file).map(|it| it.0);
            let known = self.scope.borrowed.keys().chain(self.scope.owned.keys()).chain(globals);
            did_you_mean(&name.text, known.take(MOST_SEARCHED).map(|known| &**known))
        };
        let message = format!("there is no variable `{name}`");
        self.fail(Fault::UndefinedVariable, message, help.as_deref(), name.span)
    }

    /// The condition that the function owns `name`, unless it surely does not.
    pub(super) fn owns(&self, name: &str, span: Span) -> Option<Expr> {
        let &(var, presence) = self.scope.owned.get(name)?;
        (presence != Presence::Absent).then(|| not(is(Tags::NIL, &get(var, span))))
    }

    /// Takes an owned variable out of scope and gives its value. `verb` is what is being done to it.
    pub(super) fn take(&mut self, name: &Ident, verb: &str, steps: &mut Vec<Expr>) -> Expr {
        let value = self.claim(name, verb, steps);
        let value = self.snapshot(value, steps);
        steps.push(self.release(name));
        value
    }

    pub(super) fn release(&mut self, name: &Ident) -> Expr {
        assign(self.mark(&name.text, Presence::Absent), nil(name.span), name.span)
    }

    /// The first half of [`take`](Self::take). What may fail goes between the halves, so that a mistake
    /// in the shell does not lose the variable.
    pub(super) fn claim(&mut self, name: &Ident, verb: &str, steps: &mut Vec<Expr>) -> Expr {
        let (span, presence) = (name.span, self.scope.presence(&name.text));
        let missing = (presence != Presence::Present).then(|| {
            if self.scope.borrowed.contains_key(&name.text) {
                let message = format!("`{name}` is borrowed, so it cannot be {verb}");
                let help = "it must still be there for its owner; `let` makes a copy";
                self.fail(Fault::ReferenceOwnership, message, Some(help), span)
            } else if self.outer_place(&name.text).is_some() {
                let message = format!("`{name}` is a global, and only a local can be {verb}");
                self.fail(Fault::UndefinedVariable, message, Some("`let` makes a copy"), span)
            } else {
                self.undefined(name)
            }
        });
        let var = self.mark(&name.text, Presence::Present);
        steps.extend(missing.map(|missing| when(is(Tags::NIL, &get(var, span)), missing)));
        get(var, span)
    }

    /// Brings `name` into scope. A mono variable may be there already.
    pub(super) fn give(&mut self, name: &Ident, mut value: Expr, steps: &mut Vec<Expr>) {
        if let Some(clash) = self.clash(name) {
            value = self.hold(value, steps);
            steps.push(clash);
        }
        steps.push(assign(self.mark(&name.text, Presence::Present), value, name.span));
    }

    /// The check that `name` is free for a new variable, unless it surely is.
    pub(super) fn clash(&mut self, name: &Ident) -> Option<Expr> {
        let is_borrowed = self.scope.borrowed.contains_key(&name.text);
        let is_owned = self.owns(&name.text, name.span);
        if name.is_mono() || (!is_borrowed && is_owned.is_none()) {
            return None;
        }
        let message = format!("there is already a variable `{name}`");
        let help = "a function has one scope, and a variable stays in it until it is unlet";
        let failure = self.fail(Fault::NameClash, message, Some(help), name.span);
        Some(match is_owned {
            Some(is_owned) if !is_borrowed => when(is_owned, failure),
            _ => failure,
        })
    }

    /// Checks that no mono variable exists as time turns round, for none could be brought back.
    pub(super) fn forbid_monos(&mut self, keyword: &str, span: Span, steps: &mut Vec<Expr>) {
        let owned = self.scope.owned.keys().take_while(|name| ast::is_mono(name));
        let suspects: Vec<_> = match self.scope.borrowed.keys().next().filter(|it| ast::is_mono(it))
        {
            Some(borrowed) => vec![(borrowed.clone(), flag(true, span))],
            None => owned.filter_map(|it| Some((it.clone(), self.owns(it, span)?))).collect(),
        };
        for (name, exists) in suspects {
            if !self.may_go_on(span) {
                return;
            }
            let message =
                format!("`{keyword}` turns time round while the mono variable `{name}` exists");
            let help = "`unlet` it or `promote` it first, or keep it in a function of its own";
            steps.push(when(exists, self.fail(Fault::DirectionChange, message, Some(help), span)));
        }
    }
}
