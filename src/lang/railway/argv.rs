//! The `argv` of `main`: a number for each `-n NUMBER`, and an array for each file after `-f32` or the like.

use dashu_int::{IBig, UBig};
use sinter_runtime::{Array, Builtin, Error, Result, Tags, Value, Vm};

use crate::builtin::files;
use crate::builtin::rational::{self, Fraction};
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

pub(super) fn number(vm: &mut Vm, text: &str) -> Result<Value> {
    let number = rational::parse(&vm.heap, text)?;
    rational::to_value(&mut vm.heap, number)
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
