//! Which scripts' text an engine must keep. A shell or a host may load millions, and most are soon done with.

use std::rc::{Rc, Weak};

use rustc_hash::FxHashSet;
use sinter_runtime::{Language, Span};

use crate::frontend::Module;
use crate::source::{SourceFile, SourceMap};

/// This many of the latest scripts keep their text, for the sake of errors that a script has kept.
const RECENT: usize = 256;

#[derive(Default)]
pub(super) struct Retention {
    /// Where each script starts. All its functions hold its language, which so tells if any is alive.
    scripts: Vec<(Span, Option<Weak<dyn Language>>)>,
    /// How many there were after the last tidying.
    kept: usize,
}

impl Retention {
    pub(super) fn record(&mut self, file: &SourceFile, module: Option<&Module>) {
        let body = module.and_then(|module| module.functions[0].chunk());
        self.scripts.push((file.span(0..0), body.map(|chunk| Rc::downgrade(&chunk.language))));
    }

    /// Now and then, drops the text of the old scripts that have no code left.
    pub(super) fn tidy(&mut self, sources: &SourceMap) {
        if self.scripts.len() < self.kept + RECENT.max(self.kept / 8) {
            return;
        }
        let old = &self.scripts[..self.scripts.len() - RECENT];
        let dead = old.iter().filter(|it| it.1.as_ref().is_none_or(|it| it.strong_count() == 0));
        let dead: FxHashSet<Span> = dead.map(|it| it.0).collect();
        sources.forget(|file| dead.contains(&file.span(0..0)));
        self.scripts.retain(|it| sources.file(it.0).is_some());
        self.kept = self.scripts.len();
    }
}
