//! The objects of the heap. Each has one layout, which the interpreter and machine code both use.

mod array;
mod complex;
mod fill;
mod foreign;
mod function;
mod item;
mod map;
mod range;
mod record;
mod shape;
mod storage;
mod string;
mod tensor;

pub use array::{Array, Items, ItemsMut};
pub(crate) use array::{ArrayKind, ArrayKinds, ArraySite, Recoding, Sites, mixed};
pub use complex::Complex;
pub use fill::Fresh;
pub use foreign::{Foreign, ForeignData};
pub use function::Function;
pub use item::{Item, ItemKind, Scalar};
pub(crate) use map::{Entry, MapCursor};
pub use map::{Key, Map};
pub use range::Range;
pub(crate) use record::Record;
pub use record::{Closure, Env, Struct, Tuple};
pub use shape::{Member, Shape};
pub use string::Str;
pub use tensor::Tensor;

use crate::heap::{Gc, Header, Kind, Tracer};

/// Shows `tracer` every pointer in `object`.
#[inline]
pub(crate) fn trace(object: Gc<Header>, tracer: &mut Tracer) {
    let address = object.address();
    // SAFETY: the kind says what type the object has.
    unsafe {
        match object.kind() {
            Kind::Struct | Kind::Tuple | Kind::Env | Kind::Closure | Kind::MapCursor => {
                Gc::<Record>::from_address(address).trace(tracer);
            }
            Kind::Array => Gc::<Array>::from_address(address).trace(tracer),
            Kind::Map => Gc::<Map>::from_address(address).trace(tracer),
            Kind::Str => Gc::<Str>::from_address(address).trace(tracer),
            Kind::Storage => Gc::<storage::Storage>::from_address(address).trace(tracer),
            Kind::Shape => Gc::<Shape>::from_address(address).trace(tracer),
            Kind::Function => Gc::<Function>::from_address(address).trace(tracer),
            Kind::Foreign => Gc::<Foreign>::from_address(address).trace(tracer),
            Kind::Range | Kind::Complex | Kind::Tensor | Kind::Text => {}
        }
    }
}

/// Whether it is a tensor or an array of unboxed items, and so takes no time to trace.
pub(crate) fn holds_only_numbers(object: Gc<Header>) -> bool {
    let is_unboxed = |array: Gc<Array>| array.kind() != ArrayKind::Values;
    object.kind() == Kind::Tensor || object.downcast().is_some_and(is_unboxed)
}

/// Drops what `object` owns outside the heap.
///
/// # Safety
/// The object must never be used again.
pub(crate) unsafe fn release(object: Gc<Header>) {
    let address = object.address();
    // SAFETY: the kind says what type the object has.
    unsafe {
        match object.kind() {
            Kind::Shape => (address as *mut Shape).drop_in_place(),
            Kind::Function => (address as *mut Function).drop_in_place(),
            Kind::Foreign => (address as *mut Foreign).drop_in_place(),
            kind => unreachable!("a {kind:?} owns nothing"),
        }
    }
}

/// Declares the [`Kind`] of a `repr(C)` type that starts with a header.
macro_rules! heap_object {
    ($name:ident) => {
        // SAFETY: the type is `repr(C)`, starts with a header of this kind, and is made only by
        // constructors that put it in the heap.
        unsafe impl $crate::heap::Object for $name {
            const KIND: $crate::heap::Kind = $crate::heap::Kind::$name;
        }
    };
}
use heap_object;
