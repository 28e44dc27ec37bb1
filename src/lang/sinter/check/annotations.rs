//! Type annotations: turning them into the rules that the runtime enforces, and trying literals on them.

use std::rc::Rc;

use sinter_runtime::{Contract, Rule, Tag, Tags};

use super::{Checker, Meaning};
use crate::builtin::messages;
use crate::frontend::checking::Checks;
use crate::frontend::module::Type;
use crate::lang::sinter::advice;
use crate::lang::sinter::ast::{
    self, BindingId, Constraint, Expr, ExprKind, Name, Number, TypeKind, Variable,
};
use crate::lang::sinter::shell::{Reliance, item_name, lies_in};
use crate::source::{Diagnostic, Span, did_you_mean};

/// A few named types that each mention the last one twice would otherwise exhaust memory.
const MOST_PARTS: usize = 10_000;

const BASIC_TYPES: [(&str, Rule); 15] = [
    ("int", Rule::Number { tags: Tags::INT, constraint: None }),
    ("float", Rule::Number { tags: Tags::FLOAT, constraint: None }),
    ("number", Rule::Number { tags: Tags::NUMBER, constraint: None }),
    ("complex", Rule::Complex),
    ("bool", Rule::Tags(Tags::BOOL)),
    ("str", Rule::Tags(Tags::STR)),
    ("fn", Rule::Tags(Tags::FN)),
    ("array", Rule::Tags(Tags::ARRAY)),
    ("map", Rule::Tags(Tags::MAP)),
    ("tuple", Rule::Tags(Tags::TUPLE)),
    ("range", Rule::Tags(Tags::RANGE)),
    ("matrix", Rule::Matrix),
    ("tensor", Rule::Tags(Tags::TENSOR)),
    ("nil", Rule::Tags(Tags::NIL)),
    ("any", Rule::Tags(Tags::ANY)),
];

impl<'a> Checker<'a, '_> {
    pub(super) fn variable_contract(&mut self, variable: &Variable<'a>) -> Option<Rc<Contract>> {
        self.contract(variable.annotation, || format!("`{}`", variable.name.text))
    }

    /// What an annotation demands, if anything. Each is resolved once, however often it is asked for.
    pub(super) fn contract(
        &mut self,
        annotation: Option<&ast::Type<'a>>,
        place: impl FnOnce() -> String,
    ) -> Option<Rc<Contract>> {
        let annotation = annotation?;
        if let Some(known) = self.facts.contracts.get(&annotation.span) {
            return known.clone();
        }
        let rule = self
            .resolve(annotation)
            .map(|it| it.rule)
            .filter(|rule| *rule != Rule::Tags(Tags::ANY));
        let written = self.syntax.text(annotation.span).to_owned();
        let contract = rule.map(|rule| Rc::new(Contract { rule, place: place(), written }));
        self.facts.contracts.insert(annotation.span, contract.clone());
        contract
    }

    /// `None` after an error.
    fn resolve(&mut self, written: &ast::Type<'a>) -> Option<Type> {
        let resolved = self.nested(written.span, |checker| checker.resolve_parts(written))?;
        if resolved.parts > MOST_PARTS {
            self.error(
                written.span,
                format!("this type is too large: the limit is {MOST_PARTS} parts"),
            );
            return None;
        }
        Some(resolved)
    }

    fn resolve_parts(&mut self, written: &ast::Type<'a>) -> Option<Type> {
        let (rule, inner_parts) = match &written.kind {
            TypeKind::Named { module, name } => return self.find_type(*module, name),
            TypeKind::Array(element) => match self.resolve(element)?.rule {
                Rule::Number { tags, constraint: None } | Rule::Tags(tags @ Tags::BOOL) => {
                    (Rule::Items(tags), 0)
                }
                Rule::Complex => (Rule::Items(Tags::COMPLEX), 0),
                _ => (Rule::Tags(Tags::ARRAY), 0),
            },
            TypeKind::Tuple(items) => {
                let items: Vec<_> = items.iter().map(|item| self.resolve(item)).collect();
                let (rules, parts): (_, Vec<_>) = items
                    .into_iter()
                    .map(|it| it.map(|it| (it.rule, it.parts)))
                    .collect::<Option<_>>()?;
                (Rule::Tuple(rules), parts.iter().sum())
            }
            TypeKind::Optional(inner) => {
                let inner = self.resolve(inner)?;
                (Rule::Optional(Box::new(inner.rule)), inner.parts)
            }
            TypeKind::Constrained(base, constraint) => {
                let Rule::Number { tags, constraint: None } = self.resolve(base)?.rule else {
                    self.error(base.span, "only `int`, `float` and `number` take a constraint");
                    return None;
                };
                (
                    Rule::Number {
                        tags,
                        constraint: Some(self.constraint(constraint, written.span)?),
                    },
                    0,
                )
            }
        };
        Some(Type { rule, parts: inner_parts + 1 })
    }

    fn constraint(
        &mut self,
        written: &Constraint,
        span: Span,
    ) -> Option<sinter_runtime::Constraint> {
        let (low, high, inclusive) = match *written {
            Constraint::OneOf(numbers) => {
                return Some(sinter_runtime::Constraint::OneOf(
                    numbers.iter().map(|number| number.value()).collect(),
                ));
            }
            Constraint::Range { low, high, inclusive } => (low, high, inclusive),
        };
        if [low, high].iter().any(|bound| matches!(bound, Number::Float(bad) if bad.is_nan())) {
            return None;
        }
        let constraint =
            sinter_runtime::Constraint::Between { low: low.value(), high: high.value(), inclusive };
        if !constraint.holds(low.value()) {
            self.error_with_help(
                span,
                "no value can meet this constraint",
                "the lower bound comes first, and `..` leaves out the upper one",
            );
            return None;
        }
        Some(constraint)
    }

    /// Variables do not hide types, so only the top level is searched.
    fn find_type(&mut self, module: Option<&Name>, name: &Name) -> Option<Type> {
        match module.map(|module| (module, self.latest(module, Reliance::Type))) {
            None => name.binding.set(self.latest(name, Reliance::Type)),
            Some((_, Some(id))) if matches!(self.facts.binding(id).meaning, Meaning::Module(_)) => {
                self.bind_member(id, name);
                name.binding.get()?;
            }
            Some((module, _)) => {
                self.error(module.span, format!("`{}` is not an imported module", module.text));
                return None;
            }
        }
        let basic =
            BASIC_TYPES.into_iter().find(|(basic, _)| *basic == name.text && module.is_none());
        let rule = match (self.facts.meaning(name), basic) {
            (Some(Meaning::Type(_)), _) => return self.named_type(name.binding.get()?, name),
            (Some(&Meaning::Struct(_, shape)), _) => Rule::Struct(shape),
            (_, Some((_, rule))) => rule,
            (meaning, None) => {
                self.unknown_type(name, meaning.is_some());
                return None;
            }
        };
        Some(Type { rule, parts: 1 })
    }

    fn unknown_type(&mut self, name: &Name, is_something_else: bool) {
        if is_something_else {
            self.error(name.span, format!("`{}` is not a type", name.text));
        } else if !self.syntax.doubtful_names.contains(name.text) && !self.diagnostics.is_full() {
            let is_type = |id| {
                matches!(self.facts.binding(id).meaning, Meaning::Type(_) | Meaning::Struct(..))
            };
            let declared =
                self.facts.top_level.iter().filter(|&(_, &id)| is_type(id)).map(|(name, _)| *name);
            let known = declared.chain(BASIC_TYPES.map(|(name, _)| name));
            let help = advice::for_type(name.text).or_else(|| did_you_mean(name.text, known));
            let mut items = self.syntax.statements.iter().filter(|it| item_name(it).is_some());
            let message = format!("unknown type `{}`", name.text);
            let problem = match self.may_come_later(name.span) {
                true if items.any(|item| lies_in(name.span, item.span)) => {
                    Diagnostic::warning(message + ": it stands for `any` until it is declared")
                }
                _ => Diagnostic::error(message),
            };
            self.report(problem.at(name.span).maybe_help(help));
        }
    }

    /// What the `type` declaration with that binding stands for. `name` is where it is asked for.
    pub(super) fn named_type(&mut self, id: BindingId, name: &Name) -> Option<Type> {
        match self.pending_types.get_mut(&id).map(Option::take) {
            Some(Some(definition)) => {
                let resolved = self.resolve(definition);
                self.pending_types.remove(&id);
                *self.meaning_mut(name)? = Meaning::Type(resolved);
            }
            Some(None) => {
                let message = format!("the type `{}` is defined in terms of itself", name.text);
                self.error_with_help(name.span, message, "only a struct can contain its own kind");
            }
            None => {}
        }
        if let Meaning::Type(resolved) = &self.facts.binding(id).meaning {
            resolved.clone()
        } else {
            None
        }
    }

    /// Reports `value` if it is a literal that `contract` will refuse.
    pub(super) fn require_fit(&mut self, value: Option<&'a Expr<'a>>, contract: Option<&Contract>) {
        if let (Some(value), Some(contract)) = (value, contract)
            && let Some(tag) = literal_tag(value)
            && !self.may_fit(value, &contract.rule)
        {
            let written = self.syntax.text(value.span);
            let is_short = written.len() <= 40 && !written.contains('\n');
            let shown = if is_short { format!("`{written}`") } else { "this".to_owned() };
            self.report(
                Diagnostic::from(&messages::broken_contract(contract, &shown, tag)).at(value.span),
            );
        }
    }

    fn may_fit(&mut self, value: &'a Expr<'a>, rule: &Rule) -> bool {
        let Some(tag) = literal_tag(value) else { return true };
        match (rule, &value.bare().kind) {
            (Rule::Tags(tags), _) => tags.contains(tag),
            (Rule::Optional(inner), _) => tag == Tag::Nil || self.may_fit(value, inner),
            (Rule::Number { .. }, ExprKind::Number(number)) => {
                matches!(rule.admit(self.heap, number.value()), Ok(Some(_)))
            }
            (Rule::Tuple(rules), ExprKind::Tuple(items)) => {
                rules.len() == items.len()
                    && items.iter().zip(rules).all(|(item, rule)| self.may_fit(item, rule))
            }
            (Rule::Items(tags), ExprKind::Array(items)) => {
                items.iter().filter_map(|item| literal_tag(item)).all(|tag| tags.contains(tag))
            }
            (Rule::Complex, _) => (Tags::NUMBER | Tags::COMPLEX).contains(tag),
            (Rule::Items(_), _) => tag == Tag::Array,
            _ => false,
        }
    }
}

/// The type of `expr`, if it is a literal.
fn literal_tag<'a>(expr: &'a Expr<'a>) -> Option<Tag> {
    Some(match expr.bare().kind {
        ExprKind::Nil => Tag::Nil,
        ExprKind::Bool(_) => Tag::Bool,
        ExprKind::Number(number) => number.value().tag(),
        ExprKind::Str(_) | ExprKind::Format(_) => Tag::Str,
        ExprKind::Tuple(_) => Tag::Tuple,
        ExprKind::Imaginary(_) => Tag::Complex,
        ExprKind::Map(_) | ExprKind::Comprehension { key: Some(_), .. } => Tag::Map,
        ExprKind::Array(_) | ExprKind::Repeat { .. } | ExprKind::Comprehension { .. } => Tag::Array,
        ExprKind::Range { .. } => Tag::Range,
        ExprKind::Function(_) => Tag::Fn,
        _ => return None,
    })
}
