"""The cuts of the sheet that straight paths from one point reach: a ray behind each singular point."""

import cmath
import math
from collections.abc import Iterable
from typing import NamedTuple

from holostep._algebra.number import ONE, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._planning.geometry import Chart, polar

_SLACK = 1e-13  # relative; far above the rounding of the few float operations that it covers
_LEAST = 1e-290


class Spot(NamedTuple):
    """A point, and a float within 2^-48 of it, relatively. A NaN leaves every test to exact arithmetic."""

    number: Number
    place: complex

    @property
    def is_placed(self) -> bool:
        return not cmath.isnan(self.place)


class Ray(NamedTuple):
    """The points origin + λ·direction from the distance `begin` on. `turn` rotates them onto the real axis."""

    source: SingularPoint
    direction: Number
    turn: complex
    begin: float
    is_real: bool


def spot(number: Number) -> Spot:
    rough = number.height == math.inf and number.ball(64).rel_accuracy_bits() < 52
    place = complex(number)
    return Spot(number, place if not rough and abs(place.real) + abs(place.imag) < 1e150 else complex("nan"))


def blur(place: complex) -> float:
    """More than the error of a float, and of a few operations on it."""
    return _SLACK * abs(place) + _LEAST


class Cuts:
    """A singular origin adds the cut of the principal branch. A point on a ray counts as a side of its own."""

    def __init__(self, operator: Operator, origin: Number) -> None:
        self.origin, self._chart = spot(origin), Chart(operator)
        own = operator.singularity_at(origin)
        self._rays = []
        for point in operator.singularities:
            direction = -ONE if point is own else point.place - origin
            log_length, unit = polar(direction)
            begin = 0.0 if point is own else math.exp(min(log_length, 600)) * (1 - 1e-9)
            if not spot(direction).is_placed:
                unit = complex("nan")
            self._rays.append(
                Ray(point, direction, unit.conjugate(), begin, origin.is_real and direction.is_real)
            )

    def near(self, centre: complex, radius: float) -> list[Ray]:
        """Every ray that meets the disc, and perhaps some more."""
        offset, reach = centre - self.origin.place, radius * (1 + _SLACK) + self._slack(centre)
        seen = [(ray, offset * ray.turn) for ray in self._rays]
        return [ray for ray, v in seen if not (abs(v.imag) > reach or v.real + reach < ray.begin)]

    def sides(self, point: Spot, rays: Iterable[Ray]) -> tuple[int, ...]:
        """For the line of each ray, 1 on its left, -1 on its right and 0 on it."""
        return tuple([self._side(point, ray) for ray in rays])

    def joins(self, first: Spot, last: Spot) -> bool:
        """True only if the segment between two points of the sheet stays on it."""
        along_a_line = False
        for ray in self._rays:
            if self._is_before(first, ray) and self._is_before(last, ray):
                continue
            side = self._side(first, ray)
            if side != self._side(last, ray):
                return False
            along_a_line = along_a_line or side == 0
        if not along_a_line or first.number == last.number:
            return True
        return not self._chart.on_segment(first.number, last.number)

    def _slack(self, place: complex) -> float:
        return blur(place) + blur(self.origin.place)

    def _is_before(self, point: Spot, ray: Ray) -> bool:
        return ((point.place - self.origin.place) * ray.turn).real + self._slack(point.place) < ray.begin

    def _side(self, point: Spot, ray: Ray) -> int:
        if ray.is_real and point.number.is_real:
            return 0
        height = ((point.place - self.origin.place) * ray.turn).imag
        if abs(height) > self._slack(point.place):
            return 1 if height > 0 else -1
        side = ((point.number - self.origin.number) / ray.direction).imag_part().sign()
        if side is None:
            raise undecided(f"{point.number} lies in line with a singular point")
        return side
