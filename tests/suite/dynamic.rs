//! Sentinel and Sakura beyond single scripts: policy tests, the other commands, and large sources.

use std::path::Path;

use crate::command::{self, Folder, MODES, Outcome};

crate::trials![
    the_example_policy_passes_its_cases,
    a_case_gives_modules_mocks_parameters_and_globals,
    a_failed_case_says_what_was_expected_and_which_rules_failed,
    a_case_is_warned_of_a_parameter_that_the_policy_lacks,
    error_makes_main_false_and_other_errors_fail_the_case,
    a_faulty_case_is_reported_with_its_place,
    the_sandbox_keeps_modules_in_the_folder_of_the_policy,
    a_case_in_json_is_not_skipped_silently,
    a_parameter_must_be_json,
    a_parameter_with_no_policy_draws_a_warning,
    a_called_function_can_read_rules,
    functions_are_called_with_json,
    snippets_print_their_values,
    the_shell_keeps_sentinel_names,
    the_shell_keeps_sakura_names,
    a_path_can_be_written_only_if_it_exists,
    the_memory_limit_holds,
    long_sources_run,
    deep_nesting_works_up_to_the_limit,
];

#[track_caller]
fn assert_summary(outcome: &Outcome, summary: &str, status: i32) {
    let last = outcome.stdout.lines().last();
    assert_eq!((last, outcome.status), (Some(summary), Some(status)), "{outcome:#?}");
}

#[track_caller]
fn assert_mentions(text: &str, pieces: &[&str]) {
    pieces.iter().for_each(|piece| assert!(text.contains(piece), "no {piece:?} in:\n{text}"));
}

fn the_example_policy_passes_its_cases() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    assert_summary(
        &command::run(&examples, &["test", "budget.sentinel"], b""),
        "2 passed, 0 failed",
        0,
    );
}

fn a_case_gives_modules_mocks_parameters_and_globals() {
    let policy = r#"
        import "helpers" as h
        import "plan/v2" as plan
        import "time"
        param sizes
        found = rule { h.larger_than(sizes[0]) }
        note = rule { greeting }
        main = rule { plan.count is 3 and time.now.hour is -9 and h._own and found is not empty }"#;
    let helpers = r#"
        import "plan/v2" as plan
        _own = rule { true }
        larger_than = func(n) { return filter plan.disks as disk { disk > n } }"#;
    let case = r#"
        MODULE { source = "../../lib/helpers.sentinel" }
        mock "plan/v2" {
          module { source = "plan.sentinel" }
        }
        mock "time" { data = { now = { hour = -9 } } }
        param "sizes" { value = [2.5, null] }
        global "greeting" {
          value = <<-TEXT
            hello
          TEXT
        }
        test { rules = { main = true, "found" = [3, 40], note = "hello\n" } }
    "#;
    let folder = Folder::with(&[
        ("p.sentinel", policy),
        ("lib/helpers.sentinel", helpers),
        ("test/p/plan.sentinel", "disks = [1, 3, 40]\ncount = length(disks)"),
        ("test/p/old.hcl", &case.replace("MODULE", "module \"helpers\"")),
        ("test/p/new.hcl", &case.replace("MODULE", "import \"module\" \"helpers\"")),
    ]);
    for mode in MODES {
        assert_summary(&folder.run(&["test", "--jit", mode, "."]), "2 passed, 0 failed", 0);
    }
}

fn a_failed_case_says_what_was_expected_and_which_rules_failed() {
    let folder = Folder::with(&[
        (
            "p.sentinel",
            "param n\nsmall = rule { print(\"n is\", n) and n < 5 }\nmain = rule { small }",
        ),
        ("test/p/a.hcl", "param \"n\" { value = 1 }"),
        ("test/p/b.hcl", "param \"n\" { value = 7 }"),
        (
            "test/p/c.hcl",
            "param \"n\" { value = 2 }\ntest { rules = { main = false, smal = true } }",
        ),
    ]);
    let outcome = folder.run(&["test", "p.sentinel"]);
    assert_summary(&outcome, "1 passed, 2 failed", 1);
    assert_mentions(
        &outcome.stderr,
        &[
            "expected the policy to pass, but `main` is false",
            "rule `small` is false\n --> p.sentinel:2:1",
            "n is 7",
            "expected `main` to be false, but it is true\n --> test/p/c.hcl:2:25",
            "did you mean `small`?",
        ],
    );
    assert!(!outcome.stderr.contains("n is 1") && !outcome.stdout.contains("n is 1"));
}

fn a_case_is_warned_of_a_parameter_that_the_policy_lacks() {
    let folder = Folder::with(&[
        ("p.sentinel", "param limit default 1\nparam n\nmain = n == limit"),
        ("test/p/a.hcl", "param \"limt\" { value = 2 }\nparam \"n\" { value = 1 }"),
    ]);
    let outcome = folder.run(&["test", "p.sentinel"]);
    assert_summary(&outcome, "1 passed, 0 failed", 0);
    assert_mentions(&outcome.stderr, &["no parameter `limt`", "did you mean `limit`?"]);
    assert_eq!(outcome.stderr.matches("warning").count(), 1);
}

fn error_makes_main_false_and_other_errors_fail_the_case() {
    let case = "test { rules = { main = false } }";
    for (main, summary, status) in [
        ("error(\"no\")", "1 passed, 0 failed", 0),
        ("undefined", "1 passed, 0 failed", 0),
        ("1 / 0", "0 passed, 1 failed", 1),
    ] {
        let policy = format!("main = rule {{ {main} }}");
        let folder = Folder::with(&[("p.sentinel", policy.as_str()), ("test/p/a.hcl", case)]);
        assert_summary(&folder.run(&["test", "p.sentinel"]), summary, status);
    }
}

fn a_faulty_case_is_reported_with_its_place() {
    let deep = format!("param \"n\" {{ value = {} }}", "[".repeat(100_000));
    for (case, message, place) in [
        ("mock \"m\" {", "invalid HCL", "a.hcl:1:"),
        (&deep, "invalid HCL", "a.hcl:1:"),
        ("parm \"n\" { value = 1 }", "did you mean `param`?", "a.hcl:1:1"),
        ("param { value = 1 }", "expected `param \"name\" { ... }`", "a.hcl:1:1"),
        ("param \"n\" { value = 1 + 1 }", "a computed value is not supported", "a.hcl:1:21"),
        ("mock \"m\" {}", "this block needs `data = ...`", "a.hcl:1:1"),
        ("import \"plugin\" \"m\" {}", "plugins and static imports are not supported", "a.hcl:1:1"),
        (
            "module \"m\" { source = \"gone.sentinel\" }",
            "cannot read `test/p/gone.sentinel`",
            "p.sentinel:1:8",
        ),
        ("", "the import \"m\" is not available", "p.sentinel:1:8"),
    ] {
        let folder =
            Folder::with(&[("p.sentinel", "import \"m\"\nmain = true"), ("test/p/a.hcl", case)]);
        let outcome = folder.run(&["test", "p.sentinel"]);
        assert_summary(&outcome, "0 passed, 1 failed", 1);
        assert_mentions(&outcome.stderr, &[message, place]);
    }
}

fn the_sandbox_keeps_modules_in_the_folder_of_the_policy() {
    let folder = Folder::with(&[
        ("m.sentinel", "yes = true"),
        ("in/p.sentinel", "import \"m\"\nmain = m.yes"),
        ("in/test/p/a.hcl", "module \"m\" { source = \"../../../m.sentinel\" }"),
    ]);
    assert_summary(&folder.run(&["test", "in/p.sentinel"]), "1 passed, 0 failed", 0);
    folder.run(&["test", "--sandbox", "in/p.sentinel"]).assert_fails(1, "the sandbox allows only");
}

fn a_case_in_json_is_not_skipped_silently() {
    let folder = Folder::with(&[
        ("p.sentinel", "main = true"),
        ("test/p/a.hcl", ""),
        ("test/p/b.json", "{}"),
    ]);
    let outcome = folder.run(&["test", "p.sentinel"]);
    assert_summary(&outcome, "1 passed, 0 failed", 0);
    assert_mentions(&outcome.stderr, &["`test/p/b.json` is not run"]);
}

fn a_parameter_with_no_policy_draws_a_warning() {
    let folder = Folder::with(&[
        ("alone.sin", "print(1)"),
        ("imports.sin", "import \"p.sentinel\" as p\nprint(p.n)"),
        ("p.sentinel", "param n"),
    ]);
    let alone = folder.run(&["run", "--param", "n=2", "alone.sin"]);
    assert_mentions(&alone.stderr, &["`--param` was ignored"]);
    let imports = folder.run(&["run", "--param", "n=2", "imports.sin"]);
    assert_eq!((&*imports.stdout, &*imports.stderr), ("2\n", ""));
}

fn a_called_function_can_read_rules() {
    let policy = "small = rule { 1 < 2 }\nf = func(x) { return [small, small and x] }";
    let folder = Folder::with(&[("p.sentinel", policy)]);
    folder.run(&["call", "p.sentinel", "f", "false"]).assert_prints("[true,false]\n");
}

fn a_parameter_must_be_json() {
    let folder = Folder::with(&[("p.sentinel", "param region\nmain = region is \"eu\"")]);
    folder.run(&["run", "--param", "region=\"eu\"", "p.sentinel"]).assert_prints("Pass\n");
    folder.run(&["run", "--param", "region=eu", "p.sentinel"]).assert_fails(2, "region='\"eu\"'");
    folder.run(&["run", "p.sentinel", "--param", "region"]).assert_fails(2, "expected NAME=JSON");
    folder.run(&["run", "p.sentinel", "extra"]).assert_fails(2, "a policy takes no arguments");
    folder.run(&["check", "p.sentinel"]).assert_prints("");
}

fn functions_are_called_with_json() {
    let folder = Folder::with(&[
        ("a.sentinel", "pick = func(m) { return [m.a, m.b] }\nmain = rule { false }"),
        ("a.ska", "return 1\nfunc split(%n, %by = 2) { return list(n / by, n * by, type(n)) }"),
    ]);
    folder.run(&["call", "a.sentinel", "pick", "{\"a\": 1}"]).assert_prints("[1,null]\n");
    folder.run(&["call", "a.ska", "split", "3"]).assert_prints("[1.5,6,\"number\"]\n");
}

fn snippets_print_their_values() {
    let run = |language, code| command::run(Path::new("."), &["--lang", language, "-e", code], b"");
    run("sentinel", "{\"a\": [null, 7 / 2]}").assert_prints("{\"a\": [null, 3]}\n");
    run("sentinel", "print(\"once\")").assert_prints("once\n");
    run("sakura", "$x = 4; x * 2").assert_prints("8\n");
}

fn shell(language: &str, input: &str) -> Outcome {
    command::run(Path::new("."), &["shell", "--jit", "eager", "--lang", language], input.as_bytes())
}

fn the_shell_keeps_sentinel_names() {
    let input = r#"import "strings"
count = 0
bump = func() {
  count += step
  return count
}
step = 2
is_big = rule { count > 3 }
[bump(), bump(), is_big]
step = 10
bump()
func name() { return "a" }
func name() { return "b" }
strings.to_upper(name())
missing
"#;
    shell("sentinel", input).assert_prints("[2, 4, true]\n14\n\"B\"\nundefined\n");
}

fn the_shell_keeps_sakura_names() {
    let input = "$n = 1\n%fixed = 1\nfunc twice(%x) {\n  return add(x, x)\n}\nfunc add(%a, %b) { return a + b }\n\
        n = twice(twice(n))\nn\nfunc add(%a, %b) { return a * b }\ntwice(n)\nfixed = 2\n\"a\" + fixed\n";
    let outcome = shell("sakura", input);
    assert_eq!(outcome.stdout, "4\n16\n\"a1\"\n");
    assert_mentions(&outcome.stderr, &["cannot assign to `fixed`: it is a constant"]);
}

fn a_path_can_be_written_only_if_it_exists() {
    let script = "print(canWrite(@root), canWrite(PATH /absent))\nreturn @root";
    let folder = Folder::with(&[("in/a.ska", script)]);
    let root = folder.path().canonicalize().unwrap().join("in");
    folder.run(&["in/a.ska"]).assert_prints(&format!("true false\n{}\n", root.display()));
}

fn the_memory_limit_holds() {
    for (name, source) in [
        ("a.sentinel", "x = range(1000000000)"),
        ("a.sentinel", "x = [1]\nfor range(40) as _ { x += x }"),
        ("a.sentinel", "x = [1]\nfor range(40) as _ { x = [x, x] }\nprint(x)"),
        (
            "a.sentinel",
            "import \"strings\"\ns = \"aa\"\nfor range(9) as _ { s = strings.replace(s, \"a\", s) }",
        ),
        ("a.ska", "return \"a\" * 1e9"),
        ("a.ska", "$x = NULL\nwhile TRUE { x = list(x, PATH /a) }"),
    ] {
        Folder::with(&[(name, source)])
            .run(&["--max-memory", "8M", name])
            .assert_fails(1, "memory limit");
    }
}

fn long_sources_run() {
    let many = |separator, piece: fn(usize) -> String| {
        (0..3000).map(piece).collect::<Vec<_>>().join(separator)
    };
    let sum = many(" + ", |_| "x".into());
    let branches = many(" else ", |i| format!("if x <= {i} {{ found = {i} }}"));
    let items = many(", ", |i| format!("x + {i}"));
    let (either, entries) =
        (many(" or ", |i| format!("x is {i}")), many(",\n", |i| format!("{i}: x")));
    let sentinel = format!(
        "x = 2999\n{branches}\nprint({sum}, found, [{items}][-1], {either}, length({{{entries}}}))"
    );
    let either = many(" | ", |i| format!("x == {i}"));
    let sakura = format!(
        "%x = 2999\n$found = 0\n{branches}\nprint({sum}, found, last({items}), {either}, 3000)\n\
         func last(...%all) {{\n$it = 0\nfor %item in all {{ it = item }}\nreturn it }}"
    );
    for (name, source) in [("a.sentinel", sentinel), ("a.ska", sakura)] {
        Folder::with(&[(name, source)]).run(&[name]).assert_prints("8997000 2999 5998 true 3000\n");
    }
}

fn deep_nesting_works_up_to_the_limit() {
    for (name, [start, before, core, after, end]) in [
        ("a.sentinel", ["print(", "(0 + ", "7", ")", ")"]),
        ("a.sentinel", ["print(", "[", "7", "][0]", ")"]),
        ("a.sentinel", ["print(", "{\"a\": ", "7", "}.a", ")"]),
        ("a.sentinel", ["print(", "(x else ", "7", ")", ")"]),
        ("a.sentinel", ["print(", "rule { ", "7", " }", ")"]),
        ("a.sentinel", ["print(", "func() { return ", "7", " }()", ")"]),
        ("a.sentinel", ["x = ", "all [1] as x { not not ", "print(7)", " }", ""]),
        ("a.sentinel", ["", "for [1] as x { if true { y = 1; ", "print(7)", " } }", ""]),
        ("a.ska", ["print(", "(0 + ", "7", ")", ")"]),
        ("a.ska", ["print(", "str(", "7", ")", ")"]),
        ("a.ska", ["%p = ", "PATH $(", "@root", ")/a", "\nprint(7)"]),
        ("a.ska", ["", "for %x in range(1) { if TRUE { ", "print(7)", " } }", ""]),
    ] {
        let run = |depth| {
            let source =
                format!("{start}{}{core}{}{end}", before.repeat(depth), after.repeat(depth));
            Folder::with(&[(name, source)]).run(&[name])
        };
        run(600).assert_prints("7\n");
        run(20_000).assert_fails(2, "nested too deeply: the limit is 2000 levels");
    }
}
