//! A value as the shell shows it: whole if it is short, and otherwise just the ends of each collection.
//! What `show` would make a table of is one here too.

use sinter_runtime::{Tensor, Value, View};
use unicode_width::UnicodeWidthStr;

use super::messages::count;
use super::print::{brief, maker, printed_within, write_scalar};
use super::table::{Cut, Table};

/// About six lines of a terminal.
const LONGEST: usize = 500;
/// The columns of a terminal that a table may take.
const WIDEST: usize = 100;

pub(crate) fn outline(value: Value) -> String {
    if let Some(table) = Table::of(value).filter(|table| !table.is_empty()) {
        return ends_of(&table);
    }
    if let Some(whole) = printed_within(value, LONGEST) {
        return whole;
    }
    let size = match value.view() {
        View::Str(text) => count(text.len(), "character"),
        View::Array(array) => count(array.len(), "item"),
        View::Tuple(tuple) => count(tuple.len(), "item"),
        View::Map(map) => count(map.len(), "key"),
        View::Tensor(tensor) => {
            Vec::from_iter(tensor.shape().iter().map(usize::to_string)).join(" × ")
        }
        _ => String::new(),
    };
    // Ever less detail, until it fits.
    let mut sketches = [(8, 3), (4, 3), (2, 3), (2, 2), (1, 2), (1, 1)]
        .into_iter()
        .map(|(ends, depth)| Sketch { ends }.of(value, depth));
    let text = sketches.find(|text| text.len() <= LONGEST).unwrap_or_else(|| brief(value));
    if size.is_empty() { text } else { format!("{text}  # {size}") }
}

/// With ever fewer columns, until it fits.
fn ends_of(table: &Table) -> String {
    let (rows, mut text) = (if table.matrices > 1 { 8 } else { 20 }, String::new());
    for cols in (2..=32).rev().step_by(2) {
        text.clear();
        _ = table.write(Cut { matrices: 6, rows, cols }, &mut |piece| {
            text.push_str(piece);
            Ok(())
        });
        if text.lines().all(|line| line.width() <= WIDEST) {
            break;
        }
    }
    text.pop();
    text
}

struct Sketch {
    /// How many items to show at each end.
    ends: usize,
}

impl Sketch {
    /// Collections more than `depth` levels down are shown as their brackets.
    fn of(&self, value: Value, depth: usize) -> String {
        let inner = |value| self.of(value, depth - 1);
        match value.view() {
            View::Array(array) => {
                let item = |index| array.get(index).map(inner).unwrap_or_default();
                format!("[{}]", self.list(array.len(), depth, item))
            }
            View::Tuple(tuple) => {
                format!("({})", self.list(tuple.len(), depth, |index| inner(tuple.items()[index])))
            }
            View::Map(map) if !map.is_empty() => {
                let entries =
                    || std::iter::successors(map.entry_from(0), |it| map.entry_from(it.0));
                let entry = |index| {
                    let entry = entries().nth(index);
                    entry.map(|it| format!("{}: {}", inner(it.1), inner(it.2))).unwrap_or_default()
                };
                format!("[{}]", self.list(map.len(), depth, entry))
            }
            View::Tensor(tensor) if tensor.len() > 0 => {
                format!("{}({})", maker(&tensor), self.part(&tensor, 0, 0, depth))
            }
            View::Struct(instance) => {
                let shape = instance.shape();
                let field =
                    |at: usize| format!("{}: {}", shape.fields()[at], inner(instance.get(at)));
                format!("{}({})", shape.name(), self.list(shape.fields().len(), depth, field))
            }
            View::Str(text) if text.len() > 20 * self.ends => {
                let start: String = text.as_str().chars().take(20 * self.ends).collect();
                format!("{start:?}...")
            }
            _ => printed_within(value, LONGEST).unwrap_or_else(|| brief(value)),
        }
    }

    /// The `block`th of the parts of `tensor` that have all its axes from `axis` on.
    fn part(&self, tensor: &Tensor, axis: usize, block: usize, depth: usize) -> String {
        let Some(&len) = tensor.shape().get(axis) else {
            let mut item = String::new();
            write_scalar(&mut item, tensor.item(block));
            return item;
        };
        // A matrix is shown to its items wherever it is shown at all.
        let inner = if axis == 0 { depth } else { depth.saturating_sub(1) };
        format!(
            "[{}]",
            self.list(len, depth, |index| self.part(tensor, axis + 1, block * len + index, inner))
        )
    }

    fn list(&self, length: usize, depth: usize, item: impl Fn(usize) -> String) -> String {
        let items = |range: std::ops::Range<usize>| range.map(&item).collect::<Vec<_>>().join(", ");
        match depth {
            0 if length > 0 => "...".to_owned(),
            _ if length <= 2 * self.ends + 1 => items(0..length),
            _ => format!("{}, ..., {}", items(0..self.ends), items(length - self.ends..length)),
        }
    }
}
