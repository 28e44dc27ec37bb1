//! Which loads and stores may touch the same location.

use crate::jit::ssa::{Effects, Graph, IntOp, Loop, NodeId, Op, Place};

/// What a load reads or a store writes. Equal locations are certainly the same one.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Location {
    pub place: Place,
    pub base: NodeId,
    pub index: Option<NodeId>,
}

impl Location {
    pub(super) fn of(graph: &Graph, access: NodeId) -> Option<Location> {
        let (Op::Load(place) | Op::Store { place, .. }) = graph[access].op else { return None };
        let mut address =
            graph[access].inputs[..place.address_inputs()].iter().map(|&it| graph.unrefined(it));
        Some(Location { place, base: address.next()?, index: address.next() })
    }

    pub(super) fn may_be(self, graph: &Graph, other: Location) -> bool {
        let at_other_index = self.index.zip(other.index).is_some_and(|(a, b)| {
            let ((a, a_offset), (b, b_offset)) = (split_offset(graph, a), split_offset(graph, b));
            a == b && a_offset != b_offset
        });
        self.place.overlaps(other.place)
            && !at_other_index
            && !are_distinct(graph, owner(graph, self.base), owner(graph, other.base))
    }
}

/// The object that `node` is, or whose items it is the address of.
pub(super) fn owner(graph: &Graph, node: NodeId) -> NodeId {
    let node = graph.unrefined(node);
    match graph[node].op {
        Op::Load(Place::ArrayItems | Place::ArrayMarks { .. } | Place::TensorItems) => {
            graph.unrefined(graph[node].inputs[0])
        }
        _ => node,
    }
}

/// Whether two unrefined nodes are certainly not the same value.
pub(super) fn are_distinct(graph: &Graph, a: NodeId, b: NodeId) -> bool {
    let is_new = |node: NodeId| graph[node].op.allocates();
    let is_old = |node: NodeId| {
        matches!(graph[node].op, Op::Constant(..) | Op::Argument(_) | Op::Register(_))
    };
    a != b
        && ((graph.is_constant(a) && graph.is_constant(b))
            || (is_new(a) && (is_new(b) || is_old(b)))
            || (is_new(b) && is_old(a)))
}

/// An int as something, if it is not constant, plus a constant.
fn split_offset(graph: &Graph, int: NodeId) -> (Option<NodeId>, i64) {
    let node = &graph[int];
    if let Op::Int(IntOp::Add) | Op::Checked(IntOp::Add) | Op::Exact(IntOp::Add) = node.op
        && let Some(offset) = graph.as_int(node.inputs[1])
    {
        return (Some(graph.unrefined(node.inputs[0])), offset);
    }
    graph.as_int(int).map_or((Some(int), 0), |constant| (None, constant))
}

/// Everything that a loop may write.
pub(super) struct Writes {
    pub effects: Effects,
    /// One store for each location.
    pub stores: Vec<(Location, NodeId)>,
}

impl Writes {
    /// With more locations than this, comparing each pair would take too long.
    const MOST: usize = 128;

    /// `None` if there is too much to keep track of.
    pub(super) fn of(graph: &Graph, it: &Loop) -> Option<Writes> {
        let mut writes = Writes { effects: Effects::NONE, stores: Vec::new() };
        for node in graph.nodes_in(&it.blocks) {
            writes.effects = writes.effects | graph.effects(node);
            if let (Op::Store { .. }, Some(location)) = (graph[node].op, Location::of(graph, node))
                && writes.stores.iter().all(|&(known, _)| known != location)
            {
                writes.stores.push((location, node));
            }
            if writes.stores.len() > Writes::MOST {
                return None;
            }
        }
        Some(writes)
    }

    pub(super) fn may_change(&self, graph: &Graph, location: Location) -> bool {
        self.stores.iter().any(|&(stored, _)| stored == location)
            || self.may_change_indirectly(graph, location)
    }

    /// Whether anything may change it other than a store to exactly that location.
    pub(super) fn may_change_indirectly(&self, graph: &Graph, location: Location) -> bool {
        self.effects.may_change(location.place)
            || self
                .stores
                .iter()
                .any(|&(stored, _)| stored != location && stored.may_be(graph, location))
    }
}
