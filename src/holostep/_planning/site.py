"""What the planner knows about one expansion point, and what a step from it would cost."""

import math
from typing import NamedTuple

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._errors import InputError
from holostep._planning.cost import Work, shape_of, step_seconds
from holostep._planning.geometry import Chart, polar
from holostep._planning.growth import log_growth
from holostep._planning.profile import Profile
from holostep._planning.wkb import LN2
from holostep._series.local import start_forms
from holostep._series.recurrence import exact_stride
from holostep._series.start import Basis, InitialValues, Start
from holostep._series.summation import head_pieces

NODE_HEIGHT = 7  # about the bits in the length of a step between two rounded nodes
_LARGEST_GAP_BITS = 200
_TAIL_GUARD_BITS = 14  # what the stopping rule adds to the tolerance, besides log2(terms)
_ROUNDING_GUARD_BITS = 24  # what the rounding bound adds to the terms, besides powers of their number


class Estimate(NamedTuple):
    """The prediction for one step. The sums need the absolute accuracy 2^(credit - bits)."""

    terms: float
    lost_bits: float
    working_bits: float
    credit: int
    seconds: float
    splitting: bool
    period: int  # of rectangular splitting, or 1
    peak_bits: float = math.inf  # of the largest term, which also amplifies the radius of a coefficient


UNREACHABLE = Estimate(math.inf, math.inf, math.inf, 0, math.inf, False, 1)
HOP = Estimate(0.0, 0.0, 0.0, 0, 1e-4, False, 1, 0.0)


class Site:
    """`log_extent` is the natural logarithm of the length of the whole path."""

    def __init__(self, operator: Operator, chart: Chart, start: Start, bits: int, log_extent: float) -> None:
        self.start, self._bits, self._log_extent = start, bits, log_extent
        self.forms = start_forms(operator, start)
        form = self.forms[-1]
        if not form.ordinary and form.delta.log2_abs() > _LARGEST_GAP_BITS:
            raise InputError(
                f"The exponents at {start.at} differ by more than the limit of 10^60. Rescale the problem."
            )
        self.singular_point = None if form.ordinary else operator.singularity_at(start.at)
        self.log_radius, self.bearing = chart.nearest(start.at, self.singular_point)
        self.profile = Profile(form, self.log_radius, self.bearing)
        self._shape = shape_of(form, bits)
        self._sums_wronskian = any(form.b) and self._shape.has_radius
        self._deficit = 0.0 if form.ordinary else max(0.0, -complex(form.delta).real)
        self._columns = 2 if isinstance(start, Basis) else 1
        if isinstance(start, InitialValues) and start.value and start.derivative:
            complex_values = not (start.value.is_real and start.derivative.is_real)
            self._columns = 2 if form.stride > 1 or (complex_values and self._shape.is_real) else 1

    def estimate_to(self, end: Number, two_sided: bool = False) -> Estimate:
        h = end - self.start.at
        log_h, direction = polar(h)
        if not isinstance(h, Exact) and (
            power := exact_stride(self.forms[-1], h, 4 * self._bits, surds=True)
        ):
            height = (power[0].height + power[1].bit_length() / 2) / self._shape.stride
            return self.estimate(log_h, direction, height, is_surd=power[1] != -1)
        return self.estimate(log_h, direction, h.height, two_sided=two_sided)

    def estimate(
        self,
        log_h: float,
        direction: complex,
        height: float = NODE_HEIGHT,
        *,
        doubt: float = 0.01,
        rough: bool = False,
        two_sided: bool = False,
        is_surd: bool = False,
        centre_height: float = 0,
    ) -> Estimate:
        """`doubt` is the share of the predicted growth that is not relied on. A `rough` estimate is for
        comparing candidates only.

        `centre_height` is for a step from a point next to the site that has so many more bits.
        """
        profile = self.profile
        peak, peak_index = profile.log_largest_term(log_h) / LN2, profile.peak_index(log_h)
        if log_h >= self.log_radius or peak == math.inf:
            return UNREACHABLE
        nodes = min(5 + int(math.sqrt(peak)), 8 if rough else 200)
        growth = self._growth_bits(log_h, direction, nodes)[0]
        if two_sided:  # a Wronskian taken from the sums needs the smaller solution too
            growth = min(growth, self._growth_bits(log_h, -direction, nodes)[self._sums_wronskian])
        credit = math.floor(growth - doubt * (abs(growth) + peak / 4) - self._small_step_bits(log_h))
        accuracy = self._bits - credit
        guard = _TAIL_GUARD_BITS + math.log2(16 + abs(accuracy) + peak_index)
        terms = profile.terms(log_h, -(accuracy + guard) * LN2) + self._shape.order * self._shape.stride
        if terms == math.inf:
            return UNREACHABLE
        head = 9 + 2 * peak_index + self._deficit
        small_divisors = self._deficit * math.log2(2.7 * head / self._deficit) if self._deficit > 1 else 0.0
        length = max(accuracy + peak, 32) + small_divisors + _ROUNDING_GUARD_BITS + 6 * math.log2(head)
        # The unit is fixed within a chunk, so terms grow by that chunk's share of the peak: most in the first.
        chunks = head_pieces(int(length), int(peak))
        first = min(1.0, 1.73 / chunks)
        longest = length + peak * first * (1 - math.log(first))
        mean = (length + peak / chunks / 2) * (0.52 + 0.48 * min(1.0, 1.2 * peak_index / terms))
        is_real = not is_surd and abs((direction**self._shape.stride).imag) < 1e-12
        work = Work(
            terms, length, mean, log_h / LN2, height, centre_height, is_real, self._columns, two_sided
        )
        seconds, splitting, period = step_seconds(self._shape, work)
        return Estimate(terms, max(0.0, peak - growth), longest, credit, seconds, splitting, period, peak)

    def _growth_bits(self, log_h: float, direction: complex, nodes: int) -> tuple[float, float]:
        profile = self.profile
        if log_h < profile.log_scale - 1:
            return 0.0, 0.0
        most, least = log_growth(
            profile.exponents, self._shape.stride, log_h - profile.log_scale, direction, nodes
        )
        return most / LN2, least / LN2

    def cheapest_stepping(self, direct: Estimate, is_real: bool) -> float:
        """Seconds that no plan of many steps is likely to beat, where no singular point limits the direct sum.

        Together such steps take about half its terms, each short, but for two solutions and with no symmetry.
        """
        shape = self._shape
        if not shape.heights:
            return math.inf
        top = shape.order * shape.stride
        heights = dict.fromkeys(range(shape.heights[0][0] if shape.stride == 1 else 2, top + 1), 8.0)
        dense = shape._replace(
            stride=1, order=top, heights=tuple((heights | dict(shape.heights[-1:])).items())
        )
        length = self._bits + 100
        return step_seconds(dense, Work(direct.terms / 2.5, length, 0.6 * length, 0, 2, 0, is_real, 2, True))[
            0
        ]

    def _small_step_bits(self, log_h: float) -> float:
        """ψ′ is a sum divided by h, so a step far shorter than its neighbours needs more bits."""
        log_scale = self.profile.log_scale
        if self._log_extent < log_scale - 2:
            return (
                max(self._log_extent - log_h, 0.0) / LN2
                - min(self.profile.log_first_effect(self._log_extent), 0.0) / LN2
            )
        return max(0.0, log_scale - log_h) / LN2
