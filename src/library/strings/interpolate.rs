//! f-strings.

use sinter_runtime::{Error, Gc, Result, Str, Value, View, Vm};

use crate::builtin::format::{Spec, Subject};
use crate::builtin::limits::reserve_text;
use crate::builtin::print::{new_string, write_value};
use crate::builtin::{Entry, messages};

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// An f-string. Each value is followed by its packed [`Spec`].
    "_interpolate"("...parts") => interpolate;
};

fn interpolate(vm: &mut Vm, parts: &[Value]) -> Result<Gc<Str>> {
    new_string(vm, |vm, text| {
        parts.as_chunks().0.iter().try_for_each(|&[value, spec]| match spec.as_int() {
            Some(0) | None => write_value(vm, text, value),
            Some(packed) => write_formatted(vm, text, value, Spec::unpack(packed)),
        })
    })
}

fn write_formatted(vm: &mut Vm, out: &mut String, value: Value, spec: Spec) -> Result<()> {
    let mut text = String::new();
    let subject = match value.view() {
        View::Int(int) => Subject::Int(int),
        View::Float(float) => Subject::Float(float),
        _ => {
            write_value(vm, &mut text, value)?;
            Subject::Text(&text)
        }
    };
    vm.heap.check_stop()?;
    reserve_text(&mut vm.heap, out, text.len() + spec.most_padding())?;
    spec.write(out, subject).map_err(|wanted| {
        Error::new(format!("this format needs {wanted}, not {}", messages::kind(value)))
    })
}
