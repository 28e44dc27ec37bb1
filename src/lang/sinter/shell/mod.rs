//! Sinter at the prompt, where an input is a file that also sees what earlier ones declared.
//!
//! Values pass from input to input through [`Shared`](crate::tree::Shared) variables, so a new
//! function or variable reaches old code by itself. What the checker settles cannot: which struct an
//! annotation names, or whether `norm` is the built-in. So each top-level function, method, struct and
//! type remembers its source and the names that it relied on, and an input that changes one of those
//! is compiled together with it ([`revision`]).

mod revision;

use std::rc::Rc;

use bumpalo::Bump;
use rustc_hash::{FxHashMap, FxHashSet};
use sinter_runtime::{Gc, Heap, Name, Root, Rule, Shape, Value};

use self::revision::Revision;
use super::ast::{Statement, StatementKind};
use super::check::{self, Meaning, Role, Setting};
use super::lower::{self, Lowered};
use super::parse::{self, Syntax};
use crate::frontend::{Compilation, Purpose, Session};
use crate::source::{Diagnostic, Diagnostics, Severity, SourceFile, Span};

/// The note of a top-level name. A method has one under the name `Struct.method`.
pub(super) struct Declared {
    /// `None` for a method.
    meaning: Option<Meaning>,
    item: Option<Item>,
    /// The struct types that `meaning` mentions.
    _shapes: Vec<Root>,
}

/// A declaration that can be compiled again without running anything.
#[derive(Clone)]
pub(super) struct Item {
    pub(super) file: Rc<SourceFile>,
    pub(super) span: Span,
    pub(super) reliances: FxHashSet<(Name, Reliance)>,
}

/// How a name that is not local was used.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Reliance {
    Value,
    Type,
}

/// What the checker is told of earlier inputs.
#[derive(Default)]
pub(crate) struct Earlier {
    pub(super) meanings: FxHashMap<Name, Meaning>,
    /// The structs that are declared just as they were, and so keep their instances.
    pub(super) kept_shapes: FxHashMap<Name, Gc<Shape>>,
    /// The statements that may mention a name before any input has declared it.
    pub(super) lenient: Vec<Span>,
}

impl Declared {
    pub(super) fn new(heap: &mut Heap, meaning: Option<Meaning>, item: Option<Item>) -> Self {
        let mut rules: Vec<&Rule> = match &meaning {
            Some(Meaning::Variable(_, Some(contract))) => vec![&contract.rule],
            Some(Meaning::Type(Some(named))) => vec![&named.rule],
            _ => Vec::new(),
        };
        let mut shapes = Vec::new();
        while let Some(rule) = rules.pop() {
            match rule {
                Rule::Struct(shape) => shapes.push(heap.root((*shape).into())),
                Rule::Tuple(items) => rules.extend(items),
                Rule::Optional(inner) => rules.push(inner),
                _ => {}
            }
        }
        Declared { meaning, item, _shapes: shapes }
    }
}

/// The name under which a statement is remembered, if it is an [`Item`].
pub(super) fn item_name(statement: &Statement) -> Option<String> {
    match statement.kind {
        StatementKind::Function { name, .. }
        | StatementKind::Struct { name, .. }
        | StatementKind::Type { name, .. } => Some(name.text.to_owned()),
        StatementKind::Extern(declaration) => Some(declaration.name.text.to_owned()),
        StatementKind::Method { owner, name, .. } => Some(format!("{}.{}", owner.text, name.text)),
        _ => None,
    }
}

/// What `name.member` can be, if `name` is an imported module.
pub(crate) fn module_members(session: &Session, name: &str) -> Vec<(Name, Option<Value>)> {
    match session.note::<Declared>(name).as_ref().and_then(|it| it.meaning.as_ref()) {
        Some(Meaning::Module(Some(module))) => {
            module.members.iter().map(|(name, member)| (name.clone(), member.value())).collect()
        }
        _ => Vec::new(),
    }
}

/// Takes an input as far as the tree, with the earlier items that it affects, unless it has errors.
pub(super) fn translate(
    compilation: &mut Compilation,
    file: &SourceFile,
    purpose: Purpose,
) -> Option<Lowered> {
    let arena = Bump::new();
    let syntax = parse::parse(file, &arena, &mut compilation.diagnostics)?;
    let imports = super::imports(compilation, &syntax);
    let externs = super::externs::link(&syntax, compilation);
    let session = compilation.session()?;
    let Revision { mut stale, kept_shapes } = Revision::of(session, &syntax);
    let earlier = Earlier { meanings: meanings(session), kept_shapes, lenient: Vec::new() };
    let mut setting = Setting {
        imports,
        externs,
        provided: Default::default(),
        purpose,
        is_prelude: false,
        earlier: Some(earlier),
    };
    loop {
        // The checker writes in the syntax tree, so each attempt needs a new one.
        let (items, arena) = (stale.clone(), Bump::new());
        let syntax = parse_together(&items, file, &arena)?;
        let is_lenient = |it: &&Statement| purpose == Purpose::Evaluate || !file.holds(it.span);
        setting.earlier.as_mut()?.lenient =
            syntax.statements.iter().filter(is_lenient).map(|it| it.span).collect();
        let mut found = Diagnostics::default();
        let facts = check::check(&syntax, &setting, &mut compilation.vm.heap, &mut found);

        let (own, others): (Vec<_>, Vec<_>) = (found.into_sorted().into_iter())
            .partition(|it| it.span.is_none_or(|span| file.holds(span)));
        let is_error = |it: &&Diagnostic| it.severity == Severity::Error;
        let broken = others.iter().find(is_error).filter(|_| !own.iter().any(|it| is_error(&it)));
        if let Some(error) = broken {
            let index = stale.iter().position(|(_, it)| lies_in(error.span, it.span));
            let (name, _) = stale.remove(index.unwrap_or(0));
            let message = format!("`{name}` keeps its earlier meaning: {}", error.message);
            compilation.diagnostics.push(Diagnostic::warning(message).at(error.span));
            continue;
        }
        compilation.diagnostics.extend(own);
        return compilation
            .proceed(|compilation| lower::lower(&syntax, &facts, &setting, compilation));
    }
}

pub(super) fn lies_in(inner: impl Into<Option<Span>>, outer: Span) -> bool {
    inner.into().is_some_and(|inner| (outer.start..outer.end).contains(&inner.start))
}

/// A name that has a value and no note was set by the shell itself.
fn meanings(session: &Session) -> FxHashMap<Name, Meaning> {
    let valued = session.names().map(|name| (name.clone(), Meaning::Variable(Role::Let, None)));
    let noted = (session.notes::<Declared>())
        .filter_map(|(name, note)| Some((name.clone(), note.meaning.clone()?)));
    valued.chain(noted).collect()
}

/// The statements of `items`, which are in source order, and then all those of `file`. What the parser
/// has to say of them has been said.
fn parse_together<'a>(
    items: &'a [(Name, Item)],
    file: &'a SourceFile,
    arena: &'a Bump,
) -> Option<Syntax<'a>> {
    let parse = |file| parse::parse(file, arena, &mut Diagnostics::default());
    let (mut statements, mut earlier_files) = (Vec::new(), Vec::new());
    for group in items.chunk_by(|a, b| Rc::ptr_eq(&a.1.file, &b.1.file)) {
        let source = &*group[0].1.file;
        let is_wanted = |it: &&Statement| group.iter().any(|(_, item)| item.span == it.span);
        statements.extend(parse(source)?.statements.iter().filter(is_wanted).copied());
        earlier_files.push(source);
    }
    let own = parse(file)?;
    statements.extend(own.statements);
    Some(Syntax { statements: arena.alloc_slice_copy(&statements), earlier_files, ..own })
}
