//! From a checked syntax tree to the language-neutral [`tree`]: the file, and its statements.

mod expressions;
mod functions;

use std::rc::Rc;

use sinter_runtime::{Builtin, Name, Result, Tags, Value};

use super::ast::{self, Declared, ExprKind, StatementKind, Word};
use super::builtins;
use super::check::{Facts, Mutable, Role};
use super::hooks::Sakura;
use crate::frontend::lowering::{
    Constants, after, call_builtin, call_library, choose, constant, int, is, nil,
};
use crate::frontend::{Compilation, Member, Module, Purpose};
use crate::source::{SourceFile, Span};
use crate::tree::{self, Expr, Node, Var};

pub(super) fn lower<'a>(
    file: &SourceFile,
    statements: ast::Statements<'a>,
    facts: &Facts<'a>,
    purpose: Purpose,
    compilation: &mut Compilation,
) -> Result<Module> {
    let mut lowerer = Lowerer {
        compilation,
        facts,
        variables: tree::Variables::default(),
        constants: Constants::default(),
        homes: Vec::new(),
        functions: Vec::new(),
        hoisted: Vec::new(),
        prints_result: purpose == Purpose::Run,
    };
    let start = file.span(0..0);
    let mut body = lowerer.make_homes(start);
    for statement in statements {
        match statement.kind {
            StatementKind::Expr(expr)
                if purpose == Purpose::Evaluate
                    && !matches!(expr.kind, ExprKind::Assign { .. }) =>
            {
                body.push(lowerer.with_hoisted(|lowerer| lowerer.expr(expr)));
            }
            _ => body.push(lowerer.statement(statement)),
        }
    }
    lowerer.prints_result = false;
    lowerer.define_functions();

    let Lowerer { variables, functions, homes, constants, .. } = lowerer;
    constants.failure.map_or(Ok(()), Err)?;
    let body = Node::Sequence(body).at(start);
    let tree = compilation.tree(Rc::new(Sakura), variables, functions, body, purpose);
    let emitted = tree::emit(compilation.vm, &tree)?;
    let public = facts
        .bindings
        .iter()
        .zip(homes)
        .filter(|(it, _)| it.is_global && !it.name.text.starts_with('_'));
    let members = public.filter_map(|(binding, home)| {
        let export = emitted.export(home.value)?;
        let member = match binding.role {
            Role::Function(_) => Member::function(export),
            _ => tree.exports.then_some(Member::Variable(export)),
        };
        Some((Name::from(binding.name.text), member?))
    });
    let members: Vec<_> = members.collect();
    Ok(Module::new(compilation.vm, file, emitted, members))
}

struct Lowerer<'a, 'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    facts: &'l Facts<'a>,
    variables: tree::Variables,
    constants: Constants<'a>,
    /// For each binding.
    homes: Vec<Home>,
    functions: Vec<(Var, tree::Function)>,
    /// The declarations inside the expressions of the present statement, to go before it.
    hoisted: Vec<Expr>,
    /// A `return` here ends a script that `sinter run` is running.
    prints_result: bool,
}

/// Where a binding lives.
#[derive(Clone)]
struct Home {
    value: Var,
    /// Whether its declaration has run, if an assignment needs to know.
    flag: Option<Var>,
    /// For a function.
    parts: Option<functions::Parts>,
}

impl<'a> Lowerer<'a, '_, '_> {
    /// Gives the declarations of the flags.
    fn make_homes(&mut self, span: Span) -> Vec<Expr> {
        let (mut steps, is_in_shell) = (Vec::new(), self.compilation.session().is_some());
        for binding in &self.facts.bindings {
            let value = match binding.is_global {
                true => self.compilation.top_level(&mut self.variables, binding.name.text),
                false => self.variables.add(binding.name.text),
            };
            let flag = (binding.may_be_assigned_early && !is_in_shell)
                .then(|| self.variables.temporary(constant(Value::bool(false), span), &mut steps));
            let parts = match binding.role {
                Role::Function(function) => Some(self.parts(function)),
                _ => None,
            };
            self.homes.push(Home { value, flag, parts });
        }
        steps
    }

    fn home(&self, name: Word) -> Option<&Home> {
        Some(&self.homes[*self.facts.meanings.get(&name.span)?])
    }

    fn var(&self, name: Word) -> Var {
        self.home(name).expect("the checker has bound the name").value
    }

    fn call(
        &mut self,
        builtin: &'static Builtin,
        arguments: impl Into<Vec<Expr>>,
        span: Span,
    ) -> Expr {
        call_builtin(self.compilation.vm, builtin, arguments, span)
    }

    /// `value`, with an int made a float. Ints come only from ranges and from other languages.
    fn without_int(&mut self, value: Expr) -> Expr {
        let mut steps = Vec::new();
        let value = self.variables.hold(value, true, &mut steps);
        let float = call_library(self.compilation.vm, "float", [value.clone()], value.span);
        after(steps, choose(is(Tags::INT, &value), float, value))
    }

    /// What `build` gives, after the declarations that it has met inside expressions.
    fn with_hoisted(&mut self, build: impl FnOnce(&mut Self) -> Expr) -> Expr {
        let outer = std::mem::take(&mut self.hoisted);
        let last = build(self);
        let (span, mut steps) = (last.span, std::mem::replace(&mut self.hoisted, outer));
        if steps.is_empty() {
            return last;
        }
        steps.push(last);
        Node::Sequence(steps).at(span)
    }

    /// Gives a variable its first value, with `store` as the kind of node.
    fn initialise(
        &mut self,
        variable: Declared,
        value: Expr,
        store: fn(Var, Box<Expr>) -> Node,
    ) -> Expr {
        let (span, var) = (variable.name.span, self.var(variable.name));
        if !variable.is_constant {
            self.variables.note(var, Mutable);
        }
        let mut steps = vec![store(var, value.into()).at(span)];
        let flag = self.home(variable.name).and_then(|home| home.flag);
        steps.extend(
            flag.map(|it| Node::Assign(it, constant(Value::bool(true), span).into()).at(span)),
        );
        Node::Sequence(steps).at(span)
    }

    fn statements(&mut self, statements: ast::Statements<'a>) -> Vec<Expr> {
        statements.iter().map(|statement| self.statement(statement)).collect()
    }

    fn block(&mut self, statements: ast::Statements<'a>, span: Span) -> Expr {
        Node::Block(self.statements(statements)).at(span)
    }

    /// Its value is nil.
    fn statement(&mut self, statement: &'a ast::Statement<'a>) -> Expr {
        self.with_hoisted(|lowerer| lowerer.step(statement))
    }

    fn step(&mut self, statement: &'a ast::Statement<'a>) -> Expr {
        let span = statement.span;
        match statement.kind {
            StatementKind::Expr(expr) => match expr.kind {
                ExprKind::Assign { target, value } => {
                    let value = self.expr(value);
                    match target.kind {
                        ExprKind::Declared(variable) => {
                            self.initialise(variable, value, Node::Declare)
                        }
                        _ => self.assign(target, value),
                    }
                }
                _ => Node::Sequence(vec![self.expr(expr), nil(span)]).at(span),
            },
            StatementKind::Block(body) => self.block(body, span),
            StatementKind::If { branches, otherwise } => {
                let lower = |&(condition, body)| (self.expr(condition), self.block(body, span));
                let branches = branches.iter().map(lower).collect();
                let otherwise = otherwise.map_or(nil(span), |body| self.block(body, span));
                self.variables.first_of(branches, otherwise, span)
            }
            StatementKind::While { condition, body } => {
                let condition = self.expr(condition).into();
                Node::While { condition, body: self.block(body, span).into() }.at(span)
            }
            StatementKind::For { variable, source, body } => {
                self.each(variable, source, body, span)
            }
            StatementKind::Break => Node::Break.at(span),
            StatementKind::Continue => Node::Continue.at(span),
            StatementKind::Return(value) => {
                let value = value.map_or(nil(span), |value| self.expr(value));
                let value = if self.prints_result {
                    self.call(&builtins::FINISH, [value], span)
                } else {
                    value
                };
                Node::Return(value.into()).at(span)
            }
            StatementKind::Function(_) | StatementKind::Erased => nil(span),
        }
    }

    fn each(
        &mut self,
        variable: Declared,
        source: &'a ast::Expr<'a>,
        body: ast::Statements<'a>,
        span: Span,
    ) -> Expr {
        let var = self.variables.add("_");
        let item = self.without_int(Node::Get(var).at(span));
        let body = vec![self.initialise(variable, item, Node::Declare), self.block(body, span)];
        let body = Node::Sequence(body).at(span).into();
        match source.kind {
            ExprKind::Call { callee, arguments: bounds @ ([_] | [_, _]) }
                if self.home(callee).is_none()
                    && builtins::is_range(self.compilation.vm, callee.text) =>
            {
                let bound = |&bound: &&'a ast::Expr<'a>| {
                    let value = self.expr(bound);
                    self.call(&builtins::BOUND, [value], bound.span)
                };
                let mut bounds: Vec<_> = bounds.iter().map(bound).collect();
                let [to, from] = [(); 2].map(|()| bounds.pop().unwrap_or(int(0, span)).into());
                Node::Count { var, from, to, inclusive: false, body }.at(span)
            }
            _ => Node::Each { var, iterable: self.expr(source).into(), body }.at(span),
        }
    }
}
