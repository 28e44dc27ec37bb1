//! Statements, blocks and functions.

use std::mem;

use sinter_runtime::{Rule, Tag};

use super::items::Owner;
use super::{Checker, FunctionState, Loop, Meaning, Role, Usage};
use crate::frontend::checking::Checks;
use crate::lang::sinter::ast::*;
use crate::source::Span;

impl<'a> Checker<'a, '_> {
    /// `usage` is that of the last statement's value.
    pub(super) fn statements(&mut self, statements: &'a [Statement<'a>], usage: Usage) {
        for (index, statement) in statements.iter().enumerate() {
            let is_stray =
                index > 0 && self.warn_of_leading_minus(&statements[index - 1], statement);
            let usage = if index + 1 == statements.len() { usage } else { Usage::Dropped };
            self.statement(statement, if is_stray { Usage::Value } else { usage });
        }
    }

    pub(super) fn block(&mut self, block: &'a Block<'a>, usage: Usage) {
        self.in_scope(|checker| checker.statements(block.statements, usage));
    }

    fn statement(&mut self, statement: &'a Statement<'a>, usage: Usage) {
        let span = statement.span;
        match statement.kind {
            StatementKind::Expr(expr) => self.expression(expr, usage),
            StatementKind::Declare { mutable, variables, value } => {
                self.declaration(span, mutable, variables, value)
            }
            StatementKind::Assign { targets, value } => {
                self.value(value);
                let values = self.unpacked(value, targets.len());
                for (index, target) in targets.iter().enumerate() {
                    self.target(target, values.get(index).copied(), false);
                }
            }
            StatementKind::Update { target, value, .. } => {
                if let ExprKind::Name(name) = target.kind {
                    self.read(name, Some(&format!("declare it first: `var {} = ...`", name.text)));
                }
                if !matches!(target.kind, ExprKind::Name(name) if name.binding.get().is_none()) {
                    self.target(target, None, true);
                }
                self.value(value);
            }
            StatementKind::While { condition, body } => self.nested(span, |checker| {
                checker.outside_loops(|checker| checker.value(condition));
                let is_endless = matches!(condition.bare().kind, ExprKind::Bool(true));
                checker.loop_body(&[], body, is_endless);
            }),
            StatementKind::For { each, body } => self.nested(span, |checker| {
                checker.value(each.source);
                checker.loop_body(each.variables, body, false);
            }),
            StatementKind::Break => self.jump(span, "break"),
            StatementKind::Continue => self.jump(span, "continue"),
            StatementKind::Return(value) => {
                if self.function.first_binding.is_none() {
                    self.error_with_help(
                        span,
                        "`return` is outside any function",
                        "to end the script, call `exit(0)`",
                    );
                }
                value.into_iter().for_each(|value| self.expression(value, Usage::Result));
                self.assigned.diverge();
            }
            StatementKind::Function { name, function } => {
                let is_hoisted = self.scopes.is_top_level();
                if !is_hoisted {
                    self.declare(name, Meaning::Variable(Role::NestedFunction, None));
                }
                self.nested(span, |checker| {
                    checker.function(function, Owner::Function(name.text), is_hoisted)
                });
            }
            StatementKind::Method { owner, name, function } => {
                if self.require_top_level(name, "a method") {
                    self.function(
                        function,
                        Owner::Function(&format!("{}.{}", owner.text, name.text)),
                        true,
                    );
                }
            }
            StatementKind::Struct { name, fields } => {
                if self.require_top_level(name, "a struct") {
                    self.in_function(true, |checker| {
                        checker.parameters(fields, Owner::Struct(name.text))
                    });
                } else {
                    self.declare(name, Meaning::Variable(Role::NestedFunction, None));
                }
            }
            StatementKind::Type { name, .. } => _ = self.require_top_level(name, "a type"),
            StatementKind::Import { name, .. } => {
                if self.require_top_level(name, "an import") {
                    self.reach_declaration(name);
                } else {
                    self.declare(name, Meaning::Module(None));
                }
            }
            StatementKind::Extern(declaration) => {
                if !self.require_top_level(declaration.name, "an `extern` function") {
                    self.declare(declaration.name, Meaning::Variable(Role::NestedFunction, None));
                }
            }
            // It may have assigned or returned, so nothing after it is held against the writer.
            StatementKind::Erased => self.assigned.diverge(),
        }
    }

    fn require_top_level(&mut self, name: &Name, what: &str) -> bool {
        if !self.scopes.is_top_level() {
            self.error_with_help(
                name.span,
                format!("{what} must be at the top level of its file"),
                "move it out of this block",
            );
        }
        self.scopes.is_top_level()
    }

    /// The statement of a top-level variable or module has been reached, so the top level may use it.
    fn reach_declaration(&mut self, name: &Name) {
        if let Some(id) = name.binding.get() {
            self.scopes.awaited.remove(&id);
            self.scopes.in_the_making.remove(&id);
        }
    }

    fn declaration(
        &mut self,
        span: Span,
        mutable: bool,
        variables: &'a [Variable<'a>],
        value: Option<&'a Expr<'a>>,
    ) {
        self.scopes
            .in_the_making
            .extend(variables.iter().filter_map(|variable| variable.name.binding.get()));
        let mut values = Vec::new();
        if let Some(value) = value {
            self.value(value);
            values = self.unpacked(value, variables.len());
        } else if !mutable {
            self.error_with_help(
                span,
                "`let` needs a value",
                "give it one, or declare it with `var` and assign it later",
            );
        }
        for (index, variable) in variables.iter().enumerate() {
            let contract = self.variable_contract(variable);
            self.require_fit(values.get(index).copied(), contract.as_deref());
            if self.scopes.is_top_level() {
                self.reach_declaration(variable.name);
            } else {
                self.declare(
                    variable.name,
                    Meaning::Variable(if mutable { Role::Var } else { Role::Let }, contract),
                );
            }
            if let (true, None, Some(id)) = (mutable, value, variable.name.binding.get()) {
                self.assigned.declare(id);
            }
        }
    }

    /// The expression that each of `count` places gets from `value`, if the source shows that.
    fn unpacked(&self, value: &'a Expr<'a>, count: usize) -> Vec<&'a Expr<'a>> {
        match value.bare().kind {
            _ if count == 1 => vec![value],
            ExprKind::Tuple(items) | ExprKind::Array(items) if items.len() == count => {
                items.to_vec()
            }
            _ => Vec::new(),
        }
    }

    /// Checks a place that is assigned. `value` is what it gets, if the source shows that.
    fn target(&mut self, target: &'a Expr<'a>, value: Option<&'a Expr<'a>>, is_update: bool) {
        let help = match target.kind {
            ExprKind::Name(name) if name.text == "_" => return,
            ExprKind::Name(name) => {
                self.write(name, is_update);
                if let Some(Meaning::Variable(_, contract)) = self.facts.meaning(name).cloned() {
                    self.require_fit(value, contract.as_deref());
                }
                return;
            }
            ExprKind::Field { object, name } if let Some(module) = self.module(object) => {
                if let Meaning::Library(_) = self.facts.binding(module).meaning {
                    return self.error(
                        target.span,
                        format!("cannot assign to `{}`: it is built in", name.text),
                    );
                }
                let message =
                    format!("cannot assign to `{}`: it belongs to another file", name.text);
                return self.error_with_help(
                    target.span,
                    message,
                    "call a function of that file which assigns it",
                );
            }
            ExprKind::Field { .. } | ExprKind::Index { .. } => {
                self.value(target);
                return self.warn_of_assigned_copy(target);
            }
            ExprKind::Tuple(_) | ExprKind::Array(_) => "unpack without brackets: `a, b = pair`",
            _ => {
                "only a variable, an item `a[i]` or a field `s.name` can be assigned; `==` compares"
            }
        };
        self.error_with_help(target.span, "cannot assign to this", help);
    }

    fn loop_body(&mut self, variables: &[&'a Name<'a>], body: &'a Block<'a>, is_endless: bool) {
        let entry = self.assigned.fork();
        let outer = self.function.innermost_loop.replace(Loop { entry, breaks: Vec::new() });
        self.in_scope(|checker| {
            checker.loop_variables(variables);
            checker.statements(body.statements, Usage::Dropped);
        });
        self.assigned.rewind(entry);
        let finished = mem::replace(&mut self.function.innermost_loop, outer);
        if is_endless {
            self.assigned.join(finished.into_iter().flat_map(|finished| finished.breaks));
        }
    }

    pub(super) fn loop_variables(&mut self, variables: &[&'a Name<'a>]) {
        for variable in variables {
            self.declare(variable, Meaning::Variable(Role::LoopVariable, None));
        }
    }

    /// Checks code that repeats but is no loop's body, so that `break` has no meaning in it.
    pub(super) fn outside_loops(&mut self, inner: impl FnOnce(&mut Self)) {
        let outer = self.function.innermost_loop.take();
        inner(self);
        self.function.innermost_loop = outer;
    }

    fn jump(&mut self, span: Span, keyword: &str) {
        match &mut self.function.innermost_loop {
            Some(innermost) if keyword == "break" => {
                innermost.breaks.push(self.assigned.path(innermost.entry))
            }
            Some(_) => {}
            None => {
                return self.error(span, format!("`{keyword}` is outside the body of any loop"));
            }
        }
        self.assigned.diverge();
    }

    pub(super) fn function(&mut self, function: &'a Function<'a>, owner: Owner, is_hoisted: bool) {
        self.in_function(is_hoisted, |checker| {
            checker.function.result = checker.contract(function.result, || match owner {
                Owner::Function(name) => format!("the result of `{name}`"),
                _ => "the result".to_owned(),
            });
            checker.parameters(function.parameters, owner);
            checker.statements(function.body.statements, Usage::Result);
        });
    }

    fn in_function(&mut self, is_hoisted: bool, inner: impl FnOnce(&mut Self)) {
        let is_hoisted = is_hoisted || self.function.is_hoisted;
        let state = FunctionState {
            first_binding: Some(self.next_binding()),
            is_hoisted,
            ..FunctionState::default()
        };
        let outer = mem::replace(&mut self.function, state);
        self.perhaps(|checker| checker.in_scope(inner));
        self.function = outer;
    }

    fn parameters(&mut self, parameters: &'a [Parameter<'a>], owner: Owner) {
        for (index, parameter) in parameters.iter().enumerate() {
            let name = parameter.variable.name;
            let contract = self.parameter_contract(parameter, owner);
            // Only a built-in has parameters that must be given by name.
            if parameter.is_rest && index + 1 < parameters.len() && !self.setting.is_prelude {
                self.error(name.span, format!("`...{}` must be the last parameter", name.text));
            } else if parameter.is_rest && parameter.default.is_some() {
                let message = format!("`...{}` cannot have a default", name.text);
                self.error_with_help(
                    name.span,
                    message,
                    "it is an empty array when there are no further arguments",
                );
            } else if let Some(contract) =
                contract.as_ref().filter(|it| parameter.is_rest && !may_be_array(&it.rule))
            {
                let message = format!(
                    "`...{}` is an array, so it cannot be `{}`",
                    name.text, contract.written
                );
                self.error_with_help(name.span, message, format!("write `[{}]`", contract.written));
            } else if let Some(default) = parameter.default {
                self.perhaps(|checker| checker.value(default));
                self.require_fit(Some(default), contract.as_deref());
            }
            self.declare(
                name,
                Meaning::Variable(
                    if parameter.mutable { Role::Var } else { Role::Parameter },
                    contract,
                ),
            );
        }
    }
}

fn may_be_array(rule: &Rule) -> bool {
    match rule {
        Rule::Tags(tags) => tags.contains(Tag::Array),
        Rule::Optional(inner) => may_be_array(inner),
        other => matches!(other, Rule::Items(_)),
    }
}
