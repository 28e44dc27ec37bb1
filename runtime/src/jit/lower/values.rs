//! How a node's value is held in machine values.
//!
//! With one possible tag, a value is its payload alone, in a register of the right class. Otherwise it
//! is a tag and a payload. Every conversion here works on any node, so that code which a failing guard
//! makes unreachable, and whose types make no sense, still compiles.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, F64X2, I8, I16, I64};
use cranelift_codegen::ir::{self, Block, InstBuilder, MemFlagsData, Value};
use fixedbitset::FixedBitSet;

use super::{Lowering, TRUSTED};
use crate::jit::ssa::{Graph, NodeId, Op, Type};
use crate::object::mixed::INT_IN_LOW_BITS;
use crate::{Tag, Tags};

#[derive(Clone, Copy)]
pub(super) enum Held {
    Bare(Value),
    Tagged { tag: Value, payload: Value },
}

impl Held {
    pub(super) fn payload(self) -> Value {
        let (Held::Bare(payload) | Held::Tagged { payload, .. }) = self;
        payload
    }

    pub(super) fn values(self) -> impl Iterator<Item = Value> {
        match self {
            Held::Bare(payload) => [None, Some(payload)],
            Held::Tagged { tag, payload } => [Some(tag), Some(payload)],
        }
        .into_iter()
        .flatten()
    }
}

/// The tagged nodes whose payloads are best kept in float registers: those that are checked to be
/// floats, and the numbers that a loop makes floats.
pub(super) fn payloads_used_as_floats(graph: &Graph) -> FixedBitSet {
    let mut floats = FixedBitSet::with_capacity(graph.nodes.len());
    for id in graph.all_nodes() {
        let node = &graph[id];
        let is_float = |input: &NodeId| graph[*input].ty.tags == Tags::FLOAT;
        if node.ty.tags == Tags::NUMBER && (node.op != Op::Phi || node.inputs.iter().any(is_float))
        {
            floats.insert(id.index());
        }
        if matches!(node.op, Op::Refine(_))
            && node.ty.is(Tags::NUMBER)
            && node.ty.tags.contains(Tag::Float)
        {
            floats.insert(node.inputs[0].index());
        }
    }
    let selects = |id: &NodeId| matches!(graph[*id].op, Op::Select | Op::Mixed { .. });
    graph.all_nodes().into_iter().filter(selects).for_each(|id| floats.remove(id.index()));
    floats
}

impl Lowering<'_> {
    fn is_tagged(&self, node: NodeId) -> bool {
        self.graph[node].ty.tags.single().is_none()
    }

    pub(super) fn payload_type(&self, node: NodeId) -> ir::Type {
        let ty = self.graph[node].ty;
        match ty.tags.single() {
            _ if ty == Type::FLOAT_PAIR => F64X2,
            // As in memory: a byte for each.
            _ if ty == Type::BOOL_PAIR => I16,
            Some(Tag::Float) => F64,
            Some(Tag::Bool) => I8,
            None if self.prefers_float.contains(node.index()) => F64,
            _ => I64,
        }
    }

    /// How `node` is held, given its tag and a payload of any class.
    pub(super) fn hold(
        &mut self,
        node: NodeId,
        tag: impl FnOnce(&mut Self) -> Value,
        payload: Value,
    ) -> Held {
        let payload = self.cast(payload, self.payload_type(node));
        let tag = (self.is_tagged(node) || self.graph.asserts_claims).then(|| tag(self));
        if let Some(tag) = tag.filter(|_| self.graph.asserts_claims) {
            self.assert_type(node, tag, payload);
        }
        tag.filter(|_| self.is_tagged(node))
            .map_or(Held::Bare(payload), |tag| Held::Tagged { tag, payload })
    }

    /// The value of `node`, held as that of `user` is.
    pub(super) fn converted(&mut self, node: NodeId, user: NodeId) -> Held {
        let payload = match self.graph[node].op {
            Op::Mixed { .. } if self.graph[user].ty == Type::INT => self.int_in(node),
            _ => self.payload(node),
        };
        self.hold(user, |it| it.tag(node), payload)
    }

    pub(super) fn declare_phi(&mut self, block: Block, phi: NodeId) {
        let tag = self.is_tagged(phi).then(|| self.b.append_block_param(block, I64));
        let payload = self.b.append_block_param(block, self.payload_type(phi));
        self.held[phi.index()] =
            Some(tag.map_or(Held::Bare(payload), |tag| Held::Tagged { tag, payload }));
    }

    pub(super) fn select(&mut self, id: NodeId) -> Held {
        let inputs = &self.graph[id].inputs;
        let condition = self.truth(inputs[0]);
        // Cranelift would select between floats with a branch.
        let class = if self.payload_type(id) == I8 { I8 } else { I64 };
        let [a, b] = [inputs[1], inputs[2]].map(|input| self.payload_as(input, class));
        let payload = self.b.ins().select(condition, a, b);
        let tag = |it: &mut Self| {
            let (a, b) = (it.tag(inputs[1]), it.tag(inputs[2]));
            it.b.ins().select(condition, a, b)
        };
        self.hold(id, tag, payload)
    }

    /// Mostly only an exit needs this, and Cranelift then computes it there.
    pub(super) fn mixed(&mut self, id: NodeId) -> Held {
        let inputs = &self.graph[id].inputs;
        let (is_int, int, bits) = (self.truth(inputs[0]), self.int_in(id), self.word(inputs[1]));
        let payload = self.b.ins().select(is_int, int, bits);
        let tags = [Tag::Int, Tag::Float].map(|tag| self.word_constant(tag as u64));
        self.hold(id, |it| it.b.ins().select(is_int, tags[0], tags[1]), payload)
    }

    /// What a mixed number is if it is an int. A conversion would branch on a float that is out of range.
    pub(super) fn int_in(&mut self, mixed: NodeId) -> Value {
        let float = self.payload_as(self.graph[mixed].inputs[1], F64);
        let offset = self.b.ins().f64const(INT_IN_LOW_BITS);
        let sum = self.b.ins().fadd(float, offset);
        let bits = self.cast(sum, I64);
        self.b.ins().iadd_imm_s(bits, -(INT_IN_LOW_BITS.to_bits() as i64))
    }

    /// The payload, in whatever class it is held.
    pub(super) fn payload(&mut self, node: NodeId) -> Value {
        match (self.graph[node].op, self.held[node.index()]) {
            (_, Some(held)) => held.payload(),
            (Op::Constant(Tag::Float, bits), _) => self.b.ins().f64const(f64::from_bits(bits)),
            (Op::Constant(Tag::Bool, bits), _) => self.b.ins().iconst(I8, bits as i64),
            (Op::Constant(_, bits), _) => self.word_constant(bits),
            _ => unreachable!("{node} has no value"),
        }
    }

    pub(super) fn payload_as(&mut self, node: NodeId, ty: ir::Type) -> Value {
        let payload = self.payload(node);
        self.cast(payload, ty)
    }

    pub(super) fn word(&mut self, node: NodeId) -> Value {
        self.payload_as(node, I64)
    }

    pub(super) fn truth(&mut self, node: NodeId) -> Value {
        self.payload_as(node, I8)
    }

    /// A value to branch on, and what it is when `node` is true.
    pub(super) fn condition(&mut self, node: NodeId) -> (Value, bool) {
        match self.graph[node].op {
            Op::Not => (self.truth(self.graph[node].inputs[0]), false),
            _ => (self.truth(node), true),
        }
    }

    pub(super) fn tag(&mut self, node: NodeId) -> Value {
        match self.held[node.index()] {
            Some(Held::Tagged { tag, .. }) => tag,
            _ => self.word_constant(self.graph[node].ty.tags.0.into()),
        }
    }

    pub(super) fn has_tag(&mut self, node: NodeId, tags: Tags) -> Value {
        let (tag, wanted) = (self.tag(node), self.graph[node].ty.tags & tags);
        if wanted.single().is_some() {
            return self.b.ins().icmp_imm_u(IntCC::Equal, tag, i64::from(wanted.0));
        }
        let common = self.b.ins().band_imm_u(tag, i64::from(wanted.0));
        self.b.ins().icmp_imm_u(IntCC::NotEqual, common, 0)
    }

    pub(super) fn cast(&mut self, value: Value, to: ir::Type) -> Value {
        match (self.b.func.dfg.value_type(value), to) {
            (from, _) if from == to => value,
            (I8, I64) => self.b.ins().uextend(I64, value),
            (I64, I8) => self.b.ins().ireduce(I8, value),
            (from, _) if from.bits() == to.bits() => {
                self.b.ins().bitcast(to, MemFlagsData::new(), value)
            }
            _ => {
                let word = self.cast(value, I64);
                self.cast(word, to)
            }
        }
    }

    /// Reads the value of `node` from memory.
    pub(super) fn load_value(&mut self, node: NodeId, base: Value, offset: i32) -> Held {
        let class = if self.payload_type(node) == F64 { F64 } else { I64 };
        let payload = self.b.ins().load(class, TRUSTED, base, offset + crate::Value::BITS);
        self.hold(
            node,
            |it| it.b.ins().uload16(I64, TRUSTED, base, offset + crate::Value::TAG),
            payload,
        )
    }

    pub(super) fn store_payload(&mut self, node: NodeId, base: Value, offset: i32) {
        let payload = self.payload(node);
        let payload = if self.b.func.dfg.value_type(payload) == I8 {
            self.cast(payload, I64)
        } else {
            payload
        };
        self.b.ins().store(TRUSTED, payload, base, offset);
    }

    pub(super) fn store_value(&mut self, node: NodeId, base: Value, offset: i32) {
        let tag = self.tag(node);
        self.b.ins().istore16(TRUSTED, tag, base, offset + crate::Value::TAG);
        self.store_payload(node, base, offset + crate::Value::BITS);
    }
}
