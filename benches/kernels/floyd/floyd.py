"""Shortest paths between all pairs, on ints."""

from harness import Array, compiled, grid, measure


@compiled
def shortest(far: Array) -> int:
    n = len(far)
    for k in range(n):
        for i in range(n):
            first = far[i, k]
            for j in range(n):
                far[i, j] = min(far[i, j], first + far[k, j])
    return int(far.sum())


far = (1000 * grid(320, 320, 1)).astype(int) + 1
measure(lambda: shortest(far.copy()))
