//! From a distribution to one draw or to many: `size:`, and parameters that are arrays.

use sinter_runtime::{Error, Item, Random, Result, Value, Vm};

use crate::builtin::arguments::{FromValue, refuse};
use crate::builtin::print::brief;
use crate::library::dense::{BLOCK, Dense, Layout, Numbers, Shape, Unboxed};

/// A distribution with `N` parameters, ready to be drawn from.
pub(super) trait Distribution<const N: usize>: Sized {
    const NAME: &str;
    type Item: Item;

    fn new(parameters: [Value; N]) -> Result<Self>;

    fn draw(&self, random: &mut Random) -> Self::Item;

    fn number(parameter: &str, value: Value) -> Result<f64> {
        f64::from_value(value).ok_or_else(|| refuse(Self::NAME, parameter, f64::WANTED, value))
    }

    /// A number that `fits`, as `wanted` says in words.
    fn such(parameter: &str, value: Value, wanted: &str, fits: fn(f64) -> bool) -> Result<f64> {
        Some(Self::number(parameter, value)?).filter(|&number| fits(number)).ok_or_else(|| {
            let (name, given) = (Self::NAME, brief(value));
            Error::new(format!("parameter `{parameter}` of `{name}` must be {wanted}, not {given}"))
        })
    }
}

/// The shape that `size:` asks for, unless it is omitted or nil.
#[inline]
pub(super) fn shape_of(vm: &mut Vm, user: &str, size: Value) -> Result<Option<Shape>> {
    let size = size.given().filter(|size| !size.is_nil());
    size.map(|size| Shape::given(vm, user, &["size"], &[size])).transpose()
}

/// One draw, or one for each item of the shape that `size` gives or that the parameters broadcast to.
#[inline]
pub(super) fn sample<D: Distribution<N>, const N: usize>(
    vm: &mut Vm,
    parameters: [Value; N],
    size: Value,
) -> Result<Value> {
    let size = shape_of(vm, D::NAME, size)?;
    if parameters.iter().any(|&it| Numbers::from_value(it).is_some()) {
        return sample_each::<D, N>(vm, parameters, size);
    }
    let distribution = D::new(parameters)?;
    match size {
        Some(shape) => draws(vm, shape, |random| distribution.draw(random)),
        None => Ok(distribution.draw(vm.random()).scalar().to_value(&mut vm.heap)),
    }
}

fn sample_each<D: Distribution<N>, const N: usize>(
    vm: &mut Vm,
    parameters: [Value; N],
    size: Option<Shape>,
) -> Result<Value> {
    let (sources, shape) = broadcast(vm, D::NAME, &parameters, size)?;
    let mut walks: [_; N] =
        std::array::from_fn(|index| Layout::broadcast(&sources[index].shape, &shape).walk());
    in_blocks(vm, shape, &mut |vm, block| {
        for item in block {
            let parameter = |at: usize| sources[at].item(&mut vm.heap, walks[at].next_position());
            *item = D::new(std::array::from_fn(parameter))?.draw(vm.random());
        }
        Ok(())
    })
}

/// The parameters, and the shape of the result.
fn broadcast(
    vm: &mut Vm,
    user: &str,
    parameters: &[Value],
    size: Option<Shape>,
) -> Result<(Vec<Dense>, Shape)> {
    let (mut sources, mut shape) = (Vec::new(), Shape::default());
    for &parameter in parameters {
        let source = Dense::nested(vm, user, parameter)?;
        shape =
            shape.broadcast(&source.shape).ok_or_else(|| shape.mismatch(&source.shape, user))?;
        sources.push(source);
    }
    match size {
        Some(size) if size.broadcast(&shape) != Some(size) => Err(Error::new(format!(
            "`{user}` is asked for {size}, but its parameters make {shape}"
        ))),
        _ => Ok((sources, size.unwrap_or(shape))),
    }
}

/// An array or a tensor of what `draw` gives, in row order.
pub(super) fn draws<T: Item>(
    vm: &mut Vm,
    shape: Shape,
    draw: impl Fn(&mut Random) -> T,
) -> Result<Value> {
    in_blocks(vm, shape, &mut |vm, block| {
        let random = vm.random();
        block.fill_with(|| draw(random));
        Ok(())
    })
}

/// The generator and the heap cannot be borrowed at once, so the draws pass through a buffer.
fn in_blocks<T: Item>(
    vm: &mut Vm,
    shape: Shape,
    fill: &mut dyn FnMut(&mut Vm, &mut [T]) -> Result<()>,
) -> Result<Value> {
    let result = Unboxed::<T>::new(&mut vm.heap, shape, |_, _| {})?.value;
    let (count, mut buffer) = (shape.count(), [T::default(); BLOCK]);
    for start in (0..count).step_by(BLOCK) {
        vm.poll()?;
        let block = &mut buffer[..BLOCK.min(count - start)];
        fill(vm, block)?;
        let items = vm.heap.unboxed_mut::<T>(result).expect("it was made of that type");
        items[start..start + block.len()].copy_from_slice(block);
    }
    Ok(result)
}
