"""The step between an uncertain point and its midpoint, where a series would divide by a ball around zero."""

from flint import acb, acb_mat, acb_poly, arb

from holostep._algebra.number import Number
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._errors import PrecisionError
from holostep._series.start import Basis, InitialValues, Start


def hop_matrix(operator: Operator, start: Start, end: Number, bits: int) -> acb_mat:
    """T = 1 + ∫A T dz, with A and Grönwall's bound of T taken over a box that holds both points."""
    first, last = start.at.ball(bits), end.ball(bits)
    rows = [[x.ball(bits) for x in p] for p in (operator.p2, operator.p1, operator.p0)]
    coordinates = initial_matrix(start, bits)
    with working_precision(bits):
        box, d = acb(first.real.union(last.real), first.imag.union(last.imag)), last - first
        p2, p1, p0 = (acb_poly(row)(box) for row in rows)
        if p2.contains(0):
            raise PrecisionError(
                f"The point {end if end.uncertain else start.at} cannot be told from a singular point. "
                "Give it exactly, or to more digits."
            )
        q1, q0 = p1 / p2, p0 / p2
        # In the norm max(|ψ|, |ψ′|/k), A is at most 2k.
        k = (q0.abs_upper().sqrt() + q1.abs_upper() + d.abs_upper()).upper()
        spread = arb(0, (2 * k * d.abs_upper()).expm1().upper())
        e = acb(spread) if operator.is_real and box.imag.is_zero() else acb(spread, spread)
        crude = acb_mat([[1 + e, e / k], [e * k, 1 + e]])
        return (acb_mat([[1, 0], [0, 1]]) + acb_mat([[0, d], [-q0 * d, -q1 * d]]) * crude) * coordinates


def initial_matrix(start: Start, bits: int) -> acb_mat:
    """ψ and ψ′ (rows) of each solution (columns) at an ordinary start."""
    if isinstance(start, InitialValues):
        return acb_mat(2, 1, [start.value.ball(bits), start.derivative.ball(bits)])
    if isinstance(start, Basis):
        return acb_mat([[1, 0], [0, 1]])
    return acb_mat(2, 1, [0, 1] if start.branch == "+" else [1, 0])
