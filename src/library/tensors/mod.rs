//! Making arrays and tensors, changing their shapes, and their products.

pub(super) mod joining;
pub(super) mod making;
pub(crate) mod product;
pub(crate) mod repeating;
pub(crate) mod shaping;

pub(super) const MATRICES: &[crate::builtin::Entry] = scripted!("library/tensors/matrices");
