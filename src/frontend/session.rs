//! What the shell keeps from one input to the next: the top-level names, in terms that suit any language.

use std::any::Any;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Name, Value};

use crate::tree::Shared;

#[derive(Default)]
pub(crate) struct Session {
    /// Every name that has been mentioned, whether or not it has been declared.
    variables: FxHashMap<Name, Rc<Shared>>,
    /// Whether the input now being compiled will be run many times, to time it.
    pub(crate) repeats_input: bool,
}

impl Session {
    pub(crate) fn variable(&mut self, name: &str) -> Rc<Shared> {
        let number = self.variables.len() as u32;
        self.variables.entry(name.into()).or_insert_with(|| Rc::new(Shared::new(number))).clone()
    }

    pub(crate) fn value(&self, name: &str) -> Option<Value> {
        self.variables.get(name)?.value()
    }

    /// The names that have a value, in no order.
    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.variables.iter().filter(|(_, it)| it.value().is_some()).map(|(name, _)| name)
    }

    /// The same, and those of types and modules.
    pub(crate) fn declared(&self) -> impl Iterator<Item = &Name> {
        self.variables.keys().filter(|name| !self.awaits(name))
    }

    /// Whether some code mentions `name`, and none has declared it.
    pub(crate) fn awaits(&self, name: &str) -> bool {
        self.variables.get(name).is_some_and(|it| it.value().is_none() && it.note().is_none())
    }

    /// What was given to [`Variables::note`](crate::tree::Variables::note) for the latest declaration
    /// of `name` that has run.
    pub(crate) fn note<T: Any>(&self, name: &str) -> Option<Rc<T>> {
        self.variables.get(name)?.note()?.downcast().ok()
    }

    /// Every name that has a note, in no order.
    pub(crate) fn notes<T: Any>(&self) -> impl Iterator<Item = (&Name, Rc<T>)> {
        self.variables.keys().filter_map(|name| Some((name, self.note(name)?)))
    }
}
