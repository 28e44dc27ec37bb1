"""Jacobi sweeps of a five-point stencil between two grids."""

from harness import Array, grid, measure


def sweep(u: Array, v: Array) -> None:
    v[1:-1, 1:-1] = 0.25 * (u[:-2, 1:-1] + u[2:, 1:-1] + u[1:-1, :-2] + u[1:-1, 2:])


def work() -> float:
    u, v = start.copy(), start.copy()
    for _ in range(100):
        sweep(u, v)
        sweep(v, u)
    return float(u.sum())


start = grid(300, 300, 1)
measure(work)
