"""Ends that lie deep in the forbidden region, and values at a pole that ends the domain."""

from fractions import Fraction

import pytest
from flint import acb, arb
from spectral.spectral_support import HALF_LINE, assert_result, hermite_function
from truth import arb_digits, assert_evaluation, ball

import holostep as hs


@pytest.mark.parametrize("digits", [1, 30])
@pytest.mark.parametrize(
    ("potential", "s", "domain", "n", "level"),
    [
        ("x^2", "1e-6", (-1, 2), 0, Fraction(1, 10**6)),
        ("x^2", 1, (-1000, 1000), 3, 7),
        ("-2/r", 1, (0, 10**7), 1, Fraction(-1, 4)),
        ("10^6*(10^6+1)/r^2 - 2/r", 1, HALF_LINE, 3, Fraction(-1, (10**6 + 4) ** 2)),
    ],
)
def test_a_distant_end_costs_nothing(potential, s, domain, n, level, digits):
    result = hs.Schrodinger(potential, s, domain).eigenvalue(n, digits, max_seconds=1)
    with arb_digits(80):
        assert_result(result, ball(level))


@pytest.mark.parametrize("digits", [5, 40, 150])
def test_a_wall_is_felt_once_the_digits_reach_it(digits):
    # V = x on (0, 30): the wall raises the level by about 1e-84.
    result = hs.Schrodinger("x", domain=(0, 30)).eigenvalue(0, digits)

    def cross(energy):
        return (-energy).airy_ai() * (30 - energy).airy_bi() - (-energy).airy_bi() * (30 - energy).airy_ai()

    with arb_digits(300):
        value, error = ball(result.value).real, ball(result.error).real
        assert error < value * arb(10) ** -digits and abs(value - 2.338) < 0.001
        assert cross(value - error) * cross(value + error) < 0


@pytest.mark.parametrize("n", [0, 1])
def test_a_double_well_with_a_vast_barrier(n):
    result = hs.Schrodinger("(1-x^2)^2", s="1e-12").eigenvalue(n, 6, max_seconds=1)
    with arb_digits(40):
        assert abs(ball(result.value) - ball(Fraction(2, 10**12))) < ball(result.error).real + 1e-24


def test_a_state_between_distant_walls():
    state = hs.Schrodinger("x^2", domain=(-500, 900)).eigenstate(3, 20, max_seconds=1)
    with arb_digits(80):
        assert_evaluation(state.evaluate(-9, max_seconds=1), *hermite_function(3, acb(-9)), 20)
        assert_result(state.expectation("x^2", max_seconds=1), 3.5)
        ground = hs.Schrodinger("x^2", domain=("-100*pi", 400)).eigenstate(0, 15)
        mean = arb.pi().sqrt() * arb(1).exp() * arb(1).erfc()
        assert_result(ground.expectation("1/(1+x^2)", max_seconds=1), mean)


def test_a_state_behind_a_high_centrifugal_barrier():
    state = hs.Schrodinger("3000*3001/r^2 - 2/r", domain=HALF_LINE).eigenstate(0, 15)
    with arb_digits(60):
        assert_result(state.expectation("1/r^2"), 1 / (arb(3001) ** 3 * 3000.5))


def test_a_green_function_far_from_one_wall():
    kernel = hs.Schrodinger(1, domain=(0, 10**9)).green(0, 5, 6, 20, max_seconds=1)
    with arb_digits(60):
        assert_result(kernel, arb(5).sinh() * arb(-6).exp())


@pytest.mark.parametrize(("side", "domain", "sign"), [("left", HALF_LINE, 1), ("right", ("-inf", 0), -1)])
def test_the_regular_solution_reaches_its_pole(side, domain, sign):
    # With d = |r|, the p wave is (cosh d - sinh d/d)·e.
    wave = hs.Schrodinger("2/r^2", domain=domain).decaying(-1, side, at=sign)
    assert wave(0) == 0
    with arb_digits(60):
        e, two = arb(1).exp(), arb(2)
        assert_evaluation(wave.evaluate(0, 20), acb(0), acb(0), 20)
        assert_result(wave.integrate(0, 2 * sign, 20), sign * e * (two.sinh() - two.shi()))
        square = 1 + arb(4).sinh() / 4 - two.sinh() ** 2 / 2
        assert_result(wave.integrate(2 * sign, 0, 20, times=wave), -sign * e**2 * square)
        ground = hs.Schrodinger(f"-2*({sign})/r", domain=domain).decaying(-1, side, at=sign)
        assert_evaluation(ground.evaluate_many([2 * sign, 0], 20)[1], acb(0), acb(sign * e), 20)
