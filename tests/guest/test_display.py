"""Results in f-strings, in mpmath's functions and in notebooks."""

from decimal import Decimal

import pytest
from flint import acb, arb
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import holostep as hs

WAVE = hs.Equation.parse("y'' = -y")
SINE = WAVE.solution(0, 0, 1)


def result(value, digits=20):
    return hs.Equation(1, 0, 0).solution(0, value, 0).evaluate(1, digits)


@pytest.mark.parametrize(
    ("value", "specification", "text"),
    [
        ("pi", ".5f", "3.14159"),
        ("pi", ".0f", "3"),
        ("pi", "+12.3e", "  +3.142e+00"),
        ("-pi/1000", ".2E", "-3.14E-03"),
        ("pi", "*<8.3", "3.14****"),
        ("pi", "f", "3.1415926535897932385"),
        ("pi", ".40f", "3.1415926535897932385"),
        ("pi", ".40e", "3.1415926535897932385e+00"),
        ("pi*10^30", ".2f", "3.1415926535897932385e+30"),
        ("pi/10^8", ".10f", "0.0000000314"),
        ("pi/10^8", ".3f", "0.000"),
        ("0.0007", ".3f", "0.001"),
        ("9.9996", ".3f", "10.000"),
        ("9.9996", ".3e", "1.000e+01"),
        ("pi - i/3", ".3f", "3.142 - 0.333i"),
        ("pi - i/3", ".3e", "3.142e+00 - 3.33e-01i"),
        (0, ".2f", "0.00"),
    ],
)
def test_formats(value, specification, text):
    assert format(result(value), specification) == text


@given(st.floats(-1e12, 1e12).filter(lambda x: abs(x) > 1e-9), st.integers(0, 12), st.sampled_from("ef"))
def test_formats_agree_with_those_of_floats(x, precision, kind):
    ours, theirs = (format(number, f".{precision}{kind}") for number in (hs.Result(acb(x), 40), x))
    is_tie = (
        Decimal(x).normalize().as_tuple().digits[-1] == 5
        and len(Decimal(x).normalize().as_tuple().digits) < 27
    )
    assert is_tie or ours == theirs or Decimal(ours) == Decimal(theirs) == 0


def test_an_unresolved_zero_shows_its_bound_unless_that_rounds_away():
    zero = hs.Result(acb(arb(0, 1e-10)), 20)
    assert f"{zero:.5f}" == "0.00000"
    assert f"{zero:.15f}" == f"{zero:.3e}" == str(zero) == "0 ± 1.1e-10"


def test_other_formats():
    assert f"{SINE.evaluate(1, 5)}" == "ψ  = 0.84147\nψ′ = 0.54030"
    assert f"{WAVE.transition([0, 1], 20):.2f}" == "[ 0.54  0.84]\n[-0.84  0.54]"
    assert len(f"{result('1/3', 6000):.5000f}") == 5002
    with pytest.raises(ValueError, match="precision and e, f or g"):
        format(result(1), "d")


def test_mpmath_takes_results_as_numbers():
    real, other = SINE.evaluate(1, 40), SINE.evaluate("1+i", 40)
    assert mp.nstr(real, 8) == "0.84147098"
    with mp.workdps(50):
        assert abs(mp.mpf(real) - mp.sin(1)) < 1e-39 and abs(mp.mpc(real) - mp.sin(1)) < 1e-39
        assert abs(mp.mpc(other) - mp.sin(1 + 1j)) < 1e-39 and abs(mp.asin(other) - (1 + 1j)) < 1e-38
    with pytest.raises(hs.PrecisionError):  # and holostep still sees the uncertainty
        SINE.evaluate(real, 200)


def test_notebooks():
    assert "ψ′ = 0.54030</pre><small>5 digits, proved" in SINE.evaluate(1, 5)._repr_html_()
    assert "not proved" in hs.series_solve(1, [1], "1/2", 0)._repr_html_()
    assert len(result("1/3", 50_000)._repr_html_()) < 1500
    latex = hs.Equation("x^12", "pi/3", "2^(1/3)")._repr_latex_()
    assert latex == r"$x^{12}\,y'' + \frac{1}{3}\,\pi \,y' + 2^{1/3}\,y = 0$"
