//! The numeric library: arithmetic on whole arrays, vectors, statistics, matrices and random numbers.
//!
//! The order of every float operation here is fixed by the source, so a result depends neither on the
//! tier nor on the processor. The one exception is what `sinter_linalg` hands to `faer`.

pub(crate) mod elementwise;
pub(super) mod floats;
pub(crate) mod in_place;
mod kernels;
#[cfg(feature = "linalg")]
mod linalg;
pub(crate) mod matrices;
mod mixed;
pub(crate) mod product;
pub(super) mod random;
pub(super) mod statistics;
pub(super) mod vectors;

#[cfg(feature = "linalg")]
pub(super) use linalg::ENTRIES as LINEAR_ALGEBRA;
#[cfg(not(feature = "linalg"))]
pub(super) const LINEAR_ALGEBRA: &[super::Entry] = &[];
