"""The size of the coefficients of a series, before it is summed."""

import math
from numbers import Integral, Real
from typing import Any, NamedTuple

from holostep._algebra.convert import check_digits, to_number
from holostep._algebra.operator import Operator
from holostep._errors import BudgetError, InputError
from holostep._planning.geometry import Chart, polar
from holostep._planning.profile import FINE, Profile
from holostep._series.local import start_forms
from holostep._series.start import Basis, Frobenius

_LN10 = math.log(10)


class LargestTerm(NamedTuple):
    """The largest |aₘ (z - at)ᵐ| is about e^log_size = 10^lg_size, and has the index m."""

    m: int
    log_size: float

    @property
    def lg_size(self) -> float:
        return self.log_size / _LN10


class CoefficientEstimate:
    """A priori estimates for ψ = t^ν Σ aₘtᵐ with t = z - at and a₀ = 1. Get one from `Equation.estimate`."""

    def __init__(self, operator: Operator, start: Frobenius | Basis) -> None:
        self._operator, self._start = operator, start
        self._form = start_forms(operator, start)[-1]
        self._edge = Chart(operator).nearest(start.at, operator.singularity_at(start.at))
        self._profile = Profile(self._form, *self._edge, FINE)

    @property
    def radius(self) -> float:
        return math.exp(self._edge[0]) if self._edge[0] < 709 else math.inf

    def log_coefficient(self, m: float, *, corrected: bool = True) -> float:
        return self._profile.log_coefficient(m, corrected)

    def largest_term(self, z: Any) -> LargestTerm:
        log_h = polar(to_number(z, "z") - self._start.at)[0]
        return LargestTerm(round(self._profile.peak_index(log_h)), self._profile.log_largest_term(log_h))

    def terms(self, z: Any, digits: int) -> int:
        log_h = polar(to_number(z, "z") - self._start.at)[0]
        return math.ceil(self._profile.terms(log_h, -check_digits(digits) * _LN10))
