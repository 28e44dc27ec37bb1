//! Run-time assertions of all that the optimiser claims, under `SINTER_STRESS=claims`.
//!
//! A wrong proof seldom changes what a program prints: the lost check must also be one that would have
//! failed, in a way that shows. Here it aborts as soon as the claim is false. Nothing in this file trusts
//! the graph: a length, a kind or a tag is read from memory afresh.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Lowering, TRUSTED};
use crate::heap::Header;
use crate::jit::helpers;
use crate::jit::ssa::{Detail, IntOp, NodeId, Op, Place, Type};
use crate::object::{ArrayKind, ArrayKinds, Record};
use crate::{Array, Closure, Str, Tags, Tensor};

/// What is claimed, in words. Machine code holds its address.
type Claim = &'static &'static str;

impl Lowering<'_> {
    /// Tests what the node takes for granted about its inputs.
    pub(super) fn assert_preconditions(&mut self, id: NodeId) {
        use IntOp::*;
        let inputs = &self.graph[id].inputs;
        match self.graph[id].op {
            Op::Assert => {
                let holds = self.truth(inputs[0]);
                self.assert(id, holds, &"a condition holds");
            }
            Op::AssertWithin(low, high) => {
                self.assert_within(id, inputs[0], [low, high], &"an int is within its range");
            }
            Op::Exact(op) => {
                let overflows = self.overflowing(op, inputs[0], inputs[1]).1;
                let fits = self.b.ins().icmp_imm_u(IntCC::Equal, overflows, 0);
                self.assert(id, fits, &"an operation does not overflow");
            }
            Op::Int(FloorDiv | Mod | Quot | Rem | UnsignedDiv | UnsignedMod) => {
                self.assert_within(id, inputs[1], [1, i64::MAX], &"a divisor is positive");
            }
            Op::Int(Shl | Shr | UShr) => {
                self.assert_within(id, inputs[1], [0, 63], &"a shift is by 0 to 63 places");
            }
            Op::Below => self.assert_within(id, inputs[1], [0, i64::MAX], &"a length is natural"),
            Op::Truncate => {
                let float = self.payload_as(inputs[0], F64);
                let magnitude = self.b.ins().fabs(float);
                let limit = self.b.ins().f64const(-(i64::MIN as f64));
                let fits = self.b.ins().fcmp(FloatCC::LessThan, magnitude, limit);
                self.assert(id, fits, &"a float fits an int");
            }
            Op::Mixed { bits } => self.assert_mixed(id, bits),
            Op::Load(place) => self.assert_address(id, place),
            Op::Store { place, keeps_tag } => {
                self.assert_address(id, place);
                if keeps_tag {
                    self.assert_same_tag(id, place);
                }
            }
            _ => {}
        }
    }

    /// Tests that the value with this tag and payload has the type of `id`.
    pub(super) fn assert_type(&mut self, id: NodeId, tag: Value, payload: Value) {
        let ty = self.graph[id].ty;
        // A register that is only taken to be live may hold no value at all.
        if ty == Type::ANY {
            return;
        }
        let common = self.b.ins().band_imm_u(tag, i64::from(ty.tags.0));
        self.assert(id, common, &"a value has its type");
        self.assert_detail(id, payload, ty.detail);
    }

    fn assert_detail(&mut self, id: NodeId, object: Value, detail: Detail) {
        let function = Record::slot_offset(Closure::FUNCTION_SLOT) + crate::Value::BITS;
        let (actual, claimed) = match detail {
            Detail::Shape(shape) => (self.word_at(object, Record::LINK), shape),
            Detail::Function(address) => (self.word_at(object, function), address),
            Detail::Length(length) => (self.count_of(object), length.into()),
            Detail::Unknown | Detail::Pair => return,
        };
        let is_same = self.b.ins().icmp_imm_s(IntCC::Equal, actual, claimed as i64);
        self.assert(id, is_same, &"an object has its shape, function or length");
    }

    fn assert_address(&mut self, id: NodeId, place: Place) {
        let inputs = &self.graph[id].inputs;
        let base = self.word(inputs[0]);
        let (index, length) = match place {
            Place::Field { shape, .. } => {
                return self.assert_detail(id, base, Detail::Shape(shape));
            }
            Place::Item(_) | Place::Mark => return self.assert_item(id, place),
            Place::Frozen { slot, .. } | Place::Variable { slot, .. } => {
                (self.word_constant(slot.into()), self.count_of(base))
            }
            Place::Extent(axis) => {
                let form = self.count_of(base);
                let axes = self.b.ins().ushr_imm_u(form, i64::from(Tensor::KIND_BITS));
                (self.word_constant(axis.into()), axes)
            }
            Place::TupleItem => (self.word(inputs[1]), self.count_of(base)),
            Place::StrByte => (self.word(inputs[1]), self.word_at(base, Str::BYTE_LEN)),
            Place::Character => (base, self.word_constant(128)),
            Place::NthEntry => (self.word(inputs[1]), self.word_at(base, crate::Map::LEN)),
            Place::EntryValue | Place::EntryKey | Place::EntryKeyForm => {
                let entries = [Place::INVALID_KEY + 1, i64::MAX];
                return self.assert_within(id, inputs[0], entries, &"a map has the key");
            }
            _ => return,
        };
        self.assert_below(id, index, length);
    }

    /// An access whose items came through a phi has no array to ask, and is passed over.
    fn assert_item(&mut self, id: NodeId, place: Place) {
        let graph = self.graph;
        let (node, items) = (&graph[id], &graph[graph[id].inputs[0]]);
        let is_store = matches!(node.op, Op::Store { .. });
        let length = match items.op {
            Op::Load(Place::TensorItems) => {
                let tensor = self.word(items.inputs[0]);
                let (form, Place::Item(kind)) = (self.count_of(tensor), place) else { return };
                let has_kind = self.b.ins().band_imm_u(form, kind as i64);
                self.assert(id, has_kind, &"a tensor has its kind");
                self.word_at(tensor, Tensor::LEN)
            }
            Op::Load(Place::ArrayItems | Place::ArrayMarks { .. }) => {
                let array = self.word(items.inputs[0]);
                self.assert_storage(id, array, place);
                // A push stores before it counts the item.
                self.b.ins().uload32(
                    TRUSTED,
                    array,
                    if is_store { Array::CAPACITY } else { Array::LEN },
                )
            }
            _ => return,
        };
        let parts = if place == Place::Item(ArrayKind::Complexes) { 2 } else { 1 };
        let (first, length) = (self.word(node.inputs[1]), self.b.ins().imul_imm_u(length, parts));
        self.assert_below(id, first, length);
        if graph[if is_store { node.inputs[2] } else { id }].ty.detail == Detail::Pair {
            let second = self.b.ins().iadd_imm_s(first, 1);
            self.assert_below(id, second, length);
        }
    }

    fn assert_storage(&mut self, id: NodeId, array: Value, place: Place) {
        let used = self.word(self.graph[id].inputs[0]);
        let actual_kind = self.b.ins().uload8(I64, TRUSTED, array, Header::VARIANT);
        let (actual, kinds) = match place {
            Place::Item(ArrayKind::Floats) => {
                (self.word_at(array, Array::ITEMS), ArrayKinds::OF_FLOATS)
            }
            Place::Item(kind) => (self.word_at(array, Array::ITEMS), kind.into()),
            _ => {
                let is_mixed = self.b.ins().band_imm_u(actual_kind, ArrayKind::Mixed as i64);
                let (marks, none) =
                    (self.word_at(array, Array::MARKS_OR_SITE), self.word_constant(0));
                (self.b.ins().select(is_mixed, marks, none), ArrayKinds::OF_FLOATS)
            }
        };
        let is_current = self.b.ins().icmp(IntCC::Equal, used, actual);
        self.assert(id, is_current, &"an array's items have not moved");
        let common = self.b.ins().band_imm_u(actual_kind, i64::from(kinds.0));
        self.assert(id, common, &"an array has its kind");
    }

    fn assert_mixed(&mut self, id: NodeId, bits: u8) {
        let inputs = &self.graph[id].inputs;
        let (is_int, float, int) = (self.truth(inputs[0]), self.word(inputs[1]), self.int_in(id));
        let again = self.b.ins().fcvt_from_sint(F64, int);
        let again = self.cast(again, I64);
        let magnitude = self.b.ins().iabs(int);
        let [excess, difference] =
            [self.b.ins().ushr_imm_u(magnitude, i64::from(bits)), self.b.ins().bxor(again, float)];
        let wrong = self.b.ins().bor(excess, difference);
        let is_right = self.b.ins().icmp_imm_u(IntCC::Equal, wrong, 0);
        let holds = self.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, is_int, is_right);
        self.assert(id, holds, &"a float that is marked as an int is a small one");
    }

    fn assert_same_tag(&mut self, id: NodeId, place: Place) {
        let inputs = &self.graph[id].inputs;
        let Some((address, offset)) = self.slot_address(place, inputs) else { return };
        let old = self.b.ins().uload16(I64, TRUSTED, address, offset + crate::Value::TAG);
        let Tags(new) = self.graph[inputs[place.address_inputs()]].ty.tags;
        let is_same = self.b.ins().icmp_imm_u(IntCC::Equal, old, i64::from(new));
        self.assert(id, is_same, &"a store keeps the tag");
    }

    fn word_at(&mut self, object: Value, offset: i32) -> Value {
        self.b.ins().load(I64, TRUSTED, object, offset)
    }

    fn count_of(&mut self, record: Value) -> Value {
        self.b.ins().uload32(TRUSTED, record, Header::COUNT)
    }

    fn assert_below(&mut self, id: NodeId, index: Value, length: Value) {
        let is_below = self.b.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.assert(id, is_below, &"an index is in range");
    }

    fn assert_within(&mut self, id: NodeId, int: NodeId, [low, high]: [i64; 2], claim: Claim) {
        let int = self.word(int);
        let above = self.b.ins().iadd_imm_s(int, low.wrapping_neg());
        let span = high.wrapping_sub(low);
        let is_within = self.b.ins().icmp_imm_s(IntCC::UnsignedLessThanOrEqual, above, span);
        self.assert(id, is_within, claim);
    }

    /// Aborts if `holds` is zero.
    fn assert(&mut self, id: NodeId, holds: Value, claim: Claim) {
        self.rarely(holds, false, |it, next| {
            let arguments =
                [std::ptr::from_ref(claim) as u64, id.0.into()].map(|word| it.word_constant(word));
            it.call_rust(helpers::false_claim as _, &arguments, &[]);
            it.b.ins().jump(next, &[]);
        });
    }
}
