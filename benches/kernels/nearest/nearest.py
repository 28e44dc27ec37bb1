"""The nearest of 16 centres to each point, as k-means finds it."""

import numpy as np
from harness import Array, grid, measure


def labels(points: Array, centres: Array) -> Array:
    return np.asarray(((points[:, None] - centres) ** 2).sum(axis=2).argmin(axis=1))


points, centres = grid(100_000, 4, 1), grid(16, 4, 2)
measure(lambda: labels(points, centres).sum())
