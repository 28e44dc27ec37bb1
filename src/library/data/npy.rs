//! NumPy's `.npy` files: a magic string, a header that is a Python dictionary, and then raw items.

use sinter_runtime::{Array, Error, Gc, Result, Str, Tags, Value, Vm, ops};

use crate::builtin::arguments::refuse;
use crate::builtin::collection::build;
use crate::builtin::files::{read_bytes, write_bytes};
use crate::builtin::floats::{Floats, Numbers, Shape, ints_of};
use crate::builtin::limits::{extend, position, with_capacity};
use crate::library::matrices::transpose;

const MAGIC: &[u8] = b"\x93NUMPY";
/// The items start at a multiple of this.
const ALIGNMENT: usize = 64;
/// The header of an array of numbers needs about a hundred bytes.
const LONGEST_HEADER: u32 = 1 << 18;

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bool,
    Signed,
    Unsigned,
    Float,
}

struct Header {
    kind: Kind,
    /// Of an item, in bytes.
    size: usize,
    is_big_endian: bool,
    is_by_column: bool,
    shape: Vec<usize>,
}

impl Header {
    /// Also gives the bytes that follow it. The error says what is wrong with the file.
    fn parse(file: &[u8]) -> Result<(Header, &[u8]), String> {
        let damaged = || "its header is damaged or cut short".to_owned();
        let (length, rest) = match file.strip_prefix(MAGIC) {
            Some(&[1, _, a, b, ref rest @ ..]) => (u32::from_le_bytes([a, b, 0, 0]), rest),
            Some(&[2 | 3, _, a, b, c, d, ref rest @ ..]) => {
                (u32::from_le_bytes([a, b, c, d]), rest)
            }
            Some([version @ 4..=255, ..]) => {
                return Err(format!("it is in version {version} of the format, not 1 to 3"));
            }
            Some(_) => return Err(damaged()),
            None if file.starts_with(b"PK") => {
                return Err("it is an `.npz` archive; unzip it to get its `.npy` files".to_owned());
            }
            None => return Err("it is not an `.npy` file".to_owned()),
        };
        let parts = rest.split_at_checked(length as usize).filter(|_| length <= LONGEST_HEADER);
        let (text, data) = parts.ok_or_else(damaged)?;
        let text = String::from_utf8_lossy(text).replace('"', "'").replace(char::is_whitespace, "");
        let after = |key: &str| text.split_once(key).map(|(_, rest)| rest).ok_or_else(damaged);
        let Some((name, _)) =
            after("'descr':")?.strip_prefix('\'').and_then(|it| it.split_once('\''))
        else {
            return Err("its items are records; save each field as an array of its own".to_owned());
        };
        let (kind, size) = match *name.trim_start_matches(['<', '>', '|', '=']).as_bytes() {
            [b'b', b'1'] => (Kind::Bool, b'1'),
            [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Signed, size),
            [b'u', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Unsigned, size),
            [b'f', size @ (b'2' | b'4' | b'8')] => (Kind::Float, size),
            _ => {
                return Err(format!(
                    "its items are of type `{}`, not floats, ints or bools of up to 64 bits",
                    name.escape_debug()
                ));
            }
        };
        let (shape, _) = after("'shape':(")?.split_once(')').ok_or_else(damaged)?;
        // Python 2 put an `L` after some ints.
        let shape = shape
            .split_terminator(',')
            .map(|it| it.trim_end_matches('L').parse().map_err(|_| damaged()));
        let header = Header {
            kind,
            size: usize::from(size - b'0'),
            is_big_endian: name.starts_with('>'),
            is_by_column: after("'fortran_order':")?.starts_with("True"),
            shape: shape.collect::<Result<_, _>>()?,
        };
        Ok((header, data))
    }

    #[inline]
    fn bits(&self, item: &[u8]) -> u64 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        match <[u8; 8]>::try_from(item) {
            _ if self.is_big_endian => item.iter().fold(0, append),
            Ok(bytes) => u64::from_le_bytes(bytes),
            Err(_) => item.iter().rev().fold(0, append),
        }
    }

    /// `None` for an unsigned int that does not fit.
    fn int(&self, item: &[u8]) -> Option<i64> {
        let (bits, unused) = (self.bits(item), 64 - 8 * self.size);
        if self.kind == Kind::Signed {
            Some((bits << unused) as i64 >> unused)
        } else {
            bits.try_into().ok()
        }
    }

    /// `None` for an int that no float equals.
    #[inline]
    fn float(&self, item: &[u8]) -> Option<f64> {
        match (self.kind, self.size) {
            (Kind::Float, 8) => Some(f64::from_bits(self.bits(item))),
            (Kind::Float, 4) => Some(f32::from_bits(self.bits(item) as u32).into()),
            (Kind::Float, _) => Some(half_float(self.bits(item) as u16)),
            _ => self
                .int(item)
                .filter(|&int| ops::exact_int(int as f64) == Some(int))
                .map(|int| int as f64),
        }
    }
}

fn half_float(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let magnitude = match exponent {
        0 => libm::scalbn(fraction, -24),
        31 if fraction == 0.0 => f64::INFINITY,
        31 => return f64::NAN,
        _ => libm::scalbn(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -magnitude } else { magnitude }
}

pub(super) fn read(vm: &mut Vm, path: Gc<Str>) -> Result<Value> {
    let file = read_bytes(vm, "npy.read", path.as_str())?;
    let failure = |cause: String| Error::new(format!("cannot read `{}`: {cause}", path.as_str()));
    let (header, data) = Header::parse(&file).map_err(failure)?;
    let shape = match header.shape[..] {
        [] => Shape::Array(1),
        [len] => Shape::Array(len),
        [rows, cols] if header.is_by_column => Shape::Matrix(cols, rows),
        [rows, cols] => Shape::Matrix(rows, cols),
        ref more => {
            let error = failure(format!("it has {} dimensions, and a matrix has 2", more.len()));
            return Err(error.with_help("`reshape` it in NumPy first"));
        }
    };
    let expected = header.shape.iter().fold(header.size, |bytes, &len| bytes.saturating_mul(len));
    // Saving to an open file again and again appends whole arrays, of which `numpy.load` gives the first.
    let first = data.split_at_checked(expected);
    let Some((data, _)) = first.filter(|(_, rest)| rest.is_empty() || rest.starts_with(MAGIC))
    else {
        return Err(failure(format!(
            "its header promises {expected} bytes of items, but {} follow",
            data.len()
        )));
    };
    let items = || data.chunks_exact(header.size);
    let too_large =
        |index, holder| failure(format!("item {index} is too large for {holder} to hold exactly"));
    let value: Value = match (shape, header.kind) {
        (Shape::Array(len), Kind::Bool) => {
            build(vm, len, items(), |_, item| Ok(Value::bool(item != [0])))?.into()
        }
        (Shape::Array(len), Kind::Signed | Kind::Unsigned) => {
            build(vm, len, items().enumerate(), |_, (index, item)| {
                header.int(item).map(Value::int).ok_or_else(|| too_large(index, "an int"))
            })?
            .into()
        }
        _ => {
            if header.kind != Kind::Float
                && let Some(index) =
                    position(&vm.heap, items(), |item| header.float(item).is_none())?
            {
                return Err(too_large(index, "a matrix of floats"));
            }
            let floats = items().filter_map(|item| header.float(item));
            match Floats::new(&mut vm.heap, shape, |_, out| out.extend(floats))? {
                Floats::Matrix(matrix) if header.is_by_column => transpose(vm, matrix)?.into(),
                floats => floats.into(),
            }
        }
    };
    let only_item =
        value.as_array().filter(|_| header.shape.is_empty()).and_then(|array| array.get(0));
    Ok(only_item.unwrap_or(value))
}

pub(super) fn write(vm: &mut Vm, path: Gc<Str>, data: Value) -> Result<()> {
    let (numbers, shape) = match Shape::of(data) {
        Some(Shape::Array(len)) => (Numbers(data), format!("{len},")),
        Some(Shape::Matrix(rows, cols)) => (Numbers(data), format!("{rows}, {cols}")),
        None if data.is(Tags::NUMBER | Tags::BOOL) => {
            (Numbers(Array::new(&mut vm.heap, &[data])?.into()), String::new())
        }
        None => return Err(refuse("npy.write", "data", "a number, an array or a matrix", data)),
    };
    let start = |vm: &mut Vm, name: &str, bytes: usize| -> Result<Vec<u8>> {
        let text = format!("{{'descr': '{name}', 'fortran_order': False, 'shape': ({shape}), }}");
        let before = MAGIC.len() + 4;
        let length = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before;
        let mut file = with_capacity(&mut vm.heap, before + length + bytes)?;
        file.extend([MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat());
        file.extend(format!("{text:0$}\n", length - 1).bytes());
        Ok(file)
    };
    let mut file;
    if let Some(bools) = numbers.0.as_array().filter(|it| !it.is_empty() && it.all_are(Tags::BOOL))
    {
        file = start(vm, "|b1", bools.len())?;
        extend(&vm.heap, &mut file, bools.iter().filter_map(Value::as_bool).map(u8::from))?;
    } else if let Some(ints) = numbers.ints(vm)? {
        file = start(vm, "<i8", 8 * ints.len())?;
        for ints in vm.heap.until_stopped(ints_of(&ints, &vm.heap)) {
            file.extend(ints.iter().flat_map(|int| int.to_le_bytes()));
        }
    } else {
        let floats = numbers.floats(vm, "npy.write")?;
        file = start(vm, "<f8", 8 * floats.shape().len())?;
        for floats in vm.heap.until_stopped(floats.items(&vm.heap)) {
            // The bits of a computed NaN differ between processors.
            let usual = |&float: &f64| if float.is_nan() { f64::NAN } else { float };
            file.extend(floats.iter().map(usual).flat_map(f64::to_le_bytes));
        }
    }
    vm.poll()?;
    write_bytes(vm, "npy.write", path.as_str(), &file)
}
