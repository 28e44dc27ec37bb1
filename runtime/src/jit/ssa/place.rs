//! The memory that nodes read and write, divided so that most stores cannot affect most loads.

use std::ops::BitOr;

use super::Type;
use crate::object::ArrayKind;
use crate::{Tags, Writes};

/// A kind of location. The inputs that give the address are in brackets.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) enum Place {
    /// `(record)`
    Link,
    /// `(record)`: how many slots it has.
    SlotCount,
    /// `(tuple, range, complex number or closure)`, whose slot holds one of `tags`.
    Frozen {
        slot: u32,
        tags: Tags,
    },
    /// `(tuple, index)`
    TupleItem,
    /// `(struct)`
    Field {
        shape: u64,
        slot: u32,
    },
    /// `(environment)`. A fixed variable is written only by its declaration, and so never by a callee.
    Variable {
        scope: u32,
        slot: u32,
        fixed: bool,
    },
    /// `(function)`
    Arity {
        tail: bool,
    },

    /// `(array)`
    ArrayLength,
    /// `(array)`: its kind's bit.
    ArrayKind(Grain),
    /// `(array)`: the address of its items.
    ArrayItems,
    /// `(items, index)`. The floats of a mixed array count as those of an array of floats. Of complex
    /// numbers, it is a part: the real one of item `i` has the index `2 * i`.
    Item(ArrayKind),
    /// `(array)` that is mixed: the address of its marks. With `or_floats`, zero for an array of floats.
    ArrayMarks {
        or_floats: bool,
    },
    /// `(marks, index)`. At the address zero, each is false and only that may be stored.
    Mark,

    /// `(tensor)`: its [form](crate::Tensor::form).
    TensorForm,
    /// `(tensor)`: the length of an axis that it has.
    Extent(u8),
    /// `(tensor)`: the address of its items, which are as those of an array of its kind.
    TensorItems,

    /// `(string)`
    StrLength,
    StrByteLength,
    /// `(string, index)`
    StrByte,
    /// `(byte)`: the string of that ASCII character.
    Character,

    /// `(map)`
    MapLength,
    /// `(map, key)`: the address of the key's entry, zero, or [`Place::INVALID_KEY`].
    MapEntry,
    /// `(map)`: how often its keys have changed.
    MapChanges,
    /// `(map, index)`: the address of an entry.
    NthEntry,
    /// `(entry)`
    EntryValue,
    /// `(entry)`: its key's tag, if that is a single bit.
    EntryKeyForm,
    /// `(entry)` whose form is a tag.
    EntryKey,
}

/// How finely the reader of an array's kind tells kinds apart. The less it does, the less can change
/// what it sees.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) enum Grain {
    Exact,
    MixedAsFloats,
    NumbersAsOne,
}

impl Place {
    pub const INVALID_KEY: i64 = 1;

    pub fn item(kind: ArrayKind) -> Place {
        Place::Item(if kind == ArrayKind::Mixed { ArrayKind::Floats } else { kind })
    }

    pub fn address_inputs(self) -> usize {
        match self {
            Place::TupleItem
            | Place::Item(_)
            | Place::Mark
            | Place::StrByte
            | Place::MapEntry
            | Place::NthEntry => 2,
            _ => 1,
        }
    }

    /// Whether a location of this place can be a location of `other`.
    pub fn overlaps(self, other: Place) -> bool {
        match (self, other) {
            // Code from before and after a variable was declared again may differ on whether it is fixed.
            (Place::Variable { scope, slot, .. }, Place::Variable { scope: s, slot: t, .. }) => {
                (scope, slot) == (s, t)
            }
            _ => self == other,
        }
    }

    pub fn is_immutable(self) -> bool {
        self.changed_by() == Effects::NONE && !matches!(self, Place::Variable { .. })
    }

    /// The effects that may change it.
    pub fn changed_by(self) -> Effects {
        match self {
            Place::Field { .. } => Effects::FIELDS,
            Place::Variable { fixed: false, .. } => Effects::VARIABLES,
            Place::ArrayKind(Grain::NumbersAsOne) | Place::ArrayItems => Effects::ARRAY_STORAGE,
            Place::ArrayKind(_) | Place::ArrayMarks { .. } => {
                Effects::ARRAY_STORAGE | Effects::RECODING
            }
            Place::ArrayLength | Place::Item(_) | Place::Mark => Effects::ARRAY_CONTENTS,
            Place::MapLength | Place::MapEntry | Place::MapChanges | Place::NthEntry => {
                Effects::MAPS
            }
            Place::EntryValue | Place::EntryKeyForm | Place::EntryKey => Effects::MAPS,
            _ => Effects::NONE,
        }
    }

    pub(super) fn ty(self) -> Type {
        match self {
            Place::Link => Tags::INTERNAL,
            Place::Frozen { tags, .. } => tags,
            // It may be read before it is declared.
            Place::Variable { .. } => Tags::ANY,
            Place::TupleItem | Place::Field { .. } | Place::EntryValue | Place::EntryKey => {
                Type::VISIBLE.tags
            }
            Place::Item(ArrayKind::Complexes) => Tags::FLOAT,
            Place::Item(kind) => kind.item_tags(),
            Place::Mark => Tags::BOOL,
            Place::Character => Tags::STR,
            _ => Tags::INT,
        }
        .into()
    }
}

/// A set of kinds of memory that something may write.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(in crate::jit) struct Effects(u8);

impl Effects {
    pub const NONE: Effects = Effects(0);
    pub const FIELDS: Effects = Effects(1);
    pub const VARIABLES: Effects = Effects(2);
    /// An array may get another kind of numbers, with its items where they were.
    pub const RECODING: Effects = Effects(4);
    /// An array may get any kind, and its items may move.
    pub const ARRAY_STORAGE: Effects = Effects(8);
    const ARRAY_CONTENTS: Effects = Effects(16);
    pub const MAPS: Effects = Effects(32);
    pub const ARRAYS: Effects = Effects(Effects::ARRAY_STORAGE.0 | Effects::ARRAY_CONTENTS.0);
    pub const ALL: Effects = Effects(u8::MAX);

    pub fn overlaps(self, other: Effects) -> bool {
        self.0 & other.0 != 0
    }

    pub fn may_change(self, place: Place) -> bool {
        self.overlaps(place.changed_by())
    }
}

impl BitOr for Effects {
    type Output = Effects;
    fn bitor(self, other: Effects) -> Effects {
        Effects(self.0 | other.0)
    }
}

impl From<Writes> for Effects {
    fn from(writes: Writes) -> Effects {
        match writes {
            Writes::Nothing => Effects::NONE,
            Writes::Arrays => Effects::ARRAYS,
            Writes::Maps => Effects::MAPS,
            Writes::Containers => Effects::ARRAYS | Effects::MAPS,
            Writes::Anything => Effects::ALL,
        }
    }
}
