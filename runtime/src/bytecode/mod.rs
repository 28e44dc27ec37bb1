//! Register bytecode.
//!
//! Every instruction has the same form: an [`Op`], a list of inputs that are registers or constants,
//! and perhaps a register for the result. So liveness, printing and the slow paths of both tiers are
//! each written once, not once per opcode.
//!
//! A frame's register 0 holds the closure that was called, and the parameters follow it.
//!
//! Control flow is structured: every jump goes forward, except the one [`Op::Loop`] or [`Op::Step`]
//! that ends each loop, and a loop is entered only at its head. The JIT builds SSA in one pass over
//! the instructions because of this.

mod feedback;
mod handler;
mod operation;
mod print;
mod tier;
mod verify;

use std::cell::Cell;
use std::rc::Rc;

pub(crate) use feedback::{Countdown, Feedback};
pub(crate) use handler::Handler;
pub use operation::{BinaryOp, Comparison, Operation, UnaryOp, Variable};
pub(crate) use tier::{Compiled, Tier};

use crate::heap::Tracer;
use crate::{Contract, Language, Name, Span, Value};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Debug)]
pub struct Reg(pub u32);

impl Reg {
    /// The running closure.
    pub const CALLEE: Reg = Reg(0);

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The index of an instruction.
pub type Pc = u32;

/// A register or a constant, as a byte offset for the interpreter to add to a pointer: forwards from
/// the first register, or backwards from the end of the constants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operand(pub(crate) i32);

#[derive(Clone, Copy)]
pub enum Source {
    Register(Reg),
    Constant(usize),
}

impl Operand {
    /// How many registers, and how many constants, one function can have.
    pub const LIMIT: usize = (i32::MAX / Value::SIZE) as usize;

    pub fn constant(index: usize) -> Operand {
        Operand((-1 - index as i32) * Value::SIZE)
    }

    #[inline]
    pub fn source(self) -> Source {
        match self.0 / Value::SIZE {
            index @ 0.. => Source::Register(Reg(index as u32)),
            index => Source::Constant((-1 - index) as usize),
        }
    }

    pub fn register(self) -> Option<Reg> {
        match self.source() {
            Source::Register(register) => Some(register),
            Source::Constant(_) => None,
        }
    }
}

impl From<Reg> for Operand {
    fn from(register: Reg) -> Operand {
        Operand(register.0 as i32 * Value::SIZE)
    }
}

pub enum Op {
    /// Copies its input.
    Move,
    Apply(Operation),
    /// The inputs are the callee and then the arguments.
    Call(Box<CallSite>),
    /// Gives the place of the call that started this frame, for [`Operation::Check`] to blame. Only
    /// as a function's first instruction.
    Origin,
    Return,
    Jump(Pc),
    /// Jumps if the truth of `test`, applied to the inputs, equals `when`.
    Branch {
        test: Operation,
        when: bool,
        target: Pc,
    },
    /// The back-edge of a loop in [`Chunk::loops`].
    Loop(u32),
    /// A back-edge that first adds one to its input, an int, and puts the sum back. If there is no
    /// such int, the loop ends.
    Step(u32),
}

#[derive(Clone, Default)]
pub struct CallSite {
    /// For `x.f(…)`. The first argument is `x`. If it is a struct with a member `f`, that is called
    /// (a field without `x`); else the callee input is, which may be [`Value::ABSENT`].
    pub method: Option<Name>,
    /// The names of the last arguments.
    pub names: Vec<Name>,
    /// The last positional argument is an array, and stands for its items.
    pub spread: bool,
    /// The call may replace the caller's frame. Whether it does depends on the callee, so the
    /// instructions after it still return its result.
    pub tail: bool,
}

/// The fields that the interpreter's fast paths read come first, to share a cache line.
#[repr(C)]
pub struct Instr {
    pub(crate) handler: Handler,
    /// For a `Binary`, which inputs are *spent*: each is the result of another `Binary` or of a `Unary`,
    /// and is read nowhere else. See [`Language::overwrite`].
    pub spent: Cell<[bool; 2]>,
    /// What the handler would otherwise dig out of `op`, such as the distance of a jump.
    pub(crate) immediate: i32,
    pub(crate) dst: Operand,
    /// A copy of the first inputs.
    pub(crate) first: [Operand; 3],
    pub(crate) feedback: Feedback,
    pub inputs: Box<[Operand]>,
    pub span: Span,
    pub op: Op,
}

impl Instr {
    /// `dst` is ignored unless the op has a result.
    pub fn new(op: Op, dst: Reg, inputs: &[Operand], span: Span) -> Instr {
        Instr {
            handler: Handler::General,
            spent: Cell::default(),
            immediate: 0,
            dst: dst.into(),
            first: std::array::from_fn(|i| inputs.get(i).copied().unwrap_or(Operand(0))),
            feedback: Feedback::default(),
            inputs: inputs.into(),
            span,
            op,
        }
    }

    /// The register that it writes.
    pub fn result(&self) -> Option<Reg> {
        match &self.op {
            Op::Move | Op::Call(_) | Op::Origin | Op::Step(_) => self.dst.register(),
            Op::Apply(operation) if operation.has_result() => self.dst.register(),
            _ => None,
        }
    }

    pub(crate) fn registers_read(&self) -> impl Iterator<Item = Reg> + '_ {
        self.inputs.iter().filter_map(|input| input.register())
    }
}

pub struct Loop {
    pub head: Pc,
    pub back_edge: Pc,
    /// No register from this one up holds anything that is needed once the loop is left.
    pub first_local: Reg,
    pub(crate) tier: Tier,
}

impl Loop {
    pub fn new(head: Pc, back_edge: Pc, first_local: Reg) -> Loop {
        Loop { head, back_edge, first_local, tier: Tier::default() }
    }

    pub(crate) fn contains(&self, pc: Pc) -> bool {
        (self.head..=self.back_edge).contains(&pc)
    }
}

/// An error in the instructions `body` goes to `target`, with its value in `register`.
pub struct Catch {
    pub body: std::ops::Range<Pc>,
    pub target: Pc,
    pub register: Reg,
}

pub struct Local {
    pub name: Name,
    pub register: Reg,
    pub scope: std::ops::Range<Pc>,
}

/// The code of one function.
pub struct Chunk {
    pub instrs: Vec<Instr>,
    /// In reverse: [`Operand::constant`] counts from the end.
    pub constants: Vec<Value>,
    pub registers: u32,
    /// In the order of their back-edges.
    pub loops: Vec<Loop>,
    /// In the order of their bodies' ends, so inner ones first.
    pub catches: Vec<Catch>,
    /// For explaining: the variables that live in registers.
    pub locals: Vec<Local>,
    pub language: Rc<dyn Language>,
    /// The contract that the code checks its result against.
    pub result: Option<Rc<Contract>>,
    /// It appears in no call stack, and its errors are placed at its call, as a built-in's are.
    pub hidden: bool,
    /// It is the body of a module, and so has one frame in the engine's life.
    pub runs_once: bool,
}

impl Chunk {
    pub fn constant(&self, index: usize) -> Value {
        self.constants[self.constants.len() - 1 - index]
    }

    /// The value of `operand`, if it is a constant.
    pub(crate) fn constant_of(&self, operand: Operand) -> Option<Value> {
        match operand.source() {
            Source::Constant(index) => Some(self.constant(index)),
            Source::Register(_) => None,
        }
    }

    /// For code in which an operator has called a method, whose result may be an array that others know.
    pub(crate) fn forget_spent(&self) {
        self.instrs.iter().for_each(|instr| instr.spent.set([false; 2]));
    }

    pub(crate) fn reads_origin(&self) -> bool {
        matches!(self.instrs[0].op, Op::Origin)
    }

    pub(crate) fn name_of(&self, register: Reg, pc: Pc) -> Option<&Name> {
        self.locals
            .iter()
            .find(|it| it.register == register && it.scope.contains(&pc))
            .map(|it| &it.name)
    }

    /// The innermost handler of errors at `pc`.
    pub(crate) fn catch_at(&self, pc: Pc) -> Option<&Catch> {
        let ended = self.catches.partition_point(|catch| catch.body.end <= pc);
        self.catches[ended..].iter().find(|catch| catch.body.contains(&pc))
    }

    /// Where the instruction at `pc` may jump to, and whether it may go on to the next one.
    pub(crate) fn successors(&self, pc: Pc) -> (Option<Pc>, bool) {
        match self.instrs[pc as usize].op {
            Op::Return => (None, false),
            Op::Jump(target) => (Some(target), false),
            Op::Branch { target, .. } => (Some(target), true),
            Op::Loop(index) => (Some(self.loops[index as usize].head), false),
            Op::Step(index) => (Some(self.loops[index as usize].head), true),
            Op::Move | Op::Apply(_) | Op::Call(_) | Op::Origin => (None, true),
        }
    }

    /// About how many bytes it owns.
    pub(crate) fn size(&self) -> usize {
        size_of_val(&self.instrs[..]) + size_of_val(&self.constants[..])
    }

    pub(crate) fn trace(&self, tracer: &mut Tracer) {
        tracer.owns(self.size());
        tracer.values(self.constants.iter().copied());
        self.loops.iter().for_each(|it| it.tier.trace(tracer));
        self.result.iter().for_each(|contract| contract.rule.trace(tracer));
        for instr in &self.instrs {
            instr.feedback.trace(tracer);
            match &instr.op {
                Op::Apply(Operation::NewStruct(shape)) => tracer.object(*shape),
                Op::Apply(Operation::NewClosure { function, .. }) => tracer.object(*function),
                Op::Apply(Operation::Check(contract)) => contract.rule.trace(tracer),
                _ => {}
            }
        }
    }
}
