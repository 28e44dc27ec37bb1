//! Rust closures as functions of a script.
//!
//! The closure runs with machine code below it on the stack, so a panic is caught here and travels on as
//! an error that no script can catch.

use std::any::Any;
use std::cell::RefCell;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};

use sinter_runtime::{ErrorKind, Vm};

use super::convert::{self, FromValue, IntoValue};
use super::{Context, Entrance, Error, Fault, Result};
use crate::frontend::{Frontend, Native};

type Raw = sinter_runtime::Value;
type Raised = sinter_runtime::Error;

/// A closure that [`Engine::register`](super::Engine::register) takes: one with up to eight [`FromValue`]
/// parameters and a [`HostResult`].
///
/// It is either an `FnMut`, or an `Fn` with a `&mut` [`Caller`] before those parameters. An `Option` among
/// the last parameters may be left out, and a [`Rest`](super::Rest) at the end takes any number.
pub trait HostFunction<Parameters>: Callable<Parameters> {}

impl<F: Callable<P>, P> HostFunction<P> for F {}

/// What a host function gives: an [`IntoValue`] type, or a `Result` of one.
///
/// The error may be anything that converts to a `Box<dyn std::error::Error>`, strings included. The
/// script gets an ordinary error with its text.
pub trait HostResult: Outcome {}

impl<T: Outcome> HostResult for T {}

/// The script that is calling a host function, as a [`Context`] for that function to work in.
pub struct Caller<'a> {
    vm: &'a mut Vm,
    frontend: &'static Frontend,
    /// The latest error that the host function has been given, as the engine knows it.
    raised: Option<Raised>,
}

impl Context for Caller<'_> {}

impl Entrance for Caller<'_> {
    fn enter<T>(&mut self, work: impl FnOnce(&mut Vm) -> Result<T, Fault>) -> Result<T> {
        let work = |vm: &mut Vm| {
            vm.safepoint();
            work(vm)
        };
        let result = match self.take_ending() {
            Some(ending) => Err(ending.into()),
            None => self.vm.reenter(work).unwrap_or_else(|| {
                Err(Fault::mismatch(
                    "a `Caller` can be used only on the stack that it was given on".into(),
                ))
            }),
        };
        result.map_err(|fault| {
            self.raised =
                if let Fault::Raised(raised) = &fault { Some(raised.clone()) } else { None };
            fault.into_error(self.vm)
        })
    }

    fn frontend(&self) -> &'static Frontend {
        self.frontend
    }
}

impl Caller<'_> {
    /// An interrupt, a limit or an `exit`, which a host function can no more ignore than a script can.
    #[inline]
    fn take_ending(&mut self) -> Option<Raised> {
        self.raised.take_if(|raised| raised.kind() != ErrorKind::Script)
    }
}

impl fmt::Debug for Caller<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Caller").finish_non_exhaustive()
    }
}

trait Outcome {
    fn finish(self, caller: &mut Caller) -> Result<Raw, Raised>;
}

impl<T: IntoValue> Outcome for T {
    #[inline]
    fn finish(self, caller: &mut Caller) -> Result<Raw, Raised> {
        Ok(convert::give(caller.vm, &self)?)
    }
}

impl<T: IntoValue, E: Into<Box<dyn std::error::Error>>> Outcome for Result<T, E> {
    #[inline]
    fn finish(self, caller: &mut Caller) -> Result<Raw, Raised> {
        let error = match self {
            Ok(value) => return value.finish(caller),
            Err(error) => error.into(),
        };
        // An error that has come from the script goes back to it with its place and call stack.
        let ours = error.downcast_ref::<Error>().map(Error::message);
        let raised = caller.raised.take_if(|raised| ours == Some(raised.message()));
        Err(raised.unwrap_or_else(|| Raised::new(error.to_string())))
    }
}

/// `Parameters` only tells the implementations apart.
trait Callable<Parameters>: 'static {
    /// For each parameter, whether it is an `Option` and whether it is a `Rest`.
    const KINDS: &[(bool, bool)];
    const REENTERS: bool;

    /// `arguments` has a value for each parameter.
    fn call(
        this: &RefCell<Self>,
        name: &str,
        caller: &mut Caller,
        arguments: &[Raw],
    ) -> Result<Raw, Raised>;
}

#[inline]
fn argument<T: FromValue>(
    name: &str,
    caller: &mut Caller,
    arguments: &[Raw],
    index: usize,
) -> Result<T, Raised> {
    let subject = || match T::IS_REST {
        true => format!("the further arguments of `{name}`"),
        false => format!("argument {} of `{name}`", index + 1),
    };
    Ok(convert::take(caller.vm, arguments[index], subject)?)
}

macro_rules! callables {
    ($(($($type:ident $index:tt),*))*) => {$(
        impl<Func, R: HostResult, $($type: FromValue),*> Callable<($($type,)*)> for Func
        where
            Func: FnMut($($type),*) -> R + 'static,
        {
            const KINDS: &[(bool, bool)] = &[$(($type::IS_OPTIONAL, $type::IS_REST)),*];
            const REENTERS: bool = false;

            #[inline]
            fn call(this: &RefCell<Self>, _name: &str, caller: &mut Caller, _all: &[Raw]) -> Result<Raw, Raised> {
                // With no caller it cannot reach its engine, so it is never running twice.
                this.borrow_mut()($(argument::<$type>(_name, caller, _all, $index)?),*).finish(caller)
            }
        }

        impl<Func, R: HostResult, $($type: FromValue),*> Callable<(Caller<'static>, $($type),*)> for Func
        where
            Func: Fn(&mut Caller<'_>, $($type),*) -> R + 'static,
        {
            const KINDS: &[(bool, bool)] = &[$(($type::IS_OPTIONAL, $type::IS_REST)),*];
            const REENTERS: bool = true;

            #[inline]
            fn call(this: &RefCell<Self>, _name: &str, caller: &mut Caller, _all: &[Raw]) -> Result<Raw, Raised> {
                let _taken = ($(argument::<$type>(_name, caller, _all, $index)?,)*);
                this.borrow()(caller, $(_taken.$index),*).finish(caller)
            }
        }
    )*};
}

callables! {
    ()
    (A 0)
    (A 0, B 1)
    (A 0, B 1, C 2)
    (A 0, B 1, C 2, D 3)
    (A 0, B 1, C 2, D 3, E 4)
    (A 0, B 1, C 2, D 3, E 4, F 5)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
}

/// The closure as the front ends take it.
pub(super) fn describe<P, F: HostFunction<P>>(name: &str, function: F) -> Native {
    let has_rest = F::KINDS.last().is_some_and(|&(_, is_rest)| is_rest);
    let named = &F::KINDS[..F::KINDS.len() - usize::from(has_rest)];
    let (function, own_name) = (RefCell::new(function), name.to_owned());
    let run = move |vm: &mut Vm, frontend, arguments: &[Raw]| {
        let mut caller = Caller { vm, frontend, raised: None };
        let call = AssertUnwindSafe(|| F::call(&function, &own_name, &mut caller, arguments));
        let result = catch_unwind(call).unwrap_or_else(|payload| Err(panicked(&own_name, payload)));
        caller.take_ending().map_or(result, Err)
    };
    Native {
        name: name.into(),
        parameters: named.len(),
        required: named
            .iter()
            .rposition(|&(is_optional, _)| !is_optional)
            .map_or(0, |last| last + 1),
        has_rest,
        reenters: F::REENTERS,
        run: Box::new(run),
    }
}

#[cold]
fn panicked(name: &str, payload: Box<dyn Any + Send>) -> Raised {
    let text = payload.downcast_ref::<&str>().copied();
    let text = text.or(payload.downcast_ref::<String>().map(String::as_str));
    let message =
        format!("the host function `{name}` panicked: {}", text.unwrap_or("(no message)"));
    // Dropping the payload runs the host's code too.
    catch_unwind(AssertUnwindSafe(|| drop(payload))).unwrap_or_else(std::mem::forget);
    Raised::of_kind(ErrorKind::Panic, message)
}
