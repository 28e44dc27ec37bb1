//! A compiled file, and what it offers to the files that import it, in terms that suit any language.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{
    Builtin, Contract, Function, Gc, Name, Result, Root, Rule, Shape, Signature, Value, Vm,
};

use crate::source::SourceFile;
use crate::tree::{self, Emitted, Export, Var};

pub(crate) struct Module {
    /// What messages call its file.
    pub(crate) file: String,
    /// The function that runs its top level. It keeps everything else here alive.
    pub(crate) body: Root,
    /// Its functions in source order, the body first.
    pub(crate) functions: Vec<Gc<Function>>,
    /// Its public names. A file that is not imported lists only those that are not variables.
    pub(crate) members: FxHashMap<Name, Member>,
}

impl Module {
    /// A guest's tree as bytecode, with `public` as its members.
    pub(crate) fn emit(
        vm: &mut Vm,
        file: &SourceFile,
        tree: &tree::Module,
        public: &[(&str, Var)],
    ) -> Result<Self> {
        let emitted = tree::emit(vm, tree)?;
        let member = |&(name, var): &(&str, Var)| {
            let export = emitted.export(var)?;
            Some((name.into(), Member::function(export).unwrap_or(Member::Variable(export))))
        };
        let members: Vec<_> = public.iter().filter_map(member).collect();
        Ok(Module::new(vm, file, emitted, members))
    }

    pub(crate) fn new(
        vm: &mut Vm,
        file: &SourceFile,
        emitted: Emitted,
        members: impl IntoIterator<Item = (Name, Member)>,
    ) -> Self {
        Self {
            file: file.name.clone(),
            body: vm.heap.root(emitted.body),
            functions: emitted.functions,
            members: members.into_iter().collect(),
        }
    }

    /// The members that hold a function and whose names start with `prefix`, in source order.
    pub(crate) fn functions_named(&self, prefix: &str) -> Vec<(Name, Value)> {
        let named = self.members.iter().filter(|(name, _)| name.starts_with(prefix));
        let mut found: Vec<_> = named
            .filter(|(_, member)| !matches!(member, Member::Struct(..)))
            .filter_map(|(name, member)| Some((name.clone(), member.value()?.as_closure()?)))
            .collect();
        found.sort_by_cached_key(|(name, closure)| {
            (self.functions.iter().position(|it| *it == closure.function()), name.clone())
        });
        found.into_iter().map(|(name, closure)| (name, closure.into())).collect()
    }
}

#[derive(Clone)]
pub(crate) enum Member {
    Variable(Export),
    /// A variable whose value may be unevaluated. Reading it means giving that to the built-in.
    Lazy(Export, &'static Builtin),
    Function(Export, Rc<Callable>),
    /// The export is its constructor.
    Struct(Export, Rc<Callable>, Gc<Shape>),
    Type(Type),
    Module(Rc<Module>),
}

impl Member {
    /// One of a guest's top-level functions. It checks its own arguments, so a caller learns only
    /// their names and number.
    pub(crate) fn function(export: Export) -> Option<Member> {
        let signature =
            Member::Variable(export).value()?.as_closure()?.function().signature().clone();
        let contracts = vec![None; signature.parameters.len()];
        Some(Member::Function(export, Rc::new(Callable { signature, contracts })))
    }

    /// What it holds now, unless it is a type, a module, or a variable that has no value yet.
    pub(crate) fn value(&self) -> Option<Value> {
        match *self {
            Member::Variable(export)
            | Member::Lazy(export, _)
            | Member::Function(export, _)
            | Member::Struct(export, ..) => match export {
                Export::Constant(value) => Some(value),
                Export::Slot { env, slot, .. } => env.get(slot).given(),
            },
            Member::Type(_) | Member::Module(_) => None,
        }
    }
}

/// What a direct call can be checked against before anything runs.
pub(crate) struct Callable {
    pub(crate) signature: Signature,
    /// The annotation of each parameter.
    pub(crate) contracts: Vec<Option<Rc<Contract>>>,
}

/// What an annotation stands for.
#[derive(Clone)]
pub(crate) struct Type {
    pub(crate) rule: Rule,
    /// How many parts it has with every named type written out.
    pub(crate) parts: usize,
}
