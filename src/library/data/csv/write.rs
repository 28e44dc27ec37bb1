//! `csv.write`. The whole text is made before the file is touched.
//!
//! What it writes must read back. Quotes see to that for single cells. For the table as a whole, the reader's
//! own guesses are tried on the text, and if one goes wrong the layout is spelled out.

use sinter_runtime::{Error, ErrorKind, Gc, Heap, Map, Result, Str, Tags, Value, View, Vm};

use super::layout::Layout;
use super::lines::SAMPLED_BYTES;
use super::number::{Mark, Reading};
use super::options::{self, NO_DELIMITER, Options};
use super::records::is_invisible;
use super::{Warnings, needs_guard, quote, sample, shown};
use crate::builtin::arguments::refuse;
use crate::builtin::collection::{Collection, Sequence};
use crate::builtin::files::write_bytes;
use crate::builtin::format::{write_float, write_int};
use crate::builtin::limits::{STRIDE, append, position, reserve, reserve_text, with_capacity};
use crate::builtin::messages::{count, kind};
use crate::builtin::print::write_value;
use crate::builtin::rational::Rational;
use crate::library::dense::{self, Shape, gather};

pub(in crate::library::data) fn write(
    vm: &mut Vm,
    path: Gc<Str>,
    columns: Value,
    delimiter: Option<Gc<Str>>,
) -> Result<()> {
    let delimiter = char::from(delimiter.map_or(Ok(b','), options::delimiter)?);
    if !",;\t|".contains(delimiter) {
        return Err(Error::new(
            "`csv.write` needs a `delimiter` that is a comma, a semicolon, a tab or a bar",
        ));
    }
    let columns = match columns.view() {
        View::Map(map) => checked(vm, map)?,
        View::Tensor(_) => numbered(vm, columns)?,
        _ => return Err(refuse("csv.write", "columns", "a map", columns)),
    };
    if columns.is_empty() {
        return Err(Error::new("`csv.write` needs at least one column"));
    }
    let mut writer = Writer {
        text: String::new(),
        delimiter,
        is_one_column: columns.len() == 1,
        pads_fractions: delimiter == ';' || has_decimal_commas(&vm.heap, &columns)?,
    };
    writer.header(&mut vm.heap, &columns, Quotes::WhereNeeded)?;
    let (header_length, mut rows) = (writer.text.len(), 0..columns[0].1.len());
    // A guess looks no further than this.
    while (rows.start < 2 * sample::ROWS || writer.text.len() < 2 * SAMPLED_BYTES)
        && let Some(row) = rows.next()
    {
        writer.row(vm, &columns, row)?;
    }
    if !writer.is_guessed_rightly(&mut vm.heap, &columns)? {
        let guessed = std::mem::replace(&mut writer.text, format!("sep={delimiter}\n"));
        writer.header(&mut vm.heap, &columns, Quotes::Always)?;
        append(&mut vm.heap, &mut writer.text, &guessed[header_length..])?;
    }
    rows.try_for_each(|row| writer.row(vm, &columns, row))?;
    // Many zero bytes would pass for UTF-16.
    if writer.text.contains('\0') {
        reserve_text(&mut vm.heap, &mut writer.text, 3)?;
        writer.text.insert(0, '\u{feff}');
    }
    write_bytes(vm, "csv.write", path.as_str(), writer.text.as_bytes())
}

type Columns = [(Gc<Str>, Sequence)];

/// Whether some string is like `1,5`, from which a reader would conclude that points group thousands.
fn has_decimal_commas(heap: &Heap, columns: &Columns) -> Result<bool> {
    let cells =
        columns.iter().flat_map(|(_, items)| (0..items.len()).filter_map(|row| items.get(row)));
    let has_comma =
        |text: Gc<Str>| matches!(Reading::of(text.as_str()), Reading::Needs(Mark::Comma, _));
    Ok(position(heap, cells, |cell| cell.as_str().is_some_and(has_comma))?.is_some())
}

#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    WhereNeeded,
    Always,
}

struct Writer {
    text: String,
    delimiter: char,
    is_one_column: bool,
    /// Whether `1.234` could be read as thousands, and so is written `1.2340`.
    pads_fractions: bool,
}

impl Writer {
    fn header(&mut self, heap: &mut Heap, columns: &Columns, quotes: Quotes) -> Result<()> {
        for (index, (name, _)) in columns.iter().enumerate() {
            self.start_cell(heap, index)?;
            self.string(heap, name.as_str(), quotes)?;
        }
        append(heap, &mut self.text, "\n")
    }

    /// Also leaves room for a number.
    fn start_cell(&mut self, heap: &mut Heap, index: usize) -> Result<()> {
        heap.check_stop()?;
        reserve_text(heap, &mut self.text, 32)?;
        self.text.extend((index > 0).then_some(self.delimiter));
        Ok(())
    }

    fn row(&mut self, vm: &mut Vm, columns: &Columns, row: usize) -> Result<()> {
        vm.poll()?;
        let start = self.text.len();
        for (index, (name, items)) in columns.iter().enumerate() {
            self.start_cell(&mut vm.heap, index)?;
            let cell = items.get(row).unwrap_or(Value::NIL);
            match cell.view() {
                View::Float(float) if !float.is_nan() => self.float(float),
                View::Int(int) => write_int(&mut self.text, int),
                View::Bool(bool) => self.text.push_str(if bool { "true" } else { "false" }),
                View::Str(string) if !string.is_empty() => {
                    self.string(&mut vm.heap, string.as_str(), Quotes::WhereNeeded)?
                }
                View::Str(_) | View::Nil | View::Float(_) => {}
                // As NumPy and pandas write it. The brackets keep a spreadsheet from seeing a formula.
                View::Complex(_) => {
                    self.text.push('(');
                    write_value(vm, &mut self.text, cell)?;
                    append(&mut vm.heap, &mut self.text, ")")?
                }
                _ if Rational::stored(cell).is_some_and(|exact| exact.is_int()) => {
                    write_value(vm, &mut self.text, cell)?
                }
                _ if Rational::stored(cell).is_some() => {
                    let mut fraction = String::new();
                    write_value(vm, &mut fraction, cell)?;
                    self.string(&mut vm.heap, &fraction, Quotes::WhereNeeded)?
                }
                _ => {
                    let (name, kind) = (shown(name.as_str()), kind(cell));
                    return Err(Error::new(format!(
                        "a CSV file cannot hold {kind}, as in item {row} of column {name}"
                    )));
                }
            }
        }
        // A row of nothing but delimiters would be read as no row at all.
        if self.text.len() - start < columns.len() {
            self.text.insert_str(start, "\"\"");
        }
        append(&mut vm.heap, &mut self.text, "\n")
    }

    fn float(&mut self, float: f64) {
        let start = self.text.len();
        write_float(&mut self.text, float);
        if self.pads_fractions && matches!(Reading::of(&self.text[start..]), Reading::Either(..)) {
            self.text.push('0');
        }
    }

    /// Quotes whatever a reader could take for something else: a delimiter of any kind, padding, a comment
    /// or a number. Quotes do not stop a spreadsheet from running a formula, but an apostrophe does.
    fn string(&mut self, heap: &mut Heap, text: &str, quotes: Quotes) -> Result<()> {
        let is_plain = quotes == Quotes::WhereNeeded
            && (1..STRIDE).contains(&text.len())
            && !text.contains([',', ';', '\t', '|', '"', '\n', '\r', '#', '\0'])
            && !(self.is_one_column && text.contains(' '))
            && text.trim_matches(is_invisible) == text
            && Reading::of(text) == Reading::Text;
        let start = self.text.len() + usize::from(!is_plain);
        let mut add =
            |piece: &str| heap.check_stop().and_then(|()| append(heap, &mut self.text, piece));
        if is_plain {
            add(text)?
        } else {
            quote(text, add)?
        }
        if needs_guard(text) {
            reserve_text(heap, &mut self.text, 1)?;
            self.text.insert(start, '\'');
        }
        Ok(())
    }

    /// Whether `csv.read`, with no arguments, would find the table just where it is.
    fn is_guessed_rightly(&self, heap: &mut Heap, columns: &Columns) -> Result<bool> {
        let mut warnings = Warnings::default();
        let layout = match Layout::of(heap, &self.text, &Options::default(), &mut warnings) {
            Err(error) if error.kind() == ErrorKind::Script => return Ok(false),
            layout => layout?,
        };
        let delimiter = if self.is_one_column { NO_DELIMITER } else { self.delimiter as u8 };
        Ok((layout.table.delimiter, layout.top, layout.body) == (delimiter, 1, 2)
            && layout
                .names
                .iter()
                .map(String::as_str)
                .eq(columns.iter().map(|(name, _)| name.as_str())))
    }
}

/// The columns, which are all equally long.
fn checked(vm: &mut Vm, map: Gc<Map>) -> Result<Vec<(Gc<Str>, Sequence)>> {
    let mut columns: Vec<(Gc<Str>, Sequence)> = Vec::new();
    for (key, items) in map.iter() {
        let name = key.as_str().ok_or_else(|| {
            Error::new(format!("the name of a column must be a string, not {}", kind(key)))
        })?;
        if !items.is(Tags::ARRAY | Tags::TUPLE | Tags::RANGE) {
            return Err(Error::new(format!(
                "column {} must be an array, not {}",
                shown(name.as_str()),
                kind(items)
            )));
        }
        let items = Collection(items).sequence(vm)?;
        if let Some((first, expected)) =
            columns.first().filter(|(_, first)| first.len() != items.len())
        {
            return Err(Error::new(format!(
                "column {} has {}, but column {} has {}",
                shown(first.as_str()),
                count(expected.len(), "item"),
                shown(name.as_str()),
                items.len()
            )));
        }
        vm.poll()?;
        reserve(&mut vm.heap, &mut columns, 1)?;
        columns.push((name, items));
    }
    Ok(columns)
}

/// The columns of a matrix, under the names that `csv.read` gives to those that have none.
fn numbered(vm: &mut Vm, matrix: Value) -> Result<Vec<(Gc<Str>, Sequence)>> {
    let shape = Shape::of(matrix);
    let [rows, cols] = shape[..] else {
        return Err(shape.refusal("csv.write", "a map or a matrix"));
    };
    let mut columns = with_capacity(&mut vm.heap, cols)?;
    for col in 0..cols {
        vm.poll()?;
        let places = dense::Layout::at(col).then(rows, cols as isize);
        let items = Collection(gather(vm, matrix, places, Shape::array(rows))?).sequence(vm)?;
        columns.push((Str::new(&mut vm.heap, &format!("column_{}", col + 1))?, items));
    }
    Ok(columns)
}
