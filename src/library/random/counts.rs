//! The Poisson and binomial distributions: by inversion for a small mean, and otherwise in constant time by
//! Hörmann's transformed rejection with squeeze (PTRS and BTRS, 1993).

use std::f64::consts::TAU;
use std::sync::LazyLock;

use sinter_runtime::{Random, Result, Value};

use super::drawing::Distribution;
use crate::builtin::arguments::{FromValue, refuse};

/// The least mean for which the hats lie above the distributions.
const LARGE: f64 = 10.0;

/// Counts up from 0, whose chance is `first`. `ratio(k)` is the chance of `k` over that of `k - 1`.
#[inline]
fn invert(random: &mut Random, first: f64, ratio: impl Fn(f64) -> f64) -> i64 {
    loop {
        let (mut rest, mut chance, mut k) = (random.next_float(), first, 0);
        // Rounding may leave the chances adding up to less than the draw.
        while chance > 0.0 {
            if rest < chance {
                return k;
            }
            k += 1;
            (rest, chance) = (rest - chance, chance * ratio(k as f64));
        }
    }
}

/// log k! less Stirling's approximation of it, for `k` above 0.
fn stirling_error(k: i64) -> f64 {
    static SMALL: LazyLock<[f64; 16]> = LazyLock::new(|| {
        let error =
            |k: f64| libm::lgamma(k + 1.0) - k * libm::log(k) + k - 0.5 * libm::log(TAU * k);
        std::array::from_fn(|k| error(k as f64))
    });
    SMALL.get(k as usize).copied().unwrap_or_else(|| {
        let r = 1.0 / k as f64;
        r * (1.0 / 12.0 - r * r * (1.0 / 360.0 - r * r / 1260.0))
    })
}

/// A chance of `exp(-surprise) / sqrt(spread)`.
#[derive(Clone, Copy)]
struct Chance {
    surprise: f64,
    spread: f64,
}

impl Chance {
    /// That of `k`, which is `mean + excess`, in a Poisson distribution. This is Loader's form (2000): the
    /// usual k log(mean) − log k! has no right digit once the mean is 10¹⁵.
    fn poisson(k: i64, mean: f64, excess: f64) -> Chance {
        if k == 0 {
            return Chance { surprise: mean, spread: 1.0 };
        }
        let deviance = k as f64 * libm::log1p((excess / mean).max(-1.0 + f64::EPSILON)) - excess;
        Chance { surprise: stirling_error(k) + deviance, spread: TAU * k as f64 }
    }
}

/// What candidates are drawn from. The names of its constants are the papers'.
pub(super) struct Hat {
    mean: f64,
    a: f64,
    b: f64,
    /// What is added to the mean.
    shift: f64,
    v_r: f64,
    alpha: f64,
    /// The surprise that a height of 1 stands for.
    least_surprise: f64,
}

impl Hat {
    /// `chance` takes a count from 0 to `most`, and how far that is above the mean.
    #[inline]
    fn draw(&self, random: &mut Random, most: i64, chance: impl Fn(i64, f64) -> Chance) -> i64 {
        // A float cannot hold every count, so it holds only the distance from the mean.
        let whole = self.mean as i64;
        let fraction = self.mean - whole as f64;
        loop {
            let (u, v) = (random.next_float() - 0.5, random.next_float());
            let us = 0.5 - u.abs();
            let offset = ((2.0 * self.a / us + self.b) * u + (fraction + self.shift)).floor();
            let Some(k) = whole.checked_add(offset as i64).filter(|k| (0..=most).contains(k))
            else {
                continue;
            };
            if us >= 0.07 && v <= self.v_r {
                return k;
            }
            let Chance { surprise, spread } = chance(k, offset - fraction);
            let height = v * self.alpha / (self.a / (us * us) + self.b);
            if libm::log(height * spread.sqrt()) <= self.least_surprise - surprise {
                return k;
            }
        }
    }
}

pub(super) enum Poisson {
    Small { mean: f64, first: f64 },
    Large(Hat),
}

impl Distribution<1> for Poisson {
    const NAME: &str = "random.poisson";
    type Item = i64;

    fn new([mean]: [Value; 1]) -> Result<Self> {
        let mean = Self::such("mean", mean, "from 0 to 9e18", |it| (0.0..=9e18).contains(&it))?;
        if mean < LARGE {
            return Ok(Poisson::Small { mean, first: libm::exp(-mean) });
        }
        let b = 0.931 + 2.53 * mean.sqrt();
        Ok(Poisson::Large(Hat {
            mean,
            a: -0.059 + 0.02483 * b,
            b,
            shift: 0.43,
            v_r: 0.9277 - 3.6224 / (b - 2.0),
            alpha: 1.1239 + 1.1328 / (b - 3.4),
            least_surprise: 0.0,
        }))
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> i64 {
        match self {
            Poisson::Small { mean, first } => invert(random, *first, |k| mean / k),
            Poisson::Large(hat) => {
                hat.draw(random, i64::MAX, |k, excess| Chance::poisson(k, hat.mean, excess))
            }
        }
    }
}

pub(super) struct Binomial {
    n: i64,
    /// The method counts whichever of successes and failures is rarer.
    counts_failures: bool,
    method: Method,
}

enum Method {
    Small { odds: f64, first: f64 },
    Large(Hat),
}

impl Binomial {
    /// But for a constant factor, it is that of the successes and of the failures as two Poisson counts.
    fn chance(n: i64, mean: f64, k: i64, excess: f64) -> Chance {
        let (hits, misses) =
            (Chance::poisson(k, mean, excess), Chance::poisson(n - k, n as f64 - mean, -excess));
        Chance { surprise: hits.surprise + misses.surprise, spread: hits.spread * misses.spread }
    }

    fn hat(n: i64, p: f64) -> Hat {
        let mean = n as f64 * p;
        let deviation = (mean * (1.0 - p)).sqrt();
        let (b, mode) = (1.15 + 2.53 * deviation, (mean + p).floor());
        let peak = Binomial::chance(n, mean, mode as i64, mode - mean);
        Hat {
            mean,
            a: -0.0873 + 0.0248 * b + 0.01 * p,
            b,
            shift: 0.5,
            v_r: 0.92 - 4.2 / b,
            alpha: (2.83 + 5.1 / b) * deviation / peak.spread.sqrt(),
            least_surprise: peak.surprise,
        }
    }
}

impl Distribution<2> for Binomial {
    const NAME: &str = "random.binomial";
    type Item = i64;

    fn new([trials, p]: [Value; 2]) -> Result<Self> {
        let n = trials.as_int().ok_or_else(|| refuse(Self::NAME, "n", i64::WANTED, trials))?;
        Self::such("n", trials, "0 or more", |n| n >= 0.0)?;
        let p = Self::such("p", p, "from 0 to 1", |p| (0.0..=1.0).contains(&p))?;
        let (counts_failures, p) = (p > 0.5, p.min(1.0 - p));
        let method = if n as f64 * p < LARGE {
            Method::Small { odds: p / (1.0 - p), first: libm::exp(n as f64 * libm::log1p(-p)) }
        } else {
            Method::Large(Binomial::hat(n, p))
        };
        Ok(Binomial { n, counts_failures, method })
    }

    #[inline]
    fn draw(&self, random: &mut Random) -> i64 {
        let n = self.n;
        let count = match &self.method {
            Method::Small { odds, first } => {
                invert(random, *first, |k| odds * (n as f64 - k + 1.0) / k)
            }
            Method::Large(hat) => {
                hat.draw(random, n, |k, excess| Binomial::chance(n, hat.mean, k, excess))
            }
        };
        if self.counts_failures { n - count } else { count }
    }
}
