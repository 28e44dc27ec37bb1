//! The test that every built-in and operator of every language honours the limits on time and memory.
//!
//! It finds the built-ins in the tables that `:help` reads, so a new one is tested without being listed.
//! Each is called with combinations of [`ORDINARY`] and [`EXTREME`] arguments, and told to stop a moment
//! later. The extreme ones are small but stand for minutes of work or for terabytes, such as an array that
//! holds one long string many times. So a built-in that does not poll hangs, and one that does not count
//! its buffers gets far more from the allocator than it has charged to the heap.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::time::Duration;

use sinter_runtime::{Builtin, Signature, Value as Raw};

use super::{Engine, Jit, Language, Timer, Value};
use crate::lang::FRONTENDS;

const TIME_LIMIT: Duration = Duration::from_millis(1);
const HANG_GUARD: Duration = Duration::from_secs(15);
const MEMORY_LIMIT: usize = 48 << 20;
/// What a call may use without counting it: a few copies of its longest string.
const UNCOUNTED: usize = 16 << 20;

const SETUP: &str = r#"
fn doubled(pair) { reduce(0..60, 0, fn(half, _) { pair(half) }) }
fn caught(message) { try { error(message) } catch e { return e } }
let text, twin = repeat("x", 2_000_000), repeat("x", 2_000_000)
let floats = linspace(1, 0, 100_000)
fn table(column) { let m = [:]; for i in 0..5_000 { m["k" + str(i)] = column }; m }
"#;

/// `path` names a file that is there to be read and overwritten.
const ORDINARY: [&str; 6] =
    ["2", "path", "[3.0, 1.0]", "[\"x\": [1.0]]", "eye(2)", "fn(x, y = 0) { x }"];

/// None of the strings names a file that could be made.
const EXTREME: [&str; 22] = [
    "0",
    "100_000_000",
    "int_max",
    "0..int_max",
    "\"\"",
    "text",
    "repeat(\"[1,\", 300_000)",
    "\"(x{1000}){20}/y\"",
    "caught(text)",
    "floats",
    "[text; 200_000]",
    "[twin; 200_000]",
    "[floats; 100_000]",
    "table(floats)",
    "doubled(fn(half) { [half, half] })",
    "doubled(fn(half) { (half, half) })",
    "zeros(0, 0)",
    "zeros(100_000, 1)",
    "arange(100_000)",
    "(10 ** 5, 10 ** 5)",
    "zeros(0, 10 ** 15)",
    "zeros(10 ** 15, 0)",
];

/// What no table lists: for each language, a function of `a` and `b`, and the expressions to put in it.
const OPERATORS: [(Language, &str, &[&str]); 4] = [
    (
        Language::Sinter,
        "fn f(a, b) { EXPRESSION }",
        &[
            "a + b",
            "a * b",
            "a ** b",
            "a @ b",
            "a == b",
            "a < b",
            "a in b",
            "[a] in [[b]]",
            "a[b]",
            "a[1..b]",
            "a[b, b]",
            "a[b] = a",
            "a[.., nil] + b",
            "a.T",
            "for _ in a {}",
            "exact(a) ** b",
            "[a; b]",
            "[a: b]",
            "f\"{a}{b:>9}\"",
            "max(a, ...b)",
            "max(a, axis: b)",
            "min(a, key: b)",
        ],
    ),
    (
        Language::Sentinel,
        "f = func(a, b) { return EXPRESSION }",
        &["a + b", "a == b", "a < b", "a contains b", "[a] contains b", "a matches b", "a[1:b]"],
    ),
    (Language::Sakura, "func f($a, $b) { return EXPRESSION }", &["a + b", "a * b", "a == b"]),
    (
        Language::Railway,
        "func f(a, b)()\n let c = EXPRESSION\nreturn (c)",
        &["(a + 1) ** b", "a == b", "[a to b by 1/3]", "[a tensor [b, b]]"],
    ),
];

#[derive(Clone)]
enum Subject {
    Native(&'static Builtin),
    /// A module that defines `f`.
    Source(Language, String),
}

fn subjects() -> Vec<(String, Subject)> {
    let mut subjects = Vec::new();
    for frontend in FRONTENDS {
        let functions = (frontend.prompt.builtins)().into_iter();
        for help in functions.filter(|help| help.signature.ends_with(')')) {
            let scripted = || Subject::Source(Language::Sinter, format!("let f = {}", help.name));
            let subject = help.native.map_or_else(scripted, Subject::Native);
            subjects.push((format!("{} `{}`", frontend.name, help.name), subject));
        }
    }
    for (language, function, expressions) in OPERATORS {
        subjects.extend(expressions.iter().map(|expression| {
            let source = function.replace("EXPRESSION", expression);
            (format!("{language:?} `{expression}`"), Subject::Source(language, source))
        }));
    }
    subjects
}

/// Lists of positions in [`ORDINARY`] followed by [`EXTREME`], with `None` for an omitted argument. The
/// first two parameters get every pair. Each later one gets every value after ordinary ones.
fn argument_lists(signature: &Signature) -> Vec<Vec<Option<usize>>> {
    let count = signature.parameters.len() + if signature.rest { 2 } else { 0 };
    let required = signature.required();
    let followed_by = |lists: &[Vec<Option<usize>>], choices: usize| -> Vec<Vec<_>> {
        let longer = |list: &Vec<_>, choice| [&list[..], &[Some(choice)]].concat();
        lists.iter().flat_map(|list| (0..choices).map(move |it| longer(list, it))).collect()
    };
    let (ordinary, all) = (ORDINARY.len(), ORDINARY.len() + EXTREME.len());
    let (mut lists, mut longest, mut plain) = (vec![vec![]], vec![vec![]], vec![vec![]]);
    for position in 0..count {
        longest = match position {
            0 | 1 => followed_by(&longest, all),
            _ if position < required => {
                [followed_by(&longest, ordinary), followed_by(&plain, all)].concat()
            }
            _ => followed_by(&plain, all),
        };
        lists.extend_from_slice(&longest);
        if position < required || position >= signature.parameters.len() {
            plain = followed_by(&plain, ordinary);
        } else {
            plain.iter_mut().for_each(|list| list.push(None));
        }
    }
    lists.retain(|list| list.len() >= required);
    lists
}

/// Announces each call before it makes it, and panics at the first that takes too much memory.
fn exercise(subject: Subject, announce: &Sender<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("table");
    std::fs::write(&path, "x,y\n1,2\n").unwrap();
    let builder = Engine::builder().jit(Jit::Off).max_memory(MEMORY_LIMIT).allow_files(true);
    let engine = &mut builder.stdout(std::io::sink()).stderr(std::io::sink()).build().unwrap();
    engine.set("path", path.to_str().unwrap()).unwrap();

    let texts = [&ORDINARY[..], &EXTREME].concat();
    let code = format!("{SETUP}[{}]", texts.join(", "));
    let values: Vec<Value> = engine.eval(Language::Sinter, &code).unwrap();
    let function = match subject {
        Subject::Native(builtin) => engine.vm.enter(|vm| {
            let function = vm.builtin(builtin);
            Value::hold(vm, function)
        }),
        Subject::Source(language, source) => {
            engine.load(language, "subject", source).unwrap().get(engine, "f").unwrap()
        }
    };

    let (timer, vm) = (Timer::new(TIME_LIMIT, engine.vm.stopper()).unwrap(), &mut *engine.vm);
    let function = function.open(vm).ok().unwrap();
    let values = Vec::from_iter(values.iter().map(|value| value.open(vm).ok().unwrap()));
    for list in argument_lists(function.as_closure().unwrap().function().signature()) {
        let shown = Vec::from_iter(list.iter().map(|it| it.map_or("_", |it| texts[it])));
        let arguments =
            Vec::from_iter(list.iter().map(|it| it.map_or(Raw::ABSENT, |it| values[it])));
        announce.send(shown.join(", ")).unwrap();
        vm.forget_stop();
        vm.tidy();
        let (before, _running) = (vm.heap.allocated_bytes(), timer.start());
        let peak = peak_during(|| _ = vm.call(function, &arguments));
        let counted = vm.heap.allocated_bytes().saturating_sub(before) as usize;
        assert!(peak <= 2 * counted + UNCOUNTED, "it took {peak} bytes and counted {counted}");
    }
}

#[test]
fn every_built_in_honours_the_limits() {
    let mut faults = Vec::new();
    for (name, subject) in subjects() {
        let (announce, announcements) = channel();
        let thread = std::thread::spawn(move || exercise(subject, &announce));
        let mut call = String::new();
        let fault = loop {
            match announcements.recv_timeout(HANG_GUARD) {
                Ok(next) => call = next,
                Err(RecvTimeoutError::Timeout) => {
                    break Some("does not stop, or floods the memory");
                }
                Err(RecvTimeoutError::Disconnected) => break thread.join().err().map(|_| "fails"),
            }
        };
        faults.extend(fault.map(|fault| format!("{name} {fault} with ({call})")));
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

thread_local! {
    /// The bytes that this thread has gained since it was last asked, and the most that it had.
    static USAGE: Cell<Option<(isize, isize)>> = const { Cell::new(None) };
}

fn peak_during(work: impl FnOnce()) -> usize {
    USAGE.set(Some((0, 0)));
    work();
    USAGE.take().map_or(0, |(_, peak)| peak as usize)
}

struct Metered;

#[global_allocator]
static ALLOCATOR: Metered = Metered;

impl Metered {
    /// A thread that would flood the machine's memory is held here for good, and so counts as hanging.
    fn note(change: isize) {
        let Some((now, peak)) = USAGE.get() else { return };
        let now = now.saturating_add(change);
        USAGE.set(Some((now, peak.max(now))));
        if now > 4 * MEMORY_LIMIT as isize {
            std::thread::sleep(Duration::MAX);
        }
    }
}

#[expect(unsafe_code, reason = "there is no safe way to watch the allocator")]
// SAFETY: each request goes unchanged to the system's allocator.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        Metered::note(layout.size() as isize);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        Metered::note(-(layout.size() as isize));
        // SAFETY: the caller keeps the same contract.
        unsafe { System.dealloc(pointer, layout) }
    }
}
