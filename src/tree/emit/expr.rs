//! Code that computes values.
//!
//! An expression writes its target register only as its last act. So `x = …` can be computed straight
//! into `x`, even if the right side reads `x` or fails.

use sinter_runtime::bytecode::{CallSite, Op, Operand, Operation, Reg};
use sinter_runtime::{Span, Value};

use super::Emitter;
use super::variables::Access;
use crate::tree::scopes::Scope;
use crate::tree::{Call, Expr, Node, Var};

/// Where an expression's value goes.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Target {
    Nowhere,
    Register(Reg),
    /// It is the function's result. Control does not go on.
    Return,
}

impl<'a> Emitter<'a> {
    pub(super) fn expr(&mut self, expr: &'a Expr, target: Target) {
        let (span, mark) = (expr.span, self.current.code.mark());
        match &expr.node {
            Node::Constant(value) => self.give_constant(*value, target, span),
            Node::Get(var) => match self.access(*var) {
                Access::Direct(operand) => self.give(operand, target, span),
                Access::Through(from, variable) => {
                    self.compute(Op::Apply(Operation::Load(variable)), &[from], mark, target, span);
                }
            },
            Node::Declare(var, value)
                if self.module.variables.is_shared(*var) && self.open_scopes == 0 =>
            {
                let value = self.operand(value);
                self.declare_shared(*var, value, span);
                self.give_constant(Value::NIL, target, span);
            }
            Node::Declare(var, value) | Node::Assign(var, value) => {
                self.assign(*var, value, span);
                self.give_constant(Value::NIL, target, span);
            }
            Node::Apply(operation, inputs) => {
                let is_spent = |i: usize| {
                    matches!(operation, Operation::Binary(_))
                        && matches!(
                            inputs[i].node,
                            Node::Apply(Operation::Unary(_) | Operation::Binary(_), _)
                        )
                };
                let (spent, inputs) = ([0, 1].map(is_spent), self.operands(inputs.iter()));
                if operation.has_result() {
                    let pc = self.current.code.here();
                    self.compute(Op::Apply(operation.clone()), &inputs, mark, target, span);
                    self.current.code.mark_spent(pc, spent);
                } else {
                    self.current.code.perform(Op::Apply(operation.clone()), &inputs, span);
                    self.give_constant(Value::NIL, target, span);
                }
            }
            Node::Call(call) => self.call(call, target, span),
            Node::Function(function) => {
                let code = self.declare(function);
                self.define(function, code);
                let (from, hops) = match self.scopes.needs_environment(function) {
                    true => self.innermost_environment(),
                    false => (self.current.code.constant(Value::NIL), 0),
                };
                self.compute(
                    Op::Apply(Operation::NewClosure { function: code, hops }),
                    &[from],
                    mark,
                    target,
                    span,
                );
            }
            Node::Sequence(items) => self.sequence(items, target, span),
            Node::Block(items) => {
                self.scope(Scope::of_block(expr), &[], span, |it| it.sequence(items, target, span))
            }
            Node::If(condition, then, otherwise) => {
                self.choose(condition, target, |it| it.expr(then, target), otherwise);
            }
            Node::And(..) | Node::Or(..) | Node::Not(_) => self.truth_of(expr, target),
            Node::While { .. } | Node::Count { .. } | Node::Each { .. } => {
                self.repeat(expr);
                self.give_constant(Value::NIL, target, span);
            }
            Node::Break | Node::Continue => self.leave_iteration(expr),
            Node::Return(value) => self.expr(value, Target::Return),
            Node::Try { body, error, handler } => self.attempt(body, *error, handler, target),
            Node::Reword { body, reword } => {
                let outer = self.current.code.reword_with(*reword);
                self.expr(body, target);
                self.current.code.reword_with(outer);
            }
        }
        self.current.code.release(mark);
    }

    fn sequence(&mut self, items: &'a [Expr], target: Target, span: Span) {
        let Some((last, others)) = items.split_last() else {
            return self.give_constant(Value::NIL, target, span);
        };
        others.iter().for_each(|item| self.expr(item, Target::Nowhere));
        self.expr(last, target);
    }

    fn assign(&mut self, var: Var, value: &'a Expr, span: Span) {
        let value = match self.register_of(var) {
            Some(register) => {
                self.expr(value, Target::Register(register));
                register.into()
            }
            None => self.operand(value),
        };
        self.store(var, value, span);
    }

    fn call(&mut self, call: &'a Call, target: Target, span: Span) {
        let mark = self.current.code.mark();
        let inputs = self.operands([&call.callee].into_iter().chain(&call.arguments));
        let can_leave =
            self.current.open_tries == 0 && self.current.function.is_some_and(|it| !it.hidden);
        let site = CallSite {
            method: call.method.clone(),
            names: call.names.clone(),
            spread: call.spread,
            tail: target == Target::Return && can_leave,
        };
        self.compute(Op::Call(Box::new(site)), &inputs, mark, target, span);
    }

    /// Emits an instruction with a result. The registers from `mark` up held only its inputs.
    fn compute(&mut self, op: Op, inputs: &[Operand], mark: Reg, target: Target, span: Span) {
        self.current.code.release(mark);
        let result = if let Target::Register(register) = target {
            register
        } else {
            self.current.code.register()
        };
        self.current.code.emit(op, result, inputs, span);
        self.give(result.into(), target, span);
    }

    fn give(&mut self, value: Operand, target: Target, span: Span) {
        match target {
            Target::Nowhere => {}
            Target::Register(register) => self.current.code.copy(register, value, span),
            Target::Return => self.return_(value, span),
        }
    }

    pub(super) fn give_constant(&mut self, value: Value, target: Target, span: Span) {
        if target != Target::Nowhere {
            let value = self.current.code.constant(value);
            self.give(value, target, span);
        }
    }

    /// An operand that holds the value of `expr`. It may be a variable's own register.
    pub(super) fn operand(&mut self, expr: &'a Expr) -> Operand {
        match expr.node {
            Node::Constant(value) => return self.current.code.constant(value),
            Node::Get(var) => {
                if let Access::Direct(operand) = self.access(var) {
                    return operand;
                }
            }
            _ => {}
        }
        self.temporary(expr).into()
    }

    /// A new register that holds the value of `expr`.
    pub(super) fn temporary(&mut self, expr: &'a Expr) -> Reg {
        let register = self.current.code.register();
        self.expr(expr, Target::Register(register));
        register
    }

    /// Operands for `exprs`. A variable is copied if a later one of them may assign to it.
    pub(super) fn operands(
        &mut self,
        exprs: impl Iterator<Item = &'a Expr> + Clone,
    ) -> Vec<Operand> {
        let is_exposed =
            |expr: &Expr| matches!(expr.node, Node::Get(var) if self.scopes.usage(var).assigned);
        let later = exprs.clone().enumerate().skip_while(|(_, expr)| !is_exposed(expr));
        let last_to_assign = later.filter(|(_, expr)| assigns(expr)).last().map_or(0, |(i, _)| i);
        let mut operand = |(i, expr): (usize, &'a Expr)| match expr.node {
            Node::Get(_) if i < last_to_assign => self.temporary(expr).into(),
            _ => self.operand(expr),
        };
        exprs.enumerate().map(&mut operand).collect()
    }
}

fn assigns(expr: &Expr) -> bool {
    let mut found = matches!(expr.node, Node::Assign(..));
    expr.node.for_each_child(|child| found = found || assigns(child));
    found
}
