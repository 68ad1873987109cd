"""The bound of a single sum, at tolerances so loose that a false bound would show."""

from dataclasses import replace

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from truth import arb_digits, gaussians, text

from holostep._algebra.convert import to_number
from holostep._algebra.operator import Operator
from holostep._planning.geometry import Chart, polar, principal_angle
from holostep._series import summation
from holostep._series.start import Basis
from holostep._series.step import StepTask, sum_step

POLYNOMIALS = st.lists(
    st.one_of(st.just(0), gaussians(9).map(text), st.just("sqrt(3)")), min_size=1, max_size=4
)
ENDS = st.one_of(gaussians(2).filter(any).map(text), st.sampled_from(["pi/3", "sqrt(2)", "-sqrt(5)/2"]))
EXPONENTS = st.one_of(st.integers(-6, 6), gaussians(6).map(text), st.sampled_from(["3 + 1e-30", "sqrt(7)"]))
TOLERANCES = st.sampled_from([40, 8, -3, -30, -200])


def task(operator, end, tolerance, **options):
    origin, end = to_number(0, "at"), to_number(end, "end")
    log_radius = Chart(operator).nearest(origin, operator.singularity_at(origin))[0]
    assume(polar(end)[0] < log_radius - 0.05)
    return StepTask(operator, Basis(origin), end, 1200, tolerance, principal_angle(end), **options)


def assert_holds(rough):
    fine = sum_step(replace(rough, tolerance=-900, splitting=False, two_sided=False, period=1)).matrix
    with arb_digits(400):
        for entry, truth in zip(sum_step(rough).matrix.entries(), fine.entries()):
            assert entry.overlaps(truth)


@given(POLYNOMIALS, POLYNOMIALS, gaussians(1), ENDS, TOLERANCES, st.integers(0, 3))
def test_at_an_ordinary_point(p1, p0, slope, end, tolerance, multiplicity):
    operator = Operator.from_coefficients(f"(1 + {text(slope)}*z/2)^{multiplicity}", p1, p0)
    assert_holds(task(operator, end, tolerance))
    assert_holds(task(operator, end, tolerance, two_sided=True))


@given(EXPONENTS, POLYNOMIALS, POLYNOMIALS, gaussians(1), ENDS, TOLERANCES)
def test_at_a_singular_point(gamma, p1, p0, slope, end, tolerance):
    operator = Operator.from_coefficients([0, 1, f"{text(slope)}/2"], [gamma, *p1], p0)
    assert_holds(task(operator, end, tolerance))


@given(POLYNOMIALS, st.integers(0, 3), st.sampled_from(["pi/3", "e/3 - i/pi"]), TOLERANCES, st.integers(2, 9))
def test_rectangular_splitting_of_a_long_step(p0, p1, end, tolerance, period):
    p0 = [2 if x == "sqrt(3)" else x for x in p0]
    for p2 in (1, "2 + z", "z*(2 + z)"):
        assert_holds(task(Operator.from_coefficients(p2, f"{p1}/5", p0), end, tolerance, period=period))


@given(
    st.integers(0, 4),
    st.integers(0, 6),
    st.sampled_from(["pi", "-30*e", "pi + 7i"]),
    gaussians(2),
    TOLERANCES,
)
def test_rectangular_splitting_of_a_long_coefficient(first, second, long, end, tolerance):
    assume(any(end))
    for p2, p1 in ((1, 0), ("z", "1/2")):
        operator = Operator.from_coefficients(p2, p1, f"({long})*z^{first} - 3*z^{second}")
        assert_holds(task(operator, text(end), tolerance, period=5))


@pytest.mark.parametrize("two_sided", [False, True])
@pytest.mark.parametrize(
    ("coefficients", "end"),
    [
        ((1, 0, "-z"), "5/2"),
        ((1, 0, "-z"), "sqrt(10)"),
        ((1, "z", "1 + i*z^3"), "1/3 + i"),
        (("4 - z^2", "1/3", "z"), "5/8"),
        (("z", "1/3 + i", "1 + z"), "7/16"),
        (("z^2", "z", "z^2 - 4"), "3 - i"),
        (("z*(3 - z)", "1 - 2*z", "-1/4"), "1"),
        (("z", "1/3", "1 + z^2"), "sqrt(3)/2"),
    ],
)
def test_the_kernels_agree(coefficients, end, two_sided, monkeypatch):
    monkeypatch.setattr(summation, "_LEAST_SPLITTING_BITS", 100)
    operator, origin, end = (
        Operator.from_coefficients(*coefficients),
        to_number(0, "at"),
        to_number(end, "end"),
    )
    start = Basis(to_number("1/4", "at") if two_sided else origin)
    plain = StepTask(operator, start, end, 5100, -5000, principal_angle(end), two_sided=two_sided)
    matrices = [sum_step(replace(plain, splitting=splitting)).matrix for splitting in (False, True)]
    with arb_digits(1600):
        for first, second in zip(*(matrix.entries() for matrix in matrices)):
            assert first.overlaps(second)
            assert abs(first - second) < abs(first) * 2.0**-1000 * 2.0**-1000 * 2.0**-1000 * 2.0**-1000
