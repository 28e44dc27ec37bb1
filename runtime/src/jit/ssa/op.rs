//! What a node does.

use super::{Effects, Graph, NodeId, Place, Site, Type};
use crate::bytecode::{Comparison, Reg};
use crate::heap::Kind;
use crate::object::{ArrayKind, Recoding};
use crate::ops::Rounding;
use crate::{Tag, Tags};

/// The inputs are given in brackets. A *fact* is a `Guard`, an `Assume` or the constant true.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) enum Op {
    Constant(Tag, u64),
    /// What a function was called with. Zero is the closure.
    Argument(u32),
    /// What the interpreter's frame held when it entered a loop.
    Register(Reg),
    /// The place of the call that started this function.
    Origin,
    Phi,

    /// `(condition)`: exits unless it is true.
    Guard,
    /// `(condition)`: it is true here, because of a branch or a proof. It stays where it is.
    Assume,
    /// `(condition)`: aborts unless it is true. Only with [`Graph::asserts_claims`].
    Assert,
    /// `(int)`: the same, for a range that includes both ends.
    AssertWithin(i64, i64),
    /// `(value, fact)`: the same value, with what the fact has shown of it. If that is not a type,
    /// but that an index is in range, say, the type here is `ANY`.
    Refine(Type),
    /// Exits if the script must stop. With `stack`, also if machine code has used its part of the stack.
    Poll {
        stack: bool,
    },

    /// `(value)`
    Is(Tags),
    /// `(a, b)`: the same tag and bits.
    Same,
    /// `(bool)`
    Not,
    /// `(bool, bool)`
    And,
    Or,
    /// `(bool, if true, if false)`
    Select,
    /// `(int, int)`
    CompareInts(Comparison),
    /// `(index, length)`: `0 <= index < length`, for a length that is not negative.
    Below,
    /// `(float, float)`
    CompareFloats(Comparison),

    Int(IntOp),
    /// `(int, int)`: `Add`, `Sub` or `Mul`, which exits on overflow.
    Checked(IntOp),
    /// `(int, int, fact)`: the same, where the fact shows that it [fits](Op::Fits).
    Exact(IntOp),
    /// `(int, int)`: whether the result of `Add`, `Sub` or `Mul` fits an int.
    Fits(IntOp),
    /// On floats, or on pairs of them.
    Float(FloatOp),
    /// `(number)`
    ToFloat,
    /// `(is_int, float)`: the float, or the int that it equals, whose magnitude then has at most `bits` bits.
    Mixed {
        bits: u8,
    },
    /// `(is_int, float)`: it is no int, or one that a mixed array admits. Unless `signed`, its sign is clear.
    FitsMixed {
        signed: bool,
    },
    /// `(float)`: whether an int that differs from it may have been converted to it.
    MayBeRounded,
    /// `(float)`: drops the fraction of a float that is known to fit.
    Truncate,
    /// `(float or bool)`: a pair of it.
    Splat,
    /// `(pair of bools)`
    Both,
    /// `(values…)`: a C function of its arguments' payloads alone, which gives a value with this tag.
    Pure {
        function: u64,
        result: Tag,
    },

    /// `(address…)`, as the place describes.
    Load(Place),
    /// `(address…, value)`, and then the array or map if the address is only of its storage. With
    /// `keeps_tag`, the place is known to have the value's tag already.
    Store {
        place: Place,
        keeps_tag: bool,
    },
    /// `(link, slots…)`: a record. Nil stands for no link.
    New(Kind),
    /// `(items…)`. A mixed one takes a float and a mark for each.
    NewArray(ArrayKind),
    /// `(count)`: an empty array with room for that many items.
    Room,
    /// `(array, count)`: a new array of its first items, of which it has that many.
    Prefix,
    /// `(array)`: sees to it that the array has this kind and room for one more item, or exits.
    MakeRoom(ArrayKind),
    /// `(array)`: changes its kind, if it can. No script can tell, so it may be done early if `movable`.
    Recode {
        recoding: Recoding,
        movable: bool,
    },
    /// `(value)`: the same value, by a way that no optimiser can follow.
    Keep,

    /// `(inputs…)`: whatever the instruction at `site` does, done by the interpreter's general code.
    /// If that is a call and `tail` is set, it may become a tail call and not come back.
    Generic {
        site: Site,
        effects: Effects,
        tail: bool,
    },
    /// `(arguments…)`, already bound.
    CallBuiltin {
        builtin: u64,
        effects: Effects,
    },
    /// `(arguments…)`, already converted. The signature is one of [`Graph::c_signatures`](super::Graph).
    CallC {
        address: u64,
        signature: u32,
        effects: Effects,
    },
    /// The next bits from the engine's generator.
    Random,
    /// `(function, closure, arguments…)`, through the function's entry cell. `origin` is the call's
    /// place, unless the callee is known not to need it.
    Call {
        origin: Option<u64>,
    },

    /// The jump into a loop has an exit that nothing takes: its state is for guards that are moved there.
    Jump,
    /// `(bool)`
    Branch,
    /// `(value)`
    Return,
    /// As `Call`.
    TailCall {
        origin: Option<u64>,
    },
    /// Takes its exit.
    Leave,
}

/// These wrap, and take two inputs unless noted.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) enum IntOp {
    Add,
    Sub,
    Mul,
    /// The divisor of these six is positive.
    FloorDiv,
    Mod,
    Quot,
    Rem,
    /// The dividend of these two is unsigned.
    UnsignedDiv,
    UnsignedMod,
    And,
    Or,
    Xor,
    /// The count of a shift is in `0..=63`.
    Shl,
    Shr,
    UShr,
    Min,
    Max,
    /// One input.
    Popcount,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) enum FloatOp {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Neg,
    Abs,
    Sqrt,
    Round(Rounding),
    RoundToF32,
    Fma,
}

impl Op {
    /// An int with no more bits can be read off a float with one addition.
    pub const MOST_MIXED_BITS: u8 = 51;

    pub fn store(place: Place) -> Op {
        Op::Store { place, keeps_tag: false }
    }

    /// Its result depends on its inputs alone, and it does nothing else: it may be shared, moved or dropped.
    pub fn is_pure(self) -> bool {
        use Op::*;
        match self {
            Constant(..) | Refine(_) | Is(_) | Same | Not | And | Or | Select => true,
            CompareInts(_) | Below | CompareFloats(_) | Int(_) | Exact(_) | Fits(_) | Float(_) => {
                true
            }
            ToFloat
            | Mixed { .. }
            | FitsMixed { .. }
            | MayBeRounded
            | Truncate
            | Splat
            | Both
            | Pure { .. } => true,
            Load(place) => place.is_immutable(),
            _ => false,
        }
    }

    /// Like a pure op, except that it may exit.
    pub fn is_check(self) -> bool {
        matches!(self, Op::Guard | Op::Checked(_))
    }

    pub fn is_assertion(self) -> bool {
        matches!(self, Op::Assert | Op::AssertWithin(..))
    }

    /// Whether it may be dropped if nothing uses it.
    pub fn is_removable(self) -> bool {
        use Op::*;
        self.is_pure()
            || matches!(
                self,
                Argument(_) | Register(_) | Origin | Phi | Load(_) | New(_) | NewArray(_)
            )
    }

    /// Its value is an object that did not exist before.
    pub fn allocates(self) -> bool {
        matches!(self, Op::New(_) | Op::NewArray(_) | Op::Room | Op::Prefix)
    }

    pub fn ends_block(self) -> bool {
        matches!(self, Op::Jump | Op::Branch | Op::Return | Op::TailCall { .. } | Op::Leave)
    }
}

impl Graph {
    /// The node's inputs without the fact that justifies it, and that fact.
    pub fn operands(&self, node: NodeId) -> (&[NodeId], Option<NodeId>) {
        let inputs = &self[node].inputs;
        let count = match self[node].op {
            Op::Refine(_) => 1,
            Op::Exact(_) => 2,
            _ => inputs.len(),
        };
        (&inputs[..count], inputs.get(count).copied())
    }

    /// What the node may write, apart from the place of a store.
    pub fn effects(&self, node: NodeId) -> Effects {
        match self[node].op {
            Op::Generic { effects, .. }
            | Op::CallBuiltin { effects, .. }
            | Op::CallC { effects, .. } => effects,
            Op::Call { .. } => Effects::ALL,
            Op::MakeRoom(_) => Effects::ARRAY_STORAGE,
            Op::Recode { .. } => Effects::RECODING,
            _ => Effects::NONE,
        }
    }
}
