//! Expressions other than operators and quantifiers.

use sinter_runtime::bytecode::{Operation, UnaryOp};
use sinter_runtime::{Key, Str, Tags};

use super::{Lowerer, undefined};
use crate::frontend::Member;
use crate::frontend::lowering::{after, apply, call_library, choose, constant, flag, int, is};
use crate::lang::sentinel::ast::{self, ExprKind, Prefix, Word};
use crate::lang::sentinel::builtins::{self, decimal, operators};
use crate::lang::sentinel::check::Import;
use crate::lang::sentinel::rules;
use crate::lang::sentinel::values::UNDEFINED;
use crate::source::Span;
use crate::tree::{self, Expr, Node};

type Exprs<'a> = &'a [&'a ast::Expr<'a>];

impl<'a> Lowerer<'a, '_, '_> {
    /// For a value that is only handed on, where a new rule stays unevaluated. `name` is about to get it.
    pub(super) fn lazy(&mut self, expr: &'a ast::Expr<'a>, name: Option<Word>) -> Expr {
        let span = expr.span;
        match expr.kind {
            ExprKind::Rule { when, body } => self.rule(when, body, name, span),
            ExprKind::Function(function) => {
                let name = name.map_or("<func>", |name| name.text);
                Node::Function(self.function(name, function, span).into()).at(span)
            }
            ExprKind::Call { callee, arguments } => self.invoke(callee, arguments, span),
            _ => self.expr(expr),
        }
    }

    /// Its value is never a rule.
    pub(super) fn expr(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let span = expr.span;
        match expr.kind {
            ExprKind::Constant(value) => constant(value, span),
            ExprKind::Str(text) => self.string(text, span),
            ExprKind::Name(name) => self.read(name),
            ExprKind::List(items) => {
                let items = items.iter().map(|item| self.lazy(item, None)).collect();
                self.variables.array(self.compilation.vm, &mut self.constants, items, span)
            }
            ExprKind::Map(entries) => self.map(entries, span),
            ExprKind::Function(_) => self.lazy(expr, None),
            ExprKind::Rule { .. } | ExprKind::Call { .. } => {
                let value = self.lazy(expr, None);
                self.force_if_loose(value)
            }
            ExprKind::Quantify { quantifier, each, body } => {
                self.quantify(quantifier, each, body, span)
            }
            ExprKind::Prefix(prefix, operand) => {
                let operand = self.expr(operand);
                match prefix {
                    Prefix::Plus => self.call(&operators::PLUS, [operand], span),
                    Prefix::Minus => apply(Operation::Unary(UnaryOp::Neg), [operand], span),
                    Prefix::Not => self.negate(operand),
                }
            }
            ExprKind::Chain(first, links) => self.chain(first, links),
            ExprKind::Index { object, key, .. } => match (self.facts.import(object), key.kind) {
                (Some(import), ExprKind::Str(name)) => self.member(import, name, span),
                _ => {
                    let item = self.index(object, key, span);
                    self.force_if_loose(item)
                }
            },
            ExprKind::Slice { object, low, high } => {
                let mut arguments = vec![self.expr(object)];
                arguments.push(low.map_or(int(0, span), |low| self.expr(low)));
                arguments.extend(high.map(|high| self.expr(high)));
                self.call(&operators::SLICE, arguments, span)
            }
        }
    }

    fn map(&mut self, entries: &'a [(&'a ast::Expr<'a>, &'a ast::Expr<'a>)], span: Span) -> Expr {
        let mut steps = Vec::new();
        let map = self.variables.hold(apply(Operation::NewMap, [], span), false, &mut steps);
        for (key, value) in entries {
            let inputs = [map.clone(), self.expr(key), self.lazy(value, None)];
            steps.push(apply(Operation::SetIndex, inputs, key.span));
        }
        after(steps, map)
    }

    fn rule(
        &mut self,
        when: Option<&'a ast::Expr<'a>>,
        body: &'a ast::Expr<'a>,
        name: Option<Word>,
        span: Span,
    ) -> Expr {
        let mut value = self.expr(body);
        if let Some(when) = when {
            let predicate = self.expr(when);
            value = self.test(predicate, |_, predicate| {
                let skipped = choose(is(Tags::BOOL, &predicate), flag(true, span), undefined(span));
                choose(predicate, value, skipped)
            });
        }
        let keyword = Word { text: "<rule>", span: Span { end: span.start + 4, ..span } };
        let name = name.unwrap_or(keyword);
        let function = tree::Function::plain(name.text, &[], value, span);
        let arguments = [Node::Function(function.into()).at(span), rules::place(name.span)];
        self.call(&rules::NEW_RULE, arguments, span)
    }

    /// The runtime indexes a string by characters, and Sentinel by bytes.
    fn index(&mut self, object: &'a ast::Expr<'a>, key: &'a ast::Expr<'a>, span: Span) -> Expr {
        let inputs = [self.expr(object), self.expr(key)];
        if matches!(key.kind, ExprKind::Str(_)) {
            return apply(Operation::Index, inputs, span);
        }
        let (mut steps, is_safe) =
            (Vec::new(), matches!(inputs[1].node, Node::Constant(_) | Node::Get(_)));
        let inputs = inputs.map(|input| self.variables.hold(input, is_safe, &mut steps));
        let byte = self.call(&operators::BYTE, inputs.clone(), span);
        after(steps, choose(is(Tags::STR, &inputs[0]), byte, apply(Operation::Index, inputs, span)))
    }

    fn member(&mut self, import: &Import, name: &'a str, span: Span) -> Expr {
        let vm = &mut *self.compilation.vm;
        match import {
            Import::Standard(namespace) => self.constants.made(namespace.value(vm, name), span),
            Import::Data(data) => {
                let key = Str::new(&mut vm.heap, name).map(|name| Key::new(name.into()));
                let value = key.map(|key| data.get().as_map()?.get(key?));
                self.constants.made(value.map(|value| value.unwrap_or(UNDEFINED)), span)
            }
            Import::Module(module, _) => match module.members.get(name) {
                Some(&(Member::Variable(export) | Member::Function(export, _))) => {
                    Node::Get(self.variables.import(name, export)).at(span)
                }
                Some(&Member::Lazy(export, _)) => {
                    let var = self.variables.import(name, export);
                    self.force(Node::Get(var).at(span))
                }
                _ => undefined(span),
            },
            Import::Failed => undefined(span),
        }
    }

    /// The name of the built-in that `callee` is certain to be.
    pub(super) fn builtin_name(&self, callee: &ast::Expr<'a>) -> Option<&'a str> {
        let ExprKind::Name(name) = callee.kind else { return None };
        (self.is_unassigned(name) && builtins::find(name.text).is_some()).then_some(name.text)
    }

    fn invoke(&mut self, callee: &'a ast::Expr<'a>, given: Exprs<'a>, span: Span) -> Expr {
        // These leave the items of a collection alone. Other code may look at them all.
        let is_shallow =
            matches!(self.builtin_name(callee), Some("append" | "delete" | "keys" | "length"));
        let is_own =
            matches!(callee.kind, ExprKind::Name(_)) && self.builtin_name(callee).is_none();
        let argument = |&argument| match (is_own, is_shallow) {
            (true, _) => self.lazy(argument, None),
            (_, true) => self.expr(argument),
            _ => self.settled(argument),
        };
        let mut arguments: Vec<_> = given.iter().map(argument).collect();
        match (self.builtin_name(callee), arguments.len(), callee.kind) {
            (Some("length"), 1, _) => self.test(arguments.remove(0), |lowerer, value| {
                let items = call_library(lowerer.compilation.vm, "len", [value.clone()], span);
                let other = lowerer.call(builtins::named("length"), [value.clone()], span);
                choose(is(Tags::ARRAY | Tags::MAP, &value), items, other)
            }),
            (Some("append"), 2, _) => {
                let push = self.call(&builtins::PUSH, arguments, span);
                Node::Sequence(vec![push, undefined(span)]).at(span)
            }
            (None, _, ExprKind::Name(name))
                if self.is_unassigned(name) && self.compilation.session().is_none() =>
            {
                arguments.push(self.fail(&self.unknown_function(name), name.span));
                Node::Sequence(arguments).at(span)
            }
            (_, _, ExprKind::Index { object, key, .. })
                if self.facts.import(object).is_none()
                    && matches!(key.kind, ExprKind::Str(name) if decimal::is_method(name)) =>
            {
                let parts = [self.expr(object), self.expr(key)];
                self.method(parts.into_iter().chain(arguments).collect(), span)
            }
            _ => Node::call(self.expr(callee), arguments).at(span),
        }
    }

    /// `parts` are a receiver, a name and the arguments. The receiver may be a decimal, which has a
    /// method of that name, or a map that holds a function.
    fn method(&mut self, parts: Vec<Expr>, span: Span) -> Expr {
        let mut steps = Vec::new();
        let parts: Vec<_> =
            parts.into_iter().map(|part| self.variables.hold(part, false, &mut steps)).collect();
        let of_map = Node::call(apply(Operation::Index, &parts[..2], span), parts[2..].to_vec());
        let is_decimal = is(Tags::FOREIGN, &parts[0]);
        let of_decimal = self.call(&decimal::METHOD, parts, span);
        after(steps, choose(is_decimal, of_decimal, of_map.at(span)))
    }
}
