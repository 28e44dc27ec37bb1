//! Arithmetic in each of Cone's types, made of the runtime's 64-bit operations.
//!
//! ```text
//! a * b + c      in i32:  ((a * b + c) << 32) >> 32
//!                in u8:   (a * b + c) & 0xff
//!                in f32:  round(round(a * b) + c)
//! ```
//!
//! The low bits of a sum or product depend only on the low bits of its operands, so wrapping waits
//! until something needs the whole value. A double has enough bits that rounding twice is harmless.

use sinter_runtime::bytecode::{self, BinaryOp, Comparison, Operation};
use sinter_runtime::{Value, Vm};

use crate::frontend::lowering::{
    self, after, apply, call_builtin, call_library, compare, constant, either,
};
use crate::lang::cone::ast::{Op, Operator, UnaryOp};
use crate::lang::cone::builtins::{
    ABS, FLOAT_TO_I64, FLOAT_TO_U64, I64_TO_F32, U64_TO_F32, U64_TO_F64,
};
use crate::lang::cone::types::Scalar;
use crate::source::Span;
use crate::tree::{Expr, Node, Variables};

/// A value whose low bits are right.
pub(super) struct Unwrapped {
    pub(super) value: Expr,
    /// The type that it must still be wrapped to.
    pub(super) pending: Option<Scalar>,
}

impl From<Expr> for Unwrapped {
    fn from(value: Expr) -> Self {
        Self { value, pending: None }
    }
}

impl Unwrapped {
    pub(super) fn wrapped(self) -> Expr {
        self.pending.into_iter().fold(self.value, narrowed)
    }

    /// For an operation in `ty` that needs only the low bits.
    fn modulo(self, ty: Scalar) -> Expr {
        if self.pending == Some(ty) { self.value } else { self.wrapped() }
    }
}

fn with_int(op: BinaryOp, value: Expr, int: i64) -> Expr {
    let span = value.span;
    lowering::binary(op, value, constant(Value::int(int), span), span)
}

/// The result of a 64-bit operation, as a value of `ty`.
pub(super) fn narrowed(value: Expr, ty: Scalar) -> Expr {
    match ty {
        Scalar::Signed(bits @ ..64) => {
            let spare = i64::from(64 - bits);
            with_int(BinaryOp::Shr, with_int(BinaryOp::Shl, value, spare), spare)
        }
        Scalar::Unsigned(bits @ ..64) => with_int(BinaryOp::BitAnd, value, (1 << bits) - 1),
        Scalar::F32 => {
            let span = value.span;
            apply(Operation::Unary(bytecode::UnaryOp::RoundToF32), [value], span)
        }
        _ => value,
    }
}

/// A whole number as a constant of `ty`.
pub(super) fn whole(number: i128, ty: Scalar, span: Span) -> Expr {
    let value = match ty {
        Scalar::Signed(bits) => Value::int((number as i64) << (64 - bits) >> (64 - bits)),
        Scalar::F32 => Value::float((number as f32).into()),
        Scalar::Float(_) => Value::float(number as f64),
        Scalar::Bool => Value::bool(number != 0),
        _ => Value::int(number as i64),
    };
    constant(value, span)
}

/// Flipping the top bit turns the order of `u64` into that of ints, and back.
fn in_order(value: Expr, ty: Scalar) -> Expr {
    if ty == Scalar::U64 { with_int(BinaryOp::BitXor, value, i64::MIN) } else { value }
}

pub(super) fn unary(op: UnaryOp, value: Expr, ty: Scalar, span: Span) -> Expr {
    match (op, ty) {
        (_, Scalar::Bool) => Node::Not(value.into()).at(span),
        (_, Scalar::Float(_)) => apply(Operation::Unary(bytecode::UnaryOp::Neg), [value], span),
        (UnaryOp::Minus, _) => {
            narrowed(lowering::binary(BinaryOp::WrappingSub, whole(0, ty, span), value, span), ty)
        }
        _ => narrowed(apply(Operation::Unary(bytecode::UnaryOp::BitNot), [value], span), ty),
    }
}

pub(super) fn binary(
    operator: &Operator,
    left: Unwrapped,
    right: Unwrapped,
    variables: &mut Variables,
) -> Unwrapped {
    use BinaryOp::*;
    let (span, ty) =
        (operator.span, operator.ty.get().expect("the checker has typed the operator"));
    let perform = |op, left, right| lowering::binary(op, left, right, span);
    let op = match operator.op {
        Op::Compare(comparison) => {
            let ty = if comparison.is_equality() { Scalar::I64 } else { ty };
            return compare(
                comparison,
                in_order(left.wrapped(), ty),
                in_order(right.wrapped(), ty),
                span,
            )
            .into();
        }
        Op::Arithmetic(op) => op,
    };
    let Some(bits) = ty.bits() else {
        return match ty {
            Scalar::Bool => logical(op, left.value, right.value, variables, span).into(),
            _ => narrowed(perform(op, left.value, right.value), ty).into(),
        };
    };
    let count = |count: Unwrapped| match count.value.node {
        Node::Constant(value)
            if value.as_int().is_some_and(|it| (0..bits.into()).contains(&it)) =>
        {
            count.value
        }
        _ => with_int(BitAnd, count.value, i64::from(bits) - 1),
    };
    let is_pending = left.pending == Some(ty) || right.pending == Some(ty);
    let (value, may_overflow) = match (op, ty) {
        (Shl, _) => (perform(Shl, left.modulo(ty), count(right)), true),
        (Shr, _) => (
            perform(if ty == Scalar::U64 { UShr } else { Shr }, left.wrapped(), count(right)),
            false,
        ),
        (Quot, Scalar::U64) => (perform(UnsignedQuot, left.wrapped(), right.wrapped()), false),
        (Rem, Scalar::U64) => (perform(UnsignedRem, left.wrapped(), right.wrapped()), false),
        (Quot | Rem, _) => {
            // Only the most negative integer over -1 overflows.
            let is_harmless =
                matches!(right.value.node, Node::Constant(it) if it != Value::int(-1));
            let may_overflow = op == Quot && matches!(ty, Scalar::Signed(_)) && !is_harmless;
            (perform(op, left.wrapped(), right.wrapped()), may_overflow)
        }
        _ => (
            perform(op, left.modulo(ty), right.modulo(ty)),
            is_pending || !operator.op.is_bitwise(),
        ),
    };
    Unwrapped { value, pending: may_overflow.then_some(ty) }
}

/// `&`, `|` and `^` on `Bool`, which evaluate both sides.
fn logical(op: BinaryOp, left: Expr, right: Expr, variables: &mut Variables, span: Span) -> Expr {
    let mut steps = Vec::new();
    let [left, right] = [left, right].map(|it| variables.hold(it, false, &mut steps));
    let result = match op {
        BinaryOp::BitAnd => Node::And(left.into(), right.into()).at(span),
        BinaryOp::BitOr => Node::Or(left.into(), right.into()).at(span),
        _ => compare(Comparison::Ne, left, right, span),
    };
    after(steps, result)
}

/// An integer wraps to a narrower type. A float is truncated, and stops at the ends of an integer type.
pub(super) fn convert(vm: &mut Vm, value: Expr, from: Scalar, to: Scalar) -> Expr {
    let span = value.span;
    match (from, to) {
        _ if from.widens_to(to) => value,
        (_, Scalar::Bool) => compare(Comparison::Ne, value, whole(0, from, span), span),
        (Scalar::Bool, _) => either(value, whole(1, to, span), whole(0, to, span), span),
        (Scalar::U64, Scalar::F32) => call_builtin(vm, &U64_TO_F32, [value], span),
        (Scalar::U64, Scalar::F64) => call_builtin(vm, &U64_TO_F64, [value], span),
        (Scalar::I64, Scalar::F32) => call_builtin(vm, &I64_TO_F32, [value], span),
        (Scalar::Float(_), Scalar::U64) => call_builtin(vm, &FLOAT_TO_U64, [value], span),
        (Scalar::Float(_), Scalar::I64) => call_builtin(vm, &FLOAT_TO_I64, [value], span),
        (Scalar::Float(_), _) if let Some(range) = to.range() => {
            let int = call_builtin(vm, &FLOAT_TO_I64, [value], span);
            call_library(
                vm,
                "clamp",
                [int, whole(*range.start(), to, span), whole(*range.end(), to, span)],
                span,
            )
        }
        (Scalar::Signed(_) | Scalar::Unsigned(_), Scalar::Float(_)) => {
            narrowed(call_library(vm, "float", [value], span), to)
        }
        _ => narrowed(value, to),
    }
}

pub(super) fn method(
    vm: &mut Vm,
    name: &str,
    mut operands: Vec<Expr>,
    ty: Scalar,
    span: Span,
) -> Expr {
    match (name, ty) {
        ("abs", Scalar::Unsigned(_)) => operands.remove(0),
        ("abs", _) => narrowed(call_builtin(vm, &ABS, operands, span), ty),
        ("min" | "max", _) => {
            let operands: Vec<_> = operands.into_iter().map(|it| in_order(it, ty)).collect();
            in_order(call_library(vm, name, operands, span), ty)
        }
        _ => narrowed(call_library(vm, name, operands, span), ty),
    }
}
