"""The WKB approximation of a local form, in floats: how fast its solutions grow at a point."""

import cmath
import math
from collections.abc import Sequence

from holostep._algebra.polynomial import Polynomial

LN2 = math.log(2)
Row = list[tuple[int, float, complex]]


class LocalExponents:
    """t f′/f ≈ mean ± root at t = e^(log_scale + u)·direction. A ray is direction^stride."""

    __slots__ = ("_a", "_half_b", "_square", "_stride", "central_mean", "is_real")

    def __init__(self, rows: list[Row], length: int, stride: int, delta: complex, log_scale: float) -> None:
        a, b, c = [_in_scale(row, length, log_scale)[::stride] for row in rows]
        self._stride = stride
        self._a, self._half_b, self._square = _characteristic(a, b, c, delta, stride)
        self.central_mean = self._half_b[-1].real
        self.is_real = not (delta.imag or any(x.imag for x in a + b + c))

    def rays(self, least: int, mirrored: bool) -> list[complex]:
        """Evenly spaced, and among them those on which the leading term grows fastest.

        `mirrored` leaves out the lower half, which for real coefficients mirrors the upper one.
        """
        degree = len(self._square) - 1
        wanted = max(least, min(2 * degree, 64), 4)
        count = wanted if not 0 < degree <= wanted else degree * -(-wanted // degree)
        count *= 1 + count % 2
        offset = -cmath.phase(self._square[0]) / max(degree, 1)
        angles = [offset + 2 * math.pi * k / count for k in range(count)]
        return [cmath.rect(1, angle) for angle in angles if not mirrored or math.sin(angle) > -1e-9]

    def at(self, u: float, rays: Sequence[complex]) -> tuple[list[complex], list[complex]]:
        """The means and the roots, with Re root ≥ 0."""
        r = math.exp(self._stride * u)
        points = [r * ray for ray in rays]
        squares, means = _horner(self._square, points), _horner(self._half_b, points)
        if len(self._a) > 1:
            leading = [x or 1e-30 for x in _horner(self._a, points)]
            means = [x / y for x, y in zip(means, leading)]
            squares = [x / (y * y) for x, y in zip(squares, leading)]
        return means, list(map(cmath.sqrt, squares))


def log_coefficients(p: Polynomial) -> Row:
    """(power, log of the modulus, phase) of each coefficient that is not zero."""
    row = []
    for j, x in enumerate(p):
        if x:
            mantissa, exponent = x.frexp()
            if modulus := abs(mantissa):
                row.append((j, math.log(modulus) + exponent * LN2, mantissa / modulus))
    return row


def _characteristic(
    a: list[complex], b: list[complex], c: list[complex], delta: complex, stride: int
) -> tuple[list[complex], list[complex], list[complex]]:
    """a, -B/2 and N, highest power first. With B = δa + b, f ≈ exp ∫(-B/2 ± √N)/a du, up to a prefactor.

    N = B²/4 - ac + (a θb - b θa)/2 comes from removing the first derivative in the variable u.
    """
    half = [-(delta * x + y) / 2 for x, y in zip(a, b)]
    square = [0j] * (2 * len(a) - 1)
    for i, (x, y) in enumerate(zip(a, half)):
        if x or y:
            for j in range(len(a)):
                square[i + j] += y * half[j] + x * ((j - i) * stride * b[j] / 2 - c[j])
    return _highest_first(a), _highest_first(half), _highest_first(square)


def _highest_first(p: list[complex]) -> list[complex]:
    while len(p) > 1 and not p[-1]:
        p = p[:-1]
    return p[::-1]


def _horner(p: list[complex], points: list[complex]) -> list[complex]:
    values = [p[0]] * len(points)
    for coefficient in p[1:]:
        values = [value * t + coefficient for value, t in zip(values, points)]
    return values


def _in_scale(row: Row, length: int, log_scale: float) -> list[complex]:
    scaled = [0j] * length
    for j, size, phase in row:
        scaled[j] = phase * math.exp(size + j * log_scale)
    return scaled
