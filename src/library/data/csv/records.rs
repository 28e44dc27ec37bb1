//! From text to rows of cells, on the `csv-core` crate.
//!
//! That crate never complains: it lets an unclosed quote swallow the rest of the file, and takes a quote
//! after a space for text. So text with quotes is first [`tidied`](Table::new) into the strict form.
//!
//! A row or a cell may be as long as the file, so the work on one can be stopped half way.

use std::borrow::Cow;
use std::ops::Range;

use csv_core::{ReadRecordResult, Reader, ReaderBuilder, Terminator};
use memchr::{memchr, memchr2, memchr3};
use sinter_runtime::{Error, Heap, Result};

use super::Remark;
use crate::builtin::limits::STRIDE;
use crate::source::text::append_to_copy;

/// Text that is ready to be cut at its delimiter.
pub(super) struct Table<'t> {
    text: Cow<'t, str>,
    pub(super) delimiter: u8,
    /// How many lines of the file lie above `text`.
    lines_above: usize,
    /// Whether `text` ends early, at a quote that is never closed.
    pub(super) has_open_quote: bool,
}

impl<'t> Table<'t> {
    pub(super) fn new(
        heap: &Heap,
        text: &'t str,
        delimiter: u8,
        lines_above: usize,
    ) -> Result<Table<'t>> {
        if delimiter != b' ' && !text.contains('"') {
            return Ok(Table { text: text.into(), delimiter, lines_above, has_open_quote: false });
        }
        let (tidy, is_whole) = tidied(heap, text, delimiter)?;
        Ok(Table { text: tidy.into(), delimiter, lines_above, has_open_quote: !is_whole })
    }

    pub(super) fn open_quote(&self) -> Option<Remark> {
        self.has_open_quote.then(|| {
            let breaks = memchr::memchr_iter(b'\n', self.text.as_bytes()).count();
            let line = self.lines_above + 1 + breaks;
            let help = "inside quotes, a quote is written twice";
            Remark::new(format!("a quote that opens on line {line} is never closed"), help)
        })
    }

    /// The rows that start on line `first` or later.
    pub(super) fn rows(&self, first: usize) -> Rows<'_> {
        let mut builder = ReaderBuilder::new();
        builder.delimiter(self.delimiter).terminator(Terminator::Any(b'\n'));
        let mut reader = builder.build();
        reader.set_line(self.lines_above as u64 + 1);
        Rows {
            rest: &self.text,
            reader,
            first,
            is_tidy: matches!(self.text, Cow::Owned(_)),
            bytes: Vec::new(),
            ends: Vec::new(),
            cells: Vec::new(),
        }
    }
}

/// As [`str::trim_start_matches`], but it fails if the script must stop.
#[inline]
pub(super) fn past<'t>(
    heap: &Heap,
    text: &'t str,
    is_passed: impl Fn(char) -> bool,
) -> Result<&'t str> {
    let rest = text.trim_start_matches(|it| is_passed(it) && heap.check_stop().is_ok());
    heap.check_stop().map(|()| rest)
}

/// As [`past`], from the end.
pub(super) fn before<'t>(
    heap: &Heap,
    text: &'t str,
    is_passed: impl Fn(char) -> bool,
) -> Result<&'t str> {
    let rest = text.trim_end_matches(|it| is_passed(it) && heap.check_stop().is_ok());
    heap.check_stop().map(|()| rest)
}

/// Takes away the spaces around cells, and quotes those that merely start with a quotation. Every cell
/// stays on its line. The flag is false if it had to stop at a quote that is never closed.
fn tidied(heap: &Heap, mut rest: &str, delimiter: u8) -> Result<(String, bool)> {
    // Where spaces part the cells, so do tabs.
    let ends = [b'\n', delimiter, if delimiter == b' ' { b'\t' } else { delimiter }];
    let is_at_end = |text: &str| text.as_bytes().first().is_none_or(|byte| ends.contains(byte));
    let is_padding =
        |it: char| it.is_whitespace() && it != '\n' && (it != '\t' || delimiter != b'\t');
    let mut tidy = String::new();
    let append = |tidy: &mut String, piece: &str| append_to_copy(Some(heap), tidy, piece);
    let mut is_comment = rest.starts_with("# ");
    while !rest.is_empty() {
        rest = past(heap, rest, is_padding)?;
        let is_quoted = rest.starts_with('"');
        let quotation = if is_quoted { quotation(heap, rest, is_comment)? } else { None };
        let after = &rest[quotation.map_or(0, str::len)..];
        match quotation {
            Some(cell) if is_at_end(after) || is_at_end(past(heap, after, is_padding)?) => {
                append(&mut tidy, cell)?;
                rest = after;
            }
            _ if is_quoted && !is_comment && quotation.is_none_or(|it| it.contains('\n')) => {
                return Ok((tidy, false));
            }
            _ => {
                let end = memchr3(ends[0], ends[1], ends[2], rest.as_bytes());
                let (cell, after) = rest.split_at(end.unwrap_or(rest.len()));
                let cell = before(heap, cell, char::is_whitespace)?;
                if is_quoted {
                    super::quote(cell, |piece| append(&mut tidy, piece))?;
                } else {
                    append(&mut tidy, cell)?;
                }
                rest = after;
            }
        }
        rest = past(heap, rest, is_padding)?;
        match rest.as_bytes().first() {
            Some(end) if ends.contains(end) => {
                append(&mut tidy, &rest[..1])?;
                rest = &rest[1..];
                is_comment = if *end == b'\n' { rest.starts_with("# ") } else { is_comment };
            }
            // Only where spaces are the delimiter, and have been passed over.
            Some(_) => append(&mut tidy, " ")?,
            None => {}
        }
    }
    Ok((tidy, true))
}

/// The quoted cell that `text` starts with, both quotes included. In a comment it must end on its line.
fn quotation<'t>(heap: &Heap, text: &'t str, is_comment: bool) -> Result<Option<&'t str>> {
    let (bytes, last) = (text.as_bytes(), if is_comment { b'\n' } else { b'"' });
    let mut length = 0;
    while bytes.get(length) == Some(&b'"') {
        heap.check_stop()?;
        match memchr2(b'"', last, &bytes[length + 1..]) {
            Some(inside) if bytes[length + 1 + inside] == b'"' => length += inside + 2,
            _ => return Ok(None),
        }
    }
    Ok(Some(&text[..length]))
}

pub(super) struct Rows<'t> {
    rest: &'t str,
    reader: Reader,
    first: usize,
    is_tidy: bool,
    /// The cells of the latest row, back to back and without their quotes. More may follow them.
    bytes: Vec<u8>,
    /// Where each of those cells ends.
    ends: Vec<usize>,
    /// Where each lies, less the spaces around it.
    cells: Vec<Range<usize>>,
}

/// Makes room for `more` items in a buffer that is freed soon, and so is not charged to the heap.
#[inline]
fn reserve_briefly<T>(heap: &Heap, buffer: &mut Vec<T>, more: usize) -> Result<()> {
    if buffer.capacity() - buffer.len() < more {
        heap.check_room((buffer.len() + more) * size_of::<T>())?;
        buffer.try_reserve(more).map_err(|_| Error::out_of_memory())?;
    }
    Ok(())
}

fn lengthen<T: Clone + Default>(heap: &Heap, buffer: &mut Vec<T>) -> Result<()> {
    let more = buffer.len().clamp(64, STRIDE);
    reserve_briefly(heap, buffer, more).map(|()| buffer.resize(buffer.len() + more, T::default()))
}

impl<'t> Rows<'t> {
    /// The next row that has anything in it. Quotes count, as that is how `csv.write` and others mark a row
    /// of missing values, unless there are several cells and the writer has simply quoted them all.
    pub(super) fn next(&mut self, heap: &Heap) -> Result<Option<Row<'_>>> {
        let mut follows_gap = false;
        loop {
            if self.rest.starts_with('\n') {
                let rest = past(heap, self.rest, |it| it == '\n')?;
                self.reader.set_line(self.reader.line() + (self.rest.len() - rest.len()) as u64);
                (self.rest, follows_gap) = (rest, true);
            }
            if self.rest.is_empty() {
                return Ok(None);
            }
            let line = self.reader.line() as usize;
            let (source, length) = self.cut(heap)?;
            let is_kept = || {
                let quotes = memchr::memchr_iter(b'"', source.as_bytes()).count();
                let cells = self.cells.len();
                quotes > 0 && (cells == 1 || quotes < 2 * cells || length > 0)
            };
            if line >= self.first && (self.cells.iter().any(|it| !it.is_empty()) || is_kept()) {
                let (text, cells) = (text_of(&self.bytes[..length]), &self.cells[..]);
                let ends = self.is_tidy.then_some(&self.ends[..cells.len()]);
                return Ok(Some(Row { text, cells, ends, source, line, follows_gap }));
            }
            follows_gap = line >= self.first;
        }
    }

    /// Fills the buffers with one row. Gives its source, and the length of its cells together.
    fn cut(&mut self, heap: &Heap) -> Result<(&'t str, usize)> {
        let (mut taken, mut length, mut count) = (0, 0, 0);
        loop {
            heap.check_stop()?;
            let input = &self.rest.as_bytes()[taken..self.rest.len().min(taken + STRIDE)];
            let (result, read, written, ended) =
                self.reader.read_record(input, &mut self.bytes[length..], &mut self.ends[count..]);
            (taken, length, count) = (taken + read, length + written, count + ended);
            match result {
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => lengthen(heap, &mut self.bytes)?,
                ReadRecordResult::OutputEndsFull => lengthen(heap, &mut self.ends)?,
                ReadRecordResult::Record | ReadRecordResult::End => break,
            }
        }
        self.cells.clear();
        reserve_briefly(heap, &mut self.cells, count)?;
        let mut start = 0;
        for &end in &self.ends[..count] {
            self.cells.push(trimmed(heap, &self.bytes, start..end)?);
            start = end;
        }
        let source;
        (source, self.rest) = self.rest.split_at(taken);
        Ok((source, length))
    }
}

fn text_of(cells: &[u8]) -> &str {
    str::from_utf8(cells).expect("text that is cut at ASCII characters stays valid")
}

/// Spaces of every kind, and the invisible characters that pasting leaves behind.
pub(super) fn is_invisible(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200b}' | '\u{feff}')
}

#[inline]
fn trimmed(heap: &Heap, bytes: &[u8], cell: Range<usize>) -> Result<Range<usize>> {
    if let [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] = bytes[cell.clone()] {
        return heap.check_stop().map(|()| cell);
    }
    let rest = past(heap, text_of(&bytes[cell.clone()]), is_invisible)?;
    let start = cell.end - rest.len();
    Ok(start..start + before(heap, rest, is_invisible)?.len())
}

#[derive(Clone, Copy)]
pub(super) struct Row<'r> {
    text: &'r str,
    cells: &'r [Range<usize>],
    /// Where the cells end, if any spaces that are left around them were inside quotes.
    ends: Option<&'r [usize]>,
    /// With its quotes and delimiters.
    source: &'r str,
    /// The line of the file on which it starts.
    pub(super) line: usize,
    /// Whether an empty row lies right above it.
    pub(super) follows_gap: bool,
}

impl<'r> Row<'r> {
    pub(super) fn len(self) -> usize {
        self.cells.len()
    }

    /// The number of cells, less the empty ones at the end.
    pub(super) fn width(self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    /// A cell with no spaces around it. Past the end of the row, cells are empty.
    #[inline]
    pub(super) fn cell(self, index: usize) -> &'r str {
        self.cells.get(index).map_or("", |cell| &self.text[cell.clone()])
    }

    /// As [`Row::cell`], but with the spaces that were inside its quotes.
    pub(super) fn text(self, index: usize) -> &'r str {
        match self.ends {
            Some(ends) if index < ends.len() => {
                &self.text[ends[..index].last().copied().unwrap_or(0)..ends[index]]
            }
            _ => self.cell(index),
        }
    }

    pub(super) fn starts_with_quote(self) -> bool {
        self.source.starts_with('"')
    }

    /// Whether the row has `cell` in quotes.
    pub(super) fn quotes(self, cell: &str) -> bool {
        memchr(b'"', self.source.as_bytes()).is_some()
            && self.source.contains(&format!("\"{cell}\""))
    }
}
