//! Where each variable lives, and the code that reaches it.
//!
//! A variable is a register unless a closure captures it. A scope with captured variables makes an
//! environment each time it is entered, linked to the one around it. Top-level variables that a function
//! mentions share the module's environment, which is a constant of whatever code needs it.

use sinter_runtime::bytecode::{Op, Operand, Operation, Pc, Reg, Variable};
use sinter_runtime::{Env, Gc, Result, Span, Value};

use super::Emitter;
use crate::tree::scopes::Scope;
use crate::tree::{Export, Var};

#[derive(Clone, Copy)]
pub(super) enum Home {
    /// Its scope has not been entered.
    Nowhere,
    Register(Reg),
    /// It is declared with a constant and never assigned, so it needs no room.
    Constant(Value),
    /// A slot of the environment at this position in the chain.
    Captured {
        environment: usize,
        slot: u32,
    },
    Module(Export),
    Shared {
        env: Gc<Env>,
        /// Where the module's body has its value too.
        copy: Option<Reg>,
    },
}

pub(super) struct Environment {
    register: Reg,
    scope: u32,
}

/// How an instruction gets at a variable.
pub(super) enum Access {
    Direct(Operand),
    Through(Operand, Box<Variable>),
}

impl Emitter<'_> {
    pub(super) fn place_module_variables(&mut self) -> Result<()> {
        let members = self.scopes.members(Scope::of_body(&self.module.body));
        let is_shared = |var: &Var| self.module.exports || self.scopes.usage(*var).captured;
        let (shared, local): (Vec<Var>, Vec<Var>) = members.iter().partition(|var| is_shared(var));
        let env = Env::new(&mut self.vm.heap, None, shared.len())?;
        self.current.code.constant(env.into());
        for (slot, var) in (0..).zip(shared) {
            let fixed = !self.scopes.usage(var).assigned;
            self.homes[var.0 as usize] = Home::Module(Export::Slot { env, slot, fixed });
        }
        for var in local {
            let constant = self.scopes.usage(var).constant();
            self.homes[var.0 as usize] = constant
                .map_or_else(|| Home::Register(self.current.code.register()), Home::Constant);
        }
        Ok(())
    }

    /// Emits `body` inside `scope`. The variables in `given` have their first values in those registers.
    pub(super) fn scope(
        &mut self,
        scope: Scope,
        given: &[(Var, Reg)],
        span: Span,
        body: impl FnOnce(&mut Self),
    ) {
        let (mark, environment) = (self.current.code.mark(), self.environments.len());
        given
            .iter()
            .for_each(|&(var, register)| self.homes[var.0 as usize] = Home::Register(register));
        // Parameters are there before the first instruction, which may come before their scope.
        let is_whole = self.current.function.is_some_and(|it| Scope::of_body(&it.body) == scope);
        let (start, mut size) = (if is_whole { 0 } else { self.current.code.here() }, 0);
        let members = self.scopes.members(scope);
        for &var in members {
            let usage = self.scopes.usage(var);
            let home = &mut self.homes[var.0 as usize];
            *home = match (usage.constant(), *home) {
                (Some(value), _) => Home::Constant(value),
                _ if usage.captured => {
                    size += 1;
                    Home::Captured { environment, slot: size - 1 }
                }
                (_, Home::Register(register)) => Home::Register(register),
                _ => Home::Register(self.current.code.register()),
            };
        }
        if size > 0 {
            let register = self.current.code.register();
            let (from, hops) = self.innermost_environment();
            self.current.code.emit(
                Op::Apply(Operation::NewEnv { size, hops }),
                register,
                &[from],
                span,
            );
            self.scopes_with_environments += 1;
            self.environments.push(Environment { register, scope: self.scopes_with_environments });
        }
        self.open_scopes += 1;
        body(self);
        self.open_scopes -= 1;
        self.name_registers(scope, start);
        // One that is captured still arrives in its register.
        for &(var, register) in given.iter().filter(|it| self.scopes.usage(it.0).captured) {
            self.current.code.name(register, self.module.variables.name(var).clone(), start);
        }
        // A tree may use one variable in two copies of a scope.
        members.iter().for_each(|var| self.homes[var.0 as usize] = Home::Nowhere);
        self.environments.truncate(environment);
        self.current.code.release(mark);
    }

    pub(super) fn name_registers(&mut self, scope: Scope, start: Pc) {
        for &var in self.scopes.members(scope) {
            if let Some(register) = self.register_of(var) {
                self.current.code.name(register, self.module.variables.name(var).clone(), start);
            }
        }
    }

    /// The operand and the number of links that lead to the environment at `position` in the chain.
    fn route_to(&self, position: usize) -> (Operand, u16) {
        match self.current.outer_environments.checked_sub(position) {
            None | Some(0) => (self.environments[position].register.into(), 0),
            Some(hops) => (Reg::CALLEE.into(), hops as u16),
        }
    }

    /// The route to the environment that a new closure or environment links to: nil if there is none.
    pub(super) fn innermost_environment(&mut self) -> (Operand, u16) {
        let has_own = self.environments.len() > self.current.outer_environments;
        let has_outer =
            self.current.function.is_some_and(|function| self.scopes.needs_environment(function));
        match self.environments.len().checked_sub(1) {
            Some(position) if has_own || has_outer => self.route_to(position),
            _ => (self.current.code.constant(Value::NIL), 0),
        }
    }

    pub(super) fn access(&mut self, var: Var) -> Access {
        if self.current.function.is_some_and(|function| function.itself == Some(var)) {
            return Access::Direct(Reg::CALLEE.into());
        }
        let name = self.module.variables.name(var).clone();
        match self.homes[var.0 as usize] {
            Home::Nowhere => unreachable!("`{name}` is used outside its scope"),
            Home::Register(register) => Access::Direct(register.into()),
            Home::Constant(value) | Home::Module(Export::Constant(value)) => {
                Access::Direct(self.current.code.constant(value))
            }
            Home::Captured { environment, slot } => {
                let (from, hops) = self.route_to(environment);
                let (scope, fixed) =
                    (self.environments[environment].scope, !self.scopes.usage(var).assigned);
                Access::Through(from, Box::new(Variable { name, hops, slot, scope, fixed }))
            }
            Home::Module(Export::Slot { env, slot, fixed }) => Access::Through(
                self.current.code.constant(env.into()),
                Box::new(Variable { name, hops: 0, slot, scope: 0, fixed }),
            ),
            Home::Shared { env, .. } => self.read_shared(var, env),
        }
    }

    /// The variable's register, if it is one.
    pub(super) fn register_of(&self, var: Var) -> Option<Reg> {
        match self.homes[var.0 as usize] {
            Home::Register(register) => Some(register),
            Home::Shared { copy, .. } if self.current.function.is_none() => copy,
            _ => None,
        }
    }

    pub(super) fn store(&mut self, var: Var, value: Operand, span: Span) {
        if let Home::Shared { env, .. } = self.homes[var.0 as usize] {
            return self.write_shared(var, env, value, span);
        }
        match self.access(var) {
            Access::Direct(home) => {
                home.register().into_iter().for_each(|it| self.current.code.copy(it, value, span))
            }
            Access::Through(from, variable) => {
                self.current.code.perform(
                    Op::Apply(Operation::Store(variable)),
                    &[from, value],
                    span,
                );
            }
        }
    }
}
