//! JSON has no structs, tuples, tensors or complex numbers, and does not tell `1` from `1.0`. Where a
//! parameter's annotation asks for one of those, the argument is given that form.

use sinter_runtime::{
    Array, Complex, Complex64, Error, Gc, ItemKind, Key, Map, Result, Rule, Shape, Str, Tags,
    Tensor, Tuple, Value, View, Vm,
};

use crate::frontend::{Member, Module};
use crate::library::dense::Dense;

/// A struct that holds its own kind can be nested as deeply as the JSON is.
const DEEPEST: usize = 1_000;

/// `value` in the form that `rule` asks for. What cannot have that form is left for the call to refuse.
pub(super) fn shape_argument(
    vm: &mut Vm,
    module: &Module,
    rule: &Rule,
    value: Value,
) -> Result<Value> {
    Shaper { vm, module }.shape(rule, value, 0)
}

struct Shaper<'s> {
    vm: &'s mut Vm,
    module: &'s Module,
}

impl Shaper<'_> {
    fn shape(&mut self, rule: &Rule, value: Value, depth: usize) -> Result<Value> {
        if depth > DEEPEST {
            return Err(Error::new(format!("the argument is nested more than {DEEPEST} deep")));
        }
        match (rule, value.view()) {
            (Rule::Optional(rule), _) => self.shape(rule, value, depth),
            (Rule::Struct(shape), View::Map(map)) => self.construct(*shape, map, depth),
            (Rule::Tuple(rules), View::Array(items)) if items.len() == rules.len() => {
                for (index, (rule, item)) in rules.iter().zip(items.iter()).enumerate() {
                    let item = self.shape(rule, item, depth + 1)?;
                    items.set(&mut self.vm.heap, index, item)?;
                }
                Ok(Tuple::new(&mut self.vm.heap, &items.iter().collect::<Vec<_>>())?.into())
            }
            (Rule::Items(Tags::FLOAT), View::Array(items)) if items.all_are(Tags::NUMBER) => {
                let floats: Vec<_> = items.iter().filter_map(Value::to_float).collect();
                Ok(Array::from_floats(&mut self.vm.heap, &floats)?.into())
            }
            (Rule::Complex, _) => self.with_complexes(value, 0),
            (Rule::Items(Tags::COMPLEX), View::Array(items)) => {
                self.with_complexes(value, 1)?;
                if !items.all_are(Tags::NUMBER | Tags::COMPLEX) {
                    return Ok(value);
                }
                let numbers = items.iter().filter_map(Value::to_complex);
                Ok(Array::from_fn(&mut self.vm.heap, items.len(), |_, out| out.extend(numbers))?
                    .into())
            }
            (Rule::Matrix, View::Array(rows)) => {
                self.with_complexes(value, 2)?;
                Ok(self.matrix(rows)?.unwrap_or(value))
            }
            (Rule::Tags(Tags::TENSOR), View::Array(rows)) if rows.all_are(Tags::ARRAY) => {
                self.with_complexes(value, Tensor::MOST_AXES)?;
                if rows.is_empty() {
                    return self.shape(&Rule::Matrix, value, depth);
                }
                Dense::unnest(self.vm, "tensor", value, ItemKind::Bool)
            }
            _ => Ok(value),
        }
    }

    /// Makes a complex number of each `{"real": …, "imag": …}` that is within `levels` of arrays, in place.
    fn with_complexes(&mut self, value: Value, levels: usize) -> Result<Value> {
        self.vm.poll()?;
        match value.view() {
            View::Array(items) if levels > 0 && !items.all_are(Tags::NUMBER) => {
                for (index, item) in items.iter().enumerate() {
                    let item = self.with_complexes(item, levels - 1)?;
                    items.set(&mut self.vm.heap, index, item)?;
                }
            }
            View::Map(map) if map.len() == 2 => {
                let is_named =
                    |key: Value, name| key.as_str().is_some_and(|it| it.as_str() == name);
                let part = |name| map.iter().find(|&(key, _)| is_named(key, name))?.1.to_float();
                if let Some((re, im)) = part("real").zip(part("imag")) {
                    return Ok(Complex::new(&mut self.vm.heap, Complex64::new(re, im)).into());
                }
            }
            _ => {}
        }
        Ok(value)
    }

    /// `None` unless `rows` are arrays of numbers, all of one length.
    fn matrix(&mut self, rows: Gc<Array>) -> Result<Option<Value>> {
        let cols = rows.get(0).and_then(Value::as_array).map_or(0, |first| first.len());
        let row = |it: Value| {
            it.as_array().filter(|it| it.len() == cols && it.all_are(Tags::NUMBER | Tags::COMPLEX))
        };
        let Some(rows) = rows.iter().map(row).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let (heap, shape) = (&mut self.vm.heap, [rows.len(), cols]);
        let items = rows.iter().flat_map(|row| row.iter());
        let matrix = if rows.iter().all(|row| row.all_are(Tags::NUMBER)) {
            Tensor::from_fn(heap, &shape, |_, out| out.extend(items.filter_map(Value::to_float)))
        } else {
            Tensor::from_fn(heap, &shape, |_, out| out.extend(items.filter_map(Value::to_complex)))
        };
        Ok(Some(matrix?.into()))
    }

    /// The constructor supplies defaults and checks the fields. Other keys are ignored.
    fn construct(&mut self, shape: Gc<Shape>, map: Gc<Map>, depth: usize) -> Result<Value> {
        let constructor = constructor_in(self.module, shape).and_then(Value::as_closure);
        let Some(constructor) = constructor else { return Ok(map.into()) };
        let function = constructor.function();
        // The collector cannot see into a `Vec`, so the fields wait in the map.
        let mut keys = Vec::new();
        for (index, field) in function.signature().parameters.iter().enumerate() {
            let name = Value::from(Str::new(&mut self.vm.heap, &field.name)?);
            keys.push(self.vm.heap.root(name));
            let key = Key::new(name).expect("a string is a key");
            match (map.get(key), shape.contract(index)) {
                (Some(value), Some(contract)) => {
                    let value = self.shape(&contract.rule, value, depth + 1)?;
                    map.insert(&mut self.vm.heap, key, value)?;
                }
                (None, _) if !field.optional => {
                    let (field, owner) = (&field.name, shape.name());
                    return Err(Error::new(format!("field `{field}` of `{owner}` is missing")));
                }
                _ => {}
            }
        }
        let field = |name: Value| Key::new(name).and_then(|key| map.get(key));
        let fields: Vec<_> =
            keys.iter().map(|name| field(name.get()).unwrap_or(Value::ABSENT)).collect();
        self.vm.call(constructor.into(), &fields)
    }
}

fn constructor_in(module: &Module, shape: Gc<Shape>) -> Option<Value> {
    module.members.values().find_map(|member| match member {
        Member::Struct(_, _, its_shape) if *its_shape == shape => member.value(),
        Member::Module(imported) => constructor_in(imported, shape),
        _ => None,
    })
}
