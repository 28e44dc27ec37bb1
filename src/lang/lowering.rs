//! Short ways to write the pieces of [`tree`](crate::tree) that every language's lowering needs.

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};
use sinter_runtime::{Array, Builtin, Error, Result, Str, Tags, Value, Vm};

use crate::library::{self, Definition};
use crate::source::Span;
use crate::tree::{Expr, Node, Var, Variables};

/// The most items that one instruction makes an array of. Each needs a register.
const LONGEST_LITERAL: usize = 64;

/// A chain of `else if` up to this long is simply nested.
const LONGEST_NESTED_CHAIN: usize = 200;

pub(super) fn constant(value: Value, span: Span) -> Expr {
    Node::Constant(value).at(span)
}

pub(super) fn nil(span: Span) -> Expr {
    constant(Value::NIL, span)
}

pub(super) fn apply(operation: Operation, inputs: impl Into<Vec<Expr>>, span: Span) -> Expr {
    Node::Apply(operation, inputs.into()).at(span)
}

pub(super) fn binary(op: BinaryOp, left: Expr, right: Expr, span: Span) -> Expr {
    apply(Operation::Binary(op), [left, right], span)
}

pub(super) fn compare(comparison: Comparison, left: Expr, right: Expr, span: Span) -> Expr {
    apply(Operation::Compare(comparison), [left, right], span)
}

pub(super) fn either(condition: Expr, then: Expr, otherwise: Expr, span: Span) -> Expr {
    Node::If(condition.into(), then.into(), otherwise.into()).at(span)
}

/// A call of the native built-in that Sinter has by that name.
pub(super) fn call_library(
    vm: &mut Vm,
    name: &str,
    arguments: impl Into<Vec<Expr>>,
    span: Span,
) -> Expr {
    match library::find(name, true).map(|entry| &entry.definition) {
        Some(Definition::Native(builtin)) => call_builtin(vm, builtin, arguments, span),
        _ => unreachable!("the library has a native `{name}`"),
    }
}

pub(super) fn call_builtin(
    vm: &mut Vm,
    builtin: &'static Builtin,
    arguments: impl Into<Vec<Expr>>,
    span: Span,
) -> Expr {
    Node::call(constant(vm.builtin(builtin), span), arguments.into()).at(span)
}

/// Whether `held`, which is cheap to evaluate again, has one of `tags`.
pub(super) fn is(tags: Tags, held: &Expr) -> Expr {
    apply(Operation::Is(tags), [held.clone()], held.span)
}

/// [`either`], placed at its condition.
pub(super) fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    let span = condition.span;
    either(condition, then, otherwise, span)
}

/// `last`, after `steps`, in a scope for the temporaries that those declare.
pub(super) fn after(mut steps: Vec<Expr>, last: Expr) -> Expr {
    if steps.is_empty() {
        return last;
    }
    let span = last.span;
    steps.push(last);
    Node::Block(steps).at(span)
}

/// Joins `operands` with `and` or `or`. Both are associative, so the tree need not lean to one side.
pub(super) fn balanced(
    mut operands: Vec<Expr>,
    join: fn(Box<Expr>, Box<Expr>) -> Node,
    span: Span,
) -> Expr {
    if operands.len() == 1 {
        return operands.remove(0);
    }
    let later = operands.split_off(operands.len() / 2);
    join(balanced(operands, join, span).into(), balanced(later, join, span).into()).at(span)
}

/// Cuts a long chain of operators into pieces that are joined through a variable.
#[derive(Default)]
pub(super) struct Chain {
    length: usize,
    running: Option<Var>,
    steps: Vec<Expr>,
}

impl Chain {
    const LONGEST_PIECE: usize = 64;

    /// What to use as the next operator's left operand, in place of the chain `so_far`.
    pub(super) fn left_operand(&mut self, so_far: Expr, variables: &mut Variables) -> Expr {
        self.length += 1;
        if !self.length.is_multiple_of(Chain::LONGEST_PIECE) {
            return so_far;
        }
        let span = so_far.span;
        let store = if self.running.is_some() { Node::Assign } else { Node::Declare };
        let running = *self.running.get_or_insert_with(|| variables.add("_"));
        self.steps.push(store(running, so_far.into()).at(span));
        Node::Get(running).at(span)
    }

    pub(super) fn finish(self, so_far: Expr) -> Expr {
        after(self.steps, so_far)
    }
}

impl Variables {
    /// Adds to `steps` the evaluation of `value` into a new variable.
    pub(super) fn temporary(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Var {
        let (var, span) = (self.add("_"), value.span);
        steps.push(Node::Declare(var, value.into()).at(span));
        var
    }

    /// Evaluates `value` in `steps`, and gives a cheap expression for it that may be used more than
    /// once. A variable stands for itself if `is_safe`, which promises that nothing assigns it meanwhile.
    pub(super) fn hold(&mut self, value: Expr, is_safe: bool, steps: &mut Vec<Expr>) -> Expr {
        let span = value.span;
        match value.node {
            Node::Constant(_) => value,
            Node::Get(_) if is_safe => value,
            _ => Node::Get(self.temporary(value, steps)).at(span),
        }
    }

    /// A new array of `items`, however many they are.
    pub(super) fn array(
        &mut self,
        vm: &mut Vm,
        constants: &mut Constants,
        items: Vec<Expr>,
        span: Span,
    ) -> Expr {
        if items.len() <= LONGEST_LITERAL {
            return apply(Operation::NewArray, items, span);
        }
        // A table of data is copied from a template, however long it is.
        let mut steps = Vec::new();
        let array = self.hold(apply(Operation::NewArray, [], span), false, &mut steps);
        let mut items = items.into_iter();
        while !items.as_slice().is_empty() {
            let value_of = |item: &Expr| {
                if let Node::Constant(value) = item.node { Some(value) } else { None }
            };
            let run: Vec<_> = items.as_slice().iter().map_while(value_of).collect();
            let piece = if run.len() > LONGEST_LITERAL {
                items.nth(run.len() - 1);
                let template = Array::new(&mut vm.heap, &run).map(Value::from);
                constants.made(template, span)
            } else {
                apply(
                    Operation::NewArray,
                    items.by_ref().take(LONGEST_LITERAL).collect::<Vec<_>>(),
                    span,
                )
            };
            steps.push(call_library(vm, "extend", [array.clone(), piece], span));
        }
        after(steps, array)
    }

    /// The body of the first of `branches` whose condition holds. However many they are, the tree is shallow.
    pub(super) fn first_of(
        &mut self,
        branches: Vec<(Expr, Expr)>,
        otherwise: Expr,
        span: Span,
    ) -> Expr {
        let (conditions, mut bodies): (Vec<_>, Vec<_>) = branches.into_iter().unzip();
        if bodies.len() <= LONGEST_NESTED_CHAIN {
            let nest = |otherwise: Expr, (condition, body): (Expr, Expr)| {
                Node::If(condition.into(), body.into(), otherwise.into()).at(span)
            };
            return conditions.into_iter().zip(bodies).rfold(otherwise, nest);
        }
        // First find the number of the branch that is taken, then go to it by halving.
        let mut steps = Vec::new();
        let number = |index: usize| constant(Value::int(index as i64), span);
        let taken = self.temporary(number(bodies.len()), &mut steps);
        let note = |index| {
            Node::Sequence(vec![
                Node::Assign(taken, number(index).into()).at(span),
                constant(Value::bool(true), span),
            ])
            .at(span)
        };
        let tests = conditions
            .into_iter()
            .enumerate()
            .map(|(index, condition)| Node::And(condition.into(), note(index).into()).at(span));
        steps.push(balanced(tests.collect(), Node::Or, span));
        bodies.push(otherwise);
        // Not a block, which would hide from what follows any variable that the bodies declare.
        steps.push(choose_by_halving(taken, 0, bodies, span));
        Node::Sequence(steps).at(span)
    }
}

/// The one of `bodies`, which are numbered from `first`, whose number is in `taken`.
fn choose_by_halving(taken: Var, first: usize, mut bodies: Vec<Expr>, span: Span) -> Expr {
    if bodies.len() == 1 {
        return bodies.remove(0);
    }
    let upper = bodies.split_off(bodies.len() / 2);
    let middle = first + bodies.len();
    let is_lower = apply(
        Operation::Compare(Comparison::Lt),
        [Node::Get(taken).at(span), constant(Value::int(middle as i64), span)],
        span,
    );
    Node::If(
        is_lower.into(),
        choose_by_halving(taken, first, bodies, span).into(),
        choose_by_halving(taken, middle, upper, span).into(),
    )
    .at(span)
}

/// Makes the constants of a tree that live in the heap.
#[derive(Default)]
pub(super) struct Constants<'a> {
    /// Equal literals are one object, which makes them quick to compare as keys.
    strings: FxHashMap<&'a str, Value>,
    /// Making a constant can run out of memory. That is noted here, and the walk goes on.
    pub(super) failure: Option<Error>,
}

impl<'a> Constants<'a> {
    pub(super) fn made(&mut self, value: Result<Value>, span: Span) -> Expr {
        constant(value.map_err(|error| self.failure = Some(error)).unwrap_or(Value::NIL), span)
    }

    pub(super) fn string(&mut self, vm: &mut Vm, text: &'a str, span: Span) -> Expr {
        let known = self.strings.get(text).copied();
        let value = known.map_or_else(|| Str::new(&mut vm.heap, text).map(Value::from), Ok);
        self.strings.extend(value.iter().map(|&value| (text, value)));
        self.made(value, span)
    }
}
