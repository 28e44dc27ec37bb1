//! Dropping the nodes that nothing needs. A value that an exit would hand to the interpreter is needed.

use fixedbitset::FixedBitSet;

use crate::jit::ssa::{Graph, Op, Type};

pub(super) fn run(graph: &mut Graph) -> usize {
    let (all, needed) = (graph.all_nodes(), needed_by(graph, |op| !op.is_removable()));
    for block in graph.order.clone() {
        graph[block].phis.retain(|node| needed.contains(node.index()));
        graph[block].body.retain(|node| needed.contains(node.index()));
    }
    all.iter().filter(|node| !needed.contains(node.index())).count()
}

/// The nodes whose op `is_root`, and all that those use.
pub(super) fn needed_by(graph: &Graph, is_root: impl Fn(Op) -> bool) -> FixedBitSet {
    let mut pending = graph.all_nodes();
    pending.retain(|&node| is_root(graph[node].op));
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
    needed
}

/// Drops what exists only to say where nodes may move to. After this, nothing may move.
pub(super) fn remove_scaffolding(graph: &mut Graph) -> usize {
    let always = graph.bool(true);
    for node in graph.all_nodes() {
        match graph[node].op {
            Op::Assume if graph.asserts_claims => graph[node].op = Op::Assert,
            Op::Assume => graph.replace(node, always),
            Op::Refine(Type::ANY) => graph.replace(node, graph[node].inputs[0]),
            Op::Refine(_) | Op::Exact(_) => _ = graph[node].inputs.pop(),
            Op::Jump => graph[node].exit = None,
            _ => {}
        }
    }
    graph.is_scheduled = true;
    graph.settle();
    run(graph)
}
