"""The size of a series before it is summed: WKB growth on circles, and its Legendre transform.

With u = log r, S(u) is the largest log|f| on the circle |t| = r. Then log|aₘ| ≈ min (S(u) - m·u), and the
largest term of the sum at radius r has the index S′(u). docs/planning.md explains the method.
"""

import math
from bisect import bisect_left
from typing import NamedTuple

from holostep._planning.wkb import LN2, LocalExponents, log_coefficients
from holostep._series.local import LocalForm

_MOST_TERMS = 1e15
_LARGEST_LEAP = 6.0  # of the index of the largest term, from one circle to the next
_MOST_CANCELLATION = 16.0
_FAR = 200.0  # a singular point this many e-folds beyond the natural scale has no effect


class Resolution(NamedTuple):
    """`rays` around the circle at the least; the index of the largest term grows by e^`spacing` a circle."""

    rays: int
    spacing: float


COARSE = Resolution(12, 0.55)
FINE = Resolution(192, 0.03)


class _Circle(NamedTuple):
    u: float
    size: float  # S(u)
    rate: float  # S′(u)
    log_width: float  # of the peak of terms: log √(2π S″)
    ray: complex = 1  # on which the solution is largest


class Profile:
    """S(u) for one local form, tabulated outwards as far as it is asked about. Logarithms are natural.

    `log_radius` and `bearing` give the distance and direction of the nearest other singular point. Unless
    `corrected`, the factors that are powers of m are left out: the WKB prefactor and the width of the peak.
    """

    def __init__(
        self,
        form: LocalForm,
        log_radius: float,
        bearing: complex,
        resolution: Resolution = COARSE,
        corrected: bool = True,
    ) -> None:
        rows = [log_coefficients(p) for p in (form.a, form.b, form.c)]
        self._rows, self._resolution, self._corrected = rows, resolution, corrected
        #: The radius at which the equation starts to matter. Floats are in this unit, so none overflows.
        self.log_scale = min([-size / j for row in rows for j, size, _ in row if j], default=math.inf)
        self.log_radius = log_radius
        #: Beyond this radius, a leading coefficient of high degree cancels more than floats hold.
        self.log_horizon = min(
            [(_MOST_CANCELLATION - size) / j for j, size, _ in rows[0] if j], default=math.inf
        )
        self._circles: list[_Circle] = []
        if self.log_scale == math.inf:
            return
        self._stride = form.stride
        delta = complex(form.delta)
        if not corrected and abs(delta) <= 1:  # so small a difference of exponents is part of the prefactor
            delta = 0j
        self._deficit = max(0.0, -delta.real)
        self._base = abs(delta) ** 2 / 4 + 0.25
        self.exponents = exponents = LocalExponents(rows, len(form.a), form.stride, delta, self.log_scale)
        edge = min(log_radius, self.log_horizon) - self.log_scale
        self._edge = edge if edge < _FAR else math.inf
        self._fine = resolution is not COARSE
        self._rays = exponents.rays(resolution.rays // form.stride, exponents.is_real and not self._fine)
        self._ring = len(self._rays)
        if self._edge < math.inf:
            self._rays.append(bearing**form.stride)
        self._v = -10.0 / form.stride if self._fine else -2.0
        self._width = 1.5 * resolution.spacing
        self._integrals: list[float] = []
        self._slopes: list[float] = []
        self._takeoff = math.inf
        self._extend()

    def log_largest_term(self, log_h: float) -> float:
        """log max |aₘhᵐ|."""
        circle = self._at(log_h)
        return max(0.0, circle.size - self._corrected * circle.log_width)

    def peak_index(self, log_h: float) -> float:
        return max(0.0, self._at(log_h).rate)

    def terms(self, log_h: float, log_smallest: float) -> float:
        """The index from which |aₘhᵐ| stays below e^log_smallest."""
        if not self._circles:
            return 1.0
        u, circles, share = log_h - self.log_scale, self._circles, float(self._corrected)
        while circles[-1].u <= u:
            if not self._extend():
                return math.inf
        # Each wider circle gives a Cauchy bound. The best has about as many terms as its largest one's index.
        least, index = math.inf, bisect_left(circles, (u, math.inf))
        while index < len(circles) or self._extend():
            x, size, rate, log_width, _ = circles[index]
            span, index = x - u, index + 1
            least = min(least, (size - share * log_width - log_smallest) / span)
            if rate * span - size > -log_smallest or self._edge - x < 0.01 * span:
                return max(1.0, least)
        return math.inf

    def log_coefficient(self, m: float) -> float:
        """log|aₘ|: the local amplitude, where the coefficients oscillate or skip indices."""
        if not self._circles:
            return 0.0 if m < 2 else -math.inf
        while self._circles[-1].rate < 1.2 * m + 1 and (self._edge - self._circles[-1].u) * m > 0.05:
            if not self._extend():
                break
        # Circles nearer to the edge, which an earlier question may have added, must not change the answer.
        circles = self._circles[: bisect_left(self._circles, (self._edge - 0.05 / m,)) + 1]
        best = min(circles, key=lambda circle: circle.size - m * circle.u)
        curvature = math.exp(2 * best.log_width) * self._stride**2 / (2 * math.pi)
        between = min(
            (best.rate - m) ** 2 / (2 * curvature), abs(best.rate - m) * self._resolution.spacing / 2
        )
        size = best.size - m * (best.u + self.log_scale) - between
        if not self._corrected:
            return size
        # Off the real axis the maximum has a mirror image. The two make the coefficients oscillate.
        paired = self.exponents.is_real and abs(best.ray.imag) > 1e-9
        widest = math.log(1 + 2.5 * m / self._stride)  # a peak does not reach below m = 0
        return size - min(best.log_width, widest) + paired * LN2

    def log_reach(self, index: float, log_limit: float) -> float:
        """About the radius at which the largest term has this index, but at most the limit."""
        if not self._circles:
            return log_limit
        u = log_limit - self.log_scale
        while self._circles[-1].rate < index and self._circles[-1].u < u and self._extend():
            pass
        return min(u, next((x.u for x in self._circles if x.rate >= index), u)) + self.log_scale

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

    def _place(self, v: float) -> tuple[float, float]:
        """u and du/dv. Even steps in v are geometric both far from the edge and close to it."""
        if self._edge == math.inf:
            return v, 1.0
        excess = math.exp(v - self._edge)
        return self._edge - math.log1p(1 / excess), 1 / (1 + excess)

    def _extend(self) -> bool:
        """Adds one circle, unless the terms have become too many to count."""
        circles = self._circles
        if circles and (
            circles[-1].rate > _MOST_TERMS or self._edge - circles[-1].u < 1e-13 or self._v > _FAR
        ):
            return False
        if self._width < 1e-6:  # near a pole of high order the floats are noise, and the circles stall
            return False
        width, deficit = self._width, self._deficit
        while True:
            u, stretch = self._place(self._v + width)
            means, roots = self.exponents.at(u, self._rays)
            slopes = [((mean + root).real - deficit) * stretch for mean, root in zip(means, roots)]
            # A high power can take over between two circles.
            if not circles or width < 1e-3 or max(slopes) <= _LARGEST_LEAP * (max(self._slopes) + 2):
                break
            width /= 3
        self._v += width
        if circles:
            integrals = [
                total + width * _mean(x, y) for total, x, y in zip(self._integrals, self._slopes, slopes)
            ]
        else:
            integrals = [slope / self._stride for slope in slopes]
        self._integrals, self._slopes = integrals, slopes
        size = max(integrals)
        best = integrals.index(size)
        slope = slopes[best]
        if self._fine and best < self._ring:
            size, slope = _between_rays(integrals, slopes, best, self._ring)
        rate = max(slope / stretch, 0.0)
        if self._corrected:
            size -= math.log((abs(roots[best]) ** 2 + 0.25) / self._base) / 4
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
        circles.append(_Circle(u, max(size, 0.0), rate, log_width, self._rays[best]))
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


def _between_rays(sizes: list[float], slopes: list[float], best: int, ring: int) -> tuple[float, float]:
    """The top of the parabola through the best ray and its neighbours, and the slope there."""
    around = ((best - 1) % ring, best, (best + 1) % ring)
    left, middle, right = (sizes[k] for k in around)
    bend = 2 * middle - left - right
    x = (right - left) / (2 * bend) if bend > 0 else 0.0
    weights = (x * (x - 1) / 2, 1 - x * x, x * (x + 1) / 2)
    return middle + bend * x * x / 2, sum(weight * slopes[k] for weight, k in zip(weights, around))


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
