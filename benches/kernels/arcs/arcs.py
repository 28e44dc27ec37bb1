"""Distances on a sphere by the haversine formula, added up where they are short."""

import numpy as np
from harness import Array, measure, noise


def short_ones(lat: Array, lon: Array, other_lat: Array, other_lon: Array) -> float:
    h = (
        np.sin((other_lat - lat) / 2) ** 2
        + np.cos(lat) * np.cos(other_lat) * np.sin((other_lon - lon) / 2) ** 2
    )
    lengths = 2 * np.arctan2(np.sqrt(h), np.sqrt(1 - h))
    return float(lengths[lengths < 0.5].sum())


a, b, c, d = (noise(400_000, seed) for seed in (1, 2, 3, 4))
measure(lambda: short_ones(a, b, c, d))
