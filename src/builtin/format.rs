//! Format specs, the part of `f"{x:>8.2f}"` after the colon. They mean what they mean in Python.
//!
//! A spec is parsed with the script and travels through the bytecode packed in one int, so
//! formatting in a loop neither parses nor allocates anything for it.

use std::fmt::Write;

use sinter_runtime::Complex64;

const MOST_WIDTH: u32 = 1_000_000;
const MOST_PRECISION: u32 = 2_000;
/// Each is known by its place here, counted from 1 so that 0 can mean "not given".
const ALIGNMENTS: [char; 4] = ['<', '>', '^', '='];
const STYLES: [char; 7] = ['f', 'e', 'g', 'd', 'x', 'b', '%'];

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Spec {
    fill: Option<char>,
    align: Option<char>,
    plus: bool,
    zero: bool,
    width: u32,
    commas: bool,
    precision: Option<u32>,
    style: Option<char>,
}

/// A value as a spec sees it. Whatever is not a number has been printed already.
#[derive(Clone, Copy)]
pub(crate) enum Subject<'a> {
    Int(i64),
    Float(f64),
    Complex(Complex64),
    /// A number whose magnitude has been written in the spec's style already.
    Digits {
        is_negative: bool,
        text: &'a str,
    },
    Text(&'a str),
}

/// The shortest digits that read back as `float`. Unlike the standard library's, they break a tie
/// towards an even digit, as Python's and JavaScript's do.
pub(crate) fn write_float(out: &mut String, float: f64) {
    if float.is_nan() {
        return out.push_str("nan");
    }
    let mut buffer = zmij::Buffer::new();
    let text = buffer.format(float);
    // It starts to use an exponent one power of ten later than Sinter does, and gives it a `+`.
    match text.split_once("0.0000") {
        Some((sign @ ("" | "-"), digits)) => {
            let (first, rest) = digits.split_at(1);
            out.extend([sign, first, if rest.is_empty() { "" } else { "." }, rest, "e-5"]);
        }
        _ => out.extend(text.split('+')),
    }
}

pub(crate) fn write_int(out: &mut String, int: i64) {
    out.push_str(itoa::Buffer::new().format(int));
}

impl Spec {
    pub(crate) fn parse(text: &str) -> Result<Self, String> {
        let mut spec = Self::default();
        let mut rest = text;
        let mut ahead = text.chars();
        if let (Some(fill), Some(align)) = (ahead.next(), ahead.next())
            && ALIGNMENTS.contains(&align)
        {
            (spec.fill, rest) = (Some(fill), &text[fill.len_utf8()..]);
        }
        spec.align = take(&mut rest, &ALIGNMENTS);
        spec.plus = take(&mut rest, &['+']).is_some();
        spec.zero = take(&mut rest, &['0']).is_some();
        spec.width = take_number(&mut rest, "width", MOST_WIDTH)?.unwrap_or(0);
        spec.commas = take(&mut rest, &[',']).is_some();
        let has_point = take(&mut rest, &['.']).is_some();
        spec.precision =
            if has_point { take_number(&mut rest, "precision", MOST_PRECISION)? } else { None };
        spec.style = take(&mut rest, &STYLES);
        match spec.style {
            _ if rest.starts_with('{') => Err("a format cannot hold an expression".to_owned()),
            _ if !rest.is_empty() || has_point != spec.precision.is_some() => {
                Err(format!("`{text}` is not a valid format"))
            }
            Some(style @ ('d' | 'x' | 'b')) if has_point => {
                Err(format!("the format `{style}` takes no precision"))
            }
            Some(style @ ('x' | 'b')) if spec.commas => {
                Err(format!("the format `{style}` takes no `,`"))
            }
            _ => Ok(spec),
        }
    }

    /// The spec as one int. That of the empty spec is 0.
    pub(crate) fn pack(self) -> i64 {
        let place = |choices: &[char], choice| {
            choices.iter().position(|&it| Some(it) == choice).map_or(0, |it| it + 1)
        };
        let fields = [
            (self.fill.map_or(0, |fill| u32::from(fill) + 1), 21),
            (place(&ALIGNMENTS, self.align) as u32, 3),
            (self.plus.into(), 1),
            (self.zero.into(), 1),
            (self.width, 20),
            (self.commas.into(), 1),
            (self.precision.map_or(0, |precision| precision + 1), 12),
            (place(&STYLES, self.style) as u32, 3),
        ];
        fields.iter().rev().fold(0, |packed, &(value, bits)| packed << bits | i64::from(value))
    }

    pub(crate) fn unpack(mut packed: i64) -> Self {
        let mut next = |bits: u32| {
            let value = packed & ((1 << bits) - 1);
            packed >>= bits;
            value as u32
        };
        Self {
            fill: next(21).checked_sub(1).and_then(char::from_u32),
            align: next(3).checked_sub(1).map(|place| ALIGNMENTS[place as usize]),
            plus: next(1) == 1,
            zero: next(1) == 1,
            width: next(20),
            commas: next(1) == 1,
            precision: next(12).checked_sub(1),
            style: next(3).checked_sub(1).map(|place| STYLES[place as usize]),
        }
    }

    pub(crate) fn style(&self) -> Option<char> {
        self.style
    }

    pub(crate) fn precision(&self) -> Option<usize> {
        self.precision.map(|precision| precision as usize)
    }

    /// Whether it means nothing for text.
    pub(crate) fn needs_number(&self) -> bool {
        self.style.is_some() || self.plus || self.commas || self.align == Some('=')
    }

    /// Whether it is meant for a number, and gives all the digits of an int.
    pub(crate) fn suits_ints(&self) -> bool {
        let is_whole =
            self.precision.is_none() && matches!(self.style, None | Some('d' | 'x' | 'b'));
        is_whole && (self.needs_number() || self.zero)
    }

    /// The bytes that its width and its precision may add.
    pub(crate) fn most_added(&self) -> usize {
        self.width as usize * self.fill().len_utf8() + 2 * self.precision().unwrap_or(0)
    }

    /// Appends `subject` to `out`. The error says what kind of value the spec needs instead.
    pub(crate) fn write(&self, out: &mut String, subject: Subject) -> Result<(), &'static str> {
        let start = out.len();
        let is_negative = match subject {
            Subject::Int(int) => int < 0,
            Subject::Float(float) => float.is_sign_negative() && !float.is_nan(),
            Subject::Digits { is_negative, .. } => is_negative,
            Subject::Complex(z) => return self.write_complex(out, z),
            Subject::Text(text) => return self.write_text(out, text),
        };
        out.push_str(if is_negative {
            "-"
        } else if self.plus {
            "+"
        } else {
            ""
        });
        let digits = out.len();
        self.write_magnitude(out, subject)?;
        let align = self.align.unwrap_or(if self.zero { '=' } else { '>' });
        if self.commas {
            if let Subject::Digits { text, .. } = subject
                && let Some(slash) = text.find('/')
            {
                group_thousands(out, digits + slash + 1, 0);
            }
            let is_zero_padded = align == '=' && self.fill() == '0';
            group_thousands(
                out,
                digits,
                if is_zero_padded { start + self.width as usize } else { 0 },
            );
        }
        self.pad(out, start, digits, align);
        Ok(())
    }

    /// The width is for the whole, and the rest for each part.
    fn write_complex(&self, out: &mut String, z: Complex64) -> Result<(), &'static str> {
        if self.zero || self.align == Some('=') || self.style == Some('%') {
            return Err("a real number");
        }
        let (start, part) = (out.len(), Spec { width: 0, ..*self });
        part.write(out, Subject::Float(z.re))?;
        Spec { plus: true, ..part }.write(out, Subject::Float(z.im))?;
        out.push('j');
        self.pad(out, start, start, self.align.unwrap_or('>'));
        Ok(())
    }

    fn write_text(&self, out: &mut String, text: &str) -> Result<(), &'static str> {
        if self.needs_number() {
            return Err(if matches!(self.style, Some('d' | 'x' | 'b')) {
                "an int"
            } else {
                "a number"
            });
        }
        let start = out.len();
        let cut = self.precision.and_then(|precision| text.char_indices().nth(precision as usize));
        out.push_str(cut.map_or(text, |(end, _)| &text[..end]));
        self.pad(out, start, start, self.align.unwrap_or('<'));
        Ok(())
    }

    fn write_magnitude(&self, out: &mut String, subject: Subject) -> Result<(), &'static str> {
        let precision = self.precision.unwrap_or(6) as usize;
        let float = match (subject, self.style) {
            (Subject::Int(int), Some('x')) => {
                return write!(out, "{:x}", int.unsigned_abs()).or(Ok(()));
            }
            (Subject::Int(int), Some('b')) => {
                return write!(out, "{:b}", int.unsigned_abs()).or(Ok(()));
            }
            (Subject::Int(int), Some('d') | None) if self.precision.is_none() => {
                out.push_str(itoa::Buffer::new().format(int.unsigned_abs()));
                return Ok(());
            }
            (Subject::Digits { text, .. }, _) => {
                out.push_str(text);
                return Ok(());
            }
            (Subject::Float(_), Some('d' | 'x' | 'b'))
            | (Subject::Complex(_) | Subject::Text(_), _) => {
                return Err("an int");
            }
            (Subject::Int(int), _) => int.unsigned_abs() as f64,
            (Subject::Float(float), _) => float.abs(),
        };
        let float = if self.style == Some('%') { float * 100.0 } else { float };
        match self.style {
            _ if !float.is_finite() => write_float(out, float),
            None if self.precision.is_none() => write_float(out, float),
            Some('f' | '%') => _ = write!(out, "{float:.precision$}"),
            Some('e') => {
                let exponent = write_mantissa(out, float, precision);
                let _ = write!(out, "e{exponent:+03}");
            }
            style => write_general(out, float, precision.max(1), style.is_none()),
        }
        out.extend(self.style.filter(|&style| style == '%'));
        Ok(())
    }

    fn fill(&self) -> char {
        self.fill.unwrap_or(if self.zero { '0' } else { ' ' })
    }

    /// Widens what was written from `start` on. Any sign in it ends at `digits`.
    fn pad(&self, out: &mut String, start: usize, digits: usize, align: char) {
        let missing = (self.width as usize).saturating_sub(out[start..].chars().count());
        let (position, before) = match align {
            '<' => (start, 0),
            '^' => (start, missing / 2),
            '=' => (digits, missing),
            _ => (start, missing),
        };
        if before > 0 {
            out.insert_str(position, &self.fill().encode_utf8(&mut [0; 4]).repeat(before));
        }
        out.extend(std::iter::repeat_n(self.fill(), missing - before));
    }
}

fn take(rest: &mut &str, choices: &[char]) -> Option<char> {
    let choice = rest.chars().next()?;
    *rest = rest.strip_prefix(choices)?;
    Some(choice)
}

fn take_number(rest: &mut &str, what: &str, most: u32) -> Result<Option<u32>, String> {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    match digits.parse() {
        _ if digits.is_empty() => Ok(None),
        Ok(number) if number <= most => Ok(Some(number)),
        _ => Err(format!("the {what} of a format is limited to {most}")),
    }
}

/// Writes `float` in scientific notation but for its exponent, which is the result.
fn write_mantissa(out: &mut String, float: f64, precision: usize) -> i32 {
    let _ = write!(out, "{float:.precision$e}");
    let mark = out.rfind('e').unwrap_or(out.len());
    let exponent = out[mark + 1..].parse().unwrap_or(0);
    out.truncate(mark);
    exponent
}

/// C's `%g`. With `keep_point`, a whole number ends in `.0`, which counts as one of the digits.
fn write_general(out: &mut String, float: f64, digits: usize, keep_point: bool) {
    let start = out.len();
    let exponent = write_mantissa(out, float, digits - 1);
    let is_plain = (-4..digits as i32 - i32::from(keep_point)).contains(&exponent);
    if is_plain {
        out.truncate(start);
        let _ = write!(out, "{float:.*}", (digits as i32 - 1 - exponent) as usize);
    }
    if out[start..].contains('.') {
        out.truncate(out.trim_end_matches('0').trim_end_matches('.').len());
    }
    if !is_plain {
        let _ = write!(out, "e{exponent:+03}");
    } else if keep_point && !out[start..].contains('.') {
        out.push_str(".0");
    }
}

/// Puts commas in the whole number that starts at `digits`, and zeros before it until `out` has `length`.
fn group_thousands(out: &mut String, digits: usize, length: usize) {
    let count = out[digits..].bytes().take_while(u8::is_ascii_digit).count();
    if count == 0 {
        return;
    }
    let room = length.saturating_sub(out.len() - count);
    let total = count.max(room - room.saturating_sub(1) / 4);
    let padded = std::iter::repeat_n('0', total - count).chain(out[digits..digits + count].chars());
    let mut grouped = String::with_capacity(total + total / 3);
    for (index, digit) in padded.enumerate() {
        if index > 0 && (total - index).is_multiple_of(3) {
            grouped.push(',');
        }
        grouped.push(digit);
    }
    out.replace_range(digits..digits + count, &grouped);
}

#[cfg(test)]
mod tests {
    use super::Spec;

    #[test]
    fn a_spec_survives_packing() {
        for text in ["", "\u{10ffff}=+01000000,.2000%", "<", "0", ".0f", "\0^3x"] {
            let spec = Spec::parse(text).unwrap();
            assert_eq!(Spec::unpack(spec.pack()), spec);
            assert_eq!(spec.pack() == 0, text.is_empty());
        }
    }
}
