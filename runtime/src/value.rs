//! What a value is.
//!
//! A value is a tag and a 64-bit payload. The payload is the int, the float's bits, the bool, or a
//! pointer into the heap. NaN-boxing would halve the size, but ints would lose bits, and the JIT
//! would pay to pack and unpack. As it is, the two halves are separate machine values, and a tag
//! that the JIT knows costs nothing.
//!
//! Each tag is one bit. A set of types is then a mask ([`Tags`]), a type test is an `and`, and
//! recording feedback is an `or`. No value has the tag zero, so machine code uses it for failure.

use std::fmt;
use std::mem::offset_of;
use std::ops::{BitAnd, BitOr, Sub};

use crate::Complex64;
use crate::heap::{Gc, Header};
use crate::object::{
    Array, Closure, Complex, Env, Foreign, Function, Map, Range, Shape, Str, Struct, Tensor, Tuple,
};

/// The type of a value.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u16)]
pub enum Tag {
    Nil = 1 << 0,
    Bool = 1 << 1,
    Int = 1 << 2,
    Float = 1 << 3,
    /// One of a language's own constants, such as an undefined value. The payload says which.
    Atom = 1 << 4,
    Complex = 1 << 5,
    Str = 1 << 6,
    Array = 1 << 7,
    Map = 1 << 8,
    Tuple = 1 << 9,
    Range = 1 << 10,
    Fn = 1 << 11,
    Struct = 1 << 12,
    Tensor = 1 << 13,
    /// An object whose meaning belongs to a language or library.
    Foreign = 1 << 14,
    /// Machinery that scripts never see: an environment, a shape, a function's code, a map cursor. With
    /// no object, it is [`Value::ABSENT`].
    Internal = 1 << 15,
}

impl Tag {
    const ALL: [Tag; 16] = {
        use Tag::*;
        [
            Nil, Bool, Int, Float, Atom, Complex, Str, Array, Map, Tuple, Range, Fn, Struct,
            Tensor, Foreign, Internal,
        ]
    };

    pub(crate) fn from_bits(bits: u16) -> Option<Tag> {
        // SAFETY: every bit is that of a variant.
        bits.is_power_of_two().then(|| unsafe { std::mem::transmute(bits) })
    }
}

/// A set of tags.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
#[repr(transparent)]
pub struct Tags(pub(crate) u16);

impl Tags {
    pub const NONE: Tags = Tags(0);
    pub const NIL: Tags = Tags::of(Tag::Nil);
    pub const BOOL: Tags = Tags::of(Tag::Bool);
    pub const INT: Tags = Tags::of(Tag::Int);
    pub const FLOAT: Tags = Tags::of(Tag::Float);
    pub const NUMBER: Tags = Tags::INT.or(Tags::FLOAT);
    pub const COMPLEX: Tags = Tags::of(Tag::Complex);
    /// Among arguments and variables, only [`Value::ABSENT`] has this tag.
    pub const ABSENT: Tags = Tags::INTERNAL;
    pub const ATOM: Tags = Tags::of(Tag::Atom);
    pub const TENSOR: Tags = Tags::of(Tag::Tensor);
    pub const STR: Tags = Tags::of(Tag::Str);
    pub const ARRAY: Tags = Tags::of(Tag::Array);
    pub const MAP: Tags = Tags::of(Tag::Map);
    pub const TUPLE: Tags = Tags::of(Tag::Tuple);
    pub const RANGE: Tags = Tags::of(Tag::Range);
    pub const FN: Tags = Tags::of(Tag::Fn);
    pub const STRUCT: Tags = Tags::of(Tag::Struct);
    pub const FOREIGN: Tags = Tags::of(Tag::Foreign);
    pub(crate) const INTERNAL: Tags = Tags::of(Tag::Internal);
    /// The tags whose payload points into the heap, unless it is that of [`Value::ABSENT`].
    pub(crate) const HEAP: Tags = Tags(Tags::ANY.0 & !(Tag::Complex as u16 - 1));
    pub const ANY: Tags = Tags(u16::MAX);

    /// The tags of the values that scripts can see.
    pub const VISIBLE: Tags = Tags(Tags::ANY.0 & !Tags::INTERNAL.0);

    #[inline]
    pub const fn of(tag: Tag) -> Tags {
        Tags(tag as u16)
    }

    /// `|`, for constants.
    #[inline]
    pub const fn or(self, other: Tags) -> Tags {
        Tags(self.0 | other.0)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub fn contains(self, tag: Tag) -> bool {
        self.0 & tag as u16 != 0
    }

    pub fn overlaps(self, other: Tags) -> bool {
        self.0 & other.0 != 0
    }

    pub fn is_within(self, other: Tags) -> bool {
        self.0 & !other.0 == 0
    }

    /// The tag, if there is exactly one.
    pub fn single(self) -> Option<Tag> {
        Tag::from_bits(self.0)
    }

    pub fn iter(self) -> impl Iterator<Item = Tag> {
        Tag::ALL.into_iter().filter(move |&tag| self.contains(tag))
    }
}

impl From<Tag> for Tags {
    fn from(tag: Tag) -> Tags {
        Tags::of(tag)
    }
}

impl BitOr for Tags {
    type Output = Tags;
    #[inline]
    fn bitor(self, other: Tags) -> Tags {
        self.or(other)
    }
}

impl BitAnd for Tags {
    type Output = Tags;
    #[inline]
    fn bitand(self, other: Tags) -> Tags {
        Tags(self.0 & other.0)
    }
}

impl Sub for Tags {
    type Output = Tags;
    #[inline]
    fn sub(self, other: Tags) -> Tags {
        Tags(self.0 & !other.0)
    }
}

impl fmt::Debug for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if Tags::VISIBLE.is_within(*self) {
            return f.write_str("any");
        }
        if self.is_empty() {
            return f.write_str("none");
        }
        let names: Vec<_> = self.iter().map(|tag| format!("{tag:?}").to_lowercase()).collect();
        f.write_str(&names.join("|"))
    }
}

/// A script's value. `==` is identity: the same tag and the same bits.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
#[repr(C)]
pub struct Value {
    tag: Tag,
    bits: u64,
}

/// A value taken apart, for `match`.
#[derive(Clone, Copy)]
pub enum View {
    Nil,
    Bool(bool),
    Int(i64),
    Float(f64),
    Atom(u32),
    Complex(Gc<Complex>),
    Str(Gc<Str>),
    Array(Gc<Array>),
    Map(Gc<Map>),
    Tuple(Gc<Tuple>),
    Range(Gc<Range>),
    Fn(Gc<Closure>),
    Struct(Gc<Struct>),
    Tensor(Gc<Tensor>),
    Foreign(Gc<Foreign>),
    /// [`Tag::Internal`].
    Hidden,
}

impl Value {
    pub const NIL: Value = Value { tag: Tag::Nil, bits: 0 };
    /// An omitted argument, or a variable whose declaration has not run. Scripts never see it.
    pub const ABSENT: Value = Value { tag: Tag::Internal, bits: 0 };

    pub(crate) const TAG: i32 = offset_of!(Value, tag) as i32;
    pub(crate) const BITS: i32 = offset_of!(Value, bits) as i32;
    pub(crate) const SIZE: i32 = size_of::<Value>() as i32;

    #[inline]
    pub const fn bool(value: bool) -> Value {
        Value { tag: Tag::Bool, bits: value as u64 }
    }

    #[inline]
    pub const fn int(value: i64) -> Value {
        Value { tag: Tag::Int, bits: value as u64 }
    }

    #[inline]
    pub const fn float(value: f64) -> Value {
        Value { tag: Tag::Float, bits: value.to_bits() }
    }

    pub const fn atom(which: u32) -> Value {
        Value { tag: Tag::Atom, bits: which as u64 }
    }

    /// # Safety
    /// For a heap tag, `bits` must point to a live object of that type whenever the value is used.
    #[inline]
    pub(crate) const unsafe fn from_parts(tag: Tag, bits: u64) -> Value {
        Value { tag, bits }
    }

    #[inline]
    pub fn tag(self) -> Tag {
        self.tag
    }

    #[inline]
    pub(crate) fn bits(self) -> u64 {
        self.bits
    }

    #[inline]
    pub fn is(self, tags: Tags) -> bool {
        tags.contains(self.tag)
    }

    #[inline]
    pub fn is_nil(self) -> bool {
        self.tag == Tag::Nil
    }

    /// `None` for an omitted argument.
    #[inline]
    pub fn given(self) -> Option<Value> {
        (self != Value::ABSENT).then_some(self)
    }

    #[inline]
    pub fn as_bool(self) -> Option<bool> {
        (self.tag == Tag::Bool).then_some(self.bits != 0)
    }

    #[inline]
    pub fn as_int(self) -> Option<i64> {
        (self.tag == Tag::Int).then_some(self.bits as i64)
    }

    #[inline]
    pub fn as_float(self) -> Option<f64> {
        (self.tag == Tag::Float).then_some(f64::from_bits(self.bits))
    }

    /// A float, or an int converted to one.
    #[inline]
    pub fn to_float(self) -> Option<f64> {
        self.as_float().or_else(|| self.as_int().map(|int| int as f64))
    }

    /// A complex number, or an int or a float converted to one.
    #[inline]
    pub fn to_complex(self) -> Option<Complex64> {
        self.as_complex().map(|it| it.get()).or_else(|| self.to_float().map(Complex64::from))
    }

    #[inline]
    pub(crate) fn as_object(self) -> Option<Gc<Header>> {
        let has_object = self.is(Tags::HEAP) && self.bits != 0;
        // SAFETY: the payload of a heap tag points to an object, and every object starts with a header.
        has_object.then(|| unsafe { Gc::from_address(self.bits) })
    }

    pub fn as_env(self) -> Option<Gc<Env>> {
        self.as_object()?.downcast()
    }

    pub fn as_shape(self) -> Option<Gc<Shape>> {
        self.as_object()?.downcast()
    }

    pub fn as_function(self) -> Option<Gc<Function>> {
        self.as_object()?.downcast()
    }
}

/// Ties each object type that scripts can see to its tag: `From`, an `as_…` method and a [`View`].
macro_rules! visible_objects {
    ($($tag:ident($object:ty) $method:ident,)*) => {
        $(impl From<Gc<$object>> for Value {
            #[inline]
            fn from(object: Gc<$object>) -> Value {
                Value { tag: Tag::$tag, bits: object.address() }
            }
        })*

        impl Value {
            $(#[inline]
            pub fn $method(self) -> Option<Gc<$object>> {
                // SAFETY: the tag says what the payload points to.
                (self.tag == Tag::$tag).then(|| unsafe { Gc::from_address(self.bits) })
            })*

            #[inline]
            pub fn view(self) -> View {
                match self.tag {
                    Tag::Nil => View::Nil,
                    Tag::Bool => View::Bool(self.bits != 0),
                    Tag::Atom => View::Atom(self.bits as u32),
                    Tag::Int => View::Int(self.bits as i64),
                    Tag::Float => View::Float(f64::from_bits(self.bits)),
                    // SAFETY: the tag says what the payload points to.
                    $(Tag::$tag => View::$tag(unsafe { Gc::from_address(self.bits) }),)*
                    Tag::Internal => View::Hidden,
                }
            }
        }
    };
}

visible_objects! {
    Complex(Complex) as_complex,
    Str(Str) as_str,
    Array(Array) as_array,
    Map(Map) as_map,
    Tuple(Tuple) as_tuple,
    Range(Range) as_range,
    Fn(Closure) as_closure,
    Struct(Struct) as_struct,
    Tensor(Tensor) as_tensor,
    Foreign(Foreign) as_foreign,
}

macro_rules! internal_objects {
    ($($object:ty),*) => {
        $(impl From<Gc<$object>> for Value {
            fn from(object: Gc<$object>) -> Value {
                Value { tag: Tag::Internal, bits: object.address() }
            }
        })*
    };
}

internal_objects!(Env, Shape, Function, crate::object::MapCursor);

/// A short form for dumps. How scripts print values is each language's business.
impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.view() {
            View::Nil => f.write_str("nil"),
            View::Bool(value) => write!(f, "{value}"),
            View::Int(value) => write!(f, "{value}"),
            View::Float(value) => write!(f, "{value:?}"),
            View::Complex(complex) => write!(f, "{:?}{:+?}j", complex.get().re, complex.get().im),
            View::Hidden if *self == Value::ABSENT => f.write_str("<absent>"),
            View::Atom(which) => write!(f, "<atom {which}>"),
            View::Str(text) => write!(f, "{:?}", text.as_str()),
            View::Fn(closure) => write!(f, "<fn {}>", closure.function().name()),
            _ => match (self.as_function(), self.as_shape(), self.as_env()) {
                (Some(function), ..) => write!(f, "<code {}>", function.name()),
                (_, Some(shape), _) => write!(f, "<shape {}>", shape.name()),
                (.., Some(_)) => f.write_str("<env>"),
                _ => write!(f, "<{:?}>", Tags::of(self.tag)),
            },
        }
    }
}
