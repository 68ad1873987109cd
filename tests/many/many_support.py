"""Solutions with closed forms, and checks of results against Arb."""

from flint import acb, arb

import holostep as hs
from holostep._algebra.convert import to_number
from holostep._algebra.precision import digits_to_bits, working_precision

# ₂F₁(1/5, 1/7; 1/3; z) is the branch "-" at 0, and the branch "+" has the exponent 2/3.
GAUSS = hs.Equation("z*(1-z)", "1/3-(1/5+1/7+1)*z", "-1/35")
LEGENDRE_2 = hs.Equation("1-z^2", "-2z", 6)


def airy():
    return hs.Equation(1, 0, "-z").solution(0, "1/(3^(2/3)*gamma(2/3))", "-1/(3^(1/3)*gamma(1/3))")


def sine():
    return hs.Equation(1, 0, 1).solution(0, 0, 1)


def bessel(order, branch="+", scale=1):
    """The branch "+" is Γ(ν + 1) (2/scale)^ν J_ν(scale·z)."""
    return hs.Equation("z^2", "z", f"({scale})^2*z^2 - ({order})^2").frobenius(0, branch)


def precisely(digits):
    return working_precision(2 * digits_to_bits(digits) + 300)


def ball(value, digits=1100):
    return to_number(value, "value").ball(2 * digits_to_bits(digits) + 300)


def assert_encloses(found, truth, digits):
    """The ball holds the truth, which is itself far sharper, and has the digits."""
    truth = acb(truth)
    with precisely(digits):
        tolerance = truth.abs_lower() * arb(10) ** -digits
        assert truth.rad() < tolerance / 10**10, "the reference is too rough"
        assert found.overlaps(truth), f"{found} misses {truth}"
        assert found.rad() <= tolerance


def assert_like_evaluate(result, single, digits):
    pairs = [(result._as_ball(), single._as_ball()), (result._derivative_ball(), single._derivative_ball())]
    for found, expected in pairs:
        assert found.overlaps(expected), f"{found} misses {expected}"
        assert found.rel_accuracy_bits() >= digits_to_bits(digits) - 2 or expected.contains(0)
