//! The languages, as the host names them.

use crate::frontend::Purpose;
use crate::lang::FRONTENDS;
use crate::load::Script;

/// A language that an engine runs.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[non_exhaustive]
pub enum Language {
    /// Files end in `.sin`.
    Sinter,
    /// Files end in `.ink`.
    Inkling,
    /// Files end in `.cone`.
    Cone,
    /// Files end in `.sentinel`.
    Sentinel,
    /// Files end in `.ska`.
    Sakura,
    /// Files end in `.rail`.
    Railway,
}

impl Language {
    pub(super) fn script(self, name: &str, source: &[u8], purpose: Purpose) -> Script {
        let wanted = format!("{self:?}");
        let frontend = FRONTENDS.iter().find(|it| it.name.eq_ignore_ascii_case(&wanted));
        let frontend = Some(frontend.expect("each variant has the name of a front end"));
        Script { name: name.into(), path: None, bytes: source.into(), frontend, purpose }
    }
}
