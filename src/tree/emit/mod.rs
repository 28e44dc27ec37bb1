//! From the tree to bytecode: modules and functions.
//!
//! | File | Job |
//! |---|---|
//! | [`assembler`] | Instructions, labels, constants and registers of one function |
//! | [`variables`] | Where each variable lives, and how to reach it |
//! | [`shared`] | The same for the variables of the shell |
//! | [`expr`] | Values |
//! | [`control`] | Conditions, loops, handlers and returns |

mod assembler;
mod control;
mod expr;
mod shared;
mod variables;

use std::rc::Rc;

use assembler::{Assembler, Label};
use control::LoopLabels;
use expr::Target;
use sinter_runtime as runtime;
use sinter_runtime::bytecode::{Op, Operand, Operation, Reg};
use sinter_runtime::{Closure, Contract, Gc, Result, Signature, Tags, Value, Vm};
use variables::{Environment, Home};

use super::scopes::{Scope, Scopes};
use super::{Export, Function, Module, Origin, Var};

/// A module that is ready to run. Nothing keeps it alive until `body` is rooted or called.
pub(crate) struct Emitted {
    /// A closure with no parameters, to be called once. It keeps the rest alive.
    pub body: Value,
    /// Every function of the module in source order, the body first.
    pub functions: Vec<Gc<runtime::Function>>,
    homes: Vec<Home>,
}

impl Emitted {
    /// Where one of [`Module::functions`] is, or a top-level variable of a module with `exports`.
    pub fn export(&self, var: Var) -> Option<Export> {
        match self.homes[var.0 as usize] {
            Home::Module(export) => Some(export),
            Home::Shared { env, .. } => Some(Export::Slot { env, slot: 0, fixed: false }),
            _ => None,
        }
    }

    /// The closure of one of [`Module::functions`].
    pub fn function(&self, var: Var) -> Value {
        match self.export(var) {
            Some(Export::Constant(function)) => function,
            _ => unreachable!("a top-level function is a constant"),
        }
    }
}

/// Fails only for lack of memory.
pub(crate) fn emit(vm: &mut Vm, module: &Module) -> Result<Emitted> {
    let scopes = Scopes::of(module);
    let homes = module.variables.0.iter().map(|it| match it.origin {
        Origin::Imported(export) => Home::Module(export),
        _ => Home::Nowhere,
    });
    let mut emitter = Emitter {
        vm,
        module,
        scopes: &scopes,
        homes: homes.collect(),
        environments: Vec::new(),
        scopes_with_environments: 0,
        functions: Vec::new(),
        open_scopes: 0,
        current: Current::default(),
    };

    let signature =
        Signature { name: module.name.clone(), parameters: Vec::new(), rest: false, by_name: 0 };
    let body = emitter.vm.declare(signature);
    emitter.functions.push(body);
    emitter.current.code = Assembler::new(0, false);
    emitter.place_module_variables()?;
    emitter.place_shared_variables()?;
    let mut declared = Vec::new();
    for (var, function) in &module.functions {
        let code = emitter.declare(function);
        let closure = Closure::new(&mut emitter.vm.heap, code, None).into();
        // As a constant of the body, it lives as long as the module does.
        let constant = emitter.current.code.constant(closure);
        match &mut emitter.homes[var.0 as usize] {
            Home::Shared { .. } => emitter.declare_shared(*var, constant, function.span),
            home => *home = Home::Module(Export::Constant(closure)),
        }
        declared.push((code, closure));
    }
    module
        .functions
        .iter()
        .zip(&declared)
        .for_each(|((_, function), &(code, _))| emitter.define(function, code));

    emitter.expr(&module.body, Target::Return);
    emitter.name_registers(Scope::of_body(&module.body), 0);
    let mut chunk = std::mem::take(&mut emitter.current.code).finish(module.language.clone(), None);
    chunk.runs_once = module.runs_once;
    emitter.vm.define(body, chunk);
    for ((var, _), (_, closure)) in module.functions.iter().zip(declared) {
        emitter.homes[var.0 as usize] = Home::Module(Export::Constant(closure));
    }
    let body = Closure::new(&mut emitter.vm.heap, body, None).into();
    Ok(Emitted { body, functions: emitter.functions, homes: emitter.homes })
}

struct Emitter<'a> {
    vm: &'a mut Vm,
    module: &'a Module,
    scopes: &'a Scopes,
    homes: Vec<Home>,
    /// The environments around the present point, outermost first, across functions.
    environments: Vec<Environment>,
    scopes_with_environments: u32,
    functions: Vec<Gc<runtime::Function>>,
    /// How many scopes lie between the present point and the top level.
    open_scopes: usize,
    current: Current<'a>,
}

/// The state of the function being emitted.
#[derive(Default)]
struct Current<'a> {
    /// `None` for the module's body.
    function: Option<&'a Function>,
    code: Assembler,
    /// How many of the environments belong to enclosing functions.
    outer_environments: usize,
    loops: Vec<LoopLabels>,
    open_tries: usize,
    /// Holds the place of the call, if a contract may need to blame it.
    origin: Option<Reg>,
    /// Where a `return` inside a `try` takes its result to be checked, out of the handler's reach.
    checked_exit: Option<(Reg, Label)>,
}

impl<'a> Emitter<'a> {
    fn declare(&mut self, function: &Function) -> Gc<runtime::Function> {
        let parameters = function.parameters.iter().map(|parameter| runtime::Parameter {
            name: self.module.variables.name(parameter.var).clone(),
            optional: parameter.default.is_some(),
        });
        let signature = Signature {
            name: function.name.clone(),
            parameters: parameters.collect(),
            rest: function.rest.is_some(),
            by_name: function.by_name,
        };
        self.vm.declare(signature)
    }

    fn define(&mut self, function: &'a Function, code: Gc<runtime::Function>) {
        self.functions.push(code);
        let inner = Current {
            function: Some(function),
            code: Assembler::new(code.signature().arity(), function.hidden),
            outer_environments: self.environments.len(),
            ..Current::default()
        };
        let outer = std::mem::replace(&mut self.current, inner);

        let has_contracts =
            function.result.is_some() || function.all_parameters().any(|it| it.contract.is_some());
        if has_contracts && !function.hidden {
            let origin = self.current.code.register();
            self.current.code.emit(Op::Origin, origin, &[], function.span);
            self.current.origin = Some(origin);
        }
        if function.result.is_some() {
            self.current.checked_exit =
                Some((self.current.code.register(), self.current.code.label()));
        }
        let given: Vec<_> =
            function.all_parameters().map(|it| it.var).zip((1..).map(Reg)).collect();
        self.scope(Scope::of_body(&function.body), &given, function.span, |emitter| {
            for (parameter, &(var, register)) in function.all_parameters().zip(&given) {
                emitter.receive(parameter, register);
                emitter.store(var, register.into(), function.span);
            }
            emitter.expr(&function.body, Target::Return);
        });
        if let Some((result, label)) =
            self.current.checked_exit.filter(|it| self.current.code.is_used(it.1))
        {
            self.current.code.bind(label);
            self.return_(result.into(), function.span);
        }

        let inner = std::mem::replace(&mut self.current, outer);
        self.vm
            .define(code, inner.code.finish(self.module.language.clone(), function.result.clone()));
    }

    /// Gives a parameter its default, and checks it.
    fn receive(&mut self, parameter: &'a super::Parameter, register: Reg) {
        if let Some(default) = &parameter.default {
            let given = self.current.code.label();
            self.current.code.branch(
                Operation::Is(Tags::ABSENT),
                &[register.into()],
                false,
                given,
                parameter.span,
            );
            self.expr(default, Target::Register(register));
            self.current.code.bind(given);
        }
        if let Some(contract) = &parameter.contract {
            self.check_for_caller(contract, register.into(), register, parameter.span);
        }
    }

    fn check_for_caller(
        &mut self,
        contract: &Rc<Contract>,
        value: Operand,
        result: Reg,
        span: runtime::Span,
    ) {
        let inputs: Vec<_> =
            [value].into_iter().chain(self.current.origin.map(Operand::from)).collect();
        self.current.code.emit(
            Op::Apply(Operation::Check(contract.clone())),
            result,
            &inputs,
            span,
        );
    }
}
