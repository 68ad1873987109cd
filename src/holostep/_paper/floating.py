"""Floating point on the fixed-point kernel: the latest terms share an exponent, which moves between chunks."""

import math
from collections.abc import Sequence

from gmpy2 import mpz

from holostep._paper.problem import Problem
from holostep._series.fixed import shifted
from holostep._series.kernel import Lanes, run_recurrence
from holostep._series.parts import parts_in_use
from holostep._series.recurrence import Recurrence, short_height

_ZERO, _ONE = mpz(0), mpz(1)


class FloatingTerms:
    """The terms Aₘ/A₀ from `index` on. `window` holds those before it, in units of 2^unit."""

    def __init__(self, problem: Problem, bits: int) -> None:
        self._recurrence = recurrence = Recurrence(problem.form, problem.z, short_height(bits))
        self._parts = parts_in_use(not recurrence.is_real, False)
        self._divisor_bits = problem.divisor_bits
        self.stride, self.order = recurrence.stride, recurrence.order
        self.index, self.unit = self.stride, 0
        self.window: Lanes = [[_ZERO] * self.order for _ in self._parts]
        self.window[0][-1] = _ONE
        if problem.skips_first and self.stride == 1:
            self.index, self.window = 2, [[*lane[1:], _ZERO] for lane in self.window]

    @property
    def length(self) -> int:
        """The bits in the longest term of the window."""
        return max([x.bit_length() for lane in self.window for x in lane])

    def move_unit(self, unit: int) -> None:
        if unit != self.unit:
            self.window = [[shifted(x, self.unit - unit) for x in lane] for lane in self.window]
            self.unit = unit

    def set_length(self, length: int) -> None:
        self.move_unit(self.unit + self.length - length)

    def run(self, count: int, small_bits: int = -1) -> Lanes:
        """Up to `count` more terms, `stride` apart. Stops once the whole window is at most `small_bits` long."""
        cut = self.length + 16 + self._divisor_bits
        indices = range(self.index, self.index + count * self.stride, self.stride)
        coefficients = self._recurrence.coefficients(cut)
        terms = run_recurrence(coefficients, self.window, self._parts, indices, small_bits, cut)
        self.index += len(terms[0]) * self.stride
        self.window = [(old + new[-self.order :])[-self.order :] for old, new in zip(self.window, terms)]
        return terms


def log2_modulus(parts: Sequence[mpz]) -> float:
    """log2 of the modulus of a term, given its real parts."""
    if len(parts) == 1:
        return math.log2(abs(int(parts[0]))) if parts[0] else -math.inf
    length = max(map(mpz.bit_length, parts))
    drop = max(length - 64, 0)
    return math.log2(math.hypot(*[int(part >> drop) for part in parts])) + drop if length else -math.inf
