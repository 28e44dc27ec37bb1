"""Electric and magnetic fields on a staggered grid, each updated in place from the others."""

from harness import grid, measure


def work() -> float:
    ex, ey, hz = (field.copy() for field in start)
    for _ in range(100):
        ey[1:] -= 0.5 * (hz[1:] - hz[:-1])
        ex[:, 1:] -= 0.5 * (hz[:, 1:] - hz[:, :-1])
        hz[:-1, :-1] -= 0.7 * (ex[:-1, 1:] - ex[:-1, :-1] + ey[1:, :-1] - ey[:-1, :-1])
    return float(hz.sum())


start = [grid(250, 250, seed) for seed in (1, 2, 3)]
measure(work)
