"""How far a residual in the recurrence can move the sum. docs/proofs.md derives each formula.

Everything here is an upper bound held in a float. Only sums, products, roots and logarithms of positive
numbers are taken, and `_padded` covers their rounding.
"""

import math
from collections.abc import Sequence

from flint import acb, acb_poly

from holostep._algebra.balls import log2_centre
from holostep._algebra.number import Number
from holostep._algebra.precision import working_precision
from holostep._errors import BudgetError, PrecisionError
from holostep._series.local import LocalForm

_TINY = 1e-290  # added to every modulus, so that underflow rounds up
_HUGE = 1e100
_LARGEST_REMAINDER = 1 / 32
_LOG2_E = 1 / math.log(2)
_Quotients = tuple[float, list[float], list[float]]


class Majorant:
    """Bounds for the series of `form` in x = t/h on the disc |x| ≤ 1."""

    __slots__ = ("_head_bits", "_pieces", "_sizes", "_tail_factor", "head", "resonance_bits")

    def __init__(self, form: LocalForm, h: Number) -> None:
        sizes, (inverse_norm, beta, gamma) = _coefficient_bounds(form, h)
        delta_size, deficit = _delta_bounds(form)
        beta_1, gamma_1 = sum(beta), sum(gamma)
        if not inverse_norm + beta_1 + gamma_1 + delta_size < _HUGE:
            raise BudgetError("This step would need more terms than can be summed. Take shorter steps.")
        self._sizes = (sum(sizes[0]), sum(sizes[0]) * delta_size + sum(sizes[1]), sum(sizes[2]))
        self._pieces = _growth_pieces(beta, gamma)
        #: M: from this index on, the recurrence for the error contracts.
        self.head = math.ceil(deficit + 8 + 3 * beta_1 + math.sqrt(3 * gamma_1))
        #: log2 of P, the product over the head of the factors κ > 1 that small divisors bring.
        self.resonance_bits = _resonance_bits(form, deficit, self.head)
        self._head_bits = math.log2(2 * inverse_norm * self.head**2) + self.resonance_bits
        self._tail_factor = 2.6 * inverse_norm * self.head / (self.head - deficit)

    def weight_bits(self, first: int, last: int) -> float:
        """log2 of the largest effect on Σ max(m, 1)·|eₘ| of a unit scaled residual at an index in the range."""
        tail = math.log2(self._tail_factor * (last + 1))
        return _padded(tail if first >= self.head else max(tail, self._head_bits + self.growth_bits(first)))

    def growth_bits(self, index: int) -> float:
        """log2 of the growth of the majorant beyond `index`: the integral of (μ(r) - index)⁺ dr/r."""
        total = 0.0
        for high, low, slope in self._pieces:
            if high <= index:
                break
            low = max(low, index)
            # The term index·log is rounded down, as it is subtracted.
            total += (high - low - (0.999999 * index * math.log(high / low) if index else 0)) / slope
        return total * _LOG2_E

    def coefficient_bits(self, index: int) -> float:
        """log2 of G: Σⱼ ‖Qⱼ(m - j)‖/m² ≤ G for every m ≥ index ≥ 1."""
        quadratic, linear, constant = self._sizes
        return _padded(2 + math.log2(quadratic + (linear + constant / index) / index))

    def noise_bits(self) -> float:
        """The length of the rounding noise that the terms settle to. Only the stopping rule uses it."""
        return math.log2(self._tail_factor) + self.coefficient_bits(self.head)


def _padded(bits: float) -> float:
    return bits * (1 + 1e-7) + 0.01


def _coefficient_bounds(form: LocalForm, h: Number) -> tuple[list[list[float]], _Quotients]:
    """The moduli of a, b and c, and the majorants of the quotients. Near a multiple root, 1/a takes more bits."""
    least = 64 + 8 * sum(map(bool, form.a[1:]))
    for bits in (least, 4 * least, 16 * least):
        rows = _scaled_balls(form, h, bits)
        with working_precision(bits):
            sizes = [_moduli(p) for p in rows]
            if quotients := _quotient_majorants(rows, sizes):
                return sizes, quotients
    raise PrecisionError(
        "The equation is not known well enough to keep this step clear of its singular points. "
        "Give the coefficients more digits, or take shorter steps."
    )


def _scaled_balls(form: LocalForm, h: Number, bits: int) -> list[list[acb]]:
    zero = acb(0)
    step = h.ball(bits)
    rows = [[x.ball(bits) if x else zero for x in p] for p in (form.a, form.b, form.c)]
    with working_precision(bits):
        for j in range(form.stride, len(form.a), form.stride):
            power = step**j
            for row in rows:
                if row[j] is not zero:
                    row[j] = row[j] * power
    return rows


def _moduli(balls: Sequence[acb]) -> list[float]:
    return [0.0 if x.is_zero() else float(x.abs_upper()) * (1 + 1e-12) + _TINY for x in balls]


def _quotient_majorants(rows: list[list[acb]], sizes: list[list[float]]) -> _Quotients | None:
    """‖1/a‖ and polynomials that dominate the majorants of b/a and c/a on 0 ≤ r ≤ 1.

    With aT = 1 - w and ‖w‖ < 1, p/a = pT/(1 - w). That also proves that a has no zero in the disc. None
    means that the precision does not suffice.
    """
    a, b, c = rows
    remainder = sum(sizes[0][1:])
    if not remainder:
        return 1.0, sizes[1], sizes[2]
    leading, inverse, length = acb_poly(a), acb_poly([1]), 1
    defect = 1 - leading
    while not remainder <= _LARGEST_REMAINDER:
        length *= 2
        newton = (inverse + (inverse * defect.truncate(length))).truncate(length)
        inverse = acb_poly([x.mid() for x in newton.coeffs()])
        defect = 1 - leading * inverse
        moduli = _moduli(defect.coeffs())
        remainder = sum(moduli)
        if length >= 16 and not sum(moduli[:length]) <= _LARGEST_REMAINDER / 2:  # these should all be zero
            return None
    factor = 1 / (1 - remainder)
    beta, gamma = ([factor * x for x in _moduli((acb_poly(p) * inverse).coeffs())] for p in (b, c))
    return factor * sum(_moduli(inverse.coeffs())), beta, gamma


def _growth_pieces(beta: list[float], gamma: list[float]) -> list[tuple[float, float, float]]:
    """Chords (high, low, slope) above log μ as a function of log r, where μ² = β(r) μ + γ(r)."""

    def threshold(r: float) -> float:
        linear = constant = 0.0
        for x in reversed(beta):
            linear = linear * r + x
        for x in reversed(gamma):
            constant = constant * r + x
        return (linear + math.sqrt(linear * linear + 4 * constant)) / 2 + 1e-100

    pieces = []
    high, depth, width = threshold(1.0), 0.0, 0.25
    while high > 2:
        depth += width
        low = threshold(math.exp(-depth))
        pieces.append((high, low, math.log(high / low) / width))
        high, width = low, min(2 * width, 8.0)
    pieces.append((high, 0.0, 0.5))  # μ(sr) ≤ √s μ(r)
    return pieces


def _delta_bounds(form: LocalForm) -> tuple[float, float]:
    """Upper bounds of |δ| and of max(0, -Re δ)."""
    if form.ordinary:
        return 1.0, 1.0
    delta = form.delta.ball(64)
    with working_precision(64):
        return _moduli([delta])[0], max(0.0, float((-delta.real).upper()) * (1 + 1e-12))


def _resonance_bits(form: LocalForm, deficit: float, head: int) -> float:
    """log2 of the product of max(1, κₘ) over the indices m < head, where κₘ = m²‖1/Q₀(m)‖."""
    if form.ordinary:
        return math.log2(head)  # Π m/(m - 1)
    if form.resonance is None and not deficit:
        return 0.0
    ball = form.delta.ball(64)
    with working_precision(64):
        real, height = float(ball.real), float(ball.imag.abs_lower())
        spread = float(ball.real.rad()) + 1e-15 * (abs(real) + head)
    total = 0.0
    for m in range(form.stride, head, form.stride):
        distance = math.hypot(max(0.0, abs(m + real) - spread), height)
        if m == form.resonance:
            total += math.log2(m)
        elif form.resonance is not None:
            total += max(0.0, math.log2((m + 1) * (1 + 1 / distance) / distance))
        elif distance > 0.25:
            total += max(0.0, math.log2(m / distance))
        else:
            total += max(0.0, math.log2(m) - _log2_lower(form.delta + m))
    return total


def _log2_lower(number: Number) -> float:
    ball = number.ball(64)
    with working_precision(64):
        lower = ball.abs_lower()
    if lower.is_zero():
        raise PrecisionError(
            "The exponents differ by an integer, or by so nearly one that the input cannot tell. "
            "Give the coefficients exactly, or with more digits."
        )
    return log2_centre(lower)
