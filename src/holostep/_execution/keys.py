"""Names that say what a saved piece of work is, and are the same in every process."""

import dataclasses
from collections.abc import Callable, Mapping
from enum import Enum
from typing import Any

from flint import acb
from gmpy2 import mpq, mpz

from holostep._algebra.lazy import Lazy, lazy_args, midpoint, postorder
from holostep._algebra.number import Number, digest_text
from holostep._algebra.operator import Operator
from holostep._execution.exact_balls import complex_data
from holostep._planning.route import Route
from holostep._series.step import StepTask
from holostep._series.summation import Summation

#: Raise this when a field of `SumState`, or of a task of `Job.map`, changes its meaning, so that older
#: partial sums and answers are not used.
SUM_LAYOUT = 1
_SEED_BITS = 24
_TOLD_BY_TEXT = (str, int, float, complex, Enum, mpz, mpq, type(None))


def fingerprint(value: Any, bits: int = 0) -> str:
    """With `bits`, the name is to key a result: a number that is known only by its value is told apart by
    that many bits, and an object whose text may not say all about it raises a TypeError.
    """
    if isinstance(value, Lazy) and bits:
        opaque = [node for node in postorder(value, lazy_args) if node.op in ("callable", "polyroot")]
        values = [midpoint(node.ball(bits + 32)).rounded(node.frexp()[1] - bits) for node in opaque]
        return digest_text(value.fingerprint(), *map(fingerprint, values))
    if isinstance(value, Number):
        return value.fingerprint()
    if isinstance(value, Operator):
        return fingerprint((value.p2, value.p1, value.p0), bits)
    if isinstance(value, list | tuple):
        return digest_text("list", *(fingerprint(item, bits) for item in value))
    if (fields := _fields(value)) is not None:
        return fingerprint(sorted(fields.items()), bits)
    if isinstance(value, acb):
        return fingerprint(complex_data(value))
    if not bits or isinstance(value, _TOLD_BY_TEXT):
        return digest_text(readable(value))
    if type(value).__module__.startswith("holostep."):
        return fingerprint(vars(value), bits)
    raise TypeError(f"a {type(value).__name__} has no fingerprint")


def readable(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(readable, value))}]"
    if not isinstance(value, Operator) and (fields := _fields(value)) is not None:
        return ", ".join(f"{name} = {readable(item)}" for name, item in fields.items())
    return str(mpz(value) if type(value) is int else value)


def _fields(value: Any) -> Mapping[str, Any] | None:
    if isinstance(value, Mapping):
        return value
    if not dataclasses.is_dataclass(value):
        return None
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


class RouteKeys:
    """`of_pass` does not depend on how the path is cut into steps."""

    def __init__(self, route: Route) -> None:
        self._bits = int(max(route.bits, route.working_bits))
        self._operator = fingerprint(route.operator, self._bits)
        path = (route.start, route.vertices, route.runs[-1].end, route.bits)
        self.of_pass = digest_text(self._operator, fingerprint(path, self._bits))

    def of_step(self, task: StepTask) -> str:
        """Takes in every field but the derived `forms`, so that a new one cannot be overlooked."""
        fields = {**(_fields(task) or {}), "operator": self._operator, "forms": None}
        return fingerprint(fields, self._bits)


def answer_key(function: Callable[[Any], Any], task: Any) -> str | None:
    """Names a task of `Job.map`, if it says how many `bits` it works at and holds only plain data."""
    try:
        bits = int(task.bits) + 64
        return fingerprint((SUM_LAYOUT, function.__module__, function.__name__, task._asdict()), bits)
    except (AttributeError, TypeError):
        return None


def series_key(summation: Summation, ordinal: int) -> str:
    """Names one series of a step, before it has advanced: by its first terms, and the layout of its state."""
    state, recurrence = summation.state, summation.recurrence
    drop = max(-state.unit - _SEED_BITS, 1)
    seeds = [[((x >> (drop - 1)) + 1) >> 1 for x in lane] for lane in state.window]
    layout = (SUM_LAYOUT, sorted(_fields(state) or ()), summation.parts, recurrence.stride, recurrence.square)
    return digest_text(readable((ordinal, layout, state.index, seeds)))
