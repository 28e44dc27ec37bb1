//! The results as Markdown tables, padded so that they also read well in a terminal.

use crate::functions::Function;
use crate::kernels::Kernel;
use crate::measure::Cost;
use crate::numeric::Comparison;
use crate::runtime::Runtime::{self, C, Lua, Luajit, Node, Off, Sinter};
use crate::suite::{Pair, Results, Row, geometric_mean, mean_ratio};

/// The programs that most language benchmarks share, which have targets of their own.
const CLASSICS: [&str; 6] =
    ["fannkuch", "fib", "integrator", "mandelbrot", "nbody", "spectral-norm"];

const RATIOS: [(Runtime, Runtime); 4] = [(Sinter, Luajit), (Sinter, Node), (Sinter, C), (Off, Lua)];

type Cells = Vec<String>;

pub fn render(results: &Results) -> String {
    let everything = || results.programs.iter().chain(&results.empty).chain(&results.garbage);
    let sections = [
        ("Targets", targets(results)),
        ("Ratios of times (below 1, Sinter is faster)", ratios(&results.programs)),
        ("Time in milliseconds", costs(everything(), |cost| cost.seconds * 1e3)),
        ("Peak memory in MB", costs(everything(), |cost| cost.megabytes)),
        ("Cliffs", pairs(&results.cliffs, ["Variant", "Plain, ms", "Variant, ms", "Ratio"])),
        ("Typed guests", pairs(&results.typed, ["Loop", "Sinter, ms", "Guest, ms", "Ratio"])),
        ("Railway", pairs(&results.railway, ["Loop", "Sinter, ms", "Railway, ms", "Ratio"])),
        ("Dynamic guests", pairs(&results.dynamic, ["Script", "Sinter, ms", "Guest, ms", "Ratio"])),
        ("Growth", pairs(&results.growth, ["Script", "n, ms", "10 n, ms", "Ratio"])),
        ("Shell", pairs(&results.shell, ["Script", "File, ms", "Prompt, ms", "Ratio"])),
        ("Scientific kernels", kernels(&results.kernels)),
        ("Numeric library", comparisons(&results.numeric)),
        ("Functions on 100,000 items: Sinter's time over NumPy's", functions(&results.functions)),
    ];
    let mut text = format!("{}\n", results.setting);
    for (title, rows) in sections.into_iter().filter(|(_, rows)| rows.len() > 1) {
        text += &format!("\n### {title}\n\n{}", table(&rows));
    }
    text
}

fn targets(results: &Results) -> Vec<Cells> {
    let programs = &results.programs;
    let mut rows = vec![cells(["Measure", "Measured", "At most", "Verdict"])];
    let mut target = |measure: &str, figure: Option<f64>, limit: f64| {
        if let Some(figure) = figure {
            let verdict = if figure <= limit { "met" } else { "MISSED" };
            rows.push(cells([measure, &format!("{figure:.2}"), &limit.to_string(), verdict]));
        }
    };

    for ((runtime, peer), limit) in RATIOS.into_iter().zip([0.6, 0.6, 1.6, 1.2]) {
        let measure = format!("{}, geometric mean", over(runtime, peer));
        target(&measure, mean_ratio(programs, runtime, peer), limit);
    }
    for peer in [Luajit, Node] {
        let ratios = programs.iter().filter_map(|row| Some((&row.name, row.ratio(Sinter, peer)?)));
        if let Some((name, ratio)) = worst(ratios) {
            target(&format!("{}, worst program ({name})", over(Sinter, peer)), Some(ratio), 1.5);
        }
    }
    for (peer, limit) in [(Luajit, 1.5), (Off, 0.25)] {
        let classics = programs.iter().filter(|row| CLASSICS.contains(&row.name.as_str()));
        let measure = format!("{}, mean of the classics", over(Sinter, peer));
        target(&measure, mean_ratio(classics, Sinter, peer), limit);
    }

    let start_up = results.empty.as_ref().and_then(|row| row.ratio(Sinter, Luajit));
    target("Sinter / LuaJIT, empty script", start_up, 3.0);
    let trees = programs.iter().find(|row| row.name == "binary-trees");
    let peak = |runtime| Some(trees?.costs.get(&runtime)?.megabytes);
    let memory = peak(Sinter).zip(peak(Luajit)).map(|(ours, theirs)| ours / theirs);
    target("Sinter / LuaJIT, peak memory on binary-trees", memory, 1.0);
    for row in &results.garbage {
        let measure = format!("Peak MB on 100 million objects ({})", row.name);
        target(&measure, Some(row.costs[&Sinter].megabytes), 100.0);
    }

    if let Some((name, ratio)) = worst(results.cliffs.iter().map(|pair| (&pair.name, pair.ratio())))
    {
        target(&format!("Variant / plain, worst cliff ({name})"), Some(ratio), 1.5);
    }
    for pair in &results.typed {
        target(&format!("Typed guest / Sinter, {}", pair.name), Some(pair.ratio()), 1.3);
    }
    for pair in &results.railway {
        target(&format!("Railway / Sinter, {}", pair.name), Some(pair.ratio()), 2.0);
    }
    if let Some((name, ratio)) = worst(results.shell.iter().map(|it| (&it.name, it.ratio()))) {
        target(&format!("At the prompt / in a file, worst ({name})"), Some(ratio), 1.5);
    }
    for pair in &results.dynamic {
        target(&format!("Dynamic guest / Sinter, {}", pair.name), Some(pair.ratio()), 2.0);
    }
    // Linear growth gives 10 and quadratic 100; the margin is for caches.
    for pair in &results.growth {
        target(&format!("Time for 10 times the input ({})", pair.name), Some(pair.ratio()), 15.0);
    }
    for it in &results.numeric {
        target(&format!("Sinter / {}, {}", it.peer, it.name), Some(it.ratio()), it.target());
    }
    let kernels = || results.kernels.iter();
    let over_python = |it: &Kernel| it.seconds() / it.python;
    target(
        "Kernels: Sinter / Numba or NumPy, geometric mean",
        geometric_mean(kernels().map(over_python)),
        0.7,
    );
    if let Some((name, ratio)) = worst(kernels().map(|it| (&it.name, over_python(it)))) {
        target(&format!("Kernels: Sinter / Numba or NumPy, worst ({name})"), Some(ratio), 1.3);
    }
    target(
        "Kernels: Sinter / gcc -O3, geometric mean",
        geometric_mean(kernels().map(|it| it.seconds() / it.c)),
        1.15,
    );
    let in_arrays = geometric_mean(kernels().filter(|it| it.arrays.is_some()).map(over_python));
    target("Kernels in array style: Sinter / NumPy, geometric mean", in_arrays, 0.4);
    if let Some((name, ratio)) =
        worst(kernels().filter_map(|it| Some((&it.name, it.arrays? / it.loops))))
    {
        target(&format!("Kernels: array style / loops, worst ({name})"), Some(ratio), 1.2);
    }
    let own = results.functions.iter().filter(|it| !it.calls_libm);
    if let Some((code, ratio)) = worst(own.map(|it| (&it.code, it.ratio))) {
        target(
            &format!("Sinter / NumPy, worst function with no libm (`{code}`)"),
            Some(ratio),
            1.5,
        );
    }
    rows
}

fn kernels(kernels: &[Kernel]) -> Vec<Cells> {
    let row = |it: &Kernel| {
        let ratios = [
            Some(it.seconds() / it.python),
            Some(it.seconds() / it.c),
            it.arrays.map(|arrays| arrays / it.loops),
        ];
        let ratios = ratios.map(|ratio| ratio.map(|it| format!("{it:.2}")).unwrap_or_default());
        let peer = if it.arrays.is_some() { "NumPy" } else { "Numba" };
        line(
            &format!("{}, beside {peer}", it.name),
            [rounded(it.seconds() * 1e3)].into_iter().chain(ratios),
        )
    };
    let heading = cells(["Kernel", "Sinter, ms", "/ Python", "/ gcc -O3", "Arrays / loops"]);
    [heading].into_iter().chain(kernels.iter().map(row)).collect()
}

/// Three to a row, down each column in turn.
fn functions(functions: &[Function]) -> Vec<Cells> {
    let height = functions.len().div_ceil(3);
    let entry = |index: usize| match functions.get(index) {
        Some(it) => {
            let mark = if it.calls_libm { " (libm)" } else { "" };
            [format!("`{}`{mark}", it.code.replace('|', "\\|")), format!("{:.2}", it.ratio)]
        }
        None => Default::default(),
    };
    let rows =
        (0..height).map(|row| (0..3).flat_map(|column| entry(column * height + row)).collect());
    [cells(["Code", "Ratio", "Code", "Ratio", "Code", "Ratio"])].into_iter().chain(rows).collect()
}

fn worst<T>(ratios: impl Iterator<Item = (T, f64)>) -> Option<(T, f64)> {
    ratios.max_by(|a, b| a.1.total_cmp(&b.1))
}

fn over(runtime: Runtime, peer: Runtime) -> String {
    format!("{} / {}", runtime.title(), peer.title())
}

fn ratios(programs: &[Row]) -> Vec<Cells> {
    let mut columns = [&RATIOS[..], &[(Sinter, Off)]].concat();
    columns.retain(|&(runtime, peer)| mean_ratio(programs, runtime, peer).is_some());
    if columns.is_empty() {
        return Vec::new();
    }
    let means = |name: &str, rows: &[Row]| {
        let means = columns.iter().filter_map(|&(runtime, peer)| mean_ratio(rows, runtime, peer));
        line(name, means.map(|mean| format!("{mean:.2}")))
    };
    let mut rows =
        vec![line("Program", columns.iter().map(|&(runtime, peer)| over(runtime, peer)))];
    rows.extend(programs.iter().map(|row| means(&row.name, std::slice::from_ref(row))));
    rows.push(means("**geometric mean**", programs));
    rows
}

fn costs<'a>(
    measured: impl Iterator<Item = &'a Row> + Clone,
    figure: fn(&Cost) -> f64,
) -> Vec<Cells> {
    let mut columns = Runtime::ALL.to_vec();
    columns.retain(|runtime| measured.clone().any(|row| row.costs.contains_key(runtime)));
    let mut rows = vec![line("Program", columns.iter().map(|runtime| runtime.title().into()))];
    for row in measured {
        let figures = columns.iter().map(|runtime| row.costs.get(runtime).map(figure));
        rows.push(line(&row.name, figures.map(|figure| figure.map(rounded).unwrap_or_default())));
    }
    rows
}

fn pairs(pairs: &[Pair], heading: [&str; 4]) -> Vec<Cells> {
    let rows = pairs.iter().map(|pair| {
        let [base, other] = [pair.base, pair.other].map(|cost| rounded(cost.seconds * 1e3));
        line(&pair.name, [base, other, format!("{:.2}", pair.ratio())])
    });
    [cells(heading)].into_iter().chain(rows).collect()
}

fn comparisons(comparisons: &[Comparison]) -> Vec<Cells> {
    let rows = comparisons.iter().map(|it| {
        let [ours, theirs] = it
            .seconds
            .map(|seconds| format!("{:.*}", if seconds < 1e-4 { 2 } else { 0 }, seconds * 1e6));
        line(
            &format!("{}, beside {}", it.name, it.peer),
            [ours, theirs, format!("{:.2}", it.ratio())],
        )
    });
    [cells(["Operation", "Sinter, µs", "Peer, µs", "Ratio"])].into_iter().chain(rows).collect()
}

fn rounded(figure: f64) -> String {
    format!("{figure:.*}", usize::from(figure < 100.0))
}

fn cells<const N: usize>(texts: [&str; N]) -> Cells {
    texts.map(String::from).into()
}

fn line(first: &str, rest: impl IntoIterator<Item = String>) -> Cells {
    [first.into()].into_iter().chain(rest).collect()
}

/// The first row is the heading. The first column is set left, and the others right.
fn table(rows: &[Cells]) -> String {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let rule =
        line(&"-".repeat(widths[0]), widths[1..].iter().map(|width| format!("{:->width$}", ":")));
    let mut text = String::new();
    for row in [&rows[0], &rule].into_iter().chain(&rows[1..]) {
        text += &format!("| {:<1$} |", row[0], widths[0]);
        for (cell, width) in row.iter().zip(&widths).skip(1) {
            text += &format!(" {cell:>width$} |");
        }
        text.push('\n');
    }
    text
}
