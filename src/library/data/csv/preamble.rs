//! What lies above a table: titles, comments, and an instrument's settings.
//!
//! ```text
//! Bench scope          a title: one cell, or a comment
//! Model,XY100          settings: rows that start with a word, and are unlike the data
//! Interval,1e-06
//!
//! TIME,CH1             the header: words with data right below
//! -1.0e-06,0.02
//! ```
//!
//! A table may have a row of words in its middle too, so each rule here asks what tells the two apart.

use super::Remark;
use super::options::Options;
use super::sample::{Kind, Sampled, usual_length};
use super::units::{self, Proof};

/// Which of `rows`, of which there is at least one, is the table's first.
pub(super) fn length(rows: &[Sampled], delimiter: u8, options: &Options) -> usize {
    let mut first = titles(rows);
    if !options.text.is_empty() && options.text.iter().all(|name| rows[first].cells.contains(name))
    {
        return first;
    }
    let mut next = first + 1 + labels(&rows[first..], Proof::KnownUnits, options);
    while next < rows.len() {
        let (above, table) = (&rows[first..next], &rows[next..]);
        let proof = if table[0].follows_gap { Proof::AnyWords } else { Proof::KnownUnits };
        let labels = labels(table, proof, options);
        if Candidate::new(above, table, labels).is_some_and(|it| it.is_header(delimiter)) {
            first = next;
            next += labels;
        }
        next += 1;
    }
    first + settings_above_bare_data(&rows[first..], options)
}

/// The warning that is due if what lies above `rows[first]` is not plainly a title.
pub(super) fn remark(rows: &[Sampled], first: usize) -> Option<Remark> {
    let is_evident = rows[..first].iter().all(|row| row.width == 1 || row.is_marked)
        && (rows[first + 1..].iter().any(|row| !row.is_wordy())
            || rows[first].follows_gap
            || rows[..first].iter().all(|row| row.is_comment));
    let line = rows[first].line;
    (first > 0 && !is_evident).then(|| {
        Remark::new(
            format!(
                "the table is taken to start on line {line}, and what is above that is left out"
            ),
            format!(
                "pass `skip: {}` to confirm it, or `skip:` and `delimiter:` to correct it",
                line - 1
            ),
        )
    })
}

/// How many of the first rows are comments, or a single cell above a wider table.
fn titles(rows: &[Sampled]) -> usize {
    let length = usual_length(rows.iter().filter(|row| !row.is_comment)).unwrap_or(1);
    let is_wide = rows.iter().any(|row| row.len == length && row.width > 1 && !row.is_comment);
    let is_title = |row: &Sampled| {
        (row.width == 1 && is_wide) || row.is_comment || (row.is_marked && row.len != length)
    };
    rows.iter().position(|row| !is_title(row)).unwrap_or(0)
}

/// How many rows of units lie below `rows[0]`, if that can be a header.
pub(super) fn labels(rows: &[Sampled], proof: Proof, options: &Options) -> usize {
    // An oscilloscope names its channels `1` and `2`.
    let is_name = |(cell, kind): (&String, &Kind)| !kind.is_number() || cell.len() == 1;
    let is_header =
        rows[0].starts_with_word() && rows[0].cells.iter().zip(&rows[0].kinds).all(is_name);
    let proof =
        if names_setting(&rows[0]) || !rows[0].is_wordy() { Proof::KnownUnits } else { proof };
    let is_setting = is_assignment(&rows[0])
        || (names_setting(&rows[0]) && !rows.get(1).is_some_and(units::is_row));
    if is_header && !is_setting { units::count_rows(rows, proof, options) } else { 0 }
}

/// Whether `row` is like `Gain: 2` or `gain = 2`.
fn is_assignment(row: &Sampled) -> bool {
    let is_sign = |cell: &String| cell.ends_with([':', '=']) || cell.contains(": ");
    row.starts_with_word()
        && (row.cells.iter().take(3).any(is_sign) || (row.width == 1 && row.cells[0].contains('=')))
}

/// Whether `row` is a key and a value, with a key that instruments often write first.
fn names_setting(row: &Sampled) -> bool {
    const KEYS: &str =
        "model instrument device serial operator firmware version software title file";
    let key = row.cells[0].to_lowercase();
    is_assignment(row) || (row.width == 2 && KEYS.split(' ').any(|it| key.starts_with(it)))
}

/// A row of words with data right below it. It is the header, or else one more row of the table above it.
struct Candidate<'s> {
    /// The rows since the last header, without comments.
    above: Vec<&'s Sampled>,
    row: &'s Sampled,
    /// The rows below it that have numbers, of which there is at least one.
    body: Vec<&'s Sampled>,
    /// The first of those, or a like one that has no cell missing.
    data: &'s Sampled,
    /// Whether an empty row sets it apart, in a file that does not have one after every row.
    follows_gap: bool,
}

impl<'s> Candidate<'s> {
    /// The candidate is `table[0]`, and has this many rows of `labels` below it.
    fn new(above: &'s [Sampled], table: &'s [Sampled], labels: usize) -> Option<Self> {
        let (row, below) = (&table[0], &table[1 + labels..]);
        let is_repeated_marker = |(cell, &kind): (&String, &Kind)| {
            kind == Kind::Missing
                && !cell.is_empty()
                && above.iter().any(|it| it.cells.contains(cell))
        };
        let has_names = (row.is_wordy() || labels > 0) && !row.is_numeric() && !row.is_comment;
        if !has_names || row.cells.iter().zip(&row.kinds).any(is_repeated_marker) {
            return None;
        }
        let mut rows = below.iter().filter(|row| !row.is_comment);
        let body: Vec<_> = rows.clone().filter(|row| !row.is_wordy()).collect();
        let (next, first) = (rows.next()?, *body.first()?);
        // The row right below may lack all its numbers.
        let is_data_next =
            next.line == first.line || (next.kinds.contains(&Kind::Missing) && next.is_like(first));
        let is_whole = |row: &&Sampled| row.is_like(first) && !row.kinds.contains(&Kind::Missing);
        (is_data_next && row.width >= first.width && row.is_as_long_as(first)).then(|| Candidate {
            above: above.iter().filter(|row| !row.is_marked).collect(),
            row,
            data: body.iter().copied().find(is_whole).unwrap_or(first),
            body,
            follows_gap: row.follows_gap && !below[0].follows_gap,
        })
    }

    fn is_header(&self, delimiter: u8) -> bool {
        let Candidate { above, row: header, body, data, follows_gap } = self;
        let is_other_length = above.iter().all(|row| !row.is_as_long_as(header));
        let could_be_data = |row: &&Sampled| !row.is_wordy() && row.width >= header.width;
        if self.is_appendix() {
            return false;
        } else if (*follows_gap || is_other_length) && !above.iter().any(could_be_data) {
            return true;
        }
        let is_uniform = 2 * body.iter().filter(|row| row.is_like(data)).count() > body.len();
        let unkeyed = above.iter().filter(|row| !row.starts_with_word() && row.width > 1).count();
        if !is_uniform || unkeyed > usize::from(body.len() > 1) {
            return false;
        } else if above.iter().any(|row| row.is_like(data) && !row.is_wordy()) {
            return *follows_gap && !self.has_rival() && unkeyed == 0;
        }
        // Above a single column, `Gain,2` is one cell.
        let is_setting = |row: &&Sampled| {
            is_assignment(row) || (row.len == 1 && row.cells[0].contains([',', ';', '\t']))
        };
        let is_table = body.len() > 1 || data.is_numeric() || !self.has_rival();
        (*follows_gap && is_table && (unkeyed == 0 || !data.starts_with_word()))
            || is_other_length
            || (unkeyed == 0 && self.ends_keys(delimiter))
            || (above.len() > 1 && above.iter().all(is_setting))
            || (delimiter == b' ' && above.iter().any(|row| row.len != header.len))
    }

    /// Whether the first row above could be the header of the same columns.
    fn has_rival(&self) -> bool {
        let could_be_header =
            |top: &&Sampled| top.is_wordy() && top.width == self.row.width && !names_setting(top);
        self.above.first().is_some_and(could_be_header)
    }

    /// Whether the first column turns from words to numbers or times here, and other columns bear that out.
    fn ends_keys(&self, delimiter: u8) -> bool {
        let Candidate { above, row, body, data, .. } = self;
        let figures = data.kinds.iter().filter(|kind| !matches!(kind, Kind::Word | Kind::Missing));
        let is_borne_out = match figures.count() {
            0 | 1 => !self.has_rival() && row.width > 1 && data.kinds.contains(&Kind::Float),
            _ => !self.has_rival() || body.len() > 1 || data.is_numeric(),
        };
        let is_name = |(cell, &kind): (&String, &Kind)| {
            cell.is_empty() || !matches!(kind, Kind::Figures | Kind::Missing)
        };
        // One row of words above another is a header above its units, unless it is a title cut at its spaces.
        let may_be_units = above.len() == 1 && self.has_rival() && delimiter != b' ';
        !data.starts_with_word()
            && is_borne_out
            && !may_be_units
            && row.cells.iter().zip(&row.kinds).all(is_name)
    }

    /// Whether the rows above are themselves the table, and this is an appendix such as its statistics.
    fn is_appendix(&self) -> bool {
        let [header, first, rest @ ..] = &self.above[..] else { return false };
        let is_table = header.is_wordy()
            && !header.kinds.contains(&Kind::Figures)
            && !names_setting(header)
            && !first.is_wordy()
            && first.is_as_long_as(header)
            && rest.iter().all(|row| row.is_like(first) && !row.is_wordy());
        let is_list_of_settings = first.width == 2
            && first.starts_with_word()
            && (!self.data.starts_with_word() || (rest.is_empty() && self.data.width > 2));
        is_table && self.body.len() <= if is_list_of_settings { 1 } else { self.above.len() }
    }
}

/// How many of `rows` are settings that numbers follow with no header, as spectrometers write them.
fn settings_above_bare_data(rows: &[Sampled], options: &Options) -> usize {
    let count = rows.iter().take_while(|row| row.starts_with_word()).count();
    let (above, Some(data)) = (&rows[..count], rows.get(count)) else { return 0 };
    let Some(last) = above.last() else { return 0 };
    let may_be_header = options.expects_header()
        && (count == 1 || last.width > 1 && last.is_wordy() && !is_assignment(last));
    let is_misfit = |row: &Sampled| !row.is_as_long_as(data) && !options.fill;
    let is_set_apart = (is_misfit(last) && (is_misfit(&above[0]) || !options.expects_header()))
        || (above.iter().any(is_assignment) && (is_misfit(last) || is_assignment(last)))
        || (data.follows_gap && (!options.expects_header() || names_setting(&above[0])));
    if data.is_numeric() && data.numbers > 1 && is_set_apart && !may_be_header { count } else { 0 }
}
