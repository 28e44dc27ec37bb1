//! The walk over a frame's instructions: merges, branches and loops.
//!
//! Jumps go forward, so by the time that the walk gets to an instruction it has seen every way there,
//! apart from a loop's back-edge. For that, the head gets a phi for each register that the loop writes.
//!
//! Handlers are not compiled. An error leaves machine code, and the interpreter finds the handler.

use fixedbitset::FixedBitSet;

use super::frame::Edge;
use super::{Builder, Built, Ended};
use crate::bytecode::{Instr, Loop, Op as Bytecode, Operation, Pc, Reg};
use crate::jit::Unit;
use crate::jit::ssa::{BlockId, IntOp, NodeId, Op, Reason, Type};
use crate::{Tags, Value};

/// The head of a loop whose back-edge is still to come.
pub(super) struct Header {
    block: BlockId,
    head: Pc,
    /// `None` for the loop that tail calls make.
    back_edge: Option<Pc>,
    phis: Vec<(usize, NodeId)>,
}

impl Builder {
    /// Builds the top frame's region.
    pub(super) fn walk(&mut self) {
        let (function, region) = (self.frame().function, self.frame().region.clone());
        let chunk = function.code();
        let restart = self.restart_point();
        let (mut pc, mut unrolled) = (region.pcs.start, None::<&Loop>);
        while pc < region.pcs.end {
            self.frame_mut().pc = pc;
            self.graph.source = self.visible_site();
            if let Some(mut edges) = self.frame_mut().pending.remove(&pc) {
                edges.extend(self.take_edge());
                self.merge(edges, region.live_before(pc));
            }
            if self.block.is_some() && restart == Some(pc) {
                let mut written = region.written(chunk, 0..pc);
                written
                    .extend((1..=function.signature().arity() as u32).map(|i| region.slot(Reg(i))));
                self.open_loop(&written, None);
            }
            for it in region.loops_at(pc).iter().map(|&index| &chunk.loops[index as usize]) {
                if self.block.is_none() || unrolled.is_some() {
                    break;
                } else if self.frame().headers.len() > Unit::DEEPEST_NEST {
                    self.leave(Reason::Finished);
                } else if self.is_worth_unrolling(it) {
                    unrolled = Some(it);
                } else {
                    self.open_loop(
                        &region.written(chunk, pc..it.back_edge + 1),
                        Some(it.back_edge),
                    );
                }
            }
            let instr = &chunk.instrs[pc as usize];
            match (unrolled.filter(|it| it.back_edge == pc), self.block) {
                (Some(it), Some(_)) => {
                    self.count_unrolled(instr);
                    pc = it.head;
                    continue;
                }
                (Some(_), None) => unrolled = None,
                (None, Some(_)) => _ = self.instruction(instr),
                (None, None) => {}
            }
            self.frame_mut().headers.pop_if(|header| header.back_edge == Some(pc));
            pc += 1;
        }
        if self.block.is_some() {
            self.go_to(region.pcs.end);
        }
        let restarts = std::mem::take(&mut self.frame_mut().restarts);
        if let (Some(pc), false) = (restart, restarts.is_empty()) {
            self.merge(restarts, region.live_before(pc));
            self.close_loop(0);
        }
    }

    fn instruction(&mut self, instr: &Instr) -> Built<()> {
        if self.is_over_budget() {
            return Err(self.leave(Reason::Finished));
        }
        let inputs = self.inputs();
        let result = match &instr.op {
            Bytecode::Move => inputs[0],
            Bytecode::Apply(operation) => match self.operator_method(operation, &inputs) {
                Some(name) => return self.operator(instr, (operation, name), &inputs),
                None => self.operation(operation, &inputs)?,
            },
            Bytecode::Call(site) => return self.call(instr, site, &inputs),
            Bytecode::Origin => match self.frames.iter().rev().nth(1) {
                Some(caller) => self
                    .int(caller.function.code().instrs[caller.pc as usize].span.to_bits() as i64),
                None => self.add(Op::Origin, &[]),
            },
            Bytecode::Return => return Err(self.return_(inputs[0])),
            Bytecode::Jump(target) => return Err(self.go_to(*target)),
            Bytecode::Branch { test, when, target } => {
                return self.branch(instr, test, &inputs, *when, *target);
            }
            Bytecode::Loop(_) => return Err(self.close_loop(self.frame().headers.len() - 1)),
            Bytecode::Step(_) => return self.step(instr, inputs[0]),
        };
        instr.result().into_iter().for_each(|register| self.write(register, result));
        Ok(())
    }

    fn return_(&mut self, result: NodeId) -> Ended {
        if self.frame().resident.is_some() {
            return self.leave(Reason::Finished);
        }
        if self.frame().ends_unit {
            self.end(Op::Return, &[result], &[]);
        } else if let Some(block) = self.block.take() {
            self.frame_mut().returns.push((block, result));
        }
        Ended
    }

    fn branch(
        &mut self,
        instr: &Instr,
        test: &Operation,
        inputs: &[NodeId],
        when: bool,
        target: Pc,
    ) -> Built<()> {
        let condition = self.operation(test, inputs)?;
        if let Some(truth) = self.graph.as_bool(condition) {
            return if truth == when { Err(self.go_to(target)) } else { Ok(()) };
        }
        let (arms, checkpoint) = (self.fork(condition), self.checkpoint);
        for truth in [when, !when] {
            let fact = self.enter_arm(arms, condition, truth);
            if let (Operation::Is(tags), Some(register)) = (test, instr.inputs[0].register()) {
                let narrowed = if truth { *tags } else { Tags::ANY - *tags };
                let value = self.add(Op::Refine(narrowed.into()), &[inputs[0], fact]);
                self.write(register, value);
            }
            if truth == when {
                self.go_to(target);
                self.checkpoint = checkpoint;
            }
        }
        Ok(())
    }

    /// Ends the block with a branch, and gives the blocks for true and for false.
    pub(super) fn fork(&mut self, condition: NodeId) -> [BlockId; 2] {
        let arms = [self.graph.new_block(), self.graph.new_block()];
        self.end(Op::Branch, &[condition], &arms);
        arms
    }

    /// Goes on in one arm of a fork, and gives the fact that holds there.
    pub(super) fn enter_arm(
        &mut self,
        arms: [BlockId; 2],
        condition: NodeId,
        truth: bool,
    ) -> NodeId {
        self.switch_to(arms[usize::from(!truth)]);
        let holds = if truth { condition } else { self.add(Op::Not, &[condition]) };
        self.add(Op::Assume, &[holds])
    }

    fn go_to(&mut self, target: Pc) -> Ended {
        if self.frame().region.pcs.contains(&target) {
            let edge = self.take_edge();
            self.frame_mut().pending.entry(target).or_default().extend(edge);
        } else {
            let pc = std::mem::replace(&mut self.frame_mut().pc, target);
            self.leave(Reason::Finished);
            self.frame_mut().pc = pc;
        }
        Ended
    }

    pub(super) fn take_edge(&mut self) -> Option<Edge> {
        let edge = Edge { block: self.block.take()?, registers: self.frame().registers.clone() };
        self.spent += edge.registers.len() / 8;
        Some(edge)
    }

    fn merge(&mut self, edges: Vec<Edge>, live: &FixedBitSet) {
        self.checkpoint = None;
        self.join_blocks(edges.iter().map(|edge| edge.block));
        let mut registers = vec![None; live.len()];
        for slot in live.ones() {
            let values: Option<Vec<_>> = edges.iter().map(|edge| edge.registers[slot]).collect();
            registers[slot] = values.map(|values| self.choice_of(&values));
        }
        self.frame_mut().registers = registers;
    }

    /// Goes on where `blocks`, which have not been ended, meet.
    fn join_blocks(&mut self, mut blocks: impl ExactSizeIterator<Item = BlockId>) {
        if blocks.len() <= 1 {
            self.block = blocks.next();
            return;
        }
        let meeting = self.graph.new_block();
        for block in blocks {
            self.block = Some(block);
            self.end(Op::Jump, &[], &[meeting]);
        }
        self.switch_to(meeting);
    }

    /// The value that is each of `values` when control came from the matching predecessor.
    fn choice_of(&mut self, values: &[NodeId]) -> NodeId {
        if values.iter().all(|&value| value == values[0]) {
            return values[0];
        }
        let phi = self.graph.add_phi(self.here(), values);
        let guess = values.iter().fold(Tags::NONE, |tags, &value| tags | self.guess(value));
        self.guesses.insert(phi, guess);
        phi
    }

    /// Goes on where the blocks of `results` meet, with the value that each has made.
    pub(super) fn join(&mut self, results: &[(BlockId, NodeId)]) -> Built {
        self.join_blocks(results.iter().map(|&(block, _)| block));
        let values: Vec<_> = results.iter().map(|&(_, value)| value).collect();
        if values.is_empty() { Err(Ended) } else { Ok(self.choice_of(&values)) }
    }

    fn open_loop(&mut self, written: &FixedBitSet, back_edge: Option<Pc>) {
        let (block, head) = (self.graph.new_block(), self.frame().pc);
        self.checkpoint = None;
        let entry = self.exit(Reason::Finished);
        let jump = self.end(Op::Jump, &[], &[block]);
        self.graph[jump].exit = Some(entry);
        self.switch_to(block);

        let (function, region) = (self.frame().function, self.frame().region.clone());
        let counter = back_edge.and_then(|pc| function.code().instrs[pc as usize].result());
        let mut phis = Vec::new();
        for slot in written.intersection(region.live_before(head)) {
            let Some(first) = self.frame().registers[slot] else { continue };
            let phi = self.graph.add_loop_phi(block, first);
            if counter == Some(region.registers[slot]) && self.tags(first) == Tags::INT {
                self.graph[phi].ty = Type::INT;
            }
            self.guesses.insert(phi, self.guess(first));
            self.frame_mut().registers[slot] = Some(phi);
            phis.push((slot, phi));
        }
        self.frame_mut().headers.push(Header { block, head, back_edge, phis });

        // The poll is blamed on the back-edge, whose feedback says whether the loop may do without.
        self.checkpoint = None;
        self.checkpoint();
        self.frame_mut().pc = back_edge.unwrap_or(head);
        self.exiting(Op::Poll { stack: false }, &[], Reason::Poll);
        self.frame_mut().pc = head;
    }

    /// Makes the present block the latch of the open loop at `depth`.
    fn close_loop(&mut self, depth: usize) -> Ended {
        let header = &self.frame().headers[depth];
        let (block, phis) = (header.block, header.phis.clone());
        for (slot, phi) in phis {
            let next =
                self.frame().registers[slot].unwrap_or_else(|| self.graph.constant(Value::NIL));
            self.graph[phi].inputs.push(next);
        }
        self.end(Op::Jump, &[], &[block]);
        Ended
    }

    fn step(&mut self, instr: &Instr, counter: NodeId) -> Built<()> {
        let (counter, one) = (self.expect(counter, Tags::INT)?, self.int(1));
        let (mut past_the_end, depth) = (None, self.frame().headers.len() - 1);
        let next = if self.feedback().unpredictable.get() {
            let fits = self.graph.append(self.here(), Op::Fits(IntOp::Add), &[counter, one]);
            let arms = self.fork(fits);
            self.switch_to(arms[1]);
            past_the_end = self.take_edge();
            let fact = self.enter_arm(arms, fits, true);
            self.add(Op::Exact(IntOp::Add), &[counter, one, fact])
        } else {
            self.checked(IntOp::Add, counter, one)?
        };
        instr.result().into_iter().for_each(|register| self.write(register, next));
        self.close_loop(depth);
        let edge = past_the_end.ok_or(Ended)?;
        (self.block, self.frame_mut().registers) = (Some(edge.block), edge.registers);
        Ok(())
    }

    /// Where the top frame starts again when it calls itself in tail position, if it may.
    pub(super) fn restart_pc(&self) -> Option<Pc> {
        self.frame()
            .headers
            .first()
            .filter(|header| header.back_edge.is_none())
            .map(|header| header.head)
    }

    fn restart_point(&self) -> Option<Pc> {
        let frame = self.frame();
        let chunk = frame.function.code();
        let calls_itself = |instr: &Instr| {
            matches!(&instr.op, Bytecode::Call(site) if site.tail)
                && instr.feedback.note_for(frame.function).is_some()
        };
        let instrs = &chunk.instrs[frame.region.pcs.start as usize..frame.region.pcs.end as usize];
        (frame.resident.is_none() && instrs.iter().any(calls_itself))
            .then(|| Pc::from(chunk.reads_origin()))
    }
}
