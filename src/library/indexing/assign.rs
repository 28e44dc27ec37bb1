//! Assigning to a selection. All checks come first, so a refused assignment changes nothing.

use sinter_runtime::{
    Array, Error, Gc, Item, ItemKind, ItemsMut, Result, Scalar, Tags, Tensor, Value, Vm, ops,
};

use super::Selection;
use crate::builtin::limits::{extend, with_capacity};
use crate::builtin::messages::kind;
use crate::builtin::print::brief;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::dense::{
    BLOCK, Dense, Evenness, Layout, MANY, Run, Shape, Stream, Walk, gather, with_item_type,
};

/// Stores `value`, broadcast, in what `indices` select in an array or a tensor.
pub(crate) fn assign(vm: &mut Vm, container: Value, indices: &[Value], value: Value) -> Result<()> {
    assign_within(vm, container, &[], indices, value)
}

/// `container[outer][indices] = value`, where `outer` are ints.
pub(crate) fn assign_within(
    vm: &mut Vm,
    container: Value,
    outer: &[Value],
    indices: &[Value],
    value: Value,
) -> Result<()> {
    let selection = Selection::new(vm, container, outer, indices)?;
    // The items must not change while they are read.
    let shape = Shape::of(value);
    let value = if value == container {
        gather(vm, value, Layout::run(0, shape.count()), shape)?
    } else {
        value
    };
    match container.as_array() {
        Some(array) if selection.shape.axes() == 0 => {
            array.set(&mut vm.heap, selection.layout.walk().next_position(), value)
        }
        Some(array) => into_array(vm, array, selection, value),
        None => into_tensor(vm, container.as_tensor().expect("it is no array"), selection, value),
    }
}

/// How the items of `given` go with those of `target`. Leading axes of length 1 do not count.
fn spread(given: &Shape, target: &Shape, container: Value) -> Result<Layout> {
    let extra = given.axes().saturating_sub(target.axes());
    let own =
        given.splice(0..given.iter().take(extra).take_while(|&&len| len == 1).count(), &[])?;
    let are_plain = container.is(Tags::ARRAY) && given.axes() == 1 && target.axes() == 1;
    if own.broadcast(target) == Some(*target) && (!are_plain || given == target) {
        return Ok(Layout::broadcast(&own, target));
    }
    let help = match are_plain {
        true => "there must be an item for each place, or a single value for all",
        false => {
            "counting from the last axis, each length of the value must be that of the place, or 1"
        }
    };
    Err(Error::new(format!("cannot assign {given} to {target}")).with_help(help))
}

/// A plain array takes any items as they are.
fn into_array(vm: &mut Vm, array: Gc<Array>, selection: Selection, value: Value) -> Result<()> {
    let (source, count) = (Dense::of(vm, value)?, selection.shape.count());
    let spread = spread(&source.shape, &selection.shape, array.into())?;
    // One real number among complex ones must stay real.
    let is_uniform = source.evenness == Evenness::Even
        && value
            .as_array()
            .is_none_or(|it| source.kind != Some(ItemKind::Complex) || it.all_are(Tags::COMPLEX));
    if let Some(kind) = source.kind.filter(|_| is_uniform && count > 0)
        && with_item_type!(kind, T => vm.heap.unboxed_mut::<T>(array.into()).is_some())
    {
        return with_item_type!(kind, T => scatter::<T>(vm, array.into(), (selection.layout.walk(), count), &source, spread));
    }
    // As in `xs[xs < 0] = 0` and `u[1..] = floats` after `u[0] = 1`.
    let is_int = value.as_int().is_some_and(|int| int.unsigned_abs() >> Array::MIXED_INT_BITS == 0);
    if (is_int || (is_uniform && source.kind == Some(ItemKind::Float)))
        && (2..=array.len()).contains(&count)
        && array.mix(&mut vm.heap)?
    {
        let (floats, mut given) =
            (source.to::<f64>(&mut vm.heap)?, with_capacity(&mut vm.heap, source.shape.count())?);
        extend(&vm.heap, &mut given, floats.items(&vm.heap).iter().copied())?;
        let ItemsMut::Mixed { floats, is_int: marks } = array.items_mut(&mut vm.heap) else {
            unreachable!("it is mixed")
        };
        // No stop may come between an item and its mark.
        write(
            floats,
            (selection.layout.clone().walk(), count),
            Stream::of_slice(&given, spread),
            || Ok(()),
        )?;
        return write(
            marks,
            (selection.layout.walk(), count),
            Stream::repeating(is_int),
            || Ok(()),
        );
    }
    let (mut places, mut sources) = (selection.layout.walk(), spread.walk());
    for _ in 0..count {
        vm.heap.check_stop()?;
        let item = source.item(&mut vm.heap, sources.next_position());
        array.set(&mut vm.heap, places.next_position(), item)?;
    }
    Ok(())
}

fn into_tensor(vm: &mut Vm, tensor: Gc<Tensor>, selection: Selection, value: Value) -> Result<()> {
    let source = if selection.shape.axes() == 0 && !value.is(MANY) {
        Dense::of(vm, value)
    } else {
        Dense::nested(vm, "=", value)
    }?;
    let spread = spread(&source.shape, &selection.shape, tensor.into())?;
    let source = admit(vm, tensor, source)?;
    let places = (selection.layout.walk(), selection.shape.count());
    with_item_type!(tensor.kind(), T => scatter::<T>(vm, tensor.into(), places, &source, spread))
}

/// `source` in a form that loses nothing when it is cast to the tensor's kind.
fn admit(vm: &mut Vm, tensor: Gc<Tensor>, source: Dense) -> Result<Dense> {
    let fits = match (source.kind, tensor.kind()) {
        (_, ItemKind::Bool) => source.is_mask(&vm.heap),
        (Some(ItemKind::Bool), _) => source.shape.axes() > 0,
        (given, wanted) => given.is_some_and(|given| given <= wanted),
    };
    if fits || source.shape.count() == 0 {
        return Ok(source);
    }
    let narrowed = Operands::of("=", [source])?.each(vm, &|_, [item]| narrow(tensor, item))?;
    Dense::of(vm, narrowed)
}

/// The value of the tensor's kind that equals `item`.
fn narrow(tensor: Gc<Tensor>, item: Value) -> Result<Value> {
    let holder = kind(tensor.into());
    let real = match item.as_complex().map(|it| it.get()) {
        Some(complex) if complex.im == 0.0 => Value::float(complex.re),
        _ => item,
    };
    let (items, help) = match (tensor.kind(), Scalar::of(real)) {
        (ItemKind::Bool, Some(Scalar::Bool(_)))
        | (ItemKind::Int, Some(Scalar::Int(_)))
        | (ItemKind::Float | ItemKind::Complex, Some(Scalar::Int(_) | Scalar::Float(_))) => {
            return Ok(real);
        }
        (ItemKind::Complex, Some(Scalar::Complex(_))) => return Ok(item),
        (ItemKind::Int, Some(Scalar::Float(float))) if let Some(int) = ops::exact_int(float) => {
            return Ok(Value::int(int));
        }
        (ItemKind::Bool, _) => {
            ("bools", "store `true` or `false`, or convert it first with `int(t)`")
        }
        (_, Some(Scalar::Float(_))) => {
            ("ints", "round the value, or convert it first with `float(t)`")
        }
        (ItemKind::Int, Some(Scalar::Complex(_))) => {
            ("ints", "take the `real` part, or convert it first with `complex(t)`")
        }
        (_, Some(Scalar::Complex(_))) => {
            ("floats", "take the `real` part, or start from `full(shape, 0j)`")
        }
        _ => return Err(Error::new(format!("{holder} holds only numbers, not {}", kind(item)))),
    };
    Err(Error::new(format!("cannot store {} in {holder} of {items}", brief(item))).with_help(help))
}

/// Writes `count` items of `source`, which is not `target`, to the places of a walk.
fn scatter<T: Item>(
    vm: &mut Vm,
    target: Value,
    (places, count): (Walk, usize),
    source: &Dense,
    spread: Layout,
) -> Result<()> {
    if count == 0 {
        return Ok(());
    }
    let stopper = vm.stopper();
    let (items, source) = match Scalar::of(source.value) {
        Some(single) => (
            vm.heap.unboxed_mut(target).expect("it has that kind"),
            Stream::repeating(T::cast(single)),
        ),
        None => {
            let source = source.to::<T>(&mut vm.heap)?.value;
            let (items, source) =
                vm.heap.unboxed_apart(target, source).expect("both have that kind");
            (items, Stream::of_slice(source, spread))
        }
    };
    write(items, (places, count), source, || stopper.check())
}

/// `check` is called before each block.
fn write<T: Item>(
    items: &mut [T],
    (mut places, count): (Walk, usize),
    mut source: Stream<T>,
    check: impl Fn() -> Result<()>,
) -> Result<()> {
    for start in (0..count).step_by(BLOCK) {
        check()?;
        let mut block = source.read(BLOCK.min(count - start));
        while !block.is_empty() {
            let run = places.next_run(block.len());
            let given = block.split_off(..run.len()).expect("a run is no longer than was asked");
            match run {
                Run::Strided { first, step: 1, len } => {
                    items[first..first + len].copy_from_slice(given)
                }
                _ => given
                    .iter()
                    .enumerate()
                    .for_each(|(index, &item)| items[run.position(index)] = item),
            }
        }
    }
    Ok(())
}
