//! Warnings of what only shows while a script runs. Each is given once for its place.

use rustc_hash::FxHashSet;
use sinter_runtime::Vm;

use crate::host::Host;
use crate::source::{Diagnostic, Span};

#[derive(Default)]
struct Cautions {
    /// The places at which a copy, or one bool for two arrays, would be a mistake: the `a[i]` of `a[i][j] = x`, the
    /// `m` of `for row in m { row[0] = x }`, and the `==` of `where(a == b, x, y)`.
    watched: FxHashSet<Span>,
    given: FxHashSet<Option<Span>>,
}

pub(super) fn assigned_copy() -> Diagnostic {
    Diagnostic::warning("this makes a copy, so assigning to its items changes nothing else")
        .help("give all the indices at once, as in `m[i, j] = x` or `xs[rows[k]] = x`")
}

pub(super) fn watch(vm: &mut Vm, place: Span) {
    Host::of(vm).state::<Cautions>().watched.insert(place);
}

pub(super) fn is_watched(vm: &mut Vm) -> bool {
    vm.origin().is_some_and(|span| Host::of(vm).state::<Cautions>().watched.contains(&span))
}

/// The running operation copies some items.
pub(super) fn copying(vm: &mut Vm) {
    if is_watched(vm) {
        warn(vm, assigned_copy);
    }
}

/// The running operation is `==` or `!=`, and a mask was probably meant.
pub(super) fn comparing_whole(vm: &mut Vm, symbol: &str) {
    let function = if symbol == "==" { "equal" } else { "not_equal" };
    warn(vm, || {
        Diagnostic::warning(format!("`{symbol}` compares an array as a whole, and gives one bool"))
            .help(format!("for a mask, write `{function}(xs, x)`"))
    });
}

fn warn(vm: &mut Vm, warning: impl FnOnce() -> Diagnostic) {
    let (span, host) = (vm.origin(), Host::of(vm));
    if host.state::<Cautions>().given.insert(span) {
        host.report(&span.into_iter().fold(warning(), Diagnostic::at));
    }
}
