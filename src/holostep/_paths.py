"""From the points that users give to the vertices of a path."""

from collections.abc import Iterable
from typing import Any

from holostep._algebra.convert import to_number
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._errors import InputError


def path_vertices(operator: Operator, first: Number, last: Number, via: Any) -> list[Number]:
    """The vertices after `first`."""
    if isinstance(via, str) or not isinstance(via, Iterable):
        raise InputError('via must be a list of points, such as ["1+i"].')
    return [*(to_number(point, f"via[{k}]") for k, point in enumerate(via)), last]
