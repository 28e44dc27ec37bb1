//! Sinter's built-ins.
//!
//! Each file has a table of entries, and each entry is the only record of its name, parameters and
//! line of help: the checker, the runtime and the manual all read it. The tables are static, so
//! start-up builds nothing. Those built-ins that call back into the script are written in Sinter
//! ([`prelude`]), where the JIT can inline the callback.

#[macro_use]
mod entry;

mod arguments;
mod arrays;
mod collection;
mod control;
mod convert;
mod data;
mod files;
pub(crate) mod format;
pub(crate) mod json;
pub(crate) mod limits;
mod maps;
mod maths;
pub(crate) mod messages;
mod numbers;
pub(crate) mod numeric;
pub(crate) mod order;
mod outline;
mod plot;
mod prelude;
pub(crate) mod print;
mod progress;
pub(crate) mod rational;
#[cfg(test)]
mod reference;
mod sort;
mod streams;
mod strings;
mod syntax;
pub(crate) mod text;

pub(crate) use control::Caught;
pub(crate) use entry::{Definition, Entry};
pub(crate) use files::{read_bytes, replace_file};
pub(crate) use files::{read_text, require_access};
pub(crate) use outline::outline;
pub(crate) use sort::sort_stably;
pub(crate) use streams::read_line;
pub(crate) use syntax::slice;

/// The built-ins, under the headings that the manual gives them.
static GROUPS: [(&str, &[&[Entry]]); 9] = [
    ("Constants", &[numbers::CONSTANTS]),
    ("Float maths", &[maths::ENTRIES]),
    ("Numbers", &[numbers::ENTRIES]),
    ("Conversion", &[convert::ENTRIES]),
    ("Arrays and other collections", &[arrays::ENTRIES, prelude::ENTRIES]),
    ("Maps", &[maps::ENTRIES]),
    ("Strings", &[strings::ENTRIES]),
    ("Input and output", &[streams::ENTRIES, files::ENTRIES]),
    ("Control", &[control::ENTRIES]),
];

/// The numeric library, which has a page of the manual to itself.
static NUMERIC_GROUPS: [(&str, &[&[Entry]]); 7] = [
    ("Vectors", &[numeric::vectors::ENTRIES]),
    ("Statistics", &[numeric::statistics::ENTRIES]),
    ("Matrices", &[numeric::matrices::ENTRIES]),
    ("Linear algebra", &[numeric::LINEAR_ALGEBRA]),
    ("Random numbers", &[numeric::random::SCRIPTED, numeric::random::ENTRIES]),
    ("Data files", &[data::ENTRIES]),
    ("Pictures", &[plot::ENTRIES, progress::ENTRIES]),
];

/// An entry whose name has a dot, such as `csv.read`, is a member of one of these.
static NAMESPACES: &[Entry] = &[
    Entry { help: "Random numbers.", definition: Definition::Namespace("random") },
    Entry { help: "Tables in CSV files.", definition: Definition::Namespace("csv") },
    Entry { help: "JSON text.", definition: Definition::Namespace("json") },
    Entry { help: "Arrays in NumPy's files.", definition: Definition::Namespace("npy") },
    Entry {
        help: "Plots in the terminal and in files.",
        definition: Definition::Namespace("plot"),
    },
];

/// What the prelude and lowered code call. Scripts cannot name these.
static HIDDEN: [&[Entry]; 5] =
    [numeric::random::HIDDEN, print::HIDDEN, progress::HIDDEN, sort::HIDDEN, syntax::HIDDEN];

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    let groups = GROUPS.iter().chain(&NUMERIC_GROUPS);
    groups.flat_map(|(_, tables)| tables.iter().copied().flatten()).chain(NAMESPACES)
}

pub(crate) fn find(name: &str, include_hidden: bool) -> Option<&'static Entry> {
    let hidden = HIDDEN.iter().copied().flatten().filter(|_| include_hidden);
    entries().chain(hidden).find(|entry| entry.name() == name)
}

/// The names that a script can use on their own.
pub(crate) fn names<'a>() -> impl Iterator<Item = &'a str> {
    entries().map(|entry| entry.name()).filter(|name| !name.contains('.'))
}

/// The entries of a namespace, each with the name that follows the dot.
pub(crate) fn members(namespace: &str) -> impl Iterator<Item = (&'static str, &'static Entry)> {
    entries().filter_map(move |entry| {
        Some((entry.name().strip_prefix(namespace)?.strip_prefix('.')?, entry))
    })
}
