"""Heat flow in a cube, by a seven-point stencil."""

from harness import Array, measure, noise


def step(u: Array, v: Array) -> None:
    mid, low, high = slice(1, -1), slice(0, -2), slice(2, None)
    v[mid, mid, mid] = 0.25 * u[mid, mid, mid] + 0.125 * (
        u[low, mid, mid]
        + u[high, mid, mid]
        + u[mid, low, mid]
        + u[mid, high, mid]
        + u[mid, mid, low]
        + u[mid, mid, high]
    )


def work() -> float:
    u, v = start.copy(), start.copy()
    for _ in range(40):
        step(u, v)
        step(v, u)
    return float(u.sum())


start = noise(50**3, 1).reshape(50, 50, 50)
measure(work)
