//! Calls: from a guess at the callee to a direct call, a tail call or a built-in.

use super::operations::Plan;
use super::{Builder, Built, Ended};
use crate::bytecode::{CallSite, Comparison, Instr};
use crate::jit::ssa::{Detail, Effects, Inputs, NodeId, Op, Place, Reason, Type};
use crate::{Argument, Builtin, Closure, Function, Gc, Member, Tag, Tags, Value};

/// A call with more arguments goes through the generic form, which checks that there is room for them.
const MOST_ARGUMENTS: usize = 255;
/// A site that has seen more callees calls whatever it gets.
const MOST_CALLEES: usize = 4;

const FUNCTION_OF_CLOSURE: Place =
    Place::Frozen { slot: Closure::FUNCTION_SLOT, tags: Tags::INTERNAL };

impl Builder {
    pub(super) fn call(&mut self, instr: &Instr, site: &CallSite, inputs: &[NodeId]) -> Built<()> {
        if !instr.feedback.has_run() && !instr.feedback.unpredictable.get() {
            return Err(self.leave(Reason::Unreached));
        }
        if site.tail && self.frame().resident.is_some() {
            return Err(self.leave(Reason::Finished));
        }
        let spread_out = if site.spread { self.spread_out(site, inputs)? } else { None };
        let (callee, arguments) = (inputs[0], &spread_out.as_deref().unwrap_or(inputs)[1..]);
        let result = match &site.method {
            _ if site.spread && spread_out.is_none() || arguments.len() > MOST_ARGUMENTS => {
                self.generic_call(site)
            }
            Some(name) => self.call_method(name, site, callee, arguments)?,
            None => self.call_value(site, callee, arguments)?,
        };
        self.receive(instr, result, !site.tail)
    }

    /// Takes the result of a call. That must not be repeated, so a guard on it exits to the next instruction.
    pub(super) fn receive(&mut self, instr: &Instr, result: NodeId, may_guard: bool) -> Built<()> {
        let Some(register) = instr.result() else { return Ok(()) };
        self.write(register, result);
        if may_guard && self.tags(result).single().is_none() {
            self.frame_mut().pc += 1;
            self.checkpoint = None;
            let is_used = self.is_live(register);
            self.checkpoint = is_used.then(|| self.exact_state());
            self.frame_mut().pc -= 1;
            if is_used {
                let result = self.speculate(result, instr.feedback.result(), Reason::Result)?;
                self.write(register, result);
                self.checkpoint = None;
            }
        }
        Ok(())
    }

    /// The inputs of a spread call with the array's items in its place, if it has just been made: it is
    /// then likely to be a rest parameter that is passed on, and need never exist.
    fn spread_out(&mut self, site: &CallSite, inputs: &[NodeId]) -> Built<Option<Inputs>> {
        let (&array, first) = inputs.split_last().expect("a spread call has its array");
        let (Op::NewArray(kind), true) =
            (self.graph[array].op, site.names.is_empty() && !self.feedback().unpredictable.get())
        else {
            return Ok(None);
        };
        let (count, length) =
            (self.graph[array].inputs.len() as i64, self.load(Place::ArrayLength, &[array]));
        let is_as_made = self.compare_int(length, Comparison::Eq, count);
        self.check(is_as_made, Reason::Range)?;
        let mut all = Inputs::from(first);
        for index in 0..count {
            let index = self.int(index);
            all.push(self.array_item(array, kind, index)?);
        }
        Ok(Some(all))
    }

    pub(super) fn generic_call(&mut self, site: &CallSite) -> NodeId {
        let op = Op::Generic {
            site: self.site(),
            effects: Effects::ALL,
            tail: site.tail && self.frame().ends_unit,
        };
        let inputs = self.inputs();
        self.effectful(op, &inputs, Type::VISIBLE)
    }

    fn effectful(&mut self, op: Op, inputs: &[NodeId], result: Type) -> NodeId {
        let node = self.exiting(op, inputs, Reason::Error);
        self.graph[node].ty = result;
        self.side_effect();
        node
    }

    fn call_method(
        &mut self,
        name: &str,
        site: &CallSite,
        fallback: NodeId,
        arguments: &[NodeId],
    ) -> Built {
        let (receiver, seen) = (arguments[0], self.seen(0, arguments[0]));
        let shapes = if seen.contains(Tag::Struct) {
            self.likely_shapes(receiver)
        } else {
            Some(Vec::new())
        };
        let with = |receiver| [receiver].iter().chain(&arguments[1..]).copied().collect::<Inputs>();
        let plan = Plan::new(shapes.is_none())
            .or_each(shapes.unwrap_or_default(), |it, shape| {
                let object = it.expect_shape(receiver, shape)?;
                match shape.member(name) {
                    Some(Member::Method(index)) => {
                        let method = it.constant(shape.method(index));
                        it.call_value(site, method, &with(object))
                    }
                    Some(Member::Field(field)) => {
                        let callee = it.load_field(object, shape, field);
                        it.call_value(site, callee, &arguments[1..])
                    }
                    None => it.call_value(site, fallback, &with(object)),
                }
            })
            .or_if(seen != Tags::STRUCT, |it| {
                let others = if seen.single().is_some() { seen } else { Tags::ANY - Tags::STRUCT };
                let receiver = it.expect(receiver, others)?;
                it.call_value(site, fallback, &with(receiver))
            });
        self.follow(plan, |it, _| Ok(it.generic_call(site)))
    }

    pub(super) fn call_value(
        &mut self,
        site: &CallSite,
        callee: NodeId,
        arguments: &[NodeId],
    ) -> Built {
        if let Detail::Function(address) = self.graph[callee].ty.detail
            && let Some(function) = self.object_at(address).and_then(Value::as_function)
        {
            return self.committed(|it| it.call_function(site, function, callee, arguments));
        }
        let targets = self
            .feedback()
            .targets()
            .map(|all| Vec::from_iter(all.into_iter().filter_map(Gc::downcast::<Function>)));
        let functions =
            targets.filter(|functions| functions.len() <= MOST_CALLEES).unwrap_or_default();
        let is_open = functions.is_empty();
        // Whether a callee shares the caller's result type is for the generic form to say.
        let is_plain =
            site.names.is_empty() && !(site.tail && self.frame().function.code().result.is_some());
        let plan = Plan::new(is_open)
            .or_each(functions, |it, function| {
                let ty = Type { tags: Tags::FN, detail: Detail::Function(function.address()) };
                let wanted = it.constant(function.into());
                let closure = it.expect_detail(callee, ty, FUNCTION_OF_CLOSURE, wanted)?;
                it.committed(|it| it.call_function(site, function, closure, arguments))
            })
            .or_if(is_open && is_plain, |it| {
                let closure = it.expect(callee, Tags::FN)?;
                let function = it.load(FUNCTION_OF_CLOSURE, &[closure]);
                let arity = it.load(Place::Arity { tail: site.tail }, &[function]);
                let matches = it.compare_int(arity, Comparison::Eq, arguments.len() as i64);
                it.check(matches, Reason::Target)?;
                it.call_through_entry([function, closure], arguments, site.tail, true)
            });
        self.follow(plan, |it, _| Ok(it.generic_call(site)))
    }

    fn call_function(
        &mut self,
        site: &CallSite,
        function: Gc<Function>,
        closure: NodeId,
        arguments: &[NodeId],
    ) -> Built {
        let Some(bound) = self.bind(site, &function, arguments) else {
            return Ok(self.generic_call(site));
        };
        if let Some(builtin) = function.builtin() {
            return self.call_builtin(builtin, &bound);
        }
        let tail = site.tail && self.frame().function.yields_frame_to(&function);
        if tail && self.try_restart(function, closure, &bound) {
            return Err(Ended);
        }
        if self.is_worth_inlining(function, &bound) {
            return self.inline(function, closure, &bound, tail);
        }
        let target = [self.constant(function.into()), closure];
        self.call_through_entry(target, &bound, tail, function.code().reads_origin())
    }

    /// The values that `function` starts with, unless the call is an error or too large.
    fn bind(
        &mut self,
        site: &CallSite,
        function: &Function,
        arguments: &[NodeId],
    ) -> Option<Inputs> {
        let mut bound = Inputs::new();
        for argument in
            function.signature().bind(arguments.len() - site.names.len(), &site.names).ok()?
        {
            match argument {
                Argument::Given(index) => bound.push(arguments[index]),
                Argument::Omitted => bound.push(self.constant(Value::ABSENT)),
                Argument::Rest(rest) if function.builtin().is_some() => {
                    bound.extend_from_slice(&arguments[rest])
                }
                Argument::Rest(rest) => bound.push(self.array_of(&arguments[rest])?),
            }
        }
        (bound.len() <= MOST_ARGUMENTS).then_some(bound)
    }

    fn call_builtin(&mut self, builtin: &'static Builtin, arguments: &[NodeId]) -> Built {
        let given = arguments
            .iter()
            .rposition(|&it| self.tags(it) != Tags::ABSENT)
            .map_or(0, |last| last + 1);
        if builtin.result.contains(Tag::Array) {
            self.name_array_site();
        }
        let plan = builtin
            .intrinsic
            .map(|intrinsic| self.plan_intrinsic(intrinsic, builtin.name, &arguments[..given]));
        self.follow(plan.unwrap_or_default(), |it, _| Ok(it.call_native(builtin, arguments)))
    }

    pub(super) fn call_native(
        &mut self,
        builtin: &'static Builtin,
        arguments: &[NodeId],
    ) -> NodeId {
        let address = std::ptr::from_ref(builtin) as u64;
        self.graph.names.insert(address, builtin.name.into());
        let op = Op::CallBuiltin { builtin: address, effects: builtin.writes.into() };
        self.effectful(op, arguments, Type::VISIBLE.meet(builtin.result.into()))
    }

    /// `target` is the function and the closure.
    fn call_through_entry(
        &mut self,
        target: [NodeId; 2],
        arguments: &[NodeId],
        tail: bool,
        needs_origin: bool,
    ) -> Built {
        let origin = needs_origin.then(|| self.site().instr(&self.frame().function).span.to_bits());
        let inputs: Inputs = target.iter().chain(arguments).copied().collect();
        if tail && self.frame().ends_unit {
            self.end(Op::TailCall { origin }, &inputs, &[]);
            return Err(Ended);
        }
        self.frame_mut().replaced = tail;
        let result = self.effectful(Op::Call { origin }, &inputs, Type::VISIBLE);
        self.frame_mut().replaced = false;
        Ok(result)
    }
}
