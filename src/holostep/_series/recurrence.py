"""The recurrence of the terms Aₘ = aₘhᵐ, with its denominators cleared.

Q₀(m) Aₘ = -Σⱼ Qⱼ(m - j) Aₘ₋ⱼ, where Qⱼ(n) = (aⱼ n(n + δ) + bⱼ n + cⱼ) hʲ. Short coefficients become exact
integers. Long ones are cut to a number of binary places that follows the length of the terms.
"""

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from flint import acb
from gmpy2 import lcm, mpq, mpz

from holostep._algebra.balls import radius_exponent
from holostep._algebra.number import ONE, Exact, Number
from holostep._algebra.precision import working_precision
from holostep._series.fixed import to_fixed
from holostep._series.local import LocalForm
from holostep._series.parts import EPSILON, IMAGINARY, REAL

Quadratic = tuple[mpz, mpz, mpz]
_ZERO = mpz(0)
_LONGEST_LAZY_STRIDE = 64


class Slot(NamedTuple):
    """Where a coefficient acts: on the term `lag` strides back (0 for the divisor), and with which part."""

    lag: int
    part: int
    long: bool


class Entry(NamedTuple):
    """The coefficient of n^power in Qⱼ(n), without its factor hʲ."""

    j: int
    power: int
    value: Number


def entries(form: LocalForm) -> list[Entry]:
    """Those that are not zero, by rising j."""
    found = []
    for j in range(0, len(form.a), form.stride):
        a, b = form.a[j], form.b[j]
        found += [
            Entry(j, power, x) for power, x in enumerate((form.c[j], a * form.delta + b if a else b, a)) if x
        ]
    return found


def short_height(bits: float) -> float:
    """The height up to which exact coefficients beat cut ones, for terms of this length."""
    return max(192, bits / 4)


def exact_stride(form: LocalForm, h: Number, max_height: float, surds: bool) -> tuple[Exact, int] | None:
    """h^stride as x + ωy with short rational x and y, and ω²: -1, or with `surds` a positive integer."""
    if isinstance(h, Exact):
        if h.height * form.stride > max_height:
            return None
    elif h.uncertain or form.stride > _LONGEST_LAZY_STRIDE:
        return None
    power = h**form.stride
    if isinstance(power, Exact):
        return power, -1
    if not (surds and h.is_real and form.resonance is None):
        return None
    square = power * power
    data = (form.delta, *form.a, *form.b, *form.c)
    if not isinstance(square, Exact) or not all(
        x.is_real and x.height <= max_height for x in (square, *data)
    ):
        return None
    # ±√(n/m) = ±√(nm)/m
    top, bottom = square.re.numerator, square.re.denominator
    return Exact(0, mpq(power.sign(), bottom)), int(top * bottom)


def _floors(x: Number, places: int) -> tuple[mpz, mpz]:
    """Both parts of an exact number, in units of 2^-places and rounded down."""
    assert isinstance(x, Exact)
    return (x.re.numerator << places) // x.re.denominator, (x.im.numerator << places) // x.im.denominator


class Recurrence:
    """`coefficients(cut)` gives D·Q₀ and -D·Qⱼ as integer polynomials in n, constant term first.

    With `surds`, the second part of a coefficient may stand for √`square` instead of i.
    """

    #: With a period, see `grading`: for each lag, where in the period its long slots act instead of its short ones.
    period = 1
    wraps: Mapping[int, Sequence[bool]] = MappingProxyType({})

    def __init__(self, form: LocalForm, h: Number, max_height: float, surds: bool = False) -> None:
        self.stride = form.stride
        self.order = (len(form.a) - 1) // form.stride
        self.resonance = form.resonance
        self._h = h
        self._long: list[Entry] = []
        self._long_divisor = form.delta.height > max_height
        h_stride, self.square = exact_stride(form, h, max_height, surds) or (None, -1)
        self._h_is_short = h.height * len(form.a) <= max_height
        short = self._sort_entries(form, h_stride, max_height)
        self._denominator = mpz(1)
        for _, _, x in short:
            self._denominator = lcm(self._denominator, x.re.denominator, x.im.denominator)
        d = self._denominator
        self._short = self._collect(
            [(j, power, (x.re * d).numerator, (x.im * d).numerator) for j, power, x in short], False
        )
        self.is_exact = not self._long
        self.is_real = all(slot.part & IMAGINARY == 0 for slot in self._short) and all(
            x.is_real and (h.is_real or not j) for j, _, x in self._long
        )
        self._places = -1
        self._fixed: list[tuple[int, int, mpz, mpz]] = []
        self._radius_bits = -math.inf

    def coefficients(self, cut: int) -> dict[Slot, Quadratic]:
        """Long slots are scaled by 2^cut."""
        if self.is_exact:
            return self._short
        if cut > self._places:
            self._enclose(cut + 32)
        drop, d = self._places - cut, self._denominator
        cut_down = [(j, power, (re >> drop) * d, (im >> drop) * d) for j, power, re, im in self._fixed]
        return self._short | self._collect(cut_down, True)

    def perturbation_bits(self, cut: int) -> float:
        """log2 of η: Σⱼ ‖Qⱼ - Q̃ⱼ‖/m² ≤ η for the coefficients that `coefficients(cut)` gave."""
        # Each part is off by under 2^-cut plus its radius; a complex error and the norm add 1/2 + 2 bits.
        return max(-cut, self._radius_bits) + 4 + math.log2(len(self._long))

    def scales(self, bits: int, count: int) -> list[acb]:
        """What a computed term is multiplied by to give Aₘ, at the first `count` places of the period."""
        return [acb(1)] * count

    def _long_factor(self, bits: int) -> acb:
        return acb(1)

    def _sort_entries(
        self, form: LocalForm, h_stride: Exact | None, max_height: float
    ) -> list[tuple[int, int, Exact]]:
        """Returns the short coefficients times hʲ, and keeps the long ones without it."""
        short = []
        h_power: Number | None = ONE
        reached = 0
        for entry in entries(form):
            j, power, x = entry
            while reached < j and h_power is not None:
                reached += self.stride
                if h_stride is None or (h_power.height > max_height and self.square == -1):
                    h_power = None
                else:  # where h_power holds ω, the complex product uses -1 for ω²
                    squared = self.square != -1 and not h_power.is_real
                    h_power = h_power * h_stride * -self.square if squared else h_power * h_stride
            is_long = x.height > max_height or (not j and self._long_divisor)
            if h_power is None or (is_long and self.square == -1):
                self._long.append(entry)
            else:
                scaled = x * h_power
                assert isinstance(scaled, Exact)
                short.append((j, power, scaled))
        return short

    def _collect(self, integers: list[tuple[int, int, mpz, mpz]], long: bool) -> dict[Slot, Quadratic]:
        rows: dict[Slot, list[mpz]] = {}
        for j, power, re, im in integers:
            for part, x in ((REAL, re), (IMAGINARY, im)):
                if x:
                    row = rows.setdefault(Slot(j // self.stride, part, long), [_ZERO, _ZERO, _ZERO])
                    row[power] = -x if j else x
        table = {slot: (x, y, z) for slot, (x, y, z) in rows.items()}
        if self.resonance is not None:  # Q(n + ε) = Q(n) + ε Q′(n)
            for slot, (_, y, z) in rows.items():
                if y or z:
                    table[slot._replace(part=slot.part | EPSILON)] = (y, 2 * z, _ZERO)
        return table

    def _enclose(self, places: int) -> None:
        if self._h_is_short and self.period == 1 and all(isinstance(x, Exact) for _, _, x in self._long):
            self._places = places
            self._fixed = [(j, power, *_floors(x * self._h**j, places)) for j, power, x in self._long]
            return
        step_bits = self._h.log2_abs()
        size = max(0.0, *(x.log2_abs() + j * step_bits for j, _, x in self._long))
        bits = places + math.ceil(size) + 16
        step, factor = self._h.ball(bits), self._long_factor(bits)
        balls = [x.ball(bits) for _, _, x in self._long]
        self._places, self._fixed, self._radius_bits = places, [], -math.inf
        with working_precision(bits):
            power_index, h_power = 0, factor
            for (j, power, _), ball in zip(self._long, balls):
                if j > power_index:
                    power_index, h_power = j, h_power * step ** (j - power_index)
                scaled = ball * h_power
                re, im = scaled.real, scaled.imag
                self._fixed.append((j, power, to_fixed(re, -places), to_fixed(im, -places)))
                self._radius_bits = max(self._radius_bits, radius_exponent(scaled))
