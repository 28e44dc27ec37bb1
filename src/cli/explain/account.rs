//! Puts a profile into words. The runtime reports spans, which become names, lines and quotations here.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use rustc_hash::FxHashMap;
use sinter_runtime::{Cause, Compilation, JitMode, Position, Span, Tag, Tags};

use super::Run;
use crate::builtin::messages::count;
use crate::cli::figures::Align::{Left, Right};
use crate::cli::figures::{Table, bytes, clipped, duration};
use crate::source::SourceMap;

const MOST_FUNCTIONS: usize = 15;
const MOST_EVENTS: usize = 40;
const MOST_LINES: usize = 12;
/// A function or a line is hot if it has this share of the samples.
const HOT: f64 = 0.02;
const FEW_SAMPLES: u64 = 20;

/// The report on a run of `subject`. In the shell, some code that ran was compiled `earlier`.
pub(in crate::cli) fn account(
    subject: &str,
    run: &Run,
    earlier: &[Compilation],
    sources: &SourceMap,
) -> String {
    let mut functions = FxHashMap::<Span, FunctionTime>::default();
    for samples in &run.profile.samples {
        let Position { function: name, function_span: span, .. } = &samples.position;
        let function = functions.entry(*span).or_insert(FunctionTime { name, all: 0, compiled: 0 });
        function.all += samples.count;
        function.compiled += if samples.in_machine_code { samples.count } else { 0 };
    }
    let total = functions.values().map(|it| it.all).sum();
    let has_run = |it: &Position| functions.contains_key(&it.function_span);
    let is_in_use =
        |it: &&Compilation| has_run(&it.position) || it.inlined.iter().any(|it| has_run(&it.1));
    let earlier = earlier.iter().filter(is_in_use).collect();
    let folder = &subject[..subject.rfind('/').map_or(0, |slash| slash + 1)];
    let account = Account { folder, run, earlier, sources, functions, total };
    let sections = [
        Some(account.summary(subject)),
        account.time(),
        Some(account.compilations()),
        account.deopts(),
        account.lines(),
    ];
    Vec::from_iter(sections.into_iter().flatten()).join("\n")
}

struct Account<'a> {
    /// The script's, which every place would otherwise repeat.
    folder: &'a str,
    run: &'a Run,
    earlier: Vec<&'a Compilation>,
    sources: &'a SourceMap,
    functions: FxHashMap<Span, FunctionTime<'a>>,
    /// The number of samples.
    total: u64,
}

/// Counts of samples.
struct FunctionTime<'a> {
    name: &'a str,
    all: u64,
    compiled: u64,
}

#[derive(Default)]
struct Line {
    samples: u64,
    remarks: Vec<String>,
}

fn percent(part: u64, whole: u64) -> String {
    format!("{:.0}%", 100.0 * part as f64 / whole.max(1) as f64)
}

/// The line that stands for what a list leaves out.
fn more(length: usize, shown: usize) -> String {
    if length > shown { format!("  and {} more\n", length - shown) } else { String::new() }
}

impl Account<'_> {
    fn summary(&self, subject: &str) -> String {
        let Run { took, allocated_bytes, collections, .. } = *self.run;
        let mut text = format!("{subject} ran for {}", duration(took));
        if self.total > 0 {
            let compiled = self.functions.values().map(|it| it.compiled).sum();
            _ = write!(text, ", {} of it in machine code", percent(compiled, self.total));
        }
        let (size, collections) =
            (bytes(allocated_bytes as f64), count(collections as usize, "collection"));
        _ = writeln!(text, ". It allocated {size}, with {collections}.");
        if self.total < FEW_SAMPLES {
            text.push_str("That is too short to say reliably where the time went.\n");
        }
        text
    }

    fn time(&self) -> Option<String> {
        let mut functions: Vec<_> = self.functions.iter().collect();
        functions.sort_by_key(|(span, it)| (Reverse(it.all), span.start));
        let mut table = Table::new(&[
            ("share", Right),
            ("machine code", Right),
            ("interpreter", Right),
            ("function", Left),
            ("", Left),
        ]);
        for &(&span, it) in functions.iter().take(MOST_FUNCTIONS) {
            let [all, compiled, interpreted] =
                [it.all, it.compiled, it.all - it.compiled].map(|part| percent(part, self.total));
            table.row([all, compiled, interpreted, it.name.to_owned(), self.place(span)]);
        }
        let (samples, rest) =
            (count(self.total as usize, "sample"), more(functions.len(), MOST_FUNCTIONS));
        (self.total > 0)
            .then(|| format!("Time by function ({samples})\n{}{rest}", table.plain("  ")))
    }

    /// Each compilation, and whether it was made during this run.
    fn all_compilations(&self) -> impl Iterator<Item = (&Compilation, bool)> {
        let own = self.run.profile.compilations.iter().map(|it| (it, true));
        self.earlier.iter().map(|&it| (it, false)).chain(own)
    }

    fn compilations(&self) -> String {
        let all: Vec<_> = self.all_compilations().collect();
        if all.is_empty() {
            let is_off = self.run.jit == JitMode::Off;
            let why =
                if is_off { "the JIT is off" } else { "no function or loop ran for long enough" };
            return format!("Nothing was compiled: {why}.\n");
        }
        let mut table = Table::new(&[("at", Right), ("took", Right), ("what", Left)]);
        for (index, &(it, is_own)) in all.iter().enumerate().take(MOST_EVENTS) {
            let is_again = all[..index].iter().any(|(other, _)| other.position == it.position);
            let what = format!(
                "{}{} ({}){}",
                if it.is_loop { "a loop in " } else { "" },
                it.position.function,
                self.place(it.position.span),
                if is_again { " again" } else { "" },
            );
            let at = if is_own { duration(it.at) } else { "earlier".to_owned() };
            table.row([at, duration(it.took), what]);
            if !it.inlined.is_empty() {
                table.row([String::new(), String::new(), format!("  inlined {}", inlined(it))]);
            }
        }
        format!("Compiled\n{}{}", table.plain("  "), more(all.len(), MOST_EVENTS))
    }

    fn deopts(&self) -> Option<String> {
        let deopts = &self.run.profile.deopts;
        let mut text = "Deoptimised (machine code went back to the interpreter)\n".to_owned();
        for deopt in deopts.iter().take(MOST_EVENTS) {
            let Position { function, span, .. } = &deopt.position;
            let when = match deopt.count {
                1 => format!("at {}", duration(deopt.first_at)),
                times => format!("{times} times from {}", duration(deopt.first_at)),
            };
            let (place, reason) = (self.place(*span), self.reason(&deopt.cause, *span));
            _ = writeln!(
                text,
                "  {place} in {function}, {when}: {reason}\n      {}",
                self.line(*span)
            );
        }
        (!deopts.is_empty()).then(|| text + &more(deopts.len(), MOST_EVENTS))
    }

    fn reason(&self, cause: &Cause, span: Span) -> String {
        let code = self.quote(span);
        match cause {
            Cause::Type { variable, expected, found } => {
                let variable = variable.as_ref().filter(|name| &***name != "_");
                let subject = match variable {
                    Some(name) => format!("`{name}`"),
                    None if code.contains(char::is_alphanumeric) => format!("a value at {code}"),
                    None => format!("an operand of {code}"),
                };
                format!("{subject} was {}, then {}", kinds(*expected), kinds(Tags::of(*found)))
            }
            Cause::Kind => {
                format!("{code} met a new type of value, or an array with new types in it")
            }
            Cause::Target => format!("{code} met another function or struct type than before"),
            Cause::Range => format!("{code} met an index, key or divisor outside the usual case"),
            Cause::Overflow => format!("{code} overflowed"),
            Cause::Unreached => format!("{code} ran for the first time"),
        }
    }

    /// The lines on which machine code spent its time, and the slow parts of the hot functions.
    fn lines(&self) -> Option<String> {
        let is_hot = |samples: u64| samples as f64 >= HOT * self.total as f64;
        let mut lines = BTreeMap::<u32, Line>::new();
        for samples in self.run.profile.samples.iter().filter(|it| it.in_machine_code) {
            lines.entry(self.line_start(samples.position.span)).or_default().samples +=
                samples.count;
        }
        // Only the last code of each function or loop says how it ended up.
        let latest: FxHashMap<_, _> =
            self.all_compilations().map(|(it, _)| (&it.position, it)).collect();
        for compilation in latest.values() {
            let generic = compilation.generic.iter().map(|it| (it, "stayed generic"));
            for (position, remark) in
                generic.chain(compilation.allocations.iter().map(|it| (it, "allocates")))
            {
                let samples = self.functions.get(&position.function_span).map_or(0, |it| it.all);
                if is_hot(samples) || self.total < FEW_SAMPLES {
                    let line = lines.entry(self.line_start(position.span)).or_default();
                    line.remarks.push(format!("{} {remark}", self.quote(position.span)));
                }
            }
        }
        lines
            .retain(|&start, line| start > 0 && (is_hot(line.samples) || !line.remarks.is_empty()));
        let mut lines: Vec<_> = lines.into_iter().collect();
        lines.sort_by_key(|(_, line)| Reverse(line.samples));

        let mut text = "Hot lines in machine code\n".to_owned();
        for (start, line) in lines.iter_mut().take(MOST_LINES) {
            let (span, share) =
                (Span { start: *start, end: *start }, percent(line.samples, self.total));
            _ = writeln!(text, "  {share:>4}  {}  {}", self.place(span), self.line(span));
            line.remarks.sort();
            line.remarks.dedup();
            text.extend(line.remarks.iter().map(|remark| format!("          {remark}\n")));
        }
        (!lines.is_empty()).then(|| text + &more(lines.len(), MOST_LINES))
    }

    /// Zero if `span` is in no file.
    fn line_start(&self, span: Span) -> u32 {
        self.sources.file(span).map_or(0, |file| file.span(file.line_range(file.line(span))).start)
    }

    fn place(&self, span: Span) -> String {
        let Some(file) = self.sources.file(span) else { return "built-in code".to_owned() };
        format!("{}:{}", file.name.strip_prefix(self.folder).unwrap_or(&file.name), file.line(span))
    }

    fn line(&self, span: Span) -> String {
        let Some(file) = self.sources.file(span) else { return String::new() };
        clipped(file.text[file.line_range(file.line(span))].trim(), 72)
    }

    fn quote(&self, span: Span) -> String {
        let text = self.sources.file(span).map(|file| clipped(file.slice(span), 40));
        text.filter(|it| !it.is_empty()).map_or("this code".to_owned(), |text| format!("`{text}`"))
    }
}

/// Each callee once, with its number of copies.
fn inlined(compilation: &Compilation) -> String {
    let mut callees: Vec<(&str, usize)> = Vec::new();
    for (name, _) in &compilation.inlined {
        match callees.iter_mut().find(|(known, _)| *known == &**name) {
            Some((_, copies)) => *copies += 1,
            None => callees.push((name, 1)),
        }
    }
    let callee = |&(name, copies)| {
        if copies > 1 { format!("{name} ×{copies}") } else { str::to_owned(name) }
    };
    Vec::from_iter(callees.iter().map(callee)).join(", ")
}

/// As in "an int or a float".
fn kinds(tags: Tags) -> String {
    let kind = |tag| match tag {
        Tag::Nil => "nil",
        Tag::Bool => "a bool",
        Tag::Int => "an int",
        Tag::Float => "a float",
        Tag::Str => "a string",
        Tag::Array => "an array",
        Tag::Map => "a map",
        Tag::Tuple => "a tuple",
        Tag::Range => "a range",
        Tag::Fn => "a function",
        Tag::Struct => "a struct",
        Tag::Tensor => "a matrix or a tensor",
        Tag::Complex => "a complex number",
        _ => "of another type",
    };
    match Vec::from_iter(tags.iter().map(kind)) {
        few if (1..=3).contains(&few.len()) => few.join(" or "),
        _ => "of other types".to_owned(),
    }
}
