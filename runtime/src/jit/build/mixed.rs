//! Sums, multiples and comparisons of numbers that are sometimes ints and sometimes floats.
//!
//! A table of int distances that starts as `[inf; n]` has both in no order, so a case for each pair of
//! types would be a branch that cannot be predicted. But a float holds a small int exactly, and adds and
//! compares as the int would. So the work is done in floats, and the type is only chosen beside it.

use super::{Builder, Built};
use crate::Tags;
use crate::bytecode::{BinaryOp, Comparison};
use crate::jit::ssa::{FloatOp, IntOp, NodeId, Op, Place, Reason};
use crate::object::{ArrayKind, mixed};

/// A number that, if it is an int, a float holds exactly.
#[derive(Clone, Copy)]
pub(super) struct Small {
    float: NodeId,
    /// Meaningless unless `is_int`.
    int: NodeId,
    is_int: NodeId,
}

/// Every int of at most this magnitude is a float too.
pub(super) const EXACT_IN_FLOAT: u64 = 1 << 53;

impl Builder {
    pub(super) fn is_mixed_item(&self, value: NodeId) -> bool {
        self.graph[value].op == Op::Load(Place::Item(ArrayKind::Mixed))
    }

    /// Whether its value as a float is to be had with no branch.
    pub(super) fn is_mixed(&self, value: NodeId) -> bool {
        self.tags(value) == Tags::NUMBER
            && (self.is_mixed_item(value) || self.sums.contains_key(&value))
    }

    /// The types to compile `+ - * /` for. A mixed operand that has had one type so far may as well have
    /// the other, if the work is done in floats anyway.
    pub(super) fn without_needless_guards(
        &self,
        op: BinaryOp,
        values: [NodeId; 2],
        mut seen: [Tags; 2],
    ) -> [Tags; 2] {
        if !matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Div) {
            return seen;
        }
        let is_sum = seen.contains(&Tags::FLOAT) && self.bound_of_sum(op, values).is_some();
        for (this, other) in [(1, 0), (0, 1)] {
            let is_in_floats = is_sum || op == BinaryOp::Div || seen[other] == Tags::FLOAT;
            if is_in_floats && self.is_mixed(values[this]) {
                seen[this] = Tags::NUMBER;
            }
        }
        seen
    }

    /// If `value` is one of the sums: whether it is a float, and the float.
    pub(super) fn sum_as_float(&mut self, value: NodeId) -> Option<(NodeId, NodeId)> {
        let (sum, _) = *self.sums.get(&value)?;
        Some((self.add(Op::Not, &[sum.is_int]), sum.float))
    }

    /// The greatest magnitude that it can have as an int.
    fn bound_of(&self, number: NodeId) -> Option<u64> {
        let is_item = self.is_mixed_item(number);
        let constant = self.graph.as_int(number).map(i64::unsigned_abs);
        let sum = self.sums.get(&number).map(|&(_, bound)| bound);
        sum.or(constant).or(is_item.then_some(mixed::INT_SIGN))
    }

    fn small(&mut self, number: NodeId) -> Small {
        self.sums.get(&number).map(|&(sum, _)| sum).unwrap_or_else(|| Small {
            float: self.add(Op::ToFloat, &[number]),
            int: self.add(Op::Payload, &[number]),
            is_int: self.add(Op::Is(Tags::INT), &[number]),
        })
    }

    /// A number as a float.
    pub(super) fn float_of(&mut self, number: NodeId) -> NodeId {
        let known = self.sums.get(&self.graph.unrefined(number)).map(|(sum, _)| sum.float);
        known.unwrap_or_else(|| self.add(Op::ToFloat, &[number]))
    }

    /// A bound on the result of `op` on ints, if floats are sure to give the same. A product must be by a
    /// positive constant, or its zero could have a sign.
    pub(super) fn bound_of_sum(&self, op: BinaryOp, values: [NodeId; 2]) -> Option<u64> {
        let [a, b] = [self.bound_of(values[0])?, self.bound_of(values[1])?];
        let is_positive = |&it: &NodeId| self.graph.as_int(it).is_some_and(|int| int > 0);
        let bound = match op {
            BinaryOp::Add | BinaryOp::Sub => a.checked_add(b),
            BinaryOp::Mul if values.iter().any(is_positive) => a.checked_mul(b),
            _ => None,
        };
        bound.filter(|&bound| bound < EXACT_IN_FLOAT)
    }

    pub(super) fn sum_of_mixed(
        &mut self,
        (int_op, float_op): (IntOp, FloatOp),
        values: [NodeId; 2],
        bound: u64,
    ) -> NodeId {
        let [a, b] = values.map(|value| self.small(value));
        let float = self.add(Op::Float(float_op), &[a.float, b.float]);
        let int = self.add(Op::Int(int_op), &[a.int, b.int]);
        let is_int = self.add(Op::And, &[a.is_int, b.is_int]);
        let sum = self.add(Op::Select, &[is_int, int, float]);
        self.sums.insert(sum, (Small { float, int, is_int }, bound));
        sum
    }

    pub(super) fn are_compared_as_floats(&self, values: [NodeId; 2], seen: [Tags; 2]) -> bool {
        seen == [Tags::NUMBER; 2]
            || (seen.contains(&Tags::NUMBER) && values.iter().all(|&it| self.is_exact_as_float(it)))
    }

    fn is_exact_as_float(&self, number: NodeId) -> bool {
        self.tags(number) == Tags::FLOAT
            || self.bound_of(number).is_some_and(|bound| bound < EXACT_IN_FLOAT)
    }

    pub(super) fn compare_mixed(&mut self, comparison: Comparison, values: [NodeId; 2]) -> Built {
        let numbers =
            [self.expect(values[0], Tags::NUMBER)?, self.expect(values[1], Tags::NUMBER)?];
        let floats = numbers.map(|number| self.float_of(number));
        // Rounding an int never takes it past a float, so it matters only in a tie, which both would show.
        if !values.iter().all(|&it| self.is_exact_as_float(it)) {
            let is_doubtful = self.add(Op::MayBeRounded, &floats[1..]);
            let is_sure = self.add(Op::Not, &[is_doubtful]);
            self.check(is_sure, Reason::Range)?;
        }
        Ok(self.add(Op::CompareFloats(comparison), &floats))
    }
}
