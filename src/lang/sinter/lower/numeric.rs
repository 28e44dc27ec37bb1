//! The two forms of the numeric library that are more than calls: `m[i, j]` and `for x in progress(xs)`.

use sinter_runtime::Tags;
use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};

use super::Lowerer;
use crate::frontend::lowering::{after, apply, assign, get, int, when};
use crate::lang::sinter::ast::{self, Argument, ExprKind};
use crate::source::Span;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    /// The object and its index, or its two indices if a pair is written out.
    pub(super) fn index_parts(
        &mut self,
        object: &'a ast::Expr<'a>,
        index: &'a ast::Expr<'a>,
    ) -> Vec<Expr> {
        match index.bare().kind {
            ExprKind::Tuple(&[row, column]) => self.exprs(&[object, row, column]),
            _ => self.exprs(&[object, index]),
        }
    }

    /// Reads the place that [`Self::index_parts`] gave, or stores `value` there. Two indices become a tuple
    /// only if the object is not a matrix.
    pub(super) fn index(&mut self, mut parts: Vec<Expr>, value: Option<Expr>, span: Span) -> Expr {
        let (by_key, by_pair) = match value {
            Some(_) => (Operation::SetIndex, Operation::SetIndex2),
            None => (Operation::Index, Operation::Index2),
        };
        let is_pair = parts.len() == 3;
        parts.extend(value);
        if !is_pair {
            return apply(by_key, parts, span);
        }
        let is_plain = |part: &Expr| matches!(part.node, Node::Get(_) | Node::Constant(_));
        let (is_safe, mut steps) = (parts.iter().all(is_plain), Vec::new());
        let parts: Vec<_> =
            parts.into_iter().map(|part| self.variables.hold(part, is_safe, &mut steps)).collect();
        let is_matrix = apply(Operation::Is(Tags::MATRIX), &parts[..1], span);
        let with_key =
            [&parts[..1], &[apply(Operation::NewTuple, &parts[1..3], span)], &parts[3..]].concat();
        let [of_matrix, of_other] = [apply(by_pair, parts, span), apply(by_key, with_key, span)];
        after(steps, Node::If(is_matrix.into(), of_matrix.into(), of_other.into()).at(span))
    }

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
