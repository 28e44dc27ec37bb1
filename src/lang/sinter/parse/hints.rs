//! Words for a syntax error, with advice where it looks like a habit from another language.

use super::layout::wants_more;
use crate::frontend::syntax::{Site, Terminal, Vocabulary};
use crate::lang::sinter::lexer::Token;
use crate::source::{Diagnostic, did_you_mean};

const VOCABULARY: Vocabulary = Vocabulary {
    summaries: &[
        ("let", "a statement"),
        ("true", "an expression"),
        ("nil", "a type"),
        ("a new line", "the end of the statement"),
    ],
    continuations: &[
        "**", "(", "[", ".", "*", "+", "-", "<<", "&", "^", "|", "..", "..=", "==", "!=", "<",
        "<=", ">", ">=", "in", "not", "and", "or", "else", "=", "+=", "for", "if", ":", ";",
        "a format",
    ],
};

const STATEMENT_KEYWORDS: [&str; 10] =
    ["let", "var", "fn", "for", "while", "if", "return", "struct", "import", "try"];

pub(super) fn explain(site: &Site<Token>) -> Diagnostic {
    let Site { error, file, .. } = *site;
    let found = match error.found {
        Some(Token::FormatSpec) if error.span.start < error.span.end => "a format".to_owned(),
        found => error.describe_found(file, matches!(found, Some(Token::Str | Token::FormatStart))),
    };

    let help = site
        .foreign_word()
        .or_else(|| site.foreign_shape())
        .map(str::to_owned)
        .or_else(|| site.other_cause());
    error.diagnostic(&VOCABULARY, &found).maybe_help(help)
}

impl Site<'_, Token> {
    /// Whether `text` comes earlier in the statement, on the line of the error.
    fn follows(&self, text: &str) -> bool {
        let line = self.file.line(self.error.span);
        let earlier = self.lexemes[..self.index].iter().rev();
        earlier
            .take_while(|it| self.file.line(it.span) == line)
            .any(|it| self.file.slice(it.span) == text)
    }

    /// Whether the innermost open bracket is that of an index.
    fn is_among_indices(&self) -> bool {
        use Token::*;
        let mut depth = 0;
        let open = self.lexemes[..self.index].iter().rposition(|it| {
            depth += i32::from(it.token.is_closer()) - i32::from(it.token.closer().is_some());
            depth < 0
        });
        let around =
            open.filter(|&at| at > 0).map(|at| [at - 1, at].map(|at| self.lexemes[at].token));
        matches!(around, Some([Name | Str | CloseParen | CloseBracket, OpenBracket]))
    }

    /// For a colon among indices.
    fn slice_habit(&self) -> &'static str {
        use Token::*;
        match (self.token(-1), self.token(1), self.token(2)) {
            (_, Some(Colon), Some(Minus)) => "to reverse, write `flip(a)`",
            (_, Some(Colon), _) | (_, _, Some(Colon)) => {
                "a slice with a step is written `a[range(i, j, step)]`"
            }
            (Some(OpenBracket | Comma), Some(Comma), _) | (Some(Comma), Some(CloseBracket), _) => {
                "a whole axis is written `..`, as in `m[.., 0]`"
            }
            _ => "a slice is written `a[i..j]`",
        }
    }

    /// Advice on a keyword that Sinter does not have.
    fn foreign_word(&self) -> Option<&'static str> {
        let advice = |word: &str| {
            Some(match word {
                "def" | "function" | "func" | "fun" => {
                    "a function is declared with `fn`: `fn name(x) { ... }`"
                }
                "lambda" => "a function value is written `fn(x) { ... }`",
                "elif" | "elsif" | "elseif" => "write `else if`",
                "except" | "rescue" => "write `catch e { ... }`",
                "finally" => {
                    "there is no `finally`: catch the error, clean up, and raise it again with `error(e)`"
                }
                "const" | "val" => "declare a constant with `let`",
                "mut" | "local" => "declare a variable that changes with `var`",
                "class" | "impl" => {
                    "declare a `struct`, and add methods with `fn Name.method(self) { ... }`"
                }
                "throw" | "raise" => "raise an error with `error(message)`",
                "loop" => "write `while true { ... }`",
                "match" | "switch" => "choose among cases with `if` and `else if`",
                "use" | "from" | "require" => "import a file with `import \"path.sin\" as name`",
                "then" | "do" => "a block goes in braces: `{ ... }`",
                "pub" | "export" => "top-level names are public unless they start with `_`",
                "global" | "nonlocal" => "a function can assign to any `var` that it can see",
                "new" => "call a struct's name to make one: `Name(1, 2)`",
                "is" => "compare with `==`",
                "of" => "write `for x in xs { ... }`",
                _ => return None,
            })
        };
        advice(self.text(0)).or_else(|| advice(self.text(-1)))
    }

    /// Advice on punctuation that is used as in another language.
    fn foreign_shape(&self) -> Option<&'static str> {
        use Token::*;
        let (previous, found, next) = (self.token(-1), self.error.found, self.token(1));
        let wants_expression = self.error.expects("true");
        let wants_block = self.error.expects("{");
        Some(match (previous, found) {
            _ if self.text(0) == "//" || self.follows("//") && found == Some(Name) => {
                "a comment starts with `#`; `//` is floor division"
            }
            _ if matches!(self.first(), "import" | "from")
                && [0, -1].map(|at| self.text(at)).contains(&"numpy") =>
            {
                "the numeric functions are built in, and need no import or prefix"
            }
            _ if self.first() == "import" => "write `import \"path.sin\" as name`",
            (Some(Colon), Some(Assign)) | (_, Some(Colon))
                if found == Some(Assign) || next == Some(Assign) =>
            {
                "declare a variable with `let name = value` or `let name: type = value`"
            }
            (_, Some(Colon)) if self.is_among_indices() => self.slice_habit(),
            (_, Some(Ellipsis)) if self.is_among_indices() => {
                "write `..` for each whole axis: `t[.., .., 0]`"
            }
            (Some(Number | Name | CloseParen), Some(Colon))
                if self.text(1).starts_with(|it: char| it.is_ascii_digit() || it == '-')
                    || self.first() == "for" && self.token(2) == Some(OpenBrace) =>
            {
                "a range is `1..10`, or `1..=10` to include 10; for an array of it, write `arange(1, 10)`"
            }
            (_, Some(Colon)) if next == Some(Colon) => "write `.` to reach a member of a module",
            (Some(Colon), Some(Colon)) if self.token(-2) == Some(Name) => {
                "write `.` to reach a member of a module"
            }
            (_, Some(Colon)) if wants_block => "a block goes in braces, with no `:` before it",
            (_, Some(End)) if wants_block && next == Some(OpenBrace) => "put the `{` on this line",
            (_, Some(Assign)) if wants_block => "compare with `==`",
            (Some(Name), Some(Assign)) if self.error.expects("the closing brace") => {
                "write `f\"x={x}\"`"
            }
            (Some(Name), Some(Assign)) if self.error.expects(")") => {
                "name an argument with `name: value`"
            }
            (Some(Catch), _) => "name the error: `catch e { ... }`",
            (Some(For), Some(OpenParen)) if self.token(2) == Some(Comma) => {
                "unpack without brackets: `for a, b in pairs { ... }`"
            }
            (Some(For), Some(OpenParen)) => {
                "write `for x in xs { ... }` or `for i in 0..n { ... }`"
            }
            (Some(Let | Var | Comma), Some(OpenParen | OpenBracket))
                if self.error.expects("a name") =>
            {
                "unpack without brackets, one level at a time: `let a, b = pair`"
            }
            (None, Some(OpenBrace)) => "braces always belong to a construct such as `if` or `fn`",
            (_, Some(OpenBrace))
                if wants_expression && !matches!(self.first(), "if" | "while" | "for") =>
            {
                "a map is written `[\"key\": value]`, and an empty one `[:]`"
            }
            (Some(Name), Some(OpenBrace)) if self.token(2) == Some(Colon) => {
                "make a struct by calling it: `Name(x: 1)`"
            }
            (_, Some(Pipe | Or)) if wants_expression && self.text(0) != "or" && self.index > 0 => {
                "a function value is written `fn(x) { ... }`"
            }
            (Some(Name | Number | Str | CloseParen | CloseBracket), Some(Question | If)) => {
                "write `if condition { a } else { b }`"
            }
            (_, Some(Colon)) if self.error.expects("]") || previous == Some(OpenBracket) => {
                "a slice is written `a[i..j]`"
            }
            (_, Some(As)) => "convert with `int(x)`, `float(x)` or `str(x)`",
            (_, Some(Dot)) if next == Some(Number) => {
                "a float needs a digit before its point: `0.5`"
            }
            (Some(Dot), _) if self.token(-2) == Some(Number) => {
                "a float needs a digit after its point: `1.0`"
            }
            (Some(Dot), _) if self.first() == "fn" && self.index == 3 => {
                "a struct can define `+`, `-`, `*`, `/`, `//`, `%`, `**` and `@`"
            }
            (Some(Dot), Some(Number)) => "index a tuple like an array: `t[0]`",
            (Some(OpenParen | Comma), Some(CloseParen)) => {
                "a tuple needs an item; one with a single item is `(x,)`"
            }
            (Some(Minus), _) if self.token(-2) == Some(Minus) => "write `-= 1` to subtract one",
            (Some(OpenParen | Comma), Some(Product | Power)) if self.text(0).starts_with('*') => {
                "spread or collect arguments with `...name`"
            }
            (Some(FormatOpen), Some(FormatClose | FormatSpec)) => {
                "put an expression in the braces, or write `{{}}`"
            }
            (_, Some(For)) if self.error.expects("]") => {
                "a comprehension has one item, or one `key: value`; put several in parentheses"
            }
            (_, Some(For)) if self.error.expects(")") => {
                "a comprehension goes in square brackets: `sum([x for x in xs])`"
            }
            (Some(Name | Number), Some(Ellipsis)) => "a range is `a..b`, or `a..=b` to include `b`",
            _ => return None,
        })
    }

    fn other_cause(&self) -> Option<String> {
        let (text, previous) = (self.text(0), self.token(-1));
        let starts_line = self.file.indentation(self.error.span).is_some();
        let is_keyword = text.starts_with(char::is_alphabetic)
            && !matches!(self.error.found?, Token::Name | Token::FormatStart);
        if self.index == 1
            && previous == Some(Token::Name)
            && matches!(self.first(), "print" | "assert")
        {
            Some(format!("a call needs parentheses: `{}(...)`", self.first()))
        } else if self.index == 1
            && previous == Some(Token::Name)
            && matches!(self.first(), "int" | "float" | "double")
        {
            Some("declare a variable with `let name = value` or `var name = value`".to_owned())
        } else if self.index == 1 && previous == Some(Token::Name) {
            did_you_mean(self.first(), STATEMENT_KEYWORDS)
        } else if self.index == 0 && self.error.found.is_some_and(wants_more) {
            Some(format!("to continue a statement, put the `{text}` at the end of the line before"))
        } else if starts_line && previous.is_some_and(wants_more) {
            Some(format!(
                "the line before ends in `{}`, so its statement goes on here",
                self.text(-1)
            ))
        } else if is_keyword && self.error.expects("a name") && !self.error.expects("true") {
            Some(format!("`{text}` is a keyword, so it cannot be a name"))
        } else if previous == Some(Token::CloseBrace) && self.error.expects("a new line") {
            Some("a statement that ends in `}` needs a newline or `;` after it".to_owned())
        } else {
            None
        }
    }
}
