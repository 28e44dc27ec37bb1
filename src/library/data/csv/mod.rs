//! CSV files as people save them.
//!
//! The rule is that nothing is dropped or misread in silence. What a file shows beyond doubt is taken
//! without comment, a likely guess gets a warning, and a toss-up is an error. Both name the place and the
//! argument that settles it.
//!
//! | Module | Job |
//! |---|---|
//! | [`lines`] | Leaves out lines at the top and the bottom |
//! | [`records`] | Cuts text into cells, given the delimiter |
//! | [`sample`] | Keeps the first rows, from which all guesses are made |
//! | [`delimiter`], [`spaces`] | Guess what parts the cells |
//! | [`preamble`], [`header`], [`units`] | Guess what lies above the header, in it and below it |
//! | [`layout`] | Makes those guesses in order |
//! | [`number`] | Reads one cell as a number |
//! | [`column`] | Decides from all its cells whether a column is numbers, and with which decimal mark |
//! | [`mod@read`], [`mod@write`] | The two built-ins |

mod column;
mod delimiter;
mod header;
mod layout;
mod lines;
mod number;
mod options;
mod preamble;
mod read;
mod records;
mod sample;
mod spaces;
mod units;
mod write;

pub(super) use read::read;
use sinter_runtime::{Heap, Result};
pub(super) use write::write;

use crate::builtin::limits::append;

/// Something about a file that the script's author should know, as an error or as a warning.
struct Remark {
    message: String,
    help: String,
}

impl Remark {
    fn new(message: impl Into<String>, help: impl Into<String>) -> Remark {
        Remark { message: message.into(), help: help.into() }
    }
}

/// The warnings about one file. Each of a million columns may have one, so only the first are kept.
#[derive(Default)]
struct Warnings {
    kept: Vec<Remark>,
    omitted: usize,
}

impl Warnings {
    fn push(&mut self, remark: Remark) {
        const MOST: usize = 100;
        if self.kept.len() < MOST { self.kept.push(remark) } else { self.omitted += 1 }
    }

    fn extend(&mut self, remark: Option<Remark>) {
        remark.into_iter().for_each(|remark| self.push(remark));
    }
}

/// As much of a cell as a guess or a message needs.
fn start_of(cell: &str) -> &str {
    &cell[..cell.floor_char_boundary(200)]
}

/// A copy that counts against the memory limit.
fn copy(heap: &mut Heap, text: &str) -> Result<String> {
    /// What the allocator and a set take for each string.
    const OVERHEAD: usize = 48;
    heap.check_stop()?;
    heap.charge(OVERHEAD)?;
    let mut copy = String::new();
    append(heap, &mut copy, text).map(|()| copy)
}

/// Whether `cell` is what some program writes for a missing number. Such a cell is no name and no comment,
/// but it is `nan` only if the script says so.
fn is_usual_marker(cell: &str) -> bool {
    const WORDS: [&str; 16] = [
        "NA", "N/A", "<NA>", "n.a.", "n.d.", "null", "none", "nil", "missing", "#N/A", "#NV",
        "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?",
    ];
    WORDS.iter().any(|word| word.eq_ignore_ascii_case(cell))
        || (cell.len() <= 30 && cell.chars().all(|it| "-–—?.*".contains(it)))
}

/// Gives `append` the pieces of `text` in quotes, with each quote inside written twice.
fn quote(text: &str, mut append: impl FnMut(&str) -> Result<()>) -> Result<()> {
    text.split('"').try_for_each(|piece| ["\"", piece, "\""].into_iter().try_for_each(&mut append))
}

/// A cell or a name, quoted and cut short for a message.
fn shown(cell: &str) -> String {
    let start = &cell[..cell.floor_char_boundary(40)];
    format!("{start:?}{}", if start.len() < cell.len() { "..." } else { "" })
}

/// Whether a spreadsheet would take `text` for a formula or for a line `sep=;`, were it not for any
/// apostrophes before it.
fn needs_guard(text: &str) -> bool {
    let text = text.trim_start_matches('\'');
    text.starts_with(['=', '+', '-', '@', '\t', '\r'])
        || (text.starts_with("sep=") && layout::declared_delimiter(text).is_some())
}

/// Takes off the apostrophe that [`write()`] puts before text that needs a guard.
fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| needs_guard(text)).unwrap_or(cell)
}
