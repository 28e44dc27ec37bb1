//! The integration tests, in one binary. `cargo test --test suite -- FILTER` runs some of them.

mod any_source;
mod bench;
mod call;
mod cli;
mod command;
mod csv;
mod csv_round_trip;
mod dynamic;
mod embedding;
mod explain;
mod files;
mod floor_plan;
mod hints;
mod large;
mod limits;
mod machine_code;
mod manual;
mod npy;
mod pictures;
mod railway;
mod scripts;
mod sessions;
mod shell;
mod terminal;
mod test_command;
mod typed;

use libtest_mimic::{Arguments, Trial};

/// A trial for each of the named functions, which fail by panicking.
#[macro_export]
macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        pub fn trials() -> Vec<libtest_mimic::Trial> {
            let group = module_path!().trim_start_matches("suite::");
            vec![$(libtest_mimic::Trial::test(format!("{group}::{}", stringify!($test)), || {
                $test();
                Ok(())
            })),*]
        }
    };
}

fn main() -> std::process::ExitCode {
    if embedding::engines::has_probed() {
        return std::process::ExitCode::SUCCESS;
    }
    // A background job starts with Ctrl-C ignored, and `sinter` would inherit that and keep it.
    // SAFETY: it installs no handler.
    unsafe { libc::signal(libc::SIGINT, libc::SIG_DFL) };
    let groups: &[fn() -> Vec<Trial>] = &[
        scripts::trials,
        any_source::trials,
        bench::trials,
        call::trials,
        cli::trials,
        csv::trials,
        csv_round_trip::trials,
        embedding::trials,
        explain::trials,
        dynamic::trials,
        files::trials,
        floor_plan::trials,
        hints::trials,
        large::trials,
        limits::trials,
        machine_code::trials,
        manual::trials,
        npy::trials,
        pictures::trials,
        railway::trials,
        sessions::trials,
        shell::trials,
        test_command::trials,
        typed::trials,
    ];
    libtest_mimic::run(&Arguments::from_args(), groups.iter().flat_map(|trials| trials()).collect())
        .exit_code()
}
