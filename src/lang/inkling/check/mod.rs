//! Finds every static error and warning in a file, and infers the type of every value.
//!
//! A declaration is checked after those that it mentions: first the constants and types, then the
//! functions, each after those that it calls. A cycle in either order is an error.

mod annotations;
mod calls;
mod expressions;
mod fitting;
mod functions;
mod names;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use sinter_runtime::Name;

use self::functions::Body;
use super::ast::{self, Definition, Item};
use super::builtins::MathFunction;
use super::parse::{Mentions, Syntax};
use super::types::Type;
use crate::frontend::Purpose;
use crate::frontend::checking::dependencies::{self, Mention};
use crate::frontend::checking::nesting::Nesting;
use crate::frontend::checking::{Checks, declared_twice};
use crate::source::{Diagnostic, Diagnostics, Span, did_you_mean};

/// `Goal` and `Image` have members only for training.
const NAMESPACES: [&str; 4] = ["Goal", "Image", "Math", "Number"];

/// What a top-level name stands for.
#[derive(Clone)]
pub(super) enum Global {
    /// `value` is the type that has only the constant's value.
    Constant {
        declared: Type,
        value: Type,
    },
    Type(Type, Labels),
    Function(Rc<Signature>),
}

/// The named values of an enumeration.
pub(super) type Labels = Rc<[(Name, Type)]>;

pub(super) struct Signature {
    pub(super) parameters: Vec<(Name, Type)>,
    pub(super) result: Type,
}

/// What lowering needs to know. The spans are those of expressions, unless it says otherwise.
#[derive(Default)]
pub(super) struct Facts {
    pub(super) globals: FxHashMap<Name, Global>,
    /// The names and members that are constants, with their values.
    pub(super) constants: FxHashMap<Span, Type>,
    /// The values that must be clipped, and to what.
    pub(super) clipped: FxHashMap<Span, Type>,
    /// The callees that are in `Math`.
    pub(super) math: FxHashMap<Span, &'static MathFunction>,
    /// The operators, indices and callees that cannot meet a number for which they are undefined.
    pub(super) safe: FxHashSet<Span>,
}

/// `earlier` are the declarations of the shell's earlier inputs.
pub(super) fn check(
    syntax: &Syntax,
    earlier: FxHashMap<Name, Global>,
    purpose: Purpose,
    diagnostics: &mut Diagnostics,
) -> Facts {
    let mut checker = Checker {
        syntax,
        diagnostics,
        facts: Facts { globals: earlier, ..Facts::default() },
        declared: FxHashMap::default(),
        namespaces: if purpose == Purpose::Evaluate { NAMESPACES.into() } else { Vec::new() },
        body: Body::default(),
        is_constant: false,
        nesting: Nesting::default(),
    };
    let (functions, others): (Vec<_>, Vec<_>) = checker
        .collect()
        .into_iter()
        .partition(|it| matches!(it.definition, Definition::Function(_)));
    checker.define_in_order(&others, |mentions| &mentions.all);
    checker.define_in_order(&functions, |mentions| &mentions.called);
    for (item, _) in &syntax.items {
        if let Item::Expr(expr) = item {
            checker.expr(expr);
        }
    }
    checker.facts
}

struct Checker<'a, 'c> {
    syntax: &'a Syntax<'a>,
    diagnostics: &'c mut Diagnostics,
    facts: Facts,
    /// This file's declarations, including those that are not yet in `facts`.
    declared: FxHashMap<&'a str, Declaration<'a>>,
    namespaces: Vec<&'a str>,
    body: Body<'a>,
    /// Whether the value of the expression being checked is needed before anything runs.
    is_constant: bool,
    nesting: Nesting,
}

#[derive(Clone, Copy)]
struct Declaration<'a> {
    name: ast::Name<'a>,
    definition: Definition<'a>,
    mentions: &'a Mentions<'a>,
}

impl Checks for Checker<'_, '_> {
    type Faulty = Type;

    fn bookkeeping(&mut self) -> (&mut Diagnostics, &mut Nesting) {
        (self.diagnostics, &mut self.nesting)
    }
}

impl<'a> Checker<'a, '_> {
    /// Deals with the version and the `using` statements, and gives the declarations.
    fn collect(&mut self) -> Vec<Declaration<'a>> {
        let mut declarations = Vec::new();
        for (item, mentions) in &self.syntax.items {
            match *item {
                Item::Version(version) if version.text != "2.0" => {
                    let message = format!("Inkling {} is not supported", version.text);
                    self.error_with_help(version.span, message, "the version must be \"2.0\"");
                }
                Item::Using(name) if NAMESPACES.contains(&name.text) => {
                    self.namespaces.push(name.text)
                }
                Item::Using(name) => {
                    let error = Diagnostic::error(format!("unknown namespace `{}`", name.text));
                    self.report(
                        error.at(name.span).maybe_help(did_you_mean(name.text, NAMESPACES)),
                    );
                }
                Item::Declaration(name, definition) => match self.declared.get(name.text) {
                    Some(first) => {
                        _ = self.report(declared_twice(name.text, name.span, first.name.span))
                    }
                    None => {
                        self.facts.globals.remove(name.text);
                        declarations.push(Declaration { name, definition, mentions });
                        self.declared.insert(name.text, Declaration { name, definition, mentions });
                    }
                },
                Item::Version(_) | Item::Expr(_) => {}
            }
        }
        declarations
    }

    /// Checks `declarations`, each after those of them that it `needs`.
    fn define_in_order(
        &mut self,
        declarations: &[Declaration<'a>],
        needs: fn(&'a Mentions<'a>) -> &'a [ast::Name<'a>],
    ) {
        let numbers: FxHashMap<_, _> =
            declarations.iter().map(|it| it.name.text).zip(0..).collect();
        let mention =
            |name: &ast::Name| Some(Mention { target: *numbers.get(name.text)?, span: name.span });
        let mentions: Vec<Vec<_>> = (declarations.iter())
            .map(|it| needs(it.mentions).iter().filter_map(mention).collect())
            .collect();
        let mut reported = FxHashSet::default();
        let order = dependencies::order(&mentions, |cycle| {
            if reported.insert(cycle[cycle.len() - 1].target) {
                self.report(cycle_error(cycle, declarations));
            }
        });
        for Declaration { name, definition, .. } in order.into_iter().map(|it| declarations[it]) {
            let global = match definition {
                Definition::Constant(annotation, value) => self.constant(name, annotation, value),
                Definition::Type(annotation) => self.type_declaration(name, annotation),
                Definition::Function(function) => self.function(name, function),
            };
            self.facts.globals.insert(name.text.into(), global);
        }
    }
}

fn cycle_error(cycle: &[Mention], declarations: &[Declaration]) -> Diagnostic {
    const MOST_NAMED: usize = 20;
    const MOST_MARKED: usize = 3;
    let (name, last) = (|it: &Mention| declarations[it.target].name.text, &cycle[cycle.len() - 1]);
    let mut names: Vec<_> = [last].into_iter().chain(cycle).take(MOST_NAMED).map(name).collect();
    if cycle.len() >= MOST_NAMED {
        names.extend(["...", name(last)]);
    }
    let path = names.join(" -> ");
    let (error, verb) = match declarations[last.target].definition {
        Definition::Function(_) => (format!("recursion is not allowed: {path}"), "calls"),
        _ => (format!("`{}` is defined in a cycle: {path}", name(last)), "uses"),
    };
    cycle.windows(2).take(MOST_MARKED).fold(
        Diagnostic::error(error).at(cycle[0].span),
        |error, pair| {
            error.related(
                pair[1].span,
                format!("`{}` {verb} `{}` here", name(&pair[0]), name(&pair[1])),
            )
        },
    )
}
