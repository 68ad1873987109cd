import pickle

import mpmath as mp
import pytest
from flint import acb, acb_poly, arb
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from holostep._algebra import polynomial as poly
from holostep._algebra.convert import to_number, to_polynomial
from holostep._algebra.number import ONE, ZERO, Exact
from holostep._algebra.operator import Operator
from holostep._algebra.precision import working_precision
from holostep._errors import InputError, PrecisionError

small = st.builds(mpq, st.integers(-9, 9), st.integers(1, 9))
exacts = st.builds(Exact, small, st.just(0) | small)
polynomials = st.lists(exacts, max_size=20).map(poly.trimmed)
HYPERGEOMETRIC = "z*(1-z)*y'' + (c - (a+b+1)*z)*y' - a*b*y"


def number(value):
    return to_number(value, "x")


def same(ours, values):
    return all((x - number(value)).is_zero() for x, value in zip(ours, values, strict=True))


def with_p2(p2, **parameters):
    return Operator.from_coefficients(p2, 1, 1, parameters)


def root_of_three(digits):
    with mp.workdps(digits):
        return mp.sqrt(3)


@given(polynomials, polynomials, exacts, exacts)
def test_polynomial_arithmetic_commutes_with_evaluation(p, q, centre, x):
    assert poly.evaluate(poly.multiply(p, q), x) == poly.evaluate(p, x) * poly.evaluate(q, x)
    assert poly.evaluate(poly.shift(p, centre), x) == poly.evaluate(p, centre + x)
    if q:
        quotient, remainder = poly.divide(p, q)
        assert poly.add(poly.multiply(quotient, q), remainder) == p and len(remainder) < len(q)


def test_a_lazy_shift_of_degree_200():
    shifted = poly.shift(to_polynomial("z^200 - 3*z^77 + 1", "p"), number("pi"))
    ball = poly.evaluate(shifted, Exact(-3)).ball(100)
    with working_precision(500):
        z = arb.pi() - 3
        assert ball.contains(z**200 - 3 * z**77 + 1) and ball.rel_accuracy_bits() >= 100


@given(
    st.dictionaries(exacts, st.integers(1, 3), min_size=1, max_size=4),
    st.sampled_from(["1", "z-pi", "z^3-2", "z-exp(i)", "z-sqrt(2)"]),
)
def test_gaussian_rational_roots_are_found_exactly(orders, cofactor):
    p2 = to_polynomial(cofactor, "p")
    for root, order in orders.items():
        for _ in range(order):
            p2 = poly.multiply(p2, (-root, ONE))
    points = with_p2(p2).singularities
    assert {s.place: s.order for s in points if type(s.place) is Exact} == orders
    assert sum(s.order for s in points) == len(p2) - 1


@pytest.mark.parametrize(
    ("p2", "real_roots"),
    [
        ("z^5-z-1", 1),
        ("z^4-i*z-1", 0),
        ("z^50-pi*z-1", 2),
        ("(z^3-2)*(z^3-2-1e-60)", 2),
        ("z^3-2*(10^20*z-1)^2", 3),
        ("(z-pi)*(z-pi-1e-40)*(z^2+e)", 2),
        ("(z^3-1e400)*(z-1e-400*pi)", 2),
        ("(z^2-2)*(z-i)", 2),
        ("(z-pi)^2-1e-300", 2),
        ("z^3-1e400*i*z-1", 0),
    ],
)
def test_irrational_roots_are_distinct_and_refine(p2, real_roots):
    operator = with_p2(p2)
    places = [s.place for s in operator.singularities]
    assert sum(place.is_real for place in places) == real_roots
    balls = [place.ball(1500) for place in places]
    assert all(ball.rel_accuracy_bits() >= 1500 for ball in balls)
    with working_precision(5000):
        product = acb_poly.from_roots(balls) * operator.p2[-1].ball(5000)
        assert all(a.overlaps(b.ball(5000)) for a, b in zip(product.coeffs(), operator.p2, strict=True))


def test_a_root_shared_by_an_exact_and_a_lazy_factor_counts_twice():
    points = with_p2("(z^2-2)*(z-sqrt(2))*(z-1)").singularities
    assert same([s.place for s in points], ["-sqrt(2)", 1, "sqrt(2)"])
    assert [s.order for s in points] == [1, 1, 2]


def test_equal_algebraic_numbers_are_recognised():
    operator = with_p2("z^3-2")
    assert operator.singularity_at(number("2^(1/3)")) is operator.singularities[2]
    assert operator.singularity_at(number("2^(1/3)*exp(2*pi*i/3)")) is operator.singularities[1]
    assert operator.singularity_at(number("2^(1/3)+1e-200")) is None
    assert with_p2("z^2-2").singularity_at(number("sqrt(8)/2")).place.sign() == 1
    _, left, _, right = (s.place for s in with_p2("z^4+z^2+3").singularities)
    assert (left - right).imag_part().is_zero() is True and (left - right).sign() == -1


@pytest.mark.parametrize(
    "a",
    ["sqrt(3)", "pi+i", "1." + "7" * 5000, root_of_three, arb(1.75, 1e-25), acb(arb(2, 1e-9), 1)],
    ids=range(6),
)
def test_heun_with_any_kind_of_parameter(a):
    operator = Operator.parse(
        "y'' + ((1/3)/z + (1/5)/(z-1) + 3/(z-a))*y' + (z-2)/(z*(z-1)*(z-a))*y", {"a": a}
    )
    zero, one, third = operator.singularities
    assert (zero.place, one.place) == (ZERO, ONE) and operator.singularity_at(number(a)) is third
    assert (
        same(zero.exponents, ["2/3", 0])
        and same(one.exponents, ["4/5", 0])
        and same(third.exponents, [0, -2])
    )
    assert (zero.gap(), third.gap()) == (None, 2)


@pytest.mark.parametrize("a", ["pi", "sqrt(2)", arb(1.75, 1e-25)], ids=range(3))
def test_repeated_and_common_lazy_factors(a):
    (point,) = Operator.parse("(z-a)^2*y'' = 2*y", {"a": a}).singularities
    assert same([point.place], [a]) and point.order == 2 and same(point.exponents, [2, -1])
    assert Operator.parse("(z-a)*y'' + (z^2-a^2)*y", {"a": a}).singularities == ()
    assert [s.regular for s in with_p2("z*(z-a)^2", a=a).singularities] == [True, False]


@pytest.mark.parametrize(
    ("nu", "exponents", "gap"),
    [
        ("1/3", ["1/3", "-1/3"], None),
        ("-2", [2, -2], 4),
        ("0", [0, 0], 0),
        ("-i", ["i", "-i"], None),
        ("-pi", ["pi", "-pi"], None),
        ("-i*pi", ["i*pi", "-i*pi"], None),
        ("1+1e-30", ["1+1e-30", "-1-1e-30"], None),
        ("sqrt(2)*sqrt(8)", [4, -4], 8),
        ("-1+sqrt(2)*i", ["1-sqrt(2)*i", "-1+sqrt(2)*i"], None),
    ],
)
def test_bessel_exponents(nu, exponents, gap):
    (point,) = Operator.parse("z^2*y'' + z*y' + (z^2-nu^2)*y", {"nu": nu}).singularities
    assert point.regular and same(point.exponents, exponents) and point.gap() == gap


def test_undecidable_cases_raise_only_when_asked():
    operator = Operator.parse(HYPERGEOMETRIC, {"a": "1/3", "b": "1/5", "c": arb(3, 1e-20)})
    zero, one = operator.singularities
    assert operator.uncertain and 60 < operator.input_bits < 70 and one.gap() is None
    with pytest.raises(PrecisionError, match="differ by an integer"):
        zero.gap()
    with pytest.raises(PrecisionError, match="is the singular point 1"):
        operator.singularity_at(number(arb(1, 1e-20)))
    with pytest.raises(PrecisionError, match="cannot decide"):
        assert with_p2("(z-1)*(z-a)", a=arb(1, 1e-20)).singularities


def test_standard_form():
    operator = Operator.standard(["-1/4", 0, 5], "1/2", "1/3", 2)
    text = "-4*(y'' + (1/6)/z*y' + (1/6)/z^2*y) + (5*z^2 - 1/4)/z*y"
    assert poly.scale(Operator.parse(text).p0, -1) == operator.p0 and operator.p2 == (ZERO, ZERO, Exact(4))
    assert same(operator.singularities[0].exponents, ["1/2", "1/3"])
    assert Operator.standard([0, 0, 1], 1, 0) == Operator.parse("y'' = z*y")


def test_mobius_moves_infinity_to_the_origin():
    operator = Operator.parse(HYPERGEOMETRIC, {"a": "1/3", "b": "1/5", "c": "pi"})
    origin, one = operator.mobius(0, 1, 1, 0).singularities
    assert same(origin.exponents, ["1/3", "1/5"]) and same(one.exponents, ["pi-8/15", 0])
    (irregular,) = Operator.parse("y'' = z*y").mobius(0, 1, 1, 0).singularities
    assert not irregular.regular and irregular.exponents is None


@given(exacts, exacts, exacts, exacts)
def test_mobius_carries_a_solution_to_a_solution(a, b, c, d):
    operator, t = Operator.parse("(z^2+z)*y'' + z^3*y' - (3*z^2+6/z+6)*y"), Exact(mpq(101, 103))  # y = z³
    if not a * d - b * c:
        with pytest.raises(InputError):
            operator.mobius(a, b, c, d)
        return
    z, slope = (a * t + b) / (c * t + d), (a * d - b * c) / (c * t + d) ** 2
    values = (6 * z * slope**2 - 6 * z**2 * c * slope / (c * t + d), 3 * z**2 * slope, z**3)
    moved = operator.mobius(a, b, c, d)
    assert not sum(poly.evaluate(p, t) * y for p, y in zip((moved.p2, moved.p1, moved.p0), values))


def test_shifting_to_an_irrational_singular_point():
    operator = with_p2("z^3-2")
    shifted = operator.shifted(operator.singularities[2].place)
    assert shifted.p2[0] == ZERO and len(shifted.singularities) == 3
    assert same(shifted.singularity_at(ZERO).exponents, ["1-2^(1/3)/6", 0])


def test_operators_pickle_and_are_told_apart():
    operator = with_p2("z^3-pi")
    places = [s.place for s in operator.singularities]
    copy = pickle.loads(pickle.dumps(operator))
    assert copy == operator and [s.place for s in copy.singularities] == places
    assert copy.fingerprint() == operator.fingerprint() != with_p2("z^3-e").fingerprint()
    assert len({place.fingerprint() for place in places}) == 3


@pytest.mark.parametrize(
    ("coefficients", "cause"),
    [((0, 1, 1), "p2"), (("sqrt(2)*sqrt(3)-sqrt(6)", 1, 1), "p2"), (("x", "t", 1), "different variables"),
     ((1, [1, float("nan")], 1), r"p1\[1\]"), ((1, 0, [1] * 2000), "degree"), ((1, 0, {0: 1}), "p0")],
)  # fmt: skip
def test_bad_coefficients(coefficients, cause):
    with pytest.raises(InputError, match=cause):
        Operator.from_coefficients(*coefficients)
