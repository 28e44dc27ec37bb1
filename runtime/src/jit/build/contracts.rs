//! Inline checks of contracts. A value that the inline code is not sure of goes to the generic form,
//! which has the last word.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::Comparison;
use crate::jit::ssa::{NodeId, Op, Place, Reason, Type};
use crate::object::{ArrayKind, ArrayKinds};
use crate::{Constraint, Rule, Tag, Tags, Value};

impl Builder {
    pub(super) fn plan_check<'a>(&self, rule: &'a Rule, value: NodeId, seen: Tags) -> Plan<'a> {
        Plan::just(move |it| it.admit(rule, value, seen))
    }

    /// Checks `value` against `rule`, and gives it as it enters the place.
    pub(super) fn admit(&mut self, rule: &Rule, value: NodeId, seen: Tags) -> Built {
        match rule {
            Rule::Tags(tags) => self.expect(value, *tags),
            Rule::Number { tags, constraint } => {
                let acceptable = if *tags == Tags::FLOAT { Tags::NUMBER } else { *tags };
                let likely = if seen.overlaps(acceptable) { seen & acceptable } else { *tags };
                if *tags == Tags::FLOAT {
                    let float = self.expect_float(value, likely)?;
                    return self.constrain(float, constraint.as_ref());
                }
                self.cases(&Vec::from_iter(likely.iter()), |it, &tag| {
                    let number = it.expect(value, tag.into())?;
                    it.constrain(number, constraint.as_ref())
                })
            }
            Rule::Complex if seen == Tags::COMPLEX => self.expect(value, Tags::COMPLEX),
            Rule::Complex => self.promote(value).map(|parts| self.new_complex(parts)),
            Rule::Matrix => self.expect_axes(value, 2).map(|(matrix, _)| matrix),
            Rule::Struct(shape) => self.expect_shape(value, *shape),
            Rule::Optional(inner) => {
                let nil = seen.contains(Tag::Nil).then_some(None);
                let other = (seen != Tags::NIL).then_some(Some(inner));
                self.cases(&Vec::from_iter(nil.into_iter().chain(other)), |it, rule| match rule {
                    None => it.expect(value, Tags::NIL),
                    Some(rule) => it.admit(rule, value, seen - Tags::NIL),
                })
            }
            Rule::Tuple(rules) => {
                let tuple = self.expect_tuple(value, rules.len() as u32)?;
                for (slot, rule) in (0..).zip(rules) {
                    // An item that would be converted, so that the tuple is a new one, fails here.
                    let item =
                        self.load(Place::Frozen { slot, tags: Type::VISIBLE.tags }, &[tuple]);
                    let item = self.expect(item, rule.possible_tags())?;
                    self.admit(rule, item, self.tags(item))?;
                }
                Ok(tuple)
            }
            Rule::Items(tags) => {
                let array = self.expect(value, Tags::ARRAY)?;
                let fitting =
                    ArrayKind::ALL.into_iter().filter(|kind| kind.item_tags().is_within(*tags));
                let fits =
                    self.has_kind(array, fitting.fold(ArrayKinds::default(), ArrayKinds::with));
                self.check(fits, Reason::Range).map(|_| array)
            }
        }
    }

    /// `number` is known to be an int, or known to be a float.
    fn constrain(&mut self, number: NodeId, constraint: Option<&Constraint>) -> Built {
        match constraint {
            None => {}
            Some(&Constraint::Between { low, high, inclusive }) => {
                let upper = if inclusive { Comparison::Le } else { Comparison::Lt };
                for (comparison, bound) in [(Comparison::Ge, low), (upper, high)] {
                    let holds = self.compare_with(number, comparison, bound)?;
                    self.check(holds, Reason::Range)?;
                }
            }
            Some(Constraint::OneOf(allowed)) => {
                let mut any = self.graph.bool(false);
                for &value in allowed {
                    let equal = self.compare_with(number, Comparison::Eq, value)?;
                    any = self.add(Op::Or, &[any, equal]);
                }
                self.check(any, Reason::Range)?;
            }
        }
        Ok(number)
    }

    fn compare_with(&mut self, number: NodeId, comparison: Comparison, bound: Value) -> Built {
        // Every int compares with an infinity as zero does.
        let is_moot =
            self.tags(number) == Tags::INT && bound.as_float().is_some_and(f64::is_infinite);
        let numbers = [if is_moot { self.int(0) } else { number }, self.constant(bound)];
        self.compare_numbers(comparison, numbers)
    }
}
