//! What a column holds, which only all of its cells together can tell.
//!
//! A [`Column`] gathers numbers as long as every cell is one, taking `1.234` and `1,234` for fractions.
//! Nearly always that stands. Otherwise its [`Verdict`] has the file read a second time.

use sinter_runtime::{Array, Gc, Heap, Result, ops};

use super::number::{self, Mark, Number, Reading};
use super::options::Options;
use super::{Remark, Warnings, is_usual_marker, shown, start_of};
use crate::builtin::limits::{extend, reserve, with_capacity};

/// The first cell of some kind, for messages.
struct Example {
    line: usize,
    cell: String,
}

enum Gathered {
    Ints(Vec<i64>),
    Floats(Vec<f64>),
}

pub(super) struct Column {
    pub(super) name: String,
    /// Whether the script asked for it as text.
    pub(super) is_forced: bool,
    gathered: Gathered,
    numbers: usize,
    /// Whether some number has no mark at all.
    has_bare_int: bool,
    words: usize,
    word: Option<Example>,
    /// Whether every word is a number with one and the same unit after it.
    words_share_unit: bool,
    /// Whether some word is not just a usual marker such as `NA`.
    has_plain_word: bool,
    code: Option<Example>,
    /// Whether some code is more than a whole number with zeros before it.
    has_true_code: bool,
    /// Whether some fraction has zeros before it, as `09.5` has. Then `0010` is a number too.
    is_padded: bool,
    /// Whether some cell is one of the script's markers for a missing number.
    has_marker: bool,
    /// Whether it has an int that would change as a float.
    has_long_int: bool,
    /// By [`Mark`]: a cell that is a number only with that decimal mark.
    needs: [Option<Example>; 2],
    /// By [`Mark`]: a cell in which that mark may be decimal or may group.
    either: [Option<Example>; 2],
    /// Whether some cell has a fraction after a comma, which `192.168.100.200` has not.
    has_comma_fraction: bool,
}

pub(super) enum Verdict {
    /// The numbers that were gathered are right.
    Gathered,
    /// It is numbers, to be read again with this decimal mark.
    Numbers(Mark),
    Text,
}

impl Column {
    pub(super) fn new(name: String) -> Column {
        Column {
            name,
            is_forced: false,
            gathered: Gathered::Ints(Vec::new()),
            numbers: 0,
            has_bare_int: false,
            words: 0,
            word: None,
            words_share_unit: true,
            has_plain_word: false,
            code: None,
            has_true_code: false,
            is_padded: false,
            has_marker: false,
            has_long_int: false,
            needs: [None, None],
            either: [None, None],
            has_comma_fraction: false,
        }
    }

    pub(super) fn is_blank(&self) -> bool {
        self.numbers + self.words == 0 && self.code.is_none() && !self.has_marker
    }

    /// Whether the cells so far make it text.
    fn is_text(&self) -> bool {
        self.is_forced
            || self.words > 0
            || self.has_true_code
            || (self.code.is_some() && !self.is_padded)
    }

    #[inline]
    pub(super) fn add(
        &mut self,
        heap: &mut Heap,
        cell: &str,
        line: usize,
        options: &Options,
    ) -> Result<()> {
        if options.is_missing(cell) {
            self.has_marker |= !cell.is_empty();
            return self.gather(heap, Number::Float(f64::NAN));
        }
        let example = || Example { line, cell: start_of(cell).to_owned() };
        let number = match Reading::of(cell) {
            Reading::Plain(number) => {
                self.has_bare_int |= matches!(number, Number::Int(_));
                number
            }
            Reading::Needs(mark, number) if options.decimal != Some(mark.other()) => {
                self.needs[mark as usize].get_or_insert_with(example);
                self.is_padded |= number::is_padded(cell);
                self.has_comma_fraction |=
                    mark == Mark::Comma && matches!(number, Number::Float(_));
                number
            }
            Reading::Either(mark, float) => {
                self.either[mark as usize].get_or_insert_with(example);
                Number::Float(float)
            }
            Reading::Code => {
                self.code.get_or_insert_with(example);
                self.has_true_code = self.has_true_code || cell.parse::<i64>().is_err();
                return Ok(());
            }
            Reading::Needs(..) | Reading::Text => {
                self.words += 1;
                self.has_plain_word = self.has_plain_word || !is_usual_marker(cell);
                let first = &self.word.get_or_insert_with(example).cell;
                self.words_share_unit = self.words_share_unit
                    && unit_after_number(start_of(cell))
                        .is_some_and(|it| unit_after_number(first) == Some(it));
                return Ok(());
            }
        };
        self.numbers += 1;
        self.gather(heap, number)
    }

    #[inline]
    fn gather(&mut self, heap: &mut Heap, number: Number) -> Result<()> {
        fn push<T>(heap: &mut Heap, items: &mut Vec<T>, item: T) -> Result<()> {
            reserve(heap, items, 1).map(|()| items.push(item))
        }
        if self.is_text() {
            return Ok(());
        }
        if let Number::Int(int) = number {
            self.has_long_int |= ops::exact_int(int as f64) != Some(int);
        }
        match (&mut self.gathered, number) {
            (Gathered::Floats(floats), Number::Float(float)) => push(heap, floats, float),
            (Gathered::Floats(floats), Number::Int(int)) => push(heap, floats, int as f64),
            (Gathered::Ints(ints), Number::Int(int)) => push(heap, ints, int),
            (Gathered::Ints(ints), Number::Float(float)) => {
                let mut floats = with_capacity(heap, ints.len() + 1)?;
                extend(heap, &mut floats, ints.iter().map(|&int| int as f64).chain([float]))?;
                self.gathered = Gathered::Floats(floats);
                Ok(())
            }
        }
    }

    pub(super) fn into_array(self, heap: &mut Heap) -> Result<Gc<Array>> {
        match &self.gathered {
            Gathered::Ints(ints) => Array::from_ints(heap, ints),
            Gathered::Floats(floats) => Array::from_floats(heap, floats),
        }
    }

    /// The decimal mark that this column proves, if it is numbers and proves just one.
    pub(super) fn proven_mark(&self) -> Option<Mark> {
        match &self.needs {
            _ if self.is_text() => None,
            [Some(_), None] => Some(Mark::Point),
            [None, Some(_)] if self.has_comma_fraction => Some(Mark::Comma),
            _ => None,
        }
    }

    fn place(&self, example: &Example) -> String {
        format!(
            "line {} has {} in column {}",
            example.line,
            shown(&example.cell),
            shown(&self.name)
        )
    }

    /// `proven` has the marks that the file's columns prove.
    pub(super) fn verdict(
        &self,
        options: &Options,
        delimiter: u8,
        proven: &[Mark],
        warnings: &mut Warnings,
    ) -> Result<Verdict, Remark> {
        if self.is_text() {
            warnings.extend(self.surprise());
            return Ok(Verdict::Text);
        }
        let decimal = match (options.decimal, &self.needs) {
            (Some(given), _) => given,
            (_, [Some(point), Some(comma)]) => return Err(self.conflict(point, comma)),
            (_, [Some(_), None]) => Mark::Point,
            // Only dots between threes, where commas part the cells: addresses, more likely than not.
            (_, [None, Some(_)]) if !self.has_comma_fraction && delimiter == b',' => {
                return Ok(Verdict::Text);
            }
            (_, [None, Some(_)]) => Mark::Comma,
            (_, [None, None]) => self.unproven_mark(delimiter, proven, warnings)?,
        };
        let would_round = self.has_long_int && matches!(self.gathered, Gathered::Floats(_));
        let has_groups = self.either[decimal.other() as usize].is_some();
        let is_incomplete = self.code.is_some();
        Ok(if has_groups || would_round || is_incomplete {
            Verdict::Numbers(decimal)
        } else {
            Verdict::Gathered
        })
    }

    /// The warning for a column of text that its author probably thinks of as numbers.
    fn surprise(&self) -> Option<Remark> {
        let is_unit = |it: char| it.is_whitespace() || "%‰$€£¥₹°".contains(it);
        let has_unit = |word: &Example| Reading::of(word.cell.trim_matches(is_unit)).is_number();
        let culprit = match (&self.code, &self.word) {
            _ if self.is_forced => None,
            // Codes among whole numbers are ordinary. Among fractions they are not.
            (Some(code), _) => self.needs.iter().any(Option::is_some).then_some(code),
            (None, word) => word.as_ref().filter(|word| {
                self.numbers >= self.words
                    || (self.numbers > 0 && !self.has_plain_word)
                    || self.needs[Mark::Point as usize].is_some()
                    || self.words_share_unit
                    || has_unit(word)
            }),
        }?;
        Some(Remark::new(
            format!("{}, so the whole column is read as text", self.place(culprit)),
            format!(
                "pass `text: {}` to confirm it, `missing: {}` to read that as nan, or `skip:` or `footer:` if that line is not data",
                shown(&self.name),
                shown(&culprit.cell)
            ),
        ))
    }

    fn conflict(&self, point: &Example, comma: &Example) -> Remark {
        let (first, later) = if point.line < comma.line { (point, comma) } else { (comma, point) };
        Remark::new(
            format!(
                "{}, but line {} has {}, with another decimal mark",
                self.place(later),
                first.line,
                shown(&first.cell)
            ),
            format!("correct the file, or pass `text: {}`", shown(&self.name)),
        )
    }

    /// The decimal mark of a column in which every mark has three digits after it.
    fn unproven_mark(
        &self,
        delimiter: u8,
        proven: &[Mark],
        warnings: &mut Warnings,
    ) -> Result<Mark, Remark> {
        let (mark, example, is_alone) = match &self.either {
            [None, None] => return Ok(Mark::Point),
            [Some(point), comma] => (Mark::Point, point, comma.is_none()),
            [None, Some(comma)] => (Mark::Comma, comma, true),
        };
        let remark = |meaning: &str| {
            let help =
                "pass `decimal: \".\"` or `decimal: \",\"` to say which mark starts a fraction";
            Remark::new(format!("{}, {meaning}", self.place(example)), help)
        };
        // Three decimal places throughout are a format. Bare ints among them suggest thousands.
        let is_uniform = !self.has_bare_int;
        let is_likely = match (proven, mark, delimiter) {
            // Where commas part the cells, a quoted `1,5` is too little to make 1234 of `1.234`.
            ([Mark::Comma], Mark::Point, b',') => false,
            (&[only], ..) => return Ok(only),
            _ if !proven.is_empty() || !is_alone => false,
            (_, Mark::Point, b';') => is_uniform && self.numbers >= 3,
            (_, Mark::Point, _) if is_uniform || delimiter == b',' => return Ok(mark),
            (_, Mark::Point, _) => true,
            (_, Mark::Comma, _) => delimiter == b';',
        };
        if !is_likely {
            return Err(remark("which could be a fraction or a number of thousands"));
        }
        warnings.push(remark("which is read as a fraction and not as a number of thousands"));
        Ok(mark)
    }
}

/// The `kg` of `84.0 kg`.
fn unit_after_number(cell: &str) -> Option<&str> {
    let (number, unit) = cell.split_at(cell.find(|it: char| it.is_alphabetic() || it == '°')?);
    (Reading::of(number.trim_end()).is_number() && !unit.contains(' ')).then_some(unit)
}
