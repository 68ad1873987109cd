"""Rectangular splitting: one long product in every `period` terms, where a single number is long.

Write the long number as a short one times λ, with |λ| just below 1, and the term i as Bᵢ λ^rᵢ with
0 ≤ rᵢ < period. The recurrence for B is short, except where r wraps around and λ^period comes in. This works
for a long step, and for a long constant, such as an eigenvalue, if the other lags share a factor.
"""

import math
from dataclasses import replace

from flint import acb

from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._series.local import LocalForm
from holostep._series.recurrence import Entry, Recurrence, entries


def lone_long_lag(form: LocalForm, max_height: float) -> tuple[int, int] | None:
    """The power of t of a long cⱼ that stands alone in its lag, and the period that the other lags allow.

    The period is 0 where there are no other lags, and any will do.
    """
    present = entries(form)
    long = [entry for entry in present if entry.value.height > max_height]
    if len(long) != 1 or long[0].power or sum(entry.j == long[0].j for entry in present) > 1:
        return None
    period = math.gcd(*(entry.j // form.stride for entry in present if entry is not long[0]))
    return None if period == 1 else (long[0].j, period)


def graded_recurrence(form: LocalForm, h: Number, max_height: float, period: int) -> Recurrence | None:
    """None where the data do not allow it. `period` is used where any would do."""
    if form.resonance is not None or h.uncertain or any(x.uncertain for x in form.c):
        return None
    stride, order = form.stride, (len(form.a) - 1) // form.stride
    if all(entry.value.height <= max_height for entry in entries(form)):
        period = max(period, order)
        short_h = _short_above(h, period * stride)
        return _Graded(
            form, short_h, (h, short_h, stride), period, 1, {lag: lag for lag in range(1, order + 1)}
        )
    lone = lone_long_lag(form, max_height)
    if lone is None or h.height * order * stride > max_height or form.c[lone[0]].is_zero() is not False:
        return None
    j, period = lone[0], lone[1] or period
    short_c = _short_above(form.c[j], period)
    short_form = replace(form, c=(*form.c[:j], short_c, *form.c[j + 1 :]))
    return _Graded(
        short_form, h, (form.c[j], short_c, 1), period, pow(j // stride, -1, period), {j // stride: 1}
    )


def _short_above(number: Number, power: int) -> Exact:
    """A short number whose ratio to this one is so near 1 that this power of it stays moderate."""
    places = power.bit_length() + 2
    return (number * (1 + Exact(2) ** (2 - places))).rounded(math.floor(number.log2_abs()) - places)


class _Graded(Recurrence):
    """λ = (long/short)^power. The coefficient of each lag holds λ^degrees[lag], and rᵢ = twist·i mod period."""

    def __init__(
        self,
        form: LocalForm,
        h: Number,
        ratio: tuple[Number, Exact, int],
        period: int,
        twist: int,
        degrees: dict[int, int],
    ) -> None:
        super().__init__(form, h, math.inf)
        self._ratio, self.period = ratio, period
        self._residues = residues = [twist * i % period for i in range(period)]
        self.wraps = {
            lag: [degree + residues[(i - lag) % period] > residues[i] for i in range(period)]
            for lag, degree in degrees.items()
        }
        self._long: list[Entry] = [entry for entry in entries(form) if entry.j // form.stride in degrees]
        self.is_exact, self.is_real = not self._long, self.is_real and ratio[0].is_real

    def scales(self, bits: int, count: int) -> list[acb]:
        residues = self._residues[:count]
        ratio, powers = self._lambda(bits), [acb(1)]
        with working_precision(bits + self.period):  # each complex product may widen the ball by √2
            while len(powers) <= max(residues):
                powers.append(powers[-1] * ratio)
        return [powers[r] for r in residues]

    def _long_factor(self, bits: int) -> acb:
        ratio = self._lambda(bits)
        with working_precision(bits + self.period):
            return ratio**self.period

    def _lambda(self, bits: int) -> acb:
        long, short, power = self._ratio
        bits += self.period + 2 * power.bit_length()
        top, bottom = long.ball(bits), short.ball(bits)
        with working_precision(bits):
            ratio = (top / bottom) ** power
            assert abs(ratio) < 1, "the error bound counts a unit of B as at most a unit of A"
        return ratio
