//! The distributions of floats.

use sinter_runtime::{Error, Random, Result, Value};

use super::drawing::Distribution;
use super::ziggurat::{exponential, normal};
use crate::builtin::print::brief;

const SIZE: &str = "finite and 0 or more";

fn is_size(number: f64) -> bool {
    (0.0..f64::INFINITY).contains(&number)
}

/// As in `single.sin`, to the bit.
pub(super) struct Uniform {
    lo: f64,
    hi: f64,
}

impl Distribution<2> for Uniform {
    const NAME: &str = "random.uniform";
    type Item = f64;

    fn new([lo, hi]: [Value; 2]) -> Result<Self> {
        let (lo, hi) = (Self::number("lo", lo)?, Self::number("hi", hi)?);
        if lo > hi {
            let [lo, hi] = [lo, hi].map(Value::float).map(brief);
            return Err(Error::new(format!(
                "`random.uniform` needs `lo <= hi`, but they are {lo} and {hi}"
            )));
        }
        Ok(Uniform { lo, hi })
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> f64 {
        self.lo + (self.hi - self.lo) * random.next_float()
    }
}

/// As in `single.sin`, to the bit.
pub(super) struct Normal {
    mean: f64,
    std: f64,
}

impl Distribution<2> for Normal {
    const NAME: &str = "random.normal";
    type Item = f64;

    fn new([mean, given]: [Value; 2]) -> Result<Self> {
        match (Self::number("mean", mean)?, Self::number("std", given)?) {
            (mean, std @ 0.0..) => Ok(Normal { mean, std }),
            _ => Err(Error::new(format!(
                "parameter `std` of `normal` must be `float in 0..=inf`, not `{}`",
                brief(given)
            ))),
        }
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> f64 {
        self.mean + self.std * normal(random)
    }
}

pub(super) struct Exponential {
    scale: f64,
}

impl Distribution<1> for Exponential {
    const NAME: &str = "random.exponential";
    type Item = f64;

    fn new([scale]: [Value; 1]) -> Result<Self> {
        Ok(Exponential { scale: Self::such("scale", scale, SIZE, is_size)? })
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> f64 {
        self.scale * exponential(random)
    }
}

/// The gamma distribution of scale 1, by the method of Marsaglia and Tsang (2000).
struct UnitGamma {
    shape: f64,
    d: f64,
    c: f64,
}

impl UnitGamma {
    fn new(shape: f64) -> UnitGamma {
        let d = if shape < 1.0 { shape + 1.0 } else { shape } - 1.0 / 3.0;
        UnitGamma { shape, d, c: 1.0 / (3.0 * d.sqrt()) }
    }

    /// `(g, e)`, which stand for `g * exp(-e / shape)`. For a tiny shape, that is too small for a float.
    #[inline]
    fn draw(&self, random: &mut Random) -> (f64, f64) {
        let g = loop {
            let x = normal(random);
            let w = self.c * x;
            if w > -1.0 {
                let u = 1.0 - random.next_float();
                if u < 1.0 - 0.0331 * (x * x) * (x * x) || libm::log(u) < self.log_chance(w) {
                    break self.d * ((1.0 + w) * (1.0 + w) * (1.0 + w));
                }
            }
        };
        (g, if self.shape < 1.0 { exponential(random) } else { 0.0 })
    }

    /// The paper's x²/2 + d − dv + d log v, whose terms cancel when the shape is large.
    fn log_chance(&self, w: f64) -> f64 {
        let rest = if w.abs() < 1e-4 {
            -0.25 * (w * w) * (w * w)
        } else {
            libm::log1p(w) - w + w * w * (0.5 - w / 3.0)
        };
        self.d * (3.0 * rest)
    }
}

pub(super) struct Gamma {
    unit: UnitGamma,
    scale: f64,
}

impl Distribution<2> for Gamma {
    const NAME: &str = "random.gamma";
    type Item = f64;

    fn new([shape, scale]: [Value; 2]) -> Result<Self> {
        let unit = UnitGamma::new(Self::such("shape", shape, SIZE, is_size)?);
        Ok(Gamma { unit, scale: Self::such("scale", scale, SIZE, is_size)? })
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> f64 {
        let (g, e) = self.unit.draw(random);
        match self.unit.shape {
            0.0 => 0.0,
            shape @ ..1.0 => g * libm::exp(-e / shape) * self.scale,
            _ => g * self.scale,
        }
    }
}

pub(super) struct Beta([UnitGamma; 2]);

impl Distribution<2> for Beta {
    const NAME: &str = "random.beta";
    type Item = f64;

    fn new([a, b]: [Value; 2]) -> Result<Self> {
        let shape = |name, value| {
            Self::such(name, value, "finite and above 0", |it| it > 0.0 && it.is_finite())
        };
        Ok(Beta([shape("a", a)?, shape("b", b)?].map(UnitGamma::new)))
    }

    /// x / (x + y) of two gamma draws, from their ratio, which is known even where both would be zero.
    #[inline]
    fn draw(&self, random: &mut Random) -> f64 {
        let Beta([a, b]) = self;
        let ((x, of_x), (y, of_y)) = (a.draw(random), b.draw(random));
        let factor = match a.shape.min(b.shape) {
            1.0.. => 1.0,
            least => libm::exp((of_x * (least / a.shape) - of_y * (least / b.shape)) / least),
        };
        1.0 / (1.0 + y / x * factor)
    }
}
