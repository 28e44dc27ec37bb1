//! Dropping the nodes that nothing needs. A value that an exit would hand to the interpreter is needed.

use fixedbitset::FixedBitSet;

use crate::jit::ssa::{Graph, NodeId, Op, Type};

pub(super) fn run(graph: &mut Graph) -> usize {
    let all = graph.all_nodes();
    let mut pending: Vec<NodeId> =
        all.iter().copied().filter(|&node| !graph[node].op.is_removable()).collect();
    let mut needed = FixedBitSet::with_capacity(graph.nodes.len());
    let mut states = FixedBitSet::with_capacity(graph.states.len());
    while let Some(node) = pending.pop() {
        if !needed.put(node.index()) {
            pending.extend(&graph[node].inputs);
            if let Some(exit) = graph[node].exit.filter(|exit| !states.put(exit.state.index())) {
                pending.extend(graph[exit.state].real_values());
            }
        }
    }
    for block in graph.order.clone() {
        graph[block].phis.retain(|node| needed.contains(node.index()));
        graph[block].body.retain(|node| needed.contains(node.index()));
    }
    all.iter().filter(|node| !needed.contains(node.index())).count()
}

/// Drops what exists only to say where nodes may move to. After this, nothing may move.
pub(super) fn remove_scaffolding(graph: &mut Graph) -> usize {
    let always = graph.bool(true);
    for node in graph.all_nodes() {
        match graph[node].op {
            Op::Assume => graph.replace(node, always),
            Op::Refine(Type::ANY) => graph.replace(node, graph[node].inputs[0]),
            Op::Jump => graph[node].exit = None,
            _ if graph.kind_hint(node).is_some() => _ = graph[node].inputs.pop(),
            _ => {}
        }
    }
    graph.settle();
    run(graph)
}
