"""The mean of an image in rings around its centre."""

import numpy as np
from harness import Array, compiled, grid, measure


@compiled
def rings(image: Array) -> float:
    rows, cols = image.shape
    totals, counts = np.zeros(rows), np.zeros(rows, np.int64)
    for _ in range(10):
        for i in range(rows):
            for j in range(cols):
                ring = int(np.sqrt((i - rows / 2) ** 2 + (j - cols / 2) ** 2))
                totals[ring] += image[i, j]
                counts[ring] += 1
    return float((totals / np.maximum(counts, 1)).sum())


image = grid(800, 800, 1)
measure(lambda: rings(image))
