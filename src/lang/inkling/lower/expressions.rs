//! Expressions. A test is a number in Inkling, but stays a bool wherever it only decides a branch.

use std::rc::Rc;

use sinter_runtime::bytecode::{self, Operation};
use sinter_runtime::ops::{Intrinsic, exact_int};
use sinter_runtime::{Constraint, Contract, Rule, Tags, Value};

use super::Lowerer;
use super::conversions::Conversion;
use crate::frontend::lowering::{
    after, apply, binary, call_builtin, call_library, compare, constant, either, nil,
};
use crate::frontend::shallow::{Chain, balanced};
use crate::lang::inkling::ast::{self, BinaryOp, Comparison, ExprKind, Op, Operator, Prefix};
use crate::lang::inkling::builtins::{CHECKED_POWER, DIVISION_BY_ZERO, MathFunction, ROUND};
use crate::source::Span;
use crate::tree::{Expr, Node};

pub(super) fn number(number: f64, span: Span) -> Expr {
    constant(Value::float(number), span)
}

fn as_number(test: Expr) -> Expr {
    let span = test.span;
    either(test, number(1.0, span), number(0.0, span), span)
}

fn with_zero(comparison: Comparison, value: Expr) -> Expr {
    let span = value.span;
    compare(comparison, value, number(0.0, span), span)
}

/// Whether `expr` can only be 0 or 1, and [`Lowerer::test`] has a better way to find which.
fn is_test(expr: &ast::Expr) -> bool {
    match expr.kind {
        ExprKind::Prefix(op, _) => op == Prefix::Not,
        ExprKind::Chain(_, [(Operator { op: Op::Compare(_), .. }, _)]) => true,
        ExprKind::Chain(first, rest @ [(Operator { op: Op::And | Op::Or, .. }, _), ..]) => {
            is_test(first) && rest.iter().all(|(_, operand)| is_test(operand))
        }
        _ => false,
    }
}

impl<'a> Lowerer<'a, '_, '_> {
    /// Whether `expr` is not zero.
    pub(super) fn test(&mut self, expr: &ast::Expr<'a>) -> Expr {
        match expr.kind {
            ExprKind::Prefix(Prefix::Not, operand) => {
                Node::Not(self.test(operand).into()).at(expr.span)
            }
            ExprKind::Chain(left, &[(Operator { op: Op::Compare(comparison), span }, right)]) => {
                compare(comparison, self.expr(left), self.expr(right), span)
            }
            ExprKind::Chain(
                first,
                rest @ &[(Operator { op: op @ (Op::And | Op::Or), span }, _), ..],
            ) => {
                let operands = [first].into_iter().chain(rest.iter().map(|it| it.1));
                let tests = operands.map(|operand| self.test(operand)).collect();
                balanced(tests, if op == Op::And { Node::And } else { Node::Or }, span)
            }
            _ => with_zero(Comparison::Ne, self.expr(expr)),
        }
    }

    pub(super) fn expr(&mut self, expr: &ast::Expr<'a>) -> Expr {
        let value = match self.facts.constants.get(&expr.span) {
            Some(ty) => self.value(ty, expr.span),
            None if is_test(expr) => as_number(self.test(expr)),
            None => self.computed(expr),
        };
        match self.facts.clipped.get(&expr.span) {
            Some(ty) => self.convert(Conversion::Clipping, value, ty, ""),
            None => value,
        }
    }

    fn computed(&mut self, expr: &ast::Expr<'a>) -> Expr {
        let span = expr.span;
        match expr.kind {
            ExprKind::Number(value) => number(value, span),
            ExprKind::Text(text) => self.constants.string(self.compilation.vm, text, span),
            ExprKind::Name(name) => Node::Get(self.local(name)).at(span),
            ExprKind::Array(items) => apply(Operation::NewArray, self.each(items), span),
            ExprKind::Structure(fields) => {
                let shape = self.shape(fields.iter().map(|(name, _)| name.text.into()).collect());
                let values: Vec<_> = fields.iter().map(|(_, value)| self.expr(value)).collect();
                apply(Operation::NewStruct(shape), values, span)
            }
            ExprKind::Prefix(Prefix::Minus, &ast::Expr { kind: ExprKind::Number(value), .. }) => {
                number(0.0 - value, span)
            }
            ExprKind::Prefix(Prefix::Minus, operand) => {
                apply(Operation::Unary(bytecode::UnaryOp::Neg), [self.expr(operand)], span)
            }
            ExprKind::Prefix(_, operand) => self.expr(operand),
            ExprKind::Chain(first, rest) => self.chain(first, rest),
            ExprKind::Call(callee, arguments) => {
                match (self.facts.math.get(&callee.span), &callee.kind) {
                    (Some(function), _) => self.math_call(function, callee.span, arguments, span),
                    (_, ExprKind::Name(name)) => {
                        Node::call(Node::Get(self.global(name.text)).at(span), self.each(arguments))
                            .at(span)
                    }
                    _ => unreachable!("only functions are called"),
                }
            }
            ExprKind::Index(array, index) => self.index(array, index, span),
            ExprKind::Field(object, name) => {
                apply(Operation::Field(name.text.into()), [self.expr(object)], name.span)
            }
        }
    }

    fn each(&mut self, exprs: &[&ast::Expr<'a>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn chain(&mut self, first: &ast::Expr<'a>, rest: &[(Operator, &ast::Expr<'a>)]) -> Expr {
        let (mut chain, mut left) = (Chain::default(), self.expr(first));
        for &(Operator { op, span }, operand) in rest {
            left = chain.left_operand(left, &mut self.variables);
            let right = self.expr(operand);
            left = match op {
                Op::Arithmetic(op) => self.arithmetic(op, left, right, span),
                Op::Compare(comparison) => as_number(compare(comparison, left, right, span)),
                Op::And | Op::Or => {
                    let mut steps = Vec::new();
                    let left = self.variables.hold(left, true, &mut steps);
                    let decides = if op == Op::And { Comparison::Eq } else { Comparison::Ne };
                    after(steps, either(with_zero(decides, left.clone()), left, right, span))
                }
            };
        }
        chain.finish(left)
    }

    fn arithmetic(&mut self, op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
        if op == BinaryOp::Pow
            && matches!(right.node, Node::Constant(it) if it == Value::float(2.0))
        {
            return binary(op, left, constant(Value::int(2), span), span);
        }
        let can_fail = matches!(op, BinaryOp::Div | BinaryOp::Mod | BinaryOp::Pow);
        if !can_fail || self.facts.safe.contains(&span) {
            return binary(op, left, right, span);
        }
        let mut steps = Vec::new();
        let [left, right] = [left, right].map(|it| self.variables.hold(it, true, &mut steps));
        let vm = &mut *self.compilation.vm;
        let (is_doubtful, careful) = if op == BinaryOp::Pow {
            let power = call_builtin(vm, &CHECKED_POWER, [left.clone(), right.clone()], span);
            (with_zero(Comparison::Le, left.clone()), power)
        } else {
            (
                with_zero(Comparison::Eq, right.clone()),
                call_builtin(vm, &DIVISION_BY_ZERO, [], span),
            )
        };
        steps.push(either(is_doubtful, careful, nil(span), span));
        after(steps, binary(op, left, right, span))
    }

    fn math_call(
        &mut self,
        function: &'static MathFunction,
        callee: Span,
        arguments: &[&ast::Expr<'a>],
        span: Span,
    ) -> Expr {
        let mut arguments = self.each(arguments);
        if let Some((low, high, words)) =
            function.domain.filter(|_| !self.facts.safe.contains(&callee))
        {
            let (low, high) = (Value::float(low), Value::float(high));
            let constraint = Some(Constraint::Between { low, high, inclusive: true });
            let contract = Contract {
                rule: Rule::Number { tags: Tags::FLOAT, constraint },
                place: format!("the argument of `{}`", function.builtin.name),
                written: words.into(),
            };
            arguments = vec![apply(Operation::Check(Rc::new(contract)), arguments, span)];
        }
        let result = call_builtin(self.compilation.vm, &function.builtin, arguments, span);
        match function.builtin.intrinsic {
            Some(Intrinsic::ToInt(_)) => call_library(self.compilation.vm, "float", [result], span),
            _ => result,
        }
    }

    /// An index that is not whole stays a float, which the hooks refuse.
    fn index(&mut self, array: &ast::Expr<'a>, index: &ast::Expr<'a>, span: Span) -> Expr {
        let (array, is_whole) = (self.expr(array), self.facts.safe.contains(&index.span));
        let (float, mut steps) = (self.expr(index), Vec::new());
        let position = match float.node {
            Node::Constant(it) if let Some(int) = it.as_float().and_then(exact_int) => {
                constant(Value::int(int), span)
            }
            _ if is_whole => call_builtin(self.compilation.vm, &ROUND, [float], span),
            _ => {
                let float = self.variables.hold(float, true, &mut steps);
                let int = call_builtin(self.compilation.vm, &ROUND, [float.clone()], span);
                let int = self.variables.hold(int, true, &mut steps);
                either(compare(Comparison::Eq, int.clone(), float.clone(), span), int, float, span)
            }
        };
        apply(Operation::Index, [array, after(steps, position)], span)
    }
}
