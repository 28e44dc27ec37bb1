//! `csv.read`: from a file to a map of columns.

use rustc_hash::FxHashSet;
use sinter_runtime::{Array, Gc, Heap, Key, Map, Result, Str, Value, Vm, ops};

use super::column::{Column, Verdict};
use super::layout::{Layout, names_help};
use super::lines::Unquoted;
use super::number::{self, Mark, Number, Reading};
use super::options::{self, Header, Options, Strings};
use super::records::{Row, before};
use super::{Remark, Warnings, copy, sample, shown, unguarded};
use crate::builtin::files::{read_as_saved, require_access};
use crate::builtin::limits::{position, with_capacity};
use crate::builtin::messages::count;
use crate::host::Host;
use crate::source::text::unify_line_ends;
use crate::source::{Diagnostic, did_you_mean};

#[expect(clippy::too_many_arguments, reason = "a built-in takes one for each of its parameters")]
pub(in crate::library::data) fn read(
    vm: &mut Vm,
    path: Gc<Str>,
    delimiter: Option<Gc<Str>>,
    decimal: Option<Gc<Str>>,
    header: Option<Header<Strings>>,
    skip: Option<i64>,
    footer: Option<i64>,
    text: Option<Strings>,
    missing: Option<Strings>,
    fill: Option<bool>,
) -> Result<Gc<Map>> {
    require_access(vm, "csv.read")?;
    let heap = &mut vm.heap;
    let options = Options {
        path: copy(heap, path.as_str())?,
        delimiter: delimiter.map(options::delimiter).transpose()?,
        decimal: decimal.map(options::decimal).transpose()?,
        header: match header {
            Some(Header::Absent(names)) => Some(Header::Absent(names.copied(heap)?)),
            Some(Header::Present) => Some(Header::Present),
            None => None,
        },
        skip: options::lines("skip", skip)?,
        footer: options::lines("footer", footer)?,
        text: text.unwrap_or_default().copied(heap)?,
        missing: missing.unwrap_or_default().copied(heap)?,
        fill: fill.unwrap_or(false),
    };
    let content = content(vm, &options)?;
    // Some Windows programs end a file with Ctrl-Z.
    let content = before(&vm.heap, &content, |it| it == '\x1a')?;
    let mut warnings = Warnings::default();
    let layout = Layout::of(&mut vm.heap, content, &options, &mut warnings)?;
    let columns = Reader { options: &options, layout }.read(vm, &mut warnings)?;
    report(vm, &options.path, warnings);
    Ok(columns)
}

/// The text of the file. A carriage return inside quotes is data, unless the file's own lines end in one.
fn content(vm: &mut Vm, options: &Options) -> Result<String> {
    let content = read_as_saved(vm, "csv.read", &options.path)?;
    let unquoted = Unquoted::of(&vm.heap, &content)?;
    if unquoted.has_zero {
        let at = content.find('\0').unwrap_or(0);
        let line = 1 + memchr::memchr_iter(b'\n', &content.as_bytes()[..at]).count();
        let problem = format!("it is not text, for line {line} has a zero byte");
        return Err(
            options.refusal(Remark::new(problem, "a spreadsheet must be saved as CSV first"))
        );
    }
    if unquoted.has_return { unify_line_ends(Some(&vm.heap), content) } else { Ok(content) }
}

fn report(vm: &mut Vm, path: &str, warnings: Warnings) {
    for Remark { message, help } in warnings.kept {
        Host::of(vm).report(&Diagnostic::warning(format!("in `{path}`, {message}")).help(help));
    }
    if warnings.omitted > 0 {
        let more = count(warnings.omitted, "more warning");
        Host::of(vm).report(&Diagnostic::warning(format!("`{path}` has {more}")));
    }
}

/// A file whose layout is known.
struct Reader<'r> {
    options: &'r Options,
    layout: Layout<'r>,
}

/// The lines among the data that were passed over.
struct Notes {
    first: usize,
    more: usize,
}

impl Reader<'_> {
    /// A column for each name, which is made up if it is empty and numbered if it is taken.
    fn columns(&self, heap: &mut Heap, warnings: &mut Warnings) -> Result<Vec<Column>> {
        let Layout { names, top, .. } = &self.layout;
        let mut columns: Vec<Column> = with_capacity(heap, names.len())?;
        // With room for all, so that neither set stalls to grow.
        let mut written = FxHashSet::with_capacity_and_hasher(names.len(), Default::default());
        let mut taken = written.clone();
        for name in names {
            heap.check_stop()?;
            written.insert(name.as_str());
        }
        for (position, given) in (1..).zip(names) {
            let mut name = copy(heap, given)?;
            if name.is_empty() || !taken.insert(given) {
                name = format!("{}_{position}", if name.is_empty() { "column" } else { given });
                while written.contains(name.as_str()) {
                    name.push('_');
                }
                warnings.extend((!given.is_empty()).then(|| {
                    let (given, name) = (shown(given), shown(&name));
                    Remark::new(
                        format!("line {top} has the name {given} twice, so column {position} is called {name}"),
                        names_help(*top),
                    )
                }));
            }
            let mut column = Column::new(name);
            column.is_forced = self.options.text.contains(&column.name);
            columns.push(column);
        }
        self.require_forced(heap, &columns)?;
        Ok(columns)
    }

    /// Fails if `text:` has a name that none of `columns` has.
    fn require_forced(&self, heap: &Heap, columns: &[Column]) -> Result<()> {
        let forced = columns.iter().filter(|column| column.is_forced);
        let forced: FxHashSet<_> =
            forced.map(|column| heap.check_stop().map(|()| &column.name)).collect::<Result<_>>()?;
        let Some(name) = self.options.text.iter().find(|name| !forced.contains(name)) else {
            return Ok(());
        };
        let near =
            did_you_mean(name, columns.iter().take(1000).map(|it| super::start_of(&it.name)));
        let help = near.unwrap_or_else(|| format!("the header is on line {}", self.layout.top));
        let problem = format!("`text:` names {}, which is not a column", shown(name));
        Err(self.options.refusal(Remark::new(problem, help)))
    }

    /// Whether `row` is a comment. One that `fits` the table may be data, as `#1` or `# of runs` is.
    fn is_comment(&self, row: Row, fits: bool) -> bool {
        let (first, delimiter) = (row.cell(0), self.layout.table.delimiter);
        let is_spaced = delimiter == b' ';
        let is_out_of_place = || match self.layout.starts_with_numbers {
            true => is_spaced || first.contains(' ') || first == "#",
            false => is_spaced && first == "#",
        };
        sample::is_marked(row, delimiter, self.options)
            && (!fits || (!row.starts_with_quote() && is_out_of_place()))
    }

    /// Visits each row of data, having checked its length.
    fn each_row(
        &self,
        vm: &mut Vm,
        mut visit: impl FnMut(&mut Vm, Row) -> Result<()>,
    ) -> Result<Option<Notes>> {
        let Layout { table, names, body, .. } = &self.layout;
        let needed =
            names.iter().rposition(|name| !name.is_empty()).map_or(names.len(), |last| last + 1);
        let (mut rows, mut notes) = (table.rows(*body), None::<Notes>);
        // Lone cells after a gap are footnotes if no data follows them. This is the error if some does.
        let mut footnote = None;
        while let Some(row) = rows.next(&vm.heap)? {
            vm.poll()?;
            let ends_in_comment =
                || table.delimiter == b' ' && row.cell(names.len()).starts_with('#');
            let is_short = row.len() < needed;
            let is_long = row.width() > names.len() && !ends_in_comment();
            let is_comment = self.is_comment(row, !is_short && row.width() <= names.len());
            let is_footnote = !is_comment
                && is_short
                && !self.options.fill
                && row.len() == 1
                && (row.follows_gap || footnote.is_some())
                && !Reading::of(row.cell(0)).is_number();
            if is_footnote {
                footnote.get_or_insert_with(|| self.misfit(row));
            }
            if is_comment || is_footnote {
                match &mut notes {
                    Some(notes) => notes.more += 1,
                    None => notes = Some(Notes { first: row.line, more: 0 }),
                }
            } else if let Some(remark) = footnote {
                return Err(self.options.refusal(remark));
            } else if is_long || (is_short && !self.options.fill) {
                return Err(self.options.refusal(self.misfit(row)));
            } else {
                visit(vm, row)?;
            }
        }
        Ok(notes)
    }

    #[cold]
    fn misfit(&self, row: Row) -> Remark {
        let (line, width) = (row.line, self.layout.names.len());
        let problem = format!(
            "line {line} has {}, but the table has {}",
            count(row.len(), "cell"),
            count(width, "column")
        );
        let otherwise = "`skip:`, `footer:` or `delimiter:` if the table was misjudged";
        match self.layout.names.get(row.len()) {
            Some(name) => Remark::new(
                format!(
                    "{problem}, so it stops before column {}",
                    if name.is_empty() { (row.len() + 1).to_string() } else { shown(name) }
                ),
                format!("pass `fill: true` to take missing cells as empty, or {otherwise}"),
            ),
            None => {
                let extra =
                    (width..row.len()).find(|&index| !row.cell(index).is_empty()).unwrap_or(width);

                Remark::new(
                    format!(
                        "{problem}, so {} in column {} has no place",
                        shown(row.cell(extra)),
                        extra + 1
                    ),
                    format!("quote a cell that holds the delimiter, or pass {otherwise}"),
                )
            }
        }
    }

    fn read(&self, vm: &mut Vm, warnings: &mut Warnings) -> Result<Gc<Map>> {
        let mut columns = self.columns(&mut vm.heap, warnings)?;
        let mut total = None;
        let notes = self.each_row(vm, |vm, row| {
            total = is_total(row.cell(0)).then_some(row.line);
            let mut columns = columns.iter_mut().enumerate();
            columns.try_for_each(|(index, column)| {
                vm.heap.check_stop()?;
                column.add(&mut vm.heap, row.cell(index), row.line, self.options)
            })
        })?;
        warnings.extend(notes.map(note_warning));
        warnings.extend(total.filter(|_| self.options.footer.is_none()).map(|line| {
            Remark::new(
                format!("line {line} looks like a total, and is read as one more row"),
                "pass `footer: 1` to leave it out, or `footer: 0` to keep it",
            )
        }));

        let proves = |mark: &Mark| columns.iter().any(|column| column.proven_mark() == Some(*mark));
        let proven: Vec<Mark> = [Mark::Point, Mark::Comma].into_iter().filter(proves).collect();
        let map = Map::new(&mut vm.heap);
        let mut unread = Vec::new();
        for (index, column) in columns.into_iter().enumerate() {
            vm.poll()?;
            // A margin, or a delimiter at the end of every line.
            if self.layout.names[index].is_empty() && column.is_blank() {
                continue;
            }
            let verdict =
                column.verdict(self.options, self.layout.table.delimiter, &proven, warnings);
            let name = Str::new(&mut vm.heap, &column.name)?;
            let array = match verdict.map_err(|it| self.options.refusal(it))? {
                Verdict::Gathered => column.into_array(&mut vm.heap)?,
                verdict => {
                    let array = Array::empty(&mut vm.heap)?;
                    unread.push((index, verdict, array));
                    array
                }
            };
            map.insert(
                &mut vm.heap,
                Key::new(name.into()).expect("a string is a key"),
                array.into(),
            )?;
        }
        if !unread.is_empty() {
            self.read_again(vm, &unread)?;
        }
        Ok(map)
    }

    /// Fills the arrays of the columns, known by their index, for which the first reading was not enough.
    fn read_again(&self, vm: &mut Vm, columns: &[(usize, Verdict, Gc<Array>)]) -> Result<()> {
        self.each_row(vm, |vm, row| {
            columns.iter().try_for_each(|&(index, ref verdict, array)| {
                vm.heap.check_stop()?;
                let item = match *verdict {
                    Verdict::Numbers(_) if self.options.is_missing(row.cell(index)) => {
                        Value::float(f64::NAN)
                    }
                    Verdict::Numbers(_) if let Ok(int) = row.cell(index).parse() => Value::int(int),
                    Verdict::Numbers(decimal) => match number::parse(row.cell(index), decimal) {
                        Some(Number::Int(int)) => Value::int(int),
                        Some(Number::Float(float)) => Value::float(float),
                        None => unreachable!("the first reading found every cell to be a number"),
                    },
                    _ => Str::new(&mut vm.heap, unguarded(row.text(index)))?.into(),
                };
                array.push(&mut vm.heap, item)
            })
        })?;
        // Beside floats, ints become floats, unless that would change them.
        for (_, _, array) in columns {
            vm.poll()?;
            if position(&vm.heap, array.iter(), |it| it.as_float().is_some())?.is_none() {
                continue;
            }
            for (index, item) in array.iter().enumerate() {
                vm.poll()?;
                if let Some(int) =
                    item.as_int().filter(|&int| ops::exact_int(int as f64) == Some(int))
                {
                    array.set(&mut vm.heap, index, Value::float(int as f64))?;
                }
            }
        }
        Ok(())
    }
}

fn is_total(label: &str) -> bool {
    let label = label.strip_suffix(':').unwrap_or(label);
    ["total", "totals", "grand total", "sum"].iter().any(|word| word.eq_ignore_ascii_case(label))
}

fn note_warning(Notes { first, more }: Notes) -> Remark {
    let others =
        if more > 0 { format!(", like {} after it,", count(more, "line")) } else { String::new() };
    Remark::new(
        format!("line {first}{others} is taken for a note and left out"),
        "pass `footer:` with the number of lines below the table to confirm it",
    )
}
