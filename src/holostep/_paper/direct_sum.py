"""The sum itself, with mantissas of a fixed length, and the largest terms of both series."""

import math
from typing import NamedTuple

from flint import acb, arb
from gmpy2 import mpz

from holostep._algebra.balls import man_exp
from holostep._algebra.precision import working_precision
from holostep._paper.floating import FloatingTerms, log2_modulus
from holostep._paper.problem import Problem
from holostep._paper.status import SeriesStatus, term_limit_error
from holostep._series.fixed import from_fixed, shifted, to_fixed
from holostep._series.kernel import Lanes
from holostep._series.summation import BITS_PER_PIECE
from holostep._series.sums import term_sums

_CHUNK_BITS = 1 << 22  # the most that a chunk of terms holds
_SEARCH_BLOCK = 16
_SLACK_BITS = 4  # a floating window stays this near to its length


class Peak(NamedTuple):
    """log2 of the modulus of the largest term so far, and its index."""

    size: float
    at: int


class Limits(NamedTuple):
    max_terms: int | None
    term_limit: int | None


class DirectSum:
    """Call `advance` until there is a `status`. The factors z^ν and 1/z are left out until `totals`.

    While the terms can grow, they float. After that their unit is fixed a little below the last bit of the
    largest term, so that they shorten as they fall.
    """

    def __init__(self, problem: Problem, bits: int, derivative: bool, limits: Limits) -> None:
        self.problem, self.bits, self._limits = problem, bits, limits
        self._source = source = FloatingTerms(problem, bits)
        self._sums = [[mpz(not part), mpz(0)] for part in range(len(source.window))]  # ΣAₘ and Σm·Aₘ
        self._sum_unit = 0
        self._least_slope = problem.least_slope() if derivative else -math.inf
        self._in_tail = False
        self.peak, self.slope_peak = Peak(0.0, 0), Peak(problem.nu.log2_abs(), 0)
        self.terms = 1
        self.status: SeriesStatus | None = None

    def run(self) -> "DirectSum":
        max_terms, term_limit = self._limits
        if term_limit is not None and term_limit < min(self.problem.head, max_terms or math.inf):
            raise term_limit_error(term_limit)
        while self.status is None:
            self.advance()
        return self

    def advance(self) -> None:
        source, (max_terms, term_limit) = self._source, self._limits
        end = min(max_terms or math.inf, term_limit or math.inf)
        if source.index >= end:
            if end != max_terms:
                raise term_limit_error(int(end))
            self.terms, self.status = int(end), SeriesStatus.MAX_TERMS
            return
        first, floating = source.index, source.index < self.problem.head
        count, small_bits = self._prepare_head() if floating else self._prepare_tail()
        count = min(count, _CHUNK_BITS // max(source.length, 1024) + 1)
        if end < math.inf:
            count = min(count, -((first - int(end)) // source.stride))
        terms = source.run(count, small_bits)
        indices = range(first, source.index, source.stride)
        self._add(terms, indices)
        may_grow = floating or self.problem.regrowth(first)
        (self._note_peaks if may_grow else self._note_peaks_in_tail)(terms, indices)
        self.terms = indices[-1] + 1
        if not floating and source.length <= small_bits:
            self.status = SeriesStatus.CONVERGED

    def totals(self, power: acb) -> tuple[acb, acb]:
        """ψ and ψ′, given z^ν. As in floating point, a sum keeps `bits` bits from the top of its largest term."""
        problem = self.problem
        bits = self.bits + 16 + self.terms.bit_length() + math.ceil(self._spare_for_slope())
        plain, weighted = (acb(*[from_fixed(x, self._sum_unit) for x in lanes]) for lanes in zip(*self._sums))
        nu, z = problem.nu.ball(bits), problem.z.ball(bits)
        with working_precision(bits):
            value = self._rounded(plain, self.peak) * power
            slope = self._rounded(nu * plain + weighted, self.slope_peak) * power / z
        return value.mid(), slope.mid()

    def _spare_for_slope(self) -> float:
        """ν ΣAₘ and Σm·Aₘ cancel where the largest term has its index near -ν."""
        if self.slope_peak.size == -math.inf:
            return 0.0
        return max(0.0, self.peak.size + self.problem.nu.log2_abs() - self.slope_peak.size)

    def _rounded(self, total: acb, peak: Peak) -> acb:
        if peak.size == -math.inf:
            return total
        unit = math.floor(peak.size) + 1 - self.bits
        real, imaginary = _round_to_odd(total.real, unit), total.imag
        return acb(real, imaginary if imaginary.is_zero() else _round_to_odd(imaginary, unit))

    def _prepare_head(self) -> tuple[int, int]:
        source = self._source
        index, rate = source.index, self.problem.rate(source.index) * source.stride
        # The oldest term of the window is the shortest, and it too needs all its bits.
        length = self.bits + _SLACK_BITS + math.ceil(rate * (source.order - 1))
        length += self.problem.divisor_bits  # a small divisor can lift a term far below its neighbours
        if self._least_slope > -math.inf:  # the derivative may rest on terms far below A₀
            length -= math.ceil(self._least_slope)
        source.set_length(length)
        count = min(max(128, self.bits / 8) / (rate + 0.01), (self.problem.head - index) / source.stride)
        return math.ceil(count), length - 2 * _SLACK_BITS

    def _prepare_tail(self) -> tuple[int, int]:
        source = self._source
        index, stride = source.index, source.stride
        count = max(index // stride, self.bits)
        negligible = self._negligible(index + count * stride) - math.ceil(self.problem.regrowth(index))
        if not self._in_tail:
            # Every term from here on is off by a unit, and the derivative weights it by its index.
            self._in_tail = True
            source.move_unit(min(source.unit, negligible - 8 - 2 * (index + self.bits).bit_length()))
        length = source.length
        pieces = min(32, length // BITS_PER_PIECE)
        if pieces > 1:
            count = max(16, max(index, length // 8) // (pieces * stride))  # long coefficients are cut anew
        return count, max(4, negligible - source.unit)

    def _negligible(self, last: int) -> int:
        """The exponent below which a term, up to the index `last`, is lost in the rounding of both sums."""
        size = self.peak.size
        if self._least_slope > -math.inf:
            weight = math.log2(abs(self.problem.rough_nu) + last)
            size = min(size, max(self.slope_peak.size, self._least_slope) - weight)
        return math.floor(size) - self.bits

    def _add(self, terms: Lanes, indices: range) -> None:
        lift, self._sum_unit = self._sum_unit - self._source.unit, self._source.unit
        added = [term_sums(lane, indices.start, indices.step, two_sided=False) for lane in terms]
        self._sums = [[shifted(x, lift) + y for x, y in zip(old, new)] for old, new in zip(self._sums, added)]

    def _least_peak_length(self, last: int) -> float:
        """The length below which a term, up to the index `last`, cannot be the largest of either series."""
        weight = math.log2(abs(self.problem.rough_nu) + last)
        return max(0.0, min(self.peak.size, self.slope_peak.size - weight) - self._source.unit - 0.5)

    def _note_peaks_in_tail(self, terms: Lanes, indices: range) -> None:
        """Here no term exceeds the window before it, so the search ends at the first short window."""
        order = self._source.order
        for first in range(0, len(indices), _SEARCH_BLOCK):
            last = first + _SEARCH_BLOCK
            self._note_peaks([lane[first:last] for lane in terms], indices[first:last])
            window = [x for lane in terms for x in lane[max(last - order, 0) : last]]
            if last >= order and max(map(mpz.bit_length, window), default=0) < self._least_peak_length(
                indices[-1]
            ):
                return

    def _note_peaks(self, terms: Lanes, indices: range) -> None:
        """Lengths rule out most terms, so that few are measured."""
        unit, nu = self._source.unit, self.problem.rough_nu
        by_lane = [list(map(mpz.bit_length, lane)) for lane in terms]
        lengths = list(map(max, *by_lane)) if len(terms) > 1 else by_lane[0]
        longest = max(lengths)

        def measure(position: int) -> None:
            m, size = indices[position], log2_modulus([lane[position] for lane in terms]) + unit
            if size > self.peak.size:
                self.peak = Peak(size, m)
            slope = size + (
                math.log2(abs(nu + m)) if abs(nu + m) > 1e-6 else (self.problem.nu + m).log2_abs()
            )
            if slope > self.slope_peak.size:
                self.slope_peak = Peak(slope, m)

        if longest:
            measure(lengths.index(longest))
        least = self._least_peak_length(indices[-1])
        if longest > least:
            for position in [k for k, length in enumerate(lengths) if length > least]:
                ceiling = lengths[position] + unit + (len(terms) > 1) / 2
                if ceiling > min(
                    self.peak.size, self.slope_peak.size - math.log2(abs(nu) + indices[position])
                ):
                    measure(position)


def _round_to_odd(ball: arb, unit: int) -> arb:
    """To a multiple of 2^unit. Unlike rounding to nearest, it never shows a cancelled sum as an exact zero."""
    mantissa, exponent = man_exp(ball.mid())
    return ball.mid() if exponent >= unit or not mantissa else from_fixed(to_fixed(ball, unit) | 1, unit)
