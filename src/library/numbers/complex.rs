//! Making complex numbers and taking them apart. A real number counts as one with no imaginary part.

use sinter_runtime::ops::Intrinsic;
use sinter_runtime::{Complex64, ItemKind, Result, Value, Vm};

use super::maths::approximated;
use crate::builtin::Entry;
use crate::library::arithmetic::elementwise::{Operand, Operands};

pub(crate) const ENTRIES: &[Entry] = builtins! {
    /// The complex number with those parts. With no `im`, the number `re` as a complex one.
    "complex"("re", "im?") => complex, intrinsic Intrinsic::Complex;
    /// The real part, which is also `z.real`.
    "real"("z") => real, intrinsic Intrinsic::Real;
    /// The imaginary part, which is also `z.imag`.
    "imag"("z") => imag, intrinsic Intrinsic::Imaginary;
    /// The number with the sign of its imaginary part changed.
    "conj"("z") => conj, intrinsic Intrinsic::Conjugate;
    /// The angle from the positive real axis, from `-pi` to `pi`.
    "angle"("z") => |vm: &mut Vm, z| approximated(vm, "angle", [z])?.call(vm, |[z]: [Complex64; 1]| z.im.atan2(z.re));
};

fn complex(vm: &mut Vm, re: Operand, im: Option<Operand>) -> Result<Value> {
    let Some(im) = im else {
        return approximated(vm, "complex", [re])?.map(vm, |[z]: [Complex64; 1]| z);
    };
    let parts = approximated(vm, "complex", [re, im])?;
    parts.real_kind(&vm.heap)?;
    parts.map(vm, |[re, im]| Complex64::new(re, im))
}

/// The operand, unless all its items are real.
fn if_complex<'u>(vm: &mut Vm, user: &'u str, z: Operand) -> Result<Option<Operands<'u, 1>>> {
    let z = Operands::new(vm, user, [z.0])?;
    Ok((z.arithmetic_kind(&vm.heap)? == Some(ItemKind::Complex)).then_some(z))
}

fn copy(vm: &mut Vm, x: Operand) -> Result<Value> {
    let x = crate::library::dense::Dense::of(vm, x.0)?;
    x.copy_to(vm, x.shape)
}

pub(crate) fn real(vm: &mut Vm, z: Operand) -> Result<Value> {
    match if_complex(vm, "real", z)? {
        Some(z) => z.map(vm, |[z]: [Complex64; 1]| z.re),
        None => copy(vm, z),
    }
}

pub(crate) fn imag(vm: &mut Vm, z: Operand) -> Result<Value> {
    let z = approximated(vm, "imag", [z])?;
    match z.kind() {
        Some(ItemKind::Bool | ItemKind::Int) => z.map(vm, |[_]: [i64; 1]| 0i64),
        _ => z.map(vm, |[z]: [Complex64; 1]| z.im),
    }
}

fn conj(vm: &mut Vm, z: Operand) -> Result<Value> {
    match if_complex(vm, "conj", z)? {
        Some(z) => z.map(vm, |[z]: [Complex64; 1]| z.conj()),
        None => copy(vm, z),
    }
}
