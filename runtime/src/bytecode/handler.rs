//! The shortcuts that the interpreter has. Each instruction holds the one that was chosen for it.

/// An arm of the fast loop. It stands for an op together with as much of the op's details as is worth
/// a separate arm, so that dispatch is a single jump.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub(crate) enum Handler {
    General,
    Move,
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    FloorDiv,
    Mod,
    Pow,
    BitAnd,
    BitOr,
    BitXor,
    Shl,
    Shr,
    UShr,
    /// Any other binary operation.
    Binary,
    Compare,
    /// The immediate is the tags that pass with no further check.
    Check,
    Index,
    SetIndex,
    At,
    Item,
    Field,
    SetField,
    /// The immediate is the slot.
    Load,
    Store,
    /// From the running closure's own environment.
    LoadCaptured,
    StoreCaptured,
    NewStruct,

    /// For all jumps, the immediate is the distance in bytes.
    Jump,
    IfEq,
    IfLt,
    IfLe,
    IfGt,
    IfGe,
    UnlessEq,
    UnlessLt,
    UnlessLe,
    UnlessGt,
    UnlessGe,
    If,
    Unless,
    UnlessHasItem,
    UnlessIs,
    Loop,
    Step,
    /// `Step`, and then the test at the loop's head, against the second operand.
    StepWhileLt,
    StepWhileLe,

    /// Calls with positional arguments only.
    Call,
    TailCall,
    Method,
    /// Of a constant built-in, with at most three arguments, and as many as it has parameters.
    Builtin,
    Len,
    Sqrt,
    Origin,
    Return,
}
