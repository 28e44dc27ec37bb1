//! Each guest language in a host.

use std::collections::BTreeMap;

use sinter::ErrorKind::{Compile, Exit, Runtime};
use sinter::Language::{Cone, Inkling, Railway, Sakura, Sentinel};
use sinter::{Engine, Function};

use super::{Capture, assert_fails, each_tier};

crate::trials![
    inkling,
    cone,
    sentinel,
    policies_leave_nothing_for_each_other,
    sakura,
    railway,
    a_file_is_in_the_language_of_its_extension
];

fn inkling() {
    for mut engine in each_tier() {
        let source = "inkling \"2.0\"\nfunction Reward(S: {X: number}) { return 1 / S.X }";
        let module = engine.load(Inkling, "a.ink", source).unwrap();
        let reward: Function<(BTreeMap<&str, i32>,), f64> =
            module.function(&mut engine, "Reward").unwrap();
        for x in 1..2000 {
            assert_eq!(reward.call(&mut engine, ([("X", x)].into(),)).unwrap(), 1.0 / f64::from(x));
        }
        assert_fails(reward.call(&mut engine, ([("Y", 1)].into(),)), Runtime, "X");
    }
}

fn cone() {
    for mut engine in each_tier() {
        let engine = &mut engine;
        engine.register("mix", |a: u64, b: f32| (a ^ 1, b / 3.0)).unwrap();
        engine.register("wide", || 300).unwrap();
        engine.set("offset", 0.1).unwrap();
        let source = "
extern fn mix(a u64, b f32) u64, f32
extern fn wide() u8
extern imm offset f32
fn both(a u64) u64, f32
  imm bits, third = mix(a, 1.5)
  return bits, third + offset
fn narrow() u8
  wide()
";
        let module = engine.load(Cone, "a.cone", source).unwrap();
        let both: Function<(u64,), (u64, f32)> = module.function(engine, "both").unwrap();
        for a in (0..2000).chain([u64::MAX]) {
            assert_eq!(both.call(engine, (a,)).unwrap(), (a ^ 1, 0.5 + 0.1));
        }
        let narrow: Function<(), u8> = module.function(engine, "narrow").unwrap();
        assert_fails(
            narrow.call(engine, ()),
            Runtime,
            "the result of `wide` must be `u8`, not `300`",
        );
        assert_fails(
            engine.load(Cone, "b.cone", "extern fn wide(a i32)"),
            Compile,
            "not how the host declares",
        );
        assert_fails(
            engine.load(Cone, "c.cone", "extern fn abs(a i32) i32"),
            Compile,
            "does not allow `extern`",
        );
        assert_fails(
            engine.load(Cone, "d.cone", "extern mut offset f64\noffset = 1.0"),
            Compile,
            "belongs to the host",
        );

        engine.register("printInt", |n: i64| Err::<(), _>(format!("printed {n}"))).unwrap();
        assert_fails(
            engine.run(Cone, "e.cone", "import stdio::*\nfn main()\n  printInt(7)"),
            Runtime,
            "printed 7",
        );
    }
}

fn sentinel() {
    for mut engine in each_tier() {
        engine.register("price", |size: String| size.len()).unwrap();
        engine.set("sizes", ["s", "large"]).unwrap();
        let source = "param limit default 3\nmain = rule { all sizes as s { price(s) <= limit } }";
        let verdict = |engine: &mut Engine| {
            engine.load(Sentinel, "a.sentinel", source)?.get::<bool>(engine, "main")
        };
        assert!(!verdict(&mut engine).unwrap());
        engine.set("limit", 5).unwrap();
        assert!(verdict(&mut engine).unwrap());
        assert_eq!(engine.eval::<Option<i64>>(Sentinel, "sizes[7]").unwrap(), None);

        let source = "func rules() { return [rule { true }, rule { 1 > 2 }] }";
        let rules =
            engine.load(Sentinel, "b.sentinel", source).unwrap().function(&mut engine, "rules");
        assert_eq!(
            Function::<(), Vec<bool>>::call(&rules.unwrap(), &mut engine, ()).unwrap(),
            [true, false]
        );
    }
}

fn policies_leave_nothing_for_each_other() {
    let (output, errors) = (Capture::default(), Capture::default());
    let engine =
        &mut Engine::builder().stdout(output.clone()).stderr(errors.clone()).build().unwrap();
    engine.set("admins", [["ann"]]).unwrap();
    for start in ["", "param admins\n"] {
        let source = format!("{start}append(admins[0], \"eve\")\nmain = rule {{ false }}");
        let first = engine.load(Sentinel, "first.sentinel", source).unwrap();
        assert!(!first.get::<bool>(engine, "main").unwrap());
    }
    let source = "main = rule { \"eve\" in admins[0] }";
    assert_fails(engine.run(Sentinel, "second.sentinel", source), Exit(1), "failed");
    assert!(errors.text().contains("second.sentinel") && !errors.text().contains("first.sentinel"));

    assert_fails(engine.run(Sentinel, "third.sentinel", "main = 1 / 0"), Runtime, "zero");
    assert_fails(engine.load(Sentinel, "fourth.sentinel", "error(\"no\")"), Runtime, "no");
    assert_eq!(output.text(), "Fail\n");
}

fn sakura() {
    let output = Capture::default();
    let mut engine =
        Engine::builder().stdout(output.clone()).stderr(std::io::sink()).build().unwrap();
    engine
        .register("repeat", |text: String, times: Option<usize>| text.repeat(times.unwrap_or(2)))
        .unwrap();
    engine.register("largest", || i64::MAX).unwrap();
    engine.set("edition", "home").unwrap();
    let source = r#"print(repeat(@edition), repeat("a", 3, "ignored"), type(repeat), largest() + largest() > 0)"#;
    engine.run(Sakura, "a.ska", source).unwrap();
    assert_eq!(output.text(), "homehome aaa function true\n");
    assert_fails(
        engine.run(Sakura, "b.ska", "func repeat() {}"),
        Compile,
        "`repeat` is a built-in",
    );
    assert_fails(engine.run(Sakura, "c.ska", "exit(4, \"no room\")"), Exit(4), "no room");
    assert_fails(engine.run(Sakura, "d.ska", "READ /a.txt"), Runtime, "no access to files");
    assert_eq!(engine.eval::<String>(Sakura, "return str(@root)").unwrap(), "/");
    assert_eq!(engine.eval::<i64>(Sakura, "return 6 * 7").unwrap(), 42);
}

fn railway() {
    for mut engine in each_tier() {
        let module =
            engine.load(Railway, "a.rail", "func third()(x)\n  x /= 3\nreturn (x)\n").unwrap();
        let third: Function<(i64,), f64> = module.function(&mut engine, "third").unwrap();
        for x in 0..2000 {
            assert_eq!(third.call(&mut engine, (x,)).unwrap(), x as f64 / 3.0);
        }
    }
}

fn a_file_is_in_the_language_of_its_extension() {
    let folder = crate::command::Folder::with(&[("a.cone", "fn wrap(x u8) u8\n  x + 1u8\n")]);
    let mut engine = Engine::new().unwrap();
    let wrap =
        engine.load_file(folder.path().join("a.cone")).unwrap().function(&mut engine, "wrap");
    assert_eq!(Function::<(u8,), u8>::call(&wrap.unwrap(), &mut engine, (255,)).unwrap(), 0);
}
