"""The bound against Arb's special functions, and against identities."""

from fractions import Fraction

import pytest
from flint import acb, arb
from hypothesis import assume, given
from hypothesis import strategies as st
from truth import arb_digits, assert_evaluation, assert_overlap, ball, gaussians, rationals, text

import holostep as hs

DIGITS = st.sampled_from([1, 5, 20, 60, 250])
METHODS = st.sampled_from([{}, {"method": "stepped"}, {"method": "direct"}, {"steps": 7}])
AI = {"at": 0, "value": "1/(3^(2/3)*gamma(2/3))", "derivative": "-1/(3^(1/3)*gamma(1/3))"}
AIRY = hs.Equation(1, 0, "-z")


@given(gaussians(40), DIGITS, METHODS)
def test_airy(z, digits, method):
    result = AIRY.solution(**AI).evaluate(text(z), digits, **method)
    with arb_digits(digits + 60):
        assert_evaluation(result, *ball(z).airy()[:2], digits)


@given(gaussians(6), gaussians(30), st.sampled_from("+-"), DIGITS, METHODS)
def test_bessel(order, z, branch, digits, method):
    assume(any(z) and (order[1] or order[0].denominator > 1))
    psi = hs.Equation("z^2", "z", f"z^2 - {text(order)}^2").frobenius(0, branch)
    result = psi.evaluate(text(z), digits, **method)
    with arb_digits(digits + 120):
        nu, x = ball(order) * (1 if (order > (0, 0)) == (branch == "+") else -1), ball(z)
        scale = (nu + 1).gamma() * 2**nu
        assert_evaluation(
            result, scale * x.bessel_j(nu), scale * (x.bessel_j(nu - 1) - x.bessel_j(nu + 1)) / 2, digits
        )


@given(gaussians(8), gaussians(8), gaussians(8), gaussians(5), DIGITS)
def test_hypergeometric(a, b, c, z, digits):
    assume(any(z) and (z[1] or z[0] < 1) and (c[1] or c[0].denominator > 1))
    equation = hs.Equation("z*(1-z)", f"{text(c)} - ({text(a)} + {text(b)} + 1)*z", f"-{text(a)}*{text(b)}")
    result = equation.frobenius(0, "+" if c > (1, 0) else "-").evaluate(text(z), digits)
    integers = {"ab": a[1] == b[1] and (a[0] - b[0]).denominator == 1}
    integers["abc"] = a[1] + b[1] == c[1] and (a[0] + b[0] - c[0]).denominator == 1
    with arb_digits(2 * digits + 200):
        p, q, r, x = map(ball, (a, b, c, z))
        slope = p * q / r * x.hypgeom_2f1(p + 1, q + 1, r + 1, **integers)
        assert_evaluation(result, x.hypgeom_2f1(p, q, r, **integers), slope, digits)


@given(rationals(30), rationals(9), gaussians(60), DIGITS, METHODS)
def test_kummer_with_its_first_derivative_term(a, b, z, digits, method):
    assume(any(z) and b.denominator > 1)
    psi = hs.Equation("z", [b, -1], -a).frobenius(0, "+" if b > 1 else "-")
    result = psi.evaluate(text(z), digits, **method)
    with arb_digits(digits + 200):
        p, q, x = ball(a), ball(b), ball(z)
        assert_evaluation(result, x.hypgeom_1f1(p, q), p / q * x.hypgeom_1f1(p + 1, q + 1), digits)


POLYNOMIALS = st.lists(gaussians(3).map(text), min_size=1, max_size=5)


@given(POLYNOMIALS, POLYNOMIALS, gaussians(2), gaussians(2), gaussians(3), DIGITS)
def test_direct_and_stepped_overlap(p1, p0, at, z, value, digits):
    psi = hs.Equation(1, p1[:3], p0).solution(text(at), text(value), 1)
    direct = psi.evaluate(text(z), digits, method="direct")
    assert_overlap(direct, psi.evaluate(text(z), digits, method="stepped"))
    assert_overlap(direct, psi.evaluate(text(z), digits, steps=5))


UPPER_HALF = st.tuples(rationals(4), rationals(4).map(lambda y: abs(y) + Fraction(1, 50))).map(text)


@given(POLYNOMIALS, st.lists(UPPER_HALF, min_size=2, max_size=5), DIGITS)
def test_homotopic_paths_overlap(p0, points, digits):
    psi = hs.Equation("z^2*(z^2 - 2)*(z + i)", "z + 3", p0).solution(points[0], 1, "i")
    assert_overlap(psi.evaluate(points[-1], digits), psi.evaluate(points[-1], digits, via=points[1:-1]))


@given(gaussians(3), POLYNOMIALS, UPPER_HALF, DIGITS)
def test_wronskian_follows_abel(gamma, p0, z, digits):
    equation = hs.Equation("z", text(gamma), p0)
    f, g = (equation.solution(1, *start).evaluate(z, digits) for start in ((1, 0), (0, 1)))
    with arb_digits(digits + 100):
        wronskian = f._as_ball() * g._derivative_ball() - g._as_ball() * f._derivative_ball()
        end = hs.Equation(1, 0, 0).solution(0, 0, 1).evaluate(z, digits + 90)._as_ball()
        assert wronskian.overlaps(end ** -ball(gamma))
        size = abs(f._as_ball() * g._derivative_ball()) + abs(g._as_ball() * f._derivative_ball())
        assert wronskian.rad() <= 8 * size * arb(10) ** -digits


@pytest.mark.parametrize("z", ["pi", "sqrt(10)", "-sqrt(7)/3", "e + i*pi", "1/3 + 2/7*i"])
def test_long_end_points_at_high_precision(z):
    digits = 12_000
    result = AIRY.solution(**AI).evaluate(z, digits)
    x = hs.Equation(1, 0, 0).solution(0, 0, 1).evaluate(z, digits + 80)._as_ball()
    with arb_digits(digits + 60):
        assert_evaluation(result, *x.airy()[:2], digits)


def test_long_start_at_high_precision():
    result = hs.Equation(1, 0, 4).solution("pi", 0, 2).evaluate("sqrt(2)", 9000)
    with arb_digits(9060):
        x = acb(8).sqrt()
        assert_evaluation(result, x.sin(), 2 * x.cos(), 9000)


@pytest.mark.parametrize("z", ["1e-30", "1e-1000", "-1e-400*i"])
def test_tiny_step_keeps_the_digits_of_the_derivative(z):
    result = hs.Equation(1, 0, 1).solution(0, 1, 0).evaluate(z, 30)
    with arb_digits(90):
        x = acb(z.removesuffix("*i")) * (1j if z.endswith("i") else 1)
        assert_evaluation(result, x.cos(), -x.sin(), 30)


@pytest.mark.parametrize("scale", [-400, 400])
def test_coefficients_beyond_the_range_of_floats(scale):
    result = hs.Equation(1, 0, f"1e{scale}").solution(0, 1, 0).evaluate(f"3000e{-scale // 2}", 40)
    with arb_digits(100):
        assert_evaluation(result, acb(3000).cos(), -acb(3000).sin() * acb(10) ** (scale // 2), 40)


def test_a_zero_comes_back_with_an_honest_bound():
    result = hs.Equation(1, 0, 1).solution(0, 0, 1).evaluate("pi", 40)
    assert abs(result.value) <= result.error < 1e-40
    assert abs(result.derivative + 1) <= result.derivative_error


def test_a_direct_sum_follows_a_path_around_its_centre():
    psi = hs.Equation("z^2", "z", "-1/9").frobenius(0, "+")
    for method in ("direct", "auto", "stepped"):
        result = psi.evaluate(8, 30, via=[1, "i", -1, "-i"], method=method)
        with arb_digits(90):
            value = 2 * (acb(2) / 3).exp_pi_i()
            assert_evaluation(result, value, value / 24, 30)


@pytest.mark.parametrize("side", [1, -1])
def test_passing_the_start_at_a_hair_keeps_the_side(side):
    psi = hs.Equation("z^2", "z", "-1/4").frobenius(0, "+")
    result = psi.evaluate(f"-4 + {side}e-60*i", 30, via=[1])
    with arb_digits(150):
        root = acb(-4, side * arb("1e-60")).sqrt()
        assert_evaluation(result, root, 1 / (2 * root), 30)
