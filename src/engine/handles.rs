//! What the host holds of a script: values, functions and modules.

use std::fmt;
use std::marker::PhantomData;
use std::rc::Rc;

use sinter_runtime::{Root, Vm};

use super::convert::{self, Arguments, FromValue, IntoValue};
use super::{Context, Fault, Result};
use crate::builtin::messages::type_name;
use crate::frontend::Member;
use crate::host::Host;
use crate::lang;
use crate::source::{Diagnostic, did_you_mean, render};

type Raw = sinter_runtime::Value;

#[inline]
fn require_engine(vm: &Vm, engine: u64, what: &str) -> Result<(), Fault> {
    let refusal = || Fault::mismatch(format!("this {what} belongs to another engine"));
    if vm.number() == engine { Ok(()) } else { Err(refusal()) }
}

/// Any value of a script, which stays alive for as long as this does.
///
/// It refers to the script's own object, so it shows later changes to an array, a map or a struct.
#[derive(Clone)]
pub struct Value {
    engine: u64,
    root: Root,
}

impl Value {
    /// Makes a script's value of a Rust one.
    pub fn new(context: &mut impl Context, value: impl IntoValue) -> Result<Value> {
        context.enter(|vm| convert::give(vm, &value).map(|raw| Value::hold(vm, raw)))
    }

    /// Converts it to a Rust type.
    pub fn to<T: FromValue>(&self, context: &mut impl Context) -> Result<T> {
        context.enter(|vm| convert::take(vm, self.open(vm)?, || "the value".into()))
    }

    /// What Sinter's `type` gives for it, such as `"int"` or a struct's name.
    pub fn type_name(&self, context: &mut impl Context) -> Result<String> {
        context.enter(|vm| Ok(type_name(self.open(vm)?).into_owned()))
    }

    /// What Sinter's `print` writes for it or, with a [`Caller`](super::Caller), how the calling language shows it.
    pub fn text(&self, context: &mut impl Context) -> Result<String> {
        let frontend = context.frontend();
        context.enter(|vm| Ok(lang::text_of(frontend, vm, self.open(vm)?)?))
    }

    pub(super) fn hold(vm: &mut Vm, raw: Raw) -> Value {
        Value { engine: vm.number(), root: vm.heap.root(raw) }
    }

    #[inline]
    pub(super) fn open(&self, vm: &Vm) -> Result<Raw, Fault> {
        require_engine(vm, self.engine, "value").map(|()| self.root.get())
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Value").finish_non_exhaustive()
    }
}

/// A script's function with a Rust signature: a tuple of [`Arguments`] and a [`FromValue`] result.
pub struct Function<A, R> {
    pub(super) value: Value,
    /// Covariant, so that one handle takes borrowed arguments of any lifetime.
    pub(super) signature: PhantomData<fn() -> (A, R)>,
}

impl<A: Arguments, R: FromValue> Function<A, R> {
    /// Calls it. Like a call from a script, this counts towards compiling it.
    #[inline]
    pub fn call(&self, context: &mut impl Context, arguments: A) -> Result<R> {
        context.enter(|vm| {
            require_engine(vm, self.value.engine, "function")?;
            let callee = self.value.root.get();
            let result = convert::pass(vm, &arguments, |vm, arguments| vm.call(callee, arguments))?;
            let result = lang::finished_result(vm, result)?;
            let name =
                || callee.as_closure().map(|it| it.function().name().clone()).unwrap_or_default();
            convert::take(vm, result, || format!("the result of `{}`", name()))
        })
    }
}

impl<A, R> Clone for Function<A, R> {
    fn clone(&self) -> Self {
        Function { value: self.value.clone(), signature: PhantomData }
    }
}

impl<A, R> fmt::Debug for Function<A, R> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Function").finish_non_exhaustive()
    }
}

/// A script that has been loaded. What is taken from it outlives it.
#[derive(Clone)]
pub struct Module {
    engine: u64,
    module: Rc<crate::frontend::Module>,
    warnings: Rc<[String]>,
}

impl Module {
    pub(super) fn new(
        vm: &mut Vm,
        module: crate::frontend::Module,
        warnings: &[Diagnostic],
    ) -> Module {
        let sources = &Host::of(vm).sources;
        let warnings = warnings.iter().map(|warning| render(warning, sources, false)).collect();
        Module { engine: vm.number(), module: Rc::new(module), warnings }
    }

    /// The present value of a top-level name that does not start with `_`. A Sentinel rule is evaluated.
    pub fn get<T: FromValue>(&self, context: &mut impl Context, name: &str) -> Result<T> {
        context.enter(|vm| {
            require_engine(vm, self.engine, "module")?;
            let member = self.module.members.get(name).ok_or_else(|| self.lacks(name))?;
            let value =
                member.value().ok_or_else(|| Fault::mismatch(format!("`{name}` has no value")))?;
            let value = match member {
                Member::Lazy(_, force) => (force.run)(vm, &[value])?,
                _ => value,
            };
            convert::take(vm, value, || format!("`{name}`"))
        })
    }

    /// A top-level function, if it can take that many arguments.
    pub fn function<A: Arguments, R: FromValue>(
        &self,
        context: &mut impl Context,
        name: &str,
    ) -> Result<Function<A, R>> {
        self.get(context, name)
    }

    /// What the compiler warned of, each as the `sinter` command would show it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    fn lacks(&self, name: &str) -> Fault {
        let error = sinter_runtime::Error::new(format!(
            "`{}` has no top-level name `{name}`",
            self.module.file
        ));
        let near = did_you_mean(name, self.module.members.keys().map(|name| &**name));
        Fault::Mismatch(near.into_iter().fold(error, sinter_runtime::Error::with_help))
    }
}

impl fmt::Debug for Module {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Module").field("name", &self.module.file).finish_non_exhaustive()
    }
}
