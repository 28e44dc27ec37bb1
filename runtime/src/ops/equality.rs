//! Structural equality: numbers by exact value; strings, tuples, ranges, arrays, maps and tensors by
//! content; everything else by identity.
//!
//! It copes with cycles, shared parts and any depth. Objects that are taken to be equal are merged into
//! one class, and two members of a class are not compared again (Hopcroft and Karp's method). So time and
//! memory grow with the number of objects, and not with the number of paths to them or of pairs of them.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::compare;
use crate::bytecode::Comparison;
use crate::object::ArrayKind;
use crate::{Complex64, Error, Item, Key, Result, STRIDE, Scalar, Tags, Value, View, Vm};

/// Whether `a` and `b` are equal. It fails if the script must stop meanwhile.
pub fn equal(vm: &Vm, a: Value, b: Value) -> Result<bool> {
    loop {
        let is_equal = equal_unless(a, b, || vm.stopper.is_stopping());
        if !vm.stopper.is_stopping() {
            return is_equal.ok_or_else(Error::out_of_memory);
        }
        vm.poll()?;
    }
}

/// The same for two keys of a map, whose search cannot fail.
pub(crate) fn equal_keys(a: Value, b: Value) -> bool {
    equal_unless(a, b, || false).expect("there is memory to compare two keys")
}

/// The pairs that are still to be compared, and the classes of the objects that have been met.
#[derive(Default)]
struct Agenda {
    pending: SmallVec<[(Value, Value); 4]>,
    added: usize,
    /// A union-find forest of addresses, in which a root has no parent or is its own.
    parents: FxHashMap<u64, u64>,
    is_out_of_memory: bool,
}

impl Agenda {
    /// Adds two objects, unless their equality follows from that of others. Gives `false` if it cannot.
    #[inline]
    fn add(&mut self, a: Value, b: Value) -> bool {
        /// Most values are small, and for those it is quicker to keep no classes.
        const UNWATCHED: usize = 64;

        self.added += 1;
        if self.added > UNWATCHED {
            self.is_out_of_memory =
                self.parents.try_reserve(1).is_err() || self.pending.try_reserve(1).is_err();
            if self.is_out_of_memory || !(is_flat(a) || self.merge(a.bits(), b.bits())) {
                return !self.is_out_of_memory;
            }
        }
        self.pending.push((a, b));
        true
    }

    /// Gives `false` if the two were in one class already. An object is compared even with itself once,
    /// because it may hold a NaN.
    fn merge(&mut self, a: u64, b: u64) -> bool {
        let (root_a, root_b) = (self.root(a), self.root(b));
        let is_new = root_a != root_b || (a == b && !self.parents.contains_key(&a));
        if is_new {
            self.parents.insert(root_a, root_b);
        }
        is_new
    }

    /// Halves the path that it takes.
    fn root(&mut self, mut object: u64) -> u64 {
        while let Some(&parent) = self.parents.get(&object).filter(|&&parent| parent != object) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.entry(object).and_modify(|it| *it = grandparent);
            object = grandparent;
        }
        object
    }
}

/// Whether comparing `value` may take long enough to be worth doing only once.
#[inline]
fn is_large(value: Value) -> bool {
    const LONGEST_SHORT: usize = 1 << 10;
    value.is(Tags::TUPLE | Tags::ARRAY | Tags::MAP | Tags::TENSOR)
        || value.as_str().is_some_and(|text| text.len() > LONGEST_SHORT)
}

/// Whether `value` is a row of a few plain items, which is quicker to compare again than to look up.
#[inline]
fn is_flat(value: Value) -> bool {
    const LONGEST: usize = 16;
    match value.view() {
        View::Tuple(row) => row.len() <= LONGEST && !row.items().iter().copied().any(is_large),
        View::Array(row) => row.len() <= LONGEST && !row.iter().any(is_large),
        View::Map(row) => {
            row.len() <= LONGEST && !row.iter().any(|it| is_large(it.0) || is_large(it.1))
        }
        _ => false,
    }
}

/// `None` if the system refuses memory. The answer means nothing once `gives_up` has been true.
fn equal_unless(a: Value, b: Value, gives_up: impl Fn() -> bool) -> Option<bool> {
    let mut agenda = Agenda::default();
    let mut next = Some((a, b));
    while let Some((a, b)) = next {
        let mut same = |a: Value, b: Value| {
            let is_put_off = a.tag() == b.tag() && is_large(a);
            (if is_put_off { agenda.add(a, b) } else { equal_leaves(a, b) }) && !gives_up()
        };
        let equal = match (a.view(), b.view()) {
            (View::Tuple(a), View::Tuple(b)) => {
                a.len() == b.len() && a.items().iter().zip(b.items()).all(|(&a, &b)| same(a, b))
            }
            (View::Array(a), View::Array(b))
                if [a, b].iter().any(|it| it.kind() == ArrayKind::Complexes) =>
            {
                a.len() == b.len()
                    && all_agree(a.len(), |i| a.scalar(i).zip(b.scalar(i)), &gives_up)
            }
            (View::Array(a), View::Array(b)) => {
                a.len() == b.len() && a.iter().zip(b.iter()).all(|(a, b)| same(a, b))
            }
            (View::Map(a), View::Map(b)) => {
                let other = |key| Key::new(key).and_then(|key| b.get(key));
                a.len() == b.len()
                    && a.iter().all(|(key, a)| other(key).is_some_and(|b| same(a, b)))
            }
            (View::Tensor(a), View::Tensor(b)) => {
                a.shape() == b.shape()
                    && all_agree(a.len(), |i| Some((a.item(i), b.item(i))), &gives_up)
            }
            _ => equal_leaves(a, b),
        };
        if !equal || gives_up() {
            return (!agenda.is_out_of_memory).then_some(false);
        }
        next = agenda.pending.pop();
    }
    Some(true)
}

/// Whether there is a `pair` of equal items at each index below `len`.
fn all_agree(
    len: usize,
    pair: impl Fn(usize) -> Option<(Scalar, Scalar)>,
    gives_up: impl Fn() -> bool,
) -> bool {
    let as_complex = |item| (!matches!(item, Scalar::Bool(_))).then(|| Complex64::cast(item));
    let agree = |(a, b): (Scalar, Scalar)| match (a.immediate(), b.immediate()) {
        (Ok(a), Ok(b)) => equal_leaves(a, b),
        _ => as_complex(a) == as_complex(b),
    };
    (0..len).all(|i| pair(i).is_some_and(agree) && (i % STRIDE != 0 || !gives_up()))
}

#[inline]
fn equal_leaves(a: Value, b: Value) -> bool {
    if let (Some(a), Some(b)) = (a.as_range(), b.as_range()) {
        let len = a.exact_len();
        return len == b.exact_len()
            && (len == 0 || (a.start() == b.start() && (len == 1 || a.step() == b.step())));
    }
    if let Some((foreign, other)) = a.as_foreign().zip(Some(b)).or(b.as_foreign().zip(Some(a))) {
        return a == b || foreign.equals(other);
    }
    compare(Comparison::Eq, a, b).unwrap_or(a == b)
}
