//! A value as items of one kind and a shape.

use std::marker::PhantomData;

use sinter_runtime::{
    Array, Error, Fresh, Gc, Heap, Item, ItemKind, Items, Result, Scalar, Tags, Tensor, Value,
    View, Vm,
};

use super::{Layout, Shape, Stream, with_item_type};
use crate::builtin::arguments::IntoValue;
use crate::builtin::collection::build;
use crate::builtin::limits::{position, until_stopped};
use crate::builtin::messages::kind;

/// What has items that operations apply to.
pub(crate) const MANY: Tags = Tags::ARRAY.or(Tags::TENSOR);

/// Whether a plain array that counts as floats has ints among them. Arithmetic must keep those ints.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Evenness {
    Even,
    /// A few of them add up exactly as floats.
    SmallInts,
    LargeInts,
}

#[derive(Clone, Copy)]
pub(crate) struct Dense {
    /// An array, a tensor, or anything else as a single item.
    pub(crate) value: Value,
    /// It, or a copy, with the items unboxed as `kind`.
    stored: Value,
    pub(crate) shape: Shape,
    /// The kind that all the items promote to, if they are all numbers or all bools. An empty array counts as
    /// bools, which give way to any other kind.
    pub(crate) kind: Option<ItemKind>,
    pub(crate) evenness: Evenness,
}

impl Dense {
    #[inline]
    pub(crate) fn of(vm: &mut Vm, value: Value) -> Result<Dense> {
        let kind = stored_kind(&vm.heap, value);
        let dense =
            Dense { value, stored: value, shape: Shape::of(value), kind, evenness: Evenness::Even };
        match value.as_array() {
            Some(array) if array.is_empty() => Ok(Dense { kind: Some(ItemKind::Bool), ..dense }),
            Some(array) if kind.is_none() => dense.by_items(vm, array),
            _ => Ok(dense),
        }
    }

    /// For an array whose storage does not tell the kind.
    #[inline(never)]
    fn by_items(self, vm: &mut Vm, array: Gc<Array>) -> Result<Dense> {
        let (tags, has_large_ints) = survey(&vm.heap, &array)?;
        let kind = match tags {
            Tags::BOOL => ItemKind::Bool,
            Tags::INT => ItemKind::Int,
            _ if tags.is_within(Tags::NUMBER) => ItemKind::Float,
            _ if tags.is_within(Tags::NUMBER | Tags::COMPLEX) => ItemKind::Complex,
            _ => return Ok(self),
        };
        let evenness = match (tags == Tags::NUMBER, has_large_ints) {
            (false, _) => Evenness::Even,
            (true, false) => Evenness::SmallInts,
            (true, true) => Evenness::LargeInts,
        };
        let stored = match vm.heap.unboxed::<f64>(self.value) {
            Some(_) if kind == ItemKind::Float => self.value,
            Some(_) => {
                self.copy_as::<i64>(&mut vm.heap, Layout::run(0, array.len()), self.shape)?.value
            }
            None => with_item_type!(kind, T => {
                let items = array.iter().filter_map(Scalar::of).map(T::cast);
                Array::from_fn(&mut vm.heap, array.len(), |_, out| out.extend(items))?.into()
            }),
        };
        Ok(Dense { stored, kind: Some(kind), evenness, ..self })
    }

    /// The same items, seen in another shape that has as many.
    pub(crate) fn reshaped(self, shape: Shape) -> Dense {
        debug_assert_eq!(shape.count(), self.shape.count());
        Dense { shape, ..self }
    }

    /// The item at a position in row order, with its own type.
    pub(crate) fn item(&self, heap: &mut Heap, position: usize) -> Value {
        match self.value.view() {
            View::Array(array) => array.get(position).expect("the position is in range"),
            View::Tensor(tensor) => tensor.item(position).to_value(heap),
            _ => self.value,
        }
    }

    /// It must have a kind.
    #[inline]
    pub(crate) fn stream<'h, T: Item>(&self, heap: &'h Heap, layout: Layout) -> Stream<'h, T> {
        Stream::new(heap, self.stored, layout)
    }

    /// The kind, if the items are numbers or bools. `user` is the function or operator to blame.
    pub(crate) fn numeric_kind(&self, heap: &Heap, user: &str) -> Result<ItemKind> {
        self.kind.map_or_else(|| Err(self.not_numeric(heap, user, |_| false)?), Ok)
    }

    /// As [`numeric_kind`](Self::numeric_kind), and refuses complex numbers.
    pub(crate) fn real_kind(&self, heap: &Heap, user: &str) -> Result<ItemKind> {
        match self.numeric_kind(heap, user)? {
            ItemKind::Complex => {
                Err(Error::new(format!("`{user}` needs real numbers, not complex ones"))
                    .with_help("take their `abs`, `real` or `imag`"))
            }
            kind => Ok(kind),
        }
    }

    /// The error for the first item that is no number, and that `is_allowed` does not pass.
    pub(crate) fn not_numeric(
        &self,
        heap: &Heap,
        user: &str,
        is_allowed: fn(Value) -> bool,
    ) -> Result<Error> {
        let Some(array) = self.value.as_array() else {
            return Ok(Error::new(format!("`{user}` needs numbers, not {}", kind(self.value))));
        };
        let is_misfit = |item: Value| !item.is(Tags::NUMBER | Tags::COMPLEX) && !is_allowed(item);
        let index = position(heap, array.iter(), is_misfit)?.unwrap_or(0);
        let item = array.get(index).unwrap_or(Value::NIL);
        let error =
            Error::new(format!("`{user}` needs numbers, but item {index} is {}", kind(item)));
        Ok(match item.view() {
            View::Array(_) => error.with_help("make a matrix of rows with `matrix(rows)`"),
            View::Tensor(_) => error.with_help("make one tensor of them with `stack(parts)`"),
            _ => error,
        })
    }

    /// Whether it holds bools, or is a tensor of floats that are all 0 or 1, as `is_nan` gives for a matrix.
    pub(crate) fn is_mask(&self, heap: &Heap) -> bool {
        let are_flags =
            |floats: &[f64]| floats.iter().fold(true, |all, &x| all & ((x == 0.0) | (x == 1.0)));
        let floats = heap.unboxed::<f64>(self.value).filter(|_| self.value.is(Tags::TENSOR));
        self.kind == Some(ItemKind::Bool)
            || floats.is_some_and(|it| heap.until_stopped(it).all(are_flags))
    }

    /// Whether floats can stand for all its items with no rounding.
    pub(crate) fn is_exact_in_floats(&self, heap: &Heap) -> bool {
        let are_exact =
            |ints: &[i64]| ints.iter().fold(0, |all, int| all | int.unsigned_abs()) < 1 << 53;
        match (self.value.as_int(), heap.unboxed::<i64>(self.stored)) {
            (Some(int), _) => are_exact(&[int]),
            (_, Some(ints)) => heap.until_stopped(ints).all(are_exact),
            _ => self.evenness != Evenness::LargeInts,
        }
    }

    /// The items as `T`, which are copied only if they are stored otherwise. It must have a kind.
    pub(crate) fn to<T: Item>(&self, heap: &mut Heap) -> Result<Unboxed<T>> {
        match heap.unboxed::<T>(self.stored) {
            Some(_) => Ok(Unboxed { value: self.stored, shape: self.shape, item: PhantomData }),
            None => self.copy_as(heap, Layout::run(0, self.shape.count()), self.shape),
        }
    }

    /// A new array or tensor of `shape`, with the items at `layout` as `T`. It must have a kind.
    pub(crate) fn copy_as<T: Item>(
        &self,
        heap: &mut Heap,
        layout: Layout,
        shape: Shape,
    ) -> Result<Unboxed<T>> {
        copy_as(heap, self.stored, layout, shape)
    }

    /// A new array or tensor of `shape` with all the items, which must be as many.
    pub(crate) fn copy_to(&self, vm: &mut Vm, shape: Shape) -> Result<Value> {
        gather(vm, self.value, Layout::run(0, shape.count()), shape)
    }
}

/// The tags of the items of a mixed array or one of values, and whether any int is too large for a mixed one.
/// It stops at the first item that is neither a number nor a bool.
fn survey(heap: &Heap, array: &Array) -> Result<(Tags, bool)> {
    let (mut tags, mut magnitudes) = (Tags::NONE, 0);
    if let Items::Mixed { is_int, .. } = array.items(heap) {
        for marks in is_int.chunks(256) {
            let ints = marks.iter().map(|&mark| u16::from(mark)).sum::<u16>();
            tags = tags | if ints > 0 { Tags::INT } else { Tags::NONE };
            tags = tags | if usize::from(ints) < marks.len() { Tags::FLOAT } else { Tags::NONE };
            if tags == Tags::NUMBER {
                break;
            }
        }
        return Ok((tags, false));
    }
    for item in until_stopped(heap, array.iter()) {
        tags = tags | item.tag().into();
        magnitudes |= item.as_int().map_or(0, i64::unsigned_abs);
        if Scalar::of(item).is_none() {
            break;
        }
    }
    heap.check_stop().map(|()| (tags, magnitudes >> Array::MIXED_INT_BITS != 0))
}

/// The kind that the value has, or that it stores all its items as.
#[inline]
fn stored_kind(heap: &Heap, value: Value) -> Option<ItemKind> {
    match value.view() {
        View::Tensor(tensor) => Some(tensor.kind()),
        View::Array(array) => match array.items(heap) {
            Items::Bools(_) => Some(ItemKind::Bool),
            Items::Ints(_) => Some(ItemKind::Int),
            Items::Floats(_) => Some(ItemKind::Float),
            Items::Complexes(_) => Some(ItemKind::Complex),
            Items::Mixed { .. } | Items::Values(_) => None,
        },
        _ => Scalar::of(value).map(Scalar::kind),
    }
}

fn copy_as<T: Item>(
    heap: &mut Heap,
    holder: Value,
    layout: Layout,
    shape: Shape,
) -> Result<Unboxed<T>> {
    Unboxed::new(heap, shape, |heap, out| {
        Stream::new(heap, holder, layout).write_to(heap, out, shape.count());
    })
}

/// A copy of the items of `holder` at `layout`, in `shape`. Those of a plain array may be anything, and keep
/// their types unless they go into a tensor. The time does not depend on the other items.
pub(crate) fn gather(vm: &mut Vm, holder: Value, layout: Layout, shape: Shape) -> Result<Value> {
    let is_empty_array = holder.as_array().is_some_and(|array| array.is_empty());
    if let Some(kind) =
        if is_empty_array { Some(ItemKind::Float) } else { stored_kind(&vm.heap, holder) }
    {
        let kind =
            if shape.count() == 0 && holder.is(Tags::ARRAY) { ItemKind::Float } else { kind };
        return with_item_type!(kind, T => copy_as::<T>(&mut vm.heap, holder, layout, shape)?.into_value(vm));
    }
    let (count, mut walk) = (Tensor::count(&shape)?, layout.walk());
    let item = |position| holder.as_array().map_or(Some(holder), |array| array.get(position));
    let items =
        build(vm, count, 0..count, |_, _| Ok(item(walk.next_position()).expect("it is in range")))?;
    match shape.axes() {
        0 => Ok(items.get(0).expect("there is one item")),
        1 => Ok(items.into()),
        _ => Dense::of(vm, items.into())?.into_tensor(vm, shape),
    }
}

impl Dense {
    /// A tensor of `shape` with the items of a plain array, promoted to one kind.
    pub(crate) fn into_tensor(self, vm: &mut Vm, shape: Shape) -> Result<Value> {
        let Some(kind) = self.kind else {
            let is_odd = |item: &Value| Scalar::of(*item).is_none();
            let odd = self.value.as_array().and_then(|array| array.iter().find(is_odd));
            let what = odd.map_or("both numbers and bools".to_owned(), kind);
            return Err(Error::new(format!("{shape} cannot hold {what}")).with_help(
                "its items are all numbers or all bools; an array of arrays holds anything",
            ));
        };
        let kind = if shape.count() == 0 { ItemKind::Float } else { kind };
        let layout = Layout::run(0, shape.count());
        with_item_type!(kind, T => self.copy_as::<T>(&mut vm.heap, layout, shape)?.into_value(vm))
    }
}

/// Items that are stored as `T`, and their shape.
#[derive(Clone, Copy)]
pub(crate) struct Unboxed<T> {
    /// An array or a tensor. Its own shape may be another with as many items.
    pub(crate) value: Value,
    pub(crate) shape: Shape,
    item: PhantomData<T>,
}

impl<T: Item> Unboxed<T> {
    /// `fill` gets the heap, to read other objects' items with. What it leaves out is zero.
    pub(crate) fn new(
        heap: &mut Heap,
        shape: Shape,
        fill: impl FnOnce(&Heap, &mut Fresh<T>),
    ) -> Result<Unboxed<T>> {
        let mut fill = Some(fill);
        Unboxed::filled_by(heap, shape, &mut |heap, out| {
            fill.take().map_or((), |fill| fill(heap, out))
        })
    }

    /// This is compiled once for each type, and not for each closure.
    fn filled_by(
        heap: &mut Heap,
        shape: Shape,
        fill: &mut dyn FnMut(&Heap, &mut Fresh<T>),
    ) -> Result<Unboxed<T>> {
        let value = match shape.axes() {
            0 | 1 => Array::from_fn(heap, shape.count(), fill)?.into(),
            _ => Tensor::from_fn(heap, &shape, fill)?.into(),
        };
        Ok(Unboxed { value, shape, item: PhantomData })
    }

    /// As [`new`](Self::new), for work that may fail.
    pub(crate) fn try_new(
        heap: &mut Heap,
        shape: Shape,
        fill: impl FnOnce(&Heap, &mut Fresh<T>) -> Result<()>,
    ) -> Result<Unboxed<T>> {
        let mut outcome = Ok(());
        let made = Unboxed::new(heap, shape, |heap, out| outcome = fill(heap, out))?;
        outcome.map(|()| made)
    }

    pub(crate) fn items<'h>(&self, heap: &'h Heap) -> &'h [T] {
        heap.unboxed(self.value).expect("it is stored as that type")
    }
}

/// Only for what has just been made. With no axes, it is its one item.
impl<T: Item> IntoValue for Unboxed<T> {
    const TAGS: Tags = Tags::VISIBLE;

    fn into_value(self, vm: &mut Vm) -> Result<Value> {
        Ok(match self.shape.axes() {
            0 => self.items(&vm.heap)[0].scalar().to_value(&mut vm.heap),
            _ => self.value,
        })
    }
}
