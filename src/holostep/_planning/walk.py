"""Lays steps along a polygon, with short dyadic nodes that keep the path on its side of every singular point.

A node lies within 1/20 of its distance to the nearest singular point from the true path. The disc of each step
holds both its nodes and its piece of the true path, so the two paths are homotopic.
"""

import math
from collections.abc import Sequence
from itertools import pairwise

from gmpy2 import mpq

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._errors import BudgetError, PrecisionError
from holostep._planning.geometry import Chart, polar, principal_angle
from holostep._planning.route import Run, Spacing
from holostep._planning.site import HOP, Site
from holostep._planning.wkb import LN2
from holostep._series.start import Basis, Start

WIDEST = 0.9
LOG_WIDEST = math.log(WIDEST)
MOST_RUNS = 50_000
SHORT_POINT_HEIGHT = 64
_RUN_DOUBT = 0.1


class Segment:
    def __init__(self, first: Number, last: Number) -> None:
        self.first, self.last, self.span = first, last, last - first
        self.log_length, self.direction = polar(self.span)

    def point(self, share: mpq) -> Number:
        return self.first + self.span * Exact(share) if share != 1 else self.last

    def share(self, log_length: float) -> mpq:
        """The share of the segment that has this length, as a short fraction rounded down."""
        exponent, fraction = divmod((log_length - self.log_length) / LN2, 1)
        return int(2 ** (fraction + 10)) * mpq(2) ** (int(exponent) - 10)

    def log_part(self, share: mpq) -> float:
        return self.log_length + Exact(share).log2_abs() * LN2


class Walk:
    """A walker on the polygon. `site` is the last node, which lies near `position`: the share `done` of `segment`."""

    def __init__(
        self, operator: Operator, chart: Chart, start: Start, segments: Sequence[Segment], bits: int
    ) -> None:
        self.operator, self.chart, self.segments, self.bits = operator, chart, segments, bits
        longest = max(segment.log_length for segment in segments)
        self.log_extent = longest + math.log(sum(math.exp(x.log_length - longest) for x in segments))
        self.first_site = Site(operator, chart, start, bits, self.log_extent)
        self._site: Site | None = self.first_site
        self.runs: list[Run] = []
        self.seconds = 0.0
        self.index, self.done = 0, mpq(0)
        self.position, self.target = start.at, segments[-1].last

    @property
    def finished(self) -> bool:
        return self.index == len(self.segments)

    @property
    def segment(self) -> Segment:
        return self.segments[self.index]

    @property
    def site(self) -> Site:
        if self._site is None:
            self._site = self.site_at(Basis(self.runs[-1].end))
        return self._site

    def site_at(self, start: Start) -> Site:
        return Site(self.operator, self.chart, start, self.bits, self.log_extent)

    def advance(self, share: mpq, most: int = 1, two_sided: bool = False) -> int:
        """Takes up to `most` steps of this share of the segment, as far as one estimate holds. Returns how many."""
        if len(self.runs) >= MOST_RUNS:
            raise too_many_steps()
        site, segment, before = self.site, self.segment, self.position
        log_length, count = segment.log_part(share), 1
        if most > 1 and self.runs:
            log_count = min(site.profile.log_drift_radius(), site.log_radius - math.log(4)) - log_length
            count = most if log_count > math.log(most) else max(1, int(math.exp(min(log_count, 600))))
            count -= count > 1 and self.done + count * share == 1  # the last step may have a long end
        self.done += count * share
        end = self.position = segment.point(self.done)
        log_room = self.chart.nearest(end)[0] if two_sided else _log_room(site, end)
        grid = math.floor(min(log_length, log_room) / LN2) - 5
        is_target = self.done == 1 and segment is self.segments[-1]
        if self.done < 1 or (end.height > SHORT_POINT_HEIGHT and (two_sided or not is_target)):
            end = end.rounded(grid - 6 * is_target)
        if count > 1:
            log_h = log_length - two_sided * LN2
            estimate = site.estimate(log_h, segment.direction, doubt=_RUN_DOUBT, two_sided=two_sided)
            spacing = Spacing(before, segment.span * Exact(share), grid)
            self.add(Run(site.start, end, estimate, None, 0.0, count, spacing, two_sided))
        elif two_sided and is_target and end is not self.target:
            self._arrive(site, before, end)
        elif not (end - site.start.at).is_zero():
            self.add(self._across(site, before, end) if two_sided else self._onward(site, end))
        if self.done == 1:
            self.index, self.done = self.index + 1, mpq(0)
        return count

    def _onward(self, site: Site, end: Number) -> Run:
        return Run(
            site.start, end, site.estimate_to(end), site.forms, self._angle(0, self.position, end, site)
        )

    def _across(self, site: Site, before: Number, end: Number) -> Run:
        middle = self.site_at(Basis((site.start.at + end) / 2))
        for point in (before, self.position, end):
            _log_room(middle, point)
        return Run(site.start, end, middle.estimate_to(end, two_sided=True), middle.forms, two_sided=True)

    def _arrive(self, site: Site, before: Number, near: Number) -> None:
        """A long target would make the midpoint long, so a short last step follows the two-sided one."""
        if near != site.start.at:
            self.add(self._across(site, before, near))
        same = (self.target - near).is_zero()
        if same is None:  # no series can take a step that may be zero
            self.add(Run(Basis(near), self.target, HOP, hop=True))
        elif not same:
            self.add(self._onward(self.site, self.target))

    def restart(self, share: mpq) -> None:
        """Forgets all steps, and takes this share of the first segment in one."""
        self.runs, self.seconds, self._site = [], 0.0, self.first_site
        self.index, self.done, self.position = 0, mpq(0), self.first_site.start.at
        self.advance(share)

    def add(self, run: Run) -> None:
        self.runs.append(run)
        self.seconds += run.seconds
        self._site = None

    def single_step(self, vertices_passed: int, position: Number, end: Number) -> Run:
        """One step from the start to `end`, the node for the point `position` after that many vertices."""
        site = self.first_site
        angle = self._angle(vertices_passed, position, end, site)
        return Run(site.start, end, site.estimate_to(end), site.forms, angle)

    def _angle(self, vertices_passed: int, position: Number, end: Number, site: Site) -> float:
        """The argument of `end` about a singular start: principal on the first segment, and continued."""
        if site.singular_point is None:
            return 0.0
        corners = [segment.last for segment in self.segments[: max(1, vertices_passed)]]
        spokes = [point - site.start.at for point in (*corners, position, end)]
        turns = [principal_angle(after / before) for before, after in pairwise(spokes) if before != after]
        return principal_angle(spokes[0]) + sum(turns)


def _log_room(site: Site, point: Number) -> float:
    """How far inside the disc of the site the point lies, which it must."""
    if site.log_radius == math.inf:
        return math.inf
    room = -math.expm1(polar(point - site.start.at)[0] - site.log_radius)
    if not room > 1e-3:
        raise PrecisionError(
            f"The path is not known well enough near {point} to keep it clear of the singular points. "
            "Give its vertices more digits."
        )
    return site.log_radius + math.log(room)


def too_many_steps() -> BudgetError:
    return BudgetError(
        f"The path needs more than {MOST_RUNS:,} separately planned steps. Shorten it, keep it further from "
        "the singular points, or move a very distant end closer with `mobius`."
    )
