//! Recognising loops that count, whether they were written with `for`, `while` or tail calls.

use crate::bytecode::Comparison;
use crate::jit::ssa::{Graph, IntOp, Loop, NodeId, Op};

/// A loop that goes on while `counter <comparison> limit`, and adds `step` to the counter each time
/// without wrapping. It may also be left early.
pub(super) struct Counted {
    pub counter: NodeId,
    pub first: NodeId,
    pub comparison: Comparison,
    pub limit: NodeId,
    pub step: NodeId,
    /// `counter + step`, for the next iteration.
    pub next: NodeId,
}

impl Counted {
    pub(super) fn of(graph: &Graph, it: &Loop) -> Option<Counted> {
        let end = &graph[graph.end_of(it.header)];
        let [if_true, if_false] = graph[it.header].successors[..] else { return None };
        let test = &graph[end.inputs[0]];
        let Op::CompareInts(mut comparison) = test.op else { return None };
        match (it.contains(if_true), it.contains(if_false)) {
            (true, false) => {}
            (false, true) => comparison = comparison.negated(),
            _ => return None,
        }
        let (mut counter, mut limit) = (test.inputs[0], test.inputs[1]);
        if it.is_invariant(graph, counter) {
            (counter, limit, comparison) = (limit, counter, comparison.swapped());
        }
        if graph[counter].op != Op::Phi
            || graph[counter].block != it.header
            || comparison.is_equality()
        {
            return None;
        }

        let [first, next] = graph[counter].inputs[..] else { return None };
        let (Op::Checked(IntOp::Add) | Op::Exact(IntOp::Add)) = graph[next].op else { return None };
        let position = graph[next].inputs[..2].iter().position(|&input| input == counter)?;
        let step = graph[next].inputs[1 - position];
        (it.is_invariant(graph, limit) && it.is_invariant(graph, step)).then_some(Counted {
            counter,
            first,
            comparison,
            limit,
            step,
            next,
        })
    }

    pub(super) fn rises(&self) -> bool {
        matches!(self.comparison, Comparison::Lt | Comparison::Le)
    }
}
