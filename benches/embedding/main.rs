//! `cargo run --release --package embedding-bench`: what a call costs between Rust and a hot script, in
//! Sinter and through `mlua` with LuaJIT. `docs/performance.md` gives the method.

use std::hint::black_box;
use std::time::Instant;

use sinter::{Engine, Language};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const CALLS: u32 = 2_000_000;
const ROUNDS: usize = 11;

const SINTER: &str = "
fn own(x, y) { x * 0.5 + y }
fn through_host(x, y) { host(x, y) }
fn repeat_host(n) { var x = 0.0; for _ in 0..n { x = host(x, 1.0) }; x }";

const LUA: &str = "
local host = host
function own(x, y) return x * 0.5 + y end
function through_host(x, y) return (host(x, y)) end
function repeat_host(n) local x = 0.0 for _ = 1, n do x = host(x, 1.0) end return x end";

fn host(x: f64, y: f64) -> f64 {
    x * 0.5 + y
}

/// Each result goes into the next call, so that none can be skipped.
fn chain<E>(mut call: impl FnMut((f64, f64)) -> std::result::Result<f64, E>) -> Result<f64>
where
    E: std::error::Error + 'static,
{
    Ok((0..CALLS).try_fold(0.0, |x, _| call(black_box((x, 1.0))))?)
}

/// Prints a row. The two take turns, after a round each to warm up, and must give the same.
fn race(title: &str, mut sides: [&mut dyn FnMut() -> Result<f64>; 2]) -> Result<()> {
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..=ROUNDS {
        for (side, times) in sides.iter_mut().zip(&mut times) {
            let (start, result) = (Instant::now(), side()?);
            times.push(start.elapsed().as_secs_f64() * 1e9 / f64::from(CALLS));
            if result != 2.0 {
                return Err(format!("{title} gave {result}, not 2").into());
            }
        }
    }
    let [ours, theirs] = times.map(|mut times| {
        times[1..].sort_by(f64::total_cmp);
        times[1 + ROUNDS / 2]
    });
    println!("| {title} | {ours:.1} | {theirs:.1} | {:.2} |", ours / theirs);
    Ok(())
}

fn main() -> Result<()> {
    let (mut engine, lua) = (Engine::new()?, mlua::Lua::new());
    engine.register("host", host)?;
    let module = engine.load(Language::Sinter, "calls.sin", SINTER)?;
    lua.globals().set("host", lua.create_function(|_, (x, y)| Ok(host(x, y)))?)?;
    lua.load(LUA).exec()?;

    println!("| Call | Sinter, ns | mlua, ns | Ratio |\n|---|--:|--:|--:|");
    for (title, name) in [("Rust to script", "own"), ("Rust to script to Rust", "through_host")] {
        let ours = module.function(&mut engine, name)?;
        let theirs: mlua::Function = lua.globals().get(name)?;
        race(
            title,
            [&mut || chain(|arguments| ours.call(&mut engine, arguments)), &mut || {
                chain(|arguments| theirs.call(arguments))
            }],
        )?;
    }
    let ours = module.function(&mut engine, "repeat_host")?;
    let theirs: mlua::Function = lua.globals().get("repeat_host")?;
    race(
        "Script to Rust",
        [&mut || Ok(ours.call(&mut engine, (CALLS,))?), &mut || Ok(theirs.call(CALLS)?)],
    )
}
