import mpmath as mp
import pytest
from flint import acb, arb
from singular.truth import assert_result, ball, bessel, hypergeometric, legendre, rational

import holostep as hs


def gauss_sum(a, b, c):
    return c.gamma() * (c - a - b).gamma() * (c - a).rgamma() * (c - b).rgamma()


@pytest.mark.parametrize("c", ["5/2", "3/7+2", "3/7+5", "2+3i", "pi"])
@pytest.mark.parametrize(
    "options", [{}, {"via": "below"}, {"via": ["i"]}, {"steps": 4}, {"method": "direct"}]
)
def test_gauss_sum(c, options):
    result = hypergeometric("1/7", "2/7", c).frobenius(0).evaluate(1, 40, **options)
    a, b, z = rational("1/7"), rational("2/7"), ball(c)
    assert_result(result, gauss_sum(a, b, z), 40, a * b / z * gauss_sum(a + 1, b + 1, z + 1))
    if "i" not in c.replace("pi", "") and options.get("via") != ["i"]:
        assert isinstance(result.value, mp.mpf)
        assert isinstance(result.derivative, mp.mpf)
    assert result.stats.steps == options.get("steps", result.stats.steps)


def test_the_plan_ends_at_the_singular_point():
    psi = hypergeometric("1/7", "2/7", "5/2").frobenius(0)
    plan = psi.plan(1, 30)
    assert plan.path == (0, 1)
    assert plan.steps[-1].centre == 1
    assert len(plan.steps) == psi.evaluate(1, 30).stats.steps


@pytest.mark.parametrize(
    ("equation", "branch", "value", "derivative"),
    [
        (bessel(0), "+", 1, 0),
        (bessel(1), "+", 0, 1),
        (bessel("3/2"), "+", 0, 0),
        (hypergeometric(1, 3, 4), "+", 1, 0.75),
        (hypergeometric(1, 3, -2), "-", 1, -1.5),
        (hypergeometric(1, 3, "1/2"), "-", 1, 6),
    ],
)
def test_at_the_start_itself(equation, branch, value, derivative):
    result = equation.frobenius(0, branch).evaluate(0, 20)
    assert (result.value, result.derivative, result.error) == (value, derivative, 0)


@pytest.mark.parametrize(
    ("psi", "z", "words"),
    [
        (bessel(0).frobenius(0, "-"), 0, "ψ has no limit.*log t"),
        (bessel("1/2").frobenius(0), 0, "ψ′ has no limit"),
        (bessel("i").frobenius(0), 0, "ψ has no limit"),
        (bessel(1).solution(1, 1, 0), 0, "ψ has no limit"),
        (hypergeometric("1/2", "1/2", 2).frobenius(0), 1, "ψ′ has no limit.*t log t"),
        (hypergeometric("1/7", "2/7", 1).frobenius(0), 1, "ψ′ has no limit.*ψ itself has one"),
        (legendre(4).solution(0, 0, 1), 1, "ψ has no limit"),
        (legendre("4+10^-100").solution(0, 1, 0), 1, "ψ has no limit"),
        (legendre("4+10^-3000").solution(0, 1, 0), 1, "not proved to vanish"),
        (legendre(2).solution(0, -1, arb(0, 1e-50)), 1, "not proved to vanish"),
        (hs.Equation("z^3", 0, 1).solution(1), 0, "irregular"),
    ],
)
def test_no_limit_is_explained(psi, z, words):
    with pytest.raises(hs.SingularPathError, match=words):
        psi.evaluate(z, 20)


@pytest.mark.parametrize("n", [1, 2, 7, 150])
def test_legendre_polynomials_are_proved_regular(n):
    result = legendre(n).frobenius(1).evaluate(-1, 30)
    assert_result(result, (-1) ** n, 30, (-1) ** (n + 1) * n * (n + 1) // 2)
    assert isinstance(result.value, mp.mpf)


@pytest.mark.parametrize(
    ("psi", "z", "value", "derivative"),
    [
        (legendre(2).solution("1/3", "-1/3", 1), 1, "1", "3"),
        (legendre(3).solution(0, 0, "-3*pi/2"), 1, "pi", "6*pi"),
        (legendre(3, 2).solution(0, 0, 15), 1, "0", "-30"),
        (legendre(5, 3).frobenius(-1), 1, "0", "0"),
        (legendre(2).solution(0, 0, 0), 1, "0", "0"),
        (hypergeometric(-2, "sqrt(2)", 1).frobenius(0, "+"), 1, "2-3*sqrt(2)/2", "2-sqrt(2)"),
        # The hydrogen state (1 - r/2) exp(-r/2), followed inwards.
        (hs.Equation("r", 2, "2 - r/4").solution(2, 0, "-exp(-1)/2"), 0, "1", "-1"),
    ],
)
def test_elementary_solutions_are_proved_regular(psi, z, value, derivative):
    result = psi.evaluate(z, 30)
    for found, error, text in (
        (result.value, result.error, value),
        (result.derivative, result.derivative_error, derivative),
    ):
        assert not abs(ball(found) - ball(text)) > ball(error).real
        assert acb(ball(error)).real <= abs(ball(text)) * 1e-30


def test_calling_a_solution_needs_no_limit_of_the_derivative():
    value = hypergeometric("1/7", "2/7", 1).frobenius(0)(1)
    assert isinstance(value, mp.mpf)
    assert abs(ball(value) - gauss_sum(*map(rational, ("1/7", "2/7", "1")))) < 1e-15
