//! Inline [vector arithmetic](crate::ops::vectors), where an instruction has met arrays of only one length.
//!
//! The result is made like an array literal, so a chain of operations on points allocates at most its last.

use super::arrays::Opened;
use super::operations::Plan;
use super::{Builder, Built};
use crate::Tags;
use crate::bytecode::{BinaryOp, Comparison};
use crate::jit::ssa::{FloatOp, NodeId, Op, Place, Reason};
use crate::object::ArrayKind;

const LONGEST: u32 = 4;

impl Builder {
    pub(super) fn plan_vectors(
        &self,
        op: BinaryOp,
        values: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Option<Plan<'static>> {
        let len = self.feedback().length().filter(|&len| len <= LONGEST)?;
        let op = match op {
            BinaryOp::Add => FloatOp::Add,
            BinaryOp::Sub => FloatOp::Sub,
            BinaryOp::Mul => FloatOp::Mul,
            _ => FloatOp::Div,
        };
        // Each operand as an array of some kind or as a number of some types, and whether that means floats.
        let forms = |i: usize| match seen[i] {
            Tags::ARRAY => {
                let kinds = self.feedback().arrays().iter();
                let of_numbers = kinds.filter(|kind| kind.item_tags().is_within(Tags::NUMBER));
                Vec::from_iter(of_numbers.map(|kind| (Some(kind), kind == ArrayKind::Floats)))
            }
            tags if tags.is_within(Tags::NUMBER) => vec![(None, tags == Tags::FLOAT)],
            _ => Vec::new(),
        };
        let pairs = forms(0).into_iter().flat_map(|a| forms(1).into_iter().map(move |b| (a, b)));
        let pairs = pairs.filter(|(a, b)| (a.1 || b.1) && a.0.or(b.0).is_some());
        let case = move |it: &mut Builder, kinds: [Option<ArrayKind>; 2]| {
            let [xs, ys] = [
                it.lanes(values[0], kinds[0], seen[0], len)?,
                it.lanes(values[1], kinds[1], seen[1], len)?,
            ];
            let items =
                Vec::from_iter(xs.into_iter().zip(ys).map(|(x, y)| it.add(Op::Float(op), &[x, y])));
            Ok(it.add(Op::NewArray(ArrayKind::Floats), &items))
        };
        let plan = Plan::default().or_each(pairs.map(|(a, b)| [a.0, b.0]), case);
        (!plan.cases.is_empty()).then_some(plan)
    }

    /// An operand's items as floats.
    fn lanes(
        &mut self,
        value: NodeId,
        kind: Option<ArrayKind>,
        seen: Tags,
        len: u32,
    ) -> Built<Vec<NodeId>> {
        let Some(kind) = kind else {
            return Ok(vec![self.expect_float(value, seen)?; len as usize]);
        };
        let Opened { array, items, .. } = self.open_to_read(value, kind)?;
        let length = self.load(Place::ArrayLength, &[array]);
        let matches = self.compare_int(length, Comparison::Eq, len.into());
        let items = self.require(items, matches, Reason::Range)?;
        let lane = |index: u32| {
            let index = self.int(index.into());
            let item = self.load(Place::item(kind), &[items, index]);
            self.add(Op::ToFloat, &[item])
        };
        Ok((0..len).map(lane).collect())
    }
}
