"""The paper's series at one point, and what the sizes of its coefficients say about its terms.

m (m + δ) Aₘ = Σⱼ Vⱼ Aₘ₋ⱼ, where Vⱼ = vⱼ₋₁ zʲ/s² and δ is ν less the other exponent. Logarithms are base 2.
"""

import math
from typing import Any

from flint import acb

from holostep._algebra.convert import to_number, to_polynomial
from holostep._algebra.number import ONE, ZERO, Number, undecided
from holostep._errors import InputError
from holostep._paper.status import SeriesInputError, SeriesStatus
from holostep._planning.geometry import principal_angle
from holostep._series.local import LocalForm
from holostep._series.step import branch_power

_LARGEST_EXPONENT_BITS = 300  # keeps the squares of ν and δ within a float
_LARGEST_WEIGHT_BITS = 900


class Problem:
    """Checks the arguments in the paper's order, and raises its statuses -1 to -3."""

    def __init__(self, z: Any, v: Any, nu_plus: Any, nu_minus: Any, s: Any, branch: str) -> None:
        if branch not in ("+", "-"):
            raise InputError(f'branch must be "+" or "-", not {branch!r}.')
        self.z, scale, potential = to_number(z, "z"), to_number(s, "s"), to_polynomial(v, "v")
        plus, minus = to_number(nu_plus, "nu_plus"), to_number(nu_minus, "nu_minus")
        _require_nonzero(scale, "s", SeriesStatus.S_IS_ZERO, "so the equation is not of second order")
        _require_nonzero(self.z, "z", SeriesStatus.Z_IS_ZERO, "which is the centre of the series")
        self.nu, delta = (plus, plus - minus) if branch == "+" else (minus, minus - plus)
        if max(self.nu.log2_abs(), delta.log2_abs()) > _LARGEST_EXPONENT_BITS:
            raise InputError("nu_plus and nu_minus must be below 1e90 in modulus; rescale the problem.")
        self.rough_nu, self._delta = complex(self.nu), complex(delta)
        self.input_bits = min([x.input_bits for x in (self.z, scale, plus, minus, *potential)])
        #: At an ordinary point of z^-ν ψ the recurrence reads 0·A₁ = 0, and A₁ is taken as zero.
        self.skips_first = _is_ordinary(delta, branch, potential[0] if potential else ZERO)
        #: How far the smallest |m + δ| lies below 1.
        self.divisor_bits = 0
        if self._delta.real < -0.5 and not self.skips_first:
            nearest = delta.real_part().rounded(0)
            self.divisor_bits = math.ceil(max(0.0, -(delta - nearest).log2_abs()))

        factor = -ONE / (scale * scale)
        c = (ZERO, *(x * factor if x else ZERO for x in potential or (ZERO,)))
        lags, zeros = [j for j, x in enumerate(c) if x], (ZERO,) * len(c)
        self.form = LocalForm((ONE, *zeros[1:]), zeros, c, self.nu, delta, math.gcd(*lags) or 1, False, None)
        self.z_bits = self.z.log2_abs()
        self._sizes = [(j, size + j * self.z_bits) for j in lags if (size := c[j].log2_abs()) > -math.inf]
        self._weight = sum([2.0 ** min(size, _LARGEST_WEIGHT_BITS) for _, size in self._sizes])
        self._locate_growth()

    def power(self, bits: int) -> acb:
        """z^ν, on the principal branch."""
        if not self.nu:
            return acb(1)
        angle = principal_angle(self.z) if _is_fractional(self.nu) else 0.0
        return branch_power(self.z, self.nu, angle, bits)

    def rate(self, m: int) -> float:
        """About how many bits a term near the index m gains on the one before, if it gains."""
        divisor = self._divisor_size(m)
        return max([0.0] + [(size - divisor) / j for j, size in self._sizes])

    def spread(self, m: int) -> float:
        """About the most bits by which a term near the index m differs from one that it is made of."""
        divisor = self._divisor_size(m)
        return max([1.0] + [abs(size - divisor) for _, size in self._sizes])

    def regrowth(self, m: int) -> float:
        """The most bits that the terms can gain again from an index m ≥ `head` on."""
        return self._regrowth if m < self._last_growth else 0.0

    def least_slope(self) -> float:
        """About a lower bound of the size of the largest (ν + m) Aₘ/A₀."""
        if abs(self.rough_nu) >= 0.5:
            return -1.0
        first = [size - math.log2(2 * j * (j + abs(self._delta))) for j, size in self._sizes]
        return min(-1.0, max([self.nu.log2_abs(), *first]))

    def _divisor_size(self, m: int) -> float:
        return math.log2(m * max(abs(m + self._delta), 0.5))

    def _locate_growth(self) -> None:
        """A term exceeds those before it only where |m (m + δ)| < W = Σ|Vⱼ|. `head` ends the first such range.

        With k = -Re δ and k² > 4W there is a second range around m = k. There m ≥ k/2, so with X = 2W/k the
        terms gain at most Π max(1, X/|m + δ|): e^X on each side of k, and X/|m + δ| at the nearest index.
        """
        weight, k, off_axis = self._weight, -self._delta.real, abs(self._delta.imag)
        root = math.sqrt(k * k + 4 * weight)
        last = (k + root) / 2 if k >= 0 else 2 * weight / (root - k)
        self._last_growth = 1 + (min(last, weight / off_axis) if off_axis > 1e-9 else last)
        self.head, self._regrowth = self._last_growth, 0.0
        if k > 0 and k * k > 4 * weight:
            self.head = min(self.head, 1 + 2 * weight / (k + math.sqrt(k * k - 4 * weight)))
            reach = 2 * weight / k
            self._regrowth = 2 * reach * math.log2(math.e) + math.log2(1 + reach) + self.divisor_bits


def _is_fractional(nu: Number) -> bool:
    """Whether z^ν may depend on the side of the cut."""
    return nu != nu.real_part().rounded(0)


def _require_nonzero(x: Number, name: str, status: SeriesStatus, reason: str) -> None:
    is_zero = x.is_zero()
    if is_zero is None:
        raise undecided(f"{name} is zero")
    if is_zero:
        raise SeriesInputError(f"{name} is zero, {reason}. Give a nonzero {name}.", status)


def _is_ordinary(delta: Number, branch: str, first: Number) -> bool:
    """Whether δ = -1 and v₀ = 0. Any other whole δ < 0 is refused, and so is δ = 0 on the second branch."""
    highest = 0 if branch == "-" else -1
    gap = delta.as_integer() if complex(delta).real < highest + 0.5 else None
    if gap is None:
        return False
    if gap == -1 and not first:
        return True
    raise SeriesInputError(
        f"The exponents differ by the integer {-gap}, so the solution of branch {branch} may hold a logarithm. "
        'Equation.standard(...).frobenius(branch="-").evaluate(z, digits) handles that case.',
        SeriesStatus.INTEGER_DIFFERENCE,
    )
