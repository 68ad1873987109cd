import cmath
import pickle
import random
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import numpy as np
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st
from many.many_support import (
    GAUSS,
    LEGENDRE_2,
    airy,
    assert_encloses,
    assert_like_evaluate,
    ball,
    bessel,
    precisely,
    sine,
)
from mpmath import mp

import holostep as hs
from holostep._algebra.convert import to_number
from holostep._continuation.points.layout import Course, Layout
from holostep._continuation.points.many import values_at
from holostep._execution.job import Job


def scattered(count, size, seed=1):
    draw = random.Random(seed).uniform
    return [complex(draw(-size, size), draw(-size, size)) for _ in range(count)]


def assert_airy(points, results, digits):
    assert len(results) == len(points)
    for point, result in zip(points, results):
        with precisely(digits):
            value, derivative, _, _ = ball(point, digits).airy()
        assert_encloses(result._as_ball(), value, digits)
        assert_encloses(result._derivative_ball(), derivative, digits)


def gauss_branch(z):
    """z^(2/3) ₂F₁(13/15, 17/21; 5/3; z), on the principal sheet."""
    return z ** (acb(2) / 3) * z.hypgeom_2f1(acb(13) / 15, acb(17) / 21, acb(5) / 3)


def test_a_decaying_solution_has_relative_digits_everywhere():
    points = [k / 10 for k in range(-200, 201)]
    random.Random(0).shuffle(points)
    results = airy().evaluate_many(points, 50)
    assert_airy(points, results, 50)
    assert all(isinstance(result.value, mp.mpf) and result.certified for result in results)


@pytest.mark.parametrize(("count", "size", "digits"), [(300, 8, 20), (40, 2, 600), (5, 30, 5)])
def test_points_scattered_in_the_plane(count, size, digits):
    points = scattered(count, size)
    assert_airy(points, airy().evaluate_many(points, digits), digits)


def test_a_long_chain_of_discs_does_not_wrap():
    points = range(0, 9000, 30)
    results = sine().evaluate_many(points, 20)
    assert results[0].stats.passes <= 2
    assert results[0].stats.working_bits < 400
    with precisely(20):
        assert_encloses(results[-1]._as_ball(), arb(points[-1]).sin(), 20)


def test_lists_generators_arrays_and_repeats():
    psi, points = airy(), [0.5, -1.25, 0.5, 3.0, 0.5, 0.5]
    for given_as in (
        points,
        iter(points),
        np.array(points),
        np.array(points, dtype=complex),
        mp.matrix(points),
    ):
        assert_airy(points, psi.evaluate_many(given_as, 15), 15)
    mixed = ["pi", Fraction(1, 3), "1+i", mp.mpf(2), "sqrt(2)", 3, "pi", "1e-400"]
    assert_airy(mixed, psi.evaluate_many(mixed, 40), 40)
    assert psi.evaluate_many([], 15) == []


def test_real_points_about_a_complex_start():
    points = [k / 20 for k in range(-9, 10)]
    for point, result in zip(points, hs.Equation(1, 0, 1).solution("i/64", 0, 1).evaluate_many(points, 20)):
        with precisely(20):
            assert_encloses(result._as_ball(), acb(point, -1 / 64).sin(), 20)


def test_both_sides_of_both_cuts_against_the_closed_form():
    line = [k / 4 + 0.125 for k in range(-12, 12)]
    points = (
        [complex(x, y) for x in line for y in (1e-25, -1e-25)]
        + [x for x in line if x < 1]
        + scattered(150, 2)
    )
    for point, result in zip(points, GAUSS.frobenius(0).evaluate_many(points, 20)):
        with precisely(20):
            assert_encloses(result._as_ball(), gauss_branch(ball(point)), 20)


@pytest.mark.parametrize(("side", "sign"), [("above", 1), ("below", -1)])
def test_points_on_a_cut_take_the_side_given(side, sign):
    points = [k / 16 + 1 / 32 for k in range(-30, 50)]
    for point, result in zip(points, GAUSS.frobenius(0).evaluate_many(points, 20, via=side)):
        with precisely(80):
            truth = gauss_branch(acb(point, sign * 1e-70))
            assert abs(result._as_ball() - truth) < abs(truth) * 1e-20


@settings(max_examples=10)
@given(
    st.sampled_from([GAUSS.frobenius(0), bessel(0, "-"), GAUSS.solution("1/2+i/3", 1, 2)]),
    st.sampled_from([(), ("-1/2+i", "-1-i")]),
    st.sampled_from([0, 1]),
    st.lists(st.tuples(st.floats(-2.5, 0.3), st.floats(-3.14, 3.14)), min_size=1, max_size=6),
    st.integers(0, 100),
    st.integers(3, 40),
)
def test_it_overlaps_evaluate_around_a_branch_point(psi, via, centre, polar, seed, digits):
    chosen = [centre + cmath.rect(10**size, angle) + 1e-9j for size, angle in polar]
    company = [z + offset * abs(z - centre) for z in chosen for offset in scattered(8, 0.3, seed)]
    results = psi.evaluate_many(chosen + company, digits, via=via)
    for point, result in list(zip(chosen + company, results))[: len(chosen) + 2]:
        assert_like_evaluate(result, psi.evaluate(point, digits, via=via), digits)


def test_points_that_crowd_at_singular_points():
    points = [
        x for k in (3, 5, 9, 14, 20, 33, 60) for x in (f"1e-{5 * k}", f"1-1e-{k}", f"1+(1+i)*1e-{k}")
    ] * 2
    for point, result in zip(points, GAUSS.frobenius(0).evaluate_many(points, 25)):
        with precisely(100):
            assert_encloses(result._as_ball(), gauss_branch(ball(point)), 25)
        assert isinstance(result.value, mp.mpc) == ("i" in point)


def test_the_start_zeros_and_singular_ends():
    points = [0, "pi", "1e-80", "1e-40", "-1e-60", "pi/2"]
    start, root, tiny, _, _, top = sine().evaluate_many(points, 30)
    assert (start.value, start.error, start.derivative) == (0, 0, 1)
    assert abs(root.value) <= root.error < 1e-30
    assert abs(top.derivative) <= top.derivative_error < 1e-30
    with precisely(30):
        assert_encloses(tiny._as_ball(), ball("1e-80").sin(), 30)
    grid = [Fraction(k, 8) for k in range(-7, 8)]
    for x, result in zip(grid, LEGENDRE_2.solution(0, "-1/2", 0).evaluate_many(grid, 20)):
        assert_encloses(result._as_ball(), ball((3 * x**2 - 1) / 2), 20)
    origin, near = bessel(0).evaluate_many([0, "1e-90", 0.25, 0.5], 20)[:2]
    assert (origin.value, origin.derivative) == (1, 0)
    with precisely(20):
        assert_encloses(near._derivative_ball(), -ball("1e-90").bessel_j(1), 20)


def test_near_zeros_are_retried_until_they_have_their_digits():
    points = [f"{k}*pi+1e-45" for k in range(1, 8)]
    for point, result in zip(points, sine().evaluate_many(points, 20)):
        with precisely(60):
            assert_encloses(result._as_ball(), ball(point).sin(), 20)


def test_a_path_winds_onto_other_sheets():
    root = hs.Equation("3z", 2, 0).frobenius(0)  # z^(1/3)
    angles = [k / 20 for k in range(300)]
    points = [0.5, 0.75] + [cmath.rect(1, angle) for angle in angles]
    results = root.evaluate_many(points, 25, path=True)
    assert isinstance(results[1].value, mp.mpf)
    for point, angle, result in zip(points[2:], angles, results[2:]):
        with precisely(25):
            turns = round((angle - cmath.phase(point)) / (2 * cmath.pi))
            assert_encloses(
                result._as_ball(), ((ball(point).log() + acb(0, 2 * turns) * arb.pi()) / 3).exp(), 25
            )


def test_a_path_may_start_and_end_at_singular_points_and_take_a_side():
    psi, points = hs.Equation("z*(1-z)", "3/2-2z", "-1/4").frobenius(0), [0, 0.5, 2, 3, "2-i", "1/2"]
    results = psi.evaluate_many(points, 15, path=True, via="above")
    assert results[0].value == 1
    assert_like_evaluate(results[-1], psi.evaluate("1/2", 15, via=["1+i", 3, "2-i"]), 15)
    cubic = hs.Equation("z", -2, 0).solution(1, 3, 3)  # z³ + 2
    assert_encloses(cubic.evaluate_many([2, "i", 0], 15, path=True)[-1]._as_ball(), 2, 15)


def test_uncertain_inputs_bring_their_uncertainty():
    with precisely(40):
        blur = arb(0, 1e-30)
        psi, points = hs.Equation(1, 0, 1).solution(0, blur, 1), [arb(k) / 7 + blur for k in range(1, 60)]
        for point, result in zip(points, psi.evaluate_many(points, 20)):
            for edge in (-1, 1):
                x = point.mid() + edge * arb(9e-31)
                assert result._as_ball().contains(acb(x.sin() + edge * arb(9e-31) * x.cos()))
    with pytest.raises(hs.PrecisionError, match="digits"):
        psi.evaluate_many([1, 2, 3, 4, 5, 6], 40)


@pytest.mark.parametrize(
    ("points", "options", "error", "message"),
    [
        ([0.25, "x"], {}, hs.InputError, r"points\[1\]"),
        ([0.25, 0.3, float("nan")], {}, hs.InputError, r"points\[2\] is NaN"),
        ([0.25, 0.3, 0.35, 2, 2.1, 2.2, 0.1], {}, hs.SingularPathError, r"points\[3\].*above"),
        ([0.25, 1], {}, hs.SingularPathError, r"points\[1\].*no limit"),
        ([0.25, 1, 0.5], {"path": True}, hs.SingularPathError, r"points\[1\]"),
        (["i", "-i"], {"path": True}, hs.SingularPathError, r"points\[1\]"),
        ([0.25], {"via": [2]}, hs.SingularPathError, "runs through"),
        ([0.25], {"via": "left"}, hs.InputError, "via must be"),
        ([0.25], {"path": [1, 2]}, hs.InputError, "path must be True or False"),
        (0.25, {}, hs.InputError, "use `evaluate`"),
        ("12", {}, hs.InputError, "must be a list"),
        (np.zeros((2, 2)), {}, hs.InputError, "ravel"),
    ],
)
def test_bad_input_is_named(points, options, error, message):
    with pytest.raises(error, match=message):
        GAUSS.solution("1/2", 1, 1).evaluate_many(points, 10, **options)


def test_hopeless_work_is_refused():
    with pytest.raises(hs.BudgetError):
        airy().evaluate_many([1, 2, -1e9], 10)
    with pytest.raises(hs.BudgetError):
        airy().evaluate_many(np.linspace(-5, 5, 3000), 3000, max_seconds=0.05)


def test_one_pass_at_given_bits():
    psi, points = airy(), [0, *(k / 4 for k in range(-20, 5))]
    pairs = values_at(psi._operator, psi._start, [to_number(x, "x") for x in points], 120, Job())
    assert_airy(points, [hs.Evaluation(*pair, 30) for pair in pairs], 30)


def test_results_pickle_and_an_executor_gives_the_same():
    points = scattered(60, 3)
    results = bessel("1/3").evaluate_many(points, 20)
    assert pickle.loads(pickle.dumps(results)) == results
    with ThreadPoolExecutor(2) as executor:
        assert bessel("1/3").evaluate_many(points, 20, executor=executor) == results


def test_the_tree_does_not_go_the_long_way_round():
    """Along the circle the solution would rise and fall three times, and lose digits each time."""
    points = [to_number(cmath.rect(50, k / 16), "z") for k in range(100)]
    psi = airy()
    legs = Layout(psi._operator, psi._start, points, Course(), 100).legs
    assert 3 <= sum(leg.parent is None for leg in legs) <= 20


def test_the_zero_solution_is_exactly_zero_everywhere():
    nothing = hs.Equation("1-z", 0, 1).solution(0, 0, 0)
    results = nothing.evaluate_many([*scattered(30, 2), *(1 + z for z in scattered(12, 0.01))], 10)
    assert {(r.value, r.error, r.derivative) for r in results} == {(0, 0, 0)}
    assert nothing.integrate(0, 1, 10).error == 0
