"""A solution in an integrand, and its way to the path of the integral."""

import math
from typing import NamedTuple

from holostep._algebra.number import Exact, Number, dyadic
from holostep._algebra.operator import Operator
from holostep._errors import SingularPathError
from holostep._planning.detours import side_route
from holostep._planning.geometry import Chart
from holostep._series.start import Start


class Factor(NamedTuple):
    """It reaches the first point of the integral by way of `via`. `side` is "above", "below" or empty."""

    operator: Operator
    start: Start
    via: tuple[Number, ...] = ()
    side: str = ""

    def approach(self, a: Number, gate: Number) -> list[Number]:
        """The vertices up to `gate`, where the first ordinary piece of a path from `a` begins."""
        operator, origin = self.operator, self.start.at
        if not operator.singularities:
            return []  # every path gives the same
        is_ordinary = operator.singularity_at(a) is None
        vertices = [*self.via, *([a, gate] if is_ordinary else self._past(a, gate))]
        if (vertices[0] - origin).is_zero() is False:
            for point in Chart(operator).on_segment(origin, vertices[0], operator.singularity_at(origin)):
                raise SingularPathError(
                    f"The solution starts at {origin}, and its way to the first point {a} of the integral runs "
                    f'through the singular point {point.place}. Pass it with via="above" or via="below". '
                    "Points in `via` come only after that first point."
                )
        return vertices

    def _past(self, a: Number, gate: Number) -> list[Number]:
        """A singular point is passed the short way round, or on `side` if both ways are as long."""
        back = [self.start.at, *self.via][-1] - a
        if back.is_zero():
            return [gate]
        halvings = max(1, math.ceil(back.log2_abs() - (gate - a).log2_abs()))
        entry, turn = a + back * Exact(dyadic(1, -halvings)), (gate - a) / back
        if turn.sign() == 1 or turn.imag_part().is_zero() is False:
            return [entry, gate]
        if self.side:
            return [entry, *side_route(self.operator, entry, gate, self.side)]
        raise SingularPathError(
            f"The solution reaches the singular point {a} from one side and the integral leaves on the "
            'opposite one, so its branch there is not fixed. Choose a side with via="above" or via="below".'
        )
