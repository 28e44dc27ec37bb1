//! Guards, and choosing between the cases of an instruction.
//!
//! The code for a case is written once, as a straight line of [`check`](Builder::check)s. In an
//! instruction's last case a check is a guard; in any other it is a branch to the next case.

use super::{Builder, Built, Ended};
use crate::Tags;
use crate::jit::ssa::{Exit, IntOp, NodeId, Op, Reason, Type};

impl Builder {
    pub(super) fn exit(&mut self, reason: Reason) -> Exit {
        let state = match reason {
            Reason::Error => self.error_state(),
            _ => self.checkpoint(),
        };
        let feedback = self.feedback();
        let (knowledge, movable) = (feedback.digest(), !feedback.stays_in_loop.get());
        Exit {
            state,
            reason,
            site: self.site(),
            knowledge,
            movable,
            moved: false,
            is_in_case: self.open_cases > 0,
        }
    }

    /// Adds a node that may exit, unless it folds to one that exists.
    pub(super) fn exiting(&mut self, op: Op, inputs: &[NodeId], reason: Reason) -> NodeId {
        let fresh = NodeId(self.graph.nodes.len() as u32);
        let node = self.add(op, inputs);
        if node == fresh {
            self.graph[node].exit = Some(self.exit(reason));
        }
        node
    }

    /// Goes back to the interpreter at the present instruction.
    pub(super) fn leave(&mut self, reason: Reason) -> Ended {
        if reason == Reason::Finished {
            self.checkpoint = None;
        }
        let exit = self.exit(reason);
        let end = self.end(Op::Leave, &[], &[]);
        self.graph[end].exit = Some(exit);
        Ended
    }

    /// Notes that something has been done that must not be done twice.
    pub(super) fn side_effect(&mut self) {
        self.checkpoint = None;
    }

    /// Goes on only if `condition` holds, and gives that fact.
    pub(super) fn check(&mut self, condition: NodeId, reason: Reason) -> Built {
        match (self.graph.as_bool(condition), self.next_case) {
            (Some(true), _) => Ok(condition),
            (Some(false), None) => Err(self.leave(reason)),
            (Some(false), Some(next_case)) => {
                self.end(Op::Jump, &[], &[next_case]);
                Err(Ended)
            }
            (None, None) => Ok(self.exiting(Op::Guard, &[condition], reason)),
            (None, Some(next_case)) => {
                let arms = self.fork(condition);
                self.switch_to(arms[1]);
                self.end(Op::Jump, &[], &[next_case]);
                Ok(self.enter_arm(arms, condition, true))
            }
        }
    }

    /// Checks `condition`, and gives `value` such that nothing that uses it can come before the check.
    pub(super) fn require(&mut self, value: NodeId, condition: NodeId, reason: Reason) -> Built {
        let fact = self.check(condition, reason)?;
        Ok(self.add(Op::Refine(Type::ANY), &[value, fact]))
    }

    /// Checks that `value` has one of `tags`.
    pub(super) fn expect(&mut self, value: NodeId, tags: Tags) -> Built {
        self.narrow(value, tags, Reason::Type)
    }

    fn narrow(&mut self, value: NodeId, tags: Tags, reason: Reason) -> Built {
        let condition = self.add(Op::Is(tags), &[value]);
        let fact = self.check(condition, reason)?;
        Ok(self.add(Op::Refine(tags.into()), &[value, fact]))
    }

    /// Guards the type of a value as soon as it appears, if it has always been of one type or always a
    /// number. Most values then never need a tag, nor a check where they are used.
    pub(super) fn speculate(&mut self, value: NodeId, seen: Tags, reason: Reason) -> Built {
        let likely = seen & self.tags(value);
        if likely.single().is_none() && likely != Tags::NUMBER {
            return Ok(value);
        }
        self.committed(|builder| builder.narrow(value, likely, reason))
    }

    /// Builds something whose failed checks must exit, because it is too late to try another case.
    pub(super) fn committed<T>(&mut self, build: impl FnOnce(&mut Builder) -> T) -> T {
        let next_case = self.next_case.take();
        let built = build(self);
        self.next_case = next_case;
        built
    }

    /// An `Add`, `Sub` or `Mul` that is checked not to overflow.
    pub(super) fn checked(&mut self, op: IntOp, a: NodeId, b: NodeId) -> Built {
        if self.next_case.is_none() {
            return Ok(self.exiting(Op::Checked(op), &[a, b], Reason::Overflow));
        }
        let fits = self.add(Op::Fits(op), &[a, b]);
        let fact = self.check(fits, Reason::Overflow)?;
        Ok(self.add(Op::Exact(op), &[a, b, fact]))
    }

    /// The types to compile for, for the input (of a call: the argument) at `position`.
    pub(super) fn seen(&self, position: usize, value: NodeId) -> Tags {
        let (known, seen) = (self.tags(value), self.feedback().input(position));
        if known.single().is_some() {
            known
        } else if known.overlaps(seen) {
            known & seen
        } else {
            self.guess(value)
        }
    }

    /// The likely types of a value that no feedback is about: none if there is no telling.
    pub(super) fn guess(&self, value: NodeId) -> Tags {
        let known = self.tags(value);
        if known.single().is_some() || known == Tags::NUMBER {
            return known;
        }
        self.guesses.get(&value).map_or(Tags::NONE, |&guess| guess & known)
    }

    /// Tries each of `cases` in turn, and gives the value of the one that passes its checks.
    pub(super) fn cases<C>(
        &mut self,
        cases: &[C],
        mut build: impl FnMut(&mut Builder, &C) -> Built,
    ) -> Built {
        if let [only] = cases {
            return build(self, only);
        }
        let (outer, checkpoint, cold) = (self.next_case, self.checkpoint, self.cold);
        let (mut results, mut has_effects) = (Vec::new(), false);
        self.open_cases += 1;
        for (i, case) in cases.iter().enumerate() {
            let next_case = (i + 1 < cases.len()).then(|| self.graph.new_block());
            (self.next_case, self.checkpoint) = (next_case.or(outer), checkpoint);
            if let Ok(value) = build(self, case) {
                results.extend(self.block.take().map(|block| (block, value)));
                has_effects |= self.checkpoint != checkpoint;
            }
            self.cold = cold;
            match next_case {
                Some(block) if !self.graph[block].predecessors.is_empty() => self.switch_to(block),
                _ => break,
            }
        }
        self.open_cases -= 1;
        (self.next_case, self.checkpoint) = (outer, checkpoint.filter(|_| !has_effects));
        if cases.is_empty() {
            let never = self.graph.bool(false);
            return self.check(never, Reason::Type);
        }
        self.join(&results)
    }

    /// Marks the rest of the present case as rare.
    pub(super) fn rarely(&mut self) {
        let block = self.here();
        (self.cold, self.graph[block].cold) = (true, true);
    }
}
