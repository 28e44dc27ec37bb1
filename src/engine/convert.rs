//! Between Rust's types and a script's values.
//!
//! No conversion runs a script or collects, so the runtime's values may lie anywhere meanwhile.

use std::collections::{BTreeMap, HashMap};
use std::hash::{BuildHasher, Hash};
use std::marker::PhantomData;

use sinter_runtime::{Array, Key, Map, Str, Tags, Tuple, View, Vm};

use super::{Fault, Function, Value};
use crate::builtin::collection::Collection;
use crate::builtin::limits::with_capacity;
use crate::builtin::messages::{self, kind};
use crate::builtin::print::brief;
use crate::builtin::rational::{self, Fraction, Rational};

type Raw = sinter_runtime::Value;

/// A type that can be given to a script. The crate's front page lists them.
pub trait IntoValue: Give {}

impl<T: Give + ?Sized> IntoValue for T {}

/// A type that can be had from a script. The crate's front page lists them.
pub trait FromValue: Take {}

impl<T: Take> FromValue for T {}

/// The arguments of a call: a tuple of up to twelve [`IntoValue`] types, such as `()` or `(f64,)`.
pub trait Arguments: Pass {}

impl<T: Pass> Arguments for T {}

/// As the last parameter of a host function, all its further arguments.
#[derive(Clone, PartialEq, Eq, Debug)]
pub struct Rest<T>(pub Vec<T>);

pub(super) trait Give {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault>;
}

pub(super) trait Take: Sized {
    /// As a parameter of a host function, it may be left out.
    const IS_OPTIONAL: bool = false;
    const IS_REST: bool = false;

    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal>;
}

pub(super) trait Pass {
    const COUNT: usize;

    fn pass<T>(&self, vm: &mut Vm, call: impl FnOnce(&mut Vm, &[Raw]) -> T) -> Result<T, Fault>;
}

#[inline]
pub(super) fn give(vm: &mut Vm, value: &impl IntoValue) -> Result<Raw, Fault> {
    value.give(vm)
}

/// `subject` says what the value is, in case it does not fit.
#[inline]
pub(super) fn take<T: FromValue>(
    vm: &mut Vm,
    value: Raw,
    subject: impl FnOnce() -> String,
) -> Result<T, Fault> {
    T::take(vm, value).map_err(|refusal| match refusal {
        Refusal::Fault(fault) => fault,
        Refusal::Misfit(misfit) => {
            Fault::mismatch(format!("{}{} {}", misfit.part, subject(), misfit.reason))
        }
    })
}

#[inline]
pub(super) fn pass(
    vm: &mut Vm,
    arguments: &impl Arguments,
    call: impl FnOnce(&mut Vm, &[Raw]) -> sinter_runtime::Result<Raw>,
) -> Result<Raw, Fault> {
    Ok(arguments.pass(vm, call)??)
}

/// Why a value cannot be had as a Rust type.
pub(super) enum Refusal {
    Misfit(Box<Misfit>),
    Fault(Fault),
}

pub(super) struct Misfit {
    /// Such as "item 2 of ".
    part: String,
    /// Such as "must be a number, not nil".
    reason: String,
}

impl From<sinter_runtime::Error> for Refusal {
    fn from(error: sinter_runtime::Error) -> Self {
        Refusal::Fault(error.into())
    }
}

#[cold]
pub(super) fn misfit(wanted: &str, value: Raw) -> Refusal {
    let found = if value.is(Tags::NUMBER | Tags::FOREIGN) { brief(value) } else { kind(value) };
    Refusal::Misfit(Box::new(Misfit {
        part: String::new(),
        reason: format!("must be {wanted}, not {found}"),
    }))
}

#[inline]
pub(super) fn take_part<T: Take>(
    vm: &mut Vm,
    value: Raw,
    part: impl FnOnce() -> String,
) -> Result<T, Refusal> {
    vm.heap.check_stop()?;
    T::take(vm, value).map_err(|mut refusal| {
        if let Refusal::Misfit(misfit) = &mut refusal {
            misfit.part += &format!("{} of ", part());
        }
        refusal
    })
}

impl<T: Give + ?Sized> Give for &T {
    #[inline]
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        T::give(self, vm)
    }
}

impl Give for () {
    #[inline]
    fn give(&self, _: &mut Vm) -> Result<Raw, Fault> {
        Ok(Raw::NIL)
    }
}

impl Take for () {
    #[inline]
    fn take(_: &mut Vm, _: Raw) -> Result<(), Refusal> {
        Ok(())
    }
}

impl Give for bool {
    #[inline]
    fn give(&self, _: &mut Vm) -> Result<Raw, Fault> {
        Ok(Raw::bool(*self))
    }
}

impl Take for bool {
    #[inline]
    fn take(_: &mut Vm, value: Raw) -> Result<bool, Refusal> {
        value.as_bool().ok_or_else(|| misfit("a bool", value))
    }
}

/// Some languages have only floats, and some have whole numbers of any size.
fn whole_number(value: Raw) -> Option<i128> {
    let exact = || Rational::stored(value)?.to_int();
    value.as_float().filter(|it| it.fract() == 0.0).map(|it| it as i128).or_else(exact)
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Give for $type {
            #[inline]
            fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
                match i64::try_from(*self as i128) {
                    Ok(int) => Ok(Raw::int(int)),
                    Err(_) => Ok(rational::to_value(&mut vm.heap, Fraction::whole(*self))?),
                }
            }
        }

        impl Take for $type {
            #[inline]
            fn take(_: &mut Vm, value: Raw) -> Result<Self, Refusal> {
                let whole = value.as_int().map(i128::from).or_else(|| whole_number(value));
                let whole = whole.ok_or_else(|| misfit("a whole number", value))?;
                let range = || format!("from {} to {}", Self::MIN, Self::MAX);
                whole.try_into().map_err(|_| misfit(&range(), value))
            }
        }
    )*};
}

integers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

macro_rules! floats {
    ($($type:ty),*) => {$(
        impl Give for $type {
            #[inline]
            fn give(&self, _: &mut Vm) -> Result<Raw, Fault> {
                Ok(Raw::float((*self).into()))
            }
        }

        impl Take for $type {
            #[inline]
            fn take(_: &mut Vm, value: Raw) -> Result<Self, Refusal> {
                let float = value.to_float().or_else(|| Some(Rational::stored(value)?.to_float()));
                float.map(|float| float as Self).ok_or_else(|| misfit("a number", value))
            }
        }
    )*};
}

floats!(f32, f64);

impl Give for str {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        Ok(Str::new(&mut vm.heap, self)?.into())
    }
}

impl Give for String {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        self.as_str().give(vm)
    }
}

impl Take for String {
    fn take(vm: &mut Vm, value: Raw) -> Result<String, Refusal> {
        let (text, mut copy) =
            (value.as_str().ok_or_else(|| misfit("a string", value))?, String::new());
        crate::builtin::limits::append(&mut vm.heap, &mut copy, text.as_str())?;
        Ok(copy)
    }
}

impl<T: Give> Give for Option<T> {
    #[inline]
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        self.as_ref().map_or(Ok(Raw::NIL), |value| value.give(vm))
    }
}

impl<T: Take> Take for Option<T> {
    const IS_OPTIONAL: bool = true;

    #[inline]
    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        if value.is(Tags::NIL | Tags::ATOM) { Ok(None) } else { T::take(vm, value).map(Some) }
    }
}

impl<T: Give> Give for [T] {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        let array = Array::with_room(&mut vm.heap, self.len())?;
        for item in self {
            let item = item.give(vm)?;
            array.push(&mut vm.heap, item)?;
        }
        Ok(array.into())
    }
}

impl<T: Give, const N: usize> Give for [T; N] {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        self[..].give(vm)
    }
}

impl<T: Give> Give for Vec<T> {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        self[..].give(vm)
    }
}

/// The length of an array, tuple or range, and its item at each index.
fn sequence(value: Raw) -> Option<(usize, impl Fn(usize) -> Raw)> {
    let len = match value.view() {
        View::Array(array) => array.len(),
        View::Tuple(tuple) => tuple.len(),
        View::Range(range) => range.saturated_len() as usize,
        _ => return None,
    };
    let item = move |index| match value.view() {
        View::Array(array) => array.get(index).unwrap_or(Raw::NIL),
        View::Tuple(tuple) => tuple.items()[index],
        View::Range(range) => Raw::int(range.item(index as i64)),
        _ => Raw::NIL,
    };
    Some((len, item))
}

impl<T: Take> Take for Vec<T> {
    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        let value =
            if value.is(Tags::TENSOR) { Collection(value).to_array(vm)?.into() } else { value };
        let (len, item) = sequence(value).ok_or_else(|| misfit("an array", value))?;
        let mut items = with_capacity(&mut vm.heap, len)?;
        for index in 0..len {
            vm.heap.check_stop()?;
            items.push(take_part(vm, item(index), || format!("item {index}"))?);
        }
        Ok(items)
    }
}

impl<T: Take> Take for Rest<T> {
    const IS_REST: bool = true;

    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        Vec::take(vm, value).map(Rest)
    }
}

fn give_map<K: Give, V: Give>(
    vm: &mut Vm,
    entries: impl IntoIterator<Item = (K, V)>,
) -> Result<Raw, Fault> {
    let map = Map::new(&mut vm.heap);
    for (key, value) in entries {
        let (key, value) = (key.give(vm)?, value.give(vm)?);
        let key = Key::new(key).ok_or_else(|| Fault::Mismatch(messages::bad_key(key)))?;
        map.insert(&mut vm.heap, key, value)?;
    }
    Ok(map.into())
}

/// From a map, or from a struct by the names of its fields.
fn take_map<K: Take, V: Take, M: FromIterator<(K, V)>>(
    vm: &mut Vm,
    value: Raw,
) -> Result<M, Refusal> {
    let entry = |vm: &mut Vm, key: Raw, value: Raw| {
        vm.heap.check_stop()?;
        let taken = take_part(vm, key, || "a key".into())?;
        Ok((taken, take_part(vm, value, || format!("entry {}", brief(key)))?))
    };
    match value.view() {
        View::Map(map) => {
            vm.heap.charge(map.len() * size_of::<(K, V)>())?;
            map.iter().map(|(key, value)| entry(vm, key, value)).collect()
        }
        View::Struct(object) => {
            let shape = object.shape();
            let field = |(index, name): (usize, &sinter_runtime::Name)| {
                let name = Str::new(&mut vm.heap, name)?;
                entry(vm, name.into(), object.get(index))
            };
            shape.fields().iter().enumerate().map(field).collect()
        }
        _ => Err(misfit("a map or a struct", value)),
    }
}

impl<K: Give, V: Give, S> Give for HashMap<K, V, S> {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        give_map(vm, self)
    }
}

impl<K: Take + Eq + Hash, V: Take, S: BuildHasher + Default> Take for HashMap<K, V, S> {
    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        take_map(vm, value)
    }
}

impl<K: Give, V: Give> Give for BTreeMap<K, V> {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        give_map(vm, self)
    }
}

impl<K: Take + Ord, V: Take> Take for BTreeMap<K, V> {
    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        take_map(vm, value)
    }
}

impl Give for Value {
    #[inline]
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        self.open(vm)
    }
}

impl Take for Value {
    fn take(vm: &mut Vm, value: Raw) -> Result<Value, Refusal> {
        Ok(Value::hold(vm, value))
    }
}

impl<A, R> Give for Function<A, R> {
    fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
        self.value.open(vm)
    }
}

impl<A: Pass, R: Take> Take for Function<A, R> {
    fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
        let function = value.as_closure().ok_or_else(|| misfit("a function", value))?.function();
        function.signature().bind(A::COUNT, &[]).map_err(|problem| {
            Refusal::Fault(Fault::Mismatch(messages::wrong_arguments(
                function.signature(),
                &problem,
            )))
        })?;
        Ok(Function { value: Value::hold(vm, value), signature: PhantomData })
    }
}

macro_rules! tuples {
    ($($count:literal: ($($type:ident $index:tt),*))*) => {$(
        impl<$($type: Give),*> Pass for ($($type,)*) {
            const COUNT: usize = $count;

            #[inline]
            fn pass<T>(&self, vm: &mut Vm, call: impl FnOnce(&mut Vm, &[Raw]) -> T) -> Result<T, Fault> {
                let arguments = [$(self.$index.give(vm)?),*];
                Ok(call(vm, &arguments))
            }
        }

        tuples!(as values $count: $($type $index),*);
    )*};
    // A script's tuple has at least two items.
    (as values $count:literal: $($type:ident $index:tt)?) => {};
    (as values $count:literal: $($type:ident $index:tt),*) => {
        impl<$($type: Give),*> Give for ($($type,)*) {
            fn give(&self, vm: &mut Vm) -> Result<Raw, Fault> {
                Ok(self.pass(vm, |vm, items| Tuple::new(&mut vm.heap, items))??.into())
            }
        }

        impl<$($type: Take),*> Take for ($($type,)*) {
            fn take(vm: &mut Vm, value: Raw) -> Result<Self, Refusal> {
                let items = sequence(value).filter(|&(len, _)| len == $count);
                let (_, item) = items.ok_or_else(|| misfit(concat!("a tuple of ", $count, " items"), value))?;
                Ok(($(take_part::<$type>(vm, item($index), || concat!("item ", $index).into())?,)*))
            }
        }
    };
}

tuples! {
    0: ()
    1: (A 0)
    2: (A 0, B 1)
    3: (A 0, B 1, C 2)
    4: (A 0, B 1, C 2, D 3)
    5: (A 0, B 1, C 2, D 3, E 4)
    6: (A 0, B 1, C 2, D 3, E 4, F 5)
    7: (A 0, B 1, C 2, D 3, E 4, F 5, G 6)
    8: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7)
    9: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8)
    10: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9)
    11: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10)
    12: (A 0, B 1, C 2, D 3, E 4, F 5, G 6, H 7, I 8, J 9, K 10, L 11)
}
