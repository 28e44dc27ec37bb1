//! Reading and assigning `a[i]`, `m[i, j]` and chains of them.
//!
//! Only a tensor takes several indices as they are; anything else gets a tuple. And only for a tensor is
//! `m[i][j]` the same as `m[i, j]`, so that no row is copied and an assignment reaches `m`. Each of those is a test
//! of the object, which costs machine code nothing at a site that sees one type.

use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Tags, Tensor};

use super::Lowerer;
use crate::frontend::lowering::{after, and, apply, choose, either, int, is};
use crate::lang::sinter::ast::{self, ExprKind};
use crate::lang::sinter::cautions;
use crate::source::Span;
use crate::tree::Expr;

/// An item, with its object and its indices evaluated, so that it can be read and then assigned.
pub(super) struct Place {
    /// The object of the first link. If later parts might change what leads to the item, that of each other
    /// link follows, except that a tensor stands for its rows.
    objects: Vec<Expr>,
    links: Vec<Link>,
}

/// One pair of brackets.
struct Link {
    indices: Vec<Expr>,
    span: Span,
}

/// Whether `expr` is an item with no slice among its indices, and so may be a row of a tensor.
fn is_link<'a>(expr: &'a ast::Expr<'a>) -> bool {
    matches!(expr.bare().kind, ExprKind::Index { indices, .. } if indices.iter().all(|it| it.bounds().is_none()))
}

impl<'a> Lowerer<'a, '_, '_> {
    /// `expr` is an `Index`.
    pub(super) fn item_of(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let ExprKind::Index { object, indices } = expr.kind else { unreachable!("it is an item") };
        let (mut steps, span) = (Vec::new(), expr.blamed());
        match (indices, is_link(object)) {
            ([only], _) if let Some((bounds, inclusive)) = only.bounds() => {
                self.slice(object, bounds, inclusive, span)
            }
            ([only], false) => apply(Operation::Index, self.exprs(&[object, only]), span),
            _ => {
                let place =
                    self.evaluate(expr, |lowerer, link| lowerer.are_inert(link), true, &mut steps);
                after(steps, self.access(&place, None))
            }
        }
    }

    /// This makes no range.
    fn slice(
        &mut self,
        object: &'a ast::Expr<'a>,
        [start, end]: [Option<&'a ast::Expr<'a>>; 2],
        inclusive: bool,
        span: Span,
    ) -> Expr {
        let mut arguments =
            vec![self.expr(object), start.map_or(int(0, span), |start| self.expr(start))];
        arguments.extend(end.map(|end| self.expr(end)));
        let builtin = match (end, inclusive) {
            (None, _) => "_slice_from",
            (_, true) => "_slice_through",
            (_, false) => "_slice",
        };
        self.call_library(builtin, arguments, span)
    }

    /// The place of an item that is to be assigned. `is_calm` promises that nothing changes until that is done.
    pub(super) fn place(
        &mut self,
        target: &'a ast::Expr<'a>,
        is_calm: bool,
        steps: &mut Vec<Expr>,
    ) -> Place {
        let place = self.evaluate(target, |_, _| true, is_calm, steps);
        if let ExprKind::Index { object, .. } = target.kind
            && (is_link(object) || matches!(object.bare().kind, ExprKind::Field { .. }))
        {
            cautions::watch(self.vm(), object.bare().blamed());
        } else if let ExprKind::Index {
            object: ast::Expr { kind: ExprKind::Name(name), .. }, ..
        } = target.kind
            && let Some(&source) = name.binding.get().and_then(|id| self.loop_sources.get(&id))
        {
            cautions::watch(self.vm(), source);
        }
        place
    }

    fn are_inert(&self, indices: &[&ast::Expr]) -> bool {
        indices.iter().all(|index| self.is_inert(index))
    }

    /// A link is joined to the one before it if its indices pass `joins`.
    fn evaluate(
        &mut self,
        item: &'a ast::Expr<'a>,
        joins: impl Fn(&Self, &[&ast::Expr]) -> bool,
        is_calm: bool,
        steps: &mut Vec<Expr>,
    ) -> Place {
        let (mut object, mut written) = (item, Vec::new());
        while let ExprKind::Index { object: inner, indices } = object.bare().kind {
            written.insert(0, (indices, object.bare().blamed()));
            object = inner;
            if !(is_link(inner) && joins(self, indices) && written.len() < Tensor::MOST_AXES) {
                break;
            }
        }
        let is_safe = is_calm && written.iter().all(|(indices, _)| self.are_inert(indices));
        let reads_ahead =
            !(is_calm && written[1..].iter().all(|(indices, _)| self.are_inert(indices)));
        let object = self.expr(object);
        let mut place =
            Place { objects: vec![self.variables.hold(object, is_safe, steps)], links: Vec::new() };
        for (indices, span) in written {
            if let (Some(link), Some(object), true) =
                (place.links.last(), place.objects.last(), reads_ahead)
            {
                let inner = either(
                    is(Tags::TENSOR, object),
                    object.clone(),
                    link.access(object, None),
                    link.span,
                );
                place.objects.push(self.variables.hold(inner, false, steps));
            }
            let indices = self
                .exprs(indices)
                .into_iter()
                .map(|index| self.variables.hold(index, is_safe, steps));
            place.links.push(Link { indices: indices.collect(), span });
        }
        place
    }

    /// Reads the place, or stores `value` there, which must be cheap to evaluate again.
    pub(super) fn access(&mut self, place: &Place, value: Option<Expr>) -> Expr {
        self.descend(&place.objects[0], &place.objects, &place.links, value)
    }

    fn descend(
        &mut self,
        object: &Expr,
        ahead: &[Expr],
        links: &[Link],
        value: Option<Expr>,
    ) -> Expr {
        let (last, outer) = links.split_last().expect("a place has a link");
        let Some(first) = outer.first() else { return last.access(object, value) };
        let mut inner = first.access(object, None);
        if let [this, next, ..] = ahead {
            inner = either(is(Tags::TENSOR, this), inner, next.clone(), first.span);
        }
        let mut steps = Vec::new();
        let inner = self.variables.hold(inner, false, &mut steps);
        let nested =
            self.descend(&inner, ahead.get(1..).unwrap_or_default(), &links[1..], value.clone());

        let indices_of = |links: &[Link]| {
            Vec::from_iter(links.iter().flat_map(|link| link.indices.iter().cloned()))
        };
        let are_ints = |first, links| {
            indices_of(links).iter().fold(first, |all, index| and(all, is(Tags::INT, index)))
        };
        let mut joined =
            Link { indices: indices_of(links), span: last.span }.of_tensor(object, value.clone());
        if let (Some(value), [_, _, ..]) = (&value, &last.indices[..]) {
            // Among several indices, an int has a say in where the axis of an index array goes. These must not.
            let last = std::slice::from_ref(last);
            let [outer, inner] = [outer, last]
                .map(|links| apply(Operation::NewTuple, indices_of(links), first.span));
            let apart = self.call_library(
                "_assign_within",
                [object.clone(), outer, inner, value.clone()],
                joined.span,
            );
            joined = choose(are_ints(is(Tags::TENSOR, object), last), joined, apart);
        }
        // Reading through the last link's range or mask is right on a copy too.
        let is_joined =
            are_ints(is(Tags::TENSOR, object), if value.is_some() { outer } else { links });
        either(is_joined, joined, after(steps, nested), last.span)
    }
}

impl Link {
    fn access(&self, object: &Expr, value: Option<Expr>) -> Expr {
        let operation = if value.is_some() { Operation::SetIndex } else { Operation::Index };
        let by_key = |key| {
            apply(
                operation,
                Vec::from_iter([object.clone(), key].into_iter().chain(value.clone())),
                self.span,
            )
        };
        match &self.indices[..] {
            [only] => by_key(only.clone()),
            several => {
                let of_other = by_key(apply(Operation::NewTuple, several, self.span));
                either(is(Tags::TENSOR, object), self.of_tensor(object, value), of_other, self.span)
            }
        }
    }

    fn of_tensor(&self, tensor: &Expr, value: Option<Expr>) -> Expr {
        let operation = if value.is_some() { Operation::SetAt } else { Operation::At };
        let inputs = [tensor].into_iter().chain(&self.indices).cloned().chain(value);
        apply(operation, Vec::from_iter(inputs), self.span)
    }
}
