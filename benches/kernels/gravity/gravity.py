"""The pull of every body on every other, with a sum for each."""

import numpy as np
from harness import Array, compiled, measure, noise


@compiled
def pulls(x: Array, y: Array, z: Array) -> float:
    n = len(x)
    sizes = np.zeros(n)
    for i in range(n):
        ax, ay, az = 0.0, 0.0, 0.0
        for j in range(n):
            dx, dy, dz = x[j] - x[i], y[j] - y[i], z[j] - z[i]
            square = dx * dx + dy * dy + dz * dz + 0.01
            pull = 1 / (square * np.sqrt(square))
            ax += dx * pull
            ay += dy * pull
            az += dz * pull
        sizes[i] = ax * ax + ay * ay + az * az
    return float(sizes.sum())


x, y, z = (noise(2500, seed) for seed in (1, 2, 3))
measure(lambda: pulls(x, y, z))
