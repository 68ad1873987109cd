"""Signs and ranges of ball polynomials on intervals. The caller sets the working precision."""

from flint import acb_poly, arb, arb_poly, fmpq, fmpq_poly

from holostep._algebra.polynomial import Polynomial
from holostep._spectral.dyadics import Rational, centre

_MOST_PIECES = 3000


def ball_polynomial(p: Polynomial, bits: int) -> acb_poly:
    return acb_poly([c.ball(bits) for c in p])


def real_part(p: acb_poly) -> arb_poly:
    return arb_poly([c.real for c in p.coeffs()])


def conjugate(p: acb_poly) -> acb_poly:
    return acb_poly([c.conjugate() for c in p.coeffs()])


def _reversed(p: arb_poly, degree: int) -> arb_poly:
    return arb_poly([p[degree - k] for k in range(degree + 1)])


def _unfolded(p: arb_poly, degree: int) -> arb_poly:
    """(1 + t)^degree p(1/(1 + t)), which runs through p on [0, 1] as t runs through [0, ∞]."""
    return _reversed(p, degree)(arb_poly([1, 1]))


def positive_on_ray(p: arb_poly) -> bool:
    """Whether p is proved positive on [0, ∞), by Descartes's rule of signs and subdivision."""
    degree, pending = p.degree(), [p]
    for _ in range(_MOST_PIECES):
        piece = pending.pop()
        if degree < 0 or not (piece[0] > 0 and piece[degree] > 0):
            return False
        if not all(c >= 0 for c in piece.coeffs()):
            beyond_one = arb_poly([1, 2])
            pending += [piece(beyond_one), _reversed(piece, degree)(beyond_one)]
        if not pending:
            return True
    return False


def positive_on_unit_interval(p: arb_poly) -> bool:
    return p[0] > 0 and positive_on_ray(_unfolded(p, p.degree()))


def ratio_range(top: arb_poly, bottom: arb_poly, start: arb, length: arb) -> tuple[arb, arb] | None:
    """Exact bounds on top/bottom over [start, start + length]; None if `bottom` is not plainly positive.

    A ratio of sums with positive denominators lies between the least and the greatest ratio of their terms.
    """
    degree, chart = max(top.degree(), bottom.degree()), arb_poly([start, length])
    above, below = (_unfolded(p(chart), degree) for p in (top, bottom))
    if not all(below[k] > 0 for k in range(degree + 1)):
        return None
    ratios = [above[k] / below[k] for k in range(degree + 1)]
    return min(ratio.lower() for ratio in ratios), max(ratio.upper() for ratio in ratios)


def flint_rational(value: Rational) -> fmpq:
    return fmpq(int(value.numerator), int(value.denominator))


def rational_polynomial(p: Polynomial, bits: int) -> fmpq_poly:
    """The real parts, rounded: for estimates only."""
    return fmpq_poly([flint_rational(centre(c.ball(bits).real)) for c in p])


def root_places(
    p: fmpq_poly, low: Rational | None, high: Rational | None, real: bool = True
) -> list[Rational]:
    """Rough real parts, in order, of the roots strictly between two ends; None stands for no end."""
    found = p.numer().complex_roots() if p.degree() > 0 else []
    places = sorted(centre(root.real) for root, _ in found if root.imag.is_zero() or not real)
    return [x for x in places if (low is None or low < x) and (high is None or x < high)]
