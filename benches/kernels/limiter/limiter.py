"""A slope limiter, whose branches follow the signs of rough data."""

import numpy as np
from harness import Array, compiled, measure, noise


@compiled
def limit(u: Array) -> float:
    slopes = np.zeros(len(u))
    for _ in range(50):
        for i in range(1, len(u) - 1):
            left, right = u[i] - u[i - 1], u[i + 1] - u[i]
            if left * right <= 0:
                slope = 0.0
            elif abs(left) < abs(right):
                slope = left * left
            else:
                slope = right * right
            slopes[i] += slope
    return float(slopes.sum())


u = noise(200_000, 1) + np.sin(np.arange(200_000) ** 2 % 199_999)
measure(lambda: limit(u))
