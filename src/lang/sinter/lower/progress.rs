//! `for x in progress(xs)`, which is more than a call.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};

use super::Lowerer;
use crate::frontend::lowering::{after, apply, assign, get, int, when};
use crate::lang::sinter::ast::{self, Argument, ExprKind};
use crate::source::Span;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    /// The `xs` of `progress(xs)`.
    pub(super) fn watched(&self, source: &'a ast::Expr<'a>) -> Option<&'a ast::Expr<'a>> {
        match source.bare().kind {
            ExprKind::Call { callee, arguments: &[Argument::Positional(items)] } => {
                (self.library_entry(callee)?.name() == "progress").then_some(items)
            }
            _ => None,
        }
    }

    /// A loop that keeps a progress bar up to date. `items` is as long as the loop, and `walk` makes the
    /// loop when it is given what to do at the start of each turn.
    pub(super) fn with_progress(
        &mut self,
        items: Expr,
        span: Span,
        walk: impl FnOnce(&mut Self, Expr) -> Expr,
    ) -> Expr {
        let (get, int) = (|var| get(var, span), |value| int(value, span));
        let mut steps = Vec::new();
        let task = self.call_library("_progress_start", [items], span);
        let [task, done, due] =
            [task, int(0), int(0)].map(|value| self.variables.temporary(value, &mut steps));

        let step = self.call_library("_progress_step", [get(task), get(done)], span);
        let is_due = apply(Operation::Compare(Comparison::Ge), [get(done), get(due)], span);
        let one_more = apply(Operation::Binary(BinaryOp::WrappingAdd), [get(done), int(1)], span);
        let count = Node::Sequence(vec![
            when(is_due, assign(due, step, span)),
            assign(done, one_more, span),
        ]);
        self.progress_tasks.push(task);
        steps.push(walk(self, count.at(span)));
        self.progress_tasks.pop();
        after(steps, self.call_library("_progress_end", [get(task)], span))
    }

    /// `statement`, which returns, after taking away the bars of the loops that it leaves.
    pub(super) fn leaving_progress(&mut self, statement: Expr) -> Expr {
        let span = statement.span;
        let Some(&outermost) = self.progress_tasks.first() else { return statement };
        let end = self.call_library("_progress_end", [Node::Get(outermost).at(span)], span);
        Node::Sequence(vec![end, statement]).at(span)
    }
}
