"""A plan as data: runs of like steps, each with its prediction."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from gmpy2 import mpq

from holostep._algebra.number import Exact, Number
from holostep._algebra.operator import Operator
from holostep._planning.site import Estimate
from holostep._series.local import LocalForm
from holostep._series.start import Basis, Start
from holostep._series.step import StepTask

_PASS_SECONDS = 1e-4
SITE_SECONDS = 4.4e-4  # to plan one expansion point


class Spacing(NamedTuple):
    """Node k of a run is origin + k·stride, rounded to a multiple of 2^grid."""

    origin: Number
    stride: Number
    grid: int


@dataclass(frozen=True, slots=True)
class Run:
    """`count` steps that share one estimate. A run keeps a plan of 10^40 steps small enough to price."""

    start: Start
    end: Number
    estimate: Estimate
    forms: tuple[LocalForm, ...] | None = None
    angle: float = 0.0
    count: int = 1
    spacing: Spacing | None = None
    two_sided: bool = False  # each step expands at its midpoint
    hop: bool = False

    @property
    def seconds(self) -> float:
        return min(self.count, 10**300) * self.estimate.seconds

    def node(self, k: int) -> Number:
        """The start of step k, or the end for k = count."""
        if k in (0, self.count):
            return self.end if k else self.start.at
        assert self.spacing is not None
        origin, stride, grid = self.spacing
        return (origin + stride * Exact(mpq(k))).rounded(grid)


def total_seconds(runs: Iterable[Run]) -> float:
    return sum(run.seconds for run in runs)


@dataclass(frozen=True, slots=True)
class Route:
    """The steps from `start` through `vertices`, for a result of about `bits` bits."""

    operator: Operator
    start: Start
    vertices: tuple[Number, ...]
    bits: int
    runs: tuple[Run, ...]

    @property
    def step_count(self) -> int:
        return sum(run.count for run in self.runs)

    @property
    def seconds(self) -> float:
        """Of the whole pass, with its planning."""
        return (
            _PASS_SECONDS
            + total_seconds(self.runs)
            + SITE_SECONDS * sum(1 + run.two_sided for run in self.runs)
        )

    @property
    def terms(self) -> float:
        return sum(min(run.count, 10**280) * run.estimate.terms for run in self.runs)

    @property
    def lost_bits(self) -> float:
        return max((run.estimate.lost_bits for run in self.runs), default=0.0)

    @property
    def working_bits(self) -> float:
        return max((run.estimate.working_bits for run in self.runs), default=self.bits)

    @property
    def step_bits(self) -> int:
        """The accuracy of each step. A balanced product of n matrices loses about 2·log2(n) bits."""
        return self.bits + math.ceil(2 * math.log2(max(self.step_count, 1)))

    def tasks(self) -> Iterator[StepTask]:
        bits = self.step_bits
        for run in self.runs:
            estimate, start, forms = run.estimate, run.start, run.forms
            for k in range(1, run.count + 1):
                end = run.node(k)
                yield StepTask(
                    self.operator,
                    start,
                    end,
                    bits + 16,
                    estimate.credit - bits,
                    run.angle,
                    estimate.splitting,
                    forms,
                    run.two_sided,
                    estimate.period,
                    run.hop,
                )
                start, forms = Basis(end), None
