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
    Expr(&'a Expr<'a>),
    Block(Statements<'a>),
    If {
        branches: &'a [(&'a Expr<'a>, Statements<'a>)],
        otherwise: Option<Statements<'a>>,
    },
    While {
        condition: &'a Expr<'a>,
        body: Statements<'a>,
    },
    For {
        variable: Declared<'a>,
        source: &'a Expr<'a>,
        body: Statements<'a>,
    },
    Function(&'a Function<'a>),
    Break,
    Continue,
    Return(Option<&'a Expr<'a>>),
    /// It had a syntax error.
    Erased,
}

/// `$name` or `%name`.
#[derive(Clone, Copy)]
pub(crate) struct Declared<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) is_constant: bool,
}

pub(crate) struct Function<'a> {
    pub(crate) name: Word<'a>,
    pub(crate) parameters: &'a [Parameter<'a>],
    pub(crate) body: Statements<'a>,
}

pub(crate) struct Parameter<'a> {
    pub(crate) variable: Declared<'a>,
    pub(crate) default: Option<&'a Expr<'a>>,
    pub(crate) is_rest: bool,
}

pub(crate) type Expr<'a> = Placed<ExprKind<'a>>;

#[derive(Clone, Copy)]
pub(crate) enum ExprKind<'a> {
    /// A number, a bool or `NULL`.
    Constant(Value),
    Str(&'a str),
    Name(Word<'a>),
    /// `@name`.
    Environment(Word<'a>),
    /// Valid only as the target of an assignment.
    Declared(Declared<'a>),
    Assign {
        target: &'a Expr<'a>,
        value: &'a Expr<'a>,
    },
    Prefix(Prefix, &'a Expr<'a>),
    /// Operators of one precedence, applied from left to right.
    Chain(&'a Expr<'a>, &'a [Link<'a>]),
    Call {
        callee: Word<'a>,
        arguments: &'a [&'a Expr<'a>],
    },
    /// A command on a path. Without a base, that starts from `@root`.
    Command {
        command: Word<'a>,
        base: Option<&'a Expr<'a>>,
        parts: &'a [&'a Expr<'a>],
    },
}

/// An operator and what stands to its right.
pub(crate) struct Link<'a> {
    pub(crate) operator: Operator,
    pub(crate) operand: &'a Expr<'a>,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Arithmetic(BinaryOp),
    Compare(Comparison),
    And,
    Or,
}

pub(crate) const OPERATORS: [(&str, Operator); 12] = [
    ("+", Operator::Arithmetic(BinaryOp::Add)),
    ("-", Operator::Arithmetic(BinaryOp::Sub)),
    ("*", Operator::Arithmetic(BinaryOp::Mul)),
    ("/", Operator::Arithmetic(BinaryOp::Div)),
    ("==", Operator::Compare(Comparison::Eq)),
    ("!=", Operator::Compare(Comparison::Ne)),
    ("<", Operator::Compare(Comparison::Lt)),
    ("<=", Operator::Compare(Comparison::Le)),
    (">", Operator::Compare(Comparison::Gt)),
    (">=", Operator::Compare(Comparison::Ge)),
    ("&", Operator::And),
    ("|", Operator::Or),
];

impl Operator {
    pub(crate) fn symbol(self) -> &'static str {
        OPERATORS.iter().find(|entry| entry.1 == self).map_or("?", |entry| entry.0)
    }
}
