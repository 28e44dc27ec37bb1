//! Finds the static errors in a file, and the meaning of each of its names.
//!
//! Code sees the declarations before it in the blocks around it. A function sees every global, so
//! the functions are checked last.

use rustc_hash::FxHashMap;

use super::ast::*;
use super::builtins;
use super::parse::Syntax;
use crate::frontend::checking::Checks;
use crate::frontend::checking::nesting::Nesting;
use crate::frontend::{Compilation, Purpose};
use crate::source::{Diagnostic, Diagnostics, Span, did_you_mean};

pub(super) struct Binding<'a> {
    pub(super) name: Word<'a>,
    pub(super) role: Role<'a>,
    pub(super) is_global: bool,
    /// A function may have run before its declaration does.
    follows_call: bool,
    /// Such a function assigns it, which is an error until the declaration has run.
    pub(super) may_be_assigned_early: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Role<'a> {
    Variable,
    Constant,
    Function(&'a Function<'a>),
}

/// The shell's note on a name that may be assigned.
pub(super) struct Mutable;

#[derive(Default)]
pub(super) struct Facts<'a> {
    pub(super) bindings: Vec<Binding<'a>>,
    /// The binding of each name, by its span. One with none is a built-in, or else `NULL`.
    pub(super) meanings: FxHashMap<Span, usize>,
}

pub(super) fn check<'a>(
    syntax: &Syntax<'a>,
    purpose: Purpose,
    compilation: &mut Compilation,
) -> Facts<'a> {
    let mut checker = Checker {
        syntax,
        compilation,
        facts: Facts::default(),
        scopes: vec![FxHashMap::default()],
        nesting: Nesting::default(),
        is_in_loop: false,
        is_in_function: false,
        has_called: false,
    };
    let functions = || {
        syntax.statements.iter().filter_map(|statement| match statement.kind {
            StatementKind::Function(function) => Some(function),
            _ => None,
        })
    };
    functions().for_each(|function| checker.declare(function.name, Role::Function(function)));
    for (index, statement) in syntax.statements.iter().enumerate() {
        let is_result = purpose == Purpose::Evaluate && index + 1 == syntax.statements.len();
        match statement.kind {
            StatementKind::Function(_) => {}
            StatementKind::Expr(expr) if is_result => checker.expr(expr),
            _ => checker.statement(statement),
        }
    }
    checker.is_in_function = true;
    functions().for_each(|function| checker.function(function));
    checker.facts
}

struct Checker<'a, 'l, 'c> {
    syntax: &'l Syntax<'a>,
    compilation: &'l mut Compilation<'c>,
    facts: Facts<'a>,
    scopes: Vec<FxHashMap<&'a str, usize>>,
    nesting: Nesting,
    is_in_loop: bool,
    is_in_function: bool,
    /// Some call of a function that is not a built-in has been passed.
    has_called: bool,
}

impl Checks for Checker<'_, '_, '_> {
    type Faulty = ();

    fn bookkeeping(&mut self) -> (&mut Diagnostics, &mut Nesting) {
        (&mut self.compilation.diagnostics, &mut self.nesting)
    }
}

impl<'a> Checker<'a, '_, '_> {
    fn is_builtin(&mut self, name: &str) -> bool {
        builtins::find(self.compilation.vm, name).is_some()
    }

    fn add(&mut self, scope: usize, name: Word<'a>, role: Role<'a>) -> usize {
        let (id, is_global, follows_call) =
            (self.facts.bindings.len(), scope == 0, self.has_called);
        self.facts.bindings.push(Binding {
            name,
            role,
            is_global,
            follows_call,
            may_be_assigned_early: false,
        });
        self.facts.meanings.insert(name.span, id);
        id
    }

    fn declare(&mut self, name: Word<'a>, role: Role<'a>) {
        let innermost = self.scopes.len() - 1;
        if innermost == 0 && self.is_builtin(name.text) {
            let message = format!("`{}` is a built-in, so it cannot be declared here", name.text);
            self.error_with_help(name.span, message, "choose another name");
        }
        let id = self.add(innermost, name, role);
        if let Some(first) = self.scopes[innermost].insert(name.text, id) {
            let help = matches!(self.facts.bindings[first].role, Role::Variable)
                .then(|| format!("to assign it, write `{} = ...`", name.text));
            let error =
                Diagnostic::error(format!("`{}` is declared twice", name.text)).at(name.span);
            let error =
                error.related(self.facts.bindings[first].name.span, "it is also declared here");
            self.report(error.maybe_help(help));
        }
    }

    fn declare_variable(&mut self, Declared { name, is_constant }: Declared<'a>) {
        self.declare(name, if is_constant { Role::Constant } else { Role::Variable });
    }

    fn resolve(&mut self, name: Word<'a>) -> Option<usize> {
        if let Some(&id) = self.scopes.iter().rev().find_map(|scope| scope.get(name.text)) {
            self.facts.meanings.insert(name.span, id);
            return Some(id);
        }
        // In the shell, an earlier input may have declared it, and a later one may do so for a function.
        let (is_builtin, may_be_later) = (self.is_builtin(name.text), self.is_in_function);
        let session = self.compilation.session().filter(|_| !is_builtin)?;
        let role = match (session.value(name.text), session.note::<Mutable>(name.text)) {
            (None, _) if !may_be_later => return None,
            (Some(_), None) => Role::Constant,
            _ => Role::Variable,
        };
        Some(self.add(0, name, role))
    }

    fn unknown(&mut self, name: Word, message: String, help: String) {
        if self.syntax.doubtful_names.contains(name.text) || self.compilation.diagnostics.is_full()
        {
            return;
        }
        let known = self.scopes.iter().flat_map(|scope| scope.keys().copied());
        let near = did_you_mean(
            name.text,
            known.chain(builtins::FUNCTIONS.iter().map(|it| it.builtin.name)),
        );
        self.error_with_help(name.span, message, near.unwrap_or(help));
    }

    fn function(&mut self, function: &'a Function<'a>) {
        // A default sees the globals, and not the other parameters.
        for default in function.parameters.iter().filter_map(|parameter| parameter.default) {
            self.scope(|checker| checker.expr(default));
        }
        self.scope(|checker| {
            for (index, parameter) in function.parameters.iter().enumerate() {
                if parameter.is_rest && index + 1 < function.parameters.len() {
                    let message = "a rest parameter must be the last one";
                    checker.error_with_help(
                        parameter.variable.name.span,
                        message,
                        "it takes all the further arguments",
                    );
                }
                checker.declare_variable(parameter.variable);
            }
            checker.statements(function.body);
        });
    }

    fn scope(&mut self, inside: impl FnOnce(&mut Self)) {
        self.scopes.push(FxHashMap::default());
        inside(self);
        self.scopes.pop();
    }

    fn statements(&mut self, statements: Statements<'a>) {
        statements.iter().for_each(|it| self.nested(it.span, |checker| checker.statement(it)));
    }

    fn block(&mut self, statements: Statements<'a>) {
        self.scope(|checker| checker.statements(statements));
    }

    fn loop_body(&mut self, body: Statements<'a>) {
        let outer = std::mem::replace(&mut self.is_in_loop, true);
        self.block(body);
        self.is_in_loop = outer;
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        match statement.kind {
            StatementKind::Expr(expr) => {
                if let ExprKind::Chain(..) | ExprKind::Prefix(..) = expr.kind {
                    let warning = Diagnostic::warning("the value of this expression is not used");
                    self.report(warning.at(expr.span));
                }
                self.expr(expr);
            }
            StatementKind::Block(body) => self.block(body),
            StatementKind::If { branches, otherwise } => {
                for &(condition, body) in branches {
                    self.expr(condition);
                    self.block(body);
                }
                self.block(otherwise.unwrap_or_default());
            }
            StatementKind::While { condition, body } => {
                self.expr(condition);
                self.loop_body(body);
            }
            StatementKind::For { variable, source, body } => {
                self.expr(source);
                self.scope(|checker| {
                    checker.declare_variable(variable);
                    checker.loop_body(body);
                });
            }
            StatementKind::Function(function) => {
                let message = "a function can be defined only in the global scope";
                self.error_with_help(
                    function.name.span,
                    message,
                    "move it out of the block; it is visible everywhere",
                );
                let id = self.add(0, function.name, Role::Constant);
                self.scopes[0].entry(function.name.text).or_insert(id);
            }
            StatementKind::Break | StatementKind::Continue if !self.is_in_loop => {
                let help = "only a `for` or a `while` can be left or continued";
                self.error_with_help(statement.span, "this is not inside a loop", help)
            }
            StatementKind::Return(value) => value.into_iter().for_each(|value| self.expr(value)),
            StatementKind::Break | StatementKind::Continue | StatementKind::Erased => {}
        }
    }

    fn expr(&mut self, expr: &'a Expr<'a>) {
        self.nested(expr.span, |checker| checker.parts(expr));
    }

    fn parts(&mut self, expr: &'a Expr<'a>) {
        match expr.kind {
            ExprKind::Constant(_) | ExprKind::Str(_) | ExprKind::Environment(_) => {}
            ExprKind::Name(name) => {
                if self.resolve(name).is_none() && matches!(name.text, "true" | "false") {
                    let warning = Diagnostic::warning(format!(
                        "`{}` is not declared, so it is NULL",
                        name.text
                    ));
                    self.report(
                        warning.at(name.span).help(format!("write `{}`", name.text.to_uppercase())),
                    );
                }
            }
            ExprKind::Declared(Declared { name, .. }) => {
                let help =
                    format!("to read it, write just `{}`; to declare it, add `= value`", name.text);
                self.error_with_help(expr.span, "`$` and `%` are only for declaring a name", help)
            }
            ExprKind::Assign { target, value } => {
                self.expr(value);
                match target.kind {
                    ExprKind::Declared(variable) => self.declare_variable(variable),
                    ExprKind::Name(name) => self.assign(name),
                    ExprKind::Environment(name) => {
                        let message = format!("cannot assign to `@{}`", name.text);
                        self.error_with_help(
                            target.span,
                            message,
                            "only the host sets an `@` value",
                        )
                    }
                    _ => self.error_with_help(
                        target.span,
                        "cannot assign to this",
                        "to compare, write `==`",
                    ),
                }
            }
            ExprKind::Prefix(_, operand) => self.expr(operand),
            ExprKind::Chain(first, links) => {
                self.expr(first);
                links.iter().for_each(|link| self.expr(link.operand));
            }
            ExprKind::Call { callee, arguments } => {
                let is_declared = self.resolve(callee).is_some();
                if !is_declared && !self.is_builtin(callee.text) {
                    let help = format!("define it with `func {}(...) {{ ... }}`", callee.text);
                    self.unknown(callee, format!("there is no function `{}`", callee.text), help);
                }
                self.has_called |= is_declared;
                arguments.iter().for_each(|argument| self.expr(argument));
            }
            ExprKind::Command { base, parts, .. } => {
                base.iter().chain(parts).for_each(|part| self.expr(part))
            }
        }
    }

    fn assign(&mut self, name: Word<'a>) {
        let (text, id) = (name.text, self.resolve(name));
        let (what, help) = match id.map(|id| &mut self.facts.bindings[id]) {
            Some(binding @ Binding { role: Role::Variable, .. }) => {
                binding.may_be_assigned_early |=
                    self.is_in_function && binding.is_global && binding.follows_call;
                return;
            }
            Some(Binding { role: Role::Constant, .. }) => {
                ("a constant", format!("declare it as `${text}`"))
            }
            Some(_) => ("a function", "choose another name".to_owned()),
            None if builtins::find(self.compilation.vm, text).is_some() => {
                ("a built-in", "choose another name".to_owned())
            }
            None => {
                let message = format!("cannot assign to `{text}`: it has not been declared");
                return self.unknown(name, message, format!("declare it with `${text} = ...`"));
            }
        };
        self.error_with_help(name.span, format!("cannot assign to `{text}`: it is {what}"), help);
    }
}
