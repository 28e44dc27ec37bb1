//! One engine: a heap, the stacks, and the JIT. Engines share nothing.

use std::any::Any;
use std::mem::offset_of;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use corosensei::stack::DefaultStack;
use rustc_hash::FxHashMap;

use crate::bytecode::Chunk;
use crate::heap::native_stack::NativeStack;
use crate::interpreter::{self, Called, Frames};
use crate::jit::Jit;
use crate::{
    Builtin, Closure, Error, Function, Gc, Heap, JitMode, Random, Result, Signature, Span, Stop,
    Stopper, Value,
};

#[derive(Clone, Default)]
pub struct Options {
    pub jit: JitMode,
    /// The most that the heap may hold, in bytes.
    pub max_memory: Option<usize>,
    pub stress: Stress,
}

/// Switches that make rare events constant, for tests.
#[derive(Clone, Copy, Default)]
pub struct Stress {
    /// Collect at every safepoint, abandon some collections, and poison what is freed.
    pub gc: bool,
    /// Make guards fail at random.
    pub guards: bool,
    /// Compile at once, but let the script run on for a while before the code is installed. That is what
    /// the background thread does, but the same in every run.
    pub late: bool,
    /// Keep all that the optimiser has proved as assertions in machine code.
    pub claims: bool,
}

impl Stress {
    /// From the environment variable `SINTER_STRESS`, a comma-separated list of the switches' names.
    pub fn from_env() -> Stress {
        let list = std::env::var("SINTER_STRESS").unwrap_or_default();
        let has = |name| list.split(',').any(|item| item.trim() == name);
        Stress { gc: has("gc"), guards: has("guards"), late: has("late"), claims: has("claims") }
    }
}

#[derive(Clone, Default, Debug)]
pub struct Stats {
    /// Functions and loops that became machine code, recompilations included.
    pub compiled: u64,
    /// Times that the interpreter entered a loop's machine code.
    pub osr_entries: u64,
    /// Times that a guard failed and machine code went back to the interpreter.
    pub deopts: u64,
    pub compile_time: Duration,
    pub collections: u64,
    pub allocated_bytes: u64,
    /// How often each optimisation was applied.
    pub passes: std::collections::BTreeMap<&'static str, u64>,
}

/// Machine code holds the address of its engine, which is why one only ever exists in a `Box`.
pub struct Vm {
    pub(crate) jit: Jit,
    pub heap: Heap,
    pub(crate) frames: Frames,
    pub(crate) native_stack: NativeStack,
    pub(crate) stopper: Stopper,
    /// The span of the latest call, as bits, for the callee's `Origin` to read.
    pub(crate) origin: u64,
    pub(crate) random: Random,
    number: u64,
    builtins: FxHashMap<*const Builtin, Value>,
    host: Box<dyn Any>,
}

impl Vm {
    pub(crate) const TOP: usize = offset_of!(Vm, frames) + Frames::TOP;
    pub(crate) const ORIGIN: usize = offset_of!(Vm, origin);

    /// `host` is whatever the built-ins need to share, such as where output goes.
    pub fn new(options: Options, host: Box<dyn Any>) -> Result<Box<Vm>> {
        static MADE: AtomicU64 = AtomicU64::new(0);

        let native_stack = NativeStack::new()?;
        let stopper = Stopper::new(native_stack.machine_limit());
        Ok(Box::new(Vm {
            jit: Jit::new(options.jit, options.stress),
            heap: Heap::new(options.max_memory, options.stress.gc, stopper.clone())?,
            frames: Frames::new()?,
            stopper,
            native_stack,
            origin: 0,
            random: Random::unseeded(),
            number: MADE.fetch_add(1, Ordering::Relaxed),
            builtins: FxHashMap::default(),
            host,
        }))
    }

    /// No other engine of the process has had this number, or will.
    #[inline]
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The host given to [`Vm::new`], which must be a `T`.
    pub fn host<T: Any>(&mut self) -> &mut T {
        self.host_and_heap().0
    }

    pub fn host_and_heap<T: Any>(&mut self) -> (&mut T, &mut Heap) {
        (
            self.host.downcast_mut().expect("the host has the type that it was made with"),
            &mut self.heap,
        )
    }

    /// Runs `work` on the engine's own stack, which is large, and where local variables keep values
    /// alive. Outside it, a value survives a call into the engine only behind a [`Root`](crate::Root).
    #[inline]
    pub fn enter<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> R {
        /// Gives the stack back even after a panic, which the host may catch.
        struct Entered<'a>(&'a mut Vm, Option<DefaultStack>);

        impl Drop for Entered<'_> {
            fn drop(&mut self) {
                self.0.native_stack.idle = self.1.take();
            }
        }

        let Some(stack) = self.native_stack.idle.take() else { return work(self) };
        let mut entered = Entered(self, None);
        let Entered(vm, slot) = &mut entered;
        corosensei::on_stack(slot.insert(stack), || work(vm))
    }

    /// As [`Vm::enter`] from within, for code that may since have moved to some other stack. There it
    /// gives nothing, because the collector would not see that stack.
    #[inline]
    pub fn reenter<R>(&mut self, work: impl FnOnce(&mut Vm) -> R) -> Option<R> {
        self.native_stack.is_current().then(|| work(self))
    }

    /// Calls a function with positional arguments. This is a safepoint.
    #[inline]
    pub fn call(&mut self, callee: Value, arguments: &[Value]) -> Result<Value> {
        let result = match self.native_stack.idle {
            Some(_) => self.enter(|vm| vm.call_within(callee, arguments)),
            None => self.call_within(callee, arguments),
        };
        result.map_err(|error| self.withdraw_stop_for(error))
    }

    fn call_within(&mut self, callee: Value, arguments: &[Value]) -> Result<Value> {
        if !self.native_stack.has_room() {
            return Err(Error::stack_overflow());
        }
        // What a built-in allocates between calls must be collected even if the callee allocates nothing.
        if self.heap.wants_collection() {
            let kept = [callee].into_iter().chain(arguments.iter().copied());
            let _roots = Vec::from_iter(kept.map(|value| self.heap.root(value)));
            self.collect();
        }
        match interpreter::begin_host_call(self, callee, arguments)? {
            Called::Finished(result) => Ok(result),
            Called::Waiting(_) => interpreter::complete_call(self),
        }
    }

    /// Work on the heap gives up without withdrawing the request to stop. This does that, once `error`
    /// has taken the news where it was to go.
    #[cold]
    fn withdraw_stop_for(&self, error: Error) -> Error {
        if self.stopper.check().is_err_and(|waiting| waiting.kind() == error.kind()) {
            self.stopper.take();
        }
        error
    }

    /// The function value for `builtin`, the same one each time.
    pub fn builtin(&mut self, builtin: &'static Builtin) -> Value {
        if let Some(&known) = self.builtins.get(&std::ptr::from_ref(builtin)) {
            return known;
        }
        let entry = self.jit.interpreter_entry();
        let function = Function::new(&mut self.heap, builtin.signature(), Some(builtin), entry);
        let closure = Closure::new(&mut self.heap, function, None).into();
        self.builtins.insert(builtin, closure);
        closure
    }

    /// A function that must be given its code with [`Vm::define`] before it is called. The two steps let
    /// functions refer to each other as constants.
    pub fn declare(&mut self, signature: Signature) -> Gc<Function> {
        Function::new(&mut self.heap, signature, None, self.jit.interpreter_entry())
    }

    pub fn define(&mut self, function: Gc<Function>, mut chunk: Chunk) {
        chunk.verify(function.signature().arity());
        interpreter::link(&mut chunk);
        function.set_chunk(&mut self.heap, chunk);
    }

    /// The place of the call or the operation that a built-in or a language's fallback is running for, as
    /// far as that is known.
    pub fn origin(&self) -> Option<Span> {
        Span::from_bits(self.origin)
    }

    pub fn random(&mut self) -> &mut Random {
        &mut self.random
    }

    pub fn stopper(&self) -> Stopper {
        self.stopper.clone()
    }

    /// Drops a request to stop that came too late for the last script.
    #[inline]
    pub fn forget_stop(&self) {
        _ = self.poll_stop();
    }

    /// For a built-in to call now and then during long work: fails if the script must stop.
    pub fn poll(&self) -> Result<()> {
        self.heap.check_room(0)?;
        self.poll_stop()
    }

    #[inline]
    pub(crate) fn poll_stop(&self) -> Result<()> {
        if self.stopper.is_stopping() { self.stopper.take().map_or(Ok(()), Err) } else { Ok(()) }
    }

    pub fn stats(&self) -> Stats {
        let (collections, allocated_bytes) = (self.heap.collections(), self.heap.allocated_bytes());
        Stats { collections, allocated_bytes, ..self.jit.stats().clone() }
    }

    /// Collects, if a collection is due. Only inside [`Vm::enter`].
    #[inline]
    pub fn safepoint(&mut self) {
        if self.heap.wants_collection() {
            self.collect();
        }
    }

    /// Collects between scripts, if that is due. No stack is scanned, so no stale word of the last script
    /// keeps its data alive. Being over the memory limit is no error here: the host may be about to mend it.
    #[inline]
    pub fn tidy(&mut self) {
        let is_due = self.heap.wants_collection() || self.heap.is_over_limit();
        if is_due && self.native_stack.idle.is_some() {
            self.enter(|vm| vm.collect_garbage(&[]));
        }
    }

    #[cold]
    #[inline(never)]
    fn collect(&mut self) {
        let native = self.native_stack.snapshot();
        self.collect_garbage(&native).into_iter().for_each(|why| self.stopper.stop(why));
    }

    /// Gives the reason to stop, if too much has survived.
    #[cold]
    #[inline(never)]
    fn collect_garbage(&mut self, native: &[u64]) -> Option<Stop> {
        if self.stopper.is_stopping() {
            return None;
        }
        self.resolve_samples();
        self.jit.free_unused_code(native);
        let stop = self.heap.collect(&[native, self.frames.words()], |tracer| {
            self.frames.trace(tracer);
            self.jit.trace(tracer, native);
            self.builtins.values().for_each(|&builtin| tracer.value(builtin));
        });
        // The code of a function that has just died must not outlive what it refers to.
        self.jit.free_unused_code(native);
        stop
    }
}
