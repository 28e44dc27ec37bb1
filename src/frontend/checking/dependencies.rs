//! Puts declarations in an order in which each comes after those that it mentions.
//!
//! A checker that follows this order never has to interrupt one declaration to look at another, so
//! a chain of any length costs no native stack.

use crate::source::Span;

/// One declaration's mention of another, which is known by its number.
#[derive(Clone, Copy)]
pub(crate) struct Mention {
    pub(crate) target: usize,
    pub(crate) span: Span,
}

/// The numbers of all the declarations, given what each mentions.
///
/// A cycle is passed to `on_cycle` and then broken at its last mention. Each mention in it is made by
/// the target of the one before, and the first by the target of the last.
pub(crate) fn order(mentions: &[Vec<Mention>], mut on_cycle: impl FnMut(&[Mention])) -> Vec<usize> {
    #[derive(Clone, Copy)]
    enum State {
        Unseen,
        /// At this position in the path.
        Open(usize),
        Done,
    }
    let mut states = vec![State::Unseen; mentions.len()];
    let mut unfollowed: Vec<_> = mentions.iter().map(|own| own.iter()).collect();
    let (mut order, mut path) = (Vec::new(), Vec::new());
    for root in 0..mentions.len() {
        let mut next = Some(Mention { target: root, span: Span::default() });
        loop {
            match next.map(|mention| (mention, states[mention.target])) {
                Some((mention, State::Unseen)) => {
                    states[mention.target] = State::Open(path.len());
                    path.push(mention);
                }
                Some((mention, State::Open(position))) => {
                    path.push(mention);
                    on_cycle(&path[position + 1..]);
                    path.pop();
                }
                Some((_, State::Done)) => {}
                None => order.extend(path.pop().map(|finished: Mention| {
                    states[finished.target] = State::Done;
                    finished.target
                })),
            }
            let Some(current) = path.last() else { break };
            next = unfollowed[current.target].next().copied();
        }
    }
    order
}
