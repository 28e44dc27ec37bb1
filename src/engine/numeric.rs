//! Complex numbers and tensors as plain Rust data.

use sinter_runtime::{Complex64, Item, Scalar, Tags, Vm};

use super::Fault;
use super::convert::{Give, Refusal, Take, misfit, take_part};
use crate::builtin::arguments::IntoValue;
use crate::builtin::limits::{extend, with_capacity};
use crate::builtin::messages::count;
use crate::library::dense::{Dense, MANY, Shape, Unboxed};

type Raw = sinter_runtime::Value;

/// A complex number.
#[derive(Clone, Copy, PartialEq, Debug, Default)]
pub struct Complex {
    /// The real part.
    pub re: f64,
    /// The imaginary part.
    pub im: f64,
}

/// A copy of an array, a matrix or a tensor. `T` is `f64`, `i64`, `bool` or [`Complex`].
#[derive(Clone, PartialEq, Debug)]
pub struct Tensor<T> {
    /// The length of each of its 1 to 8 axes. With one, a script sees a plain array.
    pub shape: Vec<usize>,
    /// As many as the lengths multiply to, in row order: the last index changes fastest.
    pub items: Vec<T>,
}

/// A type that a tensor's items can have.
pub(super) trait Element: Take + Copy {
    type Stored: Item;

    fn store(self) -> Self::Stored;
    fn load(stored: Self::Stored) -> Self;
}

macro_rules! elements {
    ($($type:ty: $stored:ty, $store:expr, $load:expr;)*) => {$(
        impl Element for $type {
            type Stored = $stored;

            #[inline]
            fn store(self) -> $stored {
                $store(self)
            }

            #[inline]
            fn load(stored: $stored) -> Self {
                $load(stored)
            }
        }
    )*};
}

elements! {
    bool: bool, bool::from, bool::from;
    i64: i64, i64::from, i64::from;
    f64: f64, f64::from, f64::from;
    Complex: Complex64, |Complex { re, im }| Complex64 { re, im }, |Complex64 { re, im }| Complex { re, im };
}

impl Give for Complex {
    #[inline]
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        Ok(Scalar::Complex(self.store()).to_value(&mut vm.heap))
    }
}

impl Take for Complex {
    #[inline]
    fn take(vm: &mut Vm, value: Raw) -> Result<Complex, Refusal> {
        match value.to_complex() {
            Some(number) => Ok(Complex::load(number)),
            None => f64::take(vm, value).map(|re| Complex { re, im: 0.0 }),
        }
    }
}

impl<T: Element> Give for Tensor<T> {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        let (lengths, len) = (&self.shape, self.items.len());
        if !(1..=sinter_runtime::Tensor::MOST_AXES).contains(&lengths.len()) {
            return Err(Fault::mismatch(format!(
                "a tensor has 1 to 8 axes, not {}",
                lengths.len()
            )));
        }
        let shape = Shape::new(lengths.iter().copied()).ok().filter(|it| it.count() == len);
        let shape = shape.ok_or_else(|| {
            Fault::mismatch(format!(
                "a tensor of shape {lengths:?} cannot have {}",
                count(len, "item")
            ))
        })?;
        let items = self.items.iter().map(|item| item.store());
        Ok(Unboxed::new(&mut vm.heap, shape, |_, out| out.extend(items))?.into_value(vm)?)
    }
}

impl<T: Element> Take for Tensor<T> {
    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        if !value.is(MANY | Tags::TUPLE | Tags::RANGE) {
            return Err(misfit("an array or a tensor", value));
        }
        let dense = Dense::nested(vm, "Tensor", value).map_err(|error| match error.kind() {
            sinter_runtime::ErrorKind::Script => Refusal::Fault(Fault::Mismatch(error)),
            _ => error.into(),
        })?;
        let mut items = with_capacity(&mut vm.heap, dense.shape.count())?;
        if let Some(stored) = vm.heap.unboxed::<T::Stored>(dense.value) {
            extend(&vm.heap, &mut items, stored.iter().copied().map(T::load))?;
        }
        for position in items.len()..dense.shape.count() {
            let item = dense.item(&mut vm.heap, position);
            items.push(take_part(vm, item, || format!("item {position}"))?);
        }
        Ok(Tensor { shape: dense.shape.to_vec(), items })
    }
}
