//! Whether spaces part the cells of a file, or the words of its one column.
//!
//! Nearly all text has spaces, so they need more proof than a comma does. The proof is columns of numbers:
//! `1 NA` under `t x` is a row of a table, and `12 Main Street` under `address` is not.

use super::options::Options;
use super::sample::{Kind, Sampled, is_mostly, longest_run, usual_length};
use super::{Remark, units};

#[derive(Clone, Copy)]
pub(super) enum Spaces {
    Part,
    LikelyPart,
    /// They are not taken to, but that needs a warning.
    MayPart,
    DoNotPart,
}

/// `sample` is cut at spaces. Also gives its rows of data, of which there are some unless spaces do not part.
pub(super) fn judge<'s>(sample: &'s [Sampled], options: &Options) -> (Spaces, Vec<&'s Sampled>) {
    let mut rows: Vec<_> = sample.iter().filter(|row| !row.is_comment && !row.is_rule()).collect();
    // R quotes every name and every string.
    if let [first, data @ ..] = &rows[..]
        && first.len > 1
        && !data.is_empty()
        && rows.iter().all(|row| row.starts_with_quote && row.len >= first.len)
    {
        return (Spaces::Part, data.to_vec());
    }
    let top = rows.first().map_or(0, |row| row.line);
    let is_label = |row: &Sampled| row.is_rule() || (row.line > top && units::is_row(row));
    rows.retain(|row| !is_label(row));
    let Some(start) = start_of_data(&rows) else { return (Spaces::DoNotPart, Vec::new()) };
    let data = &rows[start..];
    let above: Vec<_> = sample.iter().take_while(|row| row.line < data[0].line).collect();
    // Names such as `V A` may look like units.
    let fits = |row: &&&Sampled| row.len == data[0].len;
    let nearest = above.iter().rfind(|row| !is_label(row));
    let header =
        nearest.filter(fits).or(above.last().filter(|row| fits(row) && !row.is_rule())).or(nearest);
    let header = header.filter(|_| options.expects_header());
    (weigh(data, header.copied(), start), data.to_vec())
}

/// The index of the first row of data. Settings above a table may hold numbers too, and a table may have
/// a row with none, so the plainest shapes are tried first.
fn start_of_data(rows: &[&Sampled]) -> Option<usize> {
    let has_values = |row: &&Sampled| !row.is_wordy() || row.kinds.contains(&Kind::Missing);
    let last = rows.iter().rposition(|row| !row.is_wordy())?;
    let Some(words) = rows[..last].iter().rposition(|row| !has_values(row)) else { return Some(0) };

    // Names, and then rows to the end.
    let is_set_apart = rows[words].follows_gap || !rows[words + 1].starts_with_word();
    if is_set_apart && count_names(rows[words]) == rows[last].len {
        return Some(words + 1);
    }
    // Names on the first line, and mostly full rows below.
    let full = rows.iter().filter(|row| !row.is_wordy() && row.len == rows[0].len).count();
    if rows[0].is_wordy() && !rows[1].is_wordy() && 2 * full >= rows.len() - 1 {
        return Some(1);
    }
    let has_rows = words + 2 < last || rows[last].numbers > 1;
    if has_rows { Some(words + 1) } else { longest_run(rows, has_values).map(|(start, _)| start) }
}

/// `lines_above` does not count comments.
fn weigh(data: &[&Sampled], header: Option<&Sampled>, lines_above: usize) -> Spaces {
    let Some(length) = usual_length(data.iter().copied()) else { return Spaces::DoNotPart };
    let is_most = |test: &dyn Fn(&Sampled) -> bool| {
        2 * data.iter().filter(|row| test(row)).count() > data.len()
    };
    let columns = length.min(data.iter().map(|row| row.kinds.len()).max().unwrap_or(0));
    let numeric = (0..columns).filter(|&column| is_mostly(data, column, Kind::is_number)).count();
    let has_fractions = data.iter().any(|row| row.kinds.contains(&Kind::Float));
    let names = header.map_or(0, count_names);
    let is_named = names > 1 && data.iter().any(|row| row.len == names);
    // A short row has lost cells of a table, but text is as likely to be long.
    let is_regular = data.iter().all(|row| row.len <= names.max(length));

    let is_numeric = numeric == columns || is_most(&|row| row.numbers > 1 && row.is_numeric());
    if is_numeric && (is_named || is_most(&|row| row.len > 1)) {
        return Spaces::Part;
    }
    let is_date = |row: &Sampled| !has_fractions && row.cells.iter().any(|cell| is_month(cell));
    // A column such as `84.0 kg` has a warning of its own.
    let are_quantities = data.len() > 1
        && !header.is_some_and(|row| row.is_comment)
        && data.iter().all(|row| {
            row.len == 2 && row.kind(0).is_number() && row.cells.get(1) == data[0].cells.get(1)
        })
        && units::is_unit(&data[0].cells[1]);
    if (length <= 4 && is_most(&is_date)) || are_quantities {
        return Spaces::DoNotPart;
    }
    let is_strong = numeric >= 2 || (numeric == 1 && has_fractions);
    let is_lone = |row: &Sampled| row.len == 1 && !row.is_comment;
    // Far down in a list of phrases, a few may look like a header and its rows by chance.
    let is_set_apart = numeric * data.len() >= 3
        || !data[0].starts_with_word()
        || header.is_some_and(|row| row.follows_gap);
    let is_at_top = lines_above <= 1 || (is_strong && is_set_apart);
    let has_columns = match header {
        None => is_regular && is_most(&|row| row.len == length),
        Some(header) if is_lone(header) => numeric >= 2 && has_fractions,
        Some(_) if is_named => {
            data.iter().all(|row| row.len <= names) || (has_fractions && lines_above <= 1)
        }
        Some(header) => {
            is_strong && (header.is_comment || has_fractions) && is_regular && lines_above <= 1
        }
    };
    let ends_in_number = |row: &&Sampled| row.kinds.last().is_some_and(|it| it.is_number());
    match (numeric > 0 && has_columns && is_at_top, is_strong) {
        (true, true) => Spaces::Part,
        (true, false) => Spaces::LikelyPart,
        _ if names > 1 && data.len() > 1 && data.iter().all(ends_in_number) => Spaces::MayPart,
        _ if is_named && numeric > 0 && (data.len() > 1 || has_fractions) => Spaces::MayPart,
        _ => Spaces::DoNotPart,
    }
}

/// How many names `header` has, where `# time (s)` is one.
fn count_names(header: &Sampled) -> usize {
    let has_mark = header.is_comment && !header.cells[0].contains(char::is_alphanumeric);
    let units = header.cells.windows(2).filter(|pair| units::qualifies(&pair[0], &pair[1]));
    header.len - usize::from(has_mark) - units.count()
}

fn is_month(word: &str) -> bool {
    const MONTHS: &str =
        "january february march april may june july august september october november december";
    let word = word.to_lowercase();
    word.len() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(&word))
}

/// For lines that are each one number: whether `1 234` is two numbers after all, as it is under `t x`.
/// `None` if there is no doubt that it is one.
pub(super) fn parts_groups(rows: &[&Sampled]) -> Option<bool> {
    let first = rows.iter().position(|row| !row.is_wordy())?;
    let data = &rows[first..];
    let length = usual_length(data.iter().copied())?;
    let is_named = rows[..first].last().is_none_or(|header| count_names(header) == length);
    // No one writes the number 0 as `000`.
    (is_named && data.iter().all(|row| row.is_numeric()))
        .then(|| data.iter().all(|row| row.len == length))
}

pub(super) fn doubt(line: usize, is_split: bool) -> Remark {
    let (reading, confirm, correct) = match is_split {
        true => ("are taken to part columns", " ", ""),
        false => ("might part columns, but the file is read as one", "", " "),
    };
    Remark::new(
        format!("from line {line} on, spaces {reading}"),
        format!("pass `delimiter: {confirm:?}` to confirm it, or `delimiter: {correct:?}` if not"),
    )
}
