//! Checks that a graph is well formed. Debug builds run this after every pass.

use super::cfg::positions;
use super::{BlockId, Dominators, Graph, NodeId, Op};
use crate::Tags;

impl Graph {
    /// Panics, with the graph and the name of the pass that spoilt it.
    pub fn verify(&self, pass: &str) {
        if let Err(problem) = self.check_blocks().and_then(|()| self.check_nodes()) {
            panic!("after {pass}: {problem}\n{self}");
        }
    }

    fn check_blocks(&self) -> Result<(), String> {
        let position = positions(self);
        for &id in &self.order {
            let block = &self[id];
            let require =
                |holds: bool, what: &str| if holds { Ok(()) } else { Err(format!("{id} {what}")) };
            let ends = block.body.iter().filter(|&&node| self[node].op.ends_block()).count();
            require(
                ends == 1 && self[self.end_of(id)].op.ends_block(),
                "must have one end, and have it last",
            )?;
            let successors = match self[self.end_of(id)].op {
                Op::Jump => 1,
                Op::Branch => 2,
                _ => 0,
            };
            require(block.successors.len() == successors, "has the wrong number of successors")?;
            for &successor in &block.successors {
                let predecessors = &self[successor].predecessors;
                require(
                    position[successor.index()] != usize::MAX,
                    "leads to a block that is not in the order",
                )?;
                require(predecessors.contains(&id), "is unknown to its successor")?;
                require(successors == 1 || predecessors.len() == 1, "has a critical edge")?;
            }
            require(block.predecessors.is_empty() == (id == Graph::ENTRY), "is unreachable")?;
            for (i, &predecessor) in block.predecessors.iter().enumerate() {
                require(
                    self[predecessor].successors.contains(&id),
                    "is unknown to its predecessor",
                )?;
                let is_latch = i == 1 && block.predecessors.len() == 2;
                require(
                    position[predecessor.index()] < position[id.index()] || is_latch,
                    "is out of order",
                )?;
            }
            let is_phi = |&phi: &NodeId| {
                self[phi].op == Op::Phi && self[phi].inputs.len() == block.predecessors.len()
            };
            require(
                block.phis.iter().all(is_phi),
                "has a phi that does not match its predecessors",
            )?;
        }
        Ok(())
    }

    fn check_nodes(&self) -> Result<(), String> {
        let dominators = Dominators::of(self);
        let mut listed = vec![None; self.nodes.len()];
        for &block in &self.order {
            for (i, &node) in self.nodes_in(&[block]).iter().enumerate() {
                if listed[node.index()].replace(i).is_some() || self[node].block != block {
                    return Err(format!(
                        "{node} is listed twice, or in a block that is not its own"
                    ));
                }
            }
        }
        let reaches = |value: NodeId, block: BlockId, place: usize| {
            let home = self[value].block;
            let is_before =
                |at| if home == block { at < place } else { dominators.dominates(home, block) };
            self.is_constant(value) || listed[value.index()].is_some_and(is_before)
        };

        for id in self.all_nodes() {
            let (node, place) = (&self[id], listed[id.index()].unwrap_or(0));
            let in_state = node.exit.iter().flat_map(|exit| self[exit.state].real_values());
            for (i, value) in node.inputs.iter().copied().chain(in_state).enumerate() {
                let available = match node.op {
                    Op::Phi => reaches(value, self[node.block].predecessors[i], usize::MAX),
                    _ => reaches(value, node.block, place),
                };
                if !available {
                    return Err(format!("{id} uses {value}, which does not dominate it"));
                }
            }
            let needed = match node.op {
                Op::Int(_)
                | Op::Checked(_)
                | Op::Exact(_)
                | Op::Fits(_)
                | Op::CompareInts(_)
                | Op::Below => Tags::INT,
                Op::Float(_) | Op::CompareFloats(_) | Op::MayBeRounded | Op::Truncate => {
                    Tags::FLOAT
                }
                Op::Splat | Op::Mixed { .. } | Op::FitsMixed { .. } => Tags::FLOAT | Tags::BOOL,
                Op::ToFloat => Tags::NUMBER,
                Op::Guard | Op::Assume | Op::Assert | Op::Branch => Tags::BOOL,
                Op::Not | Op::And | Op::Or | Op::Both => Tags::BOOL,
                Op::Phi => node.ty.tags,
                _ => Tags::ANY,
            };
            let (operands, fact) = self.operands(id);
            if let Some(input) = operands.iter().find(|&&input| !self[input].ty.is(needed)) {
                return Err(format!("{id} needs {needed:?}, which {input} may not be"));
            }
            let is_fact = |fact: NodeId| {
                matches!(self[fact].op, Op::Guard | Op::Assume) || self.as_bool(fact) == Some(true)
            };
            let needs_fact = matches!(node.op, Op::Refine(_) | Op::Exact(_)) && !self.is_scheduled;
            if needs_fact && !fact.is_some_and(is_fact) {
                return Err(format!("{id} names no fact"));
            }
            let must_exit = node.op.is_check()
                || matches!(
                    node.op,
                    Op::Leave | Op::Poll { .. } | Op::Call { .. } | Op::Room | Op::Prefix
                );
            if must_exit && node.exit.is_none() {
                return Err(format!("{id} has no exit"));
            }
        }
        Ok(())
    }
}
