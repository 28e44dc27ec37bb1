//! Integrates a formula that the user types: `cargo run --example formula -- 'exp(-x ** 2)'`.

use std::time::Duration;

use sinter::{Engine, Function, Language};

const STEPS: u32 = 100_000;

fn integrate(formula: &str) -> sinter::Result<f64> {
    // The formula is a stranger's code, so it gets limits. It has no access to files either way.
    let mut engine =
        Engine::builder().timeout(Duration::from_secs(5)).max_memory(64 << 20).build()?;
    let f: Function<(f64,), f64> =
        engine.eval(Language::Sinter, &format!("fn(x) {{ {formula} }}"))?;
    let mut total = 0.0;
    for step in 0..STEPS {
        total += f.call(&mut engine, ((f64::from(step) + 0.5) / f64::from(STEPS),))?;
    }
    Ok(total / f64::from(STEPS))
}

fn main() -> std::process::ExitCode {
    let formula = std::env::args().nth(1).unwrap_or_else(|| "4 / (1 + x ** 2)".into());
    match integrate(&formula) {
        Ok(area) => println!("from 0 to 1: {area:.6}"),
        Err(error) => {
            eprint!("{}", error.report());
            return std::process::ExitCode::FAILURE;
        }
    }
    std::process::ExitCode::SUCCESS
}

#[test]
fn the_default_formula_gives_pi() {
    assert!((integrate("4 / (1 + x ** 2)").unwrap() - std::f64::consts::PI).abs() < 1e-9);
}
