//! One row of the table of built-ins, and the macro that makes rows of ordinary Rust functions.

use sinter_runtime::{Builtin, Signature, Value};

pub(crate) struct Entry {
    /// A line of help, in Markdown.
    pub(crate) help: &'static str,
    pub(crate) definition: Definition,
}

pub(crate) enum Definition {
    Native(Builtin),
    /// A function written in Sinter. Its parameters are spelt as those of a [`Builtin`].
    Scripted {
        name: &'static str,
        parameters: &'static [&'static str],
        source: &'static str,
    },
    Constant(&'static str, Value),
    /// `args`, which differs from run to run.
    Arguments,
    /// A name such as `csv`, which is not a value but has members.
    Namespace(&'static str),
}

impl Entry {
    pub(crate) fn name(&self) -> &'static str {
        match self.definition {
            Definition::Native(Builtin { name, .. })
            | Definition::Scripted { name, .. }
            | Definition::Constant(name, _)
            | Definition::Namespace(name) => name,
            Definition::Arguments => "args",
        }
    }

    pub(crate) fn is_namespace(&self) -> bool {
        matches!(self.definition, Definition::Namespace(_))
    }

    /// `None` if it is not a function.
    pub(crate) fn parameters(&self) -> Option<&'static [&'static str]> {
        match self.definition {
            Definition::Native(Builtin { parameters, .. })
            | Definition::Scripted { parameters, .. } => Some(parameters),
            Definition::Constant(..) | Definition::Arguments | Definition::Namespace(_) => None,
        }
    }

    /// Its name and any parameters, as the manual writes them.
    pub(crate) fn synopsis(&self) -> String {
        let parameters = self.parameters().map(|names| format!("({})", names.join(", ")));
        format!("{}{}", self.name(), parameters.unwrap_or_default())
    }

    pub(crate) fn signature(&self) -> Option<Signature> {
        Some(Signature::from_notation(self.name(), self.parameters()?))
    }
}

/// Makes a table from rows like this one:
///
/// ```text
/// /// Adds `x` at the end.
/// "push"("a", "x") => push, writes Arrays, intrinsic Intrinsic::Push;
/// ```
///
/// The function takes the `Vm` and then one [`FromArguments`](super::arguments::FromArguments) for
/// each parameter. Its types decide which arguments are refused, and what the JIT is told of the result.
macro_rules! builtins {
    ($(
        $(#[doc = $help:literal])+
        $name:literal($($parameter:literal),*) => $function:expr
            $(, writes $writes:ident)? $(, intrinsic $intrinsic:expr)?;
    )*) => {
        &[$({
            use $crate::builtin::arguments::{Arguments, IntoValue, apply, tags_of};
            use sinter_runtime::{Builtin, Writes};
            macro_rules! typed {
                () => {
                    |vm, values| {
                        let _arguments = &mut Arguments::new($name, values);
                        ($function)(&mut *vm, $(_arguments.take($parameter)?),*)
                    }
                };
            }
            $crate::builtin::Entry {
                help: concat!($($help),+).trim_ascii(),
                definition: $crate::builtin::Definition::Native(Builtin {
                    name: $name,
                    parameters: &[$($parameter),*],
                    result: tags_of(typed!()),
                    writes: [$(Writes::$writes,)? Writes::Nothing][0],
                    intrinsic: [$(Some($intrinsic),)? None][0],
                    run: |vm, values| apply(vm, values, typed!())?.into_value(vm),
                }),
            }
        }),*]
    };
}

/// Makes a table of the functions in a `.sin` file, by its path in `src` with no extension. The build script
/// has cut it up: see `docs/extending.md`.
macro_rules! scripted {
    ($path:literal) => {
        include!(concat!(env!("OUT_DIR"), "/", $path, ".rs"))
    };
}
