"""Black-Scholes prices of calls, with the normal distribution approximated by `tanh`."""

import numpy as np
from harness import Array, measure, noise


def normal(x: Array) -> Array:
    return np.asarray(0.5 + 0.5 * np.tanh(0.7979 * x + 0.0357 * x * x * x))


def total(spot: Array, strike: Array, years: Array) -> float:
    spread = 0.3 * np.sqrt(years)
    d = (np.log(spot / strike) + 0.065 * years) / spread
    return float(np.sum(spot * normal(d) - strike * np.exp(-0.02 * years) * normal(d - spread)))


spots, strikes, years = (0.5 + noise(500_000, seed) for seed in (1, 2, 3))
measure(lambda: total(spots, strikes, years))
