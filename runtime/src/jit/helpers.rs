//! The Rust functions that machine code calls.
//!
//! They are all `extern "C"`, so no panic can unwind into machine code. Their arguments come from code
//! that [`lower`](super::lower) generated to match, which is what every `unsafe` here rests on.

use super::convention::{IN_REGISTERS, Returned, TAG_BITS, Transfer};
use super::deopt;
use super::exit_table::ExitTable;
use super::ssa::Place;
use crate::bytecode::{BinaryOp, CallSite, Instr, Op, Operation};
use crate::heap::{Header, Heap, SizeClass};
use crate::interpreter::{self, Called, Outcome, general};
use crate::object::{ArrayKind, ArraySite, Recoding};
use crate::{
    Array, Builtin, Closure, Error, Function, Gc, Key, Map, Result, Str, Tag, Tags, Value, Vm,
    Writes, ops,
};

/// The instruction at `pc`, and its inputs, which are at `first`.
fn instruction(function: &Function, pc: usize, first: *const Value) -> (&Instr, &[Value]) {
    let instr = &function.code().instrs[pc];
    // SAFETY: the caller has put one value for each input in its frame, where they stay until we return.
    (instr, unsafe { std::slice::from_raw_parts(first, instr.inputs.len()) })
}

/// Any instruction that has no inline form here.
pub(super) extern "C" fn generic(
    vm: &mut Vm,
    function: &Function,
    pc: usize,
    inputs: *const Value,
) -> Returned {
    vm.safepoint();
    let (instr, inputs) = instruction(function, pc, inputs);
    vm.heap.sites.current = ArraySite::of(&instr.feedback);
    let result = match &instr.op {
        Op::Apply(operation) => ops::apply(&mut vm.heap, operation, inputs).and_then(|common| {
            common.map_or_else(|| general::apply(vm, function, instr, operation, inputs), Ok)
        }),
        Op::Branch { test, .. } => {
            general::test(vm, function, instr, test, inputs).map(Value::bool)
        }
        Op::Call(site) => interpreter::begin_call(vm, function, instr, site, inputs)
            .and_then(|called| finish_call(vm, function, site, called)),
        _ => unreachable!("the other instructions are always compiled inline"),
    };
    Returned::of(vm, result)
}

/// As [`generic`], for an operation that no exit will have the interpreter repeat. It may call a struct's
/// method.
pub(super) extern "C" fn generic_once(
    vm: &mut Vm,
    function: &Function,
    pc: usize,
    first: *const Value,
) -> Returned {
    let (instr, inputs) = instruction(function, pc, first);
    let Op::Apply(operation @ (Operation::Binary(_) | Operation::Unary(_))) = &instr.op else {
        return generic(vm, function, pc, first);
    };
    vm.safepoint();
    let result =
        general::begin_operator(vm, function, instr, operation, inputs).and_then(|is_call| {
            match is_call {
                true => interpreter::complete_call(vm),
                false => general::apply_once(vm, function, instr, operation, inputs),
            }
        });
    Returned::of(vm, result)
}

/// As [`generic`], for a call that may replace its caller's machine frame.
pub(super) extern "C" fn generic_tail_call(
    vm: &mut Vm,
    function: &Function,
    pc: usize,
    inputs: *const Value,
) -> Returned {
    vm.safepoint();
    let (instr, inputs) = instruction(function, pc, inputs);
    let Op::Call(site) = &instr.op else { unreachable!("only a call can be a tail call") };
    let result = match interpreter::begin_call(vm, function, instr, site, inputs) {
        Ok(Called::Waiting(callee)) if function.yields_frame_to(&callee) => return Returned::JUMP,
        called => called.and_then(|called| finish_call(vm, function, site, called)),
    };
    Returned::of(vm, result)
}

fn finish_call(vm: &mut Vm, caller: &Function, site: &CallSite, called: Called) -> Result<Value> {
    match called {
        Called::Finished(result) => Ok(result),
        // The caller was inlined. The interpreter would have dropped its frame, so the call stack must.
        Called::Waiting(callee) if site.tail && caller.yields_frame_to(&callee) => {
            interpreter::complete_call(vm).map_err(|error| error.again())
        }
        Called::Waiting(_) => interpreter::complete_call(vm),
    }
}

pub(super) extern "C" fn builtin(
    vm: &mut Vm,
    builtin: &Builtin,
    count: usize,
    arguments: *const Value,
) -> Returned {
    vm.safepoint();
    // SAFETY: the caller has put that many values in its frame.
    let arguments = unsafe { std::slice::from_raw_parts(arguments, count) };
    let result = match builtin.intrinsic {
        None => (builtin.run)(vm, arguments),
        Some(_) => general::call_builtin(vm, builtin, arguments, None),
    };
    Returned::of(vm, result)
}

/// `+` of two strings.
pub(super) static JOIN: Builtin = Builtin {
    name: "join",
    parameters: &["a", "b"],
    result: Tags::STR,
    writes: Writes::Nothing,
    intrinsic: None,
    run: |vm, strings| match (strings[0].as_str(), strings[1].as_str()) {
        (Some(a), Some(b)) => Ok(Str::join(&mut vm.heap, a, b)?.into()),
        _ => unreachable!("the caller has checked the types"),
    },
};

/// A store to a map under a valid key that it does not have.
pub(super) static ADD_KEY: Builtin = Builtin {
    name: "add_key",
    parameters: &["map", "key", "value"],
    result: Tags::NIL,
    writes: Writes::Maps,
    intrinsic: None,
    run: |vm, inputs| match (inputs[0].as_map(), Key::new(inputs[1])) {
        (Some(map), Some(key)) => map.add(&mut vm.heap, key, inputs[2]).map(|()| Value::NIL),
        _ => unreachable!("the caller has checked the map and the key"),
    },
};

/// [`Op::Room`](super::ssa::Op::Room), for more items than are allocated inline.
pub(super) static ROOM: Builtin = Builtin {
    name: "room",
    parameters: &["count"],
    result: Tags::ARRAY,
    writes: Writes::Nothing,
    intrinsic: None,
    run: |vm, inputs| Ok(Array::with_room(&mut vm.heap, inputs[0].bits() as usize)?.into()),
};

/// [`Op::Prefix`](super::ssa::Op::Prefix).
pub(super) static PREFIX: Builtin = Builtin {
    name: "prefix",
    parameters: &["array", "count"],
    result: Tags::ARRAY,
    writes: Writes::Nothing,
    intrinsic: None,
    run: |vm, inputs| prefix(&mut vm.heap, inputs),
};

#[inline]
pub(super) fn prefix(heap: &mut Heap, inputs: &[Value]) -> Result<Value> {
    let array = inputs[0].as_array().expect("the caller has checked the array");
    Ok(array.slice(heap, 0..inputs[1].bits() as usize)?.into())
}

/// Tells a stub how an activation of the interpreter has ended.
fn conclude(vm: &mut Vm, outcome: Result<Outcome>) -> Returned {
    let result = match outcome {
        Ok(Outcome::Jump) => {
            Transfer::prepare(vm);
            return Returned::JUMP;
        }
        Ok(Outcome::Returned(value)) => Ok(value),
        Err(error) => Err(error),
    };
    Returned::of(vm, result)
}

/// A call of a function that has no machine code.
pub(super) extern "C" fn interpret(
    vm: &mut Vm,
    closure: Gc<Closure>,
    tags: u64,
    a: u64,
    b: u64,
    c: u64,
    d: u64,
) -> Returned {
    vm.frames.put(0, closure.into());
    let payloads: [u64; IN_REGISTERS] = [a, b, c, d];
    for (i, payload) in payloads.into_iter().enumerate() {
        if let Some(tag) = Tag::from_bits((tags >> (TAG_BITS as usize * i)) as u16) {
            // SAFETY: these are the two parts of an argument.
            vm.frames.put(1 + i, unsafe { Value::from_parts(tag, payload) });
        }
    }
    continue_call(vm)
}

/// The call that waits at the top of the value stack.
pub(super) extern "C" fn continue_call(vm: &mut Vm) -> Returned {
    let outcome = interpreter::start(vm);
    conclude(vm, outcome)
}

/// The rest of a function whose machine code has exited.
pub(super) extern "C" fn resume(vm: &mut Vm, table: *const ExitTable, word: u64) -> Returned {
    let floor = vm.frames.depth();
    // SAFETY: code is freed only at a safepoint or when code is installed, and this is neither.
    let code = vm.jit.code_at(unsafe { (*table).start });
    let error: Option<Error> = deopt::take_exit(vm, code, word).err();
    let outcome = interpreter::resume(vm, floor, error);
    conclude(vm, outcome)
}

pub(super) extern "C" fn refill(vm: &mut Vm, size: usize) {
    vm.safepoint();
    SizeClass::of(size).into_iter().for_each(|class| vm.heap.space.refill(class));
}

pub(super) extern "C" fn remember(vm: &mut Vm, object: Gc<Header>) {
    vm.heap.remember(object);
}

/// If this fails, the caller sees that the array is as it was, and the interpreter raises the error.
pub(super) extern "C" fn make_room(vm: &mut Vm, array: Gc<Array>, kind: usize) {
    vm.safepoint();
    let kind = ArrayKind::ALL.into_iter().find(|&it| it as usize == kind);
    kind.into_iter().for_each(|kind| _ = array.reserve_as(&mut vm.heap, kind));
}

pub(super) extern "C" fn recode(vm: &mut Vm, array: Gc<Array>, recoding: usize) {
    array.recode(&mut vm.heap, Recoding::ALL[recoding]);
}

/// An assertion of [`Stress::claims`](crate::Stress::claims) has failed. The panic aborts.
pub(super) extern "C" fn false_claim(claim: &&str, node: u64) {
    panic!("the optimiser wrongly claimed that {claim}, at v{node} of `sinter dump ssa`");
}

/// `i64::MIN` stands for a power that is not an int, or that does not fit.
pub(super) extern "C" fn int_power(base: i64, exponent: i64) -> i64 {
    ops::int_binary(BinaryOp::Pow, base, exponent).unwrap_or(i64::MIN)
}

pub(super) extern "C" fn find_string(map: &Map, key: Gc<Str>) -> u64 {
    map.find_string(key).map_or(0, |entry| entry as u64)
}

pub(super) extern "C" fn find_entry(map: &Map, tag: u64, payload: u64) -> u64 {
    // SAFETY: these are the two parts of the key.
    let key = Tag::from_bits(tag as u16)
        .and_then(|tag| Key::new(unsafe { Value::from_parts(tag, payload) }));
    key.map_or(Place::INVALID_KEY as u64, |key| map.find(key).map_or(0, |entry| entry as u64))
}

pub(super) extern "C" fn strings_differ(a: &Str, b: &Str) -> i64 {
    (!a.has_same_text(b)).into()
}

pub(super) extern "C" fn order_strings(a: &Str, b: &Str) -> i64 {
    a.as_str().cmp(b.as_str()) as i64
}
