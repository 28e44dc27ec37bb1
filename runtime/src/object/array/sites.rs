//! What becomes of the arrays that each instruction makes.
//!
//! `[0; n]` gives ints, and only a later store shows that they were stand-ins for floats. So an array
//! remembers where it was made, and tells that site when it becomes mixed. The site's other arrays may then
//! be [recoded](super::Recoding) before their first float, and in time its new ones are made mixed.
//!
//! All this is a guess, on which no result depends.

use rustc_hash::FxHashMap;

use crate::bytecode::Feedback;

/// An instruction, by the address of its feedback. That is never followed, so it may outlive the code.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct ArraySite(pub(crate) u64);

impl ArraySite {
    pub(crate) const UNKNOWN: ArraySite = ArraySite(0);

    #[inline]
    pub(crate) fn of(feedback: &Feedback) -> ArraySite {
        ArraySite(std::ptr::from_ref(feedback) as u64)
    }
}

#[derive(Default)]
pub(crate) struct Sites {
    /// Whatever may make an array sets this first, in both tiers.
    pub(crate) current: ArraySite,
    /// The sites that have had an array become mixed.
    mixing: FxHashMap<ArraySite, Tally>,
}

#[derive(Default)]
struct Tally {
    /// How many arrays it has made since then that have not.
    unmixed: u32,
    /// How often that has come back to zero. A helper that also makes arrays for ints never gets there.
    rounds: u32,
}

const ROUNDS_TO_LEARN: u32 = 3;

impl Sites {
    pub(super) fn saw_mixed(&mut self, site: ArraySite) {
        if site != ArraySite::UNKNOWN {
            let tally = self.mixing.entry(site).or_default();
            tally.rounds = tally.rounds.saturating_add((tally.unmixed == 1).into());
            tally.unmixed = tally.unmixed.saturating_sub(1);
        }
    }

    pub(super) fn has_mixed(&self, site: ArraySite) -> bool {
        self.mixing.contains_key(&site)
    }

    /// For the current site, which is making an array of numbers: whether to make it mixed.
    #[inline]
    pub(super) fn makes_mixed(&mut self) -> bool {
        self.mixing.get_mut(&self.current).is_some_and(|tally| {
            tally.unmixed = tally.unmixed.saturating_add(1);
            tally.rounds >= ROUNDS_TO_LEARN
        })
    }
}
