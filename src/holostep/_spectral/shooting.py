"""The eigenvalue problem of a real potential, cut off at its open ends, as `levels` wants it."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from flint import arb

from holostep._algebra import polynomial as poly
from holostep._algebra.cached import cached
from holostep._algebra.number import ONE, ZERO, Exact, Number
from holostep._algebra.precision import digits_to_bits, working_precision
from holostep._continuation.chain import run_routes
from holostep._errors import InputError
from holostep._execution.job import Job
from holostep._planning.planner import plan_path
from holostep._series.expansion import Pair
from holostep._series.start import InitialValues, Start
from holostep._spectral import counting, signs
from holostep._spectral.cutoff import useful_cutoff
from holostep._spectral.dyadics import Rational, enclosed, log2, two_to
from holostep._spectral.ends import start_at, wronskian
from holostep._spectral.hamiltonian import Hamiltonian, Kind, short_middle
from holostep._spectral.levels import Level, locate
from holostep._spectral.marks import Cut, NoSuchLevel, Trial
from holostep._spectral.semiclassics import Semiclassics
from holostep._spectral.threshold import number_of_levels

_SWEEPS_AT_FULL_LENGTH, _SHORT_SWEEPS = 3, 16  # what the whole refinement costs, roughly
_SMALL_JOB = 20_000  # bits·(index + 1); the budget of each sweep is check enough for less
_HIGHEST_INDEX = 10**12


class MissingLevelError(InputError):
    """The potential has fewer bound states than the index needs."""


class _Sweep(NamedTuple):
    side: int
    energy: Rational
    start: Start
    goal: Number
    bits: int


class Shooter:
    """A cut holds, for each end, how far out its cut-off lies: (-left one, right one), or ∞ for none."""

    def __init__(self, hamiltonian: Hamiltonian, job: Job) -> None:
        check_bounded_below(hamiltonian)
        self.hamiltonian, self.job = hamiltonian, job
        self.ceiling, self.input_bits = hamiltonian.threshold, hamiltonian.input_bits
        self._views = (hamiltonian, hamiltonian.reflected)
        self._recent: dict[_Sweep, Pair] = {}

    @cached
    def estimates(self) -> Semiclassics:
        return Semiclassics(self.hamiltonian)

    def cut(self, energy: Rational, bits: float) -> Cut:
        cutoffs = (
            useful_cutoff(view, view.operator(Exact(energy)), origin, bits)
            for view, origin in zip(self._views, self.outer_turning_points(energy))
        )
        return tuple(math.inf if cutoff is None else -cutoff.point.re for cutoff in cutoffs)

    def turning_points(self, energy: Rational) -> list[Rational]:
        hamiltonian = self.hamiltonian
        kinetic = signs.rational_polynomial(hamiltonian.operator(Exact(energy)).p0, hamiltonian.rough_bits)
        with working_precision(hamiltonian.rough_bits):
            return signs.root_places(kinetic, *hamiltonian.span)

    def outer_turning_points(self, energy: Rational) -> tuple[Rational, Rational]:
        """The leftmost one of the problem, and of its reflection."""
        allowed = [*self.turning_points(energy), self.estimates.lowest_point]
        return min(allowed), -max(allowed)

    def count(self, energy: Rational, cut: Cut, bits: int) -> int | None:
        angles = []
        for view, start, goal in self._legs(cut):
            if (bounds := counting.sweep(view, Exact(energy), start, goal, bits, self.job)) is None:
                return None
            angles.append(bounds)
        fewest, most = (counting.levels_below(left, right, bits) for left, right in zip(*angles))
        return fewest if fewest == most else None

    def mismatches(self, trials: Sequence[Trial], cut: Cut, bits: int) -> list[arb]:
        """The Wronskians of the solutions from the two ends."""
        legs = self._legs(cut)
        ends = self._ends(
            [
                _Sweep(side, energy, _start(view, start, soft), goal, bits)
                for energy, soft in trials
                for side, (view, start, goal) in enumerate(legs)
            ]
        )
        with working_precision(bits + 16):
            return [wronskian(left, right).real for left, right in zip(ends[::2], ends[1::2])]

    def crowding(self, cut: Cut, lower: Rational, upper: Rational, gap: Rational) -> arb | None:
        """Where V > floor on a length L, level k is above floor + unit·k², with unit = (πs/L)²."""
        hamiltonian, lowest = self.hamiltonian, min(self.estimates.floor, lower)
        depth = two_to(log2(upper - lowest) + 2)
        excess = poly.subtract(
            hamiltonian.numerator, poly.scale(hamiltonian.denominator, Exact(upper - depth))
        )
        if not hamiltonian.keeps_positive(excess):
            return None
        (_, first, _), (_, minus_last, _) = self._legs(cut)
        length, s_squared = (first + minus_last).ball(30).real, hamiltonian.s_squared.ball(30).real
        with working_precision(30):
            unit = s_squared * arb.pi() ** 2 / length**2
            near = (2 * enclosed(depth, 30) / unit).sqrt()
            return (near + 2) / enclosed(gap, 30) + 2 / (unit * near)

    def _ends(self, sweeps: list[_Sweep]) -> list[Pair]:
        """Workers share the sweeps. One that does not start at a cut-off serves both truncations."""
        known, routes = dict(self._recent), {}
        for sweep in sweeps:
            side, energy, start, goal, bits = sweep
            if start.at == goal and isinstance(start, InitialValues):
                known[sweep] = start.value.ball(2), start.derivative.ball(2)
            elif sweep not in known:
                operator = self._views[side].operator(Exact(energy))
                routes[sweep] = plan_path(operator, start, [goal], bits, most_seconds=self.job.max_seconds)
        for sweep, (matrix, _) in zip(routes, run_routes(list(routes.values()), self.job)):
            known[sweep] = matrix[0, 0], matrix[1, 0]
        self._recent = {sweep: known[sweep] for sweep in sweeps}
        return [known[sweep] for sweep in sweeps]

    def check_budget(self, low: Rational, high: Rational, bits: int) -> None:
        """Refuses at once what would only fail after all the shorter sweeps."""
        seconds = 0.0
        for sweeps, length in ((_SWEEPS_AT_FULL_LENGTH, bits), (_SHORT_SWEEPS, 48)):
            energy = Exact(high - (high - low) / 3000).rounded(int(log2(high - low)) - length)
            for view, start, goal in self._legs(self.cut(high, length)):
                first, limit = _start(view, start, False), self.job.max_seconds
                seconds += (
                    sweeps
                    * plan_path(view.operator(energy), first, [goal], length, most_seconds=limit).seconds
                )
            self.job.require_affordable(seconds)

    def _legs(self, cut: Cut) -> list[tuple[Hamiltonian, Number, Number]]:
        """Each end's solution runs to a meeting point. Where it can, one of the two goes all the way."""
        views = [view if reach == math.inf else view.cut_off for view, reach in zip(self._views, cut)]
        left, right = views[0].left, views[1].left
        first = Exact(-cut[0]) if left.open else left.at
        last = Exact(cut[1]) if right.open else self.hamiltonian.right.at
        if left.kind is right.kind is Kind.SINGULAR:
            meeting: Number = short_middle(first, last)
        else:
            meeting = first if right.kind is Kind.SINGULAR or (left.open and not right.open) else last
        return [(views[0], first, meeting), (views[1], -last, -meeting)]


def _start(view: Hamiltonian, place: Number, soft: bool) -> Start:
    if not view.left.open:
        return start_at(view.left)
    return InitialValues(place, ONE, ZERO) if soft else InitialValues(place, ZERO, ONE)


def check_bounded_below(hamiltonian: Hamiltonian) -> None:
    if not hamiltonian.is_real:
        raise InputError(
            "the potential is not real, so its levels have no order to count them by; use eigenvalue_near"
        )
    for end in (hamiltonian.left, hamiltonian.right):
        if end.kind is Kind.INFINITE and end.order > 0 and end.strength.sign() != 1:
            raise InputError(
                f"the potential falls to -inf towards {hamiltonian.end_text(end)}, so it has no bound state; "
                "change its leading term, or end the domain on that side"
            )


def sector(hamiltonian: Hamiltonian, n: int) -> tuple[Hamiltonian, int]:
    """The problem that level n is best found in, and its index there: parity halves both."""
    check_bounded_below(hamiltonian)
    return (hamiltonian, n) if hamiltonian.axis is None else (hamiltonian.half(n % 2 == 1), n // 2)


def bracket_bits(digits: int) -> int:
    """The relative width of a bracket whose middle has these digits."""
    return digits_to_bits(digits) + 4


def find_level(hamiltonian: Hamiltonian, n: int, bits: int, job: Job) -> tuple[Shooter, Level]:
    """Level n, set apart from its neighbours but not yet narrowed to `bits`."""
    problem, index = sector(hamiltonian, n)
    shooter = Shooter(problem, job)
    if not shooter.estimates.binds:
        raise missing_level(hamiltonian, n, 0)
    total = number_of_levels(hamiltonian, job)
    if total is not None and n >= total:
        raise missing_level(hamiltonian, n, total)
    if index > _HIGHEST_INDEX:
        raise InputError(f"n is above the limit of {_HIGHEST_INDEX:,}")
    low, high = shooter.estimates.bracket(index)
    if bits * (index + 1) > _SMALL_JOB:
        shooter.check_budget(low, high, bits)
    try:
        return shooter, locate(shooter, index, low, high, exists=total is not None)
    except NoSuchLevel as search:
        raise MissingLevelError(
            f"no bound state n = {n} was found more than {search.distance_text} below the continuum, which "
            f"begins at E = {hamiltonian.threshold}; ask for a lower n"
        ) from None


def missing_level(hamiltonian: Hamiltonian, n: int, total: float) -> MissingLevelError:
    found = "no bound state" if not total else f"only {total} bound state{'s' * (total > 1)}"
    remedy = f"ask for n below {total}" if total else "use a potential that binds, or a finite domain"
    return MissingLevelError(
        f"there is no level n = {Exact(n)}: the potential has {found} below the continuum, "
        f"which begins at E = {hamiltonian.threshold}; {remedy}"
    )
