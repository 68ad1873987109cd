"""The part of an integral next to an end where a solution or the weight is singular."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from flint import acb

from holostep._algebra.number import ONE, ZERO, Number, undecided
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._continuation.integrals.pieces import Piece
from holostep._continuation.integrals.weight import LocalWeight
from holostep._continuation.points.discs import Disc
from holostep._errors import InputError, PrecisionError
from holostep._planning.geometry import principal_angle
from holostep._series.expansion import LocalSolution, Pair, SingularExpansion, coordinates_in
from holostep._series.quadrature import log_product, singular_integral
from holostep._series.start import Frobenius
from holostep._series.step import branch_log, branch_power


class Term(NamedTuple):
    """A multiple of ψ₊ or ψ₋. At an ordinary point these are t + ... and 1 + 0·t + ..."""

    coefficient: acb
    branch: LocalSolution


def end_terms(
    operator: Operator, disc: Disc, gate: Number, values: Pair | None, is_upper: bool, bits: int
) -> list[Term]:
    """A solution in the branches at the centre, ψ₊ first, without those that are known to be absent.

    `values` are taken at the centre if it is ordinary, else at `gate`. There are none if the disc names
    the branch. `is_upper` says that the solution is known to be a multiple of ψ₊.
    """
    branches, working = disc.solutions(operator, bits), disc.working_bits(bits)
    if values is None:
        assert isinstance(disc.start, Frobenius)
        return [Term(acb(1), branches[0])]
    if operator.singularity_at(disc.start.at) is None:
        lower, odd = branches  # radius·odd(x) = t·odd(x)/x, and the first term of `odd` is exactly zero
        (series,) = odd.series
        upper = LocalSolution(ONE, (series._replace(polynomial=series.polynomial.right_shift(1)),), False)
        terms = [Term(values[1], upper), Term(values[0], lower)]
    else:
        offset = gate - disc.start.at
        angle = principal_angle(offset)
        columns = [SingularExpansion(f, disc.radius, working, False).at(offset, angle) for f in branches]
        terms = list(map(Term, coordinates_in(columns, values, working), branches))
    return [term for term in terms[: 1 if is_upper else 2] if not term.coefficient.is_zero()]


def end_integral(piece: Piece, weight: LocalWeight, factors: Sequence[Sequence[Term]], bits: int) -> acb:
    """∫ weight · Π factors from the centre of the piece to its last point."""
    offset = piece.last - piece.first
    angle, total = principal_angle(offset), acb(0)
    scale = branch_power(offset, weight.exponent + 1, weight.angle, bits)
    t = offset.ball(bits)
    with working_precision(bits):
        log_t = branch_log(t, angle)
    # The product of the lower branches comes first: it is the most singular, and nothing can cancel it.
    for rank, terms in enumerate(product(*(reversed(factor) for factor in factors))):
        nu = sum((term.branch.exponent for term in terms), ZERO)
        exponent = nu + weight.exponent
        if not converges(exponent):
            leading = [weight.series.polynomial[0], *(term.coefficient for term in terms)]
            is_present = rank == 0 and not any(x.contains(0) for x in leading)
            raise _divergence(piece.first, exponent, is_present)
        series = [weight.series]
        for term in terms:
            series = log_product(series, term.branch.series, bits)
        integral = singular_integral(series, exponent, offset, log_t, piece.radius, bits)
        power = branch_power(offset, nu, angle, bits)
        with working_precision(bits):
            for term in terms:
                integral *= term.coefficient
            total += scale * power * integral
    return total


def converges(exponent: Number) -> bool:
    sign = (exponent + 1).sign()
    if sign is None:
        raise undecided(f"the integral converges, as the integrand has the exponent {exponent} at an end")
    return sign > 0


def _divergence(end: Number, exponent: Number, is_present: bool) -> InputError | PrecisionError:
    if is_present:
        return InputError(
            f"The integral diverges at {end}: at a distance t from there the integrand behaves like "
            f"t^({exponent}), and the exponent must have a real part above -1. Move that end, or change the weight."
        )
    return PrecisionError(
        f"The integral diverges at {end} unless a term t^({exponent}) is absent from the integrand, and its "
        "coefficient cannot be told from zero. If it is absent, start the solution at that end, with "
        "`frobenius` or with value=0."
    )
