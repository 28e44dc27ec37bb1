"""The lower triangle of a matrix times its transpose."""

import numpy as np
from harness import Array, compiled, grid, measure


@compiled
def syrk(a: Array) -> float:
    rows, cols = a.shape
    c = np.zeros((rows, rows))
    for i in range(rows):
        for k in range(cols):
            for j in range(i + 1):
                c[i, j] += 1.5 * a[i, k] * a[j, k]
    return float(c.sum())


a = grid(360, 300, 1)
measure(lambda: syrk(a))
