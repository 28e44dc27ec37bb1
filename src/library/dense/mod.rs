//! Arrays and tensors as one thing: items of one kind in row order, and a shape. A single number is the case
//! with no axes. Nothing here has a name that a script can call.
//!
//! One mechanism moves all items. A [`Layout`] says where they are, by strides or by a list. A [`Walk`] visits
//! those places in runs, and a [`Stream`] turns the runs into short slices of whatever kind is wanted. So a
//! slice, a transpose, a mask and a broadcast differ only in their layouts, and a kernel sees only slices.
//!
//! What a function gives depends on the items of an array, never on how that happens to store them: the
//! storage may differ between the tiers. [`Dense::of`] looks at it, and so does [`short`], for a quicker way to
//! the same result.

mod arguments;
mod join;
mod layout;
mod operand;
mod shape;
mod short;
mod stream;

pub(crate) use arguments::{Floats, Matrix, Numbers, size};
pub(crate) use join::join;
pub(crate) use layout::{Layout, Run, Walk};
pub(crate) use operand::{Dense, Evenness, MANY, Unboxed, gather};
pub(crate) use shape::Shape;
pub(crate) use short::{are_alike, on_short, shaped_like, short};
pub(crate) use stream::{BLOCK, Stream, blocks, in_step};

/// Evaluates `$body` with `$item` as the Rust type of the items of `$kind`.
macro_rules! with_item_type {
    ($kind:expr, $item:ident => $body:expr) => {
        match $kind {
            sinter_runtime::ItemKind::Bool => {
                type $item = bool;
                $body
            }
            sinter_runtime::ItemKind::Int => {
                type $item = i64;
                $body
            }
            sinter_runtime::ItemKind::Float => {
                type $item = f64;
                $body
            }
            sinter_runtime::ItemKind::Complex => {
                type $item = sinter_runtime::Complex64;
                $body
            }
        }
    };
}
pub(crate) use with_item_type;
