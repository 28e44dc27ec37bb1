//! The first rows of a file, with the kind of each cell. Every guess about the layout is made from these.
//!
//! A sample is small whatever the file is like, so the guesses need not watch the limits on a script.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use sinter_runtime::{Heap, Result};

use super::number::{Number, Reading};
use super::options::Options;
use super::records::{Row, Table};
use super::{is_usual_marker, start_of};

pub(super) const ROWS: usize = 500;
/// Wide rows make a sample of fewer rows, which has about this many cells.
const CELLS: usize = 1 << 14;
const CELLS_OF_A_ROW: usize = 1 << 9;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// Empty, or a marker such as `NA`. It is at home in any column.
    Missing,
    Int,
    Float,
    /// Text that starts with a digit: a date, a time or a code.
    Figures,
    Word,
}

impl Kind {
    fn of(cell: &str, options: &Options) -> Kind {
        match Reading::of(cell) {
            Reading::Plain(Number::Int(_)) | Reading::Needs(_, Number::Int(_)) => Kind::Int,
            reading if reading.is_number() => Kind::Float,
            _ if options.is_missing(cell) || is_usual_marker(cell) => Kind::Missing,
            Reading::Code => Kind::Figures,
            _ if cell.starts_with(|it: char| it.is_ascii_digit()) => Kind::Figures,
            _ => Kind::Word,
        }
    }

    pub(super) fn is_number(self) -> bool {
        matches!(self, Kind::Int | Kind::Float)
    }

    fn goes_with(self, other: Kind) -> bool {
        self == Kind::Missing
            || other == Kind::Missing
            || (self == Kind::Word) == (other == Kind::Word)
    }
}

pub(super) struct Sampled {
    pub(super) line: usize,
    pub(super) follows_gap: bool,
    pub(super) len: usize,
    /// The number of cells, less the empty ones at the end.
    pub(super) width: usize,
    /// The starts of the first cells.
    pub(super) cells: Vec<String>,
    pub(super) kinds: Vec<Kind>,
    /// How many of those are numbers.
    pub(super) numbers: usize,
    pub(super) starts_with_quote: bool,
    /// Whether its first number is in quotes that it does not need, which says that it is meant as text.
    pub(super) quotes_numbers: bool,
    /// Whether it starts with a comment mark, as `#1` and `#id` do too.
    pub(super) is_marked: bool,
    /// Whether it is a comment even if it has as many cells as the table.
    pub(super) is_comment: bool,
}

impl Sampled {
    pub(super) fn of(row: Row, delimiter: u8, options: &Options) -> Sampled {
        let whole = || (0..row.len().min(CELLS_OF_A_ROW)).map(|index| row.cell(index));
        let cells: Vec<_> = whole().map(|cell| start_of(cell).to_owned()).collect();
        let kinds: Vec<_> = cells.iter().map(|cell| Kind::of(cell, options)).collect();
        let number = kinds.iter().position(|kind| kind.is_number()).map(|index| &cells[index]);
        let is_marked = is_marked(row, delimiter, options);
        let first = row.cell(0);
        let is_set_off = delimiter == b' '
            || first.starts_with("##")
            || (first.starts_with("# ") && !first.starts_with("# of "))
            || (first == "#" && row.width() == 1);
        Sampled {
            line: row.line,
            follows_gap: row.follows_gap,
            len: row.len(),
            width: row.width(),
            numbers: kinds.iter().filter(|kind| kind.is_number()).count(),
            starts_with_quote: row.starts_with_quote(),
            quotes_numbers: number.is_some_and(|it| !it.contains(',') && row.quotes(it)),
            is_marked,
            is_comment: is_marked && is_set_off && !row.starts_with_quote(),
            cells,
            kinds,
        }
    }

    pub(super) fn kind(&self, column: usize) -> Kind {
        self.kinds.get(column).copied().unwrap_or(Kind::Missing)
    }

    pub(super) fn is_wordy(&self) -> bool {
        self.numbers == 0
    }

    /// Whether it has nothing but numbers and missing values.
    pub(super) fn is_numeric(&self) -> bool {
        self.kinds.iter().all(|&kind| kind.is_number() || kind == Kind::Missing)
    }

    pub(super) fn starts_with_word(&self) -> bool {
        self.kinds.iter().find(|&&kind| kind != Kind::Missing) == Some(&Kind::Word)
    }

    pub(super) fn is_as_long_as(&self, other: &Sampled) -> bool {
        self.len == other.len || self.width == other.width
    }

    /// Whether the two could be rows of one table.
    pub(super) fn is_like(&self, other: &Sampled) -> bool {
        self.is_as_long_as(other)
            && self.kinds.iter().zip(&other.kinds).all(|(one, &other)| one.goes_with(other))
    }

    /// Whether it is a line drawn in dashes or the like.
    pub(super) fn is_rule(&self) -> bool {
        self.cells.iter().all(|cell| cell.bytes().all(|byte| b"-=_+:".contains(&byte)))
            && self.cells.iter().any(|cell| cell.len() >= 3)
    }
}

/// Whether `row` starts with `#`, or with another language's comment mark if spaces part the cells.
pub(super) fn is_marked(row: Row, delimiter: u8, options: &Options) -> bool {
    let first = row.cell(0);
    let has_mark = first.starts_with('#')
        || (delimiter == b' ' && (first.starts_with(['%', '!', '@']) || first.starts_with("//")));
    has_mark && !is_usual_marker(first) && !options.is_missing(first)
}

pub(super) fn sample(heap: &Heap, table: &Table, options: &Options) -> Result<Vec<Sampled>> {
    let (mut rows, mut sample) = (table.rows(0), Vec::new());
    let (mut cells, mut follows_blank) = (0, false);
    while sample.len() < ROWS
        && cells < CELLS
        && let Some(mut row) = rows.next(heap)?
    {
        row.follows_gap |= std::mem::replace(&mut follows_blank, row.width() == 0);
        if !follows_blank {
            cells += row.len().min(CELLS_OF_A_ROW);
            sample.push(Sampled::of(row, table.delimiter, options));
        }
    }
    Ok(sample)
}

/// The commonest number of cells, among rows that have several. Of equally common ones, the first.
pub(super) fn usual_length<'s>(rows: impl Iterator<Item = &'s Sampled> + Clone) -> Option<usize> {
    let lengths = rows.map(|row| row.len).filter(|&length| length > 1);
    let mut counts = FxHashMap::<usize, usize>::default();
    lengths.clone().for_each(|length| *counts.entry(length).or_default() += 1);
    lengths.min_by_key(|length| Reverse(counts[length]))
}

/// Whether most cells of `column` that are not missing pass `test`, and there are such cells.
pub(super) fn is_mostly(rows: &[&Sampled], column: usize, test: impl Fn(Kind) -> bool) -> bool {
    let kinds = || rows.iter().map(|row| row.kind(column)).filter(|&kind| kind != Kind::Missing);
    2 * kinds().filter(|&kind| test(kind)).count() > kinds().count()
}

/// The index at which the longest run of `rows` that pass `test` starts, and its length.
pub(super) fn longest_run<T>(rows: &[T], test: impl Fn(&T) -> bool) -> Option<(usize, usize)> {
    let runs = rows.chunk_by(|one, other| test(one) == test(other));
    let placed =
        runs.scan(0, |end, run| Some((std::mem::replace(end, *end + run.len()), run.len())));
    placed.filter(|&(start, _)| test(&rows[start])).max_by_key(|&(_, length)| length)
}
