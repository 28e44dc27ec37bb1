//! The rows between a header and its data: units, and what loggers add to them.
//!
//! Words above columns of numbers may as well be a first row of data with no readings yet. So they must
//! look like units, or else be so many different words that they cannot mean "missing".

use super::options::Options;
use super::sample::{Kind, Sampled, is_mostly};

/// These may have a prefix such as `k`.
const SYMBOLS: &str = "m g s A K mol cd Hz N Pa J W C V F Ω Ω S Wb T H lm lx Bq Gy Sv L l M eV Da bar \
    rad sr Wh Ah VA B b bit bps Torr cal Ohm ohm sec Vpp Vrms Vdc Vac";
/// These may be in any case, and in the plural.
const NAMES: &str = "% ‰ ° °c °f ℃ å $ € £ h hr d min yr y sec second minute hour day week year deg \
    degree degc degf celsius kelvin volt amp ampere watt ohm hertz newton pascal joule meter metre \
    gram liter litre in inch ft lb lbf oz mi mph kph knot psi atm mmhg rpm db dbm dbv dba ppm ppb \
    ppt psu ntu rh count cps cts au a.u. arb arb. unit abs od percent px pixel usd eur gbp utc \
    hh:mm hh:mm:ss yyyy-mm-dd";

fn is_bracketed(cell: &str) -> bool {
    cell.starts_with(['(', '[']) && cell.ends_with([')', ']'])
}

/// Whether `unit` belongs to the `name` before it, as in `time (s)`.
pub(super) fn qualifies(name: &str, unit: &str) -> bool {
    is_bracketed(unit) && !is_bracketed(name) && name.contains(char::is_alphanumeric)
}

/// Whether `cell` is a unit such as `mV`, `kg/m^3` or `[anything]`.
pub(super) fn is_unit(cell: &str) -> bool {
    let is_symbol = |text: &str| SYMBOLS.split(' ').any(|symbol| symbol == text);
    let is_name = |text: &str| NAMES.split(' ').any(|name| name == text);
    let is_known = |factor: &str| {
        let lower = factor.to_lowercase();
        is_symbol(factor)
            || factor.strip_prefix(|it| "fpnuµμmcdhkMGT".contains(it)).is_some_and(is_symbol)
            || is_name(&lower)
            || (lower.len() > 3 && lower.strip_suffix('s').is_some_and(is_name))
    };
    let is_power = |it: char| it.is_numeric() || "^-−⁻".contains(it);
    let factors =
        cell.split(['/', '*', '·', ' ', '(', ')']).map(|it| it.trim_end_matches(is_power));
    let mut factors = factors.filter(|factor| !factor.is_empty()).peekable();
    // `A1` and `m7` are labels and not powers.
    let is_label = matches!(cell.as_bytes(), [_, b'0'..=b'9', ..] if !matches!(cell, "m2" | "m3"))
        && !cell.contains(['/', '^']);
    is_bracketed(cell) || (!is_label && factors.peek().is_some() && factors.all(is_known))
}

/// Whether `row` has units and nothing else.
pub(super) fn is_row(row: &Sampled) -> bool {
    let fits = |(cell, &kind): (&String, &Kind)| kind == Kind::Missing || is_unit(cell);
    row.kinds.contains(&Kind::Word) && row.cells.iter().zip(&row.kinds).all(fits)
}

/// How sure a caller must be of a row of units.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Proof {
    KnownUnits,
    AnyWords,
}

/// How many of the rows below the header `rows[0]` describe the columns and are not data.
pub(super) fn count_rows(rows: &[Sampled], proof: Proof, options: &Options) -> usize {
    const MOST: usize = 3;
    let header = &rows[0];
    let is_label = |row: &&Sampled| {
        row.cells.iter().zip(&row.kinds).all(|(cell, kind)| !kind.is_number() || cell == "1")
            && (row.kinds.contains(&Kind::Word) || row.is_rule())
            && row.width <= header.len
            && !row.is_comment
    };
    let labels: Vec<_> = rows[1..].iter().take(MOST).take_while(is_label).collect();
    let data = |after: usize| -> Vec<&Sampled> {
        rows[1 + after..].iter().filter(|row| !row.is_comment).take(50).collect()
    };
    (1..=labels.len())
        .rev()
        .find(|&count| are_labels(header, &labels[..count], &data(count), proof, options))
        .unwrap_or(0)
}

fn are_labels(
    header: &Sampled,
    labels: &[&Sampled],
    data: &[&Sampled],
    proof: Proof,
    options: &Options,
) -> bool {
    let Some(first) = data.iter().find(|row| !row.is_wordy()) else { return false };
    // The first row of data may hold a word too, but a column of text would hold more.
    let is_measured = |column: usize| {
        !header.cells.get(column).is_some_and(|name| options.text.contains(name))
            && first.kind(column) != Kind::Word
            && is_mostly(data, column, |kind| kind != Kind::Word)
    };
    let worded: Vec<_> = labels.iter().filter(|row| !row.is_rule()).collect();
    let fits = |row: &&&Sampled| {
        words(row).all(|(column, cell)| {
            let is_free = data.iter().all(|row| row.kind(column) == Kind::Missing);
            is_bracketed(cell)
                || ((is_measured(column) || is_free)
                    && (row.kind(column) == Kind::Word || is_unit(cell)))
        })
    };
    let Some(units) = worded.first() else {
        // Dashes in a single row of data are missing values, and the script may say so.
        return !labels
            .iter()
            .flat_map(|row| &row.cells)
            .any(|it| !it.is_empty() && options.is_missing(it));
    };
    // Words with units below them are names.
    let is_header = !is_row(units) && worded[1..].iter().any(|row| is_row(row));
    if is_header || !worded.iter().all(fits) || (units.follows_gap && !first.follows_gap) {
        return false;
    }
    let count = words(units).count();
    let known = words(units).filter(|&(column, cell)| is_measured(column) && is_unit(cell)).count();
    let has_fractions = data.iter().any(|row| row.kinds.contains(&Kind::Float));
    // A lone letter above whole numbers is as likely to be a grade or a label.
    let is_slight = count == 1 && words(units).all(|(_, cell)| cell.len() == 1) && !has_fractions;
    let are_different = words(units).zip(words(units).skip(1)).any(|(one, next)| one.1 != next.1);
    (3 * known >= count && known > units.numbers && !is_slight)
        || (proof == Proof::AnyWords
            && worded.len() == 1
            && units.is_wordy()
            && are_different
            && has_fractions
            && data.len() >= 2)
}

/// The cells of `row` that are text, each with its column.
fn words(row: &Sampled) -> impl Iterator<Item = (usize, &str)> {
    let cells = row.cells.iter().map(String::as_str).enumerate();
    cells.filter(|&(column, _)| matches!(row.kind(column), Kind::Word | Kind::Figures))
}
