//! For random reversible functions and inputs, `uncall` after `call` restores every variable, in every tier.
//!
//! A program is written from a list of random choices, so shrinking the list shrinks the program.

use std::cell::Cell;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::command::{Folder, Outcome, sinter};

use crate::any_source::runner;

crate::trials![uncall_restores_every_variable];

const FUNCTIONS: usize = 3;
const INPUTS: usize = 4;
const STATE: &str = "println(x, y, s, a, log, shared)";

/// What a statement may use. Whatever a surrounding block depends on is not `writable`.
#[derive(Clone)]
struct Setting {
    readable: Vec<String>,
    writable: Vec<String>,
    callable: usize,
    /// The variable of the innermost `try`.
    attempt: Option<String>,
    depth: usize,
}

impl Setting {
    /// For a block that depends on `fixed`, and can also read `new`.
    fn inner(&self, fixed: &str, new: Option<&str>) -> Setting {
        let mut inner = Setting { depth: self.depth - 1, ..self.clone() };
        inner.writable.retain(|name| name != fixed);
        inner.readable.extend(new.map(str::to_owned));
        inner
    }
}

struct Writer<'c> {
    choices: std::slice::Iter<'c, u8>,
    names: usize,
}

impl Writer<'_> {
    fn below(&mut self, count: usize) -> usize {
        usize::from(*self.choices.next().unwrap_or(&0)) % count
    }

    fn one_of<T: ToString>(&mut self, options: &[T]) -> String {
        options[self.below(options.len())].to_string()
    }

    fn literal(&mut self) -> String {
        self.one_of(&[
            "1",
            "2",
            "-3",
            "0",
            "7",
            "5",
            "2/3",
            "9223372036854775807",
            "-9223372036854775808",
        ])
    }

    /// An expression that reads only `names`. It never multiplies two of them, so numbers grow slowly.
    fn number(&mut self, names: &[String], depth: usize) -> String {
        match self.below(if depth == 0 { 3 } else { 7 }) {
            0 => self.literal(),
            1 | 2 => self.one_of(names),
            3 | 4 => {
                let operator = self.one_of(&["+", "-", "<", "==", "&", "|", "^"]);
                format!(
                    "({} {operator} {})",
                    self.number(names, depth - 1),
                    self.number(names, depth - 1)
                )
            }
            5 => format!(
                "({} {})",
                self.number(names, depth - 1),
                self.one_of(&["% 5", "* 3", "// 2", "% -3", "/ 2"])
            ),
            _ => format!("{}{}", self.one_of(&["-", "!"]), self.number(names, depth - 1)),
        }
    }

    fn block(&mut self, setting: &Setting) -> String {
        (0..=self.below(3)).map(|_| self.statement(setting) + "\n").collect()
    }

    fn statement(&mut self, setting: &Setting) -> String {
        self.names += 1;
        let (t, x) = (format!("t{}", self.names), self.one_of(&setting.writable));
        let others = Vec::from_iter(setting.readable.iter().filter(|name| **name != x).cloned());
        let (value, item) =
            (self.number(&others, 2), format!("a[{}]", self.one_of(&["0", "-1", "1", "-2"])));
        let can_nest = setting.depth > 0 && setting.writable.len() > 1;
        match self.below(if can_nest { 16 } else { 9 }) {
            0 | 1 => format!("{x} {} {value}", self.one_of(&["+=", "-="])),
            2 => format!("{x} {} {}", self.one_of(&["*=", "/="]), self.one_of(&["-1", "2", "3/2"])),
            3 => format!("{item} += {value}\n{x} -= {item}"),
            4 => {
                format!("swap {x} <=> {}", self.one_of(&[&setting.writable[..], &[item]].concat()))
            }
            5 => format!("let {t} = [{value}, {x}]\npush {t} => log"),
            6 => format!("let .m = {value}\n.m //= 2\npromote .m => {t}\npush {t} => log"),
            7 if let Some(attempt) = &setting.attempt => format!("catch ({attempt} < 2 & {value})"),
            7 | 8 if setting.callable > 0 && setting.writable.len() == 4 => {
                let [first, second] = [(); 2].map(|()| self.below(setting.callable));
                format!("(s) => call f{first}(x, y, a, log) > call f{second}(y, x, a, log) => (s)")
            }
            7 | 8 => format!("{x} -= 1"),
            9 => {
                let [then, otherwise] = [(); 2].map(|()| self.block(&setting.inner(&x, None)));
                format!("if ({x} > 1)\n{x} += 1\n{then}else\n{otherwise}fi ({x} > 2)")
            }
            10 => {
                let body = self.block(&setting.inner("", Some(&t)));
                format!("let {t}\nloop ({t} < 3)\n{t} += 1\n{body}pool ({t})\nunlet {t} = 3")
            }
            11 | 12 => {
                let items = self.one_of(&[
                    "[0 to 3]",
                    "[4 to -1 by -2]",
                    "[0 to 1 by 2/5]",
                    "[5, 1/2]",
                    "[]",
                ]);
                format!("for ({t} in {items})\n{}rof", self.block(&setting.inner("", Some(&t))))
            }
            13 => format!(
                "do\nlet {t} = {x} + 1\n{t} *= 2\nyield\n{}undo",
                self.block(&setting.inner(&x, Some(&t)))
            ),
            _ => {
                let body = self
                    .block(&Setting { attempt: Some(t.clone()), ..setting.inner("", Some(&t)) });
                format!("try ({t} in [0 to 3])\n{body}catch (!{t})\nyrt\npush {t} => log")
            }
        }
    }

    /// For each input, it prints every variable before the call, after it, and after the uncall.
    fn program(&mut self) -> String {
        let mut text = "global shared = 1\n".to_owned();
        let names = ["x", "y", "s", "shared"].map(String::from).to_vec();
        for callable in 0..FUNCTIONS {
            let setting = Setting {
                readable: names.clone(),
                writable: names.clone(),
                callable,
                attempt: None,
                depth: 2,
            };
            text +=
                &format!("func f{callable}(x, y, a, log)(s)\n{}return (s)\n", self.block(&setting));
        }
        text += "func main(argv)()\n";
        for _ in 0..INPUTS {
            let [x, y, s, item] = [(); 4].map(|()| self.literal());
            let call = format!("f{}(x, y, a, log) => (s)\n{STATE}", FUNCTIONS - 1);
            text += &format!(
                "do\nlet x = {x}\nlet y = {y}\nlet s = {s}\nlet a = [{item}, 2, 3]\nlet log = []\n\
                 yield\n{STATE}\n(s) => call {call}\n(s) => uncall {call}\nundo\n"
            );
        }
        text + "return ()\n"
    }
}

fn uncall_restores_every_variable() {
    let tiers = [("off", ""), ("auto", ""), ("eager", ""), ("eager", "gc,guards")];
    let (calls, changes, compiled) = (Cell::new(0), Cell::new(0), Cell::new(0));
    let result = runner(60).run(&vec(any::<u8>(), 400), |choices| {
        let source = Writer { choices: choices.iter(), names: 0 }.program();
        let folder = Folder::with(&[("test.rail", &source)]);
        let outcomes = tiers.map(|(jit, stress)| {
            let mut command = sinter(folder.path(), &["--jit", jit, "--stats", "test.rail"]);
            Outcome::of(command.env("SINTER_STRESS", stress).spawn().unwrap())
        });
        for outcome in &outcomes {
            prop_assert!(
                outcome.status == Some(0) && outcome.stdout == outcomes[0].stdout,
                "{source}\n{outcome:#?}"
            );
        }
        let lines: Vec<_> = outcomes[0].stdout.lines().collect();
        prop_assert_eq!(lines.len(), 3 * INPUTS);
        for [before, between, after] in lines.as_chunks().0 {
            prop_assert_eq!(before, after, "{}", source);
            calls.update(|count| count + 1);
            changes.update(|count| count + u64::from(before != between));
        }
        let stats: serde_json::Value = serde_json::from_str(&outcomes[2].stderr).unwrap();
        compiled.update(|count| count + u64::from(stats["compiled"].as_u64() >= Some(2)));
        Ok(())
    });
    result.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(changes.get() * 10 > calls.get() * 9, "too many of the functions do nothing");
    assert_eq!(compiled.get() * INPUTS as u64, calls.get(), "some program was not compiled");
}
