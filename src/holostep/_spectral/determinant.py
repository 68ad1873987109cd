"""Ratios of functional determinants on a finite interval, by the theorem of Gel'fand and Yaglom."""

from flint import acb

from holostep._algebra.number import ZERO, Number
from holostep._algebra.precision import working_precision
from holostep._continuation.refine import accuracy_bits, refine
from holostep._errors import InputError
from holostep._execution.job import Job
from holostep._spectral.ends import end_values, wronskian
from holostep._spectral.hamiltonian import End, Hamiltonian, Kind


def determinant_ratio_ball(
    first: Hamiltonian, second: Hamiltonian, energy: Number, digits: int, job: Job
) -> acb:
    _check_comparable(first, second)

    def compute(bits: int) -> tuple[acb, acb | None]:
        top, bottom = (_determinant(hamiltonian, energy, bits, job) for hamiltonian in (first, second))
        with working_precision(bits + 16):
            return bottom, top / bottom if accuracy_bits(bottom) >= 4 else None

    input_bits = min(first.input_bits, second.input_bits, energy.input_bits)
    _, ratio = refine(
        compute, lambda pair: [pair[0] if pair[1] is None else pair[1]], digits, input_bits=input_bits
    )
    if ratio is None:
        raise InputError(
            f"the energy {energy} is an eigenvalue of the reference operator, or cannot be told from one, so "
            "its determinant vanishes; choose another energy or another reference"
        )
    return ratio


def _determinant(hamiltonian: Hamiltonian, energy: Number, bits: int, job: Job) -> acb:
    """Up to a factor that depends only on s, the interval and the 1/x² terms at its ends."""
    left, right = hamiltonian.left, hamiltonian.right
    meeting = (
        right.at
        if right.kind is Kind.WALL
        else left.at
        if left.kind is Kind.WALL
        else hamiltonian.inner_point
    )
    (rising,) = end_values(hamiltonian, energy, [meeting], bits, job, pinned=True)
    (falling,) = end_values(hamiltonian.reflected, energy, [-meeting], bits, job, pinned=True)
    with working_precision(bits + 16):
        return wronskian(rising, falling)


def _check_comparable(first: Hamiltonian, second: Hamiltonian) -> None:
    for hamiltonian in (first, second):
        for end in (hamiltonian.left, hamiltonian.right):
            if end.kind is Kind.INFINITE:
                raise InputError(
                    f"a determinant needs a finite interval, not {hamiltonian.domain_text()}; give both "
                    "operators a domain such as (0, 1)"
                )
            if end.kind is Kind.STEEP:
                raise InputError(
                    f"a determinant allows poles of order 2 at most, and the one at {hamiltonian.end_text(end)} "
                    f"has order {end.order}; move the end away from it"
                )
    ends = [(first.left, second.left), (first.right, second.right)]
    if not all((one.at - other.at).is_zero() for one, other in ends):
        raise InputError(
            f"the domains {first.domain_text()} and {second.domain_text()} differ, so the ratio of the "
            "determinants diverges; give both operators the same domain"
        )
    if not (first.s_squared - second.s_squared).is_zero():
        raise InputError(
            "the operators differ in s, so the ratio of their determinants diverges; give them the same s"
        )
    for one, other in ends:
        if not (_inverse_square(one) - _inverse_square(other)).is_zero():
            raise InputError(
                f"the potentials differ by a pole of order 2 at {first.end_text(one)}, so the ratio of the "
                "determinants diverges; put the same pole into the reference operator"
            )


def _inverse_square(end: End) -> Number:
    return end.strength if end.order == 2 else ZERO
