//! The `argv` of `main`: a number for each `-n NUMBER`, and an array for each file after `-f32` or the like.

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use sinter_runtime::{Array, Builtin, Error, Result, Tags, Value, Vm};

use crate::host::Host;
use crate::lang::native::builtin;
use crate::library::{self, rational};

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
            (None, Some(text)) => rational::to_value(&mut vm.heap, number(text)?),
            (Some(encoding), Some(path)) => encoding.read(vm, flag, path),
        }?;
        argv.push(&mut vm.heap, item)?;
    }
    Ok(argv.into())
});

/// The exact value of `7`, `-2/3`, `0.1` or `1e-3`.
pub(super) fn number(text: &str) -> Result<RBig> {
    const LARGEST_EXPONENT: u32 = 1_000_000;
    let digits = |text: &str| {
        let is_plain =
            text.split('_').all(|run| !run.is_empty() && run.bytes().all(|it| it.is_ascii_digit()));
        is_plain.then(|| text.replace('_', "").parse::<UBig>().ok()).flatten()
    };
    let unsigned = |text: &str| {
        if let Some((above, below)) = text.split_once('/') {
            return Some(RBig::from_parts(
                digits(above)?.into(),
                digits(below).filter(|it| !it.is_zero())?,
            ));
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let exponent =
            exponent.parse::<i32>().ok().filter(|it| it.unsigned_abs() <= LARGEST_EXPONENT)?;
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let places = fraction.bytes().filter(u8::is_ascii_digit).count();
        Some(
            RBig::from(digits(&[whole, fraction].concat())?)
                * RBig::from(10).pow(exponent as isize - places as isize),
        )
    };
    let value = match text.trim().strip_prefix('-') {
        Some(magnitude) => unsigned(magnitude).map(|it| -it),
        None => unsigned(text.trim().strip_prefix('+').unwrap_or(text.trim())),
    };
    value.ok_or_else(|| {
        Error::new(format!("cannot read `{text}` as a number"))
            .with_help("write it as `7`, `-2/3`, `0.1` or `1e-3`")
    })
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
    fn decode(self, bytes: &[u8]) -> Option<RBig> {
        match (self.letter, self.width) {
            ('u', _) => Some(UBig::from_le_bytes(bytes).into()),
            ('i', _) => Some(IBig::from_le_bytes(bytes).into()),
            (_, 4) => f32::from_le_bytes(bytes.try_into().ok()?).try_into().ok(),
            _ => f64::from_le_bytes(bytes.try_into().ok()?).try_into().ok(),
        }
    }

    fn read(self, vm: &mut Vm, flag: &str, path: &str) -> Result<Value> {
        let bytes = library::read_bytes(vm, flag, path)?;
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
