//! Imports point one way, as `docs/architecture.md` says.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

crate::trials![
    each_floor_imports_only_those_below,
    no_language_imports_another_or_sinters_library,
    the_subjects_of_the_library_form_no_circle,
    the_parts_of_a_built_in_form_no_circle,
    the_runtimes_data_imports_neither_tier,
];

const FLOORS: [&str; 10] =
    ["cli", "engine", "load", "lang", "frontend", "library", "builtin", "tree", "host", "source"];

fn files_in(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| files_in(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

/// The names that follow `prefix` in the code under `path`, whether alone or in braces.
fn named_after(prefix: &str, path: impl AsRef<Path>) -> BTreeSet<String> {
    let word = |text: &str| {
        text.trim_start().chars().take_while(|c| c.is_alphanumeric() || *c == '_').collect()
    };
    let mut names = BTreeSet::new();
    for file in files_in(&Path::new(env!("CARGO_MANIFEST_DIR")).join(path)) {
        let text = fs::read_to_string(file).unwrap();
        let code = String::from_iter(text.lines().filter(|it| !it.trim_start().starts_with("//")));
        for rest in code.split(prefix).skip(1) {
            let list = rest.strip_prefix('{').and_then(|it| it.split('}').next());
            names.extend(list.map_or(vec![word(rest)], |it| it.split(',').map(word).collect()));
        }
    }
    names
}

/// For each module in `folder`, the others that it imports.
fn imports_among(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let entries = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src").join(folder));
    let imports = |path: PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap().to_owned();
        let mut used = named_after(&format!("crate::{folder}::"), &path);
        used.extend(named_after("super::", if path.is_dir() { path.join("mod.rs") } else { path }));
        used.remove(&name);
        (name, used)
    };
    entries.unwrap().map(|entry| imports(entry.unwrap().path())).collect()
}

fn assert_no_circle(mut imports: BTreeMap<String, BTreeSet<String>>) {
    assert!(imports.values().flatten().any(|it| imports.contains_key(it)), "no import was found");
    while let Some((lowest, _)) =
        imports.iter().find(|(_, used)| !used.iter().any(|it| imports.contains_key(it)))
    {
        imports.remove(&lowest.clone());
    }
    assert!(imports.is_empty(), "there is a circle among {imports:#?}");
}

fn each_floor_imports_only_those_below() {
    for (level, floor) in FLOORS.iter().enumerate() {
        let used = named_after("crate::", format!("src/{floor}"));
        let above = Vec::from_iter(FLOORS[..level].iter().filter(|it| used.contains(**it)));
        assert!(above.is_empty(), "`{floor}` imports {above:?}");
    }
}

fn no_language_imports_another_or_sinters_library() {
    let languages = imports_among("lang");
    for (language, used) in languages.iter().filter(|(name, _)| *name != "mod") {
        assert!(!used.iter().any(|it| languages.contains_key(it)), "`{language}` imports {used:?}");
        let has_library =
            named_after("crate::", format!("src/lang/{language}")).contains("library");
        assert_eq!(has_library, language == "sinter", "for `{language}`");
    }
}

fn the_subjects_of_the_library_form_no_circle() {
    assert_no_circle(imports_among("library"));
}

fn the_parts_of_a_built_in_form_no_circle() {
    assert_no_circle(imports_among("builtin"));
}

fn the_runtimes_data_imports_neither_tier() {
    for part in ["bytecode", "contract.rs", "ffi.rs", "heap", "object", "ops", "value.rs"] {
        let used = named_after("crate::", format!("runtime/src/{part}"));
        assert!(!used.contains("jit") && !used.contains("interpreter"), "`{part}` imports a tier");
    }
}
