//! Borrowing: a copy of an array is not made if the original would do as well.
//!
//! ```text
//! v2 = prefix v1, n
//! guard …    ; r4=v2               =>     guard …    ; r4=v2, v2={v1, n}
//! v3 = load array_items v2                v3 = load array_items v1
//! ```
//!
//! A loop over `enumerate` or `zip` walks copies, because it must not see what its body does to the
//! originals. Mostly the body does nothing to them. If the copy is only read, and nothing can have changed
//! the original between the copying and any read or exit, both hold the same items there. So reads go
//! to the original, and an exit makes the copy.

use rustc_hash::FxHashSet;

use super::memory::{are_distinct, owner};
use crate::jit::ssa::{Dominators, Effects, Graph, NodeId, Op, Place, Removed};

/// Each copy costs a walk of the graph.
const MOST_COPIES: usize = 32;

pub(super) fn run(graph: &mut Graph) -> usize {
    let (dominators, mut borrowed) = (Dominators::of(graph), 0);
    let mut copies = graph.all_nodes();
    copies.retain(|&node| graph[node].op == Op::Prefix);
    for copy in copies.into_iter().take(MOST_COPIES) {
        if is_needless(graph, copy, &dominators) {
            borrow(graph, copy);
            graph.settle();
            borrowed += 1;
        }
    }
    borrowed
}

fn is_needless(graph: &Graph, copy: NodeId, dominators: &Dominators) -> bool {
    let home = graph[copy].block;
    let later = graph[home].body.iter().position(|&node| node == copy).unwrap_or(0) + 1;
    let is_newer = |array: NodeId| match graph[array].block {
        block if block == home => graph[home].body[later..].contains(&array),
        block => dominators.dominates(home, block),
    };
    let original = graph.unrefined(graph[copy].inputs[0]);
    let may_change_original = |node: NodeId| match graph[node].op {
        Op::Store { place, .. } if !Effects::ARRAYS.may_change(place) => false,
        Op::Store { .. } | Op::MakeRoom(_) => {
            let array = owner(graph, graph[node].inputs[0]);
            let is_new = graph[array].op.allocates() && is_newer(array);
            !is_new && !are_distinct(graph, array, original)
        }
        _ => graph.effects(node).overlaps(Effects::ARRAYS),
    };
    let takes = |node: NodeId| graph[node].inputs.iter().any(|&it| owner(graph, it) == copy);
    let only_reads =
        |node: NodeId| matches!(graph[node].op, Op::Load(_) | Op::Refine(_) | Op::Recode { .. });
    let exits_with = |node: NodeId| {
        graph[node]
            .exit
            .is_some_and(|it| graph[it.state].values().any(|it| owner(graph, it) == copy))
    };
    if !graph.all_nodes().into_iter().filter(|&node| takes(node)).all(only_reads) {
        return false;
    }

    // Every path from the copy, until it is made anew, with whether the original may have changed.
    let (mut pending, mut seen) = (vec![(home, later, false)], FxHashSet::default());
    while let Some((block, start, mut has_changed)) = pending.pop() {
        for &node in &graph[block].body[start..] {
            has_changed |= may_change_original(node);
            if has_changed && (takes(node) || exits_with(node)) {
                return false;
            }
        }
        let onward = graph[block].successors.iter().map(|&next| (next, 0, has_changed));
        pending.extend(onward.filter(|&step| step.0 != home && seen.insert(step)));
    }
    true
}

fn borrow(graph: &mut Graph, copy: NodeId) {
    let contents = graph[copy].inputs.to_vec();
    let allocation = graph.duplicate(copy, graph[copy].block);
    for node in graph.all_nodes() {
        if graph[node].op == Op::Load(Place::ArrayLength)
            && owner(graph, graph[node].inputs[0]) == copy
        {
            graph.replace(node, contents[1]);
        }
        let Some(exit) = graph[node].exit else { continue };
        let mut state = std::mem::take(&mut graph[exit.state]);
        let mentions = state.values_mut().filter(|value| graph.unrefined(**value) == copy);
        if mentions.map(|value| *value = allocation).count() > 0 {
            state.removed.push(Removed { allocation, contents: contents.clone() });
        }
        graph[exit.state] = state;
    }
    graph.replace(copy, contents[0]);
}
