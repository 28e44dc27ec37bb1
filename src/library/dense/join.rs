//! Putting several arrays or tensors together into one, which is also how nested arrays become a tensor.

use sinter_runtime::{Error, Item, ItemKind, Result, Tags, Tensor, Value, Vm};

use super::{Dense, MANY, Numbers, Shape, Unboxed, with_item_type};
use crate::builtin::arguments::{FromValue, IntoValue};
use crate::builtin::collection::Collection;
use crate::builtin::limits::{until_stopped, with_capacity};
use crate::builtin::messages::{count, kind};

/// A new array or tensor of `shape`, in the kind that all `parts` promote to and that is at least `least`. Each
/// part is cut into `turns` equal pieces, and they take turns to give one. The parts' items must add up.
pub(crate) fn join(
    vm: &mut Vm,
    user: &str,
    parts: &mut [Value],
    (shape, turns): (Shape, usize),
    least: ItemKind,
) -> Result<Value> {
    let mut widest = None;
    for &part in &*parts {
        vm.poll()?;
        let part = Dense::of(vm, part)?;
        let says_nothing = part.value.is(Tags::ARRAY) && part.shape.count() == 0;
        widest = widest.max(Some(part.numeric_kind(&vm.heap, user)?).filter(|_| !says_nothing));
    }
    let usual = if least == ItemKind::Bool { ItemKind::Float } else { least };
    with_item_type!(widest.unwrap_or(usual).max(least), T => join_as::<T>(vm, parts, shape, turns))
}

fn join_as<T: Item>(vm: &mut Vm, parts: &mut [Value], shape: Shape, turns: usize) -> Result<Value> {
    vm.heap.check_room(shape.count().saturating_mul(size_of::<T>()))?;
    for part in &mut *parts {
        vm.poll()?;
        *part = Dense::of(vm, *part)?.to::<T>(&mut vm.heap)?.value;
    }
    let joined = Unboxed::<T>::new(&mut vm.heap, shape, |heap, out| {
        let pieces =
            (0..turns.min(shape.count())).flat_map(|turn| parts.iter().map(move |&it| (turn, it)));
        for (turn, part) in until_stopped(heap, pieces) {
            let items = heap.unboxed::<T>(part).expect("it has been converted");
            let len = items.len() / turns;
            out.extend_from_slice(&items[turn * len..][..len]);
        }
    });
    joined?.into_value(vm)
}

const SEQUENCES: Tags = Tags::ARRAY.or(Tags::TUPLE).or(Tags::RANGE);

/// The first item of a sequence, if that has items of its own.
fn first_inner(vm: &mut Vm, value: Value) -> Result<Option<Value>> {
    let items = value.is(SEQUENCES).then(|| Collection(value).sequence(vm)).transpose()?;
    Ok(items.and_then(|items| items.get(0)).filter(|&first| Numbers::from_value(first).is_some()))
}

impl Dense {
    /// As [`Dense::of`], but a tuple or a range counts as an array, and one of equally shaped arrays or tensors
    /// as a tensor.
    pub(crate) fn nested(vm: &mut Vm, user: &str, value: Value) -> Result<Dense> {
        let value = match first_inner(vm, value)? {
            Some(_) => Dense::unnest(vm, user, value, ItemKind::Bool)?,
            None if value.is(SEQUENCES - MANY) => Collection(value).to_array(vm)?.into(),
            None => value,
        };
        Dense::of(vm, value)
    }

    /// A new array or tensor with the items of nested sequences, in a kind that is at least `least`.
    pub(crate) fn unnest(vm: &mut Vm, user: &str, value: Value, least: ItemKind) -> Result<Value> {
        let (mut lengths, mut leaf) = (Vec::new(), value);
        while let Some(first) =
            first_inner(vm, leaf)?.filter(|_| lengths.len() <= Tensor::MOST_AXES)
        {
            lengths.push(Collection(leaf).len());
            leaf = first;
        }
        let depth = lengths.len();
        let leaf_shape = own_shape(leaf);
        let shape = Shape::new(lengths.into_iter().chain(leaf_shape.iter().copied()))?;
        let mut leaves = with_capacity(&mut vm.heap, shape.outer(depth))?;
        Unnesting { user, shape, depth, path: Vec::new(), leaves: &mut leaves }
            .collect(vm, value)?;
        join(vm, user, &mut leaves, (shape, 1), least)
    }
}

fn own_shape(value: Value) -> Shape {
    if value.is(SEQUENCES) { Shape::array(Collection(value).len()) } else { Shape::of(value) }
}

struct Unnesting<'u> {
    user: &'u str,
    shape: Shape,
    /// How many levels there are above the arrays or tensors that hold the numbers.
    depth: usize,
    /// The indices that lead to the present value.
    path: Vec<usize>,
    leaves: &'u mut Vec<Value>,
}

impl Unnesting<'_> {
    fn collect(&mut self, vm: &mut Vm, value: Value) -> Result<()> {
        vm.poll()?;
        let (level, own) = (self.path.len(), own_shape(value));
        let wanted =
            &self.shape[level..if level == self.depth { self.shape.axes() } else { level + 1 }];
        if own.axes() == 0 || own[..] != *wanted && (level == self.depth || own[0] != wanted[0]) {
            return Err(self.misfit(value, wanted));
        }
        if level == self.depth {
            let leaf = if value.is(MANY) { value } else { Collection(value).to_array(vm)?.into() };
            self.require_numbers(vm, leaf)?;
            self.leaves.push(leaf);
            return Ok(());
        }
        for (index, item) in Collection(value).sequence(vm)?.iter().enumerate() {
            self.path.push(index);
            self.collect(vm, item)?;
            self.path.pop();
        }
        Ok(())
    }

    /// "row 2", or "row [1, 2]" further in.
    fn place(path: &[usize]) -> String {
        if let [only] = path { format!("row {only}") } else { format!("row {path:?}") }
    }

    fn require_numbers(&self, vm: &mut Vm, leaf: Value) -> Result<()> {
        let (Some(array), None) = (leaf.as_array(), Dense::of(vm, leaf)?.kind) else {
            return Ok(());
        };
        let misfit =
            array.iter().enumerate().find(|(_, item)| !item.is(Tags::NUMBER | Tags::COMPLEX));
        let (index, item) = misfit.expect("an array with no kind has such an item");
        let within = if self.path.is_empty() {
            String::new()
        } else {
            format!(" of {}", Self::place(&self.path))
        };
        Err(Error::new(format!(
            "`{}` needs numbers, but item {index}{within} is {}",
            self.user,
            kind(item)
        )))
    }

    fn misfit(&self, value: Value, wanted: &[usize]) -> Error {
        let (user, here) = (self.user, Self::place(&self.path));
        let first = Self::place(&vec![0; self.path.len()]);
        Error::new(match (wanted, &own_shape(value)) {
            (_, own) if own.axes() == 0 => {
                format!("`{user}` needs an array of rows, but {here} is {}", kind(value))
            }
            (&[len], own) if own.axes() == 1 || self.path.len() < self.depth => {
                let items = count(len, "item");
                format!(
                    "`{user}` needs rows of one length, but {first} has {items} and {here} has {}",
                    own[0]
                )
            }
            (_, own) => {
                let wanted = Shape::new(wanted.iter().copied()).unwrap_or_default();
                format!(
                    "`{user}` needs rows of one shape, but {first} is {wanted} and {here} is {own}"
                )
            }
        })
    }
}
