//! The types of expressions. Those of numbers follow from the values that the operands may have.

use super::Checker;
use crate::frontend::checking::Checks;
use crate::lang::inkling::ast::{BinaryOp, Expr, ExprKind, Name, Op, Operator, Prefix};
use crate::lang::inkling::hooks::bad_index;
use crate::lang::inkling::ranges::Numbers;
use crate::lang::inkling::types::{Type, listing};
use crate::source::{Diagnostic, Span, did_you_mean};

/// The outcomes of a test, which is 1 where it holds and 0 where it does not.
fn truths(left: &Numbers, right: &Numbers, holds: impl Fn(f64, f64) -> bool) -> Option<Numbers> {
    left.combine(right, |a, b| holds(a, b).into(), || Numbers::Listed([0.0, 1.0].into()))
}

impl<'a> Checker<'a, '_> {
    pub(super) fn expr(&mut self, expr: &Expr<'a>) -> Type {
        self.nested(expr.span, |checker| checker.infer(expr))
    }

    fn infer(&mut self, expr: &Expr<'a>) -> Type {
        match expr.kind {
            ExprKind::Number(number) => Type::exactly(number),
            ExprKind::Text(text) => Type::String(Some([text.into()].into())),
            ExprKind::Name(name) if let Some(ty) = self.variable(name) => ty,
            ExprKind::Field(&Expr { kind: ExprKind::Name(name), .. }, field)
                if let Some(ty) = self.variable(name) =>
            {
                self.field(&ty, field)
            }
            ExprKind::Name(_) | ExprKind::Field(..) if let Some(meaning) = self.meaning(expr) => {
                self.value_of(meaning, expr.span)
            }
            ExprKind::Name(_) => unreachable!("every name has a meaning"),
            ExprKind::Field(object, field) => {
                let ty = self.expr(object);
                self.field(&ty, field)
            }
            ExprKind::Array(items) => {
                let ty = self.array(items);
                self.within_limits(ty, expr.span)
            }
            ExprKind::Structure(fields) => {
                let ty = self.structure(fields, Self::expr);
                self.within_limits(ty, expr.span)
            }
            ExprKind::Prefix(op, operand) => {
                self.unary(op, operand).map_or(Type::Unknown, Type::Number)
            }
            ExprKind::Chain(first, rest) => {
                self.chain(first, rest).map_or(Type::Unknown, Type::Number)
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments),
            ExprKind::Index(array, index) => self.index(array, index),
        }
    }

    /// The values of what is at `span`, which must be a number because it is `role`.
    pub(super) fn numbers(
        &mut self,
        ty: Type,
        span: Span,
        role: impl FnOnce() -> String,
    ) -> Option<Numbers> {
        match ty {
            Type::Number(numbers) => return Some(numbers),
            Type::Unknown => {}
            other => {
                _ = self.error(span, format!("{} must be a number, not {}", role(), other.kind()))
            }
        }
        None
    }

    fn operand(&mut self, expr: &Expr<'a>, symbol: &str) -> Option<Numbers> {
        let ty = self.expr(expr);
        self.numbers(ty, expr.span, || format!("an operand of `{symbol}`"))
    }

    /// Reports what would fail every time that it ran. In a constant, that is now.
    pub(super) fn always_fails(&mut self, span: Span, problem: &str) -> Option<Numbers> {
        let diagnostic = match self.is_constant {
            true => Diagnostic::error(problem),
            false => Diagnostic::warning(format!("this fails whenever it runs: {problem}")),
        };
        self.report(diagnostic.at(span));
        (!self.is_constant).then_some(Numbers::ALL)
    }

    fn unary(&mut self, op: Prefix, operand: &Expr<'a>) -> Option<Numbers> {
        let zero = Numbers::exactly(0.0);
        match op {
            Prefix::Plus => self.operand(operand, "+"),
            Prefix::Minus => zero.arithmetic(BinaryOp::Sub, &self.operand(operand, "-")?),
            Prefix::Not => truths(&self.operand(operand, "not")?, &zero, |a, b| a == b),
        }
    }

    fn chain(&mut self, first: &Expr<'a>, rest: &[(Operator, &Expr<'a>)]) -> Option<Numbers> {
        let file = self.syntax.file;
        let mut left = self.operand(first, file.slice(rest[0].0.span));
        for &(operator, operand) in rest {
            let right = self.operand(operand, file.slice(operator.span));
            left = left.zip(right).and_then(|(left, right)| self.binary(operator, &left, &right));
        }
        left
    }

    fn binary(
        &mut self,
        Operator { op, span }: Operator,
        left: &Numbers,
        right: &Numbers,
    ) -> Option<Numbers> {
        let (may_be_false, may_be_true) = (left.contains(0.0), left.single() != Some(0.0));
        match op {
            Op::Compare(comparison) => truths(left, right, |a, b| comparison.holds(&a, &b)),
            Op::And if !may_be_false => Some(right.clone()),
            Op::And if may_be_true => Some(right.union(&Numbers::exactly(0.0))),
            Op::Or if !may_be_true => Some(right.clone()),
            Op::Or if may_be_false => Some(match left {
                Numbers::Listed(all) => {
                    Numbers::listed(all.iter().copied().filter(|&x| x != 0.0))?.union(right)
                }
                _ => left.union(right),
            }),
            Op::And | Op::Or => Some(left.clone()),
            Op::Arithmetic(op) => self.arithmetic(op, left, right, span),
        }
    }

    fn arithmetic(
        &mut self,
        op: BinaryOp,
        left: &Numbers,
        right: &Numbers,
        span: Span,
    ) -> Option<Numbers> {
        let is_safe = match op {
            BinaryOp::Div | BinaryOp::Mod => !right.contains(0.0),
            BinaryOp::Pow => {
                (left.bounds().0 >= 0.0 || right.is_whole())
                    && (right.bounds().0 >= 0.0 || !left.contains(0.0))
            }
            _ => false,
        };
        self.facts.safe.extend(is_safe.then_some(span));
        let problem = match left.arithmetic(op, right) {
            Some(result) if result.single().is_none_or(f64::is_finite) => return Some(result),
            _ if op == BinaryOp::Pow && !is_safe => "this power is undefined",
            _ if right.single() == Some(0.0) => "division by zero",
            _ if !self.is_constant => return Some(Numbers::ALL),
            _ => "this number is too large",
        };
        self.always_fails(span, problem)
    }

    fn array(&mut self, exprs: &[&Expr<'a>]) -> Type {
        let items: Vec<_> = exprs.iter().map(|item| self.expr(item)).collect();
        let mut all = items[0].clone();
        for (item, expr) in items.iter().zip(exprs) {
            let Some(union) = all.union(item) else {
                let (first, this) = (all.widened(), item.widened());
                let help = format!("this is a `{this}`, but the first is a `{first}`");
                return self.error_with_help(
                    expr.span,
                    "type mismatch: the items of an array must have one type",
                    help,
                );
            };
            all = union;
        }
        Type::array(all, items.len() as u32, items)
    }

    fn index(&mut self, array: &Expr<'a>, index: &Expr<'a>) -> Type {
        let (container, ty) = (self.expr(array), self.expr(index));
        let indices = self.numbers(ty, index.span, || "an index".into());
        let (Type::Array(it), Some(indices)) = (&container, indices) else {
            return match container {
                Type::Unknown | Type::Array(_) => Type::Unknown,
                other => self.error(array.span, format!("cannot index {}", other.kind())),
            };
        };
        self.facts.safe.extend(indices.is_whole().then_some(index.span));
        match indices.single() {
            Some(only) if only.fract() != 0.0 || !(0.0..f64::from(it.length)).contains(&only) => {
                let error = bad_index(only, it.length as usize);
                self.always_fails(index.span, error.message())
                    .map_or(Type::Unknown, |_| it.item.clone())
            }
            only => only.and_then(|only| it.items.get(only as usize)).unwrap_or(&it.item).clone(),
        }
    }

    fn field(&mut self, owner: &Type, field: Name) -> Type {
        let (owner, help) = match owner {
            Type::Unknown => return Type::Unknown,
            Type::Structure(structure) if let Some(ty) = structure.field(field.text) => {
                return ty.clone();
            }
            Type::Structure(structure) => {
                let names = || structure.fields.iter().map(|(name, _)| &**name);
                let all = || format!("it has: {}", listing(names().map(str::to_owned)));
                let name =
                    structure.name.as_ref().map_or("this structure".into(), |it| format!("`{it}`"));
                (name, Some(did_you_mean(field.text, names()).unwrap_or_else(all)))
            }
            other => (other.kind(), None),
        };
        let error = Diagnostic::error(format!("{owner} has no field `{}`", field.text));
        self.report(error.at(field.span).maybe_help(help))
    }
}
