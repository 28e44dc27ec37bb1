//! Inline arithmetic.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::{BinaryOp, Comparison, UnaryOp};
use crate::jit::helpers;
use crate::jit::ssa::{FloatOp, IntOp, NodeId, Op, Reason};
use crate::ops::{Rounding, arithmetic};
use crate::{Tag, Tags};

impl Builder {
    pub(super) fn int_op(&mut self, op: IntOp, a: NodeId, b: i64) -> NodeId {
        let b = self.int(b);
        self.add(Op::Int(op), &[a, b])
    }

    pub(super) fn compare_int(&mut self, a: NodeId, comparison: Comparison, b: i64) -> NodeId {
        let b = self.int(b);
        self.add(Op::CompareInts(comparison), &[a, b])
    }

    /// Whether `-limit <= int < limit`.
    pub(super) fn is_small(&mut self, int: NodeId, limit: i64) -> NodeId {
        let (shifted, span) = (self.int_op(IntOp::Add, int, limit), self.int(2 * limit));
        self.add(Op::Below, &[shifted, span])
    }

    /// Checks that `value` is a number, and gives it as a float. It must be of the types `seen`, unless it
    /// is as cheap to take either.
    pub(super) fn expect_float(&mut self, value: NodeId, seen: Tags) -> Built {
        let is_either = self.is_mixed(value) || !seen.overlaps(Tags::NUMBER);
        let number =
            self.expect(value, if is_either { Tags::NUMBER } else { seen & Tags::NUMBER })?;
        Ok(self.add(Op::ToFloat, &[number]))
    }

    pub(super) fn pure(
        &mut self,
        name: &str,
        function: *const (),
        inputs: &[NodeId],
        result: Tag,
    ) -> NodeId {
        self.graph.names.insert(function as u64, name.into());
        self.add(Op::Pure { function: function as u64, result }, inputs)
    }

    /// The two cases of something on numbers: `ints` if all of them are ints, and else `floats`.
    pub(super) fn plan_numeric<'a, const N: usize>(
        &self,
        values: [NodeId; N],
        seen: [Tags; N],
        ints: impl Fn(&mut Builder, [NodeId; N]) -> Built + 'a,
        floats: impl Fn(&mut Builder, [NodeId; N]) -> Built + 'a,
    ) -> Plan<'a> {
        let all_ints = seen.iter().all(|tags| tags.contains(Tag::Int));
        let any_float = seen.iter().any(|tags| tags.contains(Tag::Float))
            && seen.iter().all(|it| it.overlaps(Tags::NUMBER));
        let float_case = move |builder: &mut Builder| {
            if !(0..N)
                .any(|i| seen[i] & Tags::NUMBER == Tags::FLOAT && !builder.is_mixed(values[i]))
            {
                let mut has_float = builder.graph.bool(false);
                for (value, seen) in values.into_iter().zip(seen) {
                    if seen.contains(Tag::Float) || builder.is_mixed(value) {
                        let is_float = builder.add(Op::Is(Tags::FLOAT), &[value]);
                        has_float = builder.add(Op::Or, &[has_float, is_float]);
                    }
                }
                builder.check(has_float, Reason::Type)?;
            }
            let mut converted = values;
            for (value, seen) in converted.iter_mut().zip(seen) {
                *value = builder.expect_float(*value, seen)?;
            }
            floats(builder, converted)
        };
        let int_case = move |builder: &mut Builder| {
            let checked = builder.expect_ints(values)?;
            ints(builder, checked)
        };
        let all_seen = seen.into_iter().fold(Tags::NONE, Tags::or);
        Plan::default()
            .or_if(any_float, float_case)
            .or_if(all_ints, int_case)
            .covering(all_seen, Tags::NUMBER)
    }

    pub(super) fn expect_ints<const N: usize>(
        &mut self,
        mut values: [NodeId; N],
    ) -> Built<[NodeId; N]> {
        for value in &mut values {
            *value = self.expect(*value, Tags::INT)?;
        }
        Ok(values)
    }

    pub(super) fn negate(&mut self, int: NodeId) -> Built {
        let zero = self.int(0);
        self.checked(IntOp::Sub, zero, int)
    }

    pub(super) fn plan_unary(&self, op: UnaryOp, x: NodeId, seen: Tags) -> Plan<'static> {
        match op {
            UnaryOp::Neg => {
                let of_floats =
                    |it: &mut Builder, x: [_; 1]| Ok(it.add(Op::Float(FloatOp::Neg), &x));
                let real = |seen| self.plan_numeric([x], seen, |it, [x]| it.negate(x), of_floats);
                self.plan_with_complex([x], [seen], |it, [z]| Ok(it.complex_negative(z)), real)
            }
            UnaryOp::RoundToF32 => Plan::just(move |it| {
                it.expect(x, Tags::FLOAT).map(|x| it.add(Op::Float(FloatOp::RoundToF32), &[x]))
            })
            .covering(seen, Tags::FLOAT),
            UnaryOp::BitNot if seen == Tags::BOOL => {
                Plan::just(move |it| it.expect(x, Tags::BOOL).map(|x| it.add(Op::Not, &[x])))
            }
            UnaryOp::BitNot => {
                Plan::just(move |it| it.expect(x, Tags::INT).map(|x| it.int_op(IntOp::Xor, x, -1)))
                    .covering(seen, Tags::INT)
            }
        }
    }

    pub(super) fn plan_binary(
        &self,
        op: BinaryOp,
        values: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Plan<'static> {
        let real = |seen| self.plan_real(op, values, seen);
        if !self.is_inline_for_complex(op, values[1]) {
            return real(seen);
        }
        let complex = move |it: &mut Builder, parts| Ok(it.complex_binary(op, parts, values[1]));
        self.plan_with_complex(values, seen, complex, real)
    }

    fn plan_real(&self, op: BinaryOp, values: [NodeId; 2], seen: [Tags; 2]) -> Plan<'static> {
        if let Some(plan) = self.plan_vectors(op, values, seen) {
            return plan;
        }
        let both = seen[0] | seen[1];
        let bits =
            |op: IntOp| Plan::just(move |it| it.bitwise(op, values)).covering(both, Tags::INT);
        let arithmetic = |int: IntOp, float: FloatOp| {
            self.plan_mixed(float, values, seen).unwrap_or_else(|| {
                self.plan_numeric(
                    values,
                    seen,
                    move |it, [a, b]| it.checked(int, a, b),
                    move |it, ab| Ok(it.add(Op::Float(float), &ab)),
                )
            })
        };
        let wrapping = |int: IntOp, float: FloatOp| {
            self.plan_numeric(
                values,
                seen,
                move |it, ab| Ok(it.add(Op::Int(int), &ab)),
                move |it, ab| Ok(it.add(Op::Float(float), &ab)),
            )
        };
        let of_ints = |op: IntOp| {
            Plan::just(move |it| it.expect_ints(values).and_then(|[a, b]| it.divide(op, a, b)))
                .covering(both, Tags::INT)
        };
        let division = |int: IntOp, name: &'static str, float: extern "C" fn(f64, f64) -> f64| {
            let floats = move |it: &mut Builder, ab: [NodeId; 2]| {
                it.cases(
                    if int == IntOp::Rem { &[false] } else { &[true, false] },
                    |it, &is_inline| {
                        if is_inline {
                            return it.divide_floats(int, ab);
                        } else if int != IntOp::Rem {
                            it.rarely();
                        }
                        Ok(it.pure(name, float as _, &ab, Tag::Float))
                    },
                )
            };
            self.plan_numeric(values, seen, move |it, [a, b]| it.divide(int, a, b), floats)
        };
        match op {
            BinaryOp::Add if both == Tags::STR => Plan::just(move |it| {
                let strings = [it.expect(values[0], Tags::STR)?, it.expect(values[1], Tags::STR)?];
                Ok(it.call_native(&helpers::JOIN, &strings))
            }),
            BinaryOp::Add => arithmetic(IntOp::Add, FloatOp::Add),
            BinaryOp::Sub => arithmetic(IntOp::Sub, FloatOp::Sub),
            BinaryOp::Mul => arithmetic(IntOp::Mul, FloatOp::Mul),
            BinaryOp::Div => Plan::just(move |it| {
                let floats =
                    [it.expect_float(values[0], seen[0])?, it.expect_float(values[1], seen[1])?];
                Ok(it.add(Op::Float(FloatOp::Div), &floats))
            })
            .covering(both, Tags::NUMBER),
            BinaryOp::FloorDiv => division(IntOp::FloorDiv, "floor_div", arithmetic::floor_div),
            BinaryOp::Mod => division(IntOp::Mod, "modulo", arithmetic::modulo),
            BinaryOp::Quot => self.plan_numeric(
                values,
                seen,
                |it, [a, b]| it.divide(IntOp::Quot, a, b),
                |it, ab| Ok(it.add(Op::Float(FloatOp::Div), &ab)),
            ),
            BinaryOp::Rem => division(IntOp::Rem, "fmod", arithmetic::truncated_remainder),
            BinaryOp::ExactDiv => Plan::just(move |it| {
                let [a, b] = it.expect_ints(values)?;
                let quotient = it.divide(IntOp::FloorDiv, a, b)?;
                let product = it.add(Op::Int(IntOp::Mul), &[quotient, b]);
                let is_exact = it.add(Op::CompareInts(Comparison::Eq), &[product, a]);
                it.check(is_exact, Reason::Range).map(|_| quotient)
            })
            .covering(both, Tags::INT),
            BinaryOp::UnsignedQuot => of_ints(IntOp::UnsignedDiv),
            BinaryOp::UnsignedRem => of_ints(IntOp::UnsignedMod),
            BinaryOp::WrappingAdd => wrapping(IntOp::Add, FloatOp::Add),
            BinaryOp::WrappingSub => wrapping(IntOp::Sub, FloatOp::Sub),
            BinaryOp::WrappingMul => wrapping(IntOp::Mul, FloatOp::Mul),
            BinaryOp::Pow => self.plan_power(values, seen),
            BinaryOp::MatMul => Plan::default(),
            BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor if both == Tags::BOOL => {
                Plan::just(move |it| it.logical(op, values))
            }
            BinaryOp::BitAnd => bits(IntOp::And),
            BinaryOp::BitOr => bits(IntOp::Or),
            BinaryOp::BitXor => bits(IntOp::Xor),
            BinaryOp::Shl => bits(IntOp::Shl),
            BinaryOp::Shr => bits(IntOp::Shr),
            BinaryOp::UShr => bits(IntOp::UShr),
        }
    }

    fn logical(&mut self, op: BinaryOp, [a, b]: [NodeId; 2]) -> Built {
        let bools = [self.expect(a, Tags::BOOL)?, self.expect(b, Tags::BOOL)?];
        Ok(match op {
            BinaryOp::BitAnd => self.add(Op::And, &bools),
            BinaryOp::BitOr => self.add(Op::Or, &bools),
            _ => {
                let same = self.add(Op::Same, &bools);
                self.add(Op::Not, &[same])
            }
        })
    }

    fn bitwise(&mut self, op: IntOp, values: [NodeId; 2]) -> Built {
        let [a, mut b] = self.expect_ints(values)?;
        if matches!(op, IntOp::Shl | IntOp::Shr | IntOp::UShr) {
            let width = self.int(64);
            let in_range = self.add(Op::Below, &[b, width]);
            b = self.require(b, in_range, Reason::Range)?;
        }
        Ok(self.add(Op::Int(op), &[a, b]))
    }

    /// A positive divisor rules out both errors, and makes rounding down cheap.
    fn divide(&mut self, op: IntOp, a: NodeId, b: NodeId) -> Built {
        let positive = self.compare_int(b, Comparison::Gt, 0);
        let b = self.require(b, positive, Reason::Range)?;
        Ok(self.add(Op::Int(op), &[a, b]))
    }

    fn plan_power(&self, [base, exponent]: [NodeId; 2], seen: [Tags; 2]) -> Plan<'static> {
        let (of_int, of_float) = (seen[0].contains(Tag::Int), seen[0].contains(Tag::Float));
        if let Some(power @ 2..=4) = self.graph.as_int(exponent) {
            let products = move |x, multiply: &mut dyn FnMut(NodeId, NodeId) -> Built| {
                let square = multiply(x, x)?;
                if power == 2 {
                    Ok(square)
                } else {
                    multiply(square, if power == 3 { x } else { square })
                }
            };
            return self.plan_numeric(
                [base],
                [seen[0]],
                move |it, [x]| products(x, &mut |a, b| it.checked(IntOp::Mul, a, b)),
                move |it, [x]| {
                    products(x, &mut |a, b| Ok(it.add(Op::Float(FloatOp::Mul), &[a, b])))
                },
            );
        }
        let to_int = seen[1].contains(Tag::Int);
        Plan::default()
            .or_if(to_int && of_int, move |it| it.int_power(base, exponent))
            .or_if(seen[1].contains(Tag::Float) && (of_int || of_float), move |it| {
                let floats = [it.expect_float(base, seen[0])?, it.expect(exponent, Tags::FLOAT)?];
                Ok(it.pure("pow", arithmetic::pow as _, &floats, Tag::Float))
            })
            .or_if(to_int && of_float, move |it| {
                let inputs = [it.expect(base, Tags::FLOAT)?, it.expect(exponent, Tags::INT)?];
                Ok(it.pure("pow_by_int", arithmetic::pow_by_int as _, &inputs, Tag::Float))
            })
            .covering(seen[0] | seen[1], Tags::NUMBER)
    }

    fn int_power(&mut self, base: NodeId, exponent: NodeId) -> Built {
        let [base, exponent] = self.expect_ints([base, exponent])?;
        let (one, constant) = (self.int(1), self.graph.as_int(base));
        let limit = self.int(if constant == Some(2) { 63 } else { i64::MAX });
        let in_range = self.add(Op::Below, &[exponent, limit]);
        let exponent = self.require(exponent, in_range, Reason::Range)?;
        match constant {
            Some(2) => Ok(self.add(Op::Int(IntOp::Shl), &[one, exponent])),
            Some(-1) => {
                let parity = self.int_op(IntOp::And, exponent, 1);
                let twice = self.int_op(IntOp::Shl, parity, 1);
                Ok(self.add(Op::Int(IntOp::Sub), &[one, twice]))
            }
            _ => {
                let power =
                    self.pure("int_power", helpers::int_power as _, &[base, exponent], Tag::Int);
                let fits = self.compare_int(power, Comparison::Ne, i64::MIN);
                self.check(fits, Reason::Overflow).map(|_| power)
            }
        }
    }

    /// `FloorDiv` or `Mod` of floats. The rounded quotient's floor is right, or one too large and leaves a
    /// negative remainder. So a fused multiply-add both checks it and gives the remainder, rounded once.
    fn divide_floats(&mut self, op: IntOp, [a, b]: [NodeId; 2]) -> Built {
        let quotient = self.add(Op::Float(FloatOp::Div), &[a, b]);
        let floor = self.add(Op::Float(FloatOp::Round(Rounding::Floor)), &[quotient]);
        let (minus, magnitude) = (
            self.add(Op::Float(FloatOp::Neg), &[floor]),
            self.add(Op::Float(FloatOp::Abs), &[floor]),
        );
        let remainder = self.add(Op::Float(FloatOp::Fma), &[minus, b, a]);
        let (zero, limit) = (self.float(0.0), self.float(1e15));
        for (x, comparison, y) in [
            (b, Comparison::Gt, zero),
            (magnitude, Comparison::Lt, limit),
            (remainder, Comparison::Ge, zero),
        ] {
            let holds = self.add(Op::CompareFloats(comparison), &[x, y]);
            self.check(holds, Reason::Range)?;
        }
        Ok(if op == IntOp::Mod { remainder } else { floor })
    }
}
