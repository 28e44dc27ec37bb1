//! Expressions.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation, UnaryOp};
use sinter_runtime::{Error, Rule, Tags, Value};

use super::Lowerer;
use crate::frontend::lowering::{after, apply, call_library, check, choose, constant, is, nil};
use crate::frontend::shallow::Chain;
use crate::frontend::{Provided, native};
use crate::lang::sakura::ast::{self, ExprKind, Link, Operator, Prefix, Word};
use crate::lang::sakura::{builtins, paths};
use crate::source::Span;
use crate::tree::{Expr, Node};

/// Numbers that differ by less than this are equal.
const TOLERANCE: f64 = 1e-12;

/// `operand`, which must be of the given types to stand beside `operator`.
fn demand(tags: Tags, wanted: &str, operator: &str, operand: Expr) -> Expr {
    check(operand, Rule::Tags(tags), &format!("an operand of `{operator}`"), wanted)
}

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let span = expr.span;
        match expr.kind {
            ExprKind::Constant(value) => constant(value, span),
            ExprKind::Str(text) => self.constants.string(self.compilation.vm, text, span),
            ExprKind::Name(name) => self.read(name),
            ExprKind::Environment(name) => self.environment(name.text, span),
            ExprKind::Declared(_) => unreachable!("the checker allows it only as a target"),
            ExprKind::Assign { target, value } => {
                let (value, mut steps) = (self.expr(value), Vec::new());
                let value = self.variables.hold(value, false, &mut steps);
                steps.push(match target.kind {
                    ExprKind::Declared(variable) => {
                        self.hoisted.push(
                            Node::Declare(self.var(variable.name), nil(span).into()).at(span),
                        );
                        self.initialise(variable, value.clone(), Node::Assign)
                    }
                    _ => self.assign(target, value.clone()),
                });
                after(steps, value)
            }
            ExprKind::Prefix(prefix, operand) => match (prefix, self.expr(operand)) {
                (Prefix::Plus, operand) => demand(Tags::NUMBER, "a number", "+", operand),
                (Prefix::Minus, operand) => apply(Operation::Unary(UnaryOp::Neg), [operand], span),
                (Prefix::Not, operand) => Node::Not(operand.into()).at(span),
            },
            ExprKind::Chain(first, links) => {
                let (mut chain, mut left) = (Chain::default(), self.expr(first));
                for link in links {
                    left = chain.left_operand(left, &mut self.variables);
                    left = self.link(left, link);
                }
                chain.finish(left)
            }
            ExprKind::Call { callee, arguments } => self.invoke(callee, arguments, span),
            ExprKind::Command { command, base, parts } => {
                let mut pieces = vec![match base {
                    Some(base) => self.expr(base),
                    None => self.environment("root", span),
                }];
                pieces.extend(parts.iter().map(|part| self.expr(part)));
                let path = self.call(&paths::JOIN, pieces, span);
                match paths::COMMANDS.iter().find(|it| it.name == command.text) {
                    Some(builtin) => self.call(builtin, [path], span),
                    None => path,
                }
            }
        }
    }

    pub(super) fn read(&mut self, name: Word) -> Expr {
        match self.home(name) {
            Some(home) => Node::Get(home.value).at(name.span),
            None => constant(
                builtins::find(self.compilation.vm, name.text).unwrap_or(Value::NIL),
                name.span,
            ),
        }
    }

    fn environment(&mut self, name: &str, span: Span) -> Expr {
        if let Some(export) = Provided::variable(self.compilation.vm, name) {
            let value = Node::Get(self.variables.import(name, export)).at(span);
            return self.without_int(value);
        }
        let folder = self.compilation.folder().to_owned();
        self.constants.made(builtins::environment(self.compilation.vm, name, folder), span)
    }

    pub(super) fn assign(&mut self, target: &ast::Expr, value: Expr) -> Expr {
        let ExprKind::Name(name) = target.kind else {
            unreachable!("the checker allows no other target")
        };
        let store = Node::Assign(self.var(name), value.into()).at(name.span);
        let Some(flag) = self.home(name).and_then(|home| home.flag) else { return store };
        let error = Error::new(format!(
            "cannot assign to `{}`: its declaration has not run yet",
            name.text
        ))
        .with_help("declare it before the call");
        choose(
            Node::Get(flag).at(name.span),
            store,
            native::raise(self.compilation.vm, &error, name.span),
        )
    }

    fn link(&mut self, left: Expr, link: &Link<'a>) -> Expr {
        let (span, symbol, right) = (link.span, link.operator.symbol(), self.expr(link.operand));
        match link.operator {
            Operator::Arithmetic(op) => apply(Operation::Binary(op), [left, right], span),
            Operator::Compare(Comparison::Eq) => self.equal(left, right, span),
            Operator::Compare(Comparison::Ne) => {
                Node::Not(self.equal(left, right, span).into()).at(span)
            }
            // The runtime would order two strings.
            Operator::Compare(comparison) => {
                let is_safe = matches!(right.node, Node::Constant(value) if value.is(Tags::NUMBER));
                let left =
                    if is_safe { left } else { demand(Tags::NUMBER, "a number", symbol, left) };
                apply(Operation::Compare(comparison), [left, right], span)
            }
            // Both sides are always evaluated.
            Operator::And | Operator::Or => {
                let mut steps = Vec::new();
                let [left, right] = [left, right].map(|operand| {
                    let operand = demand(Tags::BOOL, "a boolean", symbol, operand);
                    Box::new(self.variables.hold(operand, false, &mut steps))
                });
                let join = if link.operator == Operator::And { Node::And } else { Node::Or };
                after(steps, join(left, right).at(span))
            }
        }
    }

    fn equal(&mut self, left: Expr, right: Expr, span: Span) -> Expr {
        let exact = |operands| apply(Operation::Compare(Comparison::Eq), operands, span);
        let is_no_number =
            |it: &Expr| matches!(it.node, Node::Constant(value) if !value.is(Tags::NUMBER));
        if is_no_number(&left) || is_no_number(&right) {
            return exact([left, right]);
        }
        let (mut steps, is_safe) =
            (Vec::new(), matches!(right.node, Node::Constant(_) | Node::Get(_)));
        let operands =
            [left, right].map(|operand| self.variables.hold(operand, is_safe, &mut steps));
        let difference = apply(Operation::Binary(BinaryOp::Sub), operands.clone(), span);
        let distance = call_library(self.compilation.vm, "abs", [difference], span);
        let is_near = apply(
            Operation::Compare(Comparison::Lt),
            [distance, constant(Value::float(TOLERANCE), span)],
            span,
        );
        let are_floats =
            Node::And(is(Tags::FLOAT, &operands[0]).into(), is(Tags::FLOAT, &operands[1]).into());
        let is_near = Node::And(are_floats.at(span).into(), is_near.into()).at(span);
        after(steps, Node::Or(exact(operands).into(), is_near.into()).at(span))
    }
}
