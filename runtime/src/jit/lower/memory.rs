//! Loads and stores, with the layouts that the objects declare.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{InstBuilder, Value};

use super::values::Held;
use super::{Lowering, TRUSTED, UNALIGNED};
use crate::heap::Header;
use crate::jit::helpers;
use crate::jit::ssa::{Detail, NodeId, Op, Place};
use crate::object::{ArrayKind, Entry, Record};
use crate::{Array, Function, Key, Map, Str, Tag, Tags, Tensor};

impl Lowering<'_> {
    pub(super) fn scaled(&mut self, base: Value, index: Value, size: usize) -> Value {
        let offset = self.b.ins().imul_imm_u(index, size as i64);
        self.b.ins().iadd(base, offset)
    }

    fn item_address(&mut self, base: Value, index: NodeId, size: usize) -> Value {
        let index = self.word(index);
        self.scaled(base, index, size)
    }

    pub(super) fn load(&mut self, id: NodeId, place: Place) -> Held {
        let inputs = &self.graph[id].inputs;
        if let Some((address, offset)) = self.slot_address(place, inputs) {
            return self.load_value(id, address, offset);
        }
        let base = self.word(inputs[0]);
        let word = |it: &mut Self, offset: i32| it.b.ins().load(I64, TRUSTED, base, offset);
        Held::Bare(match place {
            Place::Item(_) | Place::Mark => {
                let (address, class) = (self.unboxed_address(place, inputs), self.payload_type(id));
                self.b.ins().load(class, UNALIGNED, address, 0)
            }
            Place::Link => word(self, Record::LINK),
            Place::SlotCount => self.b.ins().uload32(TRUSTED, base, Header::COUNT),
            Place::Arity { tail } => self.b.ins().uload32(
                TRUSTED,
                base,
                if tail { Function::TAIL_ARITY } else { Function::PLAIN_ARITY },
            ),
            Place::ArrayLength => self.b.ins().uload32(TRUSTED, base, Array::LEN),
            Place::ArrayKind(_) => self.b.ins().uload8(I64, TRUSTED, base, Header::VARIANT),
            Place::ArrayItems => word(self, Array::ITEMS),
            Place::ArrayMarks { or_floats: false } => word(self, Array::MARKS_OR_SITE),
            Place::ArrayMarks { or_floats: true } => {
                let kind = self.b.ins().uload8(I32, TRUSTED, base, Header::VARIANT);
                let is_mixed = self.b.ins().icmp_imm_u(IntCC::Equal, kind, ArrayKind::Mixed as i64);
                let (marks, none) = (word(self, Array::MARKS_OR_SITE), self.word_constant(0));
                self.b.ins().select(is_mixed, marks, none)
            }
            Place::TensorForm => self.b.ins().uload32(TRUSTED, base, Header::COUNT),
            Place::Extent(axis) => word(self, Tensor::extent_offset(axis)),
            Place::TensorItems => word(self, Tensor::ITEMS),
            Place::StrLength => word(self, Str::LEN),
            Place::StrByteLength => word(self, Str::BYTE_LEN),
            Place::StrByte => {
                let bytes = word(self, Str::BYTES);
                let address = self.item_address(bytes, inputs[1], 1);
                self.b.ins().uload8(I64, TRUSTED, address, 0)
            }
            Place::Character => {
                let table = self.word_constant(self.addresses.characters);
                let address = self.scaled(table, base, size_of::<u64>());
                self.b.ins().load(I64, TRUSTED, address, 0)
            }
            Place::MapLength => word(self, Map::LEN),
            Place::MapChanges => word(self, Map::CHANGES),
            Place::NthEntry => {
                let (entries, skipped) =
                    (word(self, Map::ENTRIES), self.b.ins().uload32(TRUSTED, base, Map::FIRST));
                let first = self.scaled(entries, skipped, size_of::<Entry>());
                self.item_address(first, inputs[1], size_of::<Entry>())
            }
            Place::EntryKeyForm => self.b.ins().uload16(I64, TRUSTED, base, Entry::KEY_FORM),
            Place::EntryKey => {
                let payload = word(self, Entry::KEY_BITS);
                return self.hold(
                    id,
                    |it| it.b.ins().uload16(I64, TRUSTED, base, Entry::KEY_FORM),
                    payload,
                );
            }
            Place::MapEntry if self.graph[inputs[1]].ty.tags == Tags::INT => {
                self.find_int(base, inputs[1])
            }
            Place::MapEntry if self.graph[inputs[1]].ty.tags == Tags::STR => {
                let key = self.word(inputs[1]);
                self.call_rust(helpers::find_string as _, &[base, key], &[I64])[0]
            }
            Place::MapEntry => {
                let arguments = [base, self.tag(inputs[1]), self.word(inputs[1])];
                self.call_rust(helpers::find_entry as _, &arguments, &[I64])[0]
            }
            _ => unreachable!("{place:?} holds a whole value"),
        })
    }

    fn unboxed_address(&mut self, place: Place, inputs: &[NodeId]) -> Value {
        let (base, index) = (self.word(inputs[0]), self.word(inputs[1]));
        match place {
            Place::Item(ArrayKind::Complexes) => self.scaled(base, index, size_of::<f64>()),
            Place::Item(kind) => self.scaled(base, index, kind.item_size()),
            _ if self.graph[inputs[0]].op == Op::Load(Place::ArrayMarks { or_floats: false }) => {
                self.b.ins().iadd(base, index)
            }
            // With no marks, every index leads to the same few zeros. All but the `and` can leave a loop.
            _ => {
                let zeros = self.word_constant(self.addresses.no_marks);
                let (base, mask) =
                    (self.b.ins().select(base, base, zeros), self.b.ins().bmask(I64, base));
                let index = self.b.ins().band(index, mask);
                self.b.ins().iadd(base, index)
            }
        }
    }

    /// [`Map::find`], for an int.
    fn find_int(&mut self, map: Value, key: NodeId) -> Value {
        let key = self.word(key);
        let (low, high) = (
            self.b.ins().ushr_imm_u(key, i64::from(Key::RUN_BITS)),
            self.b.ins().ushr_imm_u(key, 32),
        );
        let run = self.b.ins().bxor(low, high);
        let product = self.b.ins().imul_imm_s(run, Key::MULTIPLIER as i64);
        let scatter = self.b.ins().ushr_imm_u(product, 32);
        let hash = self.b.ins().iadd(key, scatter);
        let mask = self.b.ins().uload32(TRUSTED, map, Map::MASK);
        let position = self.b.ins().band(hash, mask);
        let [buckets, entries] =
            [Map::BUCKETS, Map::ENTRIES].map(|offset| self.b.ins().load(I64, TRUSTED, map, offset));
        let bucket = self.scaled(buckets, position, size_of::<u32>());
        let first = self.b.ins().uload32(TRUSTED, bucket, 0);

        let [probe, same_bits, other, done] = [(); 4].map(|()| self.next_block());
        let [link, found] = [probe, done].map(|block| self.b.append_block_param(block, I64));
        self.b.ins().brif(first, probe, &[first.into()], done, &[first.into()]);
        self.b.switch_to_block(probe);
        let past = self.scaled(entries, link, size_of::<Entry>());
        let entry = self.b.ins().iadd_imm_s(past, -(size_of::<Entry>() as i64));
        let bits = self.b.ins().load(I64, TRUSTED, entry, Entry::KEY_BITS);
        let is_same = self.b.ins().icmp(IntCC::Equal, bits, key);
        self.b.ins().brif(is_same, same_bits, &[], other, &[]);
        self.b.switch_to_block(same_bits);
        let form = self.b.ins().uload16(I32, TRUSTED, entry, Entry::KEY_FORM);
        let is_int = self.b.ins().band_imm_u(form, Tag::Int as i64);
        self.b.ins().brif(is_int, done, &[entry.into()], other, &[]);
        self.b.switch_to_block(other);
        let next = self.b.ins().uload32(TRUSTED, entry, Entry::NEXT);
        self.b.ins().brif(next, probe, &[next.into()], done, &[next.into()]);
        self.b.switch_to_block(done);
        found
    }

    /// The base and offset of a place that holds a whole value, with its tag.
    pub(super) fn slot_address(&mut self, place: Place, inputs: &[NodeId]) -> Option<(Value, i32)> {
        let base = self.word(inputs[0]);
        match place {
            Place::Frozen { slot, .. }
            | Place::Field { slot, .. }
            | Place::Variable { slot, .. } => Some((base, Record::slot_offset(slot))),
            Place::TupleItem => {
                let address = self.item_address(base, inputs[1], size_of::<crate::Value>());
                Some((address, Record::slot_offset(0)))
            }
            Place::Item(ArrayKind::Values) => {
                Some((self.item_address(base, inputs[1], size_of::<crate::Value>()), 0))
            }
            Place::EntryValue => Some((base, 0)),
            _ => None,
        }
    }

    pub(super) fn store(&mut self, place: Place, keeps_tag: bool, inputs: &[NodeId]) {
        let (base, value) = (self.word(inputs[0]), inputs[place.address_inputs()]);
        let owner = inputs.get(place.address_inputs() + 1).copied().unwrap_or(inputs[0]);
        let (address, offset) = match (self.slot_address(place, inputs), place) {
            (Some(slot), _) => slot,
            (_, Place::ArrayLength) => {
                let length = self.word(value);
                self.b.ins().istore32(TRUSTED, length, base, Array::LEN);
                return;
            }
            (_, Place::Item(_) | Place::Mark) => {
                let address = self.unboxed_address(place, inputs);
                return self.store_item(place, value, address, 0);
            }
            _ => unreachable!("{place:?} is never stored to"),
        };
        if keeps_tag {
            self.store_payload(value, address, offset + crate::Value::BITS);
        } else {
            self.store_value(value, address, offset);
        }
        if self.graph[value].ty.tags.overlaps(Tags::HEAP) {
            self.write_barrier(owner, value);
        }
    }

    pub(super) fn store_item(&mut self, place: Place, value: NodeId, base: Value, offset: i32) {
        let item = match place {
            _ if self.graph[value].ty.detail == Detail::Pair => self.payload(value),
            Place::Item(ArrayKind::Values) => return self.store_value(value, base, offset),
            Place::Item(ArrayKind::Floats | ArrayKind::Complexes) => self.payload_as(value, F64),
            Place::Item(ArrayKind::Ints) => self.word(value),
            _ => self.truth(value),
        };
        self.b.ins().store(UNALIGNED, item, base, offset);
    }

    /// [`Heap::wrote`](crate::Heap::wrote).
    fn write_barrier(&mut self, object: NodeId, value: NodeId) {
        let object = self.word(object);
        let flags = self.b.ins().uload8(I32, TRUSTED, object, Header::FLAGS);
        let mut is_needed = self.b.ins().band_imm_u(flags, i64::from(Header::WATCHED));
        if !self.graph[value].ty.is(Tags::HEAP) {
            let is_pointer = self.has_tag(value, Tags::HEAP);
            let is_pointer = self.b.ins().uextend(I32, is_pointer);
            is_needed = self.b.ins().band(is_needed, is_pointer);
        }
        self.rarely(is_needed, true, |it, next| {
            it.call_preserving(helpers::remember as _, object, 0);
            it.b.ins().jump(next, &[]);
        });
    }
}

const _: () = assert!(Header::WATCHED == 1, "the write barrier combines the flag with a bool");
