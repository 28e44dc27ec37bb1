//! Array and map literals, repetitions and comprehensions.

use sinter_runtime::bytecode::Operation;

use super::Lowerer;
use crate::frontend::lowering::{after, apply, int, nil};
use crate::lang::sinter::ast::{self, Clause};
use crate::source::Span;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn array(&mut self, items: &'a [&'a ast::Expr<'a>], span: Span) -> Expr {
        let items = self.exprs(items);
        self.variables.array(self.compilation.vm, &mut self.constants, items, span)
    }

    pub(super) fn repeat(
        &mut self,
        item: &'a ast::Expr<'a>,
        count: &'a ast::Expr<'a>,
        span: Span,
    ) -> Expr {
        let (count, item) = (self.expr(count), self.expr(item));
        if matches!(item.node, Node::Constant(_) | Node::Get(_)) {
            return self.call_library("_repeat", [count, item], span);
        }
        let mut steps = Vec::new();
        let count = self.variables.hold(count, true, &mut steps);
        let array = self.call_library("_reserve", [count.clone()], span);
        let array = self.variables.hold(array, false, &mut steps);
        let body = self.call_library("push", [array.clone(), item], span).into();
        let from = int(0, span).into();
        steps.push(
            Node::Count {
                var: self.variables.add("_"),
                from,
                to: count.into(),
                inclusive: false,
                body,
            }
            .at(span),
        );
        after(steps, array)
    }

    pub(super) fn comprehension(
        &mut self,
        key: Option<&'a ast::Expr<'a>>,
        item: &'a ast::Expr<'a>,
        clauses: &'a [Clause<'a>],
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        if let ([Clause::For(each)], None) = (clauses, key) {
            // With no condition, the length is known beforehand.
            let source = self.source(each.source, &mut steps);
            let array = self.call_library("_room_for", [source.collection()], span);
            let array = self.variables.hold(array, false, &mut steps);
            steps.push(
                self.walk(each, source, span, |lowerer| lowerer.clauses(&array, (None, item), &[])),
            );
            return after(steps, array);
        }
        let empty =
            apply(if key.is_some() { Operation::NewMap } else { Operation::NewArray }, [], span);
        let result = self.variables.hold(empty, false, &mut steps);
        steps.push(self.clauses(&result, (key, item), clauses));
        after(steps, result)
    }

    /// `entry` is the key, if `result` is a map, and the item.
    fn clauses(
        &mut self,
        result: &Expr,
        entry: (Option<&'a ast::Expr<'a>>, &'a ast::Expr<'a>),
        clauses: &'a [Clause<'a>],
    ) -> Expr {
        let span = result.span;
        match (clauses, entry) {
            ([], (Some(key), item)) => apply(
                Operation::SetIndex,
                [result.clone(), self.expr(key), self.expr(item)],
                key.span,
            ),
            ([], (None, item)) => {
                let item = self.expr(item);
                self.call_library("push", [result.clone(), item], span)
            }
            ([Clause::For(each), later @ ..], _) => {
                self.each(each, span, |lowerer| lowerer.clauses(result, entry, later))
            }
            ([Clause::If(condition), later @ ..], _) => Node::If(
                self.expr(condition).into(),
                self.clauses(result, entry, later).into(),
                nil(span).into(),
            )
            .at(span),
        }
    }

    pub(super) fn map(
        &mut self,
        entries: &'a [(&'a ast::Expr<'a>, &'a ast::Expr<'a>)],
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let map = self.variables.hold(apply(Operation::NewMap, [], span), false, &mut steps);
        steps.extend(entries.iter().map(|(key, value)| {
            apply(Operation::SetIndex, [map.clone(), self.expr(key), self.expr(value)], key.span)
        }));
        after(steps, map)
    }
}
