//! Pointers to heap objects, and the header that every object starts with.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::mem::offset_of;
use std::ops::Deref;
use std::ptr::NonNull;

/// What an object is, and so how it is traced.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u8)]
pub enum Kind {
    Struct,
    Tuple,
    Env,
    Closure,
    Range,
    Complex,
    MapCursor,
    Array,
    Map,
    Tensor,
    Str,
    /// The items of an array or map that has outgrown its own cell.
    Storage,
    /// The bytes of strings that are being appended to.
    Text,
    Shape,
    Function,
    Foreign,
}

const WATCHED: u8 = 1;
const LARGE: u8 = 2;

#[repr(C, align(8))]
pub struct Header {
    kind: Kind,
    /// Zero while young. Afterwards, the colour of the last collection that reached it.
    colour: Cell<u8>,
    flags: Cell<u8>,
    /// For the object's own use.
    pub(crate) variant: Cell<u8>,
    /// For the object's own use.
    pub(crate) count: Cell<u32>,
}

impl Header {
    pub(crate) const FLAGS: i32 = offset_of!(Header, flags) as i32;
    pub(crate) const VARIANT: i32 = offset_of!(Header, variant) as i32;
    pub(crate) const COUNT: i32 = offset_of!(Header, count) as i32;
    /// The flag of an old object that is not in the remembered set.
    pub(crate) const WATCHED: u8 = WATCHED;

    #[inline]
    pub(crate) fn new(kind: Kind, variant: u8, count: u32) -> Header {
        let (colour, flags) = (Cell::new(0), Cell::new(0));
        Header { kind, colour, flags, variant: Cell::new(variant), count: Cell::new(count) }
    }

    /// The header as the one word that machine code stores.
    pub(crate) fn to_bits(&self) -> u64 {
        // SAFETY: the header is eight aligned bytes with no padding.
        unsafe { std::ptr::from_ref(self).cast::<u64>().read() }
    }

    #[inline]
    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    #[inline]
    pub(super) fn has_colour(&self, colour: u8) -> bool {
        self.colour.get() == colour
    }

    #[inline]
    pub(super) fn set_colour(&self, colour: u8) {
        self.colour.set(colour);
    }

    #[inline]
    pub(super) fn is_watched(&self) -> bool {
        self.flags.get() & WATCHED != 0
    }

    #[inline]
    pub(super) fn set_watched(&self, watched: bool) {
        self.flags.set(self.flags.get() & !WATCHED | if watched { WATCHED } else { 0 });
    }

    #[inline]
    pub(super) fn is_large(&self) -> bool {
        self.flags.get() & LARGE != 0
    }

    pub(super) fn set_large(&self) {
        self.flags.set(self.flags.get() | LARGE);
    }
}

/// A type that lives in the heap.
///
/// # Safety
/// It must be `repr(C)` and start with a [`Header`] of kind `KIND`, and references to it must only
/// ever be handed out from the heap.
pub unsafe trait Object: Sized {
    const KIND: Kind;

    #[inline]
    fn header(&self) -> &Header {
        // SAFETY: by the trait's contract.
        unsafe { &*std::ptr::from_ref(self).cast() }
    }
}

/// A pointer to a heap object. `==` is identity.
///
/// It stays valid while the collector can find it: in a local variable of code that runs inside
/// [`Vm::enter`](crate::Vm::enter), in a reachable object, or behind a [`Root`](crate::Root).
#[repr(transparent)]
pub struct Gc<T>(NonNull<T>);

impl<T> Gc<T> {
    /// # Safety
    /// `address` must be that of a live heap object of type `T`.
    #[inline]
    pub(crate) unsafe fn from_address(address: u64) -> Gc<T> {
        // SAFETY: a live object is not at address zero.
        Gc(unsafe { NonNull::new_unchecked(address as *mut T) })
    }

    #[inline]
    pub fn address(self) -> u64 {
        self.0.as_ptr() as u64
    }

    #[inline]
    pub(crate) fn erase(self) -> Gc<Header> {
        Gc(self.0.cast())
    }
}

impl<T: Object> Gc<T> {
    #[inline]
    pub(crate) fn of(object: &T) -> Gc<T> {
        Gc(NonNull::from(object))
    }

    /// The memory that was allocated after the object's fixed part.
    #[inline]
    pub(crate) fn tail<U>(self) -> *mut U {
        (self.address() + size_of::<T>() as u64) as *mut U
    }
}

impl Gc<Header> {
    #[inline]
    pub(crate) fn downcast<T: Object>(self) -> Option<Gc<T>> {
        (self.kind == T::KIND).then_some(Gc(self.0.cast()))
    }
}

impl<T> Deref for Gc<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        // SAFETY: the collector does not free an object while a handle to it can be found.
        unsafe { self.0.as_ref() }
    }
}

impl<T> Clone for Gc<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Gc<T> {}

impl<T> PartialEq for Gc<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Gc<T> {}

impl<T> Hash for Gc<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl<T> fmt::Debug for Gc<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:p}", self.0)
    }
}
