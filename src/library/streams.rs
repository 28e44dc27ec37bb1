//! Built-ins for standard input, output and error.

use sinter_runtime::{Result, Value, Vm};

use super::Entry;
use super::limits::{append, reserve};
use super::print::{with_buffer, write_value};
use crate::host::Host;
use crate::source::text;

pub(super) const ENTRIES: &[Entry] = builtins! {
    /// Writes the values with spaces between them, and ends the line.
    "print"("...values") =>
        |vm, values| show(vm, values, " ", "\n", |host, text| host.output.write(text));
    /// Writes the values with nothing between or after them.
    "write"("...values") =>
        |vm, values| show(vm, values, "", "", |host, text| host.output.write(text));
    /// As `print`, to standard error.
    "eprint"("...values") => |vm, values| show(vm, values, " ", "\n", Host::write_error);
    /// The next line of standard input without its line end, or `nil` when there are no more.
    "read_line"() => read_line;
};

fn show(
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

pub(crate) fn read_line(vm: &mut Vm) -> Result<Option<String>> {
    let (mut line, stopper) = (Vec::new(), vm.stopper());
    loop {
        let piece = Host::of(vm).read_line_piece(&stopper)?;
        if piece.is_empty() && line.is_empty() {
            return Ok(None);
        }
        let is_complete = piece.is_empty() || piece.ends_with(b"\n");
        if line.is_empty() {
            line = piece;
        } else {
            reserve(&mut vm.heap, &mut line, piece.len())?;
            line.extend(piece);
        }
        if is_complete {
            line.pop_if(|byte| *byte == b'\n');
            line.pop_if(|byte| *byte == b'\r');
            let text = text::decode_line(&vm.heap, line)?;
            if text.legacy_line.is_some() {
                Host::of(vm).warn_of_legacy_input();
            }
            return Ok(Some(text.content));
        }
    }
}
