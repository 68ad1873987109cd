"""The distinct roots of a polynomial: exact where they are Gaussian rationals, else certified and lazy."""

from typing import Any

from flint import acb, acb_poly, arb
from gmpy2 import mpq

from holostep._algebra import balls
from holostep._algebra import polynomial as poly
from holostep._algebra.content import split_exact_factor
from holostep._algebra.enclosure import refine_root
from holostep._algebra.isolation import isolate
from holostep._algebra.lazy import Lazy, midpoint
from holostep._algebra.number import ONE, ZERO, Exact, Number, undecided
from holostep._algebra.polynomial import Polynomial
from holostep._algebra.precision import working_precision

_LONG_BITS = 1 << 12
_MAX_ISOLATION_BITS = 1 << 16


def roots(p: Polynomial) -> list[tuple[Number, int]]:
    """Each root with its multiplicity."""
    zeros = poly.valuation(p)
    found: list[tuple[Number, int]] = [(ZERO, zeros)] if zeros else []
    p = p[zeros:]
    if len(p) == 1:
        return found
    if len(p) == 2:
        return [*found, (-poly.monic(p)[0], 1)]
    if not poly.is_exact(p):
        exact, rest = split_exact_factor(p)
        if len(exact) > 1:
            return found + _merged(roots(exact), roots(rest))
    if poly.is_rational(p):
        for factor, order in poly.to_flint(p).factor()[1]:
            found += [(root, order) for root in _formula_or_lazy_roots(poly.from_flint(factor))]
        return found
    for factor, order in _squarefree_factors(poly.monic(p)):
        for candidates in (_guessed_roots, _gaussian_roots_of_norm):
            for candidate in candidates(factor):
                if len(factor) > 1 and poly.evaluate(factor, candidate).is_zero():
                    found.append((candidate, order))
                    factor = poly.exact_quotient(factor, (-candidate, ONE))
        found += [(root, order) for root in _formula_or_lazy_roots(factor)]
    return found


def _merged(first: list[tuple[Number, int]], second: list[tuple[Number, int]]) -> list[tuple[Number, int]]:
    """The roots of a product, from those of its two factors."""
    orders = dict(first)
    for place, order in second:
        for other, _ in first:
            equal = (place - other).is_zero()
            if equal is None:
                raise undecided(f"two singular points coincide at {other}")
            if equal:
                orders[other] += order
                break
        else:
            orders[place] = order
    return list(orders.items())


def _squarefree_factors(p: Polynomial) -> list[tuple[Polynomial, int]]:
    """Musser's algorithm: `distinct` holds once each root of multiplicity at least `order`."""
    repeated = poly.gcd(p, poly.derivative(p))
    distinct = poly.exact_quotient(p, repeated)
    factors = []
    order = 1
    while len(distinct) > 1:
        higher = poly.gcd(distinct, repeated)
        if len(higher) < len(distinct):
            factors.append((poly.exact_quotient(distinct, higher), order))
        distinct, repeated, order = higher, poly.exact_quotient(repeated, higher), order + 1
    return factors


def _guessed_roots(p: Polynomial) -> list[Number]:
    """The simplest Gaussian rational near each root, where factoring is impossible or slow."""
    if poly.is_exact(p) and (len(p) <= 3 or max(c.height for c in p) < _LONG_BITS):
        return []
    longest = max((c.longest for c in p if isinstance(c, Lazy)), default=64)
    boxes = [root.ball(56 + min(int(3 * longest), _LONG_BITS)) for root in _isolated_roots(p)]
    return [Exact(_simplest(box.real), _simplest(box.imag)) for box in boxes]


def _gaussian_roots_of_norm(p: Polynomial) -> list[Number]:
    """For exact p, these include all its Gaussian rational roots. Up to degree 2 the formulas find them."""
    if len(p) <= 3 or not poly.is_exact(p):
        return []
    norm = poly.multiply(p, tuple(c.conjugate() for c in p))
    factors = [poly.from_flint(f) for f, _ in poly.to_flint(norm).factor()[1] if f.degree() <= 2]
    return [root for f in factors for root in _formula_or_lazy_roots(f) if isinstance(root, Exact)]


def _simplest(interval: arb) -> Any:
    """The first convergent of the midpoint's continued fraction that lies in the interval."""
    if interval.contains(0):
        return 0
    centre, radius = midpoint(acb(interval)).re, midpoint(acb(interval.rad())).re
    top, bottom = centre.numerator, centre.denominator
    (p, q), (last_p, last_q) = (1, 0), (0, 1)
    while True:
        whole, rest = divmod(top, bottom)
        (p, q), (last_p, last_q) = (whole * p + last_p, whole * q + last_q), (p, q)
        if abs(mpq(p, q) - centre) <= radius:
            return mpq(p, q)
        top, bottom = bottom, rest


def _formula_or_lazy_roots(p: Polynomial) -> list[Number]:
    """The roots of a squarefree polynomial."""
    if len(p) <= 2:
        return [-p[0] / p[1]] if len(p) == 2 else []
    if len(p) == 3 and poly.is_exact(p):
        centre = -p[1] / (2 * p[2])
        offset = (centre * centre - p[0] / p[2]).sqrt()
        return [centre - offset, centre + offset]
    return _isolated_roots(p)


def _isolated_roots(p: Polynomial) -> list[Number]:
    real = all(c.is_real or c.imag_part().is_zero() for c in p)
    input_bits = min(c.input_bits for c in p)
    bits = 56
    while bits <= _MAX_ISOLATION_BITS or poly.is_rational(p):  # FLINT always succeeds with those
        last_try = bits > 2 * input_bits + 64
        boxes = _boxes(p, bits, last_try)
        if boxes is not None:
            if not real:
                return [Lazy("polyroot", p, balls.pack(box), False) for box in boxes]
            if (found := _symmetric_roots(p, boxes)) is not None:
                return found
        if last_try:
            break
        bits *= 3
    raise undecided("two singular points coincide")


def _boxes(p: Polynomial, bits: int, last_try: bool) -> list[acb] | None:
    """Disjoint boxes with one root each, so small that Newton's method contracts them."""
    enclosure = acb_poly([c.ball(bits) for c in p])
    with working_precision(bits):
        if poly.is_rational(p):
            boxes = [box for box, _ in poly.to_flint(p).complex_roots()]
        elif (isolated := isolate(enclosure, bits, tight=not last_try)) is not None:
            boxes = [refine_root(enclosure, box, bits) for box in isolated]
        else:
            return None
        slope = enclosure.derivative()
        return boxes if last_try or all(slope(box).rel_accuracy_bits() >= 6 for box in boxes) else None


def _symmetric_roots(p: Polynomial, boxes: list[acb]) -> list[Number] | None:
    """The roots of a real polynomial. One whose mirror image can lie in no other box is its own image."""
    found: list[Number] = []
    for box in boxes:
        if box.imag > 0:
            root = Lazy("polyroot", p, balls.pack(box), False)
            found += [root, root.conjugate()]
        elif box.imag.contains(0):
            mirror = box.conjugate(exact=True)
            if any(mirror.overlaps(other) for other in boxes if other is not box):
                return None
            found.append(Lazy("polyroot", p, balls.pack(acb(box.real)), True))
    return found
