"""The finite singular points of p2 ψ″ + p1 ψ′ + p0 ψ = 0, and their exponents."""

from dataclasses import dataclass, field
from fractions import Fraction

from holostep._algebra.cached import cached
from holostep._algebra.number import ZERO, Exact, Number, undecided
from holostep._algebra.polynomial import Polynomial, taylor_coefficient
from holostep._algebra.roots import roots
from holostep._errors import PrecisionError


@dataclass(frozen=True)
class SingularPoint:
    """A root of p2 of multiplicity `order`. What may be undecidable is worked out only when asked for."""

    place: Number
    order: int
    coefficients: tuple[Polynomial, Polynomial, Polynomial] = field(repr=False, hash=False)  # p2, p1, p0

    @cached
    def regular(self) -> bool:
        """Fuchs's condition: p1/p2 has at most a simple pole, and p0/p2 at most a double one."""
        _, p1, p0 = self.coefficients
        decided = True
        for p, count in ((p1, self.order - 1), (p0, self.order - 2)):
            for k in range(count):
                vanishes = taylor_coefficient(p, self.place, k).is_zero()
                if vanishes is False:
                    return False
                decided = decided and vanishes is True
        if not decided:
            raise undecided(f"the singular point {self.place} is regular")
        return True

    @cached
    def _indicial(self) -> tuple[Number, Number]:
        """The sum and the product of the exponents."""
        a, b, c = (
            taylor_coefficient(p, self.place, self.order - k) if self.order >= k else ZERO
            for k, p in enumerate(self.coefficients)
        )
        return _simplified(1 - b / a), _simplified(c / a)

    @cached
    def _difference(self) -> Number:
        """ν₊ - ν₋, up to its sign."""
        total, product = self._indicial
        return (total * total - 4 * product).sqrt() if product else total

    @cached
    def exponents(self) -> tuple[Number, Number] | None:
        """(ν₊, ν₋) with Re ν₊ ≥ Re ν₋, a tie going by the imaginary part; None at an irregular point."""
        if not self.regular:
            return None
        total, difference = self._indicial[0], self._difference
        sign = difference.sign()
        if sign == 0:
            sign = difference.imag_part().sign()
        if sign is None:
            raise undecided(f"the exponents at the singular point {self.place} have equal real parts")
        first, second = (total + difference) / 2, (total - difference) / 2
        return (first, second) if sign >= 0 else (second, first)

    def gap(self) -> int | None:
        """ν₊ - ν₋ if that is an integer, else None."""
        if not self.regular:
            return None
        try:
            whole = self._difference.as_integer()
        except PrecisionError:
            raise undecided(
                f"the exponents at the singular point {self.place} differ by an integer, "
                "which would call for a logarithm"
            ) from None
        return None if whole is None else abs(whole)


def _simplified(number: Number) -> Number:
    """The short fraction that the number is proved to equal, as often at an irrational point; else itself."""
    rough = complex(number)
    if isinstance(number, Exact) or not abs(rough) < 1e6:
        return number
    guess = Exact(*(Fraction(part).limit_denominator(1000) for part in (rough.real, rough.imag)))
    return guess if abs(complex(guess) - rough) < 1e-9 and (number - guess).is_zero() else number


def singular_points(p2: Polynomial, p1: Polynomial, p0: Polynomial) -> tuple[SingularPoint, ...]:
    """From left to right, then from below. The polynomials must have no common factor."""
    points = [SingularPoint(place, order, (p2, p1, p0)) for place, order in roots(p2)]
    if len(points) > 1:
        points.sort(key=_position)
    return tuple(points)


def _position(point: SingularPoint) -> tuple[float, float]:
    return complex(point.place.real_part()).real, complex(point.place).imag
