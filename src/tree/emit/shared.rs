//! The code that reaches a [`Shared`] variable.
//!
//! A loop at the top level must be as fast as one in a file, where its variables are registers. So
//! the body keeps a copy in a register of each variable that no function can write. It reads the
//! copy and writes both, which leaves the variable right however the body ends.

use std::rc::Rc;

use sinter_runtime::bytecode::{Op, Operand, Operation, Variable};
use sinter_runtime::{Env, Gc, Result, Span};

use super::Emitter;
use super::variables::{Access, Home};
use crate::tree::shared::{DECLARE, Declaration, Shared, Writers};
use crate::tree::{Origin, Var};

impl Emitter<'_> {
    pub(super) fn place_shared_variables(&mut self) -> Result<()> {
        let (module, span) = (self.module, self.module.body.span);
        for (var, shared) in module.variables.shared() {
            let usage = self.scopes.usage(var);
            shared.admit(self.vm, usage.writers());
            let env = shared.env(&mut self.vm.heap)?;
            let has_value = shared.value().is_some();
            let is_copied =
                shared.writers() == Writers::Bodies && (has_value || usage.is_declared_first());
            let copy = is_copied.then(|| self.current.code.register());
            self.homes[var.0 as usize] = Home::Shared { env, copy };
            if let Some(copy) = copy.filter(|_| has_value) {
                let (from, variable) = self.route_to_shared(var, env);
                self.current.code.emit(Op::Apply(Operation::Load(variable)), copy, &[from], span);
            }
        }
        Ok(())
    }

    fn shared(&self, var: Var) -> &Rc<Shared> {
        match &self.module.variables.0[var.0 as usize].origin {
            Origin::Shared(shared) => shared,
            _ => unreachable!("its home says that it is shared"),
        }
    }

    fn route_to_shared(&mut self, var: Var, env: Gc<Env>) -> (Operand, Box<Variable>) {
        let (name, shared) = (self.module.variables.name(var).clone(), self.shared(var));
        let fixed = shared.is_fixed();
        let variable = Variable { name, hops: 0, slot: 0, scope: shared.scope, fixed };
        (self.current.code.constant(env.into()), Box::new(variable))
    }

    pub(super) fn read_shared(&mut self, var: Var, env: Gc<Env>) -> Access {
        let shared = self.shared(var);
        // Nothing else runs between the emission of a body and its end.
        let is_settled = self.current.function.is_none()
            && shared.is_fixed()
            && !self.scopes.usage(var).is_declared();
        match (self.register_of(var), shared.value().filter(|_| is_settled)) {
            (Some(copy), _) => Access::Direct(copy.into()),
            (_, Some(value)) => Access::Direct(self.current.code.constant(value)),
            _ => {
                let (from, variable) = self.route_to_shared(var, env);
                Access::Through(from, variable)
            }
        }
    }

    /// Writes the variable itself, and not its copy.
    pub(super) fn write_shared(&mut self, var: Var, env: Gc<Env>, value: Operand, span: Span) {
        let (from, variable) = self.route_to_shared(var, env);
        self.current.code.perform(Op::Apply(Operation::Store(variable)), &[from, value], span);
    }

    pub(super) fn declare_shared(&mut self, var: Var, value: Operand, span: Span) {
        let (shared, note) =
            (self.shared(var).clone(), self.module.variables.0[var.0 as usize].note.clone());
        let known = [self.vm.builtin(&DECLARE), Declaration::of(&mut self.vm.heap, shared, note)];
        let copy = self.register_of(var);
        let code = &mut self.current.code;
        let [callee, declaration] = known.map(|it| code.constant(it));

        let result = code.register();
        code.call(result, &[callee, declaration, value], span);
        code.release(result);
        copy.into_iter().for_each(|copy| code.copy(copy, value, span));
    }
}
