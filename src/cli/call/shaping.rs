//! JSON has no structs, tuples or matrices, and does not tell `1` from `1.0`. Where a parameter's
//! annotation asks for one of those, the argument is given that form.

use sinter_runtime::{
    Array, Error, Gc, Key, Map, Result, Rule, Shape, Str, Tags, Tensor, Tuple, Value, View, Vm,
};

use crate::frontend::{Member, Module};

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
            (Rule::Matrix, View::Array(rows)) => Ok(self.matrix(rows)?.unwrap_or(value)),
            _ => Ok(value),
        }
    }

    /// `None` unless `rows` are arrays of numbers, all of one length.
    fn matrix(&mut self, rows: Gc<Array>) -> Result<Option<Value>> {
        let cols = rows.get(0).and_then(Value::as_array).map_or(0, |first| first.len());
        let row =
            |it: Value| it.as_array().filter(|it| it.len() == cols && it.all_are(Tags::NUMBER));
        let Some(rows) = rows.iter().map(row).collect::<Option<Vec<_>>>() else { return Ok(None) };
        let numbers = rows.iter().flat_map(|row| row.iter()).filter_map(Value::to_float);
        let matrix =
            Tensor::from_fn(&mut self.vm.heap, &[rows.len(), cols], |_, out| out.extend(numbers));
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
