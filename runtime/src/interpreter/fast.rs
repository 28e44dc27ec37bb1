//! The dispatch loop.
//!
//! Each arm either finishes its instruction and `continue`s, or changes nothing and falls out of the
//! `match` to [`general::step`]. So an arm is only ever a shortcut, and need not be complete.

use std::hint::{select_unpredictable, unreachable_unchecked};

use super::call::{NOT_A_METHOD, call_builtin};
use super::link::MOST_ARGUMENTS;
use super::{Frame, Outcome, general};
use crate::bytecode::{BinaryOp, Comparison, Handler, Instr, Op, Operand, Operation, UnaryOp};
use crate::object::ArrayKind;
use crate::{Env, Function, Gc, Heap, Key, Map, Result, Struct, Tag, Tags, Value, Vm, ops};

/// The top frame's state, which the loop keeps in machine registers.
#[derive(Clone, Copy)]
struct Cursor {
    ip: *const Instr,
    registers: *mut Value,
    constants: *const Value,
}

impl Cursor {
    #[inline(always)]
    fn of(frame: &Frame) -> Cursor {
        Cursor { ip: frame.ip, registers: frame.registers, constants: frame.constants }
    }

    #[inline(always)]
    fn instr<'a>(self) -> &'a Instr {
        // SAFETY: bytecode is verified to jump only to its instructions and not to run off its end.
        unsafe { &*self.ip }
    }

    #[inline(always)]
    fn read(self, operand: Operand) -> Value {
        let base = select_unpredictable(operand.0 < 0, self.constants, self.registers);
        // SAFETY: bytecode is verified to name only registers and constants that exist.
        unsafe { base.byte_offset(operand.0 as isize).read() }
    }

    #[inline(always)]
    fn input(self, position: usize) -> Value {
        self.read(self.instr().first[position])
    }

    #[inline(always)]
    fn write(self, value: Value) {
        // SAFETY: bytecode is verified to name only registers that exist.
        unsafe { self.registers.byte_offset(self.instr().dst.0 as isize).write(value) }
    }

    #[inline(always)]
    fn advance(&mut self) {
        self.ip = self.ip.wrapping_add(1);
    }

    #[inline(always)]
    fn jump(&mut self) {
        self.ip = self.ip.wrapping_byte_offset(self.instr().immediate as isize);
    }
}

/// Runs until the activation ends. After an error, the top frame stands at the instruction that failed.
pub(super) fn run(vm: &mut Vm, floor: usize) -> Result<Outcome> {
    let mut at = Cursor::of(vm.frames.current());
    loop {
        let instr = at.instr();
        let seen = &instr.feedback;

        /// The details of an op that the handler implies.
        macro_rules! details {
            ($pattern:pat) => {
                // SAFETY: `link` chooses this handler only for such an op.
                let $pattern = &instr.op else { unsafe { unreachable_unchecked() } };
            };
        }
        macro_rules! next {
            () => {{
                at.advance();
                continue;
            }};
            ($result:expr) => {{
                at.write($result);
                next!()
            }};
        }
        /// For a result whose type does not follow from the inputs'.
        macro_rules! loaded {
            ($result:expr) => {{
                let result = $result;
                seen.saw_result(result.tag());
                next!(result)
            }};
        }
        macro_rules! jump_if {
            ($condition:expr) => {{
                if $condition {
                    // A conditional move would make every later instruction wait for the condition.
                    std::hint::black_box(());
                    at.jump();
                    continue;
                }
                next!()
            }};
        }
        /// Runs code that may fail or look at the frames.
        macro_rules! outside {
            ($code:expr) => {{
                vm.frames.current().ip = at.ip;
                $code?
            }};
        }
        /// Runs code that may also move to another instruction or frame, or end the activation.
        macro_rules! hand_over {
            ($code:expr) => {{
                if let Some(outcome) = $code? {
                    return Ok(outcome);
                }
                at = Cursor::of(vm.frames.current());
                continue;
            }};
        }
        macro_rules! binary {
            ($op:ident) => {{
                let (a, b) = (at.input(0), at.input(1));
                if let (Some(x), Some(y), false) =
                    (a.as_int(), b.as_int(), BinaryOp::$op == BinaryOp::Div)
                {
                    if let Some(result) = ops::int_binary(BinaryOp::$op, x, y) {
                        seen.saw_pair(Tag::Int, Tag::Int);
                        next!(Value::int(result))
                    }
                } else if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
                    if let Some(result) = ops::float_binary(BinaryOp::$op, x, y) {
                        seen.saw_pair(Tag::Float, Tag::Float);
                        next!(Value::float(result))
                    }
                } else if let Some(result) = ops::binary(BinaryOp::$op, a, b) {
                    seen.saw_pair(a.tag(), b.tag());
                    next!(result)
                }
            }};
        }
        macro_rules! branch {
            ($comparison:ident, $when:literal) => {{
                let (a, b) = (at.input(0), at.input(1));
                if let (Some(x), Some(y)) = (a.as_int(), b.as_int()) {
                    seen.saw_pair(Tag::Int, Tag::Int);
                    jump_if!(Comparison::$comparison.holds(&x, &y) == $when)
                } else if let (Some(x), Some(y)) = (a.as_float(), b.as_float()) {
                    seen.saw_pair(Tag::Float, Tag::Float);
                    jump_if!(Comparison::$comparison.holds(&x, &y) == $when)
                } else if let Some(truth) = compare(Comparison::$comparison, a, b) {
                    seen.saw_pair(a.tag(), b.tag());
                    jump_if!(truth == $when)
                }
            }};
        }
        /// Whether a back-edge can be taken with nothing else to do. It counts towards tier-up.
        macro_rules! is_quiet {
            () => {
                !vm.stopper.is_stopping() && seen.countdown().tick()
            };
        }
        macro_rules! step_while {
            ($comparison:ident) => {{
                if let (Some(counter), Some(limit)) = (at.input(0).as_int(), at.input(1).as_int())
                    && let Some(counter) = counter.checked_add(1)
                    && is_quiet!()
                {
                    at.write(Value::int(counter));
                    if Comparison::$comparison.holds(&counter, &limit) {
                        std::hint::black_box(());
                        at.jump();
                    }
                    next!()
                }
            }};
        }
        macro_rules! load {
            ($hops:literal) => {{
                if let Some(value) = Env::reach(at.input(0), $hops)
                    .and_then(|env| env.get(instr.immediate as u32).given())
                {
                    loaded!(value)
                }
            }};
        }
        macro_rules! store {
            ($hops:literal) => {{
                if let Some(env) = Env::reach(at.input(0), $hops) {
                    env.set(&mut vm.heap, instr.immediate as u32, at.input(1));
                    next!()
                }
            }};
        }
        /// Calls a script function that takes the instruction's arguments as they are.
        macro_rules! call {
            ($callee:expr, $function:expr, $tail:expr) => {{
                let (callee, function): (Value, Gc<Function>) = ($callee, $function);
                if pass_arguments(vm, at, callee, &function) {
                    vm.frames.current().ip = at.ip;
                    if $tail {
                        vm.frames.pop_under(1 + function.arguments_seen.len());
                    }
                    if vm.stopper.is_stopping()
                        || !vm.frames.has_room(function.code().registers as usize)
                        || !function.countdown().tick()
                    {
                        hand_over!(general::transfer(vm, floor))
                    }
                    at = Cursor::of(vm.frames.push(function));
                    continue;
                }
            }};
        }

        match instr.handler {
            Handler::General => {}
            Handler::Move => next!(at.input(0)),
            Handler::Neg => {
                let x = at.input(0);
                if let Some(result) = ops::unary(UnaryOp::Neg, x) {
                    seen.saw_input(0, x.tag());
                    next!(result)
                }
            }
            Handler::Add => binary!(Add),
            Handler::Sub => binary!(Sub),
            Handler::Mul => binary!(Mul),
            Handler::Div => binary!(Div),
            Handler::FloorDiv => binary!(FloorDiv),
            Handler::Mod => binary!(Mod),
            Handler::Pow => binary!(Pow),
            Handler::BitAnd => binary!(BitAnd),
            Handler::BitOr => binary!(BitOr),
            Handler::BitXor => binary!(BitXor),
            Handler::Shl => binary!(Shl),
            Handler::Shr => binary!(Shr),
            Handler::UShr => binary!(UShr),
            Handler::Binary => {
                details!(Op::Apply(Operation::Binary(op)));
                let (a, b) = (at.input(0), at.input(1));
                if let Some(result) = binary(*op, a, b) {
                    seen.saw_pair(a.tag(), b.tag());
                    next!(result)
                }
            }
            Handler::Compare => {
                details!(Op::Apply(Operation::Compare(comparison)));
                let (a, b) = (at.input(0), at.input(1));
                if let Some(truth) = compare(*comparison, a, b) {
                    seen.saw_pair(a.tag(), b.tag());
                    next!(Value::bool(truth))
                }
            }
            Handler::Check => {
                let x = at.input(0);
                if x.is(Tags(instr.immediate as u16)) {
                    seen.saw_input(0, x.tag());
                    next!(x)
                }
            }

            Handler::Index | Handler::Item => {
                let (container, key) = (at.input(0), at.input(1));
                if let (Some(array), Some(index)) = (container.as_array(), key.as_int()) {
                    seen.will_read(&mut vm.heap, &array);
                    // A complex item is boxed, and only the general step collects.
                    if (array.kind() != ArrayKind::Complexes || !vm.heap.wants_collection())
                        && let Some(item) = array.get(index as usize)
                    {
                        seen.saw_pair(Tag::Array, Tag::Int);
                        seen.saw_array(array.kind());
                        loaded!(item)
                    }
                } else if let Some(item) =
                    look_up(&vm.heap, container, key, instr.handler == Handler::Item)
                {
                    seen.saw_pair(container.tag(), key.tag());
                    loaded!(item)
                }
            }
            Handler::SetIndex => {
                let value = at.input(2);
                if let (Some(array), Some(index)) = (at.input(0).as_array(), at.input(1).as_int())
                    && array.try_set(&mut vm.heap, index as usize, value)
                {
                    seen.saw_pair(Tag::Array, Tag::Int);
                    seen.saw_input(2, value.tag());
                    seen.saw_array(array.kind());
                    next!()
                }
                if let (Some(map), false) = (at.input(0).as_map(), vm.heap.wants_collection())
                    && outside!(store_in_map(vm, map, at.input(1), value))
                {
                    seen.saw_inputs(&[map.into(), at.input(1), value]);
                    next!()
                }
            }
            Handler::At => {
                if let Some(matrix) = at.input(0).as_tensor()
                    && let Some(position) = matrix.position(&[at.input(1), at.input(2)])
                    && let Ok(item) = matrix.item(position).immediate()
                {
                    seen.saw_pair(Tag::Tensor, Tag::Int);
                    seen.saw_array(matrix.storage());
                    loaded!(item)
                }
            }
            Handler::Field => {
                if let Some(object) = at.input(0).as_struct()
                    && let Some(note) =
                        seen.note_for(object.shape()).filter(|&note| note != NOT_A_METHOD)
                {
                    loaded!(object.get(usize::from(note as u16)))
                }
            }
            Handler::SetField => {
                let value = at.input(1);
                if let Some(object) = at.input(0).as_struct()
                    && let Some(note) =
                        seen.note_for(object.shape()).filter(|&note| note != NOT_A_METHOD)
                    && value.is(Tags((note >> 16) as u16))
                {
                    seen.saw_input(1, value.tag());
                    object.set(&mut vm.heap, usize::from(note as u16), value);
                    next!()
                }
            }
            Handler::Load => load!(0),
            Handler::Store => store!(0),
            Handler::LoadCaptured => load!(1),
            Handler::StoreCaptured => store!(1),
            Handler::NewStruct => {
                details!(Op::Apply(Operation::NewStruct(shape)));
                if !vm.heap.wants_collection() {
                    next!(
                        outside!(
                            Struct::from_fn(&mut vm.heap, *shape, |i| at.read(instr.inputs[i]))
                        )
                        .into()
                    )
                }
            }

            Handler::Jump => {
                at.jump();
                continue;
            }
            Handler::IfEq => branch!(Eq, true),
            Handler::IfLt => branch!(Lt, true),
            Handler::IfLe => branch!(Le, true),
            Handler::IfGt => branch!(Gt, true),
            Handler::IfGe => branch!(Ge, true),
            Handler::UnlessEq => branch!(Eq, false),
            Handler::UnlessLt => branch!(Lt, false),
            Handler::UnlessLe => branch!(Le, false),
            Handler::UnlessGt => branch!(Gt, false),
            Handler::UnlessGe => branch!(Ge, false),
            Handler::If | Handler::Unless => {
                if let Some(truth) = at.input(0).as_bool() {
                    seen.saw_input(0, Tag::Bool);
                    jump_if!(truth == (instr.handler == Handler::If))
                }
            }
            Handler::UnlessHasItem => {
                let source = at.input(1);
                let count =
                    source.as_array().map(|it| it.len() as i64).or_else(|| ops::item_count(source));
                if let (Some(index), Some(count)) = (at.input(0).as_int(), count) {
                    seen.saw_pair(Tag::Int, source.tag());
                    jump_if!(index >= count)
                }
            }
            Handler::UnlessIs => {
                details!(Op::Branch { test: Operation::Is(tags), .. });
                seen.saw_input(0, at.input(0).tag());
                jump_if!(!at.input(0).is(*tags))
            }
            Handler::Loop => {
                if is_quiet!() {
                    at.jump();
                    continue;
                }
            }
            Handler::Step => {
                if let Some(counter) =
                    at.input(0).as_int().and_then(|counter| counter.checked_add(1))
                    && is_quiet!()
                {
                    at.write(Value::int(counter));
                    at.jump();
                    continue;
                }
            }
            Handler::StepWhileLt => step_while!(Lt),
            Handler::StepWhileLe => step_while!(Le),

            Handler::Call | Handler::TailCall => {
                let callee = at.input(0);
                if let Some(function) = callee.as_closure().map(|closure| closure.function())
                    && seen.note_for(function).is_some()
                {
                    call!(
                        callee,
                        function,
                        instr.handler == Handler::TailCall
                            && function.tail_arity.get() != Function::NEVER
                    )
                }
            }
            Handler::Method => {
                details!(Op::Call(site));
                if let Some(shape) = at.input(1).as_struct().map(|object| object.shape())
                    && let Some(index) = seen.note_for(shape).filter(|&note| note != NOT_A_METHOD)
                    && let Some(method) = shape.method(index as usize).as_closure()
                {
                    let function = method.function();
                    call!(
                        method.into(),
                        function,
                        site.tail && vm.frames.current().function.yields_frame_to(&function)
                    )
                }
            }
            Handler::Builtin => {
                let count = instr.inputs.len() - 1;
                let mut arguments = [Value::NIL; 3];
                (0..count.min(3)).for_each(|i| arguments[i] = at.read(instr.inputs[i + 1]));
                // The receiver of a method call may have a member that comes first.
                if (instr.immediate == 0 || arguments[0].tag() != Tag::Struct)
                    && !vm.heap.wants_collection()
                    && seen.has_run()
                    && let Some(builtin) =
                        at.input(0).as_closure().and_then(|it| it.function().builtin())
                {
                    seen.saw_inputs(&arguments[..count]);
                    loaded!(outside!(call_builtin(vm, builtin, &arguments[..count], Some(seen))))
                }
            }
            Handler::Len => {
                if let Some(array) = at.input(1).as_array() {
                    seen.saw_input(0, Tag::Array);
                    loaded!(Value::int(array.len() as i64))
                }
            }
            Handler::Sqrt => {
                if let Some(x) = at.input(1).as_float() {
                    seen.saw_input(0, Tag::Float);
                    loaded!(Value::float(x.sqrt()))
                }
            }
            Handler::Origin => next!(Value::int(vm.origin as i64)),
            Handler::Return => {
                let result = at.input(0);
                vm.frames.pop();
                if vm.frames.depth() == floor {
                    return Ok(Outcome::Returned(result));
                }
                at = Cursor::of(vm.frames.current());
                at.instr().feedback.saw_result(result.tag());
                next!(result)
            }
        }
        vm.frames.current().ip = at.ip;
        hand_over!(general::step(vm, floor))
    }
}

/// This and the next are out of line, to keep the loop's own code small.
#[inline(never)]
fn binary(op: BinaryOp, a: Value, b: Value) -> Option<Value> {
    ops::binary(op, a, b)
}

#[inline(never)]
fn compare(comparison: Comparison, a: Value, b: Value) -> Option<bool> {
    // Tuples have feedback of their own.
    if a.tag() == Tag::Tuple { None } else { ops::compare(comparison, a, b) }
}

/// An item of something other than an array.
#[inline(never)]
fn look_up(heap: &Heap, container: Value, key: Value, iterating: bool) -> Option<Value> {
    if let Some(tuple) = container.as_tuple() {
        tuple.items().get(key.as_int()? as usize).copied()
    } else if let Some(text) = container.as_str().filter(|text| text.is_ascii()) {
        let byte = *text.as_str().as_bytes().get(key.as_int()? as usize)?;
        Some(heap.characters()[usize::from(byte)].into())
    } else if let (Some(range), true) = (container.as_range(), iterating) {
        Some(Value::int(range.item(key.as_int()?)))
    } else {
        container.as_map()?.get(Key::new(key)?)
    }
}

/// Says whether the key is a valid one.
#[inline(never)]
fn store_in_map(vm: &mut Vm, map: Gc<Map>, key: Value, value: Value) -> Result<bool> {
    Key::new(key).map_or(Ok(false), |key| map.insert(&mut vm.heap, key, value).map(|()| true))
}

/// Puts the call at the top of the value stack, unless it needs more than omitted arguments filled in.
#[inline(always)]
fn pass_arguments(vm: &mut Vm, at: Cursor, callee: Value, function: &Function) -> bool {
    let arguments = &at.instr().inputs[1..];
    let arity = function.plain_arity.get() as usize;
    if arguments.len() != arity
        && (arity > MOST_ARGUMENTS
            || !(function.required as usize..arity).contains(&arguments.len()))
    {
        return false;
    }
    let top = vm.frames.top();
    // SAFETY: at most `MOST_ARGUMENTS` values are written, which is within the stack's slack.
    unsafe {
        top.write(callee);
        for (i, seen) in function.arguments_seen.iter().enumerate() {
            let argument = arguments.get(i).map_or(Value::ABSENT, |&operand| at.read(operand));
            seen.set(seen.get() | argument.tag().into());
            top.add(i + 1).write(argument);
        }
    }
    vm.origin = at.instr().span.to_bits();
    true
}
