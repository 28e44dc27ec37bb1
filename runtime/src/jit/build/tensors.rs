//! Inline code for tensors. Their items are read and written as those of an array of the same kind are.

use super::arrays::Opened;
use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::heap::Kind;
use crate::jit::ssa::{Inputs, IntOp, NodeId, Op, Place, Reason, Type};
use crate::object::ArrayKind;
use crate::{Tag, Tags, Tensor};

impl Builder {
    /// The length of an axis, which `fact` shows that the tensor has. Every tensor has the first two, so
    /// their lengths are the very nodes that a loop over `0..m.rows` has as its bound.
    fn holder_of_extent(&mut self, tensor: NodeId, axis: u8, fact: NodeId) -> NodeId {
        if axis < 2 { tensor } else { self.add(Op::Refine(Type::ANY), &[tensor, fact]) }
    }

    /// Checks that `value` is a tensor with that many axes, and gives it and that fact.
    pub(super) fn expect_axes(&mut self, value: NodeId, axes: u8) -> Built<(NodeId, NodeId)> {
        let tensor = self.expect(value, Tags::TENSOR)?;
        let form = self.load(Place::TensorForm, &[tensor]);
        let actual = self.int_op(IntOp::UShr, form, Tensor::KIND_BITS.into());
        let matches = self.compare_int(actual, Comparison::Eq, axes.into());
        Ok((tensor, self.check(matches, Reason::Range)?))
    }

    /// Checks the tensor and its indices, and gives the item's position among those of `kind`.
    fn locate(&mut self, place: &[NodeId], kind: ArrayKind) -> Built<(Opened, NodeId)> {
        let (tensor, indices) = (self.expect(place[0], Tags::TENSOR)?, &place[1..]);
        let form = self.load(Place::TensorForm, &[tensor]);
        let matches =
            self.compare_int(form, Comparison::Eq, Tensor::form(indices.len(), kind).into());
        let fact = self.check(matches, Reason::Type)?;
        let mut position = self.int(0);
        for (axis, &index) in (0..).zip(indices) {
            let holder = self.holder_of_extent(tensor, axis, fact);
            let index = self.position_in(holder, Place::Extent(axis), index)?;
            let extent = self.load(Place::Extent(axis), &[holder]);
            let start = self.add(Op::Int(IntOp::Mul), &[position, extent]);
            position = self.add(Op::Int(IntOp::Add), &[start, index]);
        }
        let items = self.load(Place::TensorItems, &[tensor]);
        let items = self.add(Op::Refine(Type::ANY), &[items, fact]);
        Ok((Opened::unmarked(tensor, kind, items), position))
    }

    /// The kinds of tensor to compile for, unless there are more indices than any has axes.
    fn likely_tensors(&self, place: &[NodeId]) -> Vec<ArrayKind> {
        let kinds = self.feedback().arrays().iter().filter(|kind| kind.unboxed().is_some());
        kinds.filter(|_| place.len() <= 1 + Tensor::MOST_AXES).collect()
    }

    pub(super) fn plan_at<'a>(&self, place: &'a [NodeId], seen: Tags) -> Plan<'a> {
        let read = |it: &mut Builder, kind| {
            it.locate(place, kind).map(|(opened, position)| it.item_at(opened, position))
        };
        Plan::default().or_each(self.likely_tensors(place), read).covering(seen, Tags::TENSOR)
    }

    pub(super) fn plan_set_at<'a>(&self, inputs: &'a [NodeId], seen: Tags) -> Plan<'a> {
        let (&value, place) = inputs.split_last().expect("a store has its value");
        let write = move |it: &mut Builder, kind| {
            let (opened, position) = it.locate(place, kind)?;
            let item = match kind {
                ArrayKind::Floats => vec![it.expect_float(value, Tags::NUMBER)?],
                ArrayKind::Complexes => it.promote(value)?.into(),
                _ => it.expect_item(value, kind, kind.item_tags())?,
            };
            Ok(it.store_at(opened, position, &item))
        };
        Plan::default().or_each(self.likely_tensors(place), write).covering(seen, Tags::TENSOR)
    }

    /// Adds the case of a tensor to a plan for reading the field `name`.
    pub(super) fn or_tensor_field<'a>(
        &self,
        plan: Plan<'a>,
        name: &str,
        object: NodeId,
        seen: Tags,
    ) -> Plan<'a> {
        let axis = Tensor::FIELDS.into_iter().position(|field| field == name);
        let axes = self.feedback().length().filter(|_| name == "shape");
        let has_seen = seen.contains(Tag::Tensor);
        plan.or_each(axis.filter(|_| has_seen), move |it, axis| {
            let tensor = it.expect(object, Tags::TENSOR)?;
            Ok(it.load(Place::Extent(axis as u8), &[tensor]))
        })
        .or_each(axes.filter(|_| has_seen), move |it, axes| it.shape_of(object, axes as u8))
    }

    fn shape_of(&mut self, value: NodeId, axes: u8) -> Built {
        let (tensor, fact) = self.expect_axes(value, axes)?;
        let mut inputs = Inputs::from_iter([self.nil()]);
        for axis in 0..axes {
            let holder = self.holder_of_extent(tensor, axis, fact);
            inputs.push(self.load(Place::Extent(axis), &[holder]));
        }
        Ok(self.add(Op::New(Kind::Tuple), &inputs))
    }
}
