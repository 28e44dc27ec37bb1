//! Value numbering: a node that repeats one that dominates it is replaced with that one.
//!
//! ```text
//! v2 = guard v1                           v2 = guard v1
//! v3 = guard v1                    =>     jump -> b1
//! branch v1 -> b1, b2
//! ```
//!
//! Guards and the arms of branches both state facts, so either settles a later guard or branch on the
//! same condition. Each node is [folded](super::fold) first. Blocks that can no longer be reached are
//! dropped, and straight lines of blocks become one.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::fold;
use crate::heap::Kind;
use crate::jit::ssa::{BlockId, Dominators, Graph, Inputs, NodeId, Op};

pub(super) fn run(graph: &mut Graph) -> usize {
    // Removing edges only adds dominators, so these stay true.
    let mut pass =
        Numbering { dominators: Dominators::of(graph), known: FxHashMap::default(), changes: 0 };
    let mut reached = vec![false; graph.blocks.len()];
    for block in graph.order.clone() {
        if block == Graph::ENTRY || graph[block].predecessors.iter().any(|it| reached[it.index()]) {
            reached[block.index()] = true;
            pass.visit(graph, block);
        } else {
            cut_off(graph, block);
        }
    }
    graph.order.retain(|block| reached[block.index()]);
    // A loop's phis can be judged only now that their back-edges have been seen.
    graph.order.clone().into_iter().for_each(|block| pass.visit_phis(graph, block));
    join_straight_lines(graph);
    pass.changes
}

struct Numbering {
    dominators: Dominators,
    known: FxHashMap<(Op, Inputs), SmallVec<[NodeId; 2]>>,
    changes: usize,
}

impl Numbering {
    fn visit(&mut self, graph: &mut Graph, block: BlockId) {
        self.visit_phis(graph, block);
        for (position, node) in graph[block].body.clone().into_iter().enumerate() {
            graph.refresh(node);
            graph[node].ty = graph[node].ty.meet(graph.infer(node));
            if let Some(equal) = fold(graph, node).or_else(|| self.share(graph, node)) {
                graph.replace(node, equal);
                self.changes += 1;
                continue;
            }
            let op = graph[node].op;
            match (
                op,
                matches!(op, Op::Guard | Op::Branch).then(|| self.truth(graph, node)).flatten(),
            ) {
                (Op::Guard, Some(false)) => {
                    graph[node].op = Op::Leave;
                    graph[block].body.truncate(position + 1);
                    self.changes += 1;
                    return cut_off(graph, block);
                }
                (Op::Branch, Some(truth)) => {
                    graph.rewrite(node, Op::Jump, &[]);
                    graph.disconnect(block, graph[block].successors[usize::from(truth)]);
                    self.changes += 1;
                }
                _ => {}
            }
        }
    }

    /// Replaces the phis that can have only one value, and those that repeat another.
    fn visit_phis(&mut self, graph: &mut Graph, block: BlockId) {
        let mut distinct = FxHashMap::default();
        for phi in graph[block].phis.clone() {
            if graph.current(phi) != phi {
                continue;
            }
            graph.refresh(phi);
            let mut others = graph[phi].inputs.iter().copied().filter(|&input| input != phi);
            let only = others.next().filter(|&first| others.all(|other| other == first));
            let equal =
                only.unwrap_or_else(|| *distinct.entry(graph[phi].inputs.clone()).or_insert(phi));
            if equal != phi {
                graph.replace(phi, equal);
                self.changes += 1;
            }
        }
    }

    fn find(&self, graph: &Graph, op: Op, inputs: &[NodeId], block: BlockId) -> Option<NodeId> {
        let candidates = self.known.get(&(op, inputs.into()))?;
        // The nearest come last. A bound on the search keeps long chains of `else if` linear.
        candidates
            .iter()
            .rev()
            .take(8)
            .copied()
            .find(|&it| self.dominators.dominates(graph[it].block, block))
    }

    /// Finds a node that does the same and dominates this one, or else offers this one to later nodes.
    fn share(&mut self, graph: &Graph, id: NodeId) -> Option<NodeId> {
        let node = &graph[id];
        let (op, inputs) = match node.op {
            Op::Guard | Op::Assume => (Op::Assume, &node.inputs[..]),
            // Either shows that the result fits, in all the code that it dominates.
            Op::Checked(op) | Op::Exact(op) => (Op::Checked(op), &node.inputs[..2]),
            // Nothing can tell two equal tuples apart.
            op if op.is_pure() || op == Op::New(Kind::Tuple) => (op, &node.inputs[..]),
            _ => return None,
        };
        let found = self.find(graph, op, inputs, node.block);
        if found.is_none() {
            self.known.entry((op, inputs.into())).or_default().push(id);
        }
        found
    }

    /// Whether the condition of a guard or branch is already known to hold, or known not to.
    fn truth(&self, graph: &Graph, node: NodeId) -> Option<bool> {
        let (condition, block) = (graph[node].inputs[0], graph[node].block);
        let is_stated = |condition| {
            self.find(graph, Op::Assume, &[condition], block).is_some_and(|fact| fact != node)
        };
        let inputs = &graph[condition].inputs;
        let opposite = match graph[condition].op {
            Op::Not => Some(inputs[0]),
            Op::CompareInts(comparison) => {
                self.find(graph, Op::CompareInts(comparison.negated()), inputs, block)
            }
            _ => self.find(graph, Op::Not, &[condition], block),
        };
        graph
            .as_bool(condition)
            .or(is_stated(condition).then_some(true))
            .or(opposite.filter(|&it| is_stated(it)).map(|_| false))
    }
}

fn cut_off(graph: &mut Graph, block: BlockId) {
    graph[block]
        .successors
        .clone()
        .into_iter()
        .for_each(|successor| graph.disconnect(block, successor));
}

fn join_straight_lines(graph: &mut Graph) {
    for block in std::mem::take(&mut graph.order) {
        match graph[block].predecessors[..] {
            [before] if graph[before].successors.len() == 1 => {
                let absorbed = std::mem::take(&mut graph[block]);
                for &successor in &absorbed.successors {
                    graph[successor]
                        .predecessors
                        .iter_mut()
                        .filter(|it| **it == block)
                        .for_each(|it| *it = before);
                }
                absorbed.body.iter().for_each(|&node| graph[node].block = before);
                graph[before].body.pop();
                graph[before].body.extend(absorbed.body);
                graph[before].successors = absorbed.successors;
            }
            _ => graph.order.push(block),
        }
    }
}
