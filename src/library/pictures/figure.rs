//! What a plot shows, apart from how it is drawn.

use sinter_runtime::{Result, Vm};

use super::axis::{Axis, decimal};
use crate::builtin::limits::STRIDE;

/// Text that is empty is left out.
pub(super) struct Figure {
    pub(super) title: String,
    pub(super) xlabel: String,
    pub(super) ylabel: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) marks: Marks,
}

pub(super) enum Marks {
    Points {
        xs: Vec<f64>,
        series: Vec<Series>,
    },
    /// The heights of bars of one width, which together fill the x axis.
    Bars(Vec<usize>),
    Cells(Grid),
}

pub(super) struct Series {
    pub(super) name: String,
    pub(super) ys: Vec<f64>,
    pub(super) stroke: Stroke,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stroke {
    Dots,
    /// Through the points in their order.
    Line,
    /// Through the points from left to right.
    Curve,
}

/// A place on a surface of whole pixels, counted from its top left.
pub(super) type Pixel = (i32, i32);

impl Figure {
    /// The pixels of a series on a surface of that size: a run of them for each unbroken line, or one for
    /// all the dots. What would not show is left out, so a million points make a small file.
    pub(super) fn trace(
        &self,
        vm: &Vm,
        xs: &[f64],
        series: &Series,
        (width, height): Pixel,
    ) -> Result<Vec<Vec<Pixel>>> {
        let mut order: Vec<usize> = (0..xs.len()).collect();
        if series.stroke == Stroke::Curve {
            order.sort_by(|&i, &j| xs[i].total_cmp(&xs[j]));
        }
        let mut runs = vec![Vec::new()];
        let mut is_taken = vec![false; (width * height) as usize];
        for (step, &i) in order.iter().enumerate() {
            if step % STRIDE == 0 {
                vm.poll()?;
            }
            if !xs[i].is_finite() || !series.ys[i].is_finite() {
                if series.stroke == Stroke::Line && runs.last().is_some_and(|run| !run.is_empty()) {
                    runs.push(Vec::new());
                }
                continue;
            }
            let along =
                |place: f64, length: i32| ((place * f64::from(length)) as i32).clamp(0, length - 1);
            let pixel = (
                along(self.x.place(xs[i]), width),
                along(1.0 - self.y.place(series.ys[i]), height),
            );
            let run = runs.last_mut().expect("there is always one");
            if series.stroke != Stroke::Dots {
                extend_line(run, pixel);
            } else if !std::mem::replace(&mut is_taken[(pixel.1 * width + pixel.0) as usize], true)
            {
                run.push(pixel);
            }
        }
        Ok(runs)
    }
}

/// Of the points that follow each other in one column, keeps the first, the highest, the lowest and the last.
fn extend_line(run: &mut Vec<Pixel>, pixel: Pixel) {
    match &mut run[..] {
        [.., last] if *last == pixel => {}
        [.., first, high, low, last] if [first.0, high.0, low.0, last.0] == [pixel.0; 4] => {
            (high.1, low.1) = (high.1.min(low.1).min(last.1), high.1.max(low.1).max(last.1));
            *last = pixel;
        }
        _ => run.push(pixel),
    }
}

pub(super) struct Bins {
    pub(super) range: Axis,
    pub(super) counts: Vec<usize>,
}

impl Bins {
    /// Counts the finite numbers, if there are any. A bin holds its lower edge, and the last its upper one too.
    pub(super) fn new<I>(xs: impl Fn() -> I, count: Option<usize>) -> Option<Bins>
    where
        I: Iterator<Item = f64>,
    {
        let finite = || xs().filter(|x| x.is_finite());
        let tight = Axis::around(finite())?;
        let (range, count) = match count {
            Some(count) => (tight, count),
            None => {
                // Rice's rule. Rounding the width then makes somewhat fewer bins.
                let most = ((2.0 * (finite().count() as f64).cbrt()) as usize).clamp(12, 64);
                let is_whole = finite().all(|x| x.fract() == 0.0 && x.abs() < 1e15);
                Bins::round(Axis { is_whole, ..tight }, most).unwrap_or((tight, most))
            }
        };
        let mut counts = vec![0; count];
        for x in finite() {
            // A number that is on an edge must not fall below it by rounding.
            counts[((range.place(x) * count as f64 + 1e-9) as usize).min(count - 1)] += 1;
        }
        Some(Bins { range, counts })
    }

    /// A range and a number of bins whose edges are round. Whole numbers lie between edges, never on them.
    fn round(data: Axis, most: usize) -> Option<(Axis, usize)> {
        let (digit, power) = data.round_step(most);
        let step = decimal(digit, power);
        let first =
            (if data.is_whole { data.start.ceil() } else { data.start } / step).floor() as i64;
        let (last, shift) = match data.is_whole {
            true => ((data.end / step).floor() as i64 + 1, 0.5),
            false => ((data.end / step).ceil() as i64, 0.0),
        };
        let [start, end] = [first, last].map(|multiple| decimal(multiple * digit, power) - shift);
        (start.is_finite() && end.is_finite() && first < last)
            .then_some((Axis { start, end, ..data }, (last - first) as usize))
    }
}

pub(super) struct Grid {
    pub(super) rows: usize,
    pub(super) cols: usize,
    pub(super) items: Vec<f64>,
    /// From the value of the first colour to that of the last.
    pub(super) scale: Axis,
}

impl Grid {
    /// Where on the scale cell `(i, j)` is when the grid is shown as `rows` by `cols`: the mean of the finite
    /// items that fall in it, if any do.
    pub(super) fn level(
        &self,
        (i, j): (usize, usize),
        (rows, cols): (usize, usize),
    ) -> Option<f64> {
        let share = |index: usize, shown: usize, all: usize| match (
            index * all / shown,
            (index + 1) * all / shown,
        ) {
            _ if shown >= all => {
                (2 * index + 1) * all / (2 * shown)..(2 * index + 1) * all / (2 * shown) + 1
            }
            (start, end) => start..end,
        };
        let items = share(i, rows, self.rows)
            .flat_map(|row| &self.items[row * self.cols..][share(j, cols, self.cols)]);
        let levels = items.filter(|item| item.is_finite()).map(|&item| self.scale.place(item));
        let (total, count) =
            levels.fold((0.0, 0.0), |(total, count), level| (total + level, count + 1.0));
        (count > 0.0).then_some(total / count)
    }
}

pub(super) type Colour = [u8; 3];

/// Okabe and Ito's colours, which people with any common colour blindness can tell apart.
pub(super) const PALETTE: [Colour; 6] =
    [[0, 114, 178], [213, 94, 0], [0, 158, 115], [204, 121, 167], [230, 159, 0], [86, 180, 233]];

/// The colour of a level from 0 to 1, between stops of van der Walt and Smith's viridis.
pub(super) fn viridis(level: f64) -> Colour {
    const STOPS: [Colour; 9] = [
        [68, 1, 84],
        [71, 45, 123],
        [59, 82, 139],
        [44, 114, 142],
        [33, 145, 140],
        [40, 174, 128],
        [94, 201, 98],
        [173, 220, 48],
        [253, 231, 37],
    ];
    let place = level.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let below = (place as usize).min(STOPS.len() - 2);
    let t = place - below as f64;
    [0, 1, 2].map(|i| {
        (f64::from(STOPS[below][i]) * (1.0 - t) + f64::from(STOPS[below + 1][i]) * t).round() as u8
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bins_count_every_finite_number_once() {
        let bins =
            Bins::new(|| [0.0, 0.1, 0.2, 0.3, 0.3, f64::NAN, 0.4].into_iter(), Some(4)).unwrap();
        assert_eq!(bins.counts, [1, 1, 1, 3]);
        let dice = Bins::new(|| [1.0, 2.0, 2.0, 6.0].into_iter(), None).unwrap();
        assert_eq!(
            (dice.range.start, dice.range.end, dice.counts),
            (0.5, 6.5, vec![1, 2, 0, 0, 0, 1])
        );
        assert_eq!(Bins::new(|| [3.0, 3.0].into_iter(), None).unwrap().counts, [2]);
        assert_eq!(
            Bins::new(|| [f64::MIN, f64::MAX].into_iter(), None)
                .unwrap()
                .counts
                .iter()
                .sum::<usize>(),
            2
        );
    }

    #[test]
    fn a_thinned_line_keeps_its_spikes() {
        let mut run = Vec::new();
        [5, 6, 4, 5, 90, 5, 6, -70, 5, 7].into_iter().for_each(|y| extend_line(&mut run, (3, y)));
        assert_eq!(run, [(3, 5), (3, -70), (3, 90), (3, 7)]);
    }
}
