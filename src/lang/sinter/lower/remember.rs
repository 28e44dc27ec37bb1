//! What an input of the shell leaves behind for the inputs after it.

use super::Lowerer;
use crate::builtin::Definition;
use crate::frontend::lowering::declare_absent;
use crate::host::Host;
use crate::lang::sinter::ast::{BindingId, Statement};
use crate::lang::sinter::check::Meaning;
use crate::lang::sinter::parse::Syntax;
use crate::lang::sinter::shell::{Declared, Item, item_name, lies_in};
use crate::library;
use crate::tree::{Expr, Node};

impl<'a> Lowerer<'a, '_, '_> {
    /// Whether the binding is one of the names that all inputs share.
    pub(super) fn is_shared(&self, id: BindingId, name: &str) -> bool {
        let facts = self.facts;
        let candidates =
            [facts.top_level.get(name), facts.earlier.get(name), facts.later.get(name)];
        self.setting.earlier.is_some() && candidates.contains(&Some(&id))
    }

    /// Gives each declaration its note. `body` has the code of each statement.
    pub(super) fn remember(&mut self, syntax: &Syntax<'a>, body: &mut [Expr]) {
        let facts = self.facts;
        for (statement, code) in syntax.statements.iter().zip(body) {
            if let Some(name) = item_name(statement).filter(|name| name.contains('.')) {
                let item = self.item(statement);
                let var = self.compilation.top_level(&mut self.variables, &name);
                self.variables.note(var, Declared::new(&mut self.compilation.vm.heap, None, item));
            }
            let is_here = |&(_, &id): &(&&str, _)| lies_in(facts.binding(id).span, statement.span);
            for (&name, &id) in facts.top_level.iter().filter(is_here) {
                let (var, meaning) = (self.var_of(id, name), facts.binding(id).meaning.clone());
                match meaning {
                    Meaning::Variable(..) => self.stand_in_for_builtin(name),
                    // These have no value, but must be seen to be declared.
                    Meaning::Type(_) | Meaning::Module(_) => {
                        let span = statement.span;
                        *code =
                            Node::Sequence(vec![code.clone(), declare_absent(var, span)]).at(span);
                    }
                    _ => {}
                }
                let item = self.item(statement);
                let note = Declared::new(&mut self.compilation.vm.heap, Some(meaning), item);
                self.variables.note(var, note);
            }
        }
    }

    fn item(&mut self, statement: &Statement) -> Option<Item> {
        item_name(statement)?;
        let span = statement.span;
        let within = self.facts.reliances.iter().filter(|(at, ..)| lies_in(*at, span));
        let reliances = within.map(|(_, name, how)| (name.clone(), *how)).collect();
        Some(Item { file: Host::of(self.vm()).sources.file(span)?, span, reliances })
    }

    /// Earlier functions that used a built-in now use the variable of its name. They must still work
    /// before it has its value, as in `let max = largest(xs)`.
    fn stand_in_for_builtin(&mut self, name: &str) {
        let Some(entry) = library::find(name, false) else { return };
        let Some(shared) = self.compilation.session().map(|it| it.variable(name)) else { return };
        let is_value =
            entry.signature().is_some() || matches!(entry.definition, Definition::Constant(..));
        if is_value && shared.value().is_none() && shared.note().is_none() {
            let value = self.library_value(entry, false);
            let declared = value.and_then(|value| shared.declare(self.vm(), value, None));
            declared.unwrap_or_else(|error| self.constants.failure = Some(error));
        }
    }
}
