//! The syntax tree. Its nodes live in an arena, so that no depth of nesting makes dropping it recurse.
//!
//! The cells are filled in by the checker.

use std::cell::Cell;

pub(super) use sinter_runtime::bytecode::{BinaryOp, Comparison};

use super::types::Scalar;
use crate::frontend::syntax::Placed;
use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct BindingId(pub(super) usize);

pub(crate) struct Name<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
    pub(super) binding: Cell<Option<BindingId>>,
}

pub(crate) struct Block<'a> {
    pub(super) statements: &'a [Statement<'a>],
    pub(super) span: Span,
}

pub(crate) type Statement<'a> = Placed<StatementKind<'a>>;

pub(crate) enum StatementKind<'a> {
    Expr(&'a Expr<'a>),
    Declare {
        is_mutable: bool,
        variables: &'a [Variable<'a>],
        value: Option<&'a Expr<'a>>,
    },
    While {
        condition: Option<&'a Expr<'a>>,
        body: &'a Block<'a>,
    },
    Break,
    Continue,
    Return(Option<&'a Expr<'a>>),
    Function(&'a Function<'a>),
    Extern(&'a [Statement<'a>]),
    /// `import name::*`
    Import(&'a Name<'a>),
    /// A statement with a syntax error, already reported.
    Erased,
}

pub(crate) struct Variable<'a> {
    pub(super) name: &'a Name<'a>,
    pub(super) annotation: Option<Annotation<'a>>,
}

#[derive(Clone, Copy)]
pub(crate) enum Annotation<'a> {
    Named(&'a Name<'a>),
    /// A string, in any of its spellings.
    Text,
}

pub(crate) struct Function<'a> {
    pub(super) name: &'a Name<'a>,
    pub(super) parameters: &'a [Parameter<'a>],
    pub(super) results: &'a [Annotation<'a>],
    pub(super) body: Option<&'a Block<'a>>,
}

pub(crate) struct Parameter<'a> {
    pub(super) variable: Variable<'a>,
    pub(super) is_mutable: bool,
    pub(super) default: Option<&'a Expr<'a>>,
}

pub(crate) struct Expr<'a> {
    pub(super) kind: ExprKind<'a>,
    pub(super) span: Span,
    /// Its type, if that is a scalar.
    pub(super) ty: Cell<Option<Scalar>>,
    /// It has a value that nothing wants.
    pub(super) is_dropped: Cell<bool>,
}

pub(crate) enum ExprKind<'a> {
    Literal(Literal<'a>),
    Name(&'a Name<'a>),
    Tuple(&'a [&'a Expr<'a>]),
    Unary(UnaryOp, &'a Expr<'a>),
    /// Operators of one precedence, applied from the left.
    Chain(&'a Expr<'a>, &'a [(Operator, &'a Expr<'a>)]),
    And(&'a [&'a Expr<'a>]),
    Or(&'a [&'a Expr<'a>]),
    Convert(&'a Expr<'a>, Annotation<'a>),
    Call(&'a Name<'a>, &'a [&'a Expr<'a>]),
    /// The receiver is the first argument.
    Method(&'a Name<'a>, &'a [&'a Expr<'a>]),
    /// `pair.0`
    Item(&'a Expr<'a>, usize),
    Assign(&'a [&'a Name<'a>], &'a Expr<'a>),
    /// `x += 1`, and also `++x` and `x++`, the last of which gives the old value.
    Update {
        target: &'a Name<'a>,
        operator: &'a Operator,
        value: &'a Expr<'a>,
        gives_old: bool,
    },
    If {
        branches: &'a [(&'a Expr<'a>, &'a Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
    },
    Block(&'a Block<'a>),
    /// Something already reported.
    Faulty,
}

#[derive(Clone, Copy)]
pub(crate) enum Literal<'a> {
    Bool(bool),
    /// With no `suffix`, it takes the number type that is wanted of it. Hexadecimal may fill every bit.
    Int {
        value: i128,
        suffix: Option<Scalar>,
        is_hexadecimal: bool,
    },
    Float(f64, Scalar),
    /// `Float.pi`, which is as precise as is wanted of it.
    Pi,
    Text(&'a str),
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UnaryOp {
    Minus,
    Complement,
    Not,
}

pub(crate) struct Operator {
    pub(super) op: Op,
    pub(super) span: Span,
    /// The type in which it works.
    pub(super) ty: Cell<Option<Scalar>>,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Op {
    /// As for signed 64-bit integers.
    Arithmetic(BinaryOp),
    Compare(Comparison),
}

impl Op {
    pub(super) fn is_shift(self) -> bool {
        matches!(self, Op::Arithmetic(BinaryOp::Shl | BinaryOp::Shr))
    }

    pub(super) fn is_bitwise(self) -> bool {
        matches!(self, Op::Arithmetic(BinaryOp::BitAnd | BinaryOp::BitOr | BinaryOp::BitXor))
    }
}

impl Expr<'_> {
    /// Whether it is a literal that has no type until one is wanted of it.
    pub(super) fn is_flexible(&self) -> bool {
        matches!(self.kind, ExprKind::Literal(Literal::Int { suffix: None, .. } | Literal::Pi))
    }
}
