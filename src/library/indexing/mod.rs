//! Reading and assigning through ranges, arrays of indices and masks.
//!
//! The runtime handles one int for each axis itself. Everything else becomes a [`Selection`] here, which is a
//! layout in the container and the shape of what it selects.

mod assign;
mod selection;

pub(crate) use assign::{assign, assign_within};
pub(crate) use selection::{OPEN_END, Selection, index_along, positions_of_true};
use sinter_runtime::{Result, Value, Vm};

use crate::library::dense::gather;

/// A copy of what `indices` select in an array or a tensor.
pub(crate) fn read(vm: &mut Vm, container: Value, indices: &[Value]) -> Result<Value> {
    let Selection { layout, shape } = Selection::new(vm, container, &[], indices)?;
    gather(vm, container, layout, shape)
}
