//! The `plot` namespace. A built-in here makes a [`Figure`] of its arguments, and then [`terminal`] or
//! [`picture`] draws that, on axes that both get from [`axis`].

mod axis;
mod figure;
#[cfg(feature = "plot")]
mod picture;
pub(super) mod progress;
mod terminal;

use std::path::Path;

use sinter_runtime::{Error, Gc, Result, Str, Value, Vm};

use self::axis::Axis;
use self::figure::{Bins, Figure, Grid, Marks, Series, Stroke};
use crate::builtin::Entry;
use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::collection::build;
use crate::builtin::limits::{extend, make_room, until_stopped, with_capacity};
use crate::builtin::print::write_value;
use crate::host::Host;
use crate::library::arithmetic::exact::approximate;
use crate::library::dense::{Floats, Layout, Matrix, Numbers, Shape, gather};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// Joins the points `(xs[i], ys[i])` with a line. `ys` may be a map from names to several arrays, or a matrix of columns.
    "plot.line"("xs", "ys?", "title?", "to?", "xlabel?", "ylabel?") => |vm: &mut Vm, xs, ys, title, to, xlabel, ylabel| {
        let plot = Plot { user: "plot.line", title, to, xlabel, ylabel };
        plot.points(vm, xs, ys, Stroke::Line, None)
    };
    /// As `plot.line`, with a dot for each point. `line` has heights for a line among the dots, such as a fit.
    "plot.scatter"("xs", "ys?", "title?", "to?", "xlabel?", "ylabel?", "line?") => |vm: &mut Vm, xs, ys, title, to, xlabel, ylabel, line| {
        let plot = Plot { user: "plot.scatter", title, to, xlabel, ylabel };
        plot.points(vm, xs, ys, Stroke::Dots, line)
    };
    /// Counts the numbers in bins of one width: `bins` of them from the least to the greatest, or a round width.
    "plot.hist"("xs", "title?", "to?", "xlabel?", "ylabel?", "bins?") => |vm: &mut Vm, xs, title, to, xlabel, ylabel, bins| {
        Plot { user: "plot.hist", title, to, xlabel, ylabel }.histogram(vm, xs, bins)
    };
    /// Shows each item of a matrix as a colour, with row 0 at the top.
    "plot.heatmap"("m", "title?", "to?", "xlabel?", "ylabel?") => |vm: &mut Vm, m, title, to, xlabel, ylabel| {
        Plot { user: "plot.heatmap", title, to, xlabel, ylabel }.heatmap(vm, m)
    };
};

const MOST_BINS: i64 = 10_000;
/// In bytes. Far less than this fits on any figure.
const LONGEST_LABEL: usize = 2000;

/// An optional string. Nil counts as omitted, so that a script can pass on a choice of its own.
#[derive(Clone, Copy)]
struct Text(Option<Gc<Str>>);

impl FromValue for Text {
    const WANTED: &str = "a string";

    fn from_value(value: Value) -> Option<Self> {
        if value.is_nil() { Some(Text(None)) } else { FromValue::from_value(value).map(Text) }
    }
}

/// The arguments that every kind of plot has.
struct Plot {
    user: &'static str,
    title: Text,
    to: Text,
    xlabel: Text,
    ylabel: Text,
}

impl Plot {
    /// An exact number is drawn where the nearest float is.
    fn floats(&self, vm: &mut Vm, numbers: Numbers) -> Result<Floats> {
        let dense = numbers.dense(vm)?;
        let Some(items) = dense.value.as_array().filter(|_| dense.kind.is_none()) else {
            return dense.floats(vm, self.user);
        };
        let items = build(vm, items.len(), items.iter(), |_, item| Ok(approximate(item)))?;
        Numbers(items.into()).floats(vm, self.user)
    }

    fn copy(&self, vm: &mut Vm, numbers: Numbers) -> Result<Vec<f64>> {
        let floats = self.floats(vm, numbers)?;
        let mut copy = with_capacity(&mut vm.heap, floats.shape.count())?;
        let items = floats.items(&vm.heap);
        vm.heap.in_strides(items.len(), |part| copy.extend_from_slice(&items[part]))?;
        Ok(copy)
    }

    fn vector(&self, vm: &mut Vm, parameter: &str, value: Value) -> Result<Vec<f64>> {
        let numbers = Numbers::from_value(value).filter(|_| value.as_tensor().is_none());
        self.copy(vm, numbers.ok_or_else(|| refuse(self.user, parameter, Numbers::WANTED, value))?)
    }

    /// One series, or one for each entry of a map or column of a matrix.
    fn series(
        &self,
        vm: &mut Vm,
        parameter: &str,
        value: Value,
        stroke: Stroke,
    ) -> Result<Vec<Series>> {
        if let [rows, cols] = Shape::of(value)[..] {
            make_room(&mut vm.heap, cols.saturating_mul(4 * size_of::<Series>()))?;
            let column = |col: usize| {
                vm.poll()?;
                let places = Layout::at(col).then(rows, cols as isize);
                let ys = gather(vm, value, places, Shape::array(rows))?;
                let name = if cols > 1 { format!("column {col}") } else { String::new() };
                Ok(Series { name, ys: self.vector(vm, parameter, ys)?, stroke })
            };
            return (0..cols).map(column).collect();
        }
        let Some(map) = value.as_map() else {
            return Ok(vec![Series {
                name: String::new(),
                ys: self.vector(vm, parameter, value)?,
                stroke,
            }]);
        };
        let named = |(key, ys)| {
            let mut name = String::new();
            write_value(vm, &mut name, key)?;
            vm.poll()?;
            // The name is copied again for the key, and each series has a line there.
            make_room(&mut vm.heap, 4 * (size_of::<Series>() + name.len().min(LONGEST_LABEL)))?;
            Ok(Series { name: printable(&name), ys: self.vector(vm, parameter, ys)?, stroke })
        };
        map.iter().map(named).collect()
    }

    /// The outcome of a pass over the finite numbers, unless there were none or the pass was stopped.
    fn found<T>(&self, vm: &Vm, outcome: Option<T>) -> Result<T> {
        vm.poll()?;
        outcome.ok_or_else(|| {
            Error::new(format!("`{}` has nothing to show", self.user))
                .with_help("it needs a number that is neither nan nor infinite")
        })
    }

    /// With no `ys`, `xs` holds the heights, and they are counted from 0 along the bottom.
    fn points(
        &self,
        vm: &mut Vm,
        xs: Value,
        ys: Option<Value>,
        stroke: Stroke,
        line: Option<Value>,
    ) -> Result<()> {
        let mut series =
            self.series(vm, if ys.is_some() { "ys" } else { "xs" }, ys.unwrap_or(xs), stroke)?;
        let xs = match ys {
            Some(_) => self.vector(vm, "xs", xs)?,
            None => {
                let count = series.first().map_or(0, |first| first.ys.len());
                let mut xs = with_capacity(&mut vm.heap, count)?;
                extend(&vm.heap, &mut xs, (0..count).map(|i| i as f64))?;
                xs
            }
        };
        if let Some(line) = line {
            series.extend(self.series(vm, "line", line, Stroke::Curve)?);
        }
        if let Some(misfit) = series.iter().find(|series| series.ys.len() != xs.len()) {
            return Err(Shape::array(xs.len()).mismatch(&Shape::array(misfit.ys.len()), self.user));
        }
        let points = || {
            until_stopped(&vm.heap, series.iter().flat_map(|it| xs.iter().zip(&it.ys)))
                .filter(|(x, y)| x.is_finite() && y.is_finite())
        };
        let axes =
            Axis::around(points().map(|(&x, _)| x)).zip(Axis::around(points().map(|(_, &y)| y)));
        let (x, y) = self.found(vm, axes)?;
        let x = if stroke == Stroke::Dots { x.padded() } else { x };
        self.show(vm, x, y.padded(), Marks::Points { xs, series })
    }

    fn histogram(&self, vm: &mut Vm, xs: Numbers, bins: Option<i64>) -> Result<()> {
        if let Some(bins) = bins.filter(|bins| !(1..=MOST_BINS).contains(bins)) {
            return Err(Error::new(format!(
                "`plot.hist` needs `bins` from 1 to {MOST_BINS}, not {bins}"
            )));
        }
        let xs = self.floats(vm, xs)?;
        let bins = Bins::new(
            || until_stopped(&vm.heap, xs.items(&vm.heap).iter().copied()),
            bins.map(|bins| bins as usize),
        );
        let Bins { range, counts } = self.found(vm, bins)?;
        let y = Axis::of_counts(counts.iter().copied().max().unwrap_or(1));
        self.show(vm, range, y, Marks::Bars(counts))
    }

    fn heatmap(&self, vm: &mut Vm, m: Matrix) -> Result<()> {
        let m = m.dense(vm, self.user)?;
        let ((rows, cols), items) = (m.shape.as_column(), self.copy(vm, Numbers(m.value))?);
        let scale = self.found(vm, Axis::around(until_stopped(&vm.heap, items.iter().copied())))?;
        let grid = Grid { rows, cols, items, scale };
        self.show(vm, Axis::of_indices(cols), Axis::of_indices(rows).reversed(), Marks::Cells(grid))
    }

    fn show(&self, vm: &mut Vm, x: Axis, y: Axis, marks: Marks) -> Result<()> {
        let [title, xlabel, ylabel] = [self.title, self.xlabel, self.ylabel]
            .map(|text| text.0.map(|it| printable(it.as_str())).unwrap_or_default());
        let figure = Figure { title, xlabel, ylabel, x, y, marks };
        let Some(path) = self.to.0 else {
            let has_colour = Host::of(vm).has_colour_output();
            let text = terminal::draw(vm, &figure, has_colour)?;
            return Host::of(vm).output.write(&text);
        };
        let path = path.as_str();
        match Path::new(path).extension().map(|it| it.to_ascii_lowercase()) {
            #[cfg(feature = "plot")]
            Some(ending) if ending == "svg" || ending == "png" => {
                crate::builtin::files::require_access(vm, self.user)?;
                let bytes = if ending == "svg" {
                    picture::svg(vm, &figure)?
                } else {
                    picture::png(vm, &figure)?
                };
                crate::builtin::files::write_bytes(vm, self.user, path, &bytes)
            }
            _ if cfg!(feature = "plot") => Err(Error::new(format!(
                "cannot draw to `{path}`: its name must end in `.svg` or `.png`"
            ))),
            _ => Err(Error::new(format!(
                "cannot draw to `{path}`: this build lacks the `plot` feature"
            ))),
        }
    }
}

/// One line of text, with nothing that a terminal would obey or that XML forbids.
fn printable(text: &str) -> String {
    text[..text.floor_char_boundary(LONGEST_LABEL)]
        .replace(|it: char| it.is_control() || matches!(it, '\u{fffe}' | '\u{ffff}'), " ")
}
