//! Vectorisation: a counted loop over floats and bools whose iterations are independent does two at a time.
//!
//! ```text
//!                                         while i + 3 < n, if the arrays allow:
//! for i in 0..n:                            c[i, i+1] = a[i, i+1] * k
//!   c[i] = a[i] * k                =>       c[i+2, i+3] = a[i+2, i+3] * k
//!                                           i += 4
//!                                         for i in i..n:
//!                                           c[i] = a[i] * k
//! ```
//!
//! The loop must have no phi but its counter, so no sum is ever reordered. Each lane does the operations
//! of one iteration, and so gives the same bits.
//!
//! A guard that is left in the loop tests both lanes. It must come before any store, so that it can exit
//! to the first of the two iterations.
//!
//! Pairing moves an access of iteration `i + 1` ahead of the accesses that follow it in iteration `i`.
//! That matters only if one of those is to the same address and one of the two is a store. Two names may
//! be one array, so this is tested before the loop, and the scalar loop does everything if it fails.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::counted::Counted;
use super::dead;
use super::memory::Location;
use crate::Tags;
use crate::bytecode::Comparison;
use crate::jit::ssa::{
    BlockId, Detail, Exit, FloatOp, Graph, Inputs, IntOp, Loop, NodeId, Op, Place, Type, find_loops,
};
use crate::object::ArrayKind;

const LANES: i64 = 2;
/// The body is repeated, to halve the cost of counting.
const COPIES: i64 = 2;
const MOST_ACCESSES: usize = 24;

pub(super) fn run(graph: &mut Graph) -> usize {
    // Assertions must not decide what is vectorised, so the vector loop leaves them out.
    let real = dead::needed_by(graph, |op| !op.is_removable() && !op.is_assertion());
    let mut vectorised = 0;
    for it in &find_loops(graph) {
        if let Some(candidate) = Candidate::of(graph, it, &real) {
            candidate.vectorise(graph);
            vectorised += 1;
        }
    }
    vectorised
}

/// Whether the place has an item for each index, of which a pair can be loaded or stored.
fn is_stream(place: Place) -> bool {
    matches!(place, Place::Item(ArrayKind::Floats | ArrayKind::Bools) | Place::Mark)
}

struct Candidate<'a> {
    it: &'a Loop,
    counted: Counted,
    poll: Option<NodeId>,
    /// The latch's nodes, without its jump.
    body: Vec<NodeId>,
    /// The loads and stores, in order.
    accesses: Vec<NodeId>,
}

impl<'a> Candidate<'a> {
    fn of(graph: &Graph, it: &'a Loop, real: &FixedBitSet) -> Option<Candidate<'a>> {
        let counted = Counted::of(graph, it)
            .filter(|counted| counted.rises() && graph.as_int(counted.step) == Some(1))?;
        let [head, mut body] = [it.header, it.latch].map(|block| {
            Vec::from_iter(graph[block].body.iter().copied().filter(|it| real.contains(it.index())))
        });
        let poll = match head[..] {
            [_test, _branch] => None,
            [poll, _test, _branch] if matches!(graph[poll].op, Op::Poll { .. }) => Some(poll),
            _ => return None,
        };
        body.pop();
        let is_float = |&input: &NodeId| graph[input].ty.tags == Tags::FLOAT;
        // Every int in the body is the counter plus something that does not change.
        let moves = |input: NodeId| !it.is_invariant(graph, input);
        let first_store = body.iter().position(|&node| matches!(graph[node].op, Op::Store { .. }));
        let can_resume = |guard: NodeId| {
            let is_at_hand = |value| value == counted.counter || !moves(value);
            let exit = graph[guard].exit.filter(|exit| exit.movable);
            exit.is_some_and(|exit| graph[exit.state].real_values().all(is_at_hand))
        };
        let is_supported = |&node: &NodeId| {
            let inputs = &graph[node].inputs;
            match graph[node].op {
                Op::Exact(IntOp::Add) | Op::Int(IntOp::Add) => moves(inputs[0]) != moves(inputs[1]),
                Op::Exact(IntOp::Sub) | Op::Int(IntOp::Sub) => {
                    moves(inputs[0]) && !moves(inputs[1])
                }
                Op::Float(op) => {
                    !matches!(op, FloatOp::Fma | FloatOp::RoundToF32) && inputs.iter().all(is_float)
                }
                Op::CompareFloats(_) | Op::FitsMixed { .. } | Op::Not | Op::And | Op::Or => true,
                Op::Guard => {
                    !first_store.is_some_and(|store| body[store..].contains(&node))
                        && can_resume(node)
                }
                Op::Load(place) => is_stream(place) && !moves(inputs[0]),
                Op::Store { place, .. } => {
                    is_stream(place) && !moves(inputs[0]) && moves(inputs[1])
                }
                _ => false,
            }
        };
        let accesses = Vec::from_iter(
            body.iter()
                .copied()
                .filter(|&node| matches!(graph[node].op, Op::Load(_) | Op::Store { .. })),
        );
        let is_simple = it.blocks.len() == 2
            && graph[it.header].phis.len() == 1
            && body.iter().all(is_supported);
        (is_simple && (1..=MOST_ACCESSES).contains(&accesses.len())).then_some(Candidate {
            it,
            counted,
            poll,
            body,
            accesses,
        })
    }

    /// Puts a vector loop just before the scalar one.
    fn vectorise(&self, graph: &mut Graph) {
        let limit = self.vector_limit(graph);
        let (header, preheader) = (self.it.header, graph[self.it.header].predecessors[0]);
        let [vector_header, vector_body, after] = [(); 3].map(|()| graph.new_block());
        let position =
            graph.order.iter().position(|&block| block == header).unwrap_or(graph.order.len());
        graph.order.splice(position..position, [vector_header, vector_body, after]);
        graph[preheader].successors.clear();
        graph.connect(preheader, vector_header);
        graph.connect(vector_header, vector_body);
        graph.connect(vector_header, after);
        graph.connect(vector_body, vector_header);
        graph[after].successors.push(header);
        graph[header].predecessors[0] = after;
        graph.append(after, Op::Jump, &[]);

        let first = graph[self.counted.counter].inputs[0];
        let counter = graph.add_phi(vector_header, &[first]);
        graph[self.counted.counter].inputs[0] = counter;
        if let Some(poll) = self.poll {
            let copy = graph.append(vector_header, graph[poll].op, &[]);
            graph[copy].exit = self.exit_at(graph, poll, counter);
        }
        let goes_on =
            graph.append(vector_header, Op::CompareInts(Comparison::Lt), &[counter, limit]);
        graph.append(vector_header, Op::Branch, &[goes_on]);

        graph.append(vector_body, Op::Jump, &[]);
        for copy in 0..COPIES {
            let inputs = [counter, graph.int(copy * LANES)];
            let shifted = graph.insert(vector_body, Op::Int(IntOp::Add), &inputs);
            self.copy_body(graph, vector_body, shifted);
        }
        let inputs = [counter, graph.int(COPIES * LANES)];
        let next = graph.insert(vector_body, Op::Int(IntOp::Add), &inputs);
        graph[counter].inputs.push(next);
    }

    /// A limit that leaves room for a whole round, or that allows no round if the accesses conflict.
    fn vector_limit(&self, graph: &mut Graph) -> NodeId {
        let block = self.it.preheader;
        let mut at_first = FxHashMap::from_iter([(self.counted.counter, self.counted.first)]);
        for &node in
            self.body.iter().filter(|&&node| graph[node].ty == Type::INT).collect::<Vec<_>>()
        {
            let inputs: Inputs = graph[node]
                .inputs
                .iter()
                .map(|input| *at_first.get(input).unwrap_or(input))
                .collect();
            // The loop may not run at all, so here a sum is not known to fit.
            let op = if let Op::Exact(op) = graph[node].op { Op::Int(op) } else { graph[node].op };
            at_first.insert(node, graph.insert(block, op, &inputs));
        }

        let (one, room) = (graph.int(1), COPIES * LANES - 1);
        let inputs = [self.counted.limit, graph.int(i64::MIN + room)];
        let inputs = [graph.insert(block, Op::Int(IntOp::Max), &inputs), graph.int(-room)];
        let limit = graph.insert(block, Op::Int(IntOp::Add), &inputs);
        // The vector loop always tests with `<`, for which the least int allows nothing.
        let inputs = [limit, graph.int((self.counted.comparison == Comparison::Le).into())];
        let mut limit = graph.insert(block, Op::Int(IntOp::Add), &inputs);
        let none = graph.int(i64::MIN);
        for (i, &earlier) in self.accesses.iter().enumerate() {
            for &later in &self.accesses[i + 1..] {
                let places = [earlier, later].map(|it| Location::of(graph, it).map(|it| it.place));
                let are_loads =
                    [earlier, later].iter().all(|&it| matches!(graph[it].op, Op::Load(_)));
                if are_loads || places[0] != places[1] {
                    continue;
                }
                let [a, b] = [earlier, later].map(|access| graph[access].inputs.clone());
                let mut conflict =
                    graph.insert(block, Op::CompareInts(Comparison::Eq), &[a[0], b[0]]);
                if places[0] == Some(Place::Mark) {
                    let inputs = [a[0], graph.int(0)];
                    let exists = graph.insert(block, Op::CompareInts(Comparison::Ne), &inputs);
                    conflict = graph.insert(block, Op::And, &[conflict, exists]);
                }
                // A load from one fixed place serves both lanes, so nothing may store to its array at all.
                if let (Some(&a), Some(&b)) = (at_first.get(&a[1]), at_first.get(&b[1])) {
                    let distance = graph.insert(block, Op::Int(IntOp::Sub), &[b, a]);
                    let is_next =
                        graph.insert(block, Op::CompareInts(Comparison::Eq), &[distance, one]);
                    conflict = graph.insert(block, Op::And, &[conflict, is_next]);
                }
                limit = graph.insert(block, Op::Select, &[conflict, none, limit]);
            }
        }
        limit
    }

    /// The exit of `node`, for the iteration `counter`.
    fn exit_at(&self, graph: &mut Graph, node: NodeId, counter: NodeId) -> Option<Exit> {
        let recount =
            |_: &mut Graph, value| if value == self.counted.counter { counter } else { value };
        graph[node].exit.map(|exit| Exit { state: graph.map_state(exit.state, recount), ..exit })
    }

    /// Adds the work of the iterations `counter` and `counter + 1` to `block`.
    fn copy_body(&self, graph: &mut Graph, block: BlockId, counter: NodeId) {
        let mut copies = FxHashMap::from_iter([(self.counted.counter, counter)]);
        for &node in &self.body {
            let (op, mut inputs) = (graph[node].op, graph[node].inputs.clone());
            let is_fixed_load = matches!(op, Op::Load(_)) && self.it.is_invariant(graph, inputs[1]);
            for input in &mut inputs {
                *input = match copies.get(input) {
                    Some(&copy) => copy,
                    None if graph[*input].ty.is(Tags::FLOAT | Tags::BOOL) => {
                        graph.insert(self.it.preheader, Op::Splat, &[*input])
                    }
                    None => *input,
                };
            }
            if op == Op::Guard {
                inputs[0] = graph.insert(block, Op::Both, &inputs);
            }
            let mut copy = graph.insert(block, op, &inputs);
            graph[copy].exit = self.exit_at(graph, node, counter).map(|it| it.moved_to(it.state));
            if is_fixed_load {
                copy = graph.insert(block, Op::Splat, &[copy]);
            } else if let Op::Load(_) = op {
                graph[copy].ty.detail = Detail::Pair;
            }
            copies.insert(node, copy);
        }
    }
}
