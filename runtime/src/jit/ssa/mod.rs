//! Our SSA form: what bytecode is built into, what the passes rewrite, and what is lowered to Cranelift.
//!
//! A node is a script value, not a machine value. Its [`Type`] decides how it is held: as a bare int
//! or float if one tag is possible, and as a tag and a payload otherwise. So there are no box and
//! unbox nodes, and narrowing a type is all that unboxing takes.
//!
//! # Facts
//!
//! Speculation is three nodes: a condition, a [`Guard`](Op::Guard) on it, and a
//! [`Refine`](Op::Refine) that gives the value its narrower type and names the guard. Whatever is safe
//! only after a check thus depends on that check as data, and cannot be moved above it.
//!
//! A proof works the same way. What a pass has shown to hold at one place, because of a branch or an
//! earlier check, it states there as an [`Assume`](Op::Assume), which never moves. The node that relies on
//! the proof takes the `Assume` as an input: see [`Graph::assume`]. So a node means the same wherever its
//! inputs are available, and a pass that moves code needs to respect nothing but those and memory.
//!
//! With [`Graph::asserts_claims`], machine code tests every such claim as it runs.
//!
//! The shape of the graph, which [`verify`] checks after every pass:
//! - [`Graph::order`] has every block after its predecessors, back-edges aside.
//! - A branch's targets have no other predecessor.
//! - A loop's header has exactly two: its preheader, then its latch.
//! - A `Refine` or an `Exact` names its fact, and every input dominates its user.
//!
//! A graph holds addresses but no handles, so that another thread may optimise it.

mod cfg;
mod exit;
mod op;
mod place;
mod print;
mod types;
mod verify;

use std::ops::{Index, IndexMut};

pub(super) use cfg::{Dominators, Loop, find_loops};
pub(super) use exit::{Exit, Reason, Removed, Site, State, StateId};
pub(super) use op::{FloatOp, IntOp, Op};
pub(super) use place::{Effects, Grain, Place};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
pub(super) use types::{Detail, Type};

use crate::{Tag, Value};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) struct NodeId(pub(super) u32);

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub(super) struct BlockId(pub(super) u32);

pub(super) type Inputs = SmallVec<[NodeId; 4]>;

#[derive(Clone)]
pub(super) struct Node {
    pub op: Op,
    pub inputs: Inputs,
    pub ty: Type,
    /// Constants are in no block's list, and count as being in the entry block.
    pub block: BlockId,
    /// Where it goes back to the interpreter, if it can.
    pub exit: Option<Exit>,
    /// For profiles: the instruction that it came from or, if that is hidden, the call that led there.
    pub source: Option<Site>,
}

#[derive(Clone, Default)]
pub(super) struct Block {
    pub phis: Vec<NodeId>,
    /// The last one ends the block.
    pub body: Vec<NodeId>,
    /// A phi has one input for each, in this order.
    pub predecessors: SmallVec<[BlockId; 2]>,
    /// Of a branch: where true goes, then where false goes.
    pub successors: SmallVec<[BlockId; 2]>,
    pub cold: bool,
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub blocks: Vec<Block>,
    pub order: Vec<BlockId>,
    pub states: Vec<State>,
    /// What to call the objects at these addresses, when printing.
    pub names: FxHashMap<u64, String>,
    /// The source of the nodes being made.
    pub source: Option<Site>,
    /// For each source that may make arrays, the site that they are to name.
    pub array_sites: FxHashMap<Site, crate::object::ArraySite>,
    pub c_signatures: Vec<crate::ffi::CSignature>,
    /// The testing switch that keeps what the passes have proved as run-time assertions.
    pub asserts_claims: bool,
    /// The facts have been dropped, so no node may move any more.
    pub is_scheduled: bool,
    constants: FxHashMap<(Tag, u64), NodeId>,
    /// The new nodes that are to be listed just before each node.
    insertions: FxHashMap<NodeId, Inputs>,
    /// What each node has been replaced with, or itself.
    replacements: Vec<NodeId>,
}

impl Graph {
    pub const ENTRY: BlockId = BlockId(0);

    pub fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        BlockId(self.blocks.len() as u32 - 1)
    }

    /// A node that the caller must list in `block`. Its type follows from its op, where it can.
    pub fn new_node(&mut self, block: BlockId, op: Op, inputs: &[NodeId]) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node {
            op,
            inputs: inputs.into(),
            ty: Type::ANY,
            block,
            exit: None,
            source: self.source,
        });
        self.replacements.push(id);
        self[id].ty = self.infer(id);
        id
    }

    /// Adds a node to a block that has not been ended.
    pub fn append(&mut self, block: BlockId, op: Op, inputs: &[NodeId]) -> NodeId {
        let id = self.new_node(block, op, inputs);
        self[block].body.push(id);
        id
    }

    /// Adds a node just before the end of `block`.
    pub fn insert(&mut self, block: BlockId, op: Op, inputs: &[NodeId]) -> NodeId {
        let id = self.new_node(block, op, inputs);
        self.place_before_end(block, id);
        id
    }

    pub fn place_before_end(&mut self, block: BlockId, node: NodeId) {
        self[node].block = block;
        let body = &mut self[block].body;
        body.insert(body.len() - 1, node);
    }

    /// Lists `node` just before `anchor`, which must be in the same block's body.
    pub fn place_before(&mut self, anchor: NodeId, node: NodeId) {
        let block = self[anchor].block;
        let position = self[block].body.iter().position(|&it| it == anchor).unwrap_or(0);
        self[block].body.insert(position, node);
    }

    /// Adds a node just before `anchor`, as of the next [`settle`](Self::settle).
    pub fn insert_before(&mut self, anchor: NodeId, op: Op, inputs: &[NodeId]) -> NodeId {
        let id = self.new_node(self[anchor].block, op, inputs);
        self.insertions.entry(anchor).or_default().push(id);
        id
    }

    /// States that the condition `op` of `inputs` holds just before `anchor`, and gives that fact.
    pub fn assume(&mut self, anchor: NodeId, op: Op, inputs: &[NodeId]) -> NodeId {
        let condition = self.insert_before(anchor, op, inputs);
        self.insert_before(anchor, Op::Assume, &[condition])
    }

    /// Records a proof that `node`, an `op` of two ints, does not overflow where it stands.
    pub fn make_exact(&mut self, node: NodeId, op: IntOp) {
        let [a, b] = [0, 1].map(|i| self[node].inputs[i]);
        let fact = self.assume(node, Op::Fits(op), &[a, b]);
        self.rewrite(node, Op::Exact(op), &[a, b, fact]);
    }

    /// A node like `node`, which the caller must list in `block`.
    pub fn duplicate(&mut self, node: NodeId, block: BlockId) -> NodeId {
        let id = NodeId(self.nodes.len() as u32);
        self.nodes.push(Node { block, ..self[node].clone() });
        self.replacements.push(id);
        id
    }

    /// A new state like `state`, with each real value replaced by what `map` gives for it.
    pub fn map_state(
        &mut self,
        state: StateId,
        mut map: impl FnMut(&mut Graph, NodeId) -> NodeId,
    ) -> StateId {
        let mut copy = self[state].clone();
        for value in copy.values_mut() {
            if self[state].position_of(*value).is_none() {
                *value = map(self, *value);
            }
        }
        self.states.push(copy);
        StateId(self.states.len() as u32 - 1)
    }

    pub fn add_phi(&mut self, block: BlockId, inputs: &[NodeId]) -> NodeId {
        let id = self.new_node(block, Op::Phi, inputs);
        self[block].phis.push(id);
        id
    }

    /// A phi for a loop's header, whose input from the latch is still to come. Until types are
    /// inferred again, it may be anything.
    pub fn add_loop_phi(&mut self, header: BlockId, entry: NodeId) -> NodeId {
        let phi = self.add_phi(header, &[entry]);
        self[phi].ty = Type::ANY;
        phi
    }

    pub fn connect(&mut self, from: BlockId, to: BlockId) {
        self[from].successors.push(to);
        self[to].predecessors.push(from);
    }

    /// Removes an edge, and the phis' inputs that came along it.
    pub fn disconnect(&mut self, from: BlockId, to: BlockId) {
        self[from].successors.retain(|successor| *successor != to);
        if let Some(position) = self[to].predecessors.iter().position(|&it| it == from) {
            self[to].predecessors.remove(position);
            for phi in self[to].phis.clone() {
                self[phi].inputs.remove(position);
            }
        }
    }

    pub fn end_of(&self, block: BlockId) -> NodeId {
        *self[block].body.last().expect("every block has an end")
    }

    /// The phis and then the body of every block, in order.
    pub fn all_nodes(&self) -> Vec<NodeId> {
        self.nodes_in(&self.order)
    }

    pub fn nodes_in(&self, blocks: &[BlockId]) -> Vec<NodeId> {
        blocks
            .iter()
            .flat_map(|&block| self[block].phis.iter().chain(&self[block].body))
            .copied()
            .collect()
    }

    /// Whoever passes a heap value must keep it alive as long as the code.
    pub fn constant(&mut self, value: Value) -> NodeId {
        self.raw_constant(value.tag(), value.bits())
    }

    pub fn raw_constant(&mut self, tag: Tag, bits: u64) -> NodeId {
        if let Some(&known) = self.constants.get(&(tag, bits)) {
            return known;
        }
        let id = self.new_node(Graph::ENTRY, Op::Constant(tag, bits), &[]);
        self.constants.insert((tag, bits), id);
        id
    }

    pub fn int(&mut self, int: i64) -> NodeId {
        self.constant(Value::int(int))
    }

    pub fn bool(&mut self, truth: bool) -> NodeId {
        self.constant(Value::bool(truth))
    }

    pub fn is_constant(&self, node: NodeId) -> bool {
        matches!(self[node].op, Op::Constant(..))
    }

    /// The node's value, if it is a constant that is not in the heap.
    pub fn scalar(&self, node: NodeId) -> Option<Value> {
        match self[node].op {
            Op::Constant(Tag::Int, bits) => Some(Value::int(bits as i64)),
            Op::Constant(Tag::Float, bits) => Some(Value::float(f64::from_bits(bits))),
            Op::Constant(Tag::Bool, bits) => Some(Value::bool(bits != 0)),
            Op::Constant(Tag::Nil, _) => Some(Value::NIL),
            _ => None,
        }
    }

    pub fn as_int(&self, node: NodeId) -> Option<i64> {
        self.scalar(node)?.as_int()
    }

    pub fn as_bool(&self, node: NodeId) -> Option<bool> {
        self.scalar(node)?.as_bool()
    }

    /// The value itself, under any refinements.
    pub fn unrefined(&self, mut node: NodeId) -> NodeId {
        node = self.current(node);
        while let Op::Refine(_) = self[node].op {
            node = self.current(self[node].inputs[0]);
        }
        node
    }

    /// Has every use of `old` become a use of `new`, as of the next [`refresh`](Self::refresh) of the
    /// user or [`settle`](Self::settle) of the graph. That also takes `old` out of its block.
    pub fn replace(&mut self, old: NodeId, new: NodeId) {
        debug_assert_ne!(self.current(new), old);
        self.replacements[old.0 as usize] = new;
    }

    /// Makes `node` another op, in the same place.
    pub fn rewrite(&mut self, node: NodeId, op: Op, inputs: &[NodeId]) {
        let it = &mut self[node];
        (it.op, it.inputs) = (op, inputs.into());
        it.exit.take_if(|_| !op.is_check());
    }

    /// Makes the load `node` give `value`. The place may promise a narrower type than `value` is known to
    /// have, as a `float` field does. That holds only here, where the load would have read it.
    pub fn forward(&mut self, node: NodeId, value: NodeId) {
        let promised = self[node].ty;
        let fact = match self[value].ty.is(promised.tags) {
            true => self.bool(true),
            false => self.assume(node, Op::Is(promised.tags), &[value]),
        };
        self.rewrite(node, Op::Refine(promised), &[value, fact]);
    }

    /// What has replaced `node`, or itself.
    pub fn current(&self, mut node: NodeId) -> NodeId {
        while self.replacements[node.0 as usize] != node {
            node = self.replacements[node.0 as usize];
        }
        node
    }

    pub fn refresh(&mut self, node: NodeId) {
        for i in 0..self[node].inputs.len() {
            self[node].inputs[i] = self.current(self[node].inputs[i]);
        }
    }

    /// Carries out all insertions and replacements.
    pub fn settle(&mut self) {
        let mut insertions = std::mem::take(&mut self.insertions);
        for block in if insertions.is_empty() { &[][..] } else { &self.order } {
            let body = &mut self.blocks[block.index()].body;
            let with_new = |node| insertions.remove(&node).into_iter().flatten().chain([node]);
            *body = std::mem::take(body).into_iter().flat_map(with_new).collect();
        }
        for i in 0..self.replacements.len() {
            self.replacements[i] = self.current(NodeId(i as u32));
        }
        let Graph { nodes, blocks, order, states, replacements, .. } = self;
        let update = |node: &mut NodeId| *node = replacements[node.0 as usize];
        for block in order {
            let block = &mut blocks[block.0 as usize];
            for list in [&mut block.phis, &mut block.body] {
                list.retain(|&node| replacements[node.0 as usize] == node);
                list.iter()
                    .for_each(|node| nodes[node.0 as usize].inputs.iter_mut().for_each(update));
            }
        }
        states.iter_mut().flat_map(State::values_mut).for_each(update);
    }
}

macro_rules! index_by {
    ($($id:ty => $field:ident: $item:ty),*) => {$(
        impl Index<$id> for Graph {
            type Output = $item;
            fn index(&self, id: $id) -> &$item {
                &self.$field[id.0 as usize]
            }
        }

        impl IndexMut<$id> for Graph {
            fn index_mut(&mut self, id: $id) -> &mut $item {
                &mut self.$field[id.0 as usize]
            }
        }

        impl $id {
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

index_by!(NodeId => nodes: Node, BlockId => blocks: Block, StateId => states: State);
