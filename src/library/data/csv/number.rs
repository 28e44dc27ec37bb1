//! One cell as a number, under either convention: `1,234.5` or `1.234,5`.

use std::borrow::Cow;

/// What separates a number's whole part from its fraction. The other one may group thousands.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub(super) fn other(self) -> Mark {
        if self == Mark::Point { Mark::Comma } else { Mark::Point }
    }

    pub(super) fn symbol(self) -> char {
        if self == Mark::Point { '.' } else { ',' }
    }
}

#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Number {
    Int(i64),
    Float(f64),
}

/// What a cell could be.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Reading {
    /// The same under both conventions: `12`, `1e5`, `1 234`, `nan`.
    Plain(Number),
    /// A number only with this decimal mark: `1.5`, `1,234.5`, `1,234,567`.
    Needs(Mark, Number),
    /// `1.234` or `1,234`: this float if the mark in it is decimal, and an int if it groups.
    Either(Mark, f64),
    /// Digits that would not survive as a number: `007`, or twenty of them.
    Code,
    Text,
}

impl Reading {
    /// `cell` has no spaces around it.
    #[inline]
    pub(super) fn of(cell: &str) -> Reading {
        /// Far more than the exact digits of any float. It bounds the time that one cell takes.
        const LONGEST: usize = 1 << 14;
        if cell.len() > LONGEST {
            return Reading::Text;
        }
        let unsigned = cell.strip_prefix(['-', '+']).unwrap_or(cell).as_bytes();
        let digits = |bytes: &[u8]| bytes.iter().take_while(|byte| byte.is_ascii_digit()).count();
        match unsigned.split_at(digits(unsigned)) {
            ([b'0', _, ..], _) => match Reading::of_unusual(cell) {
                Reading::Text => Reading::Code,
                reading => reading,
            },
            ([_, ..], []) => {
                cell.parse().map_or(Reading::Code, |int| Reading::Plain(Number::Int(int)))
            }
            (whole, [b'.', fraction @ ..]) if let Some(float) = finite(cell) => {
                let could_group =
                    matches!(whole, [b'1'..=b'9', ..]) && whole.len() <= 3 && fraction.len() == 3;
                if could_group && digits(fraction) == 3 {
                    Reading::Either(Mark::Point, float)
                } else {
                    Reading::Needs(Mark::Point, Number::Float(float))
                }
            }
            _ => Reading::of_unusual(cell),
        }
    }

    fn of_unusual(cell: &str) -> Reading {
        match (parse(cell, Mark::Point), parse(cell, Mark::Comma)) {
            (Some(Number::Int(_)), Some(Number::Float(float))) => {
                Reading::Either(Mark::Comma, float)
            }
            (Some(Number::Float(float)), Some(Number::Int(_))) => {
                Reading::Either(Mark::Point, float)
            }
            (Some(number), Some(_)) => Reading::Plain(number),
            (Some(number), None) => Reading::Needs(Mark::Point, number),
            (None, Some(number)) => Reading::Needs(Mark::Comma, number),
            (None, None) => Reading::Text,
        }
    }

    pub(super) fn is_number(self) -> bool {
        !matches!(self, Reading::Code | Reading::Text)
    }
}

#[inline]
fn finite(numeral: &str) -> Option<f64> {
    numeral.parse().ok().filter(|float: &f64| float.is_finite())
}

/// Whether the number `cell` has a zero before its first digit, as `09.5` has.
#[inline]
pub(super) fn is_padded(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..] | [b'-' | b'+', b'0', b'0'..=b'9', ..])
}

/// The minus sign, and the dashes that word processors put in its place.
const MINUSES: [char; 6] = ['−', '–', '‐', '‑', '﹣', '－'];

/// The number that `cell` is where `decimal` is the decimal mark.
pub(super) fn parse(cell: &str, decimal: Mark) -> Option<Number> {
    if !cell.is_ascii() && cell.contains(MINUSES) {
        return parse(&cell.replace(MINUSES, "-"), decimal);
    }
    let (sign, unsigned) = match cell.strip_prefix('-') {
        Some(rest) => (-1, rest),
        None => (1, cell.strip_prefix('+').unwrap_or(cell)),
    };
    // Python pads even `nan` with zeros, if the format asks for them.
    if let Some(float) = non_finite(unsigned.trim_start_matches('0')) {
        return Some(Number::Float(if float.is_nan() { float } else { float * sign as f64 }));
    } else if !unsigned.starts_with(|it: char| it.is_ascii_digit() || it == decimal.symbol()) {
        return None;
    }
    let unsigned = with_usual_exponent(unsigned, decimal);
    let (whole, rest) =
        unsigned.split_at(unsigned.find([decimal.symbol(), 'e', 'E']).unwrap_or(unsigned.len()));
    // Zeros before a fraction are padding, but `007` and `01E5` are codes.
    let is_fraction = matches!(rest.as_bytes(), [b'.' | b',', b'0'..=b'9', ..]);
    if is_padded(whole) && !is_fraction {
        return None;
    }
    let whole = ungrouped(whole, decimal.other().symbol())?;
    if rest.is_empty() {
        return (sign * whole.parse::<i128>().ok()?).try_into().ok().map(Number::Int);
    }
    let float = match rest.strip_prefix(decimal.symbol()) {
        // A comma with nothing after it is punctuation.
        Some("") if decimal == Mark::Comma => None,
        Some(fraction) => finite(&[&whole, ".", fraction].concat()),
        None => finite(&[&whole, rest].concat()),
    };
    float.map(|float| Number::Float(float * sign as f64))
}

/// The value of a word for infinity or for no number, as the C libraries and the languages print them.
fn non_finite(word: &str) -> Option<f64> {
    // Microsoft's older library pads `1.#INF` to the precision, as in `1.#INF00e+000`.
    if let Some(code) = word.strip_prefix("1.#").or_else(|| word.strip_prefix("1,#")) {
        return match code.trim_end_matches(['0', '+', 'e', 'E']) {
            "INF" => Some(f64::INFINITY),
            "IND" | "QNAN" | "SNAN" => Some(f64::NAN),
            _ => None,
        };
    }
    let is_payload = |it: &str| {
        it.strip_suffix(')').is_some_and(|it| it.bytes().all(|byte| byte.is_ascii_alphanumeric()))
    };
    let name = word.split_once('(').filter(|(_, it)| is_payload(it)).map_or(word, |(name, _)| name);
    match word {
        "inf" | "Inf" | "INF" | "Infinity" | "infinity" | "INFINITY" | "∞" => Some(f64::INFINITY),
        _ => matches!(name, "nan" | "NaN" | "NAN" | "NaNQ" | "NaNS").then_some(f64::NAN),
    }
}

/// Rewrites Fortran's exponents: `1.0D+03`, `1.0Q+03`, and `1.000-100` where three digits leave no room
/// for a letter. Labels such as `3D1` and ranges such as `1.5-200` stay as they are.
fn with_usual_exponent(numeral: &str, decimal: Mark) -> Cow<'_, str> {
    let Some(at) = numeral.find(['D', 'd', 'Q', 'q', '+', '-']) else { return numeral.into() };
    let (mantissa, exponent) = numeral.split_at(at);
    let places = mantissa.split_once(decimal.symbol()).map(|(_, fraction)| fraction.len());
    match (exponent.as_bytes(), places) {
        _ if mantissa.ends_with(['e', 'E']) => numeral.into(),
        ([b'+' | b'-', b'1'..=b'3', _, _], Some(3..)) => format!("{mantissa}e{exponent}").into(),
        ([b'+' | b'-', ..], _) => numeral.into(),
        (_, Some(_)) | ([_, b'+', ..] | [_, b'-', _, _, ..], None) => {
            format!("{mantissa}e{}", &exponent[1..]).into()
        }
        _ => numeral.into(),
    }
}

/// The digits of a whole part, if it is only digits or is rightly grouped in threes.
fn ungrouped(whole: &str, grouping: char) -> Option<Cow<'_, str>> {
    let Some(separator) = whole.chars().find(|it| !it.is_ascii_digit()) else {
        return Some(whole.into());
    };
    let is_group = |(index, group): (usize, &str)| {
        let has_length = if index == 0 { (1..=3).contains(&group.len()) } else { group.len() == 3 };
        has_length && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_grouped =
        (separator == grouping || separator.is_whitespace() || matches!(separator, '\'' | '’'))
            && !whole.starts_with('0')
            && whole.split(separator).enumerate().all(is_group);
    is_grouped.then(|| whole.replace(separator, "").into())
}

#[cfg(test)]
mod tests {
    use super::Mark::{Comma, Point};
    use super::Number::{Float, Int};
    use super::Reading::{Code, Either, Needs, Plain, Text};
    use super::*;

    #[test]
    fn cells_are_read_under_both_conventions() {
        for (cell, reading) in [
            ("-12", Plain(Int(-12))),
            ("−12", Plain(Int(-12))),
            ("0", Plain(Int(0))),
            ("1E+05", Plain(Float(1e5))),
            ("1\u{202f}234", Plain(Int(1234))),
            ("-inf", Plain(Float(f64::NEG_INFINITY))),
            ("0.125", Needs(Point, Float(0.125))),
            ("1234.567", Needs(Point, Float(1234.567))),
            ("1.2e3", Needs(Point, Float(1200.0))),
            (".5", Needs(Point, Float(0.5))),
            ("1,234.5", Needs(Point, Float(1234.5))),
            ("1'234.5", Needs(Point, Float(1234.5))),
            ("1,234,567", Needs(Point, Int(1_234_567))),
            ("-0,125", Needs(Comma, Float(-0.125))),
            ("1.234,5", Needs(Comma, Float(1234.5))),
            ("2,5E-3", Needs(Comma, Float(0.0025))),
            ("1.234", Either(Point, 1.234)),
            ("-12,345", Either(Comma, -12.345)),
            ("1.0D+03", Needs(Point, Float(1000.0))),
            ("-1,25d-01", Needs(Comma, Float(-0.125))),
            ("1D+03", Plain(Float(1000.0))),
            ("0.1250-100", Needs(Point, Float(0.125e-100))),
            ("−2.5e−3", Needs(Point, Float(-0.0025))),
            ("1E–2", Plain(Float(0.01))),
            ("-01.5", Needs(Point, Float(-1.5))),
            ("09,500", Needs(Comma, Float(9.5))),
            ("-1.#INF00e+000", Plain(Float(f64::NEG_INFINITY))),
            ("007", Code),
            ("01E5", Code),
            ("-000inf", Plain(Float(f64::NEG_INFINITY))),
            ("03.04.2024", Code),
            ("12345678901234567890", Code),
        ] {
            assert_eq!(Reading::of(cell), reading, "{cell}");
        }
        for cell in [
            "", "-", ".", ",", "1,", "e5", "--1", "1.2.3", "1,23,4", "1e999", "12 34", "5%", "Nan",
            "3.4.2024", "3D1", "2D-1", "1.5d", "1.5-200", "1.#J", "nan(", "1−2",
        ] {
            assert_eq!(Reading::of(cell), Text, "{cell}");
        }
    }
}
