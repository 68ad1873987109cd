"""Covers the path of an integral with discs on which every factor of the integrand has a series."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from gmpy2 import mpq

from holostep._algebra import polynomial
from holostep._algebra.number import ONE, Exact, Number, dyadic
from holostep._algebra.operator import Operator
from holostep._continuation.integrals.weight import Weight
from holostep._continuation.points.discs import LOG_SHARE, Disc, Surveyor, grid_below
from holostep._continuation.points.relay import LEAST_LEG_SECONDS
from holostep._errors import SingularPathError
from holostep._execution.job import Job
from holostep._planning.geometry import Chart
from holostep._planning.walk import MOST_RUNS, SHORT_POINT_HEIGHT, Segment, too_many_steps
from holostep._planning.wkb import LN2
from holostep._series.start import Basis, Frobenius

_LOG_MARGIN = math.log(1.1)  # covers the rounding of a centre to 1/16 of the half length
_LOG_HOME_REACH = math.log(0.8)  # of the length of the segment; its midpoint would need 0.5
_MOST_PARTS = 16  # that one stretch is cut into at a time


class Piece(NamedTuple):
    """The stretch from `first` to `last`, within one disc for each solution. The discs differ only in cost."""

    first: Number
    last: Number
    discs: tuple[Disc, ...]

    @property
    def centre(self) -> Number:
        return self.discs[0].start.at

    @property
    def radius(self) -> Exact:
        return self.discs[0].radius

    @property
    def seconds(self) -> float:
        """The product and its integral cost about as much again as keeping the series."""
        return sum(disc.seconds + 2 * disc.keeping_seconds for disc in self.discs)


def _tightened(piece: Piece) -> Piece:
    """With the least radius of four bits that holds exact ends. It saves terms, and most where x = ±1."""
    offsets = [end - piece.centre for end in (piece.first, piece.last)]
    squares = [x.re**2 + x.im**2 for x in offsets if isinstance(x, Exact)]
    if len(squares) < 2:
        return piece
    unit = dyadic(1, math.floor(max(x.log2_abs() for x in offsets)) - 3)
    radius = Exact(min((math.isqrt(math.ceil(max(squares) / unit**2) - 1) + 1) * unit, piece.radius.re))
    return piece._replace(discs=tuple(disc._replace(radius=radius) for disc in piece.discs))


def marker(place: Number) -> Operator:
    """An operator whose one singular point is the place, for the geometry that operators have."""
    return Operator((-place, ONE), (), (ONE,))


def obstacles(operators: Sequence[Operator], weight: Weight) -> Operator:
    """An operator that is singular wherever one of these or the weight is, to route detours with."""
    leading = operators[0].p2
    bases = [p for base, _ in weight.powers for p in (base.numerator, base.denominator)]
    for p in (*(operator.p2 for operator in operators[1:]), *bases):
        if p != leading:
            leading = polynomial.multiply(
                leading, polynomial.exact_quotient(p, polynomial.common_factor(leading, p))
            )
    return (
        operators[0] if leading == operators[0].p2 else Operator(leading, (), (ONE,), operators[0].variable)
    )


class Cover:
    """`places` are the singular points of the weight."""

    def __init__(self, surveyors: Sequence[Surveyor], places: Sequence[Number], job: Job) -> None:
        self._surveyors, self._job = surveyors, job
        operators = [*(surveyor.operator for surveyor in surveyors), *map(marker, places)]
        self._charts = [(operator, Chart(operator)) for operator in operators if operator.singularities]
        self._markers = operators[len(surveyors) :]
        self._seconds = 0.0

    def is_singular(self, point: Number) -> bool:
        return any(operator.singularity_at(point) is not None for operator, _ in self._charts)

    def require_clear(self, segments: Sequence[Segment]) -> None:
        """Only the two ends of the path may be singular."""
        for segment in segments:
            ends = [segments[0].first] * (segment is segments[0]) + [segment.last] * (segment is segments[-1])
            for operator, chart in self._charts:
                allowed = [point for end in ends if (point := operator.singularity_at(end)) is not None]
                # Each half is tested alone, as a test can leave out only one point.
                middle = segment.point(mpq(1, 2))
                for end in (segment.first, segment.last):
                    skip = next((x for x in allowed if x is operator.singularity_at(end)), None)
                    for point in chart.on_segment(end, middle, skip):
                        of = "the weight" if any(operator is x for x in self._markers) else "the equation"
                        raise SingularPathError(
                            f"The path from {segment.first} to {segment.last} meets {point.place}, a singular "
                            f'point of {of}. Go around it with `via`, such as via="above", or split the '
                            "integral there."
                        )

    def end_piece(self, starts: Sequence[Basis | Frobenius], towards: Number) -> Piece:
        """From the common centre of `starts`, at most a quarter of the way towards the next vertex."""
        end = starts[0].at
        span = towards - end
        log_length = span.log2_abs() * LN2
        log_radius = min(self._log_room(end, True), log_length - math.log(4))
        while True:
            halvings = math.ceil((log_length - log_radius) / LN2 - 1e-9)
            log_radius = log_length - halvings * LN2
            discs, reaches = self._discs(starts, log_radius)
            if reaches:
                return self._counted(Piece(end, end + span * Exact(dyadic(1, -halvings)), discs))
            log_radius = min(log_radius - LN2, *(disc.radius.log2_abs() * LN2 for disc in discs))

    def home_piece(self, segment: Segment, home: Number) -> Piece | None:
        """The whole segment in one disc about the solution's own start, which then need not be carried."""
        if self._charts or home.height > SHORT_POINT_HEIGHT:
            return None
        log_radius = max((end - home).log2_abs() for end in (segment.first, segment.last)) * LN2
        if log_radius > segment.log_length + _LOG_HOME_REACH:
            return None
        discs, reaches = self._discs([Basis(home)] * len(self._surveyors), log_radius)
        return self._counted(_tightened(Piece(segment.first, segment.last, discs))) if reaches else None

    def pieces(self, segment: Segment) -> Iterator[Piece]:
        """In order. Each disc takes under half the distance from its centre to any singular point."""
        pending = [(mpq(0), mpq(1))]
        while pending:
            low, high = pending.pop()
            log_half = segment.log_part((high - low) / 2)
            centre = segment.point((low + high) / 2).rounded(grid_below(log_half, 4))
            log_radius, parts = log_half + _LOG_MARGIN, 2
            if log_radius <= self._log_room(centre, False):
                discs, reaches = self._discs([Basis(centre)] * len(self._surveyors), log_radius)
                piece = Piece(segment.point(low), segment.point(high), discs)
                if reaches:
                    yield self._counted(_tightened(piece))
                    continue
                log_parts = log_radius - min(disc.radius.log2_abs() for disc in discs) * LN2
                count = math.exp(min(log_parts, 600))
                self._require_affordable(count / 2, piece)
                parts = min(_MOST_PARTS, math.ceil(1.4 * count) + 1)
            elif len(pending) > MOST_RUNS / 2:
                raise too_many_steps()
            width = (high - low) / parts
            pending += [(low + k * width, low + (k + 1) * width) for k in reversed(range(parts))]

    def _log_room(self, centre: Number, is_end: bool) -> float:
        distances = [
            chart.nearest(centre, operator.singularity_at(centre) if is_end else None)[0]
            for operator, chart in self._charts
        ]
        return min(distances, default=math.inf) + LOG_SHARE

    def _discs(self, starts: Sequence[Basis | Frobenius], log_radius: float) -> tuple[tuple[Disc, ...], bool]:
        found = [surveyor.widest(start, log_radius) for surveyor, start in zip(self._surveyors, starts)]
        return tuple(disc for disc, _ in found), all(reaches for _, reaches in found)

    def _counted(self, piece: Piece) -> Piece:
        self._require_affordable(1, piece)
        self._seconds += piece.seconds + LEAST_LEG_SECONDS
        return piece

    def _require_affordable(self, count: float, piece: Piece) -> None:
        memory = 3 * sum(disc.memory_bytes(self._surveyors[0].bits) for disc in piece.discs)
        self._job.require_affordable(self._seconds + count * (piece.seconds + LEAST_LEG_SECONDS), memory)
