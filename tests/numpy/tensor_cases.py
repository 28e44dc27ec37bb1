"""Building, shaping, searching and products."""

import math
from collections.abc import Callable
from typing import Any

import model
import numpy as np
from drawing import KINDS, Case, Draw, call
from model import Near
from notation import Array, Shape, nested, written_item


def shape_source(shape: Shape) -> str:
    return str(shape[0] if len(shape) == 1 else shape)


def filled(draw: Draw) -> Case:
    name, shape = draw.pick(["zeros", "ones", "full", "full", "tensor", "matrix"]), draw.shape()
    if name == "full":
        x = draw.operand(draw.partner(shape) if draw.chance(0.3) else (), "bifc")
        return draw.case(call(name, shape_source(shape), x), lambda: np.full(shape, x.value))
    if name in ("zeros", "ones"):
        lengths = shape if draw.chance(0.5) else [shape_source(shape)]
        return draw.case(call(name, *lengths), lambda: getattr(np, name)(shape))
    shape = tuple(draw.int(1, 3) for _ in range(2 if name == "matrix" else draw.int(2, 3)))
    rows = [draw.operand(shape[1:], "ifcm").value.tolist() for _ in range(shape[0])]
    least = 0.0 if name == "matrix" else 0
    return draw.case(
        call(name, nested(rows, written_item)),
        lambda: np.array(rows, np.result_type(np.array(rows), least)),
    )


def spaced(draw: Draw) -> Case:
    name, n = draw.pick(["arange", "arange", "linspace", "logspace", "eye"]), draw.shape(1)[0]
    start: float = draw.pick([0, 1, -3, 0.1, -2.5])
    if name == "eye":
        k = draw.int(-3, 3)
        return draw.case(call(name, n % 35, k), lambda: np.eye(n % 35, k=k))
    if name == "arange":
        step: float = draw.pick([1, 2, -1, -3, 0.1, 0.25, -0.3])
        stop = start + step * n + draw.pick([0, 0, 1, -1])
        return draw.case(call(name, start, stop, step), lambda: np.arange(start, stop, step))
    stop = draw.pick([1, 5, -2.2, start])
    if name == "linspace":
        return draw.case(call(name, start, stop, n), lambda: np.linspace(start, stop, n))
    return draw.case(call(name, start, stop, n), lambda: Near(np.logspace(start, stop, n)))


def grids(draw: Draw) -> Case:
    terms = [draw.operand((n,), "bifc") for n in draw.shape(draw.int(2, 3))]
    indexing: Any = draw.pick(["xy", "ij"])
    return draw.case(
        call("meshgrid", *terms, indexing=f'"{indexing}"'),
        lambda: tuple(np.meshgrid(*(it.value for it in terms), indexing=indexing)),
    )


def joining(draw: Draw) -> Case:
    name, shape = draw.pick(["concat", "stack"]), draw.shape()
    axis, kinds = draw.axis(len(shape) + (name == "stack")), draw.pick([*KINDS, "ifcm", "bif"])
    parts = []
    for _ in range(draw.int(1, 3)):
        own = list(shape)
        if (name == "concat" and draw.chance(0.6)) or draw.chance(0.03):
            own[axis % len(shape)] = draw.length()
        parts.append(draw.operand(tuple(own), kinds, wild=0.1))

    def work() -> object:
        if name == "concat" and len(shape) == 1:
            return model.moved(np.concatenate([model.storable(it.value) for it in parts], axis))
        return model.moved(getattr(np, name)([model.even(it.value) for it in parts], axis=axis))

    return draw.case(call(name, f"[{', '.join(map(str, parts))}]", axis=axis), work)


def shaping(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), wild=0.1)
    value, count = x.value, x.value.ndim
    order = tuple(it - count * draw.int(0, 1) for it in draw.random.sample(range(count), count))
    lengths = [value.shape[it] for it in order] + [1] * draw.int(0, 1)
    if len(lengths) > 1 and draw.chance(0.5):
        lengths[:2] = [lengths[0] * lengths[1]]
    if draw.chance(0.5):
        lengths[draw.int(0, len(lengths) - 1)] = draw.pick([-1, -1, -1, 2])
    axis = None if draw.chance(0.3) else draw.axis(count)
    shift, k = draw.pick([0, 1, -1, 2, -7, 100]), draw.int(-3, 3)
    options: list[tuple[str, Callable[[], Any]]] = [
        (call("reshape", x, *lengths), lambda: value.reshape(lengths)),
        (call("reshape", x, shape_source(tuple(lengths))), lambda: value.reshape(lengths)),
        (call("flatten", x), value.flatten),
        (call("flip", x, axis=axis), lambda: np.flip(value, axis)),
        (call("roll", x, shift, axis=axis), lambda: np.roll(value, shift, axis)),
        (call("len", x), lambda: len(value)),
    ]
    if count > 1:
        options += [(f"{x}.T", lambda: value.T)]
        options += [(call("transpose", x, order), lambda: value.transpose(order))] * 2
        options += [(call("flip", x, axis=order[:2]), lambda: np.flip(value, order[:2]))]
    if count == 2 or value.size < 70:
        options += [(call("diag", x, k), lambda: np.diag(model.even(value), k))]
    if count == 2:
        options += [(call("row", x, 1), lambda: value[1]), (call("col", x, 1), lambda: value[:, 1])]
        options += [(call("trace", x), lambda: model.total("+", np.diag(value), None, False))]
    source, work = draw.pick(options)
    return draw.case(source, lambda: model.moved(work()))


def repeating(draw: Draw) -> Case:
    shape = tuple(draw.int(1, 4) for _ in range(draw.int(1, 3)))
    x, axis = draw.operand(shape, "bifc", wild=0), draw.axis(len(shape))
    reps = tuple(draw.int(1, 3) for _ in range(draw.int(2, 4)))
    counts = [draw.int(1, 3) for _ in range(shape[axis % len(shape)])]
    widths: Any = draw.pick([2, (0, 7), [(draw.int(0, 9), draw.int(0, 3)) for _ in shape]])
    mode: Any = draw.pick(["constant", "edge", "wrap", "reflect", "symmetric"])
    options: list[tuple[str, Callable[[], Any]]] = [
        (call("tile", x, 2), lambda: np.tile(x.value, 2)),
        (call("tile", x, reps), lambda: np.tile(x.value, reps)),
        (call("repeat", x, 2), lambda: np.repeat(x.value, 2)),
        (call("repeat", x, counts, axis=axis), lambda: np.repeat(x.value, counts, axis)),
    ]
    options += [(call("pad", x, widths, f'"{mode}"'), lambda: np.pad(x.value, widths, mode))] * 4
    if len(shape) == 2:
        options += [(call("triu", x, axis), lambda: np.triu(x.value, axis))]
        options += [(call("tril", x, axis), lambda: np.tril(x.value, axis))]
    return draw.case(*draw.pick(options))


def counting(draw: Draw) -> Case:
    xs, n = [draw.int(0, 5) for _ in range(draw.int(1, 9))], draw.int(0, 6)
    x, m = draw.operand(draw.shape(), "if", wild=0.3), draw.operand((3, 3), "i", wild=0)
    halves, ints = [it / 2 for it in xs], draw.operand((2, 3, 2), "i", wild=0)
    options: list[tuple[str, Callable[[], Any]]] = [
        (call("bincount", xs, minlength=n), lambda: np.bincount(xs, minlength=n)),
        (call("bincount", xs, halves), lambda: np.bincount(xs, halves)),
        (call("isin", x, halves), lambda: np.isin(x.value, halves)),
        (call("isclose", x, 1), lambda: np.isclose(x.value, 1)),
        (call("unravel_index", xs, (2, 3)), lambda: np.unravel_index(xs, (2, 3))),
        (call("matrix_power", m, n), lambda: np.linalg.matrix_power(m.value, n)),
        (call("cumprod", ints, axis=n % 3), lambda: np.cumprod(ints.value, n % 3)),
        (call("cumprod", halves), lambda: np.cumprod(halves)),
    ]
    return draw.case(*draw.pick(options))


def sorting(draw: Draw) -> Case:
    name, x = draw.pick(["argsort", "sorted"]), draw.operand(draw.shape(), "iffm", wild=0.6)
    axis = None if draw.chance(0.4) else draw.axis(x.value.ndim)
    along = -1 if axis is None else axis

    def work() -> object:
        order = model.argsort(x.value, along)
        return order if name == "argsort" else np.take_along_axis(x.value, order, along)

    return draw.case(call(name, x, axis=axis), work)


def unique(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), "biffm")
    wanted = {f"return_{it}": draw.chance(0.4) for it in ("index", "inverse", "counts")}

    def work() -> object:
        _, first, inverse, counts = np.unique(model.ranks(x.value), True, True, True)
        extras = [
            it for it, on in zip((first, inverse, counts), wanted.values(), strict=True) if on
        ]
        items = x.value.ravel()[first]
        return (items, *extras) if extras else items

    return draw.case(call("unique", x, **wanted), work)


def searching(draw: Draw) -> Case:
    if draw.chance(0.4):
        x = draw.operand(draw.shape())
        return draw.case(call("nonzero", x), lambda: model.nonzero(x.value))
    xs = draw.operand(draw.shape(1), "ifm")
    values = draw.operand(draw.shape(draw.int(0, 3)), "ifm")
    side: Any = draw.pick(["left", "right"])

    def work() -> object:
        both = np.concatenate([xs.value.astype(object), values.value.astype(object).ravel()])
        known, sought = np.split(model.ranks(both), [len(xs.value)])
        return np.searchsorted(np.sort(known), sought.reshape(values.value.shape), side)

    return draw.case(call("searchsorted", f"sorted({xs})", values, side=f'"{side}"'), work)


def histogram(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), "ifm", wild=0)
    bins: Any = draw.pick([1, 3, 7, 10, 28, [-3.0, -1.0, 0.0, 0.5, 2.0]])
    span = draw.pick([None, (-2, 2), (-0.5, 3.0)]) if isinstance(bins, int) else None
    return draw.case(
        call("histogram", x, bins, range=span),
        lambda: np.histogram(model.even(x.value), bins, span),
    )


def closeness(draw: Draw) -> Case:
    x, gap = draw.operand(draw.shape(), "fc"), draw.pick([0.0, 1e-9, 1e-7, 1e-3])
    rtol, atol = draw.pick([1e-5, 0.0, 0.1]), draw.pick([1e-8, 0.0, 0.01])
    return draw.case(
        f"let a = {x}; {call('allclose', f'a + {gap}', 'a', rtol=rtol, atol=atol)}",
        lambda: np.allclose(x.value + gap, x.value, rtol, atol),
    )


def grouping(draw: Draw) -> Case:
    x = draw.operand(draw.shape(1), "bi")

    def work() -> object:
        keys = x.value[np.sort(np.unique(x.value, return_index=True)[1])]
        return keys, np.array([i for key in keys for i in np.flatnonzero(x.value == key)])

    return draw.case(f"let g = groups({x}); (keys(g), [i for _, all in g for i in all])", work)


def matmul(draw: Draw) -> Case:
    rows, inner, cols = draw.shape(3)
    stack = tuple(draw.length() for _ in range(draw.pick([0, 0, 0, 1, 1, 2, 3])))
    if math.prod(stack) * max(rows * inner, inner * cols, rows * cols) > 3 * draw.most:
        stack = ()
    left = (inner,) if draw.chance(0.25) else (*draw.partner(stack), rows, inner)
    inner += draw.chance(0.03)
    right = (inner,) if draw.chance(0.25) else (*draw.partner(stack), inner, cols)
    kinds = draw.pick(["i", "f", "c", KINDS, KINDS])
    a, b = (draw.operand(it, kinds, wild=0) for it in (left, right))
    if kinds in ("f", "i"):
        a = draw.operand(left, kinds, edges=[math.nan, math.inf])
    is_dot = len(left) < 3 and len(right) < 3 and draw.chance(0.3)
    source = call("dot", a, b) if is_dot else f"{a} @ {b}"
    return draw.case(source, lambda: model.product(np.matmul, a.value, b.value))


def products(draw: Draw) -> Case:
    name, shape = draw.pick(["outer", "kron", "cross"]), draw.shape(draw.int(1, 3))
    if name == "cross":
        shapes = [(*shape[1:], 3), (*draw.partner(shape[1:]), 3)]
    elif name == "outer":
        shapes = [shape[:1], (draw.length(),)]
    else:
        shapes = [shape, tuple(min(draw.length(), 2) for _ in range(draw.int(1, 3)))]
    draw.random.shuffle(shapes)
    a, b = (draw.operand(it, "ifc", wild=0) for it in shapes)
    function: Callable[[Array, Array], Array] = getattr(np, name)
    if "c" in (a.value.dtype.kind, b.value.dtype.kind):
        return draw.case(call(name, a, b), lambda: model.product(function, a.value, b.value))
    return draw.case(call(name, a, b), lambda: function(a.value, b.value))


FAMILIES = (
    [shaping] * 6 + [matmul] * 4 + [joining, sorting, repeating, counting] * 3 + [grids, histogram]
)
FAMILIES += [filled, spaced, unique, searching, products] * 2 + [closeness, grouping]
