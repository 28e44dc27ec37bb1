//! Short ways to write the pieces of [`tree`](crate::tree) that every language's lowering needs.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};
use sinter_runtime::{Builtin, Contract, Error, Result, Rule, Tags, Value, Vm};

use crate::builtin::Definition;
use crate::library;
use crate::source::Span;
use crate::tree::{Expr, Node, Var, Variables};

pub(crate) fn constant(value: Value, span: Span) -> Expr {
    Node::Constant(value).at(span)
}

pub(crate) fn nil(span: Span) -> Expr {
    constant(Value::NIL, span)
}

pub(crate) fn int(value: i64, span: Span) -> Expr {
    constant(Value::int(value), span)
}

pub(crate) fn flag(value: bool, span: Span) -> Expr {
    constant(Value::bool(value), span)
}

pub(crate) fn get(var: Var, span: Span) -> Expr {
    Node::Get(var).at(span)
}

pub(crate) fn assign(var: Var, value: Expr, span: Span) -> Expr {
    Node::Assign(var, value.into()).at(span)
}

pub(crate) fn as_constant(expr: &Expr) -> Option<Value> {
    if let Node::Constant(value) = expr.node { Some(value) } else { None }
}

/// Declares a variable that has no value, so that the shell gets its [note](Variables::note).
pub(crate) fn declare_absent(var: Var, span: Span) -> Expr {
    Node::Declare(var, constant(Value::ABSENT, span).into()).at(span)
}

pub(crate) fn apply(operation: Operation, inputs: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Node::Apply(operation, inputs.into()).at(span)
}

pub(crate) fn binary(op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
    apply(Operation::Binary(op), [left, right], span)
}

pub(crate) fn compare(comparison: Comparison, left: Expr, right: Expr, span: Span) -> Expr {
    apply(Operation::Compare(comparison), [left, right], span)
}

pub(crate) fn not(condition: Expr) -> Expr {
    let span = condition.span;
    Node::Not(condition.into()).at(span)
}

pub(crate) fn and(first: Expr, second: Expr) -> Expr {
    let span = first.span;
    Node::And(first.into(), second.into()).at(span)
}

pub(crate) fn or(first: Expr, second: Expr) -> Expr {
    let span = first.span;
    Node::Or(first.into(), second.into()).at(span)
}

pub(crate) fn either(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
    Node::If(condition.into(), then.into(), otherwise.into()).at(span)
}

/// A call of the native built-in that Sinter has by that name.
pub(crate) fn call_library(
    vm: &mut Vm,
    name: &str,
    arguments: impl Into<Vec<Expr>>,
    span: Span,
) -> Expr {
    match library::find(name, true).map(library::plain_form).map(|entry| &entry.definition) {
        Some(Definition::Native(builtin)) => call_builtin(vm, builtin, arguments, span),
        _ => unreachable!("the library has a native `{name}`"),
    }
}

pub(crate) fn call_builtin(
    vm: &mut Vm,
    builtin: &'static Builtin,
    arguments: impl Into<Vec<Expr>>,
    span: Span,
) -> Expr {
    Node::call(constant(vm.builtin(builtin), span), arguments.into()).at(span)
}

/// Whether `held`, which is cheap to evaluate again, has one of `tags`.
pub(crate) fn is(tags: Tags, held: &Expr) -> Expr {
    match as_constant(held) {
        Some(known) => flag(known.is(tags), held.span),
        None => apply(Operation::Is(tags), [held.clone()], held.span),
    }
}

/// `value`, which must meet `rule`. Otherwise the error is that `place` must be `wanted`.
pub(crate) fn check(value: Expr, rule: Rule, place: &str, wanted: impl Into<String>) -> Expr {
    if let (Rule::Tags(tags), Some(known)) = (&rule, as_constant(&value))
        && known.is(*tags)
    {
        return value;
    }
    let (span, contract) =
        (value.span, Contract { rule, place: place.into(), written: wanted.into() });
    apply(Operation::Check(Rc::new(contract)), [value], span)
}

/// [`either`], placed at its condition.
pub(crate) fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let span = condition.span;
    either(condition, then, otherwise, span)
}

pub(crate) fn when(condition: Expr, then: Expr) -> Expr {
    let otherwise = nil(condition.span);
    choose(condition, then, otherwise)
}

/// `last`, after `steps`, in a scope for the temporaries that those declare.
pub(crate) fn after(mut steps: Vec<Expr>, last: Expr) -> Expr {
    if steps.is_empty() {
        return last;
    }
    let span = last.span;
    steps.push(last);
    Node::Block(steps).at(span)
}

impl Variables {
    /// Adds to `steps` the evaluation of `value` into a new variable.
    pub(crate) fn temporary(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Var {
        let (var, span) = (self.add("_"), value.span);
        steps.push(Node::Declare(var, value.into()).at(span));
        var
    }

    /// Evaluates `value` in `steps`, and gives a cheap expression for it that may be used more than
    /// once. A variable stands for itself if `is_safe`, which promises that nothing assigns it meanwhile.
    pub(crate) fn hold(&mut self, value: Expr, is_safe: bool, steps: &mut Vec<Expr>) -> Expr {
        let span = value.span;
        match value.node {
            Node::Constant(_) => value,
            Node::Get(_) if is_safe => value,
            _ => Node::Get(self.temporary(value, steps)).at(span),
        }
    }
}

/// Makes the constants of a tree that live in the heap.
#[derive(Default)]
pub(crate) struct Constants<'a> {
    /// Equal literals are one object, which makes them quick to compare as keys.
    strings: FxHashMap<&'a str, Value>,
    /// Making a constant can run out of memory. That is noted here, and the walk goes on.
    pub(crate) failure: Option<Error>,
}

impl<'a> Constants<'a> {
    pub(crate) fn made(&mut self, value: Result<Value>, span: Span) -> Expr {
        constant(value.map_err(|error| self.failure = Some(error)).unwrap_or(Value::NIL), span)
    }

    pub(crate) fn string(&mut self, vm: &mut Vm, text: &'a str, span: Span) -> Expr {
        let known = self.strings.get(text).copied();
        let value = known.map_or_else(|| vm.heap.literal(text).map(Value::from), Ok);
        self.strings.extend(value.iter().map(|&value| (text, value)));
        self.made(value, span)
    }
}
