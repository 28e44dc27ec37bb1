//! Standard input, a line at a time.

use sinter_runtime::{Result, Vm};

use super::limits::reserve;
use crate::host::Host;
use crate::source::text;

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
