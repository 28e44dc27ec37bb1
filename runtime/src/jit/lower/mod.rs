//! From our SSA to Cranelift's, node by node.
//!
//! | File | Job |
//! |---|---|
//! | [`values`] | How a node's type decides the machine values that hold it |
//! | [`numbers`], [`memory`], [`allocation`], [`calls`], [`c_calls`] | The ops |
//! | [`exits`] | The cold paths back to the interpreter |
//! | [`claims`] | The assertions of the testing switch |
//! | [`stubs`] | The few pieces of machine code that all compilations share |
//!
//! Nothing here is particular to one processor, and no trap can be reached.

mod allocation;
pub(super) mod c_calls;
mod calls;
mod claims;
mod exits;
mod memory;
mod numbers;
pub(super) mod stubs;
mod values;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{
    self, Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use rustc_hash::FxHashMap;
use stubs::Stubs;
use values::Held;

use super::Unit;
use super::convention::{self, Addresses};
use super::exit_table::ExitTable;
use super::ssa::{BlockId, Graph, NodeId, Op, Site, StateId, find_loops};

/// Every access is to memory that exists, and is aligned unless it is of a vector.
const TRUSTED: MemFlagsData = MemFlagsData::trusted();
/// Items are aligned to their own size, not to that of a pair.
const UNALIGNED: MemFlagsData = MemFlagsData::new().with_notrap();

/// Fills in `table` too, which must stay where it is for as long as the code.
pub(super) fn lower(
    graph: &Graph,
    (unit, is_profiled): (Unit, bool),
    (isa, addresses, stubs): (&dyn TargetIsa, &Addresses, &Stubs),
    table: &mut ExitTable,
) -> ir::Function {
    let signature = match unit {
        Unit::Function => convention::script_signature(convention::IN_REGISTERS),
        Unit::Loop(_) => convention::words(isa.default_call_conv(), 2, 1),
    };
    let mut function = ir::Function::with_name_signature(ir::UserFuncName::default(), signature);
    let mut context = FunctionBuilderContext::new();
    let mut lowering = Lowering {
        b: FunctionBuilder::new(&mut function, &mut context),
        graph,
        unit,
        addresses,
        stubs,
        table,
        native: isa.default_call_conv(),
        parameters: Vec::new(),
        held: vec![None; graph.nodes.len()],
        prefers_float: values::payloads_used_as_floats(graph),
        blocks: FxHashMap::default(),
        loop_depths: vec![0; graph.blocks.len()],
        state_blocks: FxHashMap::default(),
        signatures: FxHashMap::default(),
        scratch: None,
        is_profiled,
        source: None,
    };
    lowering.declare_blocks();
    graph.order.iter().for_each(|&block| lowering.block(block));
    lowering.finish_exits();
    lowering.b.seal_all_blocks();
    lowering.b.finalize(isa.frontend_config());
    function
}

struct Lowering<'a> {
    b: FunctionBuilder<'a>,
    graph: &'a Graph,
    unit: Unit,
    addresses: &'a Addresses,
    stubs: &'a Stubs,
    table: &'a mut ExitTable,
    /// The convention of `extern "C"`.
    native: CallConv,
    parameters: Vec<Value>,
    held: Vec<Option<Held>>,
    prefers_float: fixedbitset::FixedBitSet,
    blocks: FxHashMap<BlockId, Block>,
    loop_depths: Vec<u32>,
    /// The code that saves a state, which the exits to that state share.
    state_blocks: FxHashMap<StateId, Block>,
    signatures: FxHashMap<ir::Signature, ir::SigRef>,
    /// Stack memory for passing values to Rust.
    scratch: Option<ir::StackSlot>,
    is_profiled: bool,
    /// Of the node being lowered.
    source: Option<Site>,
}

impl Lowering<'_> {
    fn declare_blocks(&mut self) {
        find_loops(self.graph)
            .iter()
            .flat_map(|it| &it.blocks)
            .for_each(|block| self.loop_depths[block.index()] += 1);
        for &id in &self.graph.order {
            let block = if self.graph[id].cold && id != Graph::ENTRY {
                self.cold_block()
            } else {
                self.b.create_block()
            };
            self.graph[id].phis.iter().for_each(|&phi| self.declare_phi(block, phi));
            self.blocks.insert(id, block);
        }
        let entry = self.blocks[&Graph::ENTRY];
        self.b.append_block_params_for_function_params(entry);
        self.parameters = self.b.block_params(entry).to_vec();
    }

    fn block(&mut self, id: BlockId) {
        self.b.switch_to_block(self.blocks[&id]);
        for &node in &self.graph[id].body {
            if self.graph[node].source.is_some() {
                self.source = self.graph[node].source;
                self.b.set_srcloc(ir::SourceLoc::new(node.0));
            }
            if self.graph.asserts_claims {
                self.assert_preconditions(node);
            }
            self.held[node.index()] = self.node(node);
        }
    }

    fn node(&mut self, id: NodeId) -> Option<Held> {
        let node = &self.graph[id];
        let inputs = &node.inputs[..];
        let value = match node.op {
            Op::Constant(..) | Op::Phi => unreachable!("{id} is in no block's body"),
            Op::Argument(position) => return Some(self.argument(id, position)),
            Op::Register(register) => {
                return Some(self.load_value(
                    id,
                    self.parameters[1],
                    register.0 as i32 * crate::Value::SIZE,
                ));
            }
            Op::Origin => {
                let address = self.word_constant(self.addresses.origin);
                self.b.ins().load(I64, TRUSTED, address, 0)
            }
            Op::Refine(_) => return Some(self.converted(inputs[0], id)),
            Op::Select => return Some(self.select(id)),
            Op::Mixed { .. } => return Some(self.mixed(id)),
            Op::Keep => return Some(self.keep(id)),
            Op::Load(place) => return Some(self.load(id, place)),
            Op::Generic { .. } | Op::CallBuiltin { .. } | Op::Call { .. } | Op::Prefix => {
                return Some(self.call(id));
            }
            Op::New(kind) => self.new_record(kind, inputs),
            Op::NewArray(kind) => self.new_array(kind, inputs),
            Op::Room => self.room(id),
            Op::Random => self.random(),
            Op::CallC { address, signature, .. } => self.call_c(id, address, signature),
            Op::Pure { function, .. } => self.pure_call(id, function),
            op if op.is_pure() || matches!(op, Op::Checked(_)) => self.compute(id),
            _ => {
                self.perform(id);
                return None;
            }
        };
        Some(Held::Bare(value))
    }

    /// The ops that have no value.
    fn perform(&mut self, id: NodeId) {
        let node = &self.graph[id];
        let successors = &self.graph[node.block].successors;
        match node.op {
            Op::Guard => self.guard(id),
            // These are nothing but their preconditions.
            Op::Assert | Op::AssertWithin(..) => {}
            Op::Poll { stack } => {
                // An atomic load, so that Cranelift does not take it for the same in every iteration.
                let address = self.word_constant(self.addresses.stop_word);
                let word = self.b.ins().atomic_load(I64, TRUSTED, address);
                let must_leave = if stack {
                    let pointer = self.b.ins().get_stack_pointer(I64);
                    self.b.ins().icmp(IntCC::UnsignedLessThanOrEqual, pointer, word)
                } else {
                    self.b.ins().icmp_imm_s(IntCC::Equal, word, crate::stop::STOPPING as i64)
                };
                self.exit_if(id, must_leave, true);
            }
            Op::Store { place, keeps_tag } => self.store(place, keeps_tag, &node.inputs),
            Op::Recode { recoding, .. } => self.recode(node.inputs[0], recoding),
            Op::MakeRoom(kind) => self.make_room(id, kind),
            Op::Jump => {
                let target = &self.graph[successors[0]];
                let position =
                    target.predecessors.iter().position(|&it| it == node.block).unwrap_or(0);
                let passed = target
                    .phis
                    .iter()
                    .map(|&phi| self.converted(self.graph[phi].inputs[position], phi));
                let arguments: Vec<BlockArg> =
                    passed.flat_map(Held::values).map(BlockArg::from).collect();
                self.b.ins().jump(self.blocks[&successors[0]], &arguments);
            }
            Op::Branch => {
                let (condition, truth) = self.condition(node.inputs[0]);
                let weight = |arm: usize| {
                    (self.loop_depths[successors[arm].index()], !self.graph[successors[arm]].cold)
                };
                let away = usize::from(weight(1) <= weight(0));
                let [away_block, onward] =
                    [away, 1 - away].map(|arm| self.blocks[&successors[arm]]);
                self.branch_away(condition, truth == (away == 0), away_block, onward);
            }
            Op::Return => {
                let result = [self.tag(node.inputs[0]), self.word(node.inputs[0])];
                self.b.ins().return_(&result);
            }
            Op::TailCall { origin } => self.tail_call(&node.inputs, origin),
            Op::Leave => self.leave(id),
            op => unreachable!("{op:?} is not lowered"),
        }
    }

    fn cold_block(&mut self) -> Block {
        let block = self.b.create_block();
        self.b.set_cold_block(block);
        block
    }

    /// A block for what follows, which is cold if the present one is.
    fn next_block(&mut self) -> Block {
        let is_cold = self.b.current_block().is_some_and(|block| self.b.func.layout.is_cold(block));
        if is_cold { self.cold_block() } else { self.b.create_block() }
    }

    /// Goes to `away` if `condition` equals `when`, and else to `onward`.
    ///
    /// Cranelift visits a branch's second target first, and forgets that it is in a loop as soon as it has
    /// visited a block outside. It would then compute the loop's invariants inside it. So the way out of a
    /// loop is always the first target.
    fn branch_away(&mut self, condition: Value, when: bool, away: Block, onward: Block) {
        let dfg = &self.b.func.dfg;
        let made = dfg.value_def(condition).inst().map(|inst| dfg.insts[inst]);
        let leaves = match made {
            _ if when => condition,
            Some(InstructionData::IntCompare { cond, args, .. }) => {
                self.b.ins().icmp(cond.complement(), args[0], args[1])
            }
            Some(InstructionData::FloatCompare { cond, args, .. }) => {
                self.b.ins().fcmp(cond.complement(), args[0], args[1])
            }
            _ => self.b.ins().icmp_imm_u(IntCC::Equal, condition, 0),
        };
        self.b.ins().brif(leaves, away, &[], onward, &[]);
    }

    /// Runs `rare`, out of line, if `condition` equals `when`. That must end its block, and is given the
    /// one in which the common path goes on.
    fn rarely(&mut self, condition: Value, when: bool, rare: impl FnOnce(&mut Self, Block)) {
        let (cold, next) = (self.cold_block(), self.next_block());
        self.branch_away(condition, when, cold, next);
        self.b.switch_to_block(cold);
        rare(self, next);
        self.b.switch_to_block(next);
    }

    /// `usual`, unless `condition` holds: then what `rare` computes, out of line.
    fn unless_rarely(
        &mut self,
        condition: Value,
        usual: Value,
        rare: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (cold, next) = (self.cold_block(), self.next_block());
        let result = self.b.append_block_param(next, self.b.func.dfg.value_type(usual));
        self.b.ins().brif(condition, cold, &[], next, &[usual.into()]);
        self.b.switch_to_block(cold);
        let value = rare(self);
        self.b.ins().jump(next, &[value.into()]);
        self.b.switch_to_block(next);
        result
    }

    fn word_constant(&mut self, bits: u64) -> Value {
        self.b.ins().iconst(I64, bits as i64)
    }
}
