//! From the text of a pattern to its automaton.
//!
//! Compiling cannot be stopped, so the size of a pattern is limited. A pattern that is within the limits and
//! still slow to compile goes to a thread of its own, which is left to finish if the script must stop.

use std::convert::Infallible;

use regex_automata::MatchKind;
use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_syntax::ast::{self, Ast, ClassSetItem, Flag};
use regex_syntax::hir::translate::Translator;
use sinter_runtime::{Error, Result, Vm, address_space};

use super::syntax::translate;
use crate::builtin::limits::{make_room, on_own_thread};

/// The bytes of an automaton: one that is built in a few milliseconds, and the largest.
const SMALL: usize = 256 << 10;
const LARGEST: usize = 10 << 20;
/// Each large class takes up to this much memory, and some milliseconds, while it is compiled.
const CLASS_BYTES: usize = 16 << 10;
const FEW_LARGE_CLASSES: usize = 4;
const MOST_LARGE_CLASSES: usize = 2000;

enum Problem {
    Syntax(String),
    TooLarge,
}

pub(super) fn automaton(vm: &mut Vm, source: &str) -> Result<DFA> {
    let invalid = |problem| {
        let reason = match problem {
            Problem::Syntax(reason) => reason,
            Problem::TooLarge => format!("Compiled regex exceeds size limit of {LARGEST} bytes."),
        };
        let shown = &source[..source.floor_char_boundary(60)];
        Error::new(format!("`{shown}` is not a valid regular expression: {reason}"))
    };
    vm.poll()?;
    let pattern = translate(source);
    let tree = ast::parse::Parser::new().parse(&pattern);
    let tree = tree.map_err(|error| invalid(Problem::Syntax(error.kind().to_string())))?;
    let Ok(classes) = ast::visit(&tree, LargeClasses::default());
    if classes > MOST_LARGE_CLASSES {
        return Err(Error::new(format!(
            "a regular expression can have {MOST_LARGE_CLASSES} classes of Unicode characters at most"
        )));
    } else if classes <= FEW_LARGE_CLASSES {
        match build(&pattern, &tree, SMALL) {
            Err(Problem::TooLarge) => {}
            outcome => return outcome.map_err(invalid),
        }
    }
    make_room(&mut vm.heap, classes * CLASS_BYTES)?;
    address_space::require(4 * LARGEST)?;
    on_own_thread(vm, move || build(&pattern, &tree, LARGEST))?.map_err(invalid)
}

fn build(pattern: &str, tree: &Ast, most_bytes: usize) -> Result<DFA, Problem> {
    let meaning = Translator::new().translate(pattern, tree);
    let meaning = meaning.map_err(|error| Problem::Syntax(error.kind().to_string()))?;
    let limits = thompson::Config::new()
        .which_captures(WhichCaptures::None)
        .nfa_size_limit(Some(most_bytes));
    let nfa = NFA::compiler().configure(limits).build_from_hir(&meaning);
    let nfa = nfa.map_err(|error| match error.size_limit() {
        Some(_) => Problem::TooLarge,
        None => Problem::Syntax(error.to_string()),
    })?;
    // The search must go on past a match that it rejects, and a large pattern needs a larger cache.
    let settings = DFA::config().match_kind(MatchKind::All).skip_cache_capacity_check(true);
    let automaton = DFA::builder().configure(settings).build_from_nfa(nfa);
    automaton.map_err(|error| Problem::Syntax(error.to_string()))
}

/// Counts the classes that are slow to compile.
#[derive(Default)]
struct LargeClasses {
    /// Those such as `\pL`, which are tables of hundreds of ranges.
    tables: usize,
    /// Those such as `\W`. To ignore case, each of their characters is looked up.
    wide: usize,
    ignores_case: bool,
}

impl ast::Visitor for LargeClasses {
    type Output = usize;
    type Err = Infallible;

    fn finish(self) -> Result<usize, Infallible> {
        Ok(self.tables + if self.ignores_case { self.wide } else { 0 })
    }

    fn visit_pre(&mut self, node: &Ast) -> Result<(), Infallible> {
        let flags = match node {
            Ast::Flags(set) => Some(&set.flags),
            Ast::Group(group) => group.flags(),
            _ => None,
        };
        self.ignores_case |=
            flags.and_then(|it| it.flag_state(Flag::CaseInsensitive)) == Some(true);
        self.tables += usize::from(matches!(node, Ast::ClassUnicode(_)));
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Infallible> {
        self.tables += usize::from(matches!(item, ClassSetItem::Unicode(_)));
        self.wide += usize::from(match item {
            ClassSetItem::Range(range) => range.end.c as u32 - range.start.c as u32 > 0xff,
            ClassSetItem::Bracketed(class) => class.negated,
            ClassSetItem::Ascii(class) => class.negated,
            _ => false,
        });
        Ok(())
    }
}
