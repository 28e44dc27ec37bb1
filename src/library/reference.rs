//! Keeps the lists of built-ins in the manual and in the editor grammar the same as the tables.
//! `BLESS=1 cargo test` rewrites them.

use std::fmt::Write;

use super::{GROUPS, NUMERIC_GROUPS};
use crate::builtin::Entry;

const START: &str = "<!-- The rest of this page is generated from src/library. -->\n";

fn reference(groups: &[(&str, &[&[Entry]])]) -> String {
    let mut page = String::new();
    for (heading, tables) in groups {
        writeln!(page, "\n### {heading}\n\n| Name | Meaning |\n|---|---|").unwrap();
        for entry in tables.iter().copied().flatten() {
            writeln!(page, "| `{}` | {} |", entry.synopsis(), entry.help).unwrap();
        }
    }
    page
}

#[test]
fn the_manual_lists_every_built_in() {
    check("docs/language.md", &reference(&GROUPS));
    if cfg!(feature = "linalg") {
        check("docs/library.md", &reference(&NUMERIC_GROUPS));
    }
}

#[test]
#[cfg(feature = "linalg")]
fn the_editor_grammar_lists_every_built_in() {
    let tables = GROUPS.iter().chain(&NUMERIC_GROUPS).flat_map(|(_, tables)| *tables);
    let synopses = Vec::from_iter(tables.copied().flatten().map(Entry::synopsis));
    let functions = synopses.iter().filter_map(|it| Some(it.split_once('(')?.0));
    let names = std::collections::BTreeSet::from_iter(functions.filter(|it| !it.contains('.')));
    let start = "\"support.function.sinter\",\n      \"match\": \"\\\\b(?:";
    let names = Vec::from_iter(names).join("|");
    check_between("editors/syntaxes/sinter.tmLanguage.json", start, Some(")"), &names);
}

fn check(page: &str, reference: &str) {
    check_between(page, START, None, reference);
}

fn check_between(page: &str, start: &str, end: Option<&str>, reference: &str) {
    let path = &format!("{}/{page}", env!("CARGO_MANIFEST_DIR"));
    let text = std::fs::read_to_string(path).unwrap();
    let (before, rest) = text.split_once(start).unwrap();
    let (generated, after) = rest.split_at(end.map_or(rest.len(), |end| rest.find(end).unwrap()));
    if std::env::var_os("BLESS").is_some() {
        std::fs::write(path, format!("{before}{start}{reference}{after}")).unwrap();
    } else {
        assert!(generated == reference, "{page} is out of date: run `BLESS=1 cargo test`");
    }
}
