"""A matrix times a vector, and its transpose times that, twenty times."""

import numpy as np
from harness import Array, compiled, grid, measure, noise


@compiled
def atax(a: Array, x: Array) -> float:
    rows, cols = a.shape
    y = np.zeros(cols)
    for _ in range(20):
        for i in range(rows):
            total = 0.0
            for j in range(cols):
                total += a[i, j] * x[j]
            for j in range(cols):
                y[j] += a[i, j] * total
    return float(y.sum())


a, x = grid(900, 1000, 1), noise(1000, 2)
measure(lambda: atax(a, x))
