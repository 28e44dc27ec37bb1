//! Range analysis: drops the overflow and bounds checks that cannot fail.
//!
//! ```text
//! assume i < length                       assume i < length
//! guard i below length             =>     assume i below length
//! v1 = checked.add i, 1                   v2 = assume fits.add(i, 1)
//!                                         v1 = exact.add i, 1, v2
//! ```
//!
//! Each int gets an interval from its inputs', narrowed by the comparisons that dominate it. Only an
//! operation that cannot wrap has its interval clamped; one that can wrap may be anything. A loop's phi
//! starts as anything too, unless it only ever moves one way, and a second sweep tightens it from what
//! the first found at the back-edge.
//!
//! An interval holds only where its node stands, and none is kept from one run to the next. A check that
//! is dropped leaves an `assume` in its place, so what relied on it stays below the comparisons that
//! proved it. An unsigned division needs none: wherever it is moved to it is defined, and gets the range
//! of what it really computes. It stands for the signed one only in the code that the comparisons lead to.

use rustc_hash::FxHashMap;

use crate::bytecode::Comparison;
use crate::jit::ssa::{BlockId, Dominators, Graph, IntOp, NodeId, Op, Place};
use crate::{Array, Tags};

/// Both ends are included. Wider than an int, so that sums and products of ends fit.
#[derive(Clone, Copy, PartialEq)]
struct Interval(i128, i128);

const ANY: Interval = Interval(i64::MIN as i128, i64::MAX as i128);
const NATURAL: Interval = Interval(0, ANY.1);

impl Interval {
    fn of(values: impl IntoIterator<Item = i128>) -> Interval {
        values.into_iter().map(|value| Interval(value, value)).reduce(Interval::or).unwrap_or(ANY)
    }

    fn or(self, other: Interval) -> Interval {
        Interval(self.0.min(other.0), self.1.max(other.1))
    }

    /// Where nothing is in both, the code is never reached, and any answer will do.
    fn and(self, other: Interval) -> Interval {
        Some(Interval(self.0.max(other.0), self.1.min(other.1)))
            .filter(|both| both.0 <= both.1)
            .unwrap_or(other)
    }

    fn is_within(self, other: Interval) -> bool {
        other.0 <= self.0 && self.1 <= other.1
    }

    /// The op that tests an int against this, which must be within [`ANY`].
    fn assertion(self) -> Op {
        Op::AssertWithin(self.0 as i64, self.1 as i64)
    }

    /// Of the true result, which may not fit an int.
    fn apply(op: IntOp, a: Interval, b: Interval) -> Interval {
        let corners = |f: fn(i128, i128) -> i128, b: Interval| {
            Interval::of([f(a.0, b.0), f(a.0, b.1), f(a.1, b.0), f(a.1, b.1)])
        };
        let (divisor, count) = (b.and(Interval(1, ANY.1)), b.and(Interval(0, 63)));
        // The smallest interval of this form that holds both is closed under bit operations.
        let magnitude =
            [a.0, a.1, b.0, b.1].map(|end| end.max(!end)).into_iter().fold(0, i128::max);
        let ones = (magnitude as u128 + 1).next_power_of_two() as i128 - 1;
        match op {
            IntOp::Add => corners(|a, b| a + b, b),
            IntOp::Sub => corners(|a, b| a - b, b),
            IntOp::Mul => corners(|a, b| a * b, b),
            IntOp::Quot => corners(|a, b| a / b, divisor),
            IntOp::Rem => Interval(if a.0 < 0 { 1 - divisor.1 } else { 0 }, divisor.1 - 1),
            IntOp::UnsignedDiv if a.0 < 0 => ANY,
            IntOp::FloorDiv | IntOp::UnsignedDiv => corners(i128::div_euclid, divisor),
            IntOp::Mod | IntOp::UnsignedMod => Interval(0, divisor.1 - 1),
            IntOp::And if a.0 >= 0 || b.0 >= 0 => Interval(
                0,
                [a, b].into_iter().filter(|it| it.0 >= 0).fold(ANY.1, |high, it| high.min(it.1)),
            ),
            IntOp::And | IntOp::Or | IntOp::Xor => {
                Interval(if a.0 >= 0 && b.0 >= 0 { 0 } else { !ones }, ones)
            }
            IntOp::Shl => corners(|a, b| a << b, count),
            IntOp::UShr if a.0 < 0 => {
                if count.0 > 0 {
                    Interval(0, u64::MAX as i128 >> count.0)
                } else {
                    ANY
                }
            }
            IntOp::Shr | IntOp::UShr => corners(|a, b| a >> b, count),
            IntOp::Min => corners(i128::min, b),
            IntOp::Max => corners(i128::max, b),
            IntOp::Popcount => Interval(0, 64),
        }
    }

    fn always(self, comparison: Comparison, other: Interval) -> bool {
        match comparison {
            Comparison::Lt => self.1 < other.0,
            Comparison::Le => self.1 <= other.0,
            Comparison::Gt | Comparison::Ge => other.always(comparison.swapped(), self),
            Comparison::Eq => self == other && self.0 == self.1,
            Comparison::Ne => self.1 < other.0 || other.1 < self.0,
        }
    }
}

/// That a value compares in some way with `other`, in and below `block`, from where the sweep met this on.
struct Fact {
    block: BlockId,
    comparison: Comparison,
    other: NodeId,
    /// What was known of `other` there.
    bound: Interval,
}

pub(super) fn run(graph: &mut Graph) -> usize {
    let intervals = vec![ANY; graph.nodes.len()];
    let mut pass =
        Ranges { dominators: Dominators::of(graph), intervals, facts: FxHashMap::default() };
    let (nodes, mut changes) = (graph.all_nodes(), 0);
    for is_last in [false, true] {
        pass.facts.clear();
        for &node in &nodes {
            if graph[node].ty.tags == Tags::INT {
                pass.intervals[node.index()] = pass.compute(graph, node);
            }
            changes += usize::from(is_last && pass.weaken(graph, node).is_some());
            if let Op::Guard | Op::Assume = graph[node].op {
                pass.learn(graph, graph[node].inputs[0], graph[node].block);
            }
        }
    }
    if graph.asserts_claims {
        pass.assert_intervals(graph);
    }
    changes
}

struct Ranges {
    dominators: Dominators,
    intervals: Vec<Interval>,
    facts: FxHashMap<NodeId, Vec<Fact>>,
}

impl Ranges {
    fn facts_at(&self, graph: &Graph, node: NodeId, block: BlockId) -> impl Iterator<Item = &Fact> {
        let facts = self.facts.get(&graph.unrefined(node)).into_iter().flatten().rev().take(32);
        facts.filter(move |fact| self.dominators.dominates(fact.block, block))
    }

    /// The interval of `node` at the sweep's position in `block`.
    fn at(&self, graph: &Graph, node: NodeId, block: BlockId) -> Interval {
        let own = graph
            .as_int(node)
            .map_or(self.intervals[node.index()], |int| Interval(int.into(), int.into()));
        self.facts_at(graph, node, block).fold(own, |known, Fact { comparison, bound, .. }| {
            let allowed = match comparison {
                Comparison::Lt => Interval(ANY.0, bound.1 - 1),
                Comparison::Le => Interval(ANY.0, bound.1),
                Comparison::Gt => Interval(bound.0 + 1, ANY.1),
                Comparison::Ge => Interval(bound.0, ANY.1),
                Comparison::Eq => *bound,
                Comparison::Ne if *bound == Interval(known.0, known.0) => {
                    Interval(known.0 + 1, ANY.1)
                }
                Comparison::Ne => ANY,
            };
            allowed.and(known)
        })
    }

    fn learn(&mut self, graph: &Graph, condition: NodeId, block: BlockId) {
        let [a, b] = graph[condition].inputs[..] else { return };
        let comparison = match graph[condition].op {
            Op::CompareInts(comparison) => comparison,
            Op::Below => Comparison::Lt,
            _ => return,
        };
        let mut state = |value, comparison, other, bound| {
            let fact = Fact { block, comparison, other: graph.unrefined(other), bound };
            self.facts.entry(graph.unrefined(value)).or_default().push(fact);
        };
        if graph[condition].op == Op::Below {
            state(a, Comparison::Ge, a, Interval(0, 0));
        }
        for (value, comparison, other) in [(a, comparison, b), (b, comparison.swapped(), a)] {
            if !graph.is_constant(value) {
                let fact = Fact {
                    block,
                    comparison,
                    other: graph.unrefined(other),
                    bound: self.at(graph, other, block),
                };
                self.facts.entry(graph.unrefined(value)).or_default().push(fact);
            }
        }
    }

    fn compute(&self, graph: &Graph, id: NodeId) -> Interval {
        let node = &graph[id];
        let input =
            |i: usize| self.at(graph, node.inputs[i.min(node.inputs.len() - 1)], node.block);
        match node.op {
            Op::Int(op) => Some(Interval::apply(op, input(0), input(1)))
                .filter(|it| it.is_within(ANY))
                .unwrap_or(ANY),
            Op::Checked(op) | Op::Exact(op) => Interval::apply(op, input(0), input(1)).and(ANY),
            Op::Refine(_) => input(0),
            Op::Select => input(1).or(input(2)),
            Op::Phi => self.of_phi(graph, id),
            Op::Load(Place::ArrayLength | Place::SlotCount | Place::MapLength) => {
                Interval(0, Array::MAX_LEN as i128)
            }
            Op::Load(Place::StrLength | Place::StrByteLength | Place::Extent(_)) => {
                Interval(0, 1 << 60)
            }
            Op::Load(Place::StrByte) => Interval(0, 255),
            _ => ANY,
        }
    }

    fn of_phi(&self, graph: &Graph, phi: NodeId) -> Interval {
        let (inputs, block) = (&graph[phi].inputs, graph[phi].block);
        let incoming = inputs
            .iter()
            .zip(&graph[block].predecessors)
            .map(|(&input, &from)| self.at(graph, input, from));
        let merged = incoming.clone().reduce(Interval::or).unwrap_or(ANY);
        match graph[block].predecessors[..] {
            [preheader, latch] if self.dominators.dominates(block, latch) => {
                let first = self.at(graph, inputs[0], preheader);
                let moves = |steps| self.only_moves(graph, inputs[1], phi, steps, &mut 32);
                let low = if moves(NATURAL) { first.0 } else { ANY.0 };
                let high = if moves(Interval(ANY.0, 0)) { first.1 } else { ANY.1 };
                merged.and(Interval(low, high))
            }
            _ => merged,
        }
    }

    /// Whether `value` is `start` plus some amounts within `steps`, as far as `fuel` nodes show.
    fn only_moves(
        &self,
        graph: &Graph,
        value: NodeId,
        start: NodeId,
        steps: Interval,
        fuel: &mut u32,
    ) -> bool {
        let (value, Some(left)) = (graph.unrefined(value), fuel.checked_sub(1)) else {
            return false;
        };
        *fuel = left;
        let node = &graph[value];
        value == start
            || match node.op {
                Op::Checked(IntOp::Add) | Op::Exact(IntOp::Add) => {
                    self.at(graph, node.inputs[1], node.block).is_within(steps)
                        && self.only_moves(graph, node.inputs[0], start, steps, fuel)
                }
                Op::Phi => node
                    .inputs
                    .iter()
                    .all(|&input| self.only_moves(graph, input, start, steps, fuel)),
                _ => false,
            }
    }

    fn proves(&self, graph: &Graph, condition: NodeId, block: BlockId) -> bool {
        let [a, b] = graph[condition].inputs[..] else { return false };
        let (x, y) = (self.at(graph, a, block), self.at(graph, b, block));
        match graph[condition].op {
            Op::CompareInts(comparison) => x.always(comparison, y),
            Op::Below => {
                let (index, length) = (&graph[graph.unrefined(a)], graph.unrefined(b));
                let is_remainder = matches!(index.op, Op::Int(IntOp::Mod | IntOp::UnsignedMod))
                    && graph.unrefined(index.inputs[1]) == length;
                let is_stated = self
                    .facts_at(graph, a, block)
                    .any(|it| it.comparison == Comparison::Lt && it.other == length);
                x.0 >= 0 && (x.always(Comparison::Lt, y) || is_stated || is_remainder)
            }
            _ => false,
        }
    }

    /// Makes a node cheaper, if its inputs' intervals allow.
    fn weaken(&self, graph: &mut Graph, node: NodeId) -> Option<()> {
        let (inputs, block) = (graph[node].inputs.clone(), graph[node].block);
        let input = |i: usize| self.at(graph, inputs[i], block);
        match graph[node].op {
            // A wrapping sum that cannot wrap may count a loop, and need not hide its range.
            Op::Checked(op) | Op::Int(op @ (IntOp::Add | IntOp::Sub))
                if Interval::apply(op, input(0), input(1)).is_within(ANY) =>
            {
                graph.make_exact(node, op)
            }
            Op::Int(op @ (IntOp::FloorDiv | IntOp::Quot | IntOp::Mod | IntOp::Rem))
                if input(0).is_within(NATURAL) =>
            {
                let is_quotient = matches!(op, IntOp::FloorDiv | IntOp::Quot);
                graph[node].op =
                    Op::Int(if is_quotient { IntOp::UnsignedDiv } else { IntOp::UnsignedMod });
                if graph.asserts_claims {
                    graph.insert_before(node, NATURAL.assertion(), &inputs[..1]);
                }
            }
            Op::Guard if self.proves(graph, inputs[0], block) => {
                graph.rewrite(node, Op::Assume, &inputs)
            }
            _ => return None,
        }
        Some(())
    }

    /// Follows each int with an assertion of the interval that was found for it.
    fn assert_intervals(&self, graph: &mut Graph) {
        for block in graph.order.clone() {
            let mut defined = graph[block].phis.clone();
            for next in graph[block].body.clone() {
                for node in defined.drain(..).filter(|node| self.intervals[node.index()] != ANY) {
                    graph.insert_before(next, self.intervals[node.index()].assertion(), &[node]);
                }
                defined.push(next);
            }
        }
    }
}
