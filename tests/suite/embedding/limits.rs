//! What an embedded script may do, and how it is stopped.

use std::cell::Cell;
use std::collections::HashMap;
use std::io::{self, Write};
use std::rc::Rc;
use std::sync::mpsc;
use std::time::Duration;

use sinter::ErrorKind::{Compile, Exit, Interrupted, Memory, Runtime, Timeout};
use sinter::{Engine, Function, Jit, Language, Value};

use super::{Capture, assert_fails, each_tier, eval};
use crate::command::Folder;

crate::trials![
    files_and_c_must_be_granted,
    exit_returns_to_the_host,
    another_thread_interrupts,
    the_time_limit_is_for_each_call,
    one_long_operation_is_interrupted,
    the_engine_outlives_its_memory_limit,
    garbage_does_not_count_against_the_limit,
    no_host_function_runs_after_an_interrupt,
    a_failed_write_is_an_error_of_that_print_alone,
];

fn files_and_c_must_be_granted() {
    let folder =
        Folder::with(&[("main.sin", "import \"b.sin\" as b\nlet n = b.n"), ("b.sin", "let n = 7")]);
    let (main, other) = (folder.path().join("main.sin"), folder.path().join("b.sin"));
    let (read, call_c) =
        (format!("len(read_file({other:?}))"), "extern fn labs(n: i64) -> i64\nlabs(-9)");

    let engine = &mut Engine::new().unwrap();
    assert_fails(engine.load_file(&main), Compile, "no access to files");
    assert_fails(eval::<()>(engine, &read), Runtime, "no access to files");
    assert_fails(
        eval::<()>(engine, &format!("write_file({other:?}, \"\")")),
        Runtime,
        "no access to files",
    );
    assert_fails(eval::<()>(engine, call_c), Compile, "does not allow `extern`");
    assert_eq!(eval::<Option<String>>(engine, "read_line()").unwrap(), None);

    let engine = &mut Engine::builder().allow_files(true).build().unwrap();
    assert_eq!(engine.load_file(&main).unwrap().get::<i64>(engine, "n").unwrap(), 7);
    assert_eq!(eval::<i64>(engine, &read).unwrap(), 9);
    assert_fails(eval::<()>(engine, call_c), Compile, "does not allow `extern`");

    // SAFETY: the one declaration is as C has it.
    let engine = &mut unsafe { Engine::builder().allow_extern(true) }.build().unwrap();
    assert_eq!(eval::<i64>(engine, call_c).unwrap(), 9);
    assert_fails(eval::<()>(engine, &read), Runtime, "no access to files");
}

fn exit_returns_to_the_host() {
    let (output, errors) = (Capture::default(), Capture::default());
    let mut engine =
        Engine::builder().stdout(output.clone()).stderr(errors.clone()).build().unwrap();
    assert_fails(
        eval::<()>(&mut engine, "write(1); eprint(2); try { exit(3) } catch _ {}"),
        Exit(3),
        "exit",
    );
    eval::<()>(&mut engine, "print(4)").unwrap();
    assert_eq!((output.text(), errors.text()), ("14\n".into(), "2\n".into()));
}

fn another_thread_interrupts() {
    for mut engine in each_tier() {
        let ((started, has_started), interrupter) = (mpsc::channel(), engine.interrupter());
        engine.register("started", move || started.send(()).is_ok()).unwrap();
        let thread =
            std::thread::spawn(move || has_started.iter().for_each(|()| interrupter.interrupt()));
        for work in ["", "copy([0.5; 1_000_000])", "keep([[n] for n in 0..100_000])"] {
            let code =
                format!("var n = 0; while true {{ n += 1; if n == 5 {{ started() }}; {work} }}");
            assert_fails(eval::<()>(&mut engine, &code), Interrupted, "<code>:1:");
            assert_eq!(eval::<i64>(&mut engine, "len([0; 100_000])").unwrap(), 100_000);
        }
        engine.interrupter().interrupt();
        assert_eq!(eval::<Vec<i64>>(&mut engine, "[n for n in 0..2]").unwrap(), [0, 1]);
        drop(engine);
        thread.join().unwrap();
    }
}

fn the_time_limit_is_for_each_call() {
    let limit = Duration::from_millis(300);
    let mut engine = Engine::builder().jit(Jit::Off).timeout(limit).build().unwrap();
    let spin: Function<(bool,), ()> =
        eval(&mut engine, "fn(forever) { while forever {} }").unwrap();
    for _ in 0..2 {
        assert_fails(spin.call(&mut engine, (true,)), Timeout, "time limit of 0.3 s exceeded");
        std::thread::sleep(limit);
        spin.call(&mut engine, (false,)).unwrap();
    }
    // Its time runs out where nothing looks, and the script ends before anything does.
    engine.register("dawdle", move || std::thread::sleep(2 * limit)).unwrap();
    _ = eval::<()>(&mut engine, "dawdle()");
    spin.call(&mut engine, (false,)).unwrap();
}

/// Each script prints, and then starts an operation that would take many seconds.
fn one_long_operation_is_interrupted() {
    const HANG_GUARD: Duration = Duration::from_secs(15);

    struct Announcer(mpsc::Sender<()>);

    impl Write for Announcer {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            _ = self.0.send(());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let policy = |work| {
        let setup = "s = \"a\"\nfor range(24) as i { s = s + s }\nt = s[1:] + \"a\"";
        let lists = "a = map range(100000) as i { s }\nb = map range(100000) as i { t }";
        (Language::Sentinel, format!("{setup}\n{lists}\nprint(1)\nfound = {work}"))
    };
    let program = |work| {
        let setup = "let .a = 3 ** 9000000 + 1\nlet .b = 5 ** 6000000 + 2";
        (Language::Railway, format!("{setup}\nprintln(1)\nlet .c = {work}"))
    };
    let scripts = [
        policy("s matches \"(a{1000}){50}b\""),
        policy("map a as x { [b] contains a }"),
        program(".a / .b"),
        program("1 / .a + 1 / .b"),
        program("7 ** 90000000"),
    ];
    for (language, code) in scripts {
        let ((printed, has_printed), (report, reports)) = (mpsc::channel(), mpsc::channel());
        let (lend, lent) = mpsc::channel();
        std::thread::spawn(move || {
            let mut engine = Engine::builder().stdout(Announcer(printed)).build().unwrap();
            lend.send(engine.interrupter()).unwrap();
            _ = report.send(engine.eval::<()>(language, &code).map_err(|error| error.kind()));
        });
        has_printed.recv().unwrap();
        std::thread::sleep(Duration::from_millis(20));
        lent.recv().unwrap().interrupt();
        assert_eq!(reports.recv_timeout(HANG_GUARD), Ok(Err(Interrupted)));
    }
}

fn the_engine_outlives_its_memory_limit() {
    let mut engine = Engine::builder().max_memory(8 << 20).build().unwrap();
    for _ in 0..3 {
        let greedy = "let a = []; while true { push(a, [1, 2]) }";
        assert_fails(eval::<()>(&mut engine, greedy), Memory, "memory limit of 8M exceeded");
        assert_eq!(eval::<i64>(&mut engine, "len([[n] for n in 0..50_000])").unwrap(), 50_000);
    }
    assert_fails(engine.set("huge", vec![0.0; 2 << 20]), Memory, "memory limit");
    let literal = format!("\"{}\"", "x".repeat(9 << 20));
    assert_fails(eval::<()>(&mut engine, &literal), Memory, "memory limit");
    let shared = "let m = [:]; for n in 0..10_000 { m[n] = n }; [m; 1000]";
    assert_fails(eval::<Vec<HashMap<i64, i64>>>(&mut engine, shared), Memory, "memory limit");
    assert_eq!(eval::<i64>(&mut engine, "1 + 1").unwrap(), 2);
}

fn garbage_does_not_count_against_the_limit() {
    let engine = &mut Engine::builder().max_memory(4 << 20).build().unwrap();
    let frame = vec![0.5; 1 << 17];
    let held = Value::new(engine, &frame).unwrap();
    for _ in 0..30 {
        engine.set("frame", &frame).unwrap();
    }
    for _ in 0..30 {
        assert_eq!(held.to::<Vec<f64>>(engine).unwrap().len(), frame.len());
    }
    for _ in 0..2000 {
        engine.load(Language::Railway, "a.rail", "func third()(x)\n x /= 3\nreturn (x)").unwrap();
    }

    let capture = Rc::new(());
    for _ in 0..30 {
        let capture = capture.clone();
        engine.register("count", move || Rc::strong_count(&capture)).unwrap();
        engine.set("frame", &frame).unwrap();
    }
    assert!(eval::<usize>(engine, "count()").unwrap() < 15);
}

fn no_host_function_runs_after_an_interrupt() {
    for mut engine in each_tier() {
        let (calls, interrupter) = (Rc::new(Cell::new(0)), engine.interrupter());
        let counted = calls.clone();
        let act = move || {
            counted.set(counted.get() + 1);
            if counted.get() == 3001 {
                interrupter.interrupt();
            }
        };
        engine.register("act", act).unwrap();
        let code = "fn thrice() { act(); act(); act(); 0 }; while true { thrice() }";
        assert_fails(eval::<()>(&mut engine, code), Interrupted, "interrupted");
        assert_eq!(calls.get(), 3001);
    }
}

fn a_failed_write_is_an_error_of_that_print_alone() {
    struct FailsOnce(Option<io::ErrorKind>, Capture);

    impl Write for FailsOnce {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.take().map_or_else(|| self.1.write(bytes), |kind| Err(kind.into()))
        }

        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }

    let output = Capture::default();
    let writer = FailsOnce(Some(io::ErrorKind::BrokenPipe), output.clone());
    let mut engine = Engine::builder().stdout(writer).build().unwrap();
    assert_fails(eval::<()>(&mut engine, "print(1)"), Runtime, "cannot write");
    eval::<()>(&mut engine, "print(2)").unwrap();
    assert_eq!(output.text(), "2\n");
}
