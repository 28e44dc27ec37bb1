//! Functions and their calls.
//!
//! A function takes any number of arguments, which would be slow if it were done at run time. So each
//! becomes two. The *exact* one has a parameter for each that is declared, and a call by name fits its
//! arguments to those. The *lenient* one is the function's value: it takes whatever it is given, by
//! any language, and calls the other.

use std::rc::Rc;

use sinter_runtime::{Contract, Rule, Value};

use super::Lowerer;
use crate::frontend::Provided;
use crate::frontend::lowering::{after, constant};
use crate::lang::sakura::FRONTEND;
use crate::lang::sakura::ast::{self, ExprKind, Word};
use crate::lang::sakura::check::Role;
use crate::lang::sakura::values::SAKURA_VALUES;
use crate::source::Span;
use crate::tree::{self, Expr, Node, Var};

#[derive(Clone)]
pub(super) struct Parts {
    exact: Var,
    /// For each parameter but the rest, where its value comes from when it is omitted.
    defaults: Rc<[Omitted]>,
    has_rest: bool,
}

#[derive(Clone, Copy)]
enum Omitted {
    Constant(Value),
    /// A function of no parameters, which is what puts the expression in the global scope.
    Computed(Var),
}

impl Omitted {
    fn value(self, span: Span) -> Expr {
        match self {
            Omitted::Constant(value) => constant(value, span),
            Omitted::Computed(var) => Node::call(Node::Get(var).at(span), Vec::new()).at(span),
        }
    }
}

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn parts(&mut self, function: &ast::Function) -> Parts {
        let named = function.parameters.iter().filter(|parameter| !parameter.is_rest);
        let defaults = named.map(|parameter| match parameter.default.map(|default| default.kind) {
            None => Omitted::Constant(Value::NIL),
            Some(ExprKind::Constant(value)) => Omitted::Constant(value),
            Some(_) => Omitted::Computed(self.variables.add("_")),
        });
        let defaults: Rc<[_]> = defaults.collect();
        let has_rest = defaults.len() < function.parameters.len();
        Parts { exact: self.variables.add(function.name.text), defaults, has_rest }
    }

    pub(super) fn define_functions(&mut self) {
        for (index, binding) in self.facts.bindings.iter().enumerate() {
            let home = self.homes[index].clone();
            let (Role::Function(function), Some(parts)) = (binding.role, home.parts) else {
                continue;
            };
            let Word { text: name, span } = function.name;
            let parameters: Vec<_> =
                function.parameters.iter().map(|it| self.var(it.variable.name)).collect();
            let body = Node::Sequence(self.statements(function.body)).at(span);
            self.functions
                .push((parts.exact, tree::Function::plain(name, &parameters, body, span)));
            for (parameter, omitted) in function.parameters.iter().zip(&*parts.defaults) {
                if let (Some(default), &Omitted::Computed(var)) = (parameter.default, omitted) {
                    let name = format!("<default of {}>", parameter.variable.name.text);
                    let body = self.with_hoisted(|lowerer| lowerer.expr(default));
                    self.functions
                        .push((var, tree::Function::plain(&name, &[], body, default.span)));
                }
            }
            let lenient = self.lenient(function, &parts);
            self.functions.push((home.value, lenient));
        }
    }

    fn lenient(&mut self, function: &ast::Function, parts: &Parts) -> tree::Function {
        let Word { text: name, span } = function.name;
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (parameter, omitted) in function.parameters.iter().zip(&*parts.defaults) {
            let text = parameter.variable.name.text;
            let contract = Contract {
                rule: Rule::Tags(SAKURA_VALUES),
                place: format!("parameter `{text}` of `{name}`"),
                written: "a value that Sakura has".into(),
            };
            let (var, default) = (self.variables.add(text), Some(omitted.value(span)));
            parameters.push(tree::Parameter {
                var,
                default,
                contract: Some(contract.into()),
                span,
            });
            arguments.push(self.without_int(Node::Get(var).at(span)));
        }
        let rest = self.variables.add("_");
        arguments.extend(parts.has_rest.then(|| Node::Get(rest).at(span)));
        let body = Node::call(Node::Get(parts.exact).at(span), arguments).at(span);
        tree::Function {
            parameters,
            rest: Some(tree::Parameter::plain(rest, span)),
            hidden: true,
            ..tree::Function::plain(name, &[], body, span)
        }
    }

    pub(super) fn invoke(
        &mut self,
        callee: Word,
        given: &'a [&'a ast::Expr<'a>],
        span: Span,
    ) -> Expr {
        let mut arguments: Vec<_> = given.iter().map(|argument| self.expr(argument)).collect();
        // In the shell, a later input may put another function in its place.
        let is_in_shell = self.compilation.session().is_some();
        let Some(parts) =
            self.home(callee).and_then(|home| home.parts.clone()).filter(|_| !is_in_shell)
        else {
            let call = Node::call(self.read(callee), arguments).at(span);
            let is_hosts =
                Provided::function(self.compilation.vm, &FRONTEND, callee.text).is_some();
            return if is_hosts { self.without_int(call) } else { call };
        };
        let (mut steps, count) = (Vec::new(), parts.defaults.len());
        let further = arguments.split_off(count.min(given.len()));
        arguments
            .extend(parts.defaults[arguments.len()..].iter().map(|omitted| omitted.value(span)));
        if parts.has_rest {
            arguments.push(self.variables.array(
                self.compilation.vm,
                &mut self.constants,
                further,
                span,
            ));
        } else if !further.is_empty() {
            arguments = arguments
                .into_iter()
                .map(|it| self.variables.hold(it, false, &mut steps))
                .collect();
            steps.extend(further);
        }
        after(steps, Node::call(Node::Get(parts.exact).at(span), arguments).at(span))
    }
}
