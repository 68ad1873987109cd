import pickle
from operator import mul

import mpmath as mp
import pytest
from flint import acb, acb_poly, arb
from hypothesis import assume, given, settings
from singular.truth import assert_result, ball, gaussian, heun, rational

import holostep as hs
from holostep import special
from holostep.special import heun_c, heun_g, mathieu_even, mathieu_exponent, mathieu_odd


def test_published_values():
    general = heun_g("6/5", "9/10", "-7/5", "3/25", "3/100", "-1/5", "1/10", 50)
    confluent = heun_c("9/10", "-7/5", "3/25", "3/100", "-1/5", "1/10", 50)
    exponent = mathieu_exponent("17/3", "1/2", 40)
    assert abs(ball(general.value) - arb("3.5690849626566721288624072508599726907647962")) < 1e-43
    assert abs(ball(confluent.value) - arb("0.26449228718001586011180211657813936597828909")) < 1e-44
    assert abs(ball(exponent.value) + 2 - arb("2.3747244800181466929749809948")) < 1e-28
    assert all(isinstance(result.value, mp.mpf) for result in (general, confluent, exponent))
    assert pickle.loads(pickle.dumps(general)) == general
    assert str(general).startswith("3.569")


@given(gaussian(), gaussian(), gaussian(), gaussian(6))
def test_heun_g_reduces_to_gauss(alpha, beta, gamma, z):
    a, b, c, x = map(ball, (alpha, beta, gamma, z))
    assume(not (c.contains_integer() and c.real < 0.5) and x != 1)
    integers = {name: bool(y.contains_integer()) for name, y in (("ab", a - b), ("abc", a + b - c))}
    truth = x.hypgeom_2f1(a, b, c, **integers)
    assume(not truth.contains(0))
    # With q = aαβ and ε = 0, the point a drops out.
    assert_result(
        heun_g(3, f"3*{alpha}*{beta}", alpha, beta, gamma, f"{alpha}+{beta}+1-{gamma}", z, 25), truth, 25
    )


@pytest.mark.parametrize("z", ["1/3", "3/2", "-5", "3+i", "-10^12", "7/2*i"])
def test_heun_g_with_a_quadratic_argument(z):
    # Hℓ(-1, 0; 2a, 2b, 2c - 1, a + b - c + 1; z) = ₂F₁(a, b; c; z²), and both cuts map to its lower side.
    a, b, c = "(1/7)", "(2/5)", "(4/3)"
    result = heun_g(-1, 0, f"2*{a}", f"2*{b}", f"2*{c}-1", f"{a}+{b}-{c}+1", z, 30)
    assert_result(result, (ball(z) ** 2).hypgeom_2f1(*map(ball, (a, b, c))), 30)


def test_a_complex_cut_belongs_to_its_clockwise_side():
    result = heun_g("1+i", "1/3", "1/2", "1/5", "4/3", "2/7", "2+2i", 30)
    truth = heun("1+i", gamma="4/3").frobenius(0).evaluate("2+2i", 60, via=["1+i/2"])
    assert_result(result, ball(truth.value), 30, ball(truth.derivative))


def test_heun_at_the_singular_points():
    at_zero = heun_g(2, 3, "1/2", "1/5", "1/4", "2/7", 0, 20)
    assert (at_zero.value, at_zero.derivative) == (1, 6)
    assert heun_c(3, 1, "1/4", 1, 1, 0, 20).derivative == -12
    a, b, c = map(rational, ("1/7", "2/7", "1"))
    at_one = heun_g(3, "6/49", "1/7", "2/7", 1, "3/7", 1, 30)  # its derivative is infinite
    assert_result(at_one, (c - a - b).gamma() / (c - a).gamma() / (c - b).gamma(), 30)
    assert isinstance(at_one.value, mp.mpf)
    with pytest.raises(hs.SingularPathError, match="no limit"):
        heun_c(1, 1, 1, 2, 1, 1, 10)


@pytest.mark.parametrize("z", ["1/2", 1, 40, -300, "3-20i"])
def test_heun_c_reduces_to_kummer(z):
    # With δ = 0 and q = α the equation is z w″ + (γ + εz) w′ + α w = 0.
    truth = (-2 * ball(z)).hypgeom_1f1(rational("1/6"), rational("-5/2"))
    assert_result(heun_c("1/3", "1/3", "-5/2", 0, 2, z, 30), truth, 30)


def test_heun_c_is_continuous_from_below_on_its_cut():
    # With ε = α = 0 it is hypergeometric, with ab = -q and a + b + 1 = γ + δ.
    truth = acb(3).hypgeom_2f1(*map(rational, ("1/2", "1/3", "1/5")))
    assert_result(heun_c("-1/6", 0, "1/5", "49/30", 0, 3, 30), truth, 30)


@pytest.mark.parametrize(("a", "gamma", "words"), [(0, 1, "a is zero"), (2, 0, "gamma"), (2, -3, "gamma")])
def test_undefined_heun_functions(a, gamma, words):
    with pytest.raises(hs.InputError, match=words):
        heun_g(a, 1, 1, 1, gamma, 1, "1/2", 10)


def taylor_mathieu(a, q, x, pair, steps=16, terms=70):
    """(w, w′) at x, from the Taylor series of the equation in x itself. Good to about 50 digits."""
    h = x / steps
    for k in range(steps):
        w, weights, (sine, cosine) = list(pair), [], (2 * k * h).sin_cos()
        sine, cosine = 2 * q * sine, 2 * q * cosine
        for n in range(terms):
            weights.append(cosine - a if n == 0 else cosine)
            sine, cosine = 2 * cosine / (n + 1), -2 * sine / (n + 1)
            w.append(sum(map(mul, weights, w[n::-1])) / ((n + 1) * (n + 2)))
        series = acb_poly(w)
        pair = series(h).mid(), series.derivative()(h).mid()
    return pair


@settings(max_examples=8)
@given(gaussian(6), gaussian(2), gaussian(2))
def test_mathieu_solutions(a, q, x):
    x = f"{x} + 2*({complex(ball(x)).real:.0f})"
    assume(ball(x) != 0 and (ball(a) != 0 or ball(q) != 0))
    for function, pair in ((mathieu_even, (1, 0)), (mathieu_odd, (0, 1))):
        value, derivative = taylor_mathieu(ball(a), ball(q), ball(x), pair, 24)
        result = function(a, q, x, 15)
        assert_result(result, value, 15, derivative)
        if all(ball(number).imag.is_zero() for number in (a, q, x)):
            assert isinstance(result.value, mp.mpf)


@pytest.mark.parametrize("x", ["pi/2", "-pi", "10^30", "-355/226", "7+50i", "pi/4", "10^-40"])
def test_mathieu_without_coupling(x):
    root, y = arb(3).sqrt(), ball(x)
    assert_result(mathieu_even(3, 0, x, 30), (root * y).cos(), 30, -root * (root * y).sin())
    assert_result(mathieu_odd(3, 0, x, 30), (root * y).sin() / root, 30, (root * y).cos())


def test_mathieu_at_special_arguments():
    assert (mathieu_even(2, 1, 0, 10).value, mathieu_odd(2, 1, 0, 10).value) == (1, 0)
    assert isinstance(mathieu_even(2, 1, "2i", 10).value, mp.mpf)
    assert_result(mathieu_even(2, 1, arb.pi(), 20), taylor_mathieu(2, 1, acb.pi(), (1, 0))[0], 20)
    with pytest.raises(hs.BudgetError):
        mathieu_even(2, 1, "10^6*i", 10)


@pytest.mark.parametrize(
    ("a", "q"),
    [(1, 1), (-2, "1/2"), (3, 1), ("1/2", "i"), (-1, "i"), ("2+i", "1-3i"), (4, 10), (2, 0), (0, "10^-9")],
)
def test_the_exponent_gives_the_trace_of_a_period(a, q):
    result = mathieu_exponent(a, q, 20)
    cosine = taylor_mathieu(ball(a), ball(q), acb.pi(), (1, 0))[0]
    nu = cosine.acos() / arb.pi()
    if cosine.imag.contains(0) or abs(cosine.imag) < 1e-45:
        nu = acb(nu.real, abs(nu.imag))
    assert_result(result, nu, 20)


def test_the_exponent_at_the_edge_of_a_band():
    assert [mathieu_exponent(a, 0, 10).value for a in (0, 1, 4, 9)] == [0, 1, 0, 1]
    edge = mathieu_exponent(special.mathieu_a(1, 2, 80), 2, 20)
    assert_result(edge, 1, 20)
