"""The plain kernel: runs the recurrence in fixed point, one division a term. Integers in, integers out.

A loop with no zero coefficient, no idle imaginary part and no inner loop is several times faster than a
general one. So the loop is written out for each shape of recurrence. Its text depends on the shape alone.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import accumulate, count, cycle, islice, repeat
from typing import Any

from gmpy2 import mpz

from holostep._series.parts import EPSILON, IMAGINARY, REAL, product_part
from holostep._series.recurrence import Quadratic, Slot

#: One list of consecutive terms for each part of each solution, oldest first.
Lanes = list[list[mpz]]
_Shape = tuple[tuple[Slot, bool], ...]  # each slot, and whether its coefficient varies with m
_WORD_LIMIT = 1 << 28


def run_recurrence(
    coefficients: dict[Slot, Quadratic],
    window: Lanes,
    parts: tuple[int, ...],
    indices: range,
    small_bits: int,
    cut: int,
    square: int = -1,
    wraps: Mapping[int, Sequence[bool]] | None = None,
) -> Lanes:
    """The terms at `indices` that follow `window`, each part rounded down once.

    Stops early once a whole window of terms is at most `small_bits` long. `square` is that of the
    unit of the second part: -1 for i. `wraps` is that of a graded recurrence.
    """
    shape = tuple((slot, bool(q[1] or q[2])) for slot, q in coefficients.items())
    first, stride = indices.start, indices.step
    values = [
        _values(q if slot.lag else _as_words(q), first - slot.lag * stride, stride) if varies else q[0]
        for (slot, varies), q in zip(shape, coefficients.values())
    ]
    if wraps:
        for i, (slot, varies) in enumerate(shape):
            if flags := wraps.get(slot.lag):
                turns = islice(cycle(flags), first // stride % len(flags), None)
                values[i] = _masked(values[i] if varies else repeat(values[i]), turns, slot.long)
        shape = tuple((slot, varies or slot.lag in wraps) for slot, varies in shape)
    loop = _compiled(shape, parts, len(window), len(window[0]), square != -1)
    return loop(window, values, len(indices), small_bits, cut, square)


def _masked(values: Iterator[mpz], flags: Iterator[bool], wanted: bool) -> Iterator[mpz]:
    zero = mpz(0)
    return (value if flag == wanted else zero for value, flag in zip(values, flags))


def _as_words(q: Quadratic) -> Quadratic:
    """Small Python integers add faster than mpz, and gmpy2 divides by them as fast."""
    return (int(q[0]), int(q[1]), int(q[2])) if max(map(abs, q)) < _WORD_LIMIT else q


def _values(q: Quadratic, first: int, stride: int) -> Iterator[mpz]:
    """q(first), q(first + stride), ... by finite differences, which run in C."""
    constant, linear, quadratic = q
    value = constant + first * (linear + first * quadratic)
    difference = stride * (linear + (2 * first + stride) * quadratic)
    if not quadratic:
        return count(value, difference)
    return accumulate(count(difference, 2 * stride * stride * quadratic), initial=value)


@lru_cache(maxsize=256)
def _compiled(
    shape: _Shape, parts: tuple[int, ...], lanes: int, order: int, surd: bool
) -> Callable[..., Lanes]:
    namespace: dict[str, Any] = {"islice": islice, "zero": mpz(0)}
    exec(compile(_source(shape, parts, lanes, order, surd), "<holostep kernel>", "exec"), namespace)
    return namespace["loop"]


def _source(shape: _Shape, parts: tuple[int, ...], lanes: int, order: int, surd: bool) -> str:
    """In the text, q3 is the fourth coefficient, and w1_2 is the term of lane 1 that lies 2 strides back."""
    every_lane, lags = range(lanes), range(order, 0, -1)
    varying = [f"q{i}" for i, (_, varies) in enumerate(shape) if varies]
    body = _divisor_lines(shape)
    for base in range(0, lanes, len(parts)):
        lane_of = {part: base + i for i, part in enumerate(parts)}
        for part in parts:
            body += _numerator_lines(shape, lane_of, part, surd)
        quotients = _quotients(shape, parts)
        for part, lane in lane_of.items():
            body += [f"w{lane}_{lag} = w{lane}_{lag - 1}" for lag in lags if lag > 1]
            body += [f"w{lane}_1 = {quotients[part]}", f"out{lane}.append(w{lane}_1)"]
    all_small = " and ".join(
        f"w{lane}_{lag}.bit_length() <= small" for lag in reversed(lags) for lane in every_lane
    )
    body.append(f"if {all_small}: break")
    setup = [f"{''.join(f'w{lane}_{lag}, ' for lag in lags)}= window[{lane}]" for lane in every_lane]
    setup += [f"out{lane} = []" for lane in every_lane]
    setup.append(f"{''.join(f'q{i}, ' for i in range(len(shape)))}= values")
    names = ", ".join(varying)  # the divisor always varies
    setup.append(f"for {names} in islice({f'zip({names})' if len(varying) > 1 else names}, turns):")
    lines = [
        *setup,
        *("    " + line for line in body),
        f"return [{', '.join(f'out{i}' for i in every_lane)}]",
    ]
    return "def loop(window, values, turns, small, cut, square):\n" + "".join(
        f"    {line}\n" for line in lines
    )


def _numerator_lines(shape: _Shape, lane_of: dict[int, int], target: int, surd: bool) -> list[str]:
    products: dict[bool, list[str]] = {True: [], False: []}
    for i, (slot, _) in enumerate(shape):
        for part, lane in lane_of.items():
            landing = product_part(slot.part, part)
            if slot.lag and landing and landing[0] == target:
                sign = "+" if not landing[1] else "+ square *" if surd else "-"
                products[slot.long].append(f"{sign} q{i} * w{lane}_{slot.lag}")
    name = f"n{target}"
    lines: list[str] = []
    for long in (True, False):
        terms = sorted(products[long])  # "+" sorts first, which saves a negation
        for first in range(0, len(terms), 32):  # the compiler limits the depth of an expression
            text = " ".join(terms[first : first + 32])
            lines.append(f"{name} = {name} {text}" if lines else f"{name} = {text.removeprefix('+ ')}")
        if long and lines:
            lines.append(f"{name} >>= cut")
    if any(slot.long and not slot.lag for slot, _ in shape) and lines:
        lines.append(f"{name} <<= cut")
    return lines or [f"{name} = zero"]


def _divisor_names(shape: _Shape) -> dict[int, str]:
    return {slot.part: f"q{i}" for i, (slot, _) in enumerate(shape) if not slot.lag}


def _divisor_lines(shape: _Shape) -> list[str]:
    d = _divisor_names(shape)
    if len(d) == 1:
        return []
    return [f"norm = {' + '.join(f'{name} * {name}' for part, name in d.items() if part != EPSILON)}"]


def _quotients(shape: _Shape, parts: tuple[int, ...]) -> dict[int, str]:
    """n/Q₀ for each part. Q₀ is real, complex, or real + ε·real, as a logarithm needs an integer δ."""
    d = _divisor_names(shape)
    quotients = {part: f"n{part} // {d[REAL]}" for part in parts}
    if IMAGINARY in d:
        quotients[REAL] = f"(n0 * {d[REAL]} + n1 * {d[IMAGINARY]}) // norm"
        quotients[IMAGINARY] = f"(n1 * {d[REAL]} - n0 * {d[IMAGINARY]}) // norm"
    elif EPSILON in d:
        for part in parts:
            if part & EPSILON:
                quotients[part] = f"(n{part} * {d[REAL]} - n{part ^ EPSILON} * {d[EPSILON]}) // norm"
    return quotients
