import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import mpmath as mp
import numpy as np
import pytest
from flint import acb, arb, fmpq, fmpz

from holostep._algebra.convert import check_digits, from_ball, to_number, to_rational_function
from holostep._algebra.number import Exact
from holostep._algebra.precision import working_precision
from holostep._errors import InputError, PrecisionError

LONG = Fraction(2**200 + 1, 2**200)


def number(value):
    return to_number(value, "energy")


def long_mpf():
    with mp.workprec(300):
        return mp.mpf(LONG.numerator) / LONG.denominator


@pytest.mark.parametrize(
    ("value", "re", "im"),
    [
        (0.1, Fraction(0.1), 0),
        ("0.1", Fraction(1, 10), 0),
        (Decimal("-1.5E-3"), Fraction(-3, 2000), 0),
        (Fraction(1, 3), Fraction(1, 3), 0),
        (0.1 - 2j, Fraction(0.1), -2),
        (long_mpf(), LONG, 0),
        (mp.mpc(-0.5, 3), -0.5, 3),
        (mp.mpf(0), 0, 0),
        (mp.fraction(1, 3), Fraction(1, 3), 0),
        (gmpy2.mpz(3), 3, 0),
        (gmpy2.mpq(1, 3), Fraction(1, 3), 0),
        (gmpy2.mpfr(gmpy2.mpq(LONG), 300), LONG, 0),
        (gmpy2.mpc(gmpy2.mpfr(gmpy2.mpq(LONG), 300), 0, 300), LONG, 0),
        (fmpz(3), 3, 0),
        (fmpq(1, 3), Fraction(1, 3), 0),
        (acb(0.5, 2), 0.5, 2),
        (np.int8(3), 3, 0),
        (np.float32(0.1), Fraction(float(np.float32(0.1))), 0),
        (np.complex64(1 + 2j), 1, 2),
        (np.array(2.5), 2.5, 0),
    ],
)
def test_numbers_are_exact_as_given(value, re, im):
    assert number(value) == Exact(re, im)


@pytest.mark.parametrize(
    "value",
    [
        None,
        True,
        np.True_,
        float("nan"),
        complex(1, float("inf")),
        mp.inf,
        mp.nan,
        Decimal("NaN"),
        gmpy2.mpfr("inf"),
        arb("nan"),
        np.float32("inf"),
        [1],
        np.ones(2),
        b"1",
        float,
        "nan",
        "inf",
        "",
        "x",
        mp.mpf("1e999999999999"),
        Decimal("1e999999999999"),
        lambda digits: None,
    ],
)
def test_what_is_no_number_is_refused_by_name(value):
    with pytest.raises(InputError, match="energy"):
        number(value)


@pytest.mark.parametrize(
    "name", ["pi", "e", "euler", "catalan", "phi", "ln2", "ln10", "apery", "degree", "khinchin", "glaisher"]
)
def test_mpmath_constants_are_exact(name):
    ball = number(getattr(mp.mp, name)).ball(200)
    with mp.workprec(250), working_precision(250):
        assert abs(ball - number(+getattr(mp.mp, name)).ball(250)) < 2.0**-195


def test_sympy_numbers():
    sympy = pytest.importorskip("sympy")
    assert number(sympy.Rational(1, 3) + 2 * sympy.I) == Exact(Fraction(1, 3), 2)
    assert number(sympy.Float(0.1)) == Exact(Fraction(0.1))
    for value in (sympy.oo, sympy.Symbol("x"), sympy.besselj(0, 1)):
        with pytest.raises(InputError, match="energy"):
            number(value)


def test_sympy_expressions():
    sympy = pytest.importorskip("sympy")
    z, a = sympy.symbols("z a")
    assert (number(sympy.sqrt(8) * sympy.E + sympy.pi) - number("sqrt(8)*e+pi")).is_zero()
    ours = to_rational_function((z**2 - 1) / (z - 1) * a / (z + 3) ** 2, "p", {a: "1/2"})
    assert ours == to_rational_function("(z+1)/2/(z+3)^2", "p")
    assert (
        to_rational_function(sympy.Poly(z**2 + 3), "p")[:2]
        == to_rational_function(np.array([3, 0, 1]), "p")[:2]
    )


def test_balls_results_and_wrappers():
    class Result:
        def _as_ball(self):
            return acb(arb(1, 1e-20), 2)

    class Wrapper:
        def _as_number(self):
            return Exact(7)

    x = number(Result())
    assert x.uncertain and not x.is_real and x.ball(500).contains(Result()._as_ball())
    assert number(Wrapper()) == Exact(7) == from_ball(arb(7))
    interval = number(mp.iv.mpf([1, 2])).ball(50)
    assert interval.contains(1) and interval.contains(2) and not interval.contains(2.1)


def root_of_two(digits):
    with mp.workdps(digits):
        return mp.sqrt(2)


def test_a_callable_is_asked_rarely_and_for_little_more_than_needed():
    asked = []
    x = number(lambda digits: asked.append(digits) or root_of_two(digits))
    assert x.is_real and not x.uncertain and x.sign() == 1
    for bits in (3322, 3340, 100, 3400):
        ball = (x * x + x).ball(bits)
        with working_precision(4000):
            assert ball.contains(2 + arb(2).sqrt()) and ball.rel_accuracy_bits() >= bits
    assert len(asked) == 2 and asked[1] < 1100


def test_one_callable_is_one_number():
    assert (number(root_of_two) - number(root_of_two)).is_zero()
    assert number(root_of_two).fingerprint() == number(lambda digits: "sqrt(2)").fingerprint()
    assert number(root_of_two).fingerprint() != number(lambda digits: "sqrt(2)+1e-55").fingerprint()


@pytest.mark.parametrize(
    "function",
    [
        lambda d: 2**0.5,
        lambda d: mp.sqrt(2),
        lambda d: root_of_two(50),
        lambda d: Decimal(2).sqrt(),
        lambda d: d,
    ],
)
def test_a_callable_that_does_not_deliver_is_caught(function):
    with pytest.raises(PrecisionError, match="energy"):
        number(function).ball(1000)


@pytest.mark.parametrize("value", [0.75, mp.mpf(123456789), Fraction(1, 3), 10**30 + 1])
def test_a_callable_may_return_an_exact_value(value):
    assert number(lambda digits: value).ball(1000).contains(number(value).ball(2000))


def test_digits():
    assert [check_digits(d) for d in (1, np.int64(50), gmpy2.mpz(7), 1e3)] == [1, 50, 7, 1000]
    for bad in (0, -1, 10**9, 10**5000, 2.5, float("nan"), "50", None, True):
        with pytest.raises(InputError, match="digits"):
            check_digits(bad)


def test_numpy_and_sympy_are_not_imported():
    code = (
        "import sys, holostep._algebra.operator; sys.exit('numpy' in sys.modules or 'sympy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
