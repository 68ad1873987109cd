import pytest
from spectral.spectral_support import HALF_LINE

import holostep as hs
from holostep import Schrodinger

UNIT = (0, 1)

REFUSALS = [
    (lambda: Schrodinger("x^3").eigenvalue(0, 10), "falls to -inf towards x = -inf"),
    (lambda: Schrodinger("-x^2").eigenstate(0, 10), "no bound state"),
    (lambda: Schrodinger(0).eigenvalue(0, 10), "no bound state"),
    (lambda: Schrodinger("1/r", domain=HALF_LINE).eigenvalue(0, 10), "no bound state"),
    (lambda: Schrodinger("-1/(5*r^2)", domain=HALF_LINE).eigenvalue(0, 10), "no bound state"),
    (lambda: Schrodinger("i*x^3").eigenvalue(0, 10), "eigenvalue_near"),
    (lambda: Schrodinger("-2/r", domain=HALF_LINE).eigenvalue_near(1, 10), "continuum"),
    (lambda: Schrodinger("-1/(3*r^2)", domain=HALF_LINE), "too attractive"),
    (lambda: Schrodinger("1/r^3", domain=("-inf", 0)), "too attractive"),
    (lambda: Schrodinger("1/x"), "pole at x = 0"),
    (lambda: Schrodinger("1/(x^2-2)^2", domain=HALF_LINE), r"pole at x = sqrt\(2\)"),
    (lambda: Schrodinger("x^2", s=0), "positive"),
    (lambda: Schrodinger("x^2", s="i"), "real"),
    (lambda: Schrodinger("x^2", domain=(1, 1)), "empty"),
    (lambda: Schrodinger("x^2", domain=("inf", 0)), "empty"),
    (lambda: Schrodinger("x^2", domain="01"), "pair"),
    (lambda: Schrodinger("x^2", domain=(0, float("nan"))), "NaN"),
    (lambda: Schrodinger("x^2").eigenvalue(-1, 10), "whole number"),
    (lambda: Schrodinger("x^2").eigenvalue(1.5, 10), "whole number"),
    (lambda: Schrodinger("x^2").eigenvalue(0, 0), "digits"),
    (lambda: Schrodinger("x^2").green(3, 0, 1, 10), "is an eigenvalue"),
    (lambda: Schrodinger(0).green(1, 0, 1, 10), "continuous spectrum"),
    (lambda: Schrodinger(0).green(0, 0, 1, 10), "threshold"),
    (lambda: Schrodinger("x").green(-5, 0, 1, 10), "continuous spectrum"),
    (lambda: Schrodinger("-x^4").green("i", 0, 1, 10), "square-integrable"),
    (lambda: Schrodinger(0, domain=UNIT).green_grid(0, [0.5], [0.5, 2], 10), r"ys\[1\] = 2 lies outside"),
    (lambda: Schrodinger("x^2").green(0, "i", 0, 10), "not real"),
    (lambda: Schrodinger("x^2").decaying(3), "vanishes at x = 0"),
    (lambda: Schrodinger("x^2").decaying(0, side="up"), "left"),
    (lambda: Schrodinger("-2/r", domain=HALF_LINE).decaying(-2), "pole"),
    (lambda: Schrodinger("x^2").eigenstate(0, 5).expectation("1/x"), "weight has a pole"),
    (lambda: Schrodinger(0, domain=UNIT).eigenstate(0, 5).evaluate(2), "outside"),
    (lambda: Schrodinger("x^2").determinant_ratio(Schrodinger(0), 10), "finite interval"),
    (lambda: Schrodinger(1, domain=UNIT).determinant_ratio(Schrodinger(0, domain=(0, 2)), 10), "same domain"),
    (lambda: Schrodinger(1, domain=UNIT).determinant_ratio(Schrodinger(0, 2, UNIT), 10), "same s"),
    (lambda: Schrodinger("2/x^2", domain=UNIT).determinant_ratio(Schrodinger(0, 1, UNIT), 10), "same pole"),
    (lambda: Schrodinger(1, 1, UNIT).determinant_ratio(Schrodinger("-pi^2", 1, UNIT), 10), "eigenvalue"),
    (lambda: Schrodinger(1, domain=UNIT).determinant_ratio(0, 10), "Schrodinger operator"),
]


@pytest.mark.parametrize(("call", "message"), REFUSALS, ids=[message for _, message in REFUSALS])
def test_bad_input_is_named(call, message):
    with pytest.raises(hs.InputError, match=message):
        call()


@pytest.mark.parametrize(("n", "digits"), [(10**11, 10), (0, 10**7)])
def test_hopeless_jobs_are_refused_before_they_start(n, digits):
    with pytest.raises(hs.BudgetError):
        Schrodinger("x^4").eigenvalue(n, digits)
