//! Operators. Two operands must be of one kind, and the narrower is widened.

use super::Checker;
use crate::frontend::checking::Checks;
use crate::lang::cone::ast::{Expr, ExprKind, Literal, Name, Op, Operator, UnaryOp};
use crate::lang::cone::types::{Scalar, Type};
use crate::source::Diagnostic;

/// The type in which literals alone are computed, if it is not `i32`. That is left only for a `wanted`
/// type that an `i32` would not do for, so `2147483647 + 1` wraps wherever it is written.
fn type_of_literals(literals: &[&Expr], wanted: Option<Scalar>) -> Option<Scalar> {
    let any = |test: fn(Literal) -> bool| {
        literals.iter().any(|it| matches!(it.kind, ExprKind::Literal(it) if test(it)))
    };
    if any(|it| matches!(it, Literal::Pi)) {
        return wanted.filter(|&it| it == Scalar::F64).or(Some(Scalar::F32));
    }
    let is_large =
        any(|it| matches!(it, Literal::Int { value, .. } if i32::try_from(value).is_err()));
    wanted.filter(|&it| it.bits().is_some() && (is_large || !Scalar::I32.widens_to(it)))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn unary(
        &mut self,
        op: UnaryOp,
        operand: &Expr<'a>,
        hint: Option<Scalar>,
    ) -> Option<Scalar> {
        if op == UnaryOp::Not {
            self.condition(operand);
            return Some(Scalar::Bool);
        }
        let ty = self.scalar(operand, hint)?;
        let (symbol, is_defined) = match op {
            UnaryOp::Minus => ("-", ty.is_number()),
            _ => ("~", ty.bits().is_some() || ty == Scalar::Bool),
        };
        if !is_defined {
            return self
                .error(operand.span, format!("cannot apply `{symbol}` to {}", Type::Scalar(ty)))
                .scalar();
        }
        Some(ty)
    }

    /// The types of `operands`. Literals take that of the first operand that has one of its own.
    pub(super) fn operands(
        &mut self,
        operands: &[&Expr<'a>],
        outer: Option<Scalar>,
    ) -> Vec<Option<Scalar>> {
        let anchor = operands.iter().position(|operand| !operand.is_flexible());
        let anchored = anchor.map(|anchor| self.scalar(operands[anchor], None));
        let mut hint = anchored.unwrap_or_else(|| type_of_literals(operands, outer));
        let check = |(index, operand): (usize, &&Expr<'a>)| match anchored {
            Some(ty) if anchor == Some(index) => ty,
            // It would be a guess.
            Some(None) if hint.is_none() && operand.is_flexible() => None,
            _ => {
                let ty = self.scalar(operand, hint);
                hint = hint.zip(ty).and_then(|(a, b)| a.wider(b)).or(hint).or(ty);
                ty
            }
        };
        operands.iter().enumerate().map(check).collect()
    }

    pub(super) fn chain(
        &mut self,
        first: &Expr<'a>,
        rest: &[(Operator, &Expr<'a>)],
        hint: Option<Scalar>,
    ) -> Option<Scalar> {
        let operands: Vec<_> = [first].into_iter().chain(rest.iter().map(|it| it.1)).collect();
        let types = match rest[0].0.op.is_shift() {
            true => {
                let hints =
                    [type_of_literals(&[first], hint)].into_iter().chain(std::iter::repeat(None));
                operands
                    .iter()
                    .zip(hints)
                    .map(|(operand, hint)| self.scalar(operand, hint))
                    .collect()
            }
            false => self.operands(&operands, hint),
        };
        let steps = rest.iter().zip(&types[1..]);
        steps.fold(types[0], |left, ((operator, operand), &right)| {
            match (left, right, operator.op) {
                (Some(left), Some(right), _) => self.binary(operator, left, right, operand),
                (.., Op::Compare(_)) => Some(Scalar::Bool),
                // While a result is being inferred, the operand that is known says what it is.
                _ => left
                    .or(right.filter(|_| !operator.op.is_shift()))
                    .filter(|_| self.trial.is_some()),
            }
        })
    }

    fn binary(
        &mut self,
        operator: &Operator,
        left: Scalar,
        right: Scalar,
        operand: &Expr,
    ) -> Option<Scalar> {
        let (op, symbol) = (operator.op, self.syntax.file.slice(operator.span));
        let ty = if op.is_shift() { right.bits().map(|_| left) } else { left.wider(right) };
        let ty = ty.filter(|&ty| match op {
            Op::Compare(comparison) if comparison.is_equality() => ty != Scalar::Text,
            _ if op.is_bitwise() => ty.bits().is_some() || ty == Scalar::Bool,
            _ if op.is_shift() => ty.bits().is_some(),
            _ => ty.is_number(),
        });
        operator.ty.set(ty);
        if ty.is_none() {
            let (a, b) = (Type::Scalar(left), Type::Scalar(right));
            let can_convert = left.is_number() && right.is_number() && left.wider(right).is_none();
            let help = can_convert.then(|| format!("convert one of them, as in `{left}[...]`"));
            let error =
                Diagnostic::error(format!("type mismatch: cannot apply `{symbol}` to {a} and {b}"));
            self.report(error.at(operator.span).maybe_help(help));
        } else if let (true, Some(bits), ExprKind::Literal(Literal::Int { value, .. })) =
            (op.is_shift(), left.bits(), &operand.kind)
            && !(0..bits.into()).contains(value)
        {
            let help = format!("the count must be from 0 to {}", bits - 1);
            self.error_with_help(operand.span, format!("cannot shift `{left}` by {value}"), help);
        }
        if let Op::Compare(_) = op { Some(Scalar::Bool) } else { ty }
    }

    pub(super) fn update(
        &mut self,
        target: &Name<'a>,
        operator: &Operator,
        value: &Expr<'a>,
    ) -> Type {
        let ty = self.read(target);
        let left = ty.scalar();
        let right = self.scalar(value, left.filter(|_| !operator.op.is_shift()));
        if let Type::Tuple(_) = ty {
            return self.error(target.span, format!("one value is needed here, but this is {ty}"));
        } else if let Some(result) =
            left.zip(right).and_then(|(left, right)| self.binary(operator, left, right, value))
        {
            self.require(&Type::Scalar(result), &ty, value.span, &|| format!("`{}`", target.text));
        }
        self.write(target);
        ty
    }
}
