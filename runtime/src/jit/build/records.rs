//! Inline code for records: structs, tuples, ranges, environments and closures.

use super::operations::Plan;
use super::{Builder, Built};
use crate::bytecode::{Comparison, Variable};
use crate::heap::Kind;
use crate::jit::ssa::{Detail, Inputs, IntOp, NodeId, Op, Place, Reason, Type};
use crate::object::Record;
use crate::{Function, Gc, Shape, Tags, Value};

/// A record with more slots is made by the generic form.
const MOST_SLOTS: usize = 64;

impl Builder {
    /// Reads memory, now if it is a part of a constant that cannot change.
    pub(super) fn load(&mut self, place: Place, address: &[NodeId]) -> NodeId {
        let known = self.value_of(address[0]).and_then(|object| match place {
            Place::Link => Record::of(object)?.link_value(),
            Place::Frozen { slot, .. } | Place::Variable { slot, fixed: true, .. } => {
                Record::of(object)?.slots().get(slot as usize)?.get().given()
            }
            Place::StrLength => Some(Value::int(object.as_str()?.len() as i64)),
            Place::StrByteLength => Some(Value::int(object.as_str()?.as_str().len() as i64)),
            _ => None,
        });
        match known {
            Some(value) => self.constant(value),
            None => self.add(Op::Load(place), address),
        }
    }

    /// Gives nil, as the operations that store do.
    pub(super) fn store(&mut self, place: Place, inputs: &[NodeId]) -> NodeId {
        self.add(Op::store(place), inputs);
        self.side_effect();
        self.nil()
    }

    fn plan_record<'a>(&self, kind: Kind, link: NodeId, slots: &'a [NodeId]) -> Plan<'a> {
        let inputs = move || [link].iter().chain(slots).copied().collect::<Inputs>();
        Plan::default()
            .or_if(slots.len() <= MOST_SLOTS, move |it| Ok(it.add(Op::New(kind), &inputs())))
    }

    pub(super) fn plan_new_tuple<'a>(&mut self, items: &'a [NodeId]) -> Plan<'a> {
        let link = self.nil();
        self.plan_record(Kind::Tuple, link, items)
    }

    pub(super) fn plan_new_struct<'a>(
        &mut self,
        shape: Gc<Shape>,
        fields: &'a [NodeId],
    ) -> Plan<'a> {
        let link = self.constant(shape.into());
        self.plan_record(Kind::Struct, link, fields)
    }

    /// Checks that `value` has one of `tags`, and that the word at `place` in it is `wanted`.
    pub(super) fn expect_detail(
        &mut self,
        value: NodeId,
        ty: Type,
        place: Place,
        wanted: NodeId,
    ) -> Built {
        let object = self.expect(value, ty.tags)?;
        let actual = self.load(place, &[object]);
        let same = self.add(Op::Same, &[actual, wanted]);
        let fact = self.check(same, Reason::Target)?;
        Ok(self.add(Op::Refine(ty), &[object, fact]))
    }

    pub(super) fn expect_shape(&mut self, value: NodeId, shape: Gc<Shape>) -> Built {
        let (ty, wanted) = (
            Type { tags: Tags::STRUCT, detail: Detail::Shape(shape.address()) },
            self.constant(shape.into()),
        );
        self.expect_detail(value, ty, Place::Link, wanted)
    }

    pub(super) fn expect_tuple(&mut self, value: NodeId, length: u32) -> Built {
        let (ty, wanted) =
            (Type { tags: Tags::TUPLE, detail: Detail::Length(length) }, self.int(length.into()));
        self.expect_detail(value, ty, Place::SlotCount, wanted)
    }

    /// The constant that is at `address`.
    pub(super) fn object_at(&mut self, address: u64) -> Option<Value> {
        let node = self.graph.raw_constant(crate::Tag::Internal, address);
        self.value_of(node)
    }

    /// The shapes that `object` is likely to have, unless there are too many.
    pub(super) fn likely_shapes(&mut self, object: NodeId) -> Option<Vec<Gc<Shape>>> {
        if let Detail::Shape(address) = self.graph[object].ty.detail {
            return Some(Vec::from_iter(self.object_at(address).and_then(Value::as_shape)));
        }
        Some(self.feedback().targets()?.into_iter().filter_map(Gc::downcast).collect())
    }

    /// A case for each likely shape that has the field, if `can_inline` says so.
    fn plan_by_field<'a>(
        &mut self,
        name: &str,
        (object, seen): (NodeId, Tags),
        case: impl Fn(&mut Builder, NodeId, Gc<Shape>, usize) -> Built + Copy + 'a,
    ) -> Plan<'a> {
        let shapes = self.likely_shapes(object).unwrap_or_default();
        let fields = shapes.into_iter().filter_map(|shape| Some((shape, shape.field(name)?)));
        let checked = move |it: &mut Builder, (shape, field)| {
            let object = it.expect_shape(object, shape)?;
            case(it, object, shape, field)
        };
        Plan::default().or_each(fields, checked).covering(seen, Tags::STRUCT)
    }

    pub(super) fn load_field(&mut self, object: NodeId, shape: Gc<Shape>, field: usize) -> NodeId {
        let value =
            self.load(Place::Field { shape: shape.address(), slot: field as u32 }, &[object]);
        // Whatever is in the field has met its contract, so a `float` field needs no guard.
        let promised = shape
            .contract(field)
            .map_or(Type::ANY, |contract| contract.rule.possible_tags().into());
        self.graph[value].ty = self.graph[value].ty.meet(promised);
        value
    }

    pub(super) fn plan_field(&mut self, name: &str, object: NodeId, seen: Tags) -> Plan<'static> {
        let of_struct =
            |it: &mut Builder, object, shape, field| Ok(it.load_field(object, shape, field));
        let plan =
            self.plan_by_field(name, (object, seen - Tags::TENSOR - Tags::COMPLEX), of_struct);
        self.or_tensor_field(
            Builder::or_complex_field(plan, name, object, seen),
            name,
            object,
            seen,
        )
    }

    pub(super) fn plan_set_field(
        &mut self,
        name: &str,
        [object, value]: [NodeId; 2],
        seen: [Tags; 2],
    ) -> Plan<'static> {
        self.plan_by_field(name, (object, seen[0]), move |it, object, shape, field| {
            let value = match shape.contract(field) {
                Some(contract) => it.admit(&contract.rule, value, seen[1])?,
                None => value,
            };
            Ok(it.store(
                Place::Field { shape: shape.address(), slot: field as u32 },
                &[object, value],
            ))
        })
    }

    /// The slots are those of [`Range`](crate::Range).
    pub(super) fn new_range(&mut self, bounds: [NodeId; 3], inclusive: bool) -> Built {
        let [start, stop, step] = self.expect_ints(bounds)?;
        let moves = self.compare_int(step, Comparison::Ne, 0);
        let step = self.require(step, moves, Reason::Range)?;
        let rises = self.compare_int(step, Comparison::Gt, 0);
        let (low, high) = (
            self.add(Op::Select, &[rises, start, stop]),
            self.add(Op::Select, &[rises, stop, start]),
        );
        let backwards = self.negate(step)?;
        let stride = self.add(Op::Select, &[rises, step, backwards]);

        let distance = self.checked(IntOp::Sub, high, low)?;
        let rounding = self.int_op(IntOp::Add, stride, i64::from(inclusive) - 1);
        let padded = self.checked(IntOp::Add, distance, rounding)?;
        let padded = self.int_op(IntOp::Max, padded, 0);
        let length = self.add(Op::Int(IntOp::UnsignedDiv), &[padded, stride]);
        let (link, inclusive) = (self.nil(), self.graph.bool(inclusive));
        Ok(self.add(Op::New(Kind::Range), &[link, start, stop, step, length, inclusive]))
    }

    pub(super) fn range_part(&mut self, range: NodeId, slot: u32) -> NodeId {
        self.load(Place::Frozen { slot, tags: Tags::INT }, &[range])
    }

    /// Bytecode is trusted about environments, as it is about registers, so this checks nothing.
    fn environment(&mut self, from: NodeId, hops: u16) -> NodeId {
        (0..hops).fold(from, |record, _| self.load(Place::Link, &[record]))
    }

    pub(super) fn plan_new_env(&mut self, from: NodeId, hops: u16, size: u32) -> Plan<'static> {
        Plan::default().or_if(size as usize <= MOST_SLOTS, move |it| {
            let mut inputs = vec![it.constant(Value::ABSENT); 1 + size as usize];
            inputs[0] = it.environment(from, hops);
            Ok(it.add(Op::New(Kind::Env), &inputs))
        })
    }

    pub(super) fn new_closure(
        &mut self,
        function: Gc<Function>,
        from: NodeId,
        hops: u16,
    ) -> NodeId {
        let inputs = [self.environment(from, hops), self.constant(function.into())];
        self.add(Op::New(Kind::Closure), &inputs)
    }

    pub(super) fn load_variable(&mut self, variable: &Variable, from: NodeId) -> Built {
        let env = self.environment(from, variable.hops);
        let value = self.load(self.place_of(variable), &[env]);
        // A guard on the type that it has always had shows that it is declared, too.
        let value = match self.next_case {
            None => self.speculate(value, self.feedback().result(), Reason::Result)?,
            Some(_) => value,
        };
        self.expect(value, Type::VISIBLE.tags)
    }

    pub(super) fn store_variable(
        &mut self,
        variable: &Variable,
        from: NodeId,
        value: NodeId,
    ) -> NodeId {
        let env = self.environment(from, variable.hops);
        self.store(self.place_of(variable), &[env, value])
    }

    fn place_of(&self, variable: &Variable) -> Place {
        let fixed = variable.fixed && !self.thawed.contains(&variable.scope);
        Place::Variable { scope: variable.scope, slot: variable.slot, fixed }
    }
}
