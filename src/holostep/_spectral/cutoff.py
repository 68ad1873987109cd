"""Where to cut off the left end, and what is known there of the solution that decays.

With ψ″ = Qψ on the ray x = point + direction·t, suppose that Re(tilt·direction²·Q) > 0 all the way to the end,
and Re tilt ≥ 0. Then w = -(dψ/dt)/ψ has Re(tilt·w) ≥ 0 at the point. For real data this says that the
true condition lies between Dirichlet's and Neumann's.
"""

import cmath
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from flint import acb, acb_poly, arb

from holostep._algebra import polynomial as poly
from holostep._algebra.balls import log2_centre
from holostep._algebra.lazy import midpoint
from holostep._algebra.number import ONE, Exact, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._errors import InputError
from holostep._spectral import signs
from holostep._spectral.dyadics import Rational, centre, enclosed, log2, rounded_down, two_to
from holostep._spectral.hamiltonian import Hamiltonian, Kind, reflected

LEFTWARDS = Exact(-1)
_MOST_MOVES = 20_000
_MOST_PROOFS = 400
_LEAVE_THE_CONTINUUM = "move it out of the continuum, for example by a small imaginary part"


class NoDecayError(InputError):
    """No solution is singled out by its decay towards an infinite end."""


@contextmanager
def explained_decay(energy: Number) -> Iterator[None]:
    """Words a NoDecayError for the user."""
    try:
        yield
    except NoDecayError as cause:
        raise InputError(f"no decaying solution can be singled out at E = {energy}: {cause}") from None


@dataclass(frozen=True)
class Cutoff:
    """The ray left the real axis at `foot`, unless its direction is LEFTWARDS."""

    point: Exact
    direction: Exact
    tilt: Exact
    foot: Exact


def find_cutoff(hamiltonian: Hamiltonian, operator: Operator, origin: Rational, bits: float) -> Cutoff:
    """A proved cut-off where ψ² has fallen to about 2^-bits of its size at `origin`. The end is open."""
    if (cutoff := _search(hamiltonian, operator, origin, bits, None)) is None:
        raise undecided("the solution decays towards the end of the domain at this energy")
    return cutoff


def useful_cutoff(
    hamiltonian: Hamiltonian, operator: Operator, origin: Rational, bits: float
) -> Cutoff | None:
    """The same for any end. None if a series starts at the end, and a cut-off would save little of the way."""
    if hamiltonian.left.open:
        return find_cutoff(hamiltonian, operator, origin, bits)
    furthest = (origin - hamiltonian.span[0]) * 3 / 4
    return _search(hamiltonian, operator, origin, bits, furthest) if furthest > 0 else None


def _search(
    hamiltonian: Hamiltonian, operator: Operator, origin: Rational, bits: float, furthest: Rational | None
) -> Cutoff | None:
    direction = _direction(operator) if hamiltonian.left.kind is Kind.INFINITE else LEFTWARDS
    ray = _Ray(hamiltonian, operator, origin, direction)
    goal, action, proofs = bits * math.log(2) / 2, 0.0, 0
    with working_precision(ray.bits):
        distance, step = arb(0), arb(1)
        rate = ray.decay_rate(distance)
        for _ in range(_MOST_MOVES):
            if ray.length is not None:
                step = min(step, _power_of_two(log2(ray.length - centre(distance)) - 1))
            middle, last = ray.decay_rate(distance + step / 2), ray.decay_rate(distance + step)
            gained = step * (rate + 4 * middle + last) / 6  # Simpson's rule for ∫ Re √Q
            allowed = max(abs(goal - action) + goal / 50, 0.5)
            if gained > allowed or abs(step * (rate - 2 * middle + last)) > 1 + gained:
                excess = log2_centre(gained) - math.log2(allowed)
                step /= _power_of_two(max(1, excess / (hamiltonian.degree + 2)))
                continue
            distance, action, rate = (distance + step).mid(), action + float(gained), last
            if furthest is not None and centre(distance) > furthest:
                break
            if action >= goal:
                if cutoff := ray.proved_cutoff(centre(distance), centre(step) / _finer(gained, goal)):
                    return cutoff
                if (proofs := proofs + 1) > _MOST_PROOFS:
                    break
            if action >= goal or 4 * gained < goal - action:
                step *= 2
    return None


def _power_of_two(exponent: float) -> arb:
    return arb((1, math.floor(exponent)))


def _finer(gained: arb, goal: float) -> int:
    """By how much to divide the last step, so that rounding the cut-off to it adds little action."""
    return 4 << int(64 * float(gained) / max(goal, 1)).bit_length()


class _Ray:
    def __init__(
        self, hamiltonian: Hamiltonian, operator: Operator, origin: Rational, direction: Exact
    ) -> None:
        end = hamiltonian.left.place
        self.length = None if end is None else origin - hamiltonian.span[0]
        far = max(log2(origin), 0) + (0 if end is None else max(-log2(self.length), 0))
        self.bits = bits = hamiltonian.rough_bits + math.ceil((hamiltonian.degree + 1) * far)
        self._real = operator.is_real
        self._end = None if end is None else end.ball(bits)
        self._top = signs.ball_polynomial(poly.scale(operator.p0, -direction * direction), bits)
        self._bottom = signs.ball_polynomial(operator.p2, bits)
        # The factors that vanish at a finite end are positive on the way there, and would spoil the proof.
        self._phase = self._bottom if end is None else signs.ball_polynomial(hamiltonian.inner, bits)
        if direction != LEFTWARDS:
            if len(operator.p2) > 1:
                with working_precision(bits):
                    origin = min(origin, -centre(self._bottom.root_bound().upper()) * 9 / 8 - 1)
            origin = rounded_down(origin, two_to(log2(origin) - 24)) if origin else origin
        self._origin, self._direction = Exact(origin), direction
        self._origin_ball, self._direction_ball = self._origin.ball(bits), direction.ball(bits)

    def _wavenumber(self, x: acb) -> acb:
        return (self._top(x).mid() / self._bottom(x).mid()).mid().sqrt()

    def decay_rate(self, distance: arb) -> arb:
        rate = self._wavenumber(self._origin_ball + self._direction_ball * distance).real
        return rate.mid() if rate.is_finite() else arb(0)

    def proved_cutoff(self, distance: Rational, grid: Rational) -> Cutoff | None:
        point = Exact(self._origin.re + self._direction.re * distance, self._direction.im * distance)
        if self._direction == LEFTWARDS:
            point = Exact(rounded_down(point.re, grid))
        start = point.ball(self.bits)
        tilt = ONE if self._real else midpoint(self._wavenumber(start).conjugate())
        if self._end is None:
            chart = acb_poly([start, self._direction_ball * enclosed(distance, 30).mid()])
        elif start.real > self._end.real:
            chart = acb_poly([start, self._end - start])
        else:
            return None
        tilted = self._top(chart) * signs.conjugate(self._phase(chart)) * tilt.ball(self.bits)
        positive = signs.positive_on_ray if self._end is None else signs.positive_on_unit_interval
        if tilt.re >= 0 and positive(signs.real_part(tilted)):
            return Cutoff(point, self._direction, tilt, self._origin)
        return None


def _direction(operator: Operator) -> Exact:
    """Along the axis if ψ decays briskly there. Else the ray is turned to where the same solution does."""
    top, bottom = poly.scale(reflected(operator.p0), -1), reflected(operator.p2)  # Q, against |x|
    growth = len(top) - len(bottom)
    if not top or growth < 0:
        raise NoDecayError(f"it is the threshold of the continuous spectrum; {_LEAVE_THE_CONTINUUM}")
    if top[-1].is_zero() is None:
        raise undecided("the energy is the threshold of the continuous spectrum")
    angle = abs(cmath.phase((top[-1] / bottom[-1]).frexp()[0]))
    if angle < 2.1:
        return LEFTWARDS
    product = poly.multiply(top, tuple(c.conjugate() for c in bottom))
    damping = poly.cleaned(c.imag_part() for c in product)
    damping_growth = len(damping) - 1 - 2 * (len(bottom) - 1)
    if growth > 2 and (not damping or 2 * damping_growth <= growth - 2):
        raise NoDecayError(
            "the potential falls so fast that all solutions are square-integrable; end the domain there"
        )
    if not damping or damping_growth < 0:
        raise NoDecayError(
            f"it lies in the continuous spectrum, where solutions oscillate; {_LEAVE_THE_CONTINUUM}"
        )
    sign = damping[-1].sign()
    if sign is None:
        raise undecided("the energy lies in the continuous spectrum")
    turned = -cmath.exp(-1j * sign * angle / (growth + 2))
    return Exact(min(turned.real, 0), turned.imag).rounded(-3 - (growth + 2).bit_length())
