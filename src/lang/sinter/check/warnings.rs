//! Three things that are legal, and almost never what the writer meant.

use super::Checker;
use crate::frontend::checking::Checks;
use crate::lang::sinter::ast::*;
use crate::source::{Diagnostic, Span};

impl Checker<'_, '_> {
    /// `expr` is a statement whose value nothing uses.
    pub(super) fn warn_if_operator(&mut self, expr: &Expr) {
        let help = match expr.kind {
            ExprKind::Compare(_, [(Operator { op: CompareOp::Order(Comparison::Eq), .. }, _)]) => {
                "to assign, write `=`"
            }
            ExprKind::And(_) | ExprKind::Or(_) => "to do something on a condition, use `if`",
            ExprKind::Binary(..)
            | ExprKind::Unary(..)
            | ExprKind::Compare(..)
            | ExprKind::Range { .. } => "assign it, print it or return it",
            _ => return,
        };
        self.report(
            Diagnostic::warning("the value of this expression is not used")
                .at(expr.span)
                .help(help),
        );
    }

    /// Warns, and says so, if `statement` looks like the rest of a subtraction begun in `previous`.
    pub(super) fn warn_of_leading_minus(
        &mut self,
        previous: &Statement,
        statement: &Statement,
    ) -> bool {
        let file = self.syntax.file_of(statement.span);
        if !file.slice(statement.span).starts_with('-')
            || !file.holds(previous.span)
            || matches!(previous.kind, StatementKind::Erased)
        {
            return false;
        }
        let Some(indentation) = file.indentation(statement.span) else { return false };
        let line = &file.text[file.line_range(file.line(previous.span))];
        let is_deeper =
            indentation.chars().count() > line.chars().take_while(|c| c.is_whitespace()).count();
        if is_deeper {
            let warning = Diagnostic::warning(
                "this line is a statement of its own, and is not subtracted from the one before",
            );
            let sign = Span { end: statement.span.start + 1, ..statement.span };
            self.report(
                warning.at(sign).help("to subtract, put the `-` at the end of the line before"),
            );
        }
        is_deeper
    }

    pub(super) fn warn_of_array_times(
        &mut self,
        left: &Expr,
        operator: Operator<BinaryOp>,
        right: &Expr,
    ) {
        let (item, count) = match (&left.kind, &right.kind) {
            (ExprKind::Array([item]), _) => (item, right),
            (ExprKind::Number(Number::Int(_)), ExprKind::Array([item])) => (item, left),
            _ => return,
        };
        if operator.op == BinaryOp::Mul {
            let shown = |expr: &Expr, or| {
                Some(self.syntax.text(expr.span)).filter(|it| it.len() <= 30).unwrap_or(or)
            };
            let help =
                format!("to repeat it, write `[{}; {}]`", shown(item, "x"), shown(count, "n"));
            let warning = Diagnostic::warning(
                "`*` multiplies the item of this array, and does not repeat it",
            );
            self.report(
                warning.at(Span { start: left.span.start, end: right.span.end }).help(help),
            );
        }
    }
}
