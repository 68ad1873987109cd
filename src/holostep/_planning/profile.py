"""The size of a series before it is summed: WKB growth on circles, and its Legendre transform.

With u = log r, S(u) is the largest log|f| on the circle |t| = r. Then log|aₘ| ≈ min (S(u) - m·u), and the
largest term of the sum at radius r has the index S′(u). docs/planning.md explains the method.
"""

import cmath
import math
from bisect import bisect_left
from collections.abc import Sequence
from typing import NamedTuple

from holostep._algebra.polynomial import Polynomial
from holostep._series.local import LocalForm

LN2 = math.log(2)
_MOST_TERMS = 1e15
_FAR = 200.0  # a singular point this many e-folds beyond the natural scale has no effect


class Resolution(NamedTuple):
    """`rays` around the circle at the least; the index of the largest term grows by e^`spacing` a circle."""

    rays: int
    spacing: float


COARSE = Resolution(12, 0.55)
FINE = Resolution(384, 0.03)


class _Circle(NamedTuple):
    u: float
    size: float  # S(u)
    rate: float  # S′(u)
    log_width: float  # of the peak of terms: log √(2π S″)


class Profile:
    """S(u) for one local form, tabulated outwards as far as it is asked about. Logarithms are natural.

    `log_radius` and `bearing` give the distance and direction of the nearest other singular point.
    """

    def __init__(
        self, form: LocalForm, log_radius: float, bearing: complex, resolution: Resolution = COARSE
    ) -> None:
        rows = [_log_coefficients(p) for p in (form.a, form.b, form.c)]
        self._rows, self._resolution = rows, resolution
        #: The radius at which the equation starts to matter. Floats are in this unit, so none overflows.
        self.log_scale = min([-size / j for row in rows for j, size, _ in row if j], default=math.inf)
        self.log_radius = log_radius
        self._circles: list[_Circle] = []
        self._tracks: dict[complex, list[tuple[float, float, complex, float]]] = {}
        if self.log_scale == math.inf:
            return
        self._stride = form.stride
        a, b, c = (self._in_scale(row, len(form.a)) for row in rows)
        delta = complex(form.delta)
        self._deficit = max(0.0, -delta.real)
        self._base = abs(delta) ** 2 / 4 + 0.25
        self._a, self._half_b, self._square = _characteristic(a, b, c, delta, form.stride)
        self._edge = log_radius - self.log_scale if log_radius - self.log_scale < _FAR else math.inf
        self._rays = self._choose_rays(a + b + c + [delta], bearing)
        self._v = -2.0 if resolution is COARSE else -6.0
        self._width = 1.5 * resolution.spacing
        self._integrals: list[float] = []
        self._slopes: list[float] = []
        self._takeoff = math.inf
        self._points: list[tuple[float, float, float]] = []
        self._extend()

    def log_largest_term(self, log_h: float) -> float:
        """log max |aₘhᵐ|."""
        circle = self._at(log_h)
        return max(0.0, circle.size - circle.log_width)

    def peak_index(self, log_h: float) -> float:
        return max(0.0, self._at(log_h).rate)

    def terms(self, log_h: float, log_smallest: float) -> float:
        """The index from which |aₘhᵐ| stays below e^log_smallest."""
        if not self._circles:
            return 1.0
        u = log_h - self.log_scale
        while True:
            last = self._circles[-1]
            span = last.u - u
            if span > 0 and (
                last.rate * span - last.size > -log_smallest or self._edge - last.u < 0.01 * span
            ):
                break
            if not self._extend():
                return math.inf
        return max(1.0, min([(s - w - log_smallest) / (x - u) for x, s, _, w in self._circles if x > u]))

    def log_coefficient(self, m: float, corrected: bool = True) -> float:
        """log|aₘ|: the local amplitude, where the coefficients oscillate or skip indices."""
        if not self._circles:
            return 0.0 if m < 2 else -math.inf
        while self._circles[-1].rate < 1.2 * m + 1 and (self._edge - self._circles[-1].u) * m > 0.05:
            if not self._extend():
                break
        best = min(self._circles, key=lambda circle: circle.size - m * circle.u)
        curvature = math.exp(2 * best.log_width) * self._stride**2 / (2 * math.pi)
        between = min(
            (best.rate - m) ** 2 / (2 * curvature), abs(best.rate - m) * self._resolution.spacing / 2
        )
        return best.size - m * (best.u + self.log_scale) - between - corrected * best.log_width

    def log_reach(self, index: float, log_limit: float) -> float:
        """About the radius at which the largest term has this index, but at most the limit."""
        if not self._circles:
            return log_limit
        u = log_limit - self.log_scale
        while self._circles[-1].rate < index and self._circles[-1].u < u and self._extend():
            pass
        return min(u, next((x.u for x in self._circles if x.rate >= index), u)) + self.log_scale

    def growth(self, log_h: float, direction: complex) -> float:
        """log of the size at t = h of the solution that grows most on the way, erring low."""
        u = log_h - self.log_scale
        if not self._circles or u <= self._circles[0].u or self._at(log_h).size == math.inf:
            return 0.0
        track = self._tracks.setdefault(direction, [])
        last = bisect_left(self._circles, (u,))
        while len(track) <= last:
            track.append(self._follow(track, direction))
        low, high = self._circles[last - 1].u, self._circles[last].u
        ends = []
        for drift, split, root, pull in track[last - 1 : last + 1]:
            sign = 1 if track[last][1] >= 0 else -1
            prefactor = math.log((abs(root) ** 2 + 0.25) / self._base) / 4
            ends += [drift + sign * split - max(prefactor, 0.0), pull + sign * root.real]
        return _hermite(u - low, high - low, *ends)

    def log_drift_radius(self) -> float:
        """How far the centre can move before the local wave number changes by about 8%."""
        a, b, c = self._rows
        wave = max(
            [size / j for row, first in ((b, 1), (c, 2)) for j, size, _ in row if j == first],
            default=-math.inf,
        )
        limits = [(math.log(0.08) - size) / j for j, size, _ in a if j]
        for row, first in ((b, 1), (c, 2)):
            limits += [
                (first * wave + math.log(0.08 * first) - size) / (j - first)
                for j, size, _ in row
                if j > first
            ]
        return min(limits, default=math.inf)

    def log_first_effect(self, log_h: float) -> float:
        """log of the largest |cⱼhʲ|: the size of hψ′ after a tiny step from (1, 0)."""
        return max([size + j * log_h for j, size, _ in self._rows[2]], default=0.0)

    def _in_scale(self, row: list[tuple[int, float, complex]], length: int) -> list[complex]:
        scaled = [0j] * length
        for j, size, phase in row:
            scaled[j] = phase * math.exp(size + j * self.log_scale)
        return scaled[:: self._stride]

    def _choose_rays(self, data: list[complex], bearing: complex) -> list[complex]:
        """Directions of t^stride. They include those in which the leading term grows fastest."""
        degree = max((j for j, x in enumerate(reversed(self._square)) if x), default=0)
        lead = self._square[-1 - degree]
        wanted = max(self._resolution.rays // self._stride, min(2 * degree, 64), 4)
        count = wanted if not 0 < degree <= wanted else degree * -(-wanted // degree)
        count *= 1 + count % 2
        offset = -cmath.phase(lead) / max(degree, 1)
        angles = [offset + 2 * math.pi * k / count for k in range(count)]
        if not any(x.imag for x in data):
            angles = [angle for angle in angles if math.sin(angle) > -1e-9]
        rays = [cmath.rect(1, angle) for angle in angles]
        return [*rays, bearing**self._stride] if self._edge < math.inf else rays

    def _place(self, v: float) -> tuple[float, float]:
        """u and du/dv. Even steps in v are geometric both far from the edge and close to it."""
        if self._edge == math.inf:
            return v, 1.0
        excess = math.exp(v - self._edge)
        return self._edge - math.log1p(1 / excess), 1 / (1 + excess)

    def _roots(self, u: float, rays: Sequence[complex]) -> tuple[list[complex], list[complex]]:
        """The local exponents t f′/f = mean ± root, on each ray."""
        r = math.exp(self._stride * u)
        points = [r * ray for ray in rays]
        squares, means = _horner(self._square, points), _horner(self._half_b, points)
        if len(self._a) > 1:
            leading = [x or 1e-30 for x in _horner(self._a, points)]
            means = [x / y for x, y in zip(means, leading)]
            squares = [x / (y * y) for x, y in zip(squares, leading)]
        return means, list(map(cmath.sqrt, squares))

    def _extend(self) -> bool:
        """Adds one circle, unless the terms have become too many to count."""
        circles = self._circles
        if circles and (
            circles[-1].rate > _MOST_TERMS or self._edge - circles[-1].u < 1e-13 or self._v > _FAR
        ):
            return False
        width = self._width
        self._v += width
        u, stretch = self._place(self._v)
        means, roots = self._roots(u, self._rays)
        deficit = self._deficit
        slopes = [((mean + root).real - deficit) * stretch for mean, root in zip(means, roots)]
        if circles:
            integrals = [
                total + width * _mean(x, y) for total, x, y in zip(self._integrals, self._slopes, slopes)
            ]
        else:
            integrals = [slope / self._stride for slope in slopes]
        self._integrals, self._slopes = integrals, slopes
        self._points.append((u, stretch, width))
        best = max(range(len(integrals)), key=integrals.__getitem__)
        rate = max(slopes[best] / stretch, 0.0)
        size = integrals[best] - math.log((abs(roots[best]) ** 2 + 0.25) / self._base) / 4
        # The integral describes ψ₊. Once the series has taken off, ψ₋ grows as it does, so f gains t^deficit.
        if rate >= max(0.5, deficit / 8):
            self._takeoff = min(self._takeoff, u)
        if u > self._takeoff:
            size, rate = size + deficit * (u - self._takeoff), rate + deficit
        power = curvature = 1.0
        if circles and rate > circles[-1].rate > 0:
            power = math.log(rate / circles[-1].rate) / width
            curvature = rate * power / stretch
        curvature = max(curvature, (1 - stretch) / stretch**2)
        log_width = max(0.0, math.log(2 * math.pi * max(curvature, 1e-3) / self._stride**2) / 2)
        circles.append(_Circle(u, max(size, 0.0), rate, log_width))
        # While the terms are few, coarser circles do.
        spacing = self._resolution.spacing * (1.8 if rate < 12 else 1.0)
        self._width = min(spacing / max(power, 0.4), 2 * width, 1.5)
        return True

    def _at(self, log_h: float) -> _Circle:
        u, circles = log_h - self.log_scale, self._circles
        if not circles or u <= circles[0].u:
            return _Circle(u, 0.0, 0.0, 0.0)
        while circles[-1].u < u:
            if not self._extend():
                return _Circle(u, math.inf, math.inf, 0.0)
        index = bisect_left(circles, (u,))
        low, high = circles[index - 1], circles[index]
        share = (u - low.u) / (high.u - low.u)
        size = _hermite(u - low.u, high.u - low.u, low.size, low.rate, high.size, high.rate)
        rate = (low.rate + 1) ** (1 - share) * (high.rate + 1) ** share - 1
        return _Circle(u, size, rate, low.log_width + share * (high.log_width - low.log_width))

    def _follow(
        self, track: list[tuple[float, float, complex, float]], direction: complex
    ) -> tuple[float, float, complex, float]:
        """The next point of one ray: Re ∫mean and Re ∫root with the root kept continuous, and the integrands."""
        u, stretch, width = self._points[len(track)]
        (mean,), (root,) = self._roots(u, [direction**self._stride])
        pull = mean.real - self._deficit
        if not track:
            return 0.0, 0.0, root, pull
        drift, split, before, pull_before = track[-1]
        if (root * before.conjugate()).real < 0:
            root = -root
        stretch_before = self._points[len(track) - 1][1]
        # Both integrands are constant near the centre, where they cancel. That part is taken exactly.
        level = self._half_b[-1].real - self._deficit
        exact = level * (u - self._points[len(track) - 1][0])
        drift += exact + width * _mean((pull_before - level) * stretch_before, (pull - level) * stretch)
        split += width * _mean(before.real * stretch_before, root.real * stretch)
        return drift, split, root, pull


def _log_coefficients(p: Polynomial) -> list[tuple[int, float, complex]]:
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


def _mean(x: float, y: float) -> float:
    """The mean of a function between two values, nearly exact where it is an exponential."""
    if x * y <= 0:
        return (x + y) / 2
    return (x + y) / 6 + math.copysign(math.sqrt(x * y), x) * (2 / 3)


def _hermite(
    x: float, width: float, left: float, left_slope: float, right: float, right_slope: float
) -> float:
    s = x / width
    bend = (1 - s) * (left_slope * width - right + left) - s * (right_slope * width - right + left)
    return left + s * (right - left) + s * (1 - s) * bend
