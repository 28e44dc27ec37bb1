//! Inline code for making, reading and writing arrays, by their kinds.
//!
//! An array made as `[0; n]` and given floats goes from ints to mixed and perhaps on to floats, often
//! inside one loop. A case for each kind would keep every check in that loop. So the code for mixed
//! arrays does for all three: it takes floats as they are, and first [mixes](Op::Mix) an array of ints.
//! A read does that only to one that still holds a single value, since a helper may also be given arrays
//! that are meant to stay ints.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::jit::ssa::{Grain, IntOp, NodeId, Op, Place, Reason, Type};
use crate::object::{ArrayKind, ArrayKinds, mixed};
use crate::{Tag, Tags};

/// An array literal with more items is made by the generic form.
const MOST_ITEMS: usize = 32;
const FLOATS_OR_MIXED: ArrayKinds = ArrayKinds(ArrayKind::Floats as u8 | ArrayKind::Mixed as u8);

/// A case of a store: the kind of the array, and the types of the value.
pub(super) type Store = (ArrayKind, Tags);

impl Builder {
    /// The kinds of array to compile for.
    pub(super) fn likely_kinds(&self, array: NodeId, seen: Tags) -> Vec<ArrayKind> {
        let feedback = self.feedback();
        let kinds =
            if seen.contains(Tag::Array) { feedback.arrays() } else { ArrayKinds::default() };
        match self.graph[array].op {
            Op::NewArray(ArrayKind::Mixed) => kinds.with(ArrayKind::Mixed).iter().collect(),
            // A later store may be having it made mixed, which the interpreter never sees.
            Op::NewArray(ArrayKind::Ints) if feedback.unpredictable.get() => {
                kinds.with(ArrayKind::Mixed).iter().collect()
            }
            _ if feedback.unpredictable.get() => kinds.iter().collect(),
            // Inlined code has seen other callers' arrays too.
            Op::NewArray(kind) if kinds.contains(kind) && !kinds.contains(ArrayKind::Mixed) => {
                vec![kind]
            }
            _ => kinds.iter().collect(),
        }
    }

    /// The same for reading.
    pub(super) fn kinds_to_read(&self, array: NodeId, seen: Tags) -> Vec<ArrayKind> {
        let mut kinds = self.likely_kinds(array, seen);
        if kinds.contains(&ArrayKind::Mixed) {
            let mixes = self.mixes_to_read();
            kinds.retain(|&kind| kind != ArrayKind::Floats && !(mixes && kind == ArrayKind::Ints));
        }
        kinds
    }

    /// Only in an instruction's one case, where a failure exits and so is not repeated.
    fn mixes_to_read(&self) -> bool {
        let feedback = self.feedback();
        let others = feedback.arrays().0 & !FLOATS_OR_MIXED.0;
        others == ArrayKind::Ints as u8
            && feedback.input(0) == Tags::ARRAY
            && !feedback.unpredictable.get()
    }

    pub(super) fn likely_stores(&self, array: NodeId, [seen, values]: [Tags; 2]) -> Vec<Store> {
        let mut kinds = self.likely_kinds(array, seen);
        // An array of one int goes straight to floats, so it is never seen mixed.
        let is_mixing = kinds.contains(&ArrayKind::Mixed)
            || (kinds.contains(&ArrayKind::Ints) && values == Tags::FLOAT);
        let mut stores = Vec::new();
        if is_mixing {
            stores.push((ArrayKind::Mixed, Tags::FLOAT));
            stores.extend(kinds.extract_if(.., |it| it.is_of_numbers()).map(|it| (it, Tags::INT)));
            stores.sort_by_key(|&(kind, _)| kind != ArrayKind::Mixed);
        }
        stores.extend(kinds.into_iter().map(|kind| (kind, kind.item_tags())));
        stores.retain(|(_, tags)| tags.overlaps(values));
        stores
    }

    pub(super) fn has_kind(&mut self, array: NodeId, kinds: ArrayKinds) -> NodeId {
        let grain = match kinds.iter().any(ArrayKind::is_of_numbers) {
            _ if kinds == FLOATS_OR_MIXED => Grain::FloatsAsMixed,
            true => Grain::Exact,
            false => Grain::NumbersAsOne,
        };
        let actual = self.load(Place::ArrayKind(grain), &[array]);
        if kinds.0.is_power_of_two() {
            return self.compare_int(actual, Comparison::Eq, kinds.0.into());
        }
        let common = self.int_op(IntOp::And, actual, kinds.0.into());
        self.compare_int(common, Comparison::Ne, 0)
    }

    /// Checks the array's kind, and gives the address of its items.
    pub(super) fn items_of(&mut self, array: NodeId, kinds: ArrayKinds) -> Built {
        let has_kind = self.has_kind(array, kinds);
        let fact = self.check(has_kind, Reason::Type)?;
        let items = self.load(Place::ArrayItems, &[array]);
        Ok(self.add(Op::Refine(Type::ANY), &[items, fact]))
    }

    /// A literal such as `[0, 0, 0]` is made mixed from the start. Code that has taken it for one of ints
    /// has a guard on that, and will be compiled again.
    fn mix(&mut self, array: NodeId, if_uniform: bool) {
        let fits = |&item: &NodeId| self.graph.scalar(item).and_then(mixed::encode).is_some();
        match self.graph[array].op {
            Op::NewArray(ArrayKind::Ints) if self.graph[array].inputs.iter().all(fits) => {
                self.graph[array].op = Op::NewArray(ArrayKind::Mixed);
            }
            Op::NewArray(ArrayKind::Mixed | ArrayKind::Floats) => {}
            _ => {
                // Another case may be the one for arrays that are to stay ints.
                let movable = self.next_case.is_none() && !self.feedback().stays_in_loop.get();
                self.add(Op::Mix { movable, if_uniform }, &[array]);
            }
        }
    }

    /// The [hint](crate::jit::ssa::Graph::kind_hint) for a mixed access. A mixed literal gets none, which
    /// would keep it from being removed.
    fn kind_hint(&mut self, array: NodeId) -> Option<NodeId> {
        let is_literal = self.graph[array].op == Op::NewArray(ArrayKind::Mixed);
        (!is_literal).then(|| self.load(Place::ArrayKind(Grain::Exact), &[array]))
    }

    pub(super) fn array_item(&mut self, value: NodeId, kind: ArrayKind, key: NodeId) -> Built {
        let (array, is_mixed) = (self.expect(value, Tags::ARRAY)?, kind == ArrayKind::Mixed);
        if is_mixed && self.mixes_to_read() {
            self.mix(array, true);
        }
        let items = self.items_of(array, if is_mixed { FLOATS_OR_MIXED } else { kind.into() })?;
        let mut inputs = vec![items, self.position_in(array, Place::ArrayLength, key)?];
        if is_mixed {
            inputs.extend(self.kind_hint(array));
        }
        Ok(self.load(Place::Item(kind), &inputs))
    }

    pub(super) fn store_item(
        &mut self,
        [container, key, value]: [NodeId; 3],
        (kind, tags): Store,
    ) -> Built {
        let array = self.expect(container, Tags::ARRAY)?;
        if (kind, tags) == (ArrayKind::Mixed, Tags::FLOAT) {
            return self.store_among_ints(array, key, value);
        }
        let items = self.items_of(array, kind.into())?;
        let index = self.position_in(array, Place::ArrayLength, key)?;
        let stored_as = if tags.is_within(kind.item_tags()) { kind } else { ArrayKind::Mixed };
        let value = self.expect_item(value, stored_as, tags)?;
        if stored_as != kind {
            let mixed = self.int(stored_as as i64);
            self.store(Place::ArrayKind(Grain::Exact), &[array, mixed]);
        }
        Ok(self.store(Place::Item(stored_as), &[items, index, value, array]))
    }

    fn store_among_ints(&mut self, array: NodeId, key: NodeId, value: NodeId) -> Built {
        let float = self.expect(value, Tags::FLOAT)?;
        if self.feedback().arrays().contains(ArrayKind::Ints) {
            self.mix(array, false);
        }
        let items = self.items_of(array, FLOATS_OR_MIXED)?;
        let mut inputs =
            vec![items, self.position_in(array, Place::ArrayLength, key)?, float, array];
        inputs.extend(self.kind_hint(array));
        Ok(self.store(Place::Item(ArrayKind::Mixed), &inputs))
    }

    /// Checks that `value` is of `tags`, and so can be stored in an array of `kind` as it is.
    pub(super) fn expect_item(&mut self, value: NodeId, kind: ArrayKind, tags: Tags) -> Built {
        let value = if kind == ArrayKind::Values { value } else { self.expect(value, tags)? };
        if kind == ArrayKind::Mixed && !self.fits_among_floats(value) {
            let bits = self.add(Op::Payload, &[value]);
            let either = [
                self.add(Op::Is(Tags::FLOAT), &[value]),
                self.is_small(bits, mixed::INT_SIGN as i64),
            ];
            let fits = self.add(Op::Or, &either);
            self.check(fits, Reason::Range)?;
        }
        Ok(value)
    }

    fn fits_among_floats(&self, number: NodeId) -> bool {
        self.tags(number) == Tags::FLOAT || self.is_mixed_item(number)
    }

    pub(super) fn plan_new_array<'a>(&self, items: &'a [NodeId]) -> Plan<'a> {
        let seen = self.feedback().arrays();
        // The mixed case does for floats too. An array of values takes anything, so it is tried last.
        let kinds = match seen.contains(ArrayKind::Mixed) {
            true => [ArrayKind::Ints, ArrayKind::Mixed, ArrayKind::Bools, ArrayKind::Values],
            false => [ArrayKind::Floats, ArrayKind::Ints, ArrayKind::Bools, ArrayKind::Values],
        };
        let wanted = |&kind: &ArrayKind| match items.len() {
            0 => kind == ArrayKind::Values,
            count => count <= MOST_ITEMS && seen.contains(kind),
        };
        Plan::default().or_each(kinds.into_iter().filter(wanted), move |it, kind| {
            let checked: Built<Vec<_>> =
                items.iter().map(|&item| it.expect_item(item, kind, kind.item_tags())).collect();
            Ok(it.add(Op::NewArray(kind), &checked?))
        })
    }

    /// An array of `items`, if it is small enough to make inline.
    pub(super) fn array_of(&mut self, items: &[NodeId]) -> Option<NodeId> {
        let tag = items.iter().fold(Tags::NONE, |tags, &item| tags | self.tags(item)).single();
        (items.len() <= MOST_ITEMS).then(|| {
            self.add(Op::NewArray(tag.map_or(ArrayKind::Values, ArrayKind::for_tag)), items)
        })
    }
}
