//! Applying a function to operands item by item, with broadcasting.
//!
//! Each item of a result is exactly what the function gives for the single numbers, so ints stay ints and
//! overflow is an error. [`Operands::each`] is that definition. The other methods are quicker ways to the same
//! items for operands of one kind, and what they cannot do is left to it.

use sinter_runtime::{Fresh, Heap, Item, ItemKind, Result, Scalar, Tags, Value, Vm};

use super::exact::is_exact;
use super::kernels;
use crate::builtin::arguments::{FromValue, IntoValue};
use crate::builtin::collection::build;
use crate::builtin::limits::all;
use crate::library::dense::{Dense, Evenness, Layout, MANY, Shape, Unboxed, in_step};

/// An argument that is a number of any kind, an array or a tensor.
#[derive(Clone, Copy)]
pub(crate) struct Operand(pub(crate) Value);

impl FromValue for Operand {
    const WANTED: &str = "a number";

    fn from_value(value: Value) -> Option<Self> {
        (value.is(Tags::NUMBER | Tags::COMPLEX | MANY) || is_exact(value)).then_some(Self(value))
    }
}

/// Appends the results for a block of items, and says whether to go on.
type Kernel<'k, T, U, const N: usize> = &'k mut dyn FnMut(&mut Fresh<U>, [&[T]; N]) -> bool;

pub(crate) struct Operands<'u, const N: usize> {
    /// The function or operator to blame.
    pub(crate) user: &'u str,
    pub(crate) all: [Dense; N],
    /// That of the result.
    pub(crate) shape: Shape,
    /// Where each operand's items are, unless it is broadcast as a whole.
    parts: Option<Box<[Layout; N]>>,
}

impl<'u, const N: usize> Operands<'u, N> {
    pub(crate) fn new(vm: &mut Vm, user: &'u str, values: [Value; N]) -> Result<Self> {
        let mut all = [Dense::of(vm, values[0])?; N];
        for (dense, &value) in all.iter_mut().zip(&values).skip(1) {
            *dense = Dense::of(vm, value)?;
        }
        Operands::of(user, all)
    }

    pub(crate) fn of(user: &'u str, all: [Dense; N]) -> Result<Self> {
        let mut shape = all[0].shape;
        for (index, Dense { shape: next, .. }) in all.iter().enumerate().skip(1) {
            let mut earlier = all[..index].iter().map(|it| &it.shape);
            if let Some(clashing) = earlier.find(|it| common_shape(it, next).is_none()) {
                return Err(clashing.mismatch(next, user).with_help(advice(user, clashing, next)));
            }
            shape = shape.broadcast(next).expect("it goes with each of the others");
        }
        Ok(Operands { user, all, shape, parts: None })
    }

    /// The items at `parts`, which are read in place and have `shape`.
    pub(crate) fn of_parts(
        user: &'u str,
        all: [Dense; N],
        parts: [Layout; N],
        shape: Shape,
    ) -> Self {
        Operands { user, all, shape, parts: Some(parts.into()) }
    }

    /// Whether each operand is taken as a whole.
    pub(super) fn are_whole(&self) -> bool {
        self.parts.is_none()
    }

    /// The kind that all the items promote to, if they are numbers or bools.
    pub(crate) fn kind(&self) -> Option<ItemKind> {
        self.all.iter().try_fold(ItemKind::Bool, |widest, it| Some(widest.max(it.kind?)))
    }

    pub(crate) fn numeric_kind(&self, heap: &Heap) -> Result<ItemKind> {
        self.all.iter().try_fold(ItemKind::Bool, |widest, it| {
            Ok(widest.max(it.numeric_kind(heap, self.user)?))
        })
    }

    pub(crate) fn real_kind(&self, heap: &Heap) -> Result<ItemKind> {
        self.all
            .iter()
            .try_fold(ItemKind::Bool, |widest, it| Ok(widest.max(it.real_kind(heap, self.user)?)))
    }

    /// The kind in which arithmetic on them is done. A mask's items count as 0 and 1. `None` if the kind may
    /// differ from item to item, or if there are exact numbers. Any other item is an error.
    pub(crate) fn arithmetic_kind(&self, heap: &Heap) -> Result<Option<ItemKind>> {
        for dense in self.all.iter().filter(|it| it.kind.is_none() && !is_exact(it.value)) {
            let is_number = |item: Value| item.is(Tags::NUMBER | Tags::COMPLEX) || is_exact(item);
            if !dense
                .value
                .as_array()
                .map_or(Ok(false), |array| all(heap, array.iter(), is_number))?
            {
                return Err(dense.not_numeric(heap, self.user, is_exact)?);
            }
        }
        let is_float =
            |it: &Dense| it.kind == Some(ItemKind::Float) && it.evenness == Evenness::Even;
        let is_settled = self.shape.axes() > 1 || self.all.iter().any(is_float);
        let kind = self.kind().filter(|&kind| kind != ItemKind::Float || is_settled);
        Ok(kind.map(|kind| kind.max(ItemKind::Int)))
    }

    pub(crate) fn are_exact_in_floats(&self, heap: &Heap) -> bool {
        self.all.iter().all(|it| it.is_exact_in_floats(heap))
    }

    pub(crate) fn layout_of(&self, operand: usize) -> Layout {
        let whole = || Layout::broadcast(&self.all[operand].shape, &self.shape);
        self.parts.as_ref().map_or_else(whole, |parts| parts[operand].clone())
    }

    /// Applies `f` to the items as they are. The results of a tensor are promoted to one kind.
    pub(crate) fn each(
        &self,
        vm: &mut Vm,
        f: &dyn Fn(&mut Vm, [Value; N]) -> Result<Value>,
    ) -> Result<Value> {
        if self.shape.axes() == 0 {
            return f(vm, self.all.map(|it| it.value));
        }
        let count = sinter_runtime::Tensor::count(&self.shape)?;
        let mut walks: [_; N] = std::array::from_fn(|i| self.layout_of(i).walk());
        let results = build(vm, count, 0..count, |vm, _| {
            let items =
                std::array::from_fn(|i| self.all[i].item(&mut vm.heap, walks[i].next_position()));
            f(vm, items)
        })?;
        match self.shape.axes() {
            1 => Ok(results.into()),
            _ => Dense::of(vm, results.into())?.into_tensor(vm, self.shape),
        }
    }

    /// As [`each`](Self::each), with the items of a mask as the ints 0 and 1.
    pub(crate) fn each_number(
        &self,
        vm: &mut Vm,
        f: &dyn Fn(&mut Vm, [Value; N]) -> Result<Value>,
    ) -> Result<Value> {
        self.each(vm, &|vm, items| {
            f(vm, items.map(|it| it.as_bool().map_or(it, |it| Value::int(it.into()))))
        })
    }

    /// Applies `f`, compiled for vector instructions, to the items as `T`. All operands must have a kind.
    pub(crate) fn map<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        f: impl Fn([T; N]) -> U + Copy,
    ) -> Result<Value> {
        Ok(self
            .try_map(
                vm,
                #[inline(always)]
                move |items| (f(items), true),
            )?
            .expect("no item fails"))
    }

    /// As [`map`](Self::map), where `f` also says whether its result is right. `None` unless all are.
    pub(crate) fn try_map<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        f: impl Fn([T; N]) -> (U, bool) + Copy,
    ) -> Result<Option<Value>> {
        if let Some(single) = self.single() {
            let (result, is_right) = f(single);
            return Ok(is_right.then(|| result.scalar().to_value(&mut vm.heap)));
        }
        self.run(vm, &mut |out, items| kernels::apply(out, items, f))
    }

    /// As [`try_map`](Self::try_map), for a function that vector instructions would not speed up.
    pub(crate) fn try_call<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        f: &dyn Fn([T; N]) -> Option<U>,
    ) -> Result<Option<Value>> {
        if let Some(single) = self.single() {
            return Ok(f(single).map(|result| result.scalar().to_value(&mut vm.heap)));
        }
        self.run(vm, &mut |out, items| {
            let results = (0..items[0].len()).map_while(|index| f(items.map(|it| it[index])));
            out.extend_briefly(results) == items[0].len()
        })
    }

    pub(crate) fn call<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        f: impl Fn([T; N]) -> U,
    ) -> Result<Value> {
        Ok(self.try_call(vm, &|items| Some(f(items)))?.expect("no item fails"))
    }

    fn single<T: Item>(&self) -> Option<[T; N]> {
        let item = |dense: &Dense| T::cast(Scalar::of(dense.value).expect("it has a kind"));
        (self.shape.axes() == 0).then(|| self.all.each_ref().map(item))
    }

    /// `None` if the kernel gives up.
    pub(super) fn run<T: Item, U: Item>(
        &self,
        vm: &mut Vm,
        kernel: Kernel<T, U, N>,
    ) -> Result<Option<Value>> {
        let mut is_whole = true;
        let result = Unboxed::new(&mut vm.heap, self.shape, |heap, out| {
            let streams = std::array::from_fn(|i| self.all[i].stream::<T>(heap, self.layout_of(i)));
            is_whole = in_step(heap, streams, self.shape.count(), |items| kernel(out, items));
        })?;
        is_whole.then(|| result.into_value(vm)).transpose()
    }
}

/// As in NumPy, except that two plain arrays must be equally long.
#[inline]
pub(super) fn common_shape(a: &Shape, b: &Shape) -> Option<Shape> {
    if a.axes() == 1 && b.axes() == 1 { (a == b).then_some(*a) } else { a.broadcast(b) }
}

fn advice(user: &str, a: &Shape, b: &Shape) -> &'static str {
    let is_one_per_row = |m: &Shape, xs: &Shape| m.axes() > 1 && xs.axes() == 1 && m[0] == xs[0];
    match (user, a.axes().max(b.axes())) {
        ("+", 1) => "`+` adds item by item; to append, use `extend`",
        (_, 1) if a[0] == 1 || b[0] == 1 => {
            "only a tensor's axis of length 1 stretches; for the one item of an array, write `xs[0]`, or leave out `keepdims`"
        }
        (_, 1) => "it works item by item, so the shapes must be the same",
        _ if is_one_per_row(a, b) || is_one_per_row(b, a) => {
            "an array goes along the last axis; for one item a row, write `xs[.., nil]`, or reduce with `keepdims: true`"
        }
        ("*", _) => "`*` works item by item; the matrix product is `@`",
        _ => {
            "it works item by item: counting from the last axis, each two lengths must be equal, or one must be 1"
        }
    }
}
