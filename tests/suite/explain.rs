//! `sinter explain`, and the map for `perf`.

use crate::command::{Folder, Outcome, sinter};

crate::trials![
    the_report_is_in_terms_of_the_source,
    a_parameter_that_changes_type_is_named,
    time_is_sampled_in_both_tiers,
    a_script_that_fails_is_explained_too,
    perf_gets_a_map_if_it_is_asked_for,
];

const SOURCE: &str = "fn square(x) { x * x }
fn walk(xs) {
    var last = nil
    for x in xs {
        last = [square(x)]
    }
    last
}
print(walk([1, 2, 3, 4, 0.5, 1.5, 2.5]), args)
";

#[track_caller]
fn assert_says(outcome: &Outcome, parts: &[&str]) {
    for part in parts {
        assert!(outcome.stdout.contains(part), "wanted {part:?} in:\n{}", outcome.stdout);
    }
}

fn the_report_is_in_terms_of_the_source() {
    let source = "fn square(x) { x * x }
fn walk(n) {
    var x = 1
    var last = nil
    for i in 0..n {
        last = [square(x), [i] == last]
        if i == 10 { x = 0.5 }
    }
}
walk(200_000)
print(args)
";
    let outcome = Folder::script(source).run(&["explain", "--jit", "eager", "main.sin", "-1"]);
    assert_says(
        &outcome,
        &[
            "[\"-1\"]\n\nmain.sin ran for ",
            "a loop in walk (main.sin:5)\n",
            "inlined square\n",
            "main.sin:1 in square, ",
            "`x` was an int, then a float\n      fn square(x) { x * x }\n",
            "main.sin:6  last = ",
            "`==` stayed generic\n",
            "`[square(x), [i] == last]` allocates\n",
        ],
    );
}

fn a_parameter_that_changes_type_is_named() {
    for function in [
        "fn f(x) -> number { x * 3 }",
        "fn f(x: number) { x * 3 }",
        "fn f(x, k: int = 3) { x * k }",
    ] {
        let source = format!("{function}\nf(1); f(2); f(3); f(0.5)");
        let outcome = Folder::script(source).run(&["explain", "--jit", "eager", "main.sin"]);
        assert_says(&outcome, &[": `x` was an int, then a float\n"]);
    }
}

fn time_is_sampled_in_both_tiers() {
    let folder = Folder::script("fn spin() { while true {} }\nspin()");
    for (mode, column) in [("eager", 1), ("off", 2)] {
        let outcome = folder.run(&["explain", "--jit", mode, "--timeout", "1", "main.sin"]);
        outcome.assert_fails(1, "time limit");
        let row =
            outcome.stdout.lines().find(|line| line.contains("%  spin")).expect(&outcome.stdout);
        let share = row.split('%').nth(column).unwrap().trim();
        assert!(share.parse::<u32>().unwrap() > 50, "{row}");
    }
}

fn a_script_that_fails_is_explained_too() {
    let outcome = Folder::script("error(\"early\")").run(&["explain", "main.sin"]);
    outcome.assert_fails(1, "error: early");
    assert_says(&outcome, &["Nothing was compiled: no function or loop ran for long enough"]);
    Folder::script("oops").run(&["explain", "main.sin"]).assert_fails(2, "unknown name");
}

fn perf_gets_a_map_if_it_is_asked_for() {
    let folder = Folder::script(SOURCE);
    let map = |value| {
        let mut command = sinter(folder.path(), &["--jit", "eager", "main.sin"]);
        let child = command.env("SINTER_PERF_MAP", value).spawn().unwrap();
        let path = format!("/tmp/perf-{}.map", child.id());
        Outcome::of(child).assert_prints("[6.25] []\n");
        std::fs::read_to_string(&path).inspect(|_| std::fs::remove_file(&path).unwrap())
    };
    assert!(map("").is_err());
    let text = map("1").unwrap();
    let line = text.lines().find(|line| line.contains("walk")).expect(&text);
    assert!(
        line.split(' ')
            .take(2)
            .all(|number| u64::from_str_radix(number, 16).is_ok_and(|it| it > 0))
    );
}
