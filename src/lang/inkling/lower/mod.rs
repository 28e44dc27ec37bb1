//! From checked declarations to the language-neutral [`tree`], and on to a module.

mod conversions;
mod expressions;

use std::rc::Rc;

use rustc_hash::FxHashMap;
use sinter_runtime::{Array, Gc, Name, Result, Shape, Str, Struct, Value};

use self::conversions::Conversion;
use super::ast::{self, Block, Definition, Item, Statement};
use super::check::{Facts, Global, Signature};
use super::hooks::Inkling;
use super::parse::Syntax;
use super::types::Type;
use crate::frontend::lowering::{Constants, call_library, constant, nil};
use crate::frontend::{Compilation, Module, Purpose};
use crate::source::Span;
use crate::tree::{self, Expr, Node, Var};

pub(super) fn lower(
    syntax: &Syntax,
    facts: &Facts,
    purpose: Purpose,
    compilation: &mut Compilation,
) -> Result<Module> {
    let mut lowerer = Lowerer {
        compilation,
        facts,
        variables: tree::Variables::default(),
        globals: FxHashMap::default(),
        locals: FxHashMap::default(),
        functions: Vec::new(),
        constants: Constants::default(),
        values: FxHashMap::default(),
        shapes: FxHashMap::default(),
        converters: FxHashMap::default(),
    };
    let (start, is_shell) = (syntax.file.span(0..0), lowerer.compilation.session().is_some());
    let (mut body, mut values, mut public) = (Vec::new(), Vec::new(), Vec::new());
    for (item, _) in &syntax.items {
        match *item {
            Item::Declaration(name, definition) => {
                let (var, global) = (lowerer.global(name.text), &facts.globals[name.text]);
                lowerer.variables.note(var, global.clone());
                match definition {
                    Definition::Function(function) => lowerer.function(var, name, function),
                    // Every use of a constant is its value, so this only leaves the note.
                    _ if is_shell => {
                        let value = match global {
                            Global::Constant { value, .. } => lowerer.value(value, name.span),
                            _ => constant(Value::ABSENT, name.span),
                        };
                        body.push(Node::Declare(var, value.into()).at(name.span));
                    }
                    _ => {}
                }
                if purpose == Purpose::Import {
                    public.extend(
                        lowerer.export(name, global, &mut body).map(|var| (name.text, var)),
                    );
                }
            }
            Item::Expr(expr) => values.push(lowerer.expr(expr)),
            Item::Version(_) | Item::Using(_) => {}
        }
    }
    if purpose == Purpose::Run {
        let vm = &mut *lowerer.compilation.vm;
        let text = Str::new(&mut vm.heap, &list_functions(syntax, facts))?;
        body.push(call_library(vm, "write", [constant(text.into(), start)], start));
    }
    body.push(nil(start));
    body.extend(values);

    let Lowerer { variables, functions, constants, .. } = lowerer;
    constants.failure.map_or(Ok(()), Err)?;
    let body = Node::Sequence(body).at(start);
    let tree = compilation.tree(Rc::new(Inkling), variables, functions, body, purpose);
    Module::emit(compilation.vm, syntax.file, &tree, &public)
}

/// What `sinter run` prints: each function's heading, with its result if that was inferred.
fn list_functions(syntax: &Syntax, facts: &Facts) -> String {
    let written = |span| Vec::from_iter(syntax.file.slice(span).split_whitespace()).join(" ");
    let heading = |(item, _): &(Item, _)| {
        let Item::Declaration(name, Definition::Function(function)) = item else { return None };
        let Global::Function(signature) = &facts.globals[name.text] else { return None };
        let parameter =
            |(name, ty): &ast::Typed| format!("{}: {}", written(name.span), written(ty.span));
        let parameters = Vec::from_iter(function.parameters.iter().map(parameter)).join(", ");
        let result =
            function.result.map_or_else(|| signature.result.to_string(), |it| written(it.span));
        Some(format!("{}({parameters}): {result}\n", written(name.span)))
    };
    syntax.items.iter().filter_map(heading).collect()
}

struct Lowerer<'a, 'l, 'c> {
    compilation: &'l mut Compilation<'c>,
    facts: &'a Facts,
    variables: tree::Variables,
    globals: FxHashMap<&'a str, Var>,
    /// The variables of the function being lowered.
    locals: FxHashMap<&'a str, Var>,
    functions: Vec<(Var, tree::Function)>,
    constants: Constants<'a>,
    /// The constant arrays and structures, by the [`identity`](Type::identity) of their types.
    values: FxHashMap<*const (), Value>,
    /// Structures with the same fields share a shape, which keeps the sites that read them simple.
    shapes: FxHashMap<Vec<Name>, Gc<Shape>>,
    converters: FxHashMap<(Conversion, *const ()), Var>,
}

impl<'a> Lowerer<'a, '_, '_> {
    fn global(&mut self, name: &'a str) -> Var {
        *self
            .globals
            .entry(name)
            .or_insert_with(|| self.compilation.top_level(&mut self.variables, name))
    }

    fn local(&mut self, name: ast::Name<'a>) -> Var {
        *self.locals.entry(name.text).or_insert_with(|| self.variables.add(name.text))
    }

    fn function(&mut self, var: Var, name: ast::Name, function: &ast::Function<'a>) {
        let parameters: Vec<_> = function.parameters.iter().map(|it| self.local(it.0)).collect();
        let body = self.block(function.body, name.span);
        self.locals.clear();
        self.functions.push((var, tree::Function::plain(name.text, &parameters, body, name.span)));
    }

    /// No scope of its own: every variable belongs to the function.
    fn block(&mut self, block: Block<'a>, span: Span) -> Expr {
        match block {
            [] => nil(span),
            _ => Node::Sequence(block.iter().map(|it| self.statement(it)).collect()).at(span),
        }
    }

    fn statement(&mut self, statement: &Statement<'a>) -> Expr {
        match *statement {
            Statement::Declare { name, value, .. } => {
                let value = value.map_or(nil(name.span), |value| self.expr(value));
                Node::Declare(self.local(name), value.into()).at(name.span)
            }
            Statement::Assign { name, value } => {
                Node::Assign(self.local(name), self.expr(value).into()).at(name.span)
            }
            Statement::If { branches, otherwise } => {
                let span = branches[0].0.span;
                let branches =
                    branches.iter().map(|it| (self.test(it.0), self.block(it.1, span))).collect();
                let otherwise = self.block(otherwise, span);
                self.variables.first_of(branches, otherwise, span)
            }
            Statement::Return(value) => Node::Return(self.expr(value).into()).at(value.span),
        }
    }

    /// The variable through which other languages reach a declaration, unless it is a type.
    fn export(
        &mut self,
        name: ast::Name<'a>,
        global: &'a Global,
        body: &mut Vec<Expr>,
    ) -> Option<Var> {
        let (var, span) = (self.variables.add(name.text), name.span);
        match global {
            Global::Constant { declared, value } => {
                let value = self.value(value, span);
                let value = self.convert(Conversion::Leaving, value, declared, "");
                body.push(Node::Declare(var, value.into()).at(span));
            }
            Global::Function(signature) => {
                let entrance = self.entrance(name, signature);
                self.functions.push((var, entrance));
            }
            Global::Type(..) => return None,
        }
        Some(var)
    }

    /// A function that converts its arguments, calls the real one, and converts the result.
    fn entrance(&mut self, name: ast::Name<'a>, signature: &'a Signature) -> tree::Function {
        let (span, mut parameters, mut arguments) = (name.span, Vec::new(), Vec::new());
        for (parameter, ty) in &signature.parameters {
            let var = self.variables.add(parameter.clone());
            let place = format!("parameter `{parameter}` of `{}`", name.text);
            arguments.push(self.convert(Conversion::Entering, Node::Get(var).at(span), ty, &place));
            parameters.push(var);
        }
        let call = Node::call(Node::Get(self.global(name.text)).at(span), arguments).at(span);
        let body = self.convert(Conversion::Leaving, call, &signature.result, "");
        tree::Function { hidden: true, ..tree::Function::plain(name.text, &parameters, body, span) }
    }

    fn shape(&mut self, fields: Vec<Name>) -> Gc<Shape> {
        let heap = &mut self.compilation.vm.heap;
        *self
            .shapes
            .entry(fields)
            .or_insert_with_key(|it| Shape::new(heap, "structure".into(), it.clone()))
    }

    /// The only value of a constant's type.
    fn value(&mut self, ty: &'a Type, span: Span) -> Expr {
        let value = self.make_value(ty);
        self.constants.made(value, span)
    }

    fn make_value(&mut self, ty: &'a Type) -> Result<Value> {
        if let Some(&known) = ty.identity().and_then(|it| self.values.get(&it)) {
            return Ok(known);
        }
        let value = match ty {
            Type::Number(numbers) => Value::float(numbers.bounds().0),
            Type::String(Some(texts)) => Str::new(&mut self.compilation.vm.heap, &texts[0])?.into(),
            Type::Array(array) => {
                let items: Result<Vec<_>> =
                    array.items.iter().map(|it| self.make_value(it)).collect();
                Array::new(&mut self.compilation.vm.heap, &items?)?.into()
            }
            Type::Structure(it) => {
                let fields: Result<Vec<_>> =
                    it.fields.iter().map(|(_, ty)| self.make_value(ty)).collect();
                let shape = self.shape(it.fields.iter().map(|(name, _)| name.clone()).collect());
                Struct::new(&mut self.compilation.vm.heap, shape, &fields?)?.into()
            }
            Type::Unknown | Type::String(None) => unreachable!("a constant has one value"),
        };
        self.values.extend(ty.identity().map(|it| (it, value)));
        Ok(value)
    }
}
