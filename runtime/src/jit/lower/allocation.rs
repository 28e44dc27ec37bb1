//! Allocation, inline: a pointer bump, and a cold call when the hole is used up.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::{Lowering, TRUSTED};
use crate::Array;
use crate::heap::{Header, Hole, Kind, SizeClass};
use crate::jit::helpers;
use crate::jit::ssa::{NodeId, Place};
use crate::object::{ArrayKind, ArraySite, Recoding, Record};

impl Lowering<'_> {
    /// The refill is a safepoint, so the caller must initialise the object before it allocates again.
    fn allocate(&mut self, size: usize, header: &Header) -> Value {
        let class = SizeClass::of(size).expect("only small objects are allocated inline");
        let hole =
            self.word_constant(self.addresses.holes + (class.index() * size_of::<Hole>()) as u64);
        let [cursor, limit] =
            [Hole::CURSOR, Hole::LIMIT].map(|offset| self.b.ins().load(I64, TRUSTED, hole, offset));
        let is_used_up = self.b.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, cursor, limit);
        let object = self.unless_rarely(is_used_up, cursor, |it| {
            let size = it.word_constant(size as u64);
            it.call_preserving(helpers::refill as _, size, 0);
            it.b.ins().load(I64, TRUSTED, hole, Hole::CURSOR)
        });
        let next = self.b.ins().iadd_imm_u(object, class.cell_size() as i64);
        self.b.ins().store(TRUSTED, next, hole, Hole::CURSOR);
        self.store_word(header.to_bits(), object, 0);
        object
    }

    pub(super) fn store_word(&mut self, bits: u64, base: Value, offset: i32) {
        let word = self.word_constant(bits);
        self.b.ins().store(TRUSTED, word, base, offset);
    }

    pub(super) fn new_record(&mut self, kind: Kind, inputs: &[NodeId]) -> Value {
        let (link, slots) = (inputs[0], &inputs[1..]);
        let count = slots.len() as u32;
        let record =
            self.allocate(Record::slot_offset(count) as usize, &Header::new(kind, 0, count));
        self.store_payload(link, record, Record::LINK);
        (0..)
            .zip(slots)
            .for_each(|(slot, &value)| self.store_value(value, record, Record::slot_offset(slot)));
        record
    }

    pub(super) fn new_array(&mut self, kind: ArrayKind, inputs: &[NodeId]) -> Value {
        let (start, size, length) =
            (size_of::<Array>(), kind.item_size(), inputs.len() / kind.planes());
        let capacity = if length == 0 { Array::EMPTY_BYTES / size } else { length };
        let header = Header::new(Kind::Array, kind as u8, 0);
        let array = self.allocate(start + kind.bytes_for(capacity), &header);
        for (offset, count) in [(Array::LEN, length), (Array::CAPACITY, capacity)] {
            let count = self.word_constant(count as u64);
            self.b.ins().istore32(TRUSTED, count, array, offset);
        }
        let first = self.b.ins().iadd_imm_u(array, start as i64);
        self.b.ins().store(TRUSTED, first, array, Array::ITEMS);
        let marks = start + capacity * size;
        let marks_or_site = match kind {
            ArrayKind::Mixed => self.b.ins().iadd_imm_u(array, marks as i64),
            _ => self.word_constant(self.array_site().unwrap_or(ArraySite::UNKNOWN).0),
        };
        self.b.ins().store(TRUSTED, marks_or_site, array, Array::MARKS_OR_SITE);
        for (i, item) in inputs.chunks(kind.planes()).enumerate() {
            self.store_item(Place::item(kind), item[0], array, (start + i * size) as i32);
            item[1..]
                .iter()
                .for_each(|&it| self.store_item(Place::Mark, it, array, (marks + i) as i32));
        }
        array
    }

    pub(super) fn array_site(&self) -> Option<ArraySite> {
        self.graph.array_sites.get(&self.source?).copied()
    }

    pub(super) fn recode(&mut self, array: NodeId, recoding: Recoding) {
        let array = self.word(array);
        let kind = self.b.ins().uload8(I64, TRUSTED, array, Header::VARIANT);
        let applies = self.b.ins().band_imm_u(kind, i64::from(recoding.from()));
        self.rarely(applies, true, |it, next| {
            it.call_preserving(helpers::recode as _, array, recoding as u64);
            it.b.ins().jump(next, &[]);
        });
    }

    pub(super) fn room(&mut self, id: NodeId) -> Value {
        let count = self.word(self.graph[id].inputs[0]);
        let most = (Array::EMPTY_BYTES / size_of::<u64>()) as i64;
        let is_long = self.b.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, count, most);
        let [long, short, done] = [(); 3].map(|()| self.next_block());
        let array = self.b.append_block_param(done, I64);
        self.b.ins().brif(is_long, long, &[], short, &[]);
        self.b.switch_to_block(short);
        let made = self.new_array(ArrayKind::Ints, &[]);
        self.b.ins().jump(done, &[made.into()]);
        self.b.switch_to_block(long);
        let made = self.call(id).payload();
        self.b.ins().jump(done, &[made.into()]);
        self.b.switch_to_block(done);
        array
    }

    /// The start of [`Array::reserve_as`]: an empty array whose items are at least as wide takes `kind`.
    /// That is the first step of most arrays, so it makes no call.
    fn take_kind(&mut self, array: Value, kind: ArrayKind, [done, otherwise]: [Block; 2]) {
        let actual = self.b.ins().uload8(I64, TRUSTED, array, Header::VARIANT);
        let [length, capacity] = [Array::LEN, Array::CAPACITY]
            .map(|offset| self.b.ins().uload32(TRUSTED, array, offset));
        let less_one = self.b.ins().iadd_imm_s(capacity, -1);
        let is_modest = self.b.ins().icmp_imm_u(IntCC::UnsignedLessThan, less_one, 1 << 24);
        let is_empty = self.b.ins().icmp_imm_u(IntCC::Equal, length, 0);
        let may_change = self.b.ins().band(is_empty, is_modest);
        for from in [ArrayKind::Ints, ArrayKind::Values] {
            if ![from, ArrayKind::Mixed, ArrayKind::Complexes].contains(&kind)
                && from.item_size() >= kind.item_size()
            {
                let is_from = self.b.ins().icmp_imm_u(IntCC::Equal, actual, from as i64);
                let changes = self.b.ins().band(may_change, is_from);
                let [change, next] = [(); 2].map(|()| self.next_block());
                self.b.ins().brif(changes, change, &[], next, &[]);
                self.b.switch_to_block(change);
                let scale = (from.item_size() / kind.item_size()) as i64;
                let capacity = self.b.ins().imul_imm_u(capacity, scale);
                self.b.ins().istore32(TRUSTED, capacity, array, Array::CAPACITY);
                let kind = self.word_constant(kind as u64);
                self.b.ins().istore8(TRUSTED, kind, array, Header::VARIANT);
                self.b.ins().jump(done, &[]);
                self.b.switch_to_block(next);
            }
        }
        self.b.ins().jump(otherwise, &[]);
    }

    pub(super) fn make_room(&mut self, id: NodeId, kind: ArrayKind) {
        let array = self.word(self.graph[id].inputs[0]);
        let (cold, has_kind, done) = (self.cold_block(), self.next_block(), self.next_block());
        let tests = |it: &mut Self| {
            let actual = it.b.ins().uload8(I64, TRUSTED, array, Header::VARIANT);
            let [length, capacity] = [Array::LEN, Array::CAPACITY]
                .map(|offset| it.b.ins().uload32(TRUSTED, array, offset));
            (
                it.b.ins().icmp_imm_u(IntCC::Equal, actual, kind as i64),
                it.b.ins().icmp(IntCC::UnsignedLessThan, length, capacity),
            )
        };
        let (is_right_kind, has_room) = tests(self);
        let other_kind = self.cold_block();
        self.branch_away(is_right_kind, false, other_kind, has_kind);
        self.b.switch_to_block(other_kind);
        self.take_kind(array, kind, [done, cold]);
        self.b.switch_to_block(has_kind);
        self.branch_away(has_room, false, cold, done);

        self.b.switch_to_block(cold);
        self.call_preserving(helpers::make_room as _, array, kind as u64);
        let (is_right_kind, has_room) = tests(self);
        let is_ready = self.b.ins().band(is_right_kind, has_room);
        self.exit_if(id, is_ready, false);
        self.b.ins().jump(done, &[]);
        self.b.switch_to_block(done);
    }
}
