//! Direct calls of C functions.

use super::operations::Plan;
use super::{Builder, Built};
use crate::Tags;
use crate::bytecode::Comparison;
use crate::ffi::{CFunction, CType};
use crate::jit::ssa::{Effects, NodeId, Op, Reason};

impl Builder {
    /// Strings, and results that may not fit an int, are left to the generic form.
    pub(super) fn plan_c_call<'a>(
        &self,
        function: &'a CFunction,
        arguments: &'a [NodeId],
    ) -> Plan<'a> {
        let signature = &function.signature;
        let is_plain = !signature.parameters.contains(&CType::Str)
            && !matches!(signature.result, Some(CType::Str | CType::U64));
        Plan::default().or_if(is_plain, move |it| {
            let converted = signature
                .parameters
                .iter()
                .zip(arguments)
                .enumerate()
                .map(|(i, (&ty, &x))| it.c_argument(ty, x, i));
            let inputs = converted.collect::<Built<Vec<_>>>()?;
            let takes_arrays = signature.parameters.iter().any(|ty| ty.array_kind().is_some());
            let effects = if takes_arrays { Effects::ARRAYS } else { Effects::NONE };
            let op = Op::CallC {
                address: function.address,
                signature: it.graph.c_signatures.len() as u32,
                effects,
            };
            it.graph.c_signatures.push(signature.clone());
            it.graph.names.insert(function.address, function.name.to_string());
            let call = it.add(op, &inputs);
            it.graph[call].ty = signature
                .result
                .map_or(Tags::NIL, |ty| if ty.is_float() { Tags::FLOAT } else { Tags::INT })
                .into();
            it.side_effect();
            Ok(call)
        })
    }

    fn c_argument(&mut self, ty: CType, value: NodeId, position: usize) -> Built {
        if let Some(kind) = ty.array_kind() {
            let array = self.expect(value, Tags::ARRAY)?;
            return Ok(self.open(array, kind, false)?.items);
        }
        let Some(range) = ty.range() else {
            return self.expect_float(value, self.seen(position, value));
        };
        let int = self.expect(value, Tags::INT)?;
        for (comparison, bound) in
            [(Comparison::Ge, *range.start()), (Comparison::Le, *range.end())]
        {
            let fits = self.compare_int(int, comparison, bound);
            self.check(fits, Reason::Range)?;
        }
        Ok(int)
    }
}
