"""The best load of a knapsack, in one row of ints that is filled downwards."""

import numpy as np
from harness import Array, compiled, measure, noise


@compiled
def pack(weights: Array, prices: Array, room: int) -> int:
    best = np.zeros(room + 1, np.int64)
    for item in range(len(weights)):
        weight, price = weights[item], prices[item]
        for left in range(room, weight - 1, -1):
            best[left] = max(best[left], best[left - weight] + price)
    return int(best[room])


weights, prices = (200 * noise(1500, 1)).astype(int) + 20, (500 * noise(1500, 2)).astype(int)
measure(lambda: pack(weights, prices, 20_000))
