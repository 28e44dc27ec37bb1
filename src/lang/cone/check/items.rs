//! The top level of a file, whose names are declared before any code is checked.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Callee, Checker, Meaning};
use crate::frontend::Purpose;
use crate::frontend::checking::Checks;
use crate::lang::cone::ast::{
    Annotation, Expr, ExprKind, Function, Name, Statement, StatementKind,
};
use crate::lang::cone::builtins::STDIO;
use crate::lang::cone::types::{Signature, Type};
use crate::source::Span;

impl<'a> Checker<'a, '_> {
    pub(super) fn declare_items(
        &mut self,
        earlier: FxHashMap<sinter_runtime::Name, Meaning>,
        purpose: Purpose,
    ) {
        if purpose == Purpose::Evaluate {
            self.import_stdio();
        }
        for (name, meaning) in earlier {
            let id = self.add_binding(&name, Span::default(), meaning);
            self.names.outer.insert(name, id);
        }
        self.syntax.statements.iter().for_each(|statement| self.declare_item(statement));
        for statement in self.syntax.statements {
            if let StatementKind::Expr(&Expr { kind: ExprKind::Assign(targets, _), .. }) =
                statement.kind
            {
                self.declare_implicitly(targets);
            }
        }
    }

    fn import_stdio(&mut self) {
        for function in &STDIO {
            let (name, parameters) =
                (function.builtin.name, vec![("value".into(), Type::Scalar(function.parameter))]);
            let signature =
                Signature { name: name.into(), parameters, required: 1, result: Type::Void };
            let replaced = self.provided_function(name, &signature, Span::default());
            let meaning =
                Meaning::Function(Rc::new(signature), replaced.unwrap_or(Callee::Stdio(function)));
            let id = self.add_binding(name, Span::default(), meaning);
            self.names.outer.entry(name.into()).or_insert(id);
        }
    }

    fn declare_item(&mut self, statement: &Statement<'a>) {
        match statement.kind {
            StatementKind::Function(function) => {
                let mut signature = self.signature(function);
                if function.results.is_empty() && self.syntax.returns_a_value_in(statement.span) {
                    signature.result = Type::Unknown;
                }
                self.declare(function.name, Meaning::Function(Rc::new(signature), Callee::Script));
            }
            StatementKind::Declare { is_mutable, variables, .. } => {
                for variable in variables {
                    let ty = variable.annotation.map_or(Type::Unknown, |it| self.annotation(it));
                    let id = self.declare(variable.name, Meaning::Variable { ty, is_mutable });
                    self.names.awaited.insert(id);
                }
            }
            StatementKind::Extern(declarations) => {
                declarations.iter().for_each(|it| self.declare_extern(it))
            }
            StatementKind::Import(Name { text: "stdio", .. }) => self.import_stdio(),
            StatementKind::Import(name) => {
                let help = "a program is one file, and can import only `stdio::*`";
                self.error_with_help(name.span, "modules are not supported", help);
            }
            _ => {}
        }
    }

    /// At the top level, assigning to names that are all new declares them as `mut`.
    fn declare_implicitly(&mut self, targets: &[&Name<'a>]) {
        let is_known = |name: &&Name| {
            self.names.globals.contains_key(name.text)
                || self.names.outer.contains_key(name.text)
                || self.syntax.doubtful_names.contains(name.text)
        };
        if !targets.iter().any(is_known) {
            for target in targets {
                let id =
                    self.declare(target, Meaning::Variable { ty: Type::Unknown, is_mutable: true });
                self.names.awaited.insert(id);
                self.facts.implicit.insert(target.span);
            }
        }
    }

    pub(super) fn signature(&mut self, function: &Function<'a>) -> Signature {
        let (mut parameters, mut required) = (Vec::new(), 0);
        for (index, parameter) in function.parameters.iter().enumerate() {
            let name = parameter.variable.name;
            let ty = match (parameter.variable.annotation, parameter.default) {
                (Some(annotation), _) => self.annotation(annotation),
                (None, Some(&Expr { kind: ExprKind::Literal(literal), span, .. })) => {
                    self.literal(literal, None, span)
                }
                (None, _) => {
                    let help = format!("write it after the name: `{} i32`", name.text);
                    self.error_with_help(
                        name.span,
                        format!("the parameter `{}` needs a type", name.text),
                        help,
                    )
                }
            };
            parameters.push((name.text.into(), ty));
            if parameter.default.is_none() {
                required = index + 1;
            }
        }
        let result = match function.results {
            [] | [Annotation::Named(Name { text: "void", .. })] => Type::Void,
            &[only] => self.annotation(only),
            several => {
                let items: Vec<_> =
                    several.iter().map(|&it| self.annotation(it).scalar()).collect();
                items.into_iter().collect::<Option<_>>().map_or(Type::Unknown, Type::Tuple)
            }
        };
        Signature { name: function.name.text.into(), parameters, required, result }
    }

    pub(super) fn find_main(&mut self) {
        let Some(&id) = self.names.globals.get("main") else { return };
        let binding = self.facts.binding(id);
        match &binding.meaning {
            Meaning::Function(signature, Callee::Script) if signature.required == 0 => {
                self.facts.main = Some(id)
            }
            Meaning::Function(_, Callee::Script) => {
                let help = "it is called with no arguments, after the top level has run";
                self.error_with_help(
                    binding.span,
                    "`main` cannot have a parameter with no default",
                    help,
                );
            }
            _ => {}
        }
    }
}
