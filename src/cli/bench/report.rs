//! What the timings say, for people.

use std::fmt::Write;
use std::io::stdout;

use terminal_size::{Width, terminal_size_of};

use super::sampling::Timing;
use super::statistics::Estimate;
use crate::builtin::messages::count;
use crate::cli::figures::Align::{Left, Right};
use crate::cli::figures::{Table, bytes, clipped, duration, nanoseconds};
use crate::host::is_screen;
use crate::source::Diagnostic;

/// A body that takes less than this many times an empty one has done next to nothing.
const EMPTY: f64 = 1.25;

pub(super) struct Row {
    pub(super) name: String,
    pub(super) file: String,
    pub(super) timing: Timing,
    /// With `--tiers`.
    pub(super) interpreted: Option<Timing>,
    pub(super) baseline: Option<Estimate>,
}

pub(super) struct Report {
    pub(super) rows: Vec<Row>,
    fastest: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Plain,
    /// With a chart, for a terminal that has this many columns.
    Screen(usize),
    Markdown,
}

impl Format {
    pub(super) fn for_standard_output() -> Format {
        let columns = terminal_size_of(stdout()).map_or(80, |(Width(columns), _)| columns.into());
        if is_screen(stdout()) { Format::Screen(columns) } else { Format::Plain }
    }
}

impl Timing {
    pub(super) fn time(&self) -> Estimate {
        Estimate::of(&self.samples)
    }

    pub(super) fn minimum(&self) -> f64 {
        self.samples.iter().copied().fold(f64::INFINITY, f64::min)
    }

    pub(super) fn bytes_per_call(&self) -> f64 {
        self.allocated_bytes as f64 / (self.batch as f64 * self.samples.len() as f64)
    }

    pub(super) fn is_like_empty(&self) -> bool {
        Estimate::of_ratio(&self.samples, &self.empty).median < EMPTY
    }
}

impl Row {
    /// The ratio to the baseline.
    pub(super) fn change(&self) -> Option<Estimate> {
        Some(self.timing.time().over(self.baseline?))
    }

    /// The interpreter's time over the JIT's.
    pub(super) fn speedup(&self) -> Option<Estimate> {
        Some(Estimate::of_ratio(&self.interpreted.as_ref()?.samples, &self.timing.samples))
    }
}

impl Report {
    pub(super) fn new(rows: Vec<Row>) -> Report {
        let medians = rows.iter().map(|row| row.timing.time().median).enumerate();
        Report { fastest: medians.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |it| it.0), rows }
    }

    /// The ratio to the fastest, unless that is `row`.
    pub(super) fn ratio(&self, row: &Row) -> Option<Estimate> {
        let fastest = &self.rows[self.fastest];
        let ratio = || Estimate::of_ratio(&row.timing.samples, &fastest.timing.samples);
        (!std::ptr::eq(row, fastest)).then(ratio)
    }

    /// Its name, with its file if another has that name too.
    fn title(&self, row: &Row) -> String {
        let is_ambiguous = self.rows.iter().any(|it| it.name == row.name && it.file != row.file);
        if is_ambiguous { format!("{}: {}", row.file, row.name) } else { row.name.clone() }
    }

    pub(super) fn text(&self, format: Format) -> String {
        let tables = [Some(self.times()), self.tiers(), self.changes()];
        let render = |table: Table| match format {
            Format::Markdown => table.markdown(),
            _ => table.plain(""),
        };
        let mut parts: Vec<_> = tables.into_iter().flatten().map(render).collect();
        if let (Format::Screen(columns), 2..) = (format, self.rows.len()) {
            parts.push(self.chart(columns));
        }
        let notes: String = self.ties().map(|note| format!("{note}\n")).collect();
        parts.extend(Some(notes).filter(|notes| !notes.is_empty()));
        parts.join("\n")
    }

    fn times(&self) -> Table {
        let columns = [
            ("benchmark", Left),
            ("median", Right),
            ("95% interval", Right),
            ("minimum", Right),
            ("allocated", Right),
            ("ratio", Left),
        ];
        let shown = if self.rows.len() > 1 { 6 } else { 5 };
        let mut table = Table::new(&columns[..shown]);
        for row in &self.rows {
            let time = row.timing.time();
            let cells = [
                self.title(row),
                nanoseconds(time.median),
                interval(time),
                nanoseconds(row.timing.minimum()),
                bytes(row.timing.bytes_per_call()),
                self.ratio(row).map_or("fastest".to_owned(), ratio),
            ];
            table.row(&cells[..shown]);
        }
        table
    }

    fn tiers(&self) -> Option<Table> {
        let mut table = Table::new(&[
            ("benchmark", Left),
            ("interpreter", Right),
            ("JIT", Right),
            ("speed-up", Left),
            ("compile time", Right),
        ]);
        for row in &self.rows {
            table.row([
                self.title(row),
                nanoseconds(row.interpreted.as_ref()?.time().median),
                nanoseconds(row.timing.time().median),
                ratio(row.speedup()?),
                duration(row.timing.compile_time),
            ]);
        }
        Some(table)
    }

    fn changes(&self) -> Option<Table> {
        self.rows.iter().find_map(|row| row.baseline)?;
        let mut table = Table::new(&[
            ("benchmark", Left),
            ("baseline", Right),
            ("now", Right),
            ("change", Left),
        ]);
        for row in &self.rows {
            let change = row.change().map_or("new".to_owned(), |change| {
                let verdict = match change.median {
                    _ if change.is_noise() => "within noise",
                    ..1.0 => "faster",
                    _ => "slower",
                };
                format!("{:+.1}%, {verdict}", percent(change))
            });
            let old = row.baseline.map(|it| nanoseconds(it.median)).unwrap_or_default();
            table.row([self.title(row), old, nanoseconds(row.timing.time().median), change]);
        }
        Some(table)
    }

    fn chart(&self, columns: usize) -> String {
        const EIGHTHS: [&str; 8] = ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"];
        let bars =
            self.rows.iter().map(|it| (clipped(&self.title(it), 32), it.timing.time().median));
        let bars: Vec<_> = bars.collect();
        let margin = bars.iter().map(|(title, _)| title.chars().count()).max().unwrap_or(0);
        let longest = bars.iter().map(|&(_, time)| time).fold(0.0, f64::max);
        let width = columns.saturating_sub(margin + 12).clamp(4, 60);
        let mut chart = String::new();
        for (title, time) in bars {
            let eighths = ((8 * width) as f64 * time / longest).max(1.0) as usize;
            let bar = "█".repeat(eighths / 8) + EIGHTHS[eighths % 8];
            _ = writeln!(chart, "{title:margin$}  {bar} {}", nanoseconds(time));
        }
        chart
    }

    /// A sentence for each benchmark that cannot be told from a faster one.
    fn ties(&self) -> impl Iterator<Item = String> {
        let mut order: Vec<_> =
            self.rows.iter().map(|row| (row.timing.time().median, row)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        (1..order.len()).filter_map(move |place| {
            let row = order[place].1;
            let (_, twin) = order[..place].iter().find(|(_, faster)| {
                Estimate::of_ratio(&row.timing.samples, &faster.timing.samples).is_noise()
            })?;
            let (first, second) = (self.title(twin), self.title(row));
            Some(format!(
                "`{first}` and `{second}` are indistinguishable: the difference is within noise."
            ))
        })
    }

    pub(super) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.rows.iter().flat_map(|row| {
            let (title, deopts) = (self.title(row), row.timing.deopts as usize);
            let empty = row.timing.is_like_empty().then(|| {
                Diagnostic::warning(format!("`{title}` costs no more than an empty function")).help(
                    "its work may have been optimised away: return the result, and hide constants with `keep(x)`",
                )
            });
            let unstable = (deopts > 0).then(|| {
                let times = count(deopts, "time");
                Diagnostic::warning(format!("`{title}` deoptimised {times} while it was being sampled"))
                    .help("its samples are not all of the same code; `sinter explain` says why")
            });
            empty.into_iter().chain(unstable)
        })
    }

    /// An error for each benchmark that is surely slower, and probably by more than `limit` percent.
    pub(super) fn regressions(&self, limit: f64) -> Vec<Diagnostic> {
        let error = |row| {
            let change = Row::change(row).filter(|&it| percent(it) > limit && it.low > 1.0)?;
            Some(Diagnostic::error(format!(
                "`{}` is {:.1}% slower than the baseline, and the limit is {limit}%",
                self.title(row),
                percent(change)
            )))
        };
        self.rows.iter().filter_map(error).collect()
    }
}

pub(super) fn percent(change: Estimate) -> f64 {
    100.0 * (change.median - 1.0)
}

fn interval(time: Estimate) -> String {
    let (low, high) = (nanoseconds(time.low), nanoseconds(time.high));
    let unit = &high[high.find(' ').unwrap_or(0)..];
    format!("{}–{high}", low.strip_suffix(unit).unwrap_or(&low))
}

fn ratio(Estimate { median, low, high }: Estimate) -> String {
    let decimals = usize::from(median < 100.0) + usize::from(median < 10.0);
    format!("{median:.decimals$}× ({low:.decimals$}–{high:.decimals$})")
}
