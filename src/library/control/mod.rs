//! Built-ins that raise errors, end the script or help to time it.

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Error, ErrorKind, Result, Value, Vm};

use crate::builtin::limits::make_room;
use crate::builtin::{Caught, Entry, print};
use crate::host::Host;

pub(super) const ENTRIES: &[Entry] = builtins! {
    /// Raises an error with `message` unless `ok` is true.
    "assert"("ok", "message?") => assert;
    /// Raises an error with that message, or raises a caught error again, unchanged.
    "error"("message") => error;
    /// Ends the script with a status from 0 (the default) to 255. `try` does not catch this.
    "exit"("code?") => exit;
    /// Seconds since some fixed moment, on a clock that never goes back.
    "clock"() => |vm| Ok(Host::of(vm).started.elapsed().as_secs_f64());
    /// The function that undoes `f`, which must come from a [Railway](railway.md) file.
    "inverse"("f") => inverse;
    /// Gives `x`. The optimiser can neither see through it nor drop it.
    "keep"("x") => |_, x: Value| Ok(x), intrinsic Intrinsic::Keep;
};

fn assert(vm: &mut Vm, ok: bool, message: Option<Value>) -> Result<()> {
    match message {
        _ if ok => Ok(()),
        Some(message) => error(vm, message),
        None => Err(Error::new("assertion failed")),
    }
}

fn error(vm: &mut Vm, message: Value) -> Result<()> {
    if let Some(caught) = Caught::of(message) {
        make_room(&mut vm.heap, caught.owned_bytes())?;
        return Err(caught.again());
    }
    let mut text = String::new();
    print::write_value(vm, &mut text, message)?;
    Err(Error::new(text))
}

fn inverse(_: &mut Vm, f: Value) -> Result<Value> {
    f.as_closure().and_then(|it| it.function().inverse()).map(Value::from).ok_or_else(|| {
        Error::new(format!("`{}` has no inverse", print::brief(f)))
            .with_help("only a function that is imported from a `.rail` file has one")
    })
}

fn exit(_: &mut Vm, code: Option<i64>) -> Result<()> {
    let code = code.unwrap_or(0);
    let status = u8::try_from(code)
        .map_err(|_| Error::new(format!("an exit status is from 0 to 255, not {code}")))?;
    Err(Error::of_kind(ErrorKind::Exit(status.into()), "exit"))
}
