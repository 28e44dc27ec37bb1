"""Operators and functions that work item by item."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import model
import numpy as np
from drawing import KINDS, REALS, Case, Draw, Term, call
from model import Near
from notation import Array

MATHS: dict[str, Callable[[Any], Any]] = {
    **{name: getattr(np, name) for name in "sqrt cbrt exp log log1p log2 log10".split()},
    **{name: getattr(np, name) for name in "sin cos tan sinh cosh tanh angle".split()},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan, "expm1": model.expm1},
}
ROUNDINGS: dict[str, Callable[[float], float]] = {
    "floor": np.floor,
    "ceil": np.ceil,
    "trunc": np.trunc,
    "round": np.rint,
}


def operands(draw: Draw, *kinds: str) -> list[Term]:
    """They mostly broadcast. A single value is no bool, unless that is the only kind."""
    shape = () if draw.chance(0.06) else draw.shape()
    shapes = [draw.partner(shape) for _ in kinds]
    if draw.chance(0.8) or not any(shapes):
        shapes[draw.int(0, len(kinds) - 1)] = shape
    return [
        draw.operand(own, its if own else its.replace("b", "") or its)
        for own, its in zip(shapes, kinds, strict=True)
    ]


def inexact(x: Array) -> Array:
    return x if x.dtype.kind == "c" else x.astype(float)


def arithmetic(draw: Draw) -> Case:
    op = draw.pick(["+", "-", "*", "/", "//", "%", "**"])
    kinds = REALS if op in ("//", "%") else KINDS
    a, b = operands(draw, kinds, kinds)
    if op == "**" and draw.chance(0.6):
        b = draw.among(draw.pick([[2], [3], [4], [0, 1, 2, 5], [-1, 2], [0.5]]), b.value.shape)

    def work() -> object:
        result = model.arithmetic(op, a.value, b.value)
        if result.dtype.kind == "c" and op in ("/", "**"):
            return Near(result, 1e-13, 1e-300)
        return Near(result) if op == "**" and result.dtype.kind != "i" else result

    # `[x] * n` draws a warning.
    source = f"let a, b = {a}, {b}; a * b" if op == "*" else f"{a} {op} {b}"
    return draw.case(source, work)


def bitwise(draw: Draw) -> Case:
    op = draw.pick(["&", "|", "^", "&", "|", "^", "<<", ">>", ">>>"])
    a, b = operands(draw, *draw.pick(["bb", "bb", "ii", "ii", "ii"]))
    if op[0] in "<>":
        b = draw.among([0, 1, 5, 63, draw.pick([2, 31, 32, 62, 64, -1])], b.value.shape)
    # `^` beside a literal draws a warning.
    return draw.case(f"let a, b = {a}, {b}; a {op} b", lambda: model.bitwise(op, a.value, b.value))


def comparing(draw: Draw) -> Case:
    op = draw.pick(["<", "<=", ">", ">=", "equal", "not_equal"])
    kinds = KINDS if "equal" in op else REALS
    a, b = operands(draw, kinds, kinds)
    source = call(op, a, b) if "equal" in op else f"{a} {op} {b}"
    return draw.case(source, lambda: model.compare(op, a.value, b.value))


def equality(draw: Draw) -> Case:
    a = draw.operand(draw.shape(), "ifcm")
    b = a if draw.chance(0.6) else draw.operand(a.value.shape, "ifcm")
    return draw.case(f"{a} == {b}", lambda: model.compare("equal", a.value, b.value).all())


def maths(draw: Draw) -> Case:
    name = draw.pick(sorted(MATHS))
    [x] = operands(draw, REALS if name == "cbrt" else KINDS + "cc")

    def work() -> object:
        result = MATHS[name](inexact(x.value))
        if x.value.dtype.kind != "c":
            return result if name == "sqrt" else Near(result)
        # NumPy's own formulas for these two cancel.
        return Near(result, 2e-15, 1.0 if name in ("expm1", "log1p") else 0.0)

    return draw.case(call(name, x), work)


def special(draw: Draw) -> Case:
    """NumPy has neither, so Python's stand in."""
    name, shape = draw.pick(["erf", "gamma"]), draw.shape()
    x = draw.among([0.5, 1.0, 4.25, -1.5, 20.0, 1e-9, math.nan, math.inf], shape)
    function = getattr(math, name)
    return draw.case(call(name, x), lambda: Near(model.each(function, x.value), 1e-14))


def fused(x: float, y: float, z: float) -> float:
    if not all(map(math.isfinite, (x, y, z))):
        return z if math.isfinite(x) and math.isfinite(y) else x * y + z
    exact = Fraction(x) * Fraction(y) + Fraction(z)
    if abs(exact) >= 2**1024 - 2**970:
        return math.inf if exact > 0 else -math.inf
    return float(exact) if exact else x * y + z


def of_several(draw: Draw) -> Case:
    functions: dict[str, Callable[..., Any]] = {"fma": fused, "complex": complex}
    functions |= {"atan2": math.atan2, "hypot": lambda x, y: float(np.hypot(x, y))}
    name = draw.pick(sorted(functions))
    terms = operands(draw, *[REALS] * (3 if name == "fma" else 2))

    def work() -> object:
        result = model.each(functions[name], *(inexact(it.value) for it in terms))
        return Near(result) if name in ("atan2", "hypot") else result

    return draw.case(call(name, *terms), work)


def rounding(draw: Draw) -> Case:
    name = draw.pick([*ROUNDINGS, "int", "digits", "digits"])
    [x] = operands(draw, KINDS if name == "digits" else REALS)
    if name == "digits":
        digits = draw.pick([-2, -1, 0, 1, 1, 2, 3, 10, 15, 25])
        return draw.case(call("round", x, digits), lambda: model.rounded(x.value, digits))
    if name == "int":
        return draw.case(call(name, x), lambda: model.to_int(np.trunc, x.value))
    return draw.case(call(name, x), lambda: model.whole(ROUNDINGS[name], x.value))


def of_one(draw: Draw) -> Case:
    functions: dict[str, tuple[str, Callable[[Array], Any]]] = {
        "-": (KINDS, lambda x: model.each(lambda it: -it, model.number(x))),
        "~": ("bi", np.invert),
        "abs": (KINDS, lambda x: model.each(abs, model.number(x))),
        "sign": (KINDS, model.sign),
        "float": (REALS, lambda x: x.astype(float)),
        "complex": (KINDS, lambda x: x.astype(complex)),
        "real": (KINDS, np.real),
        "imag": ("ifcc", np.imag),
        "conj": ("ifccm", lambda x: model.each(lambda it: it.conjugate(), x)),
        "is_nan": (KINDS, lambda x: model.flags(np.isnan(model.even(x)), x)),
        "is_finite": (KINDS, lambda x: model.flags(np.isfinite(model.even(x)), x)),
    }
    name = draw.pick(sorted(functions))
    kinds, function = functions[name]
    [x] = operands(draw, kinds)
    is_rounded = name in ("abs", "sign") and x.value.dtype.kind == "c"
    return draw.case(
        call(name, x), lambda: Near(function(x.value)) if is_rounded else function(x.value)
    )


def choosing(draw: Draw) -> Case:
    name = draw.pick(["where", "where", "maximum", "minimum", "clamp"])
    if name == "where":
        terms = operands(draw, "b", KINDS, KINDS)
        terms[0] = draw.disguised(terms[0])
    elif name == "clamp":
        terms = operands(draw, "ifm", "ifm", "ifm")
        if draw.chance(0.85):
            terms[1] = draw.among(draw.pick([[-3, 0], [-1.5, -0.0]]), terms[1].value.shape)
            terms[2] = draw.among(draw.pick([[0, 2], [0.0, math.inf]]), terms[2].value.shape)
    else:
        terms = operands(draw, REALS, REALS)
    values = [it.value for it in terms]

    def work() -> object:
        model.common_shape(*values)
        if name == "where":
            return np.where(values[0], model.even(values[1]), model.even(values[2]))
        if name == "clamp":
            return model.each(model.clamp, *values)
        if values[0].dtype != values[1].dtype:
            values[:] = map(model.counted, values)
        return model.each(lambda *pair: model.extreme(name[:3], pair), *values)

    return draw.case(call(name, *terms), work)


FAMILIES = [arithmetic] * 8 + [maths] * 4 + [comparing, rounding, of_one, choosing] * 3
FAMILIES += [bitwise, of_several] * 2 + [equality, special]
