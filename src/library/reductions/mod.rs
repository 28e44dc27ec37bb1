//! Functions that take many items to one, over everything or along some axes.
//!
//! [`Lanes`] groups the items that go into each item of the result. A lane gives the bits that the same items
//! would give as a plain array.

pub(super) mod extremes;
mod lanes;
pub(super) mod running;
pub(super) mod totals;

pub(crate) use lanes::{Lanes, Order, Reduction};
