import math
import runpy
from pathlib import Path

import pytest
from mpmath import mp

import holostep as hs

EXAMPLES = Path(__file__).parents[2] / "examples"
paper = runpy.run_path(str(EXAMPLES / "paper_estimates.py"))


@pytest.mark.parametrize("shift", [0, 25, -25])
def test_the_papers_closed_forms_and_corrections(shift):
    assert paper["closed_form_gap"](shift) < 0.05
    crests = paper["envelope"](paper["ratios"](shift))
    assert max(crests) < 2 * min(crests) and min(crests) > 0.5 and max(crests) < 2


def test_the_papers_count_of_terms():
    estimate = paper["estimate_for"](0)
    assert estimate.terms(178, 100_000) == pytest.approx(100_000, rel=0.01)
    assert estimate.terms("178/4", 100_000) == pytest.approx(67_500, rel=0.01)


@pytest.mark.parametrize("branch", "+-")
@pytest.mark.parametrize(
    "problem", [(178, [0, 0, "1/4"], "1/2", 0), (-9 + 14j, [1 + 2j, -3j, 0.5], 2.5 + 1j, 0.25 - 2j, 1j)]
)
def test_the_largest_term_is_the_one_summed(problem, branch):
    largest = hs.Equation.standard(*problem[1:]).estimate(branch=branch).largest_term(problem[0])
    summed = hs.series_solve(*problem, branch=branch)
    assert largest.lg_size == pytest.approx(summed.max_exponent * math.log10(2), abs=1.5)
    assert largest.m == pytest.approx(summed.max_index, abs=5)


@pytest.mark.parametrize(
    ("equation", "at", "branch", "z"),
    [
        ("y'' = z*y", -50, None, -30),
        ("y'' = z*y", 0, "+", 10j),
        ("z^2*y'' + z*y' + (z^2 - 9)*y = 0", 0, "-", 40),
        ("z*(1-z)*y'' + (1/3 - 11*z)*y' = 20*y", 0, "+", 0.75),
        ("z^4*y'' = y", 1, "-", 0.5),
        ("y'' = -10^400*y", 0, "-", "3e-199"),
    ],
)
def test_estimates_follow_the_true_coefficients(equation, at, branch, z):
    estimate = hs.Equation.parse(equation).estimate(at, branch=branch)
    count = estimate.terms(z, 100)
    true = estimate.true_log_coefficients(count + 50)
    for m in (20, count // 2, count):
        assert abs(max(true[k] - estimate.log_coefficient(k) for k in range(m, m + 12))) < 1.5
    log_h = float(mp.log(abs(mp.mpmathify(z) - at)))
    last = max(m for m, size in enumerate(true) if size + m * log_h > -100 * math.log(10))
    assert count == pytest.approx(last, abs=6)


def test_an_answer_does_not_depend_on_earlier_questions():
    used, fresh = (hs.Equation("1-z^2", "-2z", 7).estimate() for _ in range(2))
    used.log_coefficient(10**9)
    assert used.log_coefficient(3) == pytest.approx(fresh.log_coefficient(3), abs=0.1)
    assert used.terms(0.5, 10) == fresh.terms(0.5, 10)


def test_true_coefficients_against_closed_forms():
    waves, factorials = hs.Equation(1, 0, 1), [-math.lgamma(m + 1) for m in range(301)]
    assert waves.estimate().true_log_coefficients(300) == pytest.approx(factorials[:300], abs=1e-9)
    sine = waves.estimate(branch="+").true_log_coefficients(300)
    assert sine[::2] == pytest.approx(factorials[1::2], abs=1e-9) and set(sine[1::2]) == {-math.inf}
    # e^z solves this, so the coefficients fall far faster than the singular point at 1 suggests.
    kummer = hs.Equation("z*(z-1)", "-z^2", "z").estimate(branch="-").true_log_coefficients(300)
    assert kummer[2:] == pytest.approx(factorials[2:300], abs=1e-9)
    mixed = hs.Equation(1, -1, 0).estimate().true_log_coefficients(50)  # 1 and e^z - 1
    assert mixed == pytest.approx(factorials[:50], abs=1e-9)


def test_a_series_that_ends():
    estimate = hs.Equation("z^2", "z", -2).estimate(branch="+")
    assert estimate.true_log_coefficients(3) == [0, -math.inf, -math.inf]
    assert estimate.largest_term(1) == (0, 0) and estimate.terms(5, 100) == 1


def test_bad_questions():
    estimate = hs.Equation("1-z^2", "-2z", 7).estimate()
    assert estimate.radius == pytest.approx(1) and estimate.largest_term("0.999").m < 3
    for question, words in [
        (lambda: estimate.terms(2, 10), "radius 1"),
        (lambda: estimate.largest_term(0), "centre"),
        (lambda: estimate.log_coefficient(-1), "m must"),
        (lambda: estimate.log_coefficient(10**400), "m must"),
        (lambda: estimate.log_coefficient(math.nan), "m must"),
        (lambda: estimate.true_log_coefficients(0), "count must"),
        (lambda: hs.Equation("z^4", 0, 1).estimate(), "irregular"),
    ]:
        with pytest.raises(hs.InputError, match=words):
            question()
    with pytest.raises(hs.BudgetError):
        estimate.true_log_coefficients(10**9)
    with pytest.raises(hs.BudgetError):
        hs.Equation(1, 0, 1).estimate().terms("1e40", 10)


def test_the_papers_random_equations(tmp_path):
    example = runpy.run_path(str(EXAMPLES / "paper_errors.py"))
    trials = example["trials"](5)
    for trial in trials:
        assert all(-8 < trial.excess(name) < 0 for name in trial.errors)
        assert trial.errors["wronskian"][0] < -500 and trial.bound_used <= 1
    example["picture"](trials, tmp_path / "errors.png")
    assert (tmp_path / "errors.png").read_bytes().startswith(b"\x89PNG")
