//! `for x in progress(xs)`. The front end makes that an ordinary loop over `xs` which counts its turns,
//! and calls [`step`] only when the count is due. Off a terminal it is never due again.

use std::cell::Cell;
use std::time::{Duration, Instant};

use sinter_runtime::{Foreign, ForeignData, Result, Value, Vm};

use crate::builtin::Entry;
use crate::builtin::arguments::FromValue;
use crate::builtin::collection::Collection;
use crate::host::{Host, Progress};
use crate::source::Diagnostic;

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// `xs` itself. In `for x in progress(xs)`, it shows a bar if standard error is a terminal.
    "progress"("xs") => outside_a_loop;
};

pub(crate) const HIDDEN: &[Entry] = builtins! {
    /// A task for a loop over `xs`, or nil if no bar can be seen.
    "_progress_start"("xs") => start;
    /// Shows that `done` turns are over, and gives the count at which to call it again.
    "_progress_step"("task", "done") => step;
    /// The loop is over.
    "_progress_end"("task") => |vm: &mut Vm, task: Value| {
        with_task(task, |task| Host::of(vm).output.bar.end(task.started));
        Ok(())
    };
};

struct Task {
    started: Instant,
    total: u64,
    /// When [`step`] was last called, and for how many turns it then asked to be left alone.
    pace: Cell<(Instant, i64)>,
}

impl ForeignData for Task {
    fn type_name(&self) -> &str {
        "progress"
    }

    fn owned_bytes(&self) -> usize {
        0
    }
}

fn with_task<T>(task: Value, then: impl FnOnce(&Task) -> T) -> Option<T> {
    task.as_foreign()?.get().map(then)
}

fn outside_a_loop(vm: &mut Vm, xs: Collection) -> Result<Value> {
    let host = Host::of(vm);
    if host.output.bar.is_visible() && !std::mem::replace(&mut host.has_warned_of_progress, true) {
        host.report(
            &Diagnostic::warning("`progress` shows no bar here")
                .help("put it right after `in`: `for x in progress(xs)`"),
        );
    }
    Ok(xs.0)
}

fn start(vm: &mut Vm, xs: Value) -> Result<Value> {
    // The loop itself refuses what is not a collection.
    let Some(xs) = Collection::from_value(xs).filter(|_| Host::of(vm).output.bar.is_visible())
    else {
        return Ok(Value::NIL);
    };
    let (started, total) = (
        Instant::now(),
        crate::library::collections::arrays::len(vm, xs).map_or(u64::MAX, |len| len as u64),
    );
    Ok(Foreign::new(&mut vm.heap, Task { started, total, pace: Cell::new((started, 0)) }).into())
}

fn step(vm: &mut Vm, task: Value, done: i64) -> Result<i64> {
    /// Quick turns are counted in strides, which are kept short in case the turns slow down.
    const LONGEST_STRIDE: i64 = 4096;
    let due = with_task(task, |task| {
        let (now, (before, stride)) = (Instant::now(), task.pace.get());
        let is_quick = now - before < Duration::from_millis(2);
        let stride = if is_quick { (2 * stride).clamp(1, LONGEST_STRIDE) } else { 1 };
        task.pace.set((now, stride));
        Host::of(vm).output.bar.show(Progress {
            started: task.started,
            done: done as u64,
            total: task.total,
        });
        done + stride
    });
    Ok(due.unwrap_or(i64::MAX))
}
