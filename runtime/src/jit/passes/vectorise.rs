//! Vectorisation: a counted loop over floats whose iterations are independent does two at a time.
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
//! The items of a mixed array must be wanted only as floats, and loading a pair converts them. The only
//! checks that may be left are those that some such item is a float. They must come before any store, so
//! that they can exit to the first of the two iterations. Often the only ints are an array's first and last
//! items, which only the first and last iterations can reach. A second vector loop then takes over after
//! one round, and treats the arrays as floats.
//!
//! Pairing moves an access of iteration `i + 1` ahead of the accesses that follow it in iteration `i`.
//! That matters only if one of those is to the same address and one of the two is a store. Two names may
//! be one array, so this is tested before the loop, and the scalar loop does everything if it fails.

use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;

use super::counted::Counted;
use super::dead;
use crate::Tags;
use crate::bytecode::Comparison;
use crate::jit::ssa::{
    BlockId, Exit, FloatOp, Graph, Inputs, IntOp, Loop, Node, NodeId, Op, Place, Type, find_loops,
};
use crate::object::ArrayKind;

const LANES: i64 = 2;
/// The body is repeated, to halve the cost of counting.
const COPIES: i64 = 2;
const MOST_ACCESSES: usize = 16;
const MIXED: Place = Place::Item(ArrayKind::Mixed);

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

/// If `condition` equals `truth` just when one of some mixed items is a float: their loads.
fn some_float_of(graph: &Graph, condition: NodeId, truth: bool) -> Option<Inputs> {
    match (graph[condition].op, truth, &graph[condition].inputs[..]) {
        (Op::Is(Tags::FLOAT), true, &[item]) | (Op::Is(Tags::INT), false, &[item]) => {
            (graph[item].op == Op::Load(MIXED)).then(|| [item][..].into())
        }
        (Op::Not, _, &[inner]) => some_float_of(graph, inner, !truth),
        (Op::Or, true, &[a, b]) | (Op::And, false, &[a, b]) => {
            let mut items = some_float_of(graph, a, truth)?;
            items.extend(some_float_of(graph, b, truth)?);
            (items.len() <= MOST_ACCESSES).then_some(items)
        }
        _ => None,
    }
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
        let is_mixed_item = |input| moves(input) && graph[input].op == Op::Load(MIXED);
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
                Op::ToFloat | Op::Is(_) => is_mixed_item(inputs[0]),
                Op::Refine(_) => is_float(&node) && is_mixed_item(inputs[0]),
                // Only guards can use these, and they go back to the items.
                Op::Not | Op::And | Op::Or => true,
                Op::Guard => {
                    !first_store.is_some_and(|store| body[store..].contains(&node))
                        && can_resume(node)
                        && some_float_of(graph, inputs[0], true).is_some_and(|items| {
                            items.iter().all(|&item| moves(graph[item].inputs[1]))
                        })
                }
                Op::Load(Place::Item(ArrayKind::Floats | ArrayKind::Mixed)) => !moves(inputs[0]),
                Op::Store { place: Place::Item(ArrayKind::Floats | ArrayKind::Mixed), .. } => {
                    !moves(inputs[0]) && moves(inputs[1]) && is_float(&inputs[2])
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

    fn vectorise(&self, graph: &mut Graph) {
        let (block, limit) = (self.it.preheader, self.vector_limit(graph));
        let Some(has_inner_ints) = self.has_inner_ints(graph) else {
            return self.add_loop(graph, limit, ArrayKind::Mixed);
        };
        let mut with = |op, a, b| {
            let b = graph.int(b);
            graph.insert(block, Op::Int(op), &[a, b])
        };
        let second = with(IntOp::Add, self.counted.first, 1);
        let above_least = with(IntOp::Max, limit, i64::MIN + 1);
        let short_of_last = with(IntOp::Add, above_least, -1);
        let one_round = graph.insert(block, Op::Int(IntOp::Min), &[limit, second]);
        let limits = [[limit, one_round], [graph.int(i64::MIN), short_of_last]]
            .map(|[a, b]| graph.insert(block, Op::Select, &[has_inner_ints, a, b]));
        self.add_loop(graph, limits[0], ArrayKind::Mixed);
        self.add_loop(graph, limits[1], ArrayKind::Floats);
    }

    /// Whether a mixed array that the loop walks has an int between its ends. `None` if it walks none, or
    /// one that has no name here.
    fn has_inner_ints(&self, graph: &mut Graph) -> Option<NodeId> {
        let mut arrays = Vec::new();
        for &access in &self.accesses {
            let Node { op, inputs, .. } = &graph[access];
            if matches!(op, Op::Load(MIXED) | Op::Store { place: MIXED, .. })
                && !self.it.is_invariant(graph, inputs[1])
            {
                let items = &graph[inputs[0]];
                arrays.push((items.op == Op::Load(Place::ArrayItems)).then(|| items.inputs[0])?);
            }
        }
        arrays.sort();
        arrays.dedup();
        let block = self.it.preheader;
        let tests = arrays.into_iter().map(|array| graph.insert(block, Op::HasInnerInts, &[array]));
        Vec::from_iter(tests).into_iter().reduce(|a, b| graph.insert(block, Op::Or, &[a, b]))
    }

    /// Puts a vector loop just before the scalar one. It takes mixed arrays to be of the kind `mixed_as`.
    fn add_loop(&self, graph: &mut Graph, limit: NodeId, mixed_as: ArrayKind) {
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
            self.copy_body(graph, vector_body, shifted, mixed_as);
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
                if [earlier, later].iter().all(|&access| matches!(graph[access].op, Op::Load(_))) {
                    continue;
                }
                let [a, b] = [earlier, later].map(|access| graph[access].inputs.clone());
                let mut conflict =
                    graph.insert(block, Op::CompareInts(Comparison::Eq), &[a[0], b[0]]);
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
    fn copy_body(&self, graph: &mut Graph, block: BlockId, counter: NodeId, mixed_as: ArrayKind) {
        let mut copies = FxHashMap::from_iter([(self.counted.counter, counter)]);
        for &node in &self.body {
            let (op, mut inputs) = (graph[node].op, graph[node].inputs.clone());
            match op {
                Op::Is(_) | Op::Not | Op::And | Op::Or => continue,
                Op::Guard if mixed_as == ArrayKind::Floats => continue,
                Op::ToFloat | Op::Refine(_) => {
                    copies.insert(node, copies[&inputs[0]]);
                    continue;
                }
                Op::Guard => {
                    let items = some_float_of(graph, inputs[0], true).expect("it is supported");
                    let pairs = Inputs::from_iter(items.iter().map(|item| copies[item]));
                    let guard = graph.insert(block, Op::GuardSomeFloat, &pairs);
                    let exit = self.exit_at(graph, node, counter);
                    graph[guard].exit = exit.map(|exit| exit.moved_to(exit.state));
                    continue;
                }
                _ => {}
            }
            let is_fixed_load = matches!(op, Op::Load(_)) && self.it.is_invariant(graph, inputs[1]);
            for input in &mut inputs {
                *input = match copies.get(input) {
                    Some(&copy) => copy,
                    None if graph[*input].ty.tags == Tags::FLOAT => {
                        graph.insert(self.it.preheader, Op::Splat, &[*input])
                    }
                    None => *input,
                };
            }
            let op = match op {
                Op::Load(MIXED) if !is_fixed_load => Op::Load(Place::Item(mixed_as)),
                Op::Store { place: MIXED, .. } => Op::store(Place::Item(mixed_as)),
                _ => op,
            };
            let mut copy = graph.insert(block, op, &inputs);
            if is_fixed_load {
                if graph[copy].ty.tags != Tags::FLOAT {
                    copy = graph.insert(block, Op::ToFloat, &[copy]);
                }
                copy = graph.insert(block, Op::Splat, &[copy]);
            } else if let Op::Load(_) = op {
                graph[copy].ty = Type::FLOAT_PAIR;
            }
            copies.insert(node, copy);
        }
    }
}
