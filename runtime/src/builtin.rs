//! Functions written in Rust.

use crate::ops::Intrinsic;
use crate::{Parameter, Result, Signature, Tags, Value, Vm};

/// A function written in Rust, and what the optimiser may assume of it.
///
/// The heap is collected only at safepoints, and the only one inside a built-in is [`Vm::call`].
/// Values in local variables survive that; values in a `Vec` or `Box` need a [`Root`](crate::Root).
pub struct Builtin {
    pub name: &'static str,
    /// The parameters' names. A trailing `?` makes one optional, and a leading `...` makes the last
    /// one stand for any number of further arguments.
    pub parameters: &'static [&'static str],
    /// The types that the result can have. The JIT trusts this; debug builds check it.
    pub result: Tags,
    pub writes: Writes,
    /// The common cases, which the runtime performs itself and the JIT compiles inline.
    pub intrinsic: Option<Intrinsic>,
    /// Everything else. There is one argument per parameter, [`Value::ABSENT`] where an optional
    /// one was omitted, and then the further ones.
    pub run: fn(&mut Vm, &[Value]) -> Result<Value>,
}

/// Which existing objects a call may change. Input, output and allocation do not count.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Writes {
    Nothing,
    Arrays,
    Maps,
    /// Arrays and maps.
    Containers,
    /// It may call back into the script.
    Anything,
}

impl Builtin {
    pub fn signature(&self) -> Signature {
        Signature::from_notation(self.name, self.parameters)
    }
}

impl Signature {
    /// From parameters that are spelt as in [`Builtin::parameters`].
    pub fn from_notation(name: &str, parameters: &[&str]) -> Signature {
        let rest = parameters.iter().position(|text| text.starts_with("..."));
        let parameter = |text: &&str| Parameter {
            name: text.trim_end_matches('?').into(),
            optional: text.ends_with('?'),
        };
        Signature {
            name: name.into(),
            parameters: parameters
                .iter()
                .filter(|it| !it.starts_with("..."))
                .map(parameter)
                .collect(),
            rest: rest.is_some(),
            by_name: rest.map_or(0, |rest| parameters.len() - 1 - rest),
        }
    }
}
