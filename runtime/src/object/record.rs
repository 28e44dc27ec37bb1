//! Records: a header, one link, and a fixed number of values.
//!
//! Most objects are records, so the collector has one loop for them and the JIT has one node to
//! allocate them, one to load from them, and one escape analysis to remove them.
//!
//! | Object | Link | Slots |
//! |---|---|---|
//! | [`Struct`] | its shape | the fields |
//! | [`Tuple`] | none | the items |
//! | [`Env`] | the enclosing environment | the captured variables |
//! | [`Closure`] | its environment | its function |
//! | [`Range`](super::Range), [`Complex`](super::Complex), [`MapCursor`](super::MapCursor) | none | see there |

use std::cell::Cell;
use std::mem::offset_of;

use super::{Function, Shape};
use crate::heap::{Gc, Header, Heap, Kind, Object, Tracer};
use crate::{Error, Result, Value};

#[repr(C)]
pub(crate) struct Record {
    /// Its count is the number of slots.
    header: Header,
    link: Option<Gc<Header>>,
}

/// A type that is `repr(transparent)` over a [`Record`].
pub(super) trait IsRecord: Object {
    fn wrap(record: Record) -> Self;
}

macro_rules! record {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[repr(transparent)]
        pub struct $name($crate::object::Record);

        $crate::object::heap_object!($name);

        impl $crate::object::record::IsRecord for $name {
            fn wrap(record: $crate::object::Record) -> Self {
                $name(record)
            }
        }
    };
}
pub(super) use record;

impl Record {
    pub(crate) const LINK: i32 = offset_of!(Record, link) as i32;

    pub(crate) const fn slot_offset(slot: u32) -> i32 {
        size_of::<Record>() as i32 + slot as i32 * Value::SIZE
    }

    /// The fixed part of a record that has no link.
    pub(super) fn unlinked(header: Header) -> Record {
        Record { header, link: None }
    }

    #[inline]
    pub(super) fn alloc<T: IsRecord>(
        heap: &mut Heap,
        link: Option<Gc<Header>>,
        count: usize,
        mut slot: impl FnMut(usize) -> Value,
    ) -> Result<Gc<T>> {
        let header =
            Header::new(T::KIND, 0, u32::try_from(count).map_err(|_| Error::out_of_memory())?);
        let record =
            heap.alloc_with(T::wrap(Record { header, link }), count * size_of::<Value>())?;
        for i in 0..count {
            // SAFETY: the tail has room for `count` values.
            unsafe { record.tail::<Value>().add(i).write(slot(i)) };
        }
        Ok(record)
    }

    /// For a record of a few slots, which cannot fail.
    #[inline]
    pub(in crate::object) fn small<T: IsRecord, const N: usize>(
        heap: &mut Heap,
        link: Option<Gc<Header>>,
        slots: [Value; N],
    ) -> Gc<T> {
        const { assert!(N <= 8) };
        Record::alloc(heap, link, N, |i| slots[i])
            .unwrap_or_else(|_| unreachable!("it fits a block"))
    }

    /// Makes a record that machine code had left out. `link` and `slots` must suit `kind`.
    pub(crate) fn rebuild(
        heap: &mut Heap,
        kind: Kind,
        link: Option<Gc<Header>>,
        slots: &[Value],
    ) -> Result<Value> {
        let (count, slot) = (slots.len(), |i: usize| slots[i]);
        Ok(match kind {
            Kind::Struct => Record::alloc::<Struct>(heap, link, count, slot)?.into(),
            Kind::Tuple => Record::alloc::<Tuple>(heap, link, count, slot)?.into(),
            Kind::Closure => Record::alloc::<Closure>(heap, link, count, slot)?.into(),
            Kind::Range => Record::alloc::<super::Range>(heap, link, count, slot)?.into(),
            Kind::Complex => Record::alloc::<super::Complex>(heap, link, count, slot)?.into(),
            _ => Record::alloc::<Env>(heap, link, count, slot)?.into(),
        })
    }

    pub(crate) fn of(value: Value) -> Option<Gc<Record>> {
        let is_record = |it: &Gc<Header>| {
            matches!(
                it.kind(),
                Kind::Struct
                    | Kind::Tuple
                    | Kind::Closure
                    | Kind::Range
                    | Kind::Complex
                    | Kind::Env
            )
        };
        // SAFETY: objects of these kinds are records.
        value
            .as_object()
            .filter(is_record)
            .map(|object| unsafe { Gc::from_address(object.address()) })
    }

    pub(crate) fn link_value(&self) -> Option<Value> {
        let link = self.link?;
        link.downcast::<Env>()
            .map(Value::from)
            .or_else(|| link.downcast::<Shape>().map(Value::from))
    }

    #[inline]
    pub(crate) fn slots(&self) -> &[Cell<Value>] {
        let first = std::ptr::from_ref(self) as usize + size_of::<Record>();
        // SAFETY: `count` initialised values follow every record.
        unsafe { std::slice::from_raw_parts(first as *const _, self.header.count.get() as usize) }
    }

    #[inline]
    pub(super) fn trace(&self, tracer: &mut Tracer) {
        if let Some(link) = self.link {
            tracer.object(link);
        }
        tracer.values(self.slots().iter().map(Cell::get));
    }
}

record! {
    /// An instance of a [`Shape`].
    Struct
}

impl Struct {
    /// The fields must already meet their contracts.
    pub fn new(heap: &mut Heap, shape: Gc<Shape>, fields: &[Value]) -> Result<Gc<Struct>> {
        assert_eq!(fields.len(), shape.fields().len());
        Struct::from_fn(heap, shape, |i| fields[i])
    }

    #[inline]
    pub(crate) fn from_fn(
        heap: &mut Heap,
        shape: Gc<Shape>,
        field: impl FnMut(usize) -> Value,
    ) -> Result<Gc<Struct>> {
        Record::alloc(heap, Some(shape.erase()), shape.fields().len(), field)
    }

    #[inline]
    pub fn shape(&self) -> Gc<Shape> {
        // SAFETY: a struct's link is always its shape.
        unsafe { Gc::from_address(self.0.link.unwrap_unchecked().address()) }
    }

    #[inline]
    pub fn get(&self, field: usize) -> Value {
        self.0.slots()[field].get()
    }

    /// The value must already meet the field's contract.
    #[inline]
    pub fn set(&self, heap: &mut Heap, field: usize, value: Value) {
        self.0.slots()[field].set(value);
        heap.wrote(self, value);
    }
}

record! {
    /// An immutable sequence.
    Tuple
}

#[expect(clippy::len_without_is_empty, reason = "tuples have items")]
impl Tuple {
    #[inline]
    pub fn new(heap: &mut Heap, items: &[Value]) -> Result<Gc<Tuple>> {
        Record::alloc(heap, None, items.len(), |i| items[i])
    }

    #[inline]
    pub fn pair(heap: &mut Heap, first: Value, second: Value) -> Gc<Tuple> {
        Record::small(heap, None, [first, second])
    }

    #[inline]
    pub fn items(&self) -> &[Value] {
        let slots = self.0.slots();
        // SAFETY: a `Cell<Value>` is laid out as a `Value`, and a tuple's slots are never written.
        unsafe { std::slice::from_raw_parts(slots.as_ptr().cast(), slots.len()) }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.0.slots().len()
    }
}

record! {
    /// The captured variables of one scope, or the variables of a module.
    Env
}

impl Env {
    /// Every slot starts as [`Value::ABSENT`].
    #[inline]
    pub fn new(heap: &mut Heap, parent: Option<Gc<Env>>, size: usize) -> Result<Gc<Env>> {
        Record::alloc(heap, parent.map(Gc::erase), size, |_| Value::ABSENT)
    }

    #[inline]
    pub fn get(&self, slot: u32) -> Value {
        self.0.slots()[slot as usize].get()
    }

    #[inline]
    pub fn set(&self, heap: &mut Heap, slot: u32, value: Value) {
        self.0.slots()[slot as usize].set(value);
        heap.wrote(self, value);
    }

    /// The environment `hops` links away from `start`, which is an environment or a closure.
    #[inline]
    pub(crate) fn reach(start: Value, hops: u16) -> Option<Gc<Env>> {
        let mut object = start.as_object()?;
        if hops > 0 {
            object = match start.as_closure() {
                Some(closure) => closure.0.link?,
                None => object.downcast::<Env>()?.0.link?,
            };
            for _ in 1..hops {
                object = object.downcast::<Env>()?.0.link?;
            }
        }
        object.downcast()
    }
}

record! {
    /// Anything that can be called: a function, and the environment that it was made in.
    Closure
}

impl Closure {
    pub(crate) const FUNCTION_SLOT: u32 = 0;

    #[inline]
    pub fn new(heap: &mut Heap, function: Gc<Function>, env: Option<Gc<Env>>) -> Gc<Closure> {
        Record::small(heap, env.map(Gc::erase), [function.into()])
    }

    #[inline]
    pub fn function(&self) -> Gc<Function> {
        // SAFETY: a closure has one slot, which holds its function.
        unsafe { Gc::from_address(self.0.slots().get_unchecked(0).get().bits()) }
    }
}
