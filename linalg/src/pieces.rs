//! Products and triangular solves, given to `faer` in pieces between which the script can be stopped.

use std::cell::Cell;
use std::sync::LazyLock;

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve as triangular;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use sinter_runtime::{Error, Gc, Heap, Result, Tensor, Vm};

use crate::dense::Dense;

/// Whether work of the size of a product with these three sides takes only some milliseconds. A short
/// side counts for more than it is, because the work then waits for memory.
pub(crate) fn is_brief(sides: [usize; 3]) -> bool {
    sides.iter().fold(1usize, |steps, side| steps.saturating_mul(side + 16)) <= 1 << 28
}

/// Whether the system would grant `bytes` now.
pub(crate) fn has_room(bytes: usize) -> bool {
    std::hint::black_box(&mut Vec::<u8>::new()).try_reserve_exact(bytes).is_ok()
}

/// A little more than the buffer in which `faer` packs the operands of products. That is twice the size
/// of all the machine's level 3 caches, though no more of it is touched than the operands fill.
pub(crate) static PACKING_BYTES: LazyLock<usize> = LazyLock::new(|| {
    let share_of_cache = |cpu: std::fs::DirEntry| {
        let read = |name| std::fs::read_to_string(cpu.path().join("cache/index3").join(name)).ok();
        let kilobytes: usize = read("size")?.trim().strip_suffix('K')?.parse().ok()?;
        let map = read("shared_cpu_map")?;
        let sharers: u32 = map.chars().filter_map(|it| it.to_digit(16)).map(u32::count_ones).sum();
        (kilobytes << 10).checked_div(sharers as usize)
    };
    let cpus = std::fs::read_dir("/sys/devices/system/cpu").into_iter().flatten().flatten();
    let caches = cpus.filter_map(share_of_cache).reduce(|a, b| a + b).unwrap_or(32 << 20);
    2 * caches + (4 << 20)
});

/// Makes `faer` allocate this thread's packing buffer, if there is room, and says whether it has one.
/// Left alone, it would do so in the thread's first large product, and abort the process on failure.
pub(crate) fn has_packing_buffer() -> bool {
    thread_local!(static IS_ALLOCATED: Cell<bool> = const { Cell::new(false) });
    const SIDE: usize = 17;
    if !IS_ALLOCATED.get() && has_room(*PACKING_BYTES) {
        let (zeros, mut out) = ([0.0; SIDE * SIDE], [0.0; SIDE * SIDE]);
        let zeros = MatRef::from_row_major_slice(&zeros, SIDE, SIDE);
        let out = MatMut::from_row_major_slice_mut(&mut out, SIDE, SIDE);
        matmul(out, Accum::Replace, zeros, zeros, 1.0, Par::Seq);
        IS_ALLOCATED.set(true);
    }
    IS_ALLOCATED.get()
}

/// Must precede each call of `faer`, whose work is of the size of a product with these three sides.
pub(crate) fn begin_piece(heap: &Heap, sides: [usize; 3]) -> Result<()> {
    /// `faer` does a product of this many multiplications without packing.
    const UNPACKED: usize = 16 * 16 * 16;
    heap.check_stop()?;
    let is_ready = sides.iter().product::<usize>() <= UNPACKED || has_packing_buffer();
    if is_ready { Ok(()) } else { Err(Error::out_of_memory()) }
}

/// Sets `out` to `sign * a @ b`, or adds that to it.
pub(crate) fn multiply(
    heap: &Heap,
    mut out: MatMut<f64>,
    how: Accum,
    sign: f64,
    a: MatRef<f64>,
    b: MatRef<f64>,
) -> Result<()> {
    let sides @ [rows, inner, cols] = [a.nrows(), a.ncols(), b.ncols()];
    if is_brief(sides) {
        begin_piece(heap, sides)?;
        matmul(out, how, a, b, sign, Par::Seq);
        Ok(())
    } else if inner > rows.max(cols) {
        let (a, b) = (a.split_at_col(inner / 2), b.split_at_row(inner / 2));
        multiply(heap, out.rb_mut(), how, sign, a.0, b.0)?;
        multiply(heap, out, Accum::Add, sign, a.1, b.1)
    } else if rows > cols {
        let (out, a) = (out.split_at_row_mut(rows / 2), a.split_at_row(rows / 2));
        multiply(heap, out.0, how, sign, a.0, b)?;
        multiply(heap, out.1, how, sign, a.1, b)
    } else {
        let (out, b) = (out.split_at_col_mut(cols / 2), b.split_at_col(cols / 2));
        multiply(heap, out.0, how, sign, a, b.0)?;
        multiply(heap, out.1, how, sign, a, b.1)
    }
}

/// `a @ b` as a new matrix.
pub(crate) fn times(heap: &Heap, a: MatRef<f64>, b: MatRef<f64>) -> Result<Dense> {
    let mut out = Dense::zeros(heap, a.nrows(), b.ncols())?;
    multiply(heap, out.view_mut(), Accum::Replace, 1.0, a, b).map(|()| out)
}

/// `a @ b` in the heap, of two matrices of floats. The heap lends out either the operands or the result, so the result goes by way
/// of a buffer, a band of rows at a time.
pub fn product(vm: &mut Vm, a: Gc<Tensor>, b: Gc<Tensor>) -> Result<Gc<Tensor>> {
    /// Each band reads all of `b` again, which takes little time beside this many rows' arithmetic.
    const BAND: usize = 256;
    let (rows, inner, cols) = (a.rows(), a.cols(), b.cols());
    if rows.min(inner).min(cols) == 0 {
        return Tensor::from_fn::<f64>(&mut vm.heap, &[rows, cols], |_, _| {});
    }
    let mut band = Dense::zeros(&vm.heap, rows.div_ceil(rows.div_ceil(BAND)), cols)?;
    let mut outcome = Ok(());
    let result = Tensor::from_fn(&mut vm.heap, &[rows, cols], |heap, out| {
        let [a, b] = [a, b].map(|it| heap.unboxed::<f64>(it.into()).expect("it holds floats"));
        let b = MatRef::from_row_major_slice(b, inner, cols);
        outcome = a.chunks(band.rows * inner).try_for_each(|a| {
            let a = MatRef::from_row_major_slice(a, a.len() / inner, inner);
            multiply(heap, band.view_mut().get_mut(..a.nrows(), ..), Accum::Replace, 1.0, a, b)?;
            out.extend_from_slice(&band.items[..a.nrows() * cols]);
            Ok(())
        });
    })?;
    outcome.map(|()| result)
}

/// What a triangular matrix has on its diagonal.
#[derive(Clone, Copy)]
pub(crate) enum Diagonal {
    Stored,
    /// Ones, whatever is stored there.
    Unit,
}

/// Replaces `b` by the `x` for which `l @ x` is `b`. Only the lower triangle of `l` is read.
pub(crate) fn solve_lower(
    heap: &Heap,
    l: MatRef<f64>,
    diagonal: Diagonal,
    b: MatMut<f64>,
) -> Result<()> {
    let (n, cols) = b.shape();
    if is_brief([n, n / 2, cols]) {
        begin_piece(heap, [n, n, cols])?;
        match diagonal {
            Diagonal::Stored => triangular::solve_lower_triangular_in_place(l, b, Par::Seq),
            Diagonal::Unit => triangular::solve_unit_lower_triangular_in_place(l, b, Par::Seq),
        }
        Ok(())
    } else if cols > n {
        let (left, right) = b.split_at_col_mut(cols / 2);
        solve_lower(heap, l, diagonal, left)?;
        solve_lower(heap, l, diagonal, right)
    } else {
        let (first, _, below, second) = l.split_at(n / 2, n / 2);
        let (mut top, mut bottom) = b.split_at_row_mut(n / 2);
        solve_lower(heap, first, diagonal, top.rb_mut())?;
        multiply(heap, bottom.rb_mut(), Accum::Add, -1.0, below, top.rb())?;
        solve_lower(heap, second, diagonal, bottom)
    }
}

/// As [`solve_lower`], with the upper triangle of `u`.
pub(crate) fn solve_upper(
    heap: &Heap,
    u: MatRef<f64>,
    diagonal: Diagonal,
    b: MatMut<f64>,
) -> Result<()> {
    solve_lower(heap, u.reverse_rows_and_cols(), diagonal, b.reverse_rows_mut())
}
