//! The `argv` of `main`: a number for each `-n NUMBER`, and an array for each file after `-f32` or the like.

use dashu_int::{IBig, UBig};
use sinter_runtime::{Array, Builtin, Error, Result, Tags, Value, Vm};

use crate::builtin::files;
use crate::builtin::rational::{self, Calculator, Fraction};
use crate::builtin::text::LONGEST_NUMERAL;
use crate::frontend::native::builtin;
use crate::host::Host;

const USAGE: &str = "arguments come in pairs: `-n NUMBER`, or a file of binary numbers after one of \
    -f32 -f64 -i8 -i16 -i32 -i64 -u8 -u16 -u32 -u64";

pub(super) static READ: Builtin = builtin("argv", &[], Tags::ARRAY, |vm, _| {
    let argv = Array::empty(&mut vm.heap)?;
    for pair in Host::of(vm).arguments.clone().chunks(2) {
        let (flag, encoding) = (&pair[0], Encoding::from_flag(&pair[0]));
        let item = match (encoding, pair.get(1)) {
            (None, _) if flag != "-n" => {
                Err(Error::new(format!("`{flag}` is not a type of argument")).with_help(USAGE))
            }
            (_, None) => {
                Err(Error::new(format!("`{flag}` has no value after it")).with_help(USAGE))
            }
            (None, Some(text)) => number(vm, text),
            (Some(encoding), Some(path)) => encoding.read(vm, flag, path),
        }?;
        argv.push(&mut vm.heap, item)?;
    }
    Ok(argv.into())
});

/// The exact value of `7`, `-2/3`, `0.1` or `1e-3`.
pub(super) fn number(vm: &mut Vm, text: &str) -> Result<Value> {
    let numeral = Some(text).filter(|it| it.len() <= LONGEST_NUMERAL).and_then(Numeral::parse);
    let Numeral { is_negative, above, below, exponent } = numeral.ok_or_else(|| {
        let shown = &text[..text.floor_char_boundary(200)];
        Error::new(format!("cannot read `{shown}` as a number"))
            .with_help("write it as `7`, `-2/3`, `0.1` or `1e-3`")
    })?;
    rational::require_room(&vm.heap, 4 * text.len(), 4)?;
    let calculator = Calculator::new(&vm.heap);
    let (above, below) = (IBig::from(calculator.read(&above)?), calculator.read(&below)?);
    let above = Fraction::whole(if is_negative { -above } else { above });
    let ratio = calculator.ratio(&above, &Fraction::whole(below))?;
    let number = calculator.multiply(&ratio, &calculator.raise(&Fraction::whole(10), exponent)?)?;
    rational::to_value(&mut vm.heap, number)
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

/// How a file holds its numbers. They are little-endian.
#[derive(Clone, Copy)]
struct Encoding {
    letter: char,
    width: usize,
}

impl Encoding {
    fn from_flag(flag: &str) -> Option<Encoding> {
        let rest = flag.strip_prefix('-')?;
        let letter = rest.chars().next()?;
        let width = match (letter, rest.strip_prefix(letter)?) {
            ('i' | 'u', "8") => 1,
            ('i' | 'u', "16") => 2,
            ('i' | 'u' | 'f', "32") => 4,
            ('i' | 'u' | 'f', "64") => 8,
            _ => return None,
        };
        Some(Encoding { letter, width })
    }

    /// `None` for a float that is not finite.
    fn decode(self, bytes: &[u8]) -> Option<Fraction> {
        match (self.letter, self.width) {
            ('u', _) => Some(Fraction::whole(UBig::from_le_bytes(bytes))),
            ('i', _) => Some(Fraction::whole(IBig::from_le_bytes(bytes))),
            (_, 4) => Fraction::from_float(f32::from_le_bytes(bytes.try_into().ok()?).into()),
            _ => Fraction::from_float(f64::from_le_bytes(bytes.try_into().ok()?)),
        }
    }

    fn read(self, vm: &mut Vm, flag: &str, path: &str) -> Result<Value> {
        let bytes = files::read_bytes(vm, flag, path)?;
        let refuse = |problem| Error::new(format!("cannot read `{path}` as `{flag}`: {problem}"));
        if !bytes.len().is_multiple_of(self.width) {
            return Err(refuse(format!(
                "its {} bytes are not a multiple of {}",
                bytes.len(),
                self.width
            )));
        }
        let items = Array::empty(&mut vm.heap)?;
        for (position, bytes) in bytes.chunks(self.width).enumerate() {
            vm.poll()?;
            let number = self
                .decode(bytes)
                .ok_or_else(|| refuse(format!("item {position} is not finite")))?;
            let item = rational::to_value(&mut vm.heap, number)?;
            items.push(&mut vm.heap, item)?;
        }
        Ok(items.into())
    }
}
