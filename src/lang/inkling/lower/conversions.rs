//! Code that makes a value anew, part by part, as its type directs.
//!
//! It is ordinary code, so the JIT inlines it and removes the copies. Each array or structure type
//! gets a hidden function, which keeps the amount of code in step with the amount of source.

use sinter_runtime::bytecode::{BinaryOp, Comparison, Operation};
use sinter_runtime::{Constraint, Rule, Tags, Value};

use super::Lowerer;
use super::expressions::number;
use crate::frontend::lowering::{
    after, apply, binary, call_builtin, call_library, check, compare, constant, either, nil,
};
use crate::frontend::shallow::balanced;
use crate::lang::inkling::builtins::ROUND;
use crate::lang::inkling::ranges::{Grid, Numbers};
use crate::lang::inkling::types::{Array, Structure, Type, listing, numeral};
use crate::tree::{self, Expr, Node};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Conversion {
    /// From another language, so anything at all: it is checked, then clipped. A structure is a map.
    Entering,
    /// The same, for a structure that comes as a struct.
    EnteringStruct,
    /// To another language, which may change what it gets. A structure becomes a map.
    Leaving,
    /// From a type that fits but for its ranges.
    Clipping,
}

/// Refuses `value` unless `holds`.
fn require(holds: Expr, value: &Expr, place: &str, wanted: String) -> Expr {
    let span = value.span;
    either(holds, nil(span), check(value.clone(), Rule::Tags(Tags::NONE), place, wanted), span)
}

impl<'a> Lowerer<'a, '_, '_> {
    /// `place` is what an error calls the value.
    pub(super) fn convert(
        &mut self,
        conversion: Conversion,
        value: Expr,
        ty: &'a Type,
        place: &str,
    ) -> Expr {
        match (conversion, ty) {
            (Conversion::Entering | Conversion::EnteringStruct, _) => self.admit(value, ty, place),
            (Conversion::Clipping, Type::Number(numbers)) => self.clip(value, numbers),
            (_, Type::Array(_) | Type::Structure(_)) => {
                self.through_converter(conversion, value, ty, place)
            }
            _ => value,
        }
    }

    fn admit(&mut self, value: Expr, ty: &'a Type, place: &str) -> Expr {
        let (span, mut steps) = (value.span, Vec::new());
        let admitted = match ty {
            Type::Number(numbers) => return self.admit_number(value, numbers, place),
            Type::Unknown | Type::String(None) => {
                check(value, Rule::Tags(Tags::STR), place, ty.kind())
            }
            Type::String(Some(texts)) => {
                let value = check(value, Rule::Tags(Tags::STR), place, ty.kind());
                let value = self.variables.hold(value, true, &mut steps);
                let is = |text: &'a sinter_runtime::Name| {
                    let text = self.constants.string(self.compilation.vm, text, span);
                    compare(Comparison::Eq, value.clone(), text, span)
                };
                let is_listed = balanced(texts.iter().map(is).collect(), Node::Or, span);
                let wanted =
                    format!("one of {}", listing(texts.iter().map(|it| format!("{it:?}"))));
                steps.push(require(is_listed, &value, place, wanted));
                value
            }
            Type::Array(array) => {
                let value = check(value, Rule::Tags(Tags::ARRAY), place, ty.kind());
                let value = self.variables.hold(value, true, &mut steps);
                let length = call_library(self.compilation.vm, "len", [value.clone()], span);
                let fits = compare(
                    Comparison::Eq,
                    length,
                    constant(Value::int(array.length.into()), span),
                    span,
                );
                steps.push(require(fits, &value, place, ty.kind()));
                match &array.item {
                    // Nothing can change it while it is here, so one that holds only floats needs no copy.
                    Type::Number(it) if *it == Numbers::ALL => {
                        check(value, Rule::Items(Tags::FLOAT), place, ty.kind())
                    }
                    _ => self.through_converter(Conversion::Entering, value, ty, place),
                }
            }
            Type::Structure(_) => {
                let value = self.variables.hold(value, true, &mut steps);
                let as_struct = check(value.clone(), Rule::Tags(Tags::STRUCT), place, ty.kind());
                either(
                    apply(Operation::Is(Tags::MAP), [value.clone()], span),
                    self.through_converter(Conversion::Entering, value, ty, place),
                    self.through_converter(Conversion::EnteringStruct, as_struct, ty, place),
                    span,
                )
            }
        };
        after(steps, admitted)
    }

    fn admit_number(&mut self, value: Expr, numbers: &Numbers, place: &str) -> Expr {
        let (constraint, wanted) = match numbers {
            _ if *numbers == Numbers::ALL => (None, "a number".into()),
            Numbers::Listed(all) => (
                Some(Constraint::OneOf(all.iter().copied().map(Value::float).collect())),
                format!("one of {}", listing(all.iter().copied().map(numeral))),
            ),
            // This refuses only NaN, which is no nearer to one end of a range than to the other.
            Numbers::Range { .. } => {
                let [low, high] = [f64::NEG_INFINITY, f64::INFINITY].map(Value::float);
                (Some(Constraint::Between { low, high, inclusive: true }), "a number".into())
            }
        };
        let number = check(value, Rule::Number { tags: Tags::FLOAT, constraint }, place, wanted);
        self.clip(number, numbers)
    }

    /// The nearest number that a range has.
    fn clip(&mut self, mut value: Expr, numbers: &Numbers) -> Expr {
        let (vm, span) = (&mut *self.compilation.vm, value.span);
        let &Numbers::Range { low, high, grid } = numbers else { return value };
        for (name, bound) in [("max", low), ("min", high)].into_iter().filter(|it| it.1.is_finite())
        {
            value = call_library(vm, name, [value, number(bound, span)], span);
        }
        let Some(Grid { origin, step, scale }) = grid else { return value };
        let unless_idle = |value, (op, operand, idle): (BinaryOp, f64, f64)| match operand == idle {
            true => value,
            false => binary(op, value, number(operand, span), span),
        };
        use BinaryOp::{Add, Div, Mul, Sub};
        let index = [(Mul, scale, 1.0), (Sub, origin, 0.0), (Div, step, 1.0)]
            .into_iter()
            .fold(value, unless_idle);
        let index = call_builtin(vm, &ROUND, [index], span);
        let index = call_library(vm, "float", [index], span);
        [(Mul, step, 1.0), (Add, origin, 0.0), (Div, scale, 1.0)]
            .into_iter()
            .fold(index, unless_idle)
    }

    fn through_converter(
        &mut self,
        conversion: Conversion,
        value: Expr,
        ty: &'a Type,
        place: &str,
    ) -> Expr {
        let (span, key) = (value.span, (conversion, ty.identity().unwrap_or_default()));
        let converter = self.converters.get(&key).copied().unwrap_or_else(|| {
            let (converter, parameter) =
                (self.variables.add("convert"), self.variables.add("value"));
            let source = Node::Get(parameter).at(span);
            let body = match ty {
                Type::Structure(structure) => {
                    self.convert_fields(conversion, &source, structure, place)
                }
                Type::Array(array) => self.convert_items(conversion, source, array, place),
                _ => source,
            };
            let function =
                tree::Function::plain(&format!("<convert {ty}>"), &[parameter], body, span);
            self.functions.push((converter, tree::Function { hidden: true, ..function }));
            self.converters.insert(key, converter);
            converter
        });
        Node::call(Node::Get(converter).at(span), vec![value]).at(span)
    }

    fn convert_items(
        &mut self,
        conversion: Conversion,
        source: Expr,
        array: &'a Array,
        place: &str,
    ) -> Expr {
        let (span, var, mut steps) = (source.span, self.variables.add("item"), Vec::new());
        let copy = self.variables.hold(apply(Operation::NewArray, [], span), true, &mut steps);
        let item = self.convert(
            conversion,
            Node::Get(var).at(span),
            &array.item,
            &format!("an item of {place}"),
        );
        let body = call_library(self.compilation.vm, "push", [copy.clone(), item], span);
        steps.push(Node::Each { var, iterable: source.into(), body: body.into() }.at(span));
        after(steps, copy)
    }

    fn convert_fields(
        &mut self,
        conversion: Conversion,
        source: &Expr,
        structure: &'a Structure,
        place: &str,
    ) -> Expr {
        let span = source.span;
        let owner = structure.name.as_ref().map_or(place.to_owned(), |name| format!("`{name}`"));
        let (mut keys, mut fields) = (Vec::new(), Vec::new());
        for (name, ty) in &structure.fields {
            let key = self.constants.string(self.compilation.vm, name, span);
            let field = match conversion {
                Conversion::Entering => {
                    apply(Operation::Index, [source.clone(), key.clone()], span)
                }
                _ => apply(Operation::Field(name.clone()), [source.clone()], span),
            };
            fields.push(self.convert(conversion, field, ty, &format!("field `{name}` of {owner}")));
            keys.push(key);
        }
        if conversion != Conversion::Leaving {
            let shape = self.shape(structure.fields.iter().map(|(name, _)| name.clone()).collect());
            return apply(Operation::NewStruct(shape), fields, span);
        }
        let mut steps = Vec::new();
        let map = self.variables.hold(apply(Operation::NewMap, [], span), true, &mut steps);
        let entry = |(key, field)| apply(Operation::SetIndex, [map.clone(), key, field], span);
        steps.extend(keys.into_iter().zip(fields).map(entry));
        after(steps, map)
    }
}
