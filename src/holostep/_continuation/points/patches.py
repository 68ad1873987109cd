"""A patch is the part of a disc that lies on one sheet. One expansion serves all of its points."""

import cmath
import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import acb

from holostep._algebra.number import ONE, Exact, Number, dyadic
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._algebra.singularities import SingularPoint
from holostep._continuation.points.cuts import Cuts, Ray, Spot, blur, spot
from holostep._continuation.points.discs import Disc, Surveyor
from holostep._errors import PrecisionError
from holostep._planning.geometry import polar, principal_angle
from holostep._series.expansion import OrdinaryExpansion, Pair, SingularExpansion, coordinates_in
from holostep._series.start import Basis, Frobenius, Start


class Patch(NamedTuple):
    """The points of a disc on the given sides of the rays. `on_axis` patches hold real points only.

    The solution is fixed by its values at `node`: the centre if that is ordinary, else a point on the
    way to it. A singular start needs no node.
    """

    disc: Disc
    centre: Spot
    node: Number | None
    on_axis: bool
    rays: Sequence[Ray] = ()
    sides: tuple[int, ...] = ()

    @property
    def is_singular(self) -> bool:
        return self.node != self.disc.start.at

    @property
    def reach(self) -> float:
        """A point whose float is this near to that of the centre lies in the disc."""
        radius = complex(self.disc.radius).real
        return radius - 4 * (blur(self.centre.place) + blur(radius))

    def shares_sheet(self, cuts: Cuts, point: Spot) -> bool:
        """For a point of the disc: whether the expansion gives what the straight path to it gives."""
        try:
            if point.number.is_real != self.on_axis or cuts.sides(point, self.rays) != self.sides:
                return False
            if not self.is_singular:
                return True
            offset = point.number - self.centre.number
            if offset.is_zero() is not False:
                return False
            turn = offset if self.node is None else offset / (self.node - self.centre.number)
            is_clear = abs(principal_angle(turn)) < 3 or turn.imag_part().is_zero() is False
        except PrecisionError:
            return False
        return is_clear or self.node is None

    def expansion(
        self, operator: Operator, values: Pair | None, bits: int
    ) -> "OrdinaryExpansion | BranchedExpansion":
        """`values` are those at the node."""
        disc = self.disc
        if self.is_singular or values is None:
            return BranchedExpansion(self, operator, values, bits)
        solution = disc.solution(operator, values, bits)
        return OrdinaryExpansion(solution, disc.start.at, disc.radius, disc.working_bits(bits), self.on_axis)


class BranchedExpansion:
    """One solution about a regular singular point, cut opposite to the node, or else along the negative axis."""

    def __init__(self, patch: Patch, operator: Operator, values: Pair | None, bits: int) -> None:
        disc = patch.disc
        self._centre, self._bits = disc.start.at, disc.working_bits(bits)
        on_axis = patch.on_axis and self._centre.is_real and (patch.node is None or patch.node.is_real)
        self._branches = [
            SingularExpansion(branch, disc.radius, self._bits, on_axis)
            for branch in disc.solutions(operator, bits)
        ]
        self.terms = sum(branch.terms for branch in self._branches)
        self._facing: Number = ONE
        self._angle, self._coordinates, self._is_real = 0.0, [acb(1)], False
        if patch.node is not None and values is not None:
            self._facing = patch.node - self._centre
            self._angle = cmath.phase(polar(self._facing)[1])
            columns = [branch.at(self._facing, self._angle) for branch in self._branches]
            self._coordinates = coordinates_in(columns, values, self._bits)
            # A real solution stays real along the axis, even where its branches are not.
            self._is_real = on_axis and operator.is_real and all(x.imag.is_zero() for x in values)

    def value(self, point: Number) -> acb:
        return self._at(point)[0]

    def values(self, points: Sequence[Number]) -> list[Pair]:
        return list(map(self._at, points))

    def _at(self, point: Number) -> Pair:
        offset = point - self._centre
        angle = self._angle + principal_angle(offset / self._facing)
        columns = [branch.at(offset, angle) for branch in self._branches]
        with working_precision(self._bits):
            value, slope = (sum(map(acb.__mul__, self._coordinates, row)) for row in zip(*columns))
        return (acb(value.real), acb(slope.real)) if self._is_real else (value, slope)


def start_patch(surveyor: Surveyor, start: Start, log_limit: float, on_axis: bool) -> Patch:
    """About the start itself, where its exact first terms keep the digits of values that vanish there."""
    if isinstance(start, Frobenius) and surveyor.operator.singularity_at(start.at) is not None:
        return Patch(surveyor.widest(start, log_limit)[0], spot(start.at), None, on_axis)
    return Patch(surveyor.widest(Basis(start.at), log_limit)[0], spot(start.at), start.at, on_axis)


def singular_patch(
    surveyor: Surveyor, cuts: Cuts, point: SingularPoint, log_limit: float, on_axis: bool
) -> Patch | None:
    """About a singular point other than the origin of the cuts, if series can be had there."""
    try:
        if not point.regular:
            return None
        disc = surveyor.widest(Basis(point.place), log_limit)[0]
        back = cuts.origin.number - point.place
        halvings = max(1, math.ceil(back.log2_abs() - disc.radius.log2_abs() + 0.01))
        node, centre = point.place + back * Exact(dyadic(1, -halvings)), spot(point.place)
        rays = [ray for ray in cuts.near(centre.place, complex(disc.radius).real) if ray.source is not point]
        return Patch(disc, centre, node, on_axis, rays, cuts.sides(spot(node), rays))
    except PrecisionError:
        return None
