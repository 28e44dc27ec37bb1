//! Rules, which are evaluated on first need and only once, and the verdict that `main` gives.

use std::cell::Cell;

use rustc_hash::FxHashSet;
use sinter_runtime::{
    Array, Builtin, Error, ErrorKind, Foreign, ForeignData, Gc, Key, Name, Result, Tags, Tracer,
    Value, View, Vm, Writes,
};

use super::state::State;
use super::values::{UNDEFINED, brief};
use crate::frontend::lowering::constant;
use crate::frontend::native::builtin;
use crate::host::Host;
use crate::source::{Diagnostic, Span};
use crate::tree::Expr;

/// How many failed rules are reported. One inside a function may fail any number of times.
const MOST_NOTED: usize = 20;

struct Rule {
    name: Name,
    span: Span,
    progress: Cell<Progress>,
    /// One item: the function that evaluates it, and then its value.
    content: Gc<Array>,
}

#[derive(Clone, Copy)]
enum Progress {
    Waiting,
    Running,
    Done,
}

impl ForeignData for Rule {
    fn type_name(&self) -> &str {
        "rule"
    }

    fn owned_bytes(&self) -> usize {
        0
    }

    fn trace(&self, tracer: &mut Tracer) {
        tracer.object(self.content);
    }
}

/// A span as an argument for the built-ins here.
pub(super) fn place(span: Span) -> Expr {
    constant(Value::int(i64::from(span.start) << 32 | i64::from(span.end)), span)
}

fn span_of(place: Value) -> Span {
    let bits = place.as_int().unwrap_or_default();
    Span { start: (bits >> 32) as u32, end: bits as u32 }
}

pub(super) static NEW_RULE: Builtin =
    builtin("rule", &["body", "place"], Tags::FOREIGN, |vm, it| {
        let name = it[0].as_closure().expect("a rule has a body").function().name().clone();
        let content = Array::new(&mut vm.heap, &it[..1])?;
        let rule =
            Rule { name, span: span_of(it[1]), progress: Cell::new(Progress::Waiting), content };
        Ok(Foreign::new(&mut vm.heap, rule).into())
    });

pub(super) static FORCE: Builtin = Builtin {
    writes: Writes::Anything,
    ..builtin("force", &["value"], Tags::VISIBLE, |vm, it| force(vm, it[0]))
};

pub(super) static SETTLE: Builtin = Builtin {
    writes: Writes::Anything,
    ..builtin("settle", &["value"], Tags::VISIBLE, |vm, it| settle(vm, it[0]))
};

pub(super) static BEGIN_POLICY: Builtin = builtin("begin", &[], Tags::NIL, |vm, _| {
    let state = State::of(vm);
    state.owes_verdict = true;
    state.failed_rules.clear();
    Ok(Value::NIL)
});

pub(super) static JUDGE: Builtin = Builtin {
    writes: Writes::Anything,
    ..builtin("judge", &["main", "place"], Tags::NIL, |vm, it| judge(vm, it[0], span_of(it[1])))
};

/// The policy that was running has ended with an error.
pub(crate) fn abandon_verdict(vm: &mut Vm) {
    State::of(vm).owes_verdict = false;
}

/// The result of a function as the host should see it. A Sentinel one may hold rules that are yet to be evaluated.
#[inline]
pub(crate) fn finished_result(vm: &mut Vm, result: Value) -> Result<Value> {
    let may_hold_rule = result.is(Tags::FOREIGN | Tags::ARRAY | Tags::MAP);
    if may_hold_rule && State::of(vm).has_loose_rules { settle(vm, result) } else { Ok(result) }
}

/// The value of a rule. Anything else is its own value.
fn force(vm: &mut Vm, value: Value) -> Result<Value> {
    let foreign = value.as_foreign();
    let Some(rule) = foreign.as_ref().and_then(|it| it.get::<Rule>()) else { return Ok(value) };
    let content = rule.content.get(0).expect("a rule has its content");
    match rule.progress.get() {
        Progress::Done => return Ok(content),
        Progress::Running => {
            return Err(Error::new(format!("the rule `{}` depends on itself", rule.name)));
        }
        Progress::Waiting => rule.progress.set(Progress::Running),
    }
    // The rule's own data is outside the heap, so a pointer to it would not keep it alive.
    let _alive = vm.heap.root(value);
    let result = vm.call(content, &[]);
    let result = result.and_then(|it| rule.content.set(&mut vm.heap, 0, it).map(|()| it));
    rule.progress.set(if result.is_ok() { Progress::Done } else { Progress::Waiting });
    if let Ok(result) = result
        && (result == Value::bool(false) || result == UNDEFINED)
    {
        let name = if rule.name.starts_with('<') {
            "this rule".into()
        } else {
            format!("rule `{}`", rule.name)
        };
        note(vm, Diagnostic::note(format!("{name} is {}", brief(result))).at(rule.span));
    }
    result
}

/// The latest are kept, because a rule ends after those that it depends on.
fn note(vm: &mut Vm, note: Diagnostic) {
    let notes = &mut State::of(vm).failed_rules;
    notes.retain(|earlier| earlier.span != note.span);
    notes.drain(..notes.len().saturating_sub(MOST_NOTED - 1));
    notes.push(note);
}

/// The value of `root`, with each rule in it, at any depth, replaced by its value.
pub(super) fn settle(vm: &mut Vm, root: Value) -> Result<Value> {
    let root = force(vm, root)?;
    // On the heap, because evaluating a rule may collect.
    let containers = Array::new(&mut vm.heap, &[root])?;
    let mut seen = FxHashSet::from_iter([root]);
    for container in containers.iter() {
        let mut visit = |vm: &mut Vm, item: Value| {
            vm.poll()?;
            let value = force(vm, item)?;
            if value.is(Tags::ARRAY | Tags::MAP) && seen.insert(value) {
                containers.push(&mut vm.heap, value)?;
            }
            Ok::<_, Error>(Some(value).filter(|&value| value != item))
        };
        match container.view() {
            View::Array(list) => {
                for (index, item) in list.iter().enumerate() {
                    if let Some(value) = visit(vm, item)?.filter(|_| index < list.len()) {
                        list.set(&mut vm.heap, index, value)?;
                    }
                }
            }
            View::Map(map) => {
                for (key, item) in map.iter() {
                    if let Some((value, key)) = visit(vm, item)?.zip(Key::new(key)) {
                        map.insert(&mut vm.heap, key, value)?;
                    }
                }
            }
            _ => {}
        }
    }
    Ok(root)
}

/// Whether a policy whose `main` has this value passes. Other than a bool, it is taken as a report
/// of violations, and so must be zero or empty.
pub(super) fn passes(main: Value) -> bool {
    match main.view() {
        View::Bool(bool) => bool,
        View::Str(text) => text.is_empty(),
        View::Array(list) => list.is_empty(),
        View::Map(map) => map.is_empty(),
        _ => main.to_float() == Some(0.0),
    }
}

/// The notes on the rules that have failed, outermost first.
pub(super) fn take_failures(vm: &mut Vm) -> impl Iterator<Item = Diagnostic> + use<> {
    std::mem::take(&mut State::of(vm).failed_rules).into_iter().rev()
}

fn judge(vm: &mut Vm, main: Value, span: Span) -> Result<Value> {
    let value = settle(vm, main)?;
    State::of(vm).owes_verdict = false;
    if passes(value) {
        return Host::of(vm).output.write("Pass\n").map(|()| Value::NIL);
    }
    let mut notes: Vec<_> = take_failures(vm).collect();
    if value == main || !value.is(Tags::BOOL | Tags::ATOM) {
        let help = (!value.is(Tags::BOOL | Tags::ATOM))
            .then_some("a policy passes if `main` is true, zero or empty");
        let message = format!("`main` is {}", brief(value));
        notes.insert(0, Diagnostic::note(message).at(span).maybe_help(help));
    }
    if let Some(last) = notes.last_mut().filter(|_| value == UNDEFINED) {
        let help = "undefined comes from a name that was never assigned, a missing key, or a \
            comparison of unlike types; `x else y` gives a default";
        *last = last.clone().help(help);
    }
    let host = Host::of(vm);
    notes.iter().for_each(|note| host.report(note));
    // The status must say that the policy failed, even if nobody is reading.
    _ = host.output.write("Fail\n");
    Err(Error::of_kind(ErrorKind::Exit(1), "the policy failed"))
}
