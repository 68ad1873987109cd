"""Equations and checks that the tests of singular points share. Truth is a python-flint ball."""

from fractions import Fraction

from flint import acb, acb_mat, arb, fmpq
from hypothesis import strategies as st

import holostep as hs
from holostep._algebra.convert import to_number


def ball(value, bits=4000):
    """The exact number that an input or an mpmath number stands for."""
    return to_number(value, "value").ball(bits)


def assert_holds(value, error, truth, digits, scale=None):
    """The bound covers the miss, and has the digits. The truth must be sharper than the bound."""
    scale = abs(truth) if scale is None else scale
    miss, bound = abs(ball(value) - truth), ball(error).real
    assert miss.rad() <= scale * arb(10) ** -(digits + 15), "the reference is too rough"
    assert not miss > bound
    assert bound <= scale * arb(10) ** -digits


def assert_result(result, truth, digits, derivative=None):
    assert result.certified
    assert_holds(result.value, result.error, acb(truth), digits)
    if derivative is not None:
        assert_holds(result.derivative, result.derivative_error, acb(derivative), digits)


def assert_matrix(result, truth, digits):
    truth = acb_mat(truth)
    scale = max(abs(entry).mid() for entry in truth.entries())
    for row in (0, 1):
        for column in (0, 1):
            assert_holds(result.value[row, column], result.error, truth[row, column], digits, scale)


def enclosure(result):
    """The balls that a matrix result promises."""
    spread = arb(0, ball(result.error).real)
    return acb_mat([[ball(x) + acb(spread, spread) for x in row] for row in result.value.tolist()])


def rational(text):
    fraction = Fraction(text)
    return acb(fmpq(fraction.numerator, fraction.denominator))


def hypergeometric(a, b, c):
    return hs.Equation("z*(1-z)", "c - (a+b+1)*z", "-a*b", parameters={"a": a, "b": b, "c": c})


def bessel(order, sign="+"):
    return hs.Equation("z^2", "z", f"{sign}z^2 - ({order})^2")


def legendre(degree, order=0):
    return hs.Equation("1-z^2", "-2*z", f"({degree})*({degree}+1) - {order}^2/(1-z^2)")


def heun(a, q="1/3", alpha="1/2", beta="1/5", gamma="1/3", delta="2/7"):
    parameters = {"a": a, "q": q, "A": alpha, "B": beta, "G": gamma, "D": delta}
    return hs.Equation(
        1, "G/z + D/(z-1) + (A+B+1-G-D)/(z-a)", "(A*B*z - q)/(z*(z-1)*(z-a))", parameters=parameters
    )


def gaussian(size=3, denominators=(1, 2, 3, 7)):
    """Text for small Gaussian rationals, half of them real."""
    part = st.sampled_from(denominators).flatmap(
        lambda d: st.integers(-size * d, size * d).map(lambda n: Fraction(n, d))
    )
    return st.builds(lambda re, im: f"({re} + ({im})*i)", part, st.just(0) | part)
