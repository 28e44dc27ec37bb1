//! The six languages, a folder each, and their list.

mod cone;
mod inkling;
mod railway;
mod sakura;
mod sentinel;
mod sinter;

use std::path::Path;

pub(crate) use sentinel::{abandon_verdict, finished_result};
pub(crate) use sinter::module_members;
use sinter_runtime::{Result, Value, Vm};

use crate::builtin::print::write_value;
use crate::frontend::Frontend;

/// The first is for a file with no known extension, and for text that is in no file.
pub(crate) static FRONTENDS: &[Frontend] = &[
    sinter::FRONTEND,
    railway::FRONTEND,
    inkling::FRONTEND,
    cone::FRONTEND,
    sentinel::FRONTEND,
    sakura::FRONTEND,
];

/// A value as the language prints it, where a string is bare.
pub(crate) fn text_of(frontend: &Frontend, vm: &mut Vm, value: Value) -> Result<String> {
    if value.as_str().is_none() && frontend.name != sinter::FRONTEND.name {
        return (frontend.prompt.show)(vm, value);
    }
    let mut text = String::new();
    write_value(vm, &mut text, value).map(|()| text)
}

pub(crate) fn for_path(path: Option<&Path>) -> &'static Frontend {
    path.and_then(by_extension).unwrap_or(&FRONTENDS[0])
}

pub(crate) fn by_extension(path: &Path) -> Option<&'static Frontend> {
    let extension = path.extension()?;
    FRONTENDS.iter().find(|frontend| extension.eq_ignore_ascii_case(frontend.extension))
}
