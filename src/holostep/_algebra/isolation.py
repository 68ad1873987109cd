"""Disjoint boxes around the roots of a squarefree polynomial whose coefficients are balls."""

import cmath
import math
from itertools import pairwise

from flint import acb, acb_poly, arb

from holostep._algebra import balls

_MAX_PRODUCTS = 500_000


def isolate(polynomial: acb_poly, bits: int, tight: bool) -> list[acb] | None:
    """One box for each root, or None if `bits` do not suffice. Call it at that working precision."""
    tolerance = polynomial.root_bound() * arb((1, -bits // 2)) if tight else None
    try:
        return polynomial.roots(tol=tolerance, maxprec=max(4 * bits, 32 * polynomial.length()))
    except ValueError:
        # FLINT starts near the unit circle and takes few steps: too few for extreme sizes or tight clusters.
        return _weierstrass(polynomial, bits)


def _weierstrass(polynomial: acb_poly, bits: int) -> list[acb] | None:
    """With Wₖ = p(zₖ)/(lead·Π(zₖ - zⱼ)), disjoint discs |z - zₖ| ≤ n|Wₖ| hold one root each."""
    degree = polynomial.degree()
    points = _starting_points(polynomial)

    def correction(k: int) -> acb:
        gaps = (points[k] - other for j, other in enumerate(points) if j != k)
        return polynomial(points[k]) / math.prod(gaps, start=polynomial[degree])

    for _ in range(min(bits, _MAX_PRODUCTS // degree**2)):
        settled = True
        for k in range(degree):
            step = correction(k)
            if not balls.holds_zero(step):
                settled = settled and abs(step) < abs(points[k]) * arb((1, 8 - bits))
                points[k] = (points[k] - step).mid()
        if settled:
            break
    radii = [arb(0, (degree * correction(k)).abs_upper()) for k in range(degree)]
    boxes = [point + acb(radius, radius) for point, radius in zip(points, radii)]
    apart = all(a.is_finite() and not any(map(a.overlaps, boxes[:k])) for k, a in enumerate(boxes))
    return boxes if apart else None


def _starting_points(polynomial: acb_poly) -> list[acb]:
    """Each edge of the upper convex hull of (k, log|aₖ|) tells how many roots have about which modulus."""
    hull: list[tuple[int, float]] = []
    for k, coefficient in enumerate(polynomial.coeffs()):
        if not coefficient.is_zero():
            size = float(coefficient.abs_upper().log())
            while len(hull) > 1 and _slope(*hull[-2:]) <= _slope(hull[-1], (k, size)):
                hull.pop()
            hull.append((k, size))
    points = [acb(0)] * hull[0][0]
    for left, right in pairwise(hull):
        count, modulus = right[0] - left[0], arb(-_slope(left, right)).exp()
        angles = (0.7 + left[0] + 2 * math.pi * j / count for j in range(count))  # off every axis of symmetry
        points += [(modulus * acb(cmath.rect(1, angle))).mid() for angle in angles]
    return points


def _slope(left: tuple[int, float], right: tuple[int, float]) -> float:
    return (right[1] - left[1]) / (right[0] - left[0])
