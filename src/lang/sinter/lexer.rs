//! Cuts source text into tokens.
//!
//! A token carries no value, only a span: the parser reads names and literals from the source. An
//! f-string becomes a run of tokens with those of its expressions inside, so the grammar handles
//! interpolation like any other nesting. A slip with an obvious meaning, such as `&&`, is reported
//! and then taken as meant, so that the rest of the file can still be checked.

use logos::{Lexer, Logos};

use crate::frontend::syntax::{self, Terminal, finish_quoted, lookalike};
use crate::source::{Diagnostic, Diagnostics, SourceFile, Span};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"#[^\n]*", allow_greedy = true))]
#[rustfmt::skip]
pub(crate) enum Token {
    #[regex(r"[\p{XID_Start}_]\p{XID_Continue}*")] Name,
    #[regex("[0-9]", finish_number)] Number,
    #[token("\"", finish_quoted)] Str,

    #[token("and")] And,
    #[token("as")] As,
    #[token("break")] Break,
    #[token("catch")] Catch,
    #[token("continue")] Continue,
    #[token("else")] Else,
    #[token("extern")] Extern,
    #[token("false")] False,
    #[token("fn")] Fn,
    #[token("for")] For,
    #[token("if")] If,
    #[token("import")] Import,
    #[token("in")] In,
    #[token("let")] Let,
    #[token("nil")] Nil,
    #[token("not")] Not,
    #[token("or")] Or,
    #[token("return")] Return,
    #[token("struct")] Struct,
    #[token("true")] True,
    #[token("try")] Try,
    #[token("var")] Var,
    #[token("while")] While,

    #[token("(")] OpenParen,
    #[token(")")] CloseParen,
    #[token("[")] OpenBracket,
    #[token("]")] CloseBracket,
    #[token("{")] OpenBrace,
    #[token("}")] CloseBrace,
    #[token(",")] Comma,
    #[token(":")] Colon,
    #[token(";")] Semicolon,
    #[token(".")] Dot,
    #[token("...")] Ellipsis,
    #[token("->")] Arrow,
    #[token("?")] Question,
    #[token("\n")] Newline,

    #[token("==")] Equal,
    #[token("!=")] NotEqual,
    #[token("<")] Less,
    #[token("<=")] LessEqual,
    #[token(">")] Greater,
    #[token(">=")] GreaterEqual,
    #[token("..")] Until,
    #[token("..=")] Through,
    #[token("|")] Pipe,
    #[token("^")] Caret,
    #[token("&")] Ampersand,
    #[regex("<<|>>|>>>")] Shift,
    #[token("+")] Plus,
    #[token("-")] Minus,
    #[regex(r"\*|/|//|%|@")] Product,
    #[token("**")] Power,
    #[token("~")] Tilde,
    #[token("=")] Assign,
    #[regex(r"([-+*/%@|^&]|//|\*\*|<<|>>|>>>)=")] Update,

    #[token("f\"")] FormatStart,
    /// Literal text in an f-string, escapes and doubled braces included.
    FormatText,
    /// The `{` of an interpolation.
    FormatOpen,
    /// What follows the `:` of an interpolation.
    FormatSpec,
    FormatClose,
    FormatEnd,

    /// The name `type` where it is a keyword. Made by `layout`.
    Type,
    /// A newline or `;` that ends a statement. Made by `layout`.
    End,
    /// Something already reported. The grammar accepts it nowhere.
    #[regex(r"&&|\|\||!|===|!==|<>|=>|\+\+|/\*|\\|'[^'\n]*'?|`[^`\n]*`?")]
    Invalid,
    /// A string with no closing quote, already reported. It may have swallowed brackets.
    Unterminated,
    /// Stands for a whole statement that had a syntax error.
    Erased,
}

pub(crate) type Lexeme = syntax::Lexeme<Token>;

impl Terminal for Token {
    const NAME: Self = Token::Name;
    const OPEN_BRACE: Self = Token::OpenBrace;
    const CLOSE_BRACE: Self = Token::CloseBrace;
    const NEWLINE: Self = Token::Newline;
    const END: Self = Token::End;
    const INVALID: Self = Token::Invalid;
    const UNTERMINATED: Self = Token::Unterminated;
    const ERASED: Self = Token::Erased;
    const PAIRS: &[(Self, Self)] = &[
        (Token::OpenParen, Token::CloseParen),
        (Token::OpenBracket, Token::CloseBracket),
        (Token::OpenBrace, Token::CloseBrace),
        (Token::FormatOpen, Token::FormatClose),
    ];
    const STRONG_CLOSERS: &[Self] = &[Token::CloseBrace, Token::FormatClose];
    const STATEMENT_KEYWORDS: &[Self] = &[Token::Let, Token::While, Token::Return];

    /// The braces of a struct hold fields.
    fn opens_block(lexemes: &[Lexeme]) -> bool {
        !matches!(lexemes, [.., Lexeme { token: Token::Struct, .. }, _, _])
    }
}

/// Takes in all that looks like part of a number, so that `12ab` is one bad token and not two good ones.
fn finish_number(lexer: &mut Lexer<Token>) {
    let rest = lexer.remainder().as_bytes();
    let is_decimal = !matches!(rest.first(), Some(b'x' | b'X'));
    let digit_at = |index: usize| rest.get(index).is_some_and(u8::is_ascii_digit);
    let belongs = |index: usize| match rest[index] {
        b'.' => digit_at(index + 1),
        b'+' | b'-' => {
            is_decimal && index > 0 && matches!(rest[index - 1], b'e' | b'E') && digit_at(index + 1)
        }
        byte => byte == b'_' || byte.is_ascii_alphanumeric(),
    };
    lexer.bump((0..rest.len()).take_while(|&index| belongs(index)).count());
}

/// The length of the literal text at the start of `rest`, which is inside an f-string.
fn format_text_length(rest: &[u8]) -> usize {
    let mut length = 0;
    loop {
        length += match &rest[length..] {
            [b'\\', b'u', b'{', digits @ ..] => {
                let count = digits.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
                3 + count + usize::from(digits.get(count) == Some(&b'}'))
            }
            [b'\\', b'"' | b'\\', ..] | [b'{', b'{', ..] => 2,
            [] | [b'"' | b'\n' | b'{', ..] => return length,
            _ => 1,
        };
    }
}

/// All the tokens of `file`, with every newline. It stops early if there are too many errors.
pub(crate) fn scan(file: &SourceFile, diagnostics: &mut Diagnostics) -> Vec<Lexeme> {
    let mut lexer = Token::lexer(&file.text);
    lexer.bump(file.code_start());
    let mut scanner =
        Scanner { file, lexer, lexemes: Vec::new(), interpolations: Vec::new(), diagnostics };
    while !scanner.diagnostics.is_full()
        && let Some(token) = scanner.lexer.next()
    {
        scanner.accept(token.unwrap_or(Token::Invalid));
    }
    scanner.abandon_interpolation();
    scanner.lexemes
}

/// A `{` in an f-string whose `}` is still to come.
struct Interpolation {
    /// The index of the f-string's first lexeme.
    string: usize,
    brace: Span,
    /// How many brackets are open inside it. A `:` or `}` is special only when none is.
    depth: usize,
}

struct Scanner<'a> {
    file: &'a SourceFile,
    lexer: Lexer<'a, Token>,
    lexemes: Vec<Lexeme>,
    interpolations: Vec<Interpolation>,
    diagnostics: &'a mut Diagnostics,
}

impl Scanner<'_> {
    fn accept(&mut self, token: Token) {
        let span = self.file.span(self.lexer.span());
        match (token, self.interpolations.last_mut()) {
            (Token::Invalid, _) => return self.reject(),
            (Token::FormatStart, _) => {
                self.push(token, span);
                return self.format_text(self.lexemes.len() - 1);
            }
            (Token::Colon | Token::CloseBrace, Some(Interpolation { depth: 0, .. })) => {
                return self.close_interpolation(token, span);
            }
            (Token::OpenParen | Token::OpenBracket | Token::OpenBrace, Some(open)) => {
                open.depth += 1
            }
            (Token::CloseParen | Token::CloseBracket | Token::CloseBrace, Some(open)) => {
                open.depth = open.depth.saturating_sub(1);
            }
            (Token::Newline, _) => self.abandon_interpolation(),
            _ => {}
        }
        self.push(token, span);
    }

    fn push(&mut self, token: Token, span: Span) {
        self.lexemes.push(Lexeme { token, span });
    }

    /// Makes a token of the next `length` bytes.
    fn take(&mut self, token: Token, length: usize) -> Span {
        let start = self.lexer.span().end;
        self.lexer.bump(length);
        let span = self.file.span(start..start + length);
        self.push(token, span);
        span
    }

    /// Reads on in the f-string that starts at lexeme `string`, up to its next `{` or its end.
    fn format_text(&mut self, string: usize) {
        let length = format_text_length(self.lexer.remainder().as_bytes());
        if length > 0 {
            self.take(Token::FormatText, length);
        }
        match self.lexer.remainder().as_bytes().first() {
            Some(b'"') => _ = self.take(Token::FormatEnd, 1),
            Some(b'{') => {
                let brace = self.take(Token::FormatOpen, 1);
                self.interpolations.push(Interpolation { string, brace, depth: 0 });
            }
            _ => {
                let span = Span {
                    end: self.file.span(self.lexer.span()).end,
                    ..self.lexemes[string].span
                };
                self.lexemes.truncate(string);
                self.unterminated(span);
            }
        }
    }

    fn close_interpolation(&mut self, token: Token, span: Span) {
        if token == Token::Colon {
            let rest = self.lexer.remainder();
            let length = rest.find(['}', '\n']).unwrap_or(rest.len());
            self.take(Token::FormatSpec, length);
            if !rest[length..].starts_with('}') {
                return self.abandon_interpolation();
            }
            self.take(Token::FormatClose, 1);
        } else {
            self.push(Token::FormatClose, span);
        }
        if let Some(closed) = self.interpolations.pop() {
            self.format_text(closed.string);
        }
    }

    /// The line is over. If an interpolation is still open, its whole f-string is given up.
    fn abandon_interpolation(&mut self) {
        let Some(outermost) = self.interpolations.drain(..).next() else { return };
        let error =
            Diagnostic::error("this `{` in an f-string is never closed").at(outermost.brace);
        self.diagnostics.push(error.help("close it with `}`, or write `{{` for a brace"));
        self.lexemes.truncate(outermost.string + 1);
        self.lexemes[outermost.string].token = Token::Unterminated;
    }

    fn unterminated(&mut self, span: Span) {
        if self.interpolations.is_empty() {
            self.diagnostics.push(syntax::unclosed_string(self.file, span));
        }
        self.push(Token::Unterminated, span);
    }

    /// Reports text that is no token of Sinter's, and puts in its place the one meant, if that is clear.
    fn reject(&mut self) {
        let (text, span) = (self.lexer.slice(), self.file.span(self.lexer.span()));
        let Some(first) = text.chars().next() else { return };
        let (error, meant) = if first == '"' {
            return self.unterminated(span);
        } else if text == "!"
            && self
                .lexemes
                .last()
                .is_some_and(|it| it.token == Token::Name && it.span.end == span.start)
            && self.lexer.remainder().starts_with('(')
        {
            let error = Diagnostic::error("unexpected `!`").at(span);
            (error.help("there are no macros: write a call, as in `print(x)`"), None)
        } else if let Some((help, meant)) = foreign_syntax(text) {
            let shown = if first == '`' { "backquote".to_owned() } else { format!("`{text}`") };
            let message = if first == '\'' {
                "single quotes do not make a string".into()
            } else {
                format!("unexpected {shown}")
            };
            (Diagnostic::error(message).at(span).help(help), meant)
        } else {
            (lookalike::reject(&mut self.lexer, span), lookalike::replacement(first))
        };
        self.diagnostics.push(error);
        // The rest of a comment in foreign dress would only give more errors.
        if text == "/*" {
            return self.lexer.bump(self.lexer.remainder().find("*/").map_or(0, |end| end + 2));
        }
        let token = match meant {
            Some("and") => Token::And,
            Some("or") => Token::Or,
            Some("-") => Token::Minus,
            Some("(") => Token::OpenParen,
            Some(")") => Token::CloseParen,
            _ => Token::Invalid,
        };
        self.push(token, span);
    }
}

/// Advice on a token from another language, and the Sinter token that has the same meaning.
fn foreign_syntax(text: &str) -> Option<(&'static str, Option<&'static str>)> {
    Some(match text {
        "&&" => ("write `and`", Some("and")),
        "||" => ("write `or`", Some("or")),
        "!" => ("write `not` to negate a bool", None),
        "===" => ("write `==`", None),
        "!==" | "<>" => ("write `!=`", None),
        "=>" => ("a function is written `fn(x) { ... }`, and a map `[key: value]`", None),
        "++" => ("write `+= 1` to add one", None),
        "/*" => ("a comment starts with `#` and runs to the end of the line", None),
        "\\" => (
            "a line goes on by itself after an operator or a comma, and inside `( )` or `[ ]`",
            None,
        ),
        _ if text.starts_with('\'') => ("write it in double quotes", None),
        _ if text.starts_with('`') => {
            ("a string with values in it is written `f\"text {value}\"`", None)
        }
        _ => return None,
    })
}
