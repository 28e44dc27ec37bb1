//! Functions, and chains of calls.
//!
//! A function takes what it borrows and then what it steals. It gives the last values of the borrowed
//! parameters that [`passing`](crate::lang::railway::passing) says it must, and then what it returns.

use rustc_hash::FxHashSet;
use sinter_runtime::Name;
use sinter_runtime::bytecode::Operation;

use super::Lowerer;
use super::scope::{Loan, Place, Presence, Scope};
use crate::builtin::messages::count;
use crate::frontend::lowering::{apply, get, int, nil, when};
use crate::lang::railway::ast::{self, Call, Chain, Direction, Ident};
use crate::lang::railway::fault::Fault;
use crate::lang::railway::invert::invert;
use crate::lang::railway::passing::Mode;
use crate::lang::railway::program::{FunctionId, Namespace};
use crate::source::{Span, did_you_mean};
use crate::tree::{self, Expr, Node};

/// What a call stack calls a function that runs in `direction`.
pub(super) fn frame_name(function: &ast::Function, direction: Direction) -> Name {
    let way = if direction == Direction::Forwards { "forwards" } else { "backwards" };
    format!("{} ({way})", function.name).into()
}

/// Several values as one: nil for none, and a tuple for more than one.
pub(super) fn pack(mut values: Vec<Expr>, span: Span) -> Expr {
    match values.len() {
        0 | 1 => values.pop().unwrap_or_else(|| nil(span)),
        _ => apply(Operation::NewTuple, values, span),
    }
}

/// A value on its way along a chain, and the name that it last had.
pub(super) type Carried<'a> = (Expr, &'a Ident);

impl<'l> Lowerer<'l, '_> {
    pub(super) fn function(&mut self, id: FunctionId, direction: Direction) -> tree::Function {
        let function = &self.program.functions[id];
        let (syntax, start) = (&function.syntax, function.syntax.ends[direction as usize]);
        let (stolen, _) = syntax.flow(direction);
        (self.scope, self.direction) = (Scope::new(function.file), direction);
        let (mut parameters, mut steps, mut results) = (Vec::new(), Vec::new(), Vec::new());
        for (position, name) in syntax.borrowed.iter().enumerate() {
            let var = self.variables.add(name.text.clone());
            let mode = self.passing.mode(id, position);
            let place = if mode == Mode::Cell {
                Place::Cell(get(var, name.span))
            } else {
                Place::Variable(var)
            };
            self.scope.borrowed.insert(name.text.clone(), Loan { place, is_written: false });
            results.extend((mode == Mode::ValueAndResult).then(|| get(var, name.span)));
            parameters.push(var);
        }
        for name in stolen {
            steps.extend(self.clash(name));
            parameters.push(self.mark(&name.text, Presence::Present));
        }
        match direction {
            Direction::Forwards => self.body(&syntax.body, &mut steps),
            Direction::Backwards => self.body(&invert(&syntax.body), &mut steps),
        }
        results.extend(self.leave(syntax, direction, &mut steps));

        let stolen: FxHashSet<_> = stolen.iter().map(|name| &name.text).collect();
        let mut body = self.scope.declarations(|name| !stolen.contains(name), start);
        body.extend(steps.into_iter().chain([pack(results, start)]));
        let body = self.running(direction, Node::Sequence(body).at(syntax.name.span));
        tree::Function::plain(&frame_name(syntax, direction), &parameters, body, syntax.name.span)
    }

    /// Checks that the function leaves nothing behind, and gives what it returns.
    pub(super) fn leave(
        &mut self,
        function: &ast::Function,
        direction: Direction,
        steps: &mut Vec<Expr>,
    ) -> Vec<Expr> {
        let (span, (_, returned)) =
            (function.ends[direction.opposite() as usize], function.flow(direction));
        let kept: FxHashSet<_> =
            returned.iter().chain(&function.borrowed).map(|it| &it.text).collect();
        let others =
            self.scope.owned.keys().filter(|name| !ast::is_mono(name) && !kept.contains(name));
        let suspects: Vec<_> =
            others.filter_map(|it| Some((it.clone(), self.owns(it, span)?))).collect();
        for (name, exists) in suspects {
            let message = format!("`{name}` is still in scope at the end of `{}`", function.name);
            let help = match &*name {
                "argv" => "`main` must borrow it: `func main(argv)()`",
                _ => {
                    "its value would be lost: `unlet` it, return it, or make it inside `do` … `undo`"
                }
            };
            steps
                .push(when(exists, self.fail(Fault::LeakedInformation, message, Some(help), span)));
        }
        returned.iter().map(|name| self.take(name, "returned", steps)).collect()
    }

    pub(super) fn chain(&mut self, chain: &Chain, span: Span, steps: &mut Vec<Expr>) {
        // A slip in the shell must not cost the variables that the call would have stolen.
        if self.scope.is_top_level
            && let Err(failure) = self.callee(&chain.calls[0], &Vec::from_iter(&chain.inputs))
        {
            return steps.push(failure);
        }
        let mut carried: Vec<Carried> =
            chain.inputs.iter().map(|name| (self.take(name, "stolen", steps), name)).collect();
        for call in &chain.calls {
            match self.callee(call, &Vec::from_iter(carried.iter().map(|it| it.1))) {
                Ok(id) => carried = self.call(id, call, carried, steps),
                Err(failure) => return steps.push(failure),
            }
        }
        if let Some(last) = chain.calls.last().filter(|_| carried.len() != chain.outputs.len()) {
            let (given, named) = (count(carried.len(), "variable"), chain.outputs.len());
            let message =
                format!("`{}` gives {given}, but the call has names for {named}", last.function);
            return steps.push(self.fail(Fault::LeakedInformation, message, None, span));
        }
        for ((value, source), name) in carried.into_iter().zip(&chain.outputs) {
            steps.extend(self.mono_mismatch(source, name, name.span));
            self.give(name, value, steps);
        }
    }

    /// The function that `call` means, or the code that says why it cannot be called.
    fn callee(&mut self, call: &Call, stolen: &[&Ident]) -> Result<FunctionId, Expr> {
        const MOST_SEARCHED: usize = 200;
        let (name, program, file) = (&call.function, self.program, self.scope.file);
        if !self.may_go_on(call.span) {
            return Err(nil(call.span));
        }
        let Some(id) = program.find(Namespace::Functions, file, &name.text) else {
            let known = program.names(Namespace::Functions, file).take(MOST_SEARCHED);
            let help = did_you_mean(&name.text, known.map(|(name, _)| &**name));
            let message = format!("there is no function `{name}`");
            return Err(self.fail(Fault::UndefinedFunction, message, help.as_deref(), name.span));
        };
        let function = &program.functions[id].syntax;
        let (wanted, _) = function.flow(call.direction);
        let steals = if call.direction == Direction::Forwards {
            "steals"
        } else {
            "is uncalled, so it steals"
        };
        let counts = [
            (steals, wanted.len(), stolen.len()),
            ("borrows", function.borrowed.len(), call.borrowed.len()),
        ];
        if let Some((verb, wanted, given)) = counts.into_iter().find(|it| it.1 != it.2) {
            let message =
                format!("`{name}` {verb} {}, but is given {given}", count(wanted, "variable"));
            let help = format!("it is `{}`", function.signature());
            return Err(self.fail(Fault::CallError, message, Some(&help), call.span));
        }
        let arguments = stolen.iter().copied().chain(&call.borrowed);
        let mut pairs = arguments.zip(wanted.iter().chain(&function.borrowed));
        pairs.find_map(|(from, to)| self.mono_mismatch(from, to, call.span)).map_or(Ok(id), Err)
    }

    fn mono_mismatch(&mut self, from: &Ident, to: &Ident, span: Span) -> Option<Expr> {
        (from.is_mono() != to.is_mono()).then(|| {
            let message =
                format!("`{from}` cannot be passed as `{to}`, for only one of them is mono");
            self.fail(Fault::IllegalMono, message, None, span)
        })
    }

    /// Makes a call whose arguments are known to fit, and gives what it returns.
    pub(super) fn call(
        &mut self,
        id: FunctionId,
        call: &Call,
        stolen: Vec<Carried>,
        steps: &mut Vec<Expr>,
    ) -> Vec<Carried<'l>> {
        let (span, (_, returned)) =
            (call.span, self.program.functions[id].syntax.flow(call.direction));
        let modes: Vec<_> =
            (0..call.borrowed.len()).map(|position| self.passing.mode(id, position)).collect();
        let mut arguments = Vec::new();
        for (name, &mode) in call.borrowed.iter().zip(&modes) {
            arguments.push(if mode == Mode::Cell {
                self.cell(name, steps)
            } else {
                let value = self.read(name);
                self.hold(value, steps)
            });
        }
        let inputs = arguments.iter().cloned().chain(stolen.into_iter().map(|it| it.0)).collect();
        let callee = get(self.functions[id][call.direction as usize], span);
        // The callee's errors have said their own direction.
        let result = self.running(Direction::Forwards, Node::call(callee, inputs).at(span));
        let result = self.snapshot(result, steps);

        let total =
            returned.len() + modes.iter().filter(|&&mode| mode == Mode::ValueAndResult).count();
        let mut results = (0..).map(|position| match total {
            1 => result.clone(),
            _ => apply(Operation::Index, [result.clone(), int(position, span)], span),
        });
        for (position, (name, argument)) in call.borrowed.iter().zip(arguments).enumerate() {
            let last_value = match modes[position] {
                Mode::ValueAndResult => results.next(),
                Mode::Cell if self.passing.may_replace(id, position) => {
                    Some(Place::Cell(argument).read(span))
                }
                _ => None,
            };
            steps.extend(last_value.map(|value| self.write(name, value)));
        }
        results.zip(returned).collect()
    }

    /// The cell that a variable is in, or else a new one with its value.
    fn cell(&mut self, name: &Ident, steps: &mut Vec<Expr>) -> Expr {
        let cell = self.access(name, |place| match place {
            Place::Cell(cell) => cell.clone(),
            variable => apply(Operation::NewArray, [variable.read(name.span)], name.span),
        });
        self.hold(cell, steps)
    }
}
