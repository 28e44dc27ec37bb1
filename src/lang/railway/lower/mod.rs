//! From a checked program to the language-neutral [`tree`].
//!
//! A function becomes two, one from its statements and one from their inverse. Nothing here knows
//! how to undo a simple statement: it asks [`invert`](super::invert) and lowers what it gets.
//!
//! | File | Job |
//! |---|---|
//! | [`module`] | Globals, `main`, and what other languages see |
//! | [`shell`] | What lasts from one input to the next |
//! | [`calls`] | Functions, and chains of calls |
//! | [`scope`] | Which variables exist, and who owns them |
//! | [`statements`], [`expressions`] | What does not branch |
//! | [`control`], [`iteration`] | What does, and what happens when a `catch` turns time round |

mod calls;
mod control;
mod expressions;
mod iteration;
mod module;
mod scope;
mod shell;
mod statements;

use std::rc::Rc;

use sinter_runtime::bytecode::Comparison;
use sinter_runtime::{Builtin, Error, Foreign, Result, Rule, Tags, Value, Vm};

pub(super) use self::module::lower;
use self::scope::{Place, Scope};
pub(super) use self::shell::Memory;
use super::ast::Direction;
use super::builtins::{self, Failure};
use super::fault::{Fault, SAY_BACKWARDS};
use super::passing::Passing;
use super::program::Program;
use crate::frontend::Compilation;
use crate::frontend::lowering::{and, check, compare, constant, int, is};
use crate::source::{Diagnostic, Span};
use crate::tree::{self, Expr, Node, Var};

struct Lowerer<'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    program: &'l Program,
    passing: Passing,
    /// What the shell's earlier inputs have defined.
    memory: Option<Rc<Memory>>,
    variables: tree::Variables,
    /// For each of the program's functions, the one for each direction.
    functions: Vec<[Var; 2]>,
    /// The globals that have got their values by the present point.
    globals: Vec<Place>,
    scope: Scope,
    /// That of the statement being lowered.
    direction: Direction,
    /// How many more statements and expressions may be lowered. A `do` is lowered with two copies of
    /// its first block and a `try` with up to four, so those inside one another multiply.
    allowance: usize,
    /// The first error. The walk goes on, but lowers nothing more.
    error: Option<Diagnostic>,
}

fn compare_to_zero(comparison: Comparison, number: Expr) -> Expr {
    let span = number.span;
    compare(comparison, number, int(0, span), span)
}

/// Whether two cheap expressions are the same int, which spares a call to compare them properly.
fn same_int(a: &Expr, b: &Expr) -> Expr {
    let equal = compare(Comparison::Eq, a.clone(), b.clone(), a.span);
    and(and(is(Tags::INT, a), is(Tags::INT, b)), equal)
}

/// `value`, which must be of `tags`: an array, or [`NUMBER`](builtins::NUMBER).
fn expect(value: Expr, tags: Tags, fault: Fault, role: &str) -> Expr {
    let wanted = if tags == Tags::ARRAY { "an array" } else { "a number" };
    check(value, Rule::Tags(tags), &fault.says(role), wanted)
}

impl Lowerer<'_, '_> {
    fn vm(&mut self) -> &mut Vm {
        self.compilation.vm
    }

    /// Counts one more node, and says whether to lower it.
    fn may_go_on(&mut self, span: Span) -> bool {
        self.allowance = self.allowance.saturating_sub(1);
        if self.allowance == 0 && self.error.is_none() {
            let error = Diagnostic::error("there are too many `do` and `try` blocks around this");
            let help = "each one doubles the code inside it; move the inner ones to a function";
            self.error = Some(error.at(span).help(help));
        }
        self.error.is_none()
    }

    /// Counts what a copy of some source costs besides its nodes: long names, strings and numbers.
    fn count_text(&mut self, span: Span) {
        self.allowance = self.allowance.saturating_sub((span.end - span.start) as usize / 16);
    }

    /// A constant, whose making may have run out of memory.
    fn made(&mut self, value: Result<Value>, span: Span) -> Expr {
        let note = |error: Error| {
            self.error.get_or_insert_with(|| Diagnostic::from(&error).at(span));
            Value::NIL
        };
        constant(value.unwrap_or_else(note), span)
    }

    fn builtin(
        &mut self,
        builtin: &'static Builtin,
        inputs: impl Into<Vec<Expr>>,
        span: Span,
    ) -> Expr {
        Node::call(constant(self.vm().builtin(builtin), span), inputs.into()).at(span)
    }

    /// A constant for a built-in to make an error of.
    fn failure(&mut self, fault: Fault, message: String, help: Option<&str>, span: Span) -> Expr {
        let failure = Failure { fault, message, help: help.map(str::to_owned) };
        constant(Foreign::new(&mut self.vm().heap, failure).into(), span)
    }

    fn fail(&mut self, fault: Fault, message: String, help: Option<&str>, span: Span) -> Expr {
        let failure = self.failure(fault, message, help, span);
        self.builtin(&builtins::FAIL, [failure], span)
    }

    /// `code`, whose errors say if `direction` is backwards. The same instruction means the same in
    /// both directions, so the hooks cannot tell.
    fn running(&mut self, direction: Direction, code: Expr) -> Expr {
        let reword = (direction == Direction::Backwards).then(|| self.vm().builtin(&SAY_BACKWARDS));
        let span = code.span;
        Node::Reword { body: code.into(), reword }.at(span)
    }

    /// A cheap expression for what `value` is now, whatever is assigned later.
    fn snapshot(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        self.variables.hold(value, false, steps)
    }

    /// The same, for as long as no variable is assigned.
    fn hold(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        self.variables.hold(value, true, steps)
    }

    /// A block of the steps that `lower` adds.
    fn steps(&mut self, span: Span, lower: impl FnOnce(&mut Self, &mut Vec<Expr>)) -> Expr {
        let mut steps = Vec::new();
        lower(self, &mut steps);
        Node::Block(steps).at(span)
    }
}
