//! Generates a parser from each `grammar.lalrpop` under `src`, and a table of built-ins from each `.sin` file
//! under `src/library`.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

fn main() -> Result {
    // Each file announces itself once it has been seen, and a new one is a line in one of these.
    println!("cargo:rerun-if-changed=src/lang/mod.rs");
    println!("cargo:rerun-if-changed=src/library/mod.rs");
    for subject in fs::read_dir("src/library")? {
        for file in fs::read_dir(subject?.path()).into_iter().flatten() {
            let path = file?.path();
            if path.extension().is_some_and(|extension| extension == "sin") {
                write_table(&path)?;
            }
        }
    }
    lalrpop::Configuration::new().use_cargo_dir_conventions().emit_rerun_directives(true).process()
}

/// The file has an opening comment and then its functions, each after an empty line and its help.
fn write_table(path: &Path) -> Result {
    println!("cargo:rerun-if-changed={}", path.display());
    let text = fs::read_to_string(path)?;
    let namespace = text.strip_prefix("# Namespace: ").and_then(|rest| rest.lines().next());
    let prefix = namespace.map(|name| format!("{name}.")).unwrap_or_default();
    let mut table = String::new();
    for item in text.split("\n\n# ").skip(1) {
        let (help, name, parameters) = parse_heading(item)
            .ok_or_else(|| format!("{}: no function follows the help\n{item}", path.display()))?;
        let (help, name, source) =
            (help.replace("\n# ", " "), format!("{prefix}{name}"), &item[help.len()..]);
        let definition = format!("name: {name:?}, parameters: &{parameters:?}, source: {source:?}");
        let definition = format!("crate::builtin::Definition::Scripted {{ {definition} }}");
        writeln!(table, "crate::builtin::Entry {{ help: {help:?}, definition: {definition} }},")?;
    }
    let output =
        Path::new(&env::var("OUT_DIR")?).join(path.strip_prefix("src")?).with_extension("rs");
    fs::create_dir_all(output.parent().ok_or("a file is in a folder")?)?;
    Ok(fs::write(output, format!("&[{table}]"))?)
}

/// The help, the name, and the parameters as a table spells them. No default may hold `, ` or `) {`.
fn parse_heading(item: &str) -> Option<(&str, &str, Vec<String>)> {
    let (help, function) = item.split_once("\nfn ")?;
    let (name, parameters) = function.split_once(") {")?.0.split_once('(')?;
    let spelling = |parameter: &str| {
        let name =
            parameter.trim_start_matches("var ").split([':', ' ']).next().unwrap_or_default();
        format!("{name}{}", if parameter.contains(" = ") { "?" } else { "" })
    };
    Some((help, name, parameters.split_terminator(", ").map(spelling).collect()))
}
