//! Functions, constructors, and calls of them.

use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Gc, Shape, Tags};

use super::Lowerer;
use crate::frontend::lowering::{after, apply, choose, is};
use crate::lang::sinter::ast::{self, Argument, ExprKind};
use crate::lang::sinter::cautions;
use crate::lang::sinter::check::Meaning;
use crate::source::Span;
use crate::tree::{self, Call, Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    pub(super) fn closure(
        &mut self,
        name: &str,
        function: &'a ast::Function<'a>,
        span: Span,
    ) -> Expr {
        Node::Function(self.function(name, function, span).into()).at(span)
    }

    pub(super) fn function(
        &mut self,
        name: &str,
        function: &'a ast::Function<'a>,
        span: Span,
    ) -> tree::Function {
        let outer_tasks = std::mem::take(&mut self.progress_tasks);
        let mut parameters = self.parameters(function.parameters);
        let rest = function.parameters.iter().position(|it| it.is_rest);
        let by_name = rest.map_or(0, |rest| parameters.len() - 1 - rest);
        let rest = rest.map(|rest| parameters.remove(rest));
        let body = self.body(function.body);
        self.progress_tasks = outer_tasks;
        tree::Function {
            parameters,
            rest,
            by_name,
            result: self.facts.contract(function.result),
            hidden: self.setting.is_prelude,
            ..tree::Function::plain(name, &[], body, span)
        }
    }

    /// It is hidden, so an argument that does not fit is blamed on the call, and it is inlined there.
    pub(super) fn extern_function(&mut self, declaration: &ast::Extern) -> tree::Function {
        let (name, span) = (declaration.name.text, declaration.name.span);
        let parameters: Vec<_> = declaration
            .parameters
            .iter()
            .map(|it| self.variables.add(it.variable.name.text))
            .collect();
        let arguments = parameters.iter().map(|&var| Node::Get(var).at(span)).collect();
        let body = self.setting.externs[&span].call(
            self.compilation.vm,
            &mut self.variables,
            arguments,
            span,
        );
        tree::Function { hidden: true, ..tree::Function::plain(name, &parameters, body, span) }
    }

    fn parameters(&mut self, parameters: &'a [ast::Parameter<'a>]) -> Vec<tree::Parameter> {
        let lower = |parameter: &'a ast::Parameter<'a>| tree::Parameter {
            var: self.var(parameter.variable.name),
            default: parameter.default.map(|default| self.expr(default)),
            contract: self.facts.contract(parameter.variable.annotation),
            span: parameter.variable.name.span,
        };
        parameters.iter().map(lower).collect()
    }

    pub(super) fn constructor(
        &mut self,
        shape: Gc<Shape>,
        fields: &'a [ast::Parameter<'a>],
        span: Span,
    ) -> tree::Function {
        let parameters = self.parameters(fields);
        for (index, parameter) in parameters.iter().enumerate() {
            parameter.contract.iter().for_each(|contract| {
                shape.set_contract(&mut self.vm().heap, index, contract.clone())
            });
        }
        let values: Vec<_> =
            parameters.iter().map(|parameter| Node::Get(parameter.var).at(span)).collect();
        let body = apply(Operation::NewStruct(shape), values, span);
        tree::Function {
            parameters,
            hidden: true,
            ..tree::Function::plain(shape.name(), &[], body, span)
        }
    }

    /// A call of a name. A struct that is given all its fields in order needs no constructor.
    pub(super) fn direct_call(
        &mut self,
        name: &ast::Name,
        arguments: &'a [Argument<'a>],
        span: Span,
    ) -> Expr {
        if let Some(Meaning::Struct(callable, shape)) = self.facts.meaning(name)
            && arguments.len() == callable.contracts.len()
            && arguments.iter().all(|argument| matches!(argument, Argument::Positional(_)))
            && callable.contracts.iter().all(Option::is_none)
            && !name.binding.get().is_some_and(|id| self.is_shared(id, name.text))
        {
            let fields: Vec<_> =
                arguments.iter().map(|argument| self.expr(argument.value())).collect();
            return apply(Operation::NewStruct(*shape), fields, span);
        }
        if let (Some(Meaning::Library(entry)), [mask, ..]) = (self.facts.meaning(name), arguments)
            && let ("where", ExprKind::Compare(_, [(operator, _)])) =
                (entry.name(), &mask.value().bare().kind)
        {
            cautions::watch(self.vm(), operator.span);
        }
        let callee = self.callee(name, arguments);
        self.call(callee, None, arguments, span)
    }

    /// With a `method`, which is a receiver and a name, `callee` is only the function to fall back on.
    pub(super) fn call(
        &mut self,
        callee: Expr,
        method: Option<(&'a ast::Expr<'a>, &ast::Name)>,
        given: &'a [Argument<'a>],
        span: Span,
    ) -> Expr {
        let names: Vec<_> =
            given.iter().filter_map(Argument::name).map(|name| name.text.into()).collect();
        let (positional, named) = given.split_at(given.len() - names.len());
        let spread = positional.iter().any(|argument| matches!(argument, Argument::Spread(_)));
        let mut arguments: Vec<_> =
            method.iter().map(|(receiver, _)| self.expr(receiver)).collect();
        let is_spread = |argument: &Argument| matches!(argument, Argument::Spread(_));
        match positional.split_last() {
            // Nothing comes after the array that could change it, so it needs no copy.
            Some((last, first)) if spread && named.is_empty() && !first.iter().any(is_spread) => {
                arguments.extend(first.iter().map(|argument| self.expr(argument.value())));
                let (items, mut steps) = (self.expr(last.value()), Vec::new());
                let items = self.variables.hold(items, true, &mut steps);
                let copy = self.call_library("_spreadable", [items.clone()], last.value().span);
                arguments.push(after(steps, choose(is(Tags::ARRAY, &items), items, copy)));
            }
            _ if spread => arguments.push(self.gather(positional, span)),
            _ => {}
        }
        arguments.extend(
            if spread { named } else { given }.iter().map(|argument| self.expr(argument.value())),
        );
        Node::Call(
            Call {
                callee,
                arguments,
                method: method.map(|(_, name)| name.text.into()),
                names,
                spread,
            }
            .into(),
        )
        .at(span)
    }

    /// An array of the positional arguments, some of which are spread.
    fn gather(&mut self, arguments: &'a [Argument<'a>], span: Span) -> Expr {
        let mut steps = Vec::new();
        let array = self.variables.hold(apply(Operation::NewArray, [], span), false, &mut steps);
        for argument in arguments {
            let (value, builtin) = (
                self.expr(argument.value()),
                if matches!(argument, Argument::Spread(_)) { "_spread" } else { "push" },
            );
            steps.push(self.call_library(builtin, [array.clone(), value], argument.value().span));
        }
        after(steps, array)
    }
}
