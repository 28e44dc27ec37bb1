"""Seeded shapes and operands, each as Sinter source beside NumPy's value, and what a case is."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from model import Near, Refused
from notation import INT_MAX, INT_MIN, Array, Item, Shape, plain, written, written_item

# Where the library changes its method. The last is the heap's `STRIDE`.
THRESHOLDS = (8, 16, 32, 64, 256, 512, 1024, 4096, 65536)

# Bools, ints, floats, complex numbers, and ints mixed with floats.
KINDS, REALS = "biffcm", "biffm"
POOLS: dict[str, list[Item]] = {
    "B": [False, True],
    "I": [i - 20 for i in range(41)],
    "F": [(i - 100) / 28 for i in range(201)],
    "C": [complex((i % 13 - 6) / 3, (i % 17 - 8) / 4) for i in range(221)],
    "M": [i - 9 if i % 2 == 0 else (i - 9) / 4 for i in range(21)],
}
FLOAT_EDGES = [math.nan, math.inf, -math.inf, -0.0, 0.0, 5e-324, -1e-310, 1.5e308, -1e300]
FLOAT_EDGES += [2.0**53, 2.0**63, -(2.0**63), 0.5, -2.5, 1.0, -1.0, 0.49999999999999994]
INT_EDGES = [INT_MAX, INT_MIN, 2**53 + 1, -(2**53) - 1, 2**62, 3037000500, 2**31, 0, -1, 63, 64]
PARTS = [0.0, -0.0, 0.0, -0.0, 1.0, -1.0, 2.0, -2.0, 0.5, math.inf, -math.inf, math.nan]

PRELUDE = """\
let B, I, F = [false, true], [i - 20 for i in 0..41], [(i - 100) / 28 for i in 0..201]
let C = [complex((i % 13 - 6) / 3, (i % 17 - 8) / 4) for i in 0..221]
let M = [if i % 2 == 0 { i - 9 } else { (i - 9) / 4 } for i in 0..21]
# Items of `pool` in a scrambled order, with `odd` at the place `at`.
fn of(pool, shape, seed, at = nil, odd = nil) {
    let xs = [pool[(7 * i * i + seed * (i + 13)) % 1009 % len(pool)] for i in 0..prod(shape)]
    if at != nil { xs[at] = odd }
    if len(shape) == 1 { xs } else { reshape(xs, ...shape) }
}
"""


class Term(NamedTuple):
    source: str
    value: Array

    def __str__(self) -> str:
        return self.source


@dataclass
class Case:
    source: str
    answer: object  # `None` for an error.
    near: Near | None
    has_kindless: bool


class Draw:
    """The choices of one case, whose operands have about `most` items at most."""

    def __init__(self, seed: str, most: int) -> None:
        self.random = random.Random(seed)
        self.pick, self.int = self.random.choice, self.random.randint
        self.most = most
        self.has_kindless = False

    def chance(self, share: float) -> bool:
        return self.random.random() < share

    def case(self, source: str, work: Callable[[], object]) -> Case:
        try:
            answer = work()
        except (Refused, ValueError, IndexError, TypeError):
            answer = None
        if isinstance(answer, Near):
            return Case(source, answer.value, answer, self.has_kindless)
        return Case(source, answer, None, self.has_kindless)

    def length(self) -> int:
        return self.pick([0] + [1, 1, 2, 2, 2, 3, 3, 3, 4, 4, 5] * 2)

    def shape(self, axes: int | None = None) -> Shape:
        if axes is None:
            axes = self.pick([1] * 8 + [2] * 8 + [3] * 5 + [4, 4, 5, 6, 7, 8])
        lengths = [self.length() for _ in range(axes)]
        long = self.int(0, axes - 1) if axes and self.chance(0.35) else None
        if long is not None:
            fitting = [it for it in THRESHOLDS if it <= self.most]
            threshold = fitting[-1] if self.most > 10_000 else self.pick(fitting)
            lengths[long] = threshold + self.pick([-1, 0, 1, 1, 3])
            if axes > 1 and threshold <= 256 and self.chance(0.4):
                lengths[long - 1] = self.pick([7, 8, 9, 17, 33])
        while math.prod(max(it, 1) for it in lengths) > (300 if long is None else 2.1 * self.most):
            axis = self.pick([it for it in range(axes) if it != long])
            lengths[axis] = (lengths[axis] + 1) // 2
        return tuple(lengths)

    def partner(self, shape: Shape) -> Shape:
        """A shape that stretches to `shape`, or now and then one that just fails to."""
        if self.chance(0.3):
            return shape
        lengths = [1 if self.chance(0.3) else it for it in shape[self.int(0, len(shape)) :]]
        if lengths and self.chance(0.07):
            lengths[self.int(0, len(lengths) - 1)] += 1
        return tuple(lengths)

    def axis(self, axes: int) -> int:
        return self.pick([axes, -axes - 1]) if self.chance(0.03) else self.int(-axes, axes - 1)

    def edge(self, kind: str) -> Item:
        if kind == "c":
            return complex(self.pick(PARTS), self.pick(PARTS))
        if kind == "b":
            return self.chance(0.5)
        if kind == "i" or (kind == "m" and self.chance(0.5)):
            return self.pick(INT_EDGES)
        return math.nan if self.chance(0.15) else self.pick(FLOAT_EDGES)

    def among(self, pool: Sequence[Item], shape: Shape) -> Term:
        return self.scrambled(written(plain(pool)), pool, shape, None)

    def disguised(self, mask: Term) -> Term:
        """A float matrix of only 0 and 1 serves as a mask too."""
        if mask.value.ndim == 2 and mask.value.size and self.chance(0.25):
            return Term(f"float({mask})", mask.value)
        return mask

    def operand(
        self, shape: Shape, kinds: str = KINDS, wild: float = 0.4, edges: Sequence[Item] = ()
    ) -> Term:
        """With the chance `wild` it has edge values: throughout, or one for a fast path to miss."""
        kind = self.pick(kinds)
        if kind == "m" and len(shape) != 1:
            kind = "f"
        name, odd = kind.upper(), None

        def edge() -> Item:
            return self.pick(edges) if edges and kind == "f" else self.edge(kind)

        if self.chance(wild):
            if self.chance(0.5):
                return self.among([edge() for _ in range(3)] + [self.pick(POOLS[name])], shape)
            odd = edge()
        return self.scrambled(name, POOLS[name], shape, odd)

    def scrambled(self, name: str, pool: Sequence[Item], shape: Shape, odd: Item | None) -> Term:
        count, seed = math.prod(shape), self.int(1, 99)
        items = [pool[(7 * i * i + seed * (i + 13)) % 1009 % len(pool)] for i in range(count)]
        source = f"of({name}, {list(shape)}, {seed}"
        if count and odd is not None:
            at = self.pick([0, count - 1, self.int(0, count - 1)])
            items[at] = odd
            source += f", {at}, {written_item(odd)}"
        if shape == (0,):
            self.has_kindless = True
            return Term("[]", np.zeros(0, bool if isinstance(pool[0], bool) else int))
        value = plain(items).reshape(shape) if count else np.zeros(shape, type(pool[0]))
        if count < 2 or (count < 7 and len(written(value)) < len(source) + 8):
            return Term(written(value), value)
        return Term(source + ")", value)


def call(function: str, *arguments: object, **options: object) -> str:
    """An option that is `None` or `False` is left out."""
    named = [
        f"{name}: {str(value).lower()}"
        for name, value in options.items()
        if value is not None and value is not False
    ]
    return f"{function}({', '.join([*map(str, arguments), *named])})"
