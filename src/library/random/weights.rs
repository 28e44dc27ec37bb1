//! Drawing an index by weight, from a tree of sums. Taking one out leaves no rounding error behind, as
//! subtracting it from running totals would.

use sinter_runtime::{Error, Random, Result, Value, Vm};

use crate::builtin::limits::{extend, position, with_capacity};
use crate::builtin::messages::count;
use crate::builtin::print::brief;
use crate::library::dense::Numbers;

pub(super) struct Weights {
    /// Node `i` is the sum of nodes `2i` and `2i + 1`. The second half is the weights, and then zeros.
    sums: Vec<f64>,
}

impl Weights {
    /// `p` must have a weight for each of `len` items.
    pub(super) fn new(vm: &mut Vm, p: Numbers, len: u128) -> Result<Weights> {
        let p = p.floats(vm, "random.choice")?;
        if p.shape.axes() != 1 || p.shape.count() as u128 != len {
            let wanted = count(usize::try_from(len).unwrap_or(usize::MAX), "weight");
            return Err(p.shape.refusal("random.choice", &format!("{wanted} in `p`")));
        }
        let leaves = p.shape.count().next_power_of_two();
        let mut sums = with_capacity(&mut vm.heap, 2 * leaves)?;
        let (weights, zeros) = (p.items(&vm.heap), std::iter::repeat(0.0));
        if let Some(at) = position(&vm.heap, weights, |it| !(0.0..f64::INFINITY).contains(it))? {
            return Err(Error::new(format!(
                "`random.choice` needs weights that are finite and 0 or more, but `p[{at}]` is {}",
                brief(Value::float(weights[at]))
            )));
        }
        let nodes = zeros.clone().take(leaves).chain(weights.iter().copied()).chain(zeros);
        extend(&vm.heap, &mut sums, nodes.take(2 * leaves))?;
        vm.heap.in_strides(leaves - 1, |part| {
            for node in part.map(|done| leaves - 1 - done) {
                sums[node] = sums[2 * node] + sums[2 * node + 1];
            }
        })?;
        if sums[1].is_infinite() {
            return Err(Error::new("the weights in `p` add up to more than a float can hold"));
        }
        Ok(Weights { sums })
    }

    /// Never an index whose weight is zero.
    #[inline]
    pub(super) fn draw(&self, random: &mut Random) -> Result<usize> {
        if self.sums[1] == 0.0 {
            return Err(Error::new("`random.choice` has too few items with a weight above 0"));
        }
        let (leaves, mut node) = (self.sums.len() / 2, 1);
        let mut rest = random.next_float() * self.sums[1];
        while node < leaves {
            let (left, right) = (self.sums[2 * node], self.sums[2 * node + 1]);
            let goes_right = (rest >= left) & (right > 0.0);
            rest -= left * f64::from(goes_right);
            node = 2 * node + usize::from(goes_right);
        }
        Ok(node - leaves)
    }

    pub(super) fn remove(&mut self, index: usize) {
        let mut node = self.sums.len() / 2 + index;
        self.sums[node] = 0.0;
        while node > 1 {
            node /= 2;
            self.sums[node] = self.sums[2 * node] + self.sums[2 * node + 1];
        }
    }
}
