//! The limit on how deep source may nest, which is what lets the later stages recurse.

use crate::source::{Diagnostic, Diagnostics, Span};

/// How deep expressions, blocks and types may lie inside each other.
pub(crate) const LIMIT: usize = 2_000;

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    let message = format!("this is nested too deeply: the limit is {LIMIT} levels");
    Diagnostic::error(message).at(span).help("move the inner part into a variable or a function")
}

/// Where a walk over a syntax tree stands.
#[derive(Default)]
pub(crate) struct Nesting {
    depth: usize,
    is_reported: bool,
}

impl Nesting {
    /// Goes a level deeper, unless that would pass the limit. The first refusal is reported.
    pub(super) fn enter(&mut self, span: Span, diagnostics: &mut Diagnostics) -> bool {
        if self.depth < LIMIT {
            self.depth += 1;
            return true;
        }
        if !std::mem::replace(&mut self.is_reported, true) {
            diagnostics.push(too_deep(span));
        }
        false
    }

    pub(super) fn leave(&mut self) {
        self.depth -= 1;
    }
}
