//! JSON text to values and back, for every language.
//!
//! Both directions keep their own stack, so any depth is safe, and both honour the limits on time
//! and memory. A number written with no point or exponent is an int, exact in all 64 bits.

mod read;
mod write;

pub(crate) use read::read;
use sinter_runtime::{Result, Value, Vm};
pub(crate) use write::write;

/// Where a language's values go beyond those of JSON.
#[derive(Clone, Copy)]
pub(crate) struct Dialect {
    /// The value of a whole number that does not fit in an int, from its sign and digits.
    pub(crate) huge_int: fn(&mut Vm, &str) -> Result<Value>,
    /// Asked first about every value that is written: the JSON for it, if it is not the usual.
    pub(crate) special: fn(Value) -> Option<String>,
    /// Whether `NaN`, `Infinity` and `-Infinity` are read, as Python writes them.
    pub(crate) reads_non_finite: bool,
}

impl Dialect {
    /// A huge int becomes the nearest float, and no value is special.
    pub(crate) const PLAIN: Dialect = Dialect {
        huge_int: |_, digits| read::float(digits),
        special: |_| None,
        reads_non_finite: false,
    };
}
