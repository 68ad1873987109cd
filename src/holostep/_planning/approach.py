"""Plans a path into a regular singular point: out from the start, and back from that point to meet it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from gmpy2 import mpq

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._errors import InputError, SingularPathError
from holostep._planning.geometry import Chart, principal_angle
from holostep._planning.planner import check_method, plan_path
from holostep._planning.route import Route
from holostep._planning.site import Site
from holostep._planning.walk import SHORT_POINT_HEIGHT, Segment
from holostep._planning.wkb import LN2
from holostep._series.local import irregular_point_error
from holostep._series.start import Basis, Start

_LOG_NEAR_ENOUGH = math.log(0.7)  # of the radius: a vertex this near is itself the meeting point


class Approach(NamedTuple):
    """Both routes end at the same ordinary point. Neither has steps if the path never leaves its start."""

    forward: Route
    back: Route


def plan_approach(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    bits: int,
    method: str = "auto",
    steps: int | None = None,
    most_seconds: float | None = None,
) -> Approach:
    """The last vertex is a singular point. "direct" takes one sum from each end."""
    check_method(method, steps)
    point = operator.singularity_at(vertices[-1])
    assert point is not None
    if not point.regular:
        raise SingularPathError(str(irregular_point_error(operator, point)))
    corners, end = [start.at, *vertices], Basis(point.place)
    while corners and operator.singularity_at(corners[-1]) is point:
        corners.pop()
    if not corners:
        return Approach(Route(operator, start, (), bits, ()), Route(operator, end, (), bits, ()))
    if steps == 1:
        raise InputError("A singular point is reached by a step of its own, so steps must be at least 2.")
    automatic = method == "auto" and steps is None
    segment = Segment(point.place, corners[-1])
    chart = Chart(operator)
    for blocking in chart.on_segment(corners[-1], point.place, point):
        if not (blocking.place - corners[-1]).is_zero():
            raise SingularPathError(
                f"The path from {corners[-1]} to {point.place} runs through the singular point {operator.variable} "
                f'= {blocking.place}. Go around it with a further point, or with via="above" or via="below".'
            )
    site = Site(operator, chart, end, bits, segment.log_length)
    meeting = _meeting(site, segment, bits, automatic)
    forward = plan_path(
        operator, start, [*corners[1:], *meeting], bits, method, steps and steps - 1, most_seconds
    )
    node = (corners + meeting)[-1]
    back_bits = bits + 2 * max(0, site.estimate_to(node).credit)  # the Wronskian cancels twice the growth
    back = plan_path(operator, end, [node], back_bits, "auto" if automatic else "direct", None, most_seconds)
    # The branch is that of the segment, also where rounding has moved the node across the cut.
    first = replace(back.runs[0], angle=principal_angle(segment.span))
    return Approach(forward, replace(back, runs=(first, *back.runs[1:])))


def plan_any_path(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    bits: int,
    method: str = "auto",
    steps: int | None = None,
) -> Route:
    """The steps to an ordinary or a singular end, to be shown. Those from a singular end come last."""
    if not vertices or operator.singularity_at(vertices[-1]) is None:
        return plan_path(operator, start, vertices, bits, method, steps)
    forward, back = plan_approach(operator, start, vertices, bits, method, steps)
    return Route(operator, start, tuple(vertices), bits, forward.runs + back.runs)


def short_share(log_share: float) -> mpq:
    """exp(log_share), rounded down to three bits."""
    exponent, fraction = divmod(log_share / LN2 + 1e-6, 1)
    return int(2 ** (fraction + 2)) * mpq(2) ** (int(exponent) - 2)


def _meeting(site: Site, segment: Segment, bits: int, may_be_vertex: bool) -> list[Number]:
    """The vertices from the last corner to a meeting point, which is near enough for ψ₊ and ψ₋ to grow little."""
    log_reach = site.profile.log_reach(max(12, bits / 16), segment.log_length + 1)
    if may_be_vertex and segment.log_length <= min(log_reach, site.log_radius + _LOG_NEAR_ENOUGH):
        return []
    share = short_share(min(min(log_reach, site.log_radius - LN2) - segment.log_length, -LN2))
    exact = segment.point(share)
    if exact.height <= SHORT_POINT_HEIGHT or not may_be_vertex:
        return [exact]
    # Rounding the vertex itself could swing the segment across another singular point.
    rounded = exact.rounded(math.floor(segment.log_part(share) / LN2) - 3)
    if (exact - rounded).is_zero() is None:
        rounded = segment.point(share * 3 / 4).rounded(math.floor(segment.log_part(share) / LN2) - 4)
    return [exact, rounded]
