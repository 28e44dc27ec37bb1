//! The four kinds of item that arrays and tensors store unboxed.

use super::{ArrayKind, Complex};
use crate::{Complex64, Heap, Value, View};

/// In the order of promotion: arithmetic on two kinds is done in the later one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Debug)]
pub enum ItemKind {
    Bool,
    Int,
    Float,
    Complex,
}

impl From<ItemKind> for ArrayKind {
    #[inline]
    fn from(kind: ItemKind) -> ArrayKind {
        match kind {
            ItemKind::Bool => ArrayKind::Bools,
            ItemKind::Int => ArrayKind::Ints,
            ItemKind::Float => ArrayKind::Floats,
            ItemKind::Complex => ArrayKind::Complexes,
        }
    }
}

/// An item of any kind, outside the heap.
#[derive(Clone, Copy)]
pub enum Scalar {
    Bool(bool),
    Int(i64),
    Float(f64),
    Complex(Complex64),
}

impl Scalar {
    #[inline]
    pub fn of(value: Value) -> Option<Scalar> {
        match value.view() {
            View::Bool(bool) => Some(Scalar::Bool(bool)),
            View::Int(int) => Some(Scalar::Int(int)),
            View::Float(float) => Some(Scalar::Float(float)),
            View::Complex(complex) => Some(Scalar::Complex(complex.get())),
            _ => None,
        }
    }

    pub fn kind(self) -> ItemKind {
        match self {
            Scalar::Bool(_) => ItemKind::Bool,
            Scalar::Int(_) => ItemKind::Int,
            Scalar::Float(_) => ItemKind::Float,
            Scalar::Complex(_) => ItemKind::Complex,
        }
    }

    /// The value, unless it would need the heap.
    #[inline]
    pub fn immediate(self) -> Result<Value, Complex64> {
        match self {
            Scalar::Bool(bool) => Ok(Value::bool(bool)),
            Scalar::Int(int) => Ok(Value::int(int)),
            Scalar::Float(float) => Ok(Value::float(float)),
            Scalar::Complex(complex) => Err(complex),
        }
    }

    #[inline]
    pub fn to_value(self, heap: &mut Heap) -> Value {
        self.immediate().unwrap_or_else(|complex| Complex::new(heap, complex).into())
    }
}

/// The Rust type of one kind.
///
/// # Safety
/// Items of `KIND` must be stored as this type.
pub unsafe trait Item: Copy + Default + PartialEq + 'static {
    const KIND: ItemKind;

    fn scalar(self) -> Scalar;

    /// Converts as `as` would. A bool is 0 or 1, a number is true unless it is zero, and a real kind drops an
    /// imaginary part.
    fn cast(scalar: Scalar) -> Self;
}

macro_rules! items {
    ($($type:ty: $kind:ident, $bool:expr, $int:expr, $float:expr, $complex:expr;)*) => {$(
        // SAFETY: this is the type that `ArrayKind::item_size` and both tiers' loads assume.
        unsafe impl Item for $type {
            const KIND: ItemKind = ItemKind::$kind;

            #[inline(always)]
            fn scalar(self) -> Scalar {
                Scalar::$kind(self)
            }

            #[inline(always)]
            fn cast(scalar: Scalar) -> $type {
                match scalar {
                    Scalar::Bool(bool) => $bool(bool),
                    Scalar::Int(int) => $int(int),
                    Scalar::Float(float) => $float(float),
                    Scalar::Complex(complex) => $complex(complex),
                }
            }
        }
    )*};
}

items! {
    bool: Bool, bool::from, |int| int != 0, |float| float != 0.0, |z: Complex64| z != 0.0.into();
    i64: Int, i64::from, i64::from, |float| float as i64, |z: Complex64| z.re as i64;
    f64: Float, f64::from, |int| int as f64, f64::from, |z: Complex64| z.re;
    Complex64: Complex, |bool| f64::from(bool).into(), |int| (int as f64).into(), Complex64::from,
        Complex64::from;
}
