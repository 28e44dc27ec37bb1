//! Calls of C functions, for machine code and for the interpreter's thunks alike.

use cranelift_codegen::ir::types::{F32, F64, I8, I16, I32, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::FunctionBuilder;

use super::stubs::stub;
use super::{Lowering, TRUSTED};
use crate::ffi::{CSignature, CType};
use crate::jit::convention;
use crate::jit::ssa::NodeId;

fn parameter(ty: CType) -> AbiParam {
    match ty {
        CType::I8 => AbiParam::new(I8).sext(),
        CType::I16 => AbiParam::new(I16).sext(),
        CType::I32 => AbiParam::new(I32).sext(),
        CType::U8 => AbiParam::new(I8).uext(),
        CType::U16 => AbiParam::new(I16).uext(),
        CType::U32 => AbiParam::new(I32).uext(),
        CType::F32 => AbiParam::new(F32),
        CType::F64 => AbiParam::new(F64),
        CType::I64 | CType::U64 | CType::Str | CType::Floats | CType::Ints => AbiParam::new(I64),
    }
}

/// How we hold a value of this type.
fn wide(ty: CType) -> ir::Type {
    if ty.is_float() { F64 } else { I64 }
}

/// The arguments and the result are [`wide`]. With no result, it is zero.
fn call(
    b: &mut FunctionBuilder,
    native: CallConv,
    address: u64,
    c: &CSignature,
    arguments: &[Value],
) -> Value {
    let params = c.parameters.iter().copied().map(parameter).collect();
    let signature = b.import_signature(ir::Signature {
        params,
        returns: Vec::from_iter(c.result.map(parameter)),
        call_conv: native,
    });
    let mut narrow = |(&ty, &argument): (&CType, &Value)| match parameter(ty).value_type {
        I64 | F64 => argument,
        F32 => b.ins().fdemote(F32, argument),
        int => b.ins().ireduce(int, argument),
    };
    let arguments: Vec<_> = c.parameters.iter().zip(arguments).map(&mut narrow).collect();
    let callee = b.ins().iconst(I64, address as i64);
    let call = b.ins().call_indirect(signature, callee, &arguments);
    match (c.result, b.inst_results(call).first().copied()) {
        (Some(CType::I8 | CType::I16 | CType::I32), Some(result)) => b.ins().sextend(I64, result),
        (Some(CType::U8 | CType::U16 | CType::U32), Some(result)) => b.ins().uextend(I64, result),
        (Some(CType::F32), Some(result)) => b.ins().fpromote(F64, result),
        (_, Some(result)) => result,
        (_, None) => b.ins().iconst(I64, 0),
    }
}

/// An `extern "C" fn(*const u64) -> u64` that takes the arguments' bits and gives the result's.
pub(in crate::jit) fn thunk(isa: &dyn TargetIsa, address: u64, c: &CSignature) -> ir::Function {
    let native = isa.default_call_conv();
    stub(isa, convention::words(native, 1, 1), |b, words| {
        let load = |(offset, &ty): (usize, &CType)| {
            b.ins().load(wide(ty), TRUSTED, words[0], 8 * offset as i32)
        };
        let arguments: Vec<_> = c.parameters.iter().enumerate().map(load).collect();
        let mut result = call(b, native, address, c, &arguments);
        if c.result.is_some_and(CType::is_float) {
            result = b.ins().bitcast(I64, MemFlagsData::new(), result);
        }
        b.ins().return_(&[result]);
    })
}

impl Lowering<'_> {
    pub(super) fn call_c(&mut self, id: NodeId, address: u64, signature: u32) -> Value {
        let c = &self.graph.c_signatures[signature as usize];
        let inputs = c.parameters.iter().zip(&self.graph[id].inputs);
        let arguments: Vec<_> =
            inputs.map(|(&ty, &input)| self.payload_as(input, wide(ty))).collect();
        self.note_call_out();
        call(&mut self.b, self.native, address, c, &arguments)
    }
}
