//! `cargo bench`: times Sinter beside its peers, as whole processes, and holds the figures against
//! the project's targets. `docs/performance.md` gives the method.

mod chart;
mod functions;
mod kernels;
mod measure;
mod numeric;
mod report;
mod runtime;
mod suite;

use std::error::Error;
use std::fs;
use std::path::Path;

use clap::Parser;

use runtime::Runtime;
use suite::{Results, Suite};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PAGE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/performance.md");
const FIGURES_START: &str = "<!-- figures: written by `cargo bench -- --write-docs` -->\n";
const FIGURES_END: &str = "<!-- end of figures -->";

/// Times Sinter beside whichever of its peers are installed.
#[derive(Parser)]
#[command(bin_name = "cargo bench --")]
struct Options {
    /// Run only the benchmarks whose `group/name` contains one of these. The groups are programs,
    /// cliffs, typed, railway, dynamic, growth, shell, garbage, numeric, functions, kernels and empty
    filters: Vec<String>,
    /// What to run beside Sinter [default: everything installed]
    #[arg(long, value_delimiter = ',', value_name = "RUNTIMES")]
    with: Option<Vec<Runtime>>,
    /// Runs of each benchmark, of which the median counts
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Short for `--runs 1 --with luajit,node,c`, and for the filter `programs` if there is none
    #[arg(long, conflicts_with_all = ["with", "runs"])]
    quick: bool,
    /// Put the tables and the chart of a full run into docs/
    #[arg(long, conflicts_with_all = ["filters", "with", "quick"])]
    write_docs: bool,
    /// Passed by `cargo bench`, but not by `cargo test --all-targets`
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Result<()> {
    if !std::env::args().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let options = Options::parse();
    let write_docs = options.write_docs;
    let results = plan(options).run()?;
    let figures = report::render(&results);
    println!("\n{figures}");
    if results.failures > 0 {
        return Err(format!("{} benchmarks failed; see above", results.failures).into());
    }
    if write_docs {
        publish(&results, &figures)?;
    }
    Ok(())
}

fn plan(mut options: Options) -> Suite {
    if options.quick {
        options.runs = 1;
        options.with = Some(vec![Runtime::Luajit, Runtime::Node, Runtime::C]);
        if options.filters.is_empty() {
            options.filters.push("programs".into());
        }
    }
    let mut runtimes = Runtime::ALL.to_vec();
    if let Some(wanted) = options.with {
        runtimes.retain(|runtime| *runtime == Runtime::Sinter || wanted.contains(runtime));
    }
    runtimes.retain(|runtime| {
        let installed = runtime.version().is_some();
        if !installed {
            eprintln!("{} is not installed, so it is left out", runtime.title());
        }
        installed
    });
    Suite { filters: options.filters, runtimes, runs: options.runs.into() }
}

fn publish(results: &Results, figures: &str) -> Result<()> {
    let page = fs::read_to_string(PAGE)?;
    let (before, after) = page
        .split_once(FIGURES_START)
        .and_then(|(before, rest)| Some((before, rest.split_once(FIGURES_END)?.1)))
        .ok_or_else(|| format!("{PAGE} has lost the comments that mark where the figures go"))?;
    let chart = "![Sinter's time over each peer's, by program](performance.svg)";
    fs::write(Path::new(PAGE).with_extension("svg"), chart::draw(&results.programs))?;
    fs::write(
        PAGE,
        format!("{before}{FIGURES_START}\n{chart}\n\n{figures}\n{FIGURES_END}{after}"),
    )?;
    Ok(())
}
