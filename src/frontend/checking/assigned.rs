//! Definite assignment: has a variable been given a value on every path that leads here?
//!
//! A checker walks a function once, in the order of execution, and tells [`Assigned`] what it
//! passes. Before a branch it takes a [`Fork`]; after each arm it rewinds to the fork, which yields
//! that arm's [`Path`]; then it joins the paths. A loop body is an arm that may not be taken.
//! The cost is that of the assignments made, however many variables there are.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// What is known at the current point about variables named by `V`.
pub(crate) struct Assigned<V> {
    unassigned: FxHashSet<V>,
    /// The variables taken out of `unassigned`, in order, so that a branch can be undone.
    trail: Vec<V>,
    reachable: bool,
}

/// A point at which control may go several ways.
#[derive(Clone, Copy)]
pub(crate) struct Fork {
    trail: usize,
    reachable: bool,
}

/// What one way from a fork assigned, or nothing if it never gets to the join.
pub(crate) struct Path<V>(Option<Vec<V>>);

impl<V> Default for Assigned<V> {
    fn default() -> Self {
        Self { unassigned: FxHashSet::default(), trail: Vec::new(), reachable: true }
    }
}

impl<V: Copy + Eq + Hash> Assigned<V> {
    /// A variable comes into being without a value. All others count as assigned.
    pub(crate) fn declare(&mut self, variable: V) {
        self.unassigned.insert(variable);
    }

    pub(crate) fn assign(&mut self, variable: V) {
        if self.unassigned.remove(&variable) {
            self.trail.push(variable);
        }
    }

    pub(crate) fn contains(&self, variable: V) -> bool {
        !self.reachable || !self.unassigned.contains(&variable)
    }

    /// Control does not go on from here: a `return`, a `break`, an error.
    pub(crate) fn diverge(&mut self) {
        self.reachable = false;
    }

    /// At the end of a function, whether some path lacks a `return`.
    pub(crate) fn is_reachable(&self) -> bool {
        self.reachable
    }

    pub(crate) fn fork(&self) -> Fork {
        Fork { trail: self.trail.len(), reachable: self.reachable }
    }

    /// The way from `fork` to here.
    pub(crate) fn path(&self, fork: Fork) -> Path<V> {
        Path(self.reachable.then(|| self.trail[fork.trail..].to_vec()))
    }

    /// Goes back to `fork`, and gives the way that was taken from it.
    pub(crate) fn rewind(&mut self, fork: Fork) -> Path<V> {
        let path = self.path(fork);
        self.unassigned.extend(self.trail.drain(fork.trail..));
        self.reachable = fork.reachable;
        path
    }

    /// Continues after `paths`, which are all the ways on from the current point.
    pub(crate) fn join(&mut self, paths: impl IntoIterator<Item = Path<V>>) {
        let mut arrivals = 0;
        let mut counts = FxHashMap::<V, usize>::default();
        for assigned in paths.into_iter().filter_map(|path| path.0) {
            arrivals += 1;
            assigned.into_iter().for_each(|variable| *counts.entry(variable).or_default() += 1);
        }
        self.reachable &= arrivals > 0;
        counts
            .into_iter()
            .filter(|&(_, count)| count == arrivals)
            .for_each(|(variable, _)| self.assign(variable));
    }
}
