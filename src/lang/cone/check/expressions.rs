//! The types of expressions. What is wanted of an `if` or a block is wanted of each way that it can end.

use super::{Checker, Want};
use crate::frontend::checking::Checks;
use crate::lang::cone::ast::{Block, Expr, ExprKind, Literal, Name, StatementKind};
use crate::lang::cone::types::{Scalar, Type};
use crate::source::{Diagnostic, Span};

impl Want<'_> {
    pub(super) fn hint(self) -> Option<Scalar> {
        match self {
            Want::Like(scalar) => Some(scalar),
            Want::Exactly(ty, _) => ty.scalar(),
            _ => None,
        }
    }

    pub(super) fn like(hint: Option<Scalar>) -> Self {
        hint.map_or(Want::Any, Want::Like)
    }
}

/// The literal with no type of its own that `block` ends with.
fn flexible_end<'a>(block: &Block<'a>) -> Option<&'a Expr<'a>> {
    match block.statements.last()?.kind {
        StatementKind::Expr(expr) => Some(expr).filter(|expr| expr.is_flexible()),
        _ => None,
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn expr(&mut self, expr: &Expr<'a>, want: Want) -> Type {
        let ty = self.nested(expr.span, |checker| match expr.kind {
            ExprKind::If { branches, otherwise } => {
                checker.conditional(branches, otherwise, want, expr.span)
            }
            ExprKind::Block(block) => checker.block(block, want),
            _ => {
                let ty = checker.infer(expr, want);
                expr.is_dropped.set(matches!(want, Want::Nothing) && ty != Type::Void);
                match (want, &mut checker.trial) {
                    (Want::Exactly(wanted, place), _) => {
                        return checker.require(&ty, wanted, expr.span, place);
                    }
                    (Want::Sample, Some(trial)) => trial.sample(&ty, expr.is_flexible()),
                    _ => {}
                }
                ty
            }
        });
        expr.ty.set(ty.scalar());
        ty
    }

    /// The type of an expression that must have a value.
    pub(super) fn value(&mut self, expr: &Expr<'a>, want: Want) -> Type {
        match self.expr(expr, want) {
            Type::Void => self.error(expr.span, "this has no value"),
            ty => ty,
        }
    }

    /// The same, for just one value. `None` if there is an error, or control never comes back.
    pub(super) fn scalar(&mut self, expr: &Expr<'a>, hint: Option<Scalar>) -> Option<Scalar> {
        match self.value(expr, Want::like(hint)) {
            ty @ Type::Tuple(_) => self
                .error(expr.span, format!("one value is needed here, but this gives {ty}"))
                .scalar(),
            Type::Never => self.error(expr.span, "this never gives a value").scalar(),
            ty => ty.scalar(),
        }
    }

    /// A number is true unless it is zero.
    pub(super) fn condition(&mut self, expr: &Expr<'a>) {
        if self.scalar(expr, None) == Some(Scalar::Text) {
            self.error(expr.span, "a condition must be a `Bool` or a number, not a string");
        }
    }

    /// Gives `found`, unless that does not widen to what `place` wants.
    pub(super) fn require(
        &mut self,
        found: &Type,
        wanted: &Type,
        span: Span,
        place: &dyn Fn() -> String,
    ) -> Type {
        if found.widens_to(wanted) {
            return found.clone();
        }
        let help = match (found.scalar(), wanted.scalar()) {
            (Some(from), Some(to)) if from != Scalar::Text && to != Scalar::Text => {
                Some(format!("convert it: `{to}[...]`"))
            }
            _ => None,
        };
        let message = match (found, wanted) {
            (Type::Void, _) => {
                format!("type mismatch: {} must be {wanted}, but this has no value", place())
            }
            (_, Type::Void) => format!("type mismatch: {} is `void`, but this is {found}", place()),
            _ => format!("type mismatch: {} must be {wanted}, not {found}", place()),
        };
        self.report(Diagnostic::error(message).at(span).maybe_help(help))
    }

    fn infer(&mut self, expr: &Expr<'a>, want: Want) -> Type {
        let known = |scalar: Option<Scalar>| scalar.map_or(Type::Unknown, Type::Scalar);
        match expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, want.hint(), expr.span),
            ExprKind::Name(name) => self.read(name),
            ExprKind::Tuple(items) => self.tuple(items, want),
            ExprKind::Unary(op, operand) => known(self.unary(op, operand, want.hint())),
            ExprKind::Chain(first, rest) => known(self.chain(first, rest, want.hint())),
            ExprKind::And(operands) | ExprKind::Or(operands) => {
                self.condition(operands[0]);
                let fork = self.flow.assigned.fork();
                operands[1..].iter().for_each(|operand| self.condition(operand));
                self.flow.assigned.rewind(fork);
                Type::BOOL
            }
            ExprKind::Convert(value, annotation) => {
                let ty = self.annotation(annotation);
                // A literal is taken at its full width, so that `u8[300]` wraps like any other value.
                let is_huge = matches!(value.kind, ExprKind::Literal(Literal::Int { value, .. }) if value > i64::MAX.into());
                let hint = match value.kind {
                    ExprKind::Literal(Literal::Pi) => Scalar::F64,
                    _ if is_huge => Scalar::U64,
                    _ => Scalar::I64,
                };
                if self.scalar(value, value.is_flexible().then_some(hint)) == Some(Scalar::Text) {
                    self.error(value.span, "a string cannot be converted");
                }
                ty
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments),
            ExprKind::Method(name, arguments) => known(self.method(name, arguments)),
            ExprKind::Item(tuple, position) => match self.value(tuple, Want::Any) {
                Type::Tuple(items) if position < items.len() => Type::Scalar(items[position]),
                Type::Unknown => Type::Unknown,
                other => self.error(expr.span, format!("there is no item {position} in {other}")),
            },
            ExprKind::Assign(targets, value) => self.assignment(targets, value),
            ExprKind::Update { target, operator, value, .. } => {
                self.update(target, operator, value)
            }
            ExprKind::If { .. } | ExprKind::Block(_) | ExprKind::Faulty => Type::Unknown,
        }
    }

    pub(super) fn literal(&mut self, literal: Literal, hint: Option<Scalar>, span: Span) -> Type {
        Type::Scalar(match literal {
            Literal::Bool(_) => Scalar::Bool,
            Literal::Text(_) => Scalar::Text,
            Literal::Float(_, ty) => ty,
            Literal::Pi => hint.filter(|&hint| hint == Scalar::F64).unwrap_or(Scalar::F32),
            Literal::Int { value, suffix, is_hexadecimal } => {
                let ty = suffix.or(hint.filter(|hint| hint.is_number())).unwrap_or(Scalar::I32);
                let fills = |bits: u32| is_hexadecimal && value >> bits == 0;
                if let Some(range) =
                    ty.range().filter(|it| !it.contains(&value) && !ty.bits().is_some_and(fills))
                {
                    let help = match hint.or(suffix) {
                        Some(_) => format!("`{ty}` goes from {} to {}", range.start(), range.end()),
                        None => "give it a wider type with a suffix, such as `i64`".to_owned(),
                    };
                    self.error_with_help(span, format!("{value} does not fit in `{ty}`"), help);
                }
                ty
            }
        })
    }

    fn tuple(&mut self, items: &[&Expr<'a>], want: Want) -> Type {
        let hints = if let Want::Exactly(Type::Tuple(hints), _) = want { &hints[..] } else { &[] };
        let types: Vec<_> = items
            .iter()
            .enumerate()
            .map(|(index, item)| self.scalar(item, hints.get(index).copied()))
            .collect();
        types.into_iter().collect::<Option<_>>().map_or(Type::Unknown, Type::Tuple)
    }

    fn assignment(&mut self, names: &[&'a Name<'a>], value: &Expr<'a>) -> Type {
        let declares = self.facts.implicit.contains(&names[0].span);
        let mut targets: Vec<_> = (names.iter())
            .map(|&name| (name, (!declares && name.text != "_").then(|| self.target(name))))
            .collect();
        self.unpack(&mut targets, value);
        for (name, ty) in &targets {
            match declares {
                true => _ = self.define(name, ty.clone().unwrap_or_default(), true),
                false => self.write(name),
            }
        }
        match &targets[..] {
            [(name, Some(ty))] if name.text != "_" => ty.clone(),
            _ => Type::Void,
        }
    }

    fn conditional(
        &mut self,
        branches: &[(&Expr<'a>, &'a Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
        want: Want,
        span: Span,
    ) -> Type {
        let is_open = matches!(want, Want::Any | Want::Like(_));
        let inner = if otherwise.is_some() { want } else { Want::Nothing };
        let (start, mut paths, mut ends) = (self.flow.assigned.fork(), Vec::new(), Vec::new());
        let mut touched = Vec::new();
        let arms = branches.iter().map(|&(condition, body)| (Some(condition), body));
        for (condition, body) in arms.chain(otherwise.map(|body| (None, body))) {
            condition.into_iter().for_each(|condition| self.condition(condition));
            let (fork, untouched) = (self.flow.assigned.fork(), self.flow.untouched.clone());
            // A literal waits for the type of the other branches.
            let literal = flexible_end(body).filter(|_| is_open && otherwise.is_some());
            let ty = match literal {
                Some(_) => {
                    let before = Block {
                        statements: &body.statements[..body.statements.len() - 1],
                        ..*body
                    };
                    self.block(&before, Want::Nothing)
                }
                None => self.block(body, inner),
            };
            ends.push((ty, literal, body.statements.last().map_or(body.span, |last| last.span)));
            if self.flow.assigned.is_reachable() {
                touched.extend(
                    untouched.keys().copied().filter(|id| !self.flow.untouched.contains_key(id)),
                );
            }
            self.flow.untouched = untouched;
            paths.push(self.flow.assigned.path(start));
            self.flow.assigned.rewind(fork);
        }
        let skipped = self.flow.assigned.rewind(start);
        self.flow.assigned.join(paths.into_iter().chain(otherwise.is_none().then_some(skipped)));
        touched.iter().for_each(|id| _ = self.flow.untouched.remove(id));
        match (otherwise, want) {
            (None, _) => self.no_value(want, span, "add an `else`"),
            (_, Want::Any | Want::Like(_)) => self.common_type(ends, want.hint()),
            (_, Want::Exactly(wanted, _)) => wanted.clone(),
            _ => Type::Void,
        }
    }

    /// The type that the values of all branches widen to.
    fn common_type(
        &mut self,
        mut ends: Vec<(Type, Option<&Expr<'a>>, Span)>,
        hint: Option<Scalar>,
    ) -> Type {
        ends.sort_by_key(|(_, literal, _)| literal.is_some());
        let mut common = Type::Never;
        for (ty, literal, span) in ends {
            let ty = literal
                .map_or(ty, |literal| self.expr(literal, Want::like(common.scalar().or(hint))));
            let Some(wider) = common.wider(&ty) else {
                return self.error(
                    span,
                    format!("type mismatch: this branch gives {ty}, but another gives {common}"),
                );
            };
            common = wider;
        }
        common
    }
}
