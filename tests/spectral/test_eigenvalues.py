import json
import pickle
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from flint import arb, ctx
from hypothesis import given, settings
from hypothesis import strategies as st
from spectral.spectral_support import HALF_LINE, assert_result
from truth import arb_digits, ball, rationals

import holostep as hs

CASES = json.loads((Path(__file__).parents[1] / "references" / "spectra.json").read_text())


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["id"])
def test_reference(case):
    operator, digits = hs.Schrodinger(case["potential"], **case.get("options", {})), case["digits"]
    if "guess" in case:
        result = operator.eigenvalue_near(case["guess"], digits)
    else:
        result = operator.eigenvalue(case["n"], digits)
    with mp.workdps(digits + 30):
        truth = mp.mpf(case["energy"])
        slack = mp.mpf(case.get("tolerance", abs(truth) * mp.mpf(10) ** -(digits + 6)))
        assert abs(result.value - truth) <= result.error + slack
        assert result.error <= abs(truth) * mp.mpf(10) ** -digits
    assert result.certified and isinstance(result.value, mp.mpf)


@pytest.mark.parametrize(
    ("potential", "options", "n", "truth"),
    [
        (
            "pi*x^2+e*x",
            {"s": "sqrt(2)"},
            2,
            lambda: 5 * (2 * arb.pi()).sqrt() - arb(2).exp() / (4 * arb.pi()),
        ),
        ("x^2", {"s": "1e-34"}, 2, lambda: arb("5e-34")),
        ("1e600*(x-1e6)^2", {}, 2, lambda: arb("5e300")),
        ("x^2-1+1e-100", {}, 0, lambda: arb("1e-100")),
        ("x^2", {}, 400, lambda: 801),
        ("-2/r", {"domain": HALF_LINE}, 99, lambda: arb(-1) / 10000),
        ("1/3+2/r", {"domain": (-np.inf, 0)}, 3, lambda: arb(1) / 3 - arb(1) / 16),
        ("-2/(r-sqrt(2))", {"domain": ("sqrt(2)", mp.inf)}, 1, lambda: arb(-1) / 4),
        ("-1/r-1/(4*r^2)", {"domain": HALF_LINE}, 1, lambda: arb(-1) / 9),
        ("r^2+1/r^2", {"domain": HALF_LINE}, 1, lambda: 6 + arb(5).sqrt()),
        ("r^2+9/(64*r^6)", {"domain": HALF_LINE}, 0, lambda: 4),
        ("x^2+8*(2*x^2-1)/(2*x^2+1)^2", {}, 0, lambda: -3),
        ("-x", {"domain": ("-inf", 0)}, 4, lambda: -arb.airy_ai_zero(5)),
        (0, {"domain": (0, "pi")}, 300, lambda: 301**2),
    ],
)
def test_closed_forms(potential, options, n, truth):
    result = hs.Schrodinger(potential, **options).eigenvalue(n, 25)
    with arb_digits(60):
        assert_result(result, truth())


@pytest.mark.parametrize("potential", ["3/(4*x^2)", "3/(4*(1-x)^2)"])
def test_a_pole_at_either_end_gives_bessel_zeros(potential):
    result = hs.Schrodinger(potential, domain=(0, 1)).eigenvalue(2, 40)
    with mp.workdps(70):
        assert abs(result.value - mp.besseljzero(1, 3) ** 2) <= result.error <= 1e-38


def test_poles_at_both_ends():
    # ψ = x²(1 - x)³ has no node, and V = ψ″/ψ + 7.
    operator = hs.Schrodinger("2/x^2 - 12/(x*(1-x)) + 6/(1-x)^2 + 7", domain=(0, 1))
    with arb_digits(60):
        assert_result(operator.eigenvalue(0, 30), 7)


@settings(max_examples=8)
@given(st.integers(1, 9), rationals(5), rationals(5), st.integers(0, 40), st.integers(1, 80))
def test_shifted_oscillators(omega, slope, constant, n, digits):
    result = hs.Schrodinger([constant, slope, omega**2]).eigenvalue(n, digits)
    with arb_digits(digits + 700):
        assert_result(result, ball((2 * n + 1) * omega + constant - slope**2 / (4 * omega**2)))


@settings(max_examples=6)
@given(st.lists(rationals(6), min_size=3, max_size=3), st.integers(0, 12))
def test_the_index_agrees_with_a_dense_matrix(lower, n):
    size, width = 200, 20
    k = np.arange(1, size + 1)
    sines = np.sqrt(2 / (size + 1)) * np.sin(np.outer(k, k) * np.pi / (size + 1))
    coefficients = [0, *lower, 1]
    potential = np.polyval([float(c) for c in reversed(coefficients)], width * (k / (size + 1) - 0.5))
    levels = np.linalg.eigvalsh((sines * (k * np.pi / width) ** 2) @ sines + np.diag(potential))
    assert float(hs.Schrodinger(coefficients).eigenvalue(n, 10)) == pytest.approx(levels[n], abs=1e-6)


def test_a_level_at_zero_comes_with_an_honest_bound():
    result = hs.Schrodinger("x^6-3*x^2").eigenvalue(0, 30)
    assert abs(result.value) <= result.error < 1e-100


@pytest.mark.parametrize(
    ("potential", "digits"),
    [("(1-x^2)^2", 20), ("(1-(x-pi)^2)^2", 100), ("(1-x^2)^2+1e-150*x", 20), ("(1-x^2)^2+1e-150*x", 60)],
)
def test_levels_that_agree_to_58_digits(potential, digits):
    symmetric = hs.Schrodinger("(1-x^2)^2", s="1/100")
    for n in (0, 1):
        truth, result = (
            symmetric.eigenvalue(n, 130),
            hs.Schrodinger(potential, s="1/100").eigenvalue(n, digits),
        )
        with mp.workdps(150):
            assert abs(result.value - truth.value) <= result.error + 1e-125
            assert result.error <= truth.value * mp.mpf(10) ** -digits


def test_the_splitting_follows_the_instanton():
    well, s = hs.Schrodinger("(1-x^2)^2", s="1/100"), mp.mpf("0.01")
    with mp.workdps(100):
        splitting = well.eigenvalue(1, 80).value - well.eigenvalue(0, 80).value
        instanton = 16 * mp.sqrt(2 * s / mp.pi) * mp.exp(-4 / (3 * s))
        assert abs(splitting / instanton - (1 - 71 * s / 96)) < 2 * s**2


@pytest.mark.parametrize(("guess", "level"), [(5, 5), (-50, 1), (5.99, 5), (6.01, 7), ("9+3i", 9)])
def test_the_nearest_level_of_a_real_potential(guess, level):
    with arb_digits(60):
        assert_result(hs.Schrodinger("x^2").eigenvalue_near(guess, 20), level)


def test_a_well_with_few_levels():
    well = hs.Schrodinger("-5/(1+x^2)^2")  # the n-th state is bound from the depth n(n + 2) on
    assert well.eigenvalue(1, 5).value < 0
    with pytest.raises(hs.InputError, match="only 2 bound states"):
        well.eigenvalue(2, 5)
    with pytest.raises(hs.InputError, match="no bound state n = 1"):
        hs.Schrodinger("-3/(1+x^2)^2").eigenvalue(1, 5)


def test_an_uncertain_coefficient_is_covered_or_refused():
    operator = hs.Schrodinger([0, 0, arb(1, 2.0**-130)])
    result = operator.eigenvalue(0, 15)
    with mp.workdps(60):
        assert abs(result.value - 1) + mp.mpf(2) ** -131 <= result.error <= 1e-15
    with pytest.raises(hs.PrecisionError, match=r"needs about \d+ digits"):
        operator.eigenvalue(0, 45)


def test_ambient_precision_is_neither_read_nor_changed():
    def everything():
        operator = pickle.loads(pickle.dumps(hs.Schrodinger("x^4+x/3", s=Fraction(1, 2))))
        state = operator.eigenstate(1, 20)
        return state.energy, state.evaluate(-2), state.expectation("x"), operator.green("i", 0, 1, 20)

    usual, saved = everything(), ctx.prec
    ctx.prec = 4
    try:
        with mp.workprec(5):
            assert everything() == usual
            assert (ctx.prec, mp.mp.prec) == (4, 5)
    finally:
        ctx.prec = saved


def test_long_run_options(tmp_path):
    operator, reports, path = hs.Schrodinger("x^4"), [], tmp_path / "run"
    kept = operator.eigenvalue(0, 300, checkpoint=path, keep_checkpoint=True, progress=reports.append)
    assert reports[-1].fraction == 1
    with pytest.raises(hs.InputError):
        operator.eigenvalue(1, 300, checkpoint=path)
    assert operator.eigenvalue(0, 300, checkpoint=path) == kept == operator.eigenvalue(0, 300)
    assert not path.exists()


def test_a_pole_of_order_twelve():
    # Doubling r, with the potential scaled to match, divides every level by four.
    first, second = (
        hs.Schrodinger(potential, domain=HALF_LINE).eigenvalue(2, 4)
        for potential in ("400*(1/r^12-1/r^6)", "100*((2/r)^12-(2/r)^6)")
    )
    assert abs(first.value - 4 * second.value) <= first.error + 4 * second.error
