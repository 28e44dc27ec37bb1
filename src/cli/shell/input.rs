//! Where the shell's inputs come from, and where one ends.
//!
//! A pipe or a simple terminal is read a line at a time, through the same buffer as a script's
//! `read_line`, so that neither takes the other's lines.

use std::collections::VecDeque;
use std::io::{IsTerminal, stdin};

use sinter_runtime::{ErrorKind, Result};

use super::{Shell, commands};
use crate::builtin::input::read_line;
use crate::frontend::Frontend;
use crate::frontend::prompt::Prompt;

/// Ctrl-D, as it stands among lines that the terminal did not get to interpret.
pub(super) const END_OF_INPUT: char = '\u{4}';

/// Past this many bytes an indented line is taken to continue the input. Asking the language about
/// every line would take quadratic time.
const LONG: usize = 1 << 13;

pub(super) enum Input {
    #[cfg(feature = "shell")]
    Edited(Box<super::editor::Editor>),
    /// With any lines that were typed before the shell knew that it could not edit them.
    Lines(VecDeque<String>),
}

/// The prompt for an input's first line, and for those after it.
pub(super) fn prompts(frontend: &Frontend) -> [String; 2] {
    [format!("{}> ", frontend.name), format!("{:>1$}> ", "...", frontend.name.len())]
}

impl Input {
    #[cfg_attr(not(feature = "shell"), expect(unused_variables))]
    pub(super) fn open(frontend: &'static Frontend) -> Input {
        #[cfg(feature = "shell")]
        return super::editor::Editor::open(frontend)
            .map_or_else(Input::Lines, |editor| Input::Edited(editor.into()));
        #[cfg(not(feature = "shell"))]
        Input::Lines(VecDeque::new())
    }

    /// Gives nothing when there are no more.
    pub(super) fn next(&mut self, shell: &mut Shell) -> Result<Option<String>> {
        shell.engine.host().output.flush()?;
        shell.engine.vm.stopper().take();
        match self {
            #[cfg(feature = "shell")]
            Input::Edited(editor) => editor.read(shell),
            Input::Lines(early) => match gather_lines(shell, early) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {
                    shell.print(if stdin().is_terminal() { "\n" } else { "" })?;
                    Ok(Some(String::new()))
                }
                other => other,
            },
        }
    }
}

fn gather_lines(shell: &mut Shell, early: &mut VecDeque<String>) -> Result<Option<String>> {
    let shown = |text: &str| if stdin().is_terminal() { text.to_owned() } else { String::new() };
    let mut text: Option<String> = None;
    loop {
        shell.print(&shown(&prompts(shell.frontend)[usize::from(text.is_some())]))?;
        let line = match early.pop_front() {
            Some(line) => shell.print(&format!("{line}\n")).map(|()| Some(line))?,
            None => read_line(&mut shell.engine.vm)?,
        };
        let Some(line) = line.filter(|line| !line.starts_with(END_OF_INPUT)) else {
            return shell.print(&shown("\n")).map(|()| text);
        };
        let so_far = text.take().map_or(line.clone(), |text| text + "\n" + &line);
        let waiting = shell.engine.host().waiting_input();
        let is_continued =
            continues(waiting) || so_far.len() > LONG && matches!(waiting, [b' ' | b'\t', ..]);
        if !is_continued && !is_incomplete(&so_far, &shell.frontend.prompt) {
            return Ok(Some(so_far));
        }
        text = Some(so_far);
    }
}

/// Whether text that follows a complete statement belongs to it all the same.
fn continues(next: &[u8]) -> bool {
    let mut lines = next.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii);
    let next = lines.find(|line| !matches!(line, [] | [b'#', ..])).unwrap_or_default();
    let word = next.split(|byte| !byte.is_ascii_alphanumeric() && *byte != b'_').next();
    matches!(word, Some(b"else" | b"catch"))
        || matches!(next, [b'.', b'a'..=b'z' | b'A'..=b'Z' | b'_', ..])
}

/// Whether the last piece of `text` needs another line.
pub(super) fn is_incomplete(text: &str, prompt: &Prompt) -> bool {
    let last = pieces(text, prompt).pop().unwrap_or_default();
    match commands::parse(last) {
        Some((name, code)) => commands::takes_code(name) && (prompt.is_incomplete)(code),
        None => !last.is_empty() && (prompt.is_incomplete)(last),
    }
}

/// Cuts pasted text into commands, and the stretches of code between them.
pub(super) fn pieces<'t>(text: &'t str, prompt: &Prompt) -> Vec<&'t str> {
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (end, _) in text.match_indices('\n') {
        let (piece, rest) = (&text[start..end], &text[end + 1..]);
        let ends_here = match commands::parse(piece) {
            Some((name, code)) => !commands::takes_code(name) || !(prompt.is_incomplete)(code),
            // A command ends what a blank line would.
            None => rest.starts_with(':') && !(prompt.is_incomplete)(&text[start..=end]),
        };
        if ends_here {
            pieces.push(piece);
            start = end + 1;
        }
    }
    pieces.push(&text[start..]);
    pieces.retain(|piece| !piece.trim().is_empty());
    pieces
}
