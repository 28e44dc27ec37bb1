//! Which earlier declarations an input puts out of date.
//!
//! Compiling a struct again makes a new type, which its old instances do not belong to. So that is done
//! only if its text or the types of its fields have changed, and loading a file twice costs no data.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sinter_runtime::{Gc, Name, Shape};

use super::{Declared, Item, Reliance, item_name};
use crate::frontend::Session;
use crate::lang::sinter::ast::{Statement, StatementKind};
use crate::lang::sinter::check::{Meaning, Role};
use crate::lang::sinter::parse::Syntax;

pub(super) struct Revision {
    /// The items to compile again, in source order.
    pub(super) stale: Vec<(Name, Item)>,
    pub(super) kept_shapes: FxHashMap<Name, Gc<Shape>>,
}

impl Revision {
    pub(super) fn of(session: &Session, input: &Syntax) -> Revision {
        let notes: FxHashMap<&Name, Rc<Declared>> = session.notes().collect();
        let (mut declared, mut changed) = (FxHashSet::<Name>::default(), FxHashSet::default());
        for statement in input.statements {
            for name in declared_names(statement) {
                let old = notes.get(&name).map(Rc::as_ref);
                let text = old.and_then(|old| old.item.as_ref()).map(|it| it.file.slice(it.span));
                if text != Some(input.file.slice(statement.span)) {
                    changed.insert((name.clone(), Reliance::Type));
                }
                if !old.is_some_and(|old| is_same_kind(old, statement)) {
                    changed.insert((name.clone(), Reliance::Value));
                }
                declared.insert(name);
            }
        }

        let items = || notes.iter().filter_map(|(&name, it)| Some((name, it, it.item.as_ref()?)));
        // A type changes with the types that it is made of.
        while let Some((name, ..)) = items().find(|(name, note, item)| {
            matches!(note.meaning, Some(Meaning::Struct(..) | Meaning::Type(_)))
                && !changed.contains(&((*name).clone(), Reliance::Type))
                && item.reliances.iter().any(|it| it.1 == Reliance::Type && changed.contains(it))
        }) {
            changed.insert((name.clone(), Reliance::Type));
        }

        let mut stale: Vec<_> = items()
            .filter(|(name, _, it)| {
                !declared.contains(*name) && !it.reliances.is_disjoint(&changed)
            })
            .map(|(name, _, item)| (name.clone(), item.clone()))
            .collect();
        stale.sort_by_key(|(_, item)| item.span.start);
        let kept_shapes = items().filter_map(|(name, note, _)| match note.meaning {
            Some(Meaning::Struct(_, shape)) => {
                (!changed.contains(&(name.clone(), Reliance::Type))).then(|| (name.clone(), shape))
            }
            _ => None,
        });
        Revision { stale, kept_shapes: kept_shapes.collect() }
    }
}

fn declared_names(statement: &Statement) -> Vec<Name> {
    match statement.kind {
        StatementKind::Declare { variables, .. } => {
            variables.iter().map(|it| it.name.text.into()).collect()
        }
        StatementKind::Import { name, .. } => vec![name.text.into()],
        _ => item_name(statement).into_iter().map(Name::from).collect(),
    }
}

/// Whether code that uses the name as a value is the same after `statement` as before.
fn is_same_kind(old: &Declared, statement: &Statement) -> bool {
    match (&old.meaning, statement.kind) {
        (
            Some(Meaning::Function(_) | Meaning::Struct(..)),
            StatementKind::Function { .. } | StatementKind::Struct { .. },
        ) => true,
        (
            Some(Meaning::Variable(role, None)),
            StatementKind::Declare { mutable, variables, .. },
        ) => mutable == (*role == Role::Var) && variables.iter().all(|it| it.annotation.is_none()),
        _ => false,
    }
}
