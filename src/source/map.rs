//! All the source files of an engine, laid end to end in one space of byte offsets.
//!
//! Offsets are never reused, so a span means the same for as long as the engine lives. One
//! unused offset follows each file, which keeps "the end of this file" apart from the next one.

use std::cell::{OnceCell, RefCell};
use std::ops::Range;
use std::rc::Rc;

use super::{Diagnostic, Span};

/// The text of one file, and where it lies among the others.
pub(crate) struct SourceFile {
    /// What messages call the file: its path as the user gave it, or something like `<stdin>`.
    pub(crate) name: String,
    pub(crate) text: String,
    base: u32,
    /// Found on first need, because most runs never ask for a line.
    line_starts: OnceCell<Vec<usize>>,
}

/// A place as people count it: from 1, and in characters.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Position {
    pub(crate) line: usize,
    pub(crate) column: usize,
}

impl SourceFile {
    /// The span of a range of `text`.
    pub(crate) fn span(&self, range: Range<usize>) -> Span {
        Span { start: self.base + range.start as u32, end: self.base + range.end as u32 }
    }

    /// The range of `text` that a span in this file covers.
    pub(crate) fn range(&self, span: Span) -> Range<usize> {
        (span.start - self.base) as usize..(span.end - self.base) as usize
    }

    pub(crate) fn holds(&self, span: Span) -> bool {
        (self.base..=self.base + self.text.len() as u32).contains(&span.start)
    }

    pub(crate) fn slice(&self, span: Span) -> &str {
        &self.text[self.range(span)]
    }

    /// Where the program starts in `text`: after the `#!` line, if there is one.
    pub(crate) fn code_start(&self) -> usize {
        if self.text.starts_with("#!") {
            self.text.find('\n').unwrap_or(self.text.len())
        } else {
            0
        }
    }

    /// The number of the line on which `span` starts.
    pub(crate) fn line(&self, span: Span) -> usize {
        let offset = self.range(span).start;
        self.line_starts().partition_point(|&start| start <= offset)
    }

    /// The range of `text` that a line takes, without its line end.
    pub(crate) fn line_range(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        starts[line - 1]..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    pub(crate) fn position(&self, span: Span) -> Position {
        let line = self.line(span);
        let before = &self.text[self.line_range(line).start..self.range(span).start];
        Position { line, column: 1 + before.chars().count() }
    }

    /// The blank characters that precede `span` on its line, or `None` if anything else does.
    pub(crate) fn indentation(&self, span: Span) -> Option<&str> {
        let before = &self.text[..self.range(span).start];
        let rest = before.trim_end_matches(|c: char| c != '\n' && c.is_whitespace());
        (rest.is_empty() || rest.ends_with('\n')).then(|| &before[rest.len()..])
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0)
                .chain(self.text.match_indices('\n').map(|(index, _)| index + 1))
                .collect()
        })
    }
}

#[derive(Default)]
pub(crate) struct SourceMap {
    files: RefCell<Vec<Rc<SourceFile>>>,
}

impl SourceMap {
    /// Gives `text` the next free offsets. No file gets offset 0, so the default span is nowhere.
    pub(crate) fn add(&self, name: String, text: String) -> Result<Rc<SourceFile>, Diagnostic> {
        let mut files = self.files.borrow_mut();
        let base = 1 + files.last().map_or(0, |last| last.base as usize + last.text.len());
        if u32::try_from(base + text.len()).is_err() {
            return Err(Diagnostic::error(format!(
                "cannot load `{name}`: an engine can load 4 GB of source in all"
            )));
        }
        let file =
            Rc::new(SourceFile { name, text, base: base as u32, line_starts: OnceCell::new() });
        files.push(file.clone());
        Ok(file)
    }

    /// The file that `span` lies in.
    pub(crate) fn file(&self, span: Span) -> Option<Rc<SourceFile>> {
        let files = self.files.borrow();
        let index = files.partition_point(|file| file.base <= span.start).checked_sub(1)?;
        Some(files[index].clone()).filter(|file| file.holds(span))
    }

    /// Lets go of these files, unless something else holds them. The last one stays, to mark the end.
    pub(crate) fn forget(&self, is_unwanted: impl Fn(&SourceFile) -> bool) {
        let mut files = self.files.borrow_mut();
        let last = files.pop();
        files.retain(|file| Rc::strong_count(file) > 1 || !is_unwanted(file));
        files.extend(last);
    }

    /// `file:line:column`.
    pub(crate) fn place(&self, span: Span) -> Option<String> {
        let file = self.file(span)?;
        let Position { line, column } = file.position(span);
        Some(format!("{}:{line}:{column}", file.name))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_leads_back_to_its_file_line_and_column() {
        let map = SourceMap::default();
        let first = map.add("a".into(), "x\nπ = y".into()).unwrap();
        let second = map.add("b".into(), "z".into()).unwrap();
        assert_eq!(map.place(first.span(7..8)).unwrap(), "a:2:5");
        assert_eq!(map.place(first.span(8..8)).unwrap(), "a:2:6");
        assert_eq!(map.place(second.span(0..1)).unwrap(), "b:1:1");
        assert_eq!(map.place(Span { start: 0, end: 0 }), None);
    }
}
