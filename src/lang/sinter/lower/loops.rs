//! `for` loops, and the `for` clauses of comprehensions.

use sinter_runtime::bytecode::Operation;

use super::Lowerer;
use crate::frontend::lowering::{after, apply, int};
use crate::lang::sinter::ast::{self, Argument, ExprKind};
use crate::source::Span;
use crate::tree::{Expr, Node};

/// What a loop walks. Its parts are evaluated already.
pub(super) enum Source {
    /// A range with a step of one, which is never made.
    Count {
        from: Expr,
        to: Expr,
        inclusive: bool,
    },
    /// `enumerate` or `zip`, whose array of tuples is never made. The columns are copies, so the loop
    /// sees what it would have seen in that array.
    Rows {
        count: Expr,
        columns: Vec<Expr>,
        numbered: bool,
    },
    Other(Expr),
}

impl Source {
    /// A collection of the same length.
    pub(super) fn collection(&self) -> Expr {
        match self {
            Source::Count { from, to, inclusive } => apply(
                Operation::NewRange { inclusive: *inclusive },
                [from.clone(), to.clone()],
                to.span,
            ),
            Source::Rows { count, .. } => {
                let bounds = [int(0, count.span), count.clone()];
                apply(Operation::NewRange { inclusive: false }, bounds, count.span)
            }
            Source::Other(iterable) => iterable.clone(),
        }
    }
}

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn each(
        &mut self,
        each: &'a ast::Each<'a>,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let mut steps = Vec::new();
        let source = self.source(each.source, &mut steps);
        let walk = self.walk(each, source, span, body);
        Node::Block(vec![after(steps, walk)]).at(span)
    }

    /// Adds the evaluation of `source` to `steps`.
    pub(super) fn source(&mut self, source: &'a ast::Expr<'a>, steps: &mut Vec<Expr>) -> Source {
        let source = self.watched(source).unwrap_or(source);
        let positional = |argument: &'a Argument<'a>| {
            if let Argument::Positional(it) = *argument { Some(it) } else { None }
        };
        let (name, parts) = match source.bare().kind {
            ExprKind::Range { start, end, inclusive } => {
                (if inclusive { "..=" } else { "range" }, vec![start, end])
            }
            ExprKind::Call { callee, arguments } => {
                let name = self.library_entry(callee).map(|entry| entry.name());
                name.zip(arguments.iter().map(positional).collect()).unwrap_or_default()
            }
            _ => Default::default(),
        };
        let mut hold =
            |lowerer: &mut Self, value: Expr| lowerer.variables.hold(value, false, steps);
        let mut held = |lowerer: &mut Self, parts: &[&'a ast::Expr<'a>]| {
            Vec::from_iter(lowerer.exprs(parts).into_iter().map(|part| hold(lowerer, part)))
        };
        match (name, parts.len()) {
            ("range", 1 | 2) | ("..=", _) => {
                let mut bounds = held(self, &parts);
                let to = bounds.remove(parts.len() - 1);
                let from = bounds.pop().unwrap_or(int(0, source.span));
                Source::Count { from, to, inclusive: name == "..=" }
            }
            ("enumerate", 1) | ("zip", 2..) => {
                let (collections, numbered) = (held(self, &parts), name == "enumerate");
                let count = self.call_library("_rows", collections.clone(), source.span);
                let count = hold(self, count);
                let column = |collection| {
                    let column =
                        self.call_library("_column", [collection, count.clone()], source.span);
                    hold(self, column)
                };
                Source::Rows {
                    columns: collections.into_iter().map(column).collect(),
                    count,
                    numbered,
                }
            }
            _ => Source::Other(held(self, &[source]).remove(0)),
        }
    }

    pub(super) fn walk(
        &mut self,
        each: &'a ast::Each<'a>,
        source: Source,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        if self.watched(each.source).is_none() {
            return self.walk_unwatched(each, source, span, body);
        }
        self.with_progress(source.collection(), span, |lowerer, count| {
            let body = |lowerer: &mut Self| Node::Sequence(vec![count, body(lowerer)]).at(span);
            lowerer.walk_unwatched(each, source, span, body)
        })
    }

    fn walk_unwatched(
        &mut self,
        each: &'a ast::Each<'a>,
        source: Source,
        span: Span,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let names = Span { end: each.source.span.end, ..each.variables[0].span };
        if let ([only], Source::Other(iterable)) = (each.variables, &source) {
            self.loop_sources.extend(only.binding.get().map(|id| (id, iterable.span)));
        }
        let mut steps = Vec::new();
        let var = match (each.variables, &source) {
            ([only], Source::Count { .. } | Source::Other(_)) => self.var(only),
            _ => {
                let var = self.variables.add("_");
                let parts = self.parts_of_item(
                    Node::Get(var).at(names),
                    &source,
                    each.variables.len(),
                    &mut steps,
                );
                let declare = |(name, part): (&&'a ast::Name<'a>, Expr)| {
                    Node::Declare(self.var(name), part.into()).at(name.span)
                };
                steps.extend(each.variables.iter().zip(parts).map(declare));
                var
            }
        };
        steps.push(body(self));
        let body = Node::Sequence(steps).at(span).into();
        let (from, to, inclusive) = match source {
            Source::Other(iterable) => {
                return Node::Each { var, iterable: iterable.into(), body }.at(span);
            }
            Source::Count { from, to, inclusive } => (from, to, inclusive),
            Source::Rows { count, .. } => (int(0, span), count, false),
        };
        Node::Count { var, from: from.into(), to: to.into(), inclusive, body }.at(span)
    }

    /// The values for `wanted` loop variables, where `current` is the item or the number of the row.
    fn parts_of_item(
        &mut self,
        current: Expr,
        source: &Source,
        wanted: usize,
        steps: &mut Vec<Expr>,
    ) -> Vec<Expr> {
        let span = current.span;
        let mut item = current.clone();
        if let Source::Rows { columns, numbered, .. } = source {
            let cells = columns
                .iter()
                .map(|column| apply(Operation::Index, [column.clone(), current.clone()], span));
            let row = Vec::from_iter(numbered.then(|| current.clone()).into_iter().chain(cells));
            if row.len() == wanted {
                return row;
            }
            item = apply(Operation::NewTuple, row, span);
        }
        if wanted == 1 { vec![item] } else { self.items_of(item, wanted, steps) }
    }
}
