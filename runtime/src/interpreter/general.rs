//! Any instruction, on any inputs.

use super::call::{self, NOT_A_METHOD, Values};
use super::{Called, Frame, Outcome};
use crate::bytecode::{Instr, Op, Operation};
use crate::object::{ArrayKind, ArraySite};
use crate::{Function, Result, Span, Tag, Tags, Value, Vm, jit, ops};

pub(crate) use super::call::{begin_operator, call_builtin};

pub(crate) const OVERWRITABLE: Tags = Tags::ARRAY.or(Tags::TENSOR);

/// Performs `operation` for `instr` of `function`, with its fallback, and records what it saw.
pub(crate) fn apply(
    vm: &mut Vm,
    function: &Function,
    instr: &Instr,
    operation: &Operation,
    inputs: &[Value],
) -> Result<Value> {
    if let Some(vector) = on_vectors(vm, function, instr, operation, inputs)? {
        return Ok(vector);
    }
    let feedback = &instr.feedback;
    let first = inputs.first().copied().unwrap_or(Value::NIL);
    feedback.saw_input(0, first.tag());
    feedback.saw_inputs(inputs);
    feedback.saw_items_of(first);
    if let (Operation::Field(name) | Operation::SetField(name), Some(object)) =
        (operation, first.as_struct())
    {
        let note = object.shape().field(name).and_then(|field| field_note(&object.shape(), field));
        feedback.saw_target(&mut vm.heap, function, object.shape(), note.unwrap_or(NOT_A_METHOD));
    } else if let (Operation::Field(_), Some(tensor)) = (operation, first.as_tensor()) {
        feedback.saw_length(tensor.shape().len());
    }

    if let (Operation::Compare(_), &[a, b]) = (operation, inputs) {
        [a, b]
            .iter()
            .filter_map(|it| it.as_tuple())
            .for_each(|tuple| feedback.saw_tuple(tuple.items()));
    }
    let kind = || first.as_array().map(|array| array.kind());
    let kind_before = kind();
    let result = match ops::apply(&mut vm.heap, operation, inputs)? {
        Some(result) => result,
        None => fall_back(vm, function, instr, operation, inputs)?,
    };
    // Inline code does not box an array's items, and the next store will meet the new kind.
    feedback
        .unpredictable
        .update(|before| before || (kind() != kind_before && kind() == Some(ArrayKind::Values)));
    feedback.saw_items_of(if matches!(operation, Operation::NewArray) { result } else { first });
    feedback.saw_result(result.tag());
    Ok(result)
}

#[inline]
fn on_vectors(
    vm: &mut Vm,
    function: &Function,
    instr: &Instr,
    operation: &Operation,
    inputs: &[Value],
) -> Result<Option<Value>> {
    let (&Operation::Binary(op), &[a, b]) = (operation, inputs) else { return Ok(None) };
    if !(a.is(Tags::ARRAY) || b.is(Tags::ARRAY))
        || !function.code().language.has_vector_arithmetic()
    {
        return Ok(None);
    }
    let result = ops::vectors::binary(&mut vm.heap, op, [a, b])?;
    if let Some(vector) = result.and_then(Value::as_array) {
        instr.feedback.saw_pair(a.tag(), b.tag());
        instr.feedback.saw_result(Tag::Array);
        instr.feedback.saw_length(vector.len());
        inputs.iter().for_each(|&input| instr.feedback.saw_items_of(input));
    }
    Ok(result)
}

/// As [`apply`], for a caller that will never repeat the instruction. So the result may take the place of
/// a spent input, which saves a chain of operations on long arrays a third of its time.
pub(crate) fn apply_once(
    vm: &mut Vm,
    function: &Function,
    instr: &Instr,
    operation: &Operation,
    inputs: &[Value],
) -> Result<Value> {
    let is_long = |value: Value| {
        value.is(OVERWRITABLE) && value.as_array().is_none_or(|it| it.len() > ops::vectors::LONGEST)
    };
    if let (&Operation::Binary(op), &[a, b]) = (operation, inputs)
        && let Some(spent) = (0..2).find(|&i| instr.spent.get()[i] && is_long(inputs[i]))
        && function.code().language.overwrite(vm, op, [a, b], spent)?
    {
        instr.feedback.saw_inputs(inputs);
        instr.feedback.saw_result(inputs[spent].tag());
        instr.feedback.unpredictable.set(true);
        return Ok(inputs[spent]);
    }
    apply(vm, function, instr, operation, inputs)
}

#[cold]
fn fall_back(
    vm: &mut Vm,
    function: &Function,
    instr: &Instr,
    operation: &Operation,
    inputs: &[Value],
) -> Result<Value> {
    if let Operation::Binary(_) = operation {
        let count =
            |it: &Value| it.as_array().map(|it| it.len()).or(it.as_tensor().map(|it| it.len()));
        // The result is likely to be as large, and nothing has been done since the last safepoint.
        vm.heap.expect(inputs.iter().filter_map(count).max().unwrap_or(0) * size_of::<f64>());
        vm.safepoint();
    }
    vm.origin = instr.span.to_bits();
    let result = function.code().language.fallback(vm, operation, inputs);
    instr.feedback.unpredictable.update(|before| before || result.is_ok());
    result.map_err(|error| match (operation, inputs) {
        (Operation::Check(_), [_, origin]) => error.at_call(Span::from_bits(origin.bits())),
        _ => error,
    })
}

/// For the fast loop: a field's index, and above it the tags that may be stored with no other check.
fn field_note(shape: &crate::Shape, field: usize) -> Option<u32> {
    let free = shape.contract(field).map_or(Tags::ANY, |contract| contract.rule.sufficient_tags());
    u16::try_from(field).ok().map(|field| u32::from(field) | u32::from(free.0) << 16)
}

/// The condition of a branch.
pub(crate) fn test(
    vm: &mut Vm,
    function: &Function,
    instr: &Instr,
    operation: &Operation,
    inputs: &[Value],
) -> Result<bool> {
    let value = apply(vm, function, instr, operation, inputs)?;
    match value.as_bool() {
        Some(truth) => Ok(truth),
        None => {
            Ok(fall_back(vm, function, instr, &Operation::Truth, &[value])? == Value::bool(true))
        }
    }
}

/// Runs the top frame's instruction. Gives the outcome if that ends the activation.
#[inline(never)]
pub(super) fn step(vm: &mut Vm, floor: usize) -> Result<Option<Outcome>> {
    vm.safepoint();
    vm.poll_stop()?;
    let frame = *vm.frames.current();
    let instr = frame.instr();
    let inputs: Values = instr.inputs.iter().map(|&input| frame.read(input)).collect();
    vm.heap.sites.current = ArraySite::of(&instr.feedback);
    if let Op::Apply(Operation::Binary(_)) = instr.op {
        let arrays = inputs.iter().filter_map(|input| input.as_array());
        arrays.for_each(|array| instr.feedback.will_read(&mut vm.heap, &array));
    }
    let result = match &instr.op {
        Op::Move => inputs[0],
        Op::Apply(operation) => {
            if call::begin_operator(vm, &frame.function, instr, operation, &inputs)? {
                return transfer(vm, floor);
            }
            apply_once(vm, &frame.function, instr, operation, &inputs)?
        }
        Op::Origin => Value::int(vm.origin as i64),
        Op::Call(site) => match call::begin_call(vm, &frame.function, instr, site, &inputs)? {
            Called::Finished(result) => return Ok(deliver(vm, floor, result)),
            Called::Waiting(callee) => {
                if site.tail && frame.function.yields_frame_to(&callee) {
                    vm.frames.pop_under(1 + callee.signature().arity());
                }
                return transfer(vm, floor);
            }
        },
        Op::Return => {
            vm.frames.pop();
            return Ok(deliver(vm, floor, inputs[0]));
        }
        Op::Jump(target) => {
            vm.frames.current().go_to(*target);
            return Ok(None);
        }
        Op::Branch { test: operation, when, target } => {
            let taken = test(vm, &frame.function, instr, operation, &inputs)? == *when;
            vm.frames.current().go_to(if taken { *target } else { frame.pc() + 1 });
            return Ok(None);
        }
        Op::Loop(index) => return back_edge(vm, frame, *index),
        Op::Step(index) => match inputs[0].as_int().and_then(|counter| counter.checked_add(1)) {
            Some(next) => {
                instr
                    .result()
                    .into_iter()
                    .for_each(|counter| frame.write(counter, Value::int(next)));
                return back_edge(vm, frame, *index);
            }
            None => inputs[0],
        },
    };
    instr.result().into_iter().for_each(|register| frame.write(register, result));
    vm.frames.current().advance();
    Ok(None)
}

fn back_edge(vm: &mut Vm, frame: Frame, index: u32) -> Result<Option<Outcome>> {
    let it = &frame.function.code().loops[index as usize];
    vm.frames.current().go_to(it.head);
    if !frame.instr().feedback.countdown().tick() {
        jit::loop_is_hot(vm, index)?;
    }
    Ok(None)
}

/// Goes on with the call that waits at the top of the value stack.
#[inline(never)]
pub(super) fn transfer(vm: &mut Vm, floor: usize) -> Result<Option<Outcome>> {
    if call::enter(vm)? {
        Ok(None)
    } else if vm.frames.depth() == floor {
        Ok(Some(Outcome::Jump))
    } else {
        let result = jit::call_machine_code(vm)?;
        Ok(deliver(vm, floor, result))
    }
}

/// Gives the result of a call to the frame that made it.
fn deliver(vm: &mut Vm, floor: usize, result: Value) -> Option<Outcome> {
    if vm.frames.depth() == floor {
        return Some(Outcome::Returned(result));
    }
    let frame = vm.frames.current();
    frame.instr().feedback.saw_result(result.tag());
    frame.instr().result().into_iter().for_each(|register| frame.write(register, result));
    frame.advance();
    None
}
