//! What stops a script from outside: Ctrl-C, the limits, the sandbox, and streams that fail.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command};

use crate::command::{Folder, MODES, Outcome, sinter};

crate::trials![
    ctrl_c_stops_any_script_and_keeps_its_output,
    a_time_limit_stops_a_script_that_waits_for_input,
    a_memory_limit_cannot_be_caught,
    garbage_does_not_count_against_a_memory_limit,
    no_handler_runs_in_a_frame_that_memory_ran_out_for,
    the_sandbox_keeps_imports_inside_the_folder,
    the_sandbox_does_not_tell_what_exists_outside,
    an_inherited_ignore_of_ctrl_c_is_kept,
    compiled_patterns_stay_near_the_memory_limit,
    a_limit_on_address_space_leaves_room_for_data,
    running_out_of_address_space_is_an_error,
    a_closed_pipe_ends_the_script_quietly,
    a_full_disk_is_an_error,
    output_and_errors_stay_in_order,
];

/// Statements that would run for years: in a loop, in calls, in a built-in, and waiting for input.
const ENDLESS: [&str; 11] = [
    "while true {}",
    "for _ in 0..int_max { for _ in 0..3 {} }",
    "fn again() { again() }; again()",
    "fn fib(n) { if n < 2 { n } else { fib(n - 1) + fib(n - 2) } }; fib(90)",
    "all(0..int_max, fn(_) { true })",
    "max(0..int_max)",
    "var t = (0, 0); for _ in 0..80 { t = (t, t) }; print(t < t)",
    "let a = [0.5; 3_000_000]; while true { sort(a) }",
    "while true { copy([0.5; 20_000_000]) }",
    "var list = nil; while true { list = (list, [0]) }",
    "read_line()",
];

/// Starts `source` and returns once it has printed a line. Its standard input stays open.
fn start(folder: &Folder, arguments: &[&str]) -> Child {
    let mut child = sinter(folder.path(), arguments).spawn().unwrap();
    let mut line = String::new();
    BufReader::with_capacity(1, child.stdout.as_mut().unwrap()).read_line(&mut line).unwrap();
    assert_eq!(line, "ready\n");
    child
}

fn ctrl_c_stops_any_script_and_keeps_its_output() {
    for (code, mode) in ENDLESS.iter().flat_map(|code| MODES.map(|mode| (code, mode))) {
        let folder =
            Folder::script(format!("write(\"ready\\nunfinished\")\ntry {{ {code} }} catch _ {{}}"));
        let mut child = start(&folder, &["--jit", mode, "main.sin"]);
        let _input = child.stdin.take();
        assert!(
            Command::new("kill")
                .args(["-INT", &child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
        let outcome = Outcome::of(child);
        outcome.assert_fails(130, "error: interrupted");
        outcome.assert_fails(130, "<top level> at main.sin:2:");
        assert_eq!(outcome.stdout, "unfinished");
    }
}

fn a_time_limit_stops_a_script_that_waits_for_input() {
    let folder = Folder::script("read_line()");
    for arguments in [["--timeout", "0.2", "main.sin"], ["--timeout", "0.2", "-"]] {
        let mut child = sinter(folder.path(), &arguments).spawn().unwrap();
        let _input = child.stdin.take();
        Outcome::of(child).assert_fails(1, "time limit of 0.2 s exceeded");
    }
}

fn a_memory_limit_cannot_be_caught() {
    let greedy = [
        "let a = []; while true { push(a, [1, 2]) }",
        "var s = \"ab\"; while true { s += s }",
        "let m = [:]; for i in 0..int_max { m[i] = i }",
        "var f = fn() {}; while true { let g = f; f = fn() { g } }",
        "[0.0; 100_000_000]",
        "repeat(\"x\", 1_000_000_000)",
        "var a = [0]; for _ in 0..80 { a = [a, a] }; str(a)",
        "let s = repeat(\"x\", 100_000); replace(s, \"x\", s)",
        "read_file(\"/dev/zero\")",
        "let s, a = repeat(\"x\", 100_000), []; for _ in 0..1000 { try { error(s) } catch e { push(a, e) } }",
        "let a = []; for _ in 0..100_000 { try { error(repeat(\"x\", 200)) } catch e { push(a, e) } }",
    ];
    for (code, mode) in greedy.iter().flat_map(|code| MODES.map(|mode| (code, mode))) {
        let folder = Folder::script(format!("try {{ {code} }} catch _ {{}}"));
        folder
            .run(&["--jit", mode, "--max-memory", "8M", "main.sin"])
            .assert_fails(1, "memory limit of 8M exceeded");
    }
}

fn garbage_does_not_count_against_a_memory_limit() {
    let folder = Folder::script(
        "var n = 0\nfor i in 0..2000 { n += len(repeat(\"x\", 50_000) + str([i; 9])[..1]) }\nprint(n)",
    );
    for mode in MODES {
        folder.run(&["--jit", mode, "--max-memory", "8M", "main.sin"]).assert_prints("100002000\n");
    }
}

/// Machine code does without the copy that `enumerate` makes, until it has to leave the loop half way.
fn no_handler_runs_in_a_frame_that_memory_ran_out_for() {
    let source = r#"
extern fn setrlimit(resource: i32, limits: [i64]) -> i32
var steps = 0
fn total(xs) {
    var sum = 0
    for i, x in enumerate(xs) {
        let name = [x]
        try { steps += 1; sum += x } catch e { return (i, name) }
    }
    sum
}
for k in 0..100 { total([1, 2, k]) }
let big = [1; 20_000_000]
big[5] = int_max
let room = 4096 * int(split(read_file("/proc/self/statm"))[0]) + 100_000_000
assert(setrlimit(9, [room, room]) == 0)
print(total(big))"#;
    let folder = Folder::script(source);
    for mode in ["off", "eager"] {
        folder.run(&["--jit", mode, "main.sin"]).assert_fails(1, "out of memory");
    }
}

fn the_sandbox_keeps_imports_inside_the_folder() {
    let folder = Folder::with(&[
        ("outside.sin", "print(\"outside\")"),
        ("app/lib/a.sin", "import \"../b.sin\" as b"),
        ("app/b.sin", "print(\"inside\")"),
    ]);
    std::os::unix::fs::symlink("../outside.sin", folder.path().join("app/link.sin")).unwrap();
    let import = |path: &str, options: &[&str]| {
        std::fs::write(folder.path().join("app/main.sin"), format!("import \"{path}\" as m"))
            .unwrap();
        folder.run(&[options, &["app/main.sin"]].concat())
    };
    import("lib/a.sin", &["--sandbox"]).assert_prints("inside\n");
    let absolute = folder.path().join("outside.sin");
    for path in ["../outside.sin", "lib/../../outside.sin", "link.sin", absolute.to_str().unwrap()]
    {
        import(path, &[]).assert_prints("outside\n");
        import(path, &["--sandbox"])
            .assert_fails(2, "the sandbox allows only files in the script's folder");
    }
    import("../absent.sin", &["--sandbox"]).assert_fails(2, "the sandbox allows only");
}

fn the_sandbox_does_not_tell_what_exists_outside() {
    let folder = Folder::with(&[("outside/there/a", ""), ("app/b.sin", ""), ("app/b.rail", "")]);
    std::os::unix::fs::symlink("../outside", folder.path().join("app/link")).unwrap();
    let absolute = folder.path().join("outside");
    for (extension, alias) in [("sin", "m"), ("rail", "M")] {
        for way_out in ["../outside", "link", absolute.to_str().unwrap()] {
            for name in ["there", "absent", "there/a"] {
                let back = "../".repeat(name.split('/').count() + 1);
                let source =
                    format!("import \"{way_out}/{name}/{back}app/b.{extension}\" as {alias}\n");
                std::fs::write(folder.path().join(format!("app/main.{extension}")), source)
                    .unwrap();
                folder
                    .run_in_sh(&format!("cd app; \"$0\" --sandbox main.{extension}"))
                    .assert_fails(2, "the sandbox allows only");
            }
        }
    }
}

fn an_inherited_ignore_of_ctrl_c_is_kept() {
    let source = "extern fn raise(signal: i32) -> i32\nraise(2)\nwhile true {}";
    let folder = Folder::script(source);
    folder.run_in_sh("exec \"$0\" main.sin").assert_fails(130, "interrupted");
    folder.run_in_sh("trap '' INT; exec \"$0\" --timeout 1 main.sin").assert_fails(1, "time limit");
}

fn compiled_patterns_stay_near_the_memory_limit() {
    let policy = r#"for range(24) as i { x = "a" matches "\\p{Lu}{300}" + string(i) }"#;
    let source = r#"
import "patterns.sentinel" as _patterns
let peak = split(split(read_file("/proc/self/status"), "VmHWM:")[1])[0]
assert(int(peak) < 100_000, peak)"#;
    let folder = Folder::with(&[("main.sin", source), ("patterns.sentinel", policy)]);
    folder.run(&["--max-memory", "16M", "main.sin"]).assert_prints("");
}

/// Near these limits, stacks that took all they could would leave almost nothing.
fn a_limit_on_address_space_leaves_room_for_data() {
    let source = "fn depth(n) { if n == 0 { 0 } else { 1 + depth(n - 1) } }
        print(len(zeros(10_000_000)), depth(200_000))";
    let folder = Folder::script(source);
    for limit in [400_000, 600_000, 1_100_000, 1_650_000, 2_200_000, 3_250_000, 5_300_000] {
        for (flag, mode) in [("-v", "off"), ("-v", "auto"), ("-d", "eager")] {
            folder
                .run_in_sh(&format!("ulimit {flag} {limit}; exec \"$0\" --jit {mode} main.sin"))
                .assert_prints("10000000 200000\n");
        }
    }
}

fn running_out_of_address_space_is_an_error() {
    let greedy = [
        "let a = []; while true { push(a, [0.5; 100_000]) }",
        "var list = nil; while true { list = (list, [0]) }",
        "let s, a = repeat(\"x\", 100_000), []; while true { try { error(s) } catch e { push(a, e) } }",
    ];
    for code in greedy {
        Folder::script(code)
            .run_in_sh("ulimit -v 300000; exec \"$0\" main.sin")
            .assert_fails(1, "out of memory");
    }
}

fn a_closed_pipe_ends_the_script_quietly() {
    let folder = Folder::script("while true { try { print(\"ready\") } catch _ {} }");
    for mode in MODES {
        let mut child = start(&folder, &["--jit", mode, "main.sin"]);
        drop(child.stdout.take());
        Outcome::of(child).assert_prints("");
    }
}

fn a_full_disk_is_an_error() {
    // Not every system has a device that is always full.
    let Ok(full) = std::fs::File::options().write(true).open("/dev/full") else { return };
    let folder = Folder::script("print(1)");
    let child = sinter(folder.path(), &["main.sin"]).stdout(full).spawn().unwrap();
    Outcome::of(child).assert_fails(1, "cannot write to standard output: no space left on device");
}

fn output_and_errors_stay_in_order() {
    let folder = Folder::script("print(1); eprint(2); print(3); error(\"4\")");
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut child = sinter(folder.path(), &["main.sin"])
        .stdout(writer.try_clone().unwrap())
        .stderr(writer)
        .spawn()
        .unwrap();
    let mut both = String::new();
    reader.read_to_string(&mut both).unwrap();
    assert!(both.starts_with("1\n2\n3\nerror: 4\n"), "{both}");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}
