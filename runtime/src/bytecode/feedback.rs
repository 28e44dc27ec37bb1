//! What an instruction has seen. The interpreter writes it, and the JIT speculates on it.
//!
//! Feedback is only ever a guess about the future: no answer depends on it.

use std::cell::{Cell, RefCell};

use crate::heap::{Gc, Header, Heap, Tracer};
use crate::object::{ArrayKind, ArrayKinds, Function};
use crate::{Array, Tag, Tags, Value};

/// A site with more targets than this is not worth telling them apart.
const MOST_TARGETS: usize = 6;

#[derive(Default)]
#[repr(C)]
pub(crate) struct Feedback {
    /// The tags of the first three inputs (of a call: arguments) and of the result, 16 bits each.
    tags: Cell<u64>,
    /// The first target: a struct's shape, or a function that was called.
    first: Cell<Option<Gc<Header>>>,
    /// What the interpreter has worked out for that target, such as the index of a field.
    /// A back-edge has no targets, and keeps its [`Countdown`] here.
    first_note: Cell<u32>,
    arrays: Cell<ArrayKinds>,
    /// One of those arrays had to be [narrowed](Array::narrow) first.
    has_narrowed: Cell<bool>,
    /// It has met something that inline code would not handle, so its code needs the generic form too.
    pub(crate) unpredictable: Cell<bool>,
    /// One of its guards failed after it had been moved out of a loop.
    pub(crate) stays_in_loop: Cell<bool>,
    others: RefCell<Option<Box<OtherTargets>>>,
}

#[derive(Default)]
struct OtherTargets {
    list: Vec<(Gc<Header>, u32)>,
    overflowed: bool,
}

const RESULT: usize = 3;

impl Feedback {
    #[inline(always)]
    fn add(&self, tags: u64) {
        self.tags.set(self.tags.get() | tags);
    }

    #[inline(always)]
    pub(crate) fn saw_input(&self, position: usize, tag: Tag) {
        self.add((tag as u64) << (16 * position));
    }

    #[inline(always)]
    pub(crate) fn saw_pair(&self, first: Tag, second: Tag) {
        self.add(first as u64 | (second as u64) << 16);
    }

    #[inline(always)]
    pub(crate) fn saw_inputs(&self, inputs: &[Value]) {
        let tags = inputs.iter().take(RESULT).enumerate();
        self.add(tags.fold(0, |all, (i, input)| all | (input.tag() as u64) << (16 * i)));
    }

    #[inline(always)]
    pub(crate) fn saw_result(&self, tag: Tag) {
        self.saw_input(RESULT, tag);
    }

    #[inline(always)]
    pub(crate) fn saw_array(&self, kind: ArrayKind) {
        self.arrays.set(self.arrays.get().with(kind));
    }

    /// For an instruction that reads the array's items. Only the interpreter may call this: machine code
    /// expects no read to change a kind.
    #[inline(always)]
    pub(crate) fn will_read(&self, heap: &mut Heap, array: &Array) {
        if array.kind() == ArrayKind::Mixed && array.narrow(heap) {
            self.has_narrowed.set(true);
        }
    }

    pub(crate) fn has_narrowed(&self) -> bool {
        self.has_narrowed.get()
    }

    /// Notes the kind of `value`, if it is an array with items or a tensor.
    #[inline]
    pub(crate) fn saw_items_of(&self, value: Value) {
        if let Some(array) = value.as_array().filter(|array| !array.is_empty()) {
            self.saw_array(array.kind());
        } else if let Some(tensor) = value.as_tensor() {
            self.saw_array(tensor.storage());
        }
    }

    /// `owner` is the function that the instruction belongs to.
    pub(crate) fn saw_target<T>(
        &self,
        heap: &mut Heap,
        owner: &Function,
        target: Gc<T>,
        note: u32,
    ) {
        if self.note_for(target).is_some() {
            return;
        }
        heap.touched(owner);
        if self.first.get().is_none() {
            self.first.set(Some(target.erase()));
            return self.first_note.set(note);
        }
        let mut others = self.others.borrow_mut();
        let others = others.get_or_insert_default();
        others.overflowed |= others.list.len() + 1 == MOST_TARGETS;
        if !others.overflowed {
            others.list.push((target.erase(), note));
        }
    }

    /// The note for `target`, if it has been recorded.
    #[inline(always)]
    pub(crate) fn note_for<T>(&self, target: Gc<T>) -> Option<u32> {
        if self.first.get() == Some(target.erase()) {
            return Some(self.first_note.get());
        }
        self.other_note(target.erase())
    }

    #[inline(never)]
    fn other_note(&self, target: Gc<Header>) -> Option<u32> {
        let others = self.others.borrow();
        others.as_ref()?.list.iter().find(|(other, _)| *other == target).map(|&(_, note)| note)
    }

    #[inline(always)]
    pub(crate) fn countdown(&self) -> Countdown<'_> {
        Countdown(&self.first_note)
    }

    /// For a comparison, which has no targets: notes the types of a tuple's items, two bits each.
    pub(crate) fn saw_tuple(&self, items: &[Value]) {
        let code = |item: &Value| {
            [Tag::Int, Tag::Float].iter().position(|&tag| tag == item.tag()).map(|i| i as u32 + 1)
        };
        let pattern =
            items.iter().rev().try_fold(0, |pattern, item| Some(pattern << 2 | code(item)?));
        let is_as_before =
            |&pattern: &u32| items.len() <= 4 && [0, pattern].contains(&self.first_note.get());
        self.first_note.set(pattern.filter(is_as_before).unwrap_or(u32::MAX));
    }

    /// The types of the items of the tuples compared, if they have all been a few numbers of the same types.
    pub(crate) fn tuple_items(&self) -> Option<Vec<Tags>> {
        let pattern =
            Some(self.first_note.get()).filter(|pattern| (1..u32::MAX).contains(pattern))?;
        let codes = (0..4).map(|i| pattern >> (2 * i) & 3).take_while(|&code| code != 0);
        Some(codes.map(|code| if code == 1 { Tags::INT } else { Tags::FLOAT }).collect())
    }

    /// Notes the length of the vectors in arithmetic, or of a tensor's shape. A target takes the place of this.
    #[inline]
    pub(crate) fn saw_length(&self, len: usize) {
        if self.first.get().is_none() {
            self.first_note
                .update(|note| if [0, len as u32].contains(&note) { len as u32 } else { u32::MAX });
        }
    }

    /// That length, if it has always been the same.
    pub(crate) fn length(&self) -> Option<u32> {
        let note = Some(self.first_note.get()).filter(|_| self.first.get().is_none());
        note.filter(|note| (1..u32::MAX).contains(note))
    }

    pub(crate) fn forget(&self) {
        self.tags.take();
        self.first.take();
        self.first_note.take();
        self.arrays.take();
        self.has_narrowed.take();
        self.unpredictable.take();
        self.stays_in_loop.take();
        self.others.take();
    }

    pub(crate) fn has_run(&self) -> bool {
        self.tags.get() != 0
    }

    /// A number that grows whenever it learns something.
    pub(crate) fn digest(&self) -> u64 {
        let targets = self.targets().map_or(MOST_TARGETS + 1, |targets| targets.len());
        let flags = [&self.unpredictable, &self.stays_in_loop, &self.has_narrowed];
        let flags: u8 = flags.iter().map(|flag| u8::from(flag.get())).sum();
        let bits = self.tags.get().count_ones() + self.arrays.get().0.count_ones();
        u64::from(bits)
            + u64::from(self.first_note.get() == u32::MAX)
            + targets as u64
            + u64::from(flags)
    }

    pub(crate) fn input(&self, position: usize) -> Tags {
        if position < RESULT {
            Tags((self.tags.get() >> (16 * position)) as u16)
        } else {
            Tags::NONE
        }
    }

    pub(crate) fn result(&self) -> Tags {
        Tags((self.tags.get() >> (16 * RESULT)) as u16)
    }

    pub(crate) fn arrays(&self) -> ArrayKinds {
        self.arrays.get()
    }

    /// The targets, unless there were too many.
    pub(crate) fn targets(&self) -> Option<Vec<Gc<Header>>> {
        let others = self.others.borrow();
        let mut all = Vec::from_iter(self.first.get());
        if let Some(others) = &*others {
            all.extend(others.list.iter().map(|&(target, _)| target));
        }
        others.as_ref().is_none_or(|others| !others.overflowed).then_some(all)
    }

    pub(super) fn trace(&self, tracer: &mut Tracer) {
        self.first.get().into_iter().for_each(|target| tracer.object(target));
        let others = self.others.borrow();
        others
            .iter()
            .flat_map(|others| &others.list)
            .for_each(|&(target, _)| tracer.object(target));
    }
}

/// Calls or iterations left until the JIT wants to hear of one. At zero it hears of every one.
#[derive(Clone, Copy)]
pub(crate) struct Countdown<'a>(pub(crate) &'a Cell<u32>);

impl Countdown<'_> {
    pub(crate) fn set(self, count: u32) {
        self.0.set(count);
    }

    /// Counts one, unless the JIT wants to hear of it.
    #[inline(always)]
    pub(crate) fn tick(self) -> bool {
        self.0.get().checked_sub(1).map(|left| self.set(left)).is_some()
    }
}
