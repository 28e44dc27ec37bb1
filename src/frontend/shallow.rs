//! Keeps the tree shallow where the source is long but flat: a sum, a chain of `else if`, a table.
//!
//! Later stages recurse on the tree's depth, and only the nesting of the source is limited.

use sinter_runtime::bytecode::{Comparison, Operation};
use sinter_runtime::{Array, Value, Vm};

use super::lowering::{
    Constants, after, apply, as_constant, assign, call_library, compare, either, flag, get, int,
};
use crate::source::Span;
use crate::tree::{Expr, Node, Var, Variables};

/// The most items that one instruction makes an array of. Each needs a register.
pub(crate) const LONGEST_LITERAL: usize = 64;

/// A chain of `else if` up to this long is simply nested.
const LONGEST_NESTED_CHAIN: usize = 200;

/// Joins `operands` with `and` or `or`. Both are associative, so the tree need not lean to one side.
pub(crate) fn balanced(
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
pub(crate) struct Chain {
    length: usize,
    running: Option<Var>,
    steps: Vec<Expr>,
}

impl Chain {
    const LONGEST_PIECE: usize = 64;

    /// What to use as the next operator's left operand, in place of the chain `so_far`.
    pub(crate) fn left_operand(&mut self, so_far: Expr, variables: &mut Variables) -> Expr {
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

    pub(crate) fn finish(self, so_far: Expr) -> Expr {
        after(self.steps, so_far)
    }
}

impl Variables {
    /// A new array of `items`, however many they are.
    pub(crate) fn array(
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
            let run: Vec<_> = items.as_slice().iter().map_while(as_constant).collect();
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
    pub(crate) fn first_of(
        &mut self,
        branches: Vec<(Expr, Expr)>,
        otherwise: Expr,
        span: Span,
    ) -> Expr {
        let (conditions, mut bodies): (Vec<_>, Vec<_>) = branches.into_iter().unzip();
        if bodies.len() <= LONGEST_NESTED_CHAIN {
            let nest = |otherwise, (condition, body)| either(condition, body, otherwise, span);
            return conditions.into_iter().zip(bodies).rfold(otherwise, nest);
        }
        // First find the number of the branch that is taken, then go to it by halving.
        let mut steps = Vec::new();
        let number = |index: usize| int(index as i64, span);
        let taken = self.temporary(number(bodies.len()), &mut steps);
        let note = |index| {
            Node::Sequence(vec![assign(taken, number(index), span), flag(true, span)]).at(span)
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
    let is_lower = compare(Comparison::Lt, get(taken, span), int(middle as i64, span), span);
    let [lower, upper] = [(first, bodies), (middle, upper)]
        .map(|(first, bodies)| choose_by_halving(taken, first, bodies, span));
    either(is_lower, lower, upper, span)
}
