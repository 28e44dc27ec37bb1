//! `sinter call`, and the JSON that goes in and out of it.

use crate::command::{self, Folder, MODES, Outcome};

crate::trials![
    values_come_back_as_they_went_in,
    any_depth_of_json_is_safe,
    bad_json_is_placed,
    what_json_cannot_hold_is_an_error,
    annotations_shape_the_arguments,
    an_array_of_rows_can_be_a_matrix,
    tensors_and_complex_numbers_go_both_ways,
    what_the_script_prints_goes_to_standard_error,
    wrong_usage_runs_nothing,
    typed_guests_check_their_arguments,
    each_line_gets_a_result,
    lines_may_be_utf_16_or_end_in_carriage_returns,
    a_bad_line_is_reported_with_its_number_and_field,
    lines_stream_in_constant_memory,
];

const SINTER: &str = r#"
struct Body { at: Place, mass: float = 1.0 }
struct Place { x: float, y: float }
let offset = 10
fn same(x) { x }
fn add(a, b = offset) { a + b }
fn shaped(body: Body, pair: (int, float), xs: [float]) { (body, pair, xs, 1..3, [1: true]) }
fn odd(kind) { let a = []; push(a, a); [a, nan, same, [(1, 2): 0]][kind] }
"#;

const INKLING: &str = r#"inkling "2.0"
type State {Position: number, Limit: number<1..5>}
function Reward(S: State) { return S.Limit / S.Position }
function `Both ways`(X: number) { return {Up: [X, X + 0.5], Name: "b"} }
"#;

const CONE: &str = "
fn next(n u64, by u8 = 1) u64, Bool: n + by, n > 0
fn main() i32: 7
";

fn call(arguments: &[&str], input: &str) -> Outcome {
    let folder = Folder::with(&[("f.sin", SINTER), ("f.ink", INKLING), ("f.cone", CONE)]);
    command::run(folder.path(), &[&["call"], arguments].concat(), input.as_bytes())
}

fn values_come_back_as_they_went_in() {
    for json in [
        r#"{"z":[1,2.0,-0.0,1e-7,null,true],"a":{},"":[]}"#,
        "[9223372036854775807,-9223372036854775808,0.1,1.7976931348623157e308]",
        r#""tab\t \"π\" \\ \u0001 😀""#,
        "-3",
        "-1e-5",
    ] {
        call(&["f.sin", "same", json], "").assert_prints(&format!("{json}\n"));
    }
    call(&["f.sin", "same", r#" [ "\ud83d\ude00\/" , 1E2, 18446744073709551616 ] "#], "")
        .assert_prints("[\"😀/\",100.0,1.8446744073709552e19]\n");
    call(&["f.sin", "add", "-1", "--jit", "off"], "").assert_prints("9\n");
}

fn any_depth_of_json_is_safe() {
    let deep = format!("{}0{}\n", "[{\"a\":".repeat(100_000), "}]".repeat(100_000));
    call(&["f.sin", "same", "--each"], &deep).assert_prints(&deep);
}

fn bad_json_is_placed() {
    for (json, message) in [
        ("[1,]", "column 4: expected a value, found `]`"),
        ("[1 2]", "column 4: expected `,` or `]`, found `2`"),
        ("{a: 1}", "column 2: expected a name in double quotes, found `a`"),
        ("{\"é\" 1}", "column 6: expected `:`, found `1`"),
        ("[1,\n 01]", "line 2, column 2: expected a value, found `01`"),
        ("1 1", "column 3: expected nothing more"),
        ("", "column 1: expected a value, found the end"),
        ("1e999", "column 1: this number is too large"),
        ("\"a\\", "column 1: this string is never closed"),
        ("\"\\ud800\"", "column 1: this string has a bad escape"),
    ] {
        call(&["f.sin", "add", "1", json], "")
            .assert_fails(2, &format!("argument 2: invalid JSON at {message}"));
    }
    call(&["f.sin", "same", "word"], "").assert_fails(2, "a JSON string has double quotes");
}

fn what_json_cannot_hold_is_an_error() {
    for (kind, what) in ["an array that contains itself", "nan", "a function", "a tuple as a key"]
        .iter()
        .enumerate()
    {
        let outcome = call(&["f.sin", "odd", &kind.to_string()], "");
        outcome.assert_fails(1, &format!("JSON cannot hold {what}"));
        assert_eq!(outcome.stdout, "");
    }
}

fn annotations_shape_the_arguments() {
    let shaped = |body| call(&["f.sin", "shaped", body, "[1, 2]", "[1, 2.5]"], "");
    shaped(r#"{"at": {"y": 2, "x": 1}, "other": 0}"#).assert_prints(
        "[{\"at\":{\"x\":1.0,\"y\":2.0},\"mass\":1.0},[1,2.0],[1.0,2.5],[1,2],{\"1\":true}]\n",
    );
    shaped(r#"{"at": {"x": 1}}"#).assert_fails(1, "field `y` of `Place` is missing");
    shaped(r#"{"at": {"x": 1, "y": "2"}}"#).assert_fails(1, "field `y` of `Place` must be `float`");
}

fn an_array_of_rows_can_be_a_matrix() {
    let folder = Folder::script("fn f(m: matrix) { (m.rows, m.cols, m) }");
    let call = |json| folder.run(&["call", "main.sin", "f", json]);
    call("[[1, 2.5, 3], [4, 5, 6]]").assert_prints("[2,3,[[1.0,2.5,3.0],[4.0,5.0,6.0]]]\n");
    call("[]").assert_prints("[0,0,[]]\n");
    for misfit in ["[[1, 2], [3]]", "[[1], [\"a\"]]", "[1, 2]"] {
        call(misfit).assert_fails(1, "must be `matrix`");
    }
}

fn tensors_and_complex_numbers_go_both_ways() {
    let folder = Folder::script(
        "fn t(x: tensor) { (x.shape, x) }\nfn m(x: matrix) { x }\n\
        fn z(x: complex) { x * 1j }\nfn zs(x: [complex]) { x }",
    );
    let call = |name, json| folder.run(&["call", "main.sin", name, json]);
    let (one, i) = (r#"{"real":1.0,"imag":0.0}"#, r#"{"real":0.0,"imag":1.0}"#);
    let (list, rows) = (format!("[1, {i}]"), format!("[[1, {i}]]"));
    call("t", "[[[1, 2]], [[3, 4]]]").assert_prints("[[2,1,2],[[[1,2]],[[3,4]]]]\n");
    call("t", "[[true], [false]]").assert_prints("[[2,1],[[true],[false]]]\n");
    call("t", &rows).assert_prints(&format!("[[1,2],[[{one},{i}]]]\n"));
    call("m", &rows).assert_prints(&format!("[[{one},{i}]]\n"));
    call("zs", &list).assert_prints(&format!("[{one},{i}]\n"));
    call("z", "1").assert_prints(&format!("{i}\n"));
    call("z", r#"{"imag": -1, "real": 0}"#).assert_prints(&format!("{one}\n"));
    call("t", "[[1, 2], [3]]").assert_fails(1, "row 0 has 2 items and row 1 has 1");
    call("t", "[1, 2]").assert_fails(1, "must be `tensor`");
    call("z", r#"{"re": 1, "im": 2}"#).assert_fails(1, "must be `complex`");
    call("zs", "[1, null]").assert_fails(1, "must be `[complex]`");
}

fn what_the_script_prints_goes_to_standard_error() {
    let folder = Folder::script("print(\"loaded\")\nfn f(x) { print(\"got\", x); x + 1 }");
    let outcome = command::run(folder.path(), &["call", "main.sin", "f", "--each"], b"1\n2\n");
    let (stdout, stderr) = ("2\n3\n".into(), "loaded\ngot 1\ngot 2\n".into());
    assert_eq!(outcome, Outcome { stdout, stderr, status: Some(0) });
}

fn wrong_usage_runs_nothing() {
    call(&["f.sin", "sane"], "").assert_fails(2, "did you mean `same`?");
    call(&["f.ink", "Terminal"], "").assert_fails(2, "it has: Both ways, Reward");
    call(&["f.sin", "offset"], "").assert_fails(2, "`f.sin` has no function `offset`");
    call(&["f.sin", "same"], "").assert_fails(2, "`same` is missing the argument `x`");
    call(&["f.sin", "shaped", "--each"], "1\n").assert_fails(2, "is missing the argument `pair`");
    call(&["f.sin", "same", "1", "--each"], "").assert_fails(2, "cannot be used with");
    call(&["-", "same", "--each"], "").assert_fails(2, "must come from a file");
}

fn typed_guests_check_their_arguments() {
    call(&["f.ink", "Reward", r#"{"Position": 2, "Limit": 80, "More": []}"#], "")
        .assert_prints("2.5\n");
    call(&["f.ink", "Both ways", "true"], "").assert_prints("{\"Up\":[1,1.5],\"Name\":\"b\"}\n");
    call(&["f.ink", "Reward", "3"], "")
        .assert_fails(1, "parameter `S` of `Reward` must be a structure, not 3");
    call(&["f.cone", "next", "18446744073709551613", "2"], "")
        .assert_prints("[18446744073709551615,true]\n");
    call(&["f.cone", "next", "18446744073709551615"], "").assert_prints("[0,true]\n");
    call(&["f.cone", "next", "1", "256"], "")
        .assert_fails(1, "parameter `by` of `next` must be `u8`");
}

fn state(position: &str) -> String {
    format!("{{\"Position\": {position}, \"Limit\": 4}}\n")
}

fn each_line_gets_a_result() {
    let input =
        format!("\u{feff}{}\r\n  \n{}{}", state("1").trim_end(), state("8"), state("2").trim_end());
    for mode in MODES {
        call(&["f.ink", "Reward", "--each", "--jit", mode], &input).assert_prints("4\n0.5\n2\n");
    }
}

fn lines_may_be_utf_16_or_end_in_carriage_returns() {
    let folder = Folder::with(&[("f.sin", SINTER)]);
    let lines = "\"π😀\"\n".repeat(20_000);
    let text = format!("\u{feff}{lines}");
    let utf_16 = |order: fn(u16) -> [u8; 2]| Vec::from_iter(text.encode_utf16().flat_map(order));
    for input in
        [utf_16(u16::to_le_bytes), utf_16(u16::to_be_bytes), lines.replace('\n', "\r").into_bytes()]
    {
        command::run(folder.path(), &["call", "f.sin", "same", "--each"], &input)
            .assert_prints(&lines);
    }
}

fn a_bad_line_is_reported_with_its_number_and_field() {
    for (line, message) in [
        (state("\"far\""), "field `Position` of `State` must be a number, not \"far\""),
        ("{\"position\": 1}\n".into(), "the field `Position` is missing"),
        (state(""), "invalid JSON at column 14"),
        (state("0"), "division by zero"),
    ] {
        for mode in MODES {
            let input = format!("{}\n{line}{}", state("1").repeat(3), state("2"));
            let outcome = call(&["f.ink", "Reward", "--each", "--jit", mode], &input);
            outcome.assert_fails(1, &format!("line 5 of standard input: {message}"));
            assert_eq!(outcome.stdout, "4\n4\n4\n");
        }
    }
}

/// The lines make several times more garbage than the limit.
fn lines_stream_in_constant_memory() {
    let input = state(&format!("1, \"Note\": \"{}\"", "x".repeat(1000))).repeat(40_000);
    for mode in MODES {
        call(&["f.ink", "Reward", "--each", "--max-memory", "8M", "--jit", mode], &input)
            .assert_prints(&"4\n".repeat(40_000));
    }
}
