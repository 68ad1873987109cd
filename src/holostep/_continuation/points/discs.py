"""Sizes the discs on which series are kept. These are estimates: no bound depends on them."""

import math
from typing import NamedTuple

from holostep._algebra.number import Exact, Number, dyadic
from holostep._algebra.operator import Operator
from holostep._planning.cost import product_seconds
from holostep._planning.geometry import Chart
from holostep._planning.site import Site
from holostep._planning.wkb import LN2
from holostep._series.expansion import (
    LocalSolution,
    Pair,
    Series,
    combined,
    local_solutions,
    single_series,
)
from holostep._series.start import Basis, Frobenius

#: log of the most that a disc takes of the distance to a singular point. `short_radius` keeps it under 1/2.
LOG_SHARE = math.log(0.42)
SEED_BITS = 48  # about what the majorant exceeds the terms by
_TERM_SECONDS = 1e-7  # one step of Horner's rule on short balls
_KEEPING_SECONDS = 4e-6  # to turn a term of each series into a ball and combine them
_COPIES = 6  # of the terms, alive while an expansion is built


class Disc(NamedTuple):
    """`peak_bits` is the size of the largest term, and `small_bits` what dividing by a small radius costs."""

    start: Basis | Frobenius
    radius: Exact
    peak_bits: int
    small_bits: int
    terms: float
    summing_seconds: float
    keeping_seconds: float

    @property
    def seconds(self) -> float:
        return self.summing_seconds + self.keeping_seconds

    @property
    def lost_bits(self) -> int:
        """A solution may fall across the disc by as much as the terms rise."""
        return 2 * self.peak_bits

    def working_bits(self, bits: int) -> int:
        return bits + self.lost_bits + self.small_bits + 16

    def memory_bytes(self, bits: int) -> float:
        return _COPIES * self.terms * (100 + self.working_bits(bits) / 8)

    def point_seconds(self, bits: int) -> float:
        return 2 * self.terms * (_TERM_SECONDS + product_seconds(self.working_bits(bits), 64))

    def solutions(self, operator: Operator, bits: int) -> list[LocalSolution]:
        return local_solutions(operator, self.start, self.radius, self._tolerance(bits))

    def solution(self, operator: Operator, values: Pair, bits: int) -> LocalSolution:
        """The solution with these values at an ordinary centre."""
        return combined(self.solutions(operator, bits), values, self.radius, self.working_bits(bits))

    def series(self, operator: Operator, values: Pair, bits: int) -> Series:
        """The same, cheaper if the values have SEED_BITS to spare, but with an error in its first terms too."""
        working = self.working_bits(bits)
        single = single_series(
            operator, self.start.at, values, self.radius, self._tolerance(bits), working + SEED_BITS
        )
        return single or self.solution(operator, values, bits).series[0]

    def _tolerance(self, bits: int) -> int:
        return -bits - self.peak_bits - self.small_bits


class Surveyor:
    """Sizes discs for one equation, so that the index of the largest term stays below `peak_index`."""

    def __init__(self, operator: Operator, bits: int, peak_index: float, input_bits: float) -> None:
        self.operator, self.chart, self.bits = operator, Chart(operator), bits
        # The radius of an uncertain input grows like the terms, and more precision does not help.
        self._peak_index = min(peak_index, max(1.5, (input_bits - bits - 24) / 4))

    def log_room(self, centre: Number) -> float:
        """log of the largest radius that the singular points allow about an ordinary point."""
        return self.chart.nearest(centre)[0] + LOG_SHARE

    def widest(self, start: Basis | Frobenius, log_limit: float) -> tuple[Disc, bool]:
        """The widest good disc up to the limit, and whether it reaches the limit."""
        site = Site(self.operator, self.chart, start, self.bits, log_limit)
        profile = site.profile
        log_radius = profile.log_reach(self._peak_index, min(log_limit, site.log_radius + LOG_SHARE))
        reaches = log_radius >= log_limit - 1e-9
        radius = short_radius(log_limit if reaches else log_radius)
        log_radius = radius.log2_abs() * LN2
        peak = math.ceil(min(profile.log_largest_term(log_radius) / LN2, 1e15))
        small = (
            math.ceil(max(0.0, profile.log_scale - log_radius) / LN2) if profile.log_scale < math.inf else 0
        )
        estimate = site.estimate(log_radius, 1 + 0j)
        terms = profile.terms(log_radius, -(self.bits + peak + small + 24) * LN2) + 4
        keeping = terms * (_KEEPING_SECONDS + 4 * product_seconds(self.bits, self.bits))
        return Disc(start, radius, peak, small, terms, estimate.seconds, keeping), reaches


def short_radius(log_radius: float) -> Exact:
    """A radius of four bits that exceeds this one by a little, and by under 14%."""
    exponent, fraction = divmod(log_radius / LN2 + 0.01, 1)
    return Exact(dyadic(math.ceil(2 ** (fraction + 3)), int(exponent) - 3))


def grid_below(log_length: float, bits: int) -> int:
    """The exponent of a power of two that lies `bits` below the length."""
    return math.floor(log_length / LN2) - bits
