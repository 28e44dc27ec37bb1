//! `matches`: regular expressions, within the limits on time and memory.
//!
//! A pattern becomes a lazy DFA, which builds each of its states on first need. The search steps that by
//! hand, a byte at a time, so that it can be stopped: one step costs a pass over the pattern at most.

mod compile;
mod syntax;

use regex_automata::Input;
use regex_automata::hybrid::dfa::{Cache, DFA};
use rustc_hash::FxHashMap;
use sinter_runtime::{Error, Heap, Result, Vm, address_space};

use crate::lang::sentinel::state::State;

/// The compiled patterns that an engine keeps, by their text.
#[derive(Default)]
pub(in crate::lang::sentinel) struct Patterns {
    known: FxHashMap<String, Box<Pattern>>,
    bytes: usize,
}

struct Pattern {
    automaton: DFA,
    states: Cache,
}

pub(super) fn matches(vm: &mut Vm, text: &str, pattern: &str) -> Result<bool> {
    // The patterns are taken out of the engine so that the search can use both.
    let mut patterns = std::mem::take(&mut State::of(vm).patterns);
    let outcome = patterns.search(vm, text, pattern);
    State::of(vm).patterns = patterns;
    outcome
}

impl Patterns {
    fn search(&mut self, vm: &mut Vm, text: &str, source: &str) -> Result<bool> {
        const LONGEST: usize = 1 << 16;

        if source.len() > LONGEST {
            return Err(Error::new(format!(
                "a regular expression can have {LONGEST} bytes at most"
            )));
        }
        let Some(pattern) = self.known.get_mut(source) else {
            self.add(vm, source)?;
            return self.search(vm, text, source);
        };
        let before = pattern.states.memory_usage();
        let outcome = pattern.search(&vm.heap, text);
        let after = pattern.states.memory_usage();
        self.bytes = self.bytes + after - before;
        if after > before && self.is_too_large(&vm.heap) {
            self.known.retain(|other, _| other == source);
            self.bytes = self.known[source].size(source);
        }
        outcome
    }

    fn add(&mut self, vm: &mut Vm, source: &str) -> Result<()> {
        if self.is_too_large(&vm.heap) {
            *self = Patterns::default();
        }
        let automaton = compile::automaton(vm, source)?;
        let pattern = Pattern { states: automaton.create_cache(), automaton };
        self.bytes += pattern.size(source);
        self.known.insert(source.to_owned(), Box::new(pattern));
        Ok(())
    }

    /// The patterns can be compiled again, so they get a quarter of the memory limit and make way
    /// for the script's own data.
    fn is_too_large(&self, heap: &Heap) -> bool {
        const MOST_BYTES: usize = 128 << 20;
        let room = 4 * self.bytes;
        self.bytes > MOST_BYTES || heap.check_room(room).and(address_space::require(room)).is_err()
    }
}

impl Pattern {
    fn size(&self, source: &str) -> usize {
        let owned = self.automaton.get_nfa().memory_usage() + self.states.memory_usage();
        size_of::<Pattern>() + source.len() + owned
    }

    fn search(&mut self, heap: &Heap, text: &str) -> Result<bool> {
        const UNFAILING: &str = "the automaton is never told to give up";

        let Pattern { automaton, states } = self;
        let mut state = automaton.start_state_forward(states, &Input::new(text)).expect(UNFAILING);
        for (offset, &byte) in text.as_bytes().iter().enumerate() {
            heap.check_stop()?;
            state = automaton.next_state(states, state, byte).expect(UNFAILING);
            // A match shows one byte after its end. An empty one does not count inside a character.
            if state.is_tagged() && state.is_match() && text.is_char_boundary(offset) {
                return Ok(true);
            } else if state.is_dead() {
                return Ok(false);
            }
        }
        Ok(automaton.next_eoi_state(states, state).expect(UNFAILING).is_match())
    }
}
