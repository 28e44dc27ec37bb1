//! Names that an input of the shell does not declare itself. In a file, nothing here finds anything.

use super::{Binding, Checker, Meaning, Role};
use crate::frontend::checking::Checks;
use crate::lang::sinter::advice;
use crate::lang::sinter::ast::{BindingId, Name};
use crate::lang::sinter::shell::{Reliance, lies_in};
use crate::source::{Diagnostic, Span};

impl<'a> Checker<'a, '_> {
    /// Notes that the code at `name` depends on what the top level means by it.
    pub(super) fn rely_on(&mut self, name: &Name, how: Reliance) {
        if self.setting.earlier.is_some() {
            self.facts.reliances.push((name.span, name.text.into(), how));
        }
    }

    /// What an earlier input declared under this name.
    pub(super) fn earlier(&mut self, text: &str) -> Option<BindingId> {
        let (name, meaning) = self.setting.earlier.as_ref()?.meanings.get_key_value(text)?;
        if let Some(&id) = self.facts.earlier.get(text) {
            return Some(id);
        }
        let id = self.add_outside_binding(meaning.clone());
        self.facts.earlier.insert(name.clone(), id);
        Some(id)
    }

    /// What this input declares under the name, or else an earlier one.
    pub(super) fn latest(&mut self, name: &Name, how: Reliance) -> Option<BindingId> {
        self.rely_on(name, how);
        self.facts.top_level.get(name.text).copied().or_else(|| self.earlier(name.text))
    }

    pub(super) fn earlier_names(&self) -> impl Iterator<Item = &str> {
        let all = self.setting.earlier.iter().flat_map(|earlier| earlier.meanings.keys());
        all.map(|name| &**name).filter(|name| !name.contains('.'))
    }

    pub(super) fn is_earlier(&self, name: &Name) -> bool {
        name.binding.get().is_some_and(|id| self.facts.earlier.get(name.text) == Some(&id))
    }

    pub(super) fn may_come_later(&self, span: Span) -> bool {
        let mut lenient = self.setting.earlier.iter().flat_map(|earlier| &earlier.lenient);
        lenient.any(|&statement| lies_in(span, statement))
    }

    /// In a function, an unknown name is a variable that a later input will declare.
    pub(super) fn later(&mut self, name: &Name) -> Option<BindingId> {
        if self.function.first_binding.is_none()
            || name.text == "_"
            || !self.may_come_later(name.span)
        {
            return None;
        }
        if let Some(&id) = self.facts.later.get(name.text) {
            return Some(id);
        }
        if let Some(advice) = advice::for_name(name.text) {
            let message = format!("`{}` has not been declared yet", name.text);
            self.report(Diagnostic::warning(message).at(name.span).help(advice));
        }
        let id = self.add_outside_binding(Meaning::Variable(Role::Var, None));
        self.facts.later.insert(name.text.into(), id);
        Some(id)
    }

    fn add_outside_binding(&mut self, meaning: Meaning) -> BindingId {
        self.add_binding(Binding { meaning, span: Span::default(), export: None })
    }
}
