//! The cold paths back to the interpreter.
//!
//! An exit puts its number in a register and jumps to the code for its state. That writes the state's
//! values to the [`ExitTable`](crate::jit::exit_table::ExitTable)'s buffer and leaves: a loop returns to
//! the interpreter that entered it, and a function tail-calls a new one. Either way the machine frame
//! is gone before the interpreter's frames are rebuilt.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Lowering, TRUSTED};
use crate::Tags;
use crate::jit::Unit;
use crate::jit::exit_table::{CULPRIT_SHIFT, ExitPoint, Layout, Made, Saved};
use crate::jit::ssa::{NodeId, Op, State};
use crate::object::ArrayKind;

impl Lowering<'_> {
    pub(super) fn guard(&mut self, id: NodeId) {
        self.fail_at_random(id);
        let (condition, truth) = self.condition(self.graph[id].inputs[0]);
        self.exit_if(id, condition, !truth);
    }

    /// Only under the stress switch.
    fn fail_at_random(&mut self, id: NodeId) {
        if let Some(fuse) = self.addresses.fuse {
            let address = self.word_constant(fuse);
            let before = self.b.ins().load(I64, TRUSTED, address, 0);
            let left = self.b.ins().iadd_imm_s(before, -1);
            self.b.ins().store(TRUSTED, left, address, 0);
            let has_blown = self.b.ins().icmp_imm_u(IntCC::Equal, left, 0);
            self.exit_if(id, has_blown, true);
        }
    }

    /// Takes the node's exit if `condition` equals `when`.
    pub(super) fn exit_if(&mut self, id: NodeId, condition: Value, when: bool) {
        self.rarely(condition, when, |it, _| it.leave(id));
    }

    pub(super) fn leave(&mut self, id: NodeId) {
        let node = &self.graph[id];
        let exit = node.exit.expect("the graph is verified to have its exits");
        // The value that failed a type test goes into the feedback, and explains the exit.
        let condition =
            node.inputs.first().filter(|_| node.op == Op::Guard).map(|&it| &self.graph[it]);
        let test = condition.and_then(|it| {
            if let Op::Is(tags) = it.op { Some((it.inputs[0], tags)) } else { None }
        });
        let state = &self.graph[exit.state];
        let holder = test.and_then(|(tested, _)| {
            state
                .registers
                .iter()
                .rfind(|&&(.., value)| self.graph.unrefined(value) == self.graph.unrefined(tested))
        });
        let number = self.table.add(ExitPoint {
            exit,
            taken: 0.into(),
            shown_at: node.source.unwrap_or(exit.site),
            expected: test.map_or(Tags::NONE, |(_, tags)| tags),
            holder: holder.map(|&(frame, register, _)| (state.frames[frame], register)),
        });
        let mut word = self.word_constant(number);
        if let Some((tested, _)) = test {
            let tag = self.tag(tested);
            let culprit = self.b.ins().ishl_imm_u(tag, i64::from(CULPRIT_SHIFT));
            word = self.b.ins().bor(word, culprit);
        }
        let block =
            self.state_blocks.get(&exit.state).copied().unwrap_or_else(|| self.cold_block());
        if self.state_blocks.insert(exit.state, block).is_none() {
            self.b.append_block_param(block, I64);
        }
        self.b.ins().jump(block, &[word.into()]);
    }

    pub(super) fn finish_exits(&mut self) {
        let mut states: Vec<_> = self.state_blocks.drain().collect();
        states.sort_by_key(|&(state, _)| state.0);
        let most_values = states.iter().map(|&(state, _)| self.graph[state].values().count()).max();
        let buffer = self.table.reserve(2 * most_values.unwrap_or(0));
        for (state, block) in states {
            self.b.switch_to_block(block);
            let (word, buffer) = (self.b.block_params(block)[0], self.word_constant(buffer));
            let layout = self.save(&self.graph[state], buffer);
            self.table.layouts.insert(state, layout);
            match self.unit {
                Unit::Loop(_) => _ = self.b.ins().return_(&[word]),
                Unit::Function => {
                    let table = self.word_constant(std::ptr::from_ref(self.table) as u64);
                    self.jump_to_stub(self.stubs.resume, [table, word]);
                }
            }
        }
    }

    /// Writes what is not known of the state's values until run time.
    fn save(&mut self, state: &State, buffer: Value) -> Layout {
        let (graph, mut used) = (self.graph, 0);
        let offset = |position: usize| (position * size_of::<u64>()) as i32;
        let mut save = |value: NodeId| match (
            state.position_of(value),
            graph[value].op,
            graph[value].ty.tags.single(),
        ) {
            (Some(position), ..) => Saved::Removed(position),
            (_, Op::Constant(tag, bits), _) => Saved::Constant(tag, bits),
            (.., known) => {
                let position = used;
                self.store_payload(value, buffer, offset(position));
                if known.is_none() {
                    let tag = self.tag(value);
                    self.b.ins().store(TRUSTED, tag, buffer, offset(position + 1));
                }
                used += 1 + usize::from(known.is_none());
                Saved::InBuffer(known, position)
            }
        };
        let registers = state
            .registers
            .iter()
            .map(|&(frame, register, value)| (frame, register, save(value)))
            .collect();
        let removed = state.removed.iter().map(|removed| {
            let made = match graph[removed.allocation].op {
                Op::New(kind) => Made::Record(kind),
                Op::Prefix => Made::Prefix,
                Op::NewArray(ArrayKind::Mixed) => Made::MixedArray,
                _ => Made::Array,
            };
            (made, removed.contents.iter().map(|&value| save(value)).collect())
        });
        Layout { frames: state.frames.clone(), registers, removed: removed.collect() }
    }
}
