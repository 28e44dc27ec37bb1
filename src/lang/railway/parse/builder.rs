//! What the grammar's actions call to make nodes. Positions are the offsets that the parser gives.

use std::cell::OnceCell;
use std::rc::Rc;

use dashu_int::UBig;
use dashu_ratio::RBig;

use crate::frontend::checking::nesting;
use crate::lang::railway::ast::*;
use crate::lang::railway::fault::Fault;
use crate::source::{Diagnostic, SourceFile, Span};

/// Putting a fraction in its lowest terms takes time that grows with the square of its length.
const LONGEST_NUMBER: usize = 100_000;

pub(crate) struct Builder<'f> {
    file: &'f SourceFile,
    /// The line's first error. What caused it gets a harmless value, and the parse goes on.
    error: OnceCell<Diagnostic>,
}

/// What stands between the arrows of a call statement.
pub(crate) enum Stage {
    Names(Vec<Ident>, Span),
    Call(Call),
}

pub(crate) struct Arrow {
    pub(crate) points_right: bool,
    pub(crate) span: Span,
}

impl<'f> Builder<'f> {
    pub(super) fn new(file: &'f SourceFile) -> Self {
        Builder { file, error: OnceCell::new() }
    }

    pub(super) fn into_error(self) -> Option<Diagnostic> {
        self.error.into_inner()
    }

    fn report(&self, error: Diagnostic) {
        self.error.get_or_init(|| error);
    }

    pub(crate) fn span(&self, start: u32, end: u32) -> Span {
        Span { start, end }
    }

    pub(crate) fn text(&self, start: u32, end: u32) -> &'f str {
        self.file.slice(Span { start, end })
    }

    /// There may be spaces between a mono name's dot, at `start`, and its first letter.
    pub(crate) fn ident(&self, start: u32, letters: u32, end: u32) -> Ident {
        let name = self.text(letters, end);
        let text = if start < letters { format!(".{name}").into() } else { name.into() };
        Ident { text, span: Span { start, end } }
    }

    pub(crate) fn expr(&self, start: u32, kind: ExprKind, end: u32) -> Expr {
        let (span, children) = (Span { start, end }, kind.children());
        let is_mono = kind.lookup().is_some_and(|lookup| lookup.name.is_mono())
            || children.iter().any(|child| child.is_mono);
        let depth = kind.lookup().map_or(1, |lookup| lookup.indices.len())
            + children.iter().map(|child| child.depth).max().unwrap_or(0);
        if depth > nesting::LIMIT {
            self.report(nesting::too_deep(span));
            return self.whole(0, span);
        }
        Rc::new(Expression { kind, span, is_mono, depth })
    }

    pub(crate) fn lookup(&self, name: Ident, indices: Vec<Expr>, span: Span) -> Lookup {
        if indices.len() > nesting::LIMIT {
            self.report(nesting::too_deep(span));
        }
        let end = if indices.is_empty() { name.span.end } else { span.end };
        Lookup { name, indices, span: Span { end, ..span } }
    }

    pub(crate) fn whole(&self, number: i64, span: Span) -> Expr {
        Rc::new(Expression {
            kind: ExprKind::Number(number.into()),
            span,
            is_mono: false,
            depth: 1,
        })
    }

    pub(crate) fn number(&self, start: u32, end: u32) -> ExprKind {
        let (span, text) = (Span { start, end }, self.text(start, end));
        if text.len() > LONGEST_NUMBER {
            let message = format!("a number is written with at most {LONGEST_NUMBER} digits");
            self.report(Diagnostic::error(message).at(span));
            return ExprKind::Number(RBig::ZERO);
        }
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let [above, below] = [above, below].map(|it| it.parse::<UBig>().unwrap_or_default());
        if below.is_zero() {
            self.report(Fault::ZeroError.at(span, "this fraction divides by zero"));
            return ExprKind::Number(RBig::ZERO);
        }
        ExprKind::Number(RBig::from_parts(above.into(), below))
    }

    pub(crate) fn negate(&self, operand: Expr) -> ExprKind {
        match &operand.kind {
            ExprKind::Number(number) => ExprKind::Number(-number),
            _ => ExprKind::Negate(operand),
        }
    }

    pub(crate) fn range(&self, start: Expr, stop: Expr, step: Option<Expr>) -> ExprKind {
        let step = step.unwrap_or_else(|| self.whole(1, stop.span));
        ExprKind::Range([start, stop, step])
    }

    /// The operator written there, alone or before an `=`.
    pub(crate) fn operator(&self, start: u32, end: u32) -> Operator {
        let op = Op::from_symbol(self.text(start, end))
            .or_else(|| Op::from_symbol(self.text(start, end - 1)));
        Operator { op: op.expect("the lexer knows no other operators"), span: Span { start, end } }
    }

    /// The variable that a `push` takes or a `pop` makes.
    pub(crate) fn moved(&self, lookup: Lookup, verb: &str) -> Ident {
        if !lookup.indices.is_empty() {
            let message = format!("cannot {verb} an item of `{}`, only a variable", lookup.name);
            let help = "`swap` moves a value between an array and a variable";
            self.report(Fault::TypeError.at(lookup.span, message).help(help));
        }
        lookup.name
    }

    pub(crate) fn arguments(&self, arguments: Vec<Expr>) -> Vec<Ident> {
        let name = |argument: &Expr| match &argument.kind {
            ExprKind::Lookup(lookup) if lookup.indices.is_empty() => Some(lookup.name.clone()),
            _ => {
                let message = "an argument must be the name of a variable";
                let help = "give the value a name with `let`, and `unlet` it after the call";
                self.report(Fault::SyntaxError.at(argument.span, message).help(help));
                None
            }
        };
        arguments.iter().filter_map(name).collect()
    }

    pub(crate) fn chain(&self, first: Stage, rest: Vec<(Arrow, Stage)>) -> Chain {
        let (arrows, rest): (Vec<_>, Vec<_>) = rest.into_iter().unzip();
        let mut stages: Vec<_> = [first].into_iter().chain(rest).collect();
        let points_right = arrows.first().is_none_or(|arrow| arrow.points_right);
        if let Some(odd) = arrows.iter().find(|arrow| arrow.points_right != points_right) {
            let message = "the arrows of a chain must all point the same way";
            self.report(Fault::SyntaxError.at(odd.span, message));
        } else if !points_right {
            stages.reverse();
        }
        let has_call = stages.iter().any(|stage| matches!(stage, Stage::Call(_)));
        let (mut chain, last) =
            (Chain { inputs: vec![], calls: vec![], outputs: vec![] }, arrows.len());
        for (position, stage) in stages.into_iter().enumerate() {
            match stage {
                Stage::Call(call) => chain.calls.push(call),
                Stage::Names(names, _) if has_call && position == 0 => chain.inputs = names,
                Stage::Names(names, _) if has_call && position == last => chain.outputs = names,
                Stage::Names(_, span) => self.report(
                    Fault::SyntaxError
                        .at(span, "a list of names can only begin or end a chain of calls")
                        .help("write `(a) => call f() => call g() => (b)`"),
                ),
            }
        }
        chain
    }
}
