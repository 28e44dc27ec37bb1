//! Promises about the values that enter a place: what type annotations become at run time.
//!
//! They are data, not code, because a field's contract travels with its struct, and so that the JIT
//! can compile the simple ones to a tag test or two comparisons.

use crate::bytecode::Comparison;
use crate::heap::{Gc, Heap, Tracer};
use crate::object::{Complex, Shape, Tuple};
use crate::{Result, Tag, Tags, Value, ops};

#[derive(Debug)]
pub struct Contract {
    pub rule: Rule,
    /// For messages: the place that is checked, as in "parameter `x` of `f`".
    pub place: String,
    /// For messages: the rule as the source has it.
    pub written: String,
}

#[derive(Clone, PartialEq, Debug)]
pub enum Rule {
    Tags(Tags),
    /// A number with one of `tags`. If those are floats alone, an int is converted first.
    Number {
        tags: Tags,
        constraint: Option<Constraint>,
    },
    /// A complex number. An int or a float is converted first.
    Complex,
    /// A tensor with two axes.
    Matrix,
    Struct(Gc<Shape>),
    /// A tuple of this length. If an item is converted, the place gets a new tuple.
    Tuple(Vec<Rule>),
    /// Nil, or a value that meets the rule.
    Optional(Box<Rule>),
    /// An array whose items all have one of these tags.
    Items(Tags),
}

/// The values are ints or floats, and are compared exactly.
#[derive(Clone, PartialEq, Debug)]
pub enum Constraint {
    Between { low: Value, high: Value, inclusive: bool },
    OneOf(Vec<Value>),
}

impl Rule {
    /// The value as it enters the place, or `None` if it breaks the rule.
    pub fn admit(&self, heap: &mut Heap, value: Value) -> Result<Option<Value>> {
        Ok(match self {
            Rule::Tags(tags) => value.is(*tags).then_some(value),
            Rule::Number { tags, constraint } => {
                let value = match value.as_int() {
                    Some(int) if *tags == Tags::FLOAT => Value::float(int as f64),
                    _ => value,
                };
                let fits = value.is(*tags) && constraint.as_ref().is_none_or(|c| c.holds(value));
                fits.then_some(value)
            }
            Rule::Complex if value.is(Tags::COMPLEX) => Some(value),
            Rule::Complex => value.to_complex().map(|number| Complex::new(heap, number).into()),
            Rule::Matrix => value.as_tensor().filter(|it| it.shape().len() == 2).map(Value::from),
            Rule::Struct(shape) => {
                value.as_struct().filter(|s| s.shape() == *shape).map(Value::from)
            }
            Rule::Tuple(rules) => {
                let Some(tuple) = value.as_tuple().filter(|tuple| tuple.len() == rules.len())
                else {
                    return Ok(None);
                };
                let mut items = smallvec::SmallVec::<[Value; 4]>::new();
                for (rule, &item) in rules.iter().zip(tuple.items()) {
                    let Some(item) = rule.admit(heap, item)? else { return Ok(None) };
                    items.push(item);
                }
                Some(if *items == *tuple.items() {
                    value
                } else {
                    Tuple::new(heap, &items)?.into()
                })
            }
            Rule::Optional(_) if value.is_nil() => Some(value),
            Rule::Optional(rule) => rule.admit(heap, value)?,
            Rule::Items(tags) => match value.as_array() {
                Some(array) => array.settle_as(heap, *tags)?.then_some(value),
                None => None,
            },
        })
    }

    /// Whether [`admit`](Self::admit) may change how an array stores its items.
    pub(crate) fn looks_into_arrays(&self) -> bool {
        match self {
            Rule::Items(_) => true,
            Rule::Tuple(rules) => rules.iter().any(Rule::looks_into_arrays),
            Rule::Optional(rule) => rule.looks_into_arrays(),
            _ => false,
        }
    }

    /// The tags that are enough, on their own, for a value to enter unchanged.
    pub(crate) fn sufficient_tags(&self) -> Tags {
        match self {
            Rule::Tags(tags) | Rule::Number { tags, constraint: None } => *tags,
            Rule::Complex => Tags::COMPLEX,
            Rule::Optional(rule) => rule.sufficient_tags() | Tags::NIL,
            _ => Tags::NONE,
        }
    }

    /// The tags that an admitted value can have.
    pub(crate) fn possible_tags(&self) -> Tags {
        match self {
            Rule::Tags(tags) | Rule::Number { tags, .. } => *tags,
            Rule::Complex => Tags::COMPLEX,
            Rule::Matrix => Tags::TENSOR,
            Rule::Struct(_) => Tag::Struct.into(),
            Rule::Tuple(_) => Tag::Tuple.into(),
            Rule::Optional(rule) => rule.possible_tags() | Tags::NIL,
            Rule::Items(_) => Tag::Array.into(),
        }
    }

    pub(crate) fn trace(&self, tracer: &mut Tracer) {
        match self {
            Rule::Struct(shape) => tracer.object(*shape),
            Rule::Tuple(rules) => rules.iter().for_each(|rule| rule.trace(tracer)),
            Rule::Optional(rule) => rule.trace(tracer),
            Rule::Tags(_) | Rule::Number { .. } | Rule::Complex | Rule::Matrix | Rule::Items(_) => {
            }
        }
    }
}

impl Constraint {
    pub fn holds(&self, number: Value) -> bool {
        let is = |comparison, a, b| ops::compare(comparison, a, b) == Some(true);
        match *self {
            Constraint::Between { low, high, inclusive } => {
                let below = if inclusive { Comparison::Le } else { Comparison::Lt };
                is(Comparison::Le, low, number) && is(below, number, high)
            }
            Constraint::OneOf(ref allowed) => {
                allowed.iter().any(|&a| is(Comparison::Eq, a, number))
            }
        }
    }
}
