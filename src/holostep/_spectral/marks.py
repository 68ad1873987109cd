"""Sets eigenvalue number n of a self-adjoint problem apart from the others, by counting."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from flint import arb

from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import BITS_PER_DIGIT
from holostep._errors import PrecisionError
from holostep._spectral.dyadics import Rational, log2, off_grid, two_to

Cut = tuple[Rational, ...]  # a truncation of the problem; greater entries keep more of it
Trial = tuple[Rational, bool]  # an energy, and whether the truncation is the soft one

COUNT_BITS = 48
_MOST_NUDGES = 6
_THRESHOLD_BITS = 64  # how close to a continuum a level is looked for, if there may be none


class Spectrum(Protocol):
    """A problem whose truncations bracket it: stiff ones raise every level, and soft ones lower it."""

    ceiling: Number | None  # where the continuum begins
    input_bits: float

    def cut(self, energy: Rational, bits: float) -> Cut:
        """Valid up to this energy, and moves levels there by about 2^-bits of their spacing."""

    def count(self, energy: Rational, cut: Cut, bits: int) -> int | None:
        """The number of levels below the energy, if it is proved to be the same for both truncations."""

    def mismatches(self, trials: Sequence[Trial], cut: Cut, bits: int) -> list[arb]:
        """Smooth in the energy, with the sign (-1)^count of the one truncation."""

    def crowding(self, cut: Cut, lower: Rational, upper: Rational, gap: Rational) -> arb | None:
        """A bound on Σ 1/|E - λ| over the levels λ of either truncation, for those at least `gap` from E.

        It holds for E up to `upper`, and is None if there is none to be had. `lower` only sets a scale.
        """


class NoSuchLevel(Exception):
    """The count stays too small up to 2^height below the continuum."""

    def __init__(self, height: float) -> None:
        self.distance_text = f"1e{math.ceil(height / BITS_PER_DIGIT)}"


@dataclass(frozen=True)
class Mark:
    """Exactly `count` levels lie below `energy`, for the problem and for every truncation beyond `cut`."""

    energy: Rational
    count: int
    cut: Cut


def count_near(spectrum: Spectrum, energy: Rational, room: Rational) -> Mark:
    """Counts at a short energy within room/8 of the given one."""
    grid = two_to(log2(room) - 6)
    for attempt in range(_MOST_NUDGES):
        bits, trial = COUNT_BITS << attempt, off_grid(energy - attempt * grid, grid / 2**attempt)
        cut = spectrum.cut(trial, bits / 2)
        if (count := spectrum.count(trial, cut, bits)) is not None:
            return Mark(trial, count, cut)
    raise too_uncertain(spectrum.input_bits, None)


def isolate(
    spectrum: Spectrum, index: int, low: Rational, high: Rational, exists: bool
) -> tuple[Mark, Mark, float]:
    """From a guess, marks around the level alone or around its tight cluster, and log₂ of the spacing."""
    ceiling, marks = spectrum.ceiling, []

    def height_to_ceiling(energy: Rational) -> float:
        return math.inf if ceiling is None else (ceiling - Exact(energy)).log2_abs()

    def mark(energy: Rational, room: Rational) -> None:
        marks.append(
            count_near(spectrum, energy, min(room, two_to(min(height_to_ceiling(energy), log2(room)))))
        )
        marks.sort(key=lambda each: each.energy)

    def mark_under_ceiling(height: float) -> None:
        assert ceiling is not None
        mark(ceiling.rounded(math.floor(height) - 8).re - two_to(height), two_to(height))

    stride = high - low
    mark(low, stride)
    if marks[0].count <= index:
        mark(high, stride)
    while marks[0].count > index:
        stride *= 2
        mark(marks[0].energy - stride, stride)
    approach = 2
    while marks[-1].count <= index:
        top, stride = marks[-1].energy, 2 * stride
        if ceiling is None:
            mark(top + stride, stride)
        elif exists or approach < _THRESHOLD_BITS:
            mark_under_ceiling(height_to_ceiling(top) - min(approach, 64))
            approach *= 2
        else:
            raise NoSuchLevel(height_to_ceiling(top))

    stalls, last_size = 0, 0
    while True:
        lower = next(each for each in reversed(marks) if each.count <= index)
        upper = next(each for each in marks if each.count > index)
        far, near = height_to_ceiling(lower.energy), height_to_ceiling(upper.energy)
        if far - near > 4:
            mark_under_ceiling((far + near) / 2)
            continue
        size, width = upper.count - lower.count, upper.energy - lower.energy
        stalls, last_size = stalls + 1 if size == last_size else 0, size
        if size == 1 or stalls == 3:
            return lower, upper, log2(width) + stalls
        mark(lower.energy + width / 2, width / 2)


def too_uncertain(input_bits: float, missing_bits: float | None) -> PrecisionError:
    if input_bits == math.inf:
        return PrecisionError(
            "the level could not be enclosed; give the problem in a simpler form, or rescale it"
        )
    known = math.floor(input_bits / BITS_PER_DIGIT)
    needed = (
        "more" if missing_bits is None else f"about {known + math.ceil(missing_bits / BITS_PER_DIGIT) + 2}"
    )
    return PrecisionError(
        f"the input is known to about {known} digits, and this level needs {needed} digits of it; "
        "give it more precisely, or ask for fewer digits"
    )
