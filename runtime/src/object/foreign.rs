//! Objects whose meaning belongs to a language or a library, such as a caught error.

use std::any::Any;

use super::heap_object;
use crate::Value;
use crate::heap::{Gc, Header, Heap, Kind, Tracer};

/// The contents of a [`Foreign`] object. The values in it must not change once it is made.
pub trait ForeignData: Any {
    fn type_name(&self) -> &str;

    /// For [`ops::equal`](crate::ops::equal), with any value but the object itself.
    fn equals(&self, _other: Value) -> bool {
        false
    }

    /// The bytes that it owns behind pointers, which count against the memory limit for as long as it
    /// lives. There is no default, so that no type can forget them.
    fn owned_bytes(&self) -> usize;

    /// Shows `tracer` every value that it holds.
    fn trace(&self, _tracer: &mut Tracer) {}
}

#[repr(C)]
pub struct Foreign {
    header: Header,
    data: Box<dyn ForeignData>,
}

heap_object!(Foreign);

impl Foreign {
    pub fn new(heap: &mut Heap, data: impl ForeignData) -> Gc<Foreign> {
        let foreign = Foreign { header: Header::new(Kind::Foreign, 0, 0), data: Box::new(data) };
        heap.adopt(foreign.outside_bytes());
        heap.alloc(foreign)
    }

    /// All that it takes outside the heap.
    fn outside_bytes(&self) -> usize {
        /// The system allocator's header, and the object's place in the heap's list of owners.
        const BOOKKEEPING: usize = 32;
        BOOKKEEPING + size_of_val(&*self.data) + self.data.owned_bytes()
    }

    pub fn type_name(&self) -> &str {
        self.data.type_name()
    }

    pub fn get<T: ForeignData>(&self) -> Option<&T> {
        (&*self.data as &dyn Any).downcast_ref()
    }

    pub(crate) fn equals(&self, other: Value) -> bool {
        self.data.equals(other)
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        tracer.owns(self.outside_bytes());
        self.data.trace(tracer);
    }
}
