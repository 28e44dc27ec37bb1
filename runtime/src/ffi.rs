//! C functions and variables.
//!
//! The interpreter calls a C function through a small piece of code generated for its signature, and
//! machine code calls it directly. A script that declares one is trusted, as a C program would be, to
//! declare it rightly: nothing can check that.

use std::any::Any;
use std::ffi::{CStr, CString, c_char};
use std::rc::Rc;

use crate::object::ArrayKind;
use crate::{Error, Heap, Result, Str, Tags, Value};

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum CType {
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    /// Only its lower half fits an int.
    U64,
    F32,
    F64,
    /// A string with no NUL in it. C gets a copy for the length of the call. A null result is nil.
    Str,
    /// The items of an array of floats, which C may change. Not for results.
    Floats,
    /// The same for ints.
    Ints,
}

impl CType {
    /// The ints that it holds, if it is an int type.
    pub fn range(self) -> Option<std::ops::RangeInclusive<i64>> {
        Some(match self {
            CType::I8 => i8::MIN.into()..=i8::MAX.into(),
            CType::I16 => i16::MIN.into()..=i16::MAX.into(),
            CType::I32 => i32::MIN.into()..=i32::MAX.into(),
            CType::I64 => i64::MIN..=i64::MAX,
            CType::U8 => 0..=u8::MAX.into(),
            CType::U16 => 0..=u16::MAX.into(),
            CType::U32 => 0..=u32::MAX.into(),
            CType::U64 => 0..=i64::MAX,
            _ => return None,
        })
    }

    pub(crate) fn is_float(self) -> bool {
        matches!(self, CType::F32 | CType::F64)
    }

    pub(crate) fn array_kind(self) -> Option<ArrayKind> {
        match self {
            CType::Floats => Some(ArrayKind::Floats),
            CType::Ints => Some(ArrayKind::Ints),
            _ => None,
        }
    }

    pub fn admits(self, value: Value) -> bool {
        match (self.range(), self.array_kind()) {
            (Some(range), _) => value.as_int().is_some_and(|int| range.contains(&int)),
            (_, Some(kind)) => {
                value.as_array().is_some_and(|array| array.all_are(kind.item_tags()))
            }
            _ if self.is_float() => value.is(Tags::NUMBER),
            _ => value.as_str().is_some_and(|text| !text.as_str().contains('\0')),
        }
    }

    /// The value of a result, which comes as an int or a double.
    fn value_of(self, heap: &mut Heap, bits: u64) -> Result<Value> {
        match self {
            CType::F32 | CType::F64 => Ok(Value::float(f64::from_bits(bits))),
            CType::U64 if (bits as i64) < 0 => {
                Err(Error::new(format!("the result {bits} does not fit an int")))
            }
            CType::Str if bits == 0 => Ok(Value::NIL),
            // SAFETY: the script has declared that this is a C string.
            CType::Str => Ok(Str::new(
                heap,
                &unsafe { CStr::from_ptr(bits as *const c_char) }.to_string_lossy(),
            )?
            .into()),
            _ => Ok(Value::int(bits as i64)),
        }
    }
}

/// A shared library, which stays loaded while anything from it exists.
pub struct Library(libloading::Library);

impl Library {
    /// `file` is a path, or a file name for the system to look for. The error is the system's reason.
    pub fn open(file: &std::ffi::OsStr) -> Result<Rc<Library>, String> {
        // SAFETY: loading runs the library's initialisers, which the script is trusted with.
        unsafe { libloading::Library::new(file) }
            .map(|it| Rc::new(Library(it)))
            .map_err(|error| error.to_string())
    }

    /// What this process has loaded already, which includes the C library and libm.
    pub fn of_process() -> Rc<Library> {
        Rc::new(Library(libloading::os::unix::Library::this().into()))
    }

    pub fn has(&self, symbol: &str) -> bool {
        self.address_of(symbol).is_some()
    }

    fn address_of(&self, symbol: &str) -> Option<u64> {
        // SAFETY: the symbol is taken only as an address.
        let address = unsafe { self.0.get::<*const ()>(symbol.as_bytes()) }.ok()?;
        Some(*address as u64).filter(|&address| address != 0)
    }
}

#[derive(Clone, Debug)]
pub struct CSignature {
    pub parameters: Vec<CType>,
    pub result: Option<CType>,
}

pub struct CFunction {
    pub name: crate::Name,
    pub signature: CSignature,
    pub(crate) address: u64,
    thunk: Thunk,
    _library: Rc<Library>,
}

/// The machine code through which the interpreter calls one C function.
pub(crate) struct Thunk {
    /// Of an `extern "C" fn(*const u64) -> u64`, which takes the arguments' bits and gives the result's.
    pub(crate) address: u64,
    pub(crate) _memory: Box<dyn Any>,
}

impl CFunction {
    pub(crate) fn new(
        library: &Rc<Library>,
        name: &str,
        signature: CSignature,
        make_thunk: fn(u64, &CSignature) -> Result<Thunk, String>,
    ) -> Result<CFunction, String> {
        let address =
            library.address_of(name).ok_or_else(|| format!("there is no symbol `{name}`"))?;
        if signature.result.and_then(CType::array_kind).is_some() {
            return Err("an array cannot be a result, because its length is not known".into());
        }
        let thunk = make_thunk(address, &signature)?;
        Ok(CFunction { name: name.into(), signature, address, thunk, _library: library.clone() })
    }

    /// The position of the first argument that does not fit its parameter.
    pub fn misfit(&self, arguments: &[Value]) -> Option<usize> {
        self.signature
            .parameters
            .iter()
            .zip(arguments)
            .position(|(ty, &argument)| !ty.admits(argument))
    }

    /// `None` if an argument does not fit.
    pub(crate) fn call(&self, heap: &mut Heap, arguments: &[Value]) -> Result<Option<Value>> {
        if arguments.len() != self.signature.parameters.len() || self.misfit(arguments).is_some() {
            return Ok(None);
        }
        let mut strings = Vec::new();
        let mut word = |(ty, &argument): (&CType, &Value)| match (
            ty.array_kind(),
            argument.as_array(),
            argument.as_str(),
        ) {
            (Some(kind), Some(array), _) => array.address_as(heap, kind),
            (.., Some(text)) => Ok(strings
                .push_mut(CString::new(text.as_str()).unwrap_or_default())
                .as_ptr() as u64),
            _ if ty.is_float() => Ok(argument.to_float().unwrap_or_default().to_bits()),
            _ => Ok(argument.bits()),
        };
        let words: smallvec::SmallVec<[u64; 8]> = self
            .signature
            .parameters
            .iter()
            .zip(arguments)
            .map(&mut word)
            .collect::<Result<_>>()?;
        // SAFETY: there is a word of the declared type for each parameter, and the strings are still there.
        let bits = unsafe {
            std::mem::transmute::<u64, extern "C" fn(*const u64) -> u64>(self.thunk.address)(
                words.as_ptr(),
            )
        };
        self.signature.result.map_or(Ok(Value::NIL), |ty| ty.value_of(heap, bits)).map(Some)
    }
}

/// A global variable of an int or float type.
pub struct CVariable {
    address: u64,
    ty: CType,
    _library: Rc<Library>,
}

impl CVariable {
    pub fn new(library: &Rc<Library>, name: &str, ty: CType) -> Result<CVariable, String> {
        let address =
            library.address_of(name).ok_or_else(|| format!("there is no symbol `{name}`"))?;
        if ty.range().is_none() && !ty.is_float() {
            return Err("a C variable must be a number".into());
        }
        Ok(CVariable { address, ty, _library: library.clone() })
    }

    /// A `U64` gives all its bits, as an int.
    pub fn get(&self) -> Value {
        let at = self.address;
        // SAFETY: the script has declared the variable's type.
        unsafe {
            match self.ty {
                CType::I8 => Value::int((at as *const i8).read().into()),
                CType::I16 => Value::int((at as *const i16).read().into()),
                CType::I32 => Value::int((at as *const i32).read().into()),
                CType::U8 => Value::int((at as *const u8).read().into()),
                CType::U16 => Value::int((at as *const u16).read().into()),
                CType::U32 => Value::int((at as *const u32).read().into()),
                CType::F32 => Value::float((at as *const f32).read().into()),
                CType::F64 => Value::float((at as *const f64).read()),
                _ => Value::int((at as *const i64).read()),
            }
        }
    }

    /// Stores a number, converted as C would.
    pub fn set(&self, number: Value) {
        let (at, float) = (self.address, number.to_float().unwrap_or_default());
        let int = number.as_int().unwrap_or(float as i64);
        // SAFETY: the script has declared the variable's type, and that it can be written.
        unsafe {
            match self.ty {
                CType::I8 | CType::U8 => (at as *mut u8).write(int as u8),
                CType::I16 | CType::U16 => (at as *mut u16).write(int as u16),
                CType::I32 | CType::U32 => (at as *mut u32).write(int as u32),
                CType::F32 => (at as *mut f32).write(float as f32),
                CType::F64 => (at as *mut f64).write(float),
                _ => (at as *mut i64).write(int),
            }
        }
    }
}
