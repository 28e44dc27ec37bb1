//! The names of the columns: whether a row holds them, and how to get them from a line that is not cut
//! as the data are, such as `# t, x` or `time (s)  load (N)` above numbers with spaces between.

use sinter_runtime::{Heap, Result};

use super::delimiter::DELIMITERS;
use super::lines::Lines;
use super::options::{Header, Options};
use super::records::{Row, Table, past};
use super::sample::{Kind, Sampled, is_mostly};
use super::units::{self, Proof};
use super::{Remark, copy, preamble, unguarded};
use crate::builtin::limits::{STRIDE, with_capacity};

/// The error that is due if the first of `rows`, which is to name the columns, looks like one more row of data.
pub(super) fn objection(rows: &[Sampled]) -> Option<Remark> {
    let (header, body) = (&rows[0], &rows[1..]);
    let column = header.kinds.iter().position(|kind| kind.is_number())?;
    let has_numbers = |column| body.iter().any(|row| row.kind(column).is_number());
    let is_word = |column: usize| {
        header.kind(column) == Kind::Word && header.cells[column].starts_with(char::is_alphabetic)
    };
    let names_numbers =
        (0..header.cells.len()).any(|column| is_word(column) && has_numbers(column));
    let is_year = |cell: &str| cell.parse().is_ok_and(|year: u16| (1800..2200).contains(&year));
    let mut numbered = header.cells.iter().zip(&header.kinds).filter(|(_, kind)| kind.is_number());
    let names_years = column > 0
        && numbered.all(|(cell, _)| is_year(cell))
        && !body.iter().any(|row| row.cells.get(column).is_some_and(|cell| is_year(cell)));
    let is_text =
        header.quotes_numbers && body.iter().any(|it| !it.is_wordy() && !it.quotes_numbers);
    (!names_numbers && !names_years && !is_text).then(|| {
        Remark::new(
            format!(
                "line {} may be data and not a header, for column {} has the number {}",
                header.line,
                column + 1,
                header.cells[column]
            ),
            "pass `header: false` if it is data, or `header: true` if it names the columns",
        )
    })
}

/// The cells of `row`, as names that count against the memory limit.
pub(super) fn names(heap: &mut Heap, row: Row) -> Result<Vec<String>> {
    let mut names = with_capacity(heap, row.len())?;
    for index in 0..row.len() {
        names.push(copy(heap, unguarded(row.text(index)))?);
    }
    Ok(names)
}

/// Whether each row of `body` starts with a name that `header` has no cell for, as R and pandas print them.
pub(super) fn lacks_row_names(header: &Sampled, body: &[&Sampled], delimiter: u8) -> bool {
    let is_counted =
        |from: usize| (from..).zip(body).all(|(it, row)| row.cells[0] == it.to_string());
    let is_named = |row: &&Sampled| row.kind(0) == Kind::Word && row.numbers + 1 == row.kinds.len();
    let are_quoted = header.starts_with_quote && body.iter().all(|row| row.starts_with_quote);
    !body.is_empty()
        && body.iter().all(|row| row.len == header.len + 1 && row.width == row.len)
        && matches!(delimiter, b' ' | b'\t')
        && (are_quoted
            || (body.len() > 1 && (is_counted(0) || is_counted(1) || body.iter().all(is_named))))
}

/// A header that had to be cut in a way of its own.
pub(super) struct Recut {
    pub(super) names: Vec<String>,
    pub(super) row: Sampled,
}

/// Finds names in single lines of a file.
pub(super) struct Search<'s> {
    pub(super) lines: Lines<'s>,
    pub(super) delimiter: u8,
    pub(super) options: &'s Options,
}

impl Search<'_> {
    /// The comment `above` that is the header of `table`, if that has none of its own.
    pub(super) fn in_comments(
        &self,
        heap: &mut Heap,
        above: &[Sampled],
        table: &[Sampled],
    ) -> Result<Option<Recut>> {
        /// Units, a rule or a remark may lie between the names and the data.
        const FARTHEST: usize = 3;
        let body: Vec<_> = table.iter().filter(|row| !row.is_comment).collect();
        if has_own_header(table, &body)
            || preamble::labels(table, Proof::KnownUnits, self.options) > 0
        {
            return Ok(None);
        }
        let has_rival = table[0].is_wordy() && !table[0].is_numeric();
        let is_confirmed = matches!(self.options.header, Some(Header::Present));
        let mut fallback = None;
        for comment in above.iter().rev().take(FARTHEST).take_while(|row| row.is_marked) {
            let Some(recut) = self.in_line(heap, comment, &table[0])? else { continue };
            let row = &recut.row;
            // A row of words is a likelier header than `# Run 3, May`.
            let is_prose = (has_rival || (fallback.is_some() && row.len == 1))
                && (row.cells.iter().any(|name| name.contains(' '))
                    || self.uncommented(heap, comment)?.contains(", "));
            // `# gain,2` is a setting, and `# t,400,500` names wavelengths.
            let has_names = row.is_wordy()
                || is_confirmed
                || (self.delimiter != b' ' && row.starts_with_word() && row.numbers > 1);
            if !has_names || is_prose || row.is_rule() {
                continue;
            } else if fallback.is_some() || !units::is_row(row) {
                return Ok(Some(recut));
            }
            fallback = Some(recut);
        }
        Ok(fallback)
    }

    /// The names in a comment that has no data below it.
    pub(super) fn alone(&self, heap: &mut Heap, comment: &Sampled) -> Result<Option<Recut>> {
        let line = self.uncommented(heap, comment)?;
        self.cut(heap, line, self.delimiter, comment, |_| true)
    }

    /// `text`, which stands for `row`, cut at `delimiter`, if the result `fits`.
    fn cut(
        &self,
        heap: &mut Heap,
        text: &str,
        delimiter: u8,
        row: &Sampled,
        fits: impl Fn(Row) -> bool,
    ) -> Result<Option<Recut>> {
        let table = Table::new(heap, text, delimiter, row.line - 1)?;
        let mut rows = table.rows(0);
        let Some(cut) = rows.next(heap)?.filter(|&cut| fits(cut)) else { return Ok(None) };
        let sampled = Sampled::of(cut, delimiter, self.options);
        let row = Sampled { follows_gap: row.follows_gap, ..sampled };
        Ok(Some(Recut { names: names(heap, cut)?, row }))
    }

    fn uncommented(&self, heap: &Heap, row: &Sampled) -> Result<&str> {
        let is_mark = |it: char| it == ' ' || (row.is_marked && "#%!@/".contains(it));
        past(heap, self.lines.line(heap, row.line)?, is_mark)
    }

    /// The line of `row` as one name for each cell of `data`, if there is a way to cut it so.
    pub(super) fn in_line(
        &self,
        heap: &mut Heap,
        row: &Sampled,
        data: &Sampled,
    ) -> Result<Option<Recut>> {
        let line = self.uncommented(heap, row)?;
        let mut ways = vec![(line, self.delimiter)];
        let (at_gaps, at_words);
        if line.len() <= STRIDE && data.len > 1 {
            (at_gaps, at_words) = (tabbed_at_gaps(line), tabbed_at_words(line));
            // Spaces come last, as they cut `t, x` too.
            ways.retain(|&(_, delimiter)| delimiter != b' ');
            ways.extend(DELIMITERS.map(|delimiter| (line, delimiter)));
            ways.extend([(at_gaps.as_str(), b'\t'), (&at_words, b'\t'), (line, b' ')]);
        }
        for (text, delimiter) in ways {
            let fits = |cut: Row| {
                cut.len() == data.len || (cut.width() == data.width && delimiter == self.delimiter)
            };
            if let Some(recut) = self.cut(heap, text, delimiter, row, fits)? {
                return Ok(Some(recut));
            }
        }
        Ok(None)
    }
}

/// Whether the first row of `table` has names above numbers. `body` is `table` without its comments.
fn has_own_header(table: &[Sampled], body: &[&Sampled]) -> bool {
    let (first, below) = (&table[0], body.get(1..).unwrap_or_default());
    let is_name =
        |column| first.kind(column) == Kind::Word && is_mostly(below, column, Kind::is_number);
    match first.is_wordy() {
        true => (0..first.kinds.len()).any(is_name) && !units::is_row(first),
        false => first.kind(0) == Kind::Word && objection(table).is_none(),
    }
}

/// `line` with a tab for each run of two or more spaces.
fn tabbed_at_gaps(line: &str) -> String {
    line.split("  ").map(str::trim).filter(|name| !name.is_empty()).collect::<Vec<_>>().join("\t")
}

/// `line` with a tab between words, except before a unit in brackets.
fn tabbed_at_words(line: &str) -> String {
    let (mut tabbed, mut previous) = (String::new(), None);
    for word in line.split_whitespace() {
        tabbed.extend(previous.map(|name| if units::qualifies(name, word) { ' ' } else { '\t' }));
        tabbed.push_str(word);
        previous = Some(word);
    }
    tabbed
}
