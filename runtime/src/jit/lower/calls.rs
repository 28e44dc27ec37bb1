//! Calls: to other scripts by the [convention](crate::jit::convention), and to Rust.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, StackSlotData, StackSlotKind, Value};
use cranelift_codegen::isa::CallConv;

use super::values::Held;
use super::{Lowering, TRUSTED};
use crate::Function;
use crate::jit::convention::{self, IN_REGISTERS, TAG_BITS};
use crate::jit::helpers;
use crate::jit::ssa::{Effects, NodeId, Op};

impl Lowering<'_> {
    fn signature(&mut self, signature: ir::Signature) -> ir::SigRef {
        *self
            .signatures
            .entry(signature)
            .or_insert_with_key(|signature| self.b.import_signature(signature.clone()))
    }

    /// Tells the sampler whom to blame for the time in the call that follows.
    pub(super) fn note_call_out(&mut self) {
        if let Some(site) = self.source.filter(|_| self.is_profiled) {
            let address = self.word_constant(self.addresses.last_call_out);
            self.store_word(site.function, address, 0);
            self.store_word(site.pc.into(), address, size_of::<u64>() as i32);
        }
    }

    /// Every call is to an absolute address, so it does not matter how far apart two modules are.
    pub(super) fn call_rust(
        &mut self,
        function: *const (),
        arguments: &[Value],
        results: &[ir::Type],
    ) -> Vec<Value> {
        self.note_call_out();
        let mut signature = ir::Signature::new(self.native);
        signature
            .params
            .extend(arguments.iter().map(|&it| AbiParam::new(self.b.func.dfg.value_type(it))));
        signature.returns.extend(results.iter().copied().map(AbiParam::new));
        let (signature, callee) = (self.signature(signature), self.word_constant(function as u64));
        let call = self.b.ins().call_indirect(signature, callee, arguments);
        self.b.inst_results(call).to_vec()
    }

    /// Calls `helper(vm, first, second)` through a stub that saves every register, so that a rare call
    /// does not push a hot loop's values out of theirs.
    pub(super) fn call_preserving(&mut self, helper: *const (), first: Value, second: u64) {
        self.note_call_out();
        let signature = self.signature(convention::words(CallConv::PreserveAll, 3, 0));
        let [stub, helper, second] =
            [self.stubs.preserving, helper as u64, second].map(|it| self.word_constant(it));
        self.b.ins().call_indirect(signature, stub, &[helper, first, second]);
    }

    /// Replaces this frame with a call of one of the stubs that lead to the interpreter.
    pub(super) fn jump_to_stub(&mut self, stub: u64, arguments: [Value; 2]) {
        let (signature, stub) =
            (self.signature(convention::script_signature(0)), self.word_constant(stub));
        self.b.ins().return_call_indirect(signature, stub, &arguments);
    }

    pub(super) fn pure_call(&mut self, id: NodeId, function: u64) -> Value {
        let arguments: Vec<_> =
            self.graph[id].inputs.iter().map(|&input| self.payload(input)).collect();
        self.call_rust(function as _, &arguments, &[self.payload_type(id)])[0]
    }

    /// Stack memory with `values` in it, until the next use.
    fn spill(&mut self, values: &[NodeId]) -> Value {
        let slot = *self.scratch.get_or_insert_with(|| {
            self.b.create_sized_stack_slot(StackSlotData::new(StackSlotKind::ExplicitSlot, 0, 3))
        });
        let size = &mut self.b.func.sized_stack_slots[slot].size;
        *size = (*size).max(values.len().max(1) as u32 * crate::Value::SIZE as u32);
        let base = self.b.ins().stack_addr(I64, slot, 0);
        (0..)
            .zip(values)
            .for_each(|(i, &value)| self.store_value(value, base, i * crate::Value::SIZE));
        base
    }

    pub(super) fn keep(&mut self, id: NodeId) -> Held {
        let input = self.graph[id].inputs[0];
        let base = self.spill(&[input]);
        let address = self.b.ins().iadd_imm_u(base, i64::from(crate::Value::BITS));
        let payload = self.b.ins().atomic_load(I64, TRUSTED, address);
        self.hold(id, |it| it.tag(input), payload)
    }

    /// The nodes that may fail, and say so with a tag of zero.
    pub(super) fn call(&mut self, id: NodeId) -> Held {
        let node = &self.graph[id];
        if let Some(site) = self.array_site() {
            let address = self.word_constant(self.addresses.array_site);
            self.store_word(site.0, address, 0);
        }
        let helper = |it: &mut Self, function: *const (), details: [u64; 2]| {
            let [vm, first, second] =
                [it.addresses.vm, details[0], details[1]].map(|word| it.word_constant(word));
            let inputs = it.spill(&node.inputs);
            it.call_rust(function, &[vm, first, second, inputs], &[I64, I64])
        };
        let result = match node.op {
            Op::Generic { site, tail: false, effects } => {
                let function =
                    if effects == Effects::NONE { helpers::generic } else { helpers::generic_once };
                helper(self, function as _, [site.function, site.pc.into()])
            }
            Op::Generic { site, tail: true, .. } => {
                let result =
                    helper(self, helpers::generic_tail_call as _, [site.function, site.pc.into()]);
                let is_waiting =
                    self.b.ins().icmp_imm_u(IntCC::Equal, result[0], convention::JUMP as i64);
                self.rarely(is_waiting, true, |it, _| {
                    it.jump_to_stub(it.stubs.continue_call, [result[0], result[1]])
                });
                result
            }
            Op::CallBuiltin { builtin, .. } => {
                helper(self, helpers::builtin as _, [builtin, node.inputs.len() as u64])
            }
            Op::Room | Op::Prefix => {
                let builtin = if node.op == Op::Room { &helpers::ROOM } else { &helpers::PREFIX };
                let builtin = std::ptr::from_ref(builtin) as u64;
                helper(self, helpers::builtin as _, [builtin, node.inputs.len() as u64])
            }
            Op::Call { origin } => {
                let (signature, entry, arguments) = self.prepare_call(&node.inputs, origin);
                let call = self.b.ins().call_indirect(signature, entry, &arguments);
                self.b.inst_results(call).to_vec()
            }
            op => unreachable!("{op:?} is not a call"),
        };
        self.exit_if(id, result[0], false);
        self.hold(id, |_| result[0], result[1])
    }

    pub(super) fn tail_call(&mut self, inputs: &[NodeId], origin: Option<u64>) {
        let (signature, entry, arguments) = self.prepare_call(inputs, origin);
        self.b.ins().return_call_indirect(signature, entry, &arguments);
    }

    fn prepare_call(
        &mut self,
        inputs: &[NodeId],
        origin: Option<u64>,
    ) -> (ir::SigRef, Value, Vec<Value>) {
        let (function, closure) = (self.word(inputs[0]), self.word(inputs[1]));
        let (in_registers, on_stack) = inputs[2..].split_at(IN_REGISTERS.min(inputs.len() - 2));
        if let Some(origin) = origin {
            let [address, origin] =
                [self.addresses.origin, origin].map(|word| self.word_constant(word));
            self.b.ins().store(TRUSTED, origin, address, 0);
        }
        if !on_stack.is_empty() {
            let top = self.top_of_value_stack();
            let positions = (1 + IN_REGISTERS as i32)..;
            positions
                .zip(on_stack)
                .for_each(|(i, &argument)| self.store_value(argument, top, i * crate::Value::SIZE));
        }
        let mut tags = self.word_constant(0);
        for (i, &argument) in (0..).zip(in_registers) {
            let tag = self.tag(argument);
            let placed = self.b.ins().ishl_imm_u(tag, i * i64::from(TAG_BITS));
            tags = self.b.ins().bor(tags, placed);
        }
        let arguments = [closure, tags]
            .into_iter()
            .chain(in_registers.iter().map(|&it| self.word(it)))
            .collect();
        let entry = self.b.ins().load(I64, TRUSTED, function, Function::ENTRY);
        (self.signature(convention::script_signature(in_registers.len())), entry, arguments)
    }

    fn top_of_value_stack(&mut self) -> Value {
        let address = self.word_constant(self.addresses.top);
        self.b.ins().load(I64, TRUSTED, address, 0)
    }

    pub(super) fn argument(&mut self, id: NodeId, position: u32) -> Held {
        let Some(index) = (position as usize).checked_sub(1) else {
            return Held::Bare(self.parameters[0]);
        };
        if index >= IN_REGISTERS {
            let top = self.top_of_value_stack();
            return self.load_value(id, top, position as i32 * crate::Value::SIZE);
        }
        let tag = |it: &mut Self| {
            let lowered =
                it.b.ins().ushr_imm_u(it.parameters[1], index as i64 * i64::from(TAG_BITS));
            it.b.ins().band_imm_u(lowered, (1 << TAG_BITS) - 1)
        };
        self.hold(id, tag, self.parameters[2 + index])
    }
}
