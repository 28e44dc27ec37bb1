"""A sparse matrix in compressed rows times a vector, a hundred times."""

import numpy as np
from harness import Array, compiled, measure, noise


@compiled
def multiply(starts: Array, columns: Array, items: Array, x: Array) -> float:
    y = np.zeros(len(x))
    for _ in range(100):
        for i in range(len(y)):
            total = 0.0
            for at in range(starts[i], starts[i + 1]):
                total += items[at] * x[columns[at]]
            y[i] += total
    return float(y.sum())


n = 20_000
starts = np.concatenate([np.array([0]), np.cumsum(np.arange(n) % 13 + 4)])
columns, items, x = (n * noise(starts[n], 1)).astype(int), noise(starts[n], 2), noise(n, 3)
measure(lambda: multiply(starts, columns, items, x))
