//! The names that the host adds to a language's built-ins, or replaces among them.
//!
//! A host's function is a hidden function that hands its arguments to a built-in, so the JIT inlines it
//! and an error is placed at its call. A host's value is a variable in an environment of its own.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::Operation;
use sinter_runtime::{
    Builtin, CallProblem, Env, Error, Foreign, ForeignData, Language, Name, Result, Root, Tags,
    Value, Vm, Writes,
};

use super::lowering::{call_builtin, constant, get, nil};
use super::native::builtin;
use super::{Frontend, Member};
use crate::builtin::messages;
use crate::host::Host;
use crate::source::Span;
use crate::tree::{self, Export, Parameter, Variables};

type Run = dyn Fn(&mut Vm, &'static Frontend, &[Value]) -> Result<Value>;

/// A function of the host.
pub(crate) struct Native {
    pub(crate) name: Name,
    /// How many it has, apart from any for the rest.
    pub(crate) parameters: usize,
    /// Those after so many are nil if they are left out.
    pub(crate) required: usize,
    pub(crate) has_rest: bool,
    /// Whether it may call back into a script.
    pub(crate) reenters: bool,
    /// Takes the calling language, and a value for each parameter. That for the rest is an array.
    pub(crate) run: Box<Run>,
}

#[derive(Default)]
pub(crate) struct Provided {
    names: FxHashMap<Name, Provision>,
    /// Dropping one runs the host's code, which must not happen inside a collection.
    natives: Vec<Rc<Native>>,
}

enum Provision {
    /// For each front end, by its name.
    Function(FxHashMap<&'static str, Root>),
    /// The environment.
    Value(Root),
}

impl Provided {
    fn of(vm: &mut Vm) -> &mut Provided {
        Host::of(vm).state()
    }

    pub(crate) fn add_function(
        vm: &mut Vm,
        native: Native,
        frontends: &'static [Frontend],
    ) -> Result<()> {
        let native = Rc::new(native);
        let natives = &mut Provided::of(vm).natives;
        natives.retain(|earlier| Rc::strong_count(earlier) > 1);
        natives.push(native.clone());
        let wrapper = |frontend: &'static Frontend| {
            let function = wrap(vm, Bound { native: native.clone(), frontend })?;
            Ok((frontend.name, vm.heap.root(function)))
        };
        let wrappers = frontends.iter().map(wrapper).collect::<Result<_>>()?;
        Provided::of(vm).names.insert(native.name.clone(), Provision::Function(wrappers));
        Ok(())
    }

    pub(crate) fn set_value(vm: &mut Vm, name: &str, value: Value) -> Result<()> {
        let env = match Provided::variable(vm, name) {
            Some(Export::Slot { env, .. }) => env,
            _ => Env::new(&mut vm.heap, None, 1)?,
        };
        env.set(&mut vm.heap, 0, value);
        let root = vm.heap.root(env.into());
        Provided::of(vm).names.insert(name.into(), Provision::Value(root));
        Ok(())
    }

    pub(crate) fn function(vm: &mut Vm, frontend: &Frontend, name: &str) -> Option<Value> {
        let Provision::Function(wrappers) = Provided::of(vm).names.get(name)? else { return None };
        Some(wrappers[frontend.name].get())
    }

    pub(crate) fn variable(vm: &mut Vm, name: &str) -> Option<Export> {
        let Provision::Value(env) = Provided::of(vm).names.get(name)? else { return None };
        Some(Export::Slot { env: env.get().as_env()?, slot: 0, fixed: false })
    }

    /// The function or the value, as if it were a member of a module.
    pub(crate) fn member(vm: &mut Vm, frontend: &Frontend, name: &str) -> Option<Member> {
        let function = Provided::function(vm, frontend, name).map(Export::Constant);
        function
            .and_then(Member::function)
            .or_else(|| Provided::variable(vm, name).map(Member::Variable))
    }

    pub(crate) fn members(vm: &mut Vm, frontend: &Frontend) -> FxHashMap<Name, Member> {
        let names = Vec::from_iter(Provided::of(vm).names.keys().cloned());
        let member =
            |name: Name| Provided::member(vm, frontend, &name).map(|member| (name, member));
        names.into_iter().filter_map(member).collect()
    }
}

/// A function of the host as one language calls it.
struct Bound {
    native: Rc<Native>,
    frontend: &'static Frontend,
}

impl ForeignData for Bound {
    fn type_name(&self) -> &str {
        "host function"
    }

    fn owned_bytes(&self) -> usize {
        0
    }
}

static CALL: Builtin = builtin("host", &["function", "...arguments"], Tags::VISIBLE, call);
static CALL_REENTERING: Builtin = Builtin {
    writes: Writes::Anything,
    ..builtin("host", &["function", "...arguments"], Tags::VISIBLE, call)
};

fn call(vm: &mut Vm, inputs: &[Value]) -> Result<Value> {
    let foreign = inputs[0].as_foreign().expect("a wrapper passes its function");
    let Bound { native, frontend } = foreign.get().expect("a wrapper passes its function");
    // The host's work may be slow or have effects, and straight-line machine code never polls.
    vm.heap.check_stop()?;
    (native.run)(vm, frontend, &inputs[1..])
}

fn wrap(vm: &mut Vm, bound: Bound) -> Result<Value> {
    let (native, is_lenient) = (bound.native.clone(), bound.frontend.has_lenient_calls);
    let (mut variables, span) = (Variables::default(), Span::default());
    let parameter = |index: usize| Parameter {
        default: (is_lenient || index >= native.required).then(|| nil(span)),
        ..Parameter::plain(variables.add((index + 1).to_string()), span)
    };
    let parameters: Vec<_> = (0..native.parameters).map(parameter).collect();
    let rest = (native.has_rest || is_lenient).then(|| Parameter::plain(variables.add("_"), span));
    let passed = parameters.iter().chain(rest.iter().filter(|_| native.has_rest));
    let mut inputs = vec![constant(Foreign::new(&mut vm.heap, bound).into(), span)];
    inputs.extend(passed.map(|parameter| get(parameter.var, span)));
    let body =
        call_builtin(vm, if native.reenters { &CALL_REENTERING } else { &CALL }, inputs, span);

    let var = variables.add(native.name.clone());
    let function = tree::Function {
        parameters,
        rest,
        hidden: true,
        ..tree::Function::plain(&native.name, &[], body, span)
    };
    let module = tree::Module {
        name: native.name.clone(),
        language: Rc::new(Wrappers),
        variables,
        functions: vec![(var, function)],
        body: nil(span),
        exports: false,
        runs_once: true,
    };
    Ok(tree::emit(vm, &module)?.function(var))
}

struct Wrappers;

impl Language for Wrappers {
    fn fallback(&self, _: &mut Vm, _: &Operation, _: &[Value]) -> Result<Value> {
        unreachable!("a wrapper only calls")
    }

    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error {
        let function =
            callee.as_closure().expect("only the host calls a wrapper wrongly").function();
        messages::wrong_arguments(function.signature(), &problem)
    }

    fn catch(&self, _: &mut Vm, _: Error) -> Value {
        unreachable!("a wrapper has no handler")
    }
}
