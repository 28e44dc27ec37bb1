//! Scientific kernels beside Numba or NumPy, and beside C at its best, all warm and on one thread.
//!
//! Each program times itself, and prints the seconds and a checksum. A kernel that has an `arrays.sin` is in array
//! style, and its Python is NumPy's. The Python of any other is compiled by Numba.

use std::path::Path;

use crate::Result;
use crate::measure::{median, run};
use crate::numeric::{agreeing_seconds, has_module, python};
use crate::runtime::{Runtime, compile_c};

pub struct Kernel {
    pub name: String,
    /// These are seconds.
    pub loops: f64,
    pub arrays: Option<f64>,
    pub python: f64,
    pub c: f64,
}

impl Kernel {
    /// The time in the style of its Python.
    pub fn seconds(&self) -> f64 {
        self.arrays.unwrap_or(self.loops)
    }
}

/// `None`, with a message, if a peer is not installed.
pub fn compare(folder: &Path, runs: usize) -> Result<Option<Kernel>> {
    let name = folder.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let has_arrays = folder.join("arrays.sin").exists();
    if !has_module(if has_arrays { "numpy" } else { "numba" }) || Runtime::C.version().is_none() {
        eprintln!("  a peer is not installed, so it is left out");
        return Ok(None);
    }
    let mut python = python();
    python.env("PYTHONPATH", folder.with_file_name("support")).arg("-B");
    python.arg(folder.join(name.replace('-', "_")).with_extension("py"));
    let c = compile_c(&folder.join(&name).with_extension("c"), &["-O3", "-march=native"])?;
    let mut commands = vec![c, python, Runtime::Sinter.command(&folder.join("loops"))?];
    if has_arrays {
        commands.push(Runtime::Sinter.command(&folder.join("arrays"))?);
    }

    let mut samples = vec![Vec::new(); commands.len()];
    for _ in 0..runs.min(3) {
        let outputs =
            commands.iter_mut().map(|command| Ok(run(command)?.1)).collect::<Result<Vec<_>>>()?;
        let seconds = agreeing_seconds(outputs.iter().map(|output| output.trim_end()))?;
        samples.iter_mut().zip(seconds).for_each(|(samples, seconds)| samples.push(seconds));
    }
    let seconds = Vec::from_iter(samples.into_iter().map(median));
    Ok(Some(Kernel {
        name,
        c: seconds[0],
        python: seconds[1],
        loops: seconds[2],
        arrays: seconds.get(3).copied(),
    }))
}
