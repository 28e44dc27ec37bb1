//! Reads the files in `grammar/`, which say what programs the generator writes.
//!
//! A rule is its name and a colon, and then its alternatives: each a weight, two spaces in, and a
//! template of Sinter source, which may go on over lines that are indented further. The heading
//! `int or int_leaf:` marks an expression, which gives way to the second rule as nesting deepens.
//!
//! Rules are in lower case. A capitalised word is a *sort* of name, such as `Int`. Sorts nest at
//! underscores: an `Int_var`, which may be assigned, is also an `Int`. In a template:
//!
//! | Hole | Becomes |
//! |---|---|
//! | `$rule` | One of the rule's alternatives. |
//! | `$rule<other>` | The same, with `$_` in that alternative standing for `$other`. |
//! | `$Sort` | A name of that sort that is in scope. Without one, another alternative is tried. |
//! | `@x` | A new name, the same throughout the template. |
//! | `@x:Sort` | The same; it comes into scope after this statement. |
//! | `@x^Sort` | The same; it is in scope in the template's next block, as a parameter is. |
//! | `@x=rule`, `@x=Sort` | As with `$`; a later `@x` repeats the text. |
//! | `$length` | The length of this program's arrays. |
//! | `$items<rule>` | That many of `$rule`, with commas. |
//! | `$every<Sort>` | The innermost block's names of that sort, each followed by a comma. |
//! | `$hide<Sort>` | Nothing; the names of that sort go out of scope until the block ends. |

use std::collections::BTreeMap;

const SOURCES: [&str; 10] = [
    include_str!("grammar/programs.grammar"),
    include_str!("grammar/functions.grammar"),
    include_str!("grammar/statements.grammar"),
    include_str!("grammar/loops.grammar"),
    include_str!("grammar/bounds.grammar"),
    include_str!("grammar/arrays.grammar"),
    include_str!("grammar/tensors.grammar"),
    include_str!("grammar/c.grammar"),
    include_str!("grammar/expressions.grammar"),
    include_str!("grammar/literals.grammar"),
];

pub type Word = &'static str;

pub struct Grammar {
    pub rules: BTreeMap<Word, Rule>,
    pub alternatives: Vec<Alternative>,
}

pub struct Rule {
    /// Indices into `Grammar::alternatives`.
    pub choices: Vec<usize>,
    pub leaf: Option<Word>,
}

pub struct Alternative {
    pub weight: u64,
    pub first_line: &'static str,
    pub pieces: Vec<Piece>,
}

pub enum Piece {
    Text(char),
    Hole { name: Word, argument: Option<Word> },
    Label { label: Word, role: Role },
}

pub enum Role {
    Use,
    Declare(Word),
    Parameter(Word),
    Remember(Word),
}

impl Grammar {
    pub fn load() -> Self {
        let mut grammar = Self { rules: BTreeMap::new(), alternatives: Vec::new() };
        let mut rule = "";
        for line in SOURCES.iter().flat_map(|source| source.lines()) {
            let text = line.trim_start();
            match line.len() - text.len() {
                _ if text.is_empty() || text.starts_with('#') => {}
                0 => rule = grammar.add_rule(text),
                2 => grammar.add_alternative(rule, text),
                _ => {
                    let pieces = &mut grammar.alternatives.last_mut().unwrap().pieces;
                    pieces.push(Piece::Text('\n'));
                    pieces.extend(parse_template(text));
                }
            }
        }
        grammar
    }

    fn add_rule(&mut self, heading: &'static str) -> Word {
        let mut names = heading.trim_end_matches(':').split(" or ");
        let name = names.next().unwrap();
        let earlier = self.rules.insert(name, Rule { choices: Vec::new(), leaf: names.next() });
        assert!(earlier.is_none(), "the rule `{name}` is defined twice");
        name
    }

    fn add_alternative(&mut self, rule: Word, line: &'static str) {
        let (weight, template) = line.split_once(' ').unwrap_or((line, ""));
        let weight = weight.parse().unwrap_or_else(|_| panic!("`{line}` has no weight"));
        let pieces = parse_template(template.trim_start());
        self.rules.get_mut(rule).unwrap().choices.push(self.alternatives.len());
        self.alternatives.push(Alternative { weight, first_line: line, pieces });
    }
}

fn parse_template(mut rest: &'static str) -> Vec<Piece> {
    let mut pieces = Vec::new();
    while let Some(next) = rest.chars().next() {
        pieces.push(if let Some(name) = word_after('$', &mut rest) {
            let argument = word_after('<', &mut rest);
            if argument.is_some() {
                rest = rest.strip_prefix('>').expect("an argument ends with `>`");
            }
            Piece::Hole { name, argument }
        } else if let Some(label) = word_after('@', &mut rest) {
            let role = (word_after(':', &mut rest).map(Role::Declare))
                .or_else(|| word_after('^', &mut rest).map(Role::Parameter))
                .or_else(|| word_after('=', &mut rest).map(Role::Remember));
            Piece::Label { label, role: role.unwrap_or(Role::Use) }
        } else {
            rest = &rest[next.len_utf8()..];
            Piece::Text(next)
        });
    }
    pieces
}

/// Takes `sigil` and a word from the front of `rest`, if both are there.
fn word_after(sigil: char, rest: &mut &'static str) -> Option<Word> {
    let text = rest.strip_prefix(sigil)?;
    let end = text.find(|c: char| !c.is_ascii_alphabetic() && c != '_').unwrap_or(text.len());
    (end > 0).then(|| {
        *rest = &text[end..];
        &text[..end]
    })
}
