//! Running totals and differences along an axis.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Complex64, Item, ItemKind, Result, Scalar, Tags, Value, Vm};

use super::totals::{accumulate, overflow};
use crate::builtin::Entry;
use crate::builtin::arguments::IntoValue;
use crate::builtin::collection::build;
use crate::builtin::limits::with_capacity;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::arithmetic::operators;
use crate::library::dense::{
    Dense, Evenness, Layout, Numbers, Shape, Unboxed, gather, shaped_like, short, size,
};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The running totals along `axis`, or of all the items in row order. The last is their `sum`.
    "cumsum"("xs", "axis?") => |vm, xs, axis| running(vm, "cumsum", BinaryOp::Add, xs, axis);
    /// The running products, likewise.
    "cumprod"("xs", "axis?") => |vm, xs, axis| running(vm, "cumprod", BinaryOp::Mul, xs, axis);
    /// Each item less the one before it along `axis` (the last), taken `n` (1) times over.
    "diff"("xs", "n?", "axis?") => diff;
};

/// `op` is `Add` or `Mul`.
fn running(vm: &mut Vm, user: &str, op: BinaryOp, xs: Numbers, axis: Option<i64>) -> Result<Value> {
    if short::<f64>(&vm.heap, xs.0).is_some()
        && xs.0.is(Tags::ARRAY)
        && (op, axis) == (BinaryOp::Add, None)
    {
        return shaped_like(&mut vm.heap, xs.0, &mut |heap, out| {
            let add = |total: &mut f64, x: &f64| {
                *total += x;
                Some(*total)
            };
            out.extend_briefly(short(heap, xs.0).unwrap_or_default().iter().scan(0.0, add));
        });
    }
    let xs = if axis.is_some() { xs.nested(vm, user)? } else { xs.dense(vm)? };
    let (xs, axis) = match axis {
        Some(axis) => (xs, xs.shape.axis(user, axis)?),
        None => (xs.reshaped(Shape::array(xs.shape.count())), 0),
    };
    Operands::of(user, [xs])?.arithmetic_kind(&vm.heap)?;
    let is_sum = op == BinaryOp::Add;
    // After a first float, every total is one.
    let starts_with_float =
        || xs.value.as_array().and_then(|it| it.get(0)).is_some_and(|it| it.is(Tags::FLOAT));
    match xs.kind.filter(|_| xs.evenness == Evenness::Even || starts_with_float()) {
        Some(ItemKind::Bool | ItemKind::Int) if is_sum => {
            scan(vm, &xs, (op, axis), i64::overflowing_add)
        }
        Some(ItemKind::Bool | ItemKind::Int) => scan(vm, &xs, (op, axis), i64::overflowing_mul),
        Some(ItemKind::Float) if is_sum => {
            scan(vm, &xs, (op, axis), |total: f64, x| (total + x, false))
        }
        Some(ItemKind::Float) => scan(vm, &xs, (op, axis), |total: f64, x| (total * x, false)),
        Some(ItemKind::Complex) => scan(vm, &xs, (op, axis), |total: Complex64, z| {
            (if is_sum { total + z } else { total * z }, false)
        }),
        None => {
            let (len, mut total) = (xs.shape.count(), Value::int((!is_sum).into()));
            let totals = build(vm, len, 0..len, |vm, index| {
                let item = xs.item(&mut vm.heap, index);
                total = accumulate(vm, user, op, total, item)?;
                Ok(total)
            });
            Ok(totals?.into())
        }
    }
}

/// `add` also says whether it has overflowed.
fn scan<T: Item>(
    vm: &mut Vm,
    xs: &Dense,
    (op, axis): (BinaryOp, usize),
    add: impl Fn(T, T) -> (T, bool),
) -> Result<Value> {
    let (items, inner) = (xs.to::<T>(&mut vm.heap)?, xs.shape.stride(axis).min(xs.shape.count()));
    let mut totals = with_capacity(&mut vm.heap, inner)?;
    let (start, mut has_overflowed) = (T::cast(Scalar::Bool(op == BinaryOp::Mul)), false);
    let mut advance = |total: &mut T, item: T| {
        let (next, overflows) = add(*total, item);
        (*total, has_overflowed) = (next, has_overflowed | overflows);
        next
    };
    let result = Unboxed::try_new(&mut vm.heap, xs.shape, |heap, out| {
        for block in items.items(heap).chunks((xs.shape[axis] * inner).max(1)) {
            heap.check_stop()?;
            if inner == 1 {
                let mut total = start;
                heap.until_stopped(block).for_each(|part| {
                    out.extend_by_index(part.len(), |i| advance(&mut total, part[i]))
                });
                continue;
            }
            totals.clear();
            heap.in_strides(inner, |part| totals.resize(part.end, start))?;
            for row in block.chunks(inner) {
                heap.check_stop()?;
                heap.in_strides(inner, |part| {
                    let (totals, row) = (&mut totals[part.clone()], &row[part]);
                    out.extend_by_index(row.len(), |i| advance(&mut totals[i], row[i]));
                })?;
            }
        }
        Ok(())
    })?;
    if has_overflowed { Err(overflow(op)) } else { result.into_value(vm) }
}

fn diff(vm: &mut Vm, xs: Numbers, n: Option<i64>, axis: Option<i64>) -> Result<Value> {
    let mut xs = xs.nested(vm, "diff")?;
    let (axis, times) = (xs.shape.axis("diff", axis.unwrap_or(-1))?, size("diff", n.unwrap_or(1))?);
    Operands::of("diff", [xs])?.arithmetic_kind(&vm.heap)?;
    if times == 0 || xs.shape.count() == 0 || times >= xs.shape[axis] {
        let len = xs.shape[axis].saturating_sub(times);
        if times > 0 && xs.kind == Some(ItemKind::Bool) {
            return Unboxed::<i64>::new(&mut vm.heap, xs.shape.with_length(axis, len)?, |_, _| {})?
                .into_value(vm);
        }
        return gather(
            vm,
            xs.value,
            Layout::part(&xs.shape, axis, 0..len),
            xs.shape.with_length(axis, len)?,
        );
    }
    for _ in 0..times {
        vm.poll()?;
        let len = xs.shape[axis];
        let sides = [1..len, 0..len - 1].map(|range| Layout::part(&xs.shape, axis, range));
        let operands =
            Operands::of_parts("diff", [xs; 2], sides, xs.shape.with_length(axis, len - 1)?);
        let differences = operators::within(vm, BinaryOp::Sub, &operands)?;
        xs = Dense::of(vm, differences)?;
    }
    Ok(xs.value)
}
