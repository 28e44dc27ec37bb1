//! Data files: the `csv`, `json` and `npy` namespaces.

mod csv;
mod npy;

use sinter_runtime::{Error, Gc, Result, Str, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::json::{self, Dialect};
use crate::builtin::print::new_string;

pub(super) const ENTRIES: &[Entry] = builtins! {
    /// A map from the name of each column of a CSV file to an array of its numbers or its text.
    "csv.read"("path", "delimiter?", "decimal?", "header?", "skip?", "footer?", "text?", "missing?", "fill?") => csv::read;
    /// Writes a map from names to equally long arrays, or a matrix, as a CSV file. If that fails, the old file is left whole.
    "csv.write"("path", "columns", "delimiter?") => csv::write;
    /// The value of JSON text. An object becomes a map, and `null` becomes `nil`.
    "json.parse"("text") => |vm, text: Gc<Str>| {
        let dialect = Dialect { reads_non_finite: true, ..Dialect::PLAIN };
        json::read(vm, text.as_str().strip_prefix('\u{feff}').unwrap_or(text.as_str()), &dialect)
    };
    /// The value as JSON text: on one line or, with `indent`, an item a line with that many spaces a level.
    "json.format"("value", "indent?") => format_json;
    /// The number, array or tensor in a NumPy `.npy` file. A matrix of ints or bools becomes floats, unless `keep_kind` is true.
    "npy.read"("path", "keep_kind?") => npy::read;
    /// Writes a number, an array or a tensor of any kind as a NumPy `.npy` file.
    "npy.write"("path", "data") => npy::write;
};

fn format_json(vm: &mut Vm, value: Value, indent: Option<i64>) -> Result<Gc<Str>> {
    let indent = indent.map(usize::try_from).transpose();
    let indent = indent.map_err(|_| Error::new("`json.format` needs an `indent` of 0 or more"))?;
    new_string(vm, |vm, text| json::write(vm, text, value, indent, &Dialect::PLAIN))
}
