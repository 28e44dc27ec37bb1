//! Reading an exact number from text.

use dashu_int::IBig;
use sinter_runtime::{Error, Heap, Result};

use super::{Calculator, Fraction, require_room};
use crate::builtin::text::LONGEST_NUMERAL;

/// The exact value of `7`, `-2/3`, `0.1` or `1e-3`.
pub(crate) fn parse(heap: &Heap, text: &str) -> Result<Fraction> {
    let numeral = Some(text).filter(|it| it.len() <= LONGEST_NUMERAL).and_then(Numeral::parse);
    let Numeral { is_negative, above, below, exponent } = numeral.ok_or_else(|| {
        let shown = &text[..text.floor_char_boundary(200)];
        Error::new(format!("cannot read `{shown}` as a number"))
            .with_help("write it as `7`, `-2/3`, `0.1` or `1e-3`")
    })?;
    require_room(heap, 4 * text.len(), 4)?;
    let calculator = Calculator::new(heap);
    let (above, below) = (IBig::from(calculator.read(&above)?), calculator.read(&below)?);
    let above = Fraction::whole(if is_negative { -above } else { above });
    let ratio = calculator.ratio(&above, &Fraction::whole(below))?;
    calculator.multiply(&ratio, &calculator.raise(&Fraction::whole(10), exponent)?)
}

/// The digits of a fraction's two parts, and the power of ten to multiply it by.
struct Numeral {
    is_negative: bool,
    above: String,
    below: String,
    exponent: isize,
}

impl Numeral {
    fn parse(text: &str) -> Option<Numeral> {
        const LARGEST_EXPONENT: usize = 1_000_000;

        let digits = |text: &str| {
            let is_run = |run: &str| !run.is_empty() && run.bytes().all(|it| it.is_ascii_digit());
            text.split('_').all(is_run).then(|| text.replace('_', ""))
        };
        let text = text.trim();
        let (is_negative, text) =
            (text.starts_with('-'), text.strip_prefix(['-', '+']).unwrap_or(text));
        if let Some((above, below)) = text.split_once('/') {
            let below = digits(below).filter(|it| it.bytes().any(|digit| digit != b'0'))?;
            return Some(Numeral { is_negative, above: digits(above)?, below, exponent: 0 });
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent =
            exponent.parse::<isize>().ok().filter(|it| it.unsigned_abs() <= LARGEST_EXPONENT)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let exponent = exponent - fraction.bytes().filter(u8::is_ascii_digit).count() as isize;
        let above = digits(&[whole, fraction].concat())?;
        Some(Numeral { is_negative, above, below: "1".into(), exponent })
    }
}
