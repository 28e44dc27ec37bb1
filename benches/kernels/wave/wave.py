"""A wave packet in a rough potential, by leapfrog steps on complex numbers."""

import numpy as np
from harness import Array, measure, noise


def leap(old: Array, now: Array) -> None:
    old[1:-1] += 0.2j * (now[:-2] + now[2:] - potential[1:-1] * now[1:-1])


def work() -> float:
    old, now = start.copy(), start.copy()
    for _ in range(800):
        leap(old, now)
        leap(now, old)
    return float(abs(now).sum())


x = (np.arange(4000) - 2000) / 100
start, potential = np.exp(-x * x + 5j * x), 2 + noise(4000, 1)
measure(work)
