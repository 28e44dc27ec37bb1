//! What Sinter makes of the cases that the runtime leaves open: whole arrays and tensors, exact numbers, and
//! otherwise [errors](super::refusals).

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation, UnaryOp};
use sinter_runtime::{CallProblem, Error, Language, Result, Str, Tags, Tuple, Value, Vm};

use super::{ast, cautions, refusals};
use crate::builtin::Caught;
use crate::builtin::collection::Collection;
use crate::host::Host;
use crate::library::arithmetic::elementwise::{Operand, Operands};
use crate::library::arithmetic::{exact, in_place, masks, operators};
use crate::library::dense::{MANY, Numbers, Shape};
use crate::library::numbers::complex;
use crate::library::tensors::{product, shaping};
use crate::library::{self, indexing};

pub(super) struct Sinter;

impl Language for Sinter {
    fn fallback(&self, vm: &mut Vm, operation: &Operation, inputs: &[Value]) -> Result<Value> {
        match (operation, inputs) {
            (&Operation::Binary(op), &[a, b])
                if let Some(result) = operators::of_short(vm, op, [a, b])? =>
            {
                Ok(result)
            }
            (Operation::Unary(UnaryOp::Neg), &[x])
                if let Some(result) = operators::negate_short(vm, x)? =>
            {
                Ok(result)
            }
            (&Operation::Binary(op), &[a, b]) if operators::covers(op, a, b) => {
                let operands = Operands::new(vm, ast::symbol(op), [a, b])?;
                operators::binary(vm, op, &operands, &|a, b| refusals::binary(op, a, b))
            }
            (Operation::Binary(BinaryOp::MatMul), &[a, b]) if a.is(MANY) && b.is(MANY) => {
                product::operator(vm, a, b)
            }
            (&Operation::Unary(op), &[x]) if x.is(MANY) || exact::is_exact(x) => {
                let operand = Operands::new(vm, refusals::unary_symbol(op), [x])?;
                operators::unary(vm, op, &operand, &|x| refusals::unary(op, x))
            }
            (&Operation::Compare(comparison), &[a, b]) => compare(vm, comparison, a, b),

            (Operation::Index, &[container, key])
                if container.is(Tags::STR | Tags::TUPLE)
                    && let Some(range) = key.as_range().filter(|range| range.step() == 1) =>
            {
                let (start, end) = (Value::int(range.start()), Some(Value::int(range.stop())));
                library::slice(vm, container, start, end, range.is_inclusive())
            }
            (Operation::Index | Operation::At, &[container, ref given @ ..])
                if container.is(MANY) =>
            {
                let items = with_indices(given, |indices| indexing::read(vm, container, indices))?;
                cautions::copying(vm);
                Ok(items)
            }
            (Operation::SetIndex | Operation::SetAt, &[container, ref given @ .., value])
                if container.is(MANY) =>
            {
                with_indices(given, |indices| indexing::assign(vm, container, indices, value))
                    .map(|()| Value::NIL)
            }
            (Operation::Field(name), &[object]) => field(vm, object, name),
            (Operation::Iterate, &[tensor]) if tensor.is(Tags::TENSOR) => {
                cautions::copying(vm);
                Ok(tensor)
            }
            (&Operation::Unpack(wanted), &[tensor])
                if tensor.as_tensor().is_some_and(|it| it.rows() == wanted as usize) =>
            {
                Ok(Collection(tensor).to_array(vm)?.into())
            }
            _ => Err(refusals::operation(operation, inputs)),
        }
    }

    fn has_vector_arithmetic(&self) -> bool {
        true
    }

    fn overwrite(
        &self,
        vm: &mut Vm,
        op: BinaryOp,
        inputs: [Value; 2],
        spent: usize,
    ) -> Result<bool> {
        in_place::binary(vm, op, inputs, spent)
    }

    fn refuse_call(&self, callee: Value, problem: CallProblem) -> Error {
        refusals::call(callee, problem)
    }

    fn catch(&self, vm: &mut Vm, error: Error) -> Value {
        // The error may have ended a loop.
        Host::of(vm).output.bar.clear();
        Caught::wrap(&mut vm.heap, error)
    }
}

/// A tuple that is the only index stands for its items.
fn with_indices<T>(given: &[Value], work: impl FnOnce(&[Value]) -> T) -> T {
    match given[0].as_tuple().filter(|_| given.len() == 1) {
        Some(tuple) => work(tuple.items()),
        None => work(given),
    }
}

fn compare(vm: &mut Vm, comparison: Comparison, a: Value, b: Value) -> Result<Value> {
    const NUMBERS: Tags = Tags::NUMBER.or(Tags::COMPLEX);
    let symbol = match comparison {
        Comparison::Lt => "<",
        Comparison::Le => "<=",
        Comparison::Gt => ">",
        Comparison::Ge => ">=",
        Comparison::Eq => "==",
        Comparison::Ne => "!=",
    };
    let is_of_numbers = |it: Value| {
        it.is(Tags::TENSOR)
            || it.as_array().and_then(|it| it.get(0)).is_some_and(|it| it.is(NUMBERS))
    };
    if !comparison.is_equality() && (a.is(MANY) || b.is(MANY)) {
        return masks::compare(vm, symbol, comparison, [a, b]);
    }
    let is_with_number = (a.is(NUMBERS) && is_of_numbers(b)) || (b.is(NUMBERS) && is_of_numbers(a));
    if is_with_number || ((a.is(MANY) || b.is(MANY)) && cautions::is_watched(vm)) {
        cautions::comparing_whole(vm, symbol);
    }
    masks::compare_whole(vm, comparison, a, b).map(Value::bool)
}

fn field(vm: &mut Vm, object: Value, name: &str) -> Result<Value> {
    let (shape, int) = (Shape::of(object), |count: usize| Value::int(count as i64));
    match (name, Caught::of(object)) {
        ("shape", _) if object.is(MANY) => {
            Ok(Tuple::new(&mut vm.heap, &Vec::from_iter(shape.iter().copied().map(int)))?.into())
        }
        ("size", _) if object.is(MANY) => Ok(int(shape.count())),
        ("ndim", _) if object.is(MANY) => Ok(int(shape.axes())),
        ("T", _) if object.is(MANY) => shaping::transpose(vm, Numbers(object), Value::ABSENT),
        ("real", _) if object.is(MANY | Tags::NUMBER) => complex::real(vm, Operand(object)),
        ("imag", _) if object.is(MANY | Tags::NUMBER) => complex::imag(vm, Operand(object)),
        ("message", Some(error)) => Ok(Str::new(&mut vm.heap, error.message())?.into()),
        ("line", Some(error)) => {
            let line =
                error.span().and_then(|span| Some(Host::of(vm).sources.file(span)?.line(span)));
            Ok(line.map_or(Value::NIL, int))
        }
        _ => return Err(refusals::no_field(object, name)),
    }
    .inspect(|_| cautions::copying(vm))
}
