//! Things that are legal, and almost never what the writer meant.

use super::{Checker, Meaning};
use crate::frontend::checking::Checks;
use crate::lang::sinter::ast::*;
use crate::lang::sinter::cautions;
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

    /// `n ^ 2`, `x^3 + 1` and `10 ^ k`. Bits that are meant are seldom written in decimal.
    pub(super) fn warn_of_caret(&mut self, first: &Expr, rest: &[(Operator<BinaryOp>, &Expr)]) {
        let is_written =
            |expr: &Expr, numbers: [&str; 2]| numbers.contains(&self.syntax.text(expr.span));
        let is_power = |(index, (operator, right)): &(usize, &(Operator<BinaryOp>, &Expr))| {
            let mut leading = *right;
            while let ExprKind::Binary(inner, _) = leading.kind {
                leading = inner;
            }
            operator.op == BinaryOp::BitXor
                && (is_written(leading, ["2", "3"])
                    || (*index == 0 && is_written(first, ["2", "10"])))
        };
        if let Some((_, (operator, _))) = rest.iter().enumerate().find(is_power) {
            let warning =
                Diagnostic::warning("`^` is exclusive or, and not a power").at(operator.span);
            self.report(warning.help(
                "for a power, write `**`; if bits are meant, write the number as `0b10` or `0x2`",
            ));
        }
    }

    /// `a > 0 & b > 0`, which is `a > (0 & b) > 0`.
    pub(super) fn warn_of_bare_comparisons(&mut self, rest: &[(Operator<CompareOp>, &Expr)]) {
        let logical = |(_, middle): &(_, &Expr)| match middle.kind {
            ExprKind::Binary(_, &[(operator, _), ..]) => {
                matches!(operator.op, BinaryOp::BitAnd | BinaryOp::BitOr).then_some(operator)
            }
            _ => None,
        };
        if let Some(Operator { op, span }) = rest[..rest.len() - 1].iter().find_map(logical) {
            let symbol = symbol(op);
            let warning = Diagnostic::warning(format!(
                "`{symbol}` is applied before the comparisons on each side of it"
            ));
            self.report(
                warning.at(span).help(format!(
                    "put each comparison in parentheses: `(a > 0) {symbol} (b > 0)`"
                )),
            );
        }
    }

    /// `target` is an item that is assigned. A copy that only shows when the script runs is warned of then.
    pub(super) fn warn_of_assigned_copy(&mut self, target: &Expr) {
        let ExprKind::Index { object, .. } = target.kind else { return };
        let makes_copy = |name: &Name| {
            const GIVE_A_PART: [&str; 10] = [
                "get", "last", "pop", "remove", "keep", "min", "max", "reduce", "choice", "inverse",
            ];
            matches!(self.facts.meaning(name), Some(Meaning::Library(_)))
                && !GIVE_A_PART.contains(&name.text)
        };
        let mut object = object;
        while let ExprKind::Parenthesised(inner) = object.kind {
            object = inner;
        }
        let is_copy = match object.kind {
            ExprKind::Index { indices, .. } => indices.iter().any(|index| index.bounds().is_some()),
            ExprKind::Call { callee, .. } => callee.name().is_some_and(makes_copy),
            ExprKind::MethodCall { name, .. } => makes_copy(name) && !self.may_be_method(name.text),
            _ => false,
        };
        if is_copy {
            self.report(cautions::assigned_copy().at(object.span));
        }
    }

    /// `sort(xs[1..])` and the like.
    pub(super) fn warn_of_changed_slice(&mut self, builtin: &str, arguments: &[Argument]) {
        if let ("sort" | "reverse" | "fill" | "random.shuffle", [first, ..]) = (builtin, arguments)
            && let ExprKind::Index { indices, .. } = first.value().kind
            && indices.iter().any(|index| index.bounds().is_some())
        {
            let warning = Diagnostic::warning(format!(
                "a slice is a copy, so `{builtin}` changes nothing else"
            ));
            self.report(
                warning
                    .at(first.value().span)
                    .help("assign to the slice, as in `xs[1..] = sorted(xs[1..])`"),
            );
        }
    }

    fn may_be_method(&self, name: &str) -> bool {
        let declares = |it: &Statement| matches!(it.kind, StatementKind::Method { name: method, .. } if method.text == name);
        self.syntax.statements.iter().any(declares)
    }
}
