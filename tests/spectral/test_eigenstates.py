import pickle
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb
from spectral.spectral_support import HALF_LINE, assert_result, hermite_function
from truth import arb_digits, assert_evaluation, ball

import holostep as hs


@pytest.mark.parametrize("n", [0, 1, 2, 31])
def test_hermite_functions(n):
    points = [30, Fraction(-1, 3), 0, -30, Fraction(5, 2), 7, Fraction(-1, 3), 4, 3]
    state = hs.Schrodinger("x^2").eigenstate(n, 40)
    with arb_digits(120):
        assert_result(state.energy, 2 * n + 1)
        for x, result in zip(points, state.evaluate_many(points)):
            assert_evaluation(result, *hermite_function(n, ball(x)), 40)
        assert_result(state.expectation("x^2"), n + 0.5)


def test_an_oscillator_without_symmetry():
    # The wall, at 25 widths from the centre, changes the state by e^-300.
    state = hs.Schrodinger("x^2", domain=(-25, "inf")).eigenstate(3, 20)
    with arb_digits(80):
        for x in (-2, 9):
            assert_evaluation(state.evaluate(x), *hermite_function(3, acb(x)), 20)


def test_other_digits_complex_points_and_pickling():
    state = pickle.loads(pickle.dumps(hs.Schrodinger("x^2-3").eigenstate(1, 10)))
    assert abs(state.energy.value) <= state.energy.error
    with arb_digits(120):
        assert_evaluation(state.evaluate("-2+i", 70), *hermite_function(1, acb(-2, 1)), 70)
        assert_result(state.expectation("x^4+x^3", 60), 3.75)
    with mp.workdps(25):
        assert mp.almosteq(state(2), 2 * mp.sqrt(2) * mp.pi**-0.25 * mp.exp(-2))


def test_weights_that_reach_into_the_tails():
    state = hs.Schrodinger("x^2").eigenstate(0, 30)
    with arb_digits(70):
        assert_result(state.expectation("x^200"), arb(100.5).gamma() / arb.pi().sqrt())
        assert_result(state.expectation("1/(1+x^2)"), arb.pi().sqrt() * arb(1).exp() * arb(1).erfc())
    assert state.expectation("x").value == 0


@pytest.mark.parametrize("side", [1, -1])
def test_hydrogen(side):
    operator = hs.Schrodinger(f"-2/({side}*r)", domain=HALF_LINE if side == 1 else ("-inf", 0))
    state = operator.eigenstate(1, 30)
    with arb_digits(80):
        for r in (0, 1, 200):
            # r(1 - r/2)e^(-r/2)/√2 is positive next to the pole, and negative far from it.
            scale = -side * (-acb(r) / 2).exp() / arb(2).sqrt()
            value, slope = r * (1 - r / 2) * scale, side * (1 - 1.5 * r + r * r / 4) * scale
            assert_evaluation(state.evaluate(side * r), value, slope, 30)
        assert_result(state.expectation("r"), 6 * side)
        assert_result(state.expectation("1/r^2"), 0.25)
    with pytest.raises(hs.InputError, match="diverges"):
        state.expectation("1/r^3")


def test_a_box():
    state = hs.Schrodinger(0, domain=(0, "pi")).eigenstate(1, 30)
    with arb_digits(70):
        scale = -(2 / arb.pi()).sqrt()
        assert_evaluation(state.evaluate(1), scale * acb(2).sin(), 2 * scale * acb(2).cos(), 30)
        assert_evaluation(state.evaluate("pi"), acb(0), acb(2 * scale), 30)


@pytest.mark.parametrize(
    ("potential", "domain", "n", "force_plus_one"),
    [
        ("x^4+x", ("-inf", "inf"), 3, "4*x^3+2"),
        ("2/x^2+6/(1-x)^2", (0, 1), 1, "1-4/x^3+12/(1-x)^3"),
        ("r^2+1/r^4", HALF_LINE, 0, "1+2*r-4/r^5"),
    ],
)
def test_the_mean_force_vanishes(potential, domain, n, force_plus_one):
    with arb_digits(50):
        assert_result(
            hs.Schrodinger(potential, domain=domain).eigenstate(n, 15).expectation(force_plus_one), 1
        )


def test_quartic_states_are_orthonormal_and_obey_the_virial_theorem():
    operator, digits = hs.Schrodinger("x^4"), 200
    states = [operator.eigenstate(n, digits) for n in (0, 2)]
    # The trapezoidal rule does not share the code of the integrals. Its error here is below 1e-205.
    step = Fraction(1, 40)
    grids = [state.evaluate_many([k * step for k in range(372)]) for state in states]
    with mp.workdps(digits + 20):
        for state in states:
            assert abs(3 * state.expectation("x^4").value / state.energy.value - 1) < mp.mpf("2e-200")
        for j, k in ((0, 0), (0, 1), (1, 1)):
            products = [first.value * second.value for first, second in zip(grids[j], grids[k])]
            assert abs((2 * mp.fsum(products) - products[0]) / 40 - (j == k)) < mp.mpf("1e-199")


def test_a_tiny_tilt_mixes_a_close_pair_by_first_order_theory():
    symmetric = hs.Schrodinger("(1-x^2)^2", s="1/20")
    state = hs.Schrodinger("(1-x^2)^2+1e-20*x", s="1/20").eigenstate(0, 10)
    with mp.workdps(40):
        splitting = symmetric.eigenvalue(1, 30).value - symmetric.eigenvalue(0, 30).value
        assert abs(state.expectation("x").value / (-2 * mp.mpf("1e-20") / splitting) - 1) < 0.06


def test_a_state_that_is_small_off_the_axis():
    # exp(-x⁴/4) is recessive near the imaginary axis too, so the way up from Re x cancels.
    state = hs.Schrodinger("x^6 - 3*x^2").eigenstate(0, 15)
    with arb_digits(60):
        x = acb(1, 5)
        value = (-(x**4) / 4).exp() / (arb(0.25).gamma() * arb(2).root(4) / 2).sqrt()
        assert_evaluation(state.evaluate("1+5i"), value, -(x**3) * value, 15)


@pytest.mark.parametrize("weight", ["x/(1-x^2)^3", "1/(1-x)^3 - 1/(1+x)^3", "1/(1+x)^3"])
def test_a_divergent_expectation_is_refused_even_if_it_is_odd(weight):
    state = hs.Schrodinger(0, domain=(-1, 1)).eigenstate(0, 10)
    with pytest.raises(hs.InputError, match="diverges"):
        state.expectation(weight)
    assert state.expectation("x/(1-x^2)^2").value == 0


@pytest.mark.parametrize(
    ("potential", "domain", "n"),
    [("x^4+x", ("-inf", "inf"), 3), ("1/x + 2/(1-x)^2", (0, 1), 2), ("x^2 + 1/x^4", HALF_LINE, 0)],
)
def test_the_norm_from_the_slope_agrees_with_the_integral(potential, domain, n):
    # The norm of a state is a difference quotient, and an expectation value is an integral.
    state = hs.Schrodinger(potential, s="2/3", domain=domain).eigenstate(n, 25)
    with arb_digits(60):
        assert_result(state.expectation(1), 1)
