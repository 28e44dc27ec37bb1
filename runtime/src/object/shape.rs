//! Struct types.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::heap_object;
use crate::heap::{Gc, Header, Heap, Kind, Tracer};
use crate::{Contract, Name, Value};

/// The name, fields and methods that the instances of a struct type share.
#[repr(C)]
pub struct Shape {
    header: Header,
    name: Name,
    fields: Box<[Name]>,
    /// Set after the shape is made, because a contract may name the shape itself.
    contracts: RefCell<Box<[Option<Rc<Contract>>]>>,
    methods: RefCell<Vec<(Name, Value)>>,
    members: RefCell<FxHashMap<Name, Member>>,
}

heap_object!(Shape);

/// What a name means for a shape. The numbers stay the same for the shape's life.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Member {
    Field(usize),
    Method(usize),
}

impl Shape {
    pub fn new(heap: &mut Heap, name: Name, fields: Vec<Name>) -> Gc<Shape> {
        let members = fields.iter().cloned().zip((0..).map(Member::Field)).collect();
        heap.alloc(Shape {
            members: RefCell::new(members),
            header: Header::new(Kind::Shape, 0, 0),
            name,
            contracts: RefCell::new(vec![None; fields.len()].into()),
            fields: fields.into(),
            methods: RefCell::default(),
        })
    }

    pub fn name(&self) -> &Name {
        &self.name
    }

    #[inline]
    pub fn fields(&self) -> &[Name] {
        &self.fields
    }

    pub fn field(&self, name: &str) -> Option<usize> {
        self.fields.iter().position(|field| **field == *name)
    }

    pub fn member(&self, name: &str) -> Option<Member> {
        self.members.borrow().get(name).copied()
    }

    pub fn contract(&self, field: usize) -> Option<Rc<Contract>> {
        self.contracts.borrow()[field].clone()
    }

    /// Must come before any script uses the shape.
    pub fn set_contract(&self, heap: &mut Heap, field: usize, contract: Rc<Contract>) {
        self.contracts.borrow_mut()[field] = Some(contract);
        heap.touched(self);
    }

    #[inline]
    pub fn method(&self, index: usize) -> Value {
        self.methods.borrow()[index].1
    }

    pub(crate) fn method_named(&self, name: &str) -> Option<Value> {
        if let Member::Method(index) = self.member(name)? { Some(self.method(index)) } else { None }
    }

    pub fn method_names(&self) -> Vec<Name> {
        self.methods.borrow().iter().map(|(name, _)| name.clone()).collect()
    }

    /// Adds or replaces a method. If a script has used the shape, follow this with
    /// [`Vm::discard_code`](crate::Vm::discard_code).
    pub fn set_method(&self, heap: &mut Heap, name: Name, function: Value) {
        let mut methods = self.methods.borrow_mut();
        if let Some(Member::Method(index)) = self.member(&name) {
            methods[index].1 = function;
        } else {
            self.members.borrow_mut().insert(name.clone(), Member::Method(methods.len()));
            methods.push((name, function));
        }
        heap.touched(self);
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        self.contracts.borrow().iter().flatten().for_each(|contract| contract.rule.trace(tracer));
        tracer.values(self.methods.borrow().iter().map(|&(_, function)| function));
    }
}
