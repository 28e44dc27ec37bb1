//! Escape analysis: an object that is only read and written here is never made.
//!
//! ```text
//! v3 = new(tuple) v1, v2                  guard …    ; r4=v3, v3={v1, v2}
//! guard …    ; r4=v3               =>     … v2 …
//! v4 = load slot1 v3
//! … v4 …
//! ```
//!
//! An object escapes if it is stored, passed, returned, compared or merged. If it does not, each of its
//! slots becomes an SSA variable. An exit is no escape: its state lists the object's contents, and the
//! object is made if the exit is ever taken.

use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::memory::owner;
use crate::jit::ssa::{BlockId, Graph, NodeId, Op, Place, Removed, StateId};
use crate::object::ArrayKind;

/// An allocation, and the position of one of its inputs.
type Slot = (NodeId, usize);
/// The present values of the slots that are ever stored to.
type Values = FxHashMap<Slot, NodeId>;

pub(super) fn run(graph: &mut Graph) -> usize {
    let (local, written) = find_local(graph);
    if local.is_empty() {
        return 0;
    }
    let mut at_end: Vec<Option<Values>> = vec![None; graph.blocks.len()];
    let mut carried = Vec::new();
    let mut described = FixedBitSet::with_capacity(graph.states.len());
    for block in graph.order.clone() {
        let mut values = merge(graph, block, &at_end, &mut carried);
        let mut kept = Vec::new();
        for node in graph[block].body.clone() {
            // Every exit that shares a state comes before the next store, so the first one speaks for all.
            if let Some(exit) = graph[node].exit.filter(|exit| !described.put(exit.state.index())) {
                describe(graph, exit.state, &local, &values);
            }
            let object = owner(graph, node);
            let accessed = slot_of(graph, node).filter(|(object, _)| local.contains(object));
            match (graph[node].op, accessed) {
                (Op::Load(_), Some(slot)) => {
                    graph.forward(node, value_in(graph, &values, slot));
                    kept.push(node);
                }
                (Op::Store { place, .. }, Some(slot)) => {
                    _ = values.insert(slot, graph[node].inputs[place.address_inputs()])
                }
                _ if object == node && local.contains(&node) => {
                    let slots = (0..graph[node].inputs.len())
                        .map(|i| (node, i))
                        .filter(|slot| written.contains(slot));
                    values.extend(slots.map(|slot| (slot, graph[node].inputs[slot.1])));
                }
                // Refinements of the object, and the address of its items, go with it.
                _ if local.contains(&object) && is_view(graph, node) => {}
                _ => kept.push(node),
            }
        }
        graph[block].body = kept;
        at_end[block.index()] = Some(values);
    }
    for (phi, latch, slot) in carried {
        let next =
            at_end[latch.index()].as_ref().map_or(phi, |values| value_in(graph, values, slot));
        graph[phi].inputs.push(next);
    }
    local.len()
}

/// Whether the node is only another name for its first input, or for that array's items.
fn is_view(graph: &Graph, node: NodeId) -> bool {
    matches!(graph[node].op, Op::Refine(_) | Op::Load(Place::ArrayItems | Place::ArrayMarks { .. }))
}

/// The slot that a load or store accesses, if it is a definite one of an allocation.
fn slot_of(graph: &Graph, node: NodeId) -> Option<Slot> {
    let (Op::Load(place) | Op::Store { place, .. }) = graph[node].op else { return None };
    let object = owner(graph, graph[node].inputs[0]);
    let position = match (place, graph[object].op) {
        (Place::Field { slot, .. } | Place::Variable { slot, .. }, Op::New(_)) => 1 + slot as usize,
        (Place::Item(_) | Place::Mark, Op::NewArray(kind))
            if place == Place::item(kind) || (place, kind) == (Place::Mark, ArrayKind::Mixed) =>
        {
            let index = u32::try_from(graph.as_int(graph[node].inputs[1])?).ok()? as usize;
            index * kind.planes() + usize::from(place == Place::Mark)
        }
        _ => return None,
    };
    (position < graph[object].inputs.len()).then_some((object, position))
}

/// The allocations that do not escape, and the slots that are stored to.
fn find_local(graph: &Graph) -> (FxHashSet<NodeId>, FxHashSet<Slot>) {
    let all = graph.all_nodes();
    let mut local: FxHashSet<_> = all
        .iter()
        .copied()
        .filter(|&it| matches!(graph[it].op, Op::New(_) | Op::NewArray(_)))
        .collect();
    let mut written = FxHashSet::default();
    for node in all {
        let (slot, mut stored) = (slot_of(graph, node), None);
        if let Op::Store { place, .. } = graph[node].op {
            written.extend(slot);
            stored = Some(place.address_inputs());
        }
        for (position, &input) in graph[node].inputs.iter().enumerate() {
            if !is_view(graph, node) && (slot.is_none() || stored == Some(position)) {
                local.remove(&owner(graph, input));
            }
        }
    }
    (local, written)
}

fn value_in(graph: &Graph, values: &Values, slot: Slot) -> NodeId {
    values.get(&slot).copied().unwrap_or(graph[slot.0].inputs[slot.1])
}

/// The values at the start of `block`, for the objects that exist on every way into it.
fn merge(
    graph: &mut Graph,
    block: BlockId,
    at_end: &[Option<Values>],
    carried: &mut Vec<(NodeId, BlockId, Slot)>,
) -> Values {
    let predecessors = graph[block].predecessors.clone();
    let latch = predecessors.iter().copied().find(|it| at_end[it.index()].is_none());
    let incoming: Vec<_> =
        predecessors.iter().filter_map(|it| at_end[it.index()].as_ref()).collect();
    let mut merged = Values::default();
    for (&slot, &first) in incoming.first().copied().into_iter().flatten() {
        let Some(values) =
            incoming.iter().map(|it| it.get(&slot).copied()).collect::<Option<Vec<_>>>()
        else {
            continue;
        };
        let value = match latch {
            Some(latch) => {
                let phi = graph.add_loop_phi(block, first);
                carried.push((phi, latch, slot));
                phi
            }
            None if values.iter().all(|&value| value == first) => first,
            None => graph.add_phi(block, &values),
        };
        merged.insert(slot, value);
    }
    merged
}

/// Has the state list the contents of the local objects that it mentions.
fn describe(graph: &mut Graph, id: StateId, local: &FxHashSet<NodeId>, values: &Values) {
    let mut state = std::mem::take(&mut graph[id]);
    let mut mentioned = Vec::new();
    for value in state.values_mut() {
        let object = graph.unrefined(*value);
        if local.contains(&object) {
            *value = object;
            mentioned.push(object);
        }
    }
    for allocation in mentioned {
        if state.position_of(allocation).is_none() {
            let contents = (0..graph[allocation].inputs.len())
                .map(|i| value_in(graph, values, (allocation, i)));
            state.removed.push(Removed { allocation, contents: contents.collect() });
        }
    }
    graph[id] = state;
}
