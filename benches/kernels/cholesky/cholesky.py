"""The Cholesky factor of a matrix with a heavy diagonal, row by row."""

import numpy as np
from harness import Array, compiled, grid, measure


@compiled
def factor(a: Array) -> float:
    for i in range(len(a)):
        a[i, i] += len(a)
        for j in range(i + 1):
            rest = a[i, j]
            for k in range(j):
                rest -= a[i, k] * a[j, k]
            a[i, j] = rest / a[j, j] if j < i else np.sqrt(rest)
    return float(a.sum())


a = grid(500, 500, 1)
measure(lambda: factor(a.copy()))
