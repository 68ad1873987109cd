"""The size of the coefficients of a series before it is summed, and their true size to set beside it."""

import cmath
import math
from dataclasses import replace
from numbers import Integral, Real
from typing import Any, NamedTuple

from flint import acb
from gmpy2 import mpq

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.number import ONE, Exact, Number
from holostep._algebra.operator import Operator
from holostep._errors import BudgetError, InputError
from holostep._execution.job import Job
from holostep._paper.floating import log2_modulus
from holostep._planning.geometry import Chart, polar
from holostep._planning.profile import FINE, Profile
from holostep._planning.wkb import LN2
from holostep._series.local import LocalForm, start_forms
from holostep._series.majorant import Majorant
from holostep._series.recurrence import Recurrence, short_height
from holostep._series.start import Basis, Frobenius
from holostep._series.step import finish
from holostep._series.summation import Seed, Summation

_LN10 = math.log(10)
_MOST_INDEX = 1e14
_TRUE_BITS = 40  # the accuracy of a true coefficient
_SECONDS_PER_BIT = 2e-10  # of a term that is computed and kept


class LargestTerm(NamedTuple):
    """The largest term has about the index m and the modulus e^log_size = 10^lg_size."""

    m: int
    log_size: float

    @property
    def lg_size(self) -> float:
        return self.log_size / _LN10


class CoefficientEstimate:
    """A priori sizes for ψ = Σ aₘ t^(ν+m), where t = z - at and a₀ = 1. Get one from `Equation.estimate`.

    They hold for the solution that grows most, and prove nothing. Logarithms are natural. `corrected=False`
    leaves out the paper's logarithmic corrections.

    >>> import holostep as hs
    >>> estimate = hs.Equation.standard([0, 0, "1/4"], "1/2", 0).estimate(branch="-")
    >>> round(estimate.terms(178, 100_000), -3), round(estimate.largest_term(178).lg_size)
    (100000, 341)
    """

    def __init__(self, operator: Operator, start: Frobenius | Basis) -> None:
        self._operator, self._start = operator, start
        form = start_forms(operator, start)[-1]
        if form.ordinary and isinstance(start, Frobenius) and start.branch == "+":  # ψ₊ = t f
            c = tuple(x + y for x, y in zip(form.b, form.c))
            form = replace(form, c=c, nu=ONE, delta=ONE, ordinary=False)
        self._form = form
        self._log_radius, self._bearing = Chart(operator).nearest(start.at, operator.singularity_at(start.at))
        self._profiles: dict[bool, Profile] = {}

    @property
    def radius(self) -> float:
        """The distance to the nearest other singular point."""
        return math.exp(self._log_radius) if self._log_radius < 709 else math.inf

    def log_coefficient(self, m: float, *, corrected: bool = True) -> float:
        """log|aₘ|. Where the coefficients oscillate or skip indices, it is their envelope."""
        if isinstance(m, bool) or not isinstance(m, Real) or m < 0 or not m <= _MOST_INDEX:
            raise InputError("m must be a number from 0 to 1e14.")
        return self._profile(corrected).log_coefficient(float(m)) if m else 0.0

    def largest_term(self, z: Any, *, corrected: bool = True) -> LargestTerm:
        """The largest |aₘ t^(ν+m)| of the sum at z. A sum of size 1 loses `lg_size` digits to it."""
        (log_h, direction), profile = self._offset(z), self._profile(corrected)
        size = profile.log_largest_term(log_h)
        if size == math.inf:
            raise _too_many_terms()
        power = complex(self._form.nu) * complex(log_h, cmath.phase(direction))
        return LargestTerm(round(profile.peak_index(log_h)) if size else 0, size + power.real)

    def terms(self, z: Any, digits: int, *, corrected: bool = True) -> int:
        """The index from which |aₘtᵐ| stays below 10^-digits: the paper's criterion for stopping."""
        count = self._profile(corrected).terms(self._offset(z)[0], -check_digits(digits) * _LN10)
        if count == math.inf:
            raise _too_many_terms()
        return math.ceil(count)

    def true_log_coefficients(self, count: int) -> list[float]:
        """log|aₘ| for m < count, from the recurrence; -inf for what cannot be told from zero.

        With a logarithm, aₘ is the pair of coefficients of tᵐ and tᵐ log t. With no branch at an ordinary
        point, it is the larger coefficient of the solutions 1 + … and t + ….
        """
        if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
            raise InputError(f"count must be a whole number of at least 1, not {count!r}.")
        count, profile = int(count), self._profile(True)
        # A radius at which the terms up to `count` differ little in size, so that few bits resolve them all.
        log_limit = min(self._log_radius - 0.25, profile.log_scale + 50)
        log_h = profile.log_reach(count / math.e + 1, log_limit) if log_limit < math.inf else 0.0
        exponent, fraction = divmod(log_h / LN2, 1)
        h = Exact(int(2 ** (fraction + 3)) * mpq(2) ** (int(exponent) - 3))
        last = profile.log_coefficient(count) / LN2 + count * h.log2_abs()
        bits = 4 * _TRUE_BITS + (math.ceil(max(0.0, -last)) if last > -math.inf else 0)
        both = self._form.ordinary and isinstance(self._start, Basis)
        while True:
            Job().require_affordable(
                count * (bits + 3 * count) * _SECONDS_PER_BIT, count * (bits + count) / 4
            )
            sizes = _true_logs(self._form, h, count, bits, both)
            # A solution that misses the growth falls faster than predicted, but hardly faster than 1/m!².
            if max(sizes[-len(self._form.a) :]) > -math.inf or bits > 2 * count * count.bit_length():
                return sizes
            bits *= 4

    def _profile(self, corrected: bool) -> Profile:
        if corrected not in self._profiles:
            self._profiles[corrected] = Profile(self._form, self._log_radius, self._bearing, FINE, corrected)
        return self._profiles[corrected]

    def _offset(self, z: Any) -> tuple[float, complex]:
        point = to_number(z, "z")
        log_h, direction = polar(point - self._start.at)
        if log_h == -math.inf:
            raise InputError(f"z = {point} is the centre of the series. Give another point.")
        if log_h > self._log_radius - 1e-12:
            raise InputError(
                f"The series at {self._start.at} converges only within the radius {self.radius:.6g}, and "
                f"{point} is not inside it. Expand at a nearer point, or see `Solution.plan` for many steps."
            )
        return log_h, direction

    def __repr__(self) -> str:
        branch = f", branch {self._start.branch}" if isinstance(self._start, Frobenius) else ""
        return f"<CoefficientEstimate for {self._operator} at {self._start.at}{branch}>"


def _true_logs(form: LocalForm, h: Number, count: int, bits: int, both: bool) -> list[float]:
    """From the terms aₘhᵐ, summed to 2^-bits. `both` adds the second solution at an ordinary point."""
    majorant, recurrence = Majorant(form, h), Recurrence(form, h, short_height(bits))
    one, zero, h_bits = acb(1), acb(0), h.log2_abs()
    seeds = [(Seed(0, [[one, zero] if form.ordinary and form.stride == 1 else [one]]), 0.0)]
    if both:
        seeds.append((Seed(1, [[one]]), h_bits))
    sizes = [-math.inf] * count
    for seed, seed_bits in seeds:
        summation = Summation(recurrence, majorant, seed, -bits, keep=True)
        finish(summation)
        for first, unit, lanes in summation.chunks or ():
            for m, *parts in zip(range(first, count, form.stride), *lanes):
                size = log2_modulus(parts) + unit
                if size > summation.state.error_bits + _TRUE_BITS:
                    sizes[m] = max(sizes[m], (size + seed_bits - m * h_bits) * LN2)
    return sizes


def _too_many_terms() -> BudgetError:
    return BudgetError(
        "One sum to this point has too many terms to count. See `Solution.plan` for many steps."
    )
