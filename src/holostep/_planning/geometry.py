"""Where the singular points lie, seen from a point or a segment."""

import cmath
import math

from holostep._algebra.number import ONE, Exact, I, Number
from holostep._algebra.operator import Operator
from holostep._algebra.singularities import SingularPoint
from holostep._errors import PrecisionError, SingularPathError
from holostep._planning.wkb import LN2


def polar(number: Number) -> tuple[float, complex]:
    """The natural logarithm of the modulus, and the direction."""
    mantissa, exponent = number.frexp()
    modulus = abs(mantissa)
    return (math.log(modulus) + exponent * LN2, mantissa / modulus) if modulus else (-math.inf, 1 + 0j)


def principal_angle(number: Number) -> float:
    """The argument in (-π, π]. The side of the cut is decided exactly."""
    angle = cmath.phase(number.frexp()[0])
    if abs(angle) < 3:
        return angle
    side = 0 if number.is_real else number.imag_part().sign()
    if side is None:
        raise PrecisionError(
            f"The direction {number} is not known well enough to tell on which side of the branch cut it lies. "
            "Give the point exactly, or add a `via` point on the side you mean."
        )
    return abs(angle) if side >= 0 else -abs(angle)


class Chart:
    """The singular points of one operator."""

    def __init__(self, operator: Operator) -> None:
        self._variable = operator.variable
        self._points = [(point, complex(point.place)) for point in operator.singularities]

    def __bool__(self) -> bool:
        return bool(self._points)

    def nearest(self, centre: Number, skip: SingularPoint | None = None) -> tuple[float, complex]:
        """The natural logarithm of the distance to the nearest singular point but `skip`, and its direction."""
        best = (math.inf, 1 + 0j)
        here = None
        for point, there in self._points:
            if point is skip:
                continue
            here = complex(centre) if here is None else here
            if _well_apart(here, there):
                distance = abs(there - here)
                found = (math.log(distance), (there - here) / distance)
            else:
                found = polar(point.place - centre)
            if found[0] < best[0]:
                best = found
        return best

    def on_segment(
        self, first: Number, last: Number, skip: SingularPoint | None = None
    ) -> list[SingularPoint]:
        """The singular points on the closed segment, other than `skip`. The test is exact."""
        found = []
        a, b = (complex(first), complex(last)) if len(self._points) > (skip is not None) else (0j, 0j)
        for point, there in self._points:
            if point is skip:
                continue
            certain = not (first.uncertain or last.uncertain or point.place.uncertain)
            if certain and _well_apart(a, b) and _well_apart(a, there):
                share = (there - a) / (b - a)
                if max(abs(share.imag), -share.real, share.real - 1) > 1e-4 * (1 + abs(share)):
                    continue
            if self._lies_on(point, first, last):
                found.append(point)
        return found

    def require_clear(self, first: Number, last: Number, skip: SingularPoint | None = None) -> None:
        for point in self.on_segment(first, last, skip):
            name = f"the singular point {self._variable} = {point.place}"
            if (point.place - last).is_zero():
                raise SingularPathError(f"The path has a vertex at {name}. Move that vertex off it.")
            raise SingularPathError(
                f"The path from {first} to {last} runs through {name}. Go around it, for example with "
                f'via=["{self._detour(point, first, last)}"], or via="above" or via="below".'
            )

    def _lies_on(self, point: SingularPoint, first: Number, last: Number) -> bool:
        share = (point.place - first) / (last - first)
        signs = [share.sign(), (ONE - share).sign()]
        if -1 in signs:
            return False
        aligned = share.is_real or share.imag_part().is_zero()
        if aligned is False:
            return False
        if aligned is None or None in signs:
            raise SingularPathError(
                f"The path from {first} to {last} cannot be told from one through the singular point "
                f"{self._variable} = {point.place}. Give the numbers exactly, or go around it with `via`."
            )
        return True

    def _detour(self, point: SingularPoint, first: Number, last: Number) -> Number:
        log_length, direction = polar(last - first)
        exponent = math.floor(min(log_length, self.nearest(point.place, point)[0]) / LN2) - 1
        along = Exact(round(4 * direction.real), round(4 * direction.imag))
        along = along if direction.real >= 0 else -along
        return (point.place + I * along * Exact(2) ** (exponent - 2)).rounded(exponent - 3)


def _well_apart(x: complex, y: complex) -> bool:
    """Whether floats give x - y to eight digits."""
    size = abs(x.real) + abs(x.imag) + abs(y.real) + abs(y.imag)
    return 1e-100 < size < 1e100 and abs(x - y) > 1e-6 * size
