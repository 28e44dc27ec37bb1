//! Arithmetic, comparison and logic.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F32, F64, F64X2, I16, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Lowering, TRUSTED};
use crate::bytecode::Comparison;
use crate::jit::ssa::{FloatOp, IntOp, NodeId, Op, Type};
use crate::ops::Rounding;
use crate::{Array, Random, Tags};

/// A pair of bools that are both true.
const BOTH: i64 = 0x0101;

impl Lowering<'_> {
    pub(super) fn compute(&mut self, id: NodeId) -> Value {
        let node = &self.graph[id];
        let (a, b) = (node.inputs[0], node.inputs[node.inputs.len() - 1]);
        match node.op {
            _ if node.ty == Type::BOOL_PAIR || node.op == Op::Both => self.on_bool_pairs(id),
            Op::Is(tags) => self.has_tag(a, tags),
            Op::Same => self.same(a, b),
            Op::Not => {
                let truth = self.truth(a);
                self.b.ins().icmp_imm_u(IntCC::Equal, truth, 0)
            }
            Op::And | Op::Or => {
                let (a, b) = (self.truth(a), self.truth(b));
                if node.op == Op::And { self.b.ins().band(a, b) } else { self.b.ins().bor(a, b) }
            }
            Op::CompareInts(_) | Op::Below => {
                let code = if let Op::CompareInts(comparison) = node.op {
                    codes(comparison).0
                } else {
                    IntCC::UnsignedLessThan
                };
                let (a, b) = (self.word(a), self.word(b));
                self.b.ins().icmp(code, a, b)
            }
            Op::CompareFloats(comparison) => {
                let (a, b) = (self.payload_as(a, F64), self.payload_as(b, F64));
                self.b.ins().fcmp(codes(comparison).1, a, b)
            }
            Op::Int(op) | Op::Exact(op) => self.int(op, a, b),
            Op::Checked(op) => {
                let (result, overflows) = self.overflowing(op, a, b);
                self.exit_if(id, overflows, true);
                result
            }
            Op::Fits(op) => {
                let overflows = self.overflowing(op, a, b).1;
                self.b.ins().icmp_imm_u(IntCC::Equal, overflows, 0)
            }
            Op::Float(op) => self.float(id, op),
            Op::ToFloat => self.to_float(a),
            Op::FitsMixed { signed } => {
                let (is_int, bits, zero) = (self.truth(a), self.word(b), self.word_constant(0));
                let bits = self.b.ins().select(is_int, bits, zero);
                self.is_small_float(bits, signed)
            }
            // From 2^53 to 2^63 in magnitude, which is a range of the bits without the sign.
            Op::MayBeRounded => {
                let [least, most] = [53, 63].map(|power| 2f64.powi(power).to_bits() << 1);
                let bits = self.word(a);
                let unsigned = self.b.ins().ishl_imm_u(bits, 1);
                let above = self.b.ins().iadd_imm_s(unsigned, least.wrapping_neg() as i64);
                self.b.ins().icmp_imm_u(
                    IntCC::UnsignedLessThanOrEqual,
                    above,
                    (most - least) as i64,
                )
            }
            Op::Truncate => {
                let float = self.payload_as(a, F64);
                self.b.ins().fcvt_to_sint_sat(I64, float)
            }
            Op::Splat => {
                let float = self.payload_as(a, F64);
                self.b.ins().splat(F64X2, float)
            }
            op => unreachable!("{op:?} is not arithmetic"),
        }
    }

    fn on_bool_pairs(&mut self, id: NodeId) -> Value {
        let node = &self.graph[id];
        let [a, b] = [0, node.inputs.len() - 1].map(|i| self.payload(node.inputs[i]));
        match node.op {
            Op::Not => self.b.ins().bxor_imm_u(a, BOTH),
            Op::And => self.b.ins().band(a, b),
            Op::Or => self.b.ins().bor(a, b),
            Op::Both => self.b.ins().icmp_imm_u(IntCC::Equal, a, BOTH),
            Op::Splat => {
                let first = self.b.ins().uextend(I16, a);
                self.b.ins().imul_imm_u(first, BOTH)
            }
            Op::CompareFloats(comparison) => {
                let lanes = self.b.ins().fcmp(codes(comparison).1, a, b);
                self.lanes_to_bytes(lanes)
            }
            Op::FitsMixed { signed } => {
                let bits = self.cast(b, I64X2);
                let lanes = self.is_small_float(bits, signed);
                let (is_small, is_float) =
                    (self.lanes_to_bytes(lanes), self.b.ins().bxor_imm_u(a, BOTH));
                self.b.ins().bor(is_small, is_float)
            }
            op => unreachable!("{op:?} gives no pair of bools"),
        }
    }

    fn lanes_to_bytes(&mut self, lanes: Value) -> Value {
        let bits = self.b.ins().vhigh_bits(I16, lanes);
        let spread = self.b.ins().imul_imm_u(bits, 0x81);
        self.b.ins().band_imm_u(spread, BOTH)
    }

    /// For the bits of a float, or of a pair. Magnitudes are in the order of their bits.
    fn is_small_float(&mut self, bits: Value, signed: bool) -> Value {
        let limit = ((1u64 << Array::MIXED_INT_BITS) as f64).to_bits();
        let mut limit = self.word_constant(limit << u8::from(signed));
        if self.b.func.dfg.value_type(bits).is_vector() {
            limit = self.b.ins().splat(I64X2, limit);
        }
        let bits = if signed { self.b.ins().iadd(bits, bits) } else { bits };
        self.b.ins().icmp(IntCC::UnsignedLessThan, bits, limit)
    }

    fn same(&mut self, a: NodeId, b: NodeId) -> Value {
        let (x, y) = (self.graph[a].ty.tags, self.graph[b].ty.tags);
        if x == Tags::NIL || y == Tags::NIL {
            return self.has_tag(if x == Tags::NIL { b } else { a }, Tags::NIL);
        }
        let payloads = (self.word(a), self.word(b));
        let same_payload = self.b.ins().icmp(IntCC::Equal, payloads.0, payloads.1);
        if (x | y).single().is_some() {
            return same_payload;
        }
        let tags = (self.tag(a), self.tag(b));
        let same_tag = self.b.ins().icmp(IntCC::Equal, tags.0, tags.1);
        self.b.ins().band(same_payload, same_tag)
    }

    fn int(&mut self, op: IntOp, a: NodeId, b: NodeId) -> Value {
        let (a, b) = (self.word(a), self.word(b));
        let ins = self.b.ins();
        match op {
            IntOp::Add => ins.iadd(a, b),
            IntOp::Sub => ins.isub(a, b),
            IntOp::Mul => ins.imul(a, b),
            IntOp::Quot => ins.sdiv(a, b),
            IntOp::Rem => ins.srem(a, b),
            IntOp::UnsignedDiv => ins.udiv(a, b),
            IntOp::UnsignedMod => ins.urem(a, b),
            IntOp::And => ins.band(a, b),
            IntOp::Or => ins.bor(a, b),
            IntOp::Xor => ins.bxor(a, b),
            IntOp::Shl => ins.ishl(a, b),
            IntOp::Shr => ins.sshr(a, b),
            IntOp::UShr => ins.ushr(a, b),
            IntOp::Min => ins.smin(a, b),
            IntOp::Max => ins.smax(a, b),
            IntOp::Popcount => ins.popcnt(a),
            IntOp::FloorDiv | IntOp::Mod => {
                // A negative dividend is rare, and a predicted branch adds nothing to the wait for the result.
                let is_negative = ins.icmp_imm_s(IntCC::SignedLessThan, a, 0);
                let usual = if op == IntOp::Mod {
                    self.b.ins().urem(a, b)
                } else {
                    self.b.ins().udiv(a, b)
                };
                self.unless_rarely(is_negative, usual, |it| {
                    // floor(a / b) is !(!a / b), and !a is not negative.
                    let flipped = it.b.ins().bnot(a);
                    let flipped_quotient = it.b.ins().udiv(flipped, b);
                    let quotient = it.b.ins().bnot(flipped_quotient);
                    let multiple = it.b.ins().imul(quotient, b);
                    if op == IntOp::Mod { it.b.ins().isub(a, multiple) } else { quotient }
                })
            }
        }
    }

    /// The wrapped result, and whether it wrapped.
    pub(super) fn overflowing(&mut self, op: IntOp, a: NodeId, b: NodeId) -> (Value, Value) {
        let (x, y) = (self.word(a), self.word(b));
        // Cranelift copies the overflow flag to a register before it branches, but fuses a comparison.
        match (op, self.graph.as_int(b)) {
            (IntOp::Add, Some(addend)) => {
                let sum = self.b.ins().iadd(x, y);
                let wrapped =
                    if addend < 0 { IntCC::SignedGreaterThan } else { IntCC::SignedLessThan };
                (sum, self.b.ins().icmp(wrapped, sum, x))
            }
            (IntOp::Add, None) => self.b.ins().sadd_overflow(x, y),
            (IntOp::Sub, _) => self.b.ins().ssub_overflow(x, y),
            _ => self.b.ins().smul_overflow(x, y),
        }
    }

    fn float(&mut self, id: NodeId, op: FloatOp) -> Value {
        let (ty, inputs) = (self.payload_type(id), &self.graph[id].inputs);
        let x = Vec::from_iter(inputs.iter().map(|&input| self.payload_as(input, ty)));
        let ins = self.b.ins();
        match op {
            FloatOp::Add => ins.fadd(x[0], x[1]),
            FloatOp::Sub => ins.fsub(x[0], x[1]),
            FloatOp::Mul => ins.fmul(x[0], x[1]),
            FloatOp::Div => ins.fdiv(x[0], x[1]),
            FloatOp::Min => ins.fmin(x[0], x[1]),
            FloatOp::Max => ins.fmax(x[0], x[1]),
            FloatOp::Neg => ins.fneg(x[0]),
            FloatOp::Abs => ins.fabs(x[0]),
            FloatOp::Sqrt => ins.sqrt(x[0]),
            FloatOp::Round(Rounding::Floor) => ins.floor(x[0]),
            FloatOp::Round(Rounding::Ceil) => ins.ceil(x[0]),
            FloatOp::Round(Rounding::Trunc) => ins.trunc(x[0]),
            FloatOp::Round(Rounding::Nearest) => ins.nearest(x[0]),
            FloatOp::RoundToF32 => {
                let single = ins.fdemote(F32, x[0]);
                self.b.ins().fpromote(F64, single)
            }
            FloatOp::Fma => ins.fma(x[0], x[1], x[2]),
        }
    }

    /// [`Random::next_bits`].
    pub(super) fn random(&mut self) -> Value {
        let state = self.word_constant(self.addresses.random);
        let [a, b, c, d] =
            [0, 8, 16, 24].map(|offset| self.b.ins().load(I64, TRUSTED, state, offset));
        let (ca, db) = (self.b.ins().bxor(c, a), self.b.ins().bxor(d, b));
        let shifted = self.b.ins().ishl_imm_u(b, i64::from(Random::SHIFT));
        let mixed = [(a, db), (b, ca), (ca, shifted)].map(|(x, y)| self.b.ins().bxor(x, y));
        let last = self.b.ins().rotl_imm_u(db, i64::from(Random::STATE_ROTATION));
        for (offset, word) in [0, 8, 16, 24].into_iter().zip(mixed.into_iter().chain([last])) {
            self.b.ins().store(TRUSTED, word, state, offset);
        }
        let sum = self.b.ins().iadd(a, d);
        let rotated = self.b.ins().rotl_imm_u(sum, i64::from(Random::RESULT_ROTATION));
        self.b.ins().iadd(rotated, a)
    }

    #[expect(clippy::wrong_self_convention, reason = "it is named for the op")]
    fn to_float(&mut self, number: NodeId) -> Value {
        let convert = |it: &mut Self| {
            let int = it.word(number);
            it.b.ins().fcvt_from_sint(F64, int)
        };
        if self.graph[number].ty.is(Tags::INT) {
            return convert(self);
        }
        let (is_int, float) = (self.has_tag(number, Tags::INT), self.payload_as(number, F64));
        self.unless_rarely(is_int, float, convert)
    }
}

fn codes(comparison: Comparison) -> (IntCC, FloatCC) {
    match comparison {
        Comparison::Eq => (IntCC::Equal, FloatCC::Equal),
        Comparison::Ne => (IntCC::NotEqual, FloatCC::NotEqual),
        Comparison::Lt => (IntCC::SignedLessThan, FloatCC::LessThan),
        Comparison::Le => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
        Comparison::Gt => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
        Comparison::Ge => (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual),
    }
}
