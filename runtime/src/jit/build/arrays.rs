//! Inline code for making, reading and writing arrays, by their kinds.
//!
//! The case for mixed arrays does for floats too. And where an instruction has seen an array change its
//! kind, it [recodes](Op::Recode) the next one first. So an array that goes from ints to mixed and on to
//! floats needs only one case, whose checks can leave a loop.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::jit::ssa::{Grain, IntOp, NodeId, Op, Place, Reason, Type};
use crate::object::{ArrayKind, ArrayKinds, ArraySite, Recoding};
use crate::{Array, Tag, Tags};

/// An array literal with more items is made by the generic form.
const MOST_ITEMS: usize = 32;

/// A case of a store: the kind of the array, and the types of the value.
pub(super) type Store = (ArrayKind, Tags);

/// An array or a tensor whose kind has been checked, and the addresses in it.
#[derive(Clone, Copy)]
pub(super) struct Opened {
    pub array: NodeId,
    pub kind: ArrayKind,
    pub items: NodeId,
    marks: Option<NodeId>,
}

impl Opened {
    pub(super) fn unmarked(holder: NodeId, kind: ArrayKind, items: NodeId) -> Opened {
        Opened { array: holder, kind, items, marks: None }
    }
}

impl Builder {
    /// The kinds of array to compile for.
    pub(super) fn likely_kinds(&self, array: NodeId, seen: Tags) -> ArrayKinds {
        let feedback = self.feedback();
        let mut kinds =
            if seen.contains(Tag::Array) { feedback.arrays() } else { ArrayKinds::NONE };
        let is_literal_mixed = self.graph[array].op == Op::NewArray(ArrayKind::Mixed);
        if is_literal_mixed || (feedback.has_narrowed() && !self.may_recode()) {
            kinds = kinds.with(ArrayKind::Mixed);
        }
        match self.graph[array].op {
            _ if feedback.unpredictable.get() => kinds,
            // Inlined code has seen other callers' arrays too.
            Op::NewArray(kind) if kinds.contains(kind) && !kinds.contains(ArrayKind::Mixed) => {
                kind.into()
            }
            _ => kinds,
        }
    }

    /// Whether the instruction has just one case, for arrays of numbers. A failure then exits, so it is
    /// not tried again and again.
    fn may_recode(&self) -> bool {
        let feedback = self.feedback();
        let kinds = feedback.arrays();
        let is_one_case = kinds.contains(ArrayKind::Mixed) || kinds == ArrayKind::Floats.into();
        is_one_case
            && kinds.iter().all(ArrayKind::is_of_numbers)
            && feedback.input(0) == Tags::ARRAY
            && !feedback.unpredictable.get()
    }

    pub(super) fn kinds_to_read(&self, array: NodeId, seen: Tags) -> Vec<ArrayKind> {
        let kinds = self.likely_kinds(array, seen);
        let passes_as_mixed =
            |kind| kind == ArrayKind::Floats || (kind == ArrayKind::Ints && self.may_recode());
        kinds
            .iter()
            .filter(|&it| !(kinds.contains(ArrayKind::Mixed) && passes_as_mixed(it)))
            .collect()
    }

    pub(super) fn likely_stores(&self, array: NodeId, [seen, values]: [Tags; 2]) -> Vec<Store> {
        let cases = |kind| match kind {
            ArrayKind::Mixed if self.may_recode() => vec![(kind, values & Tags::NUMBER)],
            ArrayKind::Mixed => vec![(kind, Tags::FLOAT), (kind, Tags::INT)],
            _ => vec![(kind, kind.item_tags())],
        };
        let stores = self.kinds_to_read(array, seen).into_iter().flat_map(cases);
        stores.filter(|(_, tags)| tags.overlaps(values)).collect()
    }

    pub(super) fn has_kind(&mut self, array: NodeId, kinds: ArrayKinds) -> NodeId {
        let grain = match kinds.iter().any(ArrayKind::is_of_numbers) {
            false => Grain::NumbersAsOne,
            _ if kinds.contains(ArrayKind::Floats) == kinds.contains(ArrayKind::Mixed) => {
                Grain::MixedAsFloats
            }
            _ => Grain::Exact,
        };
        let actual = self.load(Place::ArrayKind(grain), &[array]);
        if kinds.0.is_power_of_two() {
            return self.compare_int(actual, Comparison::Eq, kinds.0.into());
        }
        let common = self.int_op(IntOp::And, actual, kinds.0.into());
        self.compare_int(common, Comparison::Ne, 0)
    }

    /// Checks that the array has `kind`. With `or_floats`, an array of floats passes as a mixed one.
    pub(super) fn open(
        &mut self,
        array: NodeId,
        kind: ArrayKind,
        or_floats: bool,
    ) -> Built<Opened> {
        let kinds =
            if kind == ArrayKind::Mixed && or_floats { ArrayKinds::OF_FLOATS } else { kind.into() };
        let has_kind = self.has_kind(array, kinds);
        let fact = self.check(has_kind, Reason::Type)?;
        let opened = self.addresses_in(array, kind, or_floats);
        let mut pinned = |address| self.add(Op::Refine(Type::ANY), &[address, fact]);
        Ok(Opened { items: pinned(opened.items), marks: opened.marks.map(pinned), ..opened })
    }

    /// As [`open`](Self::open), with no check.
    pub(super) fn addresses_in(
        &mut self,
        array: NodeId,
        kind: ArrayKind,
        or_floats: bool,
    ) -> Opened {
        let items = self.load(Place::ArrayItems, &[array]);
        let marks = (kind == ArrayKind::Mixed)
            .then(|| self.load(Place::ArrayMarks { or_floats }, &[array]));
        Opened { array, kind, items, marks }
    }

    fn recode(&mut self, array: NodeId, recoding: Recoding) {
        // Another case may be the one for arrays that are to stay as they are.
        let movable = self.next_case.is_none() && !self.feedback().stays_in_loop.get();
        self.add(Op::Recode { recoding, movable }, &[array]);
    }

    pub(super) fn open_to_read(&mut self, value: NodeId, kind: ArrayKind) -> Built<Opened> {
        let (array, feedback) = (self.expect(value, Tags::ARRAY)?, self.feedback());
        let (seen, has_narrowed) = (feedback.arrays(), feedback.has_narrowed());
        match kind {
            ArrayKind::Floats if has_narrowed && self.next_case.is_none() => {
                self.recode(array, Recoding::Narrow)
            }
            ArrayKind::Mixed if seen.contains(ArrayKind::Ints) && self.may_recode() => {
                self.recode(array, Recoding::Expected)
            }
            _ => {}
        }
        self.open(array, kind, seen.contains(ArrayKind::Floats))
    }

    /// The indices of the two parts of a complex item.
    fn indices_of_parts(&mut self, index: NodeId) -> [NodeId; 2] {
        let real = self.int_op(IntOp::Shl, index, 1);
        [real, self.int_op(IntOp::Add, real, 1)]
    }

    /// `index` must have been checked.
    pub(super) fn item_at(&mut self, opened: Opened, index: NodeId) -> NodeId {
        if opened.kind == ArrayKind::Complexes {
            let parts = self.indices_of_parts(index);
            let parts =
                parts.map(|part| self.load(Place::item(opened.kind), &[opened.items, part]));
            return self.new_complex(parts);
        }
        let item = self.load(Place::item(opened.kind), &[opened.items, index]);
        opened.marks.map_or(item, |marks| {
            let is_int = self.load(Place::Mark, &[marks, index]);
            self.add(Op::Mixed { bits: Array::MIXED_INT_BITS }, &[is_int, item])
        })
    }

    pub(super) fn array_item(&mut self, value: NodeId, kind: ArrayKind, key: NodeId) -> Built {
        let opened = self.open_to_read(value, kind)?;
        let index = self.position_in(opened.array, Place::ArrayLength, key)?;
        Ok(self.item_at(opened, index))
    }

    pub(super) fn store_item(
        &mut self,
        [container, key, value]: [NodeId; 3],
        (kind, tags): Store,
    ) -> Built {
        let (array, seen) = (self.expect(container, Tags::ARRAY)?, self.feedback().arrays());
        let item = self.expect_item(value, kind, tags)?;
        let (had_ints, had_floats) =
            (seen.contains(ArrayKind::Ints), seen.contains(ArrayKind::Floats));
        let is_float = tags == Tags::FLOAT;
        if kind == ArrayKind::Mixed && (had_ints || (had_floats && !is_float)) {
            self.recode(array, if is_float { Recoding::ForFloat } else { Recoding::ForInt });
        }
        let opened = self.open(array, kind, is_float && had_floats)?;
        let index = self.position_in(array, Place::ArrayLength, key)?;
        Ok(self.store_at(opened, index, &item))
    }

    /// `item` is from [`expect_item`](Self::expect_item).
    pub(super) fn store_at(&mut self, opened: Opened, index: NodeId, item: &[NodeId]) -> NodeId {
        let Opened { array, kind, items, marks } = opened;
        if kind == ArrayKind::Complexes {
            let [real, imaginary] = self.indices_of_parts(index);
            self.store(Place::item(kind), &[items, real, item[0], array]);
            return self.store(Place::item(kind), &[items, imaginary, item[1], array]);
        } else if let Some(marks) = marks {
            self.store(Place::Mark, &[marks, index, item[1], array]);
        }
        self.store(Place::item(kind), &[items, index, item[0], array])
    }

    /// Checks that `value` is of `tags`, and that an array of `kind` admits it. Gives what that array would
    /// store: the value, its float and its mark, or its two parts.
    pub(super) fn expect_item(
        &mut self,
        value: NodeId,
        kind: ArrayKind,
        tags: Tags,
    ) -> Built<Vec<NodeId>> {
        let value = if kind == ArrayKind::Values { value } else { self.expect(value, tags)? };
        if kind == ArrayKind::Complexes {
            return self.expect_complex(value).map(Vec::from);
        } else if kind != ArrayKind::Mixed {
            return Ok(vec![value]);
        }
        self.parts_of(value, Array::MIXED_INT_BITS).map(|parts| vec![parts.float, parts.is_int])
    }

    /// Has the arrays that the present instruction makes say so.
    pub(super) fn name_array_site(&mut self) {
        let site = ArraySite::of(self.feedback());
        self.graph.array_sites.extend(self.graph.source.map(|source| (source, site)));
    }

    pub(super) fn plan_new_array<'a>(&self, items: &'a [NodeId]) -> Plan<'a> {
        let seen = self.feedback().arrays();
        // An array of values takes anything, so it is tried last.
        let kinds = match seen.contains(ArrayKind::Mixed) {
            true => [ArrayKind::Mixed, ArrayKind::Ints, ArrayKind::Bools, ArrayKind::Values],
            false => [ArrayKind::Floats, ArrayKind::Ints, ArrayKind::Bools, ArrayKind::Values],
        };
        let wanted = |&kind: &ArrayKind| match items.len() {
            0 => kind == ArrayKind::Values,
            count => {
                count <= MOST_ITEMS && seen.contains(kind) && !seen.contains(ArrayKind::Complexes)
            }
        };
        Plan::default()
            .or_each(kinds.into_iter().filter(wanted), move |it, kind| it.new_array(kind, items))
    }

    fn new_array(&mut self, kind: ArrayKind, items: &[NodeId]) -> Built {
        let checked: Built<Vec<_>> =
            items.iter().map(|&item| self.expect_item(item, kind, kind.item_tags())).collect();
        Ok(self.add(Op::NewArray(kind), &checked?.concat()))
    }

    /// An array of `items`, if it can be made inline.
    pub(super) fn array_of(&mut self, items: &[NodeId]) -> Option<NodeId> {
        let tag = items.iter().fold(Tags::NONE, |tags, &item| tags | self.tags(item)).single();
        (items.len() <= MOST_ITEMS && tag != Some(Tag::Complex)).then(|| {
            self.add(Op::NewArray(tag.map_or(ArrayKind::Values, ArrayKind::for_tag)), items)
        })
    }

    /// `[item; count]`, for a count that is small enough to make inline.
    pub(super) fn repeat(&mut self, item: NodeId, seen: Tags, count: usize) -> Built {
        let item = if seen.single().is_some() { self.expect(item, seen)? } else { item };
        let items = vec![item; count];
        if self.feedback().arrays().contains(ArrayKind::Mixed) {
            return self.new_array(ArrayKind::Mixed, &items);
        }
        Ok(self.array_of(&items).expect("a few items are made inline"))
    }
}
