//! What an engine keeps for Sentinel besides the variables of its files.

use std::path::PathBuf;

use rustc_hash::FxHashMap;
use sinter_runtime::{Root, Vm};

use super::builtins::pattern::Patterns;
use crate::host::Host;
use crate::source::Diagnostic;

#[derive(Default)]
pub(super) struct State {
    /// The imports that a test case gives. They come before the standard ones.
    pub(super) providers: FxHashMap<String, Provider>,
    pub(super) is_test: bool,
    /// Some file has a rule that is not simply assigned to a name.
    pub(super) has_loose_rules: bool,
    /// A policy is running that owes a `Pass` or a `Fail`.
    pub(super) owes_verdict: bool,
    /// The policy has called `error`, which makes `main` false.
    pub(super) has_halted: bool,
    /// A note for each rule that has come out false or undefined, in that order.
    pub(super) failed_rules: Vec<Diagnostic>,
    pub(super) patterns: Patterns,
}

#[derive(Clone)]
pub(super) enum Provider {
    /// A Sentinel file, relative to the working directory.
    Source(PathBuf),
    /// A map.
    Data(Root),
}

impl State {
    pub(super) fn of(vm: &mut Vm) -> &mut State {
        Host::of(vm).state()
    }
}
