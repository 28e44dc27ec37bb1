//! Bytecode as text.

use std::fmt::{self, Write};

use super::{CallSite, Chunk, Op, Operand, Operation, Source};
use crate::Function;

impl fmt::Display for Operation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lower = |name: &dyn fmt::Debug| format!("{name:?}").to_lowercase();
        let up = |hops: u16| if hops == 0 { String::new() } else { format!(" up {hops}") };
        match self {
            Operation::Unary(op) => f.write_str(&lower(op)),
            Operation::Binary(op) => f.write_str(&lower(op)),
            Operation::Compare(op) => f.write_str(&lower(op)),
            Operation::Truth => f.write_str("truth"),
            Operation::Is(tags) => write!(f, "is[{tags:?}]"),
            Operation::Check(contract) => write!(f, "check[{}]", contract.written),
            Operation::Index => f.write_str("index"),
            Operation::SetIndex => f.write_str("set_index"),
            Operation::At => f.write_str("at"),
            Operation::SetAt => f.write_str("set_at"),
            Operation::CallC(function) => write!(f, "call_c[{}]", function.name),
            Operation::Field(name) => write!(f, "field[{name}]"),
            Operation::SetField(name) => write!(f, "set_field[{name}]"),
            Operation::Unpack(count) => write!(f, "unpack[{count}]"),
            Operation::NewArray => f.write_str("new_array"),
            Operation::NewTuple => f.write_str("new_tuple"),
            Operation::NewStruct(shape) => write!(f, "new_struct[{}]", shape.name()),
            Operation::NewMap => f.write_str("new_map"),
            Operation::NewRange { inclusive: false } => f.write_str("new_range"),
            Operation::NewRange { inclusive: true } => f.write_str("new_range[inclusive]"),
            Operation::RangeBound => f.write_str("range_bound"),
            Operation::Iterate => f.write_str("iterate"),
            Operation::HasItem => f.write_str("has_item"),
            Operation::Item => f.write_str("item"),
            Operation::NewEnv { size, hops } => write!(f, "new_env[{size}{}]", up(*hops)),
            Operation::NewClosure { function, hops } => {
                write!(f, "new_closure[{}{}]", function.name(), up(*hops))
            }
            Operation::Load(it) => write!(f, "load[{} #{}{}]", it.name, it.slot, up(it.hops)),
            Operation::Store(it) => write!(f, "store[{} #{}{}]", it.name, it.slot, up(it.hops)),
        }
    }
}

impl fmt::Display for CallSite {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let method = self.method.iter().map(|name| format!(".{name}"));
        let spread = self.spread.then(|| "...".to_owned());
        let names = self.names.iter().map(|name| format!("{name}:"));
        let details: Vec<_> = method.chain(spread).chain(names).collect();
        f.write_str(if self.tail { "tail_call" } else { "call" })?;
        if details.is_empty() { Ok(()) } else { write!(f, "[{}]", details.join(" ")) }
    }
}

impl Chunk {
    fn describe(&self, operand: Operand) -> String {
        match operand.source() {
            Source::Register(register) => format!("r{}", register.0),
            Source::Constant(index) => format!("{:?}", self.constant(index)),
        }
    }
}

impl Function {
    /// The bytecode, an instruction a line.
    pub fn listing(&self) -> String {
        let mut text = String::new();
        if let Some(chunk) = self.chunk() {
            self.write_listing(chunk, &mut text).expect("a string accepts any text");
        }
        text
    }

    fn write_listing(&self, chunk: &Chunk, out: &mut String) -> fmt::Result {
        let parameters: Vec<_> = (1..=self.signature().arity()).map(|i| format!("r{i}")).collect();
        writeln!(out, "fn {}({})", self.name(), parameters.join(", "))?;
        for (pc, instr) in (0..).zip(&chunk.instrs) {
            write!(out, "{pc:>5}  ")?;
            if let Some(result) = instr.result() {
                write!(out, "r{} = ", result.0)?;
            }
            match &instr.op {
                Op::Move => write!(out, "move"),
                Op::Apply(operation) => write!(out, "{operation}"),
                Op::Call(site) => write!(out, "{site}"),
                Op::Origin => write!(out, "origin"),
                Op::Return => write!(out, "return"),
                Op::Jump(_) => write!(out, "jump"),
                Op::Branch { test, when, .. } => {
                    write!(out, "{} {test}", if *when { "if" } else { "unless" })
                }
                Op::Loop(_) => write!(out, "loop"),
                Op::Step(_) => write!(out, "step"),
            }?;
            for (i, &input) in instr.inputs.iter().enumerate() {
                write!(out, "{} {}", if i == 0 { "" } else { "," }, chunk.describe(input))?;
            }
            match chunk.successors(pc) {
                (Some(target), _) => writeln!(out, " -> {target}"),
                (None, _) => writeln!(out),
            }?;
        }
        for catch in &chunk.catches {
            writeln!(
                out,
                "       catch {:?} in r{} -> {}",
                catch.body, catch.register.0, catch.target
            )?;
        }
        Ok(())
    }
}
