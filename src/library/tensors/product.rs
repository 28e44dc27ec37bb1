//! `a @ b` and its relatives. An array counts as a row on the left and as a column on the right, and a tensor as
//! a stack of matrices in its last two axes.

use sinter_runtime::bytecode::BinaryOp;
use sinter_runtime::{Array, Complex64, Error, Heap, ItemKind, Result, Tensor, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::arguments::IntoValue;
use crate::builtin::limits::{STRIDE, until_stopped, with_capacity};
use crate::builtin::messages;
use crate::library::arithmetic::elementwise::Operands;
use crate::library::arithmetic::{careful, kernels, operators};
use crate::library::dense::{Dense, Floats, Layout, Numbers, Shape, Unboxed, gather, join, short};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The sum of the products of two vectors' items, which is an int if all of those are. With a matrix, `xs @ ys`.
    "dot"("xs", "ys") => dot;
    /// The matrix of each item of `xs` times each item of `ys`.
    "outer"("xs", "ys") => outer;
    /// The Kronecker product: a block `x * b` for each item `x` of `a`.
    "kron"("a", "b") => kron;
};

pub(crate) const SCRIPTED: &[Entry] = scripted!("library/tensors/cross");

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// `cross` of all that is not two plain arrays of three items.
    "_cross"("a", "b") => cross;
};

fn dot(vm: &mut Vm, xs: Numbers, ys: Numbers) -> Result<Value> {
    if let Some(product) = of_short(vm, xs.0, ys.0)? {
        return Ok(product);
    }
    let (xs, ys) = (xs.dense(vm)?, ys.dense(vm)?);
    if ys.shape.axes() > 2 {
        return Err(xs
            .shape
            .mismatch(&ys.shape, "dot")
            .with_help("the product of stacks of matrices is `@`"));
    }
    multiply(vm, "dot", xs, ys)
}

/// `a @ b`, of arrays or tensors.
pub(crate) fn operator(vm: &mut Vm, a: Value, b: Value) -> Result<Value> {
    if let Some(product) = of_short(vm, a, b)? {
        return Ok(product);
    }
    let (a, b) = (Dense::of(vm, a)?, Dense::of(vm, b)?);
    multiply(vm, "@", a, b)
}

/// An array or a matrix times an array, if they are [`short`] floats that fit together.
#[inline]
fn of_short(vm: &mut Vm, a: Value, b: Value) -> Result<Option<Value>> {
    let (Some(xs), Some(ys), true) =
        (short(&vm.heap, a), short(&vm.heap, b), b.as_array().is_some())
    else {
        return Ok(None);
    };
    let rows = match a.as_tensor().as_deref().map(Tensor::shape) {
        None if xs.len() == ys.len() => {
            return Ok(Some(Value::float(kernels::dot(&vm.heap, xs, ys))));
        }
        Some(&[rows, cols]) if cols == ys.len() => rows,
        _ => return Ok(None),
    };
    let product = Array::from_fn(&mut vm.heap, rows, |heap, out| {
        let [xs, ys] = [a, b].map(|it| short(heap, it).unwrap_or_default());
        out.extend_briefly(xs.chunks(ys.len()).map(|row| kernels::dot(heap, row, ys)));
    });
    Ok(Some(product?.into()))
}

fn multiply(vm: &mut Vm, user: &str, a: Dense, b: Dense) -> Result<Value> {
    let kind = a.numeric_kind(&vm.heap, user)?.max(b.numeric_kind(&vm.heap, user)?);
    let shape = product_shape(user, &a.shape, &b.shape)?;
    match kind {
        _ if a.shape.axes() > 2 || b.shape.axes() > 2 => of_stacks(vm, user, [a, b], shape, kind),
        ItemKind::Complex => of_complexes(vm, [a, b], shape),
        // Two empty arrays have always given a float.
        ItemKind::Bool | ItemKind::Int
            if a.shape.axes() + b.shape.axes() > 2 || a.shape.count() > 0 =>
        {
            of_ints(vm, [a, b], shape)
        }
        _ => {
            let sides = [a.to(&mut vm.heap)?, b.to(&mut vm.heap)?];
            of_floats(vm, sides, shape)?.into_value(vm)
        }
    }
}

/// The axes before the matrices.
fn stack_of(shape: &Shape) -> Result<Shape> {
    shape.splice(shape.axes().saturating_sub(2)..shape.axes(), &[])
}

fn product_shape(user: &str, a: &Shape, b: &Shape) -> Result<Shape> {
    let (rows, cols) =
        (a.axes().checked_sub(2).map(|axis| a[axis]), (b.axes() > 1).then(|| b[b.axes() - 1]));
    if a[a.axes() - 1] != b[b.axes().saturating_sub(2)] {
        let help = "the left side must have as many columns as the right side has rows";
        let error = a.mismatch(b, user);
        return Err(if rows.or(cols).is_some() { error.with_help(help) } else { error });
    }
    let stack = stack_of(a)?.broadcast(&stack_of(b)?).ok_or_else(|| {
        a.mismatch(b, user)
            .with_help("the axes before the last two must be equally long, or of length 1")
    })?;
    Shape::new(stack.iter().copied().chain(rows).chain(cols))
}

fn of_stacks(
    vm: &mut Vm,
    user: &str,
    sides: [Dense; 2],
    shape: Shape,
    kind: ItemKind,
) -> Result<Value> {
    let stacks = [stack_of(&sides[0].shape)?, stack_of(&sides[1].shape)?];
    let stack = stacks[0].broadcast(&stacks[1]).expect("the shapes have been checked");
    let count = if shape.count() == 0 { 0 } else { stack.count() };
    vm.heap.check_room(shape.count().saturating_mul(size_of::<f64>()))?;
    let mut products = with_capacity(&mut vm.heap, count)?;
    let mut walks = stacks.map(|own| Layout::broadcast(&own, &stack).walk());
    for _ in 0..count {
        vm.poll()?;
        let mut pair = sides;
        for ((side, walk), own) in
            pair.iter_mut().zip(&mut walks).zip(stacks).filter(|it| it.1.axes() > 0)
        {
            let matrix = side.shape.splice(0..own.axes(), &[])?;
            let matrix = gather(
                vm,
                side.value,
                Layout::run(walk.next_position() * matrix.count(), matrix.count()),
                matrix,
            )?;
            *side = Dense::of(vm, matrix)?;
        }
        products.push(multiply(vm, user, pair[0], pair[1])?);
    }
    join(vm, user, &mut products, (shape, 1), kind.max(ItemKind::Int))
}

/// From the four products of the parts.
fn of_complexes(vm: &mut Vm, sides: [Dense; 2], shape: Shape) -> Result<Value> {
    if sides[1].shape.axes() == 1 {
        let [a, b] = [sides[0].to::<Complex64>(&mut vm.heap)?, sides[1].to(&mut vm.heap)?];
        let result = Unboxed::new(&mut vm.heap, shape, |heap, out| {
            let rows = until_stopped(heap, a.items(heap).chunks(b.shape[0].max(1)));
            out.extend(rows.map(|row| kernels::complex_dot(heap, row, b.items(heap))));
        });
        return result?.into_value(vm);
    }
    let mut part = |side: &Dense, part: fn(&Complex64) -> f64| {
        let items = side.to::<Complex64>(&mut vm.heap)?;
        Floats::new(&mut vm.heap, side.shape, |heap, out| {
            out.extend(items.items(heap).iter().map(part))
        })
    };
    let [a, b] = [part(&sides[0], |z| z.re)?, part(&sides[0], |z| z.im)?];
    let [c, d] = [part(&sides[1], |z| z.re)?, part(&sides[1], |z| z.im)?];
    let mut product = |pair| of_floats(vm, pair, shape);
    let products = [product([a, c])?, product([b, d])?, product([a, d])?, product([b, c])?];
    let result = Unboxed::new(&mut vm.heap, shape, |heap, out| {
        let [ac, bd, ad, bc] = products.map(|it| it.items(heap));
        out.extend((0..ac.len()).map(|i| Complex64::new(ac[i] - bd[i], ad[i] + bc[i])));
    });
    result?.into_value(vm)
}

fn of_ints(vm: &mut Vm, sides: [Dense; 2], shape: Shape) -> Result<Value> {
    let (inner, cols) = sides[1].shape.as_column();
    if shape.axes() == 2 {
        let floats = [sides[0].to(&mut vm.heap)?, sides[1].to(&mut vm.heap)?];
        let largest = |side: Floats| careful::largest(&vm.heap, side.items(&vm.heap));
        // No sum of such products is rounded, in whatever order it is taken.
        if largest(floats[0])? * largest(floats[1])? * (inner as f64) < kernels::SMALL {
            let product = of_floats(vm, floats, shape)?.value;
            return Dense::of(vm, product)?.to::<i64>(&mut vm.heap)?.into_value(vm);
        }
    }
    let [a, b] = [sides[0].to::<i64>(&mut vm.heap)?, sides[1].to(&mut vm.heap)?];
    let what = if shape.axes() == 0 { "the dot product" } else { "an item of the product" };
    let result = Unboxed::try_new(&mut vm.heap, shape, |heap, out| {
        for (row, col) in
            a.items(heap).chunks(inner.max(1)).flat_map(|row| (0..cols).map(move |col| (row, col)))
        {
            let mut pairs =
                heap.until_stopped(row).flatten().zip(b.items(heap)[col..].iter().step_by(cols));
            let total = pairs.try_fold(0i64, |total, (x, &y)| total.checked_add(x.checked_mul(y)?));
            heap.check_stop()?;
            out.extend_briefly([total.ok_or_else(|| messages::overflow(what))?]);
        }
        Ok(())
    });
    result?.into_value(vm)
}

/// Up to this many rows and columns, a product is done before `faer` has chosen how to do it.
#[cfg(feature = "linalg")]
const SMALL: usize = 4;

/// Neither side has more than two axes.
fn of_floats(vm: &mut Vm, [a, b]: [Floats; 2], shape: Shape) -> Result<Floats> {
    #[cfg(feature = "linalg")]
    if let (Some(left), Some(right)) = (a.value.as_tensor(), b.value.as_tensor())
        && left.rows().max(left.cols()).max(right.cols()) > SMALL
    {
        let product = sinter_linalg::product(vm, left, right)?;
        return Dense::of(vm, product.into())?.to(&mut vm.heap);
    }
    if b.shape.axes() == 2 {
        return by_rows(&mut vm.heap, a, b, shape);
    }
    Floats::new(&mut vm.heap, shape, |heap, out| {
        let rows =
            a.items(heap).chunks(b.shape[0].max(1)).take_while(|_| heap.check_stop().is_ok());
        out.extend(rows.map(|row| kernels::dot(heap, row, b.items(heap))));
    })
}

/// Makes each row of the result as a sum of multiples of the rows of `b`, a stride of columns at a time.
fn by_rows(heap: &mut Heap, a: Floats, b: Floats, shape: Shape) -> Result<Floats> {
    let (inner, cols) = b.shape.as_column();
    let mut totals = with_capacity(heap, cols.min(STRIDE))?;
    Floats::new(heap, shape, |heap, out| {
        let goes_on = || heap.check_stop().is_ok();
        for factors in a.items(heap).chunks(inner.max(1)).take_while(|_| goes_on()) {
            for start in (0..cols).step_by(STRIDE).take_while(|_| goes_on()) {
                totals.resize(STRIDE.min(cols - start), 0.0);
                for (&factor, row) in
                    factors.iter().zip(b.items(heap).chunks(cols).take_while(|_| goes_on()))
                {
                    kernels::update(&mut totals, &row[start..], |total, x| total + factor * x);
                }
                out.extend_briefly(totals.drain(..));
            }
        }
    })
}

fn outer(vm: &mut Vm, xs: Numbers, ys: Numbers) -> Result<Value> {
    let (xs, ys) = (xs.nested(vm, "outer")?, ys.nested(vm, "outer")?);
    let sides = [
        xs.reshaped(Shape::matrix(xs.shape.count(), 1)),
        ys.reshaped(Shape::matrix(1, ys.shape.count())),
    ];
    operators::within(vm, BinaryOp::Mul, &Operands::of("outer", sides)?)
}

/// With an axis of length 1 beside each of its own, each side broadcasts against the other.
fn kron(vm: &mut Vm, a: Numbers, b: Numbers) -> Result<Value> {
    let sides = [a.nested(vm, "kron")?, b.nested(vm, "kron")?];
    let axes = sides[0].shape.axes().max(sides[1].shape.axes());
    if axes > 4 {
        return Err(Error::new("`kron` takes tensors of at most 4 axes"));
    }
    let length = |side: usize, axis: usize| {
        let shape = &sides[side].shape;
        (axis + shape.axes()).checked_sub(axes).map_or(1, |own| shape[own])
    };
    let shape = Shape::new((0..axes).map(|axis| length(0, axis).saturating_mul(length(1, axis))))?;
    let left = Shape::new((0..axes).flat_map(|axis| [length(0, axis), 1]))?;
    let right = Shape::new((0..axes).flat_map(|axis| [1, length(1, axis)]))?;
    let operands = Operands::of("kron", [sides[0].reshaped(left), sides[1].reshaped(right)])?;
    let blocks = operators::within(vm, BinaryOp::Mul, &operands)?;
    gather(vm, blocks, Layout::run(0, shape.count()), shape)
}

fn cross(vm: &mut Vm, a: Numbers, b: Numbers) -> Result<Value> {
    let sides = [a.nested(vm, "cross")?, b.nested(vm, "cross")?];
    if sides.iter().any(|side| side.shape.last() != Some(&3)) {
        let help = "it takes vectors of 3 items, or tensors that have those along their last axis";
        return Err(sides[0].shape.mismatch(&sides[1].shape, "cross").with_help(help));
    }
    Operands::of("cross", sides)?.arithmetic_kind(&vm.heap)?;
    let rotated = |vm: &mut Vm, side: &Dense, order: [i64; 3]| {
        let layout = Layout::at(0).then(side.shape.count() / 3, 3).then_listed(order.into());
        gather(vm, side.value, layout, side.shape)
    };
    let mut terms = [Value::NIL; 2];
    for (term, orders) in terms.iter_mut().zip([[[1, 2, 0], [2, 0, 1]], [[2, 0, 1], [1, 2, 0]]]) {
        let factors = [rotated(vm, &sides[0], orders[0])?, rotated(vm, &sides[1], orders[1])?];
        let factors = Operands::new(vm, "cross", factors)?;
        *term = operators::within(vm, BinaryOp::Mul, &factors)?;
    }
    let terms = Operands::new(vm, "cross", terms)?;
    operators::within(vm, BinaryOp::Sub, &terms)
}
