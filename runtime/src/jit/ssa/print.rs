//! A graph as text.

use std::fmt::{self, Display, Formatter};

use super::{BlockId, Detail, Graph, NodeId, Op, Place, Site, State, Type};
use crate::{Tag, Tags};

impl Display for NodeId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

impl Display for BlockId {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "b{}", self.0)
    }
}

/// `MakeRoom` as `make_room`.
fn snake_case(name: &dyn fmt::Debug) -> String {
    let mut text = String::new();
    for character in format!("{name:?}").chars() {
        if character.is_uppercase() && text.ends_with(char::is_alphanumeric) {
            text.push('_');
        }
        text.extend(character.to_lowercase());
    }
    text
}

fn list<T: Display>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

impl Graph {
    fn name(&self, address: u64) -> &str {
        self.names.get(&address).map_or("?", String::as_str)
    }

    fn site(&self, site: Site) -> String {
        format!("{}@{}", self.name(site.function), site.pc)
    }

    fn operand(&self, id: NodeId) -> String {
        match (self.scalar(id), self[id].op) {
            (Some(value), _) => format!("{value:?}"),
            (_, Op::Constant(Tag::Atom, which)) => format!("<atom {which}>"),
            (_, Op::Constant(Tag::Internal, 0)) => "absent".into(),
            (_, Op::Constant(_, address)) => format!("<{}>", self.name(address)),
            _ => id.to_string(),
        }
    }

    fn type_name(&self, ty: Type) -> String {
        match ty.detail {
            Detail::Unknown => format!("{:?}", ty.tags),
            Detail::Shape(shape) => self.name(shape).into(),
            Detail::Function(function) => format!("fn {}", self.name(function)),
            Detail::Length(length) => format!("tuple{length}"),
            Detail::Pair if ty.tags == Tags::BOOL => "boolx2".into(),
            Detail::Pair => "f64x2".into(),
        }
    }

    fn place(&self, place: Place) -> String {
        match place {
            Place::Frozen { slot, .. } => format!("slot{slot}"),
            Place::Field { shape, slot } => format!("{}.{slot}", self.name(shape)),
            Place::Variable { slot, .. } => format!("variable{slot}"),
            Place::ArrayKind(_) => "array_kind".into(),
            Place::ArrayMarks { .. } => "array_marks".into(),
            Place::Arity { .. } => "arity".into(),
            _ => snake_case(&place),
        }
    }

    fn mnemonic(&self, op: Op) -> String {
        match op {
            Op::Register(register) => format!("register r{}", register.0),
            Op::Refine(_) => "refine".into(),
            Op::Poll { .. } => "poll".into(),
            Op::Recode { recoding, .. } => format!("recode.{}", snake_case(&recoding)),
            Op::FitsMixed { .. } => "fits_mixed".into(),
            Op::Mixed { .. } => "mixed".into(),
            Op::CompareInts(comparison) => format!("int.{}", snake_case(&comparison)),
            Op::CompareFloats(comparison) => format!("float.{}", snake_case(&comparison)),
            Op::Int(op) => format!("int.{}", snake_case(&op)),
            Op::Checked(op) => format!("checked.{}", snake_case(&op)),
            Op::Exact(op) => format!("exact.{}", snake_case(&op)),
            Op::Fits(op) => format!("fits.{}", snake_case(&op)),
            Op::Float(op) => format!("float.{}", snake_case(&op)),
            Op::Pure { function, .. } => format!("pure {}", self.name(function)),
            Op::Load(place) => format!("load {}", self.place(place)),
            Op::Store { place, .. } => format!("store {}", self.place(place)),
            Op::Generic { site, .. } => format!("generic {}", self.site(site)),
            Op::CallBuiltin { builtin, .. } => format!("call_builtin {}", self.name(builtin)),
            Op::CallC { address, .. } => format!("call_c {}", self.name(address)),
            Op::Call { .. } => "call".into(),
            Op::TailCall { .. } => "tail_call".into(),
            _ => snake_case(&op),
        }
    }

    fn state(&self, state: &State) -> String {
        let frame = |(position, &site): (usize, &Site)| {
            let registers = state.registers.iter().filter(|(frame, ..)| *frame == position);
            let registers = registers
                .map(|&(_, register, value)| format!("r{}={}", register.0, self.operand(value)));
            format!("{}({})", self.site(site), list(registers))
        };
        let removed = state.removed.iter().map(|removed| {
            format!(
                "{}={{{}}}",
                removed.allocation,
                list(removed.contents.iter().map(|&it| self.operand(it)))
            )
        });
        list(state.frames.iter().enumerate().map(frame).chain(removed))
    }
}

impl Display for Graph {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for &id in &self.order {
            let block = &self[id];
            let from = if id == Graph::ENTRY {
                String::new()
            } else {
                format!(" <- {}", list(&block.predecessors))
            };
            writeln!(f, "{id}{from}{}:", if block.cold { " (cold)" } else { "" })?;
            for id in self.nodes_in(&[id]) {
                let node = &self[id];
                let mut line = match node.op {
                    Op::Guard | Op::Assume => format!("{id} = "),
                    _ if node.ty.tags.is_empty() => String::new(),
                    _ => format!("{id}: {} = ", self.type_name(node.ty)),
                };
                line += &format!(
                    "{} {}",
                    self.mnemonic(node.op),
                    list(node.inputs.iter().map(|&it| self.operand(it)))
                );
                if node.op.ends_block() && !block.successors.is_empty() {
                    line = format!("{} -> {}", line.trim_end(), list(&block.successors));
                }
                match node.exit {
                    Some(exit) => writeln!(
                        f,
                        "    {line:<52} ; {}: {}",
                        snake_case(&exit.reason),
                        self.state(&self[exit.state])
                    ),
                    None => writeln!(f, "    {}", line.trim_end()),
                }?;
            }
        }
        Ok(())
    }
}
