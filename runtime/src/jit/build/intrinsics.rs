//! Inline code for the common cases of built-ins, as [`Intrinsic`] defines them.

use super::complex::Parts;
use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::jit::ssa::{FloatOp, IntOp, NodeId, Op, Place, Reason};
use crate::object::ArrayKind;
use crate::ops::{Intrinsic, Rounding, complex};
use crate::{Random, Tag, Tags};

/// The rest of a case, once its arguments are floats.
type OnFloats<'a> = Box<dyn Fn(&mut Builder, &[NodeId]) -> NodeId + 'a>;

impl Builder {
    /// `name` is the built-in's. `arguments` has no omitted ones at its end.
    pub(super) fn plan_intrinsic<'a>(
        &self,
        intrinsic: Intrinsic,
        name: &'a str,
        arguments: &'a [NodeId],
    ) -> Plan<'a> {
        let seen: [Tags; 3] =
            std::array::from_fn(|i| arguments.get(i).map_or(Tags::NONE, |&it| self.seen(i, it)));
        let all_seen = seen[0] | seen[1] | seen[2];
        let on_floats = |finish: OnFloats<'a>| {
            let case = move |it: &mut Builder| {
                let floats: Built<Vec<_>> =
                    arguments.iter().zip(seen).map(|(&x, seen)| it.expect_float(x, seen)).collect();
                Ok(finish(it, &floats?))
            };
            Plan::just(case).covering(all_seen, Tags::NUMBER)
        };
        let float_op = |op| on_floats(Box::new(move |it, floats| it.add(Op::Float(op), floats)));
        let call = |function| {
            on_floats(Box::new(move |it, floats| it.pure(name, function, floats, Tag::Float)))
        };
        let of_complex = |z, finish: fn(&mut Builder, Parts) -> NodeId| {
            Plan::just(move |it| it.expect_complex(z).map(|parts| finish(it, parts)))
                .covering(all_seen, Tags::COMPLEX)
        };
        let int_op = |op| {
            Plan::just(move |it| {
                let ints: Built<Vec<_>> =
                    arguments.iter().map(|&x| it.expect(x, Tags::INT)).collect();
                Ok(it.add(Op::Int(op), &ints?))
            })
        };
        let extreme = |int: IntOp, float: FloatOp| {
            let pair = move |it: &mut Builder, a, (position, &b): (usize, &NodeId)| {
                let seen =
                    [if position == 1 { seen[0] } else { it.guess(a) }, it.seen(position, b)];
                // There is no feedback on an argument after the third.
                let seen = seen.map(|tags| if tags.is_empty() { all_seen } else { tags });
                let ints = move |it: &mut Builder, ab: [NodeId; 2]| Ok(it.add(Op::Int(int), &ab));
                let plan = it.plan_mixed(float, [a, b], seen).unwrap_or_else(|| {
                    it.plan_numeric([a, b], seen, ints, move |it, ab| {
                        Ok(it.add(Op::Float(float), &ab))
                    })
                });
                it.cases(&plan.cases, |it, case| case(it))
            };
            Plan::just(move |it| {
                arguments
                    .iter()
                    .enumerate()
                    .skip(1)
                    .try_fold(arguments[0], |a, next| pair(it, a, next))
            })
            .covering(all_seen, Tags::NUMBER)
        };

        match (intrinsic, arguments) {
            (Intrinsic::Keep, [_]) => Plan::just(|it| Ok(it.add(Op::Keep, arguments))),
            (Intrinsic::Is(tags), [_]) => Plan::just(move |it| Ok(it.add(Op::Is(tags), arguments))),
            (Intrinsic::Sqrt, [_]) => float_op(FloatOp::Sqrt),
            (Intrinsic::Fma, [_, _, _]) => float_op(FloatOp::Fma),
            (Intrinsic::Exp, &[x]) => {
                let real = |[seen]: [Tags; 1]| {
                    let exp = move |it: &mut Builder| {
                        let x = it.expect_float(x, seen)?;
                        Ok(it.pure(name, complex::real_exp as _, &[x], Tag::Float))
                    };
                    Plan::just(exp).covering(seen, Tags::NUMBER)
                };
                self.plan_with_complex([x], [seen[0]], |it, [z]| it.complex_exp(z), real)
            }
            (Intrinsic::Complex, [_, _]) => {
                on_floats(Box::new(|it, x| it.new_complex([x[0], x[1]])))
            }
            (Intrinsic::Real, &[z]) => of_complex(z, |_, [re, _]| re),
            (Intrinsic::Imaginary, &[z]) => of_complex(z, |_, [_, im]| im),
            (Intrinsic::Conjugate, &[z]) => of_complex(z, Builder::conjugate),
            (Intrinsic::Math1(function), [_]) => call(function as *const ()),
            (Intrinsic::Math2(function), [_, _]) => call(function as *const ()),
            (Intrinsic::ToFloat, [_]) => on_floats(Box::new(|_, floats| floats[0])),
            (Intrinsic::IsNan, [_]) => on_floats(Box::new(|it, x| {
                it.add(Op::CompareFloats(Comparison::Ne), &[x[0], x[0]])
            })),
            (Intrinsic::ToInt(rounding), &[x]) => self.plan_numeric(
                [x],
                [seen[0]],
                |_, [x]| Ok(x),
                move |it, [x]| it.round_to_int(x, rounding),
            ),
            (Intrinsic::Abs, &[x]) => {
                let of_int = |it: &mut Builder, [x]: [NodeId; 1]| {
                    it.negate(x).map(|minus| it.add(Op::Int(IntOp::Max), &[x, minus]))
                };
                let of_float =
                    |it: &mut Builder, x: [_; 1]| Ok(it.add(Op::Float(FloatOp::Abs), &x));
                let real = |seen| self.plan_numeric([x], seen, of_int, of_float);
                self.plan_with_complex([x], [seen[0]], |it, [z]| it.modulus(z), real)
            }
            (Intrinsic::Sign, &[x]) => {
                let of_int = |it: &mut Builder, [x]: [NodeId; 1]| {
                    let at_most_one = it.int_op(IntOp::Min, x, 1);
                    Ok(it.int_op(IntOp::Max, at_most_one, -1))
                };
                self.plan_numeric([x], [seen[0]], of_int, |it, [x]| Ok(it.sign_of_float(x)))
            }
            (Intrinsic::Min, [_, _, ..]) => extreme(IntOp::Min, FloatOp::Min),
            (Intrinsic::Max, [_, _, ..]) => extreme(IntOp::Max, FloatOp::Max),
            (Intrinsic::Clamp, &[x, low, high]) => self.plan_numeric(
                [x, low, high],
                seen,
                |it, all| {
                    it.clamp(
                        all,
                        Op::CompareInts(Comparison::Le),
                        Op::Int(IntOp::Min),
                        Op::Int(IntOp::Max),
                    )
                },
                // Int bounds may be in the wrong order and yet round to the same float.
                |it, all| {
                    it.clamp(
                        all,
                        Op::CompareFloats(Comparison::Lt),
                        Op::Float(FloatOp::Min),
                        Op::Float(FloatOp::Max),
                    )
                },
            ),
            (Intrinsic::WrappingAdd, [_, _]) => int_op(IntOp::Add),
            (Intrinsic::WrappingSub, [_, _]) => int_op(IntOp::Sub),
            (Intrinsic::WrappingMul, [_, _]) => int_op(IntOp::Mul),
            (Intrinsic::Popcount, [_]) => int_op(IntOp::Popcount),
            (Intrinsic::RandomBits, []) => Plan::just(|it| Ok(it.random_bits())),
            (Intrinsic::RandomFloat, []) => Plan::just(|it| {
                let bits = it.random_bits();
                let top = it.int_op(IntOp::UShr, bits, Random::DROPPED_BITS.into());
                let inputs = [it.add(Op::ToFloat, &[top]), it.float(Random::FLOAT_UNIT)];
                Ok(it.add(Op::Float(FloatOp::Mul), &inputs))
            }),

            (Intrinsic::Range, [_, ..]) if arguments.len() <= 3 => Plan::just(move |it| {
                let (zero, one) = (it.int(0), it.int(1));
                match *arguments {
                    [start, stop, step] => it.new_range([start, stop, step], false),
                    [start, stop] => it.new_range([start, stop, one], false),
                    _ => it.new_range([zero, arguments[0], one], false),
                }
            }),
            (Intrinsic::Repeat, &[count, item]) => {
                let count = self.graph.as_int(count).filter(|count| (1..=8).contains(count));
                // Machine code makes no array of complex numbers itself.
                let count = count.filter(|_| !seen[1].contains(Tag::Complex));
                Plan::default()
                    .or_each(count, move |it, count| it.repeat(item, seen[1], count as usize))
            }
            (Intrinsic::Room, &[source]) => {
                let handled = Tags::ARRAY | Tags::RANGE;
                let plan = Plan::default().or_each((seen[0] & handled).iter(), move |it, tag| {
                    let count = it.length_of(source, tag)?;
                    Ok(it.exiting(Op::Room, &[count], Reason::Error))
                });
                plan.covering(seen[0], handled)
            }
            (Intrinsic::Prefix, &[array, count]) if seen[0] == Tags::ARRAY => {
                Plan::just(move |it| {
                    let array = it.expect(array, Tags::ARRAY)?;
                    let count = it.expect(count, Tags::INT)?;
                    let length = it.load(Place::ArrayLength, &[array]);
                    let beyond = it.int_op(IntOp::Add, length, 1);
                    let has_enough = it.add(Op::Below, &[count, beyond]);
                    let count = it.require(count, has_enough, Reason::Range)?;
                    Ok(it.exiting(Op::Prefix, &[array, count], Reason::Error))
                })
            }
            (Intrinsic::Shortest, [first, others @ ..]) if all_seen == Tags::ARRAY => {
                Plan::just(move |it| {
                    others.iter().try_fold(it.length_of(*first, Tag::Array)?, |least, &array| {
                        let length = it.length_of(array, Tag::Array)?;
                        Ok(it.add(Op::Int(IntOp::Min), &[least, length]))
                    })
                })
            }
            (Intrinsic::Len, &[container]) => {
                let handled = Tags::ARRAY | Tags::TUPLE | Tags::STR | Tags::MAP | Tags::TENSOR;
                let plan = Plan::default().or_each((seen[0] & handled).iter(), move |it, tag| {
                    it.length_of(container, tag)
                });
                plan.covering(seen[0], handled)
            }
            (Intrinsic::Push, &[array, value]) => {
                let kinds = self.feedback().arrays();
                let is_only = kinds.iter().count() == 1;
                // The push that makes an array mixed is left to the generic form.
                Plan::new(kinds.contains(ArrayKind::Mixed) && !is_only)
                    .or_each(kinds.iter(), move |it, kind| it.push(array, value, kind, is_only))
            }
            (Intrinsic::Pop, &[array]) => {
                Plan::default().or_each(self.kinds_to_read(array, seen[0]), move |it, kind| {
                    let (item, array, position) = it.last_item(array, kind)?;
                    it.store(Place::ArrayLength, &[array, position]);
                    Ok(item)
                })
            }
            (Intrinsic::Last, &[array]) => Plan::default()
                .or_each(self.kinds_to_read(array, seen[0]), move |it, kind| {
                    Ok(it.last_item(array, kind)?.0)
                }),
            (Intrinsic::Get, &[map, key, ..]) if arguments.len() <= 3 => Plan::just(move |it| {
                let (_, entry) = it.map_entry(map, key, seen[1])?;
                it.cases(&[true, false], |it, &has_key| match has_key {
                    true => {
                        it.require_entry(entry).map(|entry| it.load(Place::EntryValue, &[entry]))
                    }
                    false => Ok(arguments.get(2).copied().unwrap_or_else(|| it.nil())),
                })
            })
            .covering(seen[0], Tags::MAP),
            (Intrinsic::Contains, &[key, map]) => Plan::default()
                .or_if(seen[1].contains(Tag::Map), move |it| {
                    it.map_entry(map, key, seen[0])
                        .map(|(_, entry)| it.compare_int(entry, Comparison::Ne, 0))
                })
                .covering(seen[1], Tags::MAP),
            (Intrinsic::Ord, &[text]) => Plan::just(move |it| it.code_of(text)),
            (Intrinsic::Chr, &[code]) => Plan::just(move |it| {
                let (code, limit) = (it.expect(code, Tags::INT)?, it.int(128));
                let is_ascii = it.add(Op::Below, &[code, limit]);
                it.require(code, is_ascii, Reason::Range)
                    .map(|byte| it.load(Place::Character, &[byte]))
            }),
            _ => Plan::default(),
        }
    }

    fn random_bits(&mut self) -> NodeId {
        self.side_effect();
        self.add(Op::Random, &[])
    }

    fn round_to_int(&mut self, float: NodeId, rounding: Rounding) -> Built {
        // Every float this large is whole, so rounding takes none across the limit.
        let (magnitude, limit) =
            (self.add(Op::Float(FloatOp::Abs), &[float]), self.float(-(i64::MIN as f64)));
        let fits = self.add(Op::CompareFloats(Comparison::Lt), &[magnitude, limit]);
        let float = self.require(float, fits, Reason::Overflow)?;
        let whole = if rounding == Rounding::Trunc {
            float
        } else {
            self.add(Op::Float(FloatOp::Round(rounding)), &[float])
        };
        Ok(self.add(Op::Truncate, &[whole]))
    }

    fn sign_of_float(&mut self, x: NodeId) -> NodeId {
        let zero = self.float(0.0);
        [(Comparison::Gt, 1.0), (Comparison::Lt, -1.0)].into_iter().fold(
            x,
            |otherwise, (comparison, sign)| {
                let (holds, sign) =
                    (self.add(Op::CompareFloats(comparison), &[x, zero]), self.float(sign));
                self.add(Op::Select, &[holds, sign, otherwise])
            },
        )
    }

    fn clamp(&mut self, [x, low, high]: [NodeId; 3], in_order: Op, min: Op, max: Op) -> Built {
        let in_order = self.add(in_order, &[low, high]);
        self.check(in_order, Reason::Range)?;
        let raised = self.add(max, &[x, low]);
        Ok(self.add(min, &[raised, high]))
    }

    /// With `is_only`, no other kind is expected here, so an empty array is simply given this one.
    fn push(&mut self, array: NodeId, value: NodeId, kind: ArrayKind, is_only: bool) -> Built {
        let array = self.expect(array, Tags::ARRAY)?;
        let item = self.expect_item(value, kind, kind.item_tags())?;
        if !is_only || self.next_case.is_some() {
            let has_kind = self.has_kind(array, kind.into());
            self.check(has_kind, Reason::Type)?;
        }
        self.exiting(Op::MakeRoom(kind), &[array], Reason::Type);
        let (opened, length) =
            (self.addresses_in(array, kind, false), self.load(Place::ArrayLength, &[array]));
        self.store_at(opened, length, &item);
        let longer = self.int_op(IntOp::Add, length, 1);
        Ok(self.store(Place::ArrayLength, &[array, longer]))
    }

    /// The item, the checked array, and the item's position.
    fn last_item(&mut self, array: NodeId, kind: ArrayKind) -> Built<(NodeId, NodeId, NodeId)> {
        let array = self.expect(array, Tags::ARRAY)?;
        let length = self.load(Place::ArrayLength, &[array]);
        let position = self.int_op(IntOp::Add, length, -1);
        Ok((self.array_item(array, kind, position)?, array, position))
    }

    fn code_of(&mut self, text: NodeId) -> Built {
        let string = self.expect(text, Tags::STR)?;
        let made = &self.graph[self.graph.unrefined(string)];
        if made.op == Op::Load(Place::Character) {
            return Ok(made.inputs[0]);
        }
        let bytes = self.load(Place::StrByteLength, &[string]);
        let is_single = self.compare_int(bytes, Comparison::Eq, 1);
        let inputs = [self.require(string, is_single, Reason::Range)?, self.int(0)];
        Ok(self.load(Place::StrByte, &inputs))
    }
}
