//! Inline code for complex numbers: the formulas of [`ops::complex`](crate::ops::complex), step for step.
//!
//! Each result is a new record, which the optimiser removes unless it is stored or passed on.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::{BinaryOp, Comparison};
use crate::heap::Kind;
use crate::jit::ssa::{FloatOp, NodeId, Op, Place, Reason};
use crate::ops::complex::{self, SAFE_EXPONENT, SAFE_SQUARES, SCALES};
use crate::{Complex, Tag, Tags};

/// The real part and the imaginary one.
pub(super) type Parts = [NodeId; 2];

impl Builder {
    pub(super) fn new_complex(&mut self, [re, im]: Parts) -> NodeId {
        let link = self.nil();
        self.add(Op::New(Kind::Complex), &[link, re, im])
    }

    pub(super) fn expect_complex(&mut self, value: NodeId) -> Built<Parts> {
        let complex = self.expect(value, Tags::COMPLEX)?;
        Ok([Complex::REAL, Complex::IMAGINARY]
            .map(|slot| self.load(Place::Frozen { slot, tags: Tags::FLOAT }, &[complex])))
    }

    fn expect_real(&mut self, value: NodeId, seen: Tags) -> Built<Parts> {
        Ok([self.expect_float(value, seen)?, self.float(0.0)])
    }

    /// The parts of a number that there is no feedback on, which may be a real one.
    pub(super) fn promote(&mut self, value: NodeId) -> Built<Parts> {
        let complex = self.cases(&[true, false], |it, &is_complex| match is_complex {
            true => it.expect(value, Tags::COMPLEX),
            false => it.expect_real(value, Tags::NUMBER).map(|parts| it.new_complex(parts)),
        })?;
        self.expect_complex(complex)
    }

    /// Puts `case` before the cases for real numbers, once for each way in which the operands have included
    /// a complex one. `real` plans for the types that are left.
    pub(super) fn plan_with_complex<'a, const N: usize>(
        &self,
        values: [NodeId; N],
        seen: [Tags; N],
        case: impl Fn(&mut Builder, [Parts; N]) -> Built + Copy + 'a,
        real: impl FnOnce([Tags; N]) -> Plan<'a>,
    ) -> Plan<'a> {
        let others = seen.map(|tags| tags - Tags::COMPLEX);
        if others == seen {
            return real(seen);
        }
        // Each bit of a way says whether one operand is complex.
        let is_complex = |way: usize, i: usize| way >> i & 1 == 1;
        let has_been_seen = |&way: &usize| {
            (0..N).all(|i| {
                seen[i].overlaps(if is_complex(way, i) { Tags::COMPLEX } else { Tags::NUMBER })
            })
        };
        let build = move |it: &mut Builder, way: usize| {
            let mut operands = [[values[0]; 2]; N];
            for (i, parts) in operands.iter_mut().enumerate() {
                *parts = match is_complex(way, i) {
                    true => it.expect_complex(values[i])?,
                    false => it.expect_real(values[i], seen[i])?,
                };
            }
            case(it, operands)
        };
        let plan = Plan::default().or_each((1..1 << N).rev().filter(has_been_seen), build);
        let all_seen = others.into_iter().fold(Tags::NONE, Tags::or);
        match others.iter().any(|tags| tags.is_empty()) {
            true => plan.covering(all_seen, Tags::NUMBER),
            false => plan.then(real(others)),
        }
    }

    /// Whether [`complex_binary`](Self::complex_binary) has the operation.
    pub(super) fn is_inline_for_complex(&self, op: BinaryOp, right: NodeId) -> bool {
        use BinaryOp::*;
        matches!((op, self.graph.as_int(right)), (Add | Sub | Mul | Div, _) | (Pow, Some(2..=4)))
    }

    pub(super) fn complex_binary(
        &mut self,
        op: BinaryOp,
        [a, b]: [Parts; 2],
        right: NodeId,
    ) -> NodeId {
        let parts = match op {
            BinaryOp::Add => [0, 1].map(|i| self.float_op(FloatOp::Add, [a[i], b[i]])),
            BinaryOp::Sub => [0, 1].map(|i| self.float_op(FloatOp::Sub, [a[i], b[i]])),
            BinaryOp::Mul => self.complex_product(a, b),
            BinaryOp::Div => self.complex_quotient(a, b),
            _ => {
                let square = self.complex_product(a, a);
                match self.graph.as_int(right) {
                    Some(2) => square,
                    Some(3) => self.complex_product(square, a),
                    _ => self.complex_product(square, square),
                }
            }
        };
        self.new_complex(parts)
    }

    fn float_op<const N: usize>(&mut self, op: FloatOp, inputs: [NodeId; N]) -> NodeId {
        self.add(Op::Float(op), &inputs)
    }

    fn complex_product(&mut self, [a, b]: Parts, [c, d]: Parts) -> Parts {
        let [ac, bd, ad, bc] =
            [[a, c], [b, d], [a, d], [c, b]].map(|pair| self.float_op(FloatOp::Mul, pair));
        [self.float_op(FloatOp::Sub, [ac, bd]), self.float_op(FloatOp::Add, [ad, bc])]
    }

    fn complex_quotient(&mut self, [a, b]: Parts, divisor @ [c, d]: Parts) -> Parts {
        let sizes = divisor.map(|part| self.float_op(FloatOp::Abs, [part]));
        let is_mostly_real = self.add(Op::CompareFloats(Comparison::Ge), &sizes);
        let choose = |it: &mut Builder, [x, y]: Parts| it.add(Op::Select, &[is_mostly_real, x, y]);
        let (large, small) = (choose(self, [c, d]), choose(self, [d, c]));

        let (zero, ratio) = (self.float(0.0), self.float_op(FloatOp::Div, [small, large]));
        let is_zero = self.add(Op::CompareFloats(Comparison::Eq), &[large, zero]);
        let ratio = self.add(Op::Select, &[is_zero, small, ratio]);
        let [a_part, b_part, small_part] =
            [a, b, small].map(|x| self.float_op(FloatOp::Mul, [x, ratio]));
        let denominator = self.float_op(FloatOp::Add, [large, small_part]);

        let re = [[a, b_part], [b, a_part]].map(|pair| self.float_op(FloatOp::Add, pair));
        let im = [[b, a_part], [b_part, a]].map(|pair| self.float_op(FloatOp::Sub, pair));
        [re, im].map(|choices| {
            let numerator = choose(self, choices);
            self.float_op(FloatOp::Div, [numerator, denominator])
        })
    }

    pub(super) fn complex_negative(&mut self, parts: Parts) -> NodeId {
        let parts = parts.map(|part| self.float_op(FloatOp::Neg, [part]));
        self.new_complex(parts)
    }

    pub(super) fn conjugate(&mut self, [re, im]: Parts) -> NodeId {
        let im = self.float_op(FloatOp::Neg, [im]);
        self.new_complex([re, im])
    }

    /// `comparison` is `Eq` or `Ne`.
    pub(super) fn compare_complex(&mut self, comparison: Comparison, [a, b]: [Parts; 2]) -> NodeId {
        let parts = [0, 1].map(|i| self.add(Op::CompareFloats(comparison), &[a[i], b[i]]));
        self.add(if comparison == Comparison::Eq { Op::And } else { Op::Or }, &parts)
    }

    fn check_float(&mut self, x: NodeId, comparison: Comparison, bound: f64) -> Built {
        let holds = self.compare_float(x, comparison, bound);
        self.check(holds, Reason::Range)
    }

    fn compare_float(&mut self, x: NodeId, comparison: Comparison, bound: f64) -> NodeId {
        let bound = self.float(bound);
        self.add(Op::CompareFloats(comparison), &[x, bound])
    }

    fn sum_of_squares(&mut self, parts: Parts) -> NodeId {
        let squares = parts.map(|part| self.float_op(FloatOp::Mul, [part, part]));
        self.float_op(FloatOp::Add, squares)
    }

    /// Neither case calls anything, which would put a loop's floats on the stack.
    pub(super) fn modulus(&mut self, parts: Parts) -> Built {
        let sum = self.sum_of_squares(parts);
        self.cases(&[true, false], |it, &is_plain| {
            if is_plain {
                it.check_float(sum, Comparison::Ge, SAFE_SQUARES[0])?;
                it.check_float(sum, Comparison::Le, SAFE_SQUARES[1])?;
                return Ok(it.float_op(FloatOp::Sqrt, [sum]));
            }
            it.rarely();
            let (is_small, [down, up]) =
                (it.compare_float(sum, Comparison::Lt, 1.0), SCALES.map(|scale| it.float(scale)));
            let scale = it.add(Op::Select, &[is_small, up, down]);
            let scaled = parts.map(|part| it.float_op(FloatOp::Mul, [part, scale]));
            let sum = it.sum_of_squares(scaled);
            let root = it.float_op(FloatOp::Sqrt, [sum]);
            let modulus = it.float_op(FloatOp::Div, [root, scale]);
            Ok(parts.into_iter().fold(modulus, |otherwise, part| {
                let size = it.float_op(FloatOp::Abs, [part]);
                let is_infinite = it.compare_float(size, Comparison::Eq, f64::INFINITY);
                it.add(Op::Select, &[is_infinite, size, otherwise])
            }))
        })
    }

    pub(super) fn complex_exp(&mut self, parts @ [re, im]: Parts) -> Built {
        let sizes = parts.map(|part| self.float_op(FloatOp::Abs, [part]));
        self.check_float(sizes[0], Comparison::Lt, SAFE_EXPONENT)?;
        self.check_float(sizes[1], Comparison::Le, f64::MAX)?;
        let modulus = self.pure("exp", complex::real_exp as _, &[re], Tag::Float);
        let parts =
            [("cos", complex::cos as *const ()), ("sin", complex::sin as _)].map(|(name, f)| {
                let factor = self.pure(name, f, &[im], Tag::Float);
                self.float_op(FloatOp::Mul, [modulus, factor])
            });
        Ok(self.new_complex(parts))
    }

    /// Adds the case of a complex number to a plan for reading the field `name`.
    pub(super) fn or_complex_field<'a>(
        plan: Plan<'a>,
        name: &str,
        object: NodeId,
        seen: Tags,
    ) -> Plan<'a> {
        let part = Complex::FIELDS.into_iter().position(|field| field == name);
        plan.or_each(part.filter(|_| seen.contains(Tag::Complex)), move |it, part| {
            Ok(it.expect_complex(object)?[part])
        })
    }
}
