//! The verdict on a value that enters a typed place: allowed, clipped with a warning, or refused.

use super::Checker;
use crate::frontend::checking::Checks;
use crate::lang::inkling::ranges::Numbers;
use crate::lang::inkling::types::{Misfit, Type, listing, numeral};
use crate::source::{Diagnostic, Span, did_you_mean};

impl Checker<'_, '_> {
    /// The value at `span`, which is a `found`, goes to `place`, which wants a `wanted`.
    pub(super) fn fit(
        &mut self,
        span: Span,
        found: &Type,
        wanted: &Type,
        place: impl FnOnce() -> String,
    ) {
        let Some(misfit) = found.misfit(wanted) else { return };
        let place = match misfit.path.trim_start_matches('.') {
            "" => place(),
            path => format!("`{path}` in {}", place()),
        };
        // A constant is what it is declared to be, so there is no clipping it.
        let diagnostic = if misfit.is_clipped && !self.is_constant {
            self.facts.clipped.insert(span, wanted.clone());
            let message =
                format!("this value may be clipped to fit {place}, a `{}`", misfit.wanted);
            Diagnostic::warning(message).help(possibilities(&misfit.found))
        } else {
            refusal(&misfit, &place)
        };
        self.report(diagnostic.at(span));
    }
}

fn refusal(Misfit { found, wanted, .. }: &Misfit, place: &str) -> Diagnostic {
    match (found, wanted) {
        (Type::Number(_), Type::Number(Numbers::Range { .. })) => {
            let message = format!("this value is outside the range of {place}, a `{wanted}`");
            Diagnostic::error(message).help(possibilities(found))
        }
        (Type::Number(_), Type::Number(_)) | (Type::String(_), Type::String(_)) => {
            let message =
                format!("this value may not match the enumerated type of {place}, `{wanted}`");
            Diagnostic::error(message).help(possibilities(found))
        }
        (Type::Structure(given), Type::Structure(structure)) => {
            let mut names = structure.fields.iter().map(|(name, _)| name);
            let missing = names.find(|name| given.field(name).is_none()).map_or("", |name| name);
            let near =
                given.fields.iter().find(|(name, _)| did_you_mean(name, [missing]).is_some());
            Diagnostic::error(format!("type mismatch: {place} needs the field `{missing}`"))
                .maybe_help(near.map(|(name, _)| format!("is `{name}` meant to be `{missing}`?")))
        }
        _ => Diagnostic::error(format!(
            "type mismatch: {place} must be {}, not {}",
            wanted.kind(),
            found.kind()
        )),
    }
}

/// What is known of a number or a string, in words.
fn possibilities(ty: &Type) -> String {
    let one_of = |count, all| {
        if count == 1 { format!("it is {all}") } else { format!("it is one of {all}") }
    };
    match ty {
        Type::Number(Numbers::Listed(all)) => {
            one_of(all.len(), listing(all.iter().copied().map(numeral)))
        }
        Type::String(Some(all)) => {
            one_of(all.len(), listing(all.iter().map(|it| format!("{it:?}"))))
        }
        Type::Number(numbers) => match numbers.bounds() {
            (f64::NEG_INFINITY, f64::INFINITY) => "it can be any number".into(),
            (f64::NEG_INFINITY, high) => format!("it can be any number up to {}", numeral(high)),
            (low, f64::INFINITY) => format!("it can be any number from {} up", numeral(low)),
            _ => format!("it is a `{ty}`"),
        },
        _ => "it can be any string".into(),
    }
}
