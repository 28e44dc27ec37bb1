//! Specialisation: a loop that has met both ints and floats gets a copy for each.
//!
//! ```text
//!                                         if kind a == floats: loop: … float.add …
//! loop:                            =>     else if kind a == ints: loop: … checked.add …
//!   if kind a == floats: …                else: the loop as it was
//!   else: …
//! ```
//!
//! The test is made once, before the loop, of every array and number that the loop would branch on.
//! In a copy those branches fold away, and it is then optimised as if it had only ever seen one type. An
//! array's kind counts as known only if nothing in the loop can take it away.

use rustc_hash::FxHashMap;

use super::copy::{self, Twin};
use super::memory::Writes;
use crate::bytecode::Comparison;
use crate::jit::ssa::{
    BlockId, Grain, Graph, Inputs, IntOp, Loop, NodeId, Op, Place, Type, find_loops,
};
use crate::object::{ArrayKind, ArrayKinds};
use crate::{Tag, Tags};

/// Whether the op tells an array of ints from one of floats.
fn is_kind(op: Op) -> bool {
    matches!(op, Op::Load(Place::ArrayKind(Grain::Exact | Grain::MixedAsFloats)))
}

pub(super) fn run(graph: &mut Graph) -> usize {
    let is_mixed = |it: &&Loop| copy::is_small(graph, it) && !Subjects::of(graph, it).is_empty();
    let headers = Vec::from_iter(find_loops(graph).iter().filter(is_mixed).map(|it| it.header));
    let mut copies = 0;
    for &header in headers.iter().take(copy::MOST_LOOPS) {
        for tag in [Tag::Float, Tag::Int] {
            // Each copy changes the blocks around the loops.
            for it in find_loops(graph).iter().filter(|it| it.header == header) {
                let subjects = Subjects::of(graph, it);
                if !subjects.is_empty() {
                    specialise(graph, it, &subjects, tag);
                    copies += 1;
                }
            }
        }
    }
    copies
}

/// What a loop's branches ask about, and that can be taken to be all of one type.
#[derive(Default)]
struct Subjects {
    /// Loads of the kinds of arrays that are the same in each iteration.
    kinds: Vec<NodeId>,
    /// Numbers from outside the loop, and its phis.
    numbers: Vec<NodeId>,
}

impl Subjects {
    fn of(graph: &Graph, it: &Loop) -> Subjects {
        let keeps_kinds = Writes::of(graph, it)
            .is_some_and(|writes| !writes.effects.may_change(Place::ArrayKind(Grain::Exact)));
        let branches = it
            .blocks
            .iter()
            .map(|&block| &graph[graph.end_of(block)])
            .filter(|end| end.op == Op::Branch);
        let mut pending = Vec::from_iter(branches.map(|branch| branch.inputs[0]));
        let mut subjects = Subjects::default();
        while let Some(id) = pending.pop() {
            let node = &graph[id];
            match node.op {
                Op::Not | Op::And | Op::Or => pending.extend(&node.inputs),
                Op::CompareInts(Comparison::Eq | Comparison::Ne) | Op::Int(IntOp::And) => {
                    pending.extend(graph.is_constant(node.inputs[1]).then_some(node.inputs[0]));
                }
                op if is_kind(op)
                    && (it.is_invariant(graph, id)
                        || (keeps_kinds && it.is_invariant(graph, node.inputs[0]))) =>
                {
                    subjects.kinds.push(id);
                }
                Op::Is(Tags::INT | Tags::FLOAT) => {
                    let number = node.inputs[0];
                    let is_known_on_entry =
                        it.is_invariant(graph, number) || graph[it.header].phis.contains(&number);
                    if is_known_on_entry
                        && Tags::NUMBER.is_within(graph[first_value(graph, it, number)].ty.tags)
                    {
                        subjects.numbers.push(number);
                    }
                }
                _ => {}
            }
        }
        // The guards on the same arrays' kinds go with the branches.
        let arrays = Vec::from_iter(
            subjects.kinds.iter().map(|&kind| graph.unrefined(graph[kind].inputs[0])),
        );
        let is_of_subject = |&node: &NodeId| {
            is_kind(graph[node].op) && arrays.contains(&graph.unrefined(graph[node].inputs[0]))
        };
        let more = graph.nodes_in(&it.blocks).into_iter().filter(is_of_subject);
        subjects.kinds.extend(
            more.filter(|&kind| keeps_kinds && it.is_invariant(graph, graph[kind].inputs[0])),
        );
        for list in [&mut subjects.kinds, &mut subjects.numbers] {
            list.sort();
            list.dedup();
        }
        subjects
    }

    fn is_empty(&self) -> bool {
        self.kinds.is_empty() && self.numbers.is_empty()
    }
}

fn first_value(graph: &Graph, it: &Loop, number: NodeId) -> NodeId {
    if it.is_invariant(graph, number) { number } else { graph[number].inputs[0] }
}

fn specialise(graph: &mut Graph, it: &Loop, subjects: &Subjects, tag: Tag) {
    let (before, kind) = (it.preheader, graph.int(ArrayKind::for_tag(tag) as i64));
    let mut holds = graph.bool(true);
    for &load in &subjects.kinds {
        let actual = if it.is_invariant(graph, load) {
            load
        } else {
            graph.insert(before, graph[load].op, &[graph[load].inputs[0]])
        };
        let is_coarse = graph[load].op == Op::Load(Place::ArrayKind(Grain::MixedAsFloats));
        let alike = if is_coarse && tag == Tag::Float {
            graph.int(ArrayKinds::OF_FLOATS.0.into())
        } else {
            kind
        };
        let inputs = [graph.insert(before, Op::Int(IntOp::And), &[actual, alike]), graph.int(0)];
        let matches = graph.insert(before, Op::CompareInts(Comparison::Ne), &inputs);
        holds = graph.insert(before, Op::And, &[holds, matches]);
    }
    for &number in &subjects.numbers {
        let matches = graph.insert(before, Op::Is(tag.into()), &[first_value(graph, it, number)]);
        holds = graph.insert(before, Op::And, &[holds, matches]);
    }

    // The old preheader ends with the test, and each loop gets a preheader of its own.
    let jump = graph.end_of(before);
    let [special, general] = [(); 2].map(|()| graph.new_block());
    graph[before].successors.clear();
    for block in [special, general] {
        let own_jump = graph.duplicate(jump, block);
        graph[block].body.push(own_jump);
        graph.connect(before, block);
    }
    graph.rewrite(jump, Op::Branch, &[holds]);
    let position = graph.order.iter().position(|&block| block == it.header).unwrap_or(0);
    graph.order.splice(position..position, [special, general]);

    let fact = graph.insert(special, Op::Assume, &[holds]);
    let mut substitutes = FxHashMap::from_iter(subjects.kinds.iter().map(|&load| (load, kind)));
    let mut firsts = Vec::new();
    for &number in &subjects.numbers {
        let refined = graph.insert(
            special,
            Op::Refine(Tags::of(tag).into()),
            &[first_value(graph, it, number), fact],
        );
        if it.is_invariant(graph, number) {
            _ = substitutes.insert(number, refined)
        } else {
            firsts.push((number, refined))
        }
    }
    for node in graph.nodes_in(&it.blocks) {
        for input in graph[node]
            .inputs
            .clone()
            .into_iter()
            .filter(|&input| it.is_invariant(graph, input))
            .collect::<Inputs>()
        {
            recompute(graph, special, input, &mut substitutes, 6);
        }
    }

    let twin = Twin::of(graph, it, substitutes);
    // The copy's own tests will fold away, so what they made safe must depend on the one before it too.
    for node in graph
        .nodes_in(&it.blocks)
        .into_iter()
        .filter(|&node| {
            matches!(
                graph[node].op,
                Op::Load(Place::Item(_) | Place::Mark)
                    | Op::Store { place: Place::Item(_) | Place::Mark, .. }
            )
        })
        .collect::<Vec<_>>()
    {
        let access = twin.twin(node);
        let inputs = [graph[access].inputs[0], fact];
        let pinned = graph.new_node(graph[access].block, Op::Refine(Type::ANY), &inputs);
        graph.place_before(access, pinned);
        graph[access].inputs[0] = pinned;
    }
    firsts.into_iter().for_each(|(phi, refined)| graph[twin.twin(phi)].inputs[0] = refined);
    for (preheader, header) in [(special, twin.header), (general, it.header)] {
        graph[preheader].successors.push(header);
        graph[header].predecessors[0] = preheader;
    }
}

/// Has `block` compute `node` afresh, if it is pure and depends on something that has a substitute.
fn recompute(
    graph: &mut Graph,
    block: BlockId,
    node: NodeId,
    substitutes: &mut FxHashMap<NodeId, NodeId>,
    depth: u32,
) -> NodeId {
    if let Some(&known) = substitutes.get(&node) {
        return known;
    } else if depth == 0 || !graph[node].op.is_pure() {
        return node;
    }
    let before = graph[node].inputs.clone();
    let inputs: Inputs = before
        .iter()
        .map(|&input| recompute(graph, block, input, substitutes, depth - 1))
        .collect();
    if inputs == before {
        return node;
    }
    let again = graph.insert(block, graph[node].op, &inputs);
    *substitutes.entry(node).or_insert(again)
}
