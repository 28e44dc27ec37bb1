"""2 * a + b on 10 million floats."""

import time

import numpy as np

a, b = np.linspace(0, 1, 10_000_000), np.linspace(1, 3, 10_000_000)

result = 2 * a + b
times = []
for _ in range(21):
    start = time.perf_counter()
    result = 2 * a + b
    times.append(time.perf_counter() - start)
print(np.median(times))
print(f"{result.sum():.6e}")
