#![doc = include_str!("../docs/embedding.md")]
#![deny(unsafe_code)]
#![deny(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(dead_code, unused_imports, reason = "the front ends' hooks for commands have no caller")
)]

#[macro_use]
mod builtin;
#[cfg(feature = "cli")]
mod cli;
mod engine;
mod frontend;
mod host;
mod lang;
mod library;
mod load;
mod source;
mod tree;

/// The entry point of the `sinter` binary, and no part of the API.
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as __main;
pub use engine::{
    Arguments, Builder, Caller, Complex, Context, Engine, Error, ErrorKind, Frame, FromValue,
    Function, HostFunction, HostResult, Interrupter, IntoValue, Jit, Language, Location, Module,
    Rest, Result, Stats, Tensor, Value,
};
