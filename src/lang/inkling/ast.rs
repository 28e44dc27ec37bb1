//! The syntax tree. Its nodes live in an arena, so that no depth of nesting makes dropping it recurse.

pub(super) use sinter_runtime::bytecode::{BinaryOp, Comparison};

pub(crate) use crate::frontend::syntax::Prefix;
use crate::frontend::syntax::{Placed, Word};
use crate::source::Span;

/// Without any backquotes.
pub(crate) type Name<'a> = Word<'a>;

pub(crate) enum Item<'a> {
    Version(Name<'a>),
    Using(Name<'a>),
    Declaration(Name<'a>, Definition<'a>),
    /// What is typed at the prompt, for its value.
    Expr(&'a Expr<'a>),
}

#[derive(Clone, Copy)]
pub(crate) enum Definition<'a> {
    Constant(Option<&'a Type<'a>>, &'a Expr<'a>),
    Type(&'a Type<'a>),
    Function(&'a Function<'a>),
}

pub(crate) struct Function<'a> {
    pub(crate) parameters: &'a [Typed<'a>],
    pub(crate) result: Option<&'a Type<'a>>,
    pub(crate) body: Block<'a>,
    /// Its closing brace.
    pub(crate) end: Span,
}

/// A parameter or a field.
pub(crate) type Typed<'a> = (Name<'a>, &'a Type<'a>);

pub(crate) type Block<'a> = &'a [Statement<'a>];

pub(crate) enum Statement<'a> {
    Declare { name: Name<'a>, annotation: Option<&'a Type<'a>>, value: Option<&'a Expr<'a>> },
    Assign { name: Name<'a>, value: &'a Expr<'a> },
    If { branches: &'a [(&'a Expr<'a>, Block<'a>)], otherwise: Block<'a> },
    Return(&'a Expr<'a>),
}

/// No two have the same span, so what the checker finds out is kept by span.
pub(crate) type Expr<'a> = Placed<ExprKind<'a>>;

pub(crate) enum ExprKind<'a> {
    Number(f64),
    Text(&'a str),
    Name(Name<'a>),
    Array(&'a [&'a Expr<'a>]),
    Structure(&'a [(Name<'a>, &'a Expr<'a>)]),
    Prefix(Prefix, &'a Expr<'a>),
    /// Operators of one precedence, applied from the left.
    Chain(&'a Expr<'a>, &'a [(Operator, &'a Expr<'a>)]),
    Call(&'a Expr<'a>, &'a [&'a Expr<'a>]),
    Index(&'a Expr<'a>, &'a Expr<'a>),
    Field(&'a Expr<'a>, Name<'a>),
}

#[derive(Clone, Copy)]
pub(crate) struct Operator {
    pub(crate) op: Op,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Op {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    And,
    Or,
}

pub(crate) type Type<'a> = Placed<TypeKind<'a>>;

pub(crate) enum TypeKind<'a> {
    Number,
    String,
    /// The name of a type, or a constant that stands for the type with only that value.
    Expr(&'a Expr<'a>),
    Structure(&'a [Typed<'a>]),
    Array(&'a Type<'a>, &'a Expr<'a>),
    Constrained(&'a Type<'a>, Constraint<'a>),
}

#[derive(Clone, Copy)]
pub(crate) enum Constraint<'a> {
    Range {
        low: &'a Expr<'a>,
        high: &'a Expr<'a>,
        step: Option<&'a Expr<'a>>,
    },
    /// Each value may have a label, as in `<Left = 0, Right = 1>`.
    Enumeration(&'a [(Option<Name<'a>>, &'a Expr<'a>)]),
}
