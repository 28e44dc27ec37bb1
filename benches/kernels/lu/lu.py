"""Gaussian elimination with no pivoting, of a matrix with a heavy diagonal."""

from harness import Array, compiled, grid, measure


@compiled
def eliminate(a: Array) -> float:
    n = len(a)
    for i in range(n):
        a[i, i] += n
    for k in range(n):
        for i in range(k + 1, n):
            share = a[i, k] / a[k, k]
            a[i, k] = share
            for j in range(k + 1, n):
                a[i, j] -= share * a[k, j]
    return float(a.sum())


a = grid(500, 500, 1)
measure(lambda: eliminate(a.copy()))
