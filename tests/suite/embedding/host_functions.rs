//! Rust closures that scripts call.

use std::cell::RefCell;
use std::rc::Rc;

use sinter::ErrorKind::{Compile, Exit, Panic, Runtime};
use sinter::{Caller, Engine, Function, Jit, Language, Rest, Value};

use super::{assert_fails, each_tier, eval};

crate::trials![
    arguments_are_counted_and_converted,
    an_error_can_be_caught_and_is_placed_at_the_call,
    a_panic_stops_at_the_function,
    built_ins_can_be_replaced,
    a_value_follows_the_host,
    a_function_can_call_back,
    what_ends_a_callback_ends_the_script,
    a_function_can_use_another_engine,
];

/// Panics without a word on standard error.
fn fail(message: &'static str) -> ! {
    std::panic::resume_unwind(Box::new(message))
}

fn arguments_are_counted_and_converted() {
    for mut engine in each_tier() {
        let engine = &mut engine;
        let mut count = 0;
        engine
            .register("next", move || {
                count += 1;
                count
            })
            .unwrap();
        engine.register("scale", |x: f64, by: Option<f64>| x * by.unwrap_or(2.0)).unwrap();
        engine
            .register("total", |first: i64, Rest(more): Rest<i64>| first + more.iter().sum::<i64>())
            .unwrap();
        assert_eq!(eval::<i64>(engine, "sum([next() for _ in 0..3000])").unwrap(), 4_501_500);
        let calls = "(scale(1), 2.scale(10), total(1), total(1, ...[2, 3]), [4].map(scale))";
        assert_eq!(
            eval::<(f64, f64, i64, i64, Vec<f64>)>(engine, calls).unwrap(),
            (2.0, 20.0, 1, 6, vec![8.0])
        );

        assert_fails(eval::<()>(engine, "scale(1, 2, 3)"), Compile, "takes at most 2 arguments");
        assert_fails(eval::<()>(engine, "keep(next)(1)"), Runtime, "`next` takes 0 arguments");
        assert_fails(
            eval::<()>(engine, "scale(\"a\")"),
            Runtime,
            "1:1: argument 1 of `scale` must be a number",
        );
        assert_fails(
            eval::<()>(engine, "total(1, 2, nil)"),
            Runtime,
            "item 1 of the further arguments of `total`",
        );
    }
}

fn an_error_can_be_caught_and_is_placed_at_the_call() {
    for mut engine in each_tier() {
        engine.register("half", |n: i64| if n % 2 == 0 { Ok(n / 2) } else { Err("odd") }).unwrap();
        let code = "sum([try { half(n) } catch e { -len(e.message) } for n in 0..4000])";
        assert_eq!(eval::<i64>(&mut engine, code).unwrap(), 1_999_000 - 6000);
        assert_fails(eval::<()>(&mut engine, "\n  half(3)"), Runtime, "<code>:2:3: odd");
    }
}

fn a_panic_stops_at_the_function() {
    for mut engine in each_tier() {
        engine.register("check", |n: i64| if n < 300_000 { n } else { fail("too large") }).unwrap();
        let result = eval::<()>(&mut engine, "for n in 0..400_000 { try { check(n) } catch _ {} }");
        assert_fails(result, Panic, "1:29: the host function `check` panicked: too large");
        assert_eq!(eval::<i64>(&mut engine, "check(5)").unwrap(), 5);
    }

    struct Broken;
    impl std::io::Write for Broken {
        fn write(&mut self, _: &[u8]) -> std::io::Result<usize> {
            fail("no room")
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }
    let mut engine = Engine::builder().jit(Jit::Eager).stdout(Broken).build().unwrap();
    let code = "for n in 0..9 { write(repeat(\"x\", n // 8)) }";
    assert_fails(eval::<()>(&mut engine, code), Runtime, "the writer panicked");
}

fn built_ins_can_be_replaced() {
    let (mut engine, lines) = (Engine::new().unwrap(), Rc::new(RefCell::new(Vec::new())));
    let log = lines.clone();
    let print = move |caller: &mut Caller, Rest(values): Rest<Value>| {
        values
            .iter()
            .try_for_each(|value| value.text(caller).map(|text| log.borrow_mut().push(text)))
    };
    engine.register("print", print).unwrap();
    engine.register("push", || "not this one").unwrap();
    engine.register("range", |n: i64| [n, n]).unwrap();
    eval::<()>(&mut engine, "print(1.0, [x for x in range(7)], \"a\")").unwrap();
    engine.run(Language::Sakura, "a.ska", "print(2, TRUE)").unwrap();
    engine.run(Language::Sentinel, "a.sentinel", "print(undefined)").unwrap();
    assert_eq!(*lines.borrow(), ["1.0", "[7, 7]", "a", "2", "true", "undefined"]);
}

fn a_value_follows_the_host() {
    for mut engine in each_tier() {
        engine.set("rate", 0).unwrap();
        let total: Function<(), f64> =
            eval(&mut engine, "fn() { sum([rate for _ in 0..100]) }").unwrap();
        for step in 0..300 {
            match step % 100 {
                99 => engine.set("rate", f64::from(step)).unwrap(),
                _ => engine.set("rate", step).unwrap(),
            }
            assert_eq!(total.call(&mut engine, ()).unwrap(), f64::from(100 * step));
        }
        assert_fails(eval::<()>(&mut engine, "rate = 1"), Compile, "it belongs to the host");
        assert_eq!(eval::<i64>(&mut engine, "let rate = 5; rate").unwrap(), 5);
    }
}

fn a_function_can_call_back() {
    for mut engine in each_tier() {
        let engine = &mut engine;
        engine
            .register("apply", |caller: &mut Caller, f: Function<(Value,), Value>, x: Value| {
                f.call(caller, (x,))
            })
            .unwrap();
        let code = "var seen = 0; var total = 0
            for i in 0..3000 { seen = 0; apply(fn(x) { seen = len([0; 100]) + x }, i); total += seen }
            total";
        assert_eq!(eval::<i64>(engine, code).unwrap(), 300_000 + 4_498_500);
        let error = eval::<()>(engine, "fn f(x) { x.y }\napply(f, 1)").unwrap_err();
        assert_eq!(
            Vec::from_iter(error.call_stack().iter().map(|it| &*it.function)),
            ["f", "<top level>"]
        );
        assert_fails(
            eval::<()>(engine, "fn f(x) { 1 + apply(f, x) }; f(0)"),
            Runtime,
            "stack overflow",
        );
    }
}

fn what_ends_a_callback_ends_the_script() {
    let mut engine = Engine::new().unwrap();
    let ignore =
        |caller: &mut Caller, f: Function<(), ()>| [(); 2].map(|()| f.call(caller, ()).is_ok());
    engine.register("ignore", ignore).unwrap();
    assert_eq!(eval::<Vec<bool>>(&mut engine, "ignore(fn() { 1 // 0 })").unwrap(), [false; 2]);
    let code = "var n = 2; ignore(fn() { n += 1; exit(n) }); 1";
    assert_fails(eval::<()>(&mut engine, code), Exit(3), "exit");
}

fn a_function_can_use_another_engine() {
    let (mut outer, mut inner) = (Engine::new().unwrap(), Engine::new().unwrap());
    outer.register("ask", move |code: String| eval::<usize>(&mut inner, &code)).unwrap();
    let code = "sum([len([n]) * ask(f\"len([[i] for i in 0..{n}])\") for n in [50_000, 7]])";
    assert_eq!(eval::<i64>(&mut outer, code).unwrap(), 50_007);
}
