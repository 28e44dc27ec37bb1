//! The syntax tree. It lives in an arena, and what is long but flat in the source is flat here.

use sinter_runtime::Value;
use sinter_runtime::bytecode::{BinaryOp, Comparison};

use crate::frontend::syntax::Placed;
pub(crate) use crate::frontend::syntax::{Prefix, Word};
use crate::source::Span;

pub(crate) type Statement<'a> = Placed<StatementKind<'a>>;

pub(crate) type Statements<'a> = &'a [Statement<'a>];

#[derive(Clone, Copy)]
pub(crate) enum StatementKind<'a> {
    Import {
        name: Word<'a>,
        alias: Option<Word<'a>>,
    },
    Param {
        name: Word<'a>,
        default: Option<&'a Expr<'a>>,
    },
    Function {
        name: Word<'a>,
        function: &'a Function<'a>,
    },
    Expr(&'a Expr<'a>),
    Assign {
        target: &'a Expr<'a>,
        update: Option<(Operator, Span)>,
        value: &'a Expr<'a>,
    },
    If {
        branches: &'a [(&'a Expr<'a>, Statements<'a>)],
        otherwise: Option<Statements<'a>>,
    },
    Case {
        subject: Option<&'a Expr<'a>>,
        clauses: &'a [Clause<'a>],
    },
    For {
        each: &'a Each<'a>,
        body: Statements<'a>,
    },
    Break,
    Continue,
    Return(&'a Expr<'a>),
    /// It had a syntax error.
    Erased,
}

/// A `when`, or with no values the `else`.
pub(crate) struct Clause<'a> {
    pub(crate) values: &'a [&'a Expr<'a>],
    pub(crate) body: Statements<'a>,
    pub(crate) span: Span,
}

/// `source as first, second`.
pub(crate) struct Each<'a> {
    pub(crate) source: &'a Expr<'a>,
    pub(crate) first: Word<'a>,
    pub(crate) second: Option<Word<'a>>,
}

pub(crate) struct Function<'a> {
    pub(crate) parameters: &'a [Word<'a>],
    pub(crate) body: Statements<'a>,
    /// Its closing brace.
    pub(crate) end: Span,
}

pub(crate) type Expr<'a> = Placed<ExprKind<'a>>;

#[derive(Clone, Copy)]
pub(crate) enum ExprKind<'a> {
    /// A number, a bool, `null` or `undefined`.
    Constant(Value),
    Str(&'a str),
    Name(Word<'a>),
    List(&'a [&'a Expr<'a>]),
    Map(&'a [(&'a Expr<'a>, &'a Expr<'a>)]),
    Function(&'a Function<'a>),
    Rule {
        when: Option<&'a Expr<'a>>,
        body: &'a Expr<'a>,
    },
    Quantify {
        quantifier: Quantifier,
        each: &'a Each<'a>,
        body: &'a Expr<'a>,
    },
    Prefix(Prefix, &'a Expr<'a>),
    /// Operators of one precedence, applied from left to right.
    Chain(&'a Expr<'a>, &'a [Link<'a>]),
    /// `object[key]`, and `object.key` with the key as a string.
    Index {
        object: &'a Expr<'a>,
        key: &'a Expr<'a>,
        is_selector: bool,
    },
    Slice {
        object: &'a Expr<'a>,
        low: Option<&'a Expr<'a>>,
        high: Option<&'a Expr<'a>>,
    },
    Call {
        callee: &'a Expr<'a>,
        arguments: &'a [&'a Expr<'a>],
    },
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantifier {
    All,
    Any,
    Filter,
    Map,
}

/// An operator and what stands to its right.
#[derive(Clone, Copy)]
pub(crate) struct Link<'a> {
    pub(crate) operator: Operator,
    /// It is written with a `not`.
    pub(crate) is_negated: bool,
    /// `is empty` and `is defined` have none.
    pub(crate) operand: Option<&'a Expr<'a>>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    And,
    Or,
    Xor,
    Else,
    Contains,
    In,
    Matches,
    Empty,
    Defined,
}

pub(crate) const OPERATORS: [(&str, Operator); 21] = [
    ("+", Operator::Arithmetic(BinaryOp::WrappingAdd)),
    ("-", Operator::Arithmetic(BinaryOp::WrappingSub)),
    ("*", Operator::Arithmetic(BinaryOp::WrappingMul)),
    ("/", Operator::Arithmetic(BinaryOp::Quot)),
    ("%", Operator::Arithmetic(BinaryOp::Rem)),
    ("==", Operator::Compare(Comparison::Eq)),
    ("is", Operator::Compare(Comparison::Eq)),
    ("!=", Operator::Compare(Comparison::Ne)),
    ("<", Operator::Compare(Comparison::Lt)),
    ("<=", Operator::Compare(Comparison::Le)),
    (">", Operator::Compare(Comparison::Gt)),
    (">=", Operator::Compare(Comparison::Ge)),
    ("and", Operator::And),
    ("or", Operator::Or),
    ("xor", Operator::Xor),
    ("else", Operator::Else),
    ("contains", Operator::Contains),
    ("in", Operator::In),
    ("matches", Operator::Matches),
    ("empty", Operator::Empty),
    ("defined", Operator::Defined),
];

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        OPERATORS.iter().find(|entry| entry.1 == self).map_or("?", |entry| entry.0)
    }
}
