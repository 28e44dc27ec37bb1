"""An orbit by the classical Runge-Kutta method, on a state of six floats."""

import numpy as np
from harness import Array, measure


def slope(y: Array) -> Array:
    square = y[0] * y[0] + y[1] * y[1] + y[2] * y[2]
    pull = -1 / (square * np.sqrt(square))
    return np.array([y[3], y[4], y[5], pull * y[0], pull * y[1], pull * y[2]])


def work() -> float:
    y, h = np.array([1.0, 0.0, 0.1, 0.0, 1.1, 0.2]), 0.001
    for _ in range(20_000):
        a = slope(y)
        b = slope(y + h / 2 * a)
        c = slope(y + h / 2 * b)
        d = slope(y + h * c)
        y = y + h / 6 * (a + 2 * b + 2 * c + d)
    return float(y.sum())


measure(work)
