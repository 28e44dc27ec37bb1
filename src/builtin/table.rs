//! A tensor or a map of columns as an aligned table, for `show` and the shell.
//!
//! The cells are made twice, to measure the columns and then to write them, so no table is ever held whole.

use sinter_runtime::{Gc, Map, Result, Scalar, Tensor, Value, View};
use unicode_width::UnicodeWidthStr;

use super::collection::Sequence;
use super::format::write_float;
use super::messages::count;
use super::print::brief;
use super::rational::Rational;

const GAP: usize = 2;
const OMITTED: &str = "...";

/// Takes each piece of text. It gets empty ones during other work, so that an error from it ends that too.
pub(crate) type Sink<'s> = &'s mut dyn FnMut(&str) -> Result<()>;

/// The most that is shown along each axis. Of more, the two ends are.
#[derive(Clone, Copy)]
pub(crate) struct Cut {
    /// The matrices that the last two axes of a tensor make.
    pub(crate) matrices: usize,
    pub(crate) rows: usize,
    pub(crate) cols: usize,
}

impl Cut {
    pub(crate) const NOTHING: Cut =
        Cut { matrices: usize::MAX, rows: usize::MAX, cols: usize::MAX };
}

/// The indices below `len` that are shown, with `None` in place of the others.
fn shown(len: usize, most: usize) -> impl Iterator<Item = Option<usize>> {
    let (head, tail) = if len <= most { (len, len) } else { (most / 2, len - most / 2) };
    (0..head).map(Some).chain((head < tail).then_some(None)).chain((tail..len).map(Some))
}

#[derive(Clone, Copy)]
enum Source {
    Tensor(Gc<Tensor>),
    Map(Gc<Map>),
}

pub(crate) struct Table {
    source: Source,
    pub(crate) matrices: usize,
    rows: usize,
    cols: usize,
}

fn column_items(value: Value) -> Option<Sequence> {
    value.as_array().map(Sequence::Array).or_else(|| value.as_range().map(Sequence::Range))
}

impl Table {
    /// `None` unless it is a tensor, or a map of equally long arrays or ranges.
    pub(crate) fn of(value: Value) -> Option<Table> {
        if let Some(tensor) = value.as_tensor() {
            let (outer, &[rows, cols]) = tensor.shape().split_last_chunk()?;
            let matrices = outer.iter().product();
            return Some(Table { source: Source::Tensor(tensor), matrices, rows, cols });
        }
        let map = value.as_map()?;
        let mut lengths = map.iter().map(|(_, items)| column_items(items).map(Sequence::len));
        let rows = lengths.next()??;
        let table = Table { source: Source::Map(map), matrices: 1, rows, cols: map.len() };
        lengths.all(|len| len == Some(rows)).then_some(table)
    }

    pub(crate) fn is_empty(&self) -> bool {
        [self.matrices, self.rows, self.cols].contains(&0)
    }

    /// What writing all of it allocates.
    pub(crate) fn working_bytes(&self) -> usize {
        if self.is_blank() { 0 } else { self.cols.saturating_mul(size_of::<Column>()) }
    }

    /// A map with no rows still has its names.
    fn is_blank(&self) -> bool {
        self.is_empty() && matches!(self.source, Source::Tensor(_))
    }

    /// Every line is ended. A last one gives the size, if the cells do not.
    pub(crate) fn write(&self, cut: Cut, out: Sink) -> Result<()> {
        if !self.is_blank() {
            self.write_cells(cut, out)?;
        }
        let is_cut = self.matrices > cut.matrices || self.rows > cut.rows || self.cols > cut.cols;
        match self.source {
            _ if !is_cut && !self.is_empty() => Ok(()),
            Source::Map(_) => {
                out(&format!("# {}, {}\n", count(self.rows, "row"), count(self.cols, "column")))
            }
            Source::Tensor(tensor) => {
                let lengths = Vec::from_iter(tensor.shape().iter().map(usize::to_string));
                out(&format!("# {}\n", lengths.join(" × ")))
            }
        }
    }

    fn write_cells(&self, cut: Cut, out: Sink) -> Result<()> {
        let mut columns = self.columns(cut.cols, out)?;
        let rows = |matrix: usize| {
            shown(self.rows, cut.rows).map(move |row| row.map(|row| matrix * self.rows + row))
        };
        for row in shown(self.matrices, cut.matrices).flatten().flat_map(rows) {
            for column in &mut columns {
                column.fit(&self.cell(column.content, row));
                out("")?;
            }
        }
        if let Source::Map(_) = self.source {
            write_line(&columns, Column::heading, out)?;
        }
        for matrix in shown(self.matrices, cut.matrices) {
            out(if matrix == Some(0) { "" } else { "\n" })?;
            out(&self.title(matrix))?;
            for row in matrix.into_iter().flat_map(rows) {
                write_line(&columns, |column| self.cell(column.content, row), out)?;
            }
        }
        Ok(())
    }

    /// Each is as wide as its name.
    fn columns(&self, most: usize, out: Sink) -> Result<Vec<Column>> {
        let mut columns = Vec::with_capacity(self.cols.min(most.saturating_add(1)));
        let map = if let Source::Map(map) = self.source { Some(map) } else { None };
        let mut entries = map.iter().flat_map(|map| map.iter()).enumerate();
        for index in shown(self.cols, most) {
            let entry = index.and_then(|index| entries.find(|entry| entry.0 == index));
            let named =
                entry.and_then(|(_, (key, it))| Some(Content::Named(key, column_items(it)?)));
            let content = named.or(index.map(Content::Numbered)).unwrap_or(Content::Omitted);
            let mut column = Column { content, parts: [0; 4], width: 0, has_text: false };
            column.fit(&column.heading());
            columns.push(column);
            out("")?;
        }
        Ok(columns)
    }

    /// `row` counts through all the matrices.
    fn cell(&self, content: Content, row: Option<usize>) -> Cell {
        match (content, row, self.source) {
            (Content::Named(_, items), Some(row), _) => {
                Cell::of(items.get(row).unwrap_or(Value::NIL))
            }
            (Content::Numbered(col), Some(row), Source::Tensor(tensor)) => {
                Cell::of_scalar(tensor.item(row * self.cols + col))
            }
            _ => Cell::Word(OMITTED.into()),
        }
    }

    /// The line with the index that gives a matrix, if there are several.
    fn title(&self, matrix: Option<usize>) -> String {
        match (self.source, matrix) {
            (_, None) => format!("{OMITTED}\n"),
            (Source::Tensor(tensor), Some(mut rest)) if tensor.shape().len() > 2 => {
                let mut title = ".., ..]\n".to_owned();
                for len in tensor.shape().iter().rev().skip(2) {
                    (title, rest) = (format!("{}, {title}", rest % len), rest / len);
                }
                format!("[{title}")
            }
            _ => String::new(),
        }
    }
}

fn write_line(columns: &[Column], cell: impl Fn(&Column) -> Cell, out: Sink) -> Result<()> {
    // Spaces wait for something to follow them, so that no line ends in any.
    let mut spaces = 0;
    for column in columns {
        let padded = column.padded(&cell(column));
        let text = padded.trim_end_matches(' ');
        if !text.is_empty() {
            (0..std::mem::take(&mut spaces)).try_for_each(|_| out(" "))?;
        }
        out(text)?;
        spaces += padded.len() - text.len() + GAP;
    }
    out("\n")
}

#[derive(Clone, Copy)]
enum Content {
    Numbered(usize),
    Named(Value, Sequence),
    Omitted,
}

struct Column {
    content: Content,
    /// The width of each part of its numbers.
    parts: [usize; 4],
    width: usize,
    has_text: bool,
}

impl Column {
    fn heading(&self) -> Cell {
        Cell::Word(match self.content {
            Content::Named(key, _) => text_of(key),
            Content::Numbered(_) => String::new(),
            Content::Omitted => OMITTED.into(),
        })
    }

    fn fit(&mut self, cell: &Cell) {
        let width = match cell {
            Cell::Number(parts) => {
                self.parts = std::array::from_fn(|at| self.parts[at].max(parts[at].len()));
                self.parts.iter().sum()
            }
            Cell::Word(text) | Cell::Text(text) => text.width(),
        };
        self.width = self.width.max(width);
        self.has_text |= matches!(cell, Cell::Text(_));
    }

    fn padded(&self, cell: &Cell) -> String {
        let [a, b, c, d] = self.parts;
        let text = match cell {
            Cell::Number([re, re_rest, im, im_rest]) => {
                format!("{re:>a$}{re_rest:<b$}{im:>c$}{im_rest:<d$}")
            }
            Cell::Word(word) | Cell::Text(word) => word.clone(),
        };
        let spaces = " ".repeat(self.width - text.width());
        if self.has_text { text + &spaces } else { spaces + &text }
    }
}

enum Cell {
    /// What is before and from the decimal point, and the same of an imaginary part.
    Number([String; 4]),
    /// It goes to whichever side its column does.
    Word(String),
    /// It sends its column to the left.
    Text(String),
}

impl Cell {
    fn of(value: Value) -> Cell {
        match Scalar::of(value) {
            Some(scalar) => Cell::of_scalar(scalar),
            None if value.is_nil() || Rational::stored(value).is_some() => Cell::Word(brief(value)),
            None => Cell::Text(text_of(value)),
        }
    }

    fn of_scalar(scalar: Scalar) -> Cell {
        let (re, im) = match scalar {
            Scalar::Bool(bool) => return Cell::Word(bool.to_string()),
            Scalar::Float(float) if !float.is_finite() => return Cell::Word(rounded(float)),
            Scalar::Int(int) => (int.to_string(), String::new()),
            Scalar::Float(float) => (rounded(float), String::new()),
            Scalar::Complex(z) => {
                let im = rounded(z.im);
                (rounded(z.re), format!("{}{im}j", if im.starts_with('-') { "" } else { "+" }))
            }
        };
        let [[re, re_rest], [im, im_rest]] = [re, im].map(|mut text| {
            let rest = text.split_off(text.find(['.', 'e']).unwrap_or(text.len()));
            [text, rest]
        });
        Cell::Number([re, re_rest, im, im_rest])
    }
}

/// Six digits, or as many as reach two decimals.
fn rounded(float: f64) -> String {
    let digits = match float.abs() {
        1e4..1e15 => format!("{float:.2}"),
        _ => format!("{float:.5e}"),
    };
    let mut text = String::new();
    write_float(&mut text, digits.parse().unwrap_or(float));
    text
}

/// A string is bare, but on one line and of a length that a table can have.
fn text_of(value: Value) -> String {
    const LONGEST: usize = 60;
    let View::Str(string) = value.view() else { return brief(value) };
    let mut text = String::new();
    for character in string.as_str().chars().take(LONGEST) {
        if character.is_control() {
            text.extend(character.escape_debug());
        } else {
            text.push(character);
        }
    }
    text + if string.len() > LONGEST { OMITTED } else { "" }
}
