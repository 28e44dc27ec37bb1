//! What a checker knows of a number: the few values that it may have, or a range that it lies in.
//!
//! An operation on few values is simply performed on each, with the runtime's own arithmetic, so a
//! constant stays exact. Otherwise the result is a range that holds every outcome, and perhaps more.

use std::rc::Rc;

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::ops;

/// An operation with more cases than this is not performed on each.
const MOST_CASES: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Numbers {
    /// In increasing order, and at least one.
    Listed(Rc<[f64]>),
    /// Both bounds are among the numbers, and may be infinite.
    Range { low: f64, high: f64, grid: Option<Grid> },
}

/// Evenly spaced numbers: `(origin + k * step) / scale` for every whole `k`.
///
/// The scale is a power of ten that makes the other two whole, if there is one. Then the third step
/// of 0.1 is the 0.3 that a person would write, not 0.30000000000000004.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Grid {
    pub(super) origin: f64,
    pub(super) step: f64,
    pub(super) scale: f64,
}

impl Grid {
    pub(super) const WHOLE: Grid = Grid { origin: 0.0, step: 1.0, scale: 1.0 };

    fn through(point: f64, step: f64) -> Grid {
        let makes_whole =
            |scale: &f64| [point, step].iter().all(|x| (x * scale).round() / scale == *x);
        match (0..=12).map(|digits| 10f64.powi(digits)).find(makes_whole) {
            Some(scale) => {
                let step = (step * scale).round();
                Grid { origin: (point * scale).round().rem_euclid(step) + 0.0, step, scale }
            }
            None => Grid { origin: point, step, scale: 1.0 },
        }
    }

    pub(super) fn spacing(self) -> f64 {
        self.step / self.scale
    }

    fn index(self, x: f64) -> f64 {
        (x * self.scale - self.origin) / self.step
    }

    fn point(self, index: f64) -> f64 {
        (index * self.step + self.origin) / self.scale
    }

    fn has(self, x: f64) -> bool {
        self.point(self.index(x).round_ties_even()) == x
    }

    fn is_within(self, other: Grid) -> bool {
        let strides = self.step * other.scale / (other.step * self.scale);
        strides.fract() == 0.0 && other.has(self.point(0.0))
    }
}

impl Numbers {
    pub(super) const ALL: Numbers = Numbers::between(f64::NEG_INFINITY, f64::INFINITY);

    pub(super) const fn between(low: f64, high: f64) -> Numbers {
        Numbers::Range { low, high, grid: None }
    }

    /// From `low`, in steps, as far as `high` allows.
    pub(super) fn stepped(low: f64, high: f64, step: f64) -> Numbers {
        // Where no scale makes the steps whole, rounding may leave the last a hair short.
        const SLACK: f64 = 1e-9;
        let grid = Grid::through(low, step);
        let high = grid.point((grid.index(high) + SLACK).floor()).max(low);
        Numbers::Range { low, high, grid: Some(grid) }
    }

    /// Every number between the two that is whole, or all of them unless `is_whole`.
    pub(super) fn spanning(low: f64, high: f64, is_whole: bool) -> Numbers {
        Numbers::Range { low, high, grid: is_whole.then_some(Grid::WHOLE) }
    }

    pub(super) fn exactly(number: f64) -> Numbers {
        Numbers::Listed([number + 0.0].into())
    }

    /// `None` if there are none. NaN is left out.
    pub(super) fn listed(numbers: impl IntoIterator<Item = f64>) -> Option<Numbers> {
        let mut all: Vec<_> =
            numbers.into_iter().filter(|x| !x.is_nan()).map(|x| x + 0.0).collect();
        all.sort_unstable_by(f64::total_cmp);
        all.dedup();
        (!all.is_empty()).then(|| Numbers::Listed(all.into()))
    }

    pub(super) fn bounds(&self) -> (f64, f64) {
        match *self {
            Numbers::Listed(ref all) => (all[0], all[all.len() - 1]),
            Numbers::Range { low, high, .. } => (low, high),
        }
    }

    pub(super) fn single(&self) -> Option<f64> {
        let (low, high) = self.bounds();
        (low == high).then_some(low)
    }

    pub(super) fn contains(&self, x: f64) -> bool {
        match *self {
            Numbers::Listed(ref all) => all.binary_search_by(|it| it.total_cmp(&(x + 0.0))).is_ok(),
            Numbers::Range { low, high, grid } => {
                (low..=high).contains(&x) && grid.is_none_or(|grid| grid.has(x))
            }
        }
    }

    /// Each of the numbers, unless there are more than `most`.
    fn each(&self, most: usize) -> Option<Rc<[f64]>> {
        match *self {
            Numbers::Listed(ref all) => (all.len() <= most).then(|| all.clone()),
            Numbers::Range { low, high, .. } if low == high => Some([low].into()),
            Numbers::Range { low, high, grid } => {
                let grid = grid?;
                let (first, last) = (grid.index(low).round(), grid.index(high).round());
                let indices = (last - first < most as f64).then_some(0..=(last - first) as u32)?;
                Some(indices.map(|index| grid.point(first + f64::from(index))).collect())
            }
        }
    }

    pub(super) fn is_within(&self, other: &Numbers) -> bool {
        match (self, other) {
            _ if self == other => true,
            (Numbers::Listed(all), _) => all.iter().all(|&x| other.contains(x)),
            (_, Numbers::Listed(allowed)) => {
                self.each(allowed.len()).is_some_and(|all| all.iter().all(|&x| other.contains(x)))
            }
            (&Numbers::Range { low, high, grid }, &Numbers::Range { grid: wanted, .. }) => {
                let is_on = |wanted| low == high || grid.is_some_and(|it| it.is_within(wanted));
                other.contains(low) && other.contains(high) && wanted.is_none_or(is_on)
            }
        }
    }

    pub(super) fn is_whole(&self) -> bool {
        self.is_within(&Numbers::spanning(f64::NEG_INFINITY, f64::INFINITY, true))
    }

    pub(super) fn union(&self, other: &Numbers) -> Numbers {
        if let Some(larger) = [(self, other), (other, self)].iter().find(|(a, b)| a.is_within(b)) {
            return larger.1.clone();
        }
        let both = self.each(MOST_CASES).zip(other.each(MOST_CASES));
        both.and_then(|(a, b)| Numbers::listed(a.iter().chain(&*b).copied())).unwrap_or_else(|| {
            let ((a, b), (c, d)) = (self.bounds(), other.bounds());
            Numbers::spanning(a.min(c), b.max(d), self.is_whole() && other.is_whole())
        })
    }

    /// The outcomes of `exact`, which gives NaN where it fails, or `None` if it always does. With too
    /// many cases, they are those of `roughly`.
    pub(super) fn combine(
        &self,
        other: &Numbers,
        exact: impl Fn(f64, f64) -> f64,
        roughly: impl FnOnce() -> Numbers,
    ) -> Option<Numbers> {
        let cases =
            self.each(MOST_CASES).and_then(|a| Some((other.each(MOST_CASES / a.len())?, a)));
        let Some((right, left)) = cases else { return Some(roughly()) };
        let pairs = left.iter().flat_map(|&a| right.iter().map(move |&b| (a, b)));
        Numbers::listed(pairs.map(|(a, b)| exact(a, b)))
    }

    /// The outcomes of `+`, `-`, `*`, `/`, `%` or `**`. A division by zero has none.
    pub(super) fn arithmetic(&self, op: BinaryOp, other: &Numbers) -> Option<Numbers> {
        let exact = |a, b| match op {
            BinaryOp::Div if b == 0.0 => f64::NAN,
            BinaryOp::Pow if a == 0.0 && b < 0.0 => f64::NAN,
            _ => ops::float_binary(op, a, b).unwrap_or(f64::NAN),
        };
        self.combine(other, exact, || self.rough_arithmetic(op, other))
    }

    fn rough_arithmetic(&self, op: BinaryOp, other: &Numbers) -> Numbers {
        let is_whole = self.is_whole() && other.is_whole();
        let (low, high) = other.bounds();
        let is_multiple_of = |n: f64| low == high && low > 0.0 && low % n == 0.0;
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => self.corners(op, other, is_whole),
            BinaryOp::Div if low > 0.0 || high < 0.0 => self.corners(op, other, false),
            BinaryOp::Mod => {
                let margin = if is_whole { 1.0 } else { 0.0 };
                Numbers::spanning((low + margin).min(0.0), (high - margin).max(0.0), is_whole)
            }
            BinaryOp::Pow if is_multiple_of(2.0) => self.magnitude().corners(op, other, is_whole),
            BinaryOp::Pow if is_multiple_of(1.0) => self.corners(op, other, is_whole),
            BinaryOp::Pow if self.bounds().0 >= 0.0 => self.corners(op, other, false),
            _ => Numbers::ALL,
        }
    }

    /// For an operation whose extremes lie at the bounds of its operands.
    fn corners(&self, op: BinaryOp, other: &Numbers, is_whole: bool) -> Numbers {
        let ((a, b), (c, d)) = (self.bounds(), other.bounds());
        let at = |(x, y)| ops::float_binary(op, x, y);
        // A corner such as `0 * inf` is left out: its neighbours bound what lies near it.
        let corners = Numbers::listed([(a, c), (a, d), (b, c), (b, d)].into_iter().filter_map(at));
        corners.map_or(Numbers::ALL, |corners| {
            Numbers::spanning(corners.bounds().0, corners.bounds().1, is_whole)
        })
    }

    /// A range for the absolute values.
    pub(super) fn magnitude(&self) -> Numbers {
        let (low, high) = self.bounds();
        Numbers::spanning(low.max(-high).max(0.0), high.max(-low), self.is_whole())
    }

    /// A range for the outcomes of a function that never falls as either operand rises, and that keeps
    /// whole numbers whole.
    pub(super) fn rising(&self, other: &Numbers, function: fn(f64, f64) -> f64) -> Numbers {
        let ((a, b), (c, d)) = (self.bounds(), other.bounds());
        Numbers::spanning(function(a, c), function(b, d), self.is_whole() && other.is_whole())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_step_gives_the_numbers_as_they_are_written() {
        let tenths = Numbers::stepped(0.1, 0.75, 0.1);
        assert_eq!(*tenths.each(10).unwrap(), [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7]);
        assert!(Numbers::stepped(0.2, 0.6, 0.2).is_within(&tenths));
        assert!(!Numbers::stepped(0.15, 0.6, 0.2).is_within(&tenths));
    }

    #[test]
    fn a_rough_result_holds_every_outcome() {
        use BinaryOp::*;
        let bounds = [f64::NEG_INFINITY, -7.0, -1.0, 0.0, 2.0, 3.0, f64::INFINITY];
        let samples = [-1e9, -7.0, -2.5, -1.0, -0.25, 0.0, 0.5, 1.0, 2.0, 3.0, 1e9];
        let pairs = bounds.iter().flat_map(|&low| bounds.map(|high| (low, high)));
        let ranges: Vec<_> = (pairs.filter(|(low, high)| low <= high))
            .flat_map(|(low, high)| [true, false].map(|it| Numbers::spanning(low, high, it)))
            .collect();
        let within =
            |range: &Numbers| Vec::from_iter(samples.into_iter().filter(|&x| range.contains(x)));
        for op in [Add, Sub, Mul, Div, Mod, Pow] {
            for (a, b) in ranges.iter().flat_map(|a| ranges.iter().map(move |b| (a, b))) {
                let rough = a.rough_arithmetic(op, b);
                for (x, y) in
                    within(a).into_iter().flat_map(|x| within(b).into_iter().map(move |y| (x, y)))
                {
                    let exact = Numbers::exactly(x).arithmetic(op, &Numbers::exactly(y));
                    assert!(
                        exact.is_none_or(|it| it.is_within(&rough)),
                        "{x} {op:?} {y}: {rough:?}"
                    );
                }
            }
        }
    }
}
