//! Arithmetic and comparison on the items of mixed arrays.
//!
//! A table of int distances that starts as `[inf; n]` has ints and floats in no order, so a case for each
//! pair of types would be a branch that cannot be predicted. But a float holds a small int exactly, and
//! computes as the int would. So the work is done in floats, and whether the result is an int is worked out
//! beside it, as one more [`Op::Mixed`]. Where nothing asks, that part is dead code.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::jit::ssa::{FloatOp, NodeId, Op, Reason};
use crate::{Array, Tag, Tags};

/// The inputs and the bound of an [`Op::Mixed`].
#[derive(Clone, Copy)]
pub(super) struct Parts {
    pub is_int: NodeId,
    pub float: NodeId,
    bits: u8,
}

impl Builder {
    pub(super) fn is_mixed(&self, value: NodeId) -> bool {
        matches!(self.graph[value].op, Op::Mixed { .. })
    }

    /// How many bits its magnitude has at most, if it is an int.
    fn int_bits(&self, number: NodeId) -> Option<u8> {
        match self.graph[number].op {
            Op::Mixed { bits } => Some(bits),
            _ if self.tags(number) == Tags::FLOAT => Some(0),
            _ => Some(64 - self.graph.as_int(number)?.unsigned_abs().leading_zeros() as u8),
        }
    }

    /// Checks that `number` is a float, or an int that is small enough for an array or within `most` bits.
    pub(super) fn parts_of(&mut self, number: NodeId, most: u8) -> Built<Parts> {
        let (is_int, float) =
            (self.add(Op::Is(Tags::INT), &[number]), self.add(Op::ToFloat, &[number]));
        match self.int_bits(number).filter(|&bits| bits <= most) {
            Some(bits) => Ok(Parts { is_int, float, bits }),
            None => self.small(is_int, float, true),
        }
    }

    /// A float that was rounded fails this check too, since rounding takes none below a power of two.
    fn small(&mut self, is_int: NodeId, float: NodeId, signed: bool) -> Built<Parts> {
        let fits = self.add(Op::FitsMixed { signed }, &[is_int, float]);
        let float = self.require(float, fits, Reason::Range)?;
        Ok(Parts { is_int, float, bits: Array::MIXED_INT_BITS })
    }

    /// `Add`, `Sub`, `Mul`, `Min` or `Max` with no branch, if an operand is mixed and the result may be an int.
    pub(super) fn plan_mixed(
        &self,
        op: FloatOp,
        values: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Option<Plan<'static>> {
        let is_positive = |&it: &NodeId| self.graph.as_int(it).is_some_and(|int| int > 0);
        // The ints 0 and -1 give 0, where floats give -0.0. So a product of ints is taken to have no sign.
        let may_be_minus_zero = op == FloatOp::Mul && !values.iter().any(is_positive);
        let bits_of_result = move |a: u8, b: u8| match op {
            FloatOp::Min | FloatOp::Max => a.max(b),
            FloatOp::Mul => a + b,
            _ => a.max(b) + 1,
        };
        let bits = self.int_bits(values[0]).zip(self.int_bits(values[1]));
        let is_free = bits.is_some_and(|(a, b)| bits_of_result(a, b) <= Op::MOST_MIXED_BITS);
        let is_wanted = values.iter().any(|&value| self.is_mixed(value))
            && (0..2).all(|i| self.is_mixed(values[i]) || seen[i] == Tags::INT)
            && ((is_free && !may_be_minus_zero) || seen.iter().all(|it| it.contains(Tag::Int)))
            && !self.feedback().unpredictable.get();

        let case = move |it: &mut Builder| {
            let mut operand = |value| {
                let number = if it.is_mixed(value) { value } else { it.expect(value, Tags::INT)? };
                it.parts_of(number, Op::MOST_MIXED_BITS)
            };
            let (a, b) = (operand(values[0])?, operand(values[1])?);
            let is_int = it.add(Op::And, &[a.is_int, b.is_int]);
            let (float, bits) =
                (it.add(Op::Float(op), &[a.float, b.float]), bits_of_result(a.bits, b.bits));
            let Parts { is_int, float, bits } =
                match may_be_minus_zero || bits > Op::MOST_MIXED_BITS {
                    true => it.small(is_int, float, !may_be_minus_zero)?,
                    false => Parts { is_int, float, bits },
                };
            Ok(it.add(Op::Mixed { bits }, &[is_int, float]))
        };
        is_wanted.then(|| Plan::just(case))
    }

    /// A comparison of numbers as floats, if a case for each pair of types would be worse.
    pub(super) fn plan_compare_mixed(
        &self,
        comparison: Comparison,
        values: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Option<Plan<'static>> {
        let is_wanted = (seen == [Tags::NUMBER; 2] || values.iter().any(|&it| self.is_mixed(it)))
            && seen.iter().all(|tags| !tags.is_empty() && tags.is_within(Tags::NUMBER))
            && !self.feedback().unpredictable.get();
        let case = move |it: &mut Builder| {
            let is_exact = |it: &Builder, i: usize| {
                seen[i] == Tags::FLOAT || it.int_bits(values[i]).is_some_and(|bits| bits <= 53)
            };
            let floats =
                [it.expect_float(values[0], seen[0])?, it.expect_float(values[1], seen[1])?];
            // Rounding an int never takes it past a float, so it matters only in a tie, which both would show.
            if let Some(inexact) = (0..2).find(|&i| !is_exact(it, i)) {
                let is_doubtful = it.add(Op::MayBeRounded, &[floats[inexact]]);
                let is_sure = it.add(Op::Not, &[is_doubtful]);
                it.check(is_sure, Reason::Range)?;
            }
            Ok(it.add(Op::CompareFloats(comparison), &floats))
        };
        is_wanted.then(|| Plan::just(case))
    }
}
