"""One step against many: the predicted and the measured cost of each way along a path."""

import html
import itertools
import time
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import overload

from holostep._algebra.convert import check_digits
from holostep._algebra.export import bits_to_digits
from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._continuation.evaluate import evaluate, plan_evaluation
from holostep._continuation.refine import first_bits
from holostep._errors import BudgetError, InputError, PrecisionError
from holostep._execution.job import Job
from holostep._plan import count_text, html_table, text_table
from holostep._planning.planner import check_method
from holostep._results import Stats, stats_of
from holostep._series.start import Start

DEFAULT_ROW_SECONDS = 3.0
_MOST_DOUBLINGS = 39
_HARMLESS_LOST_DIGITS = 300  # below this, the interpreter costs more than the arithmetic
_TOO_MANY_STEPS = "impossible: too many steps"
_REPEAT_SECONDS, _MOST_REPEATS = 0.1, 5  # a quick row is timed again, as its first run compiles kernels
_FIGURES = ("terms", "lost digits", "bits", "seconds")


@dataclass(frozen=True, slots=True)
class ComparisonRow:
    """`evaluate(z, digits, method=row.method, steps=row.steps)` takes this way.

    `measured` is None where it was not run, and `predicted` too where it is impossible; `note` says why.
    """

    method: str  # "direct", "stepped" or "auto"
    steps: int | None
    predicted: Stats | None = None
    measured: Stats | None = None
    note: str = ""

    @property
    def label(self) -> str:
        return f"{count_text(self.steps or 0)} steps" if self.method == "stepped" else self.method


class Comparison(Sequence[ComparisonRow]):
    """The direct sum, then k = 2, 4, 8, … steps, then the automatic plan."""

    __slots__ = ("_rows",)

    def __init__(self, rows: Iterable[ComparisonRow]) -> None:
        self._rows = tuple(rows)

    @property
    def winner(self) -> ComparisonRow | None:
        """The row measured quickest. If none was run, the one predicted to be; None if all are impossible."""
        times = [(row.measured.seconds, row) for row in self._rows if row.measured]
        times = times or [(row.predicted.seconds, row) for row in self._rows if row.predicted]
        return min(times, key=lambda pair: pair[0])[1] if times else None

    def __len__(self) -> int:
        return len(self._rows)

    @overload
    def __getitem__(self, index: int) -> ComparisonRow: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[ComparisonRow]: ...
    def __getitem__(self, index: int | slice) -> ComparisonRow | Sequence[ComparisonRow]:
        return self._rows[index]

    def __str__(self) -> str:
        groups = ["", "", *(cell for name in _FIGURES for cell in (name, ""))]
        header = ["plan", "steps", *["pred.", "meas."] * len(_FIGURES)]
        lines = text_table([groups, header, *map(_cells, self._rows)]).split("\n")
        width = max(map(len, lines))
        remarks = ["", "", *map(self._remark, self._rows)]
        return "\n".join(f"{line:{width}}  {remark}".rstrip() for line, remark in zip(lines, remarks))

    __repr__ = __str__

    def _repr_html_(self) -> str:
        header = ["plan", "steps", *(f"{kind} {name}" for name in _FIGURES for kind in ("pred.", "meas."))]
        table = html_table([[*header, ""], *([*_cells(row), self._remark(row)] for row in self._rows)])
        return table + (f"<p>Winner: {html.escape(self.winner.label)}</p>" if self.winner else "")

    def _remark(self, row: ComparisonRow) -> str:
        return "; ".join(filter(None, ["← winner" if row is self.winner else "", row.note]))


def compare(
    operator: Operator,
    start: Start,
    vertices: Sequence[Number],
    digits: int,
    *,
    max_seconds: float | None = DEFAULT_ROW_SECONDS,
    steps: Iterable[int] | None = None,
) -> Comparison:
    """A row that is predicted to take over `max_seconds` is not run. `steps` replaces k = 2, 4, 8, …"""
    contest = _Contest(operator, start, vertices, check_digits(digits), max_seconds)
    automatic = contest.predict("auto", None)
    forced = contest.doublings() if steps is None else (contest.predict("stepped", k) for k in _counts(steps))
    return Comparison(map(contest.measure, [contest.predict("direct", 1), *forced, automatic]))


class _Contest:
    def __init__(
        self,
        operator: Operator,
        start: Start,
        vertices: Sequence[Number],
        digits: int,
        max_seconds: float | None,
    ) -> None:
        Job(max_seconds=max_seconds)  # refuses a bad limit before any work
        self._path, self._digits, self._max_seconds = (operator, start, vertices), digits, max_seconds

    def predict(self, method: str, steps: int | None) -> ComparisonRow:
        row = ComparisonRow(method, steps)
        try:
            route = plan_evaluation(*self._path, first_bits(self._digits), method, steps)
        except BudgetError:
            return replace(row, note=_TOO_MANY_STEPS)
        except InputError:
            if method == "auto":  # the path itself is at fault
                raise
            reason = (
                "beyond the radius of convergence" if method == "direct" else "too few steps for this path"
            )
            return replace(row, note=f"impossible: {reason}")
        if route.seconds == float("inf"):
            return replace(row, note="impossible: too many terms")
        figures = (round(route.terms), round(route.working_bits), bits_to_digits(route.lost_bits))
        return replace(row, predicted=Stats(route.step_count, *figures, route.seconds))

    def doublings(self) -> Iterator[ComparisonRow]:
        """Until the predicted time has risen twice in a row, and little cancellation is left to remove."""
        times: list[float] = []
        for power in range(1, _MOST_DOUBLINGS + 1):
            row = self.predict("stepped", 2**power)
            yield row
            if row.note == _TOO_MANY_STEPS:
                return
            if row.predicted:
                times.append(row.predicted.seconds)
                rising = len(times) >= 3 and times[-3] <= times[-2] <= times[-1]
                if rising and row.predicted.lost_digits <= max(self._digits, _HARMLESS_LOST_DIGITS):
                    return

    def measure(self, row: ComparisonRow) -> ComparisonRow:
        if row.predicted is None:
            return row
        if self._max_seconds is not None and row.predicted.seconds > self._max_seconds:
            return replace(row, note=f"predicted only: over {self._max_seconds:g} s")
        runs: list[Stats] = []
        try:
            while len(runs) < _MOST_REPEATS and sum(run.seconds for run in runs) < _REPEAT_SECONDS:
                runs.append(self._run(row))
        except BudgetError:
            return replace(row, note="predicted only: over the limit of time or memory")
        except PrecisionError:
            if row.method == "auto":
                raise
            return replace(row, note="predicted only: the input has too few digits for it")
        best = min(runs, key=lambda run: run.seconds)
        return replace(row, measured=best, note=f"{best.passes} passes" if best.passes > 1 else "")

    def _run(self, row: ComparisonRow) -> Stats:
        began = time.perf_counter()
        found = evaluate(*self._path, self._digits, Job(max_seconds=self._max_seconds), row.method, row.steps)
        return stats_of(found.effort, time.perf_counter() - began, found.passes)


def _counts(steps: Iterable[int]) -> list[int]:
    if not isinstance(steps, Iterable) or isinstance(steps, str):
        raise InputError("steps must be a list of step counts, such as [3, 10, 30].")
    counts = list(steps)
    for count in counts:
        check_method("stepped", 0 if count is None else count)
    return sorted(set(counts) - {1})  # the direct sum has its row already


def _cells(row: ComparisonRow) -> list[str]:
    known = row.measured or row.predicted
    pairs = zip(_figures(row.predicted), _figures(row.measured))
    return [row.label, count_text(known.steps) if known else "-", *itertools.chain(*pairs)]


def _figures(stats: Stats | None) -> list[str]:
    if stats is None:
        return ["-"] * len(_FIGURES)
    lost = count_text(round(stats.lost_digits))
    return [count_text(stats.terms), lost, count_text(stats.working_bits), f"{stats.seconds:.3g}"]
