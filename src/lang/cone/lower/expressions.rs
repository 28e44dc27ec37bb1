//! Expressions. One with no value gives nil, so that a call of a function with none can be a tail call.

use sinter_runtime::Value;
use sinter_runtime::bytecode::Operation;

use super::numbers::{self, Unwrapped};
use super::{Lowerer, bound, item};
use crate::frontend::lowering::{after, apply, call_builtin, constant, flag, nil};
use crate::frontend::shallow::{Chain, balanced};
use crate::lang::cone::ast::{self, ExprKind, Literal, Name, Operator, UnaryOp};
use crate::lang::cone::check::{Callee, Meaning};
use crate::lang::cone::types::{Scalar, Type};
use crate::source::Span;
use crate::tree::{Expr, Node};

fn scalar(expr: &ast::Expr) -> Scalar {
    expr.ty.get().expect("the checker has found that it is one value")
}

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn expr(&mut self, expr: &ast::Expr<'a>) -> Expr {
        let (span, is_dropped) = (expr.span, expr.is_dropped.get());
        let value = match expr.kind {
            ExprKind::Literal(literal) => self.literal(literal, scalar(expr), span),
            ExprKind::Name(name) => self.read(name),
            ExprKind::Tuple(items) => apply(Operation::NewTuple, self.each(items), span),
            ExprKind::Unary(UnaryOp::Not, operand) => {
                Node::Not(self.condition(operand).into()).at(span)
            }
            ExprKind::Unary(op, operand) => {
                numbers::unary(op, self.expr(operand), scalar(operand), span)
            }
            ExprKind::Chain(..) => self.operand(expr).wrapped(),
            ExprKind::And(operands) => balanced(self.conditions(operands), Node::And, span),
            ExprKind::Or(operands) => balanced(self.conditions(operands), Node::Or, span),
            ExprKind::Convert(value, _) => {
                let (from, value) = (scalar(value), self.expr(value));
                numbers::convert(self.compilation.vm, value, from, scalar(expr))
            }
            ExprKind::Call(name, arguments) => self.call(name, arguments, span),
            ExprKind::Method(name, operands) => {
                let operands = self.each(operands);
                numbers::method(self.compilation.vm, name.text, operands, scalar(expr), span)
            }
            ExprKind::Item(tuple, position) => item(self.expr(tuple), position),
            ExprKind::Assign(names, value) => {
                let declares = self.facts.implicit.contains(&names[0].span);
                let assignment =
                    self.unpack(names, value, if declares { Self::declare } else { Self::write });
                return match names {
                    [name] if !is_dropped && name.text != "_" => {
                        Node::Sequence(vec![assignment, self.read(name)]).at(span)
                    }
                    _ => assignment,
                };
            }
            ExprKind::Update { target, operator, value, gives_old } => {
                return self.update(target, operator, value, (!is_dropped).then_some(gives_old));
            }
            ExprKind::If { branches, otherwise } => {
                let branches =
                    branches.iter().map(|it| (self.condition(it.0), self.block(it.1))).collect();
                let otherwise = otherwise.map_or(nil(span), |body| self.block(body));
                self.variables.first_of(branches, otherwise, span)
            }
            ExprKind::Block(block) => self.block(block),
            ExprKind::Faulty => unreachable!("a file with errors is not lowered"),
        };
        if is_dropped { Node::Sequence(vec![value, nil(span)]).at(span) } else { value }
    }

    fn each(&mut self, exprs: &[&ast::Expr<'a>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    pub(super) fn condition(&mut self, expr: &ast::Expr<'a>) -> Expr {
        let value = self.expr(expr);
        numbers::convert(self.compilation.vm, value, scalar(expr), Scalar::Bool)
    }

    fn conditions(&mut self, exprs: &[&ast::Expr<'a>]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.condition(expr)).collect()
    }

    fn literal(&mut self, literal: Literal<'a>, ty: Scalar, span: Span) -> Expr {
        match literal {
            Literal::Bool(value) => flag(value, span),
            Literal::Int { value, .. } => numbers::whole(value, ty, span),
            Literal::Float(value, _) => constant(Value::float(value), span),
            Literal::Pi if ty == Scalar::F64 => constant(Value::float(std::f64::consts::PI), span),
            Literal::Pi => constant(Value::float(std::f32::consts::PI.into()), span),
            Literal::Text(text) => self.constants.string(self.compilation.vm, text, span),
        }
    }

    /// An operand of an operator, which may not need it wrapped.
    fn operand(&mut self, expr: &ast::Expr<'a>) -> Unwrapped {
        let ExprKind::Chain(first, rest) = expr.kind else { return self.expr(expr).into() };
        let (mut chain, mut left) = (Chain::default(), self.operand(first));
        for (operator, operand) in rest {
            left.value = chain.left_operand(left.value, &mut self.variables);
            let right = self.operand(operand);
            left = numbers::binary(operator, left, right, &mut self.variables);
        }
        Unwrapped { value: chain.finish(left.value), ..left }
    }

    /// `gives_old` is `None` if no value is wanted.
    fn update(
        &mut self,
        target: &Name,
        operator: &Operator,
        value: &ast::Expr<'a>,
        gives_old: Option<bool>,
    ) -> Expr {
        let (mut old, mut steps) = (self.read(target), Vec::new());
        if gives_old == Some(true) {
            old = self.variables.hold(old, false, &mut steps);
        }
        let right = self.operand(value);
        let new =
            numbers::binary(operator, old.clone().into(), right, &mut self.variables).wrapped();
        let store = self.write(target, new);
        let Some(gives_old) = gives_old else { return store };
        steps.push(store);
        after(steps, if gives_old { old } else { self.read(target) })
    }

    fn read(&mut self, name: &Name) -> Expr {
        match self.meaning(name) {
            Meaning::ExternVariable { ty, variable, .. } => {
                let value = variable.get(self.compilation.vm, name.span);
                self.back_from_c(value, Some(*ty))
            }
            &Meaning::Provided(ty, export) => {
                let value = Node::Get(self.variables.import(name.text, export)).at(name.span);
                self.entering(value, &Type::Scalar(ty), &format!("the host's `{}`", name.text))
            }
            _ => Node::Get(self.var(bound(name))).at(name.span),
        }
    }

    fn write(&mut self, name: &Name, value: Expr) -> Expr {
        if name.text == "_" {
            return self.declare(name, value);
        }
        match self.meaning(name) {
            Meaning::ExternVariable { ty, variable, .. } => {
                let value = self.over_to_c(value, Some(*ty));
                variable.set(self.compilation.vm, value, name.span)
            }
            _ => Node::Assign(self.var(bound(name)), value.into()).at(name.span),
        }
    }

    fn call(&mut self, name: &Name, arguments: &[&ast::Expr<'a>], span: Span) -> Expr {
        let arguments = self.each(arguments);
        match self.meaning(name) {
            Meaning::Function(_, Callee::Stdio(function)) => {
                call_builtin(self.compilation.vm, &function.builtin, arguments, span)
            }
            Meaning::Function(signature, Callee::Provided(function)) => {
                let typed = arguments.into_iter().zip(&signature.parameters);
                let arguments = typed.map(|(value, (_, ty))| self.leaving(value, ty)).collect();
                let result = Node::call(constant(*function, span), arguments).at(span);
                self.entering(result, &signature.result, &format!("the result of `{}`", name.text))
            }
            Meaning::Function(signature, Callee::C(function)) => {
                let typed = arguments.into_iter().zip(&signature.parameters);
                let arguments =
                    typed.map(|(value, (_, ty))| self.over_to_c(value, ty.scalar())).collect();
                let result =
                    function.call(self.compilation.vm, &mut self.variables, arguments, span);
                self.back_from_c(result, signature.result.scalar())
            }
            _ => Node::call(self.read(name), arguments).at(span),
        }
    }

    /// A `Bool` is a byte in C.
    fn over_to_c(&mut self, value: Expr, ty: Option<Scalar>) -> Expr {
        match ty {
            Some(Scalar::Bool) => {
                numbers::convert(self.compilation.vm, value, Scalar::Bool, Scalar::I32)
            }
            _ => value,
        }
    }

    fn back_from_c(&mut self, value: Expr, ty: Option<Scalar>) -> Expr {
        match ty {
            Some(Scalar::Bool) => {
                numbers::convert(self.compilation.vm, value, Scalar::I32, Scalar::Bool)
            }
            _ => value,
        }
    }
}
