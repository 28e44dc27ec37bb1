"""NumPy's values as Sinter writes and prints them, and whether two printed values agree."""

import math
import re
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# No axes make a single value, and one a plain array, which holds objects if its kinds are mixed.
Array: TypeAlias = NDArray[Any]
Shape: TypeAlias = tuple[int, ...]
Item: TypeAlias = bool | int | float | complex

INT_MIN, INT_MAX = -(2**63), 2**63 - 1
NUMBER = r"(?:inf|nan|\d+\.\d+(?:e-?\d+)?|\d+e-?\d+)"
INEXACT = re.compile(rf"(-?{NUMBER})(?:([+-]{NUMBER})j)?")
EMPTY = re.compile(r"full\(\(([\d, ]+)\), [^)]+\)")


def plain(items: Sequence[Item]) -> Array:
    return np.array(items, dtype=object if len(set(map(type, items))) > 1 else None)


def printed_item(item: Item) -> str:
    if isinstance(item, complex):
        imaginary = printed_item(item.imag)
        return f"{printed_item(item.real)}{'' if imaginary[0] == '-' else '+'}{imaginary}j"
    text = repr(item).lower()
    return text.replace("e+", "e").replace("e-0", "e-")


def written_item(item: Item) -> str:
    if isinstance(item, complex):
        return f"complex({written_item(item.real)}, {written_item(item.imag)})"
    if isinstance(item, int) and item in (INT_MIN, INT_MAX):
        return "int_min" if item < 0 else "int_max"
    return printed_item(item)


def nested(items: list[Any] | Item, text_of: Callable[[Item], str]) -> str:
    if isinstance(items, list):
        return f"[{', '.join(nested(item, text_of) for item in items)}]"
    return text_of(items)


def printed(value: object, text_of: Callable[[Item], str] = printed_item) -> str:
    if isinstance(value, tuple):
        return f"({', '.join(map(printed, value))})"
    array = np.asarray(value)
    if array.ndim < 2:
        return nested(array.tolist(), text_of)
    if array.size == 0:
        if array.dtype.kind == "f":
            return f"zeros{array.shape}"
        zero = {"b": "false", "c": "0j"}.get(array.dtype.kind, "0")
        return f"full({array.shape}, {zero})"
    maker = "matrix" if array.ndim == 2 and array.dtype.kind in "fc" else "tensor"
    return f"{maker}({nested(array.tolist(), text_of)})"


def written(value: object) -> str:
    """An expression that may stand beside any operator."""
    text = printed(value, written_item)
    return f"({text})" if text[0] == "-" else text


def without_kinds(text: str) -> str:
    text = EMPTY.sub(r"zeros(\1)", text).replace("matrix", "tensor").replace("+0.0j", "")
    return re.sub(r"\.0\b", "", text)


def are_near(expected: str, actual: str, tolerance: float, scale: float) -> bool:
    """Errors count against each item's size plus `scale`. With no `scale`, so do signs of zeros."""
    if INEXACT.sub("#", expected) != INEXACT.sub("#", actual):
        return False
    for wanted, given in zip(INEXACT.findall(expected), INEXACT.findall(actual), strict=True):
        if wanted == given:
            continue
        xs, ys = ([float(part) for part in number if part] for number in (wanted, given))
        if len(xs) != len(ys):
            return False
        size = max((abs(x) for x in xs if math.isfinite(x)), default=0.0)
        for x, y in zip(xs, ys, strict=True):
            is_close = abs(x - y) <= tolerance * (size + scale) + 1e-323
            if repr(x) != repr(y) and not (is_close and (scale > 0 or x != y)):
                return False
    return True
