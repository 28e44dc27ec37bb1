//! For a guest language's own built-ins: how to declare them, and the work that they have in common.

use sinter_runtime::{Builtin, Error, Foreign, ForeignData, Result, Str, Tags, Value, Vm, Writes};

use super::lowering::{call_builtin, constant};
use super::prompt::Help;
use crate::builtin::limits::append;
use crate::host::Host;
use crate::source::Span;
use crate::tree::Expr;

/// A built-in that changes no object.
pub(crate) const fn builtin(
    name: &'static str,
    parameters: &'static [&'static str],
    result: Tags,
    run: fn(&mut Vm, &[Value]) -> Result<Value>,
) -> Builtin {
    Builtin { name, parameters, result, writes: Writes::Nothing, intrinsic: None, run }
}

/// A built-in that scripts can name.
pub(crate) struct Documented {
    pub(crate) builtin: Builtin,
    help: &'static str,
}

pub(crate) const fn documented(help: &'static str, builtin: Builtin) -> Documented {
    Documented { builtin, help }
}

impl Documented {
    /// Without any namespace.
    pub(crate) fn short_name(&self) -> &'static str {
        self.builtin.name.rsplit('.').next().unwrap_or_default()
    }

    pub(crate) fn for_shell(&'static self) -> Help {
        Help::of(&self.builtin, self.help)
    }
}

pub(crate) fn new_string(vm: &mut Vm, text: &str) -> Result<Value> {
    Ok(Str::new(&mut vm.heap, text)?.into())
}

/// How a language appends the text of a value.
type Write = fn(&mut Vm, &mut String, Value) -> Result<()>;

/// The texts of `values`, with spaces between them.
pub(crate) fn joined(vm: &mut Vm, values: &[Value], write: Write) -> Result<String> {
    let mut text = String::new();
    for (index, &value) in values.iter().enumerate() {
        append(&mut vm.heap, &mut text, if index > 0 { " " } else { "" })?;
        write(vm, &mut text, value)?;
    }
    Ok(text)
}

pub(crate) fn print_line(vm: &mut Vm, values: &[Value], write: Write) -> Result<()> {
    let mut line = joined(vm, values, write)?;
    append(&mut vm.heap, &mut line, "\n")?;
    Host::of(vm).output.write(&line)
}

/// An error that is worded during lowering, in case the script comes to it.
struct Prepared(Error);

impl ForeignData for Prepared {
    fn type_name(&self) -> &str {
        "error"
    }

    fn owned_bytes(&self) -> usize {
        self.0.owned_bytes()
    }
}

/// An expression that raises `error`.
pub(crate) fn raise(vm: &mut Vm, error: &Error, span: Span) -> Expr {
    static RAISE: Builtin = builtin("raise", &["error"], Tags::NIL, |_, arguments| {
        let foreign = arguments[0].as_foreign().expect("it is given a prepared error");
        Err(foreign.get::<Prepared>().expect("it is given a prepared error").0.clone())
    });
    let error = Foreign::new(&mut vm.heap, Prepared(error.clone())).into();
    call_builtin(vm, &RAISE, [constant(error, span)], span)
}

/// What the code of a statically typed language makes of a value that its checker ruled out.
pub(crate) fn redefined_type() -> Error {
    Error::new("a name that this uses has since been declared with another type")
        .with_help("declare this function again")
}
