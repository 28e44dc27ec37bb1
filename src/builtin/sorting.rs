//! Sorts that can be stopped, and whose comparisons may fail.

use std::cmp::Ordering;

use sinter_runtime::{Result, Vm};

use super::limits::{extend, with_capacity};

/// A stable sort that can be stopped after any comparison.
pub(crate) fn sort_stably<T: Copy>(
    vm: &mut Vm,
    items: &mut [T],
    is_less: impl Fn(&T, &T) -> bool,
) -> Result<()> {
    merge_runs(vm, items, 1, |_, x, y| Ok(is_less(x, y)))
}

/// `compare` must be a total order in which equal items are interchangeable.
pub(crate) fn sort_in_runs<T: Copy>(
    vm: &mut Vm,
    items: &mut [T],
    run: usize,
    compare: impl Fn(&T, &T) -> Ordering,
) -> Result<()> {
    for run in items.chunks_mut(run) {
        vm.poll()?;
        run.sort_unstable_by(&compare);
    }
    merge_runs(vm, items, run, |_, x, y| Ok(compare(x, y).is_lt()))
}

/// Sorts `items`, in which each run of `width` is sorted already.
pub(crate) fn merge_runs<T: Copy>(
    vm: &mut Vm,
    items: &mut [T],
    mut width: usize,
    is_less: impl Fn(&mut Vm, &T, &T) -> Result<bool>,
) -> Result<()> {
    if width >= items.len() {
        return Ok(());
    }
    let mut left: Vec<T> = with_capacity(&mut vm.heap, items.len())?;
    while width < items.len() {
        for pair in items.chunks_mut(2 * width).filter(|pair| pair.len() > width) {
            vm.heap.check_stop()?;
            if width > 1 && !is_less(vm, &pair[width], &pair[width - 1])? {
                continue;
            }
            left.clear();
            extend(&vm.heap, &mut left, pair[..width].iter().copied())?;
            let (mut i, mut j) = (0, width);
            while i < width && j < pair.len() {
                vm.poll()?;
                let takes_right = is_less(vm, &pair[j], &left[i])?;
                pair[i + j - width] = if takes_right { pair[j] } else { left[i] };
                (i, j) = (i + usize::from(!takes_right), j + usize::from(takes_right));
            }
            pair[i + j - width..j].copy_from_slice(&left[i..]);
        }
        width *= 2;
    }
    Ok(())
}
