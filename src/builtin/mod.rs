//! What the built-ins of every language are made of. Nothing here has a name that a script can call.
//!
//! | Job | Where |
//! |---|---|
//! | Tables of built-ins, and their arguments and results | [`entry`], [`arguments`], [`collection`] |
//! | Time, Ctrl-C and memory | [`limits`] |
//! | Errors | [`messages`], [`caught`] |
//! | Values as text | [`print`], [`format`], [`outline`], [`table`], [`json`] |
//! | Work that several languages share | [`order`], [`sorting`], [`text`], [`rational`] |
//! | The world outside | [`files`], [`input`] |

#[macro_use]
mod entry;

pub(crate) mod arguments;
mod caught;
pub(crate) mod collection;
pub(crate) mod files;
pub(crate) mod format;
pub(crate) mod input;
pub(crate) mod json;
pub(crate) mod limits;
pub(crate) mod messages;
pub(crate) mod order;
mod outline;
pub(crate) mod print;
pub(crate) mod rational;
pub(crate) mod sorting;
pub(crate) mod table;
pub(crate) mod text;

pub(crate) use caught::Caught;
pub(crate) use entry::{Definition, Entry};
pub(crate) use outline::outline;
