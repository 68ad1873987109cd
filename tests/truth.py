"""Independent values from Arb, and checks of results against them."""

from contextlib import contextmanager
from fractions import Fraction

from flint import acb, arb, ctx, fmpq
from hypothesis import strategies as st


@contextmanager
def arb_digits(digits):
    saved = ctx.prec
    ctx.prec = int(digits * 3.33) + 64
    try:
        yield
    finally:
        ctx.prec = saved


def rationals(bound, denominators=(1, 2, 3, 7, 16)):
    return st.sampled_from(denominators).flatmap(
        lambda d: st.integers(-bound * d, bound * d).map(lambda n: Fraction(n, d))
    )


def gaussians(bound):
    """Pairs of fractions, a third of them real."""
    return st.tuples(rationals(bound), st.one_of(st.just(Fraction(0)), rationals(bound), rationals(bound)))


def text(pair):
    return f"({pair[0]} + ({pair[1]})*i)"


def ball(number):
    """The exact value of a fraction, a pair of them, or an mpmath number."""
    if isinstance(number, tuple):
        return acb(ball(number[0]).real, ball(number[1]).real)
    if isinstance(number, (int, Fraction)):
        return acb(fmpq(number.numerator, number.denominator))
    parts = (number.real._mpf_, number.imag._mpf_) if hasattr(number, "_mpc_") else (number._mpf_,)
    return acb(*(arb((-int(man) if sign else int(man), int(exp))) for sign, man, exp, _ in parts))


def assert_bounded(value, error, truth, digits, margin=15):
    """The bound holds the truth, and gives the digits unless the truth may be zero."""
    miss, bound = abs(ball(value) - truth), ball(error).real
    assert not miss > bound, f"off by {miss.str(3)}, outside the bound {bound.str(3)}"
    if not truth.contains(0):
        assert truth.rad() <= abs(truth) * arb(10) ** -(digits + margin), (
            "the reference is too rough to judge by"
        )
        assert bound <= abs(ball(value)) * arb(10) ** -digits, f"the bound {bound.str(3)} lacks digits"


def assert_evaluation(result, value, derivative, digits):
    assert result.certified
    assert_bounded(result.value, result.error, value, digits)
    assert_bounded(result.derivative, result.derivative_error, derivative, digits)


def assert_overlap(first, second):
    with arb_digits(max(first.digits, second.digits) + 60):
        for name, error in (("value", "error"), ("derivative", "derivative_error")):
            gap = abs(ball(getattr(first, name)) - ball(getattr(second, name)))
            assert not gap > (ball(getattr(first, error)) + ball(getattr(second, error))).real, name
