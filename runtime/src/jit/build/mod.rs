//! From bytecode and feedback to SSA, in one forward pass.
//!
//! This runs on the engine's thread, because it reads the heap: feedback, callees to inline, and the
//! contents of constants. What it makes is the snapshot that the rest of the pipeline works from.
//!
//! | File | Job |
//! |---|---|
//! | [`liveness`], [`frame`] | Registers, and the states that exits rebuild |
//! | [`control`], [`unroll`] | The walk over the instructions: merges, branches and loops |
//! | [`speculate`] | Guards, and choosing between the cases of an instruction |
//! | [`operations`] | Which cases an operation has, and its generic form |
//! | [`numbers`], [`complex`], [`comparisons`], [`mixed`], [`vectors`], [`records`], [`containers`], [`arrays`], [`tensors`], [`contracts`], [`intrinsics`] | The inline cases |
//! | [`calls`], [`inline`], [`operators`], [`c_calls`] | Calls |

mod arrays;
mod c_calls;
mod calls;
mod comparisons;
mod complex;
mod containers;
mod contracts;
mod control;
mod frame;
mod inline;
mod intrinsics;
mod liveness;
mod mixed;
mod numbers;
mod operations;
mod operators;
mod records;
mod speculate;
mod tensors;
mod unroll;
mod vectors;

use std::rc::Rc;

use frame::Frame;
use liveness::Region;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Unit;
use super::passes::{self, Counts};
use super::ssa::{BlockId, Detail, Graph, NodeId, Op, Reason, Site, StateId, Type};
use crate::bytecode::{Chunk, Reg};
use crate::{Function, Gc, Tags, Value, View, Vm};

/// Roughly the most nodes and state entries that one graph gets. Past it, code leaves to the interpreter.
const BUDGET: usize = 60_000;

pub(super) struct Snapshot {
    pub graph: Graph,
    pub counts: Counts,
    /// Each inlined function, and its call.
    pub inlined: Vec<(u64, Site)>,
}

/// Also gives the objects whose addresses are in the graph. For a loop, the interpreter's top frame must stand at its head.
pub(super) fn build(vm: &mut Vm, function: Gc<Function>, unit: Unit) -> (Snapshot, Vec<Value>) {
    let mut builder = Builder { thawed: vm.jit.thawed.clone(), ..Builder::default() };
    builder.graph.asserts_claims = vm.jit.stress.claims;
    let entry = builder.graph.new_block();
    builder.switch_to(entry);
    _ = match unit {
        Unit::Function => builder.enter_function(function),
        Unit::Loop(index) => builder.enter_loop(*vm.frames.current(), index),
    }
    .map(|()| builder.walk());
    let Builder { mut graph, roots, counts, inlined, .. } = builder;
    graph.source = None;
    (Snapshot { graph, counts, inlined }, roots.into_values().collect())
}

/// The code being built does not go on from here: it has jumped, returned or exited.
struct Ended;

type Built<T = NodeId> = Result<T, Ended>;

#[derive(Default)]
struct Builder {
    graph: Graph,
    /// Where nodes go, unless the present point cannot be reached.
    block: Option<BlockId>,
    /// The function being compiled, and then those being inlined.
    frames: Vec<Frame>,
    /// The state for exits, if one has been made since the last side effect.
    checkpoint: Option<StateId>,
    /// Where a failed check goes while the instruction has another case to try.
    next_case: Option<BlockId>,
    /// How many choices between cases the present point is inside.
    open_cases: usize,
    /// Whether new blocks are for a rare case.
    cold: bool,
    /// For a loop's phi, the type that it starts with: a guess for code that has no feedback.
    guesses: FxHashMap<NodeId, Tags>,
    regions: FxHashMap<Gc<Function>, Rc<Region>>,
    roots: FxHashMap<NodeId, Value>,
    /// Work done beyond making nodes, which counts against the budget.
    spent: usize,
    inlined: Vec<(u64, Site)>,
    inlined_instrs: usize,
    thawed: FxHashSet<u32>,
    counts: Counts,
}

impl Builder {
    fn enter_function(&mut self, function: Gc<Function>) -> Built<()> {
        let arity = function.signature().arity() as u32;
        let given: Vec<_> = (0..=arity).map(|i| self.add(Op::Argument(i), &[])).collect();
        self.graph[given[0]].ty =
            Type { tags: Tags::FN, detail: Detail::Function(function.address()) };
        self.push_frame(function, &given).ends_unit = true;
        self.graph.source = self.visible_site();
        self.exiting(Op::Poll { stack: true }, &[], Reason::Poll);
        for (i, seen) in (1..).zip(&function.arguments_seen) {
            self.speculate_on(Reg(i), seen.get(), Reason::Argument(i - 1))?;
        }
        Ok(())
    }

    fn enter_loop(&mut self, live_frame: crate::interpreter::Frame, index: u32) -> Built<()> {
        let (function, chunk) = (live_frame.function, live_frame.function.code());
        let it = &chunk.loops[index as usize];
        let region = Rc::new(Region::of_loop(chunk, index));
        self.constant(function.into());
        self.frames.push(Frame::of_loop(function, region.clone()));
        self.graph.source = self.visible_site();
        let inputs: Vec<_> =
            region.live_before(it.head).ones().map(|slot| region.registers[slot]).collect();
        let changing = changing_between_entries(chunk, index, &region);
        let mut guessed = Vec::new();
        for register in inputs {
            // One that is only taken to be live may never have been written.
            let value = live_frame.peek(register);
            let node = match value {
                Some(value) if !changing.contains(region.slot(register)) => self.constant(value),
                _ => self.add(Op::Register(register), &[]),
            };
            self.write(register, node);
            guessed.push((register, it.tier.saw_on_entry(register, value.map(Value::tag))));
        }
        guessed.into_iter().try_for_each(|(register, seen)| {
            self.speculate_on(register, seen, Reason::Register(register))
        })
    }

    /// Narrows the type of a live register to what has been seen in it, where that is worth a guard.
    fn speculate_on(&mut self, register: Reg, seen: Tags, reason: Reason) -> Built<()> {
        if self.is_live(register) {
            let value = self.read(register.into());
            let value = self.speculate(value, seen, reason)?;
            self.write(register, value);
        }
        Ok(())
    }

    fn switch_to(&mut self, block: BlockId) {
        self.graph.order.push(block);
        self.graph[block].cold = self.cold;
        self.block = Some(block);
    }

    fn here(&self) -> BlockId {
        self.block.expect("nothing is built where control cannot reach")
    }

    /// Adds a node, unless it folds to one that exists.
    fn add(&mut self, op: Op, inputs: &[NodeId]) -> NodeId {
        let node = self.graph.new_node(self.here(), op, inputs);
        passes::fold(&mut self.graph, node).unwrap_or_else(|| {
            let block = self.here();
            self.graph[block].body.push(node);
            node
        })
    }

    /// Ends the present block.
    fn end(&mut self, op: Op, inputs: &[NodeId], successors: &[BlockId]) -> NodeId {
        let block = self.here();
        successors.iter().for_each(|&successor| self.graph.connect(block, successor));
        self.block = None;
        self.graph.append(block, op, inputs)
    }

    fn constant(&mut self, value: Value) -> NodeId {
        let node = self.graph.constant(value);
        if value.as_object().is_some() && self.roots.insert(node, value).is_none() {
            self.graph.names.insert(value.bits(), short_name(value));
            self.graph[node].ty.detail = match value.view() {
                View::Struct(object) => Detail::Shape(self.address_of(object.shape().into())),
                View::Fn(closure) => Detail::Function(self.address_of(closure.function().into())),
                View::Tuple(tuple) => Detail::Length(tuple.len() as u32),
                _ => Detail::Unknown,
            };
        }
        node
    }

    /// The address of an object, which the code will keep alive.
    fn address_of(&mut self, object: Value) -> u64 {
        self.constant(object);
        object.bits()
    }

    /// The node's value, if it is a constant.
    fn value_of(&self, node: NodeId) -> Option<Value> {
        self.graph.scalar(node).or_else(|| self.roots.get(&node).copied())
    }

    fn int(&mut self, int: i64) -> NodeId {
        self.graph.int(int)
    }

    fn float(&mut self, float: f64) -> NodeId {
        self.graph.constant(Value::float(float))
    }

    fn nil(&mut self) -> NodeId {
        self.graph.constant(Value::NIL)
    }

    fn tags(&self, node: NodeId) -> Tags {
        self.graph[node].ty.tags
    }

    fn is_over_budget(&self) -> bool {
        self.graph.nodes.len() + self.spent / 4 > BUDGET
    }
}

/// The slots that may hold something else the next time that the loop is entered. A module's body has
/// one frame, so there only an enclosing loop can change them.
fn changing_between_entries(
    chunk: &Chunk,
    index: u32,
    region: &Region,
) -> fixedbitset::FixedBitSet {
    let it = &chunk.loops[index as usize];
    let outermost =
        chunk.loops[index as usize..].iter().rfind(|outer| outer.contains(it.head)).unwrap_or(it);
    let mut changing = region.written(chunk, outermost.head..outermost.back_edge + 1);
    if !chunk.runs_once {
        changing.insert_range(..);
    }
    changing
}

fn short_name(value: Value) -> String {
    match (value.view(), value.as_function(), value.as_shape()) {
        (_, Some(function), _) => function.name().to_string(),
        (.., Some(shape)) => shape.name().to_string(),
        (View::Str(text), ..) => {
            format!("{:?}", text.as_str().chars().take(20).collect::<String>())
        }
        _ => format!("{value:?}").trim_matches(['<', '>']).to_owned(),
    }
}
