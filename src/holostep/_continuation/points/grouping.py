"""Sorts points into patches, by halving their bounding box until one series can serve it."""

import math
from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from holostep._algebra.number import Exact
from holostep._continuation.points.cuts import Cuts, Spot, blur, spot
from holostep._continuation.points.discs import LOG_SHARE, Surveyor, grid_below
from holostep._continuation.points.patches import Patch, singular_patch, start_patch
from holostep._continuation.points.relay import LEAST_LEG_SECONDS
from holostep._errors import PrecisionError
from holostep._series.start import Basis, Start

_FEWEST = 3  # points that are worth a series
_CROWD = 8  # points near a singular point that are worth its two series
_CROWDED_SHARE = 1 / 8  # of a disc about a singular point; further out, ordinary discs are cheaper
_MOST_BYTES = 1e8  # of one expansion
_HALVING_GAIN = 0.15  # about the share of the terms that half the radius saves
_PATCH_SECONDS = 1.5e-3  # to plan one more patch and to reach it

Entry = tuple[float, float, int]  # the real part, the imaginary part and the index of a point
_REAL, _IMAGINARY, _INDEX = itemgetter(0), itemgetter(1), itemgetter(2)


class Group(NamedTuple):
    """Points that share a patch, or one point that has none."""

    patch: Patch | None
    indices: list[int]


class Grouper:
    def __init__(self, surveyor: Surveyor, points: Sequence[Spot]) -> None:
        self._surveyor, self._points = surveyor, points

    def along(self, indices: range) -> Iterator[Group]:
        """Runs of consecutive points, in order. Leading real points keep to themselves, so that they stay real."""
        entries = self._entries(indices)
        turn = next((k for k, i in enumerate(indices) if not self._points[i].number.is_real), len(entries))
        pending = [(entries[turn:], False), (entries[:turn], True)]
        while pending:
            run, on_axis = pending.pop()
            is_placed = len(run) >= _FEWEST and not math.isnan(sum(map(_REAL, run)))
            if is_placed and (patch := self._covering(run, on_axis)):
                yield Group(patch, list(map(_INDEX, run)))
            elif len(run) <= _FEWEST:
                yield from (Group(None, [index]) for _, _, index in run)
            else:
                pending += [(run[len(run) // 2 :], on_axis), (run[: len(run) // 2], on_axis)]

    def scattered(
        self, indices: Sequence[int], on_axis: bool, cuts: Cuts, start: Start | None, keep_off_cut: bool
    ) -> Iterator[Group]:
        """The points are all real or all not. `start` is given if the paths leave from it.

        `keep_off_cut` leaves points on the cut of a singular start to the caller's choice of side.
        """
        left = set(indices)
        for patch, crowd in self._crowds(indices, on_axis, cuts, start):
            members = [i for i in crowd if i in left and patch.shares_sheet(cuts, self._points[i])]
            if keep_off_cut and patch.node is None:
                members = [i for i in members if not self._may_be_behind(i, patch)]
            if len(members) >= _FEWEST:
                left.difference_update(members)
                yield Group(patch, members)
        pending = [self._entries([i for i in indices if i in left])]
        while pending:
            box = pending.pop()
            if len(box) >= _FEWEST and (found := self._covering(box, on_axis)):
                yield from self._by_sheet(found, list(map(_INDEX, box)), cuts)
            elif len(box) > _FEWEST and (halves := _halved(box)):
                pending += halves
            else:
                yield from (Group(None, [index]) for _, _, index in box)

    def _entries(self, indices: Sequence[int]) -> list[Entry]:
        points = self._points
        return [(z.real, z.imag, index) for index in indices for z in (points[index].place,)]

    def _may_be_behind(self, index: int, patch: Patch) -> bool:
        offset = self._points[index].number - patch.centre.number
        return offset.sign() != 1 and offset.imag_part().is_zero() is not False

    def _crowds(
        self, indices: Sequence[int], on_axis: bool, cuts: Cuts, start: Start | None
    ) -> Iterator[tuple[Patch, list[int]]]:
        """Patches about the start and the singular points, each with the points in its disc."""
        surveyor, operator = self._surveyor, self._surveyor.operator
        own = operator.singularity_at(cuts.origin.number)
        if start is not None and (own is not None or isinstance(start.at, Exact)):
            distances = self._distances(indices, cuts.origin)
            log_limit = math.log(1.01 * max(distances, default=0.0) + 16 * blur(cuts.origin.place))
            if len(indices) >= _FEWEST and cuts.origin.is_placed:
                patch = start_patch(surveyor, start, log_limit, on_axis)
                yield from self._filled(patch, indices, distances, 1.0 if own else _CROWDED_SHARE)
        for point in operator.singularities:
            centre = spot(point.place)
            if point is own or len(indices) < _CROWD or not centre.is_placed:
                continue
            distances = self._distances(indices, centre)
            log_room = surveyor.chart.nearest(point.place, point)[0] + LOG_SHARE
            log_limit = min(log_room, (cuts.origin.number - point.place).log2_abs() * math.log(2), 300)
            near = math.exp(log_limit) * _CROWDED_SHARE
            if sum(distance < near for distance in distances) >= _CROWD and (
                found := singular_patch(surveyor, cuts, point, log_limit, on_axis)
            ):
                yield from self._filled(found, indices, distances, _CROWDED_SHARE)

    def _distances(self, indices: Sequence[int], centre: Spot) -> list[float]:
        points, place = self._points, centre.place
        return [abs(points[index].place - place) for index in indices]

    def _filled(
        self, patch: Patch, indices: Sequence[int], distances: list[float], share: float
    ) -> Iterator[tuple[Patch, list[int]]]:
        reach = patch.reach * share
        crowd = [index for index, distance in zip(indices, distances) if distance < reach]
        if self._pays(patch, len(crowd)):
            yield patch, crowd

    def _pays(self, patch: Patch, count: int) -> bool:
        """Whether an expansion fits in memory, and beats a step to each point."""
        disc, bits = patch.disc, self._surveyor.bits
        steps = count * (2 * disc.summing_seconds + LEAST_LEG_SECONDS)
        return disc.memory_bytes(bits) < _MOST_BYTES and disc.keeping_seconds < steps

    def _covering(self, box: list[Entry], on_axis: bool) -> Patch | None:
        """A patch whose disc holds all the points, unless smaller ones are needed or cheaper."""
        low, high = _corners(box)
        middle, surveyor = (low + high) / 2, self._surveyor
        half = max(abs(high - low) / 2, 1e3 * blur(middle), 1e-150)
        centre = Exact(middle.real, middle.imag).rounded(grid_below(math.log(half), 4))
        log_radius = math.log(half + abs(complex(centre) - middle)) + 0.01
        if log_radius > surveyor.log_room(centre):
            return None
        disc, reaches = surveyor.widest(Basis(centre), log_radius)
        patch = Patch(disc, spot(centre), centre, on_axis)
        gain = _HALVING_GAIN * len(box) * disc.point_seconds(surveyor.bits) * (1 if on_axis else 2)
        is_slow = gain > disc.seconds + _PATCH_SECONDS and abs(high - low) > half
        return patch if reaches and not is_slow and self._pays(patch, len(box)) else None

    def _by_sheet(self, patch: Patch, indices: list[int], cuts: Cuts) -> Iterator[Group]:
        rays = cuts.near(patch.centre.place, complex(patch.disc.radius).real)
        if not rays:
            yield Group(patch, indices)
            return
        sheets: dict[tuple[int, ...], list[int]] = {}
        for index in indices:
            try:
                sheets.setdefault(cuts.sides(self._points[index], rays), []).append(index)
            except PrecisionError:
                yield Group(None, [index])
        for sides, members in sheets.items():
            yield Group(patch._replace(rays=rays, sides=sides), members)


def _corners(box: list[Entry]) -> tuple[complex, complex]:
    reals, imaginaries = list(map(_REAL, box)), list(map(_IMAGINARY, box))
    return complex(min(reals), min(imaginaries)), complex(max(reals), max(imaginaries))


def _halved(box: list[Entry]) -> list[list[Entry]]:
    """The upper and the lower half along the longer side; nothing if the floats cannot tell the points apart."""
    low, high = _corners(box)
    axis = int((high - low).imag > (high - low).real)
    middle = ((low + high).real / 2, (low + high).imag / 2)[axis]
    halves = [[e for e in box if e[axis] > middle], [e for e in box if e[axis] <= middle]]
    return halves if all(halves) else []
