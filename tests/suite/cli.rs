//! The command line: its commands, options and exit statuses.

use std::path::Path;
use std::process::{Command, Stdio};

use crate::command::{Folder, Outcome, run};
use crate::terminal::Terminal;

crate::trials![
    a_script_runs_with_or_without_the_word_run,
    words_after_the_script_are_its_own,
    code_on_the_command_line_shows_its_value,
    code_with_a_main_is_a_program_unless_it_ends_in_a_value,
    standard_input_can_be_the_script,
    each_kind_of_failure_has_its_status,
    wrong_usage_is_explained,
    the_version_is_that_of_the_package,
    every_command_has_examples_that_work,
    completions_know_the_commands_and_options,
    check_reports_on_every_file_and_runs_none,
    stats_are_one_line_of_json_on_any_exit,
    dump_shows_bytecode_without_running,
    dump_shows_each_stage_of_the_jit,
    the_language_can_be_named,
    an_indented_block_in_the_shell_ends_at_the_margin,
    imports_are_relative_to_the_importing_file,
    messages_to_a_pipe_have_no_colour,
    messages_to_a_terminal_have_colour_unless_it_is_declined,
];

fn sinter(arguments: &[&str]) -> Outcome {
    Folder::script("print(args)").run(arguments)
}

fn a_script_runs_with_or_without_the_word_run() {
    sinter(&["run", "main.sin"]).assert_prints("[]\n");
    sinter(&["main.sin"]).assert_prints("[]\n");
    sinter(&["--jit", "off", "main.sin"]).assert_prints("[]\n");
    sinter(&["--jit=off", "run", "main.sin"]).assert_prints("[]\n");
}

fn words_after_the_script_are_its_own() {
    let expected = "[\"check\", \"--jit\", \"-1\", \"--help\", \"a b\"]\n";
    sinter(&["main.sin", "check", "--jit", "-1", "--help", "a b"]).assert_prints(expected);
    sinter(&["run", "main.sin", "--stats"]).assert_prints("[\"--stats\"]\n");
    sinter(&["-e", "args", "x", "-y"]).assert_prints("[\"x\", \"-y\"]\n");
    sinter(&["-e", "args", "shell"]).assert_prints("[\"shell\"]\n");
    sinter(&["-e", "args", "test"]).assert_prints("[\"test\"]\n");
    sinter(&["-e", "args", "help", "run"]).assert_prints("[\"help\", \"run\"]\n");
}

fn code_on_the_command_line_shows_its_value() {
    sinter(&["-e", "let x = 2; x ** 10"]).assert_prints("1024\n");
    sinter(&["-e", "-1.0"]).assert_prints("-1.0\n");
    sinter(&["-e", "\"bare\""]).assert_prints("bare\n");
    sinter(&["-e", "print(1)"]).assert_prints("1\n");
    sinter(&["-e", "fn f() { 1 }"]).assert_prints("");
    sinter(&["-e", "import \"main.sin\" as m"]).assert_prints("[]\n");
    sinter(&["-e", ""]).assert_prints("");
    sinter(&["-e", "1 +"]).assert_fails(2, "<code>:1:4");
}

fn code_with_a_main_is_a_program_unless_it_ends_in_a_value() {
    let run = |language, code| sinter(&["--lang", language, "-e", code]);
    run("sentinel", "main = rule { false }").assert_fails(1, "rule `main` is false");
    run("sentinel", "main = rule { true }").assert_prints("Pass\n");
    run("sentinel", "main = rule { false }; main").assert_prints("false\n");
    run("cone", "fn main() { printInt(1) }").assert_prints("1");
    run("cone", "fn main() i32 { 3 }").assert_fails(3, "");
    run("cone", "fn main() i32 { 3 }; main() + 1").assert_prints("4\n");
}

fn standard_input_can_be_the_script() {
    let folder = Folder::script("");
    run(folder.path(), &["-", "x"], b"print(args)").assert_prints("[\"x\"]\n");
    run(folder.path(), &[], b"print(1)\n2").assert_prints("1\n");
    run(folder.path(), &["run", "-"], b"\n  oops").assert_fails(2, "<stdin>:2:3");
}

fn each_kind_of_failure_has_its_status() {
    sinter(&["-e", "[][0]"]).assert_fails(1, "out of range");
    sinter(&["-e", "unknown"]).assert_fails(2, "unknown name");
    let exit = sinter(&["-e", "write(\"kept\"); exit(7)"]);
    assert_eq!(exit, Outcome { stdout: "kept".into(), stderr: String::new(), status: Some(7) });
}

fn wrong_usage_is_explained() {
    sinter(&["absent.sin"]).assert_fails(2, "cannot read `absent.sin`: no such file or directory");
    sinter(&["main"]).assert_fails(2, "did you mean `main.sin`?");
    sinter(&["chekc", "main.sin"]).assert_fails(2, "did you mean `check`?");
    sinter(&["."]).assert_fails(2, "cannot read `.`: is a directory");
    sinter(&["--jit", "always", "main.sin"]).assert_fails(2, "auto, off, eager");
    sinter(&["--jitt", "off", "main.sin"]).assert_fails(2, "--jit");
    sinter(&["check"]).assert_fails(2, "FILE");
    sinter(&["dump", "tree", "main.sin"]).assert_fails(2, "bytecode, ssa, clif, asm");
    for seconds in ["0", "-1", "soon", "nan", "1e99"] {
        sinter(&["--timeout", seconds, "main.sin"]).assert_fails(2, "a number of seconds");
    }
    for size in ["0", "lots", "5X", "M"] {
        sinter(&["--max-memory", size, "main.sin"]).assert_fails(2, "such as 512M");
    }
}

fn the_version_is_that_of_the_package() {
    sinter(&["--version"]).assert_prints(concat!("sinter ", env!("CARGO_PKG_VERSION"), "\n"));
}

/// The commands that `--help` lists, but for `help` itself.
fn commands() -> Vec<String> {
    let help = sinter(&["--help"]).stdout;
    let list = help.split_once("Commands:\n").unwrap().1.lines().take_while(|it| !it.is_empty());
    let names = list.map(|line| line.split_whitespace().next().unwrap().to_owned());
    names.filter(|name| name != "help").collect()
}

fn every_command_has_examples_that_work() {
    let folder = Folder::with(&[
        ("orbit.sin", "var x = 0\nfor i in 0..5000 { x += i }"),
        ("area.sin", "fn circle(r) { pi * r * r }"),
        ("geometry.sin", "fn test_nothing() {}"),
        ("sums.sin", "fn bench_sort() { sorted([3, 1, 2]) }"),
        ("primes.cone", "fn main() i32 { 0 }"),
        ("quota.sentinel", "param limit\nmain = rule { limit > 0 }"),
        (
            "reward.ink",
            "inkling \"2.0\"\nfunction GetReward(S: {Position: number}) { return S.Position }",
        ),
        ("states.jsonl", "{\"Position\": 1}\n"),
        (".local/share/bash-completion/completions/other", ""),
        (".config/fish/completions/other", ""),
        (".zfunc/other", ""),
    ]);
    let binaries = Path::new(env!("CARGO_BIN_EXE_sinter")).parent().unwrap();
    for command in commands().iter().map(|it| vec![&**it]).chain([vec![]]) {
        let help = sinter(&[&command[..], &["--help"]].concat()).stdout;
        let examples = help.split_once("Examples:\n").expect(&help).1.lines();
        let examples: Vec<_> = examples.map(|it| it.trim().split("  ").next().unwrap()).collect();
        let start = format!("sinter {}", command.concat());
        assert!(
            examples.len() > 1 && examples.iter().all(|it| it.starts_with(start.trim())),
            "{help}"
        );
        for example in examples {
            let mut shell = Command::new("/bin/sh");
            shell.args(["-c", example]).current_dir(folder.path()).stdin(Stdio::null());
            let output = shell.env("PATH", binaries).env("HOME", folder.path()).output().unwrap();
            let errors = String::from_utf8_lossy(&output.stderr);
            // Whether a benchmark has become slower is up to the machine.
            assert!(
                output.status.success() || errors.contains("slower than"),
                "{example}: {errors}"
            );
        }
    }
}

fn completions_know_the_commands_and_options() {
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let Outcome { stdout, stderr, status } = sinter(&["completions", shell]);
        assert_eq!((&*stderr, status), ("", Some(0)));
        for word in commands().iter().map(String::as_str).chain(["max-memory", "fail-above"]) {
            assert!(stdout.contains(word), "{shell} lacks `{word}`");
        }
    }
    sinter(&["completions", "csh"]).assert_fails(2, "bash, elvish, fish, powershell, zsh");

    let press_tab = "COMP_WORDS=(sinter run --jit e); COMP_CWORD=3; _sinter sinter e --jit; echo ${COMPREPLY[@]}";
    let script = sinter(&["completions", "bash"]).stdout + press_tab;
    assert_eq!(Command::new("bash").args(["-c", &script]).output().unwrap().stdout, b"eager\n");
}

fn check_reports_on_every_file_and_runs_none() {
    let folder =
        Folder::with(&[("good.sin", "print(1)"), ("warns.sin", "1 + 1"), ("bad.sin", "x")]);
    folder.run(&["check", "good.sin"]).assert_prints("");
    folder
        .run(&["check", "warns.sin"])
        .assert_fails(0, "warning: the value of this expression is not used");
    let all = folder.run(&["check", "bad.sin", "absent.sin", "warns.sin", "good.sin"]);
    for place in ["bad.sin:1:1", "`absent.sin`", "warns.sin:1:1"] {
        all.assert_fails(2, place);
    }
    assert_eq!(all.stdout, "");
}

fn stats_are_one_line_of_json_on_any_exit() {
    for code in ["[1]", "exit(3)", "error(\"no\")"] {
        let outcome = sinter(&["--stats", "-e", code]);
        let stats: serde_json::Value =
            serde_json::from_str(outcome.stderr.lines().last().unwrap()).unwrap();
        for name in ["compiled", "osr_entries", "deopts", "compile_ms", "collections"] {
            assert_eq!(stats[name].as_f64(), Some(0.0), "{name}");
        }
        assert!(stats["allocated_bytes"].as_u64().unwrap() > 0);
    }
}

fn dump_shows_bytecode_without_running() {
    let outcome =
        Folder::script("fn halve(x) { x / 2 }\nexit(9)").run(&["dump", "bytecode", "main.sin"]);
    assert!(outcome.status == Some(0) && outcome.stdout.contains("halve"), "{outcome:#?}");
}

fn dump_shows_each_stage_of_the_jit() {
    let folder = Folder::script("fn halve(x) { x / 2 }\nprint(\"discarded\", halve(1), halve(2))");
    let listings = ["ssa", "clif", "asm"].map(|stage| {
        let outcome = folder.run(&["dump", "--jit", "eager", stage, "main.sin"]);
        assert!(outcome.status == Some(0) && outcome.stdout.contains("halve"), "{outcome:#?}");
        assert!(!outcome.stdout.contains("discarded"));
        outcome.stdout
    });
    assert!(listings[0] != listings[1] && listings[1] != listings[2]);
    folder.run(&["dump", "ssa", "main.sin"]).assert_fails(0, "nothing was compiled");
}

fn an_indented_block_in_the_shell_ends_at_the_margin() {
    let input = b"fn f(x i32) i32\n  x + 1\nf(1)\nf(2)\nfn g() i32\n  4\n:jit\nif g() > 5\n  5\nelse\n  6\n";
    run(Path::new("."), &["shell", "--lang", "cone"], input)
        .assert_prints("2\n3\nJIT mode: auto\n6\n");
}

fn the_language_can_be_named() {
    let folder = Folder::with(&[("script", "print(1)")]);
    folder.run(&["script"]).assert_prints("1\n");
    folder.run(&["--lang", "sinter", "script"]).assert_prints("1\n");
    folder.run(&["--lang", "cobol", "script"]).assert_fails(2, "sinter");
}

fn imports_are_relative_to_the_importing_file() {
    let folder = Folder::with(&[
        (
            "app/main.sin",
            "import \"lib/a.sin\" as a\nprint(a.b.which, a.same_map == map, a.same_args)",
        ),
        ("app/lib/a.sin", "import \"b.sin\" as b\nlet same_map, same_args = map, args"),
        ("app/lib/b.sin", "let which = \"near\""),
        ("b.sin", "let which = \"far\""),
    ]);
    folder.run(&["app/main.sin", "x"]).assert_prints("near true [\"x\"]\n");
}

fn messages_to_a_pipe_have_no_colour() {
    let stderr = sinter(&["-e", "oops"]).stderr;
    assert_eq!(stderr, "error: unknown name `oops`\n --> <code>:1:1\n  |\n1 | oops\n  | ^^^^\n");
}

fn messages_to_a_terminal_have_colour_unless_it_is_declined() {
    for (no_color, term, is_coloured) in
        [("", "xterm", true), ("1", "xterm", false), ("", "dumb", false)]
    {
        let variables = [("NO_COLOR", no_color), ("TERM", term)];
        let mut terminal = Terminal::open(".".as_ref(), &["-e", "oops"], &variables);
        assert_eq!(terminal.finish(), Some(2));
        assert_eq!(terminal.received[0], if is_coloured { b'\x1b' } else { b'e' });
    }
}
