//! NumPy's `.npy` files: a magic string, a header that is a Python dictionary, and then raw items.

use sinter_runtime::{Complex64, Error, Gc, Item, ItemKind, Result, Str, Tags, Value, Vm, ops};

use crate::builtin::arguments::{IntoValue, refuse};
use crate::builtin::files::{read_bytes, write_bytes};
use crate::builtin::limits::{position, with_capacity};
use crate::library::dense::{Dense, Layout, MANY, Numbers, Shape, Unboxed, blocks};
use crate::library::tensors::shaping::transpose;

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
    Complex,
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
            [b'b', b'1'] => (Kind::Bool, 1),
            [b'i', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Signed, size - b'0'),
            [b'u', size @ (b'1' | b'2' | b'4' | b'8')] => (Kind::Unsigned, size - b'0'),
            [b'f', size @ (b'2' | b'4' | b'8')] => (Kind::Float, size - b'0'),
            [b'c', b'8'] => (Kind::Complex, 8),
            [b'c', b'1', b'6'] => (Kind::Complex, 16),
            _ => {
                return Err(format!(
                    "its items are of type `{}`, not floats, ints, bools or complex numbers, with up to 64 bits a part",
                    name.escape_debug()
                ));
            }
        };
        let (shape, _) = after("'shape':(")?.split_once(')').ok_or_else(damaged)?;
        // Python 2 put an `L` after some ints.
        let shape = shape
            .split_terminator(',')
            .map(|it| it.trim_end_matches('L').parse().map_err(|_| damaged()));
        let is_by_column = match after("'fortran_order':")?.split([',', '}']).next() {
            Some("True") => true,
            Some("False") => false,
            _ => return Err(damaged()),
        };
        let header = Header {
            kind,
            size: size.into(),
            is_big_endian: name.starts_with('>'),
            is_by_column,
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

    /// Of an item, or of one part of a complex one.
    #[inline]
    fn float(&self, bytes: &[u8]) -> f64 {
        match bytes.len() {
            8 => f64::from_bits(self.bits(bytes)),
            4 => f32::from_bits(self.bits(bytes) as u32).into(),
            _ => half_float(self.bits(bytes) as u16),
        }
    }

    fn complex(&self, item: &[u8]) -> Complex64 {
        let (re, im) = item.split_at(self.size / 2);
        Complex64::new(self.float(re), self.float(im))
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

/// A matrix of ints or bools becomes one of floats, unless that would round an item or it `keeps_kind`.
pub(super) fn read(vm: &mut Vm, path: Gc<Str>, keeps_kind: Option<bool>) -> Result<Value> {
    fn collect<T: Item>(
        vm: &mut Vm,
        shape: Shape,
        items: impl Iterator<Item = T>,
    ) -> Result<Value> {
        Unboxed::new(&mut vm.heap, shape, |_, out| out.extend(items))?.into_value(vm)
    }

    let file = read_bytes(vm, "npy.read", path.as_str())?;
    let failure = |cause: String| Error::new(format!("cannot read `{}`: {cause}", path.as_str()));
    let (mut header, data) = Header::parse(&file).map_err(failure)?;
    let (axes, most) = (header.shape.len(), sinter_runtime::Tensor::MOST_AXES);
    if axes > most {
        let error = failure(format!("it has {axes} dimensions, and a tensor has at most {most}"));
        return Err(error.with_help("`reshape` it in NumPy first"));
    }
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
    if header.is_by_column {
        header.shape.reverse();
    }
    let (shape, items) =
        (Shape::new(header.shape.iter().copied())?, || data.chunks_exact(header.size));
    if header.kind == Kind::Unsigned
        && let Some(index) = position(&vm.heap, items(), |item| header.int(item).is_none())?
    {
        return Err(failure(format!("item {index} is too large for an int to hold exactly")));
    }
    let ints = || items().filter_map(|item| header.int(item));
    let is_rounded = |int: i64| ops::exact_int(int as f64) != Some(int);
    let value = match header.kind {
        Kind::Float => collect(vm, shape, items().map(|item| header.float(item))),
        Kind::Complex => collect(vm, shape, items().map(|item| header.complex(item))),
        _ if axes == 2
            && keeps_kind != Some(true)
            && position(&vm.heap, ints(), is_rounded)?.is_none() =>
        {
            collect(vm, shape, ints().map(|int| int as f64))
        }
        Kind::Bool => collect(vm, shape, items().map(|item| item != [0])),
        Kind::Signed | Kind::Unsigned => collect(vm, shape, ints()),
    }?;
    if header.is_by_column && axes > 1 {
        transpose(vm, Numbers(value), Value::ABSENT)
    } else {
        Ok(value)
    }
}

pub(super) fn write(vm: &mut Vm, path: Gc<Str>, data: Value) -> Result<()> {
    if !data.is(MANY | Tags::NUMBER | Tags::COMPLEX | Tags::BOOL) {
        return Err(refuse("npy.write", "data", "a number, an array or a tensor", data));
    }
    let data = Dense::nested(vm, "npy.write", data)?;
    let is_empty_array = data.value.is(Tags::ARRAY) && data.shape.count() == 0;
    // The bits of a computed NaN differ between processors.
    let bytes = |float: f64| if float.is_nan() { f64::NAN } else { float }.to_le_bytes();
    let file = match if is_empty_array {
        ItemKind::Float
    } else {
        data.numeric_kind(&vm.heap, "npy.write")?
    } {
        ItemKind::Bool => encode(vm, &data, "|b1", |bool: bool| [u8::from(bool)]),
        ItemKind::Int => encode(vm, &data, "<i8", i64::to_le_bytes),
        ItemKind::Float => encode(vm, &data, "<f8", bytes),
        ItemKind::Complex => {
            encode(vm, &data, "<c16", |z: Complex64| [z.re, z.im].into_iter().flat_map(bytes))
        }
    }?;
    write_bytes(vm, "npy.write", path.as_str(), &file)
}

/// The whole file. `name` is NumPy's for the type of its items.
fn encode<T: Item, B: IntoIterator<Item = u8>>(
    vm: &mut Vm,
    data: &Dense,
    name: &str,
    bytes: impl Fn(T) -> B,
) -> Result<Vec<u8>> {
    let lengths = Vec::from_iter(data.shape.iter().map(usize::to_string)).join(", ");
    let comma = if data.shape.axes() == 1 { "," } else { "" };
    let text =
        format!("{{'descr': '{name}', 'fortran_order': False, 'shape': ({lengths}{comma}), }}");
    let (before, count) = (MAGIC.len() + 4, data.shape.count());
    let length = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before;
    let mut file = with_capacity(&mut vm.heap, before + length + count * size_of::<T>())?;
    file.extend([MAGIC, &[1, 0], &(length as u16).to_le_bytes()].concat());
    file.extend(format!("{text:0$}\n", length - 1).bytes());
    if count > 0 {
        let mut items = data.stream::<T>(&vm.heap, Layout::run(0, count));
        blocks(&vm.heap, count)
            .for_each(|count| file.extend(items.read(count).iter().flat_map(|&item| bytes(item))));
    }
    vm.poll().map(|()| file)
}
