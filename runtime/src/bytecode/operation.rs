//! The operations on values.
//!
//! Each has *common cases*, listed here, which [`ops`](crate::ops) performs and the JIT compiles
//! inline. Any other inputs go to [`Language::fallback`](crate::Language::fallback).

use std::rc::Rc;

use crate::{Contract, Function, Gc, Name, Shape, Tags};

#[derive(Clone)]
pub enum Operation {
    /// `(x)`. Common: a number or a complex one, if the result fits. A struct may have a
    /// [method](Operation::method) for this and the next.
    Unary(UnaryOp),
    /// `(a, b)`. Common: two numbers, complex numbers or bools, where [`BinaryOp`] defines a result;
    /// `Add` of two strings.
    Binary(BinaryOp),
    /// `(a, b)`. Common: two numbers, two strings, or two tuples of these. For `Eq` and `Ne` also complex
    /// numbers, two bools, structs or functions, and nil with anything but an atom or a foreign object.
    Compare(Comparison),
    /// `(x)`: its meaning as a condition, which must be a bool. Common: a bool.
    Truth,
    /// `(x)`: whether it has one of the tags.
    Is(Tags),
    /// `(x)` or `(x, origin)`: `x` as it enters a place. Common: the contract admits it. With an
    /// [`origin`](super::Op::Origin), the error is placed at the call.
    Check(Rc<Contract>),

    /// `(container, key)`. Common: an array, tuple, string or tensor with an int in range; a map with a key
    /// that it has.
    Index,
    /// `(container, key, value)`. Common: an array with an int in range; a map with a valid key.
    SetIndex,
    /// `(container, indices…)`, with two or more. Common: a tensor, and an int in range for each axis.
    At,
    /// `(container, indices…, value)`. Common: the same, and a value of its kind or a number that converts to it.
    SetAt,
    /// `(object)`. Common: a struct with that field; the `rows`, `cols` and `shape` of a tensor;
    /// the `real` and `imag` of a complex number.
    Field(Name),
    /// `(object, value)`. Common: a struct with that field, whose contract admits the value.
    SetField(Name),
    /// `(sequence)`: the same sequence. Common: a tuple or array of exactly this length.
    Unpack(u32),

    /// `(items…)`
    NewArray,
    /// `(items…)`
    NewTuple,
    /// `(fields…)`, which already meet their contracts.
    NewStruct(Gc<Shape>),
    /// `()`
    NewMap,
    /// `(start, stop)`. Common: two ints.
    NewRange { inclusive: bool },
    /// `(x)`: the same value, as a bound of a counted loop. Common: an int.
    RangeBound,

    /// `(iterable)`: a *source* for the next two. Common: an array, tuple, range, string or map. The
    /// fallback gives an array, tuple, range or tensor.
    Iterate,
    /// `(index, source)`: whether there is such an item. Common: all but a map whose keys have changed.
    HasItem,
    /// `(source, index)`, straight after `HasItem` was true.
    Item,

    /// `(from)`: a new environment inside the one `hops` links from `from`, or inside none if that is nil.
    NewEnv { size: u32, hops: u16 },
    /// `(from)`: a closure over the environment found as for `NewEnv`.
    NewClosure { function: Gc<Function>, hops: u16 },
    /// `(from)`. Common: the variable's declaration has run.
    Load(Box<Variable>),
    /// `(from, value)`
    Store(Box<Variable>),

    /// `(arguments…)`. Common: they all fit.
    CallC(Rc<crate::ffi::CFunction>),
}

impl Operation {
    pub fn has_result(&self) -> bool {
        !matches!(
            self,
            Operation::SetIndex | Operation::SetAt | Operation::SetField(_) | Operation::Store(_)
        )
    }

    /// The name of the method by which a struct defines this operation. The first input's struct is asked, and
    /// then the second's. Either method gets the inputs in their order.
    #[inline]
    pub fn method(&self) -> Option<&'static str> {
        use BinaryOp::*;
        Some(match self {
            Operation::Unary(UnaryOp::Neg) => "unary -",
            Operation::Binary(Add) => "+",
            Operation::Binary(Sub) => "-",
            Operation::Binary(Mul) => "*",
            Operation::Binary(Div) => "/",
            Operation::Binary(FloorDiv) => "//",
            Operation::Binary(Mod) => "%",
            Operation::Binary(Pow) => "**",
            Operation::Binary(MatMul) => "@",
            _ => return None,
        })
    }

    /// Whether it can take `count` inputs.
    pub(super) fn accepts(&self, count: usize) -> bool {
        use Operation::*;
        match self {
            NewArray | NewTuple => true,
            NewStruct(shape) => count == shape.fields().len(),
            NewMap => count == 0,
            Check(_) => count == 1 || count == 2,
            Unary(_) | Truth | Is(_) | Field(_) | Unpack(_) | RangeBound | Iterate => count == 1,
            NewEnv { .. } | NewClosure { .. } | Load(_) => count == 1,
            Binary(_) | Compare(_) | Index | SetField(_) | NewRange { .. } => count == 2,
            HasItem | Item | Store(_) => count == 2,
            SetIndex => count == 3,
            At => count >= 3,
            SetAt => count >= 4,
            CallC(function) => count == function.signature.parameters.len(),
        }
    }
}

/// A variable in an environment, `hops` links from the operation's first input. That is an
/// environment, or a closure, whose own environment is one link away.
#[derive(Clone)]
pub struct Variable {
    pub name: Name,
    pub hops: u16,
    pub slot: u32,
    /// Variables with different scopes are never the same variable. Zero for a module's.
    pub scope: u32,
    /// Only its declaration writes it.
    pub fixed: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum UnaryOp {
    Neg,
    /// Ints and bools only.
    BitNot,
    /// The nearest float of single precision. Floats only.
    RoundToF32,
}

/// An int that meets a float becomes a float, and either becomes complex beside a complex number, which has
/// `Add`, `Sub`, `Mul`, `Div` and `Pow`. A result on two ints must fit.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum BinaryOp {
    Add,
    Sub,
    Mul,
    /// Always gives a float.
    Div,
    /// Rounds down. An int divisor of an int must not be zero.
    FloorDiv,
    /// Takes the divisor's sign. An int divisor of an int must not be zero.
    Mod,
    /// Rounds towards zero, for ints, whose divisor must not be zero. Floats are simply divided.
    Quot,
    /// Takes the dividend's sign. An int divisor of an int must not be zero.
    Rem,
    /// Ints only, which divide with no remainder.
    ExactDiv,
    /// These two take the bits of two ints as unsigned. The divisor must not be zero.
    UnsignedQuot,
    UnsignedRem,
    /// These three wrap on ints.
    WrappingAdd,
    WrappingSub,
    WrappingMul,
    /// Exact for an int to a non-negative int; products for a float to the int 2, 3 or 4.
    Pow,
    /// No common cases.
    MatMul,
    /// These three take two ints or two bools.
    BitAnd,
    BitOr,
    BitXor,
    /// This and the other shifts take ints only, and a count in `0..=63`.
    Shl,
    Shr,
    /// Fills with zeros.
    UShr,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub enum Comparison {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl Comparison {
    #[inline(always)]
    pub fn holds<T: PartialOrd + ?Sized>(self, a: &T, b: &T) -> bool {
        match self {
            Comparison::Eq => a == b,
            Comparison::Ne => a != b,
            Comparison::Lt => a < b,
            Comparison::Le => a <= b,
            Comparison::Gt => a > b,
            Comparison::Ge => a >= b,
        }
    }

    pub fn is_equality(self) -> bool {
        matches!(self, Comparison::Eq | Comparison::Ne)
    }

    /// The comparison that gives the same answer with the operands exchanged.
    pub(crate) fn swapped(self) -> Comparison {
        match self {
            Comparison::Lt => Comparison::Gt,
            Comparison::Le => Comparison::Ge,
            Comparison::Gt => Comparison::Lt,
            Comparison::Ge => Comparison::Le,
            equality => equality,
        }
    }

    /// The opposite comparison, for ints. Floats have NaN.
    pub(crate) fn negated(self) -> Comparison {
        match self {
            Comparison::Eq => Comparison::Ne,
            Comparison::Ne => Comparison::Eq,
            Comparison::Lt => Comparison::Ge,
            Comparison::Le => Comparison::Gt,
            Comparison::Gt => Comparison::Le,
            Comparison::Ge => Comparison::Lt,
        }
    }
}
