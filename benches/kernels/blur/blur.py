"""An image under a filter of 7 by 7 weights, with a short sum for each pixel."""

import numpy as np
from harness import Array, compiled, grid, measure


@compiled
def blur(image: Array, weights: Array) -> float:
    rows, cols = weights.shape
    out = np.zeros((image.shape[0] - rows + 1, image.shape[1] - cols + 1))
    for i in range(out.shape[0]):
        for j in range(out.shape[1]):
            total = 0.0
            for p in range(rows):
                for q in range(cols):
                    total += weights[p, q] * image[i + p, j + q]
            out[i, j] = total
    return float(out.sum())


image, weights = grid(700, 700, 1), grid(7, 7, 2)
measure(lambda: blur(image, weights))
