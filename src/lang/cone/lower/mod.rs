//! From a checked syntax tree to the language-neutral [`tree`], and on to a module.

mod exports;
mod expressions;
mod numbers;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Result, Value};

use super::ast::{self, BindingId, Block, ExprKind, Name, Statement, StatementKind};
use super::check::{Callee, Facts, Meaning};
use super::hooks::Cone;
use super::parse::Syntax;
use super::types::{Scalar, Type};
use crate::frontend::lowering::{
    Constants, apply, call_library, constant, declare_absent, flag, nil,
};
use crate::frontend::{Compilation, Module, Purpose};
use crate::source::Span;
use crate::tree::{self, Expr, Node, Var};

pub(super) fn lower<'a>(
    syntax: &Syntax<'a>,
    facts: &'a Facts,
    purpose: Purpose,
    compilation: &mut Compilation,
) -> Result<Module> {
    let mut lowerer = Lowerer {
        compilation,
        facts,
        variables: tree::Variables::default(),
        vars: FxHashMap::default(),
        functions: Vec::new(),
        constants: Constants::default(),
    };
    let start = syntax.file.span(0..0);
    let mut body = lowerer.leave_notes();
    body.extend(syntax.statements.iter().map(|statement| lowerer.statement(statement)));
    let last = body.pop().unwrap_or(nil(start));
    body.push(if purpose == Purpose::Evaluate {
        lowerer.leaving(last, &facts.result)
    } else {
        last
    });
    body.extend(facts.main.map(|main| lowerer.call_main(main)));
    let public = if purpose == Purpose::Import { lowerer.exports(syntax) } else { Vec::new() };

    let Lowerer { variables, functions, constants, .. } = lowerer;
    constants.failure.map_or(Ok(()), Err)?;
    let body = Node::Sequence(body).at(start);
    let tree = compilation.tree(Rc::new(Cone), variables, functions, body, purpose);
    Module::emit(compilation.vm, syntax.file, &tree, &public)
}

struct Lowerer<'a, 'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    facts: &'a Facts,
    variables: tree::Variables,
    vars: FxHashMap<BindingId, Var>,
    functions: Vec<(Var, tree::Function)>,
    constants: Constants<'a>,
}

fn bound(name: &Name) -> BindingId {
    name.binding.get().expect("the checker has bound the name")
}

impl<'a> Lowerer<'a, '_, '_> {
    fn var(&mut self, id: BindingId) -> Var {
        let binding = self.facts.binding(id);
        *self.vars.entry(id).or_insert_with(|| match binding.is_global {
            true => self.compilation.top_level(&mut self.variables, &binding.name),
            false => self.variables.add(binding.name.clone()),
        })
    }

    fn meaning(&self, name: &Name) -> &'a Meaning {
        &self.facts.binding(bound(name)).meaning
    }

    /// Tells the shell's later inputs what this one's names mean. An `extern` name has no value, but
    /// a note is left by a declaration.
    fn leave_notes(&mut self) -> Vec<Expr> {
        let mut declarations = Vec::new();
        if self.compilation.session().is_some() {
            for &id in &self.facts.globals {
                let (var, binding) = (self.var(id), self.facts.binding(id));
                self.variables.note(var, binding.meaning.clone());
                if !matches!(
                    binding.meaning,
                    Meaning::Variable { .. } | Meaning::Function(_, Callee::Script)
                ) {
                    declarations.push(declare_absent(var, binding.span));
                }
            }
        }
        declarations
    }

    /// An integer that `main` gives is the exit status.
    fn call_main(&mut self, main: BindingId) -> Expr {
        let (var, binding) = (self.var(main), self.facts.binding(main));
        let call = Node::call(Node::Get(var).at(binding.span), Vec::new()).at(binding.span);
        match &binding.meaning {
            Meaning::Function(signature, _)
                if signature.result.scalar().and_then(Scalar::bits).is_some() =>
            {
                let status = numbers::narrowed(call, Scalar::Unsigned(8));
                call_library(self.compilation.vm, "exit", [status], binding.span)
            }
            _ => call,
        }
    }

    fn function(&mut self, function: &ast::Function<'a>, body: &Block<'a>) {
        let (name, parameters) = (function.name, self.parameters(function, Self::var));
        let body = Node::Sequence(self.statements(body)).at(body.span);
        let function =
            tree::Function { parameters, ..tree::Function::plain(name.text, &[], body, name.span) };
        let var = self.var(bound(name));
        self.functions.push((var, function));
    }

    fn parameters(
        &mut self,
        function: &ast::Function<'a>,
        var: fn(&mut Self, BindingId) -> Var,
    ) -> Vec<tree::Parameter> {
        let lower = |parameter: &ast::Parameter<'a>| tree::Parameter {
            var: var(self, bound(parameter.variable.name)),
            default: parameter.default.map(|default| self.expr(default)),
            contract: None,
            span: parameter.variable.name.span,
        };
        function.parameters.iter().map(lower).collect()
    }

    fn statements(&mut self, block: &Block<'a>) -> Vec<Expr> {
        block.statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn block(&mut self, block: &Block<'a>) -> Expr {
        Node::Block(self.statements(block)).at(block.span)
    }

    fn statement(&mut self, statement: &Statement<'a>) -> Expr {
        let span = statement.span;
        match statement.kind {
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Declare { variables, value: Some(value), .. } => self.unpack(
                &Vec::from_iter(variables.iter().map(|it| it.name)),
                value,
                Self::declare,
            ),
            StatementKind::Declare { variables, .. } => {
                Node::Sequence(variables.iter().map(|it| self.declare_empty(it.name)).collect())
                    .at(span)
            }
            StatementKind::While { condition, body } => {
                let condition = condition.map_or(flag(true, span), |it| self.condition(it));
                let body = Node::Sequence(self.statements(body)).at(body.span);
                Node::While { condition: condition.into(), body: body.into() }.at(span)
            }
            StatementKind::Break => Node::Break.at(span),
            StatementKind::Continue => Node::Continue.at(span),
            StatementKind::Return(value) => {
                Node::Return(value.map_or(nil(span), |it| self.expr(it)).into()).at(span)
            }
            StatementKind::Function(function) => {
                function.body.into_iter().for_each(|body| self.function(function, body));
                nil(span)
            }
            StatementKind::Extern(_) | StatementKind::Import(_) | StatementKind::Erased => {
                nil(span)
            }
        }
    }

    fn declare(&mut self, name: &Name, value: Expr) -> Expr {
        match name.text {
            "_" => Node::Sequence(vec![value, nil(name.span)]).at(name.span),
            _ => Node::Declare(self.var(bound(name)), value.into()).at(name.span),
        }
    }

    /// The checker sees to it that a local is assigned before it is read. A function may read a global at any time.
    fn declare_empty(&mut self, name: &Name) -> Expr {
        let value = match (self.facts.binding(bound(name)).is_global, self.meaning(name)) {
            (true, Meaning::Variable { ty: Type::Scalar(Scalar::Text), is_mutable: true }) => {
                self.constants.string(self.compilation.vm, "", name.span)
            }
            (true, &Meaning::Variable { ty: Type::Scalar(ty), is_mutable: true }) => {
                numbers::whole(0, ty, name.span)
            }
            (true, _) => constant(Value::ABSENT, name.span),
            (false, _) => nil(name.span),
        };
        self.declare(name, value)
    }

    /// Evaluates all of `value`, and then gives each name its part through `store`.
    fn unpack(
        &mut self,
        names: &[&Name],
        value: &ast::Expr<'a>,
        store: fn(&mut Self, &Name, Expr) -> Expr,
    ) -> Expr {
        let (span, mut steps): (Span, _) = (value.span, Vec::new());
        let parts: Vec<_> = match value.kind {
            _ if names.len() == 1 => vec![self.expr(value)],
            ExprKind::Tuple(items) => {
                let values: Vec<_> = items.iter().map(|item| self.expr(item)).collect();
                values
                    .into_iter()
                    .map(|value| self.variables.hold(value, false, &mut steps))
                    .collect()
            }
            _ => {
                let tuple = self.expr(value);
                let tuple = self.variables.hold(tuple, false, &mut steps);
                (0..names.len()).map(|position| item(tuple.clone(), position)).collect()
            }
        };
        steps.extend(names.iter().zip(parts).map(|(name, part)| store(self, name, part)));
        Node::Sequence(steps).at(span)
    }
}

fn item(tuple: Expr, position: usize) -> Expr {
    let span = tuple.span;
    apply(Operation::Index, [tuple, constant(Value::int(position as i64), span)], span)
}
