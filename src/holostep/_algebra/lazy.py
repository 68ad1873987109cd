"""Numbers that are not Gaussian rationals: nodes of an expression graph, and arithmetic on them.

| op | args | data |
| --- | --- | --- |
| add, mul | two; an exact one comes first | |
| pow | the base | an integer exponent |
| root | the radicand | n, for the principal n-th root |
| conj, re, im | one | |
| function | one | the name of the method of `acb` |
| constant | | the name of the method of `arb` |
| polyroot | the coefficients | a packed ball that isolates one simple root |
| ball | | a packed ball: an uncertain input |
| callable | | a `Source` |
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable
from typing import Any, TypeVar

from flint import acb

from holostep._algebra import balls
from holostep._algebra.number import (
    ONE,
    ZERO,
    Exact,
    Number,
    digest_text,
    dyadic,
    joined_frexp,
    undecided,
)
from holostep._errors import PrecisionError

Item = TypeVar("Item", bound=Hashable)

# What an evaluation has to pay for, which limits how far precision is raised on speculation.
CHEAP, SPECIAL_FUNCTION, CALLABLE = range(3)


class Lazy(Number):
    """A node. Its value never changes; `cache` and `verdict` only remember what was found out about it."""

    __slots__ = (
        "args",
        "cache",
        "data",
        "expense",
        "input_bits",
        "is_real",
        "key",
        "longest",
        "op",
        "uncertain",
        "verdict",
    )

    height = math.inf

    def __init__(self, op: str, args: tuple[Number, ...], data: Any, is_real: bool) -> None:
        self.op, self.args, self.data, self.is_real = op, args, data, is_real
        self.cache: tuple[int, acb | None] = (0, None)  # a working precision and the ball it gave
        self.verdict: tuple[bool | None] | None = None  # of the attempt to prove it zero
        self.input_bits = math.inf
        self.expense = CHEAP
        self.longest = 0.0  # the greatest height among the exact numbers below
        label = str(data) if op not in ("ball", "polyroot") else ",".join(map(hex, data))
        if op == "ball":
            ball = balls.unpack(data)  # around zero, only its absolute accuracy means anything
            self.input_bits = max(
                -balls.radius_exponent(ball) if ball.contains(0) else ball.rel_accuracy_bits(), 0
            )
        elif op == "callable":
            self.expense = CALLABLE
        elif op == "function" and data in ("gamma", "zeta", "erf"):
            self.expense = SPECIAL_FUNCTION
        keys = []
        for arg in args:
            if isinstance(arg, Lazy):
                keys.append(arg.key)
                self.input_bits = min(self.input_bits, arg.input_bits)
                self.expense = max(self.expense, arg.expense)
                self.longest = max(self.longest, arg.longest)
            else:
                keys.append(arg.fingerprint())
                self.longest = max(self.longest, arg.height)
        self.uncertain = self.input_bits < math.inf
        self.key: str = digest_text(op, label, *keys)  # equal exactly when the structures are

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Lazy) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __reduce__(self) -> tuple[Any, ...]:
        """A flat table, as pickle would recurse once for each level of the graph."""
        rows = {node: row for row, node in enumerate(postorder(self, lazy_args))}
        table = [
            (node.op, [rows[a] if isinstance(a, Lazy) else a for a in node.args], node.data, node.is_real)
            for node in rows
        ]
        return _from_table, (table,)

    def ball(self, bits: int) -> acb:
        from holostep._algebra.enclosure import enclose

        return enclose(self, int(bits))

    def is_zero(self) -> bool | None:
        ball = self.ball(8)
        return True if ball.is_zero() else None if ball.contains(0) else False

    def sign(self) -> int | None:
        ball = self.ball(8).real
        if ball.contains(0):
            ball = self.real_part().ball(8).real
        return 1 if ball > 0 else -1 if ball < 0 else 0 if ball.is_zero() else None

    def as_integer(self) -> int | None:
        if not self.ball(32).contains_integer():
            return None
        nearest = self.rounded(-2).rounded(0).real_part()
        difference = self - nearest
        equal = difference.is_zero()
        if equal:
            return nearest.as_integer()
        # A wide ball may miss the nearest integer and still hold the next one.
        if equal is None or difference.ball(32).contains_integer():
            raise undecided(f"{self} is an integer")
        return None

    def frexp(self) -> tuple[complex, int]:
        ball = self.ball(56)
        if ball.contains(0):
            return 0j, 0
        return joined_frexp(balls.split_midpoint(ball.real), balls.split_midpoint(ball.imag))

    def rounded(self, exponent: int) -> Exact:
        ball = self.ball(max(self.frexp()[1] - exponent, 0) + 8)
        if balls.radius_exponent(ball) >= exponent and not self.uncertain:
            raise PrecisionError(f"{self} cannot be evaluated precisely enough; give it in a simpler form")
        return midpoint(ball).rounded(exponent)

    def fingerprint(self) -> str:
        from holostep._algebra.display import decimal_text

        prints: dict[Number, str] = {}
        for node in postorder(self, lazy_args):
            parts = [prints.get(arg) or arg.fingerprint() for arg in node.args]
            if node.op in ("callable", "polyroot"):
                # Their data depend on the process, so the value stands in.
                digits = int(min(60, node.input_bits / 7 + 1))
                prints[node] = digest_text(node.op, decimal_text(node.ball(4 * digits), digits), *parts)
            else:
                prints[node] = digest_text(node.op, str(node.data), *parts) if parts else node.key
        return prints[self]


def _from_table(table: list[tuple[str, list[Any], Any, bool]]) -> Lazy:
    nodes: list[Lazy] = []
    for op, args, data, is_real in table:
        nodes.append(Lazy(op, tuple(nodes[a] if isinstance(a, int) else a for a in args), data, is_real))
    return nodes[-1]


def midpoint(ball: acb) -> Exact:
    return Exact(dyadic(*balls.man_exp(ball.real.mid())), dyadic(*balls.man_exp(ball.imag.mid())))


def lazy_args(node: Lazy) -> list[Lazy]:
    return [arg for arg in node.args if isinstance(arg, Lazy)]


def postorder(top: Item, children: Callable[[Item], Iterable[Item]]) -> list[Item]:
    """Everything below `top` once, children first, without recursion."""
    order, seen, stack = [], {top}, [(top, iter(children(top)))]
    while stack:
        for child in stack[-1][1]:
            if child not in seen:
                seen.add(child)
                stack.append((child, iter(children(child))))
                break
        else:
            order.append(stack.pop()[0])
    return order


def exact_and_rest(x: Number, op: str) -> tuple[Number, Number]:
    """(c, y) with c exact and x = c + y or x = c·y, as `op` says."""
    neutral = ZERO if op == "add" else ONE
    if not isinstance(x, Lazy):
        return x, neutral
    if x.op == op and type(x.args[0]) is Exact:
        return x.args[0], x.args[1]
    return neutral, x


def _pair(op: str, a: Number, b: Number) -> Lazy:
    return Lazy(op, (a, b), None, a.is_real and b.is_real)


def add(a: Number, b: Number) -> Number:
    if not a or not b:
        return a or b
    (first, x), (second, y) = exact_and_rest(a, "add"), exact_and_rest(b, "add")
    rest = x or y
    if x and y:
        (x_factor, x_core), (y_factor, y_core) = exact_and_rest(x, "mul"), exact_and_rest(y, "mul")
        rest = (x_factor + y_factor) * x_core if x_core == y_core else _pair("add", x, y)
    constant = first + second
    return _pair("add", constant, rest) if constant and rest else constant or rest


def subtract(a: Number, b: Number) -> Number:
    return ZERO if a == b else a + -b


def multiply(a: Number, b: Number) -> Number:
    if not a or not b:
        return ZERO
    if a == 1 or b == 1:
        return b if a == 1 else a
    (first, x), (second, y) = exact_and_rest(a, "mul"), exact_and_rest(b, "mul")
    factor = first * second
    if x == 1 or y == 1:
        offset, core = exact_and_rest(y if x == 1 else x, "add")
        if offset:
            # c·(d + y) = c·d + c·y, so that sums can cancel.
            inner_factor, core = exact_and_rest(core, "mul")
            return factor * offset + _scale(factor * inner_factor, core)
        return _scale(factor, core)
    if x == y:
        return factor * power(x, 2)
    return _scale(factor, _pair("mul", x, y))


def _scale(factor: Number, x: Number) -> Number:
    return x if factor == 1 else _pair("mul", factor, x)


def divide(a: Number, b: Number) -> Number:
    return ONE if a == b else a * b**-1


def power(x: Number, exponent: int) -> Number:
    if exponent in (0, 1):
        return x if exponent else ONE
    factor, core = exact_and_rest(x, "mul")
    assert isinstance(core, Lazy)
    if factor != 1:
        return factor**exponent * core**exponent
    if core.op == "root" and exponent % core.data == 0:
        return core.args[0] ** (exponent // core.data)
    if core.op == "pow":
        return core.args[0] ** (exponent * core.data)
    return Lazy("pow", (core,), exponent, core.is_real)


def conjugate(x: Number) -> Number:
    if x.is_real:
        return x
    return x.args[0] if isinstance(x, Lazy) and x.op == "conj" else Lazy("conj", (x,), None, False)


def _part(op: str, x: Number) -> Number:
    part_of = Exact.real_part if op == "re" else Exact.imag_part
    offset, rest = exact_and_rest(x, "add")
    factor, core = exact_and_rest(rest, "mul")
    assert type(offset) is Exact and type(factor) is Exact
    return part_of(offset) + (part_of(factor) * core if core.is_real else Lazy(op, (rest,), None, True))


def real_part(x: Number) -> Number:
    return x if x.is_real else _part("re", x)


def imag_part(x: Number) -> Number:
    return ZERO if x.is_real else _part("im", x)
