//! `for` and the quantifiers.
//!
//! Each is a counted loop over the items that a list has at its start, or over a copy of a map's
//! keys, so its body may change the collection.

use sinter_runtime::Tags;
use sinter_runtime::bytecode::Operation;

use super::operators::only_bool;
use super::{Lowerer, undefined};
use crate::frontend::lowering::{after, apply, call_library, choose, flag, int, is, nil};
use crate::lang::sentinel::ast::{self, Each, ExprKind, Quantifier};
use crate::lang::sentinel::builtins::operators;
use crate::source::Span;
use crate::tree::{Expr, Node};

/// Where a loop over a collection stands.
struct Position {
    /// An index of the list or a key of the map.
    key: Expr,
    value: Expr,
}

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn for_loop(
        &mut self,
        each: &'a Each<'a>,
        body: ast::Statements<'a>,
        span: Span,
    ) -> Expr {
        let body = self.statements(body, span);
        // `range` need not make its list.
        if let (ExprKind::Call { callee, arguments }, None) = (each.source.kind, each.second)
            && self.builtin_name(callee) == Some("range")
        {
            let mut bounds: Vec<_> = arguments.iter().map(|bound| self.expr(bound)).collect();
            let var = self.variables.add("_");
            let body = self.iteration(each, [Node::Get(var).at(span)], body).into();
            if bounds.len() == 1 {
                bounds.insert(0, int(0, span));
            }
            return match <[Expr; 2]>::try_from(bounds) {
                Ok([from, to]) => {
                    Node::Count { var, from: from.into(), to: to.into(), inclusive: false, body }
                }
                Err(bounds) => {
                    let iterable =
                        self.call(&operators::LAZY_RANGE, bounds, each.source.span).into();
                    Node::Each { var, iterable, body }
                }
            }
            .at(span);
        }
        let mut steps = Vec::new();
        let source = self.source(each, &mut steps);
        after(steps, self.walk(each, &source, |_, _| body))
    }

    pub(super) fn quantify(
        &mut self,
        quantifier: Quantifier,
        each: &'a Each<'a>,
        body: &'a ast::Expr<'a>,
        span: Span,
    ) -> Expr {
        let (mut outer, mut steps) = (Vec::new(), Vec::new());
        let source = self.source(each, &mut outer);
        let is_list = is(Tags::ARRAY, &source);
        let list = apply(Operation::NewArray, [], span);
        let start = match quantifier {
            Quantifier::All | Quantifier::Any => flag(quantifier == Quantifier::All, span),
            Quantifier::Filter => choose(is_list.clone(), list, apply(Operation::NewMap, [], span)),
            Quantifier::Map => list,
        };
        let var = self.variables.temporary(start, &mut steps);
        let result = Node::Get(var).at(span);
        let set = |value: Expr| Node::Assign(var, value.into()).at(span);
        let end_with = |value| Node::Sequence(vec![set(value), Node::Break.at(span)]).at(span);
        let unless_bool = |held: &Expr, step| choose(is(Tags::BOOL, held), nil(span), step);
        let body = self.expr(body);
        steps.push(self.walk(each, &source, |lowerer, Position { key, value }| {
            lowerer.test(body, |lowerer, held| match quantifier {
                Quantifier::All => choose(held.clone(), nil(span), end_with(only_bool(held))),
                Quantifier::Any => {
                    let otherwise = unless_bool(&held, set(undefined(span)));
                    choose(held, end_with(flag(true, span)), otherwise)
                }
                Quantifier::Filter => {
                    let append = call_library(
                        lowerer.compilation.vm,
                        "push",
                        [result.clone(), value.clone()],
                        span,
                    );
                    let insert = apply(Operation::SetIndex, [result.clone(), key, value], span);
                    let otherwise = unless_bool(&held, end_with(undefined(span)));
                    choose(held, choose(is_list, append, insert), otherwise)
                }
                Quantifier::Map => {
                    call_library(lowerer.compilation.vm, "push", [result.clone(), held], span)
                }
            })
        }));
        after(outer, choose(is(Tags::ATOM, &source), undefined(span), after(steps, result)))
    }

    fn source(&mut self, each: &'a Each<'a>, steps: &mut Vec<Expr>) -> Expr {
        let source = self.expr(each.source);
        self.variables.hold(source, false, steps)
    }

    fn walk(
        &mut self,
        each: &'a Each<'a>,
        source: &Expr,
        body: impl FnOnce(&mut Self, Position) -> Expr,
    ) -> Expr {
        let (span, mut steps) = (each.source.span, Vec::new());
        let items = self.call(&operators::KEYS_TO_VISIT, [source.clone()], span);
        let items = choose(is(Tags::ARRAY, source), source.clone(), items);
        let items = self.variables.hold(items, false, &mut steps);
        let to = call_library(self.compilation.vm, "len", [items.clone()], span).into();

        let var = self.variables.add("_");
        let item = apply(Operation::Index, [items, Node::Get(var).at(span)], span);
        let key = choose(is(Tags::ARRAY, source), Node::Get(var).at(span), item.clone());
        let value = apply(Operation::Index, [source.clone(), key.clone()], span);
        let body = body(self, Position { key: key.clone(), value: value.clone() });
        let body = match each.second {
            Some(_) => self.iteration(each, [key, value], body),
            None => self.iteration(each, [item], body),
        };
        let from = int(0, span).into();
        after(steps, Node::Count { var, from, to, inclusive: false, body: body.into() }.at(span))
    }

    /// Gives the loop's variables their `values`, and then runs `body`.
    fn iteration(
        &mut self,
        each: &Each,
        values: impl IntoIterator<Item = Expr>,
        body: Expr,
    ) -> Expr {
        let mut steps = self.declarations(each.first.span);
        for (name, value) in [each.first].into_iter().chain(each.second).zip(values) {
            steps.push(Node::Declare(self.bound(name), value.into()).at(name.span));
        }
        steps.push(body);
        Node::Sequence(steps).at(each.source.span)
    }
}
