//! What is known of a node's value, and how that follows from its op and inputs.

use super::{Graph, NodeId, Op};
use crate::heap::Kind;
use crate::{Tag, Tags};

#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) struct Type {
    /// None at all for a node with no value, or one that is never reached.
    pub tags: Tags,
    pub detail: Detail,
}

/// More about a value that has a single tag.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) enum Detail {
    Unknown,
    /// Of a struct.
    Shape(u64),
    /// Of a closure.
    Function(u64),
    /// Of a tuple.
    Length(u32),
    /// It is two floats or two bools, in a vectorised loop.
    Pair,
}

impl Type {
    pub const NONE: Type = Type::of(Tags::NONE);
    pub const ANY: Type = Type::of(Tags::ANY);
    /// Anything that a script can see.
    pub const VISIBLE: Type = Type::of(Tags::VISIBLE);
    pub const INT: Type = Type::of(Tags::INT);
    pub const FLOAT_PAIR: Type = Type { tags: Tags::FLOAT, detail: Detail::Pair };
    pub const BOOL_PAIR: Type = Type { tags: Tags::BOOL, detail: Detail::Pair };

    pub const fn of(tags: Tags) -> Type {
        Type { tags, detail: Detail::Unknown }
    }

    /// The type of a value that has one type or the other.
    pub fn join(self, other: Type) -> Type {
        match (self.tags.is_empty(), other.tags.is_empty()) {
            (true, _) => other,
            (_, true) => self,
            _ if self == other => self,
            _ => Type::of(self.tags | other.tags),
        }
    }

    /// The type of a value that has both types.
    pub fn meet(self, other: Type) -> Type {
        let tags = self.tags & other.tags;
        match (self.detail, other.detail) {
            _ if tags.is_empty() => Type::NONE,
            (Detail::Unknown, detail) | (detail, Detail::Unknown) => Type { tags, detail },
            (a, b) if a == b => self,
            _ => Type::NONE,
        }
    }

    pub fn is(self, tags: Tags) -> bool {
        self.tags.is_within(tags)
    }
}

impl From<Tags> for Type {
    fn from(tags: Tags) -> Type {
        Type::of(tags)
    }
}

impl Graph {
    /// The node's type, from its inputs' present ones. Where the op does not say, it keeps the one
    /// that it was given.
    pub fn infer(&self, id: NodeId) -> Type {
        let node = &self[id];
        let input = |i: usize| self[node.inputs[i]].ty;
        let join = |inputs: &[NodeId]| {
            inputs.iter().fold(Type::NONE, |ty, &input| ty.join(self[input].ty))
        };
        match node.op {
            Op::Phi => join(&node.inputs),
            Op::Select => join(&node.inputs[1..]),
            Op::Refine(ty) => input(0).meet(ty),
            Op::Keep => input(0).tags.into(),
            Op::Float(_) if input(0) == Type::FLOAT_PAIR => Type::FLOAT_PAIR,
            Op::Not | Op::And | Op::Or | Op::CompareFloats(_) | Op::FitsMixed { .. }
                if input(0).detail == Detail::Pair =>
            {
                Type::BOOL_PAIR
            }
            Op::Splat => Type { tags: input(0).tags, detail: Detail::Pair },
            Op::Mixed { .. } if self.as_bool(node.inputs[0]) == Some(true) => Type::INT,
            Op::Mixed { .. } => Tags::NUMBER.into(),
            Op::Float(_) | Op::ToFloat => Tags::FLOAT.into(),
            Op::Int(_) | Op::Checked(_) | Op::Exact(_) | Op::Truncate | Op::Origin | Op::Random => {
                Type::INT
            }
            Op::Is(_) | Op::Same | Op::Not | Op::And | Op::Or | Op::Below | Op::Both => {
                Tags::BOOL.into()
            }
            Op::CompareInts(_)
            | Op::CompareFloats(_)
            | Op::Fits(_)
            | Op::FitsMixed { .. }
            | Op::MayBeRounded => Tags::BOOL.into(),
            Op::Constant(tag, _) | Op::Pure { result: tag, .. } => {
                node.ty.meet(Tags::of(tag).into())
            }
            Op::Load(place) => node.ty.meet(place.ty()),
            Op::New(kind) => self.type_of_record(kind, &node.inputs),
            Op::NewArray(_) | Op::Room | Op::Prefix => Tags::ARRAY.into(),
            Op::Argument(_)
            | Op::Register(_)
            | Op::Generic { .. }
            | Op::CallBuiltin { .. }
            | Op::CallC { .. }
            | Op::Call { .. } => node.ty,
            _ => Type::NONE,
        }
    }

    fn type_of_record(&self, kind: Kind, inputs: &[NodeId]) -> Type {
        let address = |i: usize, detail: fn(u64) -> Detail| match self[inputs[i]].op {
            Op::Constant(_, address) => detail(address),
            _ => Detail::Unknown,
        };
        let (tag, detail) = match kind {
            Kind::Struct => (Tag::Struct, address(0, Detail::Shape)),
            Kind::Closure => (Tag::Fn, address(1, Detail::Function)),
            Kind::Tuple => (Tag::Tuple, Detail::Length(inputs.len() as u32 - 1)),
            Kind::Complex => (Tag::Complex, Detail::Unknown),
            Kind::Range => (Tag::Range, Detail::Unknown),
            _ => (Tag::Internal, Detail::Unknown),
        };
        Type { tags: tag.into(), detail }
    }
}
