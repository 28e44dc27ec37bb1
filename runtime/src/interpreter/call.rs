//! Calls of every form: finding the callee, binding the arguments, and choosing the tier.

use smallvec::SmallVec;

use crate::bytecode::{CallSite, Feedback, Instr, Operation};
use crate::object::ArraySite;
use crate::ops::Intrinsic;
use crate::{
    Argument, Array, Builtin, CallProblem, Error, Function, Gc, Member, Name, Result, Span, Value,
    Vm, jit,
};

pub(super) type Values = SmallVec<[Value; 8]>;

/// How far a call has got.
pub(crate) enum Called {
    /// The callee was a built-in, and has given this.
    Finished(Value),
    /// The callee has bytecode, and waits with its bound arguments at the top of the value stack.
    Waiting(Gc<Function>),
}

/// The note in a method call's feedback for a shape whose member is not a method.
pub(super) const NOT_A_METHOD: u32 = u32::MAX;

/// Starts the call `instr` of `caller`, whose input values are `inputs`.
pub(crate) fn begin_call(
    vm: &mut Vm,
    caller: &Function,
    instr: &Instr,
    site: &CallSite,
    inputs: &[Value],
) -> Result<Called> {
    let feedback = &instr.feedback;
    let refuse = |callee, problem| caller.code().language.refuse_call(callee, problem);
    let (mut callee, mut arguments) = (inputs[0], &inputs[1..]);
    feedback.saw_inputs(arguments);
    // A call with no arguments that never returns must still count as having run.
    feedback.saw_input(0, arguments.first().unwrap_or(&Value::NIL).tag());

    let mut is_method = false;
    if let Some(name) = &site.method {
        let receiver = arguments[0];
        if let Some(object) = receiver.as_struct() {
            let mut note = NOT_A_METHOD;
            match object.shape().member(name) {
                Some(Member::Method(index)) => {
                    (callee, note, is_method) = (object.shape().method(index), index as u32, true);
                }
                Some(Member::Field(index)) => {
                    (callee, arguments) = (object.get(index), &arguments[1..])
                }
                None => {}
            }
            feedback.saw_target(&mut vm.heap, caller, object.shape(), note);
        }
        if callee == Value::ABSENT {
            return Err(refuse(receiver, CallProblem::NoMember(name.clone())));
        }
    }
    let function =
        callee.as_closure().ok_or_else(|| refuse(callee, CallProblem::NotCallable))?.function();
    if !is_method {
        feedback.saw_target(&mut vm.heap, caller, function, 0);
    }

    let mut spread = Values::new();
    if site.spread {
        let (before, named) = arguments.split_at(arguments.len() - site.names.len());
        let (array, first) = before.split_last().expect("a spread call has its array");
        let array = array.as_array().expect("a spread call has its array");
        let count = first.len() + array.len() + named.len();
        if count > spread.inline_size() {
            vm.heap.check_room(count * size_of::<Value>())?;
            spread.try_reserve_exact(count).map_err(|_| Error::out_of_memory())?;
            vm.heap.charge(count * size_of::<Value>())?;
        }
        spread.extend_from_slice(first);
        vm.heap.in_strides(array.len(), |part| spread.extend(part.filter_map(|i| array.get(i))))?;
        spread.extend_from_slice(named);
        arguments = &spread;
    }
    // The collector does not see a list that has spilled from the native stack.
    let _spilled = match spread.spilled() {
        true => Some(Array::new(&mut vm.heap, arguments).map(|it| vm.heap.root(it.into()))?),
        false => None,
    };

    vm.origin = instr.span.to_bits();
    dispatch(vm, callee, function, arguments, &site.names, Some(feedback))?
        .map_err(|it| refuse(callee, it))
}

/// If an input is a struct that [defines](Operation::method) `operation`, leaves that call waiting at the top of
/// the value stack, and says so.
#[inline]
pub(crate) fn begin_operator(
    vm: &mut Vm,
    caller: &Function,
    instr: &Instr,
    operation: &Operation,
    inputs: &[Value],
) -> Result<bool> {
    let Some(name) = operation.method() else { return Ok(false) };
    let mut method = None;
    for shape in inputs.iter().filter_map(|input| Some(input.as_struct()?.shape())) {
        if instr.feedback.note_for(shape).is_none() {
            caller.code().forget_spent();
            instr.feedback.saw_target(&mut vm.heap, caller, shape, 0);
        }
        method = method.or_else(|| shape.method_named(name));
    }
    let Some(method) = method else { return Ok(false) };
    let arity = method.as_closure().map(|closure| closure.function().plain_arity.get() as usize);
    assert_eq!(arity, Some(inputs.len()), "an operator's method takes exactly its operands");
    instr.feedback.saw_inputs(inputs);
    vm.origin = instr.span.to_bits();
    wait(vm, method, inputs).map(|()| true)
}

/// Starts a call that Rust makes.
#[inline]
pub(crate) fn begin_host_call(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<Called> {
    let Some(function) = callee.as_closure().map(|closure| closure.function()) else {
        return Err(Error::new("this is not a function"));
    };
    vm.origin = Span::default().to_bits();
    if function.plain_arity.get() as usize == arguments.len() {
        return wait(vm, callee, arguments).map(|()| Called::Waiting(function));
    }
    dispatch(vm, callee, function, arguments, &[], None)?.map_err(|problem| {
        match function.chunk() {
            Some(chunk) => chunk.language.refuse_call(callee, problem),
            None => Error::new(format!(
                "`{}` cannot take {} arguments",
                function.name(),
                arguments.len()
            )),
        }
    })
}

fn dispatch(
    vm: &mut Vm,
    callee: Value,
    function: Gc<Function>,
    arguments: &[Value],
    names: &[Name],
    feedback: Option<&Feedback>,
) -> Result<Result<Called, CallProblem>> {
    let signature = function.signature();
    let mut bound = Values::new();
    let mut arguments = arguments;
    let count = signature.parameters.len();
    if names.is_empty() && arguments.len() >= count && signature.rest && signature.by_name == 0 {
        if function.builtin().is_none() {
            bound.extend_from_slice(&arguments[..count]);
            bound.push(Array::new(&mut vm.heap, &arguments[count..])?.into());
            arguments = &bound;
        }
    } else if !names.is_empty() || arguments.len() != count {
        let binding = match signature.bind(arguments.len() - names.len(), names) {
            Ok(binding) => binding,
            Err(problem) => return Ok(Err(problem)),
        };
        for argument in binding {
            match argument {
                Argument::Given(index) => bound.push(arguments[index]),
                Argument::Omitted => bound.push(Value::ABSENT),
                Argument::Rest(rest) if function.builtin().is_some() => {
                    bound.extend_from_slice(&arguments[rest])
                }
                Argument::Rest(rest) => {
                    bound.push(Array::new(&mut vm.heap, &arguments[rest])?.into())
                }
            }
        }
        arguments = &bound;
    }
    if let Some(builtin) = function.builtin() {
        return Ok(Ok(Called::Finished(call_builtin(vm, builtin, arguments, feedback)?)));
    }
    wait(vm, callee, arguments).map(|()| Ok(Called::Waiting(function)))
}

/// Leaves a call waiting at the top of the value stack.
#[inline]
fn wait(vm: &mut Vm, callee: Value, arguments: &[Value]) -> Result<()> {
    if !vm.frames.has_room(arguments.len()) {
        return Err(Error::stack_overflow());
    }
    vm.frames.put(0, callee);
    arguments.iter().enumerate().for_each(|(i, &argument)| vm.frames.put(i + 1, argument));
    Ok(())
}

/// `arguments` are bound as [`Builtin::run`] wants them.
#[inline]
pub(crate) fn call_builtin(
    vm: &mut Vm,
    builtin: &Builtin,
    arguments: &[Value],
    feedback: Option<&Feedback>,
) -> Result<Value> {
    let mut result = None;
    feedback.inspect(|feedback| vm.heap.sites.current = ArraySite::of(feedback));
    if let Some(intrinsic) = builtin.intrinsic {
        let given =
            arguments.iter().rposition(|it| it.given().is_some()).map_or(0, |last| last + 1);
        let saw_items =
            || feedback.zip(arguments.first()).map(|(seen, &first)| seen.saw_items_of(first));
        saw_items();
        result = intrinsic.apply(vm, &arguments[..given])?;
        saw_items();
        if let (Intrinsic::Repeat, Some(feedback), Some(made)) = (intrinsic, feedback, result) {
            feedback.saw_items_of(made);
        }
    }
    let result = match result {
        Some(result) => result,
        None => (builtin.run)(vm, arguments)
            .inspect(|_| feedback.iter().for_each(|it| it.unpredictable.set(true)))?,
    };
    debug_assert!(result.is(builtin.result), "`{}` gave {result:?}", builtin.name);
    Ok(result)
}

/// Pushes a frame for the call that waits at the top, or gives `false` if machine code is to run it.
#[inline]
pub(super) fn enter(vm: &mut Vm) -> Result<bool> {
    // SAFETY: a call waits at the top, with one value per parameter.
    let function = unsafe { vm.frames.waiting(0) }.as_closure().expect("a callee waits").function();
    for (i, seen) in function.arguments_seen.iter().enumerate() {
        // SAFETY: as above.
        seen.set(seen.get() | unsafe { vm.frames.waiting(i + 1) }.tag().into());
    }
    vm.poll_stop()?;
    if !vm.frames.has_room(function.code().registers as usize) {
        return Err(Error::stack_overflow());
    }
    if !function.countdown().tick() && jit::function_is_hot(vm, function) {
        return Ok(false);
    }
    vm.frames.push(function);
    Ok(true)
}
