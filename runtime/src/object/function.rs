//! Functions: the part that all closures of one function share, script or built-in.

use std::cell::{Cell, OnceCell};
use std::mem::offset_of;

use super::heap_object;
use crate::bytecode::{Chunk, Countdown, Tier};
use crate::heap::{Gc, Header, Heap, Kind, Tracer};
use crate::{Builtin, Closure, Contract, Name, Signature, Tags};

#[repr(C)]
pub struct Function {
    header: Header,
    /// The entry cell: where machine code goes to call this function. It holds the function's own
    /// machine code, or a stub that leads to the interpreter.
    pub(crate) entry: Cell<u64>,
    /// A call with exactly this many positional arguments can go straight to `entry`.
    /// `NEVER` for a built-in, or if there is a rest parameter.
    pub(crate) plain_arity: Cell<u32>,
    /// The same for a tail call; `NEVER` also if the function is hidden.
    pub(crate) tail_arity: Cell<u32>,
    pub(crate) required: u32,
    calls_left: Cell<u32>,
    pub(crate) tier: Tier,
    /// The types that each parameter has been given.
    pub(crate) arguments_seen: Box<[Cell<Tags>]>,
    /// What undoes it, in a reversible language.
    inverse: Cell<Option<Gc<Closure>>>,
    signature: Signature,
    builtin: Option<&'static Builtin>,
    chunk: OnceCell<Chunk>,
}

heap_object!(Function);

impl Function {
    pub(crate) const NEVER: u32 = u32::MAX;
    pub(crate) const ENTRY: i32 = offset_of!(Function, entry) as i32;
    pub(crate) const PLAIN_ARITY: i32 = offset_of!(Function, plain_arity) as i32;
    pub(crate) const TAIL_ARITY: i32 = offset_of!(Function, tail_arity) as i32;

    pub(crate) fn new(
        heap: &mut Heap,
        signature: Signature,
        builtin: Option<&'static Builtin>,
        entry: u64,
    ) -> Gc<Function> {
        heap.alloc(Function {
            header: Header::new(Kind::Function, 0, 0),
            entry: Cell::new(entry),
            plain_arity: Cell::new(Function::NEVER),
            tail_arity: Cell::new(Function::NEVER),
            required: signature.required() as u32,
            calls_left: Cell::new(0),
            tier: Tier::default(),
            arguments_seen: vec![Cell::default(); signature.arity()].into(),
            inverse: Cell::new(None),
            signature,
            builtin,
            chunk: OnceCell::new(),
        })
    }

    pub(crate) fn set_chunk(&self, heap: &mut Heap, chunk: Chunk) {
        if !self.signature.rest {
            self.plain_arity.set(self.signature.arity() as u32);
            self.tail_arity.set(if chunk.hidden {
                Function::NEVER
            } else {
                self.plain_arity.get()
            });
        }
        // The code is already in memory, so it counts towards a collection but cannot be refused.
        _ = heap.charge(chunk.size());
        assert!(self.chunk.set(chunk).is_ok(), "a function is defined once");
        heap.touched(self);
    }

    #[inline]
    pub(crate) fn countdown(&self) -> Countdown<'_> {
        Countdown(&self.calls_left)
    }

    pub fn name(&self) -> &Name {
        &self.signature.name
    }

    #[inline]
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    #[inline]
    pub fn builtin(&self) -> Option<&'static Builtin> {
        self.builtin
    }

    pub fn inverse(&self) -> Option<Gc<Closure>> {
        self.inverse.get()
    }

    pub fn set_inverse(&self, heap: &mut Heap, inverse: Gc<Closure>) {
        self.inverse.set(Some(inverse));
        heap.touched(self);
    }

    /// The bytecode, unless this is a built-in.
    #[inline]
    pub fn chunk(&self) -> Option<&Chunk> {
        self.chunk.get()
    }

    /// The bytecode of a function that is known to have some.
    #[inline]
    pub(crate) fn code(&self) -> &Chunk {
        self.chunk.get().expect("a function that runs in a frame has bytecode")
    }

    /// Whether a call of `callee` in tail position may take over this function's frame. A hidden
    /// function needs its caller's frame to report errors, and a result must not escape its check.
    pub(crate) fn yields_frame_to(&self, callee: &Function) -> bool {
        callee.chunk().is_some_and(|theirs| {
            let shares =
                |ours: &Contract| theirs.result.as_ref().is_some_and(|it| it.rule == ours.rule);
            !theirs.hidden && self.code().result.as_deref().is_none_or(shares)
        })
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        self.tier.trace(tracer);
        self.inverse().into_iter().for_each(|inverse| tracer.object(inverse));
        if let Some(chunk) = self.chunk() {
            chunk.trace(tracer);
        }
    }
}
