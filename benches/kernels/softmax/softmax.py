"""The softmax of each row, and the sum of its squares."""

import numpy as np
from harness import Array, grid, measure


def sharpness(scores: Array) -> float:
    weights = np.exp(scores - scores.max(axis=1, keepdims=True))
    return float(np.sum((weights / weights.sum(axis=1, keepdims=True)) ** 2))


scores = 8 * grid(3000, 500, 1)
measure(lambda: sharpness(scores))
