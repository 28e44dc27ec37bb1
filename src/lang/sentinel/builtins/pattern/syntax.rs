//! From the syntax of RE2 to that of the `regex` crates, which is nearly the same.

/// In RE2 the Perl classes are ASCII, `\Q...\E` quotes, a brace that starts no count is a brace, and
/// classes neither nest nor have operators.
pub(super) fn translate(pattern: &str) -> String {
    let (mut out, mut rest, mut is_in_class) = (String::new(), pattern, false);
    let last_name_end = pattern.rfind(":]").unwrap_or(0);
    while let Some(first) = rest.chars().next() {
        let second = rest.chars().nth(1).unwrap_or_default();
        let mut length = first.len_utf8();
        let through = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let replacement = match (first, second) {
            ('\\', 'Q') => {
                length = through("\\E");
                let quoted = &rest[2..length];
                Some(regex_syntax::escape(quoted.strip_suffix("\\E").unwrap_or(quoted)))
            }
            ('\\', 'p' | 'P' | 'x') if rest[2..].starts_with('{') => {
                length = through("}");
                None
            }
            ('\\', _) => {
                length = rest.ceil_char_boundary(2.min(rest.len()));
                escape(second).map(str::to_owned)
            }
            ('[', ':') if is_in_class && pattern.len() - rest.len() < last_name_end => {
                length = through(":]");
                None
            }
            ('[', _) if !is_in_class => {
                is_in_class = true;
                length += usize::from(second == '^');
                length += usize::from(rest[length..].starts_with(']'));
                None
            }
            (']', _) => {
                is_in_class = false;
                None
            }
            ('[' | '&' | '~', _) if is_in_class => Some(format!("\\{first}")),
            ('{', _) if !starts_count(&rest[1..]) => Some("\\{".to_owned()),
            _ => None,
        };
        out.push_str(replacement.as_deref().unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    out
}

fn escape(letter: char) -> Option<&'static str> {
    Some(match letter {
        'd' => "[0-9]",
        'D' => "[^0-9]",
        'w' => "[0-9A-Za-z_]",
        'W' => "[^0-9A-Za-z_]",
        's' => r"[\t\n\f\r ]",
        'S' => r"[^\t\n\f\r ]",
        'b' => r"(?-u:\b)",
        'B' => r"(?-u:\B)",
        '<' => "<",
        '>' => ">",
        _ => return None,
    })
}

/// Whether `rest`, which follows a `{`, makes it `{2}`, `{2,}` or `{2,5}`.
fn starts_count(rest: &str) -> bool {
    let is_digit = |c: char| c.is_ascii_digit();
    let after = rest.trim_start_matches(is_digit);
    let end = after.strip_prefix(',').unwrap_or(after).trim_start_matches(is_digit);
    after.len() < rest.len() && end.starts_with('}')
}
