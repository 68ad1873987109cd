import itertools
import math
import pickle
from fractions import Fraction

import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st
from mpmath import mp

import holostep as hs

Status = hs.SeriesStatus
QUARTIC = (10, ["-1/4", 0, "1/4"], "1/2", 0)


def exact(x):
    x = Fraction(x) if isinstance(x, str) else x
    return mp.mpf(x.numerator) / x.denominator if isinstance(x, Fraction) else mp.mpmathify(x)


def true_terms(z, v, nu_plus, nu_minus, s=1, *, branch, count):
    """The paper's recursion, as printed, at mpmath's precision."""
    z, nu_plus, nu_minus, s = map(exact, (z, nu_plus, nu_minus, s))
    nu = nu_plus if branch == "+" else nu_minus
    big_v, terms = [exact(x) * z ** (n + 1) / s**2 for n, x in enumerate(v)], [z**nu]
    for m in range(1, count):
        total = mp.fdot(big_v, reversed(terms[-len(v) :]))
        terms.append(total and total / ((m + nu - nu_plus) * (m + nu - nu_minus)))
    return terms, [(nu + m) * term / z for m, term in enumerate(terms)]


def check_against_recursion(problem, branch, digits=40, count=0, dps=400):
    result = hs.series_solve(*problem, digits=digits, branch=branch)
    with mp.workdps(dps):
        terms, slopes = true_terms(*problem, branch=branch, count=max(count, result.terms + 200))
        assert abs(result.value - mp.fsum(terms)) <= result.error
        assert abs(result.derivative - mp.fsum(slopes)) <= result.derivative_error
        for series, exponent, index in (
            (terms, result.max_exponent, result.max_index),
            (slopes, result.max_exponent_derivative, result.max_index_derivative),
        ):
            largest = max(map(abs, series))
            if not largest:
                assert exponent is None
                continue
            assert abs(series[index]) >= largest * (1 - 1e-9)
            assert mp.ldexp(1 - 1e-9, exponent - 1) <= largest < mp.ldexp(1, exponent)
    return result


@pytest.mark.parametrize("z", [3, -50, 2 + 7j, "1/1000"])
@pytest.mark.parametrize("branch", "+-")
def test_bessel_functions(z, branch):
    result = hs.series_solve(z, [0, -1], "1/3", "-1/3", digits=100, branch=branch)
    with mp.workdps(150):
        nu = mp.mpf(1 if branch == "+" else -1) / 3
        factor = 2**nu * mp.gamma(nu + 1)
        assert 1e-8 * result.error < abs(result.value - factor * mp.besselj(nu, exact(z))) < result.error
        assert abs(result.derivative - factor * mp.besselj(nu, exact(z), 1)) < result.derivative_error
    assert result.status is Status.CONVERGED and not result.certified


small = st.builds(complex, st.floats(-3, 3), st.floats(-3, 3)) | st.integers(-12, 12).map(lambda k: k / 4)


@given(
    z=small.filter(lambda z: abs(z) > 1e-9),
    v=st.lists(small, min_size=1, max_size=4),
    nu=small,
    gap=st.builds(lambda k, x: k + x, st.integers(-30, 30), st.sampled_from([0.5, 0.001, 0.25 + 2j, 1j])),
    s=st.sampled_from([1, 1j, "1/3", 2 - 1j]),
    branch=st.sampled_from("+-"),
    digits=st.integers(1, 120),
)
def test_agrees_with_the_printed_recursion(z, v, nu, gap, s, branch, digits):
    check_against_recursion((z, v, nu + gap, nu, s), branch, digits, dps=500)


@pytest.mark.parametrize(
    "problem",
    [
        (1, [1], 40 + Fraction(1, 10**150), 0),  # the terms fall to 1e-94, and then meet a divisor of 1e-150
        (1, [1], 90 + Fraction(1, 10**300), 0),
        (1, [900], 70 + Fraction(1, 10**90), 0),
        (1, [40000], "801/2", 0),  # no term grows from m = 191 to 210
        (1, [100000], "2001/2", 0),
        (1, ["1e-80"], 1 + Fraction(1, 10**100), 0),
        (1, ["1e-90", 0, 0, 0, 0, 0, 0, 10**6], "1/2", 0),  # seven tiny terms come before the growth
        (1, [0, 0, 0, 0, 0, 0, 0, 0, 0, -(10**5)], "1/2", 0),
        ("1e-200", [1, 2], "1/2", 0),  # ψ′ rests on a term far below the last bit of ψ
        ("1e-60", [0, 0, 1, 5], "1/2", 0),
        ("1e-30", [3], "1/2", "1e-70"),
        (2, [1], "1e-50", -1),  # the largest term has ν + m = 0
        (5, [3, 1], 10**15 + Fraction(1, 2), 0),
        (1, [0, "1e-50"], 1 + Fraction(1, 10**100), 0),
        (1, ["1e-55", -986], 19 + Fraction(1, 10**114), 0),  # the odd terms are tiny until m = 19
        ("1e-9", ["1/47"], 2 + Fraction(1, 10**46), 0),
        (7, [0], "1/2", 0),
        (7, [0], "1/2", "1/4"),
    ],
)
def test_dips_and_small_divisors(problem):
    check_against_recursion(problem, "-", digits=30, count=1400, dps=700)


def test_long_coefficients_at_high_precision():
    with mp.workdps(1600):
        k = mp.sqrt(2)
        result = hs.series_solve(900, [-(k**2) / 12], "1/2", 0, digits=1500, branch="-")
        assert abs(result.value - mp.cos(30 * k / mp.sqrt(3))) < result.error < mp.mpf(10) ** -1480


@pytest.mark.parametrize("v", [[0, 0, 1], [0, -4], [0, 1, 1], [0]])
@pytest.mark.parametrize("branch", "+-")
def test_an_ordinary_point(v, branch):
    result = check_against_recursion(("5/2", v, 1, 0), branch)
    proved = hs.Equation.standard(v, 1, 0).frobenius(0, branch).evaluate("5/2", 80)
    assert abs(result.value - proved.value) <= result.error


def test_the_branch_picks_the_argument_as_given():
    first = hs.series_solve(3, [1, 2], "1/3", "7/4", branch="+")
    assert first.value == hs.series_solve(3, [1, 2], "7/4", "1/3", branch="-").value


def test_the_estimates_are_the_papers():
    result = hs.series_solve(*QUARTIC, digits=200)
    assert result.working_bits == 704
    assert result.lg_error == pytest.approx((result.max_exponent - 704) * math.log10(2) + 4.30)
    assert result.lg_error_derivative == pytest.approx(
        (result.max_exponent_derivative - 704) * math.log10(2) + 3.02
    )
    for run in (result, hs.series_solve(3j, *QUARTIC[1:])):
        assert float(mp.log10(run.error)) == pytest.approx(run.lg_error, abs=1e-6)


def test_cancellation_is_not_repaired_and_not_hidden():
    result = hs.series_solve(40000, ["-1/4"], "1/2", 0, digits=30, branch="-")  # cos 200, with terms of 1e85
    assert 1e-8 * result.error < abs(result.value - mp.cos(200)) < result.error
    assert result.error > 1e40 and str(result).startswith("ψ  = 0 ±")


def test_calibration_sees_what_the_largest_term_misses():
    # Rounding brings in exp(9z² - z³), which at -5 exceeds the largest term of ψ = exp(z³ - 9z²).
    problem = (-5, [0, -18, 6, 324, -108, 9], 1, 0)
    plain, sharp = (hs.series_solve(*problem, digits=300, branch="-", calibrate=x) for x in (False, True))
    with mp.workdps(400):
        real = abs(plain.value - mp.exp(-350))
    assert real > 1e5 * plain.error
    assert real < sharp.error < 1e4 * real and sharp.calibrated and sharp.value == plain.value


@pytest.mark.parametrize("digits", [5, 30, 40, 300])
def test_calibration_is_sharper(digits):
    result = hs.series_solve(400, ["-1/4"], "1/2", 0, digits=digits, branch="-", calibrate=True)
    with mp.workdps(400):
        assert 1e-4 * result.error < abs(result.value - mp.cos(20)) < result.error
        assert abs(result.derivative + mp.sin(20) / 40) < result.derivative_error


def test_an_uncertain_input_widens_the_error():
    result = hs.series_solve(4, [arb("0.25 +/- 1e-12")], "1/2", 0, digits=100, branch="-")
    assert 1e-11 < result.error < 1e-5


@pytest.mark.parametrize("v", [QUARTIC[1], [0, 0, "1/4"]])
@pytest.mark.parametrize("count", [1, 2, 3, 4, 30])
def test_max_terms_gives_the_partial_sum(v, count):
    result = hs.series_solve(10, v, "1/2", 0, max_terms=count)
    assert (result.status, result.terms) == (2, count) and "partial sum" in str(result)
    with mp.workdps(80):
        terms, _ = true_terms(10, v, "1/2", 0, branch="+", count=count)
        assert abs(result.value - mp.fsum(terms)) < result.error


def test_limits_that_are_not_reached_change_nothing():
    result = hs.series_solve(*QUARTIC, max_terms=10**6, term_limit=None)
    assert result.status == 1 and result == hs.series_solve(*QUARTIC)
    assert hs.series_solve("1e400", [1], "1/2", 0, max_terms=3).terms == 3


@pytest.mark.parametrize(
    ("arguments", "options", "status", "kind"),
    [
        ((1, [1], "1/2", 0, 0), {}, -1, hs.InputError),
        ((0, [1], "1/2", 0), {}, -2, hs.InputError),
        ((1, [0, 1], 2, 0), {"branch": "-"}, -3, hs.InputError),
        ((1, [1], 1, 0), {"branch": "-"}, -3, hs.InputError),
        ((1, [1], 0, 0), {"branch": "-"}, -3, hs.InputError),
        ((1, [1], 0, 3), {"branch": "+"}, -3, hs.InputError),
        ((1, [1], "sqrt(2)+2", "sqrt(2)"), {"branch": "-"}, -3, hs.InputError),
        (QUARTIC, {"term_limit": 40}, -4, hs.BudgetError),
        (("1e400", [1], "1/2", 0), {}, -4, hs.BudgetError),
    ],
)
def test_negative_statuses(arguments, options, status, kind):
    with pytest.raises(hs.SeriesError) as caught:
        hs.series_solve(*arguments, **options)
    copy = pickle.loads(pickle.dumps(caught.value))
    assert copy.status is Status(status) and isinstance(copy, kind)


@pytest.mark.parametrize("gap", [0, 1, 4])
def test_the_upper_branch_allows_whole_differences(gap):
    check_against_recursion((3, [1, -2], gap, 0), "+")


@pytest.mark.parametrize(
    "options", [{"branch": "plus"}, {"digits": 0}, {"max_terms": 0}, {"max_terms": 2.5}, {"term_limit": "9"}]
)
def test_bad_options(options):
    for function in (hs.series_solve, hs.series_terms):
        with pytest.raises(hs.InputError, match=next(iter(options))):
            function(*QUARTIC, **options)


def test_results_pickle_and_are_immutable():
    result = hs.series_solve(*QUARTIC, derivative=False)
    copy = pickle.loads(pickle.dumps(result))
    assert (copy, copy.lg_error, copy.terms) == (result, result.lg_error, result.terms)
    assert copy.derivative is copy.derivative_error is copy.lg_error_derivative is None
    assert isinstance(copy.value, mp.mpf)
    with pytest.raises(AttributeError):
        result.terms = 3


@pytest.mark.parametrize(
    ("problem", "branch"),
    [
        (QUARTIC, "+"),
        ((2 + 1j, [1j, 2], 0.5 + 1j, -3), "-"),
        ((3, [0, 0, 1], 1, 0), "-"),
        ((3, [0, 2, 1], 1, 0), "-"),
        ((1, ["1e-90", 0, 0, 10**4], "1/2", 0), "-"),
        ((1, [1], 12 + Fraction(1, 10**150), 0), "-"),
    ],
)
def test_each_streamed_term_has_its_own_digits(problem, branch):
    stream = list(hs.series_terms(*problem, digits=40, branch=branch))
    assert [term.m for term in stream] == list(
        range(hs.series_solve(*problem, digits=40, branch=branch).terms)
    )
    with mp.workdps(300):
        for term, value, slope in zip(stream, *true_terms(*problem, branch=branch, count=len(stream))):
            assert abs(term.value - value) <= 1e-40 * abs(value)
            assert abs(term.derivative - slope) <= 1e-40 * abs(slope)


def test_the_stream_is_lazy():
    stream = hs.series_terms("1e30", [1], 0, 0, derivative=False)
    assert [float(term.value) for term in itertools.islice(stream, 3)] == [1, 1e30, 2.5e59]
