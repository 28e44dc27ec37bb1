//! Finds every static error in a file, and notes each name's meaning and each value's type in its tree.
//!
//! [`items`] first collects what the top level declares, because that is visible in every function.
//! [`inference`] fills in the types that those declarations leave out. Then one walk in the order of
//! execution does the rest.

mod calls;
mod expressions;
mod externs;
mod inference;
mod items;
mod names;
mod operators;
mod statements;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sinter_runtime::{Name, Value};

use self::statements::Flow;
use super::ast::{BindingId, Statement, StatementKind};
use super::builtins::Printer;
use super::parse::Syntax;
use super::types::{Scalar, Signature, Type};
use crate::frontend::Purpose;
use crate::frontend::checking::Checks;
use crate::frontend::checking::nesting::Nesting;
use crate::frontend::linker::{ExternFunction, ExternVariable, Linker};
use crate::source::{Diagnostic, Diagnostics, Span};
use crate::tree::Export;

/// What a name stands for.
#[derive(Clone)]
pub(super) enum Meaning {
    Variable {
        ty: Type,
        is_mutable: bool,
    },
    Function(Rc<Signature>, Callee),
    ExternVariable {
        ty: Scalar,
        is_mutable: bool,
        variable: ExternVariable,
    },
    /// An `extern` variable that is a value of the host.
    Provided(Scalar, Export),
    /// An `extern` name that was not found. As with a linker, that matters only if it is used.
    Missing(Diagnostic),
}

#[derive(Clone)]
pub(super) enum Callee {
    Script,
    Stdio(&'static Printer),
    /// A function of the host.
    Provided(Value),
    C(ExternFunction),
}

pub(super) struct Binding {
    pub(super) name: Name,
    pub(super) meaning: Meaning,
    /// Nowhere, if it comes from an earlier input of the shell.
    pub(super) span: Span,
    pub(super) is_global: bool,
}

#[derive(Default)]
pub(super) struct Facts {
    bindings: Vec<Binding>,
    /// This file's top-level names.
    pub(super) globals: Vec<BindingId>,
    /// The targets of the top-level assignments that declare them.
    pub(super) implicit: FxHashSet<Span>,
    pub(super) main: Option<BindingId>,
    /// The type of the last statement, if its value is wanted.
    pub(super) result: Type,
}

impl Facts {
    pub(super) fn binding(&self, id: BindingId) -> &Binding {
        &self.bindings[id.0]
    }
}

/// `earlier` are the declarations of the shell's earlier inputs.
pub(super) fn check<'a>(
    syntax: &'a Syntax<'a>,
    earlier: FxHashMap<Name, Meaning>,
    linker: &Linker,
    purpose: Purpose,
    is_in_shell: bool,
    diagnostics: &mut Diagnostics,
) -> Facts {
    let mut checker = Checker {
        syntax,
        linker,
        diagnostics,
        facts: Facts::default(),
        names: names::Names::default(),
        flow: Flow::default(),
        trial: None,
        nesting: Nesting::default(),
    };
    checker.declare_items(earlier, purpose);
    let wants_value =
        purpose == Purpose::Evaluate && syntax.statements.last().is_some_and(Statement::has_value);
    if purpose == Purpose::Run || purpose == Purpose::Evaluate && !is_in_shell && !wants_value {
        checker.find_main();
    }
    checker.infer_items();
    let want = if wants_value { Want::Any } else { Want::Nothing };
    checker.facts.result = checker.statements(syntax.statements, want, syntax.file.span(0..0));
    checker.require_settled();
    checker.facts
}

impl Statement<'_> {
    /// Whether the shell would show its value.
    fn has_value(&self) -> bool {
        use super::ast::ExprKind::{Assign, If, Update};
        matches!(self.kind, StatementKind::Expr(expr)
            if !matches!(expr.kind, Assign(..) | Update { .. } | If { otherwise: None, .. }))
    }
}

/// What becomes of a value.
#[derive(Clone, Copy)]
enum Want<'w> {
    Nothing,
    Any,
    /// Anything, but a literal with no type of its own takes this one.
    Like(Scalar),
    /// It must widen to this type, because of the place that it goes to.
    Exactly(&'w Type, &'w dyn Fn() -> String),
    /// It is a result of the function on trial.
    Sample,
}

struct Checker<'a, 'c> {
    syntax: &'a Syntax<'a>,
    linker: &'c Linker,
    diagnostics: &'c mut Diagnostics,
    facts: Facts,
    names: names::Names<'a>,
    flow: Flow,
    /// While code is checked only to learn a type, in which case nothing is reported.
    trial: Option<inference::Trial>,
    nesting: Nesting,
}

impl Checks for Checker<'_, '_> {
    type Faulty = Type;

    fn bookkeeping(&mut self) -> (&mut Diagnostics, &mut Nesting) {
        (self.diagnostics, &mut self.nesting)
    }

    fn report(&mut self, diagnostic: Diagnostic) -> Type {
        if self.trial.is_none() {
            self.diagnostics.push(diagnostic);
        }
        Type::Unknown
    }
}
