"""Gauss-Seidel sweeps, in which each item waits for the one before."""

from harness import Array, compiled, grid, measure


@compiled
def relax(u: Array) -> float:
    for _ in range(40):
        for i in range(1, u.shape[0] - 1):
            for j in range(1, u.shape[1] - 1):
                u[i, j] = 0.25 * (u[i - 1, j] + u[i + 1, j] + u[i, j + 1] + u[i, j - 1])
    return float(u.sum())


u = grid(400, 400, 1)
measure(lambda: relax(u.copy()))
