"""A plan as users see it: the steps of a path with their predicted cost."""

import html
import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any, overload

from holostep._algebra.export import bits_to_digits
from holostep._constants import exact_constant
from holostep._planning.route import Route

_ROWS_SHOWN = 12


@dataclass(frozen=True, slots=True)
class Step:
    """One series, which carries the solution from `start` to `end`. The figures are predictions.

    It is expanded at `centre`: the start, or the midpoint, from which one series reaches both ends.
    """

    start: Any
    centre: Any
    end: Any
    terms: int
    lost_digits: float
    working_bits: int
    seconds: float
    kernel: str  # "plain", or the splitting used: "binary" or "rectangular"


class _Steps(Sequence[Step]):
    """Builds each step when asked, since a plan may have more of them than memory holds."""

    def __init__(self, route: Route) -> None:
        self._runs = route.runs
        self._firsts = list(accumulate((run.count for run in route.runs), initial=0))

    def __len__(self) -> int:
        return self._firsts[-1]

    @overload
    def __getitem__(self, index: int) -> Step: ...
    @overload
    def __getitem__(self, index: slice) -> list[Step]: ...
    def __getitem__(self, index: int | slice) -> Step | list[Step]:
        chosen = range(self._firsts[-1])[index]
        if isinstance(chosen, range):
            return [self[k] for k in chosen]
        position = bisect_right(self._firsts, chosen) - 1
        run, k = self._runs[position], chosen - self._firsts[position]
        estimate, start, end = run.estimate, run.node(k), run.node(k + 1)
        return Step(
            exact_constant(start),
            exact_constant((start + end) / 2 if run.two_sided else start),
            exact_constant(end),
            round(estimate.terms),
            bits_to_digits(estimate.lost_bits),
            round(estimate.working_bits),
            estimate.seconds,
            "binary" if estimate.splitting else "rectangular" if estimate.period > 1 else "plain",
        )

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Sequence)
            and len(self) == len(other)
            and all(x == y for x, y in zip(self, other))
        )

    def __repr__(self) -> str:
        return f"<{self._firsts[-1]} steps>"


class Plan:
    """What `evaluate` would do in its first pass. Nothing has been summed."""

    __slots__ = ("_route",)

    def __init__(self, route: Route) -> None:
        self._route = route

    @property
    def steps(self) -> Sequence[Step]:
        return _Steps(self._route)

    @property
    def path(self) -> tuple[Any, ...]:
        """The vertices of the polygon, with the start and any detours."""
        return tuple(map(exact_constant, (self._route.start.at, *self._route.vertices)))

    @property
    def terms(self) -> int:
        return round(self._route.terms)

    @property
    def lost_digits(self) -> float:
        """The most that one step loses to cancellation, for the solution that grows most."""
        return bits_to_digits(self._route.lost_bits)

    @property
    def working_bits(self) -> int:
        return round(self._route.working_bits)

    @property
    def seconds(self) -> float:
        return self._route.seconds

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Plan) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def _key(self) -> tuple[Any, ...]:
        return tuple((run.start.at, run.end, run.count, run.estimate) for run in self._route.runs)

    def __repr__(self) -> str:
        return f"Plan({self._summary()})"

    def __str__(self) -> str:
        return "\n".join([self._summary(), self._path_text(), text_table(self._rows())])

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(self._summary())}<br>{html.escape(self._path_text())}</p>{html_table(self._rows())}"

    def _summary(self) -> str:
        count = self._route.step_count
        return (
            f"{count_text(count)} step{'s' * (count != 1)}, {count_text(self.terms)} terms, "
            f"{self.lost_digits:.0f} lost digits, about {self.seconds:.2g} s"
        )

    def _path_text(self) -> str:
        names = [str(point) for point in (self._route.start.at, *self._route.vertices)]
        return "path: " + " → ".join(
            names if len(names) <= 2 * _ROWS_SHOWN else [*names[:8], "…", *names[-8:]]
        )

    def _rows(self) -> list[list[str]]:
        count, steps, half = self._route.step_count, self.steps, _ROWS_SHOWN // 2
        rows = [["step", "from", "to", "terms", "lost digits", "bits", "seconds"]]
        for k in range(count) if count <= _ROWS_SHOWN else [*range(half), *range(count - half, count)]:
            step = steps[k]
            if count > _ROWS_SHOWN and k == count - half:
                rows.append(["…"] * len(rows[0]))
            ends = [_point_text(point) for point in (step.start, step.end)]
            figures = [count_text(step.terms), f"{step.lost_digits:.0f}", count_text(step.working_bits)]
            rows.append([count_text(k + 1), *ends, *figures, f"{step.seconds:.2g}"])
        return rows


def text_table(rows: Sequence[Sequence[str]]) -> str:
    widths = [max(map(len, column)) for column in zip(*rows)]
    return "\n".join(
        "  ".join(cell.rjust(width) for cell, width in zip(row, widths)).rstrip() for row in rows
    )


def html_table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header."""
    lines = [
        "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in row)
        for tag, row in zip(["th"] + ["td"] * len(rows), rows)
    ]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def count_text(count: int) -> str:
    return f"{count:,}" if count < 10**12 else f"10^{math.log10(count):.1f}"


def _point_text(point: Any) -> str:
    z = complex(point)
    if not 1e-300 < abs(z) < 1e300:
        return str(point._as_number())
    return f"{z.real:.8g}{z.imag:+.8g}i" if z.imag else f"{z.real:.8g}"
