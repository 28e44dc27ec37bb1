//! Statements: declarations, assignments and loops.

use sinter_runtime::Value;
use sinter_runtime::bytecode::{BinaryOp, Operation};

use super::{Lowerer, checked};
use crate::frontend::lowering::{after, apply, constant, nil};
use crate::lang::sinter::ast::{self, ExprKind, Operator, StatementKind};
use crate::lang::sinter::check::Meaning;
use crate::source::Span;
use crate::tree::{self, Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn block(&mut self, block: &'a ast::Block<'a>) -> Expr {
        Node::Block(self.statements(block)).at(block.span)
    }

    /// A block that shares the scope of its function, loop or handler.
    pub(super) fn body(&mut self, block: &'a ast::Block<'a>) -> Expr {
        Node::Sequence(self.statements(block)).at(block.span)
    }

    fn statements(&mut self, block: &'a ast::Block<'a>) -> Vec<Expr> {
        block.statements.iter().map(|statement| self.statement(statement)).collect()
    }

    pub(super) fn statement(&mut self, statement: &'a ast::Statement<'a>) -> Expr {
        let span = statement.span;
        match statement.kind {
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Declare { variables, value: None, .. } => {
                self.declare_empty(variables, Value::NIL, span)
            }
            StatementKind::Declare { variables, value: Some(value), .. } => {
                self.declare(variables, value, span)
            }
            StatementKind::Assign { targets, value } => self.assign(targets, value, span),
            StatementKind::Update { target, operator, value } => {
                self.update(target, operator, value)
            }
            StatementKind::While { condition, body } => {
                Node::While { condition: self.expr(condition).into(), body: self.body(body).into() }
                    .at(span)
            }
            StatementKind::For { each, body } => {
                self.each(each, span, |lowerer| lowerer.body(body))
            }
            StatementKind::Break => Node::Break.at(span),
            StatementKind::Continue => Node::Continue.at(span),
            StatementKind::Return(value) => {
                let value = value.map_or(nil(span), |value| self.expr(value));
                self.leaving_progress(Node::Return(value.into()).at(span))
            }
            StatementKind::Function { name, function } => {
                let var = self.var(name);
                let function = tree::Function {
                    itself: Some(var),
                    ..self.function(name.text, function, name.span)
                };
                Node::Declare(var, Node::Function(function.into()).at(span).into()).at(span)
            }
            // These do nothing at run time, or are at the top level, or did not pass the checker.
            _ => nil(span),
        }
    }

    pub(super) fn declare_empty(
        &mut self,
        variables: &[ast::Variable],
        filler: Value,
        span: Span,
    ) -> Expr {
        let declare = |variable: &ast::Variable| {
            Node::Declare(self.var(variable.name), constant(filler, span).into()).at(span)
        };
        Node::Sequence(variables.iter().map(declare).collect()).at(span)
    }

    fn declare(
        &mut self,
        variables: &'a [ast::Variable<'a>],
        value: &'a ast::Expr<'a>,
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let values = match (variables, &value.kind) {
            // A name makes its call stacks readable.
            ([only], &ExprKind::Function(function)) => {
                vec![self.closure(only.name.text, function, value.span)]
            }
            ([_], _) => vec![self.expr(value)],
            _ => {
                // In the shell, a later value may read the variable that an earlier one replaces.
                let is_shared = |name: &ast::Name| {
                    name.binding.get().is_some_and(|id| self.is_shared(id, name.text))
                };
                let all_first =
                    variables.iter().any(|it| it.annotation.is_some() || is_shared(it.name));
                self.unpack(value, variables.len(), all_first, &mut steps)
            }
        };
        for (variable, value) in variables.iter().zip(values) {
            let value =
                checked(value, self.facts.contract(variable.annotation), variable.name.span);
            steps.push(Node::Declare(self.var(variable.name), value.into()).at(span));
        }
        if steps.len() == 1 { steps.remove(0) } else { Node::Sequence(steps).at(span) }
    }

    /// The `count` items of `value`, each to be evaluated once and in order. With `all_first`, they
    /// have been evaluated in `steps` already. A list in the source never becomes a tuple.
    fn unpack(
        &mut self,
        value: &'a ast::Expr<'a>,
        count: usize,
        all_first: bool,
        steps: &mut Vec<Expr>,
    ) -> Vec<Expr> {
        let items = match value.bare().kind {
            ExprKind::Tuple(items) if items.len() == count => self.exprs(items),
            _ => {
                let sequence = self.expr(value);
                self.items_of(sequence, count, steps)
            }
        };
        if all_first {
            items.into_iter().map(|item| self.variables.hold(item, false, steps)).collect()
        } else {
            items
        }
    }

    pub(super) fn items_of(
        &mut self,
        sequence: Expr,
        count: usize,
        steps: &mut Vec<Expr>,
    ) -> Vec<Expr> {
        let span = sequence.span;
        let sequence = self.variables.hold(
            apply(Operation::Unpack(count as u32), [sequence], span),
            false,
            steps,
        );
        (0..count as i64)
            .map(|index| {
                apply(Operation::Index, [sequence.clone(), constant(Value::int(index), span)], span)
            })
            .collect()
    }

    fn assign(
        &mut self,
        targets: &'a [&'a ast::Expr<'a>],
        value: &'a ast::Expr<'a>,
        span: Span,
    ) -> Expr {
        let mut steps = Vec::new();
        let values = match targets {
            [ast::Expr { kind: ExprKind::Name(_), .. }] => vec![self.expr(value)],
            [target] => {
                let value = self.expr(value);
                vec![self.variables.hold(value, self.is_inert(target), &mut steps)]
            }
            _ => self.unpack(value, targets.len(), true, &mut steps),
        };
        for (target, value) in targets.iter().zip(values) {
            let store = match target.kind {
                ExprKind::Index { .. } => {
                    let place = self.place(target, true, &mut steps);
                    self.access(&place, Some(value))
                }
                ExprKind::Field { object, name } => apply(
                    Operation::SetField(name.text.into()),
                    [self.expr(object), value],
                    target.blamed(),
                ),
                _ => self.assign_variable(target, value),
            };
            steps.push(store);
        }
        let last = steps.pop().unwrap_or(nil(span));
        after(steps, last)
    }

    fn update(
        &mut self,
        target: &'a ast::Expr<'a>,
        operator: Operator<BinaryOp>,
        value: &'a ast::Expr<'a>,
    ) -> Expr {
        let mut steps = Vec::new();
        let updated = |lowerer: &mut Self, old| {
            apply(Operation::Binary(operator.op), [old, lowerer.expr(value)], operator.span)
        };
        let store = match target.kind {
            ExprKind::Index { .. } => {
                let place = self.place(target, self.is_inert(value), &mut steps);
                let old = self.access(&place, None);
                let new = updated(self, old);
                let new = self.variables.hold(new, false, &mut steps);
                self.access(&place, Some(new))
            }
            ExprKind::Field { object, name } => {
                let (is_safe, object) =
                    (self.is_inert(target) && self.is_inert(value), self.expr(object));
                let object = self.variables.hold(object, is_safe, &mut steps);
                let new = updated(
                    self,
                    apply(Operation::Field(name.text.into()), [object.clone()], name.span),
                );
                apply(Operation::SetField(name.text.into()), [object, new], target.blamed())
            }
            _ => {
                let old = self.expr(target);
                let new = updated(self, old);
                self.assign_variable(target, new)
            }
        };
        after(steps, store)
    }

    fn assign_variable(&mut self, target: &'a ast::Expr<'a>, value: Expr) -> Expr {
        let (name, span) =
            (target.name().expect("the checker has refused any other target"), target.span);
        match self.facts.meaning(name) {
            // Reading it first refuses a variable that the shell has yet to be given.
            _ if name
                .binding
                .get()
                .is_some_and(|id| self.facts.later.get(name.text) == Some(&id)) =>
            {
                let var = self.var(name);
                let steps = [Node::Get(var), Node::Assign(var, value.into())];
                Node::Sequence(steps.map(|it| it.at(span)).into()).at(span)
            }
            Some(Meaning::Variable(_, contract)) => {
                Node::Assign(self.var(name), checked(value, contract.clone(), span).into()).at(span)
            }
            _ => Node::Sequence(vec![value, nil(span)]).at(span),
        }
    }
}
