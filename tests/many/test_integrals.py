from fractions import Fraction

import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from many.many_support import GAUSS, LEGENDRE_2, airy, assert_encloses, ball, bessel, precisely, sine
from mpmath import mp

import holostep as hs
from holostep._algebra.number import Exact
from holostep._continuation.integrals.factor import Factor
from holostep._continuation.integrals.integral import integral_at
from holostep._execution.job import Job

ONE = hs.Equation(1, 0, 0).solution(0, 1, 0)


def airy_square_primitive(z):
    value, derivative, _, _ = ball(z).airy()
    return ball(z) * value**2 - derivative**2


def bessel_pair(order, scale, z):
    """`bessel(order, scale=scale)` and its derivative."""
    nu, k, x = ball(order), ball(scale), ball(scale) * ball(z)
    factor = (nu + 1).gamma() * (2 / k) ** nu
    return factor * x.bessel_j(nu), factor * k * (x.bessel_j(nu - 1) - x.bessel_j(nu + 1)) / 2


def assert_value(result, text, digits):
    assert_encloses(result._as_ball(), ball(text, digits), digits)


@pytest.mark.parametrize(
    ("a", "b", "via", "digits"),
    [
        (-7, 3, (), 30),
        (-7, 3, (), 1000),
        (3, "-pi", ("2i",), 30),
        ("1-2i", "sqrt(2)+i", (), 50),
        (15, 40, (), 20),
        ("-3-4i", "3+4i", (), 200),  # the ends lie on the edge of the disc
        (-5, "5-1e-300", (), 200),
        (-60, 0, (), 10),
        (1, "1+1e-70", (), 20),
    ],
)
def test_the_square_of_airy(a, b, via, digits):
    psi = airy()
    result = psi.integrate(a, b, digits, times=psi, via=via)
    with precisely(digits + 100):
        assert_encloses(result._as_ball(), airy_square_primitive(b) - airy_square_primitive(a), digits)
    assert result.certified
    assert isinstance(result.value, mp.mpf) == (not via and "i" not in str(a))


@pytest.mark.parametrize(
    ("order", "digits"), [("0", 30), ("1/3", 30), ("2", 30), ("1/2+i", 30), ("1/3", 1000)]
)
def test_lommel_integrals_from_zero(order, digits):
    first, second = bessel(order), bessel(order, scale=2)
    with precisely(digits):
        (f, df), (g, dg) = bessel_pair(order, 1, 3), bessel_pair(order, 2, 3)
        overlap = 3 * (df * g - f * dg) / (4 - 1)
        square = (9 * df**2 + (9 - ball(order) ** 2) * f**2) / 2
    assert_encloses(first.integrate(0, 3, digits, times=second, weight="z")._as_ball(), overlap, digits)
    assert_encloses(first.integrate(0, 3, digits, times=first, weight=[0, 1])._as_ball(), square, digits)


@pytest.mark.parametrize("end", [3, -3, "1+2i"])
def test_lommel_integral_of_two_orders_with_the_weight_one_over_z(end):
    with precisely(30):
        (f, df), (g, dg) = bessel_pair("3/2", 1, end), bessel_pair("1/3", 1, end)
        truth = ball(end) * (df * g - f * dg) / ball("9/4-1/9")
        forward = bessel("3/2").integrate(0, end, 30, times=bessel("1/3"), weight="1/z")
        assert_encloses(forward._as_ball(), truth, 30)
        backward = bessel("3/2").integrate(end, 0, 30, times=bessel("1/3"), weight="1/z")
        assert_encloses(backward._as_ball(), -truth, 30)


def test_logarithms_at_the_start():
    psi = bessel(0, "-")
    with precisely(40):
        z, shift = acb(2), arb(2).log() - arb.const_euler()
        f, df = (arb.pi() / 2 * z.bessel_y(n) + shift * z.bessel_j(n) for n in (0, 1))
        assert_encloses(
            psi.integrate(0, 2, 40, times=psi, weight="z")._as_ball(), 2 * (f**2 + df**2) - 0.5, 40
        )
    logarithm = hs.Equation("z", 1, 0).frobenius(0, "-")
    assert_value(logarithm.integrate(0, 1, 40, times=logarithm, weight="z^(-1/2)"), 16, 40)
    resonant = bessel(1, "-")  # z²ψ is the derivative of z²(ψ/z - ψ′) = zψ - z²ψ′, which is 2 at 0
    at_two = resonant.evaluate(2, 60)
    with precisely(40):
        truth = 2 * at_two._as_ball() - 4 * at_two._derivative_ball() - 2
    assert_encloses(resonant.integrate(0, 2, 40, weight="z^2")._as_ball(), truth, 40)


@pytest.mark.parametrize(
    ("a", "b", "weight", "via", "truth"),
    [
        (0, 1, "z^(-1/2)*(1-z)^(-1/2)", (), "pi"),
        (-1, 1, "1/sqrt(1-x^2)", (), "pi"),
        (1, 0, "z^(-2/3)*(1-z)^(1/4)", (), "-gamma(1/3)*gamma(5/4)/gamma(19/12)"),
        (1, 2, "(z-1)^(1/3)*(1+z)", (), "3/2+3/7"),
        (0, -4, "sqrt(z)", (), "-16/3*i"),
        (0, -4, "sqrt(z)", "below", "16/3*i"),
        (0, 4, "-sqrt(z)^3/z", (), "-16/3"),
        (0, 1, "z^(i-1/2)", (), "1/(i+1/2)"),
        (0, 1, "z^(-999/1000)", (), 1000),
        (0, 1, "1/(1+z^2)", (), "pi/4"),
        (1, 1, "1/z", ("i", -1, "-i"), "2*pi*i"),
        (1, 1, "sqrt(z)", ("i", -1, "-i"), "-4/3"),
        (1, 0, "sqrt(z)", ("i", -1, "-i", 1), "-2/3"),
        (-1, 1, "1/z", "above", "-pi*i"),
        ("1e-30", 1, "1/z", (), "30*log(10)"),
        (0, "sqrt(2)", "(2-z^2)^(1/2)", (), "pi/2"),
        (0, 1, "(z/(1-z))^(1/2)", (), "pi/2"),
        (0, 2, mp.pi, (), "2*pi"),
        (0, 1, "z^200", (), "1/201"),
    ],
)
def test_weights(a, b, weight, via, truth):
    result = ONE.integrate(a, b, 30, weight=weight, via=via)
    assert_value(result, truth, 30)
    if not via and "*i" not in str(truth) and "(i" not in str(truth):
        assert isinstance(result.value, mp.mpf)


@pytest.mark.parametrize(
    ("a", "b", "weight", "truth"),
    [
        ("-1+1e-30i", "-1-i", "sqrt(z)", "-2/3*((-1-i)^(3/2)+(-1+1e-30i)^(3/2))"),
        ("-1-1e-30i", "-1+i", "sqrt(z)", "-2/3*((-1+i)^(3/2)+(-1-1e-30i)^(3/2))"),
        (-1, "-1-i", "sqrt(z)", "2/3*((-1-i)^(3/2)-i)"),
        (-1, "-1-i", "(1/z)^(1/2)", "2*(sqrt(-1-i)+i)"),
        (0, 1, "z*(-1-i*z^2)^(1/2)", "i/3*((-1-i)^(3/2)-i)"),  # leaves the cut only in second order
        # The base starts just above its cut, and crosses it at z = 1e-30.
        (0, 1, "(-1+1e-30i-2i*z)*(z*(-1+1e-30i-i*z))^(1/2)", "-2/3*(-1+1e-30i-i)^(3/2)"),
    ],
)
def test_a_power_is_principal_at_the_very_start_however_near_its_cut(a, b, weight, truth):
    assert_value(ONE.integrate(a, b, 30, weight=weight), truth, 30)


@pytest.mark.parametrize(("order", "value", "slope", "truth"), [(1, 0, 1, "4/15"), (2, 1, 0, "16/15")])
def test_an_elementary_solution_is_proved_regular_at_both_ends(order, value, slope, truth):
    """The associated Legendre functions z·√(1 - z²) and 1 - z²."""
    psi = hs.Equation("(1-z^2)^2", "-2z*(1-z^2)", f"6*(1-z^2)-{order**2}").solution(0, value, slope)
    assert_value(psi.integrate(-1, 1, 30, times=psi), truth, 30)


def test_a_proved_zero_at_an_ordinary_end_cancels_a_pole():
    line = hs.Equation(1, 0, 0).solution(0, "1/3", "-1/7")
    assert_value(line.integrate(0, "7/3", 30, weight="1/(7/3-z)"), "1/3", 30)


@pytest.mark.parametrize(("side", "truth"), [("above", "-2/3*i"), ("below", "2/3*i")])
def test_a_side_decides_how_a_singular_first_point_is_passed(side, truth):
    root = hs.Equation("2z", 1, 0).solution(1, 1, "1/2")
    assert_value(root.integrate(0, -1, 25, via=side), truth, 25)


def test_uncertain_parameters_of_the_weight():
    with precisely(30):
        two, zero = arb(2, 1e-35), arb(0, 1e-35)
    assert_value(ONE.integrate(0, 1, 20, weight="z^a", parameters={"a": two}), "1/3", 20)
    with pytest.raises(hs.PrecisionError, match="cannot be told from zero"):
        ONE.integrate(0, 1, 20, weight="(a+z)/z", parameters={"a": zero})


def test_a_zero_of_the_solution_cancels_a_pole_of_the_weight():
    psi = sine()
    with precisely(30):
        si, square = arb(2).si(), arb(4).si() - arb(2).sin() ** 2 / 2
        assert_encloses(psi.integrate(0, 2, 30, weight="1/z")._as_ball(), si, 30)
        assert_encloses(psi.integrate(2, 0, 30, weight="1/z", via=["i"])._as_ball(), -si, 30)
        assert_encloses(psi.integrate(0, 2, 30, weight="1/z^2", times=psi)._as_ball(), square, 30)


def test_singular_ends_where_the_solution_does_not_start():
    legendre = LEGENDRE_2.solution(0, "-1/2", 0)
    norm = legendre.integrate(-1, 1, 40, times=legendre)
    assert_value(norm, "2/5", 40)
    assert isinstance(norm.value, mp.mpf)
    assert_value(legendre.integrate(1, -1, 40, times=LEGENDRE_2.frobenius(1)), "-2/5", 40)
    assert_value(legendre.integrate(-1, 1, 40, times=legendre, weight="(1-z^2)^(-1/2)"), "11/32*pi", 40)
    elliptic = hs.Equation("z*(1-z)", "1-2z", "-1/4").frobenius(0)  # (2/π) K
    assert_value(elliptic.integrate(0, 1, 40), "4/pi", 40)
    assert_value(elliptic.integrate(1, 0, 40, via=["1/2-i"]), "-4/pi", 40)


@pytest.mark.parametrize(
    ("start", "b", "truth"), [(1, "8i", "12*exp(2*pi*i/3)"), ("-1", "-8i", "-12*exp(2*pi*i/3)")]
)
def test_a_singular_first_point_is_passed_the_short_way_round(start, b, truth):
    root = hs.Equation("3z", 2, 0).solution(start, 1, f"1/(3*{start})")  # (z/start)^(1/3)
    assert_value(root.integrate(0, b, 25), truth, 25)


@settings(max_examples=8)
@given(
    st.sampled_from([GAUSS.frobenius(0), GAUSS.solution("i", 1, "2i"), bessel(1, "-")]),
    st.lists(st.tuples(st.integers(-20, 20), st.integers(-20, 20)), min_size=2, max_size=4, unique=True),
    st.integers(5, 50),
)
def test_the_adjoint_equation_integrates_exactly(psi, corners, digits):
    """With w = p2″ - p1′ + p0, the integrand wψ is the derivative of (p2′ - p1)ψ - p2ψ′."""
    a, *via, b = (f"{x}/7+1/101+({y}/9+{k + 1}/997)*i" for k, (x, y) in enumerate(corners))
    sympy = pytest.importorskip("sympy")
    z = sympy.Symbol("z")
    p2, p1, p0 = (
        sum(sympy.Rational(str(c)) * z**k for k, c in enumerate(p))
        for p in (psi._operator.p2, psi._operator.p1, psi._operator.p0)
    )

    def primitive(point, route):
        there, place = psi.evaluate(point, digits + 30, via=route), sympy.sympify(point.replace("i", "I"))
        first, second = (ball(sympy.expand(p.subs(z, place))) for p in (p2.diff(z) - p1, p2))
        return first * there._as_ball() - second * there._derivative_ball()

    result = psi.integrate(a, b, digits, weight=p2.diff(z, 2) - p1.diff(z) + p0, via=via)
    with precisely(digits):
        assert_encloses(result._as_ball(), primitive(b, [a, *via]) - primitive(a, []), digits)


def test_zero_integrals_come_with_an_honest_bound():
    cosine = hs.Equation(1, 0, 1).solution(0, 1, 0)
    overlap = sine().integrate(0, "pi", 20, times=cosine)
    assert abs(overlap.value) <= overlap.error < 1e-40
    for exact in (sine().integrate(2, 2, 20), sine().integrate(0, 1, 20, weight=0)):
        assert (exact.value, exact.error) == (0, 0)


def test_a_tiny_integral_is_not_taken_for_zero():
    decay = hs.Equation(1, 0, -1).solution(0, 1, -1)
    assert_value(decay.integrate(900, 901, 15), "exp(-900)-exp(-901)", 15)


def test_uncertain_inputs_bring_their_uncertainty():
    with precisely(30):
        blur = arb(0, 1e-25)
        result = hs.Equation(1, 0, 1).solution(0, 0, 1 + blur).integrate(0, 2 + blur, 15, weight=1 + blur)
        edge = arb(9e-26)
        assert result._as_ball().contains(acb((1 + edge) ** 2 * (1 - (2 + edge).cos())))
        with pytest.raises(hs.PrecisionError, match="digits"):
            sine().integrate(0, 2, 40, weight=1 + blur)


@pytest.mark.parametrize(
    ("psi", "a", "b", "options", "error", "message"),
    [
        (bessel(0), 0, 1, {"weight": "1/z"}, hs.InputError, r"diverges at 0.*t\^\(-1\)"),
        (bessel(1, "-"), 1, 0, {}, hs.InputError, "diverges at 0"),
        (bessel("2/3", "-"), 0, 1, {"times": bessel("2/3", "-")}, hs.InputError, r"t\^\(-4/3\)"),
        (bessel("i"), 0, 1, {"weight": "1/z"}, hs.InputError, "diverges"),
        (GAUSS.frobenius(0), 0, 1, {"weight": "1/(1-z)"}, hs.InputError, "diverges at 1"),
        (sine(), 1, "pi", {"weight": "1/(z-pi)"}, hs.PrecisionError, "cannot be told from zero"),
        (sine(), -1, 1, {"weight": "1/z"}, hs.SingularPathError, "singular point of the weight"),
        (GAUSS.frobenius(0), 0, 2, {}, hs.SingularPathError, "singular point of the equation"),
        (sine(), -1, 1, {"times": bessel(0)}, hs.SingularPathError, "meets 0"),
        (LEGENDRE_2.solution(0, 1, 1), 1, 2, {}, hs.SingularPathError, "opposite"),
        (LEGENDRE_2.solution(0, 1, 1), 2, 3, {"via": ["1+i"]}, hs.SingularPathError, "only after"),
        (LEGENDRE_2.solution(0, "-1/2", 0), 0, 1, {"weight": "1/(1-z)"}, hs.InputError, "diverges at 1"),
        (hs.Equation("z^3", 0, 1).solution(1), 1, 0, {}, hs.InputError, "irregular"),
        (sine(), 0, 1, {"weight": "1+sqrt(z)"}, hs.InputError, "one by one"),
        (sine(), 0, 1, {"weight": "exp(z)"}, hs.InputError, "exp is taken of the variable"),
        (sine(), 0, 1, {"weight": lambda z: z}, hs.InputError, "not a function"),
        (sine(), 0, 1, {"weight": "z^(1e9+1/2)"}, hs.InputError, "limit"),
        (sine(), 0, 1, {"times": 2}, hs.InputError, "times must be a solution"),
        (sine(), 0, "inf", {}, hs.InputError, "finite"),
        (airy(), 0, -1e9, {}, hs.BudgetError, "seconds"),
    ],
)
def test_bad_integrals_are_refused_with_the_reason(psi, a, b, options, error, message):
    with pytest.raises(error, match=message):
        psi.integrate(a, b, 20, **options)


def test_divergence_is_found_before_the_long_work():
    with pytest.raises(hs.InputError, match="diverges"):
        bessel(0).integrate(0, 1, 10**6, weight="1/z", max_seconds=1)


def test_one_pass_at_given_bits():
    psi = airy()
    factor = Factor(psi._operator, psi._start)
    found = integral_at([factor, factor], [Exact(-7), Exact(Fraction(1, 3))], 120, Job())
    with precisely(30):
        assert_encloses(found, airy_square_primitive("1/3") - airy_square_primitive(-7), 30)


def test_parameters_in_the_weight():
    assert_value(ONE.integrate(0, 1, 20, weight="a*x^b", parameters={"a": 3, "b": "1/2"}), 2, 20)


def test_a_side_also_passes_the_singular_points_of_the_other_factors():
    psi, options = GAUSS.frobenius(0), {"times": bessel(0), "weight": "1/(z-3/2)"}
    above = psi.integrate(0, 2, 20, via="above", **options)
    assert above._as_ball().overlaps(psi.integrate(0, 2, 20, via=["1+i"], **options)._as_ball())
    assert not above._as_ball().overlaps(psi.integrate(0, 2, 20, via=["1-i"], **options)._as_ball())


def test_a_weight_from_sympy():
    sympy = pytest.importorskip("sympy")
    assert_value(ONE.integrate(0, 1, 30, weight=3 * sympy.sqrt(sympy.Symbol("x"))), 2, 30)
