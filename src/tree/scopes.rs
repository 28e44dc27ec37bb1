//! Which scope each variable belongs to, and which variables closures capture.

use rustc_hash::{FxHashMap, FxHashSet};
use sinter_runtime::Value;

use super::shared::Writers;
use super::{Expr, Function, Module, Node, Var, Variables};

/// A scope is known by the address of the tree that it covers.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Scope(usize, Cover);

/// One expression can be the extent of two scopes, as when a loop's body is a block.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Cover {
    Block,
    Body,
}

impl Scope {
    pub(super) fn of_block(block: &Expr) -> Scope {
        Scope(std::ptr::from_ref(block) as usize, Cover::Block)
    }

    /// The scope of the module, function, loop or handler that has this body.
    pub(super) fn of_body(body: &Expr) -> Scope {
        Scope(std::ptr::from_ref(body) as usize, Cover::Body)
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// A function other than the one that declares it mentions it.
    pub captured: bool,
    /// Something other than its declaration writes it.
    pub assigned: bool,
    /// What it is declared with, if that is a constant.
    initial: Option<Value>,
    /// How many functions enclose its declaration, once that has been seen.
    depth: Option<usize>,
    top_level: bool,
    assigned_by_function: bool,
    /// The walk has met it before any declaration.
    mentioned_early: bool,
}

impl Usage {
    /// Its value wherever its declaration is known to have run.
    pub(super) fn constant(&self) -> Option<Value> {
        self.initial.filter(|_| !self.assigned)
    }

    pub(super) fn is_declared(&self) -> bool {
        self.top_level
    }

    /// Whether the body declares it before it is mentioned.
    pub(super) fn is_declared_first(&self) -> bool {
        self.top_level && !self.mentioned_early
    }

    pub(super) fn writers(&self) -> Writers {
        match (self.assigned_by_function, self.assigned) {
            (true, _) => Writers::Functions,
            (_, true) => Writers::Bodies,
            _ => Writers::Declarations,
        }
    }
}

#[derive(Default)]
pub(super) struct Scopes {
    usage: Vec<Usage>,
    members: FxHashMap<Scope, Vec<Var>>,
    /// The functions that need the environment in which they are made.
    closures: FxHashSet<Scope>,
}

impl Scopes {
    pub(super) fn of(module: &Module) -> Scopes {
        let usage = vec![Usage::default(); module.variables.0.len()];
        let top = Scope::of_body(&module.body);
        let mut walk = Walk {
            found: Scopes { usage, ..Scopes::default() },
            variables: &module.variables,
            top,
            scope: top,
            functions: Vec::new(),
        };
        let shared = module.functions.iter().filter(|it| module.variables.is_shared(it.0));
        shared.for_each(|(var, _)| _ = walk.declare(*var));
        walk.expr(&module.body);
        module.functions.iter().for_each(|(_, function)| walk.function(function));
        walk.found
    }

    pub(super) fn usage(&self, var: Var) -> Usage {
        self.usage[var.0 as usize]
    }

    pub(super) fn members(&self, scope: Scope) -> &[Var] {
        self.members.get(&scope).map_or(&[], Vec::as_slice)
    }

    pub(super) fn needs_environment(&self, function: &Function) -> bool {
        self.closures.contains(&Scope::of_body(&function.body))
    }
}

struct Walk<'a> {
    found: Scopes,
    variables: &'a Variables,
    top: Scope,
    scope: Scope,
    functions: Vec<&'a Function>,
}

impl<'a> Walk<'a> {
    fn declare(&mut self, var: Var) -> &mut Usage {
        if !self.variables.is_shared(var) {
            self.found.members.entry(self.scope).or_default().push(var);
        }
        let usage = &mut self.found.usage[var.0 as usize];
        (usage.depth, usage.top_level) = (Some(self.functions.len()), self.scope == self.top);
        usage
    }

    fn mention(&mut self, var: Var) {
        let usage = &mut self.found.usage[var.0 as usize];
        usage.mentioned_early |= usage.depth.is_none();
        let depth = usage.depth.unwrap_or(0);
        if depth == self.functions.len()
            || self.functions.last().is_some_and(|it| it.itself == Some(var))
        {
            return;
        }
        usage.captured = true;
        // Anything that has not been declared by now is top-level or imported. Those are reached
        // through constants, not through the chain of environments.
        if usage.depth.is_some() && !usage.top_level {
            self.found
                .closures
                .extend(self.functions[depth..].iter().map(|it| Scope::of_body(&it.body)));
        }
    }

    fn assign(&mut self, var: Var) {
        let usage = &mut self.found.usage[var.0 as usize];
        usage.assigned = true;
        usage.assigned_by_function |= !self.functions.is_empty();
        self.mention(var);
    }

    fn within(&mut self, scope: Scope, walk: impl FnOnce(&mut Self)) {
        let outer = std::mem::replace(&mut self.scope, scope);
        walk(self);
        self.scope = outer;
    }

    fn function(&mut self, function: &'a Function) {
        self.functions.push(function);
        self.within(Scope::of_body(&function.body), |walk| {
            for parameter in function.all_parameters() {
                parameter.default.iter().for_each(|default| walk.expr(default));
                walk.declare(parameter.var);
            }

            walk.expr(&function.body);
        });
        self.functions.pop();
    }

    fn body(&mut self, var: Var, body: &'a Expr) {
        self.within(Scope::of_body(body), |walk| {
            walk.declare(var);
            walk.expr(body);
        });
    }

    fn expr(&mut self, expr: &'a Expr) {
        match &expr.node {
            Node::Get(var) => self.mention(*var),
            Node::Declare(var, value) if self.variables.is_shared(*var) => {
                // The value may mention what an earlier module declared.
                self.expr(value);
                if self.scope == self.top { _ = self.declare(*var) } else { self.assign(*var) }
            }
            Node::Declare(var, value) => {
                self.declare(*var).initial =
                    if let Node::Constant(value) = value.node { Some(value) } else { None };
                self.expr(value);
            }
            Node::Assign(var, value) => {
                self.assign(*var);
                self.expr(value);
            }
            Node::Function(function) => self.function(function),
            Node::Block(items) => {
                self.within(Scope::of_block(expr), |walk| items.iter().for_each(|it| walk.expr(it)))
            }
            Node::While { condition, body } => self.within(Scope::of_body(body), |walk| {
                walk.expr(condition);
                walk.expr(body);
            }),
            Node::Count { var, from, to, body, .. } => {
                self.expr(from);
                self.expr(to);
                self.body(*var, body);
            }
            Node::Each { var, iterable: first, body }
            | Node::Try { error: var, body: first, handler: body } => {
                self.expr(first);
                self.body(*var, body);
            }
            node => node.for_each_child(|child| self.expr(child)),
        }
    }
}
