//! The instructions, labels, constants and registers of one function.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::bytecode::{
    CallSite, Catch, Chunk, Instr, Local, Loop, Op, Operand, Operation, Pc, Reg,
};
use sinter_runtime::{Contract, Language, Name, Span, Value};

/// The target of forward jumps.
#[derive(Clone, Copy)]
pub(super) struct Label(usize);

#[derive(Default)]
pub(super) struct Assembler {
    instrs: Vec<Instr>,
    constants: Vec<Value>,
    constant_operands: FxHashMap<Value, Operand>,
    /// For each label, the jumps to it.
    jumps: Vec<Vec<Pc>>,
    loops: Vec<Loop>,
    catches: Vec<Catch>,
    /// The function that rewords errors at present, and the first instruction that it covers.
    rewording: Option<(Value, Pc)>,
    /// The catches whose handlers are still to be emitted, each with the function that it calls.
    rewordings: Vec<(usize, Value)>,
    locals: Vec<Local>,
    /// Registers are given out and taken back like a stack.
    next_register: u32,
    registers: u32,
    hidden: bool,
}

impl Assembler {
    pub(super) fn new(arity: usize, hidden: bool) -> Assembler {
        let registers = 1 + arity as u32;
        Assembler { next_register: registers, registers, hidden, ..Assembler::default() }
    }

    pub(super) fn finish(
        mut self,
        language: Rc<dyn Language>,
        result: Option<Rc<Contract>>,
    ) -> Chunk {
        self.emit_rewordings();
        self.constants.reverse();
        self.instrs.shrink_to_fit();
        let Assembler { instrs, constants, registers, loops, catches, locals, hidden, .. } = self;
        Chunk {
            instrs,
            constants,
            registers,
            loops,
            catches,
            locals,
            language,
            result,
            hidden,
            runs_once: false,
        }
    }

    pub(super) fn register(&mut self) -> Reg {
        self.next_register += 1;
        self.registers = self.registers.max(self.next_register);
        Reg(self.next_register - 1)
    }

    /// The first register that is not in use.
    pub(super) fn mark(&self) -> Reg {
        Reg(self.next_register)
    }

    pub(super) fn release(&mut self, mark: Reg) {
        self.next_register = mark.0;
    }

    pub(super) fn constant(&mut self, value: Value) -> Operand {
        *self.constant_operands.entry(value).or_insert_with(|| {
            self.constants.push(value);
            Operand::constant(self.constants.len() - 1)
        })
    }

    pub(super) fn here(&self) -> Pc {
        self.instrs.len() as Pc
    }

    pub(super) fn emit(&mut self, op: Op, result: Reg, inputs: &[Operand], span: Span) {
        self.instrs.push(Instr::new(
            op,
            result,
            inputs,
            if self.hidden { Span::default() } else { span },
        ));
    }

    pub(super) fn mark_spent(&mut self, pc: Pc, spent: [bool; 2]) {
        self.instrs[pc as usize].spent.set(spent);
    }

    /// An instruction with no result.
    pub(super) fn perform(&mut self, op: Op, inputs: &[Operand], span: Span) {
        self.emit(op, Reg::CALLEE, inputs, span);
    }

    /// A call of the first of `inputs`, with the others as its arguments.
    pub(super) fn call(&mut self, result: Reg, inputs: &[Operand], span: Span) {
        let site = CallSite { method: None, names: Vec::new(), spread: false, tail: false };
        self.emit(Op::Call(Box::new(site)), result, inputs, span);
    }

    pub(super) fn copy(&mut self, to: Reg, from: Operand, span: Span) {
        if from != to.into() {
            self.emit(Op::Move, to, &[from], span);
        }
    }

    pub(super) fn label(&mut self) -> Label {
        self.jumps.push(Vec::new());
        Label(self.jumps.len() - 1)
    }

    pub(super) fn is_used(&self, label: Label) -> bool {
        !self.jumps[label.0].is_empty()
    }

    pub(super) fn jump(&mut self, label: Label, span: Span) {
        self.jumps[label.0].push(self.instrs.len() as Pc);
        self.perform(Op::Jump(0), &[], span);
    }

    pub(super) fn branch(
        &mut self,
        test: Operation,
        inputs: &[Operand],
        when: bool,
        label: Label,
        span: Span,
    ) {
        self.jumps[label.0].push(self.instrs.len() as Pc);
        self.perform(Op::Branch { test, when, target: 0 }, inputs, span);
    }

    /// Makes the jumps to `label` go to the next instruction.
    pub(super) fn bind(&mut self, label: Label) {
        let here = self.here();
        for jump in std::mem::take(&mut self.jumps[label.0]) {
            if let Op::Jump(target) | Op::Branch { target, .. } = &mut self.instrs[jump as usize].op
            {
                *target = here;
            }
        }
    }

    /// Ends the loop that starts at `head`, stepping `counter` if there is one.
    pub(super) fn close_loop(
        &mut self,
        head: Pc,
        counter: Option<Reg>,
        first_local: Reg,
        span: Span,
    ) {
        let index = self.loops.len() as u32;
        self.loops.push(Loop::new(head, self.here(), first_local));
        match counter {
            Some(counter) => self.emit(Op::Step(index), counter, &[counter.into()], span),
            None => self.perform(Op::Loop(index), &[], span),
        }
    }

    /// Notes that `register` has held the variable `name` from `start` up to here.
    pub(super) fn name(&mut self, register: Reg, name: Name, start: Pc) {
        self.locals.push(Local { name, register, scope: start..self.here() });
    }

    /// Starts the handler for errors in `body`.
    pub(super) fn catch(&mut self, body: std::ops::Range<Pc>, register: Reg) {
        self.catches.push(Catch { body, target: self.here(), register });
    }

    /// From here on, errors are given to `function`. The result is the one that got them so far.
    pub(super) fn reword_with(&mut self, function: Option<Value>) -> Option<Value> {
        let here = self.here();
        let (before, start) =
            std::mem::replace(&mut self.rewording, function.map(|it| (it, here)))?;
        if start < here {
            self.rewordings.push((self.catches.len(), before));
            self.catch(start..here, Reg::CALLEE);
        }
        Some(before)
    }

    /// One handler for each function, after all other code and so out of the reach of every catch.
    fn emit_rewordings(&mut self) {
        let (mut handlers, span) = (FxHashMap::default(), Span::default());
        for (index, function) in std::mem::take(&mut self.rewordings) {
            let handler = *handlers.entry(function).or_insert_with(|| {
                let (target, error, callee) =
                    (self.here(), self.register(), self.constant(function));
                self.call(error, &[callee, error.into()], span);
                self.perform(Op::Return, &[error.into()], span);
                (target, error)
            });
            (self.catches[index].target, self.catches[index].register) = handler;
        }
    }
}
