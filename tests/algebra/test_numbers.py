import cmath
import math
import pickle
from fractions import Fraction

import pytest
from flint import acb, arb, ctx, fmpq
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from holostep._algebra.convert import to_number
from holostep._algebra.number import ONE, ZERO, Exact, I
from holostep._algebra.precision import working_precision
from holostep._errors import PrecisionError

rationals = st.builds(
    mpq, st.integers(-(10**50), 10**50), st.integers(1, 10**50) | st.sampled_from([1, 2**90])
)
exacts = st.builds(Exact, rationals, st.just(0) | rationals)


def number(value):
    return to_number(value, "x")


def truth(x):
    return acb(*(arb(fmpq(int(q.numerator), int(q.denominator))) for q in (x.re, x.im)))


@given(exacts, exacts, st.integers(-5, 5))
def test_exact_arithmetic_agrees_with_arb(a, b, n):
    with working_precision(2000):
        x, y = truth(a), truth(b)
        pairs = [(a + b, x + y), (a - b, x - y), (a * b, x * y), (n - a, n - x), (n * a, n * x), (-a, -x)]
        if b:
            pairs += [(a / b, x / y), (b**n, y**n), (n / b, n / y), (b.conjugate(), y.conjugate())]
        assert all(truth(ours).overlaps(theirs) for ours, theirs in pairs)


@given(exacts, st.integers(2, 400), st.integers(-3000, 3000))
def test_ball_frexp_and_rounding_of_exact_numbers(a, bits, scale):
    a = a * Exact(2) ** scale
    ball = a.ball(bits)
    mantissa, exponent = a.frexp()
    with working_precision(5000):
        assert ball.contains(truth(a))
        assert ball.rel_accuracy_bits() >= bits
        assert abs(acb(mantissa) * arb(2) ** exponent - truth(a)) <= abs(truth(a)) * 2.0**-50
    grid = mpq(2) ** (scale - bits)
    rounded = a.rounded(scale - bits)
    for ours, exact in ((rounded.re, a.re), (rounded.im, a.im)):
        assert (ours / grid).denominator == 1 and abs(ours - exact) <= grid / 2


@pytest.mark.parametrize(
    ("text", "reference", "is_real"),
    [
        ("1/(3^(2/3)*gamma(2/3))", lambda: acb(0).airy_ai(), True),
        ("(-8)^(1/3)", lambda: acb(1, arb(3).sqrt()), False),
        ("sqrt(-2)", lambda: acb(0, arb(2).sqrt()), False),
        ("log(-2)", lambda: acb(-2).log(), False),
        ("sqrt((sqrt(2)+i)*(i-sqrt(2)))", lambda: acb(0, arb(3).sqrt()), False),
        ("i^i", lambda: (-acb.pi() / 2).exp(), True),
        ("2^pi", lambda: acb(2) ** acb.pi(), True),
        ("exp(-7*pi*i/5)", lambda: (acb(-7) / 5).exp_pi_i(), False),
        ("sin(pi/7)+cos(2)*tan(1/2)", lambda: (acb.pi() / 7).sin() + acb(2).cos() * acb(0.5).tan(), True),
        ("acos(1/4)+atan(1)+asin(-1)", lambda: acb(0.25).acos() - acb.pi() / 4, True),
        ("asin(-pi)", lambda: acb(-arb.pi() / 2, arb.pi().acosh()), False),
        ("atan(-pi*i)", lambda: acb(-arb.pi() / 2, -(1 / arb.pi()).atanh()), False),
        ("asin(2)", lambda: acb(2).asin(), False),
        ("abs(pi+i)*im(exp(i))", lambda: acb(abs(acb(arb.pi(), 1)) * arb(1).sin()), True),
        ("exp(1e-5000)-1", lambda: (acb(10) ** -5000).expm1(), True),
        ("zeta(2)*erf(1)", lambda: acb.pi() ** 2 / 6 * acb(1).erf(), True),
    ],
)
def test_lazy_numbers_reach_any_accuracy(text, reference, is_real):
    x = number(text)
    assert x.is_real == is_real
    for bits in (20, 700, 100):
        ball = x.ball(bits)
        with working_precision(1000):
            assert ball.overlaps(reference())
        assert bits - 2 <= ball.rel_accuracy_bits() <= bits + 100
        assert ball.imag.is_zero() or not is_real
    assert "…" in str(x) or (number(str(x)) - x).is_zero()


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("sqrt(9/4)", "3/2"),
        ("sqrt(-4)", "2i"),
        ("8^(1/3)", "2"),
        ("gamma(5)", "24"),
        ("sqrt(-3-4i)", "1-2i"),
        ("pi-pi", "0"),
        ("0*pi", "0"),
        ("(pi+1)-(pi-1)", "2"),
        ("exp(i*pi)", "-1"),
        ("sin(pi)", "0"),
        ("4^(-3/2)", "1/8"),
    ],
)
def test_exact_values_are_recognised(text, value):
    assert type(number(text)) is Exact and number(text) == number(value)


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2)*sqrt(3)-sqrt(6)",
        "sqrt(5+2*sqrt(6))-sqrt(2)-sqrt(3)",
        "(pi+1)^2-pi^2-2*pi-1",
        "1/(pi-1)-1/(pi+1)-2/(pi^2-1)",
        "sqrt((pi-1)^2)-pi+1",
        "exp(2*pi*i/3)+1/2-sqrt(3)*i/2",
        "cos(pi/5)-(1+sqrt(5))/4",
        "re(sqrt(1+i))^2-(sqrt(2)+1)/2",
    ],
)
def test_hidden_zeros_are_proved_and_their_neighbours_are_not(text):
    x = number(text)
    assert x.is_zero() is True and x.sign() == 0 and x.frexp() == (0j, 0)
    assert (x + 7).as_integer() == 7
    near = number(text) + number("1e-400")
    assert near.is_zero() is False and near.sign() == 1 and (near + 7).as_integer() is None


def test_a_number_is_not_zero_just_because_a_conjugate_is():
    # t > 0 is too small for any ball, and with the other sign of the root √(t²) + t would vanish.
    t = number("exp(-100000)+(pi+1)^2-pi^2-2*pi-1")
    assert ((t * t).sqrt() + t).is_zero() is None


def test_what_cannot_be_decided_says_so():
    x = number("sin(1)^2+cos(1)^2")
    assert (x - 1).is_zero() is None and (x - 1).sign() is None
    assert (x - 1).log2_abs() == -math.inf
    assert (x - 1).ball(100).abs_upper() < 2.0**-1000
    with pytest.raises(PrecisionError, match="integer"):
        x.as_integer()
    with pytest.raises(PrecisionError):
        (1 / (x - 1)).ball(50)


def test_uncertainty_is_carried_along():
    a = number(arb(1.5, 2.0**-40))
    x = a * a + number("pi")
    assert x.uncertain and x.is_real and 38 <= x.input_bits <= 41
    assert 36 <= x.ball(500).rel_accuracy_bits() <= 43
    assert ((a + 1) * (a - 1) - a * a + 1).is_zero() is True
    assert (2 * a - 3).is_zero() is None and a.as_integer() is None
    with pytest.raises(PrecisionError):
        number(arb(1.5, 0.6)).as_integer()


def test_deep_graphs_neither_recurse_nor_explode():
    x, third = number("pi"), Exact(mpq(1, 3))
    for _ in range(1500):
        x = (x * x + x + 1) ** -1 + third
    copy = pickle.loads(pickle.dumps(x))
    assert copy == x and hash(copy) == hash(x) and copy.fingerprint() == x.fingerprint()
    with working_precision(200):
        fixed = copy.ball(100)
        assert abs(1 / (fixed * fixed + fixed + 1) + truth(third) - fixed) < 2.0**-90
    assert len(str(x)) < 30


def test_floats_and_rounding_of_lazy_numbers():
    x = number("exp(1+i)")
    assert cmath.isclose(complex(x), cmath.exp(1 + 1j), rel_tol=1e-15)
    assert (x - x.rounded(-300)).log2_abs() <= -299.5
    assert number("pi").rounded(-3) == Exact(Fraction(25, 8))
    assert complex(number("-1e400*pi")) == -math.inf and complex(number("1e-5000")) == 0
    assert number("1e-5000").log2_abs() == pytest.approx(-5000 * math.log2(10))


def test_fingerprints_are_pinned_for_checkpoints():
    assert number("27/2+43/7*i").fingerprint() == "6ba326834c307ed2adf267b9a4bc7e2c"
    assert number("pi").fingerprint() == "babb26d517fac65f4983f967b7678095"
    assert len({x.fingerprint() for x in (ZERO, ONE, I, number("sqrt(2)"), number("2^(1/3)"))}) == 5


def test_ambient_precision_is_neither_read_nor_changed():
    with working_precision(5):
        balls = [number(text).ball(300) for text in ("1/3", "sqrt(2)+i*pi")]
        assert ctx.prec == 5
    assert all(ball.rel_accuracy_bits() >= 300 for ball in balls)
