//! Arrays, maps and other collections.

pub(super) mod arrays;
pub(super) mod maps;
pub(super) mod sort;

use sinter_runtime::{Error, Value, Vm};

use crate::builtin::Entry;
use crate::library::dense::{Dense, Shape};

pub(super) const CALLBACKS: &[Entry] = scripted!("library/collections/callbacks");

/// What those need for tensors.
pub(super) const HIDDEN: &[Entry] = builtins! {
    /// The items of an array in the shape of a tensor that has as many.
    "_shaped_like"("items", "tensor") => |vm: &mut Vm, items, tensor| Dense::of(vm, items)?.into_tensor(vm, Shape::of(tensor));
    /// The items that `any` or `all` gives to a function.
    "_tested"("xs", "axis") => |vm: &mut Vm, xs, axis: Value| {
        if !axis.is_nil() {
            let error = Error::new("`any` and `all` take either a function or an `axis`");
            return Err(error.with_help("make a mask first: `any(map(m, f), axis: 0)`"));
        }
        Dense::of(vm, xs)?.copy_to(vm, Shape::array(Shape::of(xs).count()))
    };
};
