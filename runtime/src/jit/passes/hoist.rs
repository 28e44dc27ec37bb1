//! Hoisting: what is the same in every iteration is done once, before the loop.
//!
//! ```text
//! loop:                                   v1 = load array_kind a
//!   v1 = load array_kind a         =>     guard v1 == floats
//!   guard v1 == floats                    loop:
//! ```
//!
//! A pure node moves when its inputs are outside the loop, and a load when the loop cannot change its
//! location either. A node that is right only after a check or a proof has that fact among its inputs,
//! and an `assume` never moves.
//!
//! A guard moves too, and then exits to the loop's start. It may fail there although the loop would
//! never have reached it. That costs only time: the instruction is marked, and the next compilation
//! leaves its guards in place. Peeling off the first iteration of every loop would avoid the gamble, but
//! doubles the code and so the wait for it, and cannot hoist from under a condition.

use super::memory::{Location, Writes};
use crate::jit::ssa::{Dominators, Graph, Loop, NodeId, Op, Place, Reason, find_loops};
use crate::object::Recoding;

pub(super) fn run(graph: &mut Graph) -> usize {
    let dominators = Dominators::of(graph);
    find_loops(graph).iter().map(|it| out_of(graph, it, &dominators)).sum()
}

pub(super) fn out_of(graph: &mut Graph, it: &Loop, dominators: &Dominators) -> usize {
    let recodings = |graph: &Graph| {
        let nodes = graph.nodes_in(&it.blocks);
        nodes.into_iter().filter(|&node| matches!(graph[node].op, Op::Recode { .. })).count()
    };
    let before = recodings(graph);
    let hoisted = sweep(graph, it, dominators);
    // Once the arrays have been recoded, the checks of their kinds can follow.
    if recodings(graph) < before { hoisted + sweep(graph, it, dominators) } else { hoisted }
}

fn sweep(graph: &mut Graph, it: &Loop, dominators: &Dominators) -> usize {
    let (writes, entry_state) = (Writes::of(graph, it), it.entry_state(graph));
    let mut hoisted = 0;
    for &block in it.blocks.iter().filter(|&&block| !graph[block].cold).collect::<Vec<_>>() {
        let always_runs = dominators.dominates(block, it.latch);
        let can_move = |graph: &Graph, node: NodeId| match (graph[node].op, graph[node].exit) {
            (op, _) if op.is_pure() => true,
            (Op::Load(_), _) => writes
                .as_ref()
                .zip(Location::of(graph, node))
                .is_some_and(|(writes, it)| !writes.may_change(graph, it)),
            (Op::Recode { movable, .. }, _) => {
                let may_go_back = |it: &Writes| it.effects.may_change(Place::ArrayItems);
                movable && !writes.as_ref().is_none_or(may_go_back)
            }
            // A script's condition is often there to keep an index or a sum in range, and seldom to test a type.
            (op, Some(exit)) if op.is_check() && exit.movable && entry_state.is_some() => {
                always_runs
                    || !(exit.is_in_case || matches!(exit.reason, Reason::Range | Reason::Overflow))
            }
            _ => false,
        };
        for node in std::mem::take(&mut graph[block].body) {
            if graph[node].inputs.iter().all(|&input| it.is_invariant(graph, input))
                && can_move(graph, node)
            {
                graph[node].exit =
                    graph[node].exit.zip(entry_state).map(|(exit, state)| exit.moved_to(state));
                // An outer loop may be the one that replaces the last ints.
                if let Op::Recode { recoding: Recoding::Narrow, movable } = &mut graph[node].op {
                    *movable = false;
                }
                graph.place_before_end(it.preheader, node);
                hoisted += 1;
            } else {
                graph[block].body.push(node);
            }
        }
    }
    hoisted
}
