"""Characteristic values of Mathieu's equation y″ + (a - 2q cos 2x) y = 0, with the index proved.

In a Fourier basis each of the four symmetry classes is an infinite tridiagonal matrix, whose eigenvalues
are counted by the signs of its pivots.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, Unpack

from flint import acb, arb
from gmpy2 import isqrt, mpq

from holostep._algebra.convert import check_digits
from holostep._algebra.number import Number
from holostep._algebra.precision import digits_to_bits, working_precision
from holostep._execution.job import Job, Options
from holostep._results import Result
from holostep._spectral.dyadics import Rational, centre, enclosed, log2
from holostep._spectral.levels import locate
from holostep._spectral.marks import Cut, Trial
from holostep._spectral.reading import read_index, read_real

_SWEEPS = 60  # through the rows, at low precision


def mathieu_a(n: int, q: Any, digits: int, **options: Unpack[Options]) -> Result:
    """The characteristic value aₙ(q) of the even solution ceₙ, for real q and n = 0, 1, 2, ...

    >>> from holostep.special import mathieu_a
    >>> print(mathieu_a(5, 21, 12))
    37.4626132260
    """
    n = read_index(n)
    return _characteristic_value(n, n % 2, n % 2, q, digits, options)


def mathieu_b(n: int, q: Any, digits: int, **options: Unpack[Options]) -> Result:
    """The characteristic value bₙ(q) of the odd solution seₙ, for real q and n = 1, 2, 3, ..."""
    n = read_index(n, least=1)
    return _characteristic_value(n, 2 - n % 2, -(n % 2), q, digits, options)


def _characteristic_value(
    n: int, first_mode: int, corner: int, q: Any, digits: int, options: Options
) -> Result:
    digits, coupling = check_digits(digits), read_real(q, "q")
    if coupling.is_zero():
        return Result(acb(n * n), digits)
    matrix, bits = _FourierMatrix(coupling, first_mode, corner), digits_to_bits(digits) + 3
    size = matrix.strength
    # The term 2q cos 2x moves no level by more than 2|q|, and a₀ only by about q²/2 if q is small.
    low, high = (
        (-size * size, -size * size / 4)
        if n == 0 and size < 1
        else (n * n - 2 * size - 1, n * n + 2 * size + 1)
    )
    rows = float(min(matrix.last_allowed_row(high), 10**100)) + bits / math.log2(bits + 2)
    Job(**options).require_affordable(
        rows * (3e-6 * (_SWEEPS + 4 * max(log2(size), 0)) + 1e-7 * (bits / 64) ** 1.5)
    )
    level = locate(matrix, (n - first_mode) // 2, low, high)
    return Result(acb(level.narrowed(matrix, bits).ball()), digits)


class _FourierMatrix:
    """Row j is the mode k = first_mode + 2j. It has k² on the diagonal and q beside it.

    The first row adds corner·q for the modes cos x and sin x, and has √2·q beside it for the constant.
    A cut is the number of rows kept. The soft truncation takes |q| off the last diagonal entry.
    """

    ceiling: Number | None = None

    def __init__(self, q: Number, first_mode: int, corner: int) -> None:
        self._q, self._first_mode, self._corner = q, first_mode, corner
        self.input_bits = q.input_bits
        ball = q.ball(30)
        with working_precision(30):
            self.strength = centre(ball.abs_upper())  # at least |q|

    def last_allowed_row(self, energy: Rational) -> int:
        """From this row on, the diagonal exceeds the energy by more than 2|q|."""
        return int(isqrt(math.ceil(max(energy + 2 * self.strength, 0)))) // 2 + 2

    def cut(self, energy: Rational, bits: float) -> Cut:
        rows, fallen = self.last_allowed_row(energy), 0.0
        while fallen < bits:
            # The components fall by the factor λ from row to row, where λ + 1/λ = (k² - energy)/|q|.
            height = log2(((self._first_mode + 2 * rows) ** 2 - mpq(math.ceil(energy))) / self.strength)
            fallen += 2 * (height if height > 30 else math.acosh(max(2 ** (height - 1), 1)) / math.log(2))
            rows += 1
        return (rows,)

    def count(self, energy: Rational, cut: Cut, bits: int) -> int | None:
        bits += self._cancelling_bits(cut)
        q, counts = self._q.ball(bits).real, set()
        with working_precision(bits):
            for soft in (False, True):
                pivots = list(self._pivots(q, enclosed(energy, bits), cut[0], soft))
                if not all(pivot > 0 or pivot < 0 for pivot in pivots):
                    return None
                counts.add(sum(pivot < 0 for pivot in pivots))
        return counts.pop() if len(counts) == 1 else None

    def mismatches(self, trials: Sequence[Trial], cut: Cut, bits: int) -> list[arb]:
        return [self._determinant(energy, cut, bits, soft) for energy, soft in trials]

    def _determinant(self, energy: Rational, cut: Cut, bits: int, soft: bool) -> arb:
        bits += self._cancelling_bits(cut)
        q, level = self._q.ball(bits).real, enclosed(energy, bits)
        with working_precision(bits):
            determinant: arb = math.prod(self._pivots(q, level, cut[0], soft), start=arb(1))
            if determinant.is_finite():
                return determinant
            # A pivot vanished. The recurrence for the minors does not divide, but its balls grow faster.
            earlier, determinant = arb(0), arb(1)
            for diagonal, coupling in self._rows(q, level, cut[0], soft):
                earlier, determinant = determinant, diagonal * determinant - coupling * earlier
            return determinant

    def crowding(self, cut: Cut, lower: Rational, upper: Rational, gap: Rational) -> arb:
        return enclosed(cut[0] / gap, 30)

    @staticmethod
    def _cancelling_bits(cut: Cut) -> int:
        return 8 + 3 * int(cut[0]).bit_length()

    def _rows(self, q: arb, energy: arb, rows: int, soft: bool) -> Iterator[tuple[arb, arb]]:
        """The diagonal entry less the energy, and the square of the entry that joins the row to the last."""
        square = q * q
        yield self._first_mode**2 + self._corner * q - energy, arb(0)
        for row in range(1, rows):
            diagonal = (self._first_mode + 2 * row) ** 2 - energy
            coupling = 2 * square if row == 1 and self._first_mode == 0 else square
            yield diagonal - abs(q) if soft and row == rows - 1 else diagonal, coupling

    def _pivots(self, q: arb, energy: arb, rows: int, soft: bool) -> Iterator[arb]:
        pivot = arb(1)
        for diagonal, coupling in self._rows(q, energy, rows, soft):
            pivot = diagonal - coupling / pivot
            yield pivot
