//! What the shell keeps from one input to the next: the top-level names, in terms that suit any language.

use std::any::Any;
use std::rc::{Rc, Weak};

use rustc_hash::{FxHashMap, FxHashSet};
use sinter_runtime::{Language, Name, Span, Value};

use super::Module;
use crate::source::{SourceFile, SourceMap};
use crate::tree::Shared;

/// This many of the latest inputs keep their text, for the sake of errors that a script has kept.
const RECENT: usize = 256;

#[derive(Default)]
pub(crate) struct Session {
    /// Every name that has been mentioned, whether or not it has been declared.
    variables: FxHashMap<Name, Rc<Shared>>,
    /// Where each input starts. All its functions hold its language, which so tells if any is alive.
    inputs: Vec<(Span, Option<Weak<dyn Language>>)>,
    inputs_since_tidying: usize,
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

    pub(super) fn record(&mut self, file: &SourceFile, module: Option<&Module>) {
        let body = module.and_then(|module| module.functions[0].chunk());
        self.inputs.push((file.span(0..0), body.map(|chunk| Rc::downgrade(&chunk.language))));
        self.inputs_since_tidying += 1;
    }

    /// Now and then, drops the text of the old inputs that have no code left.
    pub(crate) fn tidy(&mut self, sources: &SourceMap) {
        if self.inputs_since_tidying < RECENT {
            return;
        }
        self.inputs_since_tidying = 0;
        let old = &self.inputs[..self.inputs.len() - RECENT];
        let dead = old.iter().filter(|it| it.1.as_ref().is_none_or(|it| it.strong_count() == 0));
        let dead: FxHashSet<Span> = dead.map(|it| it.0).collect();
        sources.forget(|file| dead.contains(&file.span(0..0)));
        self.inputs.retain(|it| sources.file(it.0).is_some());
    }
}
