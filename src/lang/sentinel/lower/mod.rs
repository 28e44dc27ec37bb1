//! From a checked syntax tree to the language-neutral [`tree`].
//!
//! The runtime's operations do the arithmetic, the comparisons and the indexing, and
//! [`hooks`](super::hooks) gives them `undefined`. What a hook cannot do is spelt out in the tree:
//! logic with three values, loops over lists and maps alike, and evaluating a rule on first need.

mod expressions;
mod loops;
mod operators;
mod statements;
mod variables;

use std::rc::Rc;

use sinter_runtime::{Builtin, Error, Name, Result, Tags};

use super::ast::{self, ExprKind, StatementKind, Word};
use super::check::{Facts, Import, Origin, SlotId};
use super::hooks::Sentinel;
use super::state::State;
use super::values::UNDEFINED;
use super::{parameters, rules};
use crate::frontend::lowering::{
    Constants, after, call_builtin, choose, constant, declare_absent, is, nil,
};
use crate::frontend::{Compilation, Member, Module, Purpose, native};
use crate::source::{SourceFile, Span};
use crate::tree::{self, Expr, Node, Var};

pub(super) fn lower<'a>(
    file: &SourceFile,
    statements: ast::Statements<'a>,
    facts: &Facts<'a>,
    purpose: Purpose,
    compilation: &mut Compilation,
) -> Result<Module> {
    // Values pass between files, so one loose rule concerns every file that is compiled afterwards.
    let is_in_shell = compilation.session().is_some();
    let state = State::of(compilation.vm);
    state.has_loose_rules |= facts.has_loose_rules;
    let (has_loose_rules, is_test) = (state.has_loose_rules, state.is_test);
    let mut lowerer = Lowerer {
        compilation,
        facts,
        has_loose_rules,
        variables: tree::Variables::default(),
        constants: Constants::default(),
        homes: Vec::new(),
        functions: Vec::new(),
    };
    lowerer.make_homes();
    let start = file.span(0..0);
    let mut body = lowerer.declarations(Span::default());
    if is_in_shell {
        body.extend(lowerer.remember_imports());
    }
    let top_level = &facts.scopes[&Span::default()];
    let main = top_level.iter().find(|slot| facts.slots[slot.0].name.text == "main");
    let is_for_value = statements.last().is_some_and(|last| lowerer.shown(last, purpose).is_some());
    let main = main.filter(|_| purpose != Purpose::Import && !is_in_shell && !is_for_value);
    if main.is_some() {
        body.push(lowerer.call(&rules::BEGIN_POLICY, [], start));
    }
    for (name, import) in &facts.imports {
        if let Import::Module(module, true) = import {
            body.push(Node::call(constant(module.body.get(), name.span), vec![]).at(name.span));
        }
    }
    body.extend(statements.iter().map(|statement| lowerer.top_level(statement, purpose)));
    if let Some(&main) = main {
        let span = facts.slots[main.0].name.span;
        let arguments = [lowerer.get(main, span), rules::place(span)];
        body.push(lowerer.call(&rules::JUDGE, arguments, span));
    }

    let Lowerer { variables, functions, homes, constants, .. } = lowerer;
    constants.failure.map_or(Ok(()), Err)?;
    let body = Node::Sequence(body).at(start);
    let tree = compilation.tree(Rc::new(Sentinel), variables, functions, body, purpose);
    let emitted = tree::emit(compilation.vm, &tree)?;
    let member = |slot: &SlotId| {
        let (described, export) = (&facts.slots[slot.0], emitted.export(homes[slot.0].value)?);
        let member = match described.origin {
            _ if described.name.text.starts_with('_') && !is_test => return None,
            Origin::NamedFunction => Member::function(export)?,
            _ if !tree.exports => return None,
            _ if has_loose_rules => Member::Lazy(export, &rules::SETTLE),
            _ if described.may_hold_rule => Member::Lazy(export, &rules::FORCE),
            _ => Member::Variable(export),
        };
        Some((Name::from(described.name.text), member))
    };
    let members: Vec<_> = top_level.iter().filter_map(member).collect();
    Ok(Module::new(compilation.vm, file, emitted, members))
}

struct Lowerer<'a, 'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    facts: &'l Facts<'a>,
    /// Any variable, item or result may be a rule.
    has_loose_rules: bool,
    variables: tree::Variables,
    constants: Constants<'a>,
    /// For each slot.
    homes: Vec<variables::Home>,
    functions: Vec<(Var, tree::Function)>,
}

fn undefined(span: Span) -> Expr {
    constant(UNDEFINED, span)
}

impl<'a> Lowerer<'a, '_, '_> {
    fn top_level(&mut self, statement: &'a ast::Statement<'a>, purpose: Purpose) -> Expr {
        let span = statement.span;
        match statement.kind {
            StatementKind::Param { name, default } => {
                let value = self.parameter(name, default);
                Node::Declare(self.bound(name), value.into()).at(span)
            }
            StatementKind::Function { name, function } => {
                let function = (self.bound(name), self.function(name.text, function, name.span));
                self.functions.push(function);
                nil(span)
            }
            _ if let Some(expr) = self.shown(statement, purpose) => self.settled(expr),
            _ => self.statement(statement),
        }
    }

    /// The expression whose value `-e` and the shell would show, if `statement` were the last.
    fn shown(&self, statement: &ast::Statement<'a>, purpose: Purpose) -> Option<&'a ast::Expr<'a>> {
        let StatementKind::Expr(expr) = statement.kind else { return None };
        (purpose == Purpose::Evaluate && !self.is_command(expr)).then_some(expr)
    }

    /// Whether `expr` calls a built-in whose result says nothing, and so is not worth showing.
    fn is_command(&self, expr: &ast::Expr<'a>) -> bool {
        let ExprKind::Call { callee, .. } = expr.kind else { return false };
        matches!(self.builtin_name(callee), Some("append" | "delete" | "print"))
    }

    fn parameter(&mut self, name: Word<'a>, default: Option<&'a ast::Expr<'a>>) -> Expr {
        match (parameters::value(self.compilation.vm, name.text), default) {
            (Some(value), _) => self.constants.made(value, name.span),
            (None, Some(default)) => self.expr(default),
            (None, None) => self.fail(&parameters::missing(name.text), name.span),
        }
    }

    /// Later inputs of the shell find an import in the note of a variable that has no value.
    fn remember_imports(&mut self) -> Vec<Expr> {
        let remember = |(name, import): &(Word, Import)| {
            let var = self.compilation.top_level(&mut self.variables, name.text);
            self.variables.note(var, import.clone());
            declare_absent(var, name.span)
        };
        self.facts.imports.iter().map(remember).collect()
    }

    fn call(
        &mut self,
        builtin: &'static Builtin,
        arguments: impl Into<Vec<Expr>>,
        span: Span,
    ) -> Expr {
        call_builtin(self.compilation.vm, builtin, arguments, span)
    }

    fn fail(&mut self, error: &Error, span: Span) -> Expr {
        native::raise(self.compilation.vm, error, span)
    }

    fn string(&mut self, text: &'a str, span: Span) -> Expr {
        self.constants.string(self.compilation.vm, text, span)
    }

    /// Evaluates `value`, and then `build` of it, which must read it before running anything else.
    fn test(&mut self, value: Expr, build: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let mut steps = Vec::new();
        let held = self.variables.hold(value, true, &mut steps);
        after(steps, build(self, held))
    }

    /// `value`, or the result of `builtin` on it if it has one of `tags`.
    fn divert(&mut self, value: Expr, tags: Tags, builtin: &'static Builtin) -> Expr {
        self.test(value, |lowerer, value| {
            let diverted = lowerer.call(builtin, [value.clone()], value.span);
            choose(is(tags, &value), diverted, value)
        })
    }

    /// The value of `value` if it is a rule, and otherwise itself.
    fn force(&mut self, value: Expr) -> Expr {
        self.divert(value, Tags::FOREIGN, &rules::FORCE)
    }

    /// For a value that comes from a collection or a call.
    fn force_if_loose(&mut self, value: Expr) -> Expr {
        if self.has_loose_rules { self.force(value) } else { value }
    }

    /// The value of `expr` with no rule in it at any depth, for code that cannot evaluate one.
    fn settled(&mut self, expr: &'a ast::Expr<'a>) -> Expr {
        let value = self.expr(expr);
        if matches!(expr.kind, ExprKind::Constant(_)) { value } else { self.settle(value) }
    }

    fn settle(&mut self, value: Expr) -> Expr {
        match self.has_loose_rules {
            true => self.divert(value, Tags::ARRAY | Tags::MAP, &rules::SETTLE),
            false => value,
        }
    }
}
