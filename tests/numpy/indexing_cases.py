"""Reading and assigning through every form of index."""

from collections.abc import Callable
from typing import Any

import model
import numpy as np
from drawing import Case, Draw, Term
from notation import Array, Shape

# The source of an index, and what makes NumPy's form of it or refuses to.
Index = tuple[str, Callable[[], object]]


def position(draw: Draw, length: int) -> Index:
    place = draw.pick([-1, length]) if draw.chance(0.02) else draw.int(0, max(length - 1, 0))
    return str(place), lambda: int(model.positions(np.array(place), length))


def span(draw: Draw, length: int) -> Index:
    start, stop = sorted([draw.int(0, length), draw.int(0, length)])
    if start == stop and length and draw.chance(0.8):
        start, stop = draw.int(0, length - 1), length
    if draw.chance(0.03):
        start, stop = draw.pick([(-1, stop), (start, length + 1), (stop + 1, stop)])
    forms = [(f"{start}..{stop}", start, stop), (f"{start}..", start, length)]
    forms += [(f"..{stop}", 0, stop), ("..", 0, length), (f"{start}..={stop - 1}", start, stop)]
    source, first, end = draw.pick(forms)
    return source, lambda: model.span(first, end, length)


def stepped(draw: Draw, length: int) -> Index:
    step, inset = draw.pick([2, 2, 3, 7, -1, -1, -2, -3]), draw.int(0, length // 3)
    beyond = int(draw.chance(0.05))
    ends = (inset, length + beyond) if step > 0 else (length - 1 - inset, -1 - beyond)
    return f"range({ends[0]}, {ends[1]}, {step})", lambda: model.stepped(range(*ends, step), length)


def listed(draw: Draw, length: int, shape: Shape) -> Index:
    pool = [draw.int(0, max(length - 1, 0)) for _ in range(4)]
    if draw.chance(0.03):
        pool[0] = draw.pick([-1, length])
    term = draw.among(pool, shape)
    return term.source, lambda: model.positions(term.value, length)


def mask(draw: Draw, shape: Shape) -> Index:
    own = (*shape[:-1], shape[-1] + 1) if draw.chance(0.03) else shape
    term = draw.disguised(draw.operand(own, "b"))
    return term.source, lambda: term.value


def indices(draw: Draw, shape: Shape) -> list[Index]:
    chosen: list[Index] = []
    paired = draw.shape(draw.pick([1, 1, 1, 2]))
    if np.prod(paired) * np.prod(shape) > 20 * draw.most:
        paired = (3,)
    forms = draw.pick(["i", "iissr", "issrn", "isaa", "ssm", "iissraamn"])
    axis, last = 0, len(shape) if draw.chance(0.7) else draw.int(1, len(shape))
    while axis < last:
        form, taken = draw.pick(forms), 1
        if form == "n":
            chosen.append(("nil", lambda: None))
            continue
        if form == "m":
            taken = draw.int(1, last - axis)
            chosen.append(mask(draw, shape[axis : axis + taken]))
            forms = forms.replace("m", "") if draw.chance(0.8) else forms
        elif form == "a":
            own = tuple(1 if len(paired) > 1 and draw.chance(0.3) else it for it in paired)
            chosen.append(listed(draw, shape[axis], own))
        else:
            chosen.append({"i": position, "s": span, "r": stepped}[form](draw, shape[axis]))
        axis += taken
    return [*chosen, ("0", lambda: 0)] if draw.chance(0.01) else chosen


class Place:
    """`[i][j][…]`: perhaps some single ints, and then any indices."""

    def __init__(self, draw: Draw, shape: Shape) -> None:
        links = draw.int(0, len(shape) - 1) if draw.chance(0.25) else 0
        self.chain = [position(draw, length) for length in shape[:links]]
        draw.has_kindless |= links > 0 and shape[links:] == (0,)
        self.last = indices(draw, shape[links:])

    def __str__(self) -> str:
        chain = "".join(f"[{source}]" for source, _ in self.chain)
        return f"{chain}[{', '.join(source for source, _ in self.last)}]"

    def locate(self, array: Array) -> tuple[Array, tuple[Any, ...]]:
        chain: tuple[Any, ...] = tuple(make() for _, make in self.chain)
        return array[chain], tuple(make() for _, make in self.last)

    def read(self, array: Array) -> Array:
        view, index = self.locate(array)
        return model.moved(view[index])


def reading(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), wild=0.1)
    place = Place(draw, x.value.shape)
    return draw.case(f"{x}{place}", lambda: place.read(x.value))


def copying(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), "if", wild=0)
    source, _ = span(draw, len(x.value))
    script = f"let a = {x}; try {{ let b = a[{source}]; fill(b, 7) }} catch _ {{}}; a"
    return draw.case(script, lambda: x.value)


def assigned(draw: Draw, x: Term, place: Place, value: Term) -> Case:
    """Gives whether the assignment was allowed, and what the target then holds."""
    op = draw.pick(["", "", "", "", "+", "+", "-", "*"])

    def work() -> object:
        target = model.storable(x.value)
        try:
            new = model.arithmetic(op, place.read(x.value), value.value) if op else value.value
            model.store(*place.locate(target), new, is_plain=target.ndim == 1)
        except (model.Refused, ValueError, IndexError):
            return False, x.value
        return True, target

    attempt = f"try {{ a{place} {op}= {value}; true }} catch _ {{ false }}"
    return draw.case(f"let a = {x}; ({attempt}, a)", work)


def assigning(draw: Draw) -> Case:
    x = draw.operand(draw.shape(), wild=0.1)
    place = Place(draw, x.value.shape)
    try:
        selected = place.read(x.value).shape
    except (model.Refused, IndexError):
        selected = ()
    shape = draw.partner(selected)
    if selected and len(shape) < 8 and draw.chance(0.05):
        shape = (1, *shape)
    kinds = "bifcm" if draw.chance(0.3) else x.value.dtype.kind.replace("O", "m")
    return assigned(draw, x, place, draw.operand(shape, kinds, wild=0.2))


def overlapping(draw: Draw) -> Case:
    """The right side is the target itself, or a part of it."""
    x = draw.operand(draw.shape(), "ifcm", wild=0)
    n, place = len(x.value), Place(draw, x.value.shape)
    backwards = np.arange(n)[::-1]
    options: list[tuple[Index, Term]] = [
        ((f"range({n - 1}, -1, -1)", lambda: backwards), Term("a", x.value)),
        ((f"flip(arange({n}))", lambda: backwards), Term("a", x.value)),
        (("..", lambda: slice(None)), Term(f"a[range({n - 1}, -1, -1)]", x.value[::-1])),
    ]
    if n > 1:
        options.append((("1..", lambda: slice(1, n)), Term(f"a[..{n - 1}]", x.value[:-1])))
        options.append(((f"..{n - 1}", lambda: slice(n - 1)), Term("a[1..]", x.value[1:])))
    index, value = draw.pick(options)
    place.chain, place.last = [], [index]
    return assigned(draw, x, place, value)


def chained(draw: Draw) -> Case:
    """In `t[i][.., js]`, unlike `t[i, .., js]`, the paired axis stays where it is."""
    n = draw.int(2, 3)
    x = draw.operand((2, n, n), "if", wild=0)
    place = Place(draw, x.value.shape)
    place.chain, place.last = [position(draw, 2)], [("..", lambda: slice(n)), listed(draw, n, (n,))]
    return assigned(draw, x, place, draw.operand((n, n), "i", wild=0))


def self_indexed(draw: Draw) -> Case:
    """The index is the target itself."""
    n = draw.shape(1)[0] + 1
    x = draw.among([draw.int(0, n - 1) for _ in range(5)], (n,))
    place = Place(draw, (n,))
    place.chain, place.last = [], [("a", lambda: x.value)]
    return assigned(draw, x, place, draw.operand(draw.pick([(), (n,)]), "if", wild=0))


FAMILIES = [reading] * 20 + [assigning] * 24 + [overlapping] * 4 + [copying, chained, self_indexed]
