//! Expressions. None has an effect, and each means the same in both directions.
//!
//! A number is an int whenever it can be, so arithmetic is the runtime's own, and only fractions and
//! overflow reach the [`hooks`](crate::lang::railway::hooks). There are no bools but in conditions.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation, UnaryOp};
use sinter_runtime::{Array, Str, Tags, Value};

use super::{Lowerer, compare_to_zero, expect};
use crate::builtin::rational;
use crate::frontend::lowering::{
    after, and, apply, as_constant, assign, binary, choose, compare, get, int, is, nil, not, or,
};
use crate::frontend::shallow::LONGEST_LITERAL;
use crate::lang::railway::ast::{self, ExprKind, Lookup, Op, Operator};
use crate::lang::railway::builtins::{self, NUMBER};
use crate::lang::railway::fault::Fault;
use crate::source::Span;
use crate::tree::Expr;

fn zero_or_one(condition: Expr) -> Expr {
    let span = condition.span;
    choose(condition, int(1, span), int(0, span))
}

impl Lowerer<'_, '_> {
    /// The value, to be looked at only: an array in it may be a variable's, or a constant.
    pub(super) fn value(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        if !self.may_go_on(span) {
            return nil(span);
        }
        match &expr.kind {
            ExprKind::Number(number) => {
                let value = rational::to_value(&mut self.vm().heap, number.clone().into());
                self.made(value, span)
            }
            ExprKind::Text(text) => self.text(text, span),
            ExprKind::Lookup(lookup) => self.item(lookup),
            ExprKind::Length(lookup) => {
                let array = self.item(lookup);
                self.builtin(&builtins::LENGTH, [array], span)
            }
            ExprKind::Negate(operand) => {
                apply(Operation::Unary(UnaryOp::Neg), [self.value(operand)], span)
            }
            ExprKind::Not(_) => zero_or_one(self.condition(expr)),
            ExprKind::Operations(first, rest) => self.operations(first, rest),
            ExprKind::Array(items) => {
                let items = items.iter().map(|item| self.value(item)).collect();
                self.array(items, span)
            }
            ExprKind::Range(parts) => {
                let parts = self.range_parts(parts);
                self.builtin(&builtins::RANGE, parts, span)
            }
            ExprKind::Tensor { fill, dimensions } => {
                let inputs = [self.value(dimensions), self.value(fill)];
                self.builtin(&builtins::TENSOR, inputs, span)
            }
        }
    }

    pub(super) fn text(&mut self, text: &str, span: Span) -> Expr {
        let value = Str::new(&mut self.vm().heap, text).map(Value::from);
        self.made(value, span)
    }

    /// The value, sharing no array with anything else.
    pub(super) fn fresh_value(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Array(items)
                if items.len() <= LONGEST_LITERAL && self.may_go_on(expr.span) =>
            {
                let items: Vec<_> = items.iter().map(|item| self.fresh_value(item)).collect();
                apply(Operation::NewArray, items, expr.span)
            }
            ExprKind::Array(_) | ExprKind::Lookup(_) => {
                let value = self.value(expr);
                self.copy(value)
            }
            _ => self.value(expr),
        }
    }

    pub(super) fn copy(&mut self, value: Expr) -> Expr {
        let mut steps = Vec::new();
        let value = self.hold(value, &mut steps);
        let copy = self.builtin(&builtins::COPY, [value.clone()], value.span);
        after(steps, choose(is(Tags::ARRAY, &value), copy, value))
    }

    /// The value, which must be a number. `role` says what it is for.
    pub(super) fn number(&mut self, expr: &ast::Expr, fault: Fault, role: &str) -> Expr {
        let value = self.value(expr);
        if expr.kind.is_number() { value } else { expect(value, NUMBER, fault, role) }
    }

    pub(super) fn range_parts(&mut self, parts: &[ast::Expr; 3]) -> [Expr; 3] {
        parts.each_ref().map(|part| self.number(part, Fault::ValueError, "each part of a range"))
    }

    pub(super) fn item(&mut self, lookup: &Lookup) -> Expr {
        self.item_at(lookup, lookup.indices.len())
    }

    /// What a lookup has reached after its first `depth` indices.
    pub(super) fn item_at(&mut self, lookup: &Lookup, depth: usize) -> Expr {
        let mut item = self.read(&lookup.name);
        for index in &lookup.indices[..depth] {
            let index = self.value(index);
            item = match as_constant(&index) == Some(Value::int(-1)) {
                true => self.builtin(&builtins::LAST, [item], lookup.span),
                false => apply(Operation::Index, [item, index], lookup.span),
            };
        }
        item
    }

    fn array(&mut self, items: Vec<Expr>, span: Span) -> Expr {
        if let Some(constants) = items.iter().map(as_constant).collect::<Option<Vec<_>>>() {
            let array = Array::new(&mut self.vm().heap, &constants).map(Value::from);
            return self.made(array, span);
        }
        let (mut steps, mut items) = (Vec::new(), items.into_iter());
        let first: Vec<_> = items.by_ref().take(LONGEST_LITERAL).collect();
        let array = self.hold(apply(Operation::NewArray, first, span), &mut steps);
        steps.extend(items.map(|item| self.builtin(&builtins::PUSH, [array.clone(), item], span)));
        after(steps, array)
    }

    /// A long sum is not a deep one: the result so far is kept in a variable.
    fn operations(&mut self, first: &ast::Expr, rest: &[(Operator, ast::Expr)]) -> Expr {
        let (mut steps, span) = (Vec::new(), first.span);
        let mut result = self.value(first);
        let kept = (rest.len() > 1).then(|| self.variables.temporary(nil(span), &mut steps));
        for (operator, operand) in rest {
            let operand = self.value(operand);
            result = self.operate(*operator, result, operand);
            if let Some(var) = kept {
                steps.push(assign(var, std::mem::replace(&mut result, get(var, span)), span));
            }
        }
        after(steps, result)
    }

    pub(super) fn operate(&mut self, Operator { op, span }: Operator, a: Expr, b: Expr) -> Expr {
        match op {
            // The runtime would make a float of an int to a negative power.
            Op::Arithmetic(BinaryOp::Pow)
                if as_constant(&b).and_then(Value::as_int).is_none_or(|power| power < 0) =>
            {
                self.builtin(&builtins::POWER, [a, b], span)
            }
            // Machine code divides quickly only by what is positive. This is how `*= -1` is undone.
            Op::Arithmetic(op @ BinaryOp::ExactDiv)
                if let Some(divisor @ 1..) =
                    as_constant(&b).and_then(|it| it.as_int()?.checked_neg()) =>
            {
                apply(
                    Operation::Unary(UnaryOp::Neg),
                    [binary(op, a, int(divisor, span), span)],
                    span,
                )
            }
            Op::Arithmetic(op) => binary(op, a, b, span),
            Op::Compare(comparison) => zero_or_one(compare(comparison, a, b, span)),
            Op::And => zero_or_one(and(self.truth(a), self.truth(b))),
            Op::Or => zero_or_one(or(self.truth(a), self.truth(b))),
            Op::Xor => {
                let [a, b] = [a, b].map(|operand| {
                    let number = expect(operand, NUMBER, Fault::TypeError, "an operand of `^`");
                    zero_or_one(compare_to_zero(Comparison::Ne, number))
                });
                binary(BinaryOp::BitXor, a, b, span)
            }
        }
    }

    /// Whether the value is neither zero nor an empty array, as a bool.
    pub(super) fn condition(&mut self, expr: &ast::Expr) -> Expr {
        if !self.may_go_on(expr.span) {
            return nil(expr.span);
        }
        match &expr.kind {
            ExprKind::Not(operand) if operand.kind.is_number() => not(self.condition(operand)),
            ExprKind::Not(operand) => compare_to_zero(
                Comparison::Eq,
                self.number(operand, Fault::TypeError, "the operand of `!`"),
            ),
            ExprKind::Operations(first, rest) if let [(operator, second)] = &rest[..] => {
                match operator.op {
                    Op::Compare(comparison) => {
                        compare(comparison, self.value(first), self.value(second), operator.span)
                    }
                    Op::And => and(self.condition(first), self.condition(second)),
                    Op::Or => or(self.condition(first), self.condition(second)),
                    _ => compare_to_zero(Comparison::Ne, self.value(expr)),
                }
            }
            kind if kind.is_number() => compare_to_zero(Comparison::Ne, self.value(expr)),
            _ => {
                let value = self.value(expr);
                self.truth(value)
            }
        }
    }

    fn truth(&mut self, value: Expr) -> Expr {
        let (span, mut steps) = (value.span, Vec::new());
        let value = self.hold(value, &mut steps);
        let is_int = is(Tags::INT, &value);
        let of_int = and(is_int.clone(), compare_to_zero(Comparison::Ne, value.clone()));
        after(steps, or(of_int, and(not(is_int), apply(Operation::Truth, [value], span))))
    }
}
