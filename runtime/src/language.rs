//! The hooks through which a language gives meaning to everything that the runtime leaves open.

use crate::bytecode::{BinaryOp, Operation};
use crate::{CallProblem, Error, Result, Value, Vm};

/// Every function belongs to a language, whose hooks both tiers call alike.
///
/// A hook never runs script code, and changes no existing object, except that the fallback of
/// `SetIndex`, `SetAt` and `SetField` may change the one that it is given, and so may
/// [`overwrite`](Self::overwrite). The optimiser relies on this.
pub trait Language {
    /// Performs `operation` on inputs that its common cases do not cover, or says why it cannot.
    /// Each variant of [`Operation`] lists its inputs and its common cases.
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value>;

    /// Whether `+`, `-`, `*` and `/` work on arrays of numbers item by item. The runtime then does that
    /// itself for short arrays of floats, and the fallback gets the rest.
    fn has_vector_arithmetic(&self) -> bool {
        false
    }

    /// Asked before the fallback of a `Binary` whose input at `spent` is an array or a tensor that an
    /// earlier fallback gave and that nothing else has seen. Says whether it has made that object the result.
    fn overwrite(
        &self,
        _: &mut Vm,
        _: BinaryOp,
        _inputs: [Value; 2],
        _spent: usize,
    ) -> Result<bool> {
        Ok(false)
    }

    /// The error for a call of `callee` that cannot be made.
    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error;

    /// The value that a handler receives for `error`.
    fn catch(&self, vm: &mut Vm, error: Error) -> Value;
}
