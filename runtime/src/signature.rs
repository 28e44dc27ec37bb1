//! Matching a call's arguments to a function's parameters.
//!
//! Static checkers, the interpreter and the JIT all use [`Signature::bind`], so they agree.

use std::ops::Range;

use smallvec::SmallVec;

use crate::Name;

#[derive(Clone, Debug)]
pub struct Signature {
    pub name: Name,
    pub parameters: Vec<Parameter>,
    /// Whether further positional arguments are collected, after `parameters`.
    pub rest: bool,
    /// How many of the last `parameters` were written after the rest, and so can only be given by name.
    pub by_name: usize,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Name,
    pub optional: bool,
}

/// What a parameter receives. Arguments are numbered as written: positional ones, then named ones.
#[derive(Clone, PartialEq, Debug)]
pub enum Argument {
    Given(usize),
    Omitted,
    Rest(Range<usize>),
}

/// Why a call cannot be made.
#[derive(Clone, PartialEq, Debug)]
pub enum CallProblem {
    NotCallable,
    /// A method call found neither a member nor a function. The "callee" is the receiver.
    NoMember(Name),
    Missing(Name),
    TooMany {
        given: usize,
        most: usize,
    },
    Repeated(Name),
    Unknown(Name),
}

impl Signature {
    /// How many values the function starts with: one per parameter, and one for the rest.
    pub fn arity(&self) -> usize {
        self.parameters.len() + usize::from(self.rest)
    }

    /// How many of the parameters can be given by position.
    #[inline]
    pub fn by_position(&self) -> usize {
        self.parameters.len() - self.by_name
    }

    /// The fewest positional arguments that are enough.
    pub fn required(&self) -> usize {
        self.parameters.iter().rposition(|parameter| !parameter.optional).map_or(0, |last| last + 1)
    }

    /// For each of the [`arity`](Self::arity) values, where it comes from.
    pub fn bind(
        &self,
        positional: usize,
        names: &[Name],
    ) -> Result<SmallVec<[Argument; 8]>, CallProblem> {
        let count = self.by_position();
        if positional > count && !self.rest {
            return Err(CallProblem::TooMany { given: positional, most: count });
        }
        let given =
            |i| if i < positional.min(count) { Argument::Given(i) } else { Argument::Omitted };
        let mut bound: SmallVec<_> = (0..self.parameters.len()).map(given).collect();
        for (i, name) in names.iter().enumerate() {
            let place = self.parameters.iter().position(|parameter| parameter.name == *name);
            let place = place.ok_or_else(|| CallProblem::Unknown(name.clone()))?;
            if bound[place] != Argument::Omitted {
                return Err(CallProblem::Repeated(name.clone()));
            }
            bound[place] = Argument::Given(positional + i);
        }
        for (parameter, argument) in self.parameters.iter().zip(&bound) {
            if *argument == Argument::Omitted && !parameter.optional {
                return Err(CallProblem::Missing(parameter.name.clone()));
            }
        }
        if self.rest {
            bound.push(Argument::Rest(count.min(positional)..positional));
        }
        Ok(bound)
    }
}
