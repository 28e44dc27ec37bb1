//! Chains of operators.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};

use super::Lowerer;
use crate::frontend::lowering::{after, apply};
use crate::frontend::shallow::{Chain, balanced};
use crate::lang::sinter::ast::{self, CompareOp, ExprKind, Operator};
use crate::source::Span;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn binary(
        &mut self,
        first: &'a ast::Expr<'a>,
        rest: &'a [(Operator<BinaryOp>, &'a ast::Expr<'a>)],
    ) -> Expr {
        let (mut chain, mut left) = (Chain::default(), self.expr(first));
        for &(operator, operand) in rest {
            left = chain.left_operand(left, &mut self.variables);
            left = apply(Operation::Binary(operator.op), [left, self.expr(operand)], operator.span);
        }
        chain.finish(left)
    }

    /// `a < b < c` is `a < b and b < c`, with `b` evaluated once.
    pub(super) fn comparisons(
        &mut self,
        first: &'a ast::Expr<'a>,
        rest: &'a [(Operator<CompareOp>, &'a ast::Expr<'a>)],
    ) -> Expr {
        let mut left = self.expr(first);
        let span = rest[0].0.span;
        if let [(operator, operand)] = *rest {
            return match operand.bare().kind {
                ExprKind::Range { start, end, inclusive }
                    if let CompareOp::In { negated } = operator.op =>
                {
                    negate_if(negated, self.in_range(left, start, end, inclusive, span))
                }
                _ => {
                    let right = self.expr(operand);
                    self.comparison(operator, left, right)
                }
            };
        }
        let is_safe = rest.iter().all(|(_, operand)| self.is_inert(operand));
        let mut tests = Vec::new();
        for &(operator, operand) in rest {
            let mut steps = Vec::new();
            if tests.is_empty() {
                left = self.variables.hold(left, is_safe, &mut steps);
            }
            let right = self.expr(operand);
            let right = self.variables.hold(right, is_safe, &mut steps);
            steps.push(self.comparison(operator, left, right.clone()));
            tests.push(Node::Sequence(steps).at(operator.span));
            left = right;
        }
        Node::Block(vec![balanced(tests, Node::And, span)]).at(span)
    }

    fn comparison(&mut self, operator: Operator<CompareOp>, left: Expr, right: Expr) -> Expr {
        match operator.op {
            CompareOp::Order(comparison) => {
                apply(Operation::Compare(comparison), [left, right], operator.span)
            }
            CompareOp::In { negated } => {
                negate_if(negated, self.contains(left, right, operator.span))
            }
        }
    }

    /// `x in [1, 2]` is two comparisons, and makes no array.
    fn contains(&mut self, x: Expr, collection: Expr, span: Span) -> Expr {
        match collection.node {
            Node::Apply(Operation::NewArray | Operation::NewTuple, items)
                if (1..=16).contains(&items.len())
                    && items.iter().all(|it| matches!(it.node, Node::Constant(_))) =>
            {
                let mut steps = Vec::new();
                let x = self.variables.hold(x, true, &mut steps);
                let equals =
                    |item| apply(Operation::Compare(Comparison::Eq), [x.clone(), item], span);
                after(steps, balanced(items.into_iter().map(equals).collect(), Node::Or, span))
            }
            _ => self.call_library("_contains", [x, collection], span),
        }
    }

    /// `x in start..end` is two comparisons of ints, and makes no range.
    fn in_range(
        &mut self,
        x: Expr,
        start: &'a ast::Expr<'a>,
        end: &'a ast::Expr<'a>,
        inclusive: bool,
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let is_safe = self.is_inert(start) && self.is_inert(end);
        let [x, start, end] = [x, self.expr(start), self.expr(end)]
            .map(|part| self.variables.hold(part, is_safe, &mut steps));
        let unproven = [&start, &end, &x]
            .into_iter()
            .filter(|part| !matches!(part.node, Node::Constant(value) if value.as_int().is_some()));
        steps.extend(unproven.map(|part| apply(Operation::RangeBound, [part.clone()], span)));
        let above = apply(Operation::Compare(Comparison::Le), [start, x.clone()], span);
        let below = apply(
            Operation::Compare(if inclusive { Comparison::Le } else { Comparison::Lt }),
            [x, end],
            span,
        );
        after(steps, Node::And(above.into(), below.into()).at(span))
    }
}

fn negate_if(negated: bool, test: Expr) -> Expr {
    let span = test.span;
    if negated { Node::Not(test.into()).at(span) } else { test }
}
