"""One anticlockwise turn around a regular singular point, in closed form.

It multiplies ψ± by λ± = exp(2πiν±), and where ψ₋ = C ψ₊ log t + ... it also adds 2πi C λ₋ ψ₊ to ψ₋.
"""

from flint import acb, acb_mat, arb

from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._algebra.singularities import SingularPoint
from holostep._continuation.elementary import earlier_weights
from holostep._errors import PrecisionError
from holostep._series.local import LocalForm, frobenius_form

_WIDEST_GAP = 1000


def has_closed_turn(operator: Operator, point: SingularPoint) -> bool:
    """Inexact equations are left out: near a resonance ψ± would magnify their uncertainty, and a circle does not."""
    try:
        return not operator.uncertain and point.exponents is not None and (point.gap() or 0) <= _WIDEST_GAP
    except PrecisionError:
        return False


def turned(operator: Operator, point: SingularPoint, way_in: acb_mat, bits: int) -> acb_mat:
    """T⁻¹LT for the turn L and the way in T, as λ₋ + T⁻¹(L - λ₋)T so that a scalar L stays exact."""
    assert point.exponents is not None
    bits += 16 + int(max(0.0, *(nu.log2_abs() for nu in point.exponents)))
    exponents = [nu.ball(bits) for nu in point.exponents]
    gap = point.gap()
    factor = acb(0) if gap is None else _log_factor(frobenius_form(operator, point, "-"), bits + 2 * gap)
    with working_precision(bits):
        upper, lower = ((2 * nu).exp_pi_i() for nu in exponents)
        row = [upper - lower, 0] if gap is None else [0, acb(0, 2 * arb.pi()) * factor * lower]
        a, b, c, d = way_in.entries()
        change = acb_mat([[d], [-c]]) * (acb_mat([row]) * way_in)
        scale = 1 / (a * d - b * c)
        entries = [x if x.is_zero() else x * scale for x in change.entries()]
        return acb_mat(2, 2, entries) + acb_mat([[lower, 0], [0, lower]])


def _log_factor(form: LocalForm, bits: int) -> acb:
    """C. At the resonant index k the recurrence reads k C + Σ w bₙ = 0, as θ(θ - k) tᵏ log t = k tᵏ."""
    k = form.resonance
    if not k:
        return acb(int(k == 0))
    terms = [acb(1)]
    for m in range(1, k + 1):
        weights = [(n, weight.ball(bits)) for n, weight in earlier_weights(form, m)]
        with working_precision(bits):
            terms.append(-sum((weight * terms[n] for n, weight in weights), acb(0)) / (m * (m - k) or k))
    return terms[k]
