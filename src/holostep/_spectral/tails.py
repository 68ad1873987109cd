"""Bounds on ∫ |w| ψ² from the left end to a cut-off, for a rational weight w."""

import math

from flint import acb_poly, arb

from holostep._algebra import polynomial as poly
from holostep._algebra.number import ONE, Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.polynomial import Polynomial, RationalFunction
from holostep._algebra.precision import working_precision
from holostep._algebra.roots import roots
from holostep._spectral import signs
from holostep._spectral.cutoff import find_cutoff, useful_cutoff
from holostep._spectral.dyadics import Rational, two_to
from holostep._spectral.hamiltonian import Hamiltonian, without_root
from holostep._spectral.levels import Level


def tail_bound(
    view: Hamiltonian, level: Level, weight: RationalFunction, origin: Rational, bits: float
) -> tuple[Exact, arb] | None:
    """A cut-off X and a factor C, which may be infinite: the tail is at most C·ψ(X)².

    None if the end is not open and the integral had better start there.
    """
    bound = _infinite_tail if view.left.place is None else _finite_tail
    return bound(view, level, weight, origin, bits)


def _infinite_tail(
    view: Hamiltonian, level: Level, weight: RationalFunction, origin: Rational, bits: float
) -> tuple[Exact, arb]:
    """Where V - E ≥ s²κ², |ψ(X - t)| ≤ |ψ(X)| e^(-κt), and ∫ tʲ e^(-2κt) dt = j!/(2κ)^(j+1)."""
    room = level.spacing if view.threshold is None else (view.threshold - Exact(level.high)).log2_abs()
    margin = Exact(two_to(min(level.spacing, room) - 4))
    point = find_cutoff(view, view.operator(margin + Exact(level.high)), origin, bits).point
    rough = view.rough_bits
    x, rate_squared = point.ball(rough), (margin / view.s_squared).ball(rough).real
    top, least = (
        signs.ball_polynomial(weight.numerator, rough),
        _least(weight.denominator, None, point, rough),
    )
    with working_precision(rough):
        length = 1 / (2 * rate_squared.sqrt())
        terms = top(acb_poly([x, -1])).coeffs()
        total = sum((abs(c) * math.factorial(j) * length ** (j + 1) for j, c in enumerate(terms)), arb(0))
        return point, total / least


def _finite_tail(
    view: Hamiltonian, level: Level, weight: RationalFunction, origin: Rational, bits: float
) -> tuple[Exact, arb] | None:
    """Where V - E ≥ s²ν(ν - 1)/d² at a distance d from the end, |ψ| falls at least as fast as d^ν."""
    end = view.left.at
    rest, order = without_root(weight.denominator, end, 1)
    nu, operator = order // 2 + 1, view.operator(Exact(level.high))
    if nu > 1:
        if view.left.order < 2:
            return None
        barrier = poly.exact_quotient(operator.p2, poly.multiply((-end, ONE), (-end, ONE)))
        operator = Operator(operator.p2, (), poly.add(operator.p0, poly.scale(barrier, nu * (nu - 1))))
    if (cutoff := useful_cutoff(view, operator, origin, bits)) is None:
        return None
    point = cutoff.point
    rough, distance = view.rough_bits, _real(point - end, view.rough_bits)
    first, last = end.ball(rough), point.ball(rough)
    top, least = signs.ball_polynomial(weight.numerator, rough), _least(rest, end, point, rough)
    with working_precision(rough):
        factor = top(first.union(last)).abs_upper() / least * distance ** (1 - order)
    return (point, factor) if factor.is_finite() or view.left.open else None


def _least(p: Polynomial, first: Number | None, last: Number, bits: int) -> arb:
    """A lower bound of |p| between two real points, from the distances of its roots. None stands for -∞."""
    factors = [(p[-1].ball(bits), 1)]
    for place, count in roots(p):
        if (place - last).sign() == 1:
            offset = place - last
        elif first is not None and (place - first).sign() == -1:
            offset = place - first
        else:
            offset = place.imag_part()
        factors.append((offset.ball(bits), count))
    with working_precision(bits):
        return math.prod((abs(factor) ** count for factor, count in factors), start=arb(1))


def _real(number: Number, bits: int) -> arb:
    return number.ball(bits).real
