//! Choosing, once, which arm of the fast loop an instruction goes to.

use crate::bytecode::{BinaryOp, Chunk, Comparison, Handler, Instr, Op, Operation, Pc, UnaryOp};
use crate::ops::Intrinsic;

/// The most arguments that the fast loop writes above a frame.
pub(super) const MOST_ARGUMENTS: usize = 255;

pub(crate) fn link(chunk: &mut Chunk) {
    for pc in 0..chunk.instrs.len() {
        let (handler, immediate) = choose(chunk, pc as Pc).unwrap_or((Handler::General, 0));
        let limit = matches!(handler, Handler::StepWhileLt | Handler::StepWhileLe).then(|| {
            chunk.successors(pc as Pc).0.map(|head| chunk.instrs[head as usize].inputs[1])
        });
        let instr = &mut chunk.instrs[pc];
        (instr.handler, instr.immediate) = (handler, immediate);
        if let Some(Some(limit)) = limit {
            instr.first[1] = limit;
        }
    }
}

fn choose(chunk: &Chunk, pc: Pc) -> Option<(Handler, i32)> {
    let instr = &chunk.instrs[pc as usize];
    let target = chunk.successors(pc).0.unwrap_or(pc);
    let distance =
        i32::try_from((i64::from(target) - i64::from(pc)) * size_of::<Instr>() as i64).ok()?;
    Some(match &instr.op {
        Op::Move => (Handler::Move, 0),
        Op::Apply(operation) => for_operation(instr, operation)?,
        Op::Call(site)
            if site.names.is_empty() && !site.spread && instr.inputs.len() <= MOST_ARGUMENTS =>
        {
            let handler = match for_builtin(chunk, instr) {
                Some(handler) => handler,
                None if site.method.is_some() => Handler::Method,
                None if site.tail && chunk.result.is_none() => Handler::TailCall,
                None if site.tail => return None,
                None => Handler::Call,
            };
            (handler, i32::from(site.method.is_some()))
        }
        Op::Call(_) => return None,
        Op::Origin => (Handler::Origin, 0),
        Op::Return => (Handler::Return, 0),
        Op::Jump(_) => (Handler::Jump, distance),
        Op::Branch { test, when, .. } => (for_branch(test, *when)?, distance),
        Op::Loop(_) => (Handler::Loop, distance),
        Op::Step(_) => (for_step(instr, &chunk.instrs[target as usize], pc), distance),
    })
}

fn for_operation(instr: &Instr, operation: &Operation) -> Option<(Handler, i32)> {
    let captured = instr.first[0] == crate::bytecode::Reg::CALLEE.into();
    let handler = match operation {
        Operation::Unary(UnaryOp::Neg) => Handler::Neg,
        Operation::Binary(BinaryOp::Add) => Handler::Add,
        Operation::Binary(BinaryOp::Sub) => Handler::Sub,
        Operation::Binary(BinaryOp::Mul) => Handler::Mul,
        Operation::Binary(BinaryOp::Div) => Handler::Div,
        Operation::Binary(BinaryOp::FloorDiv) => Handler::FloorDiv,
        Operation::Binary(BinaryOp::Mod) => Handler::Mod,
        Operation::Binary(BinaryOp::Pow) => Handler::Pow,
        Operation::Binary(BinaryOp::BitAnd) => Handler::BitAnd,
        Operation::Binary(BinaryOp::BitOr) => Handler::BitOr,
        Operation::Binary(BinaryOp::BitXor) => Handler::BitXor,
        Operation::Binary(BinaryOp::Shl) => Handler::Shl,
        Operation::Binary(BinaryOp::Shr) => Handler::Shr,
        Operation::Binary(BinaryOp::UShr) => Handler::UShr,
        Operation::Binary(_) => Handler::Binary,
        Operation::At if instr.inputs.len() == 3 => Handler::At,
        Operation::Compare(_) => Handler::Compare,
        Operation::Check(contract) => {
            return Some((Handler::Check, contract.rule.sufficient_tags().0.into()));
        }
        Operation::RangeBound => return Some((Handler::Check, crate::Tags::INT.0.into())),
        Operation::Index => Handler::Index,
        Operation::SetIndex => Handler::SetIndex,
        Operation::Item => Handler::Item,
        Operation::Field(_) => Handler::Field,
        Operation::SetField(_) => Handler::SetField,
        Operation::Load(it) | Operation::Store(it) if it.hops == u16::from(captured) => {
            let handler = match (operation.has_result(), captured) {
                (true, false) => Handler::Load,
                (false, false) => Handler::Store,
                (true, true) => Handler::LoadCaptured,
                (false, true) => Handler::StoreCaptured,
            };
            return Some((handler, it.slot.try_into().ok()?));
        }
        Operation::NewStruct(_) => Handler::NewStruct,
        _ => return None,
    };
    Some((handler, 0))
}

fn for_builtin(chunk: &Chunk, instr: &Instr) -> Option<Handler> {
    let function = chunk.constant_of(instr.inputs[0])?.as_closure()?.function();
    let (builtin, signature, count) =
        (function.builtin()?, function.signature(), instr.inputs.len() - 1);
    let fits = count == signature.parameters.len()
        || (signature.rest && count > signature.parameters.len());
    (fits && count <= 3).then_some(match builtin.intrinsic {
        Some(Intrinsic::Len) if count == 1 => Handler::Len,
        Some(Intrinsic::Sqrt) if count == 1 => Handler::Sqrt,
        _ => Handler::Builtin,
    })
}

fn for_branch(test: &Operation, when: bool) -> Option<Handler> {
    Some(match (test, when) {
        (Operation::Compare(Comparison::Eq), true)
        | (Operation::Compare(Comparison::Ne), false) => Handler::IfEq,
        (Operation::Compare(Comparison::Eq | Comparison::Ne), _) => Handler::UnlessEq,
        (Operation::Compare(Comparison::Lt), true) => Handler::IfLt,
        (Operation::Compare(Comparison::Le), true) => Handler::IfLe,
        (Operation::Compare(Comparison::Gt), true) => Handler::IfGt,
        (Operation::Compare(Comparison::Ge), true) => Handler::IfGe,
        (Operation::Compare(Comparison::Lt), false) => Handler::UnlessLt,
        (Operation::Compare(Comparison::Le), false) => Handler::UnlessLe,
        (Operation::Compare(Comparison::Gt), false) => Handler::UnlessGt,
        (Operation::Compare(Comparison::Ge), false) => Handler::UnlessGe,
        (Operation::Truth, true) => Handler::If,
        (Operation::Truth, false) => Handler::Unless,
        (Operation::HasItem, false) => Handler::UnlessHasItem,
        (Operation::Is(_), false) => Handler::UnlessIs,
        _ => return None,
    })
}

fn for_step(step: &Instr, head: &Instr, pc: Pc) -> Handler {
    match head.op {
        Op::Branch { test: Operation::Compare(comparison), when: false, target }
            if target == pc + 1 && head.inputs[0] == step.dst =>
        {
            match comparison {
                Comparison::Lt => Handler::StepWhileLt,
                Comparison::Le => Handler::StepWhileLe,
                _ => Handler::Step,
            }
        }
        _ => Handler::Step,
    }
}
