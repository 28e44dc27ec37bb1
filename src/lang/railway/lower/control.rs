//! Blocks, branches and loops, and what they do when a `catch` turns time round.
//!
//! A `catch` sets a flag. Each block around it, from the innermost out, then runs the inverse of what
//! it had finished, until a `try` is reached. Code with no `catch` in it has none of this.
//!
//! ```text
//! A                      A
//! catch (c)              turned = c
//! B             =>       if not turned { reached = 1; B; turned = d }
//! catch (d)              if not turned { C }
//! C                      if turned { if reached >= 1 { undo B }; undo A }
//! ```

use sinter_runtime::bytecode::Comparison;

use super::Lowerer;
use crate::frontend::lowering::{and, assign, choose, compare, flag, get, int, not, when};
use crate::lang::railway::ast::{self, Block, Direction, Ident, Statement};
use crate::lang::railway::fault::Fault;
use crate::lang::railway::invert::invert;
use crate::source::Span;
use crate::tree::{Expr, Node};

pub(super) fn may_turn(statements: &[Statement]) -> bool {
    statements.iter().any(|statement| statement.may_turn)
}

impl Lowerer<'_, '_> {
    /// Whether a `catch` has turned time round.
    pub(super) fn turned(&self, span: Span) -> Expr {
        get(self.scope.turned.expect("something confines every `catch`"), span)
    }

    /// Lowers code beyond which no `catch` undoes anything.
    pub(super) fn confine(
        &mut self,
        span: Span,
        steps: &mut Vec<Expr>,
        lower: impl FnOnce(&mut Self, &mut Vec<Expr>),
    ) {
        let turned = self.variables.temporary(flag(false, span), steps);
        let outer = self.scope.turned.replace(turned);
        lower(self, steps);
        self.scope.turned = outer;
    }

    /// The statements of a function, each of which confines any `catch` that is in no `try`.
    pub(super) fn body(&mut self, statements: &[Statement], steps: &mut Vec<Expr>) {
        for statement in statements {
            let lower = |it: &mut Self, steps: &mut Vec<Expr>| steps.push(it.statement(statement));
            if statement.may_turn {
                self.confine(statement.span, steps, lower);
            } else {
                lower(self, steps);
            }
        }
    }

    fn plain_block(&mut self, statements: &[Statement], steps: &mut Vec<Expr>) {
        steps.extend(statements.iter().map(|statement| self.statement(statement)));
    }

    pub(super) fn undo(&mut self, statements: &[Statement], steps: &mut Vec<Expr>) {
        self.plain_block(&invert(statements), steps);
    }

    /// The steps that `lower` adds, if `condition` holds.
    pub(super) fn only_if(
        &mut self,
        condition: Expr,
        mut lower: impl FnMut(&mut Self, &mut Vec<Expr>),
    ) -> Expr {
        self.branch(condition, |it, holds, steps| {
            if holds {
                lower(it, steps);
            }
        })
    }

    pub(super) fn block(&mut self, statements: &[Statement], steps: &mut Vec<Expr>) {
        let turns: Vec<_> = (0..statements.len()).filter(|&i| statements[i].may_turn).collect();
        let Some(&first) = turns.first() else { return self.plain_block(statements, steps) };
        let span = statements[first].span;
        let reached = self.variables.temporary(int(0, span), steps);
        self.plain_block(&statements[..=first], steps);
        for (count, stretch) in (1..).zip(statements[first + 1..].split_inclusive(|it| it.may_turn))
        {
            steps.push(self.only_if(not(self.turned(span)), |it, steps| {
                steps.push(assign(reached, int(count, span), span));
                it.plain_block(stretch, steps);
            }));
        }
        // The statement that turned has undone itself.
        steps.push(self.only_if(self.turned(span), |it, steps| {
            for (before, &[start, end]) in turns.array_windows().enumerate().rev() {
                let was_run =
                    compare(Comparison::Gt, get(reached, span), int(before as i64, span), span);
                steps
                    .push(it.only_if(was_run, |it, steps| it.undo(&statements[start..end], steps)));
            }
            it.undo(&statements[..first], steps);
        }));
    }

    pub(super) fn catch(&mut self, condition: &ast::Expr, span: Span) -> Expr {
        let condition = self.condition(condition);
        self.only_if(condition, |it, steps| {
            it.forbid_monos("catch", span, steps);
            steps.extend(it.scope.turned.map(|turned| assign(turned, flag(true, span), span)));
        })
    }

    fn assert(&mut self, condition: &ast::Expr, wanted: bool, moment: &str, help: &str) -> Expr {
        self.count_text(condition.span);
        let holds = self.condition(condition);
        let message = format!("this is {} {moment}", !wanted);
        let failure = self.fail(Fault::FailedAssertion, message, Some(help), condition.span);
        when(if wanted { not(holds) } else { holds }, failure)
    }

    pub(super) fn conditional(
        &mut self,
        entry: &ast::Expr,
        [then, otherwise]: [&Block; 2],
        exit: Option<&ast::Expr>,
    ) -> Expr {
        let condition = self.condition(entry);
        self.branch(condition, |it, holds, steps| {
            let block = if holds { then } else { otherwise };
            it.block(block, steps);
            if entry.is_mono {
                return;
            }
            let moment = format!("on leaving an `if` whose condition was {holds}");
            let help = "the conditions after `if` and `fi` must agree on which branch is taken";
            let mut check = it.assert(exit.unwrap_or(entry), holds, &moment, help);
            if may_turn(block) {
                check =
                    choose(it.turned(entry.span), it.assert(entry, holds, &moment, help), check);
            }
            steps.push(check);
        })
    }

    /// A mono loop has no `exit`.
    pub(super) fn while_loop(
        &mut self,
        entry: &ast::Expr,
        body: &Block,
        exit: Option<&ast::Expr>,
        steps: &mut Vec<Expr>,
    ) {
        let help =
            "a loop's other condition must be false before it, and true after every iteration";
        let still_holds = |it: &mut Self, other| it.assert(other, true, "after an iteration", help);
        let span = entry.span;
        steps.extend(exit.map(|exit| self.assert(exit, false, "before the loop starts", help)));
        let iteration = |it: &mut Self, steps: &mut Vec<Expr>| {
            it.block(body, steps);
            steps.extend(may_turn(body).then(|| when(it.turned(span), Node::Break.at(span))));
            steps.extend(exit.map(|exit| still_holds(it, exit)));
        };
        steps.push(self.repeat(body, None, |it| it.condition(entry), iteration));

        if let Some(exit) = exit.filter(|_| may_turn(body)) {
            steps.push(self.only_if(self.turned(span), |it, steps| {
                steps.push(still_holds(it, entry));
                let iteration = |it: &mut Self, steps: &mut Vec<Expr>| {
                    it.undo(body, steps);
                    steps.push(still_holds(it, entry));
                };
                steps.push(it.repeat(body, None, |it| it.condition(exit), iteration));
            }));
        }
    }

    pub(super) fn do_undo(
        &mut self,
        setup: &Block,
        body: &Block,
        span: Span,
        steps: &mut Vec<Expr>,
    ) {
        let direction = self.direction;
        let rest = |it: &mut Self, steps: &mut Vec<Expr>| {
            if direction == Direction::Backwards {
                it.forbid_monos("yield", span, steps);
            }
            it.block(body, steps);
            if direction == Direction::Forwards {
                it.forbid_monos("undo", span, steps);
            }
            it.undo(setup, steps);
        };
        let whole = |it: &mut Self, steps: &mut Vec<Expr>| {
            it.block(setup, steps);
            if may_turn(setup) {
                steps.push(it.only_if(not(it.turned(span)), rest));
            } else {
                rest(it, steps);
            }
        };
        // What is around the block is running backwards already.
        if direction == Direction::Backwards && may_turn(setup) {
            self.confine(span, steps, whole);
        } else {
            whole(self, steps);
        }
    }

    pub(super) fn given(
        &mut self,
        monos: &[Ident],
        block: &Block,
        span: Span,
        steps: &mut Vec<Expr>,
    ) {
        let owned = monos.iter().filter(|name| !self.scope.borrowed.contains_key(&name.text));
        let conditions: Option<Vec<_>> = owned.map(|name| self.owns(&name.text, span)).collect();
        let Some(conditions) = conditions else { return };
        let all_exist = self.variables.temporary(flag(true, span), steps);
        steps.extend(
            conditions.into_iter().map(|it| assign(all_exist, and(get(all_exist, span), it), span)),
        );
        steps.push(self.only_if(get(all_exist, span), |it, steps| it.block(block, steps)));
    }
}
