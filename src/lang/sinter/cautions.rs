//! Warnings of what only shows while a script runs. Each is given once for its place.

use rustc_hash::FxHashSet;
use sinter_runtime::Vm;

use crate::host::Host;
use crate::source::{Diagnostic, Span};

#[derive(Default)]
struct Cautions {
    /// The places of the `a[i]` in each `a[i][j] = x`, and of the `.T` in each `m.T[j] = x`.
    assigned_through: FxHashSet<Span>,
    given: FxHashSet<Option<Span>>,
}

pub(super) fn assigned_copy() -> Diagnostic {
    Diagnostic::warning("this makes a copy, so assigning to its items changes nothing else")
        .help("give all the indices at once, as in `m[i, j] = x` or `xs[rows[k]] = x`")
}

pub(super) fn note_assigned_through(vm: &mut Vm, link: Span) {
    Host::of(vm).state::<Cautions>().assigned_through.insert(link);
}

/// The running operation copies some items.
pub(super) fn copying(vm: &mut Vm) {
    if vm
        .origin()
        .is_some_and(|span| Host::of(vm).state::<Cautions>().assigned_through.contains(&span))
    {
        warn(vm, assigned_copy);
    }
}

pub(super) fn comparing_many_with_one(vm: &mut Vm, symbol: &str, function: &str, answer: bool) {
    warn(vm, || {
        Diagnostic::warning(format!(
            "`{symbol}` gives one bool, which for an array and a number is always {answer}"
        ))
        .help(format!("for a mask, write `{function}(xs, x)`"))
    });
}

fn warn(vm: &mut Vm, warning: impl FnOnce() -> Diagnostic) {
    let (span, host) = (vm.origin(), Host::of(vm));
    if host.state::<Cautions>().given.insert(span) {
        host.report(&span.into_iter().fold(warning(), Diagnostic::at));
    }
}
