"""The most base pairs in a folded strand, by dynamic programming over intervals."""

import numpy as np
from harness import Array, compiled, measure, noise


@compiled
def fold(bases: Array) -> int:
    n = len(bases)
    best = np.zeros((n, n), np.int64)
    for i in range(n - 2, -1, -1):
        for j in range(i + 1, n):
            most = best[i + 1, j - 1] + (1 if bases[i] + bases[j] == 3 else 0)
            for k in range(i, j):
                most = max(most, best[i, k] + best[k + 1, j])
            best[i, j] = most
    return int(best[0, n - 1])


bases = (4 * noise(500, 1)).astype(int)
measure(lambda: fold(bases))
