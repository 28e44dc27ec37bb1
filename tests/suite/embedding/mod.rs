//! The library, as a Rust program uses it.

pub mod engines;
mod host_functions;
mod languages;
mod limits;
mod matrices;
mod values;

use std::fmt::Debug;
use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use libtest_mimic::Trial;
use sinter::{Engine, ErrorKind, FromValue, Jit, Language};

pub fn trials() -> Vec<Trial> {
    [
        engines::trials,
        host_functions::trials,
        languages::trials,
        limits::trials,
        matrices::trials,
        values::trials,
    ]
    .iter()
    .flat_map(|trials| trials())
    .collect()
}

/// What an engine has printed.
#[derive(Clone, Default)]
pub struct Capture(Arc<Mutex<Vec<u8>>>);

impl Capture {
    pub fn text(&self) -> String {
        String::from_utf8(self.0.lock().unwrap().clone()).unwrap()
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn each_tier() -> impl Iterator<Item = Engine> {
    let modes = [Jit::Off, Jit::Auto, Jit::Eager];
    modes.into_iter().map(|jit| Engine::builder().jit(jit).stderr(io::sink()).build().unwrap())
}

fn eval<T: FromValue>(engine: &mut Engine, code: &str) -> sinter::Result<T> {
    engine.eval(Language::Sinter, code)
}

#[track_caller]
fn assert_fails<T: Debug>(result: sinter::Result<T>, kind: ErrorKind, message: &str) {
    let error = result.unwrap_err();
    assert!(error.kind() == kind && error.to_string().contains(message), "{error:#?}");
}
