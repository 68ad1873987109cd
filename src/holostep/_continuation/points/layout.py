"""Lays out the work for many points: their groups, and a tree of legs that reaches each on the right sheet."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import NamedTuple

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._continuation.evaluate import least_input_bits
from holostep._continuation.points.cuts import Cuts, Spot, spot
from holostep._continuation.points.discs import Surveyor, grid_below
from holostep._continuation.points.grouping import Group, Grouper
from holostep._continuation.points.patches import Patch
from holostep._continuation.points.relay import Leg
from holostep._errors import HolostepError, PrecisionError, SingularPathError
from holostep._planning.walk import SHORT_POINT_HEIGHT
from holostep._series.local import irregular_point_error
from holostep._series.start import Start

_NEIGHBOURS = 3  # in each ordering of the stops, that are offered to the spanning tree
# How much longer than the straight path a way through the tree may be. A long way round would cross
# regions where the solution rises and falls again, and lose digits that the straight path keeps.
_MOST_STRETCH = 1.6


class Course(NamedTuple):
    """How the points are reached: through `prefix`, then each on its own or, if `in_order`, one after another.

    `detour(first, last)` gives the vertices after `first` of a path that avoids the singular points.
    """

    prefix: Sequence[Number] = ()
    in_order: bool = False
    detour: Callable[[Number, Number], list[Number]] | None = None

    def between(self, first: Number, last: Number) -> list[Number]:
        return [last] if self.detour is None else self.detour(first, last)


class Stop(NamedTuple):
    """A node of the tree. Paths come and go by way of `anchor`, which is on the sheet of its points."""

    node: Number
    anchor: Spot


@contextmanager
def naming_point(index: int) -> Iterator[None]:
    try:
        yield
    except HolostepError as error:
        raise type(error)(f"points[{index}]: {error}") from None


class Layout:
    """`groups` pairs each group with the leg to its node. The points in `apart` are left to `evaluate`."""

    def __init__(
        self, operator: Operator, start: Start, points: Sequence[Number], course: Course, bits: int
    ) -> None:
        self._operator, self._start, self._course = operator, start, course
        self._points = list(map(spot, points))
        input_bits = least_input_bits(operator, start, course.prefix)
        self._surveyor = Surveyor(operator, bits, max(8, bits / 16), input_bits)
        self._grouper = Grouper(self._surveyor, self._points)
        self.legs: list[Leg] = []
        self.groups: list[tuple[Group, int | None]] = []
        self.apart: list[int] = []
        self._require_clear(start.at, course.prefix)
        self._origin = course.prefix[-1] if course.prefix else start.at
        has_moved = not all((vertex - start.at).is_zero() for vertex in course.prefix)
        self._root = self._add_leg(None, course.prefix) if has_moved else None
        if course.in_order:
            self._lay_chain()
        else:
            self._lay_trees()

    def vertices_to(self, index: int) -> list[Number]:
        """The path that `evaluate` takes to a point."""
        corners = [point.number for point in self._points[0 if self._course.in_order else index : index + 1]]
        stretches = (self._course.between(*ends) for ends in pairwise([self._origin, *corners]))
        return [*self._course.prefix, *(vertex for stretch in stretches for vertex in stretch)]

    def _add_leg(self, parent: int | None, vertices: Sequence[Number]) -> int:
        self.legs.append(Leg(parent, tuple(vertices)))
        return len(self.legs) - 1

    def _require_clear(
        self, first: Number, vertices: Sequence[Number], may_end_singular: bool = False
    ) -> None:
        chart, operator = self._surveyor.chart, self._operator
        if not chart or not vertices:
            return
        end = operator.singularity_at(vertices[-1]) if may_end_singular else None
        if end is not None and not end.regular:
            raise irregular_point_error(operator, end)
        for before, after in pairwise([first, *vertices]):
            if not (after - before).is_zero():
                own = operator.singularity_at(before)
                if after is not vertices[-1] or end is None or len(chart.on_segment(before, after, own)) > 1:
                    chart.require_clear(before, after, own)

    def _is_start(self, index: int) -> bool:
        return self._root is None and bool((self._points[index].number - self._start.at).is_zero())

    def _is_singular(self, index: int) -> bool:
        with naming_point(index):
            return self._operator.singularity_at(self._points[index].number) is not None

    def _short_node(self, point: Number) -> Number:
        """The point, or a short one next to it where a step from the point itself would be dear."""
        if point.height <= SHORT_POINT_HEIGHT:
            return point
        return point.rounded(grid_below(min(self._surveyor.log_room(point), 0.0), 24))

    def _attach(self, group: Group, leg: int) -> None:
        """A lone point whose node is not the point itself gets a leg of its own."""
        point = self._points[group.indices[0]].number
        if group.patch is None and self.legs[leg].vertices[-1] is not point:
            leg = self._add_leg(leg, [point])
        self.groups.append((group, leg))

    def _lay_chain(self) -> None:
        count = len(self._points)
        first = next((index for index in range(count) if not self._is_start(index)), count)
        last = count - (first < count and self._is_singular(count - 1))
        self.apart = [*range(first), *range(last, count)]
        leg, position = self._root, self._origin
        way_out: list[Number] = []
        for group in self._grouper.along(range(first, last)):
            entry, leaving = (self._points[group.indices[k]].number for k in (0, -1))
            stretch = self._stretch(position, group.indices[0], False)
            node = self._short_node(entry) if group.patch is None else group.patch.centre.number
            leg = self._add_leg(leg, [*way_out, *stretch, node])
            self._attach(group, leg)
            position, way_out = leaving, [leaving]
        if last < count:
            self._stretch(position, last, True)

    def _stretch(self, first: Number, index: int, may_end_singular: bool) -> list[Number]:
        with naming_point(index):
            vertices = self._course.between(first, self._points[index].number)
            self._require_clear(first, vertices, may_end_singular)
        return vertices

    def _lay_trees(self) -> None:
        cuts = Cuts(self._operator, self._origin)
        home = cuts.origin.place
        classes: tuple[list[int], list[int]] = ([], [])
        for index, (number, place) in enumerate(self._points):
            if place != place or (place == home and self._is_start(index)):
                self.apart.append(index)
            else:
                classes[number.is_real].append(index)
        # Real points get a tree of their own, on which a real solution stays real.
        start, detours = self._start if self._root is None else None, self._course.detour is not None
        forests = [
            list(self._grouper.scattered(indices, bool(on_axis), cuts, start, detours))
            for on_axis, indices in enumerate(classes)
            if indices
        ]
        # The points of a group are all behind a singular point, or none is.
        if self._surveyor.chart:
            for index in sorted(
                [*self.apart, *(min(group.indices) for groups in forests for group in groups)]
            ):
                self._stretch(self._origin, index, True)
        for groups in forests:
            self._lay_tree(groups, cuts)
        self.apart.sort()

    def _lay_tree(self, groups: list[Group], cuts: Cuts) -> None:
        stops, served = [], []
        for group in groups:
            if group.patch is not None and group.patch.node is None:
                self.groups.append((group, None))
            elif group.patch is None and self._is_singular(group.indices[0]):
                self.apart += group.indices
            else:
                stops.append(self._stop(group.patch, self._points[group.indices[0]], cuts))
                served.append(group)
        leg_of: dict[int, int] = {}
        for parent, child in _spanning_tree(stops, cuts):
            node, anchor = stops[child]
            if parent is None:
                leg = self._add_leg(self._root, [*self._course.between(self._origin, anchor.number), node])
            else:
                leg = self._add_leg(leg_of[parent], [stops[parent].anchor.number, anchor.number, node])
            leg_of[child] = leg
            self._attach(served[child], leg)

    def _stop(self, patch: Patch | None, member: Spot, cuts: Cuts) -> Stop:
        if patch is None:
            return Stop(self._short_node(member.number), member)
        assert patch.node is not None
        node = spot(patch.node)
        try:
            is_on_sheet = cuts.sides(node, patch.rays) == patch.sides
        except PrecisionError:
            is_on_sheet = False
        return Stop(patch.node, node if is_on_sheet else member)


def _spanning_tree(stops: list[Stop], cuts: Cuts) -> list[tuple[int | None, int]]:
    """(parent, child) with parents first; None is the origin. The edges are short, and cross no cut."""
    if len(stops) < 2:
        return [(None, index) for index in range(len(stops))]
    import networkx

    offsets = [stop.anchor.place - cuts.origin.place for stop in stops]
    offsets = [offset if cmath.isfinite(offset) else complex(1e150) for offset in offsets]
    given = range(len(stops))
    orderings = [
        given,  # the order of the halving keeps most neighbours together
        sorted(given, key=lambda k: offsets[k].real),
        sorted(given, key=lambda k: math.atan2(offsets[k].imag, offsets[k].real)),
    ]
    pairs = {
        (min(pair), max(pair))
        for ordering in orderings
        for gap in range(1, _NEIGHBOURS + 1)
        for pair in zip(ordering, ordering[gap:])
    }
    graph = networkx.Graph()
    graph.add_weighted_edges_from((-1, k, abs(offsets[k])) for k in given)
    graph.add_weighted_edges_from(
        (j, k, abs(offsets[j] - offsets[k])) for j, k in sorted(pairs) if _joins(cuts, stops[j], stops[k])
    )
    tree: list[tuple[int | None, int]] = []
    travelled = {-1: 0.0}
    for parent, child in networkx.dfs_edges(networkx.minimum_spanning_tree(graph), -1):
        length = travelled[parent] + graph[parent][child]["weight"]
        is_direct = parent < 0 or length > _MOST_STRETCH * abs(offsets[child])
        travelled[child] = abs(offsets[child]) if is_direct else length
        tree.append((None if is_direct else parent, child))
    return tree


def _joins(cuts: Cuts, first: Stop, last: Stop) -> bool:
    try:
        return cuts.joins(first.anchor, last.anchor)
    except (PrecisionError, SingularPathError):
        return False
