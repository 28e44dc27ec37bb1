//! Inline code for indexing and iterating: arrays, tuples, strings and maps.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::heap::Kind;
use crate::jit::helpers;
use crate::jit::ssa::{IntOp, NodeId, Op, Place, Reason};
use crate::object::MapCursor;
use crate::{Range, Tag, Tags};

/// The types all of whose values are valid keys.
const SURE_KEYS: Tags = Tags::INT.or(Tags::STR).or(Tags::BOOL).or(Tags::STRUCT);
const SEQUENCES: Tags = Tags::ARRAY.or(Tags::TUPLE).or(Tags::STR);

impl Builder {
    /// Checks that `key` is an int below the length at `place` in `container`.
    pub(super) fn position_in(&mut self, container: NodeId, place: Place, key: NodeId) -> Built {
        let check = |it: &mut Builder| {
            let index = it.expect(key, Tags::INT)?;
            let length = it.load(place, &[container]);
            let in_range = it.add(Op::Below, &[index, length]);
            it.require(index, in_range, Reason::Range)
        };
        // No other inline case would take it, and unlike a branch, a guard can be proved or moved.
        if self.feedback().unpredictable.get() { check(self) } else { self.committed(check) }
    }

    fn tuple_item(&mut self, value: NodeId, key: NodeId) -> Built {
        let tuple = self.expect(value, Tags::TUPLE)?;
        let index = self.position_in(tuple, Place::SlotCount, key)?;
        Ok(self.load(Place::TupleItem, &[tuple, index]))
    }

    pub(super) fn expect_ascii(&mut self, value: NodeId) -> Built {
        let string = self.expect(value, Tags::STR)?;
        let lengths =
            [Place::StrLength, Place::StrByteLength].map(|place| self.load(place, &[string]));
        let is_ascii = self.add(Op::CompareInts(Comparison::Eq), &lengths);
        self.require(string, is_ascii, Reason::Range)
    }

    fn character(&mut self, value: NodeId, key: NodeId) -> Built {
        let string = self.expect_ascii(value)?;
        let index = self.position_in(string, Place::StrLength, key)?;
        let byte = self.load(Place::StrByte, &[string, index]);
        Ok(self.load(Place::Character, &[byte]))
    }

    /// Checks that `key` is a valid one, and gives the map and the key's entry in it, or zero.
    pub(super) fn map_entry(
        &mut self,
        value: NodeId,
        key: NodeId,
        seen: Tags,
    ) -> Built<(NodeId, NodeId)> {
        let map = self.expect(value, Tags::MAP)?;
        let key = if seen.single().is_some() { self.expect(key, seen)? } else { key };
        let entry = self.load(Place::MapEntry, &[map, key]);
        if self.tags(key).is_within(SURE_KEYS) {
            return Ok((map, entry));
        }
        let is_valid = self.compare_int(entry, Comparison::Ne, Place::INVALID_KEY);
        Ok((map, self.require(entry, is_valid, Reason::Range)?))
    }

    pub(super) fn require_entry(&mut self, entry: NodeId) -> Built {
        let found = self.compare_int(entry, Comparison::Ne, 0);
        self.require(entry, found, Reason::Range)
    }

    /// The cases that indexing and iterating share.
    fn plan_sequence(&self, container: NodeId, key: NodeId, seen: Tags) -> Plan<'static> {
        Plan::default()
            .or_each(self.kinds_to_read(container, seen), move |it, kind| {
                it.array_item(container, kind, key)
            })
            .or_if(seen.contains(Tag::Tuple), move |it| it.tuple_item(container, key))
            .or_if(seen.contains(Tag::Str), move |it| it.character(container, key))
    }

    pub(super) fn plan_index(
        &self,
        container: NodeId,
        key: NodeId,
        seen: [Tags; 2],
    ) -> Plan<'static> {
        let from_map = move |it: &mut Builder| {
            let (_, entry) = it.map_entry(container, key, seen[1])?;
            let entry = it.require_entry(entry)?;
            Ok(it.load(Place::EntryValue, &[entry]))
        };
        let plan =
            self.plan_sequence(container, key, seen[0]).or_if(seen[0].contains(Tag::Map), from_map);
        plan.covering(seen[0], SEQUENCES | Tags::MAP)
    }

    pub(super) fn plan_set_index(
        &self,
        [container, key, value]: [NodeId; 3],
        seen: [Tags; 3],
    ) -> Plan<'static> {
        let in_array = move |it: &mut Builder, store| it.store_item([container, key, value], store);
        let in_map = move |it: &mut Builder| {
            let (map, entry) = it.map_entry(container, key, seen[1])?;
            it.cases(&[true, false], |it, &has_key| match has_key {
                true => it
                    .require_entry(entry)
                    .map(|entry| it.store(Place::EntryValue, &[entry, value, map])),
                false => Ok(it.call_native(&helpers::ADD_KEY, &[map, key, value])),
            })
        };
        Plan::default()
            .or_each(self.likely_stores(container, [seen[0], seen[2]]), in_array)
            .or_if(seen[0].contains(Tag::Map), in_map)
            .covering(seen[0], Tags::ARRAY | Tags::MAP)
    }

    pub(super) fn plan_unpack(&self, count: u32, sequence: NodeId, seen: Tags) -> Plan<'static> {
        Plan::default()
            .or_if(seen.contains(Tag::Tuple), move |it| it.expect_tuple(sequence, count))
            .or_if(seen.contains(Tag::Array), move |it| {
                let array = it.expect(sequence, Tags::ARRAY)?;
                let length = it.load(Place::ArrayLength, &[array]);
                let matches = it.compare_int(length, Comparison::Eq, count.into());
                it.check(matches, Reason::Range).map(|_| array)
            })
            .covering(seen, Tags::TUPLE | Tags::ARRAY)
    }

    pub(super) fn plan_iterate(&self, iterable: NodeId, seen: Tags) -> Plan<'static> {
        let plain = seen & (Tags::ARRAY | Tags::TUPLE | Tags::RANGE);
        Plan::default()
            .or_if(!plain.is_empty(), move |it| it.expect(iterable, plain))
            .or_if(seen.contains(Tag::Str), move |it| it.expect_ascii(iterable))
            .covering(seen, SEQUENCES | Tags::RANGE)
    }

    /// The length of `value`, which is checked to have `tag`.
    pub(super) fn length_of(&mut self, value: NodeId, tag: Tag) -> Built {
        let container = self.expect(value, tag.into())?;
        let place = match tag {
            Tag::Range => return Ok(self.range_part(container, Range::LENGTH)),
            Tag::Array => Place::ArrayLength,
            Tag::Tuple => Place::SlotCount,
            Tag::Str => Place::StrLength,
            Tag::Tensor => Place::Extent(0),
            _ => Place::MapLength,
        };
        Ok(self.load(place, &[container]))
    }

    /// The map and its count of changes, from the only internal object that a loop can walk.
    fn cursor_parts(&mut self, source: NodeId) -> Built<(NodeId, NodeId)> {
        let cursor = self.expect(source, Tags::INTERNAL)?;
        let mut part = |slot, tags| self.load(Place::Frozen { slot, tags }, &[cursor]);
        let (map, changes) = (part(MapCursor::MAP, Tags::MAP), part(MapCursor::CHANGES, Tags::INT));
        let has_gaps = part(MapCursor::HAS_GAPS, Tags::BOOL);
        let is_dense = self.add(Op::Not, &[has_gaps]);
        Ok((self.require(map, is_dense, Reason::Range)?, changes))
    }

    fn map_item(&mut self, source: NodeId, index: NodeId) -> Built {
        let (map, _) = self.cursor_parts(source)?;
        let index = self.position_in(map, Place::MapLength, index)?;
        let entry = self.load(Place::NthEntry, &[map, index]);
        let form = self.load(Place::EntryKeyForm, &[entry]);
        let bits = self.add(Op::Int(IntOp::Popcount), &[form]);
        let is_tag = self.compare_int(bits, Comparison::Eq, 1);
        let entry = self.require(entry, is_tag, Reason::Range)?;
        let inputs = [
            self.nil(),
            self.load(Place::EntryKey, &[entry]),
            self.load(Place::EntryValue, &[entry]),
        ];
        Ok(self.add(Op::New(Kind::Tuple), &inputs))
    }

    pub(super) fn plan_has_item(&self, index: NodeId, source: NodeId, seen: Tags) -> Plan<'static> {
        let handled = SEQUENCES | Tags::RANGE | Tags::TENSOR;
        let of_map = move |it: &mut Builder| {
            let index = it.expect(index, Tags::INT)?;
            let (map, changes) = it.cursor_parts(source)?;
            let now = it.load(Place::MapChanges, &[map]);
            let is_unchanged = it.add(Op::CompareInts(Comparison::Eq), &[now, changes]);
            it.check(is_unchanged, Reason::Range)?;
            let length = it.load(Place::MapLength, &[map]);
            Ok(it.add(Op::CompareInts(Comparison::Lt), &[index, length]))
        };
        let below_length = move |it: &mut Builder, tag| {
            let inputs = [it.expect(index, Tags::INT)?, it.length_of(source, tag)?];
            Ok(it.add(Op::CompareInts(Comparison::Lt), &inputs))
        };
        let plan = Plan::default().or_each((seen & handled).iter(), below_length);
        plan.or_if(seen.contains(Tag::Internal), of_map).covering(seen, handled | Tags::INTERNAL)
    }

    pub(super) fn plan_item(&self, source: NodeId, index: NodeId, seen: Tags) -> Plan<'static> {
        let of_range = move |it: &mut Builder| {
            let (range, index) = (it.expect(source, Tags::RANGE)?, it.expect(index, Tags::INT)?);
            let (start, step) =
                (it.range_part(range, Range::START), it.range_part(range, Range::STEP));
            let offset = it.add(Op::Int(IntOp::Mul), &[index, step]);
            Ok(it.add(Op::Int(IntOp::Add), &[start, offset]))
        };
        self.plan_sequence(source, index, seen)
            .or_if(seen.contains(Tag::Range), of_range)
            .or_if(seen.contains(Tag::Internal), move |it| it.map_item(source, index))
            .covering(seen, SEQUENCES | Tags::RANGE | Tags::INTERNAL)
    }
}
