//! The built-in functions and `@` values. The host, which Sakura calls the executor, may add to
//! them or replace them. Every function ignores the arguments that it has no use for.

use std::path::PathBuf;

use rustix::fs::Access;
use sinter_runtime::ops::{Intrinsic, Rounding};
use sinter_runtime::{Array, Builtin, Error, ErrorKind, Range, Result, Tags, Value, Vm};

use super::values::{self, kind};
use super::{FRONTEND, paths};
use crate::frontend::Provided;
use crate::frontend::native::{Documented, builtin, documented, joined, new_string, print_line};
use crate::host::{Host, Imports};

pub(super) static FUNCTIONS: [Documented; 8] = [
    documented(
        "Whether the path exists and may be read.",
        builtin("canRead", &["path", "...ignored"], Tags::BOOL, |vm, it| {
            paths::allows(vm, "canRead", it[0], Access::READ_OK)
        }),
    ),
    documented(
        "Whether the path exists and the system would let it be written.",
        builtin("canWrite", &["path", "...ignored"], Tags::BOOL, |vm, it| {
            paths::allows(vm, "canWrite", it[0], Access::WRITE_OK)
        }),
    ),
    documented(
        "Ends the script: with `value` as its result if `code` is 0, and otherwise as the reason.",
        builtin("exit", &["code?", "value?", "...ignored"], Tags::NIL, exit),
    ),
    documented(
        "An iterable of the values.",
        builtin("list", &["...values"], Tags::ARRAY, |vm, values| {
            Ok(Array::new(&mut vm.heap, values)?.into())
        }),
    ),
    documented(
        "Writes the values with spaces between them, and ends the line.",
        builtin("print", &["...values"], Tags::NIL, |vm, values| {
            print_line(vm, values, values::write).map(|()| Value::NIL)
        }),
    ),
    documented(
        "An iterable of the whole numbers from `start` (or 0) up to `stop`, which is left out.",
        builtin("range", &["start", "stop?", "step?", "...ignored"], Tags::RANGE, range),
    ),
    documented(
        "The value as `print` shows it.",
        builtin("str", &["value", "...ignored"], Tags::STR, |vm, it| {
            Ok(values::to_string(vm, it[0])?.into())
        }),
    ),
    documented(
        "The name of the value's type, such as \"number\" or \"iterable\".",
        builtin("type", &["value", "...ignored"], Tags::STR, |vm, it| {
            new_string(vm, &values::type_name(it[0]))
        }),
    ),
];

/// Prints the result of a script.
pub(super) static FINISH: Builtin =
    builtin("return", &["value"], Tags::NIL, |vm, it| finish(vm, it[0]));

/// An argument of `range`, for a loop that counts by itself.
pub(super) static BOUND: Builtin = Builtin {
    intrinsic: Some(Intrinsic::ToInt(Rounding::Floor)),
    ..builtin("range", &["bound"], Tags::INT, |_, it| bound(it[0]).map(Value::int))
};

pub(super) fn find(vm: &mut Vm, name: &str) -> Option<Value> {
    Provided::function(vm, &FRONTEND, name)
        .or_else(|| Some(vm.builtin(&FUNCTIONS.iter().find(|it| it.builtin.name == name)?.builtin)))
}

/// Whether `name` is `range`, and the host has not replaced that.
pub(super) fn is_range(vm: &mut Vm, name: &str) -> bool {
    name == "range" && Provided::function(vm, &FRONTEND, name).is_none()
}

/// The value of `@name` for a script in `folder`, unless the host has one.
pub(super) fn environment(vm: &mut Vm, name: &str, folder: PathBuf) -> Result<Value> {
    let system = std::env::consts::OS;
    match name {
        // Where there is no access to files, not even their names are told.
        "root" if matches!(Host::of(vm).access.imports, Imports::None) => {
            paths::new(vm, "/".into())
        }
        "root" => paths::new(vm, folder),
        "isLinux" => Ok(Value::bool(system == "linux")),
        "isMacOS" => Ok(Value::bool(system == "macos")),
        "isWindows" => Ok(Value::bool(system == "windows")),
        "isOtherOS" => Ok(Value::bool(!["linux", "macos", "windows"].contains(&system))),
        "__executor" => new_string(vm, "unknown"),
        "__interpreter" => new_string(vm, "sinter"),
        "__interpreter_version" => new_string(vm, env!("CARGO_PKG_VERSION")),
        "__lang_version" => new_string(vm, "0.1.0-beta-4"),
        _ => Ok(Value::NIL),
    }
}

fn finish(vm: &mut Vm, result: Value) -> Result<Value> {
    if !result.is_nil() {
        print_line(vm, &[result], values::write)?;
    }
    Ok(Value::NIL)
}

fn exit(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let code = arguments[0].given().map_or(Some(0.0), Value::to_float);
    let code = code.ok_or_else(|| {
        Error::new(format!("the code of `exit` must be a number, not {}", kind(arguments[0])))
    })?;
    // The code is a byte, so -1 is the status 255.
    let status = code as i64 as u8;
    let reason = match arguments[1].given() {
        Some(value) => joined(vm, &[value], values::write)?,
        None => if status == 0 { "exit" } else { "unknown" }.to_owned(),
    };
    match status {
        0 => _ = finish(vm, arguments[1].given().unwrap_or(Value::NIL))?,
        _ => _ = Host::of(vm).write_error(&format!("{reason}\n")),
    }
    Err(Error::of_kind(ErrorKind::Exit(status.into()), reason))
}

/// A bound is rounded down. No loop gets as far as the largest int, so that serves for infinity.
fn bound(value: Value) -> Result<i64> {
    match value.to_float() {
        Some(number) if number.is_nan() => Err(Error::new("`range` cannot take NaN")),
        Some(number) => Ok(number.floor() as i64),
        None => Err(Error::new(format!("`range` takes numbers, not {}", kind(value)))),
    }
}

fn range(vm: &mut Vm, arguments: &[Value]) -> Result<Value> {
    let [first, second, step] =
        [0, 1, 2].map(|index| arguments[index].given().map(bound).transpose());
    let (first, step) = (first?.unwrap_or(0), step?.unwrap_or(1));
    let (start, stop) = second?.map_or((0, first), |stop| (first, stop));
    if step == 0 {
        return Err(Error::new("the step of `range` cannot be 0")
            .with_help("its arguments are rounded down to whole numbers"));
    }
    Ok(Range::new(&mut vm.heap, start, stop, step, false).into())
}
