//! `for` and `try`, which both go through the items of an array, or of a range that is never made.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};
use sinter_runtime::{Tags, Value};

use super::control::may_turn;
use super::scope::{Loan, Place};
use super::{Lowerer, compare_to_zero, expect, same_int};
use crate::frontend::lowering::{
    after, and, apply, assign, binary, compare, flag, get, int, not, or, when,
};
use crate::lang::railway::ast::Direction::{self, Backwards, Forwards};
use crate::lang::railway::ast::{self, ExprKind, Iteration, Statement};
use crate::lang::railway::builtins;
use crate::lang::railway::fault::Fault;
use crate::lang::railway::invert::invert;
use crate::source::Span;
use crate::tree::{Expr, Node, Var};

/// A place among some items, which can move either way. All its expressions are cheap.
struct Cursor {
    /// An index, or the item itself of a range.
    position: Var,
    step: Expr,
    items: Items,
    span: Span,
}

enum Items {
    /// Its length is read afresh each time, for the loop may push to it.
    Array(Expr),
    Range {
        start: Expr,
        stop: Expr,
        is_rising: Expr,
    },
}

impl Cursor {
    fn item(&self) -> Expr {
        let position = get(self.position, self.span);
        match &self.items {
            Items::Array(array) => apply(Operation::Index, [array.clone(), position], self.span),
            Items::Range { .. } => position,
        }
    }

    fn advance(&self, direction: Direction) -> Expr {
        let (op, span) =
            (if direction == Forwards { BinaryOp::Add } else { BinaryOp::Sub }, self.span);
        assign(self.position, binary(op, get(self.position, span), self.step.clone(), span), span)
    }
}

impl Lowerer<'_, '_> {
    /// A cursor at the first item, or at the last.
    fn cursor(&mut self, items: &ast::Expr, direction: Direction, steps: &mut Vec<Expr>) -> Cursor {
        let span = items.span;
        let (first, beyond_last, step, items) = if let ExprKind::Range(parts) = &items.kind {
            let [start, stop, step] =
                self.range_parts(parts).map(|part| self.snapshot(part, steps));
            let is_rising = self.is_rising(&parts[2], &step, steps);
            let distance = binary(BinaryOp::Sub, start.clone(), stop.clone(), span);
            let overshoot = binary(BinaryOp::Mod, distance, step.clone(), span);
            let beyond_last = binary(BinaryOp::Add, stop.clone(), overshoot, span);
            (start.clone(), beyond_last, step, Items::Range { start, stop, is_rising })
        } else {
            let array =
                expect(self.value(items), Tags::ARRAY, Fault::TypeError, "what follows `in`");
            let array = self.snapshot(array, steps);
            let length = self.builtin(&builtins::LENGTH, [array.clone()], span);
            (int(0, span), length, int(1, span), Items::Array(array))
        };
        let position = match direction {
            Forwards => first,
            Backwards => binary(BinaryOp::Sub, beyond_last, step.clone(), span),
        };
        Cursor { position: self.variables.temporary(position, steps), step, items, span }
    }

    fn is_rising(&mut self, written: &ast::Expr, step: &Expr, steps: &mut Vec<Expr>) -> Expr {
        if let ExprKind::Number(step) = &written.kind
            && !step.is_zero()
        {
            return flag(*step > 0.into(), written.span);
        }
        let failure =
            self.fail(Fault::ValueError, builtins::ZERO_STEP.to_owned(), None, written.span);
        steps.push(when(compare_to_zero(Comparison::Eq, step.clone()), failure));
        self.snapshot(compare_to_zero(Comparison::Gt, step.clone()), steps)
    }

    fn has_item(&mut self, cursor: &Cursor, direction: Direction) -> Expr {
        use Comparison::*;
        let span = cursor.span;
        let lies = |comparison, bound: &Expr| {
            compare(comparison, get(cursor.position, span), bound.clone(), span)
        };
        match &cursor.items {
            Items::Array(array) => {
                let is_below = lies(Lt, &self.builtin(&builtins::LENGTH, [array.clone()], span));
                if direction == Forwards {
                    is_below
                } else {
                    and(lies(Ge, &int(0, span)), is_below)
                }
            }
            Items::Range { start, stop, is_rising } => {
                let (rising, falling) = match direction {
                    Forwards => (lies(Lt, stop), lies(Gt, stop)),
                    Backwards => (lies(Ge, start), lies(Le, start)),
                };
                match is_rising.node {
                    Node::Constant(known) if known == Value::bool(true) => rising,
                    Node::Constant(_) => falling,
                    _ => or(and(is_rising.clone(), rising), and(not(is_rising.clone()), falling)),
                }
            }
        }
    }

    fn copy_of_item(&mut self, cursor: &Cursor) -> Expr {
        match cursor.items {
            Items::Array(_) => self.copy(cursor.item()),
            Items::Range { .. } => cursor.item(),
        }
    }

    /// Fails if whether `value` equals the cursor's item is not as `wanted`. The message can show both.
    fn match_item(&mut self, value: &Expr, cursor: &Cursor, wanted: bool, failure: Expr) -> Expr {
        let (mut steps, span) = (Vec::new(), failure.span);
        let item = self.hold(cursor.item(), &mut steps);
        let equal = self.builtin(&builtins::EQUAL, [value.clone(), item.clone()], span);
        let equal = or(same_int(value, &item), equal);
        let fail = self.builtin(&builtins::FAIL, [failure, value.clone(), item], span);
        after(steps, when(if wanted { not(equal) } else { equal }, fail))
    }

    pub(super) fn for_loop(&mut self, iteration: &Iteration, steps: &mut Vec<Expr>) {
        let direction = self.direction;
        let cursor = self.cursor(&iteration.items, direction, steps);
        steps.push(self.sweep(iteration, &iteration.body, &cursor, direction));
        if may_turn(&iteration.body) {
            steps.push(self.only_if(self.turned(cursor.span), |it, steps| {
                steps.push(cursor.advance(Backwards));
                steps.push(it.sweep(iteration, &invert(&iteration.body), &cursor, Backwards));
            }));
        }
    }

    /// Runs `body` for each item from the cursor on.
    fn sweep(
        &mut self,
        iteration: &Iteration,
        body: &[Statement],
        cursor: &Cursor,
        direction: Direction,
    ) -> Expr {
        let (name, span) = (&iteration.name, iteration.name.span);
        // A mono variable of the same name is overwritten, and is gone afterwards.
        let has_namesake = |it: &Self| name.is_mono() && it.owns(&name.text, span).is_some();
        let evict = |it: &mut Self| has_namesake(it).then(|| it.release(name));
        let each = |it: &mut Self, steps: &mut Vec<Expr>| {
            let var = it.variables.add(name.text.clone());
            steps.push(Node::Declare(var, it.copy_of_item(cursor).into()).at(span));
            steps.extend(it.clash(name).into_iter().chain(evict(it)));
            let loan = Loan { place: Place::Variable(var), is_written: false };
            let hidden = it.scope.borrowed.insert(name.text.clone(), loan);
            it.block(body, steps);
            let loan = it.scope.borrowed.remove(&name.text);
            it.scope.borrowed.extend(hidden.map(|hidden| (name.text.clone(), hidden)));
            steps.extend(evict(it));

            if matches!(cursor.items, Items::Array(_)) || loan.is_some_and(|loan| loan.is_written) {
                let message = format!("`{name}` is {{}} after an iteration, but its item is {{}}");
                let help =
                    "the variable is a copy, which can be dropped only if the two still agree";
                let failure = it.failure(Fault::ValueError, message, Some(help), span);
                steps.push(it.match_item(&get(var, span), cursor, true, failure));
            }
            steps.extend(may_turn(body).then(|| when(it.turned(span), Node::Break.at(span))));
            steps.push(cursor.advance(direction));
        };
        let evicted = has_namesake(self).then_some(name);
        self.repeat(body, evicted, |it| it.has_item(cursor, direction), each)
    }

    /// Backwards, a `try` must not take just any value of its variable for the one that passed: that
    /// would lose information. So it undoes its body, searches again, and undoes that too.
    pub(super) fn attempt(&mut self, iteration: &Iteration, span: Span, steps: &mut Vec<Expr>) {
        let Iteration { name, body, .. } = iteration;
        if self.direction == Forwards {
            return self.search(iteration, None, span, steps);
        }
        self.undo(body, steps);
        let claimed = self.take(name, "dropped", steps);
        self.search(iteration, Some(&claimed), span, steps);
        self.undo(body, steps);
        self.take(name, "dropped", steps);
    }

    /// Runs the body with each item until one is not caught, which must be `claimed` if there is one.
    fn search(
        &mut self,
        iteration: &Iteration,
        claimed: Option<&Expr>,
        span: Span,
        steps: &mut Vec<Expr>,
    ) {
        let Iteration { name, items, body } = iteration;
        let cursor = self.cursor(items, Forwards, steps);
        let verify = |it: &mut Self, has_passed: bool| {
            let claimed = claimed?;
            let message = match has_passed {
                true => format!("`{name}` is {{}}, but this `try` stops at {{}}"),
                false => format!("`{name}` is {{}}, which this `try` catches"),
            };
            let help = "it must have the value that the `try` would give it";
            let failure = it.failure(Fault::TryReverseError, message, Some(help), span);
            Some(it.match_item(claimed, &cursor, has_passed, failure))
        };
        let each = |it: &mut Self, steps: &mut Vec<Expr>| {
            let message = format!("no value of `{name}` gets through this `try` uncaught");
            let failure = it.fail(Fault::ExhaustedTry, message, None, span);
            steps.push(when(not(it.has_item(&cursor, Forwards)), failure));
            let item = it.copy_of_item(&cursor);
            it.give(name, item, steps);
            it.confine(span, steps, |it, steps| {
                it.block(body, steps);
                steps.push(when(not(it.turned(span)), Node::Break.at(span)));
            });
            steps.extend(verify(it, false));
            it.take(name, "dropped", steps);
            steps.push(cursor.advance(Forwards));
        };
        steps.push(self.repeat(body, Some(name), |_| flag(true, span), each));
        steps.extend(verify(self, true));
    }
}
