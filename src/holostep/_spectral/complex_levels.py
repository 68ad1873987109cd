"""Eigenvalues of complex potentials: zeros of the Wronskian, found by interpolation and proved by Rouché."""

import math

from flint import acb, acb_poly, arb

from holostep._algebra import polynomial as poly
from holostep._algebra.balls import log2_centre
from holostep._algebra.convert import from_ball
from holostep._algebra.lazy import midpoint
from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._continuation.refine import accuracy_bits
from holostep._errors import InputError
from holostep._execution.job import Job
from holostep._spectral import signs
from holostep._spectral.cutoff import LEFTWARDS, NoDecayError, find_cutoff
from holostep._spectral.dyadics import centre, enclosed, two_to
from holostep._spectral.ends import UNKNOWN, end_values, wronskian
from holostep._spectral.hamiltonian import Hamiltonian, short_middle
from holostep._spectral.levels import ZERO_BITS
from holostep._spectral.marks import too_uncertain

_SAMPLES = 16
_MOST_CIRCLES = 24
_GUARD_BITS = 24
_MOST_PROOFS = 3
_MOST_ITERATIONS = 120


class _Wronskian:
    """Analytic in the energy wherever it is finite: each decaying solution is 1 at a fixed anchor."""

    def __init__(self, hamiltonian: Hamiltonian, energy: Exact, job: Job) -> None:
        self._views, self._job, self.lost = (hamiltonian, hamiltonian.reflected), job, 0
        self._anchors = [_anchor(view, energy) for view in self._views]
        first, last = self._anchors[0], -self._anchors[1]
        self._meeting = short_middle(first, last)
        #: log₂ of a small estimate of the distance between levels: s²/width².
        self.spacing = hamiltonian.s_squared.log2_abs() - 2 * (last - first).log2_abs()

    def __call__(self, energy: Number, bits: float) -> acb:
        bits, pairs = math.ceil(bits) + _GUARD_BITS + self.lost, []
        for view, anchor, meeting in zip(self._views, self._anchors, (self._meeting, -self._meeting)):
            points = [anchor, meeting] if view.left.open else [meeting]
            try:
                pairs.append(end_values(view, energy, points, bits, self._job, pinned=True)[-1])
            except NoDecayError:
                return UNKNOWN[0]
        with working_precision(bits + 16):
            return wronskian(*pairs)

    def differences(self, energies: list[Number], bits: float, accuracy: float) -> list[acb] | None:
        """The values, with the difference of the first two good to `accuracy` bits. Learns what cancels."""
        for _ in range(6):
            values = [self(energy, bits) for energy in energies]
            with working_precision(math.ceil(bits) + self.lost + 64):
                found = accuracy_bits(values[1] - values[0])
            if found >= accuracy:
                return values
            if not all(value.is_finite() for value in values) and self.lost > 256:
                break
            if bits + self.lost > self._views[0].input_bits + 64:
                raise too_uncertain(self._views[0].input_bits, accuracy - found if found > 2 else None)
            self.lost += math.ceil(accuracy - found + 8 if found > 2 else bits + self.lost + 32)
        self.lost = 0
        return None


def _anchor(view: Hamiltonian, energy: Exact) -> Number:
    """The left end, or a point just outside the turning points, where the decaying solution has no zero."""
    if not view.left.open:
        return view.left.at
    operator = view.operator(energy)
    squared = poly.multiply(operator.p0, tuple(c.conjugate() for c in operator.p0))
    with working_precision(view.rough_bits):
        places = signs.root_places(
            signs.rational_polynomial(squared, view.rough_bits), *view.span, real=False
        )
    origin = min(places, default=view.rough(view.inner_point))
    cutoff = find_cutoff(view, operator, origin, 6)
    return cutoff.point if cutoff.direction == LEFTWARDS else cutoff.foot.rounded(0) - 1


def complex_level_near(hamiltonian: Hamiltonian, guess: Number, bits: int, job: Job) -> tuple[acb, bool]:
    """A ball, and whether it is proved to hold an eigenvalue."""
    start = guess.rounded(guess.frexp()[1] - hamiltonian.rough_bits)
    seed = _search(hamiltonian, start, job)
    polished = None if seed is None else _polish(hamiltonian, *seed, bits, job)
    if polished is None:
        raise InputError(
            f"no eigenvalue was found near the guess {guess}; there may be none, or give a closer one"
        )
    return polished


def _search(hamiltonian: Hamiltonian, energy: Exact, job: Job) -> tuple[Exact, float] | None:
    """A rough zero, and log₂ of the distance over which the Wronskian is nearly linear.

    Circles about the guess grow until the interpolating polynomial has a root inside. Where the Wronskian
    varies too fast for that, the centre moves downhill.
    """
    function = _Wronskian(hamiltonian, energy, job)
    small = Exact(two_to(function.spacing - 16))
    energy = energy.rounded(math.floor(function.spacing) - 40)
    values = function.differences([energy, energy + small, energy - small], 48, 40)
    if values is None:
        return None
    with working_precision(128):
        value, ahead, behind = (each.mid() for each in values)
        slope, bend = (ahead - behind) / 2, (ahead - 2 * value + behind) / 2
        size, rise, curvature = (log2_centre(abs(each)) for each in (value, slope, bend))
        linear = min(rise - curvature, 24) + small.log2_abs()
        if size - rise + small.log2_abs() < linear - 3:
            return energy, linear
    radius, downhill = min(size - rise, (size - curvature) / 2) + small.log2_abs() + 0.5, None
    for _ in range(_MOST_CIRCLES):
        offsets = _circle(radius)
        values = [function(energy + offset, 48) for offset in offsets]
        series = _taylor_series(values)
        if series is not None:
            if (root := _smallest_root(series, radius)) is not None:
                return energy + root, radius - 1  # type: ignore[return-value]
            lowest = min(range(_SAMPLES), key=lambda k: log2_centre(values[k].abs_upper()))
            radius, downhill = radius + 0.8, offsets[lowest]
        else:
            radius -= 0.8
            if downhill is not None:
                energy, downhill = energy + downhill, None  # type: ignore[assignment]
                try:
                    function = _Wronskian(hamiltonian, energy, job)
                except NoDecayError:
                    return None
    return None


def _circle(radius: float) -> list[Exact]:
    with working_precision(64):
        size = arb(2) ** arb(radius)
        points = [acb(arb(2 * k) / _SAMPLES).exp_pi_i() * size for k in range(_SAMPLES)]
    return [midpoint(point).rounded(math.floor(radius) - 30) for point in points]


def _taylor_series(values: list[acb]) -> list[acb] | None:
    """The coefficients, in units of the radius, of the polynomial through the values, if they die out."""
    if not all(value.is_finite() for value in values):
        return None
    with working_precision(64):
        series = [c.mid() for c in acb.dft(values)]
        sizes = [log2_centre(abs(c)) for c in series]
    return series if max(sizes[-2:]) < max(sizes[:3]) - 9 else None


def _smallest_root(series: list[acb], radius: float) -> Exact | None:
    with working_precision(64):
        try:
            root = min(acb_poly(series).roots(tol=1e-6, maxprec=512), key=lambda z: centre(abs(z)))
        except ValueError:  # a multiple root, which the next circle will not repeat
            return None
        return midpoint((root * arb(2) ** arb(radius)).mid()) if abs(root) < 0.95 else None


def _polish(
    hamiltonian: Hamiltonian, energy: Exact, linear: float, bits: int, job: Job
) -> tuple[acb, bool] | None:
    """Newton's method at doubling precision, or Muller's while two zeros look like one.

    `error`, `moved` and `goal` are log₂ of distances.
    """
    function, first, furthest = _Wronskian(hamiltonian, energy, job), energy, linear + 5
    error, last_moved, paired, proofs = linear - 12, math.inf, False, 0
    for _ in range(_MOST_ITERATIONS):
        if energy.log2_abs() > error + 1:
            goal = min(
                energy.log2_abs() - bits - 2, linear - (64 << proofs) - 2 * function.lost * bool(proofs)
            )
        else:
            goal = linear - 2 * bits - ZERO_BITS
        error = max(math.floor(error), math.floor(goal))
        if hamiltonian.is_pt_symmetric and energy.imag_part().log2_abs() < error - 2:
            energy = energy.real_part()
        depth, gain = linear - error, max(min(linear - error, error - goal), 0) + 16
        offset = Exact(two_to(error))
        values = function.differences(
            [energy + offset * k for k in (0, 1, -1)[: 2 + paired]], depth + gain, gain
        )
        if values is None:
            return None
        with working_precision(math.ceil(depth + gain) + 64):
            share, apart = _muller(values) if paired else (values[0] / (values[0] - values[1]), -math.inf)
        step = midpoint(share) * offset
        moved = step.log2_abs()
        if error <= goal:
            if not paired and _holds_one_zero(function, energy, values, error, linear):
                return _disc(energy, offset, hamiltonian.is_pt_symmetric and energy.is_real), True
            if moved < error - 3 and (proofs := proofs + 1) == _MOST_PROOFS:
                return _disc(energy, offset, False), False
        if paired:
            apart, error = apart + error, max(1.5 * max(moved, error) - linear / 2 + 1, error - gain / 2)
            if apart > error + 12:
                paired, linear = False, apart
        elif 0.6 < last_moved - moved < 1.4 and moved < linear - 6:  # Newton's steps halve near a double zero
            paired, error = True, moved
        else:
            error = min(max(moved + max(moved, error) - linear + 4, error - gain + 4), linear - 12)
        energy, last_moved = (energy + step).rounded(math.floor(max(error, goal)) - 8), moved
        if (energy - first).log2_abs() > furthest:
            return None
    return None


def _muller(values: list[acb]) -> tuple[acb, float]:
    """The nearer root of the parabola through the values at 0, 1 and -1, and log₂ of its distance to the other."""
    value, ahead, behind = (each.mid() for each in values)
    slope, bend = (ahead - behind) / 2, (ahead - 2 * value + behind) / 2
    root = (slope * slope - 4 * value * bend).mid().sqrt()
    larger = max(slope + root, slope - root, key=lambda z: centre(abs(z)))
    return -2 * value / larger, log2_centre(abs(root)) - log2_centre(abs(bend))


def _holds_one_zero(
    function: _Wronskian, energy: Exact, values: list[acb], error: int, linear: float
) -> bool:
    """Rouché's theorem on the circle of radius r = 2^error, with Cauchy's bound from a circle of radius R."""
    outer = math.floor(linear - min((linear - error) / 3, 300))
    spread = arb(0, enclosed(two_to(outer), 30))
    around = energy.ball(int(energy.height) + 1)
    with working_precision(int(energy.height) + 64):
        around += acb(spread, spread)
    largest = function(from_ball(around), 32)
    with working_precision(64):
        ratio = enclosed(two_to(error - outer), 30)
        curvature = largest.abs_upper() * ratio**2 / (1 - ratio)
        return (
            largest.is_finite() and ratio < 1 and abs(values[0]) + 2 * curvature < abs(values[1] - values[0])
        )


def _disc(energy: Exact, radius: Exact, real: bool) -> acb:
    """The one eigenvalue in a disc about a real point is real if eigenvalues come in conjugate pairs."""
    middle, spread = energy.ball(int(energy.height) + 1), radius.ball(30).real
    return acb(arb(middle.real, spread), 0 if real else arb(middle.imag, spread))
