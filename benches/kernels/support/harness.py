"""What every kernel shares. The same is beside it in Sinter and in C."""

import importlib
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def compiled(function: Function) -> Function:
    return cast(Function, importlib.import_module("numba").njit(function))


def noise(count: int, seed: int) -> Array:
    """Floats from 0 up to 1, in no useful order."""
    i = np.arange(count)
    return (31 * i * i + 7919 * i * seed + 104_729 * seed) % 10_007 / 10_007


def grid(rows: int, cols: int, seed: int) -> Array:
    return noise(rows * cols, seed).reshape(rows, cols)


def measure(work: Callable[[], object]) -> None:
    """Prints the seconds that `work` takes once it is warm, and the checksum that it gives."""
    # Once a block this large has been freed, glibc keeps smaller ones and does not map them afresh.
    np.ones(3_000_000)
    times = []
    for _ in range(8):
        start = time.perf_counter()
        checksum = work()
        times.append(time.perf_counter() - start)
    print(np.median(times[3:]), checksum)
