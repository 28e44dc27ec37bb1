//! Expands the grammar into the program of a seed, tracking which names are in scope.
//!
//! Each program has its own taste: some alternatives are made likelier throughout and some rarer.
//! That piles up a few features in one program, as an even mix almost never does.

use std::collections::BTreeMap;

use crate::compare::{Jit, Mode};
use crate::grammar::{Grammar, Piece, Role, Word};
use crate::layout::indent;

/// The chance, in percent, that an expression at each depth of nesting is a leaf.
const LEAF_CHANCE: [u64; 4] = [20, 60, 85, 100];

/// Odd and even, and some long enough for an unrolled vector loop.
const ARRAY_LENGTHS: [u64; 6] = [5, 6, 7, 8, 11, 17];

pub struct Program {
    pub script: String,
    /// Indices into `Grammar::alternatives`.
    alternatives: Vec<usize>,
}

pub fn program(grammar: &Grammar, seed: u64) -> Program {
    let mut random = Random(seed);
    let weights = grammar.alternatives.iter();
    let mut writer = Writer {
        grammar,
        weights: weights.map(|choice| choice.weight * random.pick(&[1, 4, 4, 12])).collect(),
        length: random.pick(&ARRAY_LENGTHS),
        random,
        text: String::new(),
        scope: Vec::new(),
        used: Vec::new(),
        names: 0,
    };
    let start = if Mode::for_seed(seed).jit == Jit::Auto { "hot_program" } else { "program" };
    writer.hole(start, None, 0).expect("a whole program needs no names in scope");
    Program { script: indent(&writer.text), alternatives: writer.used }
}

/// SplitMix64. It is written out so that a seed means the same after any update of a dependency.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let bits = (self.0 ^ (self.0 >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        (bits ^ (bits >> 31)) % limit
    }

    fn pick(&mut self, items: &[u64]) -> u64 {
        items[self.below(items.len() as u64) as usize]
    }
}

enum Entry {
    BlockStart,
    Name { name: String, sort: Word },
    Hidden(Word),
}

struct Writer<'g> {
    grammar: &'g Grammar,
    random: Random,
    weights: Vec<u64>,
    length: u64,
    text: String,
    scope: Vec<Entry>,
    used: Vec<usize>,
    names: u32,
}

/// The state of one template while it is written.
#[derive(Default)]
struct Template {
    labels: BTreeMap<Word, String>,
    open_blocks: usize,
    /// Names that wait for the next block.
    parameters: Vec<Entry>,
    /// Names that wait for the end of their statement, which began within so many open blocks.
    declared: Vec<(usize, Entry)>,
}

fn is_a(sort: &str, wanted: &str) -> bool {
    sort.strip_prefix(wanted).is_some_and(|rest| rest.is_empty() || rest.starts_with('_'))
}

/// A method that gives `None` needed a name of a sort that is not in scope.
impl Writer<'_> {
    fn hole(&mut self, name: Word, argument: Option<Word>, depth: usize) -> Option<()> {
        match (name, argument) {
            ("length", None) => self.text += &self.length.to_string(),
            ("hide", Some(sort)) => self.scope.push(Entry::Hidden(sort)),
            ("every", Some(sort)) => self.every(sort),
            ("items", Some(rule)) => {
                for index in 0..self.length {
                    self.text += if index == 0 { "" } else { ", " };
                    self.hole(rule, None, depth)?;
                }
            }
            _ if name.starts_with(char::is_uppercase) => self.name(name)?,
            _ => self.rule(name, argument, depth)?,
        }
        Some(())
    }

    fn rule(&mut self, name: Word, argument: Option<Word>, mut depth: usize) -> Option<()> {
        let grammar = self.grammar;
        let rule = grammar.rules.get(name).unwrap_or_else(|| panic!("there is no rule `{name}`"));
        if let Some(leaf) = rule.leaf {
            if self.random.below(100) < LEAF_CHANCE[depth] {
                return self.rule(leaf, argument, depth);
            }
            depth += 1;
        }
        let mut choices = rule.choices.clone();
        let (text, scope, used) = (self.text.len(), self.scope.len(), self.used.len());
        while let Some(choice) = self.draw(&mut choices) {
            if self.template(&grammar.alternatives[choice].pieces, argument, depth).is_some() {
                self.used.push(choice);
                return Some(());
            }
            self.text.truncate(text);
            self.scope.truncate(scope);
            self.used.truncate(used);
        }
        None
    }

    /// Takes one of `choices`, by weight.
    fn draw(&mut self, choices: &mut Vec<usize>) -> Option<usize> {
        let total: u64 = choices.iter().map(|&choice| self.weights[choice]).sum();
        let ticket = self.random.below(total.max(1));
        let mut passed = 0;
        let place = choices.iter().position(|&choice| {
            passed += self.weights[choice];
            ticket < passed
        })?;
        Some(choices.swap_remove(place))
    }

    fn template(&mut self, pieces: &[Piece], given: Option<Word>, depth: usize) -> Option<()> {
        let mut template = Template::default();
        let resolve = |word| given.filter(|_| word == "_").unwrap_or(word);
        for piece in pieces {
            match *piece {
                Piece::Text(character) => self.character(character, &mut template),
                Piece::Hole { name, argument } => {
                    self.hole(resolve(name), argument.map(resolve), depth)?;
                }
                Piece::Label { label, role: Role::Remember(name) } => {
                    let start = self.text.len();
                    self.hole(resolve(name), None, depth)?;
                    template.labels.insert(label, self.text[start..].into());
                }
                Piece::Label { label, ref role } => self.label(label, role, &mut template),
            }
        }
        self.end_statement(&mut template);
        Some(())
    }

    fn character(&mut self, character: char, template: &mut Template) {
        self.text.push(character);
        match character {
            '{' => {
                template.open_blocks += 1;
                self.scope.push(Entry::BlockStart);
                self.scope.append(&mut template.parameters);
            }
            '}' => {
                template.open_blocks -= 1;
                self.scope.truncate(self.block_start());
            }
            '\n' => self.end_statement(template),
            _ => {}
        }
    }

    fn end_statement(&mut self, template: &mut Template) {
        let ended = template.declared.extract_if(.., |waiting| waiting.0 == template.open_blocks);
        self.scope.extend(ended.map(|waiting| waiting.1));
    }

    fn label(&mut self, label: Word, role: &Role, template: &mut Template) {
        let name = template.labels.entry(label).or_insert_with(|| {
            self.names += 1;
            format!("{label}{}", self.names)
        });
        self.text += name;
        let name = name.clone();
        match *role {
            Role::Declare(sort) => {
                template.declared.push((template.open_blocks, Entry::Name { name, sort }));
            }
            Role::Parameter(sort) => template.parameters.push(Entry::Name { name, sort }),
            Role::Use | Role::Remember(_) => {}
        }
    }

    /// Writes a name of the wanted sort. Recent ones are likelier, so that values get used.
    fn name(&mut self, wanted: Word) -> Option<()> {
        let mut visible = Vec::new();
        let mut hidden = Vec::new();
        for entry in self.scope.iter().rev() {
            match entry {
                Entry::Hidden(sort) => hidden.push(sort),
                Entry::Name { name, sort }
                    if is_a(sort, wanted) && !hidden.iter().any(|kind| is_a(sort, kind)) =>
                {
                    visible.push(name);
                }
                _ => {}
            }
        }
        let count = visible.len().max(1) as u64;
        let place = self.random.below(count).min(self.random.below(2 * count));
        self.text += visible.get(place as usize)?;
        Some(())
    }

    fn every(&mut self, wanted: Word) {
        for entry in &self.scope[self.block_start()..] {
            if let Entry::Name { name, sort } = entry
                && is_a(sort, wanted)
            {
                self.text.extend([name, ", "]);
            }
        }
    }

    fn block_start(&self) -> usize {
        self.scope.iter().rposition(|entry| matches!(entry, Entry::BlockStart)).unwrap_or(0)
    }
}

#[test]
fn a_seed_always_gives_the_same_program() {
    let script = |seed| program(&Grammar::load(), seed).script;
    assert_eq!(script(7), script(7));
    assert_ne!(script(7), script(8));
}

/// An alternative that asks for a misspelt sort would silently never be written.
#[test]
fn every_alternative_gets_written() {
    let grammar = Grammar::load();
    let mut unused: BTreeMap<usize, &str> =
        grammar.alternatives.iter().map(|choice| choice.first_line).enumerate().collect();
    for seed in 0..20_000 {
        for choice in program(&grammar, seed).alternatives {
            unused.remove(&choice);
        }
        if unused.is_empty() {
            return;
        }
    }
    panic!("never written: {:#?}", unused.values());
}
