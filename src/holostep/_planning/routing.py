"""Cuts the corners of a polygon where that is cheaper, and never across a singular point.

The vertices are the nodes of a graph. An edge joins two of them if the piece of polygon between them shrinks
onto it through triangles that hold no singular point. So every path in the graph is in the polygon's class.
"""

import cmath
import math
from collections.abc import Sequence
from functools import cached_property, partial
from itertools import pairwise

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._planning.geometry import Chart, polar
from holostep._planning.site import Site
from holostep._planning.walk import LOG_WIDEST
from holostep._planning.wkb import LN2
from holostep._series.start import Basis

_WIDEST_ANGLE = math.pi - 0.1  # that an edge may subtend at a singular point; bearings err by under 0.02
_BEARING_BITS = 8
_LONGEST_CUT = 40  # vertices that one edge may skip
_SHORT_HEIGHT = 12
_LOG_CLUSTER_GAP = math.log(32)


class Waypoint:
    """A point, with the distance and bearing from each singular point, and the cost of stepping there."""

    def __init__(self, operator: Operator, chart: Chart, place: Number, bits: int) -> None:
        self._operator, self._chart, self.place, self._bits = operator, chart, place, bits
        self.spokes = [_spoke(place - point.place) for point in operator.singularities]
        self.is_clear = not any(cmath.isnan(bearing) for _, bearing in self.spokes)
        self.log_clearance = min(log_distance for log_distance, _ in self.spokes)

    @cached_property
    def site(self) -> Site:
        return Site(self._operator, self._chart, Basis(self.place), self._bits, self.log_clearance)

    @cached_property
    def stride(self) -> tuple[float, float]:
        """The logarithm of the length of a good step from here, and its seconds."""
        site = self.site
        log_h = site.profile.log_reach(self._bits / 2, site.log_radius - 0.8)
        return log_h, min(site.estimate(log_h, 1j * site.bearing).seconds, 1e30)

    @property
    def toll(self) -> float:
        """The seconds to go as far as the nearest singular point is, at the pace that holds here."""
        log_h, seconds = self.stride
        return seconds * math.exp(min(self.log_clearance - log_h, 400))

    def angles_to(self, other: "Waypoint") -> list[float]:
        """What the segment to `other` subtends at each singular point; nan where that is in doubt."""
        angles = (cmath.phase(v * u.conjugate()) for (_, u), (_, v) in zip(self.spokes, other.spokes))
        return [angle if abs(angle) < _WIDEST_ANGLE else math.nan for angle in angles]


def cheapest_route(operator: Operator, polygon: Sequence[Number], bits: int) -> list[Number]:
    """A polygon with the same ends and class. A segment that touches a singular end stays as it is."""
    waypoint = partial(Waypoint, operator, Chart(operator), bits=bits)
    nodes = [waypoint(place) for place in _without_repeats(polygon)]
    for k in range(1, len(nodes) - 1):
        if nodes[k].place.height > _SHORT_HEIGHT and nodes[k].is_clear:
            short = waypoint(nodes[k].place.rounded(math.floor(nodes[k].log_clearance / LN2) - 4))
            if _is_empty(nodes[k - 1], nodes[k], short) and _is_empty(short, nodes[k], nodes[k + 1]):
                nodes[k] = short
    nodes = _shortest_path(nodes)
    # A trip to an outpost and back changes no class, and cutting its corners may avoid a tight cluster.
    wider = nodes[:1]
    for before, node, after in zip(nodes, nodes[1:], nodes[2:]):
        place = _outpost(node, nodes[0]) if before.is_clear and node.is_clear and after.is_clear else None
        outpost = None if place is None else waypoint(place)
        wider += [node, outpost, node] if outpost and _is_empty(node, node, outpost) else [node]
    if len(wider) > len(nodes):
        nodes = _shortest_path([*wider, nodes[-1]])
    return _without_repeats([node.place for node in nodes])


def _shortest_path(nodes: list[Waypoint]) -> list[Waypoint]:
    import networkx

    graph = networkx.DiGraph(_edges(nodes))
    graph.add_node(0)
    chosen = networkx.dijkstra_path(graph, 0, len(nodes) - 1, lambda i, j, _: _seconds(nodes[i], nodes[j]))
    return [nodes[k] for k in chosen]


def _outpost(node: Waypoint, first: Waypoint) -> Number | None:
    """A point straight out from the nearest singular point, if the vertex is deep inside a cluster of them."""
    spokes = sorted(zip(node.spokes, first.spokes), key=lambda pair: pair[0][0])
    (_, bearing), (log_extent, _) = spokes[0]
    scales = [*(min(spoke[0], log_extent) for spoke, _ in spokes), log_extent]
    gaps = [outer for inner, outer in pairwise(scales) if outer - inner > _LOG_CLUSTER_GAP]
    if not gaps:
        return None
    exponent = math.floor(gaps[-1] / LN2) - 1
    offset = Exact(round(8 * bearing.real), round(8 * bearing.imag)) * Exact(2) ** (exponent - 3)
    return node.place.rounded(exponent - 4) + offset


def _without_repeats(polygon: Sequence[Number]) -> list[Number]:
    return [polygon[0], *(after for before, after in pairwise(polygon) if after != before)]


def _spoke(offset: Number) -> tuple[float, complex]:
    log_distance, bearing = polar(offset)
    vague = offset.uncertain and offset.ball(32).rel_accuracy_bits() < _BEARING_BITS
    return log_distance, complex(math.nan) if vague or log_distance == -math.inf else bearing


def _winds_round_none(first: list[float], second: list[float], third: list[float]) -> bool:
    """The angles of a → b, b → c and a → c. At each point they differ by 0 or ±2π; a nan fails."""
    return all(abs(x + y - z) < 1 for x, y, z in zip(first, second, third))


def _is_empty(a: Waypoint, b: Waypoint, c: Waypoint) -> bool:
    return _winds_round_none(a.angles_to(b), b.angles_to(c), a.angles_to(c))


def _edges(nodes: list[Waypoint]) -> list[tuple[int, int]]:
    angles = {(k, k + 1): a.angles_to(b) for k, (a, b) in enumerate(pairwise(nodes))}
    for span in range(2, min(len(nodes), _LONGEST_CUT)):
        for i in range(len(nodes) - span):
            j = i + span
            cut = nodes[i].angles_to(nodes[j])
            if any(
                (i, k) in angles and (k, j) in angles and _winds_round_none(angles[i, k], angles[k, j], cut)
                for k in range(i + 1, j)
            ):
                angles[i, j] = cut
    return list(angles)


def _seconds(a: Waypoint, b: Waypoint) -> float:
    """The planner's price of one step, or of as many good steps as the edge takes."""
    log_length, direction = polar(b.place - a.place)
    if not (a.is_clear and b.is_clear) or log_length == -math.inf:
        return 0.0  # an edge at an unclear vertex is in every route
    log_h, seconds = a.stride
    single = math.inf
    if log_length < a.log_clearance + LOG_WIDEST:
        single = min(a.site.estimate(log_length, direction).seconds, 1e30)
        if log_length <= log_h:
            return single
    spread = max(_scaled_length(x, y, log_length) for x, y in zip(a.spokes, b.spokes))
    return min(single, max(1.5 * seconds, spread * (a.toll + b.toll) / 2))


def _scaled_length(a: tuple[float, complex], b: tuple[float, complex], log_length: float) -> float:
    """∫ |dz|/|z - s| over an edge of length L, whose ends lie at r and r′ from s and θ apart as seen from it.

    It is log((r + r′ + L)²/(4 r r′ cos²(θ/2))).
    """
    top = max(a[0], b[0])
    log_sum = top + math.log(sum(math.exp(x - top) for x in (a[0], b[0], log_length)))
    return 2 * log_sum - a[0] - b[0] - 2 * math.log(max(abs(a[1] + b[1]), 1e-16))
