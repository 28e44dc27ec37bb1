//! Types as they are written, and the constants in them and beside them.

use rustc_hash::FxHashMap;
use sinter_runtime::Name;

use super::names::Meaning;
use super::{Checker, Global, Labels};
use crate::frontend::checking::{Checks, declared_twice};
use crate::lang::inkling::ast::{self, Constraint, Expr, TypeKind};
use crate::lang::inkling::ranges::Numbers;
use crate::lang::inkling::types::Type;
use crate::source::Span;

impl<'a> Checker<'a, '_> {
    fn as_constant<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_constant, true);
        let result = inner(self);
        self.is_constant = outer;
        result
    }

    pub(super) fn constant(
        &mut self,
        name: ast::Name,
        annotation: Option<&ast::Type<'a>>,
        expr: &Expr<'a>,
    ) -> Global {
        self.as_constant(|checker| {
            let value = checker.expr(expr);
            let declared = annotation.map_or_else(|| value.clone(), |it| checker.annotation(it));
            checker.fit(expr.span, &value, &declared, || format!("`{}`", name.text));
            Global::Constant { declared, value }
        })
    }

    pub(super) fn type_declaration(
        &mut self,
        name: ast::Name,
        annotation: &ast::Type<'a>,
    ) -> Global {
        let (ty, labels) = self.labelled(annotation);
        match (&annotation.kind, ty) {
            (TypeKind::Structure(_), Type::Structure(it)) => {
                Global::Type(Type::structure(Some(name.text.into()), it.fields.clone()), labels)
            }
            (_, ty) => Global::Type(ty, labels),
        }
    }

    pub(super) fn annotation(&mut self, annotation: &ast::Type<'a>) -> Type {
        self.labelled(annotation).0
    }

    fn labelled(&mut self, annotation: &ast::Type<'a>) -> (Type, Labels) {
        self.as_constant(|checker| checker.nested(annotation.span, |it| it.resolve(annotation)))
    }

    fn resolve(&mut self, annotation: &ast::Type<'a>) -> (Type, Labels) {
        let ty = match annotation.kind {
            TypeKind::Number => Type::NUMBER,
            TypeKind::String => Type::String(None),
            TypeKind::Expr(expr) => match self.meaning(expr) {
                Some(Meaning::Global(Global::Type(ty, labels))) => return (ty, labels),
                Some(meaning) => self.value_of(meaning, expr.span),
                None => self.expr(expr),
            },
            TypeKind::Structure(fields) => self.structure(fields, |it, ty| it.annotation(ty)),
            TypeKind::Array(..) => self.array_type(annotation),
            TypeKind::Constrained(base, constraint) => {
                let base = self.annotation(base);
                let (ty, labels) = match constraint {
                    _ if matches!(base, Type::Unknown) => Default::default(),
                    Constraint::Range { low, high, step } => {
                        (self.range(&base, low, high, step).unwrap_or_default(), Labels::default())
                    }
                    Constraint::Enumeration(members) => {
                        self.enumeration(members).unwrap_or_default()
                    }
                };
                return (self.narrowed(&base, ty, annotation.span), labels);
            }
        };
        (self.within_limits(ty, annotation.span), Labels::default())
    }

    /// The type of a structure, whether `fields` have types or values.
    pub(super) fn structure<T>(
        &mut self,
        fields: &[(ast::Name, &T)],
        type_of: fn(&mut Self, &T) -> Type,
    ) -> Type {
        let (mut seen, mut types) = (FxHashMap::default(), Vec::new());
        for &(name, field) in fields {
            let ty = type_of(self, field);
            match seen.insert(name.text, name.span) {
                Some(first) => _ = self.report(declared_twice(name.text, name.span, first)),
                None => types.push((name.text.into(), ty)),
            }
        }
        Type::structure(None, types)
    }

    pub(super) fn within_limits(&mut self, ty: Type, span: Span) -> Type {
        if !ty.is_too_large() {
            return ty;
        }
        let help =
            format!("a type may have {} parts, and be {} deep", Type::MOST_PARTS, Type::DEEPEST);
        self.error_with_help(span, "the type of this is too large", help)
    }

    /// `number[2][3]` is two arrays of three, so that its indices come in the same order.
    fn array_type(&mut self, mut annotation: &ast::Type<'a>) -> Type {
        let (span, mut lengths) = (annotation.span, Vec::new());
        while let TypeKind::Array(item, length) = annotation.kind {
            lengths.push(length);
            annotation = item;
        }
        lengths.into_iter().fold(self.annotation(annotation), |item, expr| {
            match self.number(expr).filter(|_| !matches!(item, Type::Unknown)) {
                Some(length) if length >= 1.0 && f64::from(length as u32) == length => {
                    self.within_limits(Type::array(item, length as u32, Vec::new()), span)
                }
                Some(_) => {
                    let message = format!(
                        "the size of an array must be a whole number from 1 to {}",
                        u32::MAX
                    );
                    self.error(expr.span, message)
                }
                None => Type::Unknown,
            }
        })
    }

    /// The value of a constant that must be a number.
    fn number(&mut self, expr: &Expr<'a>) -> Option<f64> {
        let ty = self.expr(expr);
        self.numbers(ty, expr.span, || "a bound, step or size".into())?.single()
    }

    fn range(
        &mut self,
        base: &Type,
        low: &Expr<'a>,
        high: &Expr<'a>,
        step: Option<&Expr<'a>>,
    ) -> Option<Type> {
        let span = Span { end: high.span.end, ..low.span };
        let (low, high) = (self.number(low), self.number(high));
        let (low, high) = low.zip(high)?;
        if low > high {
            return Some(self.error_with_help(
                span,
                "this range is empty",
                "put the lower bound first",
            ));
        }
        Some(Type::Number(match (step, base) {
            (Some(expr), _) => match self.number(expr)? {
                step if step > 0.0 => Numbers::stepped(low, high, step),
                _ => return Some(self.error(expr.span, "a step must be positive")),
            },
            // `Number.Int8<1..4>` is still whole.
            (None, Type::Number(Numbers::Range { grid: Some(grid), .. })) => {
                Numbers::stepped(low, high, grid.spacing())
            }
            (None, _) => Numbers::between(low, high),
        }))
    }

    fn enumeration(
        &mut self,
        members: &[(Option<ast::Name>, &Expr<'a>)],
    ) -> Option<(Type, Labels)> {
        let (mut numbers, mut strings) = (Vec::new(), Vec::<Name>::new());
        let (mut labels, mut seen) = (Vec::new(), FxHashMap::default());
        for &(label, expr) in members {
            let value = self.expr(expr);
            let problem = match &value {
                Type::Unknown => return None,
                _ if label.is_some() != members[0].0.is_some() => {
                    Some("either every value of an enumeration has a name, or none has")
                }
                Type::Number(it) if strings.is_empty() => {
                    let before = numbers.last().copied().filter(|_| label.is_none());
                    numbers.extend(it.single());
                    (before > it.single())
                        .then_some("the values of an enumeration must be in increasing order")
                }
                Type::String(Some(it)) if numbers.is_empty() => {
                    strings.extend_from_slice(it);
                    None
                }
                _ => Some("the values of an enumeration must be all numbers or all strings"),
            };
            if let Some(problem) = problem {
                self.error(expr.span, problem);
                return None;
            }
            if let Some(label) = label {
                if let Some(first) = seen.insert(label.text, label.span) {
                    self.report(declared_twice(label.text, label.span, first));
                }
                labels.push((label.text.into(), value));
            }
        }
        strings.sort_unstable();
        strings.dedup();
        let (distinct, ty) = match Numbers::listed(numbers) {
            Some(Numbers::Listed(all)) => (all.len(), Type::Number(Numbers::Listed(all))),
            _ => (strings.len(), Type::String(Some(strings.into()))),
        };
        if distinct < members.len() {
            let span = Span { end: members[members.len() - 1].1.span.end, ..members[0].1.span };
            self.error(span, "the values of an enumeration must all differ");
        }
        Some((ty, labels.into()))
    }

    /// `ty`, which a constraint has made of `base`, and which must have no value that `base` lacks.
    fn narrowed(&mut self, base: &Type, ty: Type, span: Span) -> Type {
        match (&ty, base) {
            _ if ty.misfit(base).is_none() => ty,
            (Type::Number(_), Type::Number(_)) | (Type::String(_), Type::String(_)) => {
                let help = format!("it has values that `{base}` does not");
                self.error_with_help(span, "a constraint can only narrow its type", help)
            }
            _ => self.error(span, format!("this constraint cannot apply to {}", base.kind())),
        }
    }
}
