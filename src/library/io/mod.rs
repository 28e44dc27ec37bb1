//! Built-ins for the standard streams and for whole files.

use sinter_runtime::{Gc, Result, Str, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::files::{read_text, write_bytes};
use crate::builtin::input::read_line;
use crate::builtin::limits::{STRIDE, append, make_room};
use crate::builtin::print::{with_buffer, write_value};
use crate::builtin::table::{Cut, Table};
use crate::host::Host;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// Writes the values with spaces between them, and ends the line.
    "print"("...values") =>
        |vm, values| print(vm, values, " ", "\n", |host, text| host.output.write(text));
    /// Writes the values with nothing between or after them.
    "write"("...values") =>
        |vm, values| print(vm, values, "", "", |host, text| host.output.write(text));
    /// As `print`, to standard error.
    "eprint"("...values") => |vm, values| print(vm, values, " ", "\n", Host::write_error);
    /// Prints a matrix, a tensor or a map of equally long columns as an aligned table, and anything else as `print` does.
    "show"("x") => show;
    /// The next line of standard input without its line end, or `nil` when there are no more.
    "read_line"() => read_line;
    /// The text of a file, whatever its encoding, with every line end as `\n`.
    "read_file"("path") => |vm, path: Gc<Str>| read_text(vm, "read_file", path.as_str());
    /// Makes `text` the content of a file, in UTF-8. If that fails, the old content is left whole.
    "write_file"("path", "text") => |vm, path: Gc<Str>, text: Gc<Str>| {
        write_bytes(vm, "write_file", path.as_str(), text.as_str().as_bytes())
    };
};

fn print(
    vm: &mut Vm,
    values: &[Value],
    between: &str,
    end: &str,
    send: fn(&mut Host, &str) -> Result<()>,
) -> Result<()> {
    with_buffer(vm, |vm, text| {
        for (index, &value) in values.iter().enumerate() {
            append(&mut vm.heap, text, if index > 0 { between } else { "" })?;
            write_value(vm, text, value)?;
        }
        append(&mut vm.heap, text, end)?;
        send(Host::of(vm), text)
    })
}

fn show(vm: &mut Vm, x: Value) -> Result<()> {
    let Some(table) = Table::of(x) else {
        return print(vm, &[x], " ", "\n", |host, text| host.output.write(text));
    };
    make_room(&mut vm.heap, table.working_bytes())?;
    with_buffer(vm, |vm, text| {
        table.write(Cut::NOTHING, &mut |piece| {
            text.push_str(piece);
            if text.len() > STRIDE {
                Host::of(vm).output.write(text)?;
                text.clear();
            }
            vm.poll()
        })?;
        Host::of(vm).output.write(text)
    })
}
