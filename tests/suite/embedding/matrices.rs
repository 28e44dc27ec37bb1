//! The limits on time and memory, inside products and decompositions.

use std::time::Duration;

use sinter::Engine;
use sinter::ErrorKind::{Interrupted, Memory, Runtime};

use super::{assert_fails, eval};
use crate::command::Folder;

crate::trials![
    each_call_can_be_interrupted,
    work_that_cannot_be_interrupted_is_bounded,
    working_memory_counts_against_the_limit,
    a_refused_allocation_is_an_error,
];

const CALLS: [&str; 8] =
    ["m @ m", "solve(m, m)", "inv(m)", "det(m)", "cholesky(m)", "lstsq(m, m)", "eigh(m)", "svd(m)"];

/// Makes `m` a positive definite matrix of `n` rows, with no two eigenvalues alike.
fn setup(n: usize) -> String {
    format!("let m = ones({n}, {n}); for i in 0..{n} {{ m[i, i] += i + 1 }}")
}

fn each_call_can_be_interrupted() {
    let engine = &mut Engine::new().unwrap();
    let interrupter = engine.interrupter();
    let interrupt_soon = move || {
        let interrupter = interrupter.clone();
        std::thread::spawn(move || {
            std::thread::sleep(Duration::from_millis(20));
            interrupter.interrupt();
        });
    };
    engine.register("interrupt_soon", interrupt_soon).unwrap();
    for call in CALLS {
        let code = format!("{}; interrupt_soon()\nwhile true {{ {call} }}", setup(2000));
        assert_fails(eval::<()>(engine, &code), Interrupted, "<code>:2:");
        assert_eq!(eval::<f64>(engine, "det(2 * eye(3))").unwrap(), 8.0);
    }
}

fn work_that_cannot_be_interrupted_is_bounded() {
    let engine = &mut Engine::new().unwrap();
    let code = "svd(eye(10_001))";
    assert_fails(eval::<()>(engine, code), Runtime, "at most 10000 rows or at most 10000 columns");
}

/// The matrix and the results fit in the limit, but not what `faer` needs beside them.
fn working_memory_counts_against_the_limit() {
    let engine = &mut Engine::builder().max_memory(8 << 20).build().unwrap();
    for call in ["lstsq(m, m)", "eigh(m)", "svd(m)"] {
        let code = |n| format!("{}; {call}; nil", setup(n));
        assert_fails(eval::<()>(engine, &code(500)), Memory, "memory limit of 8M exceeded");
        eval::<()>(engine, &code(150)).unwrap();
    }
}

/// The script leaves itself more and more address space, as `ulimit -v` would, until the call succeeds.
fn a_refused_allocation_is_an_error() {
    for call in CALLS {
        let code = format!(
            r#"extern fn setrlimit(resource: i32, limits: [i64]) -> i32
            {}
            let used = 4096 * int(split(read_file("/proc/self/statm"))[0])
            for room in 1..int_max {{
                assert(setrlimit(9, [used + room * 500_000, -1]) == 0)
                try {{ keep({call}); break }} catch e {{ assert(e.message == "out of memory") }}
            }}"#,
            setup(300)
        );
        let arguments = ["--jit", "off", "--timeout", "300", "main.sin"];
        Folder::script(code).run(&arguments).assert_prints("");
    }
}
