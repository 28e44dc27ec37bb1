//! A whole program: its globals, its `main`, and what it shows to other languages.

use std::rc::Rc;

use sinter_runtime::{Array, Name, Root, Tags, Value};

use super::Lowerer;
use super::calls::{frame_name, pack};
use super::scope::{Place, Presence, Scope};
use super::shell::Memory;
use crate::frontend::lowering::{assign, constant, get, is, nil, not, when};
use crate::frontend::{Compilation, Member, Module, Purpose};
use crate::lang::railway::ast::{Call, Direction, Ident, Script};
use crate::lang::railway::fault::Fault;
use crate::lang::railway::hooks::Railway;
use crate::lang::railway::passing::Passing;
use crate::lang::railway::program::{FileId, FunctionId, Namespace, Program};
use crate::lang::railway::{argv, builtins};
use crate::source::{Diagnostic, SourceFile};
use crate::tree::{self, Expr, Node, Var};

/// What an importer can name.
#[derive(Default)]
struct Exports {
    /// Each with its inverse.
    functions: Vec<(Name, [Var; 2])>,
    globals: Vec<(Name, Var)>,
}

pub(in crate::lang::railway) fn lower(
    program: &Program,
    script: &Script,
    purpose: Purpose,
    compilation: &mut Compilation,
    file: &SourceFile,
) -> Result<Module, Diagnostic> {
    let (span, is_session) = (file.span(0..0), compilation.session().is_some());
    let (mut lowerer, language) = (Lowerer::new(program, script, compilation), Rc::new(Railway));
    let mut body = Vec::new();
    let cells = lowerer.globals(&mut body);
    let mut functions = lowerer.functions();
    let memory = (is_session && program.has_grown())
        .then(|| lowerer.remember(cells, &language, span, &mut body));

    let (mut name, mut exports) = (None, Exports::default());
    let main = ["main", ".main"]
        .iter()
        .find_map(|name| program.find(Namespace::Functions, FileId::MAIN, name));
    let main = main.filter(|&id| !program.is_inherited(Namespace::Functions, id));
    let has_script = !script.statements.is_empty() || script.value.is_some();
    match (purpose, main) {
        (Purpose::Import, _) => exports = lowerer.exports(&mut functions, &mut body),
        (Purpose::Evaluate, _) if is_session || has_script => {
            lowerer.script(script, span, &mut body)
        }
        (_, Some(main)) => {
            name = Some(frame_name(&program.functions[main].syntax, Direction::Forwards));
            body.push(lowerer.main(main));
        }
        (Purpose::Run, None) if !is_session => {
            let help =
                "a program starts at `func main(argv)()`; `sinter call` runs any other function";
            let message = "there is no function `main`".to_owned();
            body.push(lowerer.fail(Fault::UndefinedFunction, message, Some(help), span));
        }
        (_, None) => {}
    }
    body.extend(script.value.is_none().then(|| nil(span)));

    let Lowerer { variables, error, functions: vars, .. } = lowerer;
    error.map_or(Ok(()), Err)?;
    let body = Node::Sequence(body).at(span);
    let mut tree = compilation.tree(language, variables, functions, body, purpose);
    tree.name = name.unwrap_or(tree.name);
    let emitted = tree::emit(compilation.vm, &tree).map_err(|error| Diagnostic::from(&error))?;
    memory.inspect(|memory| memory.keep_functions(compilation.vm, &emitted, &vars));
    let members = exports.members(&emitted, compilation);
    Ok(Module::new(compilation.vm, file, emitted, members))
}

impl Exports {
    fn members(
        self,
        emitted: &tree::Emitted,
        compilation: &mut Compilation,
    ) -> Vec<(Name, Member)> {
        let heap = &mut compilation.vm.heap;
        let mut members = Vec::new();
        for (name, vars) in self.functions {
            let [function, inverse] = vars.map(|var| Member::function(emitted.export(var)?));
            if let [Some(a), Some(b)] =
                [&function, &inverse].map(|it| it.as_ref()?.value()?.as_closure())
            {
                a.function().set_inverse(heap, b);
                b.function().set_inverse(heap, a);
            }
            members.extend(function.map(|function| (name, function)));
        }
        // Of those with one name the last counts, so a mono function drops its dot only if it can.
        let monos = members
            .iter()
            .filter_map(|(name, it)| Some((name.strip_prefix('.')?.into(), it.clone())));
        let globals = self
            .globals
            .into_iter()
            .filter_map(|(name, var)| Some((name, Member::Variable(emitted.export(var)?))));
        monos
            .chain(globals)
            .chain(members.iter().cloned())
            .filter(|(name, _)| !name.starts_with('_'))
            .collect()
    }
}

impl<'l, 'c> Lowerer<'l, 'c> {
    fn new(program: &'l Program, script: &Script, compilation: &'l mut Compilation<'c>) -> Self {
        Lowerer {
            passing: Passing::of(program, &script.statements, compilation.session().is_some()),
            memory: Memory::of(compilation),
            compilation,
            program,
            variables: tree::Variables::default(),
            functions: Vec::new(),
            globals: Vec::new(),
            scope: Scope::new(FileId::MAIN),
            direction: Direction::Forwards,
            allowance: 250_000 + 8 * program.size,
            error: None,
        }
    }

    /// Gives each global a place and a value. The result has the cells of those that are in one.
    fn globals(&mut self, body: &mut Vec<Expr>) -> Vec<Root> {
        let mut cells = self.memory.as_ref().map_or_else(Vec::new, |memory| memory.cells.clone());
        let inherited = cells.len();
        for (id, global) in self.program.globals.iter().enumerate() {
            let span = global.name.span;
            self.scope = Scope::new(global.file);
            let place = if id < inherited {
                Place::Cell(constant(cells[id].get(), span))
            } else if self.passing.is_in_cell(id) {
                let array = Array::new(&mut self.vm().heap, &[Value::int(0)]).map(Value::from);
                cells.extend(array.iter().map(|&array| self.vm().heap.root(array)));
                let place = Place::Cell(self.made(array, span));
                body.push(place.write(self.fresh_value(&global.value), span));
                place
            } else {
                let var = self.variables.add(global.name.text.clone());
                body.push(Node::Declare(var, self.fresh_value(&global.value).into()).at(span));
                Place::Variable(var)
            };
            self.globals.push(place);
        }
        cells
    }

    /// Gives every function its two variables, and lowers them unless the shell has them already.
    fn functions(&mut self) -> Vec<(Var, tree::Function)> {
        let names = self.program.functions.iter().map(|function| &function.syntax.name.text);
        if let Some(known) = self.memory.as_ref().and_then(|it| it.reusable(&self.passing)) {
            let import = |(name, both): (&Name, [_; 2])| {
                both.map(|it| self.variables.import(name.clone(), it))
            };
            self.functions = names.zip(known).map(import).collect();
            return Vec::new();
        }
        self.functions =
            names.map(|name| [(); 2].map(|()| self.variables.add(name.clone()))).collect();
        let all = (0..self.functions.len()).flat_map(|id| Direction::BOTH.map(|it| (id, it)));
        let lowered = all
            .map(|(id, direction)| {
                (self.functions[id][direction as usize], self.function(id, direction))
            })
            .collect();
        self.direction = Direction::Forwards;
        lowered
    }

    /// `main` is not called: its statements run with `argv` in scope, whatever its parameters are.
    fn main(&mut self, id: FunctionId) -> Expr {
        let function = &self.program.functions[id].syntax;
        let span = function.name.span;
        self.scope = Scope::new(FileId::MAIN);
        let mut steps = Vec::new();
        let arguments = self.builtin(&argv::READ, [], span);
        self.give(&Ident { text: "argv".into(), span }, arguments, &mut steps);
        self.body(&function.body, &mut steps);
        self.leave(function, Direction::Forwards, &mut steps);
        let declarations = self.scope.declarations(|_| true, span);
        Node::Block(declarations.into_iter().chain(steps).collect()).at(span)
    }

    fn exports(
        &mut self,
        functions: &mut Vec<(Var, tree::Function)>,
        body: &mut Vec<Expr>,
    ) -> Exports {
        let (mut exports, mut refresh, program) = (Exports::default(), Vec::new(), self.program);
        for (name, id) in program.sorted_names(Namespace::Globals, FileId::MAIN) {
            let span = program.globals[id].name.span;
            // An importer cannot see into a cell, so it gets a variable that each call brings up to date.
            let var = match &self.globals[id] {
                Place::Variable(var) => *var,
                cell => {
                    let var = self.variables.add(name.clone());
                    body.push(Node::Declare(var, cell.read(span).into()).at(span));
                    refresh.push(assign(var, cell.read(span), span));
                    var
                }
            };
            exports.globals.push((name, var));
        }
        for (name, id) in program.sorted_names(Namespace::Functions, FileId::MAIN) {
            let vars = Direction::BOTH.map(|direction| {
                let var = self.variables.add(name.clone());
                functions.push((var, self.entrance(&name, id, direction, &refresh)));
                var
            });
            exports.functions.push((name, vars));
        }
        exports
    }

    /// A function as other languages call it. It takes copies, and gives the last value of every
    /// borrowed parameter before the results.
    fn entrance(
        &mut self,
        name: &str,
        id: FunctionId,
        direction: Direction,
        refresh: &[Expr],
    ) -> tree::Function {
        let function = &self.program.functions[id].syntax;
        let (span, (stolen, _)) = (function.name.span, function.flow(direction));
        let name = if direction == Direction::Forwards {
            name.to_owned()
        } else {
            format!("inverse({name})")
        };
        self.scope = Scope::new(FileId::MAIN);
        let mut parameters: Vec<_> =
            function.borrowed.iter().map(|it| self.mark(&it.text, Presence::Present)).collect();
        parameters.extend(stolen.iter().map(|it| self.variables.add(it.text.clone())));

        let mut steps = Vec::new();
        for (&var, parameter) in parameters.iter().zip(function.borrowed.iter().chain(stolen)) {
            let message =
                format!("parameter `{parameter}` of `{name}` takes numbers and arrays, not {{}}");
            let inputs = [self.failure(Fault::TypeError, message, None, span), get(var, span)];
            let admit = assign(var, self.builtin(&builtins::ADMIT, inputs, span), span);
            steps.push(when(not(is(Tags::INT, &get(var, span))), admit));
        }
        let (lent, given) = parameters.split_at(function.borrowed.len());
        let call = Call {
            direction,
            function: function.name.clone(),
            borrowed: function.borrowed.clone(),
            span,
        };
        let results = self.call(
            id,
            &call,
            given.iter().map(|&var| get(var, span)).zip(stolen).collect(),
            &mut steps,
        );
        let results =
            lent.iter().map(|&var| get(var, span)).chain(results.into_iter().map(|it| it.0));
        steps.extend(refresh.iter().cloned().chain([pack(results.collect(), span)]));
        let body = Node::Sequence(steps).at(span);
        tree::Function { hidden: true, ..tree::Function::plain(&name, &parameters, body, span) }
    }
}
