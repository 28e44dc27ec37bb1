//! Load elimination: a load whose value is already at hand, from a load or a store, is dropped.
//!
//! ```text
//! loop:                                   v0 = load total
//!   v1 = load total                =>     loop:
//!   v2 = float.add v1, x                    v1 = phi v0, v2
//!   store total, v2                         v2 = float.add v1, x
//!                                           store total, v2
//! ```
//!
//! The pass carries what is known of memory through the blocks in order, and forgets whatever a store
//! or a call [may change](super::memory). A location that a loop writes only by its own name gets a
//! phi, so a captured variable or a field accumulates in a register. The stores stay: memory is always
//! up to date for exits and calls.

use rustc_hash::FxHashMap;

use super::memory::{Location, Writes};
use crate::Tags;
use crate::heap::Kind;
use crate::jit::ssa::{
    BlockId, Detail, Exit, Grain, Graph, Loop, NodeId, Op, Place, Type, find_loops,
};
use crate::object::ArrayKind;

/// The oldest knowledge is dropped past this, to keep the pass linear.
const MOST_KNOWN: usize = 96;

type Known = Vec<(Location, NodeId)>;

pub(super) fn run(graph: &mut Graph) -> usize {
    let loops = find_loops(graph);
    let mut pass = Loads {
        at_end: vec![Known::new(); graph.blocks.len()],
        type_guards: type_guards(graph),
        carried: Vec::new(),
        overwritten: Vec::new(),
        eliminated: 0,
    };
    let headers: FxHashMap<BlockId, &Loop> = loops.iter().map(|it| (it.header, it)).collect();
    for block in graph.order.clone() {
        let mut known = match headers.get(&block) {
            Some(it) => pass.enter_loop(graph, it),
            None => pass.merge(graph, block),
        };
        graph[block].body.clone().into_iter().for_each(|node| pass.visit(graph, node, &mut known));
        pass.at_end[block.index()] = known;
    }
    pass.close_loops(graph);

    super::types::run(graph);
    for (store, old) in pass.overwritten {
        if let Op::Store { place, .. } = graph[store].op {
            let (old, new) =
                (graph[old].ty.tags, graph[graph[store].inputs[place.address_inputs()]].ty.tags);
            graph[store].op = Op::Store { place, keeps_tag: old == new && old.single().is_some() };
        }
    }
    pass.eliminated
}

struct Loads {
    at_end: Vec<Known>,
    /// The first guard on the type of each value that has one.
    type_guards: FxHashMap<NodeId, (Tags, Exit)>,
    /// The phis that wait for their input from a latch, each with the latch and a store to its location.
    carried: Vec<(NodeId, BlockId, NodeId, Location)>,
    /// Each store whose location's old value is known, and that value.
    overwritten: Vec<(NodeId, NodeId)>,
    eliminated: usize,
}

fn look_up(known: &Known, location: Location) -> Option<NodeId> {
    known.iter().find(|&&(it, _)| it == location).map(|&(_, value)| value)
}

fn learn(known: &mut Known, location: Location, value: NodeId) {
    if known.len() >= MOST_KNOWN {
        known.remove(0);
    }
    known.push((location, value));
}

fn learn_kind(graph: &mut Graph, known: &mut Known, base: NodeId, kind: ArrayKind) {
    for grain in [Grain::Exact, Grain::MixedAsFloats, Grain::NumbersAsOne] {
        learn(
            known,
            Location { place: Place::ArrayKind(grain), base, index: None },
            graph.int(kind as i64),
        );
    }
}

impl Loads {
    fn visit(&mut self, graph: &mut Graph, node: NodeId, known: &mut Known) {
        let (op, effects) = (graph[node].op, graph.effects(node));
        known.retain(|(location, _)| !effects.may_change(location.place));
        let whole = |place, base| Location { place, base, index: None };
        match (op, Location::of(graph, node)) {
            (Op::Load(place), Some(location)) if !place.is_immutable() => {
                match look_up(known, location) {
                    Some(value) => {
                        graph.forward(node, value);
                        self.eliminated += 1;
                    }
                    None => learn(known, location, node),
                }
            }
            (Op::Store { place, .. }, Some(location)) => {
                self.overwritten.extend(look_up(known, location).map(|old| (node, old)));
                known.retain(|&(other, _)| !other.may_be(graph, location));
                learn(known, location, graph[node].inputs[place.address_inputs()]);
            }
            // From here on, the value in memory is known to have the narrower type too.
            (Op::Refine(ty), _) if ty != Type::ANY => {
                let value = graph.unrefined(node);
                let is_wider = |other| {
                    graph.unrefined(other) == value
                        && graph[other].ty.meet(graph[node].ty) == graph[node].ty
                };
                known
                    .iter_mut()
                    .filter(|(_, other)| is_wider(*other))
                    .for_each(|entry| entry.1 = node);
            }
            (Op::New(Kind::Struct), _) => {
                if let Detail::Shape(shape) = graph[node].ty.detail {
                    for (slot, &value) in (0..).zip(&graph[node].inputs[1..]) {
                        learn(known, whole(Place::Field { shape, slot }, node), value);
                    }
                }
            }
            (Op::NewArray(kind), _) => {
                learn_kind(graph, known, node, kind);
                learn(
                    known,
                    whole(Place::ArrayLength, node),
                    graph.int((graph[node].inputs.len() / kind.planes()) as i64),
                );
            }
            (Op::MakeRoom(kind), _) => {
                learn_kind(graph, known, graph.unrefined(graph[node].inputs[0]), kind);
            }
            _ => {}
        }
    }

    /// What is known on every way into `block`.
    fn merge(&self, graph: &mut Graph, block: BlockId) -> Known {
        let predecessors = graph[block].predecessors.clone();
        let Some(first) = predecessors.first() else { return Known::new() };
        let mut merge = |&(location, value): &(Location, NodeId)| {
            let values = predecessors.iter().map(|it| look_up(&self.at_end[it.index()], location));
            let values: Vec<_> = values.collect::<Option<_>>()?;
            let root = graph.unrefined(value);
            Some((
                location,
                if values.iter().all(|&other| other == value) {
                    value
                } else if values.iter().all(|&other| {
                    graph.unrefined(other) == root && graph[other].ty == graph[root].ty
                }) {
                    root
                } else {
                    graph.add_phi(block, &values)
                },
            ))
        };
        self.at_end[first.index()].iter().filter_map(&mut merge).collect()
    }

    fn enter_loop(&mut self, graph: &mut Graph, it: &Loop) -> Known {
        let Some(writes) = Writes::of(graph, it) else { return Known::new() };
        let before = self.at_end[it.preheader.index()].clone();
        let mut known = before.clone();
        known.retain(|&(location, _)| !writes.may_change(graph, location));

        let loads: Vec<_> = graph
            .nodes_in(&it.blocks)
            .into_iter()
            .filter(|&node| matches!(graph[node].op, Op::Load(_)))
            .collect();
        for &(location, store) in &writes.stores {
            let address = &graph[store].inputs[..location.place.address_inputs()];
            if !address.iter().all(|&part| it.is_invariant(graph, part))
                || writes.may_change_indirectly(graph, location)
            {
                continue;
            }
            let Some(&load) =
                loads.iter().find(|&&load| Location::of(graph, load) == Some(location))
            else {
                continue;
            };
            let first = look_up(&before, location)
                .unwrap_or_else(|| reload(graph, it.preheader, store, location));
            let first = self.guard_early(graph, it, first, load);
            let phi = graph.add_loop_phi(it.header, first);
            self.carried.push((phi, it.latch, store, location));
            learn(&mut known, location, phi);
        }
        known
    }

    /// Gives `first` the guard that `load` has in the loop, so that their phi can have that type.
    fn guard_early(&self, graph: &mut Graph, it: &Loop, first: NodeId, load: NodeId) -> NodeId {
        match (self.type_guards.get(&load), it.entry_state(graph)) {
            (Some(&(tags, exit)), Some(state))
                if exit.movable && !graph[first].ty.is(Tags::NUMBER) =>
            {
                let condition = graph.insert(it.preheader, Op::Is(tags), &[first]);
                let guard = graph.insert(it.preheader, Op::Guard, &[condition]);
                graph[guard].exit = Some(exit.moved_to(state));
                graph.insert(it.preheader, Op::Refine(tags.into()), &[first, guard])
            }
            _ => first,
        }
    }

    fn close_loops(&self, graph: &mut Graph) {
        for &(phi, latch, store, location) in &self.carried {
            let next = look_up(&self.at_end[latch.index()], location);
            let next = next.unwrap_or_else(|| reload(graph, latch, store, location));
            graph[phi].inputs.push(next);
        }
    }
}

/// Loads what `store` writes, at the end of `block`. Its address must be available there.
fn reload(graph: &mut Graph, block: BlockId, store: NodeId, location: Location) -> NodeId {
    let address = graph[store].inputs[..location.place.address_inputs()].to_vec();
    graph.insert(block, Op::Load(location.place), &address)
}

fn type_guards(graph: &Graph) -> FxHashMap<NodeId, (Tags, Exit)> {
    let guard_of = |node: NodeId| {
        let condition =
            &graph[*graph[node].inputs.first().filter(|_| graph[node].op == Op::Guard)?];
        let Op::Is(tags) = condition.op else { return None };
        Some((condition.inputs[0], (tags, graph[node].exit?)))
    };
    graph.all_nodes().into_iter().rev().filter_map(guard_of).collect()
}
