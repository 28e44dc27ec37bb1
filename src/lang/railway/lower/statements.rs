//! One statement, and those kinds of it that have no blocks.

use sinter_runtime::Tags;
use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};

use super::scope::Presence;
use super::{Lowerer, compare_to_zero, expect, same_int};
use crate::frontend::lowering::{and, apply, assign, call_library, is, nil, not, when};
use crate::lang::railway::ast::{self, Ident, Kind, Lookup, Op, Operator, Statement};
use crate::lang::railway::builtins::{self, NUMBER};
use crate::lang::railway::fault::Fault;
use crate::source::Span;
use crate::tree::Expr;

/// A lookup whose indices have been evaluated, ready to be read and then written.
enum Target<'a> {
    Variable(&'a Ident),
    Item { array: Expr, index: Expr, span: Span },
}

impl Lowerer<'_, '_> {
    pub(super) fn statement(&mut self, statement: &Statement) -> Expr {
        let span = statement.span;
        self.count_text(span);
        if !self.may_go_on(span) {
            return nil(span);
        }
        let outer = std::mem::replace(&mut self.direction, statement.direction);
        let code = self.steps(span, |it, steps| match &statement.kind {
            Kind::Let(name, value) => {
                let value = it.fresh_value(value);
                it.give(name, value, steps);
            }
            Kind::Unlet(name, value) => {
                it.check_unlet(name, value, span, steps);
                steps.push(it.release(name));
            }
            Kind::Promote { from, to } => {
                let value = it.take(from, "promoted", steps);
                it.give(to, value, steps);
            }
            Kind::Forget(name) => _ = it.take(name, "dropped", steps),
            Kind::Push(name, array) => {
                let array = it.item(array);
                let array = it.hold(array, steps);
                let value = it.claim(name, "pushed", steps);
                steps.push(it.builtin(&builtins::PUSH, [array, value], span));
                steps.push(it.release(name));
            }
            Kind::Pop(name, array) => {
                let array = it.item(array);
                let value = it.builtin(&builtins::POP, [array], span);
                steps.extend(it.clash(name));
                steps.push(assign(it.mark(&name.text, Presence::Present), value, span));
            }
            Kind::Swap(left, right) => it.swap([left, right], span, steps),
            Kind::Modify(target, operator, operand) => it.modify(target, *operator, operand, steps),
            Kind::Print { items, ends_line } => steps.push(it.print(items, *ends_line, span)),
            Kind::Chain(chain) => it.chain(chain, span, steps),
            Kind::Catch(condition) => steps.push(it.catch(condition, span)),
            Kind::If { entry, then, otherwise, exit } => {
                steps.push(it.conditional(entry, [then, otherwise], exit.as_ref()));
            }
            Kind::Loop { entry, body, exit } => it.while_loop(entry, body, exit.as_ref(), steps),
            Kind::For(iteration) => it.for_loop(iteration, steps),
            Kind::Do { setup, body } => it.do_undo(setup, body, span, steps),
            Kind::Try(iteration) => it.attempt(iteration, span, steps),
            Kind::Given(monos, block) => it.given(monos, block, span, steps),
        });
        self.direction = outer;
        if statement.direction == outer { code } else { self.running(statement.direction, code) }
    }

    fn check_unlet(&mut self, name: &Ident, value: &ast::Expr, span: Span, steps: &mut Vec<Expr>) {
        let held = self.claim(name, "unlet", steps);
        if name.is_mono() {
            return;
        }
        let expected = self.value(value);
        let expected = self.hold(expected, steps);
        let message = format!("`{name}` is {{}}, so it cannot be unlet as {{}}");
        let help = "a variable leaves scope only with the value that would bring it back";
        let failure = self.failure(Fault::ValueError, message, Some(help), span);
        let check = self.builtin(&builtins::UNLET, [failure, held.clone(), expected.clone()], span);
        steps.push(when(not(same_int(&held, &expected)), check));
    }

    fn target<'a>(&mut self, lookup: &'a Lookup, steps: &mut Vec<Expr>) -> Target<'a> {
        let Some((last, path)) = lookup.indices.split_last() else {
            return Target::Variable(&lookup.name);
        };
        let array = self.item_at(lookup, path.len());
        let array = self.hold(array, steps);
        let index = self.value(last);
        Target::Item { array, index: self.hold(index, steps), span: lookup.span }
    }

    fn load(&mut self, target: &Target) -> Expr {
        match target {
            Target::Variable(name) => self.read(name),
            Target::Item { array, index, span } => {
                apply(Operation::Index, [array.clone(), index.clone()], *span)
            }
        }
    }

    fn store(&mut self, target: Target, value: Expr) -> Expr {
        match target {
            Target::Variable(name) => self.write(name, value),
            Target::Item { array, index, span } => {
                apply(Operation::SetIndex, [array, index, value], span)
            }
        }
    }

    fn modify(
        &mut self,
        lookup: &Lookup,
        operator: Operator,
        operand: &ast::Expr,
        steps: &mut Vec<Expr>,
    ) {
        let role = format!("each side of `{}=`", operator.op.symbol());
        let target = self.target(lookup, steps);
        let mut old = expect(self.load(&target), NUMBER, Fault::ValueError, &role);
        let mut value = self.number(operand, Fault::ValueError, &role);
        let is_surely_nonzero = matches!(&operand.kind, ast::ExprKind::Number(it) if !it.is_zero());
        let may_erase = operator.op == Op::Arithmetic(BinaryOp::Mul) && !is_surely_nonzero;
        // `&=` and `|=` evaluate their right side whatever the left is.
        if may_erase || matches!(operator.op, Op::And | Op::Or) {
            (old, value) = (self.hold(old, steps), self.hold(value, steps));
        }
        if may_erase {
            let message = format!("`{}` cannot be multiplied by 0", lookup.name);
            let failure = self.fail(
                Fault::ZeroError,
                message,
                Some("nothing could undo that"),
                operator.span,
            );
            steps.push(when(compare_to_zero(Comparison::Eq, value.clone()), failure));
        }
        let new = self.operate(operator, old, value);
        steps.push(self.store(target, new));
    }

    fn swap(&mut self, mut sides: [&Lookup; 2], span: Span, steps: &mut Vec<Expr>) {
        sides.sort_by_key(|side| side.indices.len());
        let [(shallow, first), (deep, second)] = sides.map(|side| {
            let target = self.target(side, steps);
            if let Target::Item { array, .. } = &target {
                steps.push(expect(
                    array.clone(),
                    Tags::ARRAY,
                    Fault::TypeError,
                    "what `swap` indexes",
                ));
            }
            let value = self.load(&target);
            let value = self.snapshot(value, steps);
            (target, value)
        });
        // Two names for one array are names for all of it, so one side can hold the other only at its own depth.
        let depth = sides[0].indices.len();
        if depth < sides[1].indices.len() {
            let around = self.item_at(sides[1], depth);
            let is_inside = self.builtin(&builtins::IDENTICAL, [first.clone(), around], span);
            let message = "an array cannot be swapped with something inside it".to_owned();
            let failure = self.fail(Fault::SelfModification, message, None, span);
            steps.push(when(and(is(Tags::ARRAY, &first), is_inside), failure));
        }
        steps.push(self.store(deep, first));
        steps.push(self.store(shallow, second));
    }

    /// Numbers and arrays print as they do in Sinter.
    fn print(&mut self, items: &[ast::Expr], ends_line: bool, span: Span) -> Expr {
        let mut values = Vec::new();
        for item in items {
            if !ends_line && !values.is_empty() {
                values.push(self.text(" ", span));
            }
            values.push(self.value(item));
        }
        call_library(self.vm(), if ends_line { "print" } else { "write" }, values, span)
    }
}
