//! Arithmetic on complex numbers, and their elementary functions.
//!
//! A real operand is converted first, as in NumPy. `jit/build/complex.rs` has the same formulas, step for step.

use crate::Complex64;
use crate::bytecode::BinaryOp;

/// Between these, the sum of two squares has neither overflowed nor lost digits to underflow.
pub(crate) const SAFE_SQUARES: [f64; 2] = [1e-290, f64::MAX];
/// 2^-600 and 2^600, which bring the parts of a number that is too large or too small between those.
pub(crate) const SCALES: [f64; 2] =
    [f64::from_bits((1023 - 600) << 52), f64::from_bits((1023 + 600) << 52)];
/// Below this in magnitude, `exp` of a float is a normal one.
pub(crate) const SAFE_EXPONENT: f64 = 700.0;

/// The C library's functions, with C99's branch cuts. A `Complex64` is passed as a `double complex` is.
pub mod c99 {
    use crate::Complex64;

    unsafe extern "C" {
        pub safe fn csqrt(z: Complex64) -> Complex64;
        pub safe fn cexp(z: Complex64) -> Complex64;
        pub safe fn clog(z: Complex64) -> Complex64;
        pub safe fn cpow(base: Complex64, exponent: Complex64) -> Complex64;
        pub safe fn csin(z: Complex64) -> Complex64;
        pub safe fn ccos(z: Complex64) -> Complex64;
        pub safe fn ctan(z: Complex64) -> Complex64;
        pub safe fn casin(z: Complex64) -> Complex64;
        pub safe fn cacos(z: Complex64) -> Complex64;
        pub safe fn catan(z: Complex64) -> Complex64;
        pub safe fn csinh(z: Complex64) -> Complex64;
        pub safe fn ccosh(z: Complex64) -> Complex64;
        pub safe fn ctanh(z: Complex64) -> Complex64;
    }
}

/// `None` for an operation that complex numbers do not have.
#[inline(always)]
pub fn binary(op: BinaryOp, a: Complex64, b: Complex64) -> Option<Complex64> {
    match op {
        BinaryOp::Add => Some(a + b),
        BinaryOp::Sub => Some(a - b),
        BinaryOp::Mul => Some(a * b),
        BinaryOp::Div => Some(divide(a, b)),
        BinaryOp::Pow => Some(power(a, b)),
        _ => None,
    }
}

/// Smith's method, which squares nothing and so does not overflow on the way.
#[inline(always)]
pub fn divide(a: Complex64, b: Complex64) -> Complex64 {
    let is_mostly_real = b.re.abs() >= b.im.abs();
    let (large, small) = if is_mostly_real { (b.re, b.im) } else { (b.im, b.re) };
    let ratio = if large == 0.0 { small } else { small / large };
    let denominator = large + small * ratio;
    let (re, im) = match is_mostly_real {
        true => (a.re + a.im * ratio, a.im - a.re * ratio),
        false => (a.im + a.re * ratio, a.im * ratio - a.re),
    };
    Complex64::new(re / denominator, im / denominator)
}

/// A small whole power is a product, so that `1j ** 2` is exactly -1.
pub fn power(base: Complex64, exponent: Complex64) -> Complex64 {
    const LARGEST_PRODUCT: f64 = 100.0;
    let one = Complex64::from(1.0);
    if exponent.im != 0.0 || exponent.re.fract() != 0.0 || exponent.re.abs() > LARGEST_PRODUCT {
        let is_zero = base == Complex64::default() && exponent.re > 0.0;
        return if is_zero { Complex64::default() } else { c99::cpow(base, exponent) };
    }
    let Some(count) = std::num::NonZeroU32::new(exponent.re.abs() as u32) else { return one };
    let product = (0..count.ilog2()).rev().fold(base, |product, bit| {
        let square = product * product;
        if count.get() >> bit & 1 == 1 { square * base } else { square }
    });
    if exponent.re < 0.0 { divide(one, product) } else { product }
}

/// The modulus, if the plain formula gives it.
#[inline(always)]
pub fn plain_modulus(z: Complex64) -> (f64, bool) {
    let squares = z.re * z.re + z.im * z.im;
    (squares.sqrt(), (SAFE_SQUARES[0]..=SAFE_SQUARES[1]).contains(&squares))
}

#[inline]
pub fn modulus(z: Complex64) -> f64 {
    match plain_modulus(z) {
        (modulus, true) => modulus,
        _ if z.re.is_infinite() || z.im.is_infinite() => f64::INFINITY,
        (rough, _) => {
            let scale = SCALES[usize::from(rough < 1.0)];
            plain_modulus(Complex64::new(z.re * scale, z.im * scale)).0 / scale
        }
    }
}

pub fn exp(z: Complex64) -> Complex64 {
    if !(z.re.abs() < SAFE_EXPONENT && z.im.abs() <= f64::MAX) {
        return c99::cexp(z);
    }
    let modulus = real_exp(z.re);
    Complex64::new(modulus * cos(z.im), modulus * sin(z.im))
}

// Both tiers call this very code: the compiler must not join `sin` and `cos` into another function.

#[inline(never)]
pub(crate) extern "C" fn real_exp(x: f64) -> f64 {
    x.exp()
}

#[inline(never)]
pub(crate) extern "C" fn sin(x: f64) -> f64 {
    x.sin()
}

#[inline(never)]
pub(crate) extern "C" fn cos(x: f64) -> f64 {
    x.cos()
}
