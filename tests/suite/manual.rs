//! The code blocks of the README and of `docs` do what they show.
//!
//! | After the opening fence | The block |
//! |---|---|
//! | A language | Runs, and prints what its `prints:` comments say. |
//! | A language and a file's name | Is a file for the other blocks of its page. |
//! | `console` | Is commands after `$ `, each followed by all that it writes. |
//! | `console timed` | Is one command whose figures vary. Its lines of words alone must be among what it writes. |

use std::path::Path;
use std::process::Command;

use libtest_mimic::Trial;

use crate::command::Folder;
use crate::scripts::directive_lines;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// Each language, and the name to run it under.
const LANGUAGES: &[(&str, &str)] = &[
    ("sinter", "main.sin"),
    ("inkling", "main.ink"),
    ("cone", "main.cone"),
    ("railway", "main.rail"),
    ("sentinel", "main.sentinel"),
    ("sakura", "main.ska"),
];

#[derive(Clone)]
struct Block {
    line: usize,
    kind: String,
    detail: String,
    text: String,
}

pub fn trials() -> Vec<Trial> {
    let root = Path::new(ROOT);
    let pages = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.chain([root.join("README.md")]);
    pages
        .filter(|page| page.extension().is_some_and(|it| it == "md"))
        .flat_map(|page| trials_of(&page))
        .collect()
}

fn trials_of(page: &Path) -> Vec<Trial> {
    let blocks = blocks(&std::fs::read_to_string(page).unwrap());
    let files = Vec::from_iter(blocks.iter().filter(|it| it.detail.contains('.')).cloned());
    let trial = |block: Block| {
        let script = LANGUAGES.iter().find(|it| it.0 == block.kind).map(|it| it.1);
        let is_only_a_file = !block.detail.is_empty() && !block.text.contains("prints:");
        if block.kind != "console" && (script.is_none() || is_only_a_file) {
            return None;
        }
        let name = format!("manual::{}:{}", page.file_name().unwrap().display(), block.line);
        let files = files.clone();
        Some(Trial::test(name, move || {
            let mut files = Vec::from_iter(files.iter().map(|it| (it.detail.as_str(), &it.text)));
            files.extend(script.map(|name| (name, &block.text)));
            let folder = Folder::with(&files);
            match script {
                Some(name) => {
                    folder.run(&[name]).assert_prints(&directive_lines(&block.text, "prints"))
                }
                None => check_console(&folder, &block),
            }
            Ok(())
        }))
    };
    blocks.into_iter().filter_map(trial).collect()
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), (1..).zip(page.lines()));
    while let Some((line, text)) = lines.next() {
        let Some(heading) = text.strip_prefix("```") else { continue };
        let (kind, detail) = heading.split_once(' ').unwrap_or((heading, ""));
        let body = lines.by_ref().take_while(|(_, text)| *text != "```");
        let text = body.map(|(_, text)| format!("{text}\n")).collect();
        blocks.push(Block { line, kind: kind.into(), detail: detail.into(), text });
    }
    blocks
}

fn check_console(folder: &Folder, block: &Block) {
    std::os::unix::fs::symlink(Path::new(ROOT).join("examples"), folder.path().join("examples"))
        .unwrap();
    for exchange in format!("\n{}", block.text.trim_end()).split("\n$ ").skip(1) {
        let (command, shown) = exchange.split_once('\n').unwrap_or((exchange, ""));
        let written = output_of(folder, command);
        if block.detail == "timed" {
            let words = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ");
            let is_steady =
                |line: &&str| !line.contains(|c: char| c.is_ascii_digit() || "`…".contains(c));
            for line in shown.lines().filter(is_steady) {
                assert!(
                    written.lines().any(|it| words(it) == words(line)),
                    "no {line:?} in\n{written}"
                );
            }
        } else {
            assert_eq!(written.trim_end(), shown, "from `{command}`");
        }
    }
}

/// Standard output and standard error, as a terminal would have them.
fn output_of(folder: &Folder, command: &str) -> String {
    let script = format!("sinter() {{ \"$0\" \"$@\"; }}; exec 2>&1; {command}");
    let mut shell = Command::new("sh");
    shell.args(["-c", &script, env!("CARGO_BIN_EXE_sinter")]).current_dir(folder.path());
    String::from_utf8(shell.output().unwrap().stdout).unwrap()
}
