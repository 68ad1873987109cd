import contextlib
from fractions import Fraction

import pytest
from gmpy2 import mpq, mpz
from hypothesis import given, settings
from hypothesis import strategies as st

from holostep._algebra import polynomial as poly
from holostep._algebra.convert import to_number, to_rational_function
from holostep._algebra.number import Exact
from holostep._algebra.operator import Operator
from holostep._errors import InputError


def function(text, **parameters):
    return to_rational_function(text, "p", parameters)[:2]


@pytest.mark.parametrize(
    ("text", "re", "im"),
    [
        ("27/2+43/7*i", "27/2", "43/7"),
        ("0-2/9*i", 0, "-2/9"),
        ("2.1+2.1i", "2.1", "2.1"),
        ("−3j", 0, -3),
        ("1+I", 1, 1),
        ("1e-3", "0.001", 0),
        ("1D-3", "0.001", 0),
        ("1.5*^-3", "0.0015", 0),
        ("1.5`20*^+3", 1500, 0),
        (".5E1", 5, 0),
        ("5.", 5, 0),
        ("010", 10, 0),
        ("1_000", 1000, 0),
        ("-2^2", -4, 0),
        ("2^3^2", 512, 0),
        ("2^-2*3", "3/4", 0),
        ("2×10⁻³", "0.002", 0),
        ("1/2/3", "1/6", 0),
        ("Sqrt[4]", 2, 0),
        ("√9", 3, 0),
        (" (1+2j)\r\n", 1, 2),
        ("1--2", 3, 0),
        ("0^0", 1, 0),
        ("1e400", 10**400, 0),
    ],
)
def test_numbers(text, re, im):
    assert to_number(text, "x") == Exact(Fraction(re), Fraction(im))


@pytest.mark.parametrize(
    ("text", "coefficients"),
    [("x**4", [0, 0, 0, 0, 1]), ("x⁴", [0, 0, 0, 0, 1]), ("2x", [0, 2]), ("2(x+1)", [2, 2]),
     ("(t-1)(t+1)", [-1, 0, 1]), ("x^2(1-x)", [0, 0, 1, -1]), ("i*x^3", [0, 0, 0, 1j]), ("2πx", [0, "2*pi"]),
     ("5/4 - (16/9)*z", ["5/4", "-16/9"]), ("(z^2-1)/(z-1)", [1, 1]), ("rho/2", [0, "1/2"]), ("xi", [0, 1]),
     ("(z^2+1)/(z-i)", [1j, 1]), ("(z^2-2)/(z-sqrt(2))", ["sqrt(2)", 1]), ("z-z", [])],
)  # fmt: skip
def test_polynomials(text, coefficients):
    assert function(text) == function(coefficients)


@pytest.mark.parametrize(
    "text",
    [
        "x^2y'' + xy' + (x^2-4)y = 0",
        "x²y″ + x y′ + (x² − 4) y",
        "x**2*psi''(x) + x*psi'(x) == (4 - x**2)*psi(x)",
        "y'' + y'/x + (1 - nu^2/x^2)y = 0",
        "x^2 y''[x] + x y'[x] + (x^2 - 4) y[x] == 0",
        'ψ" + 1/x ψ’ + ψ = 4ψ/x^2',
        "x*(x*u'' + u') + 1 = 4u - x^2u + 1",
        "x²d²y/dx² + x dy/dx + (x² − 4)y = 0",
        "d^2psi/dx^2 + 1/x dpsi/dx = (4/x^2 - 1)*psi",
        "x^2*(d**2 y / dx**2) + x*y' + (x^2 - 4) y",
    ],
)
def test_bessel_as_people_write_it(text):
    operator = Operator.parse(text, {"nu": 2})
    assert operator == Operator.from_coefficients([0, 0, 1], [0, 1], [-4, 0, 1])
    assert operator.variable == "x" and Operator.parse(str(operator)) == operator


def test_parameters_shadow_constants_and_functions():
    assert function("e + i*gamma(z+1) + pi", e=1, i=2, gamma=3, pi=4) == function([11, 6])
    assert to_rational_function("E", "p").variable == "E"


def test_a_parameter_d_is_no_differential():
    assert Operator.parse("d²y/dx² + d^2 y/x + d*dy/dx", {"d": 3}) == Operator.parse("y'' + 9y/x + 3y'")


@pytest.mark.parametrize("root", ["i+1/3", "i/998244353", "998244353+i"])
def test_common_factors_with_complex_coefficients(root):
    assert function(f"(z+{root})^12*(z-i)/((z+{root})^10*(z+i))") == function(f"(z+{root})^2*(z-i)/(z+i)")
    assert function("(998244353*z+i)*(z+1)/((998244353*z+i)*(z+2i))") == function(
        "998244353(z+1)/(998244353(z+2i))"
    )


def test_long_input():
    digits = "1234567891" * 10_000
    energy = to_number("0." + digits, "E")
    assert energy == Exact(mpq(mpz(digits), mpz(10) ** 100_000))
    assert Operator.parse("y'' + (E - x^4)*y", {"E": energy}).p0[0] == energy
    assert len(str(energy)) < 30
    assert poly.evaluate(function("(z+1)^200")[0], Exact(1)) == Exact(2**200)
    assert function("(" * 100 + "z" + ")" * 100) == function("z")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1/2x", "ambiguous"),
        ("1/2 i", "ambiguous"),
        ("2^3x", "ambiguous"),
        ("√2x", "ambiguous"),
        ("ix^3", "ambiguous"),
        ("az", "ambiguous"),
        ("2E-3", "ambiguous"),
        ("1,5", "comma"),
        ("x+t", "x and t"),
        ("1 000", "operator is missing"),
        ("1.2.3", "operator is missing"),
        ("sqrt 2", "missing"),
        ("sinx", "function"),
        ("sin(x)", "polynomial"),
        ("2^x", "exponent"),
        ("x^(1/2)", "not whole"),
        ("1/(x-x)", "division by zero"),
        ("0^-1", "division by zero"),
        ("1/(sqrt(2)*sqrt(3)-sqrt(6))", "division by zero"),
        ("gamma(0)", "pole"),
        ("log((-1)^(1+i))", "branch cut"),
        ("tan(pi/2)", "pole"),
        ("log(0)", "not finite"),
        ("(x+1", "never closed"),
        ("x+1)", "closes no"),
        ("x+", "ends too early"),
        ("x'", "prime"),
        ("x=1", "out of place"),
        ("½", "neither"),
        ("NaN", "finite"),
        ("__import__('os')", "prime|out of place"),
        ("z^(10^9)", "degree"),
        ("9^9^9^9", "limits"),
        ("1e999999999999", "limits"),
        ("gamma(10^30)", "too large"),
        ("exp(exp(99))", "too large"),
        ("(1+1e-9)^(10^9)", "too large"),
        ("(z+1e999999)^100", "too large"),
        ("(" * 5000, "nested"),
        ("√" * 5000, "nested"),
        ("2^" * 5000, "nested"),
        ("1+" * 30_000, "more than"),
    ],
    ids=lambda value: value[:20],
)
def test_errors_name_the_cause(text, cause):
    with pytest.raises(InputError, match=cause) as caught:
        function(text, a=1, E=2)
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize(
    ("text", "cause"),
    [("y'' = y^2", "not linear"), ("y'' + y*y'", "not linear"), ("y'' + sin(y)", "not linear"),
     ("y'' = 1/y", "not linear"), ("y'' + y = x", "inhomogeneous"), ("y''' = y", "order 3"), ("y' = y", "p2"),
     ("y = x", "no derivative"), ("y'' + u'", "one unknown"), ("y'' + (E - x^4)*y", "E and x"),
     ("y''(t) = x*y(t)", "t and x"), ("y'' = y(1-x)", "ambiguous"), ("y'' = y = 0", "out of place"),
     ("d²y/dx = y", "orders"), ("d³y/dx³ = y", "order 3"), ("d²y/dt² = x*y", "t and x"),
     ("y'' + dy/dx(x)", "ambiguous"), ("y'' + du/dx", "one unknown"), ("y'' + (dy/dx)^2", "not linear")],
)  # fmt: skip
def test_equations_that_cannot_be_solved(text, cause):
    with pytest.raises(InputError, match=cause):
        Operator.parse(text)


def test_the_caret_points_at_the_fault():
    with pytest.raises(InputError) as caught:
        function("1+" * 100 + "x $ 2")
    _, shown, caret = str(caught.value).split("\n")
    assert shown[caret.index("^")] == "$"


PIECES = [*"+-*/^()[]=' 0129.,eixyπ²⁻√", "y''", "sqrt(", "gamma(", "exp(", "log(", "1e999", "**"]
PIECES += ["d", "dy", "/dx", "d²y/dx²"]
formulas = st.recursive(
    st.sampled_from(["0", "1", "2", "-1", "1/2", "i", "pi", "x", "1e30", "1e-30", "(sin(1)^2+cos(1)^2-1)"]),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from(
                ["sqrt", "log", "exp", "gamma", "tan", "tanh", "asin", "atan", "abs", "zeta", "im"]
            ),
            inner,
        )
    ),
    max_leaves=6,
)


@settings(max_examples=max(settings().max_examples, 200))
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | formulas)
def test_only_input_errors_come_out(text):
    for parse in (function, Operator.parse, lambda t: Operator.parse(f"({t})*y'' = y")):
        with contextlib.suppress(InputError):
            assert str(parse(text))
