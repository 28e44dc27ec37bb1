//! Arrays, maps and other collections.

pub(super) mod arrays;
pub(super) mod maps;
pub(super) mod sort;

pub(super) const CALLBACKS: &[crate::builtin::Entry] = scripted!("library/collections/callbacks");
