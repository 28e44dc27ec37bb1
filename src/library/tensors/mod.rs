//! Making arrays and tensors, changing their shapes, and their products.

pub(super) mod joining;
pub(super) mod making;
pub(crate) mod product;
pub(crate) mod shaping;
