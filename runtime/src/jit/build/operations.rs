//! Which inline cases an operation gets, and the generic form that every instruction has.

use super::{Builder, Built};
use crate::bytecode::{Op as Bytecode, Operation};
use crate::interpreter::general::OVERWRITABLE;
use crate::jit::ssa::{Effects, NodeId, Op, Reason, Type};
use crate::{Tag, Tags};

/// Inline code for some of what an instruction may meet. It checks whatever it assumes.
pub(super) type Case<'a> = Box<dyn Fn(&mut Builder) -> Built + 'a>;

/// The inline cases for what an instruction has seen.
#[derive(Default)]
pub(super) struct Plan<'a> {
    pub cases: Vec<Case<'a>>,
    /// It has also seen inputs that the cases leave out.
    pub incomplete: bool,
}

impl<'a> Plan<'a> {
    pub(super) fn new(incomplete: bool) -> Plan<'a> {
        Plan { cases: Vec::new(), incomplete }
    }

    pub(super) fn just(case: impl Fn(&mut Builder) -> Built + 'a) -> Plan<'a> {
        Plan::default().or(case)
    }

    pub(super) fn or(mut self, case: impl Fn(&mut Builder) -> Built + 'a) -> Plan<'a> {
        self.cases.push(Box::new(case));
        self
    }

    pub(super) fn or_if(self, wanted: bool, case: impl Fn(&mut Builder) -> Built + 'a) -> Plan<'a> {
        if wanted { self.or(case) } else { self }
    }

    pub(super) fn or_each<T: Copy + 'a>(
        self,
        items: impl IntoIterator<Item = T>,
        case: impl Fn(&mut Builder, T) -> Built + Copy + 'a,
    ) -> Plan<'a> {
        items.into_iter().fold(self, |plan, item| plan.or(move |builder| case(builder, item)))
    }

    pub(super) fn then(mut self, other: Plan<'a>) -> Plan<'a> {
        self.incomplete |= other.incomplete || other.cases.is_empty();
        self.cases.extend(other.cases);
        self
    }

    /// Notes that the cases are for `handled`, where `seen` has been seen.
    pub(super) fn covering(mut self, seen: Tags, handled: Tags) -> Plan<'a> {
        self.incomplete |= !seen.is_within(handled);
        self
    }
}

impl Builder {
    pub(super) fn operation(&mut self, operation: &Operation, inputs: &[NodeId]) -> Built {
        let seen: [Tags; 3] =
            std::array::from_fn(|i| inputs.get(i).map_or(Tags::NONE, |&it| self.seen(i, it)));
        let feedback = self.feedback();
        if !feedback.has_run()
            && !feedback.unpredictable.get()
            && !is_predictable(operation, &seen[..inputs.len().min(3)])
        {
            return Err(self.leave(Reason::Unreached));
        }
        let a = inputs.first().copied().unwrap_or_else(|| self.nil());
        let b = inputs.get(1).copied().unwrap_or(a);
        let plan = match operation {
            Operation::Unary(op) => self.plan_unary(*op, a, seen[0]),
            Operation::Binary(op) => self.plan_binary(*op, [a, b], [seen[0], seen[1]]),
            Operation::Compare(comparison) => {
                self.plan_compare(*comparison, [a, b], [seen[0], seen[1]])
            }
            Operation::Truth => {
                Plan::just(|it| it.expect(a, Tags::BOOL)).covering(seen[0], Tags::BOOL)
            }
            Operation::Is(tags) => return Ok(self.add(Op::Is(*tags), &[a])),
            Operation::Check(contract) => self.plan_check(&contract.rule, a, seen[0]),
            Operation::Index => self.plan_index(a, b, [seen[0], seen[1]]),
            Operation::SetIndex => self.plan_set_index([a, b, inputs[2]], seen),
            Operation::At => self.plan_at(inputs, seen[0]),
            Operation::SetAt => self.plan_set_at(inputs, seen[0]),
            Operation::CallC(function) => self.plan_c_call(function, inputs),
            Operation::Field(name) => self.plan_field(name, a, seen[0]),
            Operation::SetField(name) => self.plan_set_field(name, [a, b], [seen[0], seen[1]]),
            Operation::Unpack(count) => self.plan_unpack(*count, a, seen[0]),
            Operation::NewArray => {
                self.name_array_site();
                self.plan_new_array(inputs)
            }
            Operation::NewTuple => self.plan_new_tuple(inputs),
            Operation::NewStruct(shape) => self.plan_new_struct(*shape, inputs),
            Operation::NewMap => Plan::default(),
            Operation::NewRange { inclusive } => Plan::just(|it| {
                let one = it.int(1);
                it.new_range([a, b, one], *inclusive)
            }),
            Operation::RangeBound => Plan::just(|it| it.expect(a, Tags::INT)),
            Operation::Iterate => self.plan_iterate(a, seen[0]),
            Operation::HasItem => self.plan_has_item(a, b, seen[1]),
            Operation::Item => self.plan_item(a, b, seen[0]),
            Operation::NewEnv { size, hops } => self.plan_new_env(a, *hops, *size),
            Operation::NewClosure { function, hops } => {
                return Ok(self.new_closure(*function, a, *hops));
            }
            Operation::Load(variable) => Plan::just(|it| it.load_variable(variable, a)),
            Operation::Store(variable) => return Ok(self.store_variable(variable, a, b)),
        };
        let value = self.follow(plan, |builder, inline_tags| {
            if operation.method().is_some() {
                builder.rule_out_structs(inputs)?;
            }
            let spent = builder.site().instr(&builder.frame().function).spent.get();
            let overwrites = (0..2).any(|i| spent[i] && seen[i].overlaps(OVERWRITABLE));
            let effects =
                effects_of(operation) | if overwrites { Effects::ARRAYS } else { Effects::NONE };
            let value = builder.generic(inputs, effects, result_of(operation));
            // This guard has the interpreter repeat the operation.
            match operation.has_result()
                && !builder.is_branch()
                && !effects.overlaps(Effects::ARRAYS)
            {
                true => builder.speculate(
                    value,
                    builder.feedback().result() | inline_tags,
                    Reason::Result,
                ),
                false => Ok(value),
            }
        })?;
        match operation {
            // Float arithmetic takes either type from a mixed array, so any guard is left to the user.
            _ if self.is_mixed(value) => Ok(value),
            Operation::Index | Operation::Item | Operation::Field(_) | Operation::Load(_) => {
                self.speculate(value, self.feedback().result(), Reason::Result)
            }
            _ => Ok(value),
        }
    }

    /// Builds the plan's cases, and `generic` after them if they may not be enough. That is told which
    /// types the cases gave.
    pub(super) fn follow(
        &mut self,
        plan: Plan,
        generic: impl Fn(&mut Builder, Tags) -> Built,
    ) -> Built {
        let is_usual = plan.incomplete || plan.cases.is_empty();
        let is_needed = is_usual || self.feedback().unpredictable.get();
        let cases: Vec<_> = plan.cases.iter().map(Some).chain(is_needed.then_some(None)).collect();
        let (mut inline_tags, start) = (Tags::NONE, self.block);
        self.cases(&cases, |builder, case| match case {
            Some(case) => {
                case(builder).inspect(|&value| inline_tags = inline_tags | builder.tags(value))
            }
            None => {
                if !is_usual && !inline_tags.is_empty() && builder.block != start {
                    builder.rarely();
                }
                generic(builder, inline_tags)
            }
        })
    }

    fn is_branch(&self) -> bool {
        matches!(self.site().instr(&self.frame().function).op, Bytecode::Branch { .. })
    }

    /// Has the interpreter's general code do the present instruction.
    fn generic(&mut self, inputs: &[NodeId], effects: Effects, result: Type) -> NodeId {
        let node = self.exiting(
            Op::Generic { site: self.site(), effects, tail: false },
            inputs,
            Reason::Error,
        );
        self.graph[node].ty = if self.is_branch() { Tags::BOOL.into() } else { result };
        if effects != Effects::NONE {
            self.side_effect();
        }
        node
    }
}

/// Whether an instruction that has never run can be compiled well all the same.
fn is_predictable(operation: &Operation, guesses: &[Tags]) -> bool {
    use Operation::*;
    match operation {
        Is(_)
        | Truth
        | RangeBound
        | NewTuple
        | NewStruct(_)
        | NewEnv { .. }
        | NewClosure { .. }
        | Store(_) => true,
        Unary(_) | Binary(_) | Compare(_) | Check(_) => guesses.iter().all(|tags| !tags.is_empty()),
        _ => false,
    }
}

fn effects_of(operation: &Operation) -> Effects {
    match operation {
        Operation::SetIndex | Operation::SetAt => Effects::ARRAYS | Effects::MAPS,
        Operation::CallC(_) => Effects::ARRAYS,
        Operation::Check(contract) if contract.rule.looks_into_arrays() => Effects::ARRAYS,
        // The field may have such a contract.
        Operation::SetField(_) => Effects::FIELDS | Effects::ARRAYS,
        // Starting a loop over a map may move its entries.
        Operation::Iterate => Effects::MAPS,
        _ => Effects::NONE,
    }
}

fn result_of(operation: &Operation) -> Type {
    match operation {
        Operation::NewArray => Tags::of(Tag::Array).into(),
        Operation::NewTuple => Tags::TUPLE.into(),
        Operation::NewStruct(_) => Tags::STRUCT.into(),
        Operation::NewMap => Tags::MAP.into(),
        Operation::NewEnv { .. } => Tags::INTERNAL.into(),
        Operation::Iterate => Type::ANY,
        _ if operation.has_result() => Type::VISIBLE,
        _ => Tags::NIL.into(),
    }
}
