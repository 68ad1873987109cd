import pickle
from fractions import Fraction

import mpmath as mp
import pytest
from flint import acb, arb
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from spectral.spectral_support import HALF_LINE, assert_result, parabolic_cylinder
from truth import arb_digits, assert_evaluation, ball, gaussians, rationals, text

import holostep as hs


def oscillator_kernel(energy, x, y):
    nu, root = (ball(energy) - 1) / 2, arb(2).sqrt()
    left, right = (
        parabolic_cylinder(nu, -root * ball(min(x, y))),
        parabolic_cylinder(nu, root * ball(max(x, y))),
    )
    return (-nu).gamma() * left * right / (2 * arb.pi().sqrt())


@settings(max_examples=15)
@given(gaussians(30), rationals(8), rationals(8), st.integers(1, 60))
def test_the_oscillator(energy, x, y, digits):
    assume(energy[1] or energy[0] % 2 != 1)
    result = hs.Schrodinger("x^2").green(text(energy), x, y, digits)
    assert isinstance(result.value, mp.mpc if energy[1] else mp.mpf)
    with arb_digits(digits + 150):
        assert_result(result, oscillator_kernel(energy, x, y))


def test_a_grid_in_any_order_and_far_into_the_tails():
    xs, ys = [3, Fraction(-1, 2), 30, 0, 3, 1], [-20, 0, Fraction(7, 3)]
    grid = hs.Schrodinger("x^2").green_grid("2+3i", xs, iter(ys), 30)
    with arb_digits(500):
        for x, row in zip(xs, grid, strict=True):
            for y, result in zip(ys, row, strict=True):
                assert_result(result, oscillator_kernel((2, 3), x, y))


@given(gaussians(9), rationals(5), rationals(5), st.sampled_from([1, Fraction(1, 3)]))
def test_the_free_particle(energy, x, y, s):
    assume(energy[1] or energy[0] < 0)
    with arb_digits(70):
        k = (-ball(energy)).sqrt() / ball(s)
        truth = (-k * ball(abs(x - y))).exp() / (2 * k * ball(s) ** 2)
        assert_result(hs.Schrodinger(0, s=s).green(text(energy), x, y, 30), truth)


@pytest.mark.parametrize("side", [1, -1])
def test_just_off_the_continuum(side):
    energy = (1, Fraction(side, 10**20))
    with arb_digits(90):
        k = (-ball(energy)).sqrt()
        rising = (-k).exp() * 2 * k * (2 * k).hypgeom_1f1(1 - 1 / k, 2)
        falling = (-2 * k).exp() * 4 * k * (4 * k).hypgeom_u(1 - 1 / k, 2)
        coulomb = hs.Schrodinger("-2/r", domain=HALF_LINE).green(text(energy), 1, 2, 30)
        assert_result(coulomb, (1 - 1 / k).gamma() * rising * falling / (2 * k))
        ai, _, bi, _ = (-ball(energy)).airy()
        stark = arb.pi() * (1 - ball(energy)).airy_ai() * (bi + acb(0, side) * ai)
        assert_result(hs.Schrodinger("x").green(text(energy), 0, 1, 30), stark)


def test_an_interval_and_its_ends():
    grid = hs.Schrodinger(0, domain=(0, 1)).green_grid(0, [0, 0.25], [0.5, 1], 30)
    assert [result.value for result in (grid[0][0], grid[0][1], grid[1][1])] == [0, 0, 0]
    with arb_digits(60):
        assert_result(grid[1][0], 0.125)


def test_a_point_where_one_solution_vanishes():
    # At E = 3 the solution that decays to the left is x·exp(-x²/2), but the wall keeps E off the spectrum.
    operator = hs.Schrodinger("x^2", domain=("-inf", 1))
    result = operator.green(3, 0, 0.5, 20)
    assert abs(result.value) <= result.error < 1e-100


@settings(max_examples=10)
@given(gaussians(4), gaussians(6), st.sampled_from([1, -1]))
def test_decaying_solutions_are_airy_functions(energy, z, sign):
    psi = hs.Schrodinger([0, sign]).decaying(text(energy), "right" if sign == 1 else "left", at=sign)
    with arb_digits(80):
        value, slope, _, _ = (sign * ball(z) - ball(energy)).airy()
        scale = (1 - ball(energy)).airy_ai()
        assert_evaluation(psi.evaluate(text(z), 30), value / scale, sign * slope / scale, 30)


def test_a_decaying_solution_far_out_and_at_many_points():
    psi = pickle.loads(pickle.dumps(hs.Schrodinger("x", domain=HALF_LINE).decaying(0)))
    points = [1000, 0, -3, 2, 1, 5, 4, 2]
    with arb_digits(70):
        scale = acb(0).airy_ai()
        for x, result in zip(points, psi.evaluate_many(points, 30)):
            assert_evaluation(result, *(part / scale for part in acb(x).airy()[:2]), 30)
    assert mp.almosteq(psi(50), mp.airyai(50) / mp.airyai(0), rel_eps=1e-14, abs_eps=0)


def test_the_regular_solution_at_a_pole():
    psi = hs.Schrodinger("-2/r", domain=HALF_LINE).decaying(-1, side="left", at=1)
    with arb_digits(70):
        for r in (0.5, 5):
            assert_evaluation(psi.evaluate(r, 30), r * acb(1 - r).exp(), (1 - r) * acb(1 - r).exp(), 30)


@given(st.integers(1, 30), rationals(4).filter(lambda x: x > 0), st.integers(1, 100))
def test_the_determinant_of_a_mass(mass, length, digits):
    massive, free = (hs.Schrodinger(potential, domain=(0, length)) for potential in (mass**2, 0))
    with arb_digits(digits + 30):
        assert_result(
            massive.determinant_ratio(free, digits), ball(mass * length).sinh() / ball(mass * length)
        )


def test_determinants_with_an_energy_a_pole_and_a_zero():
    def on_interval(potential):
        return hs.Schrodinger(potential, domain=(0, "pi"))

    with arb_digits(70):
        pi, first, second = arb.pi(), acb(3, -1).sqrt(), acb(0, -1).sqrt()
        ratio = on_interval(3).determinant_ratio(on_interval(0), 30, energy="i")
        assert_result(ratio, (first * pi).sinh() * second / ((second * pi).sinh() * first))
        for pole in ("2/x^2", "2/(x-pi)^2"):
            ratio = on_interval(f"4+{pole}").determinant_ratio(on_interval(pole), 30)
            assert_result(ratio, (2 * pi).bessel_i(1.5) * arb(2.5).gamma() / pi ** arb(1.5))
    zero = on_interval(-1).determinant_ratio(on_interval(0), 30)
    assert abs(zero.value) <= zero.error < 1e-100


def test_an_energy_off_the_axis_is_no_eigenvalue_however_near():
    kernel = hs.Schrodinger("x^2").green("1 + 1e-1000*i", 0, 0, 10)
    with arb_digits(40):
        assert_result(kernel, acb(0, 1) * arb(10) ** 1000 / arb.pi().sqrt())
