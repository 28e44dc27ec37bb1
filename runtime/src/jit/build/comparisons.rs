//! Inline comparison.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::jit::helpers;
use crate::jit::ssa::{NodeId, Op, Place, Reason};
use crate::ops::{BY_IDENTITY, LANGUAGES_OWN};
use crate::{Tag, Tags};

/// Every int of at most this magnitude is a float too.
const EXACT_IN_FLOAT: i64 = 1 << 53;

impl Builder {
    /// Tuples of numbers of the types `items`.
    fn compare_tuples(
        &mut self,
        comparison: Comparison,
        tuples: [NodeId; 2],
        items: &[Tags],
    ) -> Built {
        let tuples = [
            self.expect_tuple(tuples[0], items.len() as u32)?,
            self.expect_tuple(tuples[1], items.len() as u32)?,
        ];
        let mut result = self.graph.bool(comparison.holds(&0, &0));
        for (slot, &tags) in items.iter().enumerate().rev() {
            let pair = tuples.map(|tuple| {
                self.load(Place::Frozen { slot: slot as u32, tags: Tags::VISIBLE }, &[tuple])
            });
            let pair = [self.expect(pair[0], tags)?, self.expect(pair[1], tags)?];
            let (is_tied, decides) = (
                self.compare_numbers(Comparison::Eq, pair)?,
                self.compare_numbers(comparison, pair)?,
            );
            result = self.add(Op::Select, &[is_tied, result, decides]);
        }
        Ok(result)
    }

    pub(super) fn plan_compare(
        &self,
        comparison: Comparison,
        values: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Plan<'static> {
        let others = |seen| self.plan_compare_others(comparison, values, seen);
        if !comparison.is_equality()
            || !seen.iter().all(|it| it.overlaps(Tags::NUMBER | Tags::COMPLEX))
        {
            return others(seen);
        }
        self.plan_with_complex(
            values,
            seen,
            move |it, ab| Ok(it.compare_complex(comparison, ab)),
            others,
        )
    }

    fn plan_compare_others(
        &self,
        comparison: Comparison,
        values: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Plan<'static> {
        let (both, either) = (seen[0] & seen[1], seen[0] | seen[1]);
        let [a, b] = values;
        let identical = move |it: &mut Builder, values: [NodeId; 2]| {
            let same = it.add(Op::Same, &values);
            Ok(if comparison == Comparison::Eq { same } else { it.add(Op::Not, &[same]) })
        };
        let is_equality = comparison.is_equality();
        if let (true, Some(nil)) =
            (is_equality, values.iter().position(|&it| self.tags(it) == Tags::NIL))
        {
            let plain = Tags::ANY - LANGUAGES_OWN;
            let other = move |it: &mut Builder| {
                it.expect(values[1 - nil], plain).and_then(|_| identical(it, values))
            };
            return Plan::just(other).covering(either, plain);
        }

        if let (Tags::TUPLE, Some(items)) = (either, self.feedback().tuple_items()) {
            return Plan::just(move |it| it.compare_tuples(comparison, values, &items));
        }

        if let Some(plan) = self.plan_compare_mixed(comparison, values, seen) {
            return plan;
        }

        // Two values of one of these types, or one of them and nil, are equal only if identical.
        let comparable =
            (either & BY_IDENTITY).single().map_or(Tags::NIL, |tag| Tags::NIL | tag.into());
        let by_identity = is_equality && either.is_within(comparable);
        let pairs =
            [Tag::Float, Tag::Int].into_iter().flat_map(|x| [(x, Tag::Float), (x, Tag::Int)]);
        let mut plan = Plan::default()
            .or_each(
                pairs.filter(|&(x, y)| seen[0].contains(x) && seen[1].contains(y)),
                move |it, (x, y)| {
                    let numbers = [it.expect(a, x.into())?, it.expect(b, y.into())?];
                    it.compare_numbers(comparison, numbers)
                },
            )
            .or_if(both.contains(Tag::Str), move |it| {
                let strings = [it.expect(a, Tags::STR)?, it.expect(b, Tags::STR)?];
                if is_equality && strings.iter().any(|&string| it.is_character(string)) {
                    return identical(it, strings);
                }
                let (name, helper) = match is_equality {
                    true => ("strings_differ", helpers::strings_differ as _),
                    false => ("order_strings", helpers::order_strings as _),
                };
                let order = it.pure(name, helper, &strings, Tag::Int);
                Ok(it.compare_int(order, comparison, 0))
            })
            .or_if(by_identity, move |it| {
                let values = [it.expect(a, comparable)?, it.expect(b, comparable)?];
                identical(it, values)
            });
        plan.incomplete = !(by_identity || either.is_within(Tags::NUMBER) || either == Tags::STR);
        plan
    }

    /// There is only one string of each ASCII character.
    fn is_character(&self, string: NodeId) -> bool {
        let constant = self.value_of(string).and_then(|value| value.as_str());
        constant.is_some_and(|text| text.as_str().len() == 1)
            || self.graph[self.graph.unrefined(string)].op == Op::Load(Place::Character)
    }

    /// Compares exactly. Each number is known to be an int, or known to be a float.
    pub(super) fn compare_numbers(
        &mut self,
        comparison: Comparison,
        mut numbers: [NodeId; 2],
    ) -> Built {
        if numbers.iter().all(|&number| self.tags(number) == Tags::INT) {
            return Ok(self.add(Op::CompareInts(comparison), &numbers));
        }
        for number in &mut numbers {
            if self.tags(*number) == Tags::INT {
                let exact = self.is_small(*number, EXACT_IN_FLOAT);
                self.check(exact, Reason::Range)?;
                *number = self.add(Op::ToFloat, &[*number]);
            }
        }
        Ok(self.add(Op::CompareFloats(comparison), &numbers))
    }
}
