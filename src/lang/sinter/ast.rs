//! The syntax tree of a Sinter file.
//!
//! Nodes live in an arena and own nothing, so freeing a tree never recurses. The checker records
//! what each name means in the node itself, and lowering reads it from there.

use std::cell::Cell;

use sinter_runtime::Value;
use sinter_runtime::bytecode;
pub(crate) use sinter_runtime::bytecode::{BinaryOp, Comparison};

use crate::builtin::format::Spec;
use crate::frontend::syntax::Placed;
use crate::source::Span;

/// One declared thing: an index into the checker's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct BindingId(pub(crate) u32);

/// A name, where it is declared or where it is used.
pub(crate) struct Name<'a> {
    pub(crate) text: &'a str,
    pub(crate) span: Span,
    /// Set by the checker. It stays empty for the names of fields and arguments, and for `_` as a target.
    pub(crate) binding: Cell<Option<BindingId>>,
}

pub(crate) struct Block<'a> {
    pub(crate) statements: &'a [Statement<'a>],
    pub(crate) span: Span,
}

pub(crate) type Statement<'a> = Placed<StatementKind<'a>>;

#[derive(Clone, Copy)]
pub(crate) enum StatementKind<'a> {
    Expr(&'a Expr<'a>),
    /// `let` or `var`. Several variables unpack the value.
    Declare {
        mutable: bool,
        variables: &'a [Variable<'a>],
        value: Option<&'a Expr<'a>>,
    },
    /// Several targets unpack the value.
    Assign {
        targets: &'a [&'a Expr<'a>],
        value: &'a Expr<'a>,
    },
    /// `target op= value`.
    Update {
        target: &'a Expr<'a>,
        operator: Operator<BinaryOp>,
        value: &'a Expr<'a>,
    },
    While {
        condition: &'a Expr<'a>,
        body: &'a Block<'a>,
    },
    For {
        each: &'a Each<'a>,
        body: &'a Block<'a>,
    },
    Break,
    Continue,
    Return(Option<&'a Expr<'a>>),
    Function {
        name: &'a Name<'a>,
        function: &'a Function<'a>,
    },
    Method {
        owner: &'a Name<'a>,
        name: &'a Name<'a>,
        function: &'a Function<'a>,
    },
    /// The fields are the parameters of the constructor.
    Struct {
        name: &'a Name<'a>,
        fields: &'a [Parameter<'a>],
    },
    Type {
        name: &'a Name<'a>,
        definition: &'a Type<'a>,
    },
    Import {
        path: &'a str,
        path_span: Span,
        name: &'a Name<'a>,
    },
    Extern(&'a Extern<'a>),
    /// A statement with a syntax error, already reported.
    Erased,
}

pub(crate) struct Variable<'a> {
    pub(crate) name: &'a Name<'a>,
    pub(crate) annotation: Option<&'a Type<'a>>,
}

/// The head of a `for` loop or clause.
pub(crate) struct Each<'a> {
    pub(crate) variables: &'a [&'a Name<'a>],
    pub(crate) source: &'a Expr<'a>,
}

pub(crate) struct Function<'a> {
    pub(crate) parameters: &'a [Parameter<'a>],
    pub(crate) result: Option<&'a Type<'a>>,
    pub(crate) body: &'a Block<'a>,
}

/// A C function.
pub(crate) struct Extern<'a> {
    pub(crate) library: Option<&'a str>,
    pub(crate) name: &'a Name<'a>,
    pub(crate) parameters: &'a [Parameter<'a>],
    pub(crate) result: Option<&'a Type<'a>>,
}

pub(crate) struct Parameter<'a> {
    pub(crate) variable: Variable<'a>,
    pub(crate) mutable: bool,
    /// `...name`.
    pub(crate) is_rest: bool,
    pub(crate) default: Option<&'a Expr<'a>>,
}

pub(crate) type Expr<'a> = Placed<ExprKind<'a>>;

pub(crate) enum ExprKind<'a> {
    Nil,
    Bool(bool),
    Number(Number),
    /// `2j`.
    Imaginary(f64),
    Str(&'a str),
    Format(&'a [FormatPart<'a>]),
    Name(&'a Name<'a>),
    Parenthesised(&'a Expr<'a>),
    Tuple(&'a [&'a Expr<'a>]),
    Array(&'a [&'a Expr<'a>]),
    /// `[item; count]`.
    Repeat {
        item: &'a Expr<'a>,
        count: &'a Expr<'a>,
    },
    /// With a `key`, it makes a map.
    Comprehension {
        key: Option<&'a Expr<'a>>,
        item: &'a Expr<'a>,
        clauses: &'a [Clause<'a>],
    },
    Map(&'a [(&'a Expr<'a>, &'a Expr<'a>)]),
    Range {
        start: &'a Expr<'a>,
        end: &'a Expr<'a>,
        inclusive: bool,
    },
    Unary(UnaryOp, &'a Expr<'a>),
    /// Operators of one precedence, applied from the left. Flat, so that a long sum is not a deep tree.
    Binary(&'a Expr<'a>, &'a [(Operator<BinaryOp>, &'a Expr<'a>)]),
    /// `a < b <= c`.
    Compare(&'a Expr<'a>, &'a [(Operator<CompareOp>, &'a Expr<'a>)]),
    And(&'a [&'a Expr<'a>]),
    Or(&'a [&'a Expr<'a>]),
    Call {
        callee: &'a Expr<'a>,
        arguments: &'a [Argument<'a>],
    },
    /// `receiver.name(arguments)`. The name is bound to the function to fall back on, if there is one.
    MethodCall {
        receiver: &'a Expr<'a>,
        name: &'a Name<'a>,
        arguments: &'a [Argument<'a>],
    },
    /// `object.name`. The name is bound only if the object is a module.
    Field {
        object: &'a Expr<'a>,
        name: &'a Name<'a>,
    },
    Index {
        object: &'a Expr<'a>,
        indices: &'a [&'a Expr<'a>],
    },
    /// A range with a bound left out, or both. It can only be an index.
    OpenRange {
        start: Option<&'a Expr<'a>>,
        end: Option<&'a Expr<'a>>,
        inclusive: bool,
    },
    Function(&'a Function<'a>),
    /// `if` and each `else if`, flat for the same reason as `Binary`.
    If {
        branches: &'a [(&'a Expr<'a>, &'a Block<'a>)],
        otherwise: Option<&'a Block<'a>>,
    },
    Try {
        body: &'a Block<'a>,
        error: &'a Name<'a>,
        handler: &'a Block<'a>,
    },
}

impl<'a> Expr<'a> {
    /// The expression inside any parentheses.
    pub(crate) fn bare(&'a self) -> &'a Self {
        let mut expr = self;
        while let ExprKind::Parenthesised(inner) = expr.kind {
            expr = inner;
        }
        expr
    }

    /// Where a failure of this expression itself is shown. In a chain of calls that may span many
    /// lines, that is its own link.
    pub(crate) fn blamed(&self) -> Span {
        let start = match self.kind {
            ExprKind::MethodCall { name, .. } | ExprKind::Field { name, .. } => name.span.start,
            ExprKind::Call { callee: before, .. } | ExprKind::Index { object: before, .. } => {
                before.name().map_or(before.span.end, |name| name.span.start)
            }
            _ => self.span.start,
        };
        Span { start, ..self.span }
    }

    /// The start and the end of a range that is written out, and whether it includes the end.
    pub(crate) fn bounds(&self) -> Option<([Option<&'a Expr<'a>>; 2], bool)> {
        match self.kind {
            ExprKind::Range { start, end, inclusive } => {
                Some(([Some(start), Some(end)], inclusive))
            }
            ExprKind::OpenRange { start, end, inclusive } => Some(([start, end], inclusive)),
            _ => None,
        }
    }

    /// The name that this is, or the last name of `a.b.c`.
    pub(crate) fn name(&self) -> Option<&'a Name<'a>> {
        match self.kind {
            ExprKind::Name(name) | ExprKind::Field { name, .. } => Some(name),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    pub(crate) fn value(self) -> Value {
        match self {
            Self::Int(int) => Value::int(int),
            Self::Float(float) => Value::float(float),
        }
    }
}

pub(crate) enum FormatPart<'a> {
    Text(&'a str),
    Value(&'a Expr<'a>, Spec),
}

impl<'a> FormatPart<'a> {
    pub(crate) fn value(&self) -> Option<&'a Expr<'a>> {
        if let Self::Value(value, _) = self { Some(value) } else { None }
    }
}

pub(crate) enum Clause<'a> {
    For(&'a Each<'a>),
    If(&'a Expr<'a>),
}

pub(crate) enum Argument<'a> {
    Positional(&'a Expr<'a>),
    Named(&'a Name<'a>, &'a Expr<'a>),
    Spread(&'a Expr<'a>),
}

impl<'a> Argument<'a> {
    pub(crate) fn value(&self) -> &'a Expr<'a> {
        let (Self::Positional(value) | Self::Named(_, value) | Self::Spread(value)) = self;
        value
    }

    pub(crate) fn name(&self) -> Option<&'a Name<'a>> {
        if let Self::Named(name, _) = self { Some(name) } else { None }
    }
}

/// An operator and where it stands, which is where a failure of it is shown.
#[derive(Clone, Copy)]
pub(crate) struct Operator<Op> {
    pub(crate) op: Op,
    pub(crate) span: Span,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum UnaryOp {
    Arithmetic(bytecode::UnaryOp),
    Not,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CompareOp {
    Order(Comparison),
    In { negated: bool },
}

pub(crate) const BINARY_SYMBOLS: [(&str, BinaryOp); 14] = [
    ("+", BinaryOp::Add),
    ("-", BinaryOp::Sub),
    ("*", BinaryOp::Mul),
    ("/", BinaryOp::Div),
    ("//", BinaryOp::FloorDiv),
    ("%", BinaryOp::Mod),
    ("@", BinaryOp::MatMul),
    ("**", BinaryOp::Pow),
    ("&", BinaryOp::BitAnd),
    ("|", BinaryOp::BitOr),
    ("^", BinaryOp::BitXor),
    ("<<", BinaryOp::Shl),
    (">>", BinaryOp::Shr),
    (">>>", BinaryOp::UShr),
];

pub(crate) fn symbol(op: BinaryOp) -> &'static str {
    BINARY_SYMBOLS.iter().find(|entry| entry.1 == op).map_or("?", |entry| entry.0)
}

pub(crate) type Type<'a> = Placed<TypeKind<'a>>;

pub(crate) enum TypeKind<'a> {
    /// `int`, `Body`, `shapes.Square`. Also `fn` and `nil`, although they are keywords.
    Named {
        module: Option<&'a Name<'a>>,
        name: &'a Name<'a>,
    },
    Array(&'a Type<'a>),
    Tuple(&'a [&'a Type<'a>]),
    Optional(&'a Type<'a>),
    Constrained(&'a Type<'a>, Constraint<'a>),
}

pub(crate) enum Constraint<'a> {
    Range { low: Number, high: Number, inclusive: bool },
    OneOf(&'a [Number]),
}
