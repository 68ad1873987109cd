"""Odd but valid input: long starting points, wide balls, degenerate equations and ties."""

import pytest
from flint import acb, arb
from truth import arb_digits, assert_evaluation

import holostep as hs


def test_a_long_starting_point_is_left_in_the_right_order():
    result = hs.Equation(1, 0, "-z").solution(at="pi + i", value=1, derivative=0).evaluate(5, 1000)
    with arb_digits(1050):
        _, ai_slope, _, bi_slope = acb(arb.pi(), 1).airy()
        ai, dai, bi, dbi = acb(5).airy()
        value, derivative = (arb.pi() * (bi_slope * x - ai_slope * y) for x, y in ((ai, bi), (dai, dbi)))
        assert_evaluation(result, value, derivative, 1000)


def test_a_vertex_that_may_lie_on_either_side_of_a_singular_point_is_refused():
    logarithm = hs.Equation("z", 1, 0).solution(at=1, value=0, derivative=1)
    with pytest.raises((hs.SingularPathError, hs.PrecisionError)):
        logarithm.evaluate("-1 - i", 20, via=[acb(-1, arb(0.001, 0.002))])


def test_the_zero_solution_is_zero_where_the_series_has_no_stride():
    result = hs.Equation(1, 0, "-z").solution(at=1, value=0, derivative=0).evaluate(3, 10)
    assert (result.value, result.derivative, result.error) == (0, 0, 0)


def test_a_series_of_one_term_gives_many_digits():
    result = hs.Equation("z", 1, 0).frobenius(at=0, branch="-").evaluate("pi", 50_000)
    with arb_digits(50_050):
        assert_evaluation(result, acb.pi().log(), 1 / acb.pi(), 50_000)


def test_a_series_of_one_term_takes_a_large_exponent():
    result = hs.Equation("z^2", "z", -(10**10)).frobenius(at=0, branch="-").evaluate("1/2", 10)
    with arb_digits(50):
        value = acb(2) ** 100_000
        assert_evaluation(result, value, -200_000 * value, 10)


def test_a_direct_sum_comes_near_a_multiple_root_of_exact_data():
    # ψ = 1/(1 - z) has (1 - z)²ψ″ = 2ψ and (1 - z)ψ′ = ψ.
    equation = hs.Equation("(1 - z)^3", "z*(1 - z)*1e-9", "-2*(1 - z) - z*1e-9")
    result = equation.solution(at=0, value=1, derivative=1).evaluate("0.99", 10, method="direct")
    with arb_digits(50):
        assert_evaluation(result, acb(100), acb(10_000), 10)


def test_a_leading_coefficient_of_high_degree_is_planned_sensibly():
    assert hs.Equation("1 - z^150", "z", 1).solution().plan("2 + i/100", 20).seconds < 10


@pytest.mark.parametrize(("z", "texts"), [("4.5", ("4", "5", "4.5")), ("0.25", ("0.2", "0.3", "0.25"))])
def test_a_tie_does_not_print_as_zero(z, texts):
    result = hs.Equation(1, 0, 0).solution(at=0, value=0, derivative=1).evaluate(z, 1)
    assert str(result).splitlines()[0].split("= ")[1] in texts
