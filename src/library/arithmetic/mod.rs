//! Arithmetic on whole arrays and matrices, and the kernels that the other numeric subjects share.

pub(super) mod careful;
pub(crate) mod elementwise;
pub(crate) mod in_place;
pub(super) mod kernels;
mod mixed;
