"""The kernel of (H - E)⁻¹: ψ_L(x<) ψ_R(x>)/(s² W)."""

from collections.abc import Sequence

from flint import acb

from holostep._algebra.number import Number
from holostep._algebra.precision import working_precision
from holostep._continuation.refine import accuracy_bits, refine
from holostep._errors import InputError
from holostep._execution.job import Job
from holostep._spectral.ends import end_values, wronskian
from holostep._spectral.hamiltonian import Hamiltonian

Points = Sequence[Number | None]  # None stands for a finite end, where the kernel vanishes


def green_balls(
    hamiltonian: Hamiltonian, energy: Number, xs: Points, ys: Points, digits: int, job: Job
) -> list[acb]:
    """Row after row. Each of the two solutions is carried once through all the points."""
    distinct = dict.fromkeys(point for point in (*xs, *ys) if point is not None)
    points = sorted(distinct, key=hamiltonian.rough) or [hamiltonian.inner_point]
    position = {point: k for k, point in enumerate(points)}
    rows, columns = ([None if point is None else position[point] for point in axis] for axis in (xs, ys))

    def compute(bits: int) -> tuple[acb, list[acb] | None]:
        left = end_values(hamiltonian, energy, points, bits, job)
        right = end_values(hamiltonian.reflected, energy, [-x for x in reversed(points)], bits, job)[::-1]
        places, s_squared = [point.ball(bits).real for point in points], hamiltonian.s_squared.ball(bits)
        with working_precision(bits + 16):
            middle = len(points) // 2
            jump = s_squared * wronskian(left[middle], right[middle])
            if accuracy_bits(jump) < 4:
                return jump, None
            rising, falling = [value / jump for value, _ in left], [value for value, _ in right]

            def entry(j: int | None, k: int | None) -> acb:
                if j is None or k is None:
                    return acb(0)
                if j == k or places[j] < places[k]:
                    return rising[j] * falling[k]
                other = rising[k] * falling[j]
                return other if places[j] > places[k] else other.union(rising[j] * falling[k])

            return jump, [entry(j, k) for j in rows for k in columns]

    input_bits = min(hamiltonian.input_bits, energy.input_bits, *(point.input_bits for point in points))
    _, entries = refine(
        compute,
        lambda outcome: outcome[1] or [outcome[0]],
        digits,
        input_bits=input_bits,
        some_nonzero=hamiltonian.is_real and energy.imag_part().is_zero() is False,  # so it is no eigenvalue
    )
    if entries is None:
        raise InputError(
            f"the energy {energy} is an eigenvalue, or cannot be told from one, so the Green function has a "
            "pole there; move the energy, for example off the real axis"
        )
    return entries
