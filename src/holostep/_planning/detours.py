"""Polygons that follow a segment, and step aside where a singular point lies on it or close to it."""

import math

from gmpy2 import mpq

from holostep._algebra.number import ONE, Exact, Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._errors import PrecisionError
from holostep._planning.approach import short_share
from holostep._planning.geometry import Chart, polar
from holostep._planning.routing import cheapest_route
from holostep._planning.walk import Segment
from holostep._planning.wkb import LN2

SIDES = {"above": 1, "below": -1}
_ROUTING_BITS = 200  # a detour is priced at one precision, so that it is the same for all digits
_GRAZING_BITS = 8  # a miss by 2^-8 of the room around a point costs more steps than a detour does


def side_route(
    operator: Operator, first: Number, last: Number, side: str, *, branch_at_end: bool = False
) -> list[Number]:
    """The vertices after `first` of a path like the segment, bent very slightly to this side.

    `branch_at_end` says that it matters on which side of its cut a singular end is reached.
    """
    if not operator.singularities or (last - first).is_zero() is not False:
        return [last]
    hand = SIDES[side] * upper_hand(Segment(first, last))
    return route_on_hand(operator, first, last, hand, branch_at_end=branch_at_end)


def route_on_hand(
    operator: Operator, first: Number, last: Number, hand: int, *, branch_at_end: bool = False
) -> list[Number]:
    """The same, bent to the traveller's left (1) or right (-1)."""
    if (last - first).is_zero() is not False:
        return [last]
    chart, segment = Chart(operator), Segment(first, last)
    start, end = operator.singularity_at(first), operator.singularity_at(last)
    leaving = _lead(chart, start, segment, hand == 1)
    arriving = _lead(chart, end, Segment(last, first), hand == -1 and branch_at_end)[::-1]
    middle = skirts(operator, chart, segment, hand, (start, end), _GRAZING_BITS)
    if not middle and len(leaving) < 2 and len(arriving) < 2:
        return [last]
    return cheapest_route(operator, [first, *leaving, *middle, *arriving, last], _ROUTING_BITS)[1:]


def upper_hand(segment: Segment) -> int:
    """1 if "above" is on the traveller's left, else -1. Above a vertical segment means to its west."""
    sign = segment.span.sign()
    if sign == 0:
        sign = segment.span.imag_part().sign()
    if sign is None:
        raise PrecisionError(
            f"The segment from {segment.first} to {segment.last} cannot be told from a vertical one, so its "
            "upper side is in doubt. Give the points exactly, or give the path point by point."
        )
    return sign


def log_room(chart: Chart, point: SingularPoint) -> float:
    """The logarithm of half the distance to the next singular point."""
    return chart.nearest(point.place, point)[0] - LN2


def skirts(
    operator: Operator,
    chart: Chart,
    segment: Segment,
    hand: int,
    ends: tuple[SingularPoint | None, ...],
    closeness_bits: float = 1.3,
) -> list[Number]:
    """Three vertices for each singular point in the way: off the segment, past the point, and back on it.

    A point beside the segment is passed on the side that the segment takes, and one on it on the side `hand`.
    The triangle lies within 3/4 of the distance to the next singular point, so it holds no other.
    """
    found: list[tuple[mpq, list[Number]]] = []
    for point in operator.singularities:
        if any(point is end for end in ends):
            continue
        share = (point.place - segment.first) / segment.span
        along, across = share.real_part(), share.imag_part()
        if along.sign() != 1 or (ONE - along).sign() != 1:
            continue
        log_reach = min(
            log_room(chart, point) - segment.log_length, polar(along)[0] - 0.3, polar(ONE - along)[0] - 0.3
        )
        exponent = math.floor(log_reach / LN2 + 1e-6)
        if across.log2_abs() > exponent - closeness_bits:
            continue
        side = across.sign()
        if side is None:
            raise PrecisionError(
                f"The singular point {operator.variable} = {point.place} cannot be told from one on the segment "
                f"from {segment.first} to {segment.last}. Give the numbers exactly, or the path point by point."
            )
        middle, reach = along.rounded(exponent - 4).re, mpq(2) ** exponent
        shares = [Exact(middle - reach), Exact(middle, reach * (-side or hand)), Exact(middle + reach)]
        found.append((middle, [segment.first + segment.span * x for x in shares]))
    return [vertex for _, vertices in sorted(found, key=lambda pair: pair[0]) for vertex in vertices]


def _lead(chart: Chart, point: SingularPoint | None, segment: Segment, leftwards: bool) -> list[Number]:
    """The first vertices after a singular end. Bent `leftwards` along the branch cut, they dip below it."""
    if point is None:
        return []
    share = short_share(min(log_room(chart, point) - segment.log_length, -LN2))
    dips = leftwards and segment.span.sign() == -1 and segment.span.imag_part().is_zero()
    dip = [segment.first + segment.span * Exact(share / 2, share / 2)] if dips else []
    return [*dip, segment.point(share)]
