"""Logistic regression by gradient descent, on a tall matrix."""

import numpy as np
from harness import Array, grid, measure


def work() -> float:
    w: Array = np.zeros(x.shape[1])
    for _ in range(80):
        w = w - (1 / (1 + np.exp(-(x @ w))) - labels) @ x / len(x)
    return float(w.sum())


x = grid(10_000, 20, 1) - 0.5
labels = (x[:, 0] + x[:, 1] > 0).astype(float)
measure(work)
