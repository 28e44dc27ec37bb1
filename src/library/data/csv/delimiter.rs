//! Which mark parts the cells. The start of the file is cut at each, and the results are compared.

use std::cmp::Reverse;

use sinter_runtime::{Heap, Result};

use super::lines::Lines;
use super::number::Reading;
use super::options::{NO_DELIMITER, Options};
use super::records::Table;
use super::sample::{Kind, Sampled, longest_run, sample, usual_length};
use super::spaces::{self, Spaces};
use super::{Remark, Warnings, shown, start_of, units};

pub(super) const DELIMITERS: [u8; 4] = [b'\t', b';', b',', b'|'];

/// How well a delimiter explains the sample. Earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Merit {
    /// The end of a sample may well fall inside quotes, but the end of the file should not.
    closes_quotes: bool,
    fits_all: bool,
    /// Rows of the usual length in the later half, which is clear of titles.
    later_fits: usize,
    /// Cells with a quote at an end: the wrong delimiter cuts through quoted cells.
    stray_quotes: Reverse<usize>,
    numbers: usize,
    fits: usize,
    /// Cutting at a decimal comma can leave as many numbers, but it leaves scraps between them too.
    scraps: Reverse<usize>,
    /// Hardly any text holds a tab by chance.
    is_tab: bool,
}

/// The sample as one delimiter cuts it.
struct Cut {
    delimiter: u8,
    rows: Vec<Sampled>,
    closes_quotes: bool,
}

impl Cut {
    /// The rows from line `first` on. Comments are free text, and count only if there is nothing else.
    fn rows_from(&self, first: usize) -> Vec<&Sampled> {
        let has_data = self.rows.iter().any(|row| !row.is_comment);
        self.rows.iter().filter(|row| row.line >= first && !(row.is_comment && has_data)).collect()
    }

    /// `None` if the delimiter seems to be only a part of some cells.
    fn merit(&self, first_line: usize) -> Option<Merit> {
        let rows = self.rows_from(first_line);
        let length = usual_length(rows.iter().copied())?;
        let fitting = |rows: &[&Sampled]| rows.iter().filter(|row| row.len == length).count();
        let first = rows.iter().position(|row| row.len == length)?;
        let (fits, later) = (fitting(&rows), &rows[rows.len() / 2..]);
        let numbers = later.iter().map(|row| row.numbers).sum();
        let cells: usize = later.iter().map(|row| row.cells.len()).sum();
        let is_titled_column = first == 0
            && fits == 1
            && rows.len() > 2
            && rows[rows.len() - 1].len == 1
            && rows[1].is_wordy();
        let is_common = first == 0 || (fits >= 2 && 2 * fits >= rows.len() - first);
        let is_stray = |cell: &&String| cell.starts_with('"') || cell.ends_with('"');
        (is_common && !is_titled_column).then(|| Merit {
            closes_quotes: self.closes_quotes,
            fits_all: fits == rows.len(),
            later_fits: fitting(later),
            stray_quotes: Reverse(rows.iter().flat_map(|row| &row.cells).filter(is_stray).count()),
            numbers,
            fits,
            scraps: Reverse(if numbers > 0 { cells - numbers } else { 0 }),
            is_tab: self.delimiter == b'\t',
        })
    }

    /// Whether this is a better reading than the table of `data` that cutting at spaces gives.
    fn beats_spaces(&self, merit: Merit, data: &[&Sampled]) -> bool {
        let rows = self.rows_from(data[0].line);
        let is_split = 2 * rows.iter().filter(|row| row.len > 1).count() > rows.len();
        // Cut at its commas, `0,5 1,5` leaves the scrap `5 1`.
        let leaves_scraps =
            data.iter().all(|row| row.is_numeric()) && !rows.iter().all(|row| row.is_numeric());
        let top = self.rows_from(0)[0];
        let has_header = merit.fits_all && top.is_wordy() && top.line < data[0].line;
        // In `a 1,5` under `name x`, the comma cuts the rows and the space cuts the header too.
        let above = self.rows_from(0).into_iter().rfind(|row| row.line < data[0].line);
        let spares_header = self.delimiter == b','
            && above.is_some_and(|row| row.len == 1 && row.cells[0].contains(' '))
            && !rows.iter().all(|row| row.is_numeric());
        // Settings such as `Gain: 2` are a table at their spaces, but the file does not end in them.
        let explains_end = rows
            .last()
            .zip(data.last())
            .is_some_and(|(cut, spaced)| cut.len > 1 && cut.numbers > spaced.numbers);
        has_header || explains_end || (is_split && !leaves_scraps && !spares_header)
    }
}

pub(super) fn guess(
    heap: &Heap,
    lines: Lines,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<u8> {
    let start = lines.start(heap)?;
    let cut = |delimiter| -> Result<Cut> {
        let table = Table::new(heap, start.text, delimiter, start.above)?;
        let closes_quotes = start.text.len() < lines.text.len() || !table.has_open_quote;
        Ok(Cut { delimiter, rows: sample(heap, &table, options)?, closes_quotes })
    };
    let (uncut, spaced) = (cut(NO_DELIMITER)?, cut(b' ')?);
    let line = start.above + 1;
    if is_column_of_numbers(&uncut.rows, options) {
        let is_split = spaces::parts_groups(&spaced.rows_from(0));
        warnings.extend(is_split.map(|is_split| spaces::doubt(line, is_split)));
        return Ok(if is_split == Some(true) { b' ' } else { NO_DELIMITER });
    }

    let cuts: Vec<Cut> = DELIMITERS.into_iter().map(cut).collect::<Result<_>>()?;
    let ranking = ranking(&cuts, &uncut);
    let (verdict, data) = spaces::judge(&spaced.rows, options);
    let is_spaced = matches!(verdict, Spaces::Part | Spaces::LikelyPart) && spaced.closes_quotes;
    match ranking[..] {
        [.., (merit, best)] if is_spaced && !best.beats_spaces(merit, &data) => {}
        [.., (second, one), (best, other)] if best == second => {
            let [one, other] = [one, other].map(|it| shown(&char::from(it.delimiter).to_string()));
            return Err(options.refusal(Remark::new(
                format!("from line {line} on, the columns could be split at {one} or at {other}"),
                format!("pass `delimiter: {one}` or `delimiter: {other}`"),
            )));
        }
        [.., (_, best)] => return Ok(best.delimiter),
        [] => {}
    }
    if matches!(verdict, Spaces::LikelyPart | Spaces::MayPart) {
        warnings.push(spaces::doubt(data[0].line, is_spaced));
    } else if !is_spaced {
        warnings.extend(overlooked_table(lines.last(heap)?));
    }
    Ok(if is_spaced { b' ' } else { NO_DELIMITER })
}

/// A name above numbers is one column, even if each of them has a decimal comma.
fn is_column_of_numbers(lines: &[Sampled], options: &Options) -> bool {
    let Some(first @ 1..) = lines.iter().position(|line| !line.is_wordy()) else { return false };
    let (name, numbers) = (&lines[first - 1], &lines[first..]);
    // Programs that write a header as a comment do not write decimal commas.
    let has_commas = || numbers.iter().all(|line| line.cells[0].contains(','));
    options.expects_header()
        && !name.cells[0].bytes().any(|byte| DELIMITERS.contains(&byte))
        && numbers.iter().all(|line| !line.is_wordy())
        && (first == 1 || name.kind(0) != Kind::Figures)
        && !(name.is_comment && has_commas())
}

/// The cuts that have any merit, with the best last.
///
/// An instrument's settings may outnumber its readings, and have another delimiter. So if no cut fits
/// every row, one that fits the longest run of lines that start with a number, and the line above, wins.
fn ranking<'c>(cuts: &'c [Cut], uncut: &Cut) -> Vec<(Merit, &'c Cut)> {
    let rank_from = |line| {
        let mut ranking: Vec<_> =
            cuts.iter().filter_map(|cut| Some((cut.merit(line)?, cut))).collect();
        ranking.sort_by_key(|&(merit, cut)| (merit, cut.delimiter));
        ranking
    };
    let (whole, lines) = (rank_from(0), uncut.rows_from(0));
    let is_reading = |line: &&Sampled| {
        line.cells[0]
            .trim_start_matches(['-', '+', '.'])
            .starts_with(|it: char| it.is_ascii_digit())
    };
    if whole.last().is_none_or(|(merit, _)| !merit.fits_all)
        && let Some((first @ 1.., 2..)) = longest_run(&lines, is_reading)
        && let readings = rank_from(lines[first - 1].line)
        && readings.last().is_some_and(|(merit, _)| merit.fits_all && merit.numbers > 0)
    {
        return readings;
    }
    whole
}

/// The warning that is due if a file seems to be one column at its start, but ends in a row with a fraction.
fn overlooked_table(last_line: &str) -> Option<Remark> {
    let line = start_of(last_line);
    let is_fraction =
        |cell: &str| cell.contains('.') && !cell.ends_with('.') && Reading::of(cell).is_number();
    let is_quantity = line
        .split_once(' ')
        .is_some_and(|(number, unit)| is_fraction(number) && units::is_unit(unit));
    let is_one_cell =
        line.starts_with(['"', '#']) || is_quantity || Reading::of(line.trim()).is_number();
    (!is_one_cell && line.split([' ', '\t', ';', ',', '|']).any(is_fraction)).then(|| {
        Remark::new(
            format!("the last line is {}, but the file is read as one column", shown(line)),
            "pass `delimiter: \"\"` to confirm it, or `skip:` and `delimiter:` to correct it",
        )
    })
}
