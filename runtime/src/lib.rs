//! The Sinter runtime: values, a garbage-collected heap, register bytecode, an interpreter and a JIT.
//!
//! **This crate is internal to `sinter-lang`.** Its interface changes freely between releases.
//!
//! It knows no syntax and no language by name. A front end hands it [`bytecode`] together with a
//! [`Language`], whose hooks decide everything outside the common cases of [`ops`].
//!
//! | Module | Job |
//! |---|---|
//! | `value`, `object` | What a value is, and the layouts that both tiers share |
//! | `heap` | Allocation and collection |
//! | `bytecode` | Instructions, and the feedback that each one gathers |
//! | `ops` | The meaning of each operation, written once |
//! | `interpreter` | The first tier |
//! | `jit` | The second tier, and the ways between the two |
//! | `vm` | An engine: a heap and both tiers |
//!
//! The modules above `interpreter` in this table import neither tier.

pub mod address_space;
mod builtin;
pub mod bytecode;
mod contract;
mod error;
pub mod ffi;
mod heap;
mod interpreter;
mod jit;
mod language;
mod object;
pub mod ops;
mod random;
mod signature;
mod simd;
mod stop;
mod value;
mod vm;

pub use builtin::{Builtin, Writes};
pub use contract::{Constraint, Contract, Rule};
pub use error::{Error, ErrorKind, Result, Span, Trace, TraceFrame};
pub use heap::{Gc, Heap, Root, STRIDE, Tracer};
pub use jit::profile::{Cause, Compilation, Deopt, Position, Profile, Samples};
pub use jit::{JitMode, Stage, c_function};
pub use language::Language;
pub use num_complex::Complex64;
pub use object::{
    Array, Closure, Complex, Env, Foreign, ForeignData, Fresh, Function, Item, ItemKind, Items,
    ItemsMut, Key, Map, Member, Range, Scalar, Shape, Str, Struct, Tensor, Tuple,
};
pub use random::Random;
pub use signature::{Argument, CallProblem, Parameter, Signature};
pub use simd::vectorised;
pub use stop::{Stop, Stopper};
pub use value::{Tag, Tags, Value, View};
pub use vm::{Options, Stats, Stress, Vm};

/// The name of a function, parameter, field or variable.
pub type Name = std::rc::Rc<str>;
