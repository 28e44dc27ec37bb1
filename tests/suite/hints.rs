//! The help that comes with a run-time error, which a script cannot read and so cannot test.

use sinter::{Engine, ErrorKind, Language};

crate::trials![likely_slips_get_advice];

const ADVICE: &[(&str, &str)] = &[
    ("2.0 ^ 2", "for a power, write `**`"),
    ("0.5 & true", "`(a > 0) & (b > 0)`"),
    ("if [1, 2] > 1 {}", "`any(mask)`"),
    ("0 < [1, 2] < 3", "`(a < x) & (x < b)`"),
    ("mean([1] == [1])", "`equal(a, b)`"),
    ("[1][[1] == [1]]", "`equal(a, b)`"),
    ("zeros(6 / 2)", "divide with `//`"),
    ("range(0, 1, 0.1)", "`arange(start, stop, step)`"),
    ("max([1, 2], 0)", "`maximum(a, b)`"),
    ("zeros(1e6)", "`1_000_000`"),
    ("[0; 2.5e4]", "`25_000`"),
    ("for i in 0..1e3 {}", "`1_000`"),
    ("[1, 2][-2]", "`a[len(a) - 2]`"),
    ("[1, 2][..-1]", "`a[..len(a) - k]`"),
    ("eye(2)[0, -1]", "`m.cols - 1`"),
    ("eye(2).astype(1)", "`int(t)`"),
    ("ones(2, 3) - [1, 2]", "`keepdims: true`"),
    ("[1, 2] / sum([1, 2], axis: 0, keepdims: true)", "`xs[0]`"),
    ("P(1) * 2", "`fn P.*(a, b)"),
    ("1.0 << 1", "ints only"),
    ("\"n: \" + 1", "`str(x)`"),
    ("\"-\" * 3", "`repeat(s, n)`"),
    ("\"%d\" % 3", "f\"text {x}\""),
    ("true + 1", "`int(b)`"),
    ("if 1 {}", "`x != 0`"),
    ("if [] {}", "`len(x) > 0`"),
    ("if nil {}", "`x != nil`"),
    ("if clock {}", "add `()`"),
    ("[1][-1]", "`a[len(a) - 1]`"),
    ("[1, 2][2]", "the last is 1"),
    ("[1, 2][2 / 2]", "divide with `//`"),
    ("[[1]][0, 0]", "`a[i][j]`"),
    ("(0..2)[0]", "`array(r)`"),
    ("sort([2, 1])[0]", "in place"),
    ("[1](0)", "square brackets"),
    ("0.5 in 0..1", "`low <= x < high`"),
    ("for i in 3 {}", "`0..n`"),
    ("[\"colour\": 1][\"color\"]", "did you mean `colour`?"),
    ("[:][1]", "`get(m, key, default)`"),
    ("[\"k\": 1].k", "`m[\"k\"]`"),
    ("[1].len", "`.len()`"),
    ("[1].length", "`len(x)`"),
    ("[1].append(2)", "`push(a, x)`"),
    ("[1].revrse()", "did you mean `reverse`?"),
    ("P(1).widht", "did you mean `width`?"),
    ("P(1).z", "it has: width"),
    ("P(1).area", "`.area()`"),
    ("P(1).aera()", "did you mean `area`?"),
    ("try { [][0] } catch e { e.text }", "message, line"),
    ("[1].join(\",\")", "`a.map(str)`"),
    ("int(\"2.5\")", "`float` first"),
];

fn likely_slips_get_advice() {
    for (code, advice) in ADVICE {
        let source =
            format!("struct P {{ width }}\nfn P.area(self) {{}}\nlet _ = fn() {{ {code} }}()");
        let error = Engine::new().unwrap().run(Language::Sinter, "test.sin", source).unwrap_err();
        let help = error.report().lines().find_map(|line| line.split_once("= help: "));
        assert_eq!(error.kind(), ErrorKind::Runtime);
        assert!(help.is_some_and(|(_, help)| help.contains(advice)), "{}", error.report());
    }
}
