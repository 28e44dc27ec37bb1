"""Every deliberate difference from NumPy. What is not here must be as NumPy has it."""

import functools
import itertools
import math
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from notation import INT_MAX, INT_MIN, Array, Item, Shape, plain

Axes = int | tuple[int, ...] | None


class Refused(Exception):
    """Sinter raises an error here, though NumPy may not."""


@dataclass
class Near:
    """An answer whose last bits are open. `scale` is the size of the terms that may cancel."""

    value: object
    tolerance: float = 1e-15
    scale: float = 0.0


def require(condition: object) -> None:
    if not condition:
        raise Refused


# Kinds and shapes


def is_mixed(x: Array) -> bool:
    return x.dtype.kind == "O"


def even(x: Array) -> Array:
    """A mixed array counts as floats where one kind is needed."""
    return np.array(x.tolist()) if is_mixed(x) else x


def counted(x: Array) -> Array:
    """A mask counts as ints."""
    return x.astype(int) if x.dtype.kind == "b" else x


def number(x: Array) -> Array:
    """A single bool is no number."""
    require(x.ndim > 0 or x.dtype.kind != "b")
    return counted(x)


def real(x: Array) -> Array:
    """Complex numbers have no order."""
    require(x.dtype.kind != "c")
    return x


def fitted(x: Item) -> Item:
    """Ints do not wrap around."""
    require(not isinstance(x, int) or INT_MIN <= x <= INT_MAX)
    return x


def packed(items: Sequence[Item], shape: Shape, kind_if_empty: object) -> Array:
    """A plain array keeps each item as it is, and a tensor promotes them."""
    if not items:
        return np.zeros(shape, np.asarray(kind_if_empty).dtype)
    return (plain(items) if len(shape) == 1 else np.array(items)).reshape(shape)


def moved(x: Array) -> Array:
    """What rearranging gives. There are eight axes at most."""
    x = np.asarray(x)
    require(x.ndim <= 8)
    return packed(x.ravel().tolist(), x.shape, 0.0) if is_mixed(x) else x


def common_shape(*operands: Array) -> Shape:
    """Plain arrays must be equally long."""
    require(len({len(it) for it in operands if it.ndim == 1}) < 2)
    return np.broadcast_shapes(*(it.shape for it in operands))


def each(function: Callable[..., Item], *operands: Array) -> Array:
    """Each item is what the single numbers give."""
    shape = common_shape(*operands)
    columns = [np.broadcast_to(it, shape).ravel().tolist() for it in operands]
    if math.prod(shape) == 0:
        ones = [np.ones((), it.dtype).item() for it in map(even, operands)]
        return packed([], shape, function(*ones))
    return packed([fitted(function(*items)) for items in zip(*columns, strict=True)], shape, 0)


# Item by item

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    **{"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv},
    **{"//": operator.floordiv, "%": operator.mod, "**": operator.pow},
    **{"&": operator.and_, "|": operator.or_, "^": operator.xor},
    **{"<<": operator.lshift, ">>": operator.rshift, ">>>": operator.rshift},
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"equal": operator.eq, "not_equal": operator.ne},
}


def complex_power(x: np.complex128, y: np.complex128) -> complex:
    """A zero or an infinity follows the usual formulas, where NumPy gives NaN outright."""
    if y.imag == 0 and y.real in range(-100, 0):
        return complex(1 / x**-y)
    if x == 0 and y != 0 and not y.real > 0:
        return complex(np.exp(complex(y) * complex(np.log(x))))
    return complex(x**y)


def single(op: str, x: Item, y: Item) -> Item:
    if isinstance(x, complex) or isinstance(y, complex):
        if op == "**":
            return complex_power(np.complex128(x), np.complex128(y))
        # Python's product is never fused, as NumPy's may be.
        kind = complex if op in ("+", "-", "*") else np.complex128
        return complex(OPERATORS[op](kind(x), kind(y)))
    if isinstance(x, int) and isinstance(y, int) and op != "/" and not (op == "**" and y < 0):
        require(y != 0 or op not in ("//", "%"))
        require(op != "**" or abs(x) < 2 or y < 64)
        return fitted(OPERATORS[op](x, y))
    if op == "//" and math.isinf(x):
        # The floor of the quotient, where NumPy gives NaN.
        return float(np.floor(np.float64(x) / y))
    if op in ("+", "-", "*"):
        return float(OPERATORS[op](x, y))
    return float(OPERATORS[op](np.float64(x), np.float64(y)))


def arithmetic(op: str, a: Array, b: Array) -> Array:
    a, b = number(a), number(b)
    if len(common_shape(a, b)) > 1 and op != "**":
        a, b = even(a), even(b)
    return each(functools.partial(single, op), a, b)


def bitwise(op: str, a: Array, b: Array) -> Array:
    """Masks go only with masks, and a shift is by 0 to 63 places and drops what leaves."""
    if op in ("&", "|", "^"):
        require((a.dtype.kind == "b") == (b.dtype.kind == "b"))
        return each(OPERATORS[op], a, b)

    def shift(x: int, y: int) -> int:
        require(0 <= y < 64)
        bits = int(OPERATORS[op](x % 2**64 if op == ">>>" else x, y))
        return (bits - INT_MIN) % 2**64 + INT_MIN

    return each(shift, number(a), number(b))


def compare(op: str, a: Array, b: Array) -> Array:
    """By exact value: a large int is not rounded first."""
    return each(OPERATORS[op], a, b)


def whole(function: Callable[[float], float], x: Array) -> Array:
    """`floor` and its like give ints, but a tensor keeps its kind, with 0.0 as the int would be."""
    x = number(real(x))
    if x.ndim > 1 and x.dtype.kind == "f":
        return each(lambda it: float(function(it)) + 0.0, x)
    return to_int(function, x)


def to_int(function: Callable[[float], float], x: Array) -> Array:
    require(np.isfinite(even(real(x))).all())
    return each(lambda it: int(it if isinstance(it, int) else function(it)), x)


def rounded(x: Array, digits: int) -> Array:
    """Python's exact rounding, where NumPy scales first. It gives floats."""

    def one(it: Item) -> Item:
        if isinstance(it, complex):
            return complex(round(it.real, digits), round(it.imag, digits))
        return round(float(it), digits)

    return each(one, number(x))


def sign(x: Array) -> Array:
    """A zero keeps its sign."""
    return each(lambda it: it if it == 0 else np.sign(it).item(), number(x))


def expm1(x: Array) -> Array:
    """An infinite or NaN complex number is as C99's `exp` has it, where NumPy's formula fails."""
    return np.where(np.isfinite(x), np.expm1(x), np.exp(x) - 1)


def flags(mask: Array, x: Array) -> Array:
    """`is_nan` and `is_finite` of a float matrix give floats."""
    return mask.astype(float) if x.ndim == 2 and x.dtype.kind == "f" else mask


def extreme(name: str, items: Sequence[Any]) -> Item:
    """-0.0 is below 0.0, and the result is a float if any item is."""
    if any(isinstance(it, float) for it in items):
        items = [float(it) for it in items]
    if any(it != it for it in items):
        return math.nan
    best: Item = (min if name == "min" else max)(items, key=lambda it: (it, math.copysign(1, it)))
    return best


def clamp(x: float, lo: float, hi: float) -> Item:
    require(lo <= hi)
    return extreme("min", [extreme("max", [x, lo]), hi])


# Indexing


def span(start: int, stop: int, length: int) -> slice:
    """A slice is not cut to fit."""
    require(0 <= start <= stop <= length)
    return slice(start, stop)


def stepped(places: range, length: int) -> slice:
    require(all(0 <= it < length for it in places))
    if not places:
        return slice(0, 0)
    return slice(places.start, None if places.stop < 0 else places.stop, places.step)


def positions(index: Array, length: int) -> Array:
    """None counts from the end, and each is checked even if nothing is selected."""
    require(((index >= 0) & (index < length)).all())
    return index


def storable(target: Array) -> Array:
    """A copy to assign to. A plain array takes items of any kind."""
    return target.astype(object if target.ndim == 1 else target.dtype)


def store(target: Array, index: tuple[Any, ...], value: Array, is_plain: bool) -> None:
    """The value is computed whole first, and a tensor takes nothing that it would change."""
    place = np.shape(target[index])
    require(len(place) <= 8)
    if is_plain:
        require(value.ndim != 1 or len(place) != 1 or value.shape == place)
        value = value.astype(object)
    elif value.size:
        value = narrowed(value, target.dtype.kind)
    while value.ndim > len(place) and value.shape[0] == 1:
        value = value.reshape(value.shape[1:])
    target[index] = np.broadcast_to(value, place).copy()[()]


def narrowed(value: Array, kind: str) -> Array:
    if kind == "b":
        is_like_mask = value.ndim >= 2 and value.dtype.kind == "f" and np.isin(value, (0, 1)).all()
        require(value.dtype.kind == "b" or is_like_mask)
        return value
    if kind != "c" and value.dtype.kind == "c":
        require((value.imag == 0).all())
        value = value.real
    if kind == "i":
        require(np.all(even(value) == np.trunc(even(value))))
        return to_int(math.trunc, number(value))
    return even(number(value))


# Reductions


def reduced(
    function: Callable[[list[Any]], Item], x: Array, axis: Axes, keepdims: bool, kind: object
) -> Array:
    """`function` gets the items of each lane in row order."""
    shape = np.zeros(x.shape, bool).any(axis=axis, keepdims=keepdims).shape
    axes = range(x.ndim) if axis is None else sorted(np.atleast_1d(axis) % x.ndim)
    length = math.prod(x.shape[it] for it in axes)
    lanes = np.moveaxis(x, axes, range(-len(axes), 0)).reshape(math.prod(shape), length)
    return packed([function(lane) for lane in lanes.tolist()], shape, kind)


def total(op: str, x: Array, axis: Axes, keepdims: bool, skip_nan: bool = False) -> Array:
    """From left to right, starting from 0 or 1."""
    x = counted(x)
    start = np.array(int(op == "*"), int if is_mixed(x) else x.dtype).item()

    def fold(lane: list[Any]) -> Item:
        items = [0.0 if skip_nan and it != it else it for it in lane]
        result: Item = functools.reduce(functools.partial(single, op), items, start)
        return result

    return reduced(fold, x, axis, keepdims, start)


def cumsum(x: Array, axis: int | None) -> Array:
    """Starts from 0, as `sum` does, so that -0.0 does not survive."""
    x = counted(x.ravel() if axis is None else x)
    lanes = np.moveaxis(x, axis or 0, -1)
    if x.size == 0:
        return x
    add: Callable[[Any, Any], Any] = functools.partial(single, "+")
    rows = lanes.reshape(-1, lanes.shape[-1]).tolist()
    sums = [it for row in rows for it in list(itertools.accumulate(row, add, initial=0))[1:]]
    return np.moveaxis(packed(sums, lanes.shape, 0), -1, axis or 0)


def diff(x: Array, times: int, axis: int) -> Array:
    """Differences that would all be dropped are not taken, and so cannot overflow."""
    result = np.moveaxis(counted(x), axis, 0)
    if times >= len(result):
        result = even(result)[:0]
    for _ in range(times):
        result = arithmetic("-", result[1:], result[:-1])
    return np.moveaxis(result, 0, axis)


def lane_length(x: Array, axis: Axes) -> int:
    return x.size if axis is None else math.prod(x.shape[it] for it in np.atleast_1d(axis))


def sample(x: Array, axis: Axes, least: int) -> Array:
    """Too few numbers for a statistic are an error."""
    require(lane_length(x, axis) >= least)
    return x if x.dtype.kind == "c" else x.astype(float)


def quantile(x: Array, q: Array, axis: Axes, keepdims: bool, skip_nan: bool) -> Array:
    x = sample(real(x), axis, 1)
    if x.size == 0:
        # NumPy fails on several axes of an empty array.
        return np.zeros(q.shape + x.any(axis=axis, keepdims=keepdims).shape)
    function: Callable[..., Array] = np.nanquantile if skip_nan else np.quantile
    return function(x, q, axis=axis, keepdims=keepdims)


def ddof(given: int | None) -> int:
    """`std` and `variance` divide by n - 1."""
    return 1 if given is None else given


# Searching and products


def ranks(x: Array) -> Array:
    """Ints in the order of the items' exact values, with every NaN last."""
    items = real(x).ravel().tolist()
    known = {it: rank for rank, it in enumerate(sorted({it for it in items if it == it}))}
    return np.array([known.get(it, len(known)) for it in items], int).reshape(x.shape)


def argsort(x: Array, axis: int) -> Array:
    """Sorts are stable."""
    return np.argsort(ranks(x), axis, kind="stable")


def nonzero(x: Array) -> object:
    """A plain array gives a plain array, not a tuple of one."""
    return np.nonzero(x)[0] if x.ndim == 1 else np.nonzero(x)


def product(function: Callable[[Array, Array], Array], a: Array, b: Array) -> object:
    """Ints are exact or an error. Floats are added in an order that is left open."""
    a, b = even(counted(a)), even(counted(b))
    if a.dtype.kind == b.dtype.kind == "i":
        exact = np.asarray(function(a.astype(object), b.astype(object)), dtype=object)
        return packed([fitted(it) for it in exact.ravel().tolist()], exact.shape, 0)
    return Near(moved(function(a, b)), 1e-14, 16.0 * max(a.shape[-1], 1))
