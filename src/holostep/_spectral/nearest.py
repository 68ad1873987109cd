"""The level of a real potential that lies nearest to a given energy."""

import math

from flint import arb

from holostep._algebra.number import Exact, Number
from holostep._algebra.precision import working_precision
from holostep._errors import InputError
from holostep._execution.job import Job
from holostep._spectral.dyadics import centre, log2, two_to
from holostep._spectral.hamiltonian import Hamiltonian
from holostep._spectral.levels import Level
from holostep._spectral.marks import count_near
from holostep._spectral.shooting import MissingLevelError, Shooter, find_level, missing_level

_SORTING_BITS = 24


def nearest_real_level(hamiltonian: Hamiltonian, guess: Number, bits: int, job: Job) -> arb:
    """Counts the levels below the guess, and compares the neighbours on both sides."""
    shooter, guess = Shooter(hamiltonian, job), guess.real_part()
    if not shooter.estimates.binds:
        raise missing_level(hamiltonian, 0, 0)
    low, high = shooter.estimates.bracket(0)
    resolution = log2(high - low) - 8
    if hamiltonian.threshold is not None:
        if (hamiltonian.threshold - guess).sign() != 1:
            raise InputError(
                f"the guess {guess} lies in the continuum, which begins at E = {hamiltonian.threshold}; "
                "give a lower one"
            )
        resolution = min(resolution, (hamiltonian.threshold - guess).log2_abs() - 24)
    energy, room = max(guess.rounded(math.floor(resolution) - 8).re, low), two_to(resolution)
    shooter.check_budget(energy, energy + room / 2, _SORTING_BITS)
    below = count_near(shooter, energy, room).count

    # The count was made a little off the guess, so each side is followed until a level is beyond it.
    found: list[tuple[Shooter, Level]] = []
    for n, onwards in ((below - 1, -1), (below, 1)):
        while n >= 0:
            try:
                solver, level = find_level(hamiltonian, n, bits, job)
            except MissingLevelError:
                if not below:
                    raise
                break
            level = level.resolved(solver, _SORTING_BITS)
            found.append((solver, level))
            if (Exact(level.low if onwards > 0 else level.high) - guess).sign() == onwards:
                break
            n += onwards
    rough = _distances([level.ball() for _, level in found], guess, hamiltonian.rough_bits + 64)
    rivals = [pair for pair, distance in zip(found, rough) if not any(other < distance for other in rough)]
    energies = [level.narrowed(solver, bits).ball() for solver, level in rivals]
    distances = [centre(distance) for distance in _distances(energies, guess, bits + hamiltonian.rough_bits)]
    return energies[distances.index(min(distances))]


def _distances(energies: list[arb], guess: Number, bits: int) -> list[arb]:
    target = guess.ball(bits).real
    with working_precision(bits):
        return [abs(energy - target) for energy in energies]
