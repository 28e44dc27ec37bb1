//! `sinter test`.

use crate::command::Folder;

crate::trials![
    tests_run_in_order_and_failures_have_their_place,
    folders_are_searched_for_files_with_tests,
    a_broken_file_fails_and_the_rest_still_run,
    a_test_that_gives_false_fails,
    a_limit_ends_the_run,
];

fn tests_run_in_order_and_failures_have_their_place() {
    let source = "var ready = false
fn test_z() { assert(ready) }
fn test_sum() { assert(1 + 1 == 3, \"bad sum\") }
fn test_exit() { exit(0) }
fn test_a() { print(\"said\") }
fn helper() { error(\"not a test\") }
let test_data = [1]
ready = true
";
    let outcome = Folder::script(source).run(&["test", "main.sin"]);
    let expected = "main.sin: test_z ... ok
main.sin: test_sum ... FAILED
main.sin: test_exit ... FAILED
said
main.sin: test_a ... ok

FAILED main.sin: test_sum: bad sum (at main.sin:3:17)
FAILED main.sin: test_exit: it ended the script, with status 0 (at main.sin:4:18)
2 passed, 2 failed
";
    assert_eq!(outcome.stdout, expected);
    outcome.assert_fails(1, "error: bad sum\n --> main.sin:3:17");
}

fn folders_are_searched_for_files_with_tests() {
    let folder = Folder::with(&[
        ("b.sin", "fn test_b() {}"),
        ("a/deep.sin", "fn test_a() {}"),
        ("program.sin", "let test = 1; error(\"must not run\")"),
        ("notes.txt", "test_ notes"),
        (".hidden/c.sin", "fn test_c() { error(\"hidden\") }"),
    ]);
    let expected = "a/deep.sin: test_a ... ok\nb.sin: test_b ... ok\n\n2 passed, 0 failed\n";
    folder.run(&["test", "."]).assert_prints(expected);
    let outcome = folder.run(&["test", "program.sin"]);
    outcome.assert_fails(0, "no tests were found");
    assert_eq!(outcome.stdout, "0 passed, 0 failed\n");
}

fn a_broken_file_fails_and_the_rest_still_run() {
    let folder = Folder::with(&[
        ("static.sin", "fn test_a() { oops }"),
        ("early.sin", "fn test_a() {}\nerror(\"early\")"),
        ("good.sin", "fn test_a() {}"),
    ]);
    for (file, status, message) in [
        ("static.sin", 2, "unknown name"),
        ("early.sin", 1, "early.sin:2:1"),
        ("none.sin", 2, "cannot read"),
    ] {
        let outcome = folder.run(&["test", file, "good.sin"]);
        outcome.assert_fails(status, message);
        assert!(outcome.stdout.ends_with("\n1 passed, 1 failed\n"), "{outcome:?}");
    }
}

fn a_test_that_gives_false_fails() {
    let folder = Folder::with(&[
        ("a.sin", "fn test_wrong() { 2 * 2 == 5 }\nfn test_right() { 2 * 2 == 4 }"),
        ("a.cone", "fn test_wrong() Bool { 2 * 2 == 5 }\nfn test_zero() i32 { 0 }"),
    ]);
    let outcome = folder.run(&["test", "."]);
    outcome.assert_fails(1, "`test_wrong` gave false");
    assert!(outcome.stdout.ends_with("\n2 passed, 2 failed\n"), "{outcome:?}");
}

fn a_limit_ends_the_run() {
    let folder = Folder::script("fn test_a() {}\nfn test_b() { while true {} }\nfn test_c() {}");
    let outcome = folder.run(&["test", "--timeout", "1", "main.sin", "main.sin"]);
    outcome.assert_fails(1, "time limit");
    assert!(outcome.stdout.ends_with("\n1 passed, 1 failed\n"), "{outcome:?}");
}
