//! The items of a mixed array, as [`mixed`] encodes them.
//!
//! A loaded item is a tagged value like any other. But whatever asks for its type, for its int or for a
//! float goes back to the bits that were read, so that the tagged form is seldom computed at all.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, F64X2, I8, I32, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::values::Held;
use super::{Lowering, TRUSTED};
use crate::heap::Header;
use crate::jit::ssa::NodeId;
use crate::object::{ArrayKind, mixed};
use crate::{Tag, Tags};

const MARK: u64 = mixed::INT_MARK << mixed::INT_BITS;

impl Lowering<'_> {
    pub(super) fn load_mixed(&mut self, id: NodeId, address: Value) -> Held {
        let item = self.b.ins().load(I64, TRUSTED, address, 0);
        self.mixed_items.insert(id, item);
        let (is_int, int) = (self.holds_int(item, IntCC::Equal), self.int_in(item));
        let payload = self.b.ins().select(is_int, int, item);
        let tags = [Tag::Int, Tag::Float].map(|tag| self.word_constant(tag as u64));
        self.hold(id, |it| it.b.ins().select(is_int, tags[0], tags[1]), payload)
    }

    fn holds_int(&mut self, item: Value, whether: IntCC) -> Value {
        let mark = self.b.ins().ushr_imm_u(item, i64::from(mixed::INT_BITS));
        self.b.ins().icmp_imm_u(whether, mark, mixed::INT_MARK as i64)
    }

    fn int_in(&mut self, item: Value) -> Value {
        let raised = self.b.ins().ishl_imm_u(item, i64::from(64 - mixed::INT_BITS));
        self.b.ins().sshr_imm_u(raised, i64::from(64 - mixed::INT_BITS))
    }

    /// This and the next two give nothing unless `node` is such a load.
    pub(super) fn mixed_has_tag(&mut self, node: NodeId, tags: Tags) -> Option<Value> {
        let item = *self.mixed_items.get(&node)?;
        let whether = if tags.single()? == Tag::Int { IntCC::Equal } else { IntCC::NotEqual };
        Some(self.holds_int(item, whether))
    }

    /// The payload, if `user` knows the type.
    pub(super) fn mixed_payload(&mut self, node: NodeId, user: NodeId) -> Option<Value> {
        let item = *self.mixed_items.get(&node)?;
        Some(if self.graph[user].ty.tags.single()? == Tag::Int { self.int_in(item) } else { item })
    }

    /// With no branch, since ints and floats may come in any order. Under another exponent an int's bits
    /// are a float that is greater by a constant.
    pub(super) fn mixed_to_float(&mut self, node: NodeId) -> Option<Value> {
        const SIGN: u64 = 1 << (mixed::INT_BITS - 1);
        const EXPONENT: u64 = ((1u64 << 52) as f64).to_bits();

        let item = *self.mixed_items.get(&node)?;
        let [high_bits, mark, flipped, excess] =
            [!mixed::INT_MASK, MARK, MARK ^ EXPONENT ^ SIGN, EXPONENT | SIGN].map(|word| {
                let lanes = u128::from(word).to_le_bytes();
                let constant = self.b.func.dfg.constants.insert(lanes[..].into());
                self.b.ins().vconst(I64X2, constant)
            });
        let bits = self.b.ins().scalar_to_vector(I64X2, item);
        let high = self.b.ins().band(bits, high_bits);
        let is_int = self.b.ins().icmp(IntCC::Equal, high, mark);
        let greater = self.b.ins().bxor(bits, flipped);
        let [greater, excess, bits, is_int] = [greater, excess, bits, is_int]
            .map(|lanes| self.b.ins().bitcast(F64X2, MemFlagsData::new(), lanes));
        let converted = self.b.ins().fsub(greater, excess);
        let floats = self.b.ins().bitselect(is_int, converted, bits);
        let float = self.b.ins().extractlane(floats, 0);
        Some(self.cast(float, F64))
    }

    /// `value` is known to be a float, or known to be an int that fits. Keeps the array's count of ints,
    /// and makes it one of floats when none is left.
    pub(super) fn store_mixed(&mut self, value: NodeId, address: Value, array: NodeId) {
        let (array, old) = (self.word(array), self.b.ins().load(I64, TRUSTED, address, 0));
        if self.graph[value].ty.tags == Tags::INT {
            let int = self.word(value);
            let low = self.b.ins().band_imm_u(int, mixed::INT_MASK as i64);
            let item = self.b.ins().bor_imm_s(low, MARK as i64);
            self.b.ins().store(TRUSTED, item, address, 0);
            let was_float = self.holds_int(old, IntCC::NotEqual);
            let gained = self.b.ins().uextend(I32, was_float);
            self.count_ints(array, gained);
            return;
        }

        // This branch is well predicted while an array is filled, which is the case that falls through.
        let float = self.payload_as(value, F64);
        self.b.ins().store(TRUSTED, float, address, 0);
        let was_int = self.holds_int(old, IntCC::Equal);
        let done = self.next_block();
        self.rarely(was_int, false, |it, _| _ = it.b.ins().jump(done, &[]));
        let lost = self.b.ins().iconst(I32, -1);
        let ints = self.count_ints(array, lost);
        self.rarely(ints, false, |it, next| {
            let floats = it.b.ins().iconst(I8, ArrayKind::Floats as i64);
            it.b.ins().store(TRUSTED, floats, array, Header::VARIANT);
            it.b.ins().jump(next, &[]);
        });
        self.b.ins().jump(done, &[]);
        self.b.switch_to_block(done);
    }

    /// Gives the new count.
    fn count_ints(&mut self, array: Value, change: Value) -> Value {
        let before = self.b.ins().load(I32, TRUSTED, array, Header::COUNT);
        let after = self.b.ins().iadd(before, change);
        self.b.ins().store(TRUSTED, after, array, Header::COUNT);
        after
    }
}
