//! The optimiser: a file per pass, and here the order in which they run.
//!
//! Cranelift allocates registers and tidies arithmetic, but it will not move a guard, drop a bounds
//! check, remove an allocation or vectorise. Those need to know what a script means, so they are here.

mod borrow;
mod copy;
mod counted;
mod dead;
mod escape;
mod fold;
mod hoist;
mod loads;
mod memory;
mod merge;
mod numbering;
mod peel;
mod predicate;
mod ranges;
mod sink;
mod specialise;
mod split;
mod types;
mod uses;
mod vectorise;
mod views;

use std::collections::BTreeMap;

pub(super) use fold::fold;

use super::ssa::Graph;

/// How often each optimisation was applied.
#[derive(Default)]
pub(super) struct Counts(pub BTreeMap<&'static str, u64>);

impl Counts {
    pub fn add(&mut self, what: &'static str, count: usize) {
        if count > 0 {
            *self.0.entry(what).or_default() += count as u64;
        }
    }
}

/// A pass gives the number of changes that it made.
type Pass = fn(&mut Graph) -> usize;

pub(super) fn optimise(graph: &mut Graph, counts: &mut Counts) {
    if cfg!(debug_assertions) {
        graph.verify("building");
    }
    let mut pipeline = Pipeline { graph, counts };
    pipeline.simplify();
    pipeline.improve("arrays borrowed", borrow::run);
    pipeline.remove_memory_traffic();
    if pipeline.improve("loops peeled", peel::run) {
        pipeline.remove_memory_traffic();
    }
    pipeline.hoist();
    if pipeline.improve("loops specialised", specialise::run) {
        pipeline.hoist();
    }
    pipeline.improve("floats kept unboxed", views::run);
    pipeline.improve("checks proved", ranges::run);
    if pipeline.improve("checks made once per loop", predicate::run) {
        pipeline.improve("checks proved", ranges::run);
    }
    pipeline.run("scaffolding removed", dead::remove_scaffolding);
    pipeline.run("loops vectorised", vectorise::run);
}

struct Pipeline<'a> {
    graph: &'a mut Graph,
    counts: &'a mut Counts,
}

impl Pipeline<'_> {
    fn run(&mut self, name: &'static str, pass: Pass) -> bool {
        let changes = pass(self.graph);
        self.graph.settle();
        if cfg!(debug_assertions) {
            self.graph.verify(name);
        }
        self.counts.add(name, changes);
        changes > 0
    }

    /// Runs a pass, and cleans up after it.
    fn improve(&mut self, name: &'static str, pass: Pass) -> bool {
        let changed = self.run(name, pass);
        if changed {
            self.simplify();
        }
        changed
    }

    fn simplify(&mut self) {
        for _ in 0..4 {
            self.run("types narrowed", types::run);
            if !self.run("nodes folded or shared", numbering::run) {
                break;
            }
        }
        self.run("nodes dropped", dead::run);
    }

    /// What has left a loop gives its stores fixed addresses, and their values can then stay in registers.
    fn hoist(&mut self) {
        for _ in 0..2 {
            if !self.improve("nodes hoisted", hoist::run) {
                break;
            }
            self.remove_memory_traffic();
        }
    }

    fn remove_memory_traffic(&mut self) {
        self.improve("loads eliminated", loads::run);
        self.improve("complex numbers split", split::run);
        for _ in 0..3 {
            if !self.improve("allocations merged", merge::run) {
                break;
            }
            self.improve("loads eliminated", loads::run);
        }
        // An object inside another can go only once that one has.
        for _ in 0..4 {
            self.run("allocations sunk", sink::run);
            if !self.improve("allocations removed", escape::run) {
                break;
            }
        }
    }
}
