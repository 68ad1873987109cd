"""Closed polygons around singular points. docs/singular-points.md says which loops they are."""

import cmath
import math
from collections.abc import Sequence
from functools import cmp_to_key

from gmpy2 import mpq

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._errors import PrecisionError
from holostep._planning.approach import short_share
from holostep._planning.detours import log_room, skirts, upper_hand
from holostep._planning.geometry import Chart, polar, principal_angle
from holostep._planning.routing import Waypoint, cheapest_route
from holostep._planning.walk import Segment
from holostep._planning.wkb import LN2

_ARC_STEP = math.pi / 4


def loop_route(operator: Operator, points: Sequence[SingularPoint], base: Number, bits: int) -> list[Number]:
    """The vertices after `base` of one anticlockwise loop around these points and no other."""
    if not points:
        return [base]
    chart, home = Chart(operator), operator.singularity_at(base)
    ordered = loop_order([point for point in points if point is not home], base)
    lassos = [_lasso(operator, chart, Segment(base, point.place), point, home, bits) for point in ordered]
    if home is None:
        polygon = [base, *(vertex for lasso in lassos for vertex in (*lasso, base))]
    else:
        angles = [principal_angle(point.place - base) for point in ordered]
        turns = any(point is home for point in points)
        polygon = [base, *_joined_at(operator, chart, home, lassos, angles, turns, bits), base]
    return cheapest_route(operator, polygon, bits)[1:]


def loop_order(points: Sequence[SingularPoint], base: Number) -> list[SingularPoint]:
    """By arg(point - base) in (-π, π]; those on one ray from left to right, or from below."""

    def compare(p: SingularPoint, q: SingularPoint) -> int:
        u, v = p.place - base, q.place - base
        difference = principal_angle(u) - principal_angle(v)
        if abs(difference) > 1:
            return 1 if difference > 0 else -1
        sign = (u / v).imag_part().sign()
        if sign is None:
            raise PrecisionError(
                f"The singular points {p.place} and {q.place} cannot be told from two in line with the base "
                f"{base}, so the order of their loops is in doubt. Choose another base."
            )
        return sign or upper_hand(Segment(q.place, p.place))

    return sorted(points, key=cmp_to_key(compare))


def _lasso(
    operator: Operator,
    chart: Chart,
    segment: Segment,
    point: SingularPoint,
    home: SingularPoint | None,
    bits: int,
) -> list[Number]:
    """Along the segment towards the point, once round it and back, without the base at either end."""
    log_most = min(log_room(chart, point), segment.log_length)
    log_radius = _cheap_radius(operator, chart, point, -segment.direction, log_most, bits)
    share = short_share(log_radius - segment.log_length)
    tail = [*skirts(operator, chart, segment, upper_hand(segment), (home, point)), segment.point(1 - share)]
    if share == 1:
        tail[-1] = segment.first
    if home is not None:
        tail.insert(0, segment.point(short_share(log_room(chart, home) - segment.log_length)))
    angle = cmath.phase(-segment.direction)
    return [*tail, *_arc(point.place, segment.log_part(share), angle, angle + math.tau), *tail[::-1]]


def _joined_at(
    operator: Operator,
    chart: Chart,
    home: SingularPoint,
    lassos: list[list[Number]],
    angles: list[float],
    turns: bool,
    bits: int,
) -> list[Number]:
    """Joins lassos by arcs around their singular base, which keep the branch there. Its own turn comes last."""
    log_radius = _cheap_radius(operator, chart, home, 1, _finite(log_room(chart, home)), bits)
    if not lassos:
        lassos, angles = [[home.place + Exact(short_share(log_radius))]], [0.0]
    polygon = list(lassos[0])
    for lasso, before, after in zip(lassos[1:], angles, angles[1:]):
        polygon += [*_arc(home.place, log_radius, before, after), *lasso]
    if turns:
        polygon += [*_arc(home.place, log_radius, angles[-1], angles[-1] + math.tau), polygon[-1]]
    return polygon


def _finite(log_length: float) -> float:
    return log_length if log_length < math.inf else 0.0


def _cheap_radius(
    operator: Operator, chart: Chart, point: SingularPoint, direction: complex, log_most: float, bits: int
) -> float:
    """The logarithm of a radius: it shrinks while a smaller circle saves more than the way in and out costs."""

    def toll(log_radius: float) -> float:
        return Waypoint(operator, chart, _on_circle(point.place, log_radius, direction), bits).toll

    shrink = math.log(4)
    log_radius, outer = log_most, toll(log_most)
    while math.tau * (inner := toll(log_radius - shrink)) + shrink * (inner + outer) < math.tau * outer:
        log_radius, outer = log_radius - shrink, inner
    return log_radius


def _arc(centre: Number, log_radius: float, first: float, last: float) -> list[Number]:
    """Short points on the circle, strictly between two angles and at most 45° apart."""
    count = math.ceil((last - first) / _ARC_STEP - 1e-9)
    angles = (first + (last - first) * k / count for k in range(1, count))
    return [_on_circle(centre, log_radius, cmath.rect(1, angle)) for angle in angles]


def _on_circle(centre: Number, log_radius: float, direction: complex) -> Number:
    """Off by under a tenth of the radius."""
    exponent, fraction = divmod(log_radius / LN2, 1)
    spoke, unit = direction * 2**fraction, mpq(2) ** int(exponent)
    point = (centre + Exact(mpq(spoke.real) * unit, mpq(spoke.imag) * unit)).rounded(int(exponent) - 4)
    offset = point - centre
    if abs(polar(offset)[0] - log_radius) > 0.2 or offset.ball(32).rel_accuracy_bits() < 4:
        raise PrecisionError(f"The singular point {centre} is not known well enough to go around it.")
    return point
