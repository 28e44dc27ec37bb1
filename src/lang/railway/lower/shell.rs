//! What lasts from one input of the shell to the next.
//!
//! An input that defines something is lowered together with every earlier definition, so that a function
//! that comes later, or again, is the one that earlier functions call. Any other input reuses them.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use sinter_runtime::{Name, Root, Value, Vm};

use super::Lowerer;
use super::scope::{Presence, Scope};
use crate::frontend::Compilation;
use crate::frontend::lowering::{declare_absent, get};
use crate::lang::railway::ast::Script;
use crate::lang::railway::hooks::Railway;
use crate::lang::railway::passing::Passing;
use crate::lang::railway::program::{FileId, Namespace, Program};
use crate::source::Span;
use crate::tree::{Emitted, Export, Expr, Node, Var};

/// The name under which the shell keeps a [`Memory`]. No script can write it.
const NOTE: &str = "the program";

pub(in crate::lang::railway) struct Memory {
    pub(in crate::lang::railway) program: Program,
    /// That of each global.
    pub(super) cells: Vec<Root>,
    passing: Passing,
    /// Both directions of each function, once they are emitted.
    functions: OnceCell<Vec<[Root; 2]>>,
    /// The shell keeps an input's text for as long as its language lives.
    languages: Vec<Rc<Railway>>,
}

impl Memory {
    pub(in crate::lang::railway) fn of(compilation: &mut Compilation) -> Option<Rc<Memory>> {
        Some(Rc::clone(&*compilation.session()?.note::<Rc<Memory>>(NOTE)?))
    }

    /// The functions as they are, unless the input adds some or lends a global to a new one.
    pub(super) fn reusable(&self, passing: &Passing) -> Option<Vec<[Export; 2]>> {
        let functions = self.functions.get().filter(|_| self.passing == *passing)?;
        let export = |root: &Root| Export::Constant(root.get());
        Some(functions.iter().map(|both| both.each_ref().map(export)).collect())
    }

    pub(super) fn keep_functions(&self, vm: &mut Vm, emitted: &Emitted, vars: &[[Var; 2]]) {
        let mut root = |var| vm.heap.root(emitted.function(var));
        self.functions.get_or_init(|| vars.iter().map(|both| both.map(&mut root)).collect());
    }
}

impl Lowerer<'_, '_> {
    /// Adds the steps that make the definitions last, so that an input that fails sooner leaves no trace.
    pub(super) fn remember(
        &mut self,
        cells: Vec<Root>,
        language: &Rc<Railway>,
        span: Span,
        body: &mut Vec<Expr>,
    ) -> Rc<Memory> {
        let earlier = self.memory.iter().flat_map(|memory| &memory.languages);
        let memory = Rc::new(Memory {
            program: self.program.clone(),
            cells,
            passing: self.passing.clone(),
            functions: OnceCell::new(),
            languages: earlier.chain([language]).cloned().collect(),
        });
        let var = self.compilation.top_level(&mut self.variables, NOTE);
        self.variables.note(var, memory.clone());
        body.push(declare_absent(var, span));

        // Only the shell's own commands use these names, so a variable may take one over.
        let taken = self.lasting_variables();
        for (name, id) in self.program.sorted_names(Namespace::Functions, FileId::MAIN) {
            let names = [name.clone(), format!("{name}.backwards").into()];
            for (name, function) in
                names.iter().zip(self.functions[id]).filter(|it| !taken.contains(it.0))
            {
                let var = self.compilation.top_level(&mut self.variables, name);
                body.push(Node::Declare(var, get(function, span).into()).at(span));
            }
        }
        memory
    }

    /// The variables that earlier inputs have left in scope.
    fn lasting_variables(&mut self) -> FxHashSet<Name> {
        let Some(session) = self.compilation.session() else { return FxHashSet::default() };
        let is_variable = |value: Value| value.as_closure().is_none() && !value.is_nil();
        session
            .names()
            .filter(|name| session.value(name).is_some_and(is_variable))
            .cloned()
            .collect()
    }

    /// Statements outside any function. The variables that they make stay, with no check for leaks.
    pub(super) fn script(&mut self, script: &Script, span: Span, body: &mut Vec<Expr>) {
        self.scope = Scope::new(FileId::MAIN);
        self.scope.is_top_level = true;
        let earlier = self.lasting_variables();
        earlier.iter().for_each(|name| _ = self.mark(name, Presence::Unknown));
        let mut steps = Vec::new();
        self.body(&script.statements, &mut steps);
        steps.extend(script.value.as_ref().map(|value| self.fresh_value(value)));
        body.extend(self.scope.declarations(|name| !earlier.contains(name), span));
        body.extend(steps);
    }
}
