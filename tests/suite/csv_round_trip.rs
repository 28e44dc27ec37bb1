//! Whatever `csv.write` writes, `csv.read` reads back with no arguments.
//!
//! The text of the tables is made of the things that the reader's guesses look for.

use std::io;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use sinter::{Engine, Language};

use crate::any_source::runner;
use crate::command::Folder;

crate::trials![every_written_table_reads_back, matrices_and_every_kind_of_number_are_written];

const PIECES: &[&str] = &[
    "a", "t", "x", "é", "V", "kg", "[s]", "(m)", "NA", "nan", "Total", "Model", "sep=", "sep=x",
    "#", "# ", "%", "---", "1", "007", "2024", "2.5", "1,5", "1.234", "1D+03", ",", ";", "|", ":",
    "=", "-", "'", "\"", " ", "\t", "\n", "\r", "\r\n", "\0", "\x1a", "\u{a0}", "\u{200b}",
    "\u{feff}",
];

fn text(least: usize) -> impl Strategy<Value = String> {
    vec(select(PIECES), least..4).prop_map(|pieces| pieces.concat())
}

fn literal(text: &str) -> String {
    format!("\"{}\"", text.escape_unicode())
}

/// The items of an array, as source. CSV has no types, so a column of strings gets one that is no number.
fn column(rows: usize) -> impl Strategy<Value = Vec<String>> {
    let int = prop_oneof![-3..2100i64, -i64::MAX..i64::MAX].prop_map(|int| int.to_string());
    let float = prop_oneof![
        select(&["nan", "inf", "-inf", "-0.0", "1.234", "12.345", "2.5"][..])
            .prop_map(String::from),
        prop::num::f64::NORMAL.prop_map(|float| format!("{float:e}")),
    ];
    let word = select(&["a", "s", "V", "NA", "a b", "#x"][..]);
    let strings = (vec(text(0), rows), word, 0..rows.max(1)).prop_map(|(mut cells, word, row)| {
        cells.iter_mut().skip(row).take(1).for_each(|cell| *cell = word.into());
        cells.iter().map(|cell| literal(cell)).collect()
    });
    prop_oneof![vec(int, rows), vec(float, rows), strings]
}

fn table() -> impl Strategy<Value = String> {
    (0..5usize).prop_flat_map(|rows| vec((text(1), column(rows)), 1..4)).prop_map(|columns| {
        let set = |(name, items): &(String, Vec<String>)| {
            format!("table[{}] = [{}]\n", literal(name), items.join(", "))
        };
        columns.iter().map(set).collect()
    })
}

fn every_written_table_reads_back() {
    let folder = Folder::script("");
    let path = literal(folder.path().join("t.csv").to_str().unwrap());
    let delimiters = select(&[",", ";", "\t", "|"][..]);
    let result = runner(1000).run(&(table(), delimiters), |(table, delimiter)| {
        let script = format!(
            "let table = [:]\n{table}csv.write({path}, table, {})\n[str(table), str(csv.read({path}))]",
            literal(delimiter)
        );
        let mut engine = Engine::builder().allow_files(true).stderr(io::sink()).build().unwrap();
        let both: Vec<String> = engine.eval(Language::Sinter, &script).unwrap();
        prop_assert_eq!(&both[0], &both[1]);
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
}

fn matrices_and_every_kind_of_number_are_written() {
    let write = |data: &str| {
        let code = format!("csv.write(\"a.csv\", {data}); write(read_file(\"a.csv\"))");
        Folder::script(code).run(&["main.sin"])
    };
    write("tensor([[1, 2], [3, 4]])").assert_prints("column_1,column_2\n1,2\n3,4\n");
    write(r#"["z": [-1 + 2j, 3j], "e": [exact(1) / 3, exact(2) ** 64]]"#)
        .assert_prints("z,e\n(-1.0+2.0j),1/3\n(0.0+3.0j),18446744073709551616\n");
    write("zeros(2, 2, 2)").assert_fails(1, "needs a map or a matrix, not a 2 × 2 × 2 tensor");
}
