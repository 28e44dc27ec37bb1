//! What a Sinter script can call, in a folder for each subject of the manual.
//!
//! Each subject has tables of entries, and each entry is the only record of its name, parameters and
//! line of help: the checker, the runtime and the manual all read it. The tables are static, so
//! start-up builds nothing. Those from a `.sin` file are parsed when a script first mentions them.
//!
//! The order of every float operation here is fixed by the source, so a result depends neither on the
//! tier nor on the processor. The one exception is what `sinter_linalg` hands to `faer`.

pub(crate) mod arithmetic;
mod collections;
mod control;
mod data;
pub(crate) mod dense;
pub(crate) mod indexing;
mod io;
#[cfg(feature = "linalg")]
mod linalg;
pub(crate) mod numbers;
mod pictures;
mod random;
mod reductions;
#[cfg(test)]
mod reference;
mod searching;
mod statistics;
mod strings;
mod syntax;
pub(crate) mod tensors;

pub(crate) use syntax::slice;

use crate::builtin::{Definition, Entry};

/// The built-ins, under the headings that the manual gives them.
static GROUPS: [(&str, &[&[Entry]]); 10] = [
    ("Constants", &[numbers::CONSTANTS]),
    ("Float maths", &[numbers::maths::ENTRIES]),
    ("Numbers", &[numbers::rounding::ENTRIES, numbers::ENTRIES, reductions::extremes::SCRIPTED]),
    ("Complex numbers", &[numbers::complex::ENTRIES]),
    ("Conversion", &[numbers::convert::ENTRIES]),
    ("Arrays and other collections", &[collections::arrays::ENTRIES, collections::CALLBACKS]),
    ("Maps", &[collections::maps::ENTRIES]),
    ("Strings", &[strings::ENTRIES]),
    ("Input and output", &[io::ENTRIES]),
    ("Control", &[control::ENTRIES]),
];

/// The numeric library, which has a page of the manual to itself.
static NUMERIC_GROUPS: [(&str, &[&[Entry]]); 11] = [
    ("Making arrays and tensors", &[tensors::making::ENTRIES, tensors::joining::ENTRIES]),
    ("Shape and order", &[tensors::shaping::ENTRIES, tensors::repeating::ENTRIES]),
    ("Masks and choices", &[arithmetic::masks::ENTRIES]),
    (
        "Reductions",
        &[reductions::totals::ENTRIES, reductions::extremes::ENTRIES, reductions::running::ENTRIES],
    ),
    ("Statistics", &[statistics::ENTRIES]),
    ("Searching", &[searching::ENTRIES, searching::SCRIPTED]),
    (
        "Products and matrices",
        &[tensors::product::ENTRIES, tensors::product::SCRIPTED, tensors::MATRICES],
    ),
    (
        "Linear algebra",
        &[
            #[cfg(feature = "linalg")]
            linalg::ENTRIES,
        ],
    ),
    ("Random numbers", &[random::SCRIPTED, random::ENTRIES]),
    ("Data files", &[data::ENTRIES]),
    ("Pictures", &[pictures::ENTRIES, pictures::progress::ENTRIES]),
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

/// What `.sin` built-ins and lowered code call. Scripts cannot name these.
static HIDDEN: &[&[Entry]] = &[
    collections::HIDDEN,
    collections::sort::HIDDEN,
    pictures::progress::HIDDEN,
    random::HIDDEN,
    random::HIDDEN_SCRIPTED,
    reductions::extremes::HIDDEN,
    reductions::totals::HIDDEN,
    searching::HIDDEN,
    strings::interpolate::HIDDEN,
    syntax::HIDDEN,
    tensors::product::HIDDEN,
];

pub(crate) fn entries() -> impl Iterator<Item = &'static Entry> {
    let groups = GROUPS.iter().chain(&NUMERIC_GROUPS);
    groups.flat_map(|(_, tables)| tables.iter().copied().flatten()).chain(NAMESPACES)
}

pub(crate) fn find(name: &str, include_hidden: bool) -> Option<&'static Entry> {
    let hidden = HIDDEN.iter().copied().flatten().filter(|_| include_hidden);
    entries().chain(hidden).find(|entry| entry.name() == name)
}

/// `entry` as a value, or for a call with no named argument. One that is written in Sinter only for the sake of its
/// named arguments has a native form of the same name.
pub(crate) fn plain_form(entry: &'static Entry) -> &'static Entry {
    reductions::extremes::PLAIN.iter().find(|it| it.name() == entry.name()).unwrap_or(entry)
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
