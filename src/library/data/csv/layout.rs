//! From the text of a file to its table: the delimiter, the names, and the line where the data start.

use sinter_runtime::{Heap, Result};

use super::header::{self, Recut, Search};
use super::lines::Lines;
use super::options::{Header, Options, is_delimiter};
use super::records::Table;
use super::sample::{Kind, Sampled, is_mostly, longest_run, sample};
use super::units::{self, Proof};
use super::{Remark, Warnings, copy, delimiter, preamble, shown};
use crate::builtin::limits::{extend, reserve, with_capacity};

pub(super) struct Layout<'t> {
    pub(super) table: Table<'t>,
    /// As the header has them, so perhaps empty or repeated.
    pub(super) names: Vec<String>,
    /// The line of the table's first row, be that the header or not.
    pub(super) top: usize,
    /// The first line that can hold data.
    pub(super) body: usize,
    /// Whether the first column is numbers, so that a comment cannot be a cell of it.
    pub(super) starts_with_numbers: bool,
}

/// The delimiter that `line` declares, if it is like the `sep=;` that Excel knows.
pub(super) fn declared_delimiter(line: &str) -> Option<u8> {
    match *super::start_of(line).trim_matches(['"', ' ']).as_bytes() {
        [b's', b'e', b'p', b'=', delimiter] if is_delimiter(delimiter) => Some(delimiter),
        _ => None,
    }
}

impl<'t> Layout<'t> {
    pub(super) fn of(
        heap: &mut Heap,
        text: &'t str,
        options: &Options,
        warnings: &mut Warnings,
    ) -> Result<Layout<'t>> {
        let file = Lines { text, above: 0 };
        let declared = declared_delimiter(file.line(heap, 1)?);
        let lines = file
            .without_first(heap, options.skip.unwrap_or(0).max(declared.is_some().into()))?
            .without_last(heap, options.footer.unwrap_or(0))?
            .without_long_comment(heap)?;
        let delimiter = match options.delimiter.or(declared) {
            Some(delimiter) => delimiter,
            None => delimiter::guess(heap, lines, options, warnings)?,
        };
        let table = Table::new(heap, lines.text, delimiter, lines.above)?;
        if let Some(remark) = table.open_quote() {
            return Err(options.refusal(remark));
        }
        let mut layout =
            Layout { table, names: Vec::new(), top: 0, body: 0, starts_with_numbers: false };
        let rows = sample(heap, &layout.table, options)?;
        if declared.is_some()
            && options.expects_header()
            && layout.is_spelled_out(heap, lines, &rows)?
        {
            (layout.top, layout.body) = (lines.above + 1, lines.above + 2);
            layout.names = layout.names_in_top_row(heap)?;
        } else if rows.is_empty() {
            let help = match options.skip.or(options.footer) {
                Some(_) => "`skip:` or `footer:` may be too large",
                None => "a table needs at least a header",
            };
            return Err(options.refusal(Remark::new("it has no rows", help)));
        } else {
            layout.find(heap, rows, &Search { lines, delimiter, options }, warnings)?;
        }
        Ok(layout)
    }

    /// Whether the first line is a header in quotes above rows that are all as long. Right below `sep=`, that is
    /// how `csv.write` marks a table about which a guess would go wrong.
    fn is_spelled_out(&self, heap: &Heap, lines: Lines, rows: &[Sampled]) -> Result<bool> {
        let mut all = self.table.rows(0);
        Ok(all.next(heap)?.is_some_and(|header| {
            header.line == lines.above + 1
                && header.starts_with_quote()
                && rows.iter().all(|row| row.len == header.len())
                // Not a title, which empty cells have made as long as the table.
&& (header.len() <= 2 || (1..3).any(|index| !header.text(index).is_empty()) || header.width() > 1)
        }))
    }

    fn names_in_top_row(&self, heap: &mut Heap) -> Result<Vec<String>> {
        let mut rows = self.table.rows(self.top);
        rows.next(heap)?.map_or(Ok(Vec::new()), |row| header::names(heap, row))
    }

    /// Fills in all but the table from `rows`, of which there is at least one.
    fn find(
        &mut self,
        heap: &mut Heap,
        mut rows: Vec<Sampled>,
        search: &Search,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let options = search.options;
        let mut recut = recut_spaced_header(heap, &mut rows, search)?;
        let mut first = match options.skip {
            None => preamble::length(&rows, search.delimiter, options),
            Some(_) => rows.iter().position(|row| !row.is_comment).unwrap_or(0),
        };
        if options.expects_header()
            && let Some(Recut { names, row }) = match rows[first].is_comment {
                // Only comments, as NumPy saves an empty array.
                true => search.alone(heap, &rows[rows.len() - 1])?,
                false => search.in_comments(heap, &rows[..first], &rows[first..])?,
            }
        {
            first = rows.iter().position(|it| it.line == row.line).unwrap_or(first);
            recut = Some((row.line, names));
            rows[first] = row;
            warnings.extend(distant_header(&rows[first..]));
        }
        warnings.extend(preamble::remark(&rows, first).filter(|_| options.skip.is_none()));
        let mut rows = rows.split_off(first);
        (self.top, self.body) = (rows[0].line, rows[0].line);

        if let Some(Header::Absent(given)) = &options.header {
            self.names = given_names(heap, given, rows[0].len)?;
        } else {
            let recut = recut.filter(|&(line, _)| line == self.top).map(|(_, names)| names);
            self.take_header(heap, &mut rows, recut, options, warnings)?;
        }
        let data: Vec<_> =
            rows.iter().filter(|row| row.line >= self.body && !row.is_marked).collect();
        self.starts_with_numbers =
            is_mostly(&data, 0, Kind::is_number) && !options.text.contains(&self.names[0]);
        Ok(())
    }

    /// Takes the names from the first of `rows`, unless they are `recut`, and passes over any units below it.
    fn take_header(
        &mut self,
        heap: &mut Heap,
        rows: &mut Vec<Sampled>,
        recut: Option<Vec<String>>,
        options: &Options,
        warnings: &mut Warnings,
    ) -> Result<()> {
        let is_recut = recut.is_some();
        self.names = recut.map_or_else(|| self.names_in_top_row(heap), Ok)?;
        // Comments between a header and its data are a part of the heading.
        let comments = rows[1..].iter().take_while(|row| row.is_comment && is_recut).count();
        self.body = rows.drain(1..=comments).next_back().map_or(self.top, |row| row.line) + 1;

        let labels = preamble::labels(rows, Proof::AnyWords, options);
        if labels > 0 {
            self.body = rows[labels].line + 1;
            warnings.extend(units_remark(&rows[1..=labels]));
        } else if options.header.is_none()
            && !is_recut
            && let Some(remark) = header::objection(rows)
        {
            return Err(options.refusal(remark));
        }
        let data: Vec<_> = rows[1 + labels..].iter().filter(|row| !row.is_comment).collect();
        if header::lacks_row_names(&rows[0], &data, self.table.delimiter) {
            reserve(heap, &mut self.names, 1)?;
            self.names.insert(0, String::new());
            warnings.extend((!rows[0].starts_with_quote).then(|| row_names_remark(self.top)));
        } else if !rows[0].starts_with_quote
            && data.first().is_some_and(|row| row.is_numeric())
            && self.names[0].strip_prefix('#').is_some_and(|it| it.starts_with(char::is_alphabetic))
        {
            // `#t,x` is a comment, while `#` and `# of runs` are names.
            self.names[0].remove(0);
        }
        Ok(())
    }
}

/// Where spaces part the cells, they also cut up names such as `time (s)`. This mends the row above the data,
/// and gives its line and its names.
fn recut_spaced_header(
    heap: &mut Heap,
    rows: &mut [Sampled],
    search: &Search,
) -> Result<Option<(usize, Vec<String>)>> {
    if search.delimiter != b' ' || !search.options.expects_header() {
        return Ok(None);
    }
    let Some((data, _)) = longest_run(rows, |row| !row.is_wordy() && !row.is_comment) else {
        return Ok(None);
    };
    let is_label = |row: &Sampled| row.is_comment || row.is_rule() || units::is_row(row);
    if let Some(index) = rows[..data].iter().rposition(|row| !is_label(row))
        && rows[index].len > rows[data].len
        && let Some(Recut { names, row }) = search.in_line(heap, &rows[index], &rows[data])?
        && (index == 0
            || rows[index - 1].len != row.len
            || !rows[index - 1].is_wordy()
            || row.follows_gap)
    {
        rows[index] = row;
        return Ok(Some((rows[index].line, names)));
    }
    Ok(None)
}

/// The names that the script gave, or `count` empty ones.
fn given_names(heap: &mut Heap, given: &[String], count: usize) -> Result<Vec<String>> {
    let mut names = with_capacity(heap, if given.is_empty() { count } else { given.len() })?;
    if given.is_empty() {
        extend(heap, &mut names, std::iter::repeat_n(String::new(), count))?;
    }
    for name in given {
        names.push(copy(heap, name)?);
    }
    Ok(names)
}

pub(super) fn names_help(lines: usize) -> String {
    format!("to name the columns yourself, pass `skip: {lines}` and `header: [...]`")
}

/// The warning that is due if the header `rows[0]` was a comment, and words lie between it and the data.
fn distant_header(rows: &[Sampled]) -> Option<Remark> {
    let has_words = |row: &&Sampled| row.cells.iter().any(|it| it.contains(char::is_alphabetic));
    let last = rows[1..].iter().take_while(|row| row.is_comment).filter(has_words).last()?;
    let message = format!("the comment on line {} is taken for the header", rows[0].line);
    Some(Remark::new(message, names_help(last.line)))
}

fn units_remark(labels: &[Sampled]) -> Option<Remark> {
    let mut worded = labels.iter().filter(|row| !row.is_rule());
    let (first, last) = (worded.next()?, labels.last()?);
    let cell = first.cells.iter().find(|cell| !cell.is_empty())?;
    let others = worded.next_back().map(|row| format!(", as is all down to line {}", row.line));
    Some(Remark::new(
        format!(
            "line {}, which starts with {}, is taken for units and left out{}",
            first.line,
            shown(cell),
            others.unwrap_or_default()
        ),
        format!(
            "pass `skip: {}` and `header: [...]` to confirm it, or `text:` or `missing:` if it is data",
            last.line
        ),
    ))
}

fn row_names_remark(line: usize) -> Remark {
    let message =
        format!("line {line} has one name too few, so the first column is taken to have none");
    Remark::new(message, names_help(line))
}
