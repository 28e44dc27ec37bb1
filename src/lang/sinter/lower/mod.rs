//! From a checked syntax tree to the language-neutral [`tree`].
//!
//! Later stages recurse on the tree's depth, so what is long but flat in the source (a sum, a chain
//! of `else if`, an array literal) is kept shallow here too.

mod calls;
mod collections;
mod expressions;
mod indexing;
mod loops;
mod operators;
mod progress;
mod remember;
mod statements;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::Operation;
use sinter_runtime::{Array, Contract, Gc, Name, Result, Shape, Str, Value, Vm};

use super::ast::{self, BindingId, StatementKind};
use super::check::{Facts, Meaning, Setting};
use super::hooks::Sinter;
use super::parse::Syntax;
use super::prelude;
use crate::builtin::{Definition, Entry};
use crate::frontend::lowering::{Constants, apply, call_builtin, constant, nil};
use crate::frontend::module::Member;
use crate::frontend::{Compilation, Module};
use crate::host::Host;
use crate::library;
use crate::source::{SourceFile, Span};
use crate::tree::{self, Expr, Node, Var};

/// A file as a tree, and what remains to be done once that is bytecode.
pub(super) struct Lowered {
    tree: tree::Module,
    methods: Vec<(Gc<Shape>, Name, Var)>,
    /// Whether code that has run may have called methods of those structs.
    changes_methods: bool,
    public: Vec<(Name, Meaning, Var)>,
}

pub(super) fn lower<'a>(
    syntax: &Syntax<'a>,
    facts: &Facts<'a>,
    setting: &Setting,
    compilation: &mut Compilation,
) -> Result<Lowered> {
    let mut lowerer = Lowerer {
        compilation,
        facts,
        setting,
        variables: tree::Variables::default(),
        vars: FxHashMap::default(),
        constants: Constants::default(),
        functions: Vec::new(),
        methods: Vec::new(),
        progress_tasks: Vec::new(),
        loop_sources: FxHashMap::default(),
    };
    let mut body: Vec<_> = syntax.statements.iter().map(|it| lowerer.top_level(it)).collect();
    if setting.earlier.is_some() {
        lowerer.remember(syntax, &mut body);
    }
    let public = facts.top_level.iter().filter(|(name, _)| !name.starts_with('_'));
    let public = public
        .map(|(&name, &id)| {
            (name.into(), facts.binding(id).meaning.clone(), lowerer.var_of(id, name))
        })
        .collect();
    let Lowerer { variables, functions, methods, constants, .. } = lowerer;
    constants.failure.map_or(Ok(()), Err)?;
    let body = Node::Sequence(body).at(syntax.file.span(0..0));
    let tree = compilation.tree(Rc::new(Sinter), variables, functions, body, setting.purpose);
    let changes_methods = setting.earlier.is_some() && !methods.is_empty();
    Ok(Lowered { tree, methods, changes_methods, public })
}

impl Lowered {
    pub(super) fn emit(self, vm: &mut Vm, file: &SourceFile) -> Result<Module> {
        let emitted = tree::emit(vm, &self.tree)?;
        if self.changes_methods {
            vm.forget_feedback();
        }
        for (shape, name, var) in self.methods {
            shape.set_method(&mut vm.heap, name, emitted.function(var));
        }
        let member = |meaning, var| match meaning {
            Meaning::Variable(..) => {
                emitted.export(var).filter(|_| self.tree.exports).map(Member::Variable)
            }
            Meaning::Function(callable) => Some(Member::Function(emitted.export(var)?, callable)),
            Meaning::Struct(callable, shape) => {
                Some(Member::Struct(emitted.export(var)?, callable, shape))
            }
            Meaning::Type(resolved) => resolved.map(Member::Type),
            Meaning::Module(module) => module.map(Member::Module),
            Meaning::Lazy(_) | Meaning::Library(_) => None,
        };
        let members: Vec<_> = self
            .public
            .into_iter()
            .filter_map(|(name, meaning, var)| Some((name, member(meaning, var)?)))
            .collect();
        Ok(Module::new(vm, file, emitted, members))
    }

    /// For a file that is one function: a new copy of that function.
    pub(super) fn emit_only_function(&self, vm: &mut Vm) -> Result<Value> {
        Ok(tree::emit(vm, &self.tree)?.function(self.tree.functions[0].0))
    }
}

struct Lowerer<'a, 'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    facts: &'l Facts<'a>,
    setting: &'l Setting,
    variables: tree::Variables,
    vars: FxHashMap<BindingId, Var>,
    constants: Constants<'a>,
    functions: Vec<(Var, tree::Function)>,
    methods: Vec<(Gc<Shape>, Name, Var)>,
    /// Those of the loops around this point, in this function, that show a progress bar.
    progress_tasks: Vec<Var>,
    /// For the only variable of a `for` loop, the place of what it walks.
    loop_sources: FxHashMap<BindingId, Span>,
}

/// `value` as it enters a place with that annotation.
fn checked(value: Expr, contract: Option<Rc<Contract>>, span: Span) -> Expr {
    match contract {
        Some(contract) => apply(Operation::Check(contract), [value], span),
        None => value,
    }
}

/// The built-in that serves a direct call of `entry`.
fn form_for(entry: &'static Entry, arguments: &[ast::Argument]) -> &'static Entry {
    if arguments.iter().any(|it| it.name().is_some()) { entry } else { library::plain_form(entry) }
}

impl<'a> Lowerer<'a, '_, '_> {
    fn vm(&mut self) -> &mut Vm {
        self.compilation.vm
    }

    /// The statement's part in the module's body. Functions and structs go elsewhere.
    fn top_level(&mut self, statement: &'a ast::Statement<'a>) -> Expr {
        let span = statement.span;
        let (var, function) = match (&statement.kind, self.facts) {
            (&StatementKind::Function { name, function }, _) => {
                (self.var(name), self.function(name.text, function, name.span))
            }
            (&StatementKind::Extern(declaration), _) => {
                (self.var(declaration.name), self.extern_function(declaration))
            }
            (&StatementKind::Method { owner, name, function }, facts)
                if let Some(&Meaning::Struct(_, shape)) = facts.meaning(owner) =>
            {
                let full_name = format!("{}.{}", owner.text, name.text);
                let var = match self.setting.earlier {
                    Some(_) => self.compilation.top_level(&mut self.variables, &full_name),
                    None => self.variables.add(name.text),
                };
                self.methods.push((shape, name.text.into(), var));
                (var, self.function(&full_name, function, name.span))
            }
            (&StatementKind::Struct { name, fields }, facts)
                if let Some(&Meaning::Struct(_, shape)) = facts.meaning(name) =>
            {
                (self.var(name), self.constructor(shape, fields, name.span))
            }
            (StatementKind::Import { path_span, .. }, _)
                if let Some(import) =
                    self.setting.imports.get(path_span).filter(|it| it.is_first) =>
            {
                return Node::Sequence(vec![
                    Node::call(constant(import.module.body.get(), span), Vec::new()).at(span),
                    nil(span),
                ])
                .at(span);
            }
            // Until it is assigned, a function that reads it gets the error for a variable with no value.
            (&StatementKind::Declare { variables, value: None, .. }, _) => {
                return self.declare_empty(variables, Value::ABSENT, span);
            }
            _ => return self.statement(statement),
        };
        self.functions.push((var, function));
        nil(span)
    }

    fn var_of(&mut self, id: BindingId, name: &str) -> Var {
        let is_shared = self.is_shared(id, name);
        *self.vars.entry(id).or_insert_with(|| match self.facts.binding(id).export {
            Some(export) => self.variables.import(name, export),
            None if is_shared => self.compilation.top_level(&mut self.variables, name),
            None => self.variables.add(name),
        })
    }

    fn var(&mut self, name: &ast::Name) -> Var {
        self.var_of(name.binding.get().expect("the checker has bound the name"), name.text)
    }

    /// The value of a name that is about to be called with `arguments`, and used for nothing else.
    fn callee(&mut self, name: &ast::Name, arguments: &[ast::Argument]) -> Expr {
        let Some(Meaning::Library(entry)) = self.facts.meaning(name) else {
            return self.read(name);
        };
        let value = self.library_value(form_for(entry, arguments), true);
        self.made(value, name.span)
    }

    fn read(&mut self, name: &ast::Name) -> Expr {
        match self.facts.meaning(name) {
            Some(Meaning::Library(entry)) => {
                let value = self.library_value(entry, false);
                self.made(value, name.span)
            }
            Some(&Meaning::Lazy(force)) => {
                let value = Node::Get(self.var(name)).at(name.span);
                call_builtin(self.vm(), force, [value], name.span)
            }
            _ => Node::Get(self.var(name)).at(name.span),
        }
    }

    fn library_value(&mut self, entry: &'static Entry, is_callee: bool) -> Result<Value> {
        match &if is_callee { entry } else { library::plain_form(entry) }.definition {
            Definition::Native(builtin) => Ok(self.vm().builtin(builtin)),
            Definition::Constant(_, value) => Ok(*value),
            Definition::Scripted { name, source, .. } if is_callee => {
                prelude::private_copy(self.compilation, name, source)
            }
            Definition::Scripted { name, source, .. } => {
                prelude::shared_copy(self.compilation, name, source)
            }
            Definition::Arguments => arguments(self.vm()),
            Definition::Namespace(_) => unreachable!("the checker has refused it as a value"),
        }
    }

    /// A call of the built-in with that name, whatever the script has declared.
    fn call_library(&mut self, name: &str, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        let callee =
            self.library_value(library::find(name, true).expect("the library has it"), true);
        Node::call(self.made(callee, span), arguments.into()).at(span)
    }

    fn made(&mut self, value: Result<Value>, span: Span) -> Expr {
        self.constants.made(value, span)
    }

    fn string(&mut self, text: &'a str, span: Span) -> Expr {
        self.constants.string(self.compilation.vm, text, span)
    }
}

/// `args`: one array for all the files of a script.
fn arguments(vm: &mut Vm) -> Result<Value> {
    let (host, heap) = vm.host_and_heap::<Host>();
    if let Some(known) = &host.argument_array {
        return Ok(known.get());
    }
    let strings: Result<Vec<_>> =
        host.arguments.iter().map(|argument| Ok(Str::new(heap, argument)?.into())).collect();
    let array = Array::new(heap, &strings?)?.into();
    host.argument_array = Some(heap.root(array));
    Ok(array)
}
