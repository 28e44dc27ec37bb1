//! Line editing on a terminal, by `reedline`.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io::{IsTerminal, stderr, stdin, stdout};
use std::time::Duration;

use crossterm::{cursor, event, terminal};
use nu_ansi_term::{Color, Style};
use reedline::{
    ColumnarMenu, Emacs, FileBackedHistory, Highlighter, History as _, HistoryItem, KeyCode,
    KeyModifiers, MenuBuilder, PromptEditMode, PromptHistorySearch, PromptHistorySearchStatus,
    Reedline, ReedlineEvent, ReedlineMenu, Signal, StyledText, ValidationResult, Validator,
    default_emacs_keybindings,
};
use sinter_runtime::{Error, Result};

use super::completion::Completions;
use super::history::History;
use super::{Shell, commands, input};
use crate::frontend::Frontend;
use crate::frontend::prompt::Colour;
use crate::host::{has_colour, is_screen};
use crate::source::text;

const REMEMBERED_INPUTS: usize = 10_000;
const MENU: &str = "completions";

pub(super) struct Editor {
    reedline: Reedline,
    language: Language,
    completions: Completions,
    history: History,
    /// The last input in the history, which is not worth repeating there.
    latest: Option<String>,
}

impl Editor {
    /// Fails if the terminal cannot do it, giving the lines that were typed meanwhile.
    pub(super) fn open(frontend: &'static Frontend) -> Result<Editor, VecDeque<String>> {
        if !(is_screen(stdin()) && stdout().is_terminal() && stderr().is_terminal()) {
            return Err(VecDeque::new());
        }
        ask_for_cursor()?;
        let mut history = History::of(frontend.name);
        let (mut memory, mut inputs) =
            (FileBackedHistory::new(REMEMBERED_INPUTS).unwrap_or_default(), history.load());
        inputs.iter().for_each(|input| _ = memory.save(HistoryItem::from_command_line(input)));

        let mut keys = default_emacs_keybindings();
        let complete = vec![ReedlineEvent::Menu(MENU.to_owned()), ReedlineEvent::MenuNext];
        keys.add_binding(KeyModifiers::NONE, KeyCode::Tab, ReedlineEvent::UntilFound(complete));
        keys.add_binding(KeyModifiers::SHIFT, KeyCode::BackTab, ReedlineEvent::MenuPrevious);
        let menu = ColumnarMenu::default().with_name(MENU).with_marker("");
        let (language, completions) = (Language(frontend), Completions::default());
        let reedline = Reedline::create()
            .with_history(Box::new(memory))
            .with_edit_mode(Box::new(Emacs::new(keys)))
            .with_menu(ReedlineMenu::EngineCompleter(Box::new(menu)))
            .with_completer(Box::new(completions.clone()))
            .with_quick_completions(true)
            .with_partial_completions(true)
            .with_highlighter(Box::new(language))
            .with_validator(Box::new(language))
            .with_ansi_colors(has_colour(stderr()))
            .use_bracketed_paste(true);
        Ok(Editor { reedline, language, completions, history, latest: inputs.pop() })
    }

    pub(super) fn read(&mut self, shell: &Shell) -> Result<Option<String>> {
        self.completions.refresh(shell);
        let signal = self.reedline.read_line(&self.language).map_err(|error| {
            Error::new(format!("cannot read from the terminal: {}", text::describe(&error)))
        })?;
        Ok(match signal {
            Signal::Success(input) => {
                if !input.trim().is_empty() && self.latest.as_ref() != Some(&input) {
                    self.history.append(self.latest.insert(input.clone()));
                }
                Some(input)
            }
            Signal::CtrlD => None,
            _ => Some(String::new()),
        })
    }
}

/// The editor asks where the cursor is before it draws, and waits two seconds each time that it gets
/// no answer. So a terminal that does not answer once gets no editor.
fn ask_for_cursor() -> Result<(), VecDeque<String>> {
    terminal::enable_raw_mode().map_err(|_| VecDeque::new())?;
    let has_answered = cursor::position().is_ok();
    let mut typed = String::new();
    while !has_answered && event::poll(Duration::ZERO).unwrap_or(false) {
        let Ok(event) = event::read() else { break };
        match event.as_key_press_event().map(|key| (key.code, key.modifiers)) {
            Some((KeyCode::Enter, _) | (KeyCode::Char('j'), KeyModifiers::CONTROL)) => {
                typed.push('\n')
            }
            Some((KeyCode::Char('d'), KeyModifiers::CONTROL)) => typed.push(input::END_OF_INPUT),
            Some((KeyCode::Char(character), KeyModifiers::NONE | KeyModifiers::SHIFT)) => {
                typed.push(character)
            }
            Some((KeyCode::Tab, _)) => typed.push('\t'),
            Some((KeyCode::Backspace, _)) => _ = typed.pop(),
            _ => {}
        }
    }
    _ = terminal::disable_raw_mode();
    if has_answered { Ok(()) } else { Err(typed.lines().map(str::to_owned).collect()) }
}

/// A front end, as the editor sees it.
#[derive(Clone, Copy)]
struct Language(&'static Frontend);

impl Validator for Language {
    fn validate(&self, text: &str) -> ValidationResult {
        match input::is_incomplete(text, &self.0.prompt) {
            true => ValidationResult::Incomplete,
            false => ValidationResult::Complete,
        }
    }
}

impl Highlighter for Language {
    fn highlight(&self, text: &str, _cursor: usize) -> StyledText {
        let mut styled = StyledText::new();
        let (code, has_colours) = commands::parse(text)
            .map_or((text, true), |(name, rest)| (rest, commands::takes_code(name)));
        styled.push((Style::new().bold(), text[..text.len() - code.len()].to_owned()));
        let mut done = 0;
        for (range, colour) in (self.0.prompt.colour)(code).into_iter().filter(|_| has_colours) {
            let (Some(plain), Some(part)) = (code.get(done..range.start), code.get(range.clone()))
            else {
                continue;
            };
            let colour = match colour {
                Colour::Keyword => Color::Magenta,
                Colour::Literal => Color::Cyan,
                Colour::Text => Color::Green,
                Colour::Comment => Color::DarkGray,
            };
            styled.push((Style::new(), plain.to_owned()));
            styled.push((colour.normal(), part.to_owned()));
            done = range.end;
        }
        styled.push((Style::new(), code[done..].to_owned()));
        styled
    }
}

impl reedline::Prompt for Language {
    fn render_prompt_left(&self) -> Cow<'_, str> {
        let [first, _] = input::prompts(self.0);
        first.into()
    }

    fn render_prompt_multiline_indicator(&self) -> Cow<'_, str> {
        let [_, further] = input::prompts(self.0);
        further.into()
    }

    fn render_prompt_history_search_indicator(&self, search: PromptHistorySearch) -> Cow<'_, str> {
        let is_found = matches!(search.status, PromptHistorySearchStatus::Passing);
        format!("({}: {}) ", if is_found { "search" } else { "not found" }, search.term).into()
    }

    fn render_prompt_right(&self) -> Cow<'_, str> {
        "".into()
    }

    fn render_prompt_indicator(&self, _: PromptEditMode) -> Cow<'_, str> {
        "".into()
    }

    fn get_prompt_multiline_color(&self) -> Color {
        self.get_prompt_color()
    }
}
