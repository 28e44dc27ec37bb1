//! Finds the static errors in a file, and what each of its names may stand for.

mod header;
mod names;

use rustc_hash::FxHashMap;

pub(super) use self::header::Import;
pub(super) use self::names::{Meaning, Origin, Slot, SlotId};
use self::names::{Presence, Scope};
use super::ast::*;
use crate::frontend::Compilation;
use crate::frontend::checking::Checks;
use crate::frontend::checking::nesting::Nesting;
use crate::source::{Diagnostic, Diagnostics, Span};

/// What lowering needs to know besides the syntax tree.
#[derive(Default)]
pub(super) struct Facts<'a> {
    pub(super) slots: Vec<Slot<'a>>,
    /// For each name that is read, by its span.
    pub(super) reads: FxHashMap<Span, Meaning>,
    /// For each name that is assigned or bound, by its span.
    pub(super) writes: FxHashMap<Span, Meaning>,
    /// The slots that assignments make in each scope. A function is known by its closing brace, a
    /// loop by its first variable, and the file by the default span.
    pub(super) scopes: FxHashMap<Span, Vec<SlotId>>,
    /// In source order, each with the name that the file knows it by.
    pub(super) imports: Vec<(Word<'a>, Import)>,
    /// Some rule is not simply assigned to a name, so that any value may turn out to be one.
    pub(super) has_loose_rules: bool,
}

impl Facts<'_> {
    pub(super) fn import(&self, expr: &Expr) -> Option<&Import> {
        let ExprKind::Name(name) = expr.kind else { return None };
        Some(&self.imports[self.reads.get(&name.span)?.import?].1)
    }
}

pub(super) fn check<'a>(file: Statements<'a>, compilation: &mut Compilation) -> Facts<'a> {
    let mut checker = Checker {
        compilation,
        facts: Facts::default(),
        scopes: Vec::new(),
        nesting: Nesting::default(),
        established: Vec::new(),
        branches: 0,
        is_in_loop: false,
    };
    let body = checker.header(file);
    for statement in body {
        match statement.kind {
            StatementKind::Function { function, .. } => checker.function(function),
            _ => checker.statement(statement),
        }
    }
    checker.close(Span::default());
    checker.facts
}

struct Checker<'a, 'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    facts: Facts<'a>,
    scopes: Vec<Scope<'a>>,
    nesting: Nesting,
    /// The slots that have become certain, to be taken back at the end of a branch.
    established: Vec<SlotId>,
    /// How many branches of `if` and `case` lie around the present point.
    branches: usize,
    is_in_loop: bool,
}

impl Checks for Checker<'_, '_, '_> {
    type Faulty = ();

    fn bookkeeping(&mut self) -> (&mut Diagnostics, &mut Nesting) {
        (&mut self.compilation.diagnostics, &mut self.nesting)
    }
}

impl<'a> Checker<'a, '_, '_> {
    fn statements(&mut self, statements: Statements<'a>) {
        statements.iter().for_each(|it| self.nested(it.span, |checker| checker.statement(it)));
    }

    /// Statements that may not run, but have no scope of their own.
    fn branch(&mut self, statements: Statements<'a>) {
        let mark = self.established.len();
        self.branches += 1;
        self.statements(statements);
        self.branches -= 1;
        for slot in self.established.split_off(mark) {
            self.facts.slots[slot.0].presence = Presence::Possible;
        }
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        let span = statement.span;
        match statement.kind {
            StatementKind::Import { .. } => self.error_with_help(
                span,
                "an import must come first",
                "move it to the top of the file",
            ),
            StatementKind::Param { .. } => {
                let help = "move it to the top of the file, after any imports";
                self.error_with_help(span, "a parameter must come before the statements", help)
            }
            StatementKind::Function { name, .. } => {
                let help = format!("write `{} = func(...) {{ ... }}`", name.text);
                self.error_with_help(name.span, "a named function must be at the top level", help)
            }
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Assign { target, update, value } => {
                self.assignment(target, update.is_some(), value)
            }
            StatementKind::If { branches, otherwise } => {
                for &(condition, body) in branches {
                    self.expr(condition);
                    self.branch(body);
                }
                self.branch(otherwise.unwrap_or_default());
            }
            StatementKind::Case { subject, clauses } => self.case(subject, clauses),
            StatementKind::For { each, body } => self.each(each, body, |checker| {
                let outer = std::mem::replace(&mut checker.is_in_loop, true);
                checker.statements(body);
                checker.is_in_loop = outer;
            }),
            StatementKind::Break | StatementKind::Continue if !self.is_in_loop => self
                .error_with_help(
                    span,
                    "this is not inside a loop",
                    "only a `for` can be left or continued",
                ),
            StatementKind::Return(value) => {
                if !self.is_in_function() {
                    let help = "the result of a policy is the value of `main`";
                    self.error_with_help(span, "`return` is not inside a function", help);
                }
                self.expr(value);
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Erased => {}
        }
    }

    fn case(&mut self, subject: Option<&'a Expr<'a>>, clauses: &'a [Clause<'a>]) {
        self.exprs(subject);
        let mut defaults = clauses.iter().filter(|clause| clause.values.is_empty());
        if let (Some(first), Some(second)) = (defaults.next(), defaults.next()) {
            let error = Diagnostic::error("a `case` can have only one `else`").at(second.span);
            self.report(error.related(first.span, "the first is here"));
        }
        for clause in clauses {
            self.exprs(clause.values.iter().copied());
            self.branch(clause.body);
        }
    }

    fn assignment(&mut self, target: &'a Expr<'a>, is_update: bool, value: &'a Expr<'a>) {
        let is_named_rule = matches!(
            (target.kind, is_update, value.kind),
            (ExprKind::Name(_), false, ExprKind::Rule { .. })
        );
        match value.kind {
            ExprKind::Rule { when, body } if is_named_rule => self.rule(when, body),
            _ => self.expr(value),
        }
        match target.kind {
            ExprKind::Name(name) => {
                if is_update {
                    self.read(name);
                }
                self.assign(name, is_named_rule);
            }
            ExprKind::Index { object, key, is_selector } => {
                self.expr(target);
                if self.facts.import(object).is_some() {
                    let help = "an import can be changed only by its own functions";
                    self.error_with_help(
                        target.span,
                        "cannot assign to a member of an import",
                        help,
                    );
                } else if let (true, ExprKind::Str(key)) = (is_selector, key.kind) {
                    let help = format!("write it as an index: `[\"{key}\"]`");
                    self.error_with_help(target.span, "cannot assign through a selector", help);
                }
            }
            _ => {
                let help = "only a variable or an index, such as `m[key]`, can be assigned";
                self.error_with_help(target.span, "cannot assign to this", help)
            }
        }
    }

    fn exprs(&mut self, exprs: impl IntoIterator<Item = &'a Expr<'a>>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &'a Expr<'a>) {
        self.nested(expr.span, |checker| checker.parts(expr));
    }

    fn parts(&mut self, expr: &'a Expr<'a>) {
        match expr.kind {
            ExprKind::Constant(_) | ExprKind::Str(_) => {}
            ExprKind::Name(name) => {
                self.read(name);
                if self.facts.import(expr).is_some() {
                    let help = format!("select something from it: `{}.name`", name.text);
                    self.error_with_help(name.span, "an import is not a value", help);
                }
            }
            ExprKind::List(items) => self.exprs(items.iter().copied()),
            ExprKind::Map(entries) => self.exprs(entries.iter().flat_map(|it| [it.0, it.1])),
            ExprKind::Function(function) => self.function(function),
            ExprKind::Rule { when, body } => {
                self.facts.has_loose_rules = true;
                self.rule(when, body);
            }
            ExprKind::Quantify { each, body, .. } => self.each(each, &[], |it| it.expr(body)),
            ExprKind::Prefix(_, operand) => self.expr(operand),
            ExprKind::Chain(first, links) => {
                self.expr(first);
                self.exprs(links.iter().filter_map(|link| link.operand));
            }
            ExprKind::Index { object, key, .. } => match (object.kind, key.kind) {
                (ExprKind::Name(name), ExprKind::Str(member)) => {
                    self.read(name);
                    self.member(object, Word { text: member, span: key.span });
                }
                _ => self.exprs([object, key]),
            },
            ExprKind::Slice { object, low, high } => {
                self.exprs([object].into_iter().chain(low).chain(high))
            }
            ExprKind::Call { callee, arguments } => {
                self.expr(callee);
                self.exprs(arguments.iter().copied());
            }
        }
    }

    fn rule(&mut self, when: Option<&'a Expr<'a>>, body: &'a Expr<'a>) {
        self.open(true, &[], &[]);
        self.exprs(when.into_iter().chain([body]));
        self.scopes.pop();
    }

    fn function(&mut self, function: &'a Function<'a>) {
        let outer = std::mem::replace(&mut self.is_in_loop, false);
        self.open(true, function.parameters, function.body);
        self.statements(function.body);
        self.close(function.end);
        self.is_in_loop = outer;
    }

    fn each(&mut self, each: &'a Each<'a>, body: Statements<'a>, inside: impl FnOnce(&mut Self)) {
        self.expr(each.source);
        let variables: Vec<_> = [each.first].into_iter().chain(each.second).collect();
        self.open(false, &variables, body);
        inside(self);
        self.close(each.first.span);
    }
}
