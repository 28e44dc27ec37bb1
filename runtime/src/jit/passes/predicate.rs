//! Checks a counted loop's indices at their two ends, instead of in every iteration.
//!
//! ```text
//!                                         guard 0 <= checked.add(k, first)
//! for i in first..limit:           =>     guard checked.add(k, limit - 1) < length
//!   v1 = checked.add k, i                 for i in first..limit:
//!   guard v1 below length                   v1 = exact.add k, i, assume fits.add(k, i)
//!                                           assume v1 below length
//! ```
//!
//! A sum or product of the counter and invariants is a straight line. If no part of it overflows at the
//! counter's first value or at its last, none does in between, and it stays between those two values.
//!
//! The new guards exit to the loop's start, and the interpreter then finds the iteration that fails, if
//! any does. They may be too strict, as for a loop that breaks early; see [`hoist`](super::hoist).
//!
//! A short inner loop's poll goes the same way: one guard that it is short, and the outer loop's poll
//! does for both.

use rustc_hash::FxHashMap;

use super::counted::Counted;
use super::{fold, hoist};
use crate::bytecode::Comparison;
use crate::jit::ssa::{
    Dominators, Exit, Graph, IntOp, Loop, NodeId, Op, Reason, StateId, find_loops,
};

/// A loop may run about this many nodes between polls, which takes some milliseconds.
const LONGEST_UNPOLLED: i64 = 1 << 26;

pub(super) fn run(graph: &mut Graph) -> usize {
    let (dominators, mut changes) = (Dominators::of(graph), 0);
    for it in &find_loops(graph) {
        // The guards that inner loops have put here may be the same in every iteration of this one.
        changes += if it.is_innermost { 0 } else { hoist::out_of(graph, it, &dominators) };
        let Some((counted, state)) = Counted::of(graph, it).zip(it.entry_state(graph)) else {
            continue;
        };
        if graph.as_int(counted.step).map_or(!counted.rises(), |step| {
            (step > 0) != counted.rises() || [0, i64::MIN].contains(&step)
        }) {
            continue;
        }
        let mut ends = Ends {
            graph,
            it,
            counted,
            state,
            slopes: FxHashMap::default(),
            values: FxHashMap::default(),
        };
        // The header runs once more than the body, with a counter that is past the last.
        for &block in it.blocks[1..].iter().filter(|&&block| dominators.dominates(block, it.latch))
        {
            changes += ends.graph[block]
                .body
                .clone()
                .into_iter()
                .filter(|&node| ends.replace_check(node).is_some())
                .count();
        }
        changes += usize::from(ends.replace_poll().is_some());
    }
    changes
}

/// Which way a value goes as the loop runs.
#[derive(Clone, Copy, PartialEq)]
enum Slope {
    Flat,
    Rising,
    Falling,
    Either,
}

impl Slope {
    fn reversed(self) -> Slope {
        match self {
            Slope::Rising => Slope::Falling,
            Slope::Falling => Slope::Rising,
            other => other,
        }
    }

    fn plus(self, other: Slope) -> Slope {
        match (self, other) {
            (Slope::Flat, slope) | (slope, Slope::Flat) => slope,
            _ if self == other => self,
            _ => Slope::Either,
        }
    }
}

struct Ends<'a> {
    graph: &'a mut Graph,
    it: &'a Loop,
    counted: Counted,
    state: StateId,
    /// `None` for what is not a straight line.
    slopes: FxHashMap<NodeId, Option<Slope>>,
    /// A node's values in the first and the last iteration, computed in the preheader.
    values: FxHashMap<NodeId, [NodeId; 2]>,
}

impl Ends<'_> {
    fn replace_check(&mut self, node: NodeId) -> Option<()> {
        let exit = self.graph[node].exit.filter(|exit| exit.movable)?.moved_to(self.state);
        let inputs = self.graph[node].inputs.clone();
        match self.graph[node].op {
            Op::Checked(op)
                if node != self.counted.next || self.graph.as_int(self.counted.step) != Some(1) =>
            {
                self.slope(node, 0)?;
                self.at_ends(node, exit);
                self.graph.make_exact(node, op);
            }
            Op::Guard => {
                self.guard_ends(inputs[0], exit)?;
                self.graph.rewrite(node, Op::Assume, &inputs);
            }
            _ => return None,
        }
        Some(())
    }

    fn guard_ends(&mut self, condition: NodeId, exit: Exit) -> Option<()> {
        let (op, &[value, bound]) = (self.graph[condition].op, &self.graph[condition].inputs[..])
        else {
            return None;
        };
        let limits = match op {
            Op::Below => vec![(Comparison::Ge, self.graph.int(0)), (Comparison::Lt, bound)],
            Op::CompareInts(comparison) if !comparison.is_equality() => vec![(comparison, bound)],
            _ => return None,
        };
        let slope = self.slope(value, 0).filter(|_| self.it.is_invariant(self.graph, bound))?;
        let ends = self.at_ends(value, exit);
        for (comparison, bound) in limits {
            let [at_first, at_last] =
                ends.map(|end| self.add(Op::CompareInts(comparison), &[end, bound], exit));
            // Testing only the end that matters lets most loops that do not run at all pass as well.
            let holds = match (slope, matches!(comparison, Comparison::Lt | Comparison::Le)) {
                (Slope::Rising, true) | (Slope::Falling, false) => at_last,
                (Slope::Either, _) => {
                    let Counted { first, comparison, limit, .. } = self.counted;
                    let is_empty =
                        self.add(Op::CompareInts(comparison.negated()), &[first, limit], exit);
                    let at_both = self.add(Op::And, &[at_first, at_last], exit);
                    self.add(Op::Or, &[is_empty, at_both], exit)
                }
                _ => at_first,
            };
            self.add(Op::Guard, &[holds], exit);
        }
        Some(())
    }

    fn replace_poll(&mut self) -> Option<()> {
        let nodes = self.graph.nodes_in(&self.it.blocks);
        let calls =
            |&node: &NodeId| self.graph[node].exit.is_some_and(|exit| exit.reason == Reason::Error);
        let poll =
            nodes.iter().copied().find(|&node| matches!(self.graph[node].op, Op::Poll { .. }))?;
        let exit = self.graph[poll].exit.filter(|exit| exit.movable)?.moved_to(self.state);
        if !self.it.is_innermost || !self.it.is_nested || nodes.iter().any(calls) {
            return None;
        }
        let exit = Exit { reason: Reason::Range, ..exit };
        let [first, last] = self.at_ends(self.counted.counter, exit);
        let (low, high) = if self.counted.rises() { (first, last) } else { (last, first) };
        let inputs = [
            self.add(Op::Checked(IntOp::Sub), &[high, low], exit),
            self.graph.int(LONGEST_UNPOLLED / nodes.len() as i64),
        ];
        let is_short = self.add(Op::CompareInts(Comparison::Lt), &inputs, exit);
        self.add(Op::Guard, &[is_short], exit);
        self.graph[self.it.header].body.retain(|&node| node != poll);
        Some(())
    }

    fn slope(&mut self, node: NodeId, depth: usize) -> Option<Slope> {
        if self.it.is_invariant(self.graph, node) {
            return Some(Slope::Flat);
        } else if node == self.counted.counter {
            return Some(if self.counted.rises() { Slope::Rising } else { Slope::Falling });
        } else if let Some(&known) = self.slopes.get(&node) {
            return known;
        }
        let slope = if depth < 8 { self.slope_from_inputs(node, depth + 1) } else { None };
        self.slopes.insert(node, slope);
        slope
    }

    fn slope_from_inputs(&mut self, node: NodeId, depth: usize) -> Option<Slope> {
        let [a, b, ..] = self.graph[node].inputs[..] else { return None };
        let op = match self.graph[node].op {
            Op::Refine(_) if self.graph[a].ty == self.graph[node].ty => {
                return self.slope(a, depth);
            }
            Op::Int(op) | Op::Checked(op) | Op::Exact(op) => op,
            _ => return None,
        };
        match (op, self.slope(a, depth)?, self.slope(b, depth)?) {
            (IntOp::Add, a, b) => Some(a.plus(b)),
            (IntOp::Sub, a, b) => Some(a.plus(b.reversed())),
            (IntOp::Mul, slope, Slope::Flat) | (IntOp::Mul, Slope::Flat, slope) => {
                Some(match self.graph.as_int(b) {
                    Some(0..) => slope,
                    Some(_) => slope.reversed(),
                    None => Slope::Either,
                })
            }
            _ => None,
        }
    }

    /// `node` must have a slope.
    fn at_ends(&mut self, node: NodeId, exit: Exit) -> [NodeId; 2] {
        if self.it.is_invariant(self.graph, node) {
            return [node; 2];
        } else if let Some(&known) = self.values.get(&node) {
            return known;
        }
        let inputs = self.graph[node].inputs.clone();
        let ends = match self.graph[node].op {
            Op::Phi => [self.counted.first, self.last_counter(exit)],
            Op::Int(op) | Op::Checked(op) | Op::Exact(op) => {
                let (a, b) = (self.at_ends(inputs[0], exit), self.at_ends(inputs[1], exit));
                [0, 1].map(|end| self.add(Op::Checked(op), &[a[end], b[end]], exit))
            }
            _ => self.at_ends(inputs[0], exit),
        };
        self.values.insert(node, ends);
        ends
    }

    fn last_counter(&mut self, exit: Exit) -> NodeId {
        let Counted { first, comparison, limit, step, .. } = self.counted;
        let inward = self.graph.int(match comparison {
            Comparison::Lt => -1,
            Comparison::Gt => 1,
            _ => 0,
        });
        let furthest = self.add(Op::Checked(IntOp::Add), &[limit, inward], exit);
        let stride = match self.graph.as_int(step) {
            Some(1 | -1) => return furthest,
            Some(step) => self.graph.int(step.abs()),
            None => {
                let zero = self.graph.int(0);
                let is_positive = self.add(Op::CompareInts(Comparison::Gt), &[step, zero], exit);
                let fact = self.add(Op::Guard, &[is_positive], exit);
                self.add(Op::Refine(crate::jit::ssa::Type::ANY), &[step, fact], exit)
            }
        };
        let (span, back) = if self.counted.rises() {
            ([furthest, first], IntOp::Sub)
        } else {
            ([first, furthest], IntOp::Add)
        };
        let distance = self.add(Op::Checked(IntOp::Sub), &span, exit);
        let overshoot = self.add(Op::Int(IntOp::Mod), &[distance, stride], exit);
        self.add(Op::Checked(back), &[furthest, overshoot], exit)
    }

    /// Adds a node to the preheader, with `exit` if it is a check.
    fn add(&mut self, op: Op, inputs: &[NodeId], exit: Exit) -> NodeId {
        let node = self.graph.new_node(self.it.preheader, op, inputs);
        self.graph[node].exit = op.is_check().then_some(exit);
        fold(self.graph, node).unwrap_or_else(|| {
            self.graph.place_before_end(self.it.preheader, node);
            node
        })
    }
}
