//! The range of an axis, and round numbers to mark along it. Any finite floats will do as data, however
//! large, small or close together.

/// `start` and `end` are finite and far enough apart to tell from each other.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) struct Axis {
    pub(super) start: f64,
    pub(super) end: f64,
    /// Whether only whole numbers mean anything on it.
    pub(super) is_whole: bool,
}

pub(super) struct Tick {
    /// From 0 at the start of the axis to 1 at its end.
    pub(super) place: f64,
    pub(super) label: String,
}

impl Axis {
    /// From the least finite value to the greatest, or a little further if they are all alike.
    pub(super) fn around(values: impl Iterator<Item = f64>) -> Option<Axis> {
        let ends = values.filter(|it| it.is_finite()).map(|it| (it, it));
        let (low, high) = ends.reduce(|(low, high), (it, _)| (low.min(it), high.max(it)))?;
        let size = low.abs().max(high.abs());
        let margin = match high - low {
            0.0 if size == 0.0 => 1.0,
            0.0 => (size / 10.0).max(1e-300),
            span => ((size * 1e-13).max(1e-300) - span).max(0.0),
        };
        Some(Axis { start: low, end: high, is_whole: false }.widened(margin))
    }

    /// From 0 to a little above `most`.
    pub(super) fn of_counts(most: usize) -> Axis {
        Axis { start: 0.0, end: most as f64 * 1.05, is_whole: true }
    }

    /// With each index in the middle of its cell.
    pub(super) fn of_indices(count: usize) -> Axis {
        Axis { start: -0.5, end: count as f64 - 0.5, is_whole: true }
    }

    pub(super) fn reversed(self) -> Axis {
        Axis { start: self.end, end: self.start, ..self }
    }

    /// With room for marks at the very ends.
    pub(super) fn padded(self) -> Axis {
        self.widened(self.half_span() * 0.08)
    }

    fn widened(self, margin: f64) -> Axis {
        Axis {
            start: (self.start - margin).max(f64::MIN),
            end: (self.end + margin).min(f64::MAX),
            ..self
        }
    }

    /// The whole span could overflow.
    fn half_span(self) -> f64 {
        self.end / 2.0 - self.start / 2.0
    }

    /// From 0 at the start to 1 at the end.
    pub(super) fn place(self, value: f64) -> f64 {
        (value / 2.0 - self.start / 2.0) / self.half_span()
    }

    /// The least of 1, 2 and 5 times a power of ten that cuts the axis into at most `parts`, which is 2 or
    /// more: that digit, and that power.
    pub(super) fn round_step(self, parts: usize) -> (i64, i32) {
        let least = self.half_span().abs() / (parts as f64 / 2.0);
        let least = if self.is_whole { least.max(1.0) } else { least };
        let power = least.log10().floor() as i32;
        let steps = [(1, power), (2, power), (5, power)];
        steps
            .into_iter()
            .find(|&(digit, power)| decimal(digit, power) >= least)
            .unwrap_or((1, power + 1))
    }

    /// At most `parts + 1` ticks, in rising order of their values.
    pub(super) fn ticks(self, parts: usize) -> Vec<Tick> {
        let (digit, power) = self.round_step(parts);
        let (step, low, high) =
            (decimal(digit, power), self.start.min(self.end), self.start.max(self.end));
        let size = low.abs().max(high.abs());
        let magnitude = size.log10().floor() as i32;
        // An exponent is used only where it makes the labels shorter.
        let has_exponent = magnitude < -4 || (magnitude >= 6 && power >= 4);
        let tick = |multiple: i64| {
            let value = decimal(multiple * digit, power);
            let label = match multiple {
                0 if has_exponent => "0".to_owned(),
                _ if has_exponent => format!("{value:e}"),
                _ => format!("{value:.*}", (-power).max(0) as usize),
            };
            (low..=high).contains(&value).then(|| Tick { place: self.place(value), label })
        };
        ((low / step).floor() as i64..=(high / step).ceil() as i64).filter_map(tick).collect()
    }

    /// As many ticks as fit side by side in the width of so many characters.
    pub(super) fn ticks_across(self, characters: usize) -> Vec<Tick> {
        let fits = |ticks: &Vec<Tick>| {
            let longest = ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0);
            ticks.windows(2).all(|pair| {
                (pair[1].place - pair[0].place).abs() * characters as f64 >= longest as f64 + 3.0
            })
        };
        (3..=10).rev().map(|parts| self.ticks(parts)).find(fits).unwrap_or_else(|| self.ticks(2))
    }
}

/// The float nearest to `digits` times ten to the `power`, which multiplying would not always give.
pub(super) fn decimal(digits: i64, power: i32) -> f64 {
    format!("{digits}e{power}").parse().expect("it is a numeral")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(values: &[f64]) -> String {
        let ticks = Axis::around(values.iter().copied()).unwrap().ticks(5);
        ticks.iter().map(|tick| tick.label.as_str()).collect::<Vec<_>>().join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        assert_eq!(labels(&[0.0, 1.0]), "0.0 0.2 0.4 0.6 0.8 1.0");
        assert_eq!(labels(&[-7.0, f64::NAN, 12.0]), "-5 0 5 10");
        assert_eq!(labels(&[0.0, 3e7]), "0 1e7 2e7 3e7");
        assert_eq!(labels(&[1e9, 1e9 + 3.0]), "1000000000 1000000001 1000000002 1000000003");
        assert_eq!(labels(&[1e-7, 1.5e-7]), "1e-7 1.1e-7 1.2e-7 1.3e-7 1.4e-7 1.5e-7");
        assert_eq!(labels(&[0.0]), "-1.0 -0.5 0.0 0.5 1.0");
        assert_eq!(labels(&[f64::MIN, f64::MAX]), "-1e308 0 1e308");
    }

    #[test]
    fn any_two_floats_make_an_axis() {
        let floats =
            [0.0, 5e-324, 1e-300, 0.1, 1.0, 1.0 + f64::EPSILON, 1e16, 1e16 + 2.0, f64::MAX];
        for (a, b) in
            floats.iter().flat_map(|&a| floats.iter().flat_map(move |&b| [(a, b), (-a, b)]))
        {
            let axis = Axis::around([a, b].into_iter()).unwrap().padded();
            assert!([a, b].iter().all(|&it| (0.0..=1.0).contains(&axis.place(it))), "{axis:?}");
            assert!((2..=7).contains(&axis.ticks(6).len()), "{axis:?}");
            assert!(axis.ticks_across(60).len() <= 11, "{axis:?}");
        }
    }
}
