//! Statements, blocks and function bodies, and how control passes through them.

use std::mem;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Checker, Meaning, Want};
use crate::builtin::messages::count;
use crate::frontend::checking::Checks;
use crate::frontend::checking::assigned::{Assigned, Fork, Path};
use crate::lang::cone::ast::{
    BindingId, Block, Expr, ExprKind, Function, Literal, Name, Statement, StatementKind, Variable,
};
use crate::lang::cone::types::{Signature, Type};
use crate::source::{Diagnostic, Span};

/// What is particular to the function being checked, or to the top level.
#[derive(Default)]
pub(super) struct Flow {
    /// `None` at the top level.
    pub(super) function: Option<Rc<Signature>>,
    pub(super) assigned: Assigned<BindingId>,
    /// The `imm` variables that no path to here has given a value, each with the loops around it.
    pub(super) untouched: FxHashMap<BindingId, usize>,
    /// How many loops are around this point.
    depth: usize,
    /// Where its body starts, and the ways out of it.
    innermost_loop: Option<(Fork, Vec<Path<BindingId>>)>,
}

impl Flow {
    /// Whether this can only be the first assignment of an `imm` variable that was declared empty.
    pub(super) fn initialise(&mut self, id: BindingId) -> bool {
        self.untouched.remove(&id) == Some(self.depth)
    }
}

impl<'a> Checker<'a, '_> {
    pub(super) fn block(&mut self, block: &Block<'a>, want: Want) -> Type {
        self.in_scope(|checker| checker.statements(block.statements, want, block.span))
    }

    /// The value of the last statement is that of them all. `span` is that of their block.
    pub(super) fn statements(
        &mut self,
        statements: &'a [Statement<'a>],
        want: Want,
        span: Span,
    ) -> Type {
        for (index, statement) in statements.iter().enumerate() {
            let is_wanted =
                matches!(want, Want::Any | Want::Like(_)) || self.flow.assigned.is_reachable();
            match statement.kind {
                StatementKind::Expr(expr) if is_wanted && index + 1 == statements.len() => {
                    return self.expr(expr, want);
                }
                _ => self.statement(statement),
            }
        }
        self.no_value(
            want,
            statements.last().map_or(span, |last| last.span),
            "put a value here, at the end",
        )
    }

    /// The type of something at `span` that has no value, unless control does not get past it.
    pub(super) fn no_value(&mut self, want: Want, span: Span, help: &str) -> Type {
        match want {
            _ if !self.flow.assigned.is_reachable() => Type::Never,
            Want::Exactly(wanted, place) if !Type::Void.widens_to(wanted) => self.error_with_help(
                span,
                format!("{} must be {wanted}, but this can end with no value", place()),
                help,
            ),
            _ => Type::Void,
        }
    }

    fn statement(&mut self, statement: &'a Statement<'a>) {
        let span = statement.span;
        match statement.kind {
            StatementKind::Expr(expr) => _ = self.expr(expr, Want::Nothing),
            StatementKind::Declare { is_mutable, variables, value } => {
                self.declaration(is_mutable, variables, value)
            }
            StatementKind::While { condition, body } => {
                _ = self.nested(span, |it| it.repetition(condition, body))
            }
            StatementKind::Break | StatementKind::Continue => self.leave_iteration(statement),
            StatementKind::Return(value) => self.return_(value, span),
            StatementKind::Function(function) if self.names.is_top_level() => {
                self.function(function)
            }
            StatementKind::Extern(_) | StatementKind::Import(_) if self.names.is_top_level() => {}
            StatementKind::Function(function) => {
                let message = "functions inside other blocks are not supported";
                self.error_with_help(function.name.span, message, "move it to the top level");
                self.declare(
                    function.name,
                    Meaning::Variable { ty: Type::Unknown, is_mutable: false },
                );
            }
            StatementKind::Extern(_) | StatementKind::Import(_) => {
                self.error(span, "this must be at the top level of its file");
            }
            // It may have assigned or returned, so nothing after it is held against the writer.
            StatementKind::Erased => self.flow.assigned.diverge(),
        }
    }

    fn function(&mut self, function: &Function<'a>) {
        let name = function.name;
        let meaning = name.binding.get().map(|id| &self.facts.binding(id).meaning);
        let (Some(Meaning::Function(signature, _)), Some(body)) = (meaning, function.body) else {
            let help = "indent its statements under it, or declare it as `extern`";
            self.error_with_help(name.span, format!("`{}` has no body", name.text), help);
            return;
        };
        let signature = signature.clone();
        let outer = mem::replace(
            &mut self.flow,
            Flow { function: Some(signature.clone()), ..Flow::default() },
        );
        self.in_scope(|checker| {
            for (parameter, (name, ty)) in function.parameters.iter().zip(&signature.parameters) {
                match parameter.default {
                    Some(default @ Expr { kind: ExprKind::Literal(_) | ExprKind::Faulty, .. }) => {
                        checker.expr(
                            default,
                            Want::Exactly(ty, &|| format!("the default of `{name}`")),
                        );
                    }
                    Some(default) => {
                        _ = checker.error(default.span, "a default value can only be a literal")
                    }
                    None => {}
                }
                let meaning =
                    Meaning::Variable { ty: ty.clone(), is_mutable: parameter.is_mutable };
                checker.declare(parameter.variable.name, meaning);
            }
            checker
                .as_result(&signature, |it, want| it.statements(body.statements, want, body.span))
        });
        self.flow = outer;
    }

    /// Runs `check` with what is wanted of the function's result.
    fn as_result(
        &mut self,
        signature: &Signature,
        check: impl FnOnce(&mut Self, Want) -> Type,
    ) -> Type {
        let place = || format!("the result of `{}`", signature.name);
        match &signature.result {
            _ if self.trial.is_some() => check(self, Want::Sample),
            Type::Void => check(self, Want::Nothing),
            result => check(self, Want::Exactly(result, &place)),
        }
    }

    fn return_(&mut self, value: Option<&Expr<'a>>, span: Span) {
        match (self.flow.function.clone(), value) {
            (None, _) => self.error(span, "`return` is outside any function"),
            (Some(signature), Some(value)) if signature.result == Type::Void => self.expr(
                value,
                Want::Exactly(&Type::Void, &|| format!("the result of `{}`", signature.name)),
            ),
            (Some(signature), Some(value)) => {
                self.as_result(&signature, |it, want| it.expr(value, want))
            }
            (Some(signature), None) => self.as_result(&signature, |it, want| {
                it.no_value(want, span, "put a value after `return`")
            }),
        };
        self.flow.assigned.diverge();
    }

    fn repetition(&mut self, condition: Option<&Expr<'a>>, body: &Block<'a>) -> Type {
        // The condition repeats too, but a `break` in it would have no loop to leave.
        self.flow.depth += 1;
        let outer = self.flow.innermost_loop.take();
        condition.into_iter().for_each(|condition| self.condition(condition));
        let is_endless =
            condition.is_none_or(|it| matches!(it.kind, ExprKind::Literal(Literal::Bool(true))));
        let entry = self.flow.assigned.fork();
        let skipped = (!is_endless).then(|| self.flow.assigned.path(entry));
        self.flow.innermost_loop = Some((entry, Vec::from_iter(skipped)));
        self.block(body, Want::Nothing);
        self.flow.depth -= 1;
        let exits = mem::replace(&mut self.flow.innermost_loop, outer).map(|(_, exits)| exits);
        self.flow.assigned.rewind(entry);
        self.flow.assigned.join(exits.unwrap_or_default());
        Type::Void
    }

    fn leave_iteration(&mut self, statement: &Statement) {
        match (&mut self.flow.innermost_loop, &statement.kind) {
            (Some((entry, breaks)), StatementKind::Break) => {
                breaks.push(self.flow.assigned.path(*entry))
            }
            (Some(_), _) => {}
            (None, _) => {
                let word = self.syntax.file.slice(statement.span);
                self.error(statement.span, format!("`{word}` is outside the body of any loop"));
            }
        }
        self.flow.assigned.diverge();
    }

    fn declaration(
        &mut self,
        is_mutable: bool,
        variables: &[Variable<'a>],
        value: Option<&Expr<'a>>,
    ) {
        let is_global = self.names.is_top_level();
        let declared = |checker: &mut Self, variable: &Variable| match (
            variable.annotation?,
            variable.name.binding.get(),
        ) {
            (_, Some(id))
                if is_global
                    && let Meaning::Variable { ty, .. } = &checker.facts.binding(id).meaning =>
            {
                Some(ty.clone())
            }
            (annotation, _) => Some(checker.annotation(annotation)),
        };
        let mut targets: Vec<_> =
            variables.iter().map(|it| (it.name, declared(self, it))).collect();
        if let Some(value) = value {
            self.unpack(&mut targets, value);
        }
        for (name, ty) in targets {
            let ty = ty.unwrap_or_else(|| {
                self.error(name.span, format!("`{}` needs a type or a value", name.text))
            });
            let Some(id) = self.define(name, ty, is_mutable) else { continue };
            // A global that can change starts as zero.
            if value.is_none() && !(is_global && is_mutable) {
                self.flow.assigned.declare(id);
                self.flow.untouched.extend((!is_mutable).then_some((id, self.flow.depth)));
            }
        }
    }

    /// The declaration of a variable has been reached. A global has had its binding from the start.
    pub(super) fn define(
        &mut self,
        name: &Name<'a>,
        ty: Type,
        is_mutable: bool,
    ) -> Option<BindingId> {
        if !self.names.is_top_level() {
            return Some(self.declare(name, Meaning::Variable { ty, is_mutable }));
        }
        let id = name.binding.get()?;
        self.names.awaited.remove(&id);
        match &mut self.facts.bindings[id.0].meaning {
            Meaning::Variable { ty: known, .. } if self.trial.is_some() => *known = ty,
            // Functions have been checked against the type that the trial found.
            Meaning::Variable { ty: known, .. } if !ty.widens_to(known) => {
                let message =
                    format!("cannot infer the type of `{}`: it depends on itself", name.text);
                self.error_with_help(name.span, message, "declare the type");
            }
            _ => {}
        }
        Some(id)
    }

    /// Checks that `value` has one value for each target. A target with no type gets that value's.
    pub(super) fn unpack(&mut self, targets: &mut [(&Name<'a>, Option<Type>)], value: &Expr<'a>) {
        let values = match value.kind {
            _ if targets.len() == 1 => &[value],
            ExprKind::Tuple(items) if items.len() == targets.len() => items,
            _ => return self.unpack_results(targets, value),
        };
        for ((name, ty), value) in targets.iter_mut().zip(values) {
            match ty {
                Some(wanted) => {
                    _ = self.expr(value, Want::Exactly(wanted, &|| format!("`{}`", name.text)))
                }
                None => *ty = Some(self.value(value, Want::Any)),
            }
        }
    }

    fn unpack_results(&mut self, targets: &mut [(&Name<'a>, Option<Type>)], value: &Expr<'a>) {
        let found = self.value(value, Want::Any);
        let items = match &found {
            Type::Tuple(items) if items.len() == targets.len() => &items[..],
            _ if found.is_excused() => &[],
            other => {
                let given = if let Type::Tuple(items) = other { items.len() } else { 1 };
                let message = format!(
                    "this gives {}, but {} are needed",
                    count(given, "value"),
                    targets.len()
                );
                self.report(Diagnostic::error(message).at(value.span));
                &[]
            }
        };
        for (index, (name, ty)) in targets.iter_mut().enumerate() {
            let item = items.get(index).map_or(Type::Unknown, |&item| Type::Scalar(item));
            let wanted = ty.get_or_insert_with(|| item.clone());
            self.require(&item, wanted, name.span, &|| format!("`{}`", name.text));
        }
    }
}
