//! Peeling: a loop that replaces an object in each iteration has its first iteration copied out.
//!
//! ```text
//! loop:                                   v1 = new(struct) …
//!   v2 = phi v0, v3                =>     loop:
//!   v3 = new(struct) …                      v2 = phi v1, v3
//!                                           v3 = new(struct) …
//! ```
//!
//! The object that the loop starts with exists already, and others may know it. After one iteration
//! every input of the phi is a fresh allocation, which [`merge`](super::merge) can do away with.

use super::copy::{self, Twin};
use crate::jit::ssa::{Exit, Graph, Loop, NodeId, Op, find_loops};

pub(super) fn run(graph: &mut Graph) -> usize {
    let headers = Vec::from_iter(
        find_loops(graph).iter().filter(|it| is_worth_peeling(graph, it)).map(|it| it.header),
    );
    for &header in headers.iter().take(copy::MOST_LOOPS) {
        // Each copy changes the blocks around the other loops.
        find_loops(graph).iter().filter(|it| it.header == header).for_each(|it| peel(graph, it));
    }
    headers.len()
}

fn is_worth_peeling(graph: &Graph, it: &Loop) -> bool {
    let nodes = graph.nodes_in(&it.blocks);
    let is_only_carried = |object: NodeId, phi: NodeId| {
        let is_use = |&node: &NodeId| {
            graph[node].inputs.iter().any(|&input| [object, phi].contains(&graph.unrefined(input)))
        };
        let only_looks =
            |node: NodeId| graph[node].op.is_pure() || matches!(graph[node].op, Op::Load(_));
        nodes.iter().copied().filter(is_use).all(|node| node == phi || only_looks(node))
    };
    // An object that was merged at the header is made there, and the new entry could not name it.
    let is_known_on_entry =
        |value| it.is_invariant(graph, value) || graph[it.header].phis.contains(&value);
    copy::is_small(graph, it)
        && poll_of(graph, it)
            .is_some_and(|poll| graph[poll.state].real_values().all(is_known_on_entry))
        && graph[it.header].phis.iter().any(|&phi| {
            let next = graph.unrefined(graph[phi].inputs[1]);
            matches!(graph[next].op, Op::New(_))
                && !super::split::applies_to(graph, phi)
                && is_only_carried(next, phi)
        })
}

/// Its state is that at the start of an iteration.
fn poll_of(graph: &Graph, it: &Loop) -> Option<Exit> {
    graph[it.header]
        .body
        .iter()
        .find(|&&node| matches!(graph[node].op, Op::Poll { .. }))
        .and_then(|&poll| graph[poll].exit)
}

fn peel(graph: &mut Graph, it: &Loop) {
    let (poll, entry) = (poll_of(graph, it), graph[graph.end_of(it.preheader)].exit);
    let first = Twin::of(graph, it, Default::default());
    graph.disconnect(first.latch, first.header);
    graph[it.preheader].successors[0] = first.header;
    graph[first.latch].successors.push(it.header);
    graph[it.header].predecessors[0] = first.latch;

    let phis = graph[it.header].phis.clone();
    phis.iter().for_each(|&phi| graph[phi].inputs[0] = first.twin(graph[phi].inputs[1]));
    if let (Some(poll), Some(entry)) = (poll, entry) {
        let state =
            graph.map_state(
                poll.state,
                |graph, it| if phis.contains(&it) { graph[it].inputs[0] } else { it },
            );
        let jump = graph.end_of(first.latch);
        graph[jump].exit = Some(Exit { state, ..entry });
    }
}
