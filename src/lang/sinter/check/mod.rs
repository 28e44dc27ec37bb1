//! Finds every static error and warning in a file, and works out what each name means.
//!
//! [`items`] first collects what the top level declares, because that is visible in the whole file.
//! Then one walk in the order of execution ([`statements`], [`expressions`]) does the rest. A file
//! that passes can be lowered without further doubt: nothing after this stage reports anything.

mod annotations;
mod calls;
mod earlier;
mod expressions;
mod items;
mod names;
mod statements;
mod warnings;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Builtin, Contract, Gc, Heap, Shape};

use self::names::Scopes;
use super::ast::{self, BindingId};
use super::parse::Syntax;
use super::shell::{Earlier, Reliance};
use crate::builtin::Entry;
use crate::frontend::checking::Checks;
use crate::frontend::checking::assigned::{Assigned, Fork, Path};
use crate::frontend::checking::nesting::Nesting;
use crate::frontend::imports::Import;
use crate::frontend::linker::ExternFunction;
use crate::frontend::module::{Callable, Member, Type};
use crate::frontend::{Module, Purpose};
use crate::source::{Diagnostics, Span};
use crate::tree::Export;

/// Something that a name can stand for.
#[derive(Clone)]
pub(crate) struct Binding {
    pub(crate) meaning: Meaning,
    /// Where it was declared.
    pub(crate) span: Span,
    /// Where it lives, if it belongs to another file.
    pub(crate) export: Option<Export>,
}

impl From<&Member> for Binding {
    fn from(member: &Member) -> Self {
        let (meaning, export) = match member.clone() {
            Member::Variable(export) => (Meaning::Variable(Role::Let, None), Some(export)),
            Member::Lazy(export, force) => (Meaning::Lazy(force), Some(export)),
            Member::Function(export, callable) => (Meaning::Function(callable), Some(export)),
            Member::Struct(export, callable, shape) => {
                (Meaning::Struct(callable, shape), Some(export))
            }
            Member::Type(resolved) => (Meaning::Type(Some(resolved)), None),
            Member::Module(module) => (Meaning::Module(Some(module)), None),
        };
        Self { meaning, span: Span::default(), export }
    }
}

#[derive(Clone)]
pub(crate) enum Meaning {
    Variable(Role, Option<Rc<Contract>>),
    /// A guest's variable, which is read through this built-in.
    Lazy(&'static Builtin),
    /// A top-level function.
    Function(Rc<Callable>),
    Struct(Rc<Callable>, Gc<Shape>),
    /// A name given with `type`. Empty until it is resolved, and if it has an error.
    Type(Option<Type>),
    /// Empty if the file could not be imported.
    Module(Option<Rc<Module>>),
    Library(&'static Entry),
}

impl Meaning {
    /// Whether it has members and no value: an imported file, or a part of the library such as `csv`.
    pub(crate) fn is_module(&self) -> bool {
        matches!(self, Meaning::Module(_))
            || matches!(self, Meaning::Library(entry) if entry.is_namespace())
    }
}

/// How a variable came to be.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    /// Declared with `var`, as a statement or as a parameter.
    Var,
    Let,
    Parameter,
    LoopVariable,
    CaughtError,
    NestedFunction,
}

/// What lowering needs to know, besides the bindings that are noted in the syntax tree.
#[derive(Default)]
pub(crate) struct Facts<'a> {
    bindings: Vec<Binding>,
    /// By the span of the annotation. `None` where there is nothing to check, or an error.
    contracts: FxHashMap<Span, Option<Rc<Contract>>>,
    pub(crate) top_level: FxHashMap<&'a str, BindingId>,
    /// In the shell, the names from earlier inputs, and those that are left for later ones.
    pub(crate) earlier: FxHashMap<Rc<str>, BindingId>,
    pub(crate) later: FxHashMap<Rc<str>, BindingId>,
    /// In the shell, every use of a name that is not local.
    pub(crate) reliances: Vec<(Span, Rc<str>, Reliance)>,
}

impl Facts<'_> {
    pub(crate) fn binding(&self, id: BindingId) -> &Binding {
        &self.bindings[id.0 as usize]
    }

    pub(crate) fn meaning(&self, name: &ast::Name) -> Option<&Meaning> {
        Some(&self.binding(name.binding.get()?).meaning)
    }

    pub(crate) fn contract(&self, annotation: Option<&ast::Type>) -> Option<Rc<Contract>> {
        self.contracts.get(&annotation?.span)?.clone()
    }
}

/// The circumstances of a file.
pub(crate) struct Setting {
    /// What each `import` brought, by the span of its path. One that failed has no entry.
    pub(in crate::lang) imports: FxHashMap<Span, Import>,
    /// The same for each `extern`, by the span of its name.
    pub(in crate::lang) externs: FxHashMap<Span, ExternFunction>,
    /// The host's names, which come before the library's.
    pub(crate) provided: FxHashMap<Rc<str>, Member>,
    pub(crate) purpose: Purpose,
    /// Whether this is the library's own code, which sees the hidden built-ins.
    pub(crate) is_prelude: bool,
    /// Present if this is an input of the shell.
    pub(crate) earlier: Option<Earlier>,
}

pub(crate) fn check<'a>(
    syntax: &Syntax<'a>,
    setting: &Setting,
    heap: &mut Heap,
    diagnostics: &mut Diagnostics,
) -> Facts<'a> {
    let mut checker = Checker {
        syntax,
        setting,
        heap,
        diagnostics,
        facts: Facts::default(),
        scopes: Scopes::default(),
        pending_types: FxHashMap::default(),
        assigned: Assigned::default(),
        function: FunctionState::default(),
        nesting: Nesting::default(),
    };
    checker.declare_items();
    checker.statements(
        syntax.statements,
        if setting.purpose == Purpose::Evaluate { Usage::Value } else { Usage::Dropped },
    );
    checker.facts
}

struct Checker<'a, 'c> {
    syntax: &'c Syntax<'a>,
    setting: &'c Setting,
    heap: &'c mut Heap,
    diagnostics: &'c mut Diagnostics,
    facts: Facts<'a>,
    scopes: Scopes<'a>,
    /// The `type` declarations not yet resolved. One that is being resolved has no definition.
    pending_types: FxHashMap<BindingId, Option<&'a ast::Type<'a>>>,
    assigned: Assigned<BindingId>,
    function: FunctionState,
    nesting: Nesting,
}

/// What is particular to the function being checked.
#[derive(Default)]
struct FunctionState {
    /// The first binding that can be its own; earlier ones are captured. `None` at the top level.
    first_binding: Option<BindingId>,
    /// Whether it is, or lies in, a top-level declaration, which may run at any time.
    is_hoisted: bool,
    result: Option<Rc<Contract>>,
    /// The loop that a `break` here would leave.
    innermost_loop: Option<Loop>,
}

struct Loop {
    entry: Fork,
    breaks: Vec<Path<BindingId>>,
}

/// What becomes of an expression's value.
#[derive(Clone, Copy, PartialEq)]
enum Usage {
    Value,
    Dropped,
    /// It is the function's result.
    Result,
}

impl Checks for Checker<'_, '_> {
    type Faulty = ();

    fn bookkeeping(&mut self) -> (&mut Diagnostics, &mut Nesting) {
        (self.diagnostics, &mut self.nesting)
    }
}

impl Checker<'_, '_> {
    /// Checks code that may not run at all, so that what it assigns does not count afterwards.
    fn perhaps(&mut self, inner: impl FnOnce(&mut Self)) {
        let fork = self.assigned.fork();
        inner(self);
        self.assigned.rewind(fork);
    }
}
