//! The items of a mixed array, as [`mixed`] encodes them.
//!
//! A loaded item is a tagged value like any other. But whatever asks for its type, for its int or for a
//! float goes back to the bits that were read, so that the tagged form is seldom computed at all.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, F64X2, I8, I32, I64, I64X2};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::values::Held;
use super::{Lowering, TRUSTED, UNALIGNED};
use crate::heap::Header;
use crate::jit::helpers;
use crate::jit::ssa::{NodeId, Type};
use crate::object::{ArrayKind, mixed};
use crate::{Array, Tag, Tags};

const MARK: u64 = mixed::INT_MARK << mixed::INT_BITS;

impl Lowering<'_> {
    pub(super) fn load_mixed(&mut self, id: NodeId, address: Value) -> Held {
        if self.graph[id].ty == Type::FLOAT_PAIR {
            let items = self.b.ins().load(F64X2, UNALIGNED, address, 0);
            self.unconverted.insert(id, items);
            return Held::Bare(self.floats_in(items));
        }
        // Whichever of these is not used is not loaded.
        let [item, float] = [I64, F64].map(|class| self.b.ins().load(class, TRUSTED, address, 0));
        self.mixed_items.insert(id, item);
        self.unconverted.insert(id, float);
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
        let is_int = self.graph[user].ty.tags.single()? == Tag::Int;
        Some(if is_int { self.int_in(item) } else { self.unconverted[&node] })
    }

    pub(super) fn mixed_to_float(&mut self, node: NodeId) -> Option<Value> {
        let item = *self.unconverted.get(&node)?;
        let items = self.b.ins().splat(F64X2, item);
        let floats = self.floats_in(items);
        Some(self.b.ins().extractlane(floats, 0))
    }

    fn pair_of(&mut self, word: u64) -> Value {
        let lanes = [word.to_le_bytes(); 2];
        let constant = self.b.func.dfg.constants.insert(lanes.as_flattened().into());
        self.b.ins().vconst(I64X2, constant)
    }

    /// All ones in each lane that holds an int.
    fn lanes_with_ints(&mut self, items: Value) -> Value {
        let [high_bits, mark] = [!mixed::INT_MASK, MARK].map(|word| self.pair_of(word));
        let high = self.b.ins().band(items, high_bits);
        self.b.ins().icmp(IntCC::Equal, high, mark)
    }

    /// With no branch, since ints and floats may come in any order.
    fn floats_in(&mut self, items: Value) -> Value {
        let [flipped, excess] =
            [mixed::TO_GREATER, mixed::EXCESS.to_bits()].map(|word| self.pair_of(word));
        let items = self.cast(items, I64X2);
        let is_int = self.lanes_with_ints(items);
        let greater = self.b.ins().bxor(items, flipped);
        let [greater, excess] = [greater, excess].map(|lanes| self.cast(lanes, F64X2));
        let converted = self.b.ins().fsub(greater, excess);
        // Only among ints does Cranelift make this one instruction.
        let converted = self.cast(converted, I64X2);
        let floats = self.b.ins().bitselect(is_int, converted, items);
        self.cast(floats, F64X2)
    }

    /// A pair of floats to store. An int's item is a NaN, and every op passes a NaN on. So the pair is first
    /// computed from items as they are, and from converted ones only if that gives a NaN.
    pub(super) fn pair_to_store(&mut self, pair: NodeId) -> Value {
        let exact = self.payload(pair);
        let Some(&hoped) = self.unconverted.get(&pair) else { return exact };
        let has_nan = self.has_nan(hoped);
        // Cranelift moves the work for `exact` to where it is used.
        self.unless_rarely(has_nan, hoped, |_| exact)
    }

    fn has_nan(&mut self, pair: Value) -> Value {
        let nans = self.b.ins().fcmp(FloatCC::Unordered, pair, pair);
        self.b.ins().vhigh_bits(I32, nans)
    }

    pub(super) fn guard_some_float(&mut self, id: NodeId) {
        self.fail_at_random(id);
        let pairs = Vec::from_iter(self.graph[id].inputs.iter().map(|it| self.unconverted[it]));
        let has_nan = self.has_nan(pairs[0]);
        self.rarely(has_nan, true, |it, next| {
            let mut all_ints = it.pair_of(u64::MAX);
            for pair in pairs {
                let items = it.cast(pair, I64X2);
                let ints = it.lanes_with_ints(items);
                all_ints = it.b.ins().band(all_ints, ints);
            }
            let lanes = it.b.ins().vhigh_bits(I32, all_ints);
            it.exit_if(id, lanes, true);
            it.b.ins().jump(next, &[]);
        });
    }

    pub(super) fn mix(&mut self, array: NodeId, if_uniform: bool) {
        let array = self.word(array);
        let kind = self.b.ins().uload8(I32, TRUSTED, array, Header::VARIANT);
        let has_ints = self.b.ins().icmp_imm_u(IntCC::Equal, kind, ArrayKind::Ints as i64);
        self.rarely(has_ints, true, |it, next| {
            it.call_preserving(helpers::mix as _, array, if_uniform.into());
            it.b.ins().jump(next, &[]);
        });
    }

    pub(super) fn has_inner_ints(&mut self, array: NodeId) -> Value {
        let array = self.word(array);
        let (ints, no) =
            (self.b.ins().load(I32, TRUSTED, array, Header::COUNT), self.b.ins().iconst(I8, 0));
        // With no ints it may have no items.
        self.unless_rarely(ints, no, |it| {
            let [first, length] =
                [Array::ITEMS, Array::LEN].map(|at| it.b.ins().load(I64, TRUSTED, array, at));
            let end = it.scaled(first, length, size_of::<u64>());
            let [a, b] = [(first, 0), (end, -(size_of::<u64>() as i32))].map(|(base, offset)| {
                let item = it.b.ins().load(I64, TRUSTED, base, offset);
                let is_int = it.holds_int(item, IntCC::Equal);
                it.b.ins().uextend(I32, is_int)
            });
            let at_ends = it.b.ins().iadd(a, b);
            it.b.ins().icmp(IntCC::NotEqual, ints, at_ends)
        })
    }

    /// The item for a float, or for an int that fits.
    pub(super) fn mixed_item(&mut self, number: NodeId) -> Value {
        if self.graph[number].ty.is(Tags::FLOAT) {
            return self.payload_as(number, F64);
        }
        let (bits, is_int) = (self.word(number), self.has_tag(number, Tags::INT));
        let low = self.b.ins().band_imm_u(bits, mixed::INT_MASK as i64);
        let marked = self.b.ins().bor_imm_s(low, MARK as i64);
        self.b.ins().select(is_int, marked, bits)
    }

    /// Sets the count of a new mixed array, which is one of floats if that is zero.
    pub(super) fn count_first_ints(&mut self, array: Value, items: &[NodeId]) {
        let mut ints = self.b.ins().iconst(I32, 0);
        for &item in items {
            if self.graph[item].ty.tags.contains(Tag::Int) {
                let is_int = self.has_tag(item, Tags::INT);
                let one_or_none = self.b.ins().uextend(I32, is_int);
                ints = self.b.ins().iadd(ints, one_or_none);
            }
        }
        self.b.ins().store(TRUSTED, ints, array, Header::COUNT);
        let [mixed, floats] =
            [ArrayKind::Mixed, ArrayKind::Floats].map(|kind| self.b.ins().iconst(I8, kind as i64));
        let kind = self.b.ins().select(ints, mixed, floats);
        self.b.ins().store(TRUSTED, kind, array, Header::VARIANT);
    }

    /// `value` is known to be a float or a pair of them, for which the array may be one of floats too, or
    /// known to be an int that fits. Keeps the array's count of ints.
    pub(super) fn store_mixed(&mut self, value: NodeId, address: Value, array: NodeId) {
        let (array, ty) = (self.word(array), self.graph[value].ty);
        let class = if ty == Type::FLOAT_PAIR { I64X2 } else { I64 };
        let old = self.b.ins().load(class, UNALIGNED, address, 0);
        let stored_as = if ty == Type::INT { ArrayKind::Mixed } else { ArrayKind::Floats };
        self.store_item(stored_as, value, address, 0);
        if ty == Type::INT {
            let was_float = self.holds_int(old, IntCC::NotEqual);
            let gained = self.b.ins().uextend(I32, was_float);
            self.count_ints(array, gained);
        } else if ty == Type::FLOAT_PAIR {
            let were_ints = self.lanes_with_ints(old);
            let lanes = self.b.ins().vhigh_bits(I32, were_ints);
            self.lose_ints(array, lanes, |it| {
                let lost = it.b.ins().popcnt(lanes);
                it.b.ins().ineg(lost)
            });
        } else {
            let was_int = self.holds_int(old, IntCC::Equal);
            self.lose_ints(array, was_int, |it| it.b.ins().iconst(I32, -1));
        }
    }

    /// If `any` are lost, adds `change` to the count, and makes the array one of floats when no int is left.
    /// Neither way is rare: one is taken while an array is filled, and the other from then on.
    fn lose_ints(&mut self, array: Value, any: Value, change: impl FnOnce(&mut Self) -> Value) {
        let [lose, done] = [(); 2].map(|()| self.next_block());
        self.b.ins().brif(any, lose, &[], done, &[]);
        self.b.switch_to_block(lose);
        let change = change(self);
        let ints = self.count_ints(array, change);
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
