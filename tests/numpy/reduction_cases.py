"""Reductions and statistics, along every choice of axes."""

import math
from collections.abc import Callable
from typing import Any

import model
import numpy as np
from drawing import KINDS, REALS, Case, Draw, call
from model import Axes, Near
from notation import Array, Item

# NumPy overflows and underflows on the way where Sinter does not, so it is no judge of extremes.
MODERATE = [math.nan, math.nan, math.inf, -math.inf, -0.0, 1e-9, 1000.0]


def axes(draw: Draw, count: int, several: bool = True) -> Axes:
    if draw.chance(0.2):
        return None
    if count < 2 or not several or draw.chance(0.65):
        return draw.axis(count)
    chosen = draw.random.sample(range(count), draw.int(2, count))
    if draw.chance(0.04):
        chosen[0] = chosen[1]
    return tuple(it - count * draw.int(0, 1) for it in chosen)


def size_of(x: Array) -> float:
    sizes = np.abs(x.astype(complex))
    return float(sizes[np.isfinite(sizes)].max(initial=1.0))


def totals(draw: Draw) -> Case:
    name, x = draw.pick(["sum", "sum", "prod"]), draw.operand(draw.shape())
    axis, keep = axes(draw, x.value.ndim), draw.chance(0.3)
    skip = name == "sum" and draw.chance(0.3)
    source = call(name, x, axis=axis, keepdims=keep, skip_nan=skip)
    is_empty_matrix = x.value.ndim == 2 and x.value.size == 0 and x.value.dtype.kind == "f"
    if name == "sum" and is_empty_matrix and axis is None and not keep:
        return draw.case(source, lambda: 0)
    operator = "+" if name == "sum" else "*"
    return draw.case(source, lambda: model.total(operator, x.value, axis, keep, skip))


def extremes(draw: Draw) -> Case:
    name, x = draw.pick(["min", "max"]), draw.operand(draw.shape(), REALS, wild=0.6)
    axis, keep, skip = axes(draw, x.value.ndim), draw.chance(0.3), draw.chance(0.3)

    def best(lane: list[Any]) -> Item:
        return model.extreme(name, [it for it in lane if it == it or not skip] or lane)

    def work() -> object:
        model.require(model.lane_length(x.value, axis))
        return model.reduced(best, model.even(x.value), axis, keep, x.value)

    return draw.case(call(name, x, axis=axis, keepdims=keep, skip_nan=skip), work)


def finding(draw: Draw) -> Case:
    name, shape = draw.pick(["argmin", "argmax", "any", "all"]), draw.shape()
    if "arg" in name:
        x = draw.operand(shape, REALS, wild=0.6)
    elif draw.chance(0.5):
        x = draw.disguised(draw.operand(shape, "b"))
    else:
        usual = name == "all"
        x = draw.scrambled(f"[{str(usual).lower()}]", [usual], shape, not usual)
    axis, keep = axes(draw, len(shape), several="arg" not in name), draw.chance(0.3)
    return draw.case(
        call(name, x, axis=axis, keepdims=keep),
        lambda: getattr(np, name)(model.even(x.value), axis=axis, keepdims=keep),
    )


def moments(draw: Draw) -> Case:
    name = draw.pick(["mean", "variance", "std"])
    x = draw.operand(draw.shape(), "f", edges=MODERATE)
    if draw.chance(0.5):
        x = draw.operand(x.value.shape, KINDS, wild=0)
    axis, keep, skip = axes(draw, x.value.ndim), draw.chance(0.3), draw.chance(0.3)
    ddof = None if name == "mean" else draw.pick([None, None, 0, 1])
    function = getattr(np, "nan" * skip + name.replace("variance", "var"))

    def work() -> object:
        options = {} if name == "mean" else {"ddof": model.ddof(ddof)}
        sample = model.sample(x.value, axis, 1 + options.get("ddof", 0))
        return Near(function(sample, axis=axis, keepdims=keep, **options), 1e-13, size_of(x.value))

    return draw.case(call(name, x, axis=axis, keepdims=keep, skip_nan=skip, ddof=ddof), work)


def quantiles(draw: Draw) -> Case:
    # NumPy interpolates with `inf - inf`, and so gives NaN beside an infinity.
    x = draw.operand(draw.shape(), "f", edges=[math.nan, math.nan, 1e-9, 1000.0])
    if draw.chance(0.4):
        x = draw.operand(x.value.shape, "im", wild=0)
    axis, keep, skip = axes(draw, x.value.ndim), draw.chance(0.3), draw.chance(0.3)
    q = draw.among([0.0, 1.0, 0.5, 0.25, 0.9, 0.01], draw.pick([(), (), (1,), (3,), (6,)]))
    is_median = draw.chance(0.4)
    source = ["median", x] if is_median else ["quantile", x, q]

    def work() -> object:
        fractions = np.array(0.5) if is_median else q.value
        return Near(model.moved(model.quantile(x.value, fractions, axis, keep, skip)), 4e-16, 1.0)

    return draw.case(
        call(str(source[0]), *source[1:], axis=axis, keepdims=keep, skip_nan=skip), work
    )


def norms(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), "f", edges=MODERATE)
    if draw.chance(0.5):
        x = draw.operand(x.value.shape, KINDS, wild=0)
    axis, keep = axes(draw, x.value.ndim), draw.chance(0.3)
    is_vector = isinstance(axis, int) or x.value.ndim == 1
    order = draw.pick([None, 1, 2, math.inf]) if is_vector else None

    def work() -> object:
        items = x.value.astype(complex)
        if isinstance(axis, tuple):
            return Near(np.sqrt(np.sum(abs(items) ** 2, axis=axis, keepdims=keep)), 1e-13)
        return Near(np.linalg.norm(abs(items), order, axis, keep), 1e-12)

    return draw.case(call("norm", x, ord=order, axis=axis, keepdims=keep), work)


def running(draw: Draw) -> Case:
    x = draw.operand(draw.shape())
    axis = None if draw.chance(0.3) else draw.axis(x.value.ndim)
    if draw.chance(0.5):
        return draw.case(call("cumsum", x, axis=axis), lambda: model.cumsum(x.value, axis))
    times, along = draw.pick([None, None, 2, 3]), -1 if axis is None else axis
    source = call("diff", x, n=times, axis=axis)
    return draw.case(source, lambda: model.diff(x.value, times or 1, along))


def keyed(draw: Draw) -> Case:
    name, x = draw.pick(["min", "max"]), draw.operand(draw.shape(1), "ifm", wild=0)
    find = getattr(np, f"arg{name}")
    return draw.case(call(name, x, key="abs"), lambda: x.value[find(abs(x.value))])


def paired(draw: Draw) -> Case:
    functions: dict[str, Callable[..., Array]] = {"cov": np.cov, "corr": np.corrcoef}
    name, shape = draw.pick(sorted(functions)), draw.shape(1)
    xs, ys = (draw.operand(shape, "ifm", wild=0) for _ in range(2))

    def work() -> object:
        samples = (model.sample(it.value, None, 2) for it in (xs, ys))
        return Near(functions[name](*samples)[0, 1], 1e-13, 10.0)

    return draw.case(call(name, xs, ys), work)


FAMILIES = [totals, extremes, finding, moments, quantiles, running] * 3 + [
    norms,
    norms,
    paired,
    keyed,
]
