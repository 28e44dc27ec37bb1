//! A file as lines, before anything is known of its cells.

use memchr::{memchr, memchr_iter, memchr3_iter, memrchr, memrchr_iter};
use sinter_runtime::{Heap, Result};

use super::records::before;
use super::sample;

pub(super) const SAMPLED_BYTES: usize = 1 << 16;

/// What a file has outside quotes.
#[derive(Default)]
pub(super) struct Unquoted {
    pub(super) has_return: bool,
    pub(super) has_zero: bool,
}

impl Unquoted {
    /// If a quote is left open, or no line ends outside quotes, everything counts as outside.
    pub(super) fn of(heap: &Heap, text: &str) -> Result<Unquoted> {
        let all = Unquoted { has_return: text.contains('\r'), has_zero: text.contains('\0') };
        if !all.has_return && !all.has_zero {
            return Ok(all);
        }
        let (mut outside, mut is_inside) = (Unquoted::default(), false);
        for at in memchr3_iter(b'"', b'\r', 0, text.as_bytes()) {
            heap.check_stop()?;
            match text.as_bytes()[at] {
                b'"' => is_inside = !is_inside,
                _ if is_inside => {}
                0 => outside.has_zero = true,
                _ => return Ok(all),
            }
        }
        Ok(if is_inside || !text.ends_with('\n') { all } else { outside })
    }
}

/// Whole lines of a file.
#[derive(Clone, Copy)]
pub(super) struct Lines<'t> {
    pub(super) text: &'t str,
    /// How many lines of the file lie above these.
    pub(super) above: usize,
}

/// As [`Iterator::nth`], but it fails if the script must stop.
fn nth(heap: &Heap, breaks: impl Iterator<Item = usize>, index: usize) -> Result<Option<usize>> {
    let found = breaks.take_while(|_| heap.check_stop().is_ok()).nth(index);
    heap.check_stop().map(|()| found)
}

impl<'t> Lines<'t> {
    /// The length of the first `count` lines, or of all if there are fewer.
    fn length_of(self, heap: &Heap, count: usize) -> Result<usize> {
        let Some(index) = count.checked_sub(1) else { return Ok(0) };
        let last = nth(heap, memchr_iter(b'\n', self.text.as_bytes()), index)?;
        Ok(last.map_or(self.text.len(), |at| at + 1))
    }

    pub(super) fn without_first(self, heap: &Heap, count: usize) -> Result<Lines<'t>> {
        Ok(Lines { text: &self.text[self.length_of(heap, count)?..], above: self.above + count })
    }

    /// Empty lines at the very end do not count.
    pub(super) fn without_last(self, heap: &Heap, count: usize) -> Result<Lines<'t>> {
        let Some(index) = count.checked_sub(1) else { return Ok(self) };
        let text = before(heap, self.text, char::is_whitespace)?;
        let end = nth(heap, memrchr_iter(b'\n', text.as_bytes()), index)?;
        Ok(Lines { text: &text[..end.unwrap_or(0)], ..self })
    }

    /// Leaves out the start of a block of comments that is so long that it would fill a sample.
    pub(super) fn without_long_comment(self, heap: &Heap) -> Result<Lines<'t>> {
        const KEPT: usize = 10;
        let is_comment = |line: &&str| {
            matches!(line.as_bytes(), [b'#', b' ' | b'#' | b'\n', ..]) && heap.check_stop().is_ok()
        };
        let count = self.text.split_inclusive('\n').take_while(is_comment).count();
        let rest = self.without_first(heap, count)?;
        let is_long = count > sample::ROWS / 10 && !rest.text.is_empty();
        if is_long { self.without_first(heap, count - KEPT) } else { Ok(self) }
    }

    /// Enough lines for a sample. Long lines make it longer, so that it has a few.
    pub(super) fn start(self, heap: &Heap) -> Result<Lines<'t>> {
        let least =
            self.length_of(heap, 9)?.saturating_sub(1).max(SAMPLED_BYTES).min(self.text.len());
        let end = memchr(b'\n', &self.text.as_bytes()[least..]);
        Ok(Lines { text: &self.text[..end.map_or(self.text.len(), |end| least + end)], ..self })
    }

    /// The line with this number in the file.
    pub(super) fn line(self, heap: &Heap, number: usize) -> Result<&'t str> {
        let rest = self.without_first(heap, number - 1 - self.above)?.text;
        Ok(&rest[..memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())])
    }

    /// The last line that is not empty.
    pub(super) fn last(self, heap: &Heap) -> Result<&'t str> {
        let text = before(heap, self.text, char::is_whitespace)?;
        Ok(&text[memrchr(b'\n', text.as_bytes()).map_or(0, |at| at + 1)..])
    }
}
