//! Types, and whether a value of one may go where another is wanted.
//!
//! The same types describe what is declared and what is inferred. An inferred one is as narrow as
//! can be shown, so the type of a constant has just one value, which is how constants are kept.

use std::fmt::{self, Display};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Name, ops};

use crate::builtin::format::write_float;
use crate::builtin::messages::count;
use crate::lang::inkling::ranges::Numbers;

#[derive(Clone, Default)]
pub(super) enum Type {
    /// That of something with an error, which fits everywhere.
    #[default]
    Unknown,
    Number(Numbers),
    /// Any string, or one of these, which are sorted.
    String(Option<Rc<[Name]>>),
    Array(Rc<Array>),
    Structure(Rc<Structure>),
}

pub(super) struct Array {
    pub(super) item: Type,
    pub(super) length: u32,
    /// The type of each item, if it was written as a literal.
    pub(super) items: Vec<Type>,
    size: Size,
}

pub(super) struct Structure {
    /// That of its `type` declaration.
    pub(super) name: Option<Name>,
    pub(super) fields: Vec<(Name, Type)>,
    positions: FxHashMap<Name, usize>,
    size: Size,
}

/// What it costs to walk a type. Parts that are shared count each time.
#[derive(Clone, Copy, Default)]
struct Size {
    parts: usize,
    depth: usize,
}

impl Size {
    fn around<'t>(inner: impl IntoIterator<Item = &'t Type>) -> Size {
        inner.into_iter().map(Type::size).fold(Size::default(), |all, one| Size {
            parts: all.parts.saturating_add(one.parts + 1),
            depth: all.depth.max(one.depth + 1),
        })
    }
}

impl Structure {
    pub(super) fn field(&self, name: &str) -> Option<&Type> {
        Some(&self.fields[*self.positions.get(name)?].1)
    }
}

/// Why a value cannot simply go where it is wanted.
pub(super) struct Misfit {
    /// It can, once it is clipped to a range.
    pub(super) is_clipped: bool,
    /// The way to the part at fault, such as `.Position[0]`.
    pub(super) path: String,
    pub(super) found: Type,
    pub(super) wanted: Type,
}

impl Type {
    pub(super) const NUMBER: Type = Type::Number(Numbers::ALL);
    pub(super) const MOST_PARTS: usize = 1_000_000;
    pub(super) const DEEPEST: usize = 100;

    pub(super) fn exactly(number: f64) -> Type {
        Type::Number(Numbers::exactly(number))
    }

    pub(super) fn array(item: Type, length: u32, items: Vec<Type>) -> Type {
        let size = if items.is_empty() { Size::around([&item]) } else { Size::around(&items) };
        Type::Array(Rc::new(Array { item, length, items, size }))
    }

    pub(super) fn structure(name: Option<Name>, fields: Vec<(Name, Type)>) -> Type {
        let positions = fields.iter().map(|(name, _)| name.clone()).zip(0..).collect();
        let size = Size::around(fields.iter().map(|(_, ty)| ty));
        Type::Structure(Rc::new(Structure { name, fields, positions, size }))
    }

    fn size(&self) -> Size {
        match self {
            Type::Array(array) => array.size,
            Type::Structure(structure) => structure.size,
            _ => Size::default(),
        }
    }

    pub(super) fn is_too_large(&self) -> bool {
        self.size().parts > Type::MOST_PARTS || self.size().depth > Type::DEEPEST
    }

    /// The same for two types only if they are one array or structure type, shared.
    pub(super) fn identity(&self) -> Option<*const ()> {
        match self {
            Type::Array(array) => Some(Rc::as_ptr(array).cast()),
            Type::Structure(structure) => Some(Rc::as_ptr(structure).cast()),
            _ => None,
        }
    }

    fn is_shared_with(&self, other: &Type) -> bool {
        self.identity().is_some() && self.identity() == other.identity()
    }

    /// With every constraint taken away.
    pub(super) fn widened(&self) -> Type {
        match self {
            Type::Unknown => Type::Unknown,
            Type::Number(_) => Type::NUMBER,
            Type::String(_) => Type::String(None),
            Type::Array(array) => Type::array(array.item.widened(), array.length, Vec::new()),
            Type::Structure(it) if it.name.is_some() => self.clone(),
            Type::Structure(it) => {
                let fields = it.fields.iter().map(|(name, ty)| (name.clone(), ty.widened()));
                Type::structure(None, fields.collect())
            }
        }
    }

    /// A type for the values of both, if they are alike.
    pub(super) fn union(&self, other: &Type) -> Option<Type> {
        Some(match (self, other) {
            _ if self.is_shared_with(other) => self.clone(),
            (Type::Unknown, _) | (_, Type::Unknown) => Type::Unknown,
            (Type::Number(a), Type::Number(b)) => Type::Number(a.union(b)),
            (Type::String(Some(a)), Type::String(Some(b))) => {
                const MOST_LISTED: usize = 256;
                let mut both = [&**a, b].concat();
                both.sort_unstable();
                both.dedup();
                let is_kept = both.len() <= MOST_LISTED || a == b;
                Type::String(is_kept.then(|| both.into()))
            }
            (Type::String(_), Type::String(_)) => Type::String(None),
            (Type::Array(a), Type::Array(b)) if a.length == b.length => {
                Type::array(a.item.union(&b.item)?, a.length, Vec::new())
            }
            (Type::Structure(a), Type::Structure(b)) if a.fields.len() == b.fields.len() => {
                let field =
                    |(name, ty): &(Name, Type)| Some((name.clone(), ty.union(b.field(name)?)?));
                Type::structure(None, a.fields.iter().map(field).collect::<Option<_>>()?)
            }
            _ => return None,
        })
    }

    /// The worst way in which a value of this type may fail to be a `wanted`.
    pub(super) fn misfit(&self, wanted: &Type) -> Option<Misfit> {
        let here = |is_clipped| {
            let (found, wanted) = (self.clone(), wanted.clone());
            Some(Misfit { is_clipped, path: String::new(), found, wanted })
        };
        match (self, wanted) {
            _ if self.is_shared_with(wanted) => None,
            (Type::Unknown, _) | (_, Type::Unknown) | (Type::String(_), Type::String(None)) => None,
            (Type::Number(found), Type::Number(wanted)) if found.is_within(wanted) => None,
            (Type::Number(_), Type::Number(Numbers::Range { .. })) => here(true),
            (Type::String(Some(found)), Type::String(Some(wanted)))
                if found.iter().all(|text| wanted.binary_search(text).is_ok()) =>
            {
                None
            }
            (Type::Array(found), Type::Array(wanted)) if found.length == wanted.length => {
                let literal = found.items.iter().enumerate().map(|(index, it)| (Some(index), it));
                let items = literal.chain(found.items.is_empty().then_some((None, &found.item)));
                worst(items.filter_map(|(index, item)| {
                    let misfit = item.misfit(&wanted.item)?;
                    Some(misfit.below(&index.map_or("[...]".into(), |index| format!("[{index}]"))))
                }))
            }
            (Type::Structure(found), Type::Structure(wanted)) => {
                worst(wanted.fields.iter().filter_map(|(name, ty)| match found.field(name) {
                    Some(field) => Some(field.misfit(ty)?.below(&format!(".{name}"))),
                    None => here(false),
                }))
            }
            _ => here(false),
        }
    }

    /// What sort of value it has, as that reads in a sentence.
    pub(super) fn kind(&self) -> String {
        match self {
            Type::Unknown | Type::Number(_) => "a number".into(),
            Type::String(_) => "a string".into(),
            Type::Array(array) => format!("an array of {}", count(array.length as usize, "item")),
            Type::Structure(_) => "a structure".into(),
        }
    }
}

fn worst(misfits: impl Iterator<Item = Misfit>) -> Option<Misfit> {
    misfits.min_by_key(|misfit| misfit.is_clipped)
}

impl Misfit {
    fn below(mut self, step: &str) -> Misfit {
        self.path.insert_str(0, step);
        self
    }
}

/// The digits of a number that is whole, and small enough for all of them to be exact.
pub(super) fn whole(number: f64) -> Option<String> {
    ops::exact_int(number).filter(|_| number.abs() < 1e16).map(|int| int.to_string())
}

/// A number as Inkling writes it, where `1` and `1.0` are the same.
pub(super) fn numeral(number: f64) -> String {
    whole(number).unwrap_or_else(|| {
        let mut text = String::new();
        write_float(&mut text, number);
        text
    })
}

/// The first few of `items`, with commas between.
pub(super) fn listing(items: impl ExactSizeIterator<Item = String>) -> String {
    const MOST: usize = 8;
    let more = (items.len() > MOST).then(|| "...".to_owned());
    items.take(MOST).chain(more).collect::<Vec<_>>().join(", ")
}

/// As it would be declared, but cut short where it is long.
impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Number(Numbers::Listed(all)) => {
                write!(f, "number<{}>", listing(all.iter().copied().map(numeral)))
            }
            &Type::Number(Numbers::Range { low, high, grid }) if (high - low).is_finite() => {
                let step = grid.map(|grid| format!(" step {}", numeral(grid.spacing())));
                write!(f, "number<{}..{}{}>", numeral(low), numeral(high), step.unwrap_or_default())
            }
            Type::Unknown | Type::Number(_) => f.write_str("number"),
            Type::String(None) => f.write_str("string"),
            Type::String(Some(all)) => {
                write!(f, "string<{}>", listing(all.iter().map(|text| format!("{text:?}"))))
            }
            Type::Array(_) => {
                let (mut item, mut lengths) = (self, String::new());
                while let Type::Array(array) = item {
                    lengths += &format!("[{}]", array.length);
                    item = &array.item;
                }
                write!(f, "{item}{lengths}")
            }
            Type::Structure(structure) => match &structure.name {
                Some(name) => f.write_str(name),
                None => {
                    let field = |(name, ty): &(Name, Type)| match ty.size().depth {
                        0 | 1 => format!("{name}: {ty}"),
                        _ => format!("{name}: ..."),
                    };
                    write!(f, "{{{}}}", listing(structure.fields.iter().map(field)))
                }
            },
        }
    }
}
