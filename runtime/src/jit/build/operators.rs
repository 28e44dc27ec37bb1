//! Operators that a struct defines. Each is a call of a method, and is inlined like any other.
//!
//! The generic form of an arithmetic instruction is taken to run no script. So an instruction that has not
//! met a struct guards against one first, and one that has is compiled here.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::{CallSite, Instr, Operation};
use crate::jit::ssa::{Inputs, NodeId};
use crate::{Gc, Shape, Tag, Tags, Value};

impl Builder {
    /// The name of the method that `operation` may call, if it has met a struct.
    pub(super) fn operator_method(
        &self,
        operation: &Operation,
        inputs: &[NodeId],
    ) -> Option<&'static str> {
        let has_met_struct = |(i, &input)| self.seen(i, input).contains(Tag::Struct);
        operation.method().filter(|_| inputs.iter().enumerate().any(has_met_struct))
    }

    pub(super) fn rule_out_structs(&mut self, inputs: &[NodeId]) -> Built<Inputs> {
        inputs.iter().map(|&input| self.expect(input, Tags::ANY - Tags::STRUCT)).collect()
    }

    pub(super) fn operator(
        &mut self,
        instr: &Instr,
        (operation, name): (&Operation, &str),
        inputs: &[NodeId],
    ) -> Built<()> {
        self.frame().function.code().forget_spent();
        let site = &CallSite::default();
        let seen = Vec::from_iter(inputs.iter().enumerate().map(|(i, &it)| self.seen(i, it)));
        let may_be_other = |i: usize| seen[i] != Tags::STRUCT;
        let mut plan = Plan::default();
        for owner in (0..inputs.len()).filter(|&i| seen[i].contains(Tag::Struct)) {
            // The right operand is asked only if the left has no such method.
            let lefts = match owner {
                0 => vec![None],
                _ => {
                    let lacking =
                        self.methods_of(inputs[0], name).into_iter().filter(|it| it.1.is_none());
                    let lacking =
                        lacking.filter(|_| seen[0].contains(Tag::Struct)).map(|it| Some(it.0));
                    lacking.chain(may_be_other(0).then_some(None)).collect()
                }
            };
            for (shape, method) in self.methods_of(inputs[owner], name) {
                let Some(method) = method else { continue };
                plan = plan.or_each(lefts.iter().copied(), move |it, left: Option<Gc<Shape>>| {
                    let mut arguments = Inputs::from(inputs);
                    arguments[0] = match left {
                        Some(left) => it.expect_shape(inputs[0], left)?,
                        None if owner == 1 => it.rule_out_structs(&inputs[..1])?[0],
                        None => inputs[0],
                    };
                    arguments[owner] = it.expect_shape(inputs[owner], shape)?;
                    let method = it.constant(method);
                    it.call_value(site, method, &arguments)
                });
            }
        }
        let plan = plan.or_if((0..inputs.len()).all(may_be_other), |it| {
            let others = it.rule_out_structs(inputs)?;
            it.committed(|it| it.operation(operation, &others))
        });
        let result = self.follow(plan, |it, _| Ok(it.generic_call(site)))?;
        self.receive(instr, result, true)
    }

    /// The shapes that `operand` is likely to have, each with its method of that name.
    fn methods_of(&mut self, operand: NodeId, name: &str) -> Vec<(Gc<Shape>, Option<Value>)> {
        let shapes = self.likely_shapes(operand).unwrap_or_default();
        shapes.into_iter().map(|shape| (shape, shape.method_named(name))).collect()
    }
}
