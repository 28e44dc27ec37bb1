//! How an array stores its items.

use std::fmt;

use super::mixed;
use crate::{Complex64, ItemKind, Tag, Tags, Value};

/// Each kind is one bit, so that feedback can keep a set of them.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
#[repr(u8)]
pub(crate) enum ArrayKind {
    Ints = 1,
    Floats = 2,
    /// Floats and small ints: see [`mixed`].
    Mixed = 4,
    Bools = 8,
    Values = 16,
    Complexes = 32,
}

impl ArrayKind {
    pub(crate) const ALL: [ArrayKind; 6] = [
        ArrayKind::Floats,
        ArrayKind::Ints,
        ArrayKind::Values,
        ArrayKind::Bools,
        ArrayKind::Mixed,
        ArrayKind::Complexes,
    ];

    #[inline]
    pub(crate) fn item_size(self) -> usize {
        match self {
            ArrayKind::Bools => 1,
            ArrayKind::Ints | ArrayKind::Floats | ArrayKind::Mixed => 8,
            ArrayKind::Values => size_of::<Value>(),
            ArrayKind::Complexes => size_of::<Complex64>(),
        }
    }

    /// How many things are stored for each item: itself, and perhaps its mark.
    pub(crate) fn planes(self) -> usize {
        1 + usize::from(self == ArrayKind::Mixed)
    }

    /// The room for so many items, with their marks.
    #[inline]
    pub(crate) fn bytes_for(self, count: usize) -> usize {
        count * (self.item_size() + self.planes() - 1)
    }

    /// The types that its items can have.
    pub(crate) fn item_tags(self) -> Tags {
        match self {
            ArrayKind::Ints => Tags::INT,
            ArrayKind::Floats => Tags::FLOAT,
            ArrayKind::Mixed => Tags::NUMBER,
            ArrayKind::Bools => Tags::BOOL,
            ArrayKind::Complexes => Tags::COMPLEX,
            ArrayKind::Values => Tags::VISIBLE,
        }
    }

    /// The kind of its items, if they are all of one.
    #[inline]
    pub(crate) fn unboxed(self) -> Option<ItemKind> {
        match self {
            ArrayKind::Ints => Some(ItemKind::Int),
            ArrayKind::Floats => Some(ItemKind::Float),
            ArrayKind::Bools => Some(ItemKind::Bool),
            ArrayKind::Complexes => Some(ItemKind::Complex),
            ArrayKind::Mixed | ArrayKind::Values => None,
        }
    }

    /// Whether its items are all ints or floats.
    pub(crate) fn is_of_numbers(self) -> bool {
        self.item_tags().is_within(Tags::NUMBER)
    }

    /// The best kind for items that all have `tag`.
    #[inline]
    pub(crate) fn for_tag(tag: Tag) -> ArrayKind {
        match tag {
            Tag::Int => ArrayKind::Ints,
            Tag::Float => ArrayKind::Floats,
            Tag::Bool => ArrayKind::Bools,
            Tag::Complex => ArrayKind::Complexes,
            _ => ArrayKind::Values,
        }
    }

    /// The best kind that holds all of `items`.
    pub(super) fn for_items(mut items: impl Iterator<Item = Value> + Clone) -> ArrayKind {
        let tags = items.clone().fold(Tags::NONE, |tags, item| tags | item.tag().into());
        match tags.single() {
            Some(tag) => ArrayKind::for_tag(tag),
            None if tags == Tags::NUMBER && items.all(mixed::fits) => ArrayKind::Mixed,
            None => ArrayKind::Values,
        }
    }

    #[inline]
    pub(super) fn admits(self, value: Value) -> bool {
        match self {
            ArrayKind::Ints => value.tag() == Tag::Int,
            ArrayKind::Floats => value.tag() == Tag::Float,
            ArrayKind::Mixed => mixed::fits(value),
            ArrayKind::Bools => value.tag() == Tag::Bool,
            ArrayKind::Complexes => value.tag() == Tag::Complex,
            ArrayKind::Values => true,
        }
    }
}

/// A set of kinds.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Default)]
pub(crate) struct ArrayKinds(pub(crate) u8);

impl ArrayKinds {
    pub(crate) const NONE: ArrayKinds = ArrayKinds(0);
    /// Those that store floats.
    pub(crate) const OF_FLOATS: ArrayKinds =
        ArrayKinds(ArrayKind::Floats as u8 | ArrayKind::Mixed as u8);

    #[inline]
    #[must_use]
    pub(crate) fn with(self, kind: ArrayKind) -> ArrayKinds {
        ArrayKinds(self.0 | kind as u8)
    }

    pub(crate) fn contains(self, kind: ArrayKind) -> bool {
        self.0 & kind as u8 != 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = ArrayKind> {
        ArrayKind::ALL.into_iter().filter(move |&kind| self.contains(kind))
    }
}

impl From<ArrayKind> for ArrayKinds {
    fn from(kind: ArrayKind) -> ArrayKinds {
        ArrayKinds(kind as u8)
    }
}

impl fmt::Debug for ArrayKinds {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<_> = self.iter().map(|kind| format!("{kind:?}").to_lowercase()).collect();
        f.write_str(&names.join("|"))
    }
}
