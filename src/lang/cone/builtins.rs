//! The printers that `extern` and `import stdio::*` can name, and the conversions that lowered code calls.

use sinter_runtime::ops::{Intrinsic, Rounding};
use sinter_runtime::{Builtin, Error, Result, Tags, Value, Vm};

use super::types::Scalar;
use crate::builtin::format::{Spec, Subject};
use crate::builtin::json::Dialect;
use crate::builtin::rational::{self, Fraction};
use crate::frontend::native::{self, redefined_type};
use crate::host::Host;

/// A function of one parameter and no result.
pub(super) struct Printer {
    pub(super) builtin: Builtin,
    pub(super) parameter: Scalar,
    pub(super) help: &'static str,
}

type Run = fn(&mut Vm, &[Value]) -> Result<Value>;

const fn builtin(name: &'static str, result: Tags, run: Run) -> Builtin {
    native::builtin(name, &["value"], result, run)
}

const fn printer(help: &'static str, name: &'static str, parameter: Scalar, run: Run) -> Printer {
    Printer { builtin: builtin(name, Tags::NIL, run), parameter, help }
}

pub(super) static STDIO: [Printer; 6] = [
    printer("Prints a signed integer.", "printInt", Scalar::I64, |vm, it| {
        print(vm, itoa::Buffer::new().format(int(it)?))
    }),
    printer("Prints an unsigned integer.", "printUInt", Scalar::U64, |vm, it| {
        print(vm, itoa::Buffer::new().format(int(it)? as u64))
    }),
    printer("Prints a float as C's `%g` does.", "printFloat", Scalar::F64, |vm, it| {
        let (mut text, spec) = (String::new(), Spec::parse("g").map_err(Error::new)?);
        spec.write(&mut text, Subject::Float(float(it)?)).map_err(Error::new)?;
        print(vm, &text)
    }),
    printer("Prints a string.", "printStr", Scalar::Text, |vm, it| {
        print_text(vm, it[0], |text| text)
    }),
    printer("Prints a string as far as its first NUL.", "printCStr", Scalar::Text, |vm, it| {
        print_text(vm, it[0], |text| {
            &text[..memchr::memchr(0, text.as_bytes()).unwrap_or(text.len())]
        })
    }),
    printer("Prints the character with this code point.", "printChar", Scalar::U64, |vm, it| {
        let character = int(it)?.try_into().ok().and_then(char::from_u32);
        print(vm, character.unwrap_or(char::REPLACEMENT_CHARACTER).encode_utf8(&mut [0; 4]))
    }),
];

pub(super) fn find_printer(name: &str) -> Option<&'static Printer> {
    STDIO.iter().find(|function| function.builtin.name == name)
}

fn int(arguments: &[Value]) -> Result<i64> {
    arguments[0].as_int().ok_or_else(redefined_type)
}

fn float(arguments: &[Value]) -> Result<f64> {
    arguments[0].as_float().ok_or_else(redefined_type)
}

fn print(vm: &mut Vm, text: &str) -> Result<Value> {
    Host::of(vm).output.write(text).map(|()| Value::NIL)
}

fn print_text(vm: &mut Vm, text: Value, part: fn(&str) -> &str) -> Result<Value> {
    let text = text.as_str().ok_or_else(|| Error::new("this string is a null pointer"))?;
    print(vm, part(text.as_str()))
}

/// A float that is beyond an integer type becomes its nearest value, and NaN becomes 0.
pub(super) static FLOAT_TO_I64: Builtin = Builtin {
    intrinsic: Some(Intrinsic::ToInt(Rounding::Trunc)),
    ..builtin("i64", Tags::INT, |_, it| Ok(Value::int(float(it)? as i64)))
};
pub(super) static FLOAT_TO_U64: Builtin =
    builtin("u64", Tags::INT, |_, it| Ok(Value::int(float(it)? as u64 as i64)));
pub(super) static U64_TO_F64: Builtin =
    builtin("f64", Tags::FLOAT, |_, it| Ok(Value::float(int(it)? as u64 as f64)));
/// Going through `f64` would round twice.
pub(super) static U64_TO_F32: Builtin =
    builtin("f32", Tags::FLOAT, |_, it| Ok(Value::float((int(it)? as u64 as f32).into())));
pub(super) static I64_TO_F32: Builtin =
    builtin("f32", Tags::FLOAT, |_, it| Ok(Value::float((int(it)? as f32).into())));

/// The most negative integer is its own absolute value.
pub(super) static ABS: Builtin = Builtin {
    intrinsic: Some(Intrinsic::Abs),
    ..builtin("abs", Tags::NUMBER, |_, it| Ok(Value::int(int(it)?.wrapping_abs())))
};

/// A `u64` as other languages see it: an exact number, even where it is too large for an int.
pub(super) static EXPORT_U64: Builtin = builtin("u64", Tags::INT.or(Tags::FOREIGN), |vm, it| {
    rational::to_value(&mut vm.heap, Fraction::whole(int(it)? as u64))
});

/// The bits of a `u64` that is too large for an int, as [`EXPORT_U64`] gives it.
pub(super) fn import_u64(value: Value) -> Option<Value> {
    Some(Value::int(rational::Rational::stored(value)?.to_int::<u64>()? as i64))
}

pub(super) fn huge_int(vm: &mut Vm, digits: &str) -> Result<Value> {
    match digits.parse::<u64>() {
        Ok(number) => rational::to_value(&mut vm.heap, Fraction::whole(number)),
        Err(_) => (Dialect::PLAIN.huge_int)(vm, digits),
    }
}
