//! f-strings.

use sinter_runtime::{Gc, Result, Str, Value, Vm};

use super::formatted::write_formatted;
use crate::builtin::Entry;
use crate::builtin::format::Spec;
use crate::builtin::print::{new_string, write_value};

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
