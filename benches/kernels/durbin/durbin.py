"""A Toeplitz system by the Levinson-Durbin recursion, which reads arrays in both directions."""

import numpy as np
from harness import Array, compiled, measure, noise


@compiled
def durbin(r: Array) -> float:
    y, z = np.zeros(len(r)), np.zeros(len(r))
    alpha, beta = -r[0], 1.0
    y[0] = alpha
    for k in range(1, len(r)):
        beta *= 1 - alpha * alpha
        total = 0.0
        for i in range(k):
            total += r[k - i - 1] * y[i]
        alpha = -(r[k] + total) / beta
        for i in range(k):
            z[i] = y[i] + alpha * y[k - i - 1]
        for i in range(k):
            y[i] = z[i]
        y[k] = alpha
    return float(y.sum())


r = noise(5000, 1) / 10_000
measure(lambda: durbin(r))
