"""From the points that users give to the vertices of a path."""

from collections.abc import Iterable, Mapping, Set
from itertools import chain, pairwise
from typing import Any

from holostep._algebra.convert import to_number
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._errors import InputError
from holostep._planning.detours import SIDES, side_route

_INFINITY = ("inf", "+inf", "infinity", "oo", "∞")


def path_vertices(operator: Operator, first: Number, last: Number, via: Any) -> list[Number]:
    """The vertices after `first`. `via` is a list of points, or the side on which singular points are passed."""
    if isinstance(via, str) and via in SIDES:
        return side_route(operator, first, last, via)
    if not _is_sequence(via):
        raise InputError('via must be a list of points, such as ["1+i"], or "above" or "below".')
    return [*(to_number(point, f"via[{k}]") for k, point in enumerate(via)), last]


def polygon(operator: Operator, path: Any, via: Any) -> list[Number]:
    """All the vertices of a path that is given point by point. A side applies to each segment."""
    points = [to_number(point, f"path[{k}]") for k, point in enumerate(path)] if _is_sequence(path) else []
    if len(points) < 2:
        raise InputError('path must be a list of at least two points, such as [0, "1/2+i", 1].')
    if isinstance(via, str) and via in SIDES:
        legs = [side_route(operator, *ends, via, branch_at_end=True) for ends in pairwise(points)]
        return [points[0], *chain.from_iterable(legs)]
    between = path_vertices(operator, points[0], points[-1], via)[:-1]
    if between and len(points) > 2:
        raise InputError("A list in `via` needs a path of just two points. Put its points into `path`.")
    return [points[0], *between, *points[1:]]


def encircled_points(operator: Operator, around: Any) -> list[SingularPoint]:
    """The singular points that `around` names: one, several, or all of them for "inf"."""
    if _is_infinity(around):
        return list(operator.singularities)
    several = _is_sequence(around) or isinstance(around, Set)
    points = [_singular_point(operator, place) for place in (around if several else [around])]
    if len(set(map(id, points))) < len(points):
        raise InputError("`around` names a singular point twice. For two turns, square the matrix of one.")
    return points


def _singular_point(operator: Operator, around: Any) -> SingularPoint:
    if _is_infinity(around):
        raise InputError('"inf" cannot stand in a list. Use around="inf" alone, or list finite points only.')
    place = to_number(around, "around")
    point = operator.singularity_at(place)
    if point is not None:
        return point
    places = ", ".join(str(point.place) for point in operator.singularities)
    remedy = (
        f"The singular points are {places}; give one exactly, or as an entry of `singularities`."
        if places
        else "The equation has no finite singular point."
    )
    raise InputError(f"{operator.variable} = {place} is not a singular point to go around. {remedy}")


def _is_infinity(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in _INFINITY
    return (isinstance(value, float) or hasattr(value, "_mpf_")) and value == float("inf")


def _is_sequence(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping | Set)
