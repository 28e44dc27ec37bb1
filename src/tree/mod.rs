//! The small tree that every language lowers to, and its translation to bytecode.
//!
//! A front end resolves names to [`Var`]s and says what happens. Where variables live, which calls are
//! tail calls, and what the instructions are is decided here, once for all languages:
//! [`scopes`] finds what is captured, and [`emit`] writes the bytecode.
//!
//! Everything is an expression; one with nothing to give gives nil. Operands are evaluated left to
//! right. A tree holds heap values that nothing else keeps alive, so no script may run between
//! building a tree and emitting it. Both passes recurse on the tree's depth, so they belong inside
//! [`Vm::enter`](sinter_runtime::Vm::enter).

mod emit;
mod scopes;
mod shared;

use std::any::Any;
use std::rc::Rc;

pub(crate) use emit::{Emitted, emit};
use shared::Note;
pub(crate) use shared::{Shared, declares_shared};
use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Contract, Env, Gc, Language, Name, Span, Value};

pub(crate) struct Module {
    /// What call stacks call the body.
    pub name: Name,
    pub language: Rc<dyn Language>,
    pub variables: Variables,
    /// Functions that exist before the body runs and are never reassigned. They can see each other,
    /// and the variables declared directly in the body.
    pub functions: Vec<(Var, Function)>,
    /// Its value is the module's. A [`Node::Block`] here would hide its variables from `functions`.
    pub body: Expr,
    /// Whether other modules will read the variables declared directly in the body.
    pub exports: bool,
    /// Whether the body is called just once, which lets the JIT take more of its variables for granted.
    pub runs_once: bool,
}

/// A variable. Each is declared once, by [`Node::Declare`] or as part of another node, and belongs to
/// the innermost scope around that: a block, a loop, a handler, a function or the module.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Var(u32);

#[derive(Default)]
pub(crate) struct Variables(Vec<Described>);

struct Described {
    name: Name,
    origin: Origin,
    note: Option<Note>,
}

enum Origin {
    Own,
    Imported(Export),
    Shared(Rc<Shared>),
}

impl Variables {
    pub fn add(&mut self, name: impl Into<Name>) -> Var {
        self.describe(name.into(), Origin::Own)
    }

    /// A variable that another module has declared.
    pub fn import(&mut self, name: impl Into<Name>, export: Export) -> Var {
        self.describe(name.into(), Origin::Imported(export))
    }

    /// A top-level variable or function that other modules may declare too. This one need not.
    pub fn share(&mut self, name: impl Into<Name>, shared: Rc<Shared>) -> Var {
        let known = self.shared().find(|(_, it)| Rc::ptr_eq(it, &shared)).map(|(var, _)| var);
        known.unwrap_or_else(|| self.describe(name.into(), Origin::Shared(shared)))
    }

    /// If `var` is shared, it gets this [`Shared::note`] when its declaration runs.
    pub fn note(&mut self, var: Var, note: impl Any) {
        self.0[var.0 as usize].note = Some(Rc::new(note));
    }

    fn describe(&mut self, name: Name, origin: Origin) -> Var {
        self.0.push(Described { name, origin, note: None });
        Var(self.0.len() as u32 - 1)
    }

    fn shared(&self) -> impl Iterator<Item = (Var, &Rc<Shared>)> {
        (0..).zip(&self.0).filter_map(|(index, it)| match &it.origin {
            Origin::Shared(shared) => Some((Var(index), shared)),
            _ => None,
        })
    }

    fn is_shared(&self, var: Var) -> bool {
        matches!(self.0[var.0 as usize].origin, Origin::Shared(_))
    }

    fn name(&self, var: Var) -> &Name {
        &self.0[var.0 as usize].name
    }
}

/// Where a module's top-level name is, for other modules to reach it.
#[derive(Clone, Copy)]
pub(crate) enum Export {
    Constant(Value),
    Slot { env: Gc<Env>, slot: u32, fixed: bool },
}

#[derive(Clone)]
pub(crate) struct Function {
    pub name: Name,
    /// The variable by which a nested function's body calls it.
    pub itself: Option<Var>,
    pub parameters: Vec<Parameter>,
    /// Receives an array of the further arguments, so it needs no default.
    pub rest: Option<Parameter>,
    /// As in a [`Signature`](sinter_runtime::Signature).
    pub by_name: usize,
    /// Checked on every way out. A rejected result, like a rejected argument, is placed at the call.
    pub result: Option<Rc<Contract>>,
    /// Its value is the result.
    pub body: Expr,
    /// It stands in for a built-in or a constructor: it appears in no call stack, its errors are placed
    /// at its call, and the spans in it are ignored. Functions nested in it are not affected.
    pub hidden: bool,
    pub span: Span,
}

impl Function {
    /// One that is not hidden, and whose parameters are all required and unchecked.
    pub fn plain(name: &str, parameters: &[Var], body: Expr, span: Span) -> Function {
        Function {
            name: name.into(),
            itself: None,
            parameters: parameters.iter().map(|&var| Parameter::plain(var, span)).collect(),
            rest: None,
            by_name: 0,
            result: None,
            body,
            hidden: false,
            span,
        }
    }

    fn all_parameters(&self) -> impl Iterator<Item = &Parameter> {
        self.parameters.iter().chain(&self.rest)
    }
}

#[derive(Clone)]
pub(crate) struct Parameter {
    /// Its name is the one that named arguments use.
    pub var: Var,
    /// Evaluated at each call that omits the argument. It can see the earlier parameters.
    pub default: Option<Expr>,
    /// Checked on entry. Later assignments need their own [`Operation::Check`].
    pub contract: Option<Rc<Contract>>,
    pub span: Span,
}

impl Parameter {
    pub fn plain(var: Var, span: Span) -> Parameter {
        Parameter { var, default: None, contract: None, span }
    }
}

#[derive(Clone)]
pub(crate) struct Expr {
    pub node: Node,
    /// Where an error in this node itself is reported.
    pub span: Span,
}

#[derive(Clone)]
pub(crate) enum Node {
    Constant(Value),
    /// Only a top-level variable, and only from a function, may be read before it is declared. That
    /// goes to the fallback of [`Operation::Load`].
    Get(Var),
    Declare(Var, Box<Expr>),
    Assign(Var, Box<Expr>),
    /// Any operation except those on environments and the steps of a loop, which are emitted for you.
    Apply(Operation, Vec<Expr>),
    Call(Box<Call>),
    Function(Box<Function>),

    /// Gives the last value.
    Sequence(Vec<Expr>),
    /// A sequence that is a scope.
    Block(Vec<Expr>),
    /// Conditions, here and below, go through [`Operation::Truth`].
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// These three give bools.
    And(Box<Expr>, Box<Expr>),
    Or(Box<Expr>, Box<Expr>),
    Not(Box<Expr>),
    /// The variables of every loop are fresh in each iteration.
    While {
        condition: Box<Expr>,
        body: Box<Expr>,
    },
    /// Counts up by one between ints. `var` must not be assigned.
    Count {
        var: Var,
        from: Box<Expr>,
        to: Box<Expr>,
        inclusive: bool,
        body: Box<Expr>,
    },
    /// Over whatever [`Operation::Iterate`] takes.
    Each {
        var: Var,
        iterable: Box<Expr>,
        body: Box<Expr>,
    },
    Break,
    Continue,
    Return(Box<Expr>),
    Try {
        body: Box<Expr>,
        error: Var,
        handler: Box<Expr>,
    },
    /// An error in `body` is given to the function `reword`, which must raise another, and that leaves
    /// the present function. Only the innermost of these nodes counts, so one with no function exempts
    /// its `body`. Unlike a `Try`, it adds no instruction to `body`, which must have no `Try` in it.
    Reword {
        body: Box<Expr>,
        reword: Option<Value>,
    },
}

#[derive(Clone)]
pub(crate) struct Call {
    /// With a `method`, the function to call if the receiver has no such member, or [`Value::ABSENT`].
    pub callee: Expr,
    /// As in [`CallSite`](sinter_runtime::bytecode::CallSite): any receiver, then the positional
    /// arguments (the last an array of more if `spread`), then those that have `names`.
    pub arguments: Vec<Expr>,
    pub method: Option<Name>,
    pub names: Vec<Name>,
    pub spread: bool,
}

impl Node {
    pub fn at(self, span: Span) -> Expr {
        Expr { node: self, span }
    }

    /// A call with positional arguments only.
    pub fn call(callee: Expr, arguments: Vec<Expr>) -> Node {
        Node::Call(Box::new(Call {
            callee,
            arguments,
            method: None,
            names: Vec::new(),
            spread: false,
        }))
    }

    /// Visits the expressions directly below this one, but not those in a function.
    fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        match self {
            Node::Constant(_) | Node::Get(_) | Node::Function(_) | Node::Break | Node::Continue => {
            }
            Node::Declare(_, a)
            | Node::Assign(_, a)
            | Node::Not(a)
            | Node::Return(a)
            | Node::Reword { body: a, .. } => visit(a),
            Node::Apply(_, all) | Node::Sequence(all) | Node::Block(all) => {
                all.iter().for_each(visit)
            }
            Node::Call(call) => [&call.callee].into_iter().chain(&call.arguments).for_each(visit),
            Node::And(a, b)
            | Node::Or(a, b)
            | Node::While { condition: a, body: b }
            | Node::Each { iterable: a, body: b, .. }
            | Node::Try { body: a, handler: b, .. } => [&**a, b].into_iter().for_each(visit),
            Node::If(a, b, c) | Node::Count { from: a, to: b, body: c, .. } => {
                [&**a, b, c].into_iter().for_each(visit);
            }
        }
    }
}
