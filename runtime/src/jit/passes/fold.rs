//! Constant folding and algebraic identities, one node at a time.
//!
//! ```text
//! v2 = int.mod v1, 8               =>     v2 = int.and v1, 7
//! v3 = is(float) v2                =>     false
//! ```
//!
//! Constants are computed by [`ops`], as the interpreter would. No rule changes a float's bits: there
//! is no `x + 0.0`, and nothing is reassociated.
//!
//! A rule looks only at a node's inputs, never at where it stands. So a condition that folds to true holds
//! everywhere, and what depended on its guard is free to move.

use crate::bytecode::{BinaryOp, Comparison};
use crate::heap::Kind;
use crate::jit::ssa::{Detail, FloatOp, Graph, IntOp, NodeId, Op, Place, Type};
use crate::object::{ArrayKind, Recoding};
use crate::{Tag, Tags, Value, ops};

/// Gives an existing node that `node` equals. Failing that, it may rewrite `node` to something cheaper.
pub(in crate::jit) fn fold(graph: &mut Graph, node: NodeId) -> Option<NodeId> {
    let (op, inputs) = (graph[node].op, graph[node].inputs.clone());
    match (op, &inputs[..]) {
        (Op::Guard | Op::Assume, &[condition]) => (graph.as_bool(condition)?).then_some(condition),
        (Op::Refine(Type::ANY), &[value, fact]) => graph.is_constant(fact).then_some(value),
        (Op::Refine(ty), &[value, _]) if ty.tags == Tags::FLOAT && is_mixed(graph, value) => {
            Some(graph[value].inputs[1])
        }
        (Op::Refine(ty), &[value, _]) => {
            (graph[value].ty.meet(ty) == graph[value].ty).then_some(value)
        }
        (Op::Is(tags), &[value]) => {
            let known = graph[value].ty.tags;
            if known.is_within(tags) || !known.overlaps(tags) {
                return Some(graph.bool(known.is_within(tags)));
            }
            let is_int = is_mixed(graph, value).then(|| graph[value].inputs[0])?;
            if tags.contains(Tag::Int) {
                return Some(is_int);
            }
            graph.rewrite(node, Op::Not, &[is_int]);
            not(graph, node, is_int)
        }
        (Op::FitsMixed { .. }, &[is_int, _]) => (!graph.as_bool(is_int)?).then(|| graph.bool(true)),
        (Op::Mixed { .. }, &[is_int, float]) => (!graph.as_bool(is_int)?).then_some(float),
        (Op::Same, &[a, b]) => same(graph, a, b).map(|truth| graph.bool(truth)),
        (Op::Not, &[inner]) => not(graph, node, inner),
        (Op::And | Op::Or, &[a, b]) if a == b => Some(a),
        (Op::And | Op::Or, &[a, b]) => [(a, b), (b, a)].into_iter().find_map(|(known, other)| {
            Some(if graph.as_bool(known)? == (op == Op::And) { other } else { known })
        }),
        (Op::Select, &[condition, a, b]) => {
            if a == b {
                Some(a)
            } else {
                graph.as_bool(condition).map(|truth| if truth { a } else { b })
            }
        }
        (Op::CompareInts(comparison) | Op::CompareFloats(comparison), &[a, b]) => {
            let truth = ops::compare(comparison, graph.scalar(a)?, graph.scalar(b)?)?;
            Some(graph.bool(truth))
        }
        (Op::Below, &[index, length]) => {
            let truth = (0..graph.as_int(length)?).contains(&graph.as_int(index)?);
            Some(graph.bool(truth))
        }
        (Op::Int(IntOp::Popcount), &[x]) => Some(graph.int(graph.as_int(x)?.count_ones().into())),
        (Op::Int(int_op) | Op::Checked(int_op) | Op::Exact(int_op), &[a, b, ..]) => {
            ints(graph, node, int_op, a, b)
        }
        (Op::Fits(int_op), &[a, b]) => {
            let result = ops::int_binary(binary_op(int_op)?, graph.as_int(a)?, graph.as_int(b)?);
            Some(graph.bool(result.is_some()))
        }
        (Op::Float(float_op), _) => floats(graph, node, float_op, &inputs),
        (Op::ToFloat, &[x]) if graph[x].ty.is(Tags::FLOAT) => Some(x),
        (Op::ToFloat, &[x]) if is_mixed(graph, graph.unrefined(x)) => {
            Some(graph[graph.unrefined(x)].inputs[1])
        }
        (Op::ToFloat, &[x]) => Some(graph.constant(Value::float(graph.scalar(x)?.to_float()?))),
        (Op::Recode { recoding, .. }, &[array]) => {
            let made = graph[graph.unrefined(array)].op;
            let wanted =
                if recoding == Recoding::Narrow { ArrayKind::Floats } else { ArrayKind::Mixed };
            (made == Op::NewArray(wanted)).then(|| graph.bool(true))
        }
        (Op::Load(place), address) => load(graph, node, place, address),
        _ => None,
    }
}

fn is_mixed(graph: &Graph, value: NodeId) -> bool {
    matches!(graph[value].op, Op::Mixed { .. })
}

fn same(graph: &Graph, a: NodeId, b: NodeId) -> Option<bool> {
    let (x, y) = (graph[a].ty.tags, graph[b].ty.tags);
    let (a, b) = (graph.unrefined(a), graph.unrefined(b));
    if a == b || (x == Tags::NIL && y == Tags::NIL) {
        return Some(true);
    }
    (!x.overlaps(y) || super::memory::are_distinct(graph, a, b)).then_some(false)
}

fn not(graph: &mut Graph, node: NodeId, inner: NodeId) -> Option<NodeId> {
    let inputs = graph[inner].inputs.clone();
    match graph[inner].op {
        Op::Not => return Some(inputs[0]),
        Op::CompareInts(comparison) => {
            graph.rewrite(node, Op::CompareInts(comparison.negated()), &inputs)
        }
        Op::CompareFloats(comparison @ (Comparison::Eq | Comparison::Ne)) => {
            graph.rewrite(node, Op::CompareFloats(comparison.negated()), &inputs);
        }
        _ => {}
    }
    graph.as_bool(inner).map(|truth| graph.bool(!truth))
}

fn binary_op(op: IntOp) -> Option<BinaryOp> {
    Some(match op {
        IntOp::Add => BinaryOp::Add,
        IntOp::Sub => BinaryOp::Sub,
        IntOp::Mul => BinaryOp::Mul,
        IntOp::FloorDiv => BinaryOp::FloorDiv,
        IntOp::Mod => BinaryOp::Mod,
        IntOp::Quot => BinaryOp::Quot,
        IntOp::Rem => BinaryOp::Rem,
        IntOp::UnsignedDiv => BinaryOp::UnsignedQuot,
        IntOp::UnsignedMod => BinaryOp::UnsignedRem,
        IntOp::And => BinaryOp::BitAnd,
        IntOp::Or => BinaryOp::BitOr,
        IntOp::Xor => BinaryOp::BitXor,
        IntOp::Shl => BinaryOp::Shl,
        IntOp::Shr => BinaryOp::Shr,
        IntOp::UShr => BinaryOp::UShr,
        IntOp::Min | IntOp::Max | IntOp::Popcount => return None,
    })
}

fn ints(graph: &mut Graph, node: NodeId, op: IntOp, a: NodeId, b: NodeId) -> Option<NodeId> {
    use IntOp::*;
    match (graph.as_int(a), graph.as_int(b)) {
        (Some(x), Some(y)) => {
            let result = match op {
                Min => x.min(y),
                Max => x.max(y),
                _ => ops::int_binary(binary_op(op)?, x, y)?,
            };
            Some(graph.int(result))
        }
        // With the constant always second, equal sums look equal.
        (Some(_), None) if matches!(op, Add | Mul | And | Or | Xor | Min | Max) => {
            graph[node].inputs.swap(0, 1);
            ints(graph, node, op, b, a)
        }
        (None, Some(0)) if matches!(op, Add | Sub | Or | Xor | Shl | Shr | UShr) => Some(a),
        (None, Some(1)) if matches!(op, Mul | FloorDiv | UnsignedDiv) => Some(a),
        (None, Some(0)) if matches!(op, Mul | And) => Some(b),
        (None, Some(y)) => {
            let is_power_of_two = y > 0 && y.count_ones() == 1;
            let (cheaper, operand) = match op {
                Sub => (Add, y.checked_neg()?),
                // Both round down, so unlike C's these are a shift and a mask for negative ints too.
                FloorDiv if is_power_of_two => (Shr, y.trailing_zeros().into()),
                UnsignedDiv if is_power_of_two => (UShr, y.trailing_zeros().into()),
                Mod | UnsignedMod if is_power_of_two => (And, y - 1),
                _ => return None,
            };
            graph[node].inputs[1] = graph.int(operand);
            graph[node].op = match graph[node].op {
                Op::Checked(_) => Op::Checked(cheaper),
                Op::Exact(_) => Op::Exact(cheaper),
                _ => Op::Int(cheaper),
            };
            None
        }
        _ => None,
    }
}

fn floats(graph: &mut Graph, node: NodeId, op: FloatOp, inputs: &[NodeId]) -> Option<NodeId> {
    let last = graph.scalar(*inputs.last()?)?.as_float()?;
    let Some(first) = graph.scalar(inputs[0]).and_then(Value::as_float) else {
        // The reciprocal of a power of two is exact, so the product rounds as the quotient does.
        let is_power_of_two =
            last.is_normal() && last.to_bits() << 12 == 0 && last.recip().is_normal();
        if op == FloatOp::Div && is_power_of_two {
            let inputs = [inputs[0], graph.constant(Value::float(last.recip()))];
            graph.rewrite(node, Op::Float(FloatOp::Mul), &inputs);
        }
        return None;
    };
    let result = match op {
        FloatOp::Add => ops::float_binary(BinaryOp::Add, first, last)?,
        FloatOp::Sub => ops::float_binary(BinaryOp::Sub, first, last)?,
        FloatOp::Mul => ops::float_binary(BinaryOp::Mul, first, last)?,
        FloatOp::Div => ops::float_binary(BinaryOp::Div, first, last)?,
        FloatOp::Neg => -first,
        FloatOp::RoundToF32 => (first as f32).into(),
        _ => return None,
    };
    Some(graph.constant(Value::float(result)))
}

/// What cannot change in a record is known from its type, or from its allocation.
fn load(graph: &mut Graph, node: NodeId, place: Place, address: &[NodeId]) -> Option<NodeId> {
    let record = graph.unrefined(address[0]);
    let part = |graph: &Graph, position: usize| match graph[record].op {
        Op::New(kind) if position == 0 || !matches!(kind, Kind::Struct | Kind::Env) => {
            graph[record].inputs.get(position).map(|&part| graph.current(part))
        }
        _ => None,
    };
    let known = match (place, graph[address[0]].ty.detail) {
        (Place::Link, Detail::Shape(object)) | (Place::Frozen { .. }, Detail::Function(object)) => {
            graph.raw_constant(Tag::Internal, object)
        }
        (Place::SlotCount, Detail::Length(length)) => graph.int(length.into()),
        (Place::Link, _) => part(graph, 0)?,
        (Place::Frozen { slot, .. }, _) => part(graph, 1 + slot as usize)?,
        (Place::TupleItem, _) => part(graph, 1 + usize::try_from(graph.as_int(address[1])?).ok()?)?,
        _ => return None,
    };
    // In code that a failing guard makes unreachable, the record may be of another kind altogether.
    let tags = graph[node].ty.tags;
    (![Tags::INT, Tags::FLOAT].contains(&tags) || graph[known].ty.is(tags)).then_some(known)
}
