//! Values on their way in and out, and those that the host holds.

use std::collections::{BTreeMap, HashMap};
use std::fmt::Debug;

use sinter::ErrorKind::{Compile, Mismatch, Runtime};
use sinter::{Complex, Engine, FromValue, Function, IntoValue, Language, Tensor, Value};

use super::{assert_fails, each_tier, eval};

crate::trials![
    plain_types_go_both_ways,
    tensors_and_complex_numbers_go_both_ways,
    a_misfit_names_its_place,
    a_function_is_compiled_when_the_host_calls_it_often,
    a_held_value_survives_collections,
    a_handle_works_only_with_its_own_engine,
    errors_have_their_place_and_call_stack,
];

#[track_caller]
fn round_trip<T: IntoValue + FromValue + PartialEq + Debug>(
    engine: &mut Engine,
    value: T,
    shown: &str,
) {
    let held = Value::new(engine, &value).unwrap();
    assert_eq!((&*held.text(engine).unwrap(), held.to::<T>(engine).unwrap()), (shown, value));
}

fn tensors_and_complex_numbers_go_both_ways() {
    fn tensor<T: Clone>(shape: &[usize], items: &[T]) -> Tensor<T> {
        Tensor { shape: shape.to_vec(), items: items.to_vec() }
    }

    let (engine, z) = (&mut Engine::new().unwrap(), Complex { re: 1.0, im: -2.0 });
    round_trip(engine, vec![z], "[1.0-2.0j]");
    round_trip(engine, tensor(&[1, 1], &[z]), "matrix([[1.0-2.0j]])");
    round_trip(engine, tensor(&[2, 1, 1], &[1i64, 2]), "tensor([[[1]], [[2]]])");
    round_trip(engine, tensor(&[2], &[true, false]), "[true, false]");
    round_trip(engine, tensor::<f64>(&[0, 3], &[]), "zeros(0, 3)");
    assert_eq!(eval::<Tensor<f64>>(engine, "[[1], [2]]").unwrap(), tensor(&[2, 1], &[1.0, 2.0]));
    assert_eq!(eval::<Complex>(engine, "exact(1) / 2").unwrap(), Complex { re: 0.5, im: 0.0 });

    assert_fails(eval::<Tensor<i64>>(engine, "eye(2) / 2"), Mismatch, "item 0 of");
    assert_fails(eval::<Tensor<f64>>(engine, "[1j]"), Mismatch, "not a complex number");
    assert_fails(eval::<Tensor<f64>>(engine, "[[1], []]"), Mismatch, "rows of one length");
    assert_fails(Value::new(engine, tensor(&[2, 2], &[1.0])), Mismatch, "cannot have 1 item");
    assert_fails(Value::new(engine, tensor(&[usize::MAX; 2], &[1.0])), Mismatch, "cannot have");
    assert_fails(Value::new(engine, tensor(&[1; 9], &[1.0])), Mismatch, "1 to 8 axes, not 9");
}

fn plain_types_go_both_ways() {
    let engine = &mut Engine::new().unwrap();
    round_trip(engine, (true, -128i8, 0.5f32, String::from("é")), "(true, -128, 0.5, \"é\")");
    round_trip(engine, (i64::MIN, u64::MAX), "(-9223372036854775808, 18446744073709551615)");
    assert_eq!(eval::<u64>(engine, "1e19").unwrap(), 10_u64.pow(19));
    round_trip(engine, vec![Some(1.5), None], "[1.5, nil]");
    round_trip(engine, BTreeMap::from([((1, 2), vec![3u8])]), "[(1, 2): [3]]");
    round_trip(engine, HashMap::from([(String::from("a"), ())]), "[\"a\": nil]");
    assert_eq!(eval::<Vec<Vec<i32>>>(engine, "eye(2)").unwrap(), [[1, 0], [0, 1]]);
    assert_eq!(eval::<(Vec<u8>, f64)>(engine, "[1..4, 2]").unwrap(), (vec![1, 2, 3], 2.0));

    // These bits are those of the int 7 in an array of ints and floats.
    engine.set("odd", f64::from_bits(0xfff5_0000_0000_0007)).unwrap();
    assert_eq!(eval::<String>(engine, "str([1, odd])").unwrap(), "[1, nan]");
}

fn a_misfit_names_its_place() {
    let engine = &mut Engine::new().unwrap();
    assert_fails(eval::<u8>(engine, "256"), Mismatch, "the result must be from 0 to 255, not 256");
    assert_fails(eval::<i64>(engine, "2.5"), Mismatch, "must be a whole number, not 2.5");
    assert_fails(eval::<(i64, i64)>(engine, "[1]"), Mismatch, "a tuple of 2 items, not an array");
    assert_fails(
        eval::<HashMap<String, Vec<f64>>>(engine, "[\"a\": [1, nil]]"),
        Mismatch,
        "item 1 of entry \"a\" of the result must be a number, not nil",
    );
    assert_fails(eval::<Vec<i64>>(engine, "0..int_max"), Runtime, "out of memory");
    assert_fails(Value::new(engine, BTreeMap::from([(vec![1], 2)])), Mismatch, "cannot be the key");
    assert_fails(engine.set("two words", 1), Mismatch, "is not a name");

    let module =
        engine.load(Language::Sinter, "a.sin", "fn area(w, h) { w * h }\nlet n = 1").unwrap();
    assert_fails(
        module.get::<i64>(engine, "aera"),
        Mismatch,
        "`a.sin` has no top-level name `aera`",
    );
    assert_fails(module.function::<(), ()>(engine, "n"), Mismatch, "`n` must be a function, not 1");
    assert_fails(
        module.function::<(f64,), f64>(engine, "area"),
        Mismatch,
        "missing the argument `h`",
    );
    let area = module.function::<(f64, f64), bool>(engine, "area").unwrap();
    assert_fails(area.call(engine, (2.0, 3.0)), Mismatch, "the result of `area` must be a bool");
    assert_fails(engine.load_file("no/such.sin"), Compile, "cannot read `no/such.sin`");
}

fn a_function_is_compiled_when_the_host_calls_it_often() {
    for (tier, mut engine) in each_tier().enumerate() {
        let source = "var calls = 0\nfn size(text, a, b, c, d = 4, e = 5) { calls += 1; len(text) + a * b * c + d + e }";
        let module = engine.load(Language::Sinter, "a.sin", source).unwrap();
        let size: Function<(&str, i64, i64, i64, i64), i64> =
            module.function(&mut engine, "size").unwrap();
        let mut calls = 0;
        while calls < 3000 || (tier > 0 && engine.stats().compiled == 0) {
            let text = "x".repeat(calls % 20);
            assert_eq!(
                size.call(&mut engine, (&text, 1, 2, 3, 10)).unwrap(),
                21 + calls as i64 % 20
            );
            calls += 1;
        }
        assert_eq!(module.get::<usize>(&mut engine, "calls").unwrap(), calls);
        assert_eq!(engine.stats().compiled > 0, tier > 0);
    }
}

fn a_held_value_survives_collections() {
    for mut engine in each_tier() {
        let data: Value = eval(&mut engine, "[str(i) + \"!\" for i in 0..3]").unwrap();
        let next: Function<(), String> =
            eval(&mut engine, "var n = 10; fn() { n += 1; str(n) }").unwrap();
        let churn = "for _ in 0..30 { keep([str(i) + \"?\" for i in 0..40_000]) }";
        eval::<()>(&mut engine, churn).unwrap();
        assert!(engine.stats().collections > 5);
        assert_eq!(data.to::<Vec<String>>(&mut engine).unwrap(), ["0!", "1!", "2!"]);
        assert_eq!(next.call(&mut engine, ()).unwrap(), "11");
    }
}

fn a_handle_works_only_with_its_own_engine() {
    let mut first = Engine::new().unwrap();
    let module = first.load(Language::Sinter, "a.sin", "let xs = [1]\nfn same(x) { x }").unwrap();
    let xs: Value = module.get(&mut first, "xs").unwrap();
    let same: Function<(i64,), i64> = module.function(&mut first, "same").unwrap();
    // The next engine may well get the same memory.
    drop(first);
    let other = &mut Engine::new().unwrap();
    assert_fails(xs.to::<Vec<i64>>(other), Mismatch, "this value belongs to another engine");
    assert_fails(other.set("xs", vec![&xs]), Mismatch, "belongs to another engine");
    assert_fails(same.call(other, (1,)), Mismatch, "this function belongs to another engine");
    assert_fails(module.get::<()>(other, "xs"), Mismatch, "this module belongs to another engine");
    other.register("leak", move || xs.clone()).unwrap();
    assert_fails(eval::<()>(other, "leak()"), Runtime, "belongs to another engine");
}

fn errors_have_their_place_and_call_stack() {
    for mut engine in each_tier() {
        let source = "fn inner(x) { 1 // x }\nfn outer(x) { 1 + inner(x) }\n[0] * 3";
        let module = engine.load(Language::Sinter, "a.sin", source).unwrap();
        assert!(module.warnings()[0].contains("a.sin:3:"));
        let outer = module.function::<(i64,), i64>(&mut engine, "outer").unwrap();
        let error = (0..3000).rev().find_map(|x| outer.call(&mut engine, (x,)).err()).unwrap();
        let frames = error.call_stack().iter();
        let frames = frames.map(|it| format!("{} {}", it.function, it.location.as_ref().unwrap()));
        assert_eq!(Vec::from_iter(frames), ["inner a.sin:1:17", "outer a.sin:2:19"]);
        assert!(error.report().contains("fn inner(x) { 1 // x }"));
        let boxed: Box<dyn std::error::Error + Send + Sync> = error.into();
        assert_eq!(boxed.to_string(), "a.sin:1:17: division by zero");
    }
    let error = eval::<()>(&mut Engine::new().unwrap(), "one\ntwo").unwrap_err();
    assert_eq!((error.kind(), &*error.to_string()), (Compile, "<code>:1:1: unknown name `one`"));
    assert!(error.report().contains("unknown name `two`"));
}
