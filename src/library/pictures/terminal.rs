//! A figure as lines of text, at most 80 columns wide. It can be read without colour.
//!
//! Lines are made of Braille patterns, which give each character two dots across and four down.

use std::fmt::Write;

use sinter_runtime::{Result, Vm};

use super::figure::{Colour, Figure, Grid, Marks, PALETTE, Pixel, Series, Stroke, viridis};
use crate::builtin::format::write_float;

const COLUMNS: usize = 78;
const ROWS: usize = 16;
const BLANK_BRAILLE: u32 = 0x2800;
/// Where there is no colour, these tell the later series from the first.
const SYMBOLS: [char; 6] = ['•', '+', 'x', 'o', '*', '#'];
const SHADES: [char; 9] = ['.', ':', '-', '=', '+', '*', '#', '%', '@'];

#[derive(Clone, Copy, PartialEq)]
struct Cell {
    symbol: char,
    ink: Option<Colour>,
    paper: Option<Colour>,
}

const BLANK: Cell = Cell { symbol: ' ', ink: None, paper: None };

struct Canvas {
    rows: Vec<Vec<Cell>>,
    width: usize,
    has_colour: bool,
}

pub(super) fn draw(vm: &Vm, figure: &Figure, has_colour: bool) -> Result<String> {
    let y_ticks = figure.y.ticks(7);
    let margin = y_ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0) + 1;
    let mut width = COLUMNS - margin - 1;
    // Bars of one width look even.
    if let Marks::Bars(counts) = &figure.marks
        && counts.len() <= width
    {
        width -= width % counts.len();
    }
    let mut canvas = Canvas { rows: vec![vec![BLANK; width]; ROWS], width, has_colour };
    let key = match &figure.marks {
        Marks::Points { xs, series } => canvas.points(vm, figure, xs, series)?,
        Marks::Bars(counts) => canvas.bars(figure, counts),
        Marks::Cells(grid) => canvas.cells(grid),
    };

    let indent = " ".repeat(margin + 1);
    let centred = |text: &str| format!("{indent}{text:^width$}");
    let mut lines = vec![centred(&figure.title), figure.ylabel.clone()];
    let cell_of = |place: f64, length: usize| ((place * length as f64) as usize).min(length - 1);
    for (index, row) in canvas.rows.iter().enumerate() {
        let tick = y_ticks.iter().find(|tick| cell_of(1.0 - tick.place, ROWS) == index);
        let (label, edge) = tick.map_or(("", '│'), |tick| (&tick.label, '┤'));
        lines.push(format!("{label:>0$} {edge}{1}", margin - 1, canvas.text(row)));
    }
    let (mut edge, mut labels) = (vec!['─'; width], String::new());
    for tick in figure.x.ticks_across(width) {
        let column = cell_of(tick.place, width);
        edge[column] = '┬';
        let start = (margin + 1 + column)
            .saturating_sub(tick.label.len() / 2)
            .min(COLUMNS + 2 - tick.label.len());
        labels = format!("{labels:0$} {1}", start.saturating_sub(1), tick.label);
    }
    lines.push(format!("{:margin$}└{}", "", String::from_iter(edge)));
    lines.extend([labels, centred(&figure.xlabel)]);
    lines.extend(key.iter().map(|line| format!("{indent}{line}")));
    Ok(lines
        .iter()
        .map(|line| line.trim_end())
        .filter(|line| !line.is_empty())
        .flat_map(|line| [line, "\n"])
        .collect())
}

/// Each way of drawing gives the lines of its key.
impl Canvas {
    fn points(
        &mut self,
        vm: &Vm,
        figure: &Figure,
        xs: &[f64],
        all: &[Series],
    ) -> Result<Vec<String>> {
        let mut key = Vec::new();
        let first_line = all.iter().position(|series| series.stroke != Stroke::Dots);
        for (index, series) in all.iter().enumerate() {
            let ink = Some(PALETTE[index % PALETTE.len()]);
            let runs = figure.trace(vm, xs, series, (2 * self.width as i32, 4 * ROWS as i32))?;
            let is_fine = match series.stroke {
                Stroke::Dots => all.len() == 1 && xs.len() > 200,
                _ => self.has_colour || first_line == Some(index),
            };
            let symbol = (!is_fine).then_some(SYMBOLS[index % SYMBOLS.len()]);
            for run in runs {
                vm.poll()?;
                run.iter().for_each(|&pixel| self.dot(pixel, symbol, ink));
                for pair in run.windows(2).filter(|_| series.stroke != Stroke::Dots) {
                    between(pair[0], pair[1]).for_each(|pixel| self.dot(pixel, symbol, ink));
                }
            }
            let sample = self.text(&[Cell { symbol: symbol.unwrap_or('⠒'), ink, paper: None }; 2]);
            key.extend((!series.name.is_empty()).then(|| format!("{sample} {}", series.name)));
        }
        Ok(key)
    }

    /// With no `symbol`, one Braille dot, which never hides a symbol.
    fn dot(&mut self, (x, y): Pixel, symbol: Option<char>, ink: Option<Colour>) {
        const BITS: [[u32; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];
        let (x, y) = (x as usize, y as usize);
        let cell = &mut self.rows[y / 4][x / 2];
        let pattern = if cell.symbol == ' ' { BLANK_BRAILLE } else { cell.symbol.into() };
        let braille = char::from_u32(pattern | BITS[y % 4][x % 2])
            .filter(|_| pattern & !0xff == BLANK_BRAILLE);
        if let Some(symbol) = symbol.or(braille) {
            *cell = Cell { symbol, ink, paper: None };
        }
    }

    fn bars(&mut self, figure: &Figure, counts: &[usize]) -> Vec<String> {
        const EIGHTHS: [char; 9] = [' ', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
        for column in 0..self.width {
            let [first, next] =
                [column, column + 1].map(|column| column * counts.len() / self.width);
            let count = counts[first..next.max(first + 1)].iter().copied().max().unwrap_or(0);
            let height = (figure.y.place(count as f64) * (8 * ROWS) as f64).round() as usize;
            // A bin with anything in it shows.
            let height = height.max(count.min(1));
            for (above, row) in self.rows.iter_mut().rev().enumerate().take(height.div_ceil(8)) {
                row[column] = Cell {
                    symbol: EIGHTHS[(height - 8 * above).min(8)],
                    ink: Some(PALETTE[0]),
                    paper: None,
                };
            }
        }
        Vec::new()
    }

    fn cells(&mut self, grid: &Grid) -> Vec<String> {
        let (width, has_colour) = (self.width, self.has_colour);
        let shade =
            |level: f64| SHADES[((level * SHADES.len() as f64) as usize).min(SHADES.len() - 1)];
        // In colour, each character shows two cells, one above the other.
        let cell = |upper: Option<f64>, lower: Option<f64>| match (upper, lower) {
            _ if !has_colour => Cell { symbol: upper.map_or(' ', shade), ..BLANK },
            (Some(_), _) => {
                Cell { symbol: '▀', ink: upper.map(viridis), paper: lower.map(viridis) }
            }
            (None, Some(_)) => Cell { symbol: '▄', ink: lower.map(viridis), paper: None },
            (None, None) => BLANK,
        };
        let split = 1 + usize::from(has_colour);
        for (i, row) in self.rows.iter_mut().enumerate() {
            let level = |i, j| grid.level((i, j), (split * ROWS, width));
            *row = (0..width)
                .map(|j| cell(level(split * i, j), level(split * i + split - 1, j)))
                .collect();
        }
        let steps = 2 * SHADES.len();
        let ramp: Vec<_> = (0..steps)
            .map(|step| Some((step as f64 + 0.5) / steps as f64))
            .map(|it| cell(it, it))
            .collect();
        let [low, high] = [grid.scale.start, grid.scale.end].map(|end| rounded(end, grid));
        vec![format!("{low} {} {high}", self.text(&ramp))]
    }

    fn text(&self, cells: &[Cell]) -> String {
        let mut text = String::new();
        for run in cells.chunk_by(|a, b| (a.ink, a.paper) == (b.ink, b.paper)) {
            let colours = [(38, run[0].ink), (48, run[0].paper)]
                .map(|(code, colour)| Some((code, colour.filter(|_| self.has_colour)?)));
            for (code, colour) in colours.into_iter().flatten() {
                _ = write!(text, "\x1b[{code};5;{}m", nearest_of_256(colour));
            }
            text.extend(run.iter().map(|cell| cell.symbol));
            text.push_str(if colours == [None; 2] { "" } else { "\x1b[0m" });
        }
        text
    }
}

/// An end of the scale, to about a thousandth of the scale's length.
fn rounded(value: f64, grid: &Grid) -> String {
    let (_, power) = grid.scale.round_step(1000);
    let digits = (value.abs().log10().floor() as i32).saturating_sub(power).clamp(0, 16);
    let mut text = String::new();
    write_float(&mut text, format!("{value:.*e}", digits as usize).parse().unwrap_or(value));
    text
}

/// The pixels of a straight line.
fn between(from: Pixel, to: Pixel) -> impl Iterator<Item = Pixel> {
    let steps = (to.0 - from.0).abs().max((to.1 - from.1).abs());
    let along = move |from: i32, to: i32, step: i32| {
        from + (f64::from((to - from) * step) / f64::from(steps)).round() as i32
    };
    (1..steps).map(move |step| (along(from.0, to.0, step), along(from.1, to.1, step)))
}

/// From the 6 × 6 × 6 cube of colours that every current terminal has.
fn nearest_of_256(colour: Colour) -> u8 {
    let [red, green, blue] =
        colour.map(|part| if part < 48 { 0 } else { (part.max(75) - 35) / 40 });
    16 + 36 * red + 6 * green + blue
}
