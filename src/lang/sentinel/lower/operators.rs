//! Chains of operators, and logic with three values.
//!
//! Whatever is not a bool counts as `undefined` in logic, and the hooks make it false as a condition.
//! So where only the truth of an expression matters, `and` and `or` are the tree's own.

use sinter_runtime::Tags;
use sinter_runtime::bytecode::{Comparison, Operation};

use super::{Lowerer, undefined};
use crate::frontend::lowering::{after, apply, choose, flag, is};
use crate::frontend::shallow::{Chain, balanced};
use crate::lang::sentinel::ast::{self, ExprKind, Link, Operator};
use crate::lang::sentinel::builtins::operators;
use crate::source::Span;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    /// An expression that is true just when `expr` is.
    pub(super) fn condition(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let ExprKind::Chain(first, links) = expr.kind else { return self.expr(expr) };
        let all_are = |operator| links.iter().all(|link| link.operator == operator);
        let join = match links[0].operator {
            Operator::And => Node::And,
            Operator::Or if all_are(Operator::Or) => Node::Or,
            _ => return self.expr(expr),
        };
        let operands = [first].into_iter().chain(links.iter().filter_map(|link| link.operand));
        balanced(operands.map(|operand| self.condition(operand)).collect(), join, expr.span)
    }

    pub(super) fn chain(&mut self, first: &'a ast::Expr<'a>, links: &'a [Link<'a>]) -> Expr {
        let (mut chain, mut left) = (Chain::default(), self.expr(first));
        for link in links {
            left = chain.left_operand(left, &mut self.variables);
            left = self.link(left, link);
            if link.is_negated {
                left = self.negate(left);
            }
        }
        chain.finish(left)
    }

    fn link(&mut self, left: Expr, link: &Link<'a>) -> Expr {
        let span = link.span;
        let Some(operand) = link.operand else {
            return match link.operator {
                Operator::Empty => self.call(&operators::IS_EMPTY, [left], span),
                _ => Node::Not(apply(Operation::Is(Tags::ATOM), [left], span).into()).at(span),
            };
        };
        let right = self.expr(operand);
        match link.operator {
            Operator::Arithmetic(op) => apply(Operation::Binary(op), [left, right], span),
            Operator::Compare(comparison) => {
                apply(Operation::Compare(comparison), [self.settle(left), self.settle(right)], span)
            }
            Operator::Contains | Operator::In => {
                let operands = [self.settle(left), self.settle(right)];
                let is_in = link.operator == Operator::In;
                self.call(if is_in { &operators::IN } else { &operators::CONTAINS }, operands, span)
            }
            Operator::Matches => self.call(&operators::MATCHES, [left, right], span),
            Operator::Else => self.test(left, |_, left| choose(is(Tags::ATOM, &left), right, left)),
            Operator::And => self.test(left, |lowerer, left| {
                let otherwise = only_bool(left.clone());
                choose(left, lowerer.test(right, |_, right| only_bool(right)), otherwise)
            }),
            _ => self.either(left, right, link.operator == Operator::Xor, span),
        }
    }

    /// `or`, or `xor`.
    fn either(&mut self, left: Expr, right: Expr, is_exclusive: bool, span: Span) -> Expr {
        let mut steps = Vec::new();
        let left = self.variables.hold(left, false, &mut steps);
        let rest = self.test(right, |_, right| {
            let are_bools = Node::And(is(Tags::BOOL, &left).into(), is(Tags::BOOL, &right).into());
            let differ =
                apply(Operation::Compare(Comparison::Ne), [left.clone(), right.clone()], span);
            match is_exclusive {
                true => choose(are_bools.at(span), differ, undefined(span)),
                false => {
                    let neither = choose(are_bools.at(span), flag(false, span), undefined(span));
                    choose(right, flag(true, span), neither)
                }
            }
        });
        after(steps, if is_exclusive { rest } else { choose(left, flag(true, span), rest) })
    }

    pub(super) fn negate(&mut self, value: Expr) -> Expr {
        self.test(value, |_, value| {
            let span = value.span;
            choose(is(Tags::BOOL, &value), Node::Not(value.into()).at(span), undefined(span))
        })
    }
}

/// `held` if it is a bool, and otherwise `undefined`.
pub(super) fn only_bool(held: Expr) -> Expr {
    let otherwise = undefined(held.span);
    choose(is(Tags::BOOL, &held), held, otherwise)
}
