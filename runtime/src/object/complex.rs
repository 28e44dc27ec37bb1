//! Complex numbers as values.
//!
//! One does not fit a payload, so it is a record of two floats. It has no identity, so machine code keeps
//! its parts in registers, and arrays and tensors store only those.

use super::Record;
use super::record::{IsRecord, record};
use crate::heap::{Gc, Header, Heap, Kind, Space};
use crate::{Complex64, Value};

record! {
    /// An immutable pair of floats.
    Complex
}

impl Complex {
    pub(crate) const REAL: u32 = 0;
    pub(crate) const IMAGINARY: u32 = 1;
    /// The names by which [`Operation::Field`](crate::bytecode::Operation::Field) reads the slots.
    pub(crate) const FIELDS: [&str; 2] = ["real", "imag"];

    #[inline]
    pub fn new(heap: &mut Heap, number: Complex64) -> Gc<Complex> {
        Record::small(heap, None, [number.re, number.im].map(Value::float))
    }

    /// As [`new`](Self::new), for a reader of an array, which does not have the heap.
    #[inline(never)]
    pub(super) fn boxed(space: &Space, number: Complex64) -> Gc<Complex> {
        let record = Complex::wrap(Record::unlinked(Header::new(Kind::Complex, 0, 2)));
        space.alloc_unasked(record, [number.re, number.im].map(Value::float))
    }

    #[inline]
    pub fn get(&self) -> Complex64 {
        let part = |slot: u32| f64::from_bits(self.0.slots()[slot as usize].get().bits());
        Complex64::new(part(Complex::REAL), part(Complex::IMAGINARY))
    }
}
