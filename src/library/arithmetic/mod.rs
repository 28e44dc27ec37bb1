//! Operators and functions applied item by item, and the kernels that the other numeric subjects share.

pub(super) mod careful;
pub(crate) mod elementwise;
pub(crate) mod exact;
pub(crate) mod in_place;
pub(super) mod kernels;
pub(crate) mod masks;
mod mixed;
pub(crate) mod operators;
