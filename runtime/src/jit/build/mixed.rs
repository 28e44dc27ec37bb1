//! Sums and comparisons of numbers that are sometimes ints and sometimes floats.
//!
//! A table of int distances that starts as `[inf; n]` has both in no order, so a case for each pair of
//! types would be a branch that cannot be predicted. But a float holds a small int exactly, and adds and
//! compares as the int would. So the work is done in floats, and the type is only chosen beside it.

use super::{Builder, Built};
use crate::Tags;
use crate::bytecode::Comparison;
use crate::jit::ssa::{FloatOp, IntOp, NodeId, Op, Place, Reason};
use crate::object::{ArrayKind, mixed};

/// A number that, if it is an int, is at most `bound` in magnitude.
#[derive(Clone, Copy)]
pub(super) struct Small {
    float: NodeId,
    /// Meaningless unless `is_int`.
    int: NodeId,
    is_int: NodeId,
    bound: u64,
}

const EXACT_IN_FLOAT: u64 = 1 << 53;

impl Builder {
    fn bound_of(&self, number: NodeId) -> Option<u64> {
        let is_item = self.graph[number].op == Op::Load(Place::Item(ArrayKind::Mixed));
        let constant = self.graph.as_int(number).map(i64::unsigned_abs);
        let sum = self.sums.get(&number).map(|sum| sum.bound);
        sum.or(constant).or(is_item.then_some(1 << (mixed::INT_BITS - 1)))
    }

    fn small(&mut self, number: NodeId, bound: u64) -> Small {
        self.sums.get(&number).copied().unwrap_or_else(|| Small {
            float: self.add(Op::ToFloat, &[number]),
            int: self.add(Op::Payload, &[number]),
            is_int: self.add(Op::Is(Tags::INT), &[number]),
            bound,
        })
    }

    /// A number as a float.
    pub(super) fn float_of(&mut self, number: NodeId) -> NodeId {
        let known = self.sums.get(&self.graph.unrefined(number)).map(|sum| sum.float);
        known.unwrap_or_else(|| self.add(Op::ToFloat, &[number]))
    }

    /// The bounds of two terms, if their sum is sure to be small.
    pub(super) fn bounds_of_sum(&self, values: [NodeId; 2]) -> Option<[u64; 2]> {
        let bounds = [self.bound_of(values[0])?, self.bound_of(values[1])?];
        (bounds[0].checked_add(bounds[1])? < EXACT_IN_FLOAT).then_some(bounds)
    }

    /// An `Add` or a `Sub`.
    pub(super) fn sum_of_mixed(
        &mut self,
        op: IntOp,
        values: [NodeId; 2],
        bounds: [u64; 2],
    ) -> NodeId {
        let [a, b] = [0, 1].map(|i| self.small(values[i], bounds[i]));
        let float_op = if op == IntOp::Add { FloatOp::Add } else { FloatOp::Sub };
        let float = self.add(Op::Float(float_op), &[a.float, b.float]);
        let int = self.add(Op::Int(op), &[a.int, b.int]);
        let is_int = self.add(Op::And, &[a.is_int, b.is_int]);
        let sum = self.add(Op::Select, &[is_int, int, float]);
        self.sums.insert(sum, Small { float, int, is_int, bound: bounds[0] + bounds[1] });
        sum
    }

    pub(super) fn compare_mixed(&mut self, comparison: Comparison, values: [NodeId; 2]) -> Built {
        let numbers =
            [self.expect(values[0], Tags::NUMBER)?, self.expect(values[1], Tags::NUMBER)?];
        let floats = numbers.map(|number| self.float_of(number));
        // Rounding an int never takes it past a float, so it matters only in a tie, which both would show.
        if !values.iter().all(|&it| self.bound_of(it).is_some_and(|bound| bound < EXACT_IN_FLOAT)) {
            let is_doubtful = self.add(Op::MayBeRounded, &floats[1..]);
            let is_sure = self.add(Op::Not, &[is_doubtful]);
            self.check(is_sure, Reason::Range)?;
        }
        Ok(self.add(Op::CompareFloats(comparison), &floats))
    }
}
