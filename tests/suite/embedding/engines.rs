//! Many engines: at once, and one after another.

use std::process::Command;

use sinter::{Engine, ErrorKind, Jit, Value};

use super::{assert_fails, eval};

crate::trials![
    engines_run_at_once_on_small_stacks,
    engines_leave_nothing_behind,
    scripts_leave_nothing_behind
];

/// Memory and threads are those of a process, so the two tests that count them start this binary again
/// with one of these set to how many to make. `ENGINES=10000` in the environment makes the first a long run.
const PROBES: [(&str, Probe); 2] =
    [("PROBE_ENGINES", make_engines), ("PROBE_SCRIPTS", load_scripts)];

type Probe = fn(usize);

/// Says whether this process was started to be measured, and has been.
pub fn has_probed() -> bool {
    PROBES
        .iter()
        .any(|(name, probe)| std::env::var(name).map(|count| probe(count.parse().unwrap())).is_ok())
}

fn probe(name: &str, count: &str) {
    let status = Command::new(std::env::current_exe().unwrap()).env(name, count).status();
    assert!(status.unwrap().success());
}

fn engines_run_at_once_on_small_stacks() {
    let work = |seed: i64| {
        let mut engine = Engine::new().unwrap();
        engine.set("seed", seed).unwrap();
        let code = format!(
            "fn depth(n) {{ if n == 0 {{ seed }} else {{ 1 + depth(n - 1) }} }}
            sum([len([str(i)]) for i in 0..200_000]) + depth(200_000) + {}1{}",
            "(".repeat(1000),
            ")".repeat(1000)
        );
        assert_eq!(eval::<i64>(&mut engine, &code).unwrap(), 400_001 + seed);
        let endless = eval::<()>(&mut engine, "fn f(x) { [x].map(f) }; f(0)");
        assert_fails(endless, ErrorKind::Runtime, "stack overflow");
    };
    let start = |seed| std::thread::Builder::new().stack_size(2 << 20).spawn(move || work(seed));
    Vec::from_iter((0..4).map(start))
        .into_iter()
        .for_each(|thread| thread.unwrap().join().unwrap());
}

fn engines_leave_nothing_behind() {
    probe("PROBE_ENGINES", &std::env::var("ENGINES").unwrap_or("400".into()));
}

fn scripts_leave_nothing_behind() {
    probe("PROBE_SCRIPTS", "8000");
}

/// Resident memory in kB, threads and mappings.
fn footprint() -> [usize; 3] {
    let read = |file| std::fs::read_to_string(file).unwrap();
    let status = read("/proc/self/status");
    let figure = |name| {
        let line = status.lines().find_map(|line| line.strip_prefix(name)).unwrap();
        line.split_whitespace().next().unwrap().parse().unwrap()
    };
    [figure("VmRSS:"), figure("Threads:"), read("/proc/self/maps").lines().count()]
}

/// Compares the process after a quarter of `count` rounds, and after all.
fn assert_flat(count: usize, mut round: impl FnMut(usize)) {
    (0..count / 4).for_each(&mut round);
    let before = footprint();
    (count / 4..count).for_each(&mut round);
    let after = footprint();
    println!(
        "kB, threads and mappings: {before:?} after {} rounds, {after:?} after {count}",
        count / 4
    );
    // A thread may still be listed just after it has been joined.
    assert!(after[0] < before[0] + 2000 && after[1] <= before[1] + 2 && after[2] < before[2] + 20);
}

fn make_engines(count: usize) {
    assert_flat(count, |round| {
        let jit = if round % 2 == 0 { Jit::Auto } else { Jit::Eager };
        let mut engine =
            Engine::builder().jit(jit).timeout(std::time::Duration::MAX).build().unwrap();
        engine.register("one", || 1).unwrap();
        let count = eval(&mut engine, "fn() { var n = 0; for _ in 0..2000 { n += one() }; n }");
        let count: sinter::Function<(), i64> = count.unwrap();
        while engine.stats().compiled == 0 {
            assert_eq!(count.call(&mut engine, ()).unwrap(), 2000);
            std::thread::yield_now();
        }
    });
}

fn load_scripts(count: usize) {
    let (mut engine, padding) = (Engine::new().unwrap(), " ".repeat(1000));
    assert_flat(count, |round| {
        engine.set("round", round).unwrap();
        eval::<Value>(&mut engine, &format!("fn() {{ (round, \"text {round}\") }}{padding}"))
            .unwrap();
    });
}
