//! The named arguments of `csv.read`, each of which replaces a guess.

use rustc_hash::FxHashSet;
use sinter_runtime::{Error, Gc, Heap, Result, Str, Tags, Value};

use super::number::Mark;
use super::{Remark, copy};
use crate::builtin::arguments::FromValue;
use crate::builtin::print::brief;

/// The delimiter of a file of one column. No UTF-8 text has this byte.
pub(super) const NO_DELIMITER: u8 = 0xff;

#[derive(Default)]
pub(super) struct Options {
    pub(super) path: String,
    pub(super) delimiter: Option<u8>,
    pub(super) decimal: Option<Mark>,
    pub(super) header: Option<Header<Vec<String>>>,
    /// How many lines lie above the table.
    pub(super) skip: Option<usize>,
    /// How many lines lie below it, not counting empty ones at the very end.
    pub(super) footer: Option<usize>,
    /// The columns that stay text.
    pub(super) text: FxHashSet<String>,
    /// What, besides an empty cell, stands for a missing number.
    pub(super) missing: FxHashSet<String>,
    /// Whether a short row ends in empty cells.
    pub(super) fill: bool,
}

impl Options {
    #[inline]
    pub(super) fn is_missing(&self, cell: &str) -> bool {
        cell.is_empty() || self.missing.contains(cell)
    }

    pub(super) fn expects_header(&self) -> bool {
        !matches!(self.header, Some(Header::Absent(_)))
    }

    /// The help is part of the message, so that a script which catches the error sees it too.
    pub(super) fn refusal(&self, Remark { message, help }: Remark) -> Error {
        Error::new(format!("cannot read `{}`: {message}; {help}", self.path))
    }
}

pub(in crate::library::data) enum Header<Names> {
    Present,
    /// With names for the columns, if any were given.
    Absent(Names),
}

impl FromValue for Header<Strings> {
    const WANTED: &str = "a bool or an array of names";

    fn from_value(value: Value) -> Option<Self> {
        match value.as_bool() {
            Some(true) => Some(Header::Present),
            Some(false) => Some(Header::Absent(Strings::default())),
            None => value.as_array().and(Strings::from_value(value)).map(Header::Absent),
        }
    }
}

/// A string or an array of them, still in the heap. An array may hold one long string many times over, so
/// copies must count against the memory limit.
#[derive(Default)]
pub(in crate::library::data) struct Strings(Option<Value>);

impl FromValue for Strings {
    const WANTED: &str = "a string or an array of strings";

    fn from_value(value: Value) -> Option<Self> {
        let is_fit = value
            .as_array()
            .map_or(value.is(Tags::STR), |it| it.is_empty() || it.all_are(Tags::STR));
        is_fit.then_some(Strings(Some(value)))
    }
}

impl Strings {
    pub(super) fn copied<C: FromIterator<String>>(self, heap: &mut Heap) -> Result<C> {
        let array = self.0.and_then(Value::as_array);
        let items = array.iter().flat_map(|array| array.iter()).chain(self.0);
        items.filter_map(Value::as_str).map(|item| copy(heap, item.as_str())).collect()
    }
}

pub(super) fn is_delimiter(byte: u8) -> bool {
    byte == b'\t' || byte == b' ' || (byte.is_ascii_punctuation() && byte != b'"')
}

pub(super) fn delimiter(given: Gc<Str>) -> Result<u8> {
    match *given.as_str().as_bytes() {
        [] => Ok(NO_DELIMITER),
        [byte] if is_delimiter(byte) => Ok(byte),
        _ => Err(Error::new(format!(
            "`delimiter` must be a punctuation mark, a tab or a space, not {}",
            brief(given.into())
        ))),
    }
}

pub(super) fn lines(parameter: &str, given: Option<i64>) -> Result<Option<usize>> {
    let lines = given.map(usize::try_from).transpose();
    lines.map_err(|_| Error::new(format!("`{parameter}` must be a number of lines, 0 or more")))
}

pub(super) fn decimal(given: Gc<Str>) -> Result<Mark> {
    match given.as_str() {
        "." => Ok(Mark::Point),
        "," => Ok(Mark::Comma),
        _ => Err(Error::new(format!(
            "`decimal` must be \".\" or \",\", not {}",
            brief(given.into())
        ))),
    }
}
